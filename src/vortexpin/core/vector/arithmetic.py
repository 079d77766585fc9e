"""Quotients, roots and maxima of vectors, lane by lane."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from vortexpin.core.vector.lanes import FLOATS, WIDTH, as_lanes, intrinsic


@intrinsic
def quotient(typing: Any, a: Any, b: Any) -> Any:
    return FLOATS(FLOATS, FLOATS), lambda _, builder, __, x: builder.fdiv(*x)


@intrinsic
def larger(typing: Any, a: Any, b: Any) -> Any:
    return FLOATS(FLOATS, FLOATS), lambda _, builder, __, x: builder.select(builder.fcmp_ordered(">", *x), *x)


@intrinsic
def clipped(typing: Any, vector: Any, limit: Any) -> Any:
    """Held within ±limit. NaN becomes −limit."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, high = values[0], as_lanes(context, builder, values[1], limit, FLOATS)
        for sign, bound in ((">", builder.fneg(high)), ("<", high)):
            value = builder.select(builder.fcmp_ordered(sign, value, bound), value, bound)
        return value

    return FLOATS(FLOATS, limit), emit


@intrinsic
def square_root(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [values[0].type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{WIDTH}f32"), values
        )

    return FLOATS(FLOATS), emit
