"""Explicit vectors for numba: `Lanes` of float32 or int32 that take Python's operators.

They compile to generic LLVM vector IR, as wide as the CPU. There is no physics here, and no bounds check.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from vortexpin.core.jit import cpu_features

WIDTH = 16 if "avx512f" in cpu_features() else 8 if "avx2" in cpu_features() else 4
_I32 = ir.IntType(32)
_FLOATS_IR, _INTS_IR = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(_I32, WIDTH)

intrinsic: Any = extending.intrinsic  # its stubs count the typing context among a call's arguments


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({WIDTH} x {dtype})")


FLOATS, INTS = Lanes(types.float32), Lanes(types.int32)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, _FLOATS_IR if lanes == FLOATS else _INTS_IR)


def aligned_zeros(size: int) -> np.ndarray:
    """float32 zeros that start on a cache line."""
    raw = np.zeros(size + 16, dtype=np.float32)
    return raw[-raw.ctypes.data % 64 // 4 :][:size]


def _shuffle(builder: Any, a: Any, b: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, len(picks)), picks))


def as_lanes(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, lanes.dtype), _I32(0))
    return _shuffle(builder, first, empty, [0] * WIDTH)


def _call(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _define_operator(function: Callable[..., Any], for_floats: str | None, for_ints: str) -> None:
    """Give `function` to two vectors, or to a vector and a number, which is copied to every lane."""

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            vectors = {argument for argument in arguments if isinstance(argument, Lanes)}
            if len(vectors) != 1 or not all(isinstance(a, Lanes | types.Number) for a in arguments):
                return None
            lanes = vectors.pop()
            return lanes(*map(types.unliteral, arguments)) if for_floats or lanes == INTS else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = signature.return_type
        a, b = (as_lanes(context, builder, *pair, lanes) for pair in zip(values, signature.args, strict=True))
        if for_floats and lanes == FLOATS:
            return getattr(builder, for_floats)(a, b, flags=("contract",))  # allows fused multiply-adds
        return getattr(builder, for_ints)(a, b)

    for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *operands)(lower)


_define_operator(operator.add, "fadd", "add")


_define_operator(operator.sub, "fsub", "sub")


_define_operator(operator.mul, "fmul", "mul")


_define_operator(operator.xor, None, "xor")


_define_operator(operator.or_, None, "or_")


_define_operator(operator.lshift, None, "shl")


_define_operator(operator.rshift, None, "lshr")  # shifts in zeros


def element_pointer(context: Any, builder: Any, array_type: Any, array: Any, index: Any, to: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), to.as_pointer())


def _loader(lanes: Lanes) -> Any:
    def load(typing: Any, array: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vector = context.get_value_type(lanes)
            return builder.load(
                element_pointer(context, builder, array, values[0], values[1], vector), align=4
            )

        return lanes(array, types.intp), emit

    return intrinsic(load)


load, load_ints = _loader(FLOATS), _loader(INTS)


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target, at, value = values
        builder.store(value, element_pointer(context, builder, array, target, at, value.type), align=4)

    return types.void(array, types.intp, vector), emit


@intrinsic
def floor(typing: Any, vector: Any) -> Any:
    return FLOATS(FLOATS), lambda _, builder, __, x: _call(builder, f"llvm.floor.v{WIDTH}f32", _FLOATS_IR, x)


@intrinsic
def to_ints(typing: Any, vector: Any) -> Any:
    return INTS(FLOATS), lambda _, builder, __, x: builder.fptosi(x[0], _INTS_IR)


@intrinsic
def to_floats(typing: Any, vector: Any) -> Any:
    return FLOATS(INTS), lambda _, builder, __, x: builder.sitofp(x[0], _FLOATS_IR)


@intrinsic
def unsigned_min(typing: Any, a: Any, b: Any) -> Any:
    return INTS(INTS, INTS), lambda _, builder, __, x: _call(builder, f"llvm.umin.v{WIDTH}i32", _INTS_IR, x)


def _lane_pointers(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Each lane's &table[indices[first + lane] + offset], from `values` in that order."""
    table, indices, first, offset = values
    start = element_pointer(context, builder, signature.args[1], indices, first, _I32)
    base = element_pointer(context, builder, signature.args[0], table, offset, ir.FloatType())
    positions = (builder.load(builder.gep(start, [_I32(lane)])) for lane in range(WIDTH))
    return [builder.gep(base, [builder.zext(position, ir.IntType(64))]) for position in positions]


@intrinsic
def load_quads(typing: Any, table: Any, indices: Any, first: Any, offset: Any) -> Any:
    """Four vectors, whose lane n holds the four floats from table[indices[first + n] + offset] on.

    A 128-bit load for each lane and a transpose are faster than four gathers.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        quad = ir.VectorType(ir.FloatType(), 4).as_pointer()
        pointers = _lane_pointers(context, builder, signature, values)
        quads = [builder.load(builder.bitcast(pointer, quad), align=4) for pointer in pointers]

        def join(parts: list[Any]) -> Any:
            if len(parts) == 1:
                return parts[0]
            half = len(parts) // 2
            return _shuffle(builder, join(parts[:half]), join(parts[half:]), list(range(4 * len(parts))))

        def mix(a: Any, b: Any, picks: tuple[int, ...]) -> Any:
            return _shuffle(builder, a, b, [start + pick for start in range(0, WIDTH, 4) for pick in picks])

        a, b, c, d = (join(quads[k::4]) for k in range(4))
        columns = []
        for interleave in ((0, WIDTH, 1, WIDTH + 1), (2, WIDTH + 2, 3, WIDTH + 3)):
            ab, cd = mix(a, b, interleave), mix(c, d, interleave)
            columns += [mix(ab, cd, (0, 1, WIDTH, WIDTH + 1)), mix(ab, cd, (2, 3, WIDTH + 2, WIDTH + 3))]
        return context.make_tuple(builder, signature.return_type, columns)

    return types.UniTuple(FLOATS, 4)(table, indices, types.intp, types.intp), emit


def prefetch_line(builder: Any, pointer: Any) -> None:
    address = builder.bitcast(pointer, cgutils.voidptr_t)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), [address, _I32(0), _I32(3), _I32(1)])


@intrinsic
def prefetch(typing: Any, table: Any, indices: Any, first: Any, offset: Any) -> Any:
    """Ask the cache for what `load_quads` would read. An address outside the table is harmless."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for pointer in _lane_pointers(context, builder, signature, values):
            prefetch_line(builder, pointer)

    return types.void(table, indices, types.intp, types.intp), emit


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
