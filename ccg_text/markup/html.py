"""The prose of HTML, by the standard library's parser, which alone tells where things stand."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from html import unescape
from html.parser import HTMLParser

from ccg.wordlist import word_set
from ccg_text.markup.prose import HARD_BREAK, Prose, Warn, as_superscript
from ccg_text.markup.unread import CODE, STRUCK

Attributes = Sequence[tuple[str, str | None]]

_NO_PROSE = word_set("script style template svg math textarea select datalist iframe noscript")
_PREFORMATTED, _STRUCK = ("pre", "xmp"), ("s", "strike", "del")
_READINGS = word_set("rt rp rtc")
"""Ruby annotations. Their end tags may be left out."""
_CODE = word_set("code kbd samp tt var")
BLOCKS = word_set(
    """address article aside blockquote body button caption center dd details dialog div dl dt fieldset figcaption
    figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li main menu nav ol option p pre section
    summary table tbody td tfoot th thead title tr ul"""
)
_SPECIAL = re.compile(r"(?P<space>[ \t\n\f]{2,}+|[\t\n\f])|&(?:#[0-9]{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z]\w{1,31});?")
STRIKING_STYLE = re.compile(r"text-decoration(?:-line)?\s*:[^;]*line-through", re.IGNORECASE)


class Elements:
    """Gathers blocks of prose from tags and text. It keeps no tree, so depth costs nothing."""

    def __init__(self, left_out: Counter[str], *, keep_all: bool) -> None:
        """`left_out` counts the words that are not read, by their kind."""
        self.left_out, self.keep_all = left_out, keep_all
        self._finished: list[Prose] = []
        self.prose = Prose()
        self.skipped = ""
        """The open element that holds no prose, if there is one."""
        self._depth, self._skipped_kind = 0, ""
        self._in_code = self._raised = self._in_reading = False

    def open(self, tag: str, start: int, end: int, attributes: Attributes = ()) -> None:
        if self.skipped:
            self._depth += tag == self.skipped
            if tag == "code" and self.skipped == "pre":
                self._skipped_kind = CODE
            return
        if tag in BLOCKS:
            self.end_block()
        if tag in _NO_PROSE:
            self.skip(tag, "")
        elif tag in _PREFORMATTED and not self.keep_all:
            self.skip(tag, "preformatted text")
        elif tag in _STRUCK or (tag == "span" and STRIKING_STYLE.search(dict(attributes).get("style") or "")):
            self.skip(tag, STRUCK)
        elif tag == "br":
            self.prose.add(HARD_BREAK, start, end)
        self._in_code |= tag in _CODE
        self._raised |= tag == "sup"
        self._in_reading = tag in _READINGS or (self._in_reading and tag != "rb")

    def skip(self, tag: str, kind: str) -> None:
        """Leave out all up to the end of this element. Its words are counted if they have a kind."""
        self.skipped, self._depth, self._skipped_kind = tag, 1, kind

    def close(self, tag: str) -> None:
        if self.skipped:
            self._depth -= tag == self.skipped
            self.skipped = self.skipped if self._depth else ""
        elif tag in BLOCKS:
            self.end_block()
        elif tag in _CODE:
            self._in_code = False
        elif tag == "sup":
            self._raised = False
        elif tag in _READINGS or tag == "ruby":
            self._in_reading = False

    def text(self, text: str, start: int, end: int, *, code: bool = False) -> None:
        if self.skipped and self._skipped_kind:
            self.left_out[self._skipped_kind] += len(text.split())
        if self.skipped or self._in_reading:
            return
        if text.startswith(" ") and self.prose.last in " \n":
            text, start = text[1:], min(start + 1, end)
        if self._raised:
            text = as_superscript(text)
        if code or self._in_code:
            self.prose.add_code(text, start, end)
        else:
            self.prose.add(text, start, end)

    def style_sheet(self, css: str) -> None:
        """Only the search for a page's content has a use for it."""

    def end_block(self) -> None:
        if self.prose.length:
            self._finished.append(self.prose)
            self.prose = Prose()
        self._in_code = self._raised = self._in_reading = False

    def take(self) -> list[Prose]:
        finished, self._finished = self._finished, []
        return finished


def read_html(html: str, elements: Elements, locate: Callable[[int], int], warn: Warn) -> None:
    """Give `elements` the tags and text of some HTML. `locate` turns a place in it into one in the document."""
    parser = _TagReader(html, elements, locate)
    # With no entities to decode, the parser's text is as long as ours. And it would fail on an unknown <![ section.
    plain = html.replace("&", "+").replace("<![", "<!?")
    # A browser also ends a comment in these ways.
    plain = plain.replace("<!-->", "<!  >").replace("<!--->", "<!   >").replace("--!>", " -->")
    parser.feed(plain)
    # `close` would take quadratic time over many unfinished tags.
    rest = parser.place()
    if html.startswith("<!--", rest):
        warn(locate(rest), "a comment is never closed, so all that follows it is skipped")
    elif html[rest:].strip() and not elements.skipped:
        warn(locate(rest), "a tag is never finished, so all that follows is read as text")
        parser.add_text(rest, len(html))


class _TagReader(HTMLParser):
    def __init__(self, html: str, elements: Elements, locate: Callable[[int], int]) -> None:
        super().__init__()
        self._html, self._elements, self._locate = html, elements, locate
        self._line, self._line_start = 1, 0

    def place(self) -> int:
        """Where the construct in hand starts, or else the first that is unfinished."""
        line, column = self.getpos()
        while self._line < line:
            self._line, self._line_start = self._line + 1, self._html.index("\n", self._line_start) + 1
        return self._line_start + column

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        start = self._locate(self.place())
        self._elements.open(tag, start, start + 1, attrs)

    def handle_endtag(self, tag: str) -> None:
        self._elements.close(tag)

    def handle_data(self, data: str) -> None:
        if self._elements.skipped == "style":
            self._elements.style_sheet(data)
        elif self._elements.skipped not in _NO_PROSE:
            self.add_text(start := self.place(), start + len(data))

    def add_text(self, start: int, end: int) -> None:
        for special in _SPECIAL.finditer(self._html, start, end):
            self._add(self._html[start : special.start()], start, special.start())
            self._add(" " if special["space"] else unescape(special.group()).replace("\n", " "), *special.span())
            start = special.end()
        self._add(self._html[start:end], start, end)

    def _add(self, text: str, start: int, end: int) -> None:
        if text:
            self._elements.text(text, self._locate(start), self._locate(end - 1) + 1)
