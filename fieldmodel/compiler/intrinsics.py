"""Processor instructions that a kernel cannot reach from Python."""

from typing import Any

from numba.core import types
from numba.extending import intrinsic


@intrinsic
def read_flag(_typing: Any, flag: Any) -> Any:
    """The first byte of an array that another thread may set. The compiler cannot take it out of a loop."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return flag.dtype(flag), emit


@intrinsic
def trailing_zeros(_typing: Any, bits: Any) -> Any:
    """The index of the lowest bit that is set. There must be one."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, True))

    return types.int64(types.int64), emit
