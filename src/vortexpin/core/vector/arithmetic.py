"""Quotients, roots and comparisons of vectors, lane by lane, and what reduces a vector to one number."""

from typing import Any

from llvmlite import ir
from numba import types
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


@intrinsic
def positive_part(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zero = ir.Constant(values[0].type, None)
        return builder.select(builder.fcmp_ordered(">", values[0], zero), values[0], zero)

    return FLOATS(FLOATS), emit


@intrinsic
def positive_lanes(typing: Any, vector: Any) -> Any:
    """An integer whose bit n says that lane n is above 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = builder.fcmp_ordered(">", values[0], ir.Constant(values[0].type, None))
        return builder.zext(builder.bitcast(above, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(FLOATS), emit


@intrinsic
def lowest_lane(typing: Any, bits: Any) -> Any:
    """The first lane that a result of `positive_lanes` names."""
    return types.int64(types.int64), lambda _, builder, __, x: builder.cttz(x[0], ir.IntType(1)(0))


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, in double precision."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = builder.fpext(values[0], ir.VectorType(ir.DoubleType(), WIDTH))
        terms = [builder.extract_element(wide, ir.IntType(32)(lane)) for lane in range(WIDTH)]
        while len(terms) > 1:
            terms = [builder.fadd(a, b) for a, b in zip(terms[::2], terms[1::2], strict=True)]
        return terms[0]

    return types.float64(FLOATS), emit
