"""The tables that a large model's counts give, kept beside the compiled kernels and mapped into memory.

Building them takes far longer than parsing a sentence, and they are too large to ship. Their folder is named after the
model's checksums and this package's source. A damaged file is built again. They are pickles, which
the folder may hold because it holds machine code already.
"""

import hashlib
import mmap
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO, TypeVar

import numpy as np

from ccg.errors import CcgError
from ccg.io.atomic import atomic_file
from features._kernel_cache.cache import PACKAGES, ROOT
from features._kernel_cache.cache_folder import PRIVATE_FILE, PRIVATE_FOLDER, cached_files, remove, writable_folder

T = TypeVar("T")

_MODELS_KEPT = 4
_CACHE_LINE = 64
_WORD = np.dtype("<u8")


def cached_table(model: str, name: str, build: Callable[[], T]) -> T:
    """What `build` gives. `model` must tell this model from all others, and `name` this table from its others."""
    folder = "tables-" + hashlib.sha256(f"{model} {np.__version__} {_source_digest()}".encode()).hexdigest()[:16]
    table: T
    for stream in cached_files(f"{folder}/{name}"):
        with suppress(OSError, ValueError):
            pickled, *arrays = _read(stream)
            table = pickle.loads(pickled, buffers=arrays)
            return table
    table = build()
    if home := writable_folder():
        # A full disk only makes the next start slower.
        with suppress(OSError, CcgError):
            (home / folder).mkdir(PRIVATE_FOLDER, exist_ok=True)
            _write(home / folder / name, _pickled(table))
            for unused in sorted(home.glob("tables*"), key=os.path.getmtime)[:-_MODELS_KEPT]:
                remove(unused)
    return table


@cache
def _source_digest() -> str:
    """Of the files' content alone: their times and places change when they are installed or copied into an image."""
    digest = hashlib.sha256()
    for path in sorted(path for package in PACKAGES for path in _source_files(str(ROOT / package))):
        with open(path, "rb", buffering=0) as stream:  # noqa: PTH123  (pathlib would double the time)
            digest.update(stream.read())
    return digest.hexdigest()


def _source_files(folder: str) -> Iterator[str]:
    for entry in os.scandir(folder):
        if entry.name.endswith((".py", ".txt")):
            yield entry.path
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _source_files(entry.path)


def _pickled(table: object) -> list[memoryview]:
    """The pickle, and then the bytes of each array, which are kept apart so that they can be mapped."""
    arrays: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(table, protocol=5, buffer_callback=arrays.append)
    return [memoryview(pickled), *(array.raw() for array in arrays)]


def _write(path: Path, blocks: list[memoryview]) -> None:
    """Each block starts on a cache line. The file ends with the blocks' sizes, their number and a checksum."""
    ending = np.array([*map(len, blocks), len(blocks)], _WORD)
    checksum = _sum(ending)
    remove(path)  # The new file would inherit its permissions.
    with atomic_file(path) as stream:
        for block in blocks:
            whole_lines = len(block) - len(block) % _CACHE_LINE
            for part in block[:whole_lines], bytes(block[whole_lines:]) + bytes(-len(block) % _CACHE_LINE):
                stream.write(part)
                checksum += _sum(np.frombuffer(part, _WORD))
        stream.write(ending.tobytes() + np.array([~checksum % (1 << 64)], _WORD).tobytes())
        Path(stream.name).chmod(PRIVATE_FILE)


def _read(stream: BinaryIO) -> list[memoryview]:
    # Kernels are compiled for writable arrays. None writes to a table, so the pages stay shared.
    memory = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY))
    words = np.frombuffer(memory, _WORD)
    if _sum(words) != (1 << 64) - 1:
        raise ValueError("the checksum does not match")
    blocks, start = [], 0
    for size in words[-2 - int(words[-2]) : -2].tolist():
        blocks.append(memory[start : start + size])
        start += size + -size % _CACHE_LINE
    return blocks


def _sum(words: np.ndarray) -> int:
    """Modulo 2^64."""
    return int(words.sum(dtype=np.uint64))
