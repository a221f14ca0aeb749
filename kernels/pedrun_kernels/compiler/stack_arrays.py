"""Short arrays of named tuples on the stack, with one array for each field.

The compiler drops the arrays of fields that are never read, and the work that fills them.
"""

import operator
from collections.abc import Sequence

from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from pedrun_kernels.compiler.numba_internals import (
    BaseContext,
    DataModelManager,
    Intrinsic,
    Signature,
    TypingContext,
    cgutils,
    define,
    types,
)

# An odd length keeps the same entries of different fields in different sets of the CPU's cache.
LENGTH = 127


class _StackArray(types.Type):  # type: ignore[misc]
    def __init__(self, entry: types.Type) -> None:
        self.entry = entry
        super().__init__(f"stack array of {entry}")


@register_model(_StackArray)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, kind: _StackArray) -> None:
        fields = [manager.lookup(field).get_data_type().as_pointer() for field in kind.entry]
        super().__init__(manager, kind, ir.LiteralStructType(fields))


def _allocate(typing_context: TypingContext, example: types.Type) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        kinds = [context.get_data_type(field) for field in example]
        with builder.goto_entry_block():
            arrays = [builder.alloca(kind, LENGTH) for kind in kinds]
        return cgutils.make_anonymous_struct(builder, arrays)

    return _StackArray(example)(example), code


def _places(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> list[ir.Value]:
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    arrays = cgutils.unpack_tuple(builder, args[0], len(signature.args[0].entry))
    return [builder.gep(array, [index], inbounds=True) for array in arrays]


def _get(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    places = zip(signature.return_type, _places(context, builder, signature, args), strict=True)
    values = [context.unpack_value(builder, field, place) for field, place in places]
    return context.make_tuple(builder, signature.return_type, values)


def _set(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    for k, place in enumerate(_places(context, builder, signature, args)):
        context.pack_value(builder, signature.args[2][k], builder.extract_value(args[2], k), place)
    return context.get_dummy_value()


_INDEXED = (_StackArray, types.Integer)
define(operator.getitem, lambda array, index: array.entry(array, index), _get, _INDEXED)
define(operator.setitem, types.none, _set, (*_INDEXED, types.BaseNamedTuple))
# stack_array(example): LENGTH entries of that type. It lasts until the calling function returns.
stack_array = intrinsic(_allocate)
