"""Running heads, running feet and page numbers: rows at a page's edge, set apart, that recur or count the pages."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from ccg_text.documents.pdf.glyphs import Fragment, PdfPage
from ccg_text.documents.pdf.layout import rows_of

_NUMBER = re.compile(r"\d+")
_PAGE_NUMBER = re.compile(
    r"[-–—|\[( ]*(?:(?:page|pg?\.) ?)?(?:\d{1,4}|(?=[ivx])x{0,3}(?:ix|iv|v?i{0,3}))(?: ?(?:of|/) ?\d{1,4})?[-–—|\]) ]*"
    r"|.{0,100}\bpage \d{1,4}(?: of \d{1,4})?|page \d{1,4}(?: of \d{1,4})? ?[-–—|·•].*|\d{1,4} ?\| ?p ?a ?g ?e",
    re.IGNORECASE,
)
_STOPS = (".", "?", "!", "”", '"')
_ZONE, _EDGE = 0.2, 0.075
"""Shares of the page's height: where such rows may stand, and where the body hardly ever does."""
_MOST_ROWS = 4
_APART = 1.6
"""In ems, from one baseline to the next."""
_NEARBY_PAGES = 2


class _Row(NamedTuple):
    page: int
    fragments: list[Fragment]
    text: str
    height: int
    """Its distance from the nearer edge, in steps of a few points. It is negative at the bottom."""
    at_edge: bool
    is_apart: bool
    """Whether a wide gap follows it on the side of the body."""


def without_margins(pages: Sequence[PdfPage], body_size: float) -> Iterator[list[Fragment]]:
    """The other fragments of each page."""
    pages = list(map(_without_line_numbers, pages))
    edges = [[_outer_rows(page, from_top=from_top) for from_top in (True, False)] for page in pages]
    rows = [row for page in edges for edge in page for row in edge]
    recurring: dict[tuple[bool, str], set[int]] = defaultdict(set)
    for row in rows:
        for key in _keys(row):
            recurring[row.height > 0, key].add(row.page)

    def is_on_most_pages(row: _Row) -> bool:
        return len(recurring[row.height > 0, row.text]) > max(1, len(pages) / 2)

    def is_running(row: _Row) -> bool:
        size = max(fragment.size for fragment in row.fragments)
        if all(fragment.is_artifact for fragment in row.fragments) or _PAGE_NUMBER.fullmatch(row.text):
            return True
        others = [recurring[row.height > 0, key] for key in _keys(row)]
        if size > 1.15 * body_size:
            # A heading is large too, and "Chapter 2" is much like "Chapter 3".
            return is_on_most_pages(row)
        is_sentence = row.text.endswith(_STOPS)
        if is_sentence and not row.at_edge:
            return is_on_most_pages(row)
        nearby = range(row.page - _NEARBY_PAGES, row.page + _NEARBY_PAGES + 1)
        if any(sum(page in on_pages for page in nearby) > 1 for on_pages in others):
            return True
        has_number = any(_PAGE_NUMBER.fullmatch(fragment.text) for fragment in row.fragments)
        return row.at_edge and row.is_apart and (has_number or (size < body_size and not is_sentence))

    running = Counter(row.height for row in rows if row.is_apart and is_running(row))
    usual_heights = {height for height, count in running.items() if count > max(1, len(pages) / 2)}

    def margin_of(edge: list[_Row]) -> list[_Row]:
        last = 0
        for count, row in enumerate(edge, 1):
            is_usual = row.is_apart and row.height in usual_heights and not row.text.endswith(_STOPS)
            if not (is_running(row) or (is_usual and row.fragments[0].size <= body_size)):
                return edge[:last]
            is_title = is_on_most_pages(row) and not row.text.endswith(_STOPS)
            if row.is_apart or is_title or _is_plainly_marginal(row, body_size):
                last = count
        # So many rows recur only if the pages themselves are alike, as forms and circulars are.
        return (
            edge[:last]
            if len(edge) < _MOST_ROWS
            else list(takewhile(lambda row: _is_plainly_marginal(row, body_size), edge))
        )

    for page, page_edges in zip(pages, edges, strict=True):
        margin = [row for edge in page_edges for row in margin_of(edge)]
        if {fragment for row in margin for fragment in row.fragments} == set(page.fragments):
            margin = [row for row in margin if _is_plainly_marginal(row, body_size) or not row.text.endswith(_STOPS)]
        dropped = {fragment for row in margin for fragment in row.fragments}
        yield [fragment for fragment in page.fragments if fragment not in dropped]


def _without_line_numbers(page: PdfPage) -> PdfPage:
    """Pleadings and manuscripts count their lines, in a column to the left of all the text."""
    margin = min((part.left for part in page.fragments if not part.text.isdecimal()), default=0)
    rest = [part for part in page.fragments if not (part.text.isdecimal() and part.right < margin)]
    return page._replace(fragments=rest) if len(page.fragments) - len(rest) > _MOST_ROWS else page


def _is_plainly_marginal(row: _Row, body_size: float) -> bool:
    return bool(_PAGE_NUMBER.fullmatch(row.text)) or (row.at_edge and row.fragments[0].size < body_size)


def _outer_rows(page: PdfPage, *, from_top: bool) -> list[_Row]:
    """From the edge inwards."""
    rows = rows_of(page.fragments)[:: 1 if from_top else -1]
    outer = []
    for position, row in enumerate(rows[:_MOST_ROWS]):
        first, text = row[0], " ".join(fragment.text for fragment in row)
        distance = first.baseline if from_top else page.height - first.baseline
        if distance > _ZONE * page.height and (position or from_top or not _PAGE_NUMBER.fullmatch(text)):
            break
        gaps = [abs(later[0].baseline - first.baseline) for later in rows[position + 1 : position + 2]]
        is_apart = all(gap > _APART * first.size for gap in gaps)
        height = max(1, round(distance / 3)) * (1 if from_top else -1)
        outer.append(_Row(page.number, row, text, height, distance < _EDGE * page.height, is_apart))
    return outer


def _keys(row: _Row) -> set[str]:
    """What a row may share with its like on other pages: its words, or how far its number is from the page's."""
    keys = {row.text, f"{row.height} {_NUMBER.sub('#', row.text)}"}
    words = row.text.split()
    numbers = [int(word) for word in (words[0], words[-1]) if word.isdecimal() and len(word) < 6]
    return keys | {f"{row.height} +{number - row.page}" for number in numbers if row.is_apart}
