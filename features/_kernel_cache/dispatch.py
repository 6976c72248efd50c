"""A kernel as Python sees it: each call finds its machine code in memory, or in the cache, or compiles it."""

import inspect
import os
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

from ccg.derivation import collector_paused
from features._kernel_cache.cache import CacheEntry, fingerprint
from features._kernel_cache.declarations import KernelSource
from features._kernel_cache.machine_code import UnusualArgument, flatten, load
from features._kernel_cache.progress import announce, explain_slow_start, note_warm_start, progress_line

_Signature: TypeAlias = tuple[Hashable, ...]
_Call: TypeAlias = Callable[[list[Any]], Any]

# On Windows, compiled code calls C functions that only Numba provides, so it cannot be loaded without Numba.
_LOADS_OBJECT_FILES = os.name == "posix" and os.environ.get("NUMBA_DISABLE_JIT", "0") == "0"
_preparing = threading.RLock()


class Kernel(KernelSource):
    def __init__(self, function: Callable[..., Any], *, reorders: bool = False) -> None:
        super().__init__(function, reorders=reorders)
        self.__module__ = function.__module__
        self._name = f"{function.__module__}.{function.__qualname__}"
        # Hash the source at import: it could be edited or upgraded before the kernel's first call.
        self._sources = fingerprint(function.__code__.co_filename)
        self._parameters = function.__code__.co_argcount
        self._loaded: dict[_Signature, _Call | None] = {}
        """The machine code for each signature, or None where the call goes through Numba's own dispatcher."""
        self._dispatchers: dict[_Signature, Callable[..., Any]] = {}

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._parameters:
            bound = inspect.signature(self.function).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        kinds: list[Hashable] = []
        words: list[Any] = []
        try:
            flatten(arguments, kinds, words)
        except UnusualArgument:
            return self._through_numba(("unusual",), arguments)
        if (signature := tuple(kinds)) not in self._loaded:
            with _preparing:
                if signature not in self._loaded:
                    self._loaded[signature] = self._load(signature, arguments) if _LOADS_OBJECT_FILES else None
        call = self._loaded[signature]
        return call(words) if call else self._through_numba(signature, arguments)

    def _entry(self, signature: _Signature) -> CacheEntry:
        fields = [getattr(kind[0], "_fields", ()) for kind in signature if isinstance(kind, tuple)]
        return CacheEntry(self._name, self._sources, repr((signature, fields, self.reorders)))

    def _load(self, signature: _Signature, arguments: tuple[Any, ...]) -> _Call | None:
        entry = self._entry(signature)
        try:
            if (code := entry.load()) is None:
                with progress_line(self.__name__) as show, entry.locked(show):
                    if (code := entry.load()) is None:
                        announce()
                        show()
                        with collector_paused():  # Collecting the compiler's millions of objects is slow.
                            from features._kernel_cache.compiling.quick import compile_kernel

                            code, is_portable = compile_kernel(self, arguments, entry.name)
                        if is_portable:
                            entry.save(code)
            else:
                note_warm_start()
            return load(code, signature)
        except MemoryError:
            raise
        except Exception as error:
            # Fall back on `numba.njit`. If the kernel itself is at fault, that raises Numba's usual error.
            self._dispatcher(signature, arguments)
            explain_slow_start(error)
            return None

    def _through_numba(self, signature: _Signature, arguments: tuple[Any, ...]) -> Any:
        return (self._dispatchers.get(signature) or self._dispatcher(signature, arguments))(*arguments)

    def _dispatcher(self, signature: _Signature, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        from features._kernel_cache.compiling.public import dispatcher_for

        entry = self._entry(signature)
        with _preparing, entry.locked():
            self._dispatchers[signature] = dispatcher_for(self, arguments, entry.name)
        return self._dispatchers[signature]
