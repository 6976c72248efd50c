"""Compiling with `numba.njit` and its cache. It starts more slowly than `quick`, and is used where that fails."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba

from features._kernel_cache.cache_folder import PRIVATE_FOLDER, mark_used, remove, writable_folder
from features._kernel_cache.compiling.extensions import REORDERED_SUMS, Binder, teach
from features._kernel_cache.declarations import KernelSource
from features._kernel_cache.progress import announce

_UNDOCUMENTED = {"_nrt": False, "no_cfunc_wrapper": True}


def dispatcher_for(kernel: KernelSource, arguments: tuple[Any, ...], name: str) -> Callable[..., Any]:
    """Compile the kernel for these arguments, and cache it in the folder `name`.

    That name changes when a function that the kernel calls does. Numba's own cache would not notice such a change.
    """
    binder = _binder(kernel.reorders)
    teach(binder, {**_options(), "forceinline": True})
    function, signature = binder.copy(kernel.function), tuple(map(numba.typeof, arguments))
    options = {**_options(), "fastmath": kernel.reorders and REORDERED_SUMS}
    if (home := writable_folder()) is None or not (home / name).exists():
        announce()
    if home is not None and not numba.config.DISABLE_JIT:
        for _ in range(2):
            users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(home / name)
            try:
                (home / name).mkdir(PRIVATE_FOLDER, exist_ok=True)
                mark_used(home / name)
                dispatcher = numba.njit(cache=True, **options)(function)
                dispatcher.compile(signature)
                return dispatcher  # type: ignore[no-any-return]
            except numba.TypingError:
                raise
            except Exception:
                # Numba can raise any exception on a damaged cache file. Delete its files and try once more.
                remove(home / name)
            finally:
                numba.config.CACHE_DIR = users_folder
    return numba.njit(**options)(function)  # type: ignore[no-any-return]


@cache
def _binder(reorders: bool) -> Binder:
    def helper(source: KernelSource, function: FunctionType) -> Any:
        fastmath = (reorders or source.reorders) and REORDERED_SUMS
        return numba.njit(forceinline=source.inline, fastmath=fastmath, **_options())(function)

    return Binder(helper)


@cache
def _options() -> dict[str, Any]:
    documented = {"nogil": True, "error_model": "numpy"}
    try:
        numba.njit(**_UNDOCUMENTED)(lambda: None)()
    except Exception:
        return documented
    return documented | _UNDOCUMENTED
