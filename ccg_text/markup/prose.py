"""A block of text with its markup taken out, which still knows where it came from."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ccg.sentence import Sentence, Source
from ccg_text.markup.excerpt import Excerpt, Span
from ccg_text.segmentation.line_breaks import matters, starts_sentence
from ccg_text.segmentation.patterns import SUPERSCRIPTS
from ccg_text.segmentation.sentences import text_sentences
from ccg_text.segmentation.tokens import tokenise

Warn = Callable[[int, str], None]
"""Takes a place in the document, and a message."""

SOFT_BREAK, HARD_BREAK = "\r", "\n"
_PARTING = "\u2029"
"""Unicode's paragraph separator. No sentence runs across it."""
_SOFT_BREAK = re.compile(SOFT_BREAK)
_TYPED_BREAK = re.compile(r"\n\s*")
_NOTE_NUMBERS = re.compile(r"[\d,–-]+")
_RAISED = str.maketrans("0123456789", SUPERSCRIPTS)
_NEAR = 80
_WORD = re.compile(r"\w")
# In place of each character of inline code, the splitter and the tokeniser see a capital that is nobody's initial.
_MASK = "Ж"


class Prose(Excerpt):
    """A paragraph, heading, list item or cell. Inline code stays in its sentence, as one token."""

    def __init__(self, text: str = "", *, typed_breaks: bool = False) -> None:
        """With `typed_breaks`, a line's width says nothing about its end, as in a cell, and only the words do."""
        super().__init__(text)
        self._typed_breaks = typed_breaks
        self._code: list[Span] = []

    @property
    def last(self) -> str:
        """The last character so far, or a line break at the start."""
        return self._pieces[-1][-1] if self._pieces else HARD_BREAK

    def add_code(self, text: str, start: int, end: int) -> None:
        first = self.length + len(text) - len(text.lstrip())
        self._code.append((first, first + len(text.strip())))
        self.add(text, start, end)

    def sentences(
        self, ids: Iterator[str], source_of: Callable[[int, int], Source], language: str
    ) -> Iterator[Sentence]:
        """`source_of` takes a span of the document. A block of code alone has no sentence."""
        text = masked = self.text
        if self._code:
            masked = self._masked(text)
            if not _WORD.search(masked.replace(_MASK, "")):
                return
        if self._typed_breaks and HARD_BREAK in masked:
            masked = _TYPED_BREAK.sub(_settle_typed_break, masked)
        if SOFT_BREAK in masked:
            masked = _SOFT_BREAK.sub(_settle_break, masked)
        for words, start, end in _split(masked, language):
            sentence = tokenise(words, next(ids), source_of(*self.span(start, end)), language=language)
            if self._code and _MASK in words:
                sentence = _unmasked(sentence, words, masked[start:end], text[start:end])
            yield sentence

    def _masked(self, text: str) -> str:
        pieces: list[str] = []
        copied = 0
        for start, end in self._code:
            pieces += text[copied:start], _MASK * (end - start)
            copied = end
        return "".join(pieces) + text[copied:]


def as_superscript(raised: str) -> str:
    """Raised numbers, such as those of notes, in the characters that show it. Other raised text stays as it is."""
    return raised.translate(_RAISED) if _NOTE_NUMBERS.fullmatch(raised) else raised


def _split(text: str, language: str) -> Iterator[tuple[str, int, int]]:
    start = 0
    for part in text.split(_PARTING):
        for words, first, last in text_sentences(part, language):
            yield words, start + first, start + last
        start += len(part) + 1


def _settle_break(line_break: re.Match[str]) -> str:
    """Markup changes the lines' lengths, so a soft break is a space unless the text itself shows otherwise."""
    text, place = line_break.string, line_break.start()
    return HARD_BREAK if matters(text[max(0, place - 1) : place], text[place + 1 : place + _NEAR]) else " "


def _settle_typed_break(line_break: re.Match[str]) -> str:
    text, (start, end) = line_break.string, line_break.span()
    above, below = text[max(0, start - _NEAR) : start].rstrip(), text[end : end + _NEAR]
    ends = line_break.group().count(HARD_BREAK) > 1 or starts_sentence(above, below)
    return (_PARTING if ends else " ").ljust(end - start)


def _unmasked(sentence: Sentence, words: str, masked: str, original: str) -> Sentence:
    """`words` are the `masked` stretch with its lines joined, so they hold the same masks in the same order."""
    hidden = (original[mask.start()] for mask in re.finditer(_MASK, masked))
    text = re.sub(_MASK, lambda _: next(hidden), words)
    return replace(sentence, text=text, tokens=[text[start:end] for start, end in sentence.offsets or ()])
