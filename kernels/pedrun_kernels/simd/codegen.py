"""Code generation for the SIMD types and their arithmetic. Models never need this file."""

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

INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTS = ir.VectorType(INT, WIDTH)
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


def shuffle(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, order: Iterable[int]) -> ir.Value:
    order = list(order)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INT, len(order)), order))


def spread(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    one = builder.insert_element(ir.VectorType(number.type, WIDTH)(None), number, INT(0))
    return shuffle(builder, one, one, [0] * WIDTH)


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
            else spread(builder, context.cast(builder, value, kind, number))
            for value, kind in zip(args, signature.args, strict=True)
        ]
        return code(builder, *vectors)

    return compiled_to(result, lower, *patterns)


def compiled_to(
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


def pick(sign: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _halving(combine: Callable[..., ir.Value]) -> Callable[..., ir.Value]:
    def code(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
        while (half := a.type.count // 2) > 0:
            low, high = (shuffle(builder, a, a, range(k, k + half)) for k in (0, half))
            a = combine(builder, low, high)
        return builder.fpext(builder.extract_element(a, INT(0)), ir.DoubleType())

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


def _mask_of(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    bits = spread(builder, context.cast(builder, args[0], signature.args[0], types.int32))
    own = _INTS([1 << element for element in range(WIDTH)])
    return builder.icmp_unsigned("==", builder.and_(bits, own), own)


@lower_cast(types.Number, VectorType)  # type: ignore[untyped-decorator]
@lower_cast(VectorType, VectorType)  # type: ignore[untyped-decorator]
def _to_doubles(
    context: BaseContext, builder: ir.IRBuilder, given: types.Type, wanted: VectorType, a: ir.Value
) -> ir.Value:
    """For what is assigned to a field of a block."""
    if given == SIMD:
        return builder.fpext(a, _DOUBLES)
    return spread(builder, context.cast(builder, a, given, types.float64))


_V, _N, _B = VectorType, types.Number, ir.IRBuilder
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
maximum = _elementwise(_alike, pick(">"), *_PAIRS)
minimum = _elementwise(_alike, pick("<"), *_PAIRS)
sqrt = _elementwise(_alike, _builtin("sqrt"), (_V,))
some = _elementwise(types.boolean, _some, (_V,))
total = _elementwise(types.float64, _halving(_B.fadd), (_V,))
least = _elementwise(types.float64, _halving(pick("<")), (_V,))
power_of_two = _elementwise(SIMD, _power_of_two, (_V,))
exponent_of = _elementwise(SIMD, _exponent_of, (_V,))
offset = _elementwise(SIMD, _offset, (_V, _V))
mask_of = compiled_to(MASK, _mask_of, (types.Integer,))
bits_of = _elementwise(types.int64, _bits_of, (_V,))
lowest = compiled_to(types.int64, _lowest, (types.Integer,))
count_bits = compiled_to(
    types.int64, lambda _, builder, __, args: builder.ctpop(args[0]), (types.Integer,)
)
element_of = compiled_to(types.float32, _element_of, (_V, types.Integer))
single = _elementwise(SIMD, lambda builder, a: builder.fptrunc(a, _FLOATS), (_V,))
pack = _elementwise(SIMD, _pack, (_V,))
