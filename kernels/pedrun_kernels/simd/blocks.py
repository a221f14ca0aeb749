"""Code generation for blocks: WIDTH records whose first fields are stored field by field.

`block.x` is the vector of their x, in float64. `block[k]` is like a record: `block[k].x` is one
element of that vector. Its later fields are read from the row whose number is in its first field.
"""

import operator
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from pedrun_kernels.compiler.numba_internals import (
    AttributeTemplate,
    BaseContext,
    DataModelManager,
    Intrinsic,
    Signature,
    TypingContext,
    cgutils,
    define,
    types,
)
from pedrun_kernels.simd.codegen import SIMD64, WIDTH

_WORD = ir.IntType(64)
_DOUBLES, _WORDS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(_WORD, WIDTH)
# Added to 1.5 * 2^52, a whole number is in the low bits. Only AVX-512 converts 64 bits directly.
_SHIFT, _SHIFT_BITS = _DOUBLES([1.5 * 2**52] * WIDTH), _WORDS([0x4338 << 48] * WIDTH)


class _InBlocks(types.Type):  # type: ignore[misc]
    """Its value is two pointers: to the first field in the block, and to the rows."""

    def __init__(self, record: types.Type, fields: int) -> None:
        self.record, self.fields = record, fields
        super().__init__(type(self).__name__)

    @property
    def key(self) -> tuple[types.Type, int]:
        return self.record, self.fields

    def place(self, builder: ir.IRBuilder, value: ir.Value, name: str, kind: ir.Type) -> ir.Value:
        """A pointer to a field."""
        words, offset = builder.extract_value(value, 0), self.record.offset(name)
        if offset < 8 * self.fields:
            place = builder.gep(words, [_WORD(offset // 8 * WIDTH)], inbounds=True)
        else:
            start = builder.mul(builder.load(words), _WORD(self.record.size))
            place = builder.gep(
                builder.extract_value(value, 1), [builder.add(start, _WORD(offset))]
            )
        return builder.bitcast(place, kind.as_pointer())


class BlockType(_InBlocks):
    def field_type(self, name: str) -> types.Type | None:
        return SIMD64 if self.record.offset(name) < 8 * self.fields else None

    def read(self, context: BaseContext, builder: ir.IRBuilder, value: ir.Value, name: str) -> Any:
        if self.record.typeof(name) == types.float64:
            return builder.load(self.place(builder, value, name, _DOUBLES), align=64)
        whole = builder.load(self.place(builder, value, name, _WORDS), align=64)
        return builder.fsub(builder.bitcast(builder.add(whole, _SHIFT_BITS), _DOUBLES), _SHIFT)

    def write(self, builder: ir.IRBuilder, value: ir.Value, name: str, new: ir.Value) -> None:
        if self.record.typeof(name) != types.float64:
            new = builder.sub(builder.bitcast(builder.fadd(new, _SHIFT), _WORDS), _SHIFT_BITS)
        builder.store(new, self.place(builder, value, name, new.type), align=64)


class ElementType(_InBlocks):
    def field_type(self, name: str) -> types.Type | None:
        return self.record.typeof(name)

    def read(self, context: BaseContext, builder: ir.IRBuilder, value: ir.Value, name: str) -> Any:
        kind = context.get_value_type(self.record.typeof(name))
        return builder.load(self.place(builder, value, name, kind))

    def write(self, builder: ir.IRBuilder, value: ir.Value, name: str, new: ir.Value) -> None:
        builder.store(new, self.place(builder, value, name, new.type))


_POINTERS = ir.LiteralStructType([_WORD.as_pointer(), cgutils.voidptr_t])


@register_model(BlockType)
@register_model(ElementType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, kind: _InBlocks) -> None:
        super().__init__(manager, kind, _POINTERS)


@infer_getattr
class _Typing(AttributeTemplate):  # type: ignore[misc]
    key = _InBlocks

    def generic_resolve(self, kind: BlockType | ElementType, name: str) -> types.Type | None:
        return kind.field_type(name) if name in kind.record.fields else None


def _write(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    args: Sequence[ir.Value],
    name: str,
) -> None:
    signature.args[0].write(builder, args[0], name, args[1])


def _element(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    element = context.cast(builder, args[1], signature.args[1], types.intp)
    first = builder.gep(builder.extract_value(args[0], 0), [element], inbounds=True)
    return builder.insert_value(args[0], first, 0)


lower_getattr_generic(_InBlocks)(
    lambda context, builder, kind, value, name: kind.read(context, builder, value, name)
)
lower_setattr_generic(_InBlocks)(_write)
define(
    operator.getitem,
    lambda block, element: ElementType(block.record, block.fields)(block, element),
    _element,
    (BlockType, types.Integer),
)


def block_reader(fields: int) -> Any:
    """A function of (blocks, index, rows), for records that keep so many fields in blocks."""

    def read(
        typing_context: TypingContext, blocks: types.Type, index: types.Type, rows: types.Type
    ) -> Intrinsic:
        def code(
            context: BaseContext,
            builder: ir.IRBuilder,
            signature: Signature,
            args: Sequence[ir.Value],
        ) -> ir.Value:
            data = context.make_array(blocks)(context, builder, args[0]).data
            words = builder.bitcast(data, _WORD.as_pointer())
            first = builder.gep(words, [builder.mul(args[1], _WORD(fields * WIDTH))], inbounds=True)
            data = context.make_array(rows)(context, builder, args[2]).data
            value = builder.insert_value(_POINTERS(ir.Undefined), first, 0)
            return builder.insert_value(value, builder.bitcast(data, cgutils.voidptr_t), 1)

        return BlockType(rows.dtype, fields)(blocks, types.intp, rows), code

    return intrinsic(read)
