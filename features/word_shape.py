"""What the spelling of a word shows, in any language: its shape and its affixes, as classes or as hashes."""

import hashlib
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from features.kernels.hashing import extend_hash
from features.kernels.jit import Array, kernel

_ASCII = 128
_PREFIXES, _SUFFIXES = 4, 5
SPELLING = (
    "word",
    "shape",
    *(f"prefix{length + 1}" for length in range(_PREFIXES)),
    *(f"suffix{length + 1}" for length in range(_SUFFIXES)),
)
"""The columns of `spelling_keys`. Only the shape shows case, and all digits are alike."""


class _Translation(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __init__(self, translate: Callable[[str], str]) -> None:
        self._translate = translate
        self._of_ascii = np.array([ord(self[code]) for code in range(_ASCII)], np.uint32)

    def __missing__(self, code: int) -> str:
        self[code] = translated = self._translate(chr(code))
        return translated

    def of_codes(self, codes: Array, others: Array) -> Array:
        """The same for code points, of which `others` are not ASCII. `str.translate` is slow on text with those."""
        translated: Array = self._of_ascii.take(codes, mode="clip")
        if len(others):
            translated[others] = [ord(self[code]) for code in codes[others].tolist()]
        return translated


def _kind_of(char: str) -> str:
    """X is a capital, x a small letter, o a letter without case and 0 a digit. ASCII marks stand for themselves."""
    category = unicodedata.category(char)
    kinds = {"Lu": "X", "Lt": "X", "Ll": "x", "Sc": "$", "L": "o", "M": "o", "N": "0"}
    return kinds.get(category) or kinds.get(category[0]) or (char if char.isascii() else "*")


_KINDS = _Translation(_kind_of)
_FOLDED = _Translation(lambda char: "0" if char.isdecimal() else char.lower()[0])


@lru_cache(maxsize=1 << 10)
def stable_hash(text: str) -> int:
    """A hash of 63 bits that is the same in every process."""
    return int.from_bytes(hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()) >> 1


def spelling_class(word: str) -> str:
    """A class such as `<x:ng>`, `<Xx:s>` or `<0>`, which stands in for the POS tag of a rare word."""
    kinds = word.translate(_KINDS)
    if "0" in kinds:
        return "<0x>" if set(kinds) & set("Xxo") else "<0>"
    if "x" not in kinds:
        return "<X>" if "X" in kinds else "<o>" if "o" in kinds else "<.>"
    shape = "Xx" if kinds[0] == "X" else "x-x" if "-" in kinds else "x"
    length = 2 if shape == "x" and len(word) > 4 else 1
    return f"<{shape}:{word[-length:]}>" if kinds.endswith("x" * length) else f"<{shape}>"


def spelling_keys(words: Sequence[str]) -> Array:
    """A row of hashes for each word, as named by SPELLING. An affix longer than its word is 0."""
    codes = np.frombuffer("".join(words).encode("utf-32-le", "surrogatepass"), dtype="<u4")
    others = (codes >= _ASCII).nonzero()[0]
    letters, kinds = _FOLDED.of_codes(codes, others), _KINDS.of_codes(codes, others)
    keys = np.zeros((len(words), len(SPELLING)), dtype=np.int64)
    _hash_spellings(letters, kinds, np.fromiter(map(len, words), np.int64, len(words)), keys)
    return keys


@kernel
def _hash_spellings(letters: Array, kinds: Array, lengths: Array, keys: Array) -> None:
    start = 0
    for row in range(len(lengths)):
        end = start + lengths[row]
        word = shape = suffix = 1 << 40
        for i in range(start, end):
            word = extend_hash(word, letters[i])
            if i - start < _PREFIXES:
                keys[row, 2 + i - start] = word
            if i < start + 2 or kinds[i] != kinds[i - 1] or kinds[i] != kinds[i - 2]:  # runs are cut to two
                shape = extend_hash(shape, kinds[i])
        for i in range(min(_SUFFIXES, lengths[row])):
            suffix = extend_hash(suffix, letters[end - 1 - i])
            keys[row, 2 + _PREFIXES + i] = suffix
        keys[row, 0], keys[row, 1] = word, shape
        start = end
