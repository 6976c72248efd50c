"""The LexCat CKY recogniser. An item is a span with a state, and keeps only its best derivation.

An item stays if its merit, its inside probability times its state's prior and any outside estimate, is within the beam
of its cell's best.
Of equally good derivations the first one found wins: the leftmost split, then the lowest category ids.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.search.chart import ITEM, Chart, close_cell, keep_to_budget, open_cell, out_of_budget, start_sentence
from baseline.search.grammar import CEILING_OFFSET, Grammar
from baseline.search.lattice import Lattice, may_span
from baseline.search.outside import AFTER, BEFORE
from features.forest import NONE
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, helper, inlined, int64, record_type

_GROUP_PAIR = record_type(left=np.uint32, right=np.uint32, production=np.uint32)
# After this many pairs, the threshold is brought up to date.
_PAIRS_PER_ROUND = 8


@by_reference
class Agenda(NamedTuple):
    """The cell that is being filled: a hypothesis for every state, and the states that have one."""

    hypotheses: Records
    touched: Array
    pairs: Records


class _Beside(NamedTuple):
    """The outside estimate of each category, from the token before a span and from the one after."""

    before: Array
    after: Array


@inlined
def _outside(beside: _Beside, category: int) -> float:
    return float(beside.before[np.uint32(category)] + beside.after[np.uint32(category)])


def new_agenda(states: int, productions: int) -> Agenda:
    """For a grammar of this size. Closing a cell leaves it empty again, so it can serve any number of sentences."""
    hypotheses = np.zeros(states, ITEM)
    hypotheses["score"] = -np.inf
    # One split cannot yield more pairs than there are rules.
    return Agenda(hypotheses, np.empty(states, np.int32), np.empty(_PAIRS_PER_ROUND + productions, _GROUP_PAIR))


@helper
def fill_chart(
    grammar: Grammar, lattice: Lattice, sentence: int, search: Records, chart: Chart, agenda: Agenda
) -> None:
    first = lattice.starts[sentence]
    length, limits = lattice.starts[sentence + 1] - first, lattice.limits[first:]
    start_sentence(chart, length, search.log_beam)
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            merit = open_cell(chart, start, start + width, search.cover_pruning)
            if not may_span(limits, start, start + width):
                continue
            # The whole sentence's items compete by their probability as a root, not by their prior.
            log_beam = -math.inf if width == length else chart.progress[0].log_beam
            before, after = limits[start].before, limits[start + width - 1].after
            beside = _Beside(lattice.outside[BEFORE, before], lattice.outside[AFTER, after])
            if width == 1:
                count, merit = _propose_leaves(grammar, lattice, first, start, beside, agenda)
            elif out_of_budget(chart, search.budget):
                return
            else:
                count, merit = _propose_binary(grammar, chart, start, start + width, beside, merit, log_beam, agenda)
            if count:
                count = _prune(grammar, agenda, count, beside, merit + log_beam)
                count = _propose_unary(grammar, agenda, count, beside, merit + log_beam)
                if not _commit(grammar, agenda, count, chart, start, start + width):
                    chart.progress[0].narrowed = True
                    return
        keep_to_budget(chart, width, search.budget)


@inlined
def _propose(agenda: Agenda, count: int, state: int, score: float, rule: int, left: int, right: int) -> int:
    hypothesis = agenda.hypotheses[state]
    if score > hypothesis.score:
        if hypothesis.score == -math.inf:
            agenda.touched[count] = state
            count += 1
        hypothesis.score, hypothesis.rule, hypothesis.left, hypothesis.right = score, rule, left, right
    return count


@inlined
def _propose_leaves(
    grammar: Grammar, lattice: Lattice, first: int, position: int, beside: _Beside, agenda: Agenda
) -> tuple[int, float]:
    count, best = 0, -math.inf
    for place in range(lattice.first_option[first + position], lattice.first_option[first + position + 1]):
        option = lattice.options[place]
        category = grammar.categories[option.category]
        if category.leaf_state != NONE:
            score = np.float64(option.score) + category.leaf_score
            count = _propose(agenda, count, category.leaf_state, score, NONE, option.template, position)
            best = max(best, score + grammar.states[category.leaf_state].prior + _outside(beside, option.category))
    return count, best


@inlined
def _propose_binary(
    grammar: Grammar, chart: Chart, start: int, end: int, beside: _Beside, best: float, log_beam: float, agenda: Agenda
) -> tuple[int, float]:
    """Pruning against the best merit so far is safe, since the best only rises."""
    items, groups, productions, heads, states = (
        chart.items,
        chart.groups,
        grammar.productions,
        grammar.heads,
        grammar.states,
    )
    count, work, split = 0, 0, start + 1
    while split < end:
        promising, split = _promising_pairs(grammar, chart, start, split, end, beside, best + log_beam, agenda.pairs)
        for pair in agenda.pairs[:promising]:
            left, right, row = groups[pair.left], groups[pair.right], pair.production
            while productions[row].left == left.category and productions[row].right == right.category:
                production = productions[row]
                row += 1
                outside = _outside(beside, production.parent)
                if left.score + right.score + production.ceiling + outside < best + log_beam:
                    continue
                head_group, sisters = (right, left) if production.head else (left, right)
                work += left.end - left.first + right.end - right.first
                sister, sister_score = _best_sister(grammar, chart, production, sisters)
                for head in range(head_group.first, head_group.end):
                    entry = heads[production.head_row + items[head].state]
                    score = items[head].score + entry.score + sister_score
                    merit = score + states[entry.parent].prior + outside
                    if merit >= best + log_beam:
                        best = max(best, merit)
                        one, other = (sister, head) if production.head else (head, sister)
                        count = _propose(agenda, count, entry.parent, score, production.rule, one, other)
    chart.progress[0].work += work
    return count, best


@inlined
def _promising_pairs(
    grammar: Grammar,
    chart: Chart,
    start: int,
    split: int,
    end: int,
    beside: _Beside,
    threshold: float,
    promising: Records,
) -> tuple[int, int]:
    """List pairs of groups, from this split on, whose ceiling reaches the threshold. Returns also the next split.

    Whether a pair passes is hard to predict, so each is written and only the count depends on the test.
    """
    groups, pairs, cells, side = chart.groups, grammar.pairs, chart.cells, chart.progress[0].length + 1
    count = work = 0
    while split < end and count < _PAIRS_PER_ROUND:
        left_cell, right_cell = cells[start * side + split], cells[end * side + split]
        split, work = split + 1, work + 1
        if not (left_cell.bits and right_cell.bits):
            continue
        first, last = np.uint32(right_cell.first_group), np.uint32(right_cell.end_group)
        for left in range(np.uint32(left_cell.first_group), np.uint32(left_cell.end_group)):
            if groups[left].partners & right_cell.bits:
                row, needed = pairs[np.uint32(groups[left].category)], threshold - groups[left].score + CEILING_OFFSET
                work += right_cell.end_group - right_cell.first_group
                for right in range(first, last):
                    pair, entry = row[np.uint32(groups[right].category)], promising[np.uint32(count)]
                    entry.left, entry.right, entry.production = left, right, pair.first
                    reach = pair.ceiling + groups[right].score + _outside(beside, pair.parent)
                    count += (pair.first != 0) & (reach >= needed)
    chart.progress[0].work += work
    return count, split


@inlined
def _best_sister(grammar: Grammar, chart: Chart, production: Records, sisters: Records) -> tuple[int, float]:
    """A sister's lexical category does not depend on the head's, so one sister is best for all heads."""
    best, best_score = int64(sisters.first), -math.inf
    for item in range(sisters.first, sisters.end):
        score = chart.items[item].score + grammar.sisters[production.sister_row + chart.items[item].state]
        if score > best_score:
            best, best_score = item, score
    return int(best), best_score


@inlined
def _prune(grammar: Grammar, agenda: Agenda, count: int, beside: _Beside, threshold: float) -> int:
    kept = 0
    for state in agenda.touched[:count]:
        outside = _outside(beside, grammar.states[state].category)
        if agenda.hypotheses[state].score + grammar.states[state].prior + outside >= threshold:
            agenda.touched[kept] = state
            kept += 1
        else:
            agenda.hypotheses[state].score = -math.inf
    return kept


@inlined
def _propose_unary(grammar: Grammar, agenda: Agenda, count: int, beside: _Beside, threshold: float) -> int:
    """Close the cell under the acyclic unary rules. Until `_commit`, a hypothesis names its child by state."""
    done = 0
    while done < count:
        child = agenda.touched[done]
        done += 1
        category = grammar.categories[grammar.states[child].category]
        for production in grammar.productions[category.first_unary : category.end_unary]:
            entry = grammar.heads[production.head_row + child]
            score, before = agenda.hypotheses[child].score + entry.score, agenda.hypotheses[entry.parent].score
            merit = score + grammar.states[entry.parent].prior + _outside(beside, production.parent)
            if score > before and merit >= threshold:
                count = _propose(agenda, count, entry.parent, score, production.rule, child, NONE)
                if before > -math.inf:
                    done = 0  # A hypothesis improved, and others may already stand on it.
    return count


@inlined
def _commit(grammar: Grammar, agenda: Agenda, count: int, chart: Chart, start: int, end: int) -> bool:
    """Move the hypotheses into the chart, in order of state. Returns False if the chart is full."""
    progress, touched = chart.progress[0], agenda.touched
    first = progress.items
    fits: bool = first + count <= len(chart.items)
    for place in range(1, count):
        state = touched[place]
        while place and touched[place - 1] > state:
            touched[place] = touched[place - 1]
            place -= 1
        touched[place] = state
    for place in range(count):
        agenda.hypotheses[touched[place]].extra = first + place
    best, best_merit = first, -math.inf
    for place in range(count):
        hypothesis, state = agenda.hypotheses[touched[place]], grammar.states[touched[place]]
        if fits:
            item = chart.items[first + place]
            item.score, item.state, item.category = hypothesis.score, touched[place], state.category
            item.lexcat = state.lexcat
            item.rule, item.left, item.right = hypothesis.rule, hypothesis.left, hypothesis.right
            item.start, item.end, item.node, item.extra = start, end, NONE, NONE
            if hypothesis.right == NONE:
                item.left = agenda.hypotheses[hypothesis.left].extra
            if item.score + state.prior > best_merit:
                best, best_merit = first + place, item.score + state.prior
        hypothesis.score = -math.inf
    if fits and count:
        progress.items += count
        close_cell(chart, grammar.categories, start, end, first, best, best_merit)
    return fits
