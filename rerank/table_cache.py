"""The tables that a large model's counts give, kept beside the compiled kernels and mapped into memory.

Building them takes far longer than parsing a sentence, and they are too large to ship. A file holds a pickle and
its arrays. It is named after the model's checksums and this package's source, and a damaged one is built again.
"""

import hashlib
import mmap
import os
import pickle
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

import numpy as np

from ccg.errors import CcgError
from ccg.io.atomic import atomic_file
from features.kernels.cache import writable_folder

T = TypeVar("T")

_PACKAGES = ("ccg", "features", "baseline", "rerank")
_MODELS_KEPT = 4
_LINE = 64
_WORD = np.dtype("<u8")


def cached_table(model: str, name: str, build: Callable[[], T]) -> T:
    """What `build` gives. `model` must tell this model from all others, and `name` this table from its others."""
    if (home := writable_folder()) is None:
        return build()
    folder = home / "tables" / hashlib.sha256(f"{model} {_source_stamp()}".encode()).hexdigest()[:16]
    with suppress(OSError, ValueError):
        found: T = _read(folder / name)
        return found
    table = build()
    # A full disk only makes the next start slower.
    with suppress(OSError, CcgError):
        folder.mkdir(parents=True, exist_ok=True)
        _write(folder / name, table)
        for stale in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-_MODELS_KEPT]:
            shutil.rmtree(stale)
    return table


@cache
def _source_stamp() -> str:
    def stamps(folder: str) -> Iterator[tuple[str, int, int]]:
        for entry in os.scandir(folder):
            if entry.name.endswith((".py", ".txt")):
                yield entry.path, entry.stat().st_size, entry.stat().st_mtime_ns
            elif entry.is_dir() and entry.name != "__pycache__":
                yield from stamps(entry.path)

    root = Path(__file__).parents[1]
    return f"{np.__version__} {sorted(stamp for package in _PACKAGES for stamp in stamps(str(root / package)))}"


def _write(path: Path, table: object) -> None:
    """Each block starts on a cache line. The file ends with the blocks' sizes, their number and a checksum."""
    arrays: list[pickle.PickleBuffer] = []
    blocks = [memoryview(pickle.dumps(table, 5, buffer_callback=arrays.append)), *(each.raw() for each in arrays)]
    ending = np.array([*map(len, blocks), len(blocks)], _WORD)
    checksum = _sum(ending)
    with atomic_file(path) as stream:
        for block in blocks:
            whole = len(block) - len(block) % _LINE
            for part in block[:whole], bytes(block[whole:]).ljust(-(-(len(block) - whole) // _LINE) * _LINE, b"\0"):
                stream.write(part)
                checksum += _sum(np.frombuffer(part, _WORD))
        stream.write(ending.tobytes() + np.array([~checksum % (1 << 64)], _WORD).tobytes())


def _read(path: Path) -> T:  # type: ignore[type-var]
    with path.open("rb") as stream:
        # Kernels are compiled for writable arrays. None writes to a table, so the pages stay shared.
        memory = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY))
    words = np.frombuffer(memory, _WORD)
    if _sum(words) != (1 << 64) - 1:
        raise ValueError("the checksum does not match")
    blocks, start = [], 0
    for size in words[-2 - int(words[-2]) : -2].tolist():
        blocks.append(memory[start : start + size])
        start += -(-size // _LINE) * _LINE
    table: T = pickle.loads(blocks[0], buffers=blocks[1:])
    return table


def _sum(words: np.ndarray) -> int:
    """Modulo 2^64."""
    return int(words.sum(dtype=np.uint64))
