"""Text that is made from a document, and knows where each of its characters stands there."""

import re
from bisect import bisect_right
from collections.abc import Callable

Span = tuple[int, int]


class Excerpt:
    """Runs of characters that are the document's own, or that stand together for a span of it, as an entity's do."""

    def __init__(self, text: str = "", start: int = 0) -> None:
        """It begins with `text`, which stands in the document at `start`."""
        self._pieces: list[str] = []
        self._places: list[int] = []
        self._spans: list[Span] = []
        self._origins: list[Excerpt] = []
        self.length = 0
        self.add(text, start, start + len(text))

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    def add(self, text: str, start: int, end: int) -> None:
        """Append text that stands for this span of the document."""
        if text:
            self._pieces.append(text)
            self._places.append(self.length)
            self._spans.append((start, end))
            self.length += len(text)

    def trace_through(self, origin: "Excerpt") -> None:
        """Say that this text's document is itself an excerpt. Spans are then those of that one's document."""
        if origin._origins or origin._spans != [(0, origin.length)]:
            self._origins.append(origin)

    def span(self, start: int, end: int) -> Span:
        """The span of the document behind a stretch of this text."""
        if not self._pieces:
            return 0, 0
        span = self._character_span(start)[0], self._character_span(end - 1)[1]
        for origin in self._origins:
            span = origin.span(*span)
        return span

    def _character_span(self, place: int) -> Span:
        run = bisect_right(self._places, place) - 1
        start, end = self._spans[run]
        if len(self._pieces[run]) != end - start:
            return start, end
        start += place - self._places[run]
        return start, start + 1


def rewritten(text: str, pattern: re.Pattern[str], replacement: Callable[[re.Match[str]], str | Span]) -> Excerpt:
    """The text with each match replaced: by a new string, or by a span of the text, which keeps its place."""
    excerpt, copied = Excerpt(), 0
    for match in pattern.finditer(text):
        new = replacement(match)
        if new == match.span():
            continue
        excerpt.add(text[copied : match.start()], copied, match.start())
        if isinstance(new, str):
            excerpt.add(new, *match.span())
        else:
            excerpt.add(text[new[0] : new[1]], *new)
        copied = match.end()
    excerpt.add(text[copied:], copied, len(text))
    return excerpt
