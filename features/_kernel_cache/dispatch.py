"""A kernel as Python sees it: each call finds its machine code in memory, or in the cache, or compiles it."""

import inspect
import os
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

from ccg.derivation import collector_paused
from features._kernel_cache import progress
from features._kernel_cache.cache import CacheEntry, fingerprint
from features._kernel_cache.declarations import KernelSource
from features._kernel_cache.machine_code import MachineCode, flatten, load, spelt_out

_Call: TypeAlias = Callable[[list[Any], tuple[Any, ...]], Any]
"""Takes the arguments both flattened and as they were given."""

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
        self._calls: dict[tuple[Hashable, ...], _Call] = {}

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._parameters:
            bound = inspect.signature(self.function).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        kinds: list[Hashable] = []
        words: list[Any] = []
        flatten(arguments, kinds, words)
        if (call := self._calls.get(signature := tuple(kinds))) is None:
            with _preparing:
                call = self._calls.get(signature) or self._prepared(spelt_out(signature), arguments)
                self._calls[signature] = call
        return call(words, arguments)

    def _prepared(self, signature: list[Hashable], arguments: tuple[Any, ...]) -> _Call:
        fields = [getattr(kind[0], "_fields", ()) for kind in signature if isinstance(kind, tuple)]
        entry = CacheEntry(self._name, self._sources, repr((signature, fields, self.reorders)))
        if not _LOADS_OBJECT_FILES:
            return self._through_numba(entry, arguments)
        try:
            return load(self._machine_code(entry, arguments), signature)
        except MemoryError:
            raise
        except Exception as error:
            # If the kernel itself is at fault, this raises Numba's usual error.
            call = self._through_numba(entry, arguments)
            progress.explain_slow_start(error)
            return call

    def _machine_code(self, entry: CacheEntry, arguments: tuple[Any, ...]) -> MachineCode:
        if code := entry.load():
            progress.note_warm_start()
            return code
        with progress.line(self.__name__) as show, entry.locked(show):
            # Another process may have compiled it while this one waited.
            if code := entry.load():
                return code
            progress.announce()
            show()
            with collector_paused():  # Collecting the compiler's millions of objects is slow.
                from features._kernel_cache.compiling.quick import compile_kernel

                code, is_portable = compile_kernel(self, arguments, entry.name)
            if is_portable:
                entry.save(code)
            return code

    def _through_numba(self, entry: CacheEntry, arguments: tuple[Any, ...]) -> _Call:
        from features._kernel_cache.compiling.public import dispatcher_for

        with entry.locked():
            dispatcher = dispatcher_for(self, arguments, entry.name)
        return lambda _, given: dispatcher(*given)
