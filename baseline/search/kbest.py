"""Lazy k-best extraction from a LexCat chart (Huang and Chiang 2005, algorithm 3).

An item's derivations form a linked list of forest nodes, best first, which grows on demand. Its incoming edges are
rebuilt from the chart when its second derivation is first asked for. Ties go to the candidate that was queued first.

For distinct lists, every item drops a derivation with the same dependencies and head variables as an earlier one.
No context can tell such duplicates apart, so nothing is lost, and they never multiply further up.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.search.chart import Chart, cell_at, items_of
from baseline.search.grammar import Grammar
from features.forest import NONE, Forest, discard_last
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, helper, inlined, int64, record_type
from features.predarg.unification import MARK_BITS, Rules, add_leaf, add_node, state_key

UNKNOWN = -2
RANKED = record_type(score=np.float64, key=np.int64, item=np.int32, next=np.int32)
# A candidate in a skew heap. Its children are items, meaning their best derivations, if it is `fresh`; else nodes.
QUEUED = record_type(
    score=np.float64, rule=np.int32, left=np.int32, right=np.int32, below=np.int32, beside=np.int32, fresh=np.bool_
)
VISIT = record_type(heap=np.int32, last=np.int32)  # `last` was popped, and its successors are not queued yet
TOTALS = record_type(queued=np.int64, visits=np.int64, pops_left=np.int64)


@by_reference
class Queues(NamedTuple):
    ranked: Records
    """One for each node of the forest."""
    queued: Records
    visits: Records
    stack: Array
    totals: Records


def new_queues(nodes: int) -> Queues:
    return Queues(
        np.empty(nodes, RANKED),
        np.empty(4 * nodes, QUEUED),
        np.empty(nodes, VISIT),
        np.empty(nodes, np.int64),
        np.zeros(1, TOTALS),
    )


@inlined
def merge(queued: Records, one: int, other: int) -> int:
    """The root of the union of two skew heaps."""
    root = parent = NONE
    while one != NONE and other != NONE:
        if queued[other].score > queued[one].score or (queued[other].score == queued[one].score and other < one):
            one, other = other, one
        if parent == NONE:
            root = one
        else:
            queued[parent].below = one
        parent, one = one, queued[one].beside
        queued[parent].beside = queued[parent].below
    if parent == NONE:
        return max(one, other)
    queued[parent].below = max(one, other)
    return root


@helper
def push(queues: Queues, heap: int, score: float, rule: int, left: int, right: int, fresh: bool) -> int:
    """Queue a candidate and return the heap's new root. A full pool ends the search."""
    totals = queues.totals[0]
    if totals.queued == len(queues.queued):
        totals.pops_left = 0
        return heap
    entry = queues.queued[totals.queued]
    entry.score, entry.rule, entry.left, entry.right, entry.fresh = score, rule, left, right, fresh
    entry.below = entry.beside = NONE
    totals.queued += 1
    return merge(queues.queued, heap, totals.queued - 1)


@inlined
def without_top(queues: Queues, heap: int) -> int:
    return merge(queues.queued, int64(queues.queued[heap].below), int64(queues.queued[heap].beside))


@helper
def best_derivation(
    chart: Chart, rules: Rules, templates: Array, forest: Forest, queues: Queues, wanted: int, depth: int
) -> int:
    """The node of an item's best derivation, or `NONE` if the forest is full. Uses the stack from `depth` on."""
    items, stack, top = chart.items, queues.stack, depth
    stack[top] = wanted
    while items[wanted].node == NONE:
        item = items[stack[top]]
        left, right = int64(item.left), int64(item.right)
        if item.rule == NONE:
            node = add_leaf(forest, templates, left, right)
        elif items[left].node == NONE or (right != NONE and items[right].node == NONE):
            top += 1
            stack[top] = left if items[left].node == NONE else right
            continue
        else:
            right = right if right == NONE else int64(items[right].node)
            node = add_node(forest, rules, int64(item.rule), int64(items[left].node), right)
        if node == NONE:
            return NONE
        _rank(forest, queues, node, stack[top], item.score)
        item.node = node
        top -= 1
    return int(items[wanted].node)


@inlined
def _rank(forest: Forest, queues: Queues, node: int, item: int, score: float) -> None:
    entry, built = queues.ranked[node], forest.nodes[node]
    entry.score, entry.item, entry.next = score, item, NONE if built.rule == NONE else UNKNOWN
    entry.key = built.signature ^ state_key(forest.states, built.state, MARK_BITS)


@inlined
def next_derivation(
    grammar: Grammar,
    chart: Chart,
    rules: Rules,
    templates: Array,
    forest: Forest,
    queues: Queues,
    after: int,
    distinct: bool,
) -> int:
    """The next best derivation of the same item, or `NONE` if there is none or the search has run out of room."""
    ranked, stack, totals, top = queues.ranked, queues.stack, queues.totals[0], 0
    stack[top] = after
    while ranked[after].next == UNKNOWN:
        if totals.pops_left <= 0:
            return NONE
        latest = stack[top]
        item = chart.items[ranked[latest].item]
        if item.extra == NONE:
            _visit(grammar, chart, forest, queues, item)
            continue
        visit = queues.visits[item.extra]
        if visit.last != NONE:
            waiting = _queue_successors(chart, queues, visit)
            if waiting != NONE:
                top += 1
                stack[top] = waiting
            continue
        if visit.heap == NONE:
            ranked[latest].next = NONE
            top -= 1
            continue
        totals.pops_left -= 1
        visit.last, visit.heap = visit.heap, without_top(queues, visit.heap)
        popped = queues.queued[visit.last]
        node = _build(chart, rules, templates, forest, queues, popped, top + 1)
        if node == NONE:
            totals.pops_left = 0
            return NONE
        _rank(forest, queues, node, ranked[latest].item, popped.score)
        if distinct and _is_duplicate(ranked, item.node, ranked[node].key):
            discard_last(forest)
        else:
            ranked[latest].next = node
            top -= 1
    return int(ranked[after].next)


@inlined
def _build(
    chart: Chart, rules: Rules, templates: Array, forest: Forest, queues: Queues, popped: Records, depth: int
) -> int:
    if popped.fresh:
        popped.left = best_derivation(chart, rules, templates, forest, queues, int64(popped.left), depth)
        if popped.right != NONE:
            popped.right = best_derivation(chart, rules, templates, forest, queues, int64(popped.right), depth)
            if popped.right == NONE:
                return NONE
        if popped.left == NONE:
            return NONE
    return add_node(forest, rules, int64(popped.rule), int64(popped.left), int64(popped.right))


@inlined
def _is_duplicate(ranked: Records, node: int, key: int) -> bool:
    while node >= 0 and ranked[node].key != key:
        node = ranked[node].next
    return node >= 0


@inlined
def _queue_successors(chart: Chart, queues: Queues, visit: Records) -> int:
    """Queue the neighbours of the last candidate, or return a child whose next derivation must be found first.

    The left child advances only while the right one is at its best, so each pair of ranks is reached once.
    """
    ranked, last = queues.ranked, queues.queued[visit.last]
    rule, left, right = int64(last.rule), int64(last.left), int64(last.right)
    advance_left = right == NONE or chart.items[ranked[right].item].node == right
    next_left = int64(ranked[left].next if advance_left else NONE)
    next_right = int64(NONE if right == NONE else ranked[right].next)
    if next_left == UNKNOWN or next_right == UNKNOWN:
        return int(left if next_left == UNKNOWN else right)
    for changed, before, one, other in (next_left, left, next_left, right), (next_right, right, left, next_right):
        if changed != NONE:
            score = last.score - ranked[before].score + ranked[changed].score
            visit.heap = push(queues, int64(visit.heap), score, rule, one, other, False)
    visit.last = NONE
    return NONE


@helper
def _visit(grammar: Grammar, chart: Chart, forest: Forest, queues: Queues, item: Records) -> None:
    """Queue all of an item's incoming edges but the best, which counts as popped."""
    totals, best, items = queues.totals[0], forest.nodes[item.node], chart.items
    item.extra = totals.visits
    totals.visits += 1
    visit, lexcat = queues.visits[item.extra], item.lexcat
    rule, left, right = int64(best.rule), int64(best.left), int64(best.right)
    visit.heap, visit.last = NONE, push(queues, int64(NONE), item.score, rule, left, right, False)
    first, end = items_of(chart, cell_at(chart, item.start, item.end))
    for child in range(first, end):
        if items[child].lexcat == lexcat:
            category = grammar.categories[items[child].category]
            for production in grammar.productions[category.first_unary : category.end_unary]:
                if production.parent == item.category:
                    score = items[child].score + grammar.heads[production.head_row + items[child].state].score
                    _queue_edge(queues, item, score, production.rule, child, NONE)
    for split in range(item.start + 1, item.end):
        left_cell, right_cell = cell_at(chart, item.start, split), cell_at(chart, item.end, split)
        if not (left_cell.bits and right_cell.bits):
            continue
        for side in range(2):
            first, end = items_of(chart, right_cell if side else left_cell)
            for head in range(first, end):
                if items[head].lexcat == lexcat:
                    _queue_binary_edges(grammar, chart, queues, item, head, side, left_cell if side else right_cell)


@inlined
def _queue_binary_edges(
    grammar: Grammar, chart: Chart, queues: Queues, item: Records, head: int, side: int, sister_cell: Records
) -> None:
    child = chart.items[head]
    own = grammar.categories[child.category]
    for sisters in chart.groups[sister_cell.first_group : sister_cell.end_group]:
        if not (sisters.partners & own.bit if side else own.partners & sisters.bit):
            continue
        left, right = (sisters.category, child.category) if side else (child.category, sisters.category)
        row = grammar.pairs[left, right].first
        while grammar.productions[row].left == left and grammar.productions[row].right == right:
            production = grammar.productions[row]
            row += 1
            if production.parent != item.category or production.head != side:
                continue
            head_score = child.score + grammar.heads[production.head_row + child.state].score
            for sister in range(sisters.first, sisters.end):
                other = chart.items[sister]
                score = head_score + other.score + grammar.sisters[production.sister_row + other.state]
                _queue_edge(queues, item, score, production.rule, sister if side else head, head if side else sister)


@inlined
def _queue_edge(queues: Queues, item: Records, score: float, rule: int, left: int, right: int) -> None:
    if score > -math.inf and (rule != item.rule or left != item.left or right != item.right):
        visit = queues.visits[item.extra]
        heap = int64(visit.heap)
        visit.heap = push(queues, heap, score, int64(rule), int64(left), int64(right), True)
