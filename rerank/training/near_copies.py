"""Keeping test sentences out of everything that a model learns from."""

import re
from collections.abc import Iterable, Iterator

from ccg.sentence import TreebankSentence

_WORD = re.compile(r"[^\W\d_]+")


class NearCopies:
    """Tells whether a text is one of some sentences, holds one, or differs from one in a single word."""

    def __init__(self, sentences: Iterable[str] = ()) -> None:
        self._whole = {words for words in map(_words, sentences) if words}
        self._inside = [f" {' '.join(words)} " for words in self._whole if len(words) > 2]
        self._shortened = {each for words in self._whole if len(words) > 3 for each in _without_one(words)}

    def has(self, sentence: TreebankSentence) -> bool:
        return bool(self._whole) and " ".join(sentence.sentence().tokens) in self

    def __contains__(self, text: str) -> bool:
        if not self._whole:
            return False
        words = _words(text)
        spaced = f" {' '.join(words)} "
        if words in self._whole or words in self._shortened or any(each in spaced for each in self._inside):
            return True
        return any(each in self._shortened or (len(each) > 2 and each in self._whole) for each in _without_one(words))


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(text.lower().replace(" n't", "n't")))


def _without_one(words: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    return (words[:at] + words[at + 1 :] for at in range(len(words)))
