"""Passing a named tuple of arrays to compiled code as one pointer.

Numba passes a tuple by value, seven words for each array. With dozens of arrays that slows every call, and LLVM needs
several times as long to compile it.
"""

from typing import Any, TypeVar

from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, typeof_impl, unbox

C = TypeVar("C", bound=type)


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, referent: Any) -> None:
        self.referent = referent
        super().__init__(f"Reference({referent})")

    @property
    def key(self) -> Any:
        return self.referent

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Reference", (self.referent,)


def by_reference(bundle: C) -> C:
    """Decorate a named tuple's class. Compiled code can then read its fields, but neither build nor unpack it."""

    def type_of(value: Any, _: Any) -> Reference:
        return Reference(types.NamedTuple([typeof(field) for field in value], bundle))

    typeof_impl.register(bundle)(type_of)
    return bundle


@register_model(Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.referent).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        fields = reference.referent.fields
        return reference.referent[fields.index(name)] if name in fields else None


def _load_field(_: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.referent.fields.index(name)))


def _unbox(reference: Reference, value: Any, boxer: Any) -> Any:
    """The tuple lives on the stack of the wrapper through which Python calls the kernel."""
    native = boxer.unbox(reference.referent, value)
    return NativeValue(cgutils.alloca_once_value(boxer.builder, native.value), native.is_error, native.cleanup)


lower_getattr_generic(Reference)(_load_field)
unbox(Reference)(_unbox)
