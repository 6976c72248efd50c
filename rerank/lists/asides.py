"""Taking out of derivations the tokens that a model does not parse, such as quotation marks, and putting them back."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import accumulate

import numpy as np

from ccg.category import FRAGMENTS, Category
from ccg.quotes import OPENING
from features.forest import NONE
from features.shared_trees import LEFT, RIGHT, Label, SharedTrees


def leaf_categories(trees: SharedTrees) -> list[Category]:
    """Those of the first tree."""
    nodes = trees.only([0]).nodes
    leaves = nodes[nodes[:, LEFT] == NONE]
    return [trees.labels[label].category for label, _, _ in leaves[leaves[:, RIGHT].argsort()].tolist()]


def without_asides(trees: SharedTrees, asides: Container[int]) -> SharedTrees:
    """Without the leaves at these positions. A node that loses a child gives way to the other."""
    kept = [position for position in range(len(trees.words)) if position not in asides]
    positions = {old: new for new, old in enumerate(kept)}
    nodes: list[tuple[int, int, int]] = []
    places: list[int] = []
    for label, left, right in trees.nodes.tolist():
        if left == NONE:
            is_whole, other, right = right in positions, NONE, positions.get(right, NONE)
        elif right == NONE:
            is_whole, other, left = places[left] != NONE, NONE, places[left]
        else:
            left, right = places[left], places[right]
            is_whole, other = NONE not in (left, right), max(left, right)
        places.append(len(nodes) if is_whole else other)
        if is_whole:
            nodes.append((label, left, right))
    words, tags = ([column[position] for position in kept] for column in (trees.words, trees.tags))
    return SharedTrees(words, tags, trees.labels, np.array(nodes, np.int32), np.array(places, np.int32)[trees.roots])


def with_asides(
    trees: SharedTrees, asides: Mapping[int, Category], words: Sequence[str], tags: Sequence[str]
) -> SharedTrees:
    """With leaves at these positions. Each is absorbed by the largest constituent beside it that holds no other."""
    builder = _Builder(trees, asides)
    for label, left, right in trees.nodes.tolist():
        builder.add(label, left, right)
    roots = np.array([builder.wrapped(root) for root in trees.roots.tolist()], np.int32)
    return SharedTrees(words, tags, builder.labels, np.array(builder.nodes, np.int32), roots)


class _Builder:
    """A gap is a place between the parsed tokens. A mark opens the token after its gap, or closes the one before."""

    def __init__(self, trees: SharedTrees, asides: Mapping[int, Category]) -> None:
        self.labels, self._numbers = list(trees.labels), dict[Label, int]()
        self.nodes: list[tuple[int, int, int]] = []
        length = len(trees.words)
        self._positions = [token for token in range(length + len(asides)) if token not in asides]
        self._opening: defaultdict[int, list[int]] = defaultdict(list)
        self._closing: defaultdict[int, list[int]] = defaultdict(list)
        for earlier, (position, category) in enumerate(sorted(asides.items())):
            gap = position - earlier
            opens = gap == 0 or (gap < length and (category is OPENING or gap in self._opening))
            (self._opening if opens else self._closing)[gap].append(self._node(Label(category, 0), NONE, position))
        self._gaps_before = [0, *accumulate(gap in self._opening or gap in self._closing for gap in range(length + 1))]
        # For each node of the given trees: its new place, its span, and whether each edge has taken its marks.
        self._built: list[tuple[int, int, int, bool, bool]] = []
        self._wrapped: dict[int, int] = {}

    def add(self, label: int, left: int, right: int) -> None:
        if left == NONE:
            node, start, end, taken = (label, NONE, self._positions[right]), right, right + 1, (False, False)
        else:
            first, last = self._built[left], self._built[left if right == NONE else right]
            start, end = first[1], last[2]
            if self._gaps_before[end] > self._gaps_before[start + 1] or self.labels[label].category is FRAGMENTS:
                node, taken = (label, self.wrapped(left), NONE if right == NONE else self.wrapped(right)), (True, True)
            else:
                node, taken = (label, first[0], NONE if right == NONE else last[0]), (first[3], last[4])
        self._built.append((len(self.nodes), start, end, *taken))
        self.nodes.append(node)

    def wrapped(self, old: int) -> int:
        """A node with the marks at its edges."""
        if old not in self._wrapped:
            node, start, end, start_taken, end_taken = self._built[old]
            category = self.labels[self.nodes[node][0]].category
            for mark in () if end_taken else self._closing.get(end, ()):
                node = self._node(Label(category, 2, 0), node, mark)
            for mark in () if start_taken else reversed(self._opening.get(start, ())):
                node = self._node(Label(category, 2, 1), mark, node)
            self._wrapped[old] = node
        return self._wrapped[old]

    def _node(self, label: Label, left: int, right: int) -> int:
        if label not in self._numbers:
            self._numbers[label] = len(self.labels)
            self.labels.append(label)
        self.nodes.append((self._numbers[label], left, right))
        return len(self.nodes) - 1
