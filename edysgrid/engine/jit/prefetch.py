"""Asking for memory before it is needed. A tile is far larger than the processor's caches."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import CACHE_LINE, Records


@kernel
def prefetch(records: Records, part: int, parts: int) -> None:
    """Start to load one of so many equal parts of the records. This changes no result."""
    lines = len(records) * records.itemsize // (CACHE_LINE * parts) + 1
    for line in range(part * lines, (part + 1) * lines):
        _load_line(np.int64(records.ctypes.data) + line * CACHE_LINE)


@kernel
def prefetch_item(values: NDArray[Any], index: int) -> None:
    """The same for one number or record, or the start of one row."""
    for line in range(0, values.itemsize, CACHE_LINE):
        _load_line(np.int64(values.ctypes.data) + index * values.strides[0] + line)


@intrinsic  # type: ignore[untyped-decorator]
def _load_line(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = builder.inttoptr(context.cast(builder, values[0], address, types.intp), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        for_reading, into_second_cache, as_data = map(cgutils.int32_t, (0, 2, 1))
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, for_reading, into_second_cache, as_data])
        return context.get_dummy_value()

    return types.none(address), generate
