"""Lines gathered into paragraphs, which may run on over a column, a page, a footnote or a caption."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from ccg_text.documents.pdf.glyphs import Fragment
from ccg_text.segmentation.apparatus import BULLETS
from ccg_text.segmentation.boundaries import OPENERS
from ccg_text.segmentation.line_breaks import leads_on
from ccg_text.segmentation.patterns import SUPERSCRIPTS

_FINISHED = re.compile(rf"[.?!:…][\"'”’)\]{SUPERSCRIPTS},]*(?:\[[\d, –-]+\])?$")
_BULLET = re.compile(rf"[{BULLETS}◆◦·∗*]\s|[{BULLETS}]")
_ITEM = re.compile(r"(?:[-–—o]|\(?(?:\d{1,3}|[a-z]|[ivx]{1,4})[.)]|\[\d{1,3}\])\s")
_CAPTION = re.compile(
    r"(?:Fig(?:ure|\.)|Table|Listing|Algorithm|Box|Photo|Source)\s?[\dIVX.]*[:.—–|\s]\s*[A-Z(]", re.IGNORECASE
)
_NOTE_MARK = re.compile(rf"[{SUPERSCRIPTS}]{{1,3}}|[*∗†‡]{{1,2}}|\d{{1,3}}(?=[A-Z][a-z]|[AI] )")
_WORD_AFTER_INITIAL = re.compile(r"(?:I (?:was|am|have|had)|A (?:new|few|year|man|woman))\b")
"""A large initial is mostly the start of a word, but A and I may be words themselves."""
_CELL_GAP, _OTHER_SIZE, _WIDER_LEADING = 3.0, 0.08, 1.25
_MOST_ASIDES = 200
_RAGGED = 0.3
"""The share of its width that a full line may leave empty."""


class PdfLine(NamedTuple):
    text: str
    page: int
    number: int
    """Within its page, in reading order."""
    first: Fragment
    size: float
    is_bold: bool
    is_fixed_width: bool
    room: float
    """The share of its column's width that it leaves empty at the right."""
    width: float


Paragraph = list[PdfLine]


def column_paragraphs(rows: list[list[Fragment]], page: int, first_number: int) -> list[Paragraph]:
    cells = [cell for row in _with_dropped_capitals(rows) for cell in _cells(row)]
    left = min(cell[0].left for cell in cells)
    lines = []
    for position, cell in enumerate(cells):
        # A quotation, or text beside a picture, is narrower than its column.
        right = max(near[-1].right for near in cells[max(0, position - 3) : position + 4])
        longest = max(cell, key=lambda part: len(part.text))
        text, width = " ".join(part.text for part in cell), cell[-1].right - cell[0].left
        looks = all(part.is_bold for part in cell), all(part.is_fixed_width for part in cell)
        room = (right - cell[-1].right) / max(right - left, 1)
        lines.append(PdfLine(text, page, first_number + position, cell[0], longest.size, *looks, room, width))
    steps = [_step(*pair) for pair in pairwise(lines) if _step(*pair) > 0.8 and not _FINISHED.search(pair[0].text)]
    leading = min(median_low(steps), 2.4) if len(steps) > 2 else 1.5
    paragraphs = [lines[:1]]
    for above, below in pairwise(lines):
        if _starts_paragraph(paragraphs[-1], below, _step(above, below) / leading):
            paragraphs.append([])
        paragraphs[-1].append(below)
    return paragraphs


def _with_dropped_capitals(rows: list[list[Fragment]]) -> list[list[Fragment]]:
    """A large initial stands on the baseline of a later line than the word that it begins."""
    rows = [list(row) for row in rows]
    for position, row in enumerate(rows):
        capital = row[0]
        if len(capital.text) == 1 and capital.text.isupper():
            top = capital.baseline - 0.8 * capital.size
            beside = (other for other in rows[max(0, position - 4) : position] if other and other[0].baseline > top)
            first = next(beside, None)
            if first and capital.size > 1.8 * first[0].size and first[0].left > capital.left:
                space = " " if _WORD_AFTER_INITIAL.match(f"{capital.text} {first[0].text}") else ""
                first[0] = first[0]._replace(text=capital.text + space + first[0].text)
                del row[0]
    return list(filter(None, rows))


def _cells(row: list[Fragment]) -> Iterator[list[Fragment]]:
    """A justified line has gaps that are all alike. A far wider one parts two cells, or two fields of a form."""
    gaps = [(after.left - before.right) / after.size for before, after in pairwise(row)]
    is_justified = len(gaps) > 1 and max(gaps) < 1.3 * min(gaps) and all(" " not in part.text for part in row)
    first = 0
    for position, gap in enumerate(gaps, 1):
        if gap > _CELL_GAP and not is_justified:
            yield row[first:position]
            first = position
    yield row[first:]


def _step(above: PdfLine, below: PdfLine) -> float:
    """From one baseline to the next, in ems."""
    return (below.first.baseline - above.first.baseline) / below.size


def _same_size(above: PdfLine, below: PdfLine) -> bool:
    return abs(above.size - below.size) <= _OTHER_SIZE * above.size


def _starts_lower(line: PdfLine) -> bool:
    return line.text.lstrip("(“\"‘'")[:1].islower() and not _ITEM.match(line.text)


def _starts_paragraph(paragraph: Paragraph, below: PdfLine, spacing: float) -> bool:
    """`spacing` is the distance from the line above, as a multiple of the column's usual one."""
    above = paragraph[-1]
    if not _same_size(above, below) or _BULLET.match(below.text) or spacing < 0.4 or spacing > 2.5:
        return True
    if below.first.left + below.width < above.first.left - 2 * above.size and not _starts_lower(below):
        return True
    if _NOTE_MARK.match(below.text) and _FINISHED.search(above.text):
        return True
    if leads_on(above.text) and (spacing <= _WIDER_LEADING or _starts_lower(below)):
        return False
    if above.is_fixed_width != below.is_fixed_width:
        ends_listing = above.is_fixed_width and paragraph[0].is_fixed_width and not _starts_lower(below)
        if ends_listing or spacing > _WIDER_LEADING or above.room > 0.2:
            return True
    if spacing > _WIDER_LEADING:
        return bool(_FINISHED.search(above.text)) or not _starts_lower(below) or above.room > 0.3 or above.is_bold
    if _starts_lower(below):
        return False
    word = below.text.split()[0]
    word_width = below.width * (len(word) + 2) / len(below.text)
    is_short = above.room * (above.width / max(1 - above.room, 0.01)) > word_width + above.size
    if _ITEM.match(below.text) and (is_short or _FINISHED.search(above.text) or _ITEM.match(paragraph[0].text)):
        return True
    if above.is_bold != below.is_bold and (is_short or not above.is_bold):
        return above.is_bold or is_short or bool(_FINISHED.search(above.text))
    # A short line that stops before a name may only have been wrapped by hand.
    return is_short and (word in OPENERS or above.room > 0.4) and not (above.text.endswith(".") and word not in OPENERS)


def with_notes_joined(paragraphs: Iterable[Paragraph], body_size: float) -> list[Paragraph]:
    """A long footnote goes on at the foot of the next column or page."""
    whole: list[Paragraph] = []
    note: Paragraph = []
    for paragraph in paragraphs:
        first = paragraph[0]
        if (
            note
            and _is_open(note)
            and first.page - note[-1].page <= 1
            and _starts_lower(first)
            and _continues(note, paragraph)
        ):
            note += paragraph
            continue
        whole.append(paragraph)
        if first.size < (1 - _OTHER_SIZE) * body_size and _NOTE_MARK.match(first.text):
            note = paragraph
    return whole


def flowed(columns: Iterable[list[Paragraph]], body_size: float) -> Iterator[Paragraph]:
    """Paragraphs with their continuations joined on. What interrupts a paragraph comes after it."""
    unfinished: Paragraph = []
    asides: list[Paragraph] = []
    for column in columns:
        for position, paragraph in enumerate(column):
            is_interrupted = bool(asides) or position == 0
            may_wait = unfinished and unfinished[-1].size < (1 + _OTHER_SIZE) * body_size and len(asides) < _MOST_ASIDES
            if unfinished and is_interrupted and _continues(unfinished, paragraph):
                unfinished += paragraph
            elif may_wait and _interrupts(unfinished, paragraph, bool(asides)):
                asides.append(paragraph)
            else:
                yield from filter(None, [unfinished, *asides])
                unfinished, asides = paragraph, []
    yield from filter(None, [unfinished, *asides])


def _is_open(paragraph: Paragraph) -> bool:
    """Whether a paragraph's last sentence lacks its end."""
    return not _FINISHED.search(paragraph[-1].text)


def _continues(paragraph: Paragraph, following: Paragraph) -> bool:
    above, below = paragraph[-1], following[0]
    if not _same_size(above, below) or _BULLET.match(below.text) or _CAPTION.match(below.text):
        return False
    if (above.is_bold, above.is_fixed_width) != (below.is_bold, below.is_fixed_width):
        return False
    # The next column of a table holds other cells, and the next column of text holds lines as wide as this one.
    is_running_text = len(above.text.split()) > 3 or len(paragraph) > 2 or above.page != below.page
    if _starts_lower(below) or leads_on(above.text):
        is_label = len(following) == 1 and len(below.text.split()) < 3 and _is_open(following)
        return is_running_text and not is_label and (_is_open(paragraph) or above.room < 0.1)
    is_full = above.room < _RAGGED and (len(paragraph) > 1 or len(above.text) > 30)
    is_heading = len(following) == 1 and _is_open(following)
    opens = below.text.split()[0] in OPENERS - {"I"}
    return is_running_text and is_full and not is_heading and not opens and not _ITEM.match(below.text)


def _interrupts(paragraph: Paragraph, other: Paragraph, after_aside: bool) -> bool:
    """Whether `other` is a footnote, a caption or a piece of a figure, in the middle of a sentence."""
    last, first = paragraph[-1], other[0]
    if not _is_open(paragraph) or last.is_bold or (last.room > _RAGGED and not leads_on(last.text)):
        return False
    if len(paragraph) == 1 and len(last.text) < 30:
        return False
    is_smaller = first.size < last.size and not _same_size(last, first)
    is_label = len(other) == 1 and len(first.text) < 30 and _same_size(last, first) and _is_open(other)
    is_note = bool(_CAPTION.match(first.text) or _NOTE_MARK.match(first.text))
    return (
        is_smaller
        or is_note
        or (is_label and (after_aside or not first.is_bold))
        or first.is_fixed_width > last.is_fixed_width
    )
