"""The decorators of all compiled code, and where that code is cached.

Compiled functions allocate nothing: callers hand them every buffer. That lets us switch off Numba's reference
counting, which would otherwise cost an atomic operation per array per call.
"""

import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload_method
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes, which NumPy's own types cannot express."""

int64 = cast(Callable[[Any], int], np.int64)
"""Widens an argument, since Numba compiles a helper anew for each integer type and for each constant."""

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).resolve().parent.parent
_PROJECT_IMPORT = re.compile(r"^from ((?:features|baseline|rerank)[\w.]*) import", re.MULTILINE)
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def record_type(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def helper(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A small helper of an inner loop, which LLVM must inline."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def spliced(function: F) -> F:
    """A large step with one caller, compiled as part of that caller.

    Numba optimises a helper, with all that it calls, once by itself and again in each function above it.
    """
    return cast(F, numba.njit(no_cpython_wrapper=True, inline="always", **_OPTIONS)(function))


def method(signature: F) -> F:
    """Let compiled code call this method on any named tuple whose class defines it with the same parameters.

    That is how one search serves several models: each passes its own tuple, and the call is resolved when compiling.
    """

    @wraps(signature)
    def implementation(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, signature.__name__, None)

    options = {**_OPTIONS, "forceinline": True}
    overload_method(numba.types.BaseNamedTuple, signature.__name__, jit_options=options, strict=False)(implementation)
    return signature


def kernel(function: F) -> F:
    """Compile, on first use, a function that Python calls, and cache it on disk."""
    return _cached(function)


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they vectorise. Infinities and NaN keep their meaning."""
    return _cached(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def _cached(function: F, **options: Any) -> F:
    home = _cache_home()
    users_folder = numba.config.CACHE_DIR
    # Numba picks the folder now. It misses edits to callees in other files, so the folder is named after them.
    numba.config.CACHE_DIR = str(home / _fingerprint(Path(function.__code__.co_filename))) if home else users_folder
    try:
        return cast(F, numba.njit(cache=home is not None, **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _cache_home() -> Path | None:
    """The first writable one of Numba's own setting, the user's cache folder and the package's folder."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in filter(None, (numba.config.CACHE_DIR, user_cache, _ROOT / "features" / "__pycache__")):
        folder = Path(parent) / "ccg-rerank"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _fingerprint(source: Path) -> str:
    """A hash of a file and of the files with compiled code that it imports, directly or not."""
    text = source.read_text(encoding="utf-8")
    digest = hashlib.sha256(f"{numba.config.BOUNDSCHECK}{text}".encode())
    for module in _PROJECT_IMPORT.findall(text):
        path = _ROOT / f"{module.replace('.', '/')}.py"
        if path.is_file() and "features.jit" in f"{module} {path.read_text(encoding='utf-8')}":
            digest.update(_fingerprint(path).encode())
    return digest.hexdigest()[:16]


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user, once, why a first run is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.said and module.startswith(("features.", "baseline.", "rerank.")):
            self.said = True
            logging.getLogger("ccg_rerank").info("compiling the kernels; this happens once, later runs start at once")

    def on_end(self, ended: Any) -> None:
        """Nothing is left to say."""


event.register("numba:compile", _CompileNotice())
