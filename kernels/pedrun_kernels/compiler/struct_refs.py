"""Bundles of arrays, handed from kernel to kernel by address.

Numba passes a NamedTuple as all the numbers that describe its arrays: hundreds a call. That
slows each call, and doubles the time to compile.
"""

from typing import Any

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(f"address of {bundle}")

    def field(self, name: str) -> tuple[int, Any]:
        index = self.bundle.fields.index(name)
        kind = self.bundle[index]
        return index, _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.bundle).get_value_type().as_pointer())


@infer_getattr
class _Typing(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, address: _Reference, name: str) -> Any:
        return address.field(name)[1] if name in address.bundle.fields else None


def _read_field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    index, field = kind.field(name)
    place = cgutils.gep_inbounds(builder, address, 0, index)
    return place if isinstance(field, _Reference) else builder.load(place)


def _by_reference(typing_context: Any, bundle: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.alloca_once_value(builder, args[0])

    return _Reference(bundle)(bundle), code


lower_getattr_generic(_Reference)(_read_field)
# by_address(bundle): has the same fields, and lasts until the calling function returns.
by_reference = intrinsic(_by_reference)
