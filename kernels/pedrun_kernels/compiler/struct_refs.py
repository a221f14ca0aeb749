"""Named tuples of arrays, passed from kernel to kernel by reference.

Numba passes a NamedTuple as all the numbers that describe its arrays: hundreds a call. That
slows each call, and doubles the time to compile.
"""

from collections.abc import Sequence

from llvmlite import ir
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from pedrun_kernels.compiler.numba_internals import (
    AttributeTemplate,
    BaseContext,
    DataModelManager,
    Intrinsic,
    Signature,
    TypingContext,
    cgutils,
    types,
)


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, struct: types.Type) -> None:
        self.struct = struct
        super().__init__(f"reference to {struct}")

    def field(self, name: str) -> tuple[int, types.Type]:
        index = self.struct.fields.index(name)
        kind = self.struct[index]
        return index, _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.struct).get_value_type().as_pointer())


@infer_getattr
class _Typing(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, address: _Reference, name: str) -> types.Type | None:
        return address.field(name)[1] if name in address.struct.fields else None


def _read_field(
    context: BaseContext, builder: ir.IRBuilder, kind: _Reference, address: ir.Value, name: str
) -> ir.Value:
    index, field = kind.field(name)
    place = cgutils.gep_inbounds(builder, address, 0, index)
    return place if isinstance(field, _Reference) else builder.load(place)


def _by_reference(typing_context: TypingContext, struct: types.Type) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return cgutils.alloca_once_value(builder, args[0])

    return _Reference(struct)(struct), code


lower_getattr_generic(_Reference)(_read_field)
# by_reference(struct): has the same fields, and lasts until the calling function returns.
by_reference = intrinsic(_by_reference)
