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


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, struct: types.Type) -> None:
        self.struct = struct
        super().__init__(f"reference to {struct.instance_class.__name__}")

    @property
    def key(self) -> types.Type:
        return self.struct

    def field(self, name: str) -> tuple[int, types.Type]:
        index = self.struct.fields.index(name)
        kind = self.struct[index]
        return index, Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.struct).get_value_type().as_pointer())


@infer_getattr
class _Typing(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, address: Reference, name: str) -> types.Type | None:
        return address.field(name)[1] if name in address.struct.fields else None


def _read_field(
    context: BaseContext, builder: ir.IRBuilder, kind: Reference, address: ir.Value, name: str
) -> ir.Value:
    index, field = kind.field(name)
    place = cgutils.gep_inbounds(builder, address, 0, index)
    if isinstance(field, Reference):
        return place
    value = builder.load(place)
    # A tuple never changes, so no store makes the compiler load an array's address again.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _by_reference(typing_context: TypingContext, struct: types.Type) -> Intrinsic:
    def code(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        address = cgutils.alloca_once_value(builder, args[0])
        # The empty assembly keeps loads from the copy behind the stores that make it.
        kind = ir.FunctionType(address.type, [address.type])
        return builder.asm(kind, "", "=r,0,~{memory}", [address], side_effect=True)

    return Reference(struct)(struct), code


lower_getattr_generic(Reference)(_read_field)
# by_reference(struct): has the same fields, and lasts until the calling function returns.
by_reference = intrinsic(_by_reference)
