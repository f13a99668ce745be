"""A record seen as a row of numbers, so that a kernel can loop over fields that it does not name."""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from edysgrid.engine.state.records import Floats


def as_row(record: Any) -> Floats:
    """The record's own memory, in which `positions` says where each field lies."""
    return np.frombuffer(record, np.float64)


@overload(as_row, jit_options={"forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
def _as_row(record: Any) -> Any:
    length = record.size // 8
    return lambda record: numba.carray(_first_value(record), length)


@intrinsic  # type: ignore[untyped-decorator]
def _first_value(typing_context: Any, record: Any) -> Any:
    pointer = types.CPointer(types.float64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(pointer))

    return pointer(record), generate
