"""The folder of compiled kernels and tables. It holds machine code, so no other user may be able to write to it."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO

from ccg.io.notices import log

PRIVATE_FOLDER, PRIVATE_FILE = 0o700, 0o600


def cached_files(name: str) -> Iterator[BinaryIO]:
    """Open the file `name` in each cache folder that has it, even a read-only one."""
    for folder in _folders():
        with suppress(OSError), (folder / name).open("rb") as stream:
            if _is_trusted(folder / name, os.fstat(stream.fileno())):
                mark_used(folder / Path(name).parts[0])
                yield stream


def writable_folder() -> Path | None:
    for folder in _folders()[-1:]:
        if _is_usable(folder) and os.access(folder, os.W_OK):
            return folder
    warn_once("there is no folder to keep compiled kernels in; set NUMBA_CACHE_DIR to one that is writable")
    return None


def mark_used(path: Path) -> None:
    """Entries are pruned by their modification times, since many file systems keep no times of access."""
    with suppress(OSError):
        os.utime(path)


def remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


@cache
def warn_once(message: str) -> None:
    log.warning("%s", message)


@cache
def _folders() -> list[Path]:
    """Look in Numba's cache folder, the user's and the package's, and stop at the first that is writable."""
    parents = [Path(chosen).absolute()] if (chosen := os.environ.get("NUMBA_CACHE_DIR")) else []
    with suppress(RuntimeError):  # This user has no home.
        parents.append(
            Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache")
        )
    parents.append(Path(__file__).resolve().parents[1] / "__pycache__")
    folders = []
    for folder in (parent / "ccg-rerank" for parent in parents if parent.is_absolute()):
        if _is_usable(folder):
            folders.append(folder)
            if os.access(folder, os.W_OK):
                break
    return folders


def _is_usable(folder: Path) -> bool:
    """Create the folder if it is missing, and tell whether its files can be read and trusted."""
    try:
        folder.parent.mkdir(0o755, parents=True, exist_ok=True)
        folder.mkdir(PRIVATE_FOLDER, exist_ok=True)
        status = folder.stat()
    except OSError:
        return False
    if not os.access(folder, os.R_OK | os.X_OK):
        warn_once(f"the cache {folder} is not used, since this user may not read it")
        return False
    return _is_trusted(folder, status)


def _is_trusted(path: Path, status: os.stat_result) -> bool:
    """Besides this user, root and the owner of this package may own it: they could change our code anyway."""
    if os.name != "posix":
        return True
    is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    if not is_shared and status.st_uid in (os.geteuid(), 0, Path(__file__).stat().st_uid):
        return True
    warn_once(f"{path} is not used as a cache, since other users can write to it; delete it, or set NUMBA_CACHE_DIR")
    return False
