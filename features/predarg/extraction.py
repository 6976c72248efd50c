"""From derivation trees to arrays with their dependencies, and the dependencies back to objects."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ccg.category import MAX_ATOMS
from ccg.dependency import RANGES, Dependency
from ccg.derivation import Derivation, Leaf, postorder
from ccg.errors import InputError
from ccg.rules import Rule
from features.forest import (
    NONE,
    USED,
    Forest,
    NBest,
    clear,
    dependency_owners,
    dependency_sums,
    enlarged,
    new_forest,
    new_nbest,
    publish,
    starts_of,
    subtree,
    trimmed,
)
from features.kernels.hashing import mix
from features.kernels.jit import Array, Records, inlined, int64, kernel, record_type
from features.predarg.coindexation import Coindexation
from features.predarg.inventory import Inventory
from features.predarg.unification import MAX_SENTENCE, Rules, add_leaf, add_node

# A node to build. A leaf has its template and position in place of children.
STEP = record_type(rule=np.int32, left=np.int32, right=np.int32)
_DONE, _FOREST_FULL, _NBEST_FULL = range(3)
_MAX_FOREST_NODES = 1 << 22


def dependencies_of(trees: Iterable[Derivation], coindexation: Coindexation) -> list[tuple[Dependency, ...]]:
    """The predicate-argument dependencies of each derivation, ordered by argument, then functor."""
    inventory = Inventory(coindexation)
    nbest = encode([[tree] for tree in trees], inventory)
    indices, owner = dependencies_in(nbest, np.arange(len(nbest.candidates)))
    columns = (
        nbest.dependencies[name][indices].tolist()
        for name in ("functor", "functor_category", "slot", "argument", "range")
    )
    dependencies = [
        Dependency(functor, inventory.categories[category].text, slot, argument, RANGES[mark])
        for functor, category, slot, argument, mark in zip(*columns, strict=True)
    ]
    bounds = np.searchsorted(owner, np.arange(len(nbest.candidates) + 1)).tolist()
    return [tuple(dependencies[start:end]) for start, end in pairwise(bounds)]


def encode(lists: Sequence[Sequence[Derivation]], inventory: Inventory) -> NBest:
    """Turn each sentence's derivations into shared nodes. Candidates keep their order, and have the score 0."""
    steps: list[tuple[int, int, int]] = []
    entries: dict[tuple[int, str, str], int] = {}
    roots: list[int] = []
    bounds = [(0, 0)]
    word_key = inventory.coindexation.word_key
    for trees in lists:
        shared: dict[tuple[int, int, int], int] = {}
        for tree in trees:
            built: list[int] = []
            position = 0
            for part in postorder(tree):
                if isinstance(part, Leaf):
                    entry = inventory.category_id(part.category), word_key(part.word), part.predarg
                    step = NONE, entries.setdefault(entry, len(entries)), position
                    position += 1
                else:
                    right = built.pop() if len(part.children) == 2 else NONE
                    step = inventory.rule_id(Rule.at(part)), built.pop(), right
                built.append(shared.setdefault(step, len(shared)))
            if position >= MAX_SENTENCE:
                raise InputError(f"a derivation has {position} words; the limit is {MAX_SENTENCE - 1}")
            roots += built
        steps += shared
        bounds.append((len(steps), len(roots)))
    ids, keys, predargs = zip(*entries, strict=True) if entries else ((), (), ())
    templates, starts = inventory.templates(ids, keys, predargs)
    plan = np.array(steps, STEP)
    at_leaf = plan["rule"] == NONE
    plan["left"][at_leaf] = starts[plan["left"][at_leaf]]
    return build_lists(plan, np.array(roots, np.int32), np.array(bounds, np.int64), templates, inventory.compiled())


def build_lists(steps: Records, roots: Array, bounds: Array, templates: Array, rules: Rules) -> NBest:
    """`bounds` is int64[sentences + 1, 2]: where each sentence's steps and roots start. Both count from there."""
    forest = new_forest(1 << 12)
    nbest = new_nbest(len(bounds) - 1, len(steps) + 1, len(roots))
    sentence, outcome = _build_lists(steps, roots, bounds, templates, rules, forest, nbest, 0)
    while outcome != _DONE:
        if outcome == _NBEST_FULL:
            nbest = enlarged(nbest)
        elif len(forest.nodes) < _MAX_FOREST_NODES:
            forest = new_forest(4 * len(forest.nodes))
        else:
            raise InputError("a sentence's derivations hold too many dependencies to extract")
        sentence, outcome = _build_lists(steps, roots, bounds, templates, rules, forest, nbest, sentence)
    return trimmed(nbest)


@kernel
def _build_lists(
    steps: Records,
    roots: Array,
    bounds: Array,
    templates: Array,
    rules: Rules,
    forest: Forest,
    nbest: NBest,
    first: int,
) -> tuple[int, int]:
    for sentence in range(first, len(bounds) - 1):
        clear(forest)
        for step in steps[bounds[sentence, 0] : bounds[sentence + 1, 0]]:
            rule, left, right = int64(step.rule), int64(step.left), int64(step.right)
            node = (
                add_leaf(forest, templates, left, right) if rule == NONE else add_node(forest, rules, rule, left, right)
            )
            if node == NONE:
                return sentence, _FOREST_FULL
        for number in range(bounds[sentence, 1], bounds[sentence + 1, 1]):
            nbest.candidates[number].root, nbest.candidates[number].score = roots[number], 0.0
        if not publish(forest, bounds[sentence + 1, 1] - bounds[sentence, 1], True, nbest, sentence):
            return sentence, _NBEST_FULL
    return len(bounds) - 1, _DONE


def candidate_nodes(nbest: NBest, candidates: Array) -> tuple[Array, Array]:
    """The nodes of these candidates, end to end and parents first, and where each candidate's start."""
    roots = nbest.candidates["root"][candidates]
    starts = np.zeros(len(roots) + 1, np.int64)
    largest = int((nbest.lists["end_node"] - nbest.lists["first_node"]).max(initial=0))
    listed = np.empty(3 * int(nbest.nodes["end"][roots].sum()) + largest + 1, np.int32)
    while not _list_nodes(nbest.nodes, roots, largest, listed, starts):
        listed = np.empty(2 * len(listed), np.int32)
    return listed[: starts[-1]], starts


@kernel
def _list_nodes(nodes: Records, roots: Array, largest: int, listed: Array, starts: Array) -> bool:
    for number in range(len(roots)):
        if starts[number] + largest >= len(listed):
            return False
        starts[number + 1] = starts[number] + subtree(nodes, roots[number], listed[starts[number] :])
    return True


def selected(nbest: NBest, candidates: Array) -> tuple[NBest, Array]:
    """Just these candidates, which are in the order of their sentences. Also tells which dependencies those have."""
    nodes, links, rows = nbest.nodes, nbest.dependencies, np.empty(len(nbest.dependencies), np.int64)
    source = Forest(nodes, links, rows[:0], np.empty(1, USED), np.empty(len(nodes), np.int32))
    room = np.empty_like(nodes), np.empty_like(links)
    kept = NBest(*room, nbest.candidates.take(candidates), nbest.lists.copy(), np.zeros(1, USED))
    _select(source, candidates, kept, rows)
    node_count, link_count, _, _ = kept.used.item()
    return NBest(kept.nodes[:node_count].copy(), kept.dependencies[:link_count].copy(), *kept[2:]), rows[:link_count]


@kernel
def _select(source: Forest, candidates: Array, kept: NBest, rows: Array) -> None:
    """`kept` starts with the old lists, and with candidates whose roots are still nodes of `source`."""
    for sentence, own in enumerate(kept.lists):
        first = end = kept.used[0].candidates
        while end < len(candidates) and own.first_candidate <= candidates[end] < own.end_candidate:
            end += 1
        first_node, source.used[0].nodes, written = own.first_node, own.end_node, kept.used[0].dependencies
        publish(source, end - first, own.complete, kept, sentence, first_node)
        for node in range(first_node, source.used[0].nodes):
            if source.scratch[node] != NONE:
                for row in range(source.nodes[node].first_dependency, source.nodes[node].end_dependency):
                    rows[written] = row
                    written += 1


def dependencies_in(nbest: NBest, candidates: Array) -> tuple[Array, Array]:
    """The dependencies of these candidates, each one's ordered by argument and functor, and whose each is."""
    counts = dependency_sums(nbest)[candidates].astype(np.int64)
    owner = np.arange(len(candidates)).repeat(counts)
    listed, keys = np.empty((2, len(owner)), np.int64)
    roots = nbest.candidates["root"][candidates]
    _list_dependencies(nbest, roots, np.empty(len(nbest.nodes) + 1, np.int32), keys, listed)
    return listed, owner


@kernel
def _list_dependencies(nbest: NBest, roots: Array, nodes: Array, keys: Array, listed: Array) -> None:
    """Each tree's dependencies are few, so they are sorted by insertion."""
    end = 0
    for root in roots:
        first = end
        for node in nodes[: subtree(nbest.nodes, root, nodes)]:
            for row in range(nbest.nodes[node].first_dependency, nbest.nodes[node].end_dependency):
                link, place = nbest.dependencies[row], end
                key = (int64(link.argument) * MAX_SENTENCE + link.functor) * MAX_ATOMS + link.slot
                while place > first and keys[place - 1] > key:
                    keys[place], listed[place] = keys[place - 1], listed[place - 1]
                    place -= 1
                keys[place], listed[place] = key, row
                end += 1


@inlined
def labelled_key(sentence: int, link: Records) -> int:
    """A key of a dependency's sentence and of all that labelled scoring compares."""
    return mix(mix(mix(mix(mix(0, sentence), link.functor), link.functor_category), link.slot), link.argument)


def dependency_keys(nbest: NBest) -> Array:
    """The `labelled_key` of each dependency."""
    keys = dependency_owners(nbest)
    _label(nbest.dependencies, keys)
    return keys


@kernel
def _label(links: Records, keys: Array) -> None:
    for place in range(len(links)):
        keys[place] = labelled_key(keys[place], links[place])


def ranges(starts: Array, lengths: Array) -> Array:
    """The integers of many ranges, end to end."""
    bounds = starts_of(lengths)
    joined: Array = (starts - bounds[:-1]).repeat(lengths) + np.arange(bounds[-1])
    return joined
