"""A block of text with its markup taken out, which still knows where it came from."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ccg.io.textfile import lines_of
from ccg.sentence import Sentence
from ccg.text.line_breaks import matters
from ccg.text.sentences import locate_sentences
from ccg.text.tokens import tokenise

SOFT_BREAK, HARD_BREAK = "\r", "\n"
_SOFT_BREAK = re.compile(SOFT_BREAK)
_NEAR = 80
_WORD = re.compile(r"\w")
# In place of each character of inline code, the splitter and the tokeniser see a capital that is nobody's initial.
_MASK = "Ж"


class _Run(NamedTuple):
    """Characters that are the document's own, or that stand together for its span, as an entity's does."""

    length: int
    start: int
    end: int


class Prose:
    """A paragraph, heading, list item or cell. Inline code stays in its sentence, as one token."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._masked: list[str] = []
        self._places: list[int] = []
        self._runs: list[_Run] = []
        self.length = 0
        self._has_code = self._has_words = False

    @property
    def last(self) -> str:
        """The last character so far, or a line break at the start."""
        return self._pieces[-1][-1] if self._pieces else HARD_BREAK

    def add(self, text: str, start: int, end: int, *, code: bool = False) -> None:
        """Append text that stands for this span of the document."""
        if not text:
            return
        self._pieces.append(text)
        self._masked.append((_MASK * len(text.strip())).ljust(len(text.lstrip())).rjust(len(text)) if code else text)
        self._places.append(self.length)
        self._runs.append(_Run(len(text), start, end))
        self.length += len(text)
        self._has_code |= code
        self._has_words = self._has_words or (not code and bool(_WORD.search(text)))

    def sentences(self) -> Iterator[tuple[Sentence, int, int]]:
        """Each sentence with its span in the document. A block of code alone has none."""
        if self._has_code and not self._has_words:
            return
        text, masked = "".join(self._pieces), _SOFT_BREAK.sub(_settle_break, "".join(self._masked))
        for found, _, start, end in locate_sentences(lines_of(masked)):
            sentence = tokenise(found)
            if self._has_code:
                hidden = (text[at] for at in range(start, end) if masked[at] == _MASK)
                sentence = _respelt(sentence, "".join(next(hidden) if char == _MASK else char for char in found))
            yield sentence, self._span(start)[0], self._span(end - 1)[1]

    def _span(self, place: int) -> tuple[int, int]:
        at = bisect_right(self._places, place) - 1
        length, start, end = self._runs[at]
        if length != end - start:
            return start, end
        start += place - self._places[at]
        return start, start + 1


def _settle_break(found: re.Match[str]) -> str:
    """Markup changes the lines' lengths, so a soft break is a space unless the text itself shows otherwise."""
    text, at = found.string, found.start()
    return HARD_BREAK if matters(text[max(0, at - 1) : at], text[at + 1 : at + _NEAR]) else " "


def _respelt(sentence: Sentence, text: str) -> Sentence:
    return replace(sentence, text=text, tokens=[text[start:end] for start, end in sentence.offsets or ()])
