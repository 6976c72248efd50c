"""Where compiled kernels are kept. A file that is damaged counts as absent."""

import hashlib
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ccg.io.notices import log
from features.kernels.machine_code import MachineCode

_ROOT = Path(__file__).resolve().parents[2]
_PROJECT_IMPORT = re.compile(rb"\nfrom ((?:ccg|features|baseline|rerank)[\w.]*) import (\([^)]*|.*)")
_SETTINGS_WITHOUT_EFFECT = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")
PATIENCE_SECONDS: float = 120
"""How long to wait for another process's compiling. That process may have been suspended."""


class CacheEntry:
    """One kernel's file for one signature: a checksum, a line of JSON and the object code."""

    def __init__(self, kernel: str, sources: str, signature: str) -> None:
        digest = hashlib.sha256(f"{kernel} {sources} {signature} {_toolchain()}".encode(errors="replace"))
        self.name = f"{re.sub(r'[^A-Za-z0-9_.]', '', kernel)}-{digest.hexdigest()[:24]}"

    def load(self) -> MachineCode | None:
        for folder in _folders():
            with suppress(OSError):
                checksum, _, content = (folder / f"{self.name}.kernel").read_bytes().partition(b"\n")
                if checksum == self._checksum(content):
                    header, _, object_file = content.partition(b"\n")
                    entry, result, externals = json.loads(header)
                    return MachineCode(entry, result, externals, object_file)
        return None

    def save(self, code: MachineCode) -> None:
        """No reader can take half a file for a whole one, so it is written in place."""
        if (folder := writable_folder()) is None:
            return
        content = b"\n".join([json.dumps([code.entry, code.result, code.externals]).encode(), code.object_file])
        path = folder / f"{self.name}.kernel"
        try:
            path.unlink(missing_ok=True)
            path.write_bytes(b"\n".join([self._checksum(content), content]))
        except OSError as error:
            _warn_once(f"cannot keep compiled kernels in {folder}: {error.strerror}; the next run compiles them again")

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.name.encode() + content).hexdigest().encode()

    @contextmanager
    def locked(self, on_waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other processes from compiling the same. The system frees the lock when its holder dies.

        Without a lock, work is only done twice.
        """
        with ExitStack() as stack:
            with suppress(ImportError, OSError):
                import fcntl

                if (folder := writable_folder()) is not None:
                    file = stack.enter_context((folder / f"{self.name}.lock").open("ab"))
                    deadline = time.monotonic() + PATIENCE_SECONDS
                    while time.monotonic() < deadline:
                        with suppress(BlockingIOError, PermissionError):
                            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                            break
                        on_waiting()
                        time.sleep(0.05)
            yield


@cache
def _folders() -> list[Path]:
    """Under Numba's own setting, the user's cache folder or the package's folder, up to the first that is writable."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    folders = []
    for parent in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), user_cache, f"{_ROOT}/features/__pycache__")):
        folders.append(Path(parent).absolute() / "ccg-rerank")
        if _is_writable(folders[-1]):
            break
    return folders


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK | os.X_OK)


def writable_folder() -> Path | None:
    if _is_writable(folder := _folders()[-1]):
        return folder
    _warn_once(f"cannot keep compiled kernels in {_folders()[0]}; set NUMBA_CACHE_DIR to a folder that is writable")
    return None


@cache
def _warn_once(message: str) -> None:
    log.warning("%s", message)


@cache
def _toolchain() -> str:
    """All but our sources that decides the machine code. Numba is known by its file, as importing it is slow."""
    import llvmlite
    from llvmlite import binding

    spec = find_spec("numba")
    numba = Path(spec.origin).stat() if spec and spec.origin else None
    versions = sys.version, np.__version__, llvmlite.__version__, numba and (numba.st_size, numba.st_mtime_ns)
    settings: list[object] = [
        (name, value)
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and name not in _SETTINGS_WITHOUT_EFFECT
    ]
    with suppress(OSError):
        settings.append(Path(".numba_config.yaml").read_bytes())
    return ascii((versions, settings, binding.get_process_triple(), binding.get_host_cpu_name(), cpu_features()))


def cpu_features() -> str:
    """What compiled code may use, such as `+avx2,-avx512f`."""
    from llvmlite import binding

    try:
        return os.environ.get("NUMBA_CPU_FEATURES", binding.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""


def fingerprint(source: str) -> str:
    """A hash of a kernel's file, of the project's files that it imports, directly or not, and of the compiler."""
    return _fingerprint(Path(source)) + _compiler_fingerprint()


@cache
def _compiler_fingerprint() -> str:
    return "".join(map(_fingerprint, sorted(Path(__file__).with_name("compiling").glob("*.py"))))


@cache
def _fingerprint(source: Path) -> str:
    text = source.read_bytes()
    digest = hashlib.sha256(text)
    for module, names in _PROJECT_IMPORT.findall(text):
        for path in _files_of(module.decode(), names.decode()):
            digest.update(_fingerprint(path).encode())
    return digest.hexdigest()[:16]


def _files_of(module: str, names: str) -> list[Path]:
    """What is imported from a package may be its modules."""
    if path := _file_of(module):
        return [path]
    return list(filter(None, (_file_of(f"{module}.{name}") for name in re.findall(r"\w+", names))))


@cache
def _file_of(module: str) -> Path | None:
    path = _ROOT / f"{module.replace('.', '/')}.py"
    return path if path.is_file() else None
