"""What all charts share: items grouped by category in cells, the work budget, and the best cover by fragments."""

import math
from typing import NamedTuple

import numpy as np

from features.forest import MAX_TOKENS, NONE, Forest
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, helper, inlined, int64, record_type
from features.predarg.unification import Rules, add_node

ITEM = record_type(
    score=np.float64,  # the inside log-probability
    state=np.int32,
    category=np.int32,
    lexcat=np.int32,
    # The best derivation's last step. A leaf has the rule NONE, its template on the left and its position on the right.
    rule=np.int32,
    left=np.int32,
    right=np.int32,
    node=np.int32,  # that derivation in the forest, once it is built
    start=np.int16,
    end=np.int16,
    extra=np.int32,  # for the search that owns the chart
)
GROUP = record_type(bit=np.int64, partners=np.int64, score=np.float64, category=np.int32, first=np.int32, end=np.int32)
CELL = record_type(
    bits=np.int64,  # those of its categories; 0 if it is empty
    merit=np.float64,  # the best item's inside probability times its prior, as a logarithm
    cover=np.float64,  # the best sum of merits of items that cover the span together
    best=np.int32,
    first_group=np.int32,
    end_group=np.int32,
)
PROGRESS = record_type(
    length=np.int64,
    items=np.int64,
    groups=np.int64,
    work=np.int64,  # splits, pairs of categories and edges considered
    row_work=np.int64,  # `work` when the current width of spans began
    log_beam=np.float64,
    narrowed=np.bool_,
)
SEARCH = record_type(
    log_beam=np.float64,
    budget=np.int64,
    candidates=np.int64,
    cell_limit=np.int64,
    cover_pruning=np.bool_,
    distinct=np.bool_,
    last_pass=np.bool_,
)
MAX_ITEMS = 1 << 20
FRAGMENT_PENALTY = 4.0
_UNWATCHED_SHARE = 0.4
_NARROWING = 0.75
_WIDEST_NARROWED_BEAM = math.log(1e-6)


@by_reference
class Chart(NamedTuple):
    """Cell (start, end) is stored twice, the second time at (end, start), so both children of a span lie in rows."""

    items: Records
    groups: Records
    cells: Records
    progress: Records
    cover: Array
    cover_scores: Array


def new_chart(items: int = MAX_ITEMS) -> Chart:
    return Chart(
        np.empty(items, ITEM),
        np.empty(items, GROUP),
        np.empty((MAX_TOKENS + 1) ** 2, CELL),
        np.zeros(1, PROGRESS),
        np.empty(MAX_TOKENS + 1, np.int64),
        np.empty(MAX_TOKENS + 1, np.float64),
    )


@inlined
def start_sentence(chart: Chart, length: int, log_beam: float) -> None:
    progress = chart.progress[0]
    progress.length, progress.log_beam, progress.narrowed = length, log_beam, False
    progress.items = progress.groups = progress.work = progress.row_work = 0
    for cell in range((length + 1) ** 2):
        chart.cells[cell].bits, chart.cells[cell].cover = 0, -math.inf


@inlined
def cell_at(chart: Chart, start: int, end: int) -> Records:
    return chart.cells[start * (chart.progress[0].length + 1) + end]


@inlined
def open_cell(chart: Chart, start: int, end: int, cover_pruning: bool) -> float:
    """The merit that the cell's beam is measured from, until an item beats it.

    A span whose parts explain its words far better than any one item does is no constituent, and so stays empty.
    """
    cells, side, cover = chart.cells, chart.progress[0].length + 1, -math.inf
    for split in range(start + 1, end):
        cover = max(cover, cells[start * side + split].cover + cells[end * side + split].cover)
    cells[start * side + end].cover = cells[end * side + start].cover = cover
    return cover if cover_pruning else -math.inf


@inlined
def close_cell(
    chart: Chart, categories: Records, start: int, end: int, first_item: int, best: int, merit: float
) -> None:
    """Make a cell of the items from `first_item` on, which are ordered by category."""
    progress, cell = chart.progress[0], cell_at(chart, start, end)
    cell.first_group, cell.best, cell.merit, cell.cover = progress.groups, best, merit, max(cell.cover, merit)
    for item in range(first_item, progress.items):
        category = chart.items[item].category
        if item == first_item or category != chart.items[item - 1].category:
            group = chart.groups[progress.groups]
            group.category, group.first, group.score = category, item, -math.inf
            group.bit, group.partners = categories[category].bit, categories[category].partners
            cell.bits |= group.bit
            progress.groups += 1
        group = chart.groups[progress.groups - 1]
        group.end, group.score = item + 1, max(group.score, chart.items[item].score)
    cell.end_group = progress.groups
    chart.cells[end * (progress.length + 1) + start] = cell


@inlined
def items_of(chart: Chart, cell: Records) -> tuple[int, int]:
    if not cell.bits:
        return 0, 0
    return int(chart.groups[cell.first_group].first), int(chart.groups[cell.end_group - 1].end)


@inlined
def keep_to_budget(chart: Chart, width: int, budget: int) -> None:
    """After the spans of one width, narrow the beam if the wider ones would overrun the budget at the same rate."""
    progress = chart.progress[0]
    length, spent = progress.length, progress.work - progress.row_work
    progress.row_work = progress.work
    # The narrowest spans cost the most per split, so the rate says little at first.
    if width < 2 or progress.work < _UNWATCHED_SHARE * budget:
        return
    # The sum of (length - w + 1) * (w - 1) over the widths w that are left.
    left = length - width
    splits_left = left * (left + 1) * (length + 2 * width - 1) // 6
    if progress.work + spent / ((left + 1) * (width - 1)) * splits_left > budget:
        progress.log_beam = _NARROWING * max(progress.log_beam, _WIDEST_NARROWED_BEAM)
        progress.narrowed = True


@inlined
def out_of_budget(chart: Chart, budget: int) -> bool:
    progress = chart.progress[0]
    progress.narrowed |= progress.work > budget
    return bool(progress.work > budget)


@helper
def best_cover(chart: Chart) -> int:
    """List in `chart.cover` the best sequence of items that spans the sentence, and return its length, or 0."""
    length = chart.progress[0].length
    ends, scores = chart.cover, chart.cover_scores
    scores[length] = 0.0
    for start in range(length - 1, -1, -1):
        ends[start], scores[start] = NONE, -math.inf
        for end in range(start + 1, length + 1):
            cell = cell_at(chart, start, end)
            if cell.bits and cell.merit - FRAGMENT_PENALTY + scores[end] > scores[start]:
                ends[start], scores[start] = end, cell.merit - FRAGMENT_PENALTY + scores[end]
    count = start = 0
    while start < length and ends[start] != NONE:
        end = ends[start]
        chart.cover[count] = cell_at(chart, start, end).best
        count, start = count + 1, end
    return count


@helper
def glue_fragments(chart: Chart, count: int, rules: Rules, glue: int, forest: Forest, listed: Records) -> int:
    """Join the nodes of the best cover into `listed[0]`. Returns the number of candidates: 1, or 0 if it cannot."""
    tree = int64(NONE)
    for place in range(count):
        part = int64(chart.items[chart.cover[place]].node)
        tree = part if NONE in (tree, part) else add_node(forest, rules, glue, tree, part)
        if tree == NONE:
            return 0
    listed[0].root, listed[0].score = tree, chart.cover_scores[0]
    return min(count, 1)
