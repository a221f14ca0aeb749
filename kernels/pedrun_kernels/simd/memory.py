"""Code generation for loading and storing SIMD values: in a row, gathered or scattered."""

from collections.abc import Callable, Sequence

from llvmlite import ir

from pedrun_kernels.compiler.numba_internals import BaseContext, Signature, cgutils, types
from pedrun_kernels.simd.codegen import (
    INT,
    SIMD,
    SIMD64,
    WIDTH,
    VectorType,
    compiled_to,
    pick,
    shuffle,
    spread,
)


def _address(
    context: BaseContext, builder: ir.IRBuilder, kind: types.Type, array: ir.Value, index: ir.Value
) -> ir.Value:
    array, checked = context.make_array(kind)(context, builder, array), context.enable_boundscheck
    return cgutils.get_item_pointer(context, builder, kind, array, [index], boundscheck=checked)


def _vector_at(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    args: Sequence[ir.Value],
    kind: VectorType,
) -> ir.Value:
    """For arguments (array, start): a pointer to the vector that begins there."""
    start = context.cast(builder, args[1], signature.args[1], types.intp)
    last = builder.add(start, start.type(WIDTH - 1))  # the one whose bounds need checking
    place = _address(context, builder, signature.args[0], args[0], last)
    first = builder.gep(place, [start.type(1 - WIDTH)])
    return builder.bitcast(first, context.get_value_type(kind).as_pointer())


def _store(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    place = _vector_at(context, builder, signature, args, signature.args[2])
    builder.store(args[2], place, align=4)
    return context.get_dummy_value()


def _store_positions(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    kinds, eight = signature.args, ir.VectorType(INT, 8)

    def address(k: int, kind: ir.Type) -> ir.Value:
        index = context.cast(builder, args[k + 1], kinds[k + 1], types.intp)
        place = _address(context, builder, kinds[k], args[k], index)
        return builder.bitcast(place, kind.as_pointer())

    positions = builder.load(address(2, ir.VectorType(ir.IntType(8), 8)), align=8)
    origin = spread(builder, context.cast(builder, args[4], kinds[4], types.int32))
    origin = shuffle(builder, origin, origin, range(8))
    builder.store(builder.add(builder.zext(positions, eight), origin), address(0, eight), align=4)
    return context.get_dummy_value()


def _cells(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    args: Sequence[ir.Value],
    width: int,
) -> list[ir.Value]:
    """For arguments (table, column, starts): a pointer to `width` numbers in each element's row."""
    kinds = signature.args
    column = context.cast(builder, args[1], kinds[1], types.intp)

    def address(k: int, index: ir.Value) -> ir.Value:
        return _address(context, builder, kinds[k], args[k], index)

    starts = (builder.load(address(2, column.type(element))) for element in range(WIDTH))
    places = (address(0, builder.add(builder.zext(s, column.type), column)) for s in starts)
    kind = ir.VectorType(ir.FloatType(), width).as_pointer()
    return [builder.bitcast(place, kind) for place in places]


def _scatter(combine: Callable[..., ir.Value]) -> Callable[..., ir.Value]:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        width = len(args) - 3
        order = (element + WIDTH * k for element in range(WIDTH) for k in range(width))
        woven = shuffle(builder, args[3], args[-1], order)
        for element, cell in enumerate(_cells(context, builder, signature, args, width)):
            part = shuffle(builder, woven, woven, range(element * width, (element + 1) * width))
            builder.store(combine(builder, builder.load(cell, align=4), part), cell, align=4)
        return context.get_dummy_value()

    return code


def _gather(width: int) -> Callable[..., ir.Value]:
    """Plain loads and 4 x 4 transpositions: several times faster than hardware gathers."""

    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        cells = _cells(context, builder, signature, args, width)
        quads: list[list[ir.Value]] = [[] for _ in range(width // 4)]
        for k in range(4):
            low, high = (
                shuffle(
                    builder, builder.load(a, align=4), builder.load(b, align=4), range(2 * width)
                )
                for a, b in (cells[k:8:4], cells[k + 8 :: 4])
            )
            for q, own in enumerate(quads):
                order = (width * row + 4 * q + column for row in range(4) for column in range(4))
                own.append(shuffle(builder, low, high, order))
        columns = [column for own in quads for column in _transposed(builder, *own)]
        return context.make_tuple(builder, signature.return_type, columns)

    return code


def _scatter_four(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    rows = _transposed(builder, *args[3:])
    for element, cell in enumerate(_cells(context, builder, signature, args, 4)):
        quad, first = rows[element % 4], element - element % 4
        builder.store(shuffle(builder, quad, quad, range(first, first + 4)), cell, align=4)
    return context.get_dummy_value()


def _transposed(
    builder: ir.IRBuilder, a: ir.Value, b: ir.Value, c: ir.Value, d: ir.Value
) -> list[ir.Value]:
    """Transpose each of the 4 x 4 matrices that four vectors make side by side."""

    def mix(a: ir.Value, b: ir.Value, *picks: int) -> ir.Value:
        order = (q + k % 4 + WIDTH * (k // 4) for q in range(0, WIDTH, 4) for k in picks)
        return shuffle(builder, a, b, order)

    return [
        mix(mix(a, b, *first), mix(c, d, *first), *second)
        for first in ((0, 4, 1, 5), (2, 6, 3, 7))
        for second in ((0, 1, 4, 5), (2, 3, 6, 7))
    ]


_V, _N = VectorType, types.Number
_ROWS = (types.Array, _N, types.Array)

load = compiled_to(
    lambda array, start: (SIMD64 if array.dtype == types.float64 else SIMD)(array, start),
    lambda context, builder, signature, args: builder.load(
        _vector_at(context, builder, signature, args, signature.return_type), align=4
    ),
    (types.Array, _N),
)
store = compiled_to(types.none, _store, (types.Array, _N, _V))
store_positions = compiled_to(types.none, _store_positions, (types.Array, _N, types.Array, _N, _N))
scatter = compiled_to(types.none, _scatter_four, (*_ROWS, _V, _V, _V, _V))
gather = compiled_to(types.UniTuple(SIMD, 4), _gather(4), _ROWS)
gather_eight = compiled_to(types.UniTuple(SIMD, 8), _gather(8), _ROWS)
scatter_add = compiled_to(types.none, _scatter(ir.IRBuilder.fadd), (*_ROWS, _V, _V))
scatter_min = compiled_to(types.none, _scatter(pick("<")), (*_ROWS, _V))
