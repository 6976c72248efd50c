"""Named arrays, the form in which every part of a model is saved, and their checks on loading.

Kernels do not check bounds, so a part must take each array through one of these functions.
"""

import ctypes
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from ccg.errors import ModelError
from features.kernels.jit import Array

Arrays: TypeAlias = Mapping[str, Array]
_HALF = 32


def take(
    arrays: Arrays,
    name: str,
    dtype: DTypeLike,
    shape: tuple[int | None, ...],
    low: float | Array | None = None,
    high: float | Array | None = None,
) -> Array:
    """The array `name`, if it has this type and shape (None is any length), and low <= values < high."""
    if name not in arrays:
        raise ModelError(f"the array '{name}' is missing")
    array = arrays[name]
    fits = array.ndim == len(shape) and all(wanted in (None, n) for wanted, n in zip(shape, array.shape, strict=True))
    if array.dtype != dtype or not fits:
        raise ModelError(f"the array '{name}' has type {array.dtype} and shape {array.shape}, which do not fit")
    finite = array.dtype.kind != "f" or np.isfinite(array).all()
    if not finite or (low is not None and (array < low).any()) or (high is not None and (array >= high).any()):
        raise ModelError(f"the array '{name}' holds values out of range")
    return np.require(array, requirements=["C", "W"])


def pack_strings(strings: Iterable[str]) -> Array:
    """Strings without line feeds, as UTF-8 bytes."""
    return np.frombuffer("".join(f"{string}\n" for string in strings).encode(errors="surrogatepass"), dtype=np.uint8)


def take_strings(arrays: Arrays, name: str) -> list[str]:
    try:
        return take(arrays, name, np.uint8, (None,)).tobytes().decode(errors="surrogatepass").split("\n")[:-1]
    except UnicodeDecodeError:
        raise ModelError(f"the array '{name}' is not UTF-8 text") from None


def paired(high: Array, low: Array) -> Array:
    """Two columns of 32-bit integers as one column that sorts like the pairs."""
    pairs: Array = high.astype(np.int64) << _HALF | low
    return pairs


def unpaired(pairs: Array) -> tuple[Array, Array]:
    return pairs >> _HALF, pairs & (1 << _HALF) - 1


def aligned_empty(*shape: int, dtype: DTypeLike = np.float32) -> Array:
    """An array that starts on a cache line, so that no vector load straddles two."""
    memory = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + 64, np.uint8)
    return np.ndarray(shape, dtype, memory, -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % 64)


def aligned_parts(shapes: Sequence[tuple[int, int]]) -> list[Array]:
    """Matrices of float32 in one block. All are aligned if their widths are multiples of 16."""
    starts = [0, *accumulate(rows * columns * 4 for rows, columns in shapes)]
    memory = aligned_empty(starts[-1], dtype=np.uint8)
    return [np.ndarray(shape, np.float32, memory, start) for shape, start in zip(shapes, starts, strict=False)]


def aligned_zeros(*shape: int, dtype: DTypeLike = np.float32) -> Array:
    array = aligned_empty(*shape, dtype=dtype)
    array.fill(0)
    return array
