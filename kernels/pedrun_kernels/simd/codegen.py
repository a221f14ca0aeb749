"""Code generation for the SIMD types of `vectors`. Models never need this file."""

import operator
from collections.abc import Callable, Iterable, Sequence

from llvmlite import ir
from numba.extending import lower_cast, models, register_model

from pedrun_kernels.compiler.jit import F
from pedrun_kernels.compiler.numba_internals import (
    BaseContext,
    Signature,
    cgutils,
    define,
    types,
)

WIDTH = 16
GRID = 2.0**-20  # m

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTS = ir.VectorType(_INT, WIDTH)
_TRUTHS = ir.VectorType(ir.IntType(1), WIDTH)
_Typing = Callable[..., Signature | None]


class VectorType(types.Type):  # type: ignore[misc]
    """WIDTH float32 numbers, float64 numbers or truth values."""


SIMD, SIMD64, MASK = VectorType("simd"), VectorType("simd64"), VectorType("mask")


@register_model(VectorType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: object, kind: VectorType) -> None:
        super().__init__(manager, kind, {SIMD: _FLOATS, SIMD64: _DOUBLES, MASK: _TRUTHS}[kind])

    # In memory, a truth value takes 32 bits. Without AVX-512, bits are unpacked one at a time.
    def get_data_type(self) -> ir.Type:
        return _INTS if self.fe_type == MASK else self.be_type

    def as_data(self, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
        return builder.sext(value, _INTS) if self.fe_type == MASK else value

    def from_data(self, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
        return builder.icmp_signed("<", value, _INTS(None)) if self.fe_type == MASK else value


def _alike(*args: types.Type) -> Signature:
    """The signature of a function whose result is as precise as its arguments."""
    return (SIMD64 if SIMD64 in args else SIMD)(*args)


def _of_numbers(*args: types.Type) -> Signature | None:
    return None if set(args) == {MASK} else _alike(*args)


def _shuffle(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, order: Iterable[int]) -> ir.Value:
    order = list(order)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, len(order)), order))


def _spread(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    one = builder.insert_element(ir.VectorType(number.type, WIDTH)(None), number, _INT(0))
    return _shuffle(builder, one, one, [0] * WIDTH)


def _elementwise(
    result: _Typing, code: Callable[..., ir.Value], *patterns: tuple[type, ...]
) -> Callable[[F], F]:
    """Like `define`, with numbers spread over all elements before `code(builder, ...)` runs."""

    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        number = types.float64 if SIMD64 in signature.args else types.float32
        vectors = [
            value
            if isinstance(kind, VectorType)
            else _spread(builder, context.cast(builder, value, kind, number))
            for value, kind in zip(args, signature.args, strict=True)
        ]
        return code(builder, *vectors)

    return _raw(result, lower, *patterns)


def _raw(
    result: _Typing, code: Callable[..., ir.Value], *patterns: tuple[type, ...]
) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        define(function, result, code, *patterns)
        return function

    return decorate


def _builtin(name: str) -> Callable[..., ir.Value]:
    def code(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
        kind = ir.FunctionType(a.type, [a.type])
        name_in_llvm = f"llvm.{name}.v{WIDTH}{a.type.element.intrinsic_name}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name_in_llvm), [a])

    return code


def _arithmetic(operation: Callable[..., ir.Value]) -> Callable[..., ir.Value]:
    """A truth value counts as 0 or 1 beside a number, as in NumPy."""

    def code(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
        if a.type == _TRUTHS:
            return operation(builder, builder.uitofp(a, b.type), b)
        return operation(builder, a, builder.uitofp(b, a.type) if b.type == _TRUTHS else b)

    return code


def _compare(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _pick(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _halving(combine: Callable[..., ir.Value]) -> Callable[..., ir.Value]:
    def code(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
        while (half := a.type.count // 2) > 0:
            low, high = (_shuffle(builder, a, a, range(k, k + half)) for k in (0, half))
            a = combine(builder, low, high)
        return builder.fpext(builder.extract_element(a, _INT(0)), ir.DoubleType())

    return code


def _bits_of(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _lowest(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    bits = context.cast(builder, args[0], signature.args[0], types.int64)
    return builder.cttz(bits, cgutils.true_bit)


def _element_of(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    return builder.extract_element(*args)


def _some(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _power_of_two(builder: ir.IRBuilder, whole: ir.Value) -> ir.Value:
    exponent = builder.add(builder.fptosi(whole, _INTS), _INTS([127] * WIDTH))
    return builder.bitcast(builder.shl(exponent, _INTS([23] * WIDTH)), _FLOATS)


def _exponent_of(builder: ir.IRBuilder, positive: ir.Value) -> ir.Value:
    biased = builder.lshr(builder.bitcast(positive, _INTS), _INTS([23] * WIDTH))
    return builder.sitofp(builder.sub(biased, _INTS([127] * WIDTH)), _FLOATS)


def _pack(builder: ir.IRBuilder, coordinate: ir.Value) -> ir.Value:
    # Adding 1.5 * 2^52 rounds to a whole number and leaves it in the low bits.
    scaled = builder.fmul(coordinate, _DOUBLES([1 / GRID] * WIDTH))
    rounded = builder.fadd(scaled, _DOUBLES([1.5 * 2**52] * WIDTH))
    count = builder.trunc(builder.bitcast(rounded, ir.VectorType(ir.IntType(64), WIDTH)), _INTS)
    return builder.bitcast(count, _FLOATS)


def _offset(builder: ir.IRBuilder, packed: ir.Value, origin: ir.Value) -> ir.Value:
    count = builder.sub(builder.bitcast(packed, _INTS), builder.bitcast(origin, _INTS))
    return builder.fmul(builder.sitofp(count, _FLOATS), _FLOATS([GRID] * WIDTH))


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
    kinds, eight = signature.args, ir.VectorType(_INT, 8)

    def address(k: int, kind: ir.Type) -> ir.Value:
        index = context.cast(builder, args[k + 1], kinds[k + 1], types.intp)
        place = _address(context, builder, kinds[k], args[k], index)
        return builder.bitcast(place, kind.as_pointer())

    positions = builder.load(address(2, ir.VectorType(ir.IntType(8), 8)), align=8)
    origin = _spread(builder, context.cast(builder, args[4], kinds[4], types.int32))
    origin = _shuffle(builder, origin, origin, range(8))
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
        woven = _shuffle(builder, args[3], args[-1], order)
        for element, cell in enumerate(_cells(context, builder, signature, args, width)):
            part = _shuffle(builder, woven, woven, range(element * width, (element + 1) * width))
            builder.store(combine(builder, builder.load(cell, align=4), part), cell, align=4)
        return context.get_dummy_value()

    return code


def _mask_of(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    bits = _spread(builder, context.cast(builder, args[0], signature.args[0], types.int32))
    own = _INTS([1 << element for element in range(WIDTH)])
    return builder.icmp_unsigned("==", builder.and_(bits, own), own)


def _gather(width: int) -> Callable[..., ir.Value]:
    """Plain loads and 4 x 4 transpositions: several times faster than hardware gathers."""

    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        cells = _cells(context, builder, signature, args, width)
        quads: list[list[ir.Value]] = [[] for _ in range(width // 4)]
        for k in range(4):
            low, high = (
                _shuffle(
                    builder, builder.load(a, align=4), builder.load(b, align=4), range(2 * width)
                )
                for a, b in (cells[k:8:4], cells[k + 8 :: 4])
            )
            for q, own in enumerate(quads):
                order = (width * row + 4 * q + column for row in range(4) for column in range(4))
                own.append(_shuffle(builder, low, high, order))
        columns = [column for own in quads for column in _transposed(builder, *own)]
        return context.make_tuple(builder, signature.return_type, columns)

    return code


def _scatter_four(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    rows = _transposed(builder, *args[3:])
    for element, cell in enumerate(_cells(context, builder, signature, args, 4)):
        quad, first = rows[element % 4], element - element % 4
        builder.store(_shuffle(builder, quad, quad, range(first, first + 4)), cell, align=4)
    return context.get_dummy_value()


def _transposed(
    builder: ir.IRBuilder, a: ir.Value, b: ir.Value, c: ir.Value, d: ir.Value
) -> list[ir.Value]:
    """Transpose each of the 4 x 4 matrices that four vectors make side by side."""

    def mix(a: ir.Value, b: ir.Value, *picks: int) -> ir.Value:
        order = (q + k % 4 + WIDTH * (k // 4) for q in range(0, WIDTH, 4) for k in picks)
        return _shuffle(builder, a, b, order)

    return [
        mix(mix(a, b, *first), mix(c, d, *first), *second)
        for first in ((0, 4, 1, 5), (2, 6, 3, 7))
        for second in ((0, 1, 4, 5), (2, 3, 6, 7))
    ]


@lower_cast(types.Number, VectorType)  # type: ignore[untyped-decorator]
@lower_cast(VectorType, VectorType)  # type: ignore[untyped-decorator]
def _to_doubles(
    context: BaseContext, builder: ir.IRBuilder, given: types.Type, wanted: VectorType, a: ir.Value
) -> ir.Value:
    """For what is assigned to a field of a block."""
    if given == SIMD:
        return builder.fpext(a, _DOUBLES)
    return _spread(builder, context.cast(builder, a, given, types.float64))


_V, _N, _B = VectorType, types.Number, ir.IRBuilder
_ROWS = (types.Array, _N, types.Array)
_PAIRS = ((_V, _V), (_V, _N), (_N, _V))

for _name in ("add", "sub", "mul", "truediv"):
    for _operator in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _elementwise(_of_numbers, _arithmetic(getattr(_B, f"f{_name[-3:]}")), *_PAIRS)(_operator)
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    _elementwise(MASK, _compare(_sign), *_PAIRS)(getattr(operator, _name))
_elementwise(MASK, lambda b, x, y: b.fcmp_unordered("!=", x, y), *_PAIRS)(operator.ne)
_elementwise(MASK, _B.and_, (_V, _V))(operator.and_)
_elementwise(MASK, _B.or_, (_V, _V))(operator.or_)
_elementwise(MASK, _B.not_, (_V,))(operator.invert)
_elementwise(_alike, _B.fneg, (_V,))(operator.neg)
_elementwise(_alike, _builtin("fabs"), (_V,))(abs)

full = _elementwise(SIMD, lambda builder, value: value, (_N,))
where = _elementwise(_alike, _B.select, (_V, _N, _N), *((_V, *pair) for pair in _PAIRS))
maximum = _elementwise(_alike, _pick(">"), *_PAIRS)
minimum = _elementwise(_alike, _pick("<"), *_PAIRS)
sqrt = _elementwise(_alike, _builtin("sqrt"), (_V,))
some = _elementwise(types.boolean, _some, (_V,))
total = _elementwise(types.float64, _halving(_B.fadd), (_V,))
least = _elementwise(types.float64, _halving(_pick("<")), (_V,))
power_of_two = _elementwise(SIMD, _power_of_two, (_V,))
exponent_of = _elementwise(SIMD, _exponent_of, (_V,))
offset = _elementwise(SIMD, _offset, (_V, _V))
mask_of = _raw(MASK, _mask_of, (types.Integer,))
bits_of = _elementwise(types.int64, _bits_of, (_V,))
lowest = _raw(types.int64, _lowest, (types.Integer,))
count_bits = _raw(
    types.int64, lambda _, builder, __, args: builder.ctpop(args[0]), (types.Integer,)
)
element_of = _raw(types.float32, _element_of, (_V, types.Integer))
load = _raw(
    lambda array, start: (SIMD64 if array.dtype == types.float64 else SIMD)(array, start),
    lambda context, builder, signature, args: builder.load(
        _vector_at(context, builder, signature, args, signature.return_type), align=4
    ),
    (types.Array, _N),
)
store = _raw(types.none, _store, (types.Array, _N, _V))
store_positions = _raw(types.none, _store_positions, (types.Array, _N, types.Array, _N, _N))
single = _elementwise(SIMD, lambda builder, a: builder.fptrunc(a, _FLOATS), (_V,))
pack = _elementwise(SIMD, _pack, (_V,))
scatter = _raw(types.none, _scatter_four, (*_ROWS, _V, _V, _V, _V))
gather = _raw(types.UniTuple(SIMD, 4), _gather(4), _ROWS)
gather_eight = _raw(types.UniTuple(SIMD, 8), _gather(8), _ROWS)
scatter_add = _raw(types.none, _scatter(_B.fadd), (*_ROWS, _V, _V))
scatter_min = _raw(types.none, _scatter(_pick("<")), (*_ROWS, _V))
