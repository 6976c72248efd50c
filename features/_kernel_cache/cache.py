"""The files of compiled kernels, named after all that their machine code depends on. A damaged file is ignored."""

import atexit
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
from typing import BinaryIO

import numpy as np

from features._kernel_cache.cache_folder import PRIVATE_FILE, cached_files, remove, warn_once, writable_folder
from features._kernel_cache.machine_code import MachineCode

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("ccg", "ccg_text", "features", "baseline", "rerank")
"""Those that a kernel or a cached table may depend on."""
_PROJECT_IMPORT = re.compile(rf"\nfrom ((?:{'|'.join(PACKAGES)})\b[\w.]*) import (\([^)]*|.*)".encode())
_SETTINGS_WITHOUT_EFFECT = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")
_CACHE_ENTRY = re.compile(r"[\w.]+-[0-9a-f]{24}(\.kernel|\.lock)?|tables-[0-9a-f]+")
_CPUS_WITHOUT_AVX = ("corei7-avx", "core-avx-i", "sandybridge", "ivybridge", "nocona")
_DAYS_KEPT_UNUSED = 30
PATIENCE_SECONDS: float = 120
"""How long to wait for another process's compiling. That process may have been suspended."""


class CacheEntry:
    """One kernel's file for one signature: a checksum, a line of JSON and the object code."""

    def __init__(self, kernel: str, sources: str, signature: str) -> None:
        digest = hashlib.sha256(f"{kernel} {sources} {signature} {_toolchain()}".encode(errors="replace"))
        self.name = f"{re.sub(r'[^A-Za-z0-9_.]', '', kernel)}-{digest.hexdigest()[:24]}"

    def load(self) -> MachineCode | None:
        for stream in cached_files(f"{self.name}.kernel"):
            checksum, _, content = stream.read().partition(b"\n")
            if checksum == self._checksum(content):
                header, _, object_file = content.partition(b"\n")
                entry, result, externals = json.loads(header)
                return MachineCode(entry, result, externals, object_file)
        return None

    def save(self, code: MachineCode) -> None:
        """The checksum exposes a half-written file, so no temporary file is needed."""
        if (folder := writable_folder()) is None:
            return
        content = b"\n".join([json.dumps([code.entry, code.result, code.externals]).encode(), code.object_file])
        remove(path := folder / f"{self.name}.kernel")
        try:
            with _open_private(path) as stream:
                stream.write(b"\n".join([self._checksum(content), content]))
        except OSError as error:
            warn_once(f"cannot keep compiled kernels in {folder}: {error.strerror}; the next run compiles them again")

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self.name.encode() + content).hexdigest().encode()

    @contextmanager
    def locked(self, on_waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep other processes from compiling the same kernel. The system frees the lock when its holder dies.

        Where locking is not possible, the worst outcome is that both compile.
        """
        with ExitStack() as stack:
            with suppress(ImportError, OSError):
                import fcntl

                if (folder := writable_folder()) is not None:
                    _prune_at_exit(folder)
                    file = stack.enter_context(_open_private(folder / f"{self.name}.lock"))
                    deadline = time.monotonic() + PATIENCE_SECONDS
                    while time.monotonic() < deadline:
                        with suppress(BlockingIOError, PermissionError):
                            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                            break
                        on_waiting()
                        time.sleep(0.05)
            yield


def _open_private(path: Path) -> BinaryIO:
    return open(path, "wb", opener=lambda name, flags: os.open(name, flags, PRIVATE_FILE))


@cache
def _prune_at_exit(folder: Path) -> None:
    """Only a run that compiles adds files. By its end, it has marked all the kernels that it uses."""

    def prune() -> None:
        oldest_kept = time.time() - _DAYS_KEPT_UNUSED * 24 * 3600
        with suppress(OSError):
            for path in folder.iterdir():
                if _CACHE_ENTRY.fullmatch(path.name) and path.stat().st_mtime < oldest_kept:
                    remove(path)

    atexit.register(prune)


@cache
def _toolchain() -> str:
    """What the machine code depends on apart from our source: the libraries' versions, their settings and the CPU."""
    import llvmlite
    from llvmlite import binding

    settings: list[object] = [
        (name, value)
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and name not in _SETTINGS_WITHOUT_EFFECT
    ]
    with suppress(OSError):
        settings.append(Path(".numba_config.yaml").read_bytes())
    versions = sys.version, np.__version__, llvmlite.__version__, _numba_version_files()
    cpu = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name(), cpu_features()
    return ascii((versions, settings, binding.get_process_triple(), cpu))


def _numba_version_files() -> list[str]:
    """Hashes of the files that state Numba's version. Importing Numba to ask it would take longer than a parse."""
    spec = find_spec("numba")
    paths = [Path(spec.origin), Path(spec.origin).with_name("_version.py")] if spec and spec.origin else []
    return [hashlib.sha256(path.read_bytes()).hexdigest() for path in paths if path.is_file()]


@cache
def cpu_features() -> str:
    """The instructions that compiled code may use, such as `+avx2,-avx512f`, chosen as Numba chooses them."""
    from llvmlite import binding

    features: list[str] = []
    if os.environ.get("NUMBA_CPU_NAME", "").lower() != "generic":
        with suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten().split(",")
    if not _numba_enables_avx(os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()):
        features = [feature.replace("+avx", "-avx") for feature in features]
    return os.environ.get("NUMBA_CPU_FEATURES", ",".join(features))


def _numba_enables_avx(cpu: str) -> bool:
    """LLVM aborts on an instruction that Numba has switched off, as it does by itself on some virtual machines."""
    if switch := os.environ.get("NUMBA_ENABLE_AVX"):
        return switch != "0"
    if cpu in _CPUS_WITHOUT_AVX:
        return False
    with suppress(OSError, StopIteration), Path("/proc/cpuinfo").open(encoding="ascii", errors="replace") as lines:
        return "avx" in next(line for line in lines if line.startswith("flags")).split()
    return True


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
    """The files behind `from module import names`. If `module` is a package, the names may be its modules."""
    if path := _file_of(module):
        return [path]
    return list(filter(None, (_file_of(f"{module}.{name}") for name in re.findall(r"\w+", names))))


@cache
def _file_of(module: str) -> Path | None:
    path = ROOT / f"{module.replace('.', '/')}.py"
    return path if path.is_file() else None
