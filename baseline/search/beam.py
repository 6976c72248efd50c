"""CKY beam search for models whose items are more than a LexCat state. A `Scorer` says what an item is worth.

Every edge is built as a forest node, appraised and taken back. Hypotheses with the same key merge, and only those that
survive the beam are built for good. Of equally good hypotheses the first wins.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from baseline.search.chart import (
    Chart,
    best_cover,
    cell_at,
    close_cell,
    glue_fragments,
    items_of,
    keep_to_budget,
    open_cell,
    out_of_budget,
    start_sentence,
)
from baseline.search.grammar import Grammar
from baseline.search.lattice import Lattice, may_span
from features.forest import NONE, Forest, NBest, clear, discard_last, has_dependencies_of, publish
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, helper, inlined, int64, method, record_type
from features.predarg.unification import Rules, add_leaf, add_node

HYPOTHESIS = record_type(
    score=np.float64,
    merit=np.float64,
    key=np.int64,
    production=np.int32,  # NONE for a leaf, which has its option on the left and its position on the right
    left=np.int32,
    right=np.int32,
    category=np.int32,
    state=np.int32,
    extra=np.int32,
    item=np.int32,  # NONE until it is built
    place=np.int32,  # in the table
)
CELL_STATE = record_type(
    hypotheses=np.int64, first_token=np.int64, best=np.float64, log_beam=np.float64, whole=np.bool_
)
MAX_HYPOTHESES = 1 << 15
_APPRAISAL_WORK = 20
_NEW = 0
_HALVING = math.log(2)


@by_reference
class Hypotheses(NamedTuple):
    """The cell being filled. Record `_NEW` is the hypothesis under appraisal."""

    records: Records
    table: Array
    order: Array
    cell: Records


def new_hypotheses() -> Hypotheses:
    table = np.zeros(2 * MAX_HYPOTHESES, np.int32)
    return Hypotheses(
        np.zeros(MAX_HYPOTHESES, HYPOTHESIS), table, np.empty(MAX_HYPOTHESES, np.int32), np.zeros(1, CELL_STATE)
    )


class Beam(NamedTuple):
    grammar: Grammar
    rules: Rules
    lattice: Lattice
    chart: Chart
    forest: Forest
    hypotheses: Hypotheses
    tokens: Records
    """Those of the sentence being parsed."""


class Scorer(Protocol):
    @method
    def estimate(self, beam: Beam, hypothesis: Records) -> float:
        """Score a hypothesis as far as that needs no dependencies. Returns a likely bound on its merit."""

    @method
    def appraise(self, beam: Beam, hypothesis: Records, node: int) -> None:
        """Finish a hypothesis's `score`, `merit` and `key`, given its node, which is the forest's newest."""

    @method
    def as_root(self, beam: Beam, item: Records) -> float:
        """The score of the parse whose root is this item."""


@inlined
def lexcat_step(beam: Beam, hypothesis: Records) -> float:
    """Give a hypothesis its LexCat state, and return LexCat's log-probability of its expansion."""
    grammar, items = beam.grammar, beam.chart.items
    if hypothesis.production == NONE:
        hypothesis.state = grammar.categories[hypothesis.category].leaf_state
        return float(grammar.categories[hypothesis.category].leaf_score)
    production = grammar.productions[hypothesis.production]
    head, sister = (hypothesis.right, hypothesis.left) if production.head else (hypothesis.left, hypothesis.right)
    entry = grammar.heads[production.head_row + items[head].state]
    hypothesis.state = entry.parent
    return float(
        np.float64(entry.score)
        + (0.0 if sister == NONE else grammar.sisters[production.sister_row + items[sister].state])
    )


@inlined
def beam_search(scorer: Scorer, batch: Beam, roots: Array, sentences: Array, options: Records, nbest: NBest) -> int:
    """As `lexcat_search`, but a list holds the items over the whole sentence. Roots with a higher mark come first."""
    search, lattice = options[0], batch.lattice
    for done in range(len(sentences)):
        tokens = lattice.tokens[lattice.starts[sentences[done]] : lattice.starts[sentences[done] + 1]]
        beam = Beam(batch.grammar, batch.rules, lattice, batch.chart, batch.forest, batch.hypotheses, tokens)
        _fill_chart(scorer, beam, sentences[done], search)
        listed = nbest.candidates[nbest.used[0].candidates :]
        count = _list_parses(scorer, beam, roots, search, listed)
        complete = count > 0
        if not complete and (search.last_pass or beam.chart.progress[0].narrowed):
            count = glue_fragments(
                beam.chart, best_cover(beam.chart), beam.rules, beam.grammar.glue, beam.forest, listed
            )
        if count and not publish(beam.forest, count, complete, nbest, sentences[done]):
            return done
    return len(sentences)


@inlined
def _fill_chart(scorer: Scorer, beam: Beam, sentence: int, search: Records) -> None:
    chart, cell, first = beam.chart, beam.hypotheses.cell[0], beam.lattice.starts[sentence]
    length = len(beam.tokens)
    start_sentence(chart, length, search.log_beam)
    clear(beam.forest)
    cell.first_token = first
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            if width > 1 and (out_of_budget(chart, search.budget) or _nearly_full(beam)):
                return
            cell.best = open_cell(chart, start, start + width, search.cover_pruning)
            if may_span(beam.lattice.limits[first:], start, start + width):
                cell.hypotheses, cell.whole = 1, width == length
                cell.log_beam = -math.inf if cell.whole else chart.progress[0].log_beam
                _fill_cell(scorer, beam, start, start + width, 0 if cell.whole else search.cell_limit)
        keep_to_budget(chart, width, search.budget)


@inlined
def _nearly_full(beam: Beam) -> bool:
    """A cell, and the fragments' glue, must still fit."""
    used, forest, progress = beam.forest.used[0], beam.forest, beam.chart.progress[0]
    full = (
        max(
            used.nodes / len(forest.nodes),
            used.states / len(forest.states),
            used.dependencies / len(forest.dependencies),
        )
        > 0.8
    )
    progress.narrowed |= full
    return bool(full)


@inlined
def _fill_cell(scorer: Scorer, beam: Beam, start: int, end: int, limit: int) -> None:
    grammar, chart, lattice, cell = beam.grammar, beam.chart, beam.lattice, beam.hypotheses.cell[0]
    progress, none = chart.progress[0], int64(NONE)
    if end == start + 1:
        token = cell.first_token + start
        for option in range(lattice.first_option[token], lattice.first_option[token + 1]):
            _consider(scorer, beam, none, option, start)
    for split in range(start + 1, end):
        left_cell, right_cell = cell_at(chart, start, split), cell_at(chart, end, split)
        progress.work += 1
        if not (left_cell.bits and right_cell.bits):
            continue
        for left in chart.groups[left_cell.first_group : left_cell.end_group]:
            for right in chart.groups[right_cell.first_group : right_cell.end_group]:
                progress.work += 1
                if not left.partners & right.bit:
                    continue
                production = int64(grammar.pairs[left.category, right.category].first)
                while (
                    grammar.productions[production].left == left.category
                    and grammar.productions[production].right == right.category
                ):
                    for one in range(int64(left.first), int64(left.end)):
                        for other in range(int64(right.first), int64(right.end)):
                            _consider(scorer, beam, production, one, other)
                    production += 1
    # Unary rules apply to what has been built, until they give nothing new. They have no cycles.
    _halve_beam(beam.hypotheses, limit)
    expanded = first = progress.items
    while _build_survivors(scorer, beam):
        for item in range(expanded, progress.items):
            category = grammar.categories[chart.items[item].category]
            for production in range(int64(category.first_unary), int64(category.end_unary)):
                _consider(scorer, beam, production, item, none)
        expanded = progress.items
    _halve_beam(beam.hypotheses, limit)
    _close(beam, start, end, first)


@inlined
def _estimate(scorer: Scorer, beam: Beam, hypothesis: Records) -> float:
    """Start a hypothesis from the scores of its children, or of its leaf."""
    items = beam.chart.items
    if hypothesis.production == NONE:
        hypothesis.score, hypothesis.category = (
            beam.lattice.options[hypothesis.left].score,
            beam.lattice.options[hypothesis.left].category,
        )
    else:
        hypothesis.score = items[hypothesis.left].score + (
            0.0 if hypothesis.right == NONE else items[hypothesis.right].score
        )
        hypothesis.category = beam.grammar.productions[hypothesis.production].parent
    return scorer.estimate(beam, hypothesis)


@helper
def _appraise(scorer: Scorer, beam: Beam, hypothesis: Records) -> int:
    """Add the hypothesis's node to the forest and return it, or `NONE` if there is no room."""
    items, right = beam.chart.items, int64(hypothesis.right)
    if hypothesis.production == NONE:
        node = add_leaf(
            beam.forest, beam.lattice.templates, int64(beam.lattice.options[hypothesis.left].template), right
        )
    else:
        rule, left = int64(beam.grammar.productions[hypothesis.production].rule), int64(items[hypothesis.left].node)
        node = add_node(beam.forest, beam.rules, rule, left, right if right == NONE else int64(items[right].node))
    if node != NONE:
        scorer.appraise(beam, hypothesis, node)
    return node


@inlined
def _consider(scorer: Scorer, beam: Beam, production: int, left: int, right: int) -> None:
    hypotheses, cell, progress = beam.hypotheses, beam.hypotheses.cell[0], beam.chart.progress[0]
    new = hypotheses.records[_NEW]
    new.production, new.left, new.right, new.item = production, left, right, NONE
    progress.work += 1
    bound = _estimate(scorer, beam, new)
    if bound > -math.inf and bound >= cell.best + cell.log_beam:
        progress.work += _APPRAISAL_WORK
        _try_out(scorer, beam)


@helper
def _try_out(scorer: Scorer, beam: Beam) -> None:
    hypotheses, cell, new = beam.hypotheses, beam.hypotheses.cell[0], beam.hypotheses.records[_NEW]
    node = _appraise(scorer, beam, new)
    if node == NONE:
        return
    if cell.whole:
        new.key ^= beam.forest.nodes[node].signature
    discard_last(beam.forest)
    if new.merit > -math.inf and new.merit >= cell.best + cell.log_beam:
        _merge(hypotheses)


@inlined
def _merge(hypotheses: Hypotheses) -> None:
    """Keep the new hypothesis, unless one with its key is as good."""
    new, cell, table = hypotheses.records[_NEW], hypotheses.cell[0], hypotheses.table
    place = new.key & (len(table) - 1)
    while table[place] and hypotheses.records[table[place]].key != new.key:
        place = (place + 1) & (len(table) - 1)
    if not table[place]:
        if cell.hypotheses == len(hypotheses.records):
            return
        table[place] = cell.hypotheses
        cell.hypotheses += 1
    elif new.merit <= hypotheses.records[table[place]].merit:
        return
    new.place, cell.best = place, max(cell.best, new.merit)
    hypotheses.records[table[place]] = new


@helper
def _survivors(hypotheses: Hypotheses) -> int:
    """List the hypotheses within the beam in `order`, and return their number."""
    cell, count = hypotheses.cell[0], 0
    for place in range(1, cell.hypotheses):
        if hypotheses.records[place].merit >= cell.best + cell.log_beam:
            hypotheses.order[count] = place
            count += 1
    return count


@helper
def _halve_beam(hypotheses: Hypotheses, limit: int) -> None:
    """While the cell holds over `limit` items, halve its beam, until that changes nothing (Hockenmaier 2003)."""
    cell, count, before = hypotheses.cell[0], _survivors(hypotheses), NONE
    while 0 < limit < count != before:
        worst = cell.best
        for place in hypotheses.order[:count]:
            worst = min(worst, hypotheses.records[place].merit)
        cell.log_beam = min(max(cell.log_beam, worst - cell.best) + _HALVING, 0.0)
        before, count = count, _survivors(hypotheses)


@helper
def _build_survivors(scorer: Scorer, beam: Beam) -> bool:
    """Give a node and an item to each hypothesis within the beam that has none. Tells whether there was any."""
    hypotheses, progress, built = beam.hypotheses, beam.chart.progress[0], False
    for place in hypotheses.order[: _survivors(hypotheses)]:
        hypothesis = hypotheses.records[place]
        if hypothesis.item == NONE and progress.items + 2 * MAX_HYPOTHESES < len(beam.chart.items):
            key = hypothesis.key
            _estimate(scorer, beam, hypothesis)
            node, hypothesis.key = _appraise(scorer, beam, hypothesis), key
            if node != NONE:
                item, hypothesis.item, built = beam.chart.items[progress.items], progress.items, True
                item.score, item.state, item.category = hypothesis.score, hypothesis.state, hypothesis.category
                item.node, item.extra = node, hypothesis.extra
                progress.items += 1
    return built


@helper
def _close(beam: Beam, start: int, end: int, first: int) -> None:
    """Replace the cell's items, some of which were overtaken or pruned, by the survivors in order of category."""
    hypotheses, chart, progress = beam.hypotheses, beam.chart, beam.chart.progress[0]
    records, order, count = hypotheses.records, hypotheses.order, 0
    for hypothesis in order[: _survivors(hypotheses)]:
        if records[hypothesis].item != NONE:
            place = count
            while place and records[order[place - 1]].category > records[hypothesis].category:
                order[place] = order[place - 1]
                place -= 1
            order[place] = hypothesis
            count += 1
    best = 0
    for place in range(count):
        chart.items[progress.items + place] = chart.items[records[order[place]].item]
        if records[order[place]].merit > records[order[best]].merit:
            best = place
    for place in range(count):
        chart.items[first + place] = chart.items[progress.items + place]
    progress.items = first + count
    if count:
        close_cell(chart, beam.grammar.categories, start, end, first, first + best, records[order[best]].merit)
    for place in range(1, hypotheses.cell[0].hypotheses):
        hypotheses.table[records[place].place] = 0


@inlined
def _list_parses(scorer: Scorer, beam: Beam, roots: Array, search: Records, listed: Records) -> int:
    items, count, mark = beam.chart.items, 0, 1
    first, end = items_of(beam.chart, cell_at(beam.chart, 0, beam.chart.progress[0].length))
    for item in items[first:end]:
        mark = max(mark, roots[item.category])
    for item in items[first:end]:
        item.score = scorer.as_root(beam, item) if roots[item.category] == mark else -math.inf
    while first < end and count < search.candidates:
        best = items[first]
        for item in items[first:end]:
            if item.score > best.score:
                best = item
        if best.score == -math.inf:
            break
        if not (search.distinct and has_dependencies_of(beam.forest.nodes, listed[:count], best.node)):
            listed[count].root, listed[count].score = best.node, best.score
            count += 1
        best.score = -math.inf
    return count
