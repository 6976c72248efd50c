"""The order in which a page is read: column by column, whatever the order in which the file draws it."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from ccg_text.documents.pdf.glyphs import Fragment

_BASELINE, _LEFT = attrgetter("baseline"), attrgetter("left")
_SAME_ROW, _GUTTER, _WIDE_GUTTER, _WIDE_GAP = 0.4, 0.7, 2.5, 2.0
"""In ems. A gutter that is not wide counts only if the lines after it start together."""
_EDGES_TRIED, _MOST_CUTS = 12, 200
_MOST_ROWS_OUTSIDE = 4


def rows_of(fragments: list[Fragment]) -> list[list[Fragment]]:
    """From the top down, each from left to right."""
    rows: list[list[Fragment]] = []
    for fragment in sorted(fragments, key=_BASELINE):
        if rows and fragment.baseline - rows[-1][0].baseline < _SAME_ROW * max(fragment.size, rows[-1][0].size):
            rows[-1].append(fragment)
        else:
            rows.append([fragment])
    return [sorted(row, key=_LEFT) for row in rows]


def columns_of(fragments: list[Fragment]) -> Iterator[list[list[Fragment]]]:
    """The page's regions in reading order, each as its rows.

    As in the XY-cut algorithm, a region is cut at a gutter: into what is above it, left and right of it, and below it.
    """
    pending, cuts = [fragments], 0
    while pending:
        rows = rows_of(pending.pop())
        if cuts < _MOST_CUTS and (parts := _cut(rows)):
            pending += reversed(parts)
            cuts += 1
        elif rows:
            yield rows


def _cut(rows: list[list[Fragment]]) -> list[list[Fragment]]:
    """The four parts around the gutter that has the most text on its emptier side, if there is a gutter."""
    starts = Counter(round(fragment.left) for row in rows for fragment in row)
    margin = min(starts, default=0)
    best, best_score = (0, 0, 0.0), 0
    for start in [start for start, _ in starts.most_common() if start > margin + 5][:_EDGES_TRIED]:
        edge = start - 1.0
        for first, last in _uncrossed_stretches(rows, edge):
            if (score := _score(rows[first:last], edge)) > best_score:
                best, best_score = (first, last, edge), score
    if not best_score:
        return []
    first, last, edge = best
    first, last = _trimmed(rows, first, last, edge)
    above, beside, below = (
        [part for row in some for part in row] for some in (rows[:first], rows[first:last], rows[last:])
    )
    return [above, [part for part in beside if part.left < edge], [part for part in beside if part.left >= edge], below]


def _uncrossed_stretches(rows: list[list[Fragment]], edge: float) -> Iterator[tuple[int, int]]:
    crossing = [
        position
        for position, row in enumerate(rows)
        if any(part.left < edge and part.right > edge + 1 - _GUTTER * part.size for part in row)
    ]
    return ((above + 1, below) for above, below in pairwise([-1, *crossing, len(rows)]) if below - above > 2)


def _score(rows: list[list[Fragment]], edge: float) -> int:
    left = [part for row in rows for part in row if part.left < edge]
    right = [part for row in rows for part in row if part.left >= edge]
    if not left or not right:
        return 0
    em = right[0].size
    if right[0].baseline > left[-1].baseline + em or left[0].baseline > right[-1].baseline + em:
        return 0
    starts = [next(part.left for part in row if part.left >= edge) for row in rows if row[-1].left >= edge]
    aligned = sum(start < edge + 2 for start in starts)
    is_wide = min(starts) - max(part.right for part in left) > _WIDE_GUTTER * em
    is_even = (is_wide and (aligned > 1 or len(rows) > 2)) or (aligned > 2 and 2 * aligned > len(starts))
    # The last column of an article may be a line or two, beside a full one.
    is_last_column = len(rows) >= 8 and rows[0][-1].left >= edge
    if not (is_even or is_last_column):
        return 0
    return min(sum(len(part.text) for part in side) for side in (left, right))


def _trimmed(rows: list[list[Fragment]], first: int, last: int, edge: float) -> tuple[int, int]:
    """A few rows beyond a gap across both columns, such as the authors' names, belong to neither."""

    def is_gap(position: int) -> bool:
        above, below = rows[position - 1][0], rows[position][0]
        return below.baseline - above.baseline > _WIDE_GAP * min(above.size, below.size)

    def has_both_sides(some: list[list[Fragment]]) -> bool:
        return any(row[0].left < edge for row in some) and any(row[-1].left >= edge for row in some)

    def starts_columns(position: int) -> bool:
        """Whether what is above is no line of running text."""
        longest = max(len(part.text) for row in rows[position:last] for part in row)
        is_short = all(len(part.text) < 0.7 * longest for row in rows[first:position] for part in row)
        on_right = any(row[-1].left > edge + 3 * row[-1].size for row in rows[first:position])
        return is_short and on_right and has_both_sides(rows[position:last])

    heads = range(first + 1, min(first + _MOST_ROWS_OUTSIDE + 1, last - 1))
    first = max((position for position in heads if is_gap(position) and starts_columns(position)), default=first)
    if last < len(rows):
        # A heading above text of full width is too short to cross the gutter.
        feet = range(max(first + 2, last - 2), last)
        only_left = (position for position in feet if all(row[-1].left < edge for row in rows[position:last]))
        last = next((position for position in only_left if is_gap(position)), last)
    return first, last
