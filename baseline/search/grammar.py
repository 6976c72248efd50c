"""LexCat laid out for the chart.

A state is a category with the lexical category of its head. States are ordered by category, and each rule has a
row of scores over the states of its head child and another over those of its sister.

Scores are float32 and are added up as float64. That is exact, so a sum does not depend on its order and ties are ties.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from baseline.models.estimator import SurfaceModel
from baseline.models.events import TOP_CATEGORY
from baseline.models.specs import HEAD_LEFT, LEAF, TOP, UNARY, Field
from ccg.errors import ModelError
from features.forest import NONE
from features.kernels.arrays import paired, unpaired
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, record_type
from features.predarg.extraction import ranges

PRODUCTION = record_type(
    rule=np.int32,
    parent=np.int32,
    left=np.int32,
    right=np.int32,
    # Add a state to find its entry in `heads` or in `sisters`.
    head_row=np.int32,
    sister_row=np.int32,
    head=np.int32,
    ceiling=np.float32,  # the most merit that it can add to its children's scores
)
PAIR = record_type(
    first=np.int32,  # production
    ceiling=np.float32,  # the most merit that a parent can add to its children's scores, plus CEILING_OFFSET
    parent=np.int32,  # the number of categories if there are several, which is where outside estimates have their most
)
CEILING_OFFSET = 1000.0
HEAD = record_type(score=np.float32, parent=np.int32)
STATE = record_type(category=np.int32, lexcat=np.int32, prior=np.float32, root=np.float32)
CATEGORY = record_type(
    bit=np.int64,  # one of 64, shared among rare categories
    partners=np.int64,  # the bits of the categories that can follow it in a binary rule
    first_unary=np.int32,
    end_unary=np.int32,
    leaf_state=np.int32,
    leaf_score=np.float32,
)
_OWN_BITS = 40


@by_reference
class Grammar(NamedTuple):
    productions: Records
    """A sentinel, the binary rules ordered by their children, the unary ones by their child, and a sentinel."""
    pairs: Records
    """By left and right category. Zeros, which take no memory, where there is no rule."""
    heads: Records
    sisters: Array
    states: Records
    categories: Records
    glue: int


def build_grammar(lexcat: SurfaceModel, rules: Records, category_count: int, glue: int) -> Grammar:
    exp, count = lexcat.column(Field.exp), lexcat.counts[:, -1]
    is_node = exp != TOP
    has_rule = is_node & (exp != LEAF)
    _check_ids(lexcat.column(Field.rule)[has_rule], len(rules))
    _check_ids(np.r_[lexcat.column(Field.P)[is_node], lexcat.column(Field.c)], category_count)
    if not is_node.any():
        raise ModelError("lexcat has no counts")
    keys, state_of_row = np.unique(paired(lexcat.column(Field.P), lexcat.column(Field.c))[is_node], return_inverse=True)
    states = np.zeros(len(keys), STATE)
    states["category"], states["lexcat"] = unpaired(keys)
    states["prior"] = np.log(np.bincount(state_of_row, count[is_node]) / count[is_node].sum())
    at_top = _events(exp=TOP, P=TOP_CATEGORY, H=states["category"], c=states["lexcat"])
    states["root"] = lexcat.log_probabilities(at_top, (Field.c, Field.H))

    rule_counts = np.bincount(lexcat.column(Field.rule)[has_rule], count[has_rule])
    productions = _productions(rules, rule_counts)
    heads, sisters, ceilings = _rows(lexcat, productions[1:-1], states)

    categories = np.zeros(category_count, CATEGORY)
    ids = np.arange(category_count)
    categories["bit"] = 1 << np.where(ids < _OWN_BITS, ids, _OWN_BITS + ids % (64 - _OWN_BITS))
    binary = np.flatnonzero(productions["right"] != NONE)[::-1]
    np.bitwise_or.at(
        categories["partners"], productions["left"][binary], categories["bit"][productions["right"][binary]]
    )
    pairs, children = (
        np.zeros((category_count, category_count), PAIR),
        (productions["left"][binary], productions["right"][binary]),
    )
    pairs["first"][children] = binary
    # Rounded up, so that the ceiling is never too low.
    productions["ceiling"][1:-1] = ceilings + 1e-3
    np.maximum.at(pairs["ceiling"], children, ceilings[binary - 1] + CEILING_OFFSET + 1e-3)
    pairs["parent"][children] = productions["parent"][binary]
    differs = pairs["parent"][children] != productions["parent"][binary]
    pairs["parent"][children[0][differs], children[1][differs]] = category_count
    unary_children = productions["left"][1 + len(binary) : -1]
    categories["first_unary"] = 1 + len(binary) + np.searchsorted(unary_children, ids)
    categories["end_unary"] = 1 + len(binary) + np.searchsorted(unary_children, ids, side="right")
    categories["leaf_state"] = _find(keys, paired(ids, ids))
    as_leaf = lexcat.log_probabilities(_events(exp=LEAF, P=ids, c=ids), (Field.exp,))
    categories["leaf_score"] = np.where(categories["leaf_state"] == NONE, -np.inf, as_leaf)
    return Grammar(productions, pairs, heads, sisters, states, categories, glue)


def _check_ids(ids: Array, count: int) -> None:
    if ((ids < 0) | (ids >= count)).any():
        raise ModelError("lexcat counts rules or categories that do not exist")


def _productions(rules: Records, counts: Array) -> Records:
    seen = np.flatnonzero(counts)
    binary, unary = seen[rules["right"][seen] != NONE], seen[rules["right"][seen] == NONE]
    unary = _without_cycles(rules, unary[np.argsort(-counts[unary], kind="stable")])
    binary = binary[np.lexsort((rules["right"][binary], rules["left"][binary]))]
    ordered = np.r_[binary, unary[np.argsort(rules["left"][unary], kind="stable")]]
    productions = np.full(len(ordered) + 2, NONE, PRODUCTION)
    productions["rule"][1:-1] = ordered
    for name in "parent", "left", "right", "head":
        productions[name][1:-1] = rules[name][ordered]
    return productions


def _without_cycles(rules: Records, unary: Array) -> Array:
    """Take unary rules in order, leaving out any that would let a category derive itself."""
    parents: defaultdict[int, list[int]] = defaultdict(list)
    kept = []
    for rule, child, parent in zip(unary, rules["left"][unary].tolist(), rules["parent"][unary].tolist(), strict=True):
        above, frontier = set(), {parent}
        while frontier:
            above |= frontier
            frontier = {higher for category in frontier for higher in parents[category]} - above
        if child not in above:
            parents[child].append(parent)
            kept.append(rule)
    return np.array(kept, np.int64)


def _rows(lexcat: SurfaceModel, productions: Records, states: Records) -> tuple[Records, Array, Array]:
    """Score every rule with every state of its head child and of its sister. Also gives each rule's ceiling."""
    is_unary, head = productions["right"] == NONE, productions["head"]
    local_tree = {
        "exp": np.where(is_unary, UNARY, HEAD_LEFT + head),
        "P": productions["parent"],
        "H": np.where(head, productions["right"], productions["left"]),
        "S": np.where(head, productions["left"], productions["right"]),
    }

    def row_entries(child: str, row: str) -> tuple[Array, Array]:
        first = np.searchsorted(states["category"], local_tree[child])
        lengths = np.searchsorted(states["category"], local_tree[child], side="right") - first
        productions[row] = np.cumsum(lengths) - lengths - first
        return np.repeat(np.arange(len(productions)), lengths), states["lexcat"][ranges(first, lengths)]

    owner, c = row_entries("H", "head_row")
    heads = np.empty(len(owner), HEAD)
    heads["parent"] = _find(paired(states["category"], states["lexcat"]), paired(local_tree["P"][owner], c))
    heads["score"] = -np.inf
    possible = heads["parent"] != NONE
    events = _events(c=c[possible], **{name: values[owner[possible]] for name, values in local_tree.items()})
    heads["score"][possible] = lexcat.log_probabilities(events, (Field.exp, Field.H, Field.S))
    # An impossible entry points at a real state, so that the chart needs no test for it.
    heads["parent"][~possible] = 0
    ceilings = np.full((2, len(productions)), -np.inf)
    np.maximum.at(ceilings[0], owner, heads["score"] + states["prior"][heads["parent"]].astype(np.float64))

    owner, c = row_entries("S", "sister_row")
    events = _events(cS=c, **{name: values[owner] for name, values in local_tree.items()})
    sisters = lexcat.log_probabilities(events, (Field.cS,))
    np.maximum.at(ceilings[1], owner, sisters)
    return heads, sisters.astype(np.float32), ceilings.sum(axis=0)


def _events(**columns: Array | int) -> Array:
    events = np.full((np.broadcast(*columns.values()).size, len(Field)), NONE, np.int32)
    for name, values in columns.items():
        events[:, Field[name]] = values
    return events


def _find(keys: Array, wanted: Array) -> Array:
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, places, NONE)
