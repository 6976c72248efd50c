"""Numba extensions for `@helper`, `@method` and `@by_reference`. Both `quick` and `public` compile with them."""

from collections.abc import Callable
from functools import wraps
from types import CodeType, FunctionType, ModuleType
from typing import Any

from numba import typeof, types
from numba.core import cgutils
from numba.extending import intrinsic, overload_method

from features._kernel_cache.declarations import BUNDLES, METHODS, Intrinsic, KernelSource

REORDERED_SUMS = {"reassoc", "contract", "nsz", "arcp"}


class Binder:
    """Copies a function for Numba, replacing each `@helper` among its globals with a function that Numba can call."""

    in_use: "Binder"

    def __init__(self, callable_for: Callable[[KernelSource, FunctionType], Any]) -> None:
        self._callable_for = callable_for
        self._callables: dict[KernelSource | Intrinsic, Any] = {}

    def copy(self, function: Any) -> FunctionType:
        copy = _bare_copy(function)
        self._bind(copy, function)
        return copy

    def _bind(self, copy: FunctionType, function: Any) -> None:
        names, known = _names_in(function.__code__), function.__globals__
        copy.__globals__.update({name: self._bound(known[name], names) for name in names & known.keys()})

    def _bound(self, value: Any, names: set[str]) -> Any:
        if isinstance(value, ModuleType):
            helpers = {
                name: member for name in names if isinstance(member := vars(value).get(name), KernelSource | Intrinsic)
            }
            if not helpers:
                return value
            stand_in = ModuleType(value.__name__)
            vars(stand_in).update(vars(value), **{name: self._bound(member, names) for name, member in helpers.items()})
            return stand_in
        if isinstance(value, Intrinsic) and value not in self._callables:
            self._callables[value] = intrinsic(value.typer)
        elif isinstance(value, KernelSource) and value not in self._callables:
            copy = _bare_copy(value.function)
            self._callables[value] = self._callable_for(value, copy)
            self._bind(copy, value.function)
        return self._callables[value] if isinstance(value, KernelSource | Intrinsic) else value


def _bare_copy(function: Any) -> FunctionType:
    names = {"__name__": function.__module__, "__builtins__": function.__builtins__}
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


_taught: set[object] = set()


def teach(binder: Binder, options: dict[str, Any]) -> None:
    """Make `binder` the current one, and register the methods and bundles that Numba has not been told of yet."""
    Binder.in_use = binder
    for signature in set(METHODS) - _taught:
        _teach_method(signature, options)
    for bundle in set(BUNDLES) - _taught:
        _pass_by_reference(bundle)
    _taught.update(METHODS, BUNDLES)


def _teach_method(signature: Any, options: dict[str, Any]) -> None:
    @wraps(signature)
    def implementation(self: Any, *_: Any) -> Any:
        function = getattr(self.instance_class, signature.__name__, None)
        return function and Binder.in_use.copy(function)

    overload_method(types.BaseNamedTuple, signature.__name__, jit_options=options, strict=False)(implementation)


class Reference(types.Type):  # type: ignore[misc]
    """A pointer to a named tuple."""

    def __init__(self, referent: Any) -> None:
        self.referent = referent
        super().__init__(f"Reference({referent})")

    @property
    def key(self) -> Any:
        return self.referent

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return self.referent.instance_class.__name__, ()


def _pass_by_reference(bundle: type) -> None:
    """If this release of Numba lacks the hooks, the tuple is passed by value, which is slower but still right."""
    try:
        if Reference not in _taught:
            _teach_references()
            _taught.add(Reference)
        from numba.extending import typeof_impl
    except (ImportError, AttributeError):
        return
    typeof_impl.register(bundle)(lambda value, _: Reference(types.NamedTuple(list(map(typeof, value)), bundle)))


def _teach_references() -> None:
    from numba.core.typing.templates import AttributeTemplate, infer_getattr
    from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

    class Pointer(models.PrimitiveModel):  # type: ignore[misc]
        def __init__(self, manager: Any, reference: Reference) -> None:
            super().__init__(manager, reference, manager.lookup(reference.referent).get_value_type().as_pointer())

    class ReferenceFields(AttributeTemplate):  # type: ignore[misc]
        key = Reference

        def generic_resolve(self, reference: Reference, name: str) -> Any:
            fields = reference.referent.fields
            return reference.referent[fields.index(name)] if name in fields else None

    def load_field(_: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
        return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.referent.fields.index(name)))

    def from_python(reference: Reference, value: Any, boxer: Any) -> Any:
        """The tuple lives on the stack of the wrapper through which Python calls the kernel."""
        native = boxer.unbox(reference.referent, value)
        return NativeValue(cgutils.alloca_once_value(boxer.builder, native.value), native.is_error, native.cleanup)

    register_model(Reference)(Pointer)
    infer_getattr(ReferenceFields)
    lower_getattr_generic(Reference)(load_field)
    unbox(Reference)(from_python)
