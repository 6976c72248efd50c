"""What the surface models observe at a node: one value for each `Field`."""

from typing import NamedTuple

import numpy as np

from baseline.models.specs import ADJACENCY, HEAD_LEFT, HEAD_RIGHT, LEAF, TOP, UNARY, VERBS, Field, SurfaceSpec
from features.counts import tally
from features.forest import NONE, NBest
from features.kernels.by_reference import by_reference
from features.kernels.hashing import ENTRY, mix, wrapping_product, wrapping_sum
from features.kernels.jit import Array, Records, helper, inlined, int64, kernel
from features.vocabulary import Tokens, punctuation_in, verbs_in
from features.word_shape import stable_hash

TOP_CATEGORY = -2
EVENT = np.dtype([(field.name, np.int32) for field in Field])
_FIELDS, _MEMO_SIZE = len(Field), 1 << 12
_MULTIPLIERS = np.array([stable_hash(field.name) | 1 for field in Field])


@by_reference
class Observer(NamedTuple):
    """`event[0]` and `values` are two views of one event: by name, and by `Field`."""

    event: Records
    values: Array
    distance: int
    sees_conj: bool
    multipliers: Array
    """A random number for each field that the model observes, and 0 for the others."""
    memo: Records
    """The scores of recent events, by their keys."""


def new_observer(spec: SurfaceSpec) -> Observer:
    values, multipliers, fields = np.zeros(_FIELDS, np.int32), np.zeros(_FIELDS, np.int64), np.array(spec.fields)
    multipliers[fields] = _MULTIPLIERS[fields]
    sees_conj, memo = bool(multipliers[Field.conj]), np.zeros(_MEMO_SIZE, ENTRY)
    return Observer(np.ndarray(1, EVENT, values), values, spec.distance, sees_conj, multipliers, memo)


@inlined
def event_key(observer: Observer) -> int:
    values, multipliers, key = observer.values, observer.multipliers, 0
    for field in range(_FIELDS):
        key = wrapping_sum(key, wrapping_product(int64(values[field]), multipliers[field]))
    return mix(0, key)


@helper
def observe_rule(
    observer: Observer, nodes: Records, rules: Records, tokens: Records, rule_id: int, left: int, right: int
) -> None:
    """The expansion of the node that a rule would build. `tokens` are those of one sentence."""
    event, rule = observer.event[0], rules[rule_id]
    head, sister = (right, left) if rule.head else (left, right)
    _observe_head(observer, nodes, rules, tokens, head)
    event.exp = UNARY if right == NONE else HEAD_RIGHT if rule.head else HEAD_LEFT
    event.rule, event.P, event.H = rule_id, rule.parent, nodes[head].category
    if right == NONE:
        return
    other = nodes[sister]
    event.S, event.cS, event.wS = other.category, other.lexcat, tokens[other.head].word
    if observer.sees_conj:
        event.conjH, event.conjS = event.conj, _has_coordination(nodes, rules, sister)
        event.conj = event.conjH | rule.coordinates
    if observer.distance:
        event.dLS = _distance(observer.distance, tokens, other.start, other.head)
        event.dRS = _distance(observer.distance, tokens, other.head + 1, other.end)
        if rule.head:
            event.dH, event.dL = event.dL, _distance(observer.distance, tokens, other.start, nodes[head].head)
        else:
            event.dH, event.dR = event.dR, _distance(observer.distance, tokens, nodes[head].head + 1, other.end)
        event.dP = event.dL if rule.head else event.dR


@helper
def observe_node(observer: Observer, nodes: Records, rules: Records, tokens: Records, node: int, parent: int) -> None:
    """The expansion of a node whose parent has the category `parent`."""
    event = observer.event[0]
    if nodes[node].rule == NONE:
        _observe_head(observer, nodes, rules, tokens, node)
        event.exp, event.P = LEAF, nodes[node].category
    else:
        left, right = int64(nodes[node].left), int64(nodes[node].right)
        observe_rule(observer, nodes, rules, tokens, int64(nodes[node].rule), left, right)
    event.GP = parent


@helper
def observe_top(observer: Observer, nodes: Records, rules: Records, tokens: Records, root: int) -> None:
    event = observer.event[0]
    _observe_head(observer, nodes, rules, tokens, root)
    event.exp, event.P, event.H = TOP, TOP_CATEGORY, nodes[root].category


@helper
def _observe_head(observer: Observer, nodes: Records, rules: Records, tokens: Records, head: int) -> None:
    """Start an event with what a parent takes over from its head child."""
    values = observer.values
    for field in range(_FIELDS):
        values[field] = NONE
    event, node = observer.event[0], nodes[head]
    event.c, event.w = node.lexcat, tokens[node.head].word
    if observer.sees_conj:
        event.conj = _has_coordination(nodes, rules, head)
    if observer.distance:
        event.dL = _distance(observer.distance, tokens, node.start, node.head)
        event.dR = _distance(observer.distance, tokens, node.head + 1, node.end)


@inlined
def _has_coordination(nodes: Records, rules: Records, node: int) -> bool:
    while nodes[node].rule != NONE:
        rule = rules[nodes[node].rule]
        if rule.coordinates:
            return True
        node = nodes[node].right if rule.head else nodes[node].left
    return False


@inlined
def _distance(measure: int, tokens: Records, start: int, end: int) -> int:
    """Words (0, 1, more), verbs (0, more) or punctuation marks (0, 1, 2, more) in a span."""
    if measure == ADJACENCY:
        return min(end - start, 2)
    return min(verbs_in(tokens, start, end), 1) if measure == VERBS else min(punctuation_in(tokens, start, end), 3)


def count_events(spec: SurfaceSpec, treebank: NBest, rules: Records, tokens: Tokens) -> Array:
    """The model's fields and a count, for each distinct expansion in a treebank that has one tree per list."""
    lists = treebank.lists
    events = np.empty((int((lists["end_node"] - lists["first_node"] + 1).sum()), len(Field)), np.int32)
    _list_events(new_observer(spec), treebank, rules, tokens, events)
    return tally(events[:, spec.fields])


@kernel
def _list_events(observer: Observer, treebank: NBest, rules: Records, tokens: Tokens, events: Array) -> None:
    count, nodes = 0, treebank.nodes
    for sentence in range(len(treebank.lists)):
        entry, words = treebank.lists[sentence], tokens.records[tokens.starts[sentence] :]
        root = int64(treebank.candidates[entry.first_candidate].root)
        observe_top(observer, nodes, rules, words, root)
        count = _append(observer, events, count)
        observe_node(observer, nodes, rules, words, root, int64(TOP_CATEGORY))
        count = _append(observer, events, count)
        for parent in range(entry.first_node, entry.end_node):
            for child in nodes[parent].left, nodes[parent].right:
                if child != NONE:
                    observe_node(observer, nodes, rules, words, int64(child), int64(nodes[parent].category))
                    count = _append(observer, events, count)


@inlined
def _append(observer: Observer, events: Array, count: int) -> int:
    for field in range(len(observer.values)):
        events[count, field] = observer.values[field]
    return count + 1
