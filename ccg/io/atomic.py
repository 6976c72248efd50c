"""Output that is either complete or absent, whatever interrupts it."""

import io
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from ccg.errors import InputError

# A lone surrogate has no UTF-8 form. Its backslash form is readable, and is also its escape in JSON.
_UNENCODABLE = "backslashreplace"
_DESCRIPTOR_FOLDERS = ("/dev/fd/", "/dev/std", "/proc/")


@contextmanager
def open_output(path: str | Path | None) -> Iterator[TextIO]:
    """A UTF-8 stream to `path`, or to standard output for `None` and `-`.

    A regular file is replaced only when the block succeeds. A device or a pipe is written in place.
    """
    if path is None or str(path) == "-":
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors=_UNENCODABLE, newline="\n")
        yield sys.stdout
        sys.stdout.flush()
        return
    with _naming(path):
        in_place = str(Path(path).absolute()).startswith(_DESCRIPTOR_FOLDERS) or (
            Path(path).exists() and not Path(path).is_file()
        )
    if in_place:
        # Appending keeps what a shell has already sent to the file behind /dev/stdout.
        with _writing(Path(path), "a", path) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    temporary = _hidden_sibling(target)
    try:
        with _writing(temporary, "x", path) as stream:
            yield stream
        with _naming(path):
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """As `open_output`, for bytes."""
    with open_output(path) as stream, _naming(path):
        yield stream.buffer


@contextmanager
def atomic_folder(path: str | Path) -> Iterator[Path]:
    """An empty folder that takes the place of `path`, and of all it holds, when the block succeeds."""
    target = Path(os.path.realpath(path))
    if not target.name or (target.exists() and not target.is_dir()):
        raise InputError(f"cannot write {path}: it is not a folder that can be replaced")
    temporary, previous = _hidden_sibling(target), _hidden_sibling(target)
    try:
        with _naming(path):
            temporary.mkdir(parents=True)
        yield temporary
        with _naming(path):
            if target.exists():
                target.rename(previous)
            temporary.rename(target)
    finally:
        if previous.exists() and not target.exists():
            previous.rename(target)
        shutil.rmtree(temporary, ignore_errors=True)
        shutil.rmtree(previous, ignore_errors=True)


def _hidden_sibling(target: Path) -> Path:
    return target.parent / f".{target.name[:40]}.{secrets.token_hex(4)}.tmp"


@contextmanager
def _writing(file: Path, mode: str, shown: str | Path) -> Iterator[TextIO]:
    with _naming(shown):
        stream = io.TextIOWrapper(io.BufferedWriter(io.FileIO(file, mode)), "utf-8", _UNENCODABLE, "\n")
    try:
        yield stream
    finally:
        with _naming(shown):
            stream.close()


@contextmanager
def _naming(path: str | Path) -> Iterator[None]:
    """Report a failure of the file system under the name that the user gave."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
