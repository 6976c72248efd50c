"""A PDF file's prose. A sentence's line counts within its page, and its span within all the text that is read."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

from ccg.errors import InputError
from ccg.io.notices import log
from ccg.io.textfile import source_name
from ccg.sentence import Source
from ccg_text.documents.pdf.glyphs import Fragment, PdfPage
from ccg_text.documents.pdf.layout import columns_of
from ccg_text.documents.pdf.margins import without_margins
from ccg_text.documents.pdf.pages import read_pages
from ccg_text.documents.pdf.paragraphs import Paragraph, column_paragraphs, flowed, with_notes_joined
from ccg_text.documents.reading import Passage, Reading, seekable_file, word_count
from ccg_text.markup.prose import Prose
from ccg_text.markup.unread import TURNED
from ccg_text.segmentation.apparatus import BULLETS
from ccg_text.segmentation.line_breaks import joined
from ccg_text.segmentation.patterns import SUPERSCRIPTS

_WORD = re.compile(r"[^\W\d]+(?:-[^\W\d]+)*")
_BROKEN_END = re.compile(r"(?<![^\W\d])([^\W\d]{1,40})[-‐]$")
_FIRST_PART = re.compile(r"[^\W\d]+")
_UNREADABLE = re.compile("[\0-\x1f\ue000-\uf8ff\ufffd]")
_INVISIBLE = re.compile("[\0-\x1f\u00ad\ue000-\uf8ff]")
_LEADER = re.compile(r"(?:\. ?){5}[. ]*+(?:\d{1,4}|[ivx]{1,5})$")
_LEADING_MARK = re.compile(rf"(?:[{BULLETS}◆·∗*†‡]|[{SUPERSCRIPTS}]{{1,3}}|\d{{1,3}}(?=[A-Z][a-z]|[AI] ))\s*")
_OCR = "an OCR program such as OCRmyPDF can add one"
_PAGES_NAMED = 10
_ENOUGH_LINES, _LINES_A_BREAK = 200, 30
"""A text of this length with breaks as rare as this was set without hyphenation, so its hyphens are the words' own."""
_ENDING = re.compile(r"[^aeiou]{0,2}(?:ing|ed|ers?|ly|ments?|ions?|ness|ity|ities|able|al|ances?|ences?|ous|ive|ures?)")


def read_pdf(path: Path, reading: Reading) -> Iterator[Passage]:
    name = source_name(path)
    with seekable_file(path) as file:
        pages = read_pages(file, name)
    fragments = [fragment for page in pages for fragment in page.fragments]
    sizes: Counter[float] = Counter()
    for fragment in fragments:
        sizes[fragment.size] += len(fragment.text)
    body_size = max(sizes, key=sizes.__getitem__, default=0.0)
    bodies = list(without_margins(pages, body_size))
    _check_text(pages, bodies, name)
    columns = _columns([page.fragments for page in pages] if reading.whole_page else bodies)
    paragraphs = with_notes_joined(flowed(columns, body_size), body_size)
    if not reading.whole_page:
        paragraphs = [lines for lines in paragraphs if not any(_LEADER.search(line.text[-300:]) for line in lines)]
        kept_words = sum(word_count(line.text) for paragraph in paragraphs for line in paragraph)
        words = sum(word_count(fragment.text) for fragment in fragments)
        reading.left_out["running heads, page numbers or lists of contents"] += max(0, words - kept_words)
    reading.left_out[TURNED] += sum(page.turned_words for page in pages)
    yield from _passages(paragraphs, name)
    if damaged := [page.number for page in pages if page.is_damaged]:
        raise InputError(f"{name}: pages are damaged ({_listed(damaged)})")


def _check_text(pages: Sequence[PdfPage], bodies: Sequence[list[Fragment]], name: str) -> None:
    text = "".join(fragment.text for page in pages for fragment in page.fragments)
    if not text:
        raise InputError(f"{name}: has no text layer, only pictures or blank pages; {_OCR}")
    if 4 * len(_UNREADABLE.findall(text)) > len(text):
        raise InputError(f"{name}: has no usable text layer, since its fonts do not name their characters; {_OCR}")
    pictured = [page.number for page, body in zip(pages, bodies, strict=True) if page.has_picture and not body]
    if pictured:
        log.warning(f"{name}: pages have a picture and no text layer ({_listed(pictured)}); {_OCR}")


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _PAGES_NAMED} more" if numbers[_PAGES_NAMED:] else ""
    return ", ".join(map(str, numbers[:_PAGES_NAMED])) + more


def _columns(pages: Iterable[list[Fragment]]) -> Iterator[list[Paragraph]]:
    for page, fragments in enumerate(pages, 1):
        lines = 0
        for rows in columns_of(fragments):
            # A column of bare numbers counts the lines of a manuscript, or belongs to a table.
            if any(not part.text.isdecimal() for row in rows for part in row):
                paragraphs = column_paragraphs(rows, page, lines + 1)
                lines += sum(map(len, paragraphs))
                yield paragraphs


class _Hyphens:
    """Tells a printer's hyphen from a word's own by how the document spells the word elsewhere."""

    def __init__(self, paragraphs: list[Paragraph]) -> None:
        self._words: set[str] = set()
        breaks = []
        for paragraph in paragraphs:
            is_broken = False
            for line, following in zip(paragraph, [*paragraph[1:], None], strict=True):
                words = _WORD.findall(line.text.lower())[is_broken:]
                parts = following and _parts(line.text, following.text)
                if is_broken := bool(parts):
                    breaks.append(parts)
                self._words.update(words[:-1] if is_broken else words)
        self._is_hyphenated = any(parts and "".join(parts) in self._words for parts in breaks)
        lines = sum(map(len, paragraphs))
        self._is_unhyphenated = not self._is_hyphenated and lines > max(_ENOUGH_LINES, _LINES_A_BREAK * len(breaks))

    def line_end(self, above: str, below: str) -> str:
        """The line above as it runs on into the one below: with a space, its own hyphen, or neither."""
        if parts := _parts(above, below):
            if "-".join(parts) in self._words:
                return above
            if "".join(parts) in self._words:
                return above[:-1]
            is_pair = all(len(part) > (4 if self._is_hyphenated else 2) and part in self._words for part in parts)
            is_pair = is_pair or (self._is_unhyphenated and not _ENDING.fullmatch(parts[1]))
            is_in_phrase = "-" in above.rpartition(" ")[2][:-1] and self._words.issuperset(parts)
            if (is_pair or is_in_phrase) and parts[1] not in ("and", "or", "to"):
                return above
        if above.endswith(("—", "/")) and not above[-2:-1].isspace():
            return above
        return joined([above, below])[: -len(below)]


def _parts(above: str, below: str) -> tuple[str, str] | None:
    first, second = _BROKEN_END.search(above[-50:]), _FIRST_PART.match(below)
    return (first[1].lower(), second.group().lower()) if first and second else None


def _passages(paragraphs: list[Paragraph], name: str) -> Iterator[Passage]:
    hyphens, length = _Hyphens(paragraphs), 0
    for paragraph in paragraphs:
        texts = [line.text for line in paragraph]
        prose, starts = Prose(), []
        for position, text in enumerate([*(hyphens.line_end(*pair) for pair in pairwise(texts)), texts[-1]]):
            mark = None if position else _LEADING_MARK.match(text)
            text = _INVISIBLE.sub("", text[mark.end() if mark else 0 :])
            starts.append(length)
            prose.add(text, length, length := length + len(text))
        length += 1
        yield Passage(prose, partial(_source, name, paragraph, starts))


def _source(name: str, paragraph: Paragraph, starts: list[int], start: int, end: int) -> Source:
    line = paragraph[bisect_right(starts, start) - 1]
    return Source(name, line.number, start, end, page=line.page)
