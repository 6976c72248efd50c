"""Running text to sentences, each with its place in the document."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ccg.io.textfile import Line, LocatedText, lines_of
from ccg_text.segmentation.boundaries import CONTEXT, sentence_ends
from ccg_text.segmentation.line_breaks import joined, stands_alone, starts_block, unmarked_breaks
from ccg_text.segmentation.plain_boundaries import plain_sentence_ends
from ccg_text.segmentation.tokens import ENGLISH


def split_sentences(lines: Iterable[str], language: str = ENGLISH) -> Iterator[str]:
    """Yield each sentence as soon as its end is certain."""
    return (stretch.text for stretch in locate_sentences((Line(line, 0, 0) for line in lines), language=language))


def locate_sentences(lines: Iterable[Line], *, layout: bool = True, language: str = ENGLISH) -> Iterator[LocatedText]:
    """Yield each sentence as soon as its end is certain.

    A blank line ends a sentence. With `layout`, so does the end of a heading, a list item or a chat message.
    """
    paragraph = _Paragraph(layout, language)
    for line in lines:
        text = line.text.strip()
        if not text or (layout and starts_block(text)):
            yield from paragraph.finish()
        if text:
            yield from paragraph.add(line, text)
            if layout and stands_alone(text):
                yield from paragraph.finish()
    yield from paragraph.finish()


def text_sentences(text: str, language: str = ENGLISH) -> Iterator[tuple[str, int, int]]:
    """The sentences of a string, with their lines joined, each with its span."""
    if "\n" not in text and "\r" not in text and not text.startswith("\ufeff"):
        return _line_sentences(text, language)
    return ((words, start, end) for words, _, start, end in locate_sentences(lines_of(text), language=language))


def _line_sentences(line: str, language: str) -> Iterator[tuple[str, int, int]]:
    """One line needs none of a stream's bookkeeping."""
    text = " " + line.strip()
    shift = len(line) - len(line.lstrip()) - 1
    start = 0
    for end in [*(end for end, _ in _finder(language)(text, 0, 0, complete=True)), len(text)]:
        part = text[start:end].lstrip()
        if sentence := part.rstrip():
            yield sentence, shift + end - len(part), shift + end - len(part) + len(sentence)
        start = end


def _finder(language: str) -> Callable[..., Iterator[tuple[int, bool]]]:
    return sentence_ends if language == ENGLISH else plain_sentence_ends


class _Held(NamedTuple):
    """A line that is not yet used up: its text without margins, and where that starts in the paragraph."""

    text: str
    offset: int
    line: Line
    indent: int


class _Paragraph:
    """Places count from the first line, with a space for each line break. Only a window of the text is kept whole."""

    def __init__(self, layout: bool, language: str) -> None:
        self._layout, self._ends = layout, _finder(language)
        self._held: deque[_Held] = deque()
        self._window = ""
        self._window_start = self._sentence_start = self._scanned = self._column = 0

    def add(self, line: Line, text: str) -> Iterator[LocatedText]:
        indent = len(line.text) - len(line.text.lstrip())
        self._held.append(_Held(text, self._window_start + len(self._window) + 1, line, indent))
        self._window = f"{self._window} {text}"
        self._column = max(self._column, indent + len(text))
        yield from self._scan(complete=False)
        if (spare := self._scanned - self._window_start - 2 * CONTEXT) > 0:
            self._window, self._window_start = self._window[spare:], self._window_start + spare

    def finish(self) -> Iterator[LocatedText]:
        end = self._window_start + len(self._window)
        if self._held:
            yield from self._scan(complete=True)
            yield from self._take(end)
        self._window, self._column = "", 0
        self._window_start = self._sentence_start = self._scanned = end

    def _scan(self, *, complete: bool) -> Iterator[LocatedText]:
        origin = self._window_start
        ends = self._ends(self._window, self._sentence_start - origin, self._scanned - origin, complete=complete)
        self._scanned = origin + len(self._window)
        for place, certain in ends:
            if certain:
                yield from self._take(origin + place)
            else:
                self._scanned = origin + place

    def _take(self, end: int) -> Iterator[LocatedText]:
        """The text up to `end`, cut further where the layout shows more than one sentence."""
        parts, widths, indents = [], [], []
        while self._held and self._held[0].offset < end:
            text, offset, line, indent = self._held[0]
            first = max(0, self._sentence_start - offset)
            part = text[first : end - offset]
            if bare := part.strip():
                start = line.start + indent + first + len(part) - len(part.lstrip())
                parts.append(LocatedText(bare, line.number, start, start + len(bare)))
                widths.append(indent + len(text))
                indents.append(indent)
            if offset + len(text) > end:
                break
            self._held.popleft()
        self._sentence_start = end
        if len(parts) < 2:
            yield from parts
            return
        texts = [part.text for part in parts]
        breaks = unmarked_breaks(texts, widths, indents, self._column) if self._layout else []
        first = 0
        for last in [*(index for index, ends in enumerate(breaks) if ends), len(parts) - 1]:
            yield LocatedText(joined(texts[first : last + 1]), parts[first].line, parts[first].start, parts[last].end)
            first = last + 1
