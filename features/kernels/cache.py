"""Where compiled kernels are kept, and loading them quickly."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_ROOT = Path(__file__).resolve().parents[2]
_PROJECT_IMPORT = re.compile(r"^from ((?:ccg|features|baseline|rerank)[\w.]*) import", re.MULTILINE)


class _QuickCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, which is slow and only needed for compiling."""
        rtsys.initialize(context)
        context.refresh = lambda: None
        try:
            return super().load_overload(signature, context)
        finally:
            del context.refresh


def cache_for(function: Callable[..., Any]) -> Any:
    """The function's cache, or None if no folder is writable."""
    if (home := _cache_home()) is None:
        return None
    users_folder = numba.config.CACHE_DIR
    # Numba picks the folder now. It misses edits to callees in other files, so the folder is named after them.
    numba.config.CACHE_DIR = str(home / _fingerprint(Path(function.__code__.co_filename)))
    try:
        return _QuickCache(function)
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
    """A hash of a file and of the project's files that it imports, directly or not."""
    text = source.read_text(encoding="utf-8")
    digest = hashlib.sha256(f"{numba.config.BOUNDSCHECK}{text}".encode())
    for module in _PROJECT_IMPORT.findall(text):
        path = _ROOT / f"{module.replace('.', '/')}.py"
        if path.is_file():
            digest.update(_fingerprint(path).encode())
    return digest.hexdigest()[:16]
