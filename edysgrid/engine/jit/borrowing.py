"""Arrays whose references are not counted. Counting them at each call between kernels would cost a third of a run."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def borrowed(typing_context: Any, value: Any) -> Any:
    """In a kernel, the same array or tuple. Its caller must hold the original, and it must not return this."""

    def disown(context: Any, builder: Any, kind: Any, given: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            parts = zip(kind, cgutils.unpack_tuple(builder, given), strict=True)
            return context.make_tuple(builder, kind, [disown(context, builder, *part) for part in parts])
        if not isinstance(kind, types.Array):
            context.nrt.incref(builder, kind, given)
            return given
        array = context.make_array(kind)(context, builder, given)
        array.meminfo = cgutils.get_null_value(array.meminfo.type)
        return array._getvalue()

    return value(value), lambda context, builder, signature, values: disown(context, builder, value, values[0])
