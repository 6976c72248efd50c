"""Words as an encoder reads them: word pieces, in windows that are no longer than it takes."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from features.kernels.jit import Array

_NO_LETTERS, _LOWER, _CAPITALISED, _UPPER, _MIXED, _CONTINUED, CASES = range(7)
"""What a piece shows of its word's case, which an uncased encoder would lose."""
MOST_PIECES = 5
SHORTEST_WINDOW = 4 * MOST_PIECES


class Window(NamedTuple):
    """A stretch of a sentence, as the network's inputs."""

    pieces: Array
    """int64[pieces], between the encoder's special tokens."""
    cases: Array
    """int64[pieces]"""
    quotes: Array
    """int64[pieces]"""
    first: Array
    """int64[words]: the place of each word's first piece."""
    last: Array
    """int64[words]"""


class Stretch(NamedTuple):
    """The words that a window holds, and among them those that it answers for."""

    held: range
    answered: range


class PieceReader:
    """`tokenizer` is one of the library `tokenizers`, and `longest` the most pieces that the encoder takes."""

    def __init__(self, tokenizer: Any, longest: int) -> None:
        self.tokenizer, self.longest = tokenizer, longest
        self._encode = _plain_encoding(tokenizer)
        own, whole = self._encode("a", add_special_tokens=False).ids, self._encode("a").ids
        start = next(first for first in range(len(whole)) if whole[first : first + len(own)] == own)
        self._before, self._after, self._stand_in = whole[:start], whole[start + len(own) :], own[0]
        self._room = longest - len(self._before) - len(self._after)
        self._spelt = lru_cache(maxsize=1 << 16)(self._spell)

    def _spell(self, word: str) -> tuple[list[int], list[int]]:
        """A word's pieces and their cases. A long word keeps its start and its ending."""
        # Some tokenisers know a word's start by the space before it.
        pieces = self._encode(" " + word.encode(errors="replace").decode(), add_special_tokens=False).ids
        pieces = pieces[:-1][: MOST_PIECES - 1] + pieces[-1:] or [self._stand_in]
        return pieces, [_case(word)] + [_CONTINUED] * (len(pieces) - 1)

    def stretches(self, words: Sequence[str]) -> Iterator[Stretch]:
        """Windows overlap by half, and each word is answered for by the one where it has most context."""
        ends = np.cumsum([0, *(len(self._spelt(word)[0]) for word in words)])
        start = answered = 0
        while answered < len(words):
            end = int(np.searchsorted(ends, ends[start] + self._room, side="right")) - 1
            until = end if end == len(words) else max(end - (end - start) // 4, answered + 1)
            yield Stretch(range(start, end), range(answered, until))
            # The next window must reach its first answer, however many pieces the words before that have.
            start = max((start + end) // 2, int(np.searchsorted(ends, ends[until] - self._room // 2)))
            answered = until

    def window(self, words: Sequence[str], quotes: Array) -> Window:
        """The words must fit, as those of a stretch do. `quotes` has their `quote_cues`."""
        pieces, cases, starts = list(self._before), [_CONTINUED] * len(self._before), []
        for word in words:
            own, own_cases = self._spelt(word)
            starts.append(len(pieces))
            pieces += own
            cases += own_cases
        bounds = np.array([*starts, len(pieces)], np.int64)
        cues = np.zeros(len(pieces) + len(self._after), np.int64)
        cues[bounds[:-1]] = quotes
        cases += [_CONTINUED] * len(self._after)
        return Window(
            np.array(pieces + self._after, np.int64), np.array(cases, np.int64), cues, bounds[:-1], bounds[1:] - 1
        )


def _plain_encoding(tokenizer: Any) -> Callable[..., Any]:
    """Nothing is padded or cut, and a user's "[SEP]" is a word like any other."""
    if hasattr(tokenizer, "compile"):  # from version 1.0 of the library
        return partial(tokenizer.compile().encode, encode_special_tokens=True, padding=None, truncation=None)
    tokenizer.no_padding()
    tokenizer.no_truncation()
    tokenizer.encode_special_tokens = True
    encode: Callable[..., Any] = tokenizer.encode
    return encode


def _case(word: str) -> int:
    if word.lower() == word.upper():
        return _NO_LETTERS
    if word.islower():
        return _LOWER
    return _CAPITALISED if word.istitle() else _UPPER if word.isupper() else _MIXED
