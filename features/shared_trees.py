"""The derivations of one sentence, with each subtree that they share stored once. They need no model to be read."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ccg.category import Category
from ccg.derivation import MAX_DEPTH, Derivation, Leaf, Node, leaves
from ccg.errors import InputError
from features.forest import NONE
from features.kernels.jit import Array, kernel

LABEL, LEFT, RIGHT = range(3)
"""The columns of the nodes. A leaf has `NONE` on the left and its position on the right."""
START, END, DEPTH = range(3)


class Label(NamedTuple):
    """All of a node but its children, or all of a leaf but its token."""

    category: Category
    arity: int
    head: int = 0
    predarg: str = ""
    token: tuple[str, str, str] | None = None
    """The word, tag and original tag of a leaf, if they are not simply those of its position."""


class SharedTrees(NamedTuple):
    words: Sequence[str]
    tags: Sequence[str]
    labels: Sequence[Label]
    nodes: Array
    """int32[nodes, 3], children before their parents."""
    roots: Array
    """int32[trees]"""

    @classmethod
    def of(cls, trees: Sequence[Derivation]) -> "SharedTrees":
        """The words and tags are those of the first tree."""
        first = leaves(trees[0])
        tokens = [(leaf.word, leaf.pos, "") for leaf in first]
        labels: dict[Label, int] = {}
        nodes: dict[tuple[int, int, int], int] = {}
        # For each object and position where it starts: its node, and where it ends. A shared object is walked once.
        done: dict[tuple[int, int], tuple[int, int]] = {}
        for tree in trees:
            stack = [(tree, 0)]
            while stack:
                part, start = stack[-1]
                if isinstance(part, Leaf):
                    token = part.word, part.pos, part.original_pos
                    is_usual = start < len(tokens) and token == tokens[start]
                    label = Label(part.category, 0, 0, part.predarg, None if is_usual else token)
                    children, end = [NONE, start], start + 1
                else:
                    label, children, end = Label(part.category, len(part.children), part.head), [], start
                    for child in part.children:
                        if (id(child), end) not in done:
                            stack.append((child, end))
                            break
                        node, end = done[id(child), end]
                        children.append(node)
                    if len(children) < len(part.children):
                        continue
                key = labels.setdefault(label, len(labels)), children[0], children[1] if children[1:] else NONE
                done[id(stack.pop()[0]), start] = nodes.setdefault(key, len(nodes)), end
            if end != len(first):
                raise InputError(f"one derivation of a sentence has {len(first)} words, and another {end}")
        roots = [done[id(tree), 0][0] for tree in trees]
        words, tags = [leaf.word for leaf in first], [leaf.pos for leaf in first]
        return cls(words, tags, list(labels), np.array(list(nodes), np.int32), np.array(roots, np.int32))

    def only(self, chosen: Sequence[int]) -> "SharedTrees":
        """These trees, in this order, without the nodes that they do not reach."""
        if len(chosen) == len(self.roots) and list(chosen) == list(range(len(chosen))):
            return self
        trees = self._replace(roots=self.roots.take(chosen))
        return trees if len(set(chosen)) == len(self.roots) else trees.reached()

    def reached(self) -> "SharedTrees":
        """Without the nodes that are in no tree."""
        nodes, places = self.nodes.copy(), np.full(len(self.nodes), NONE, np.int32)
        return self._replace(nodes=nodes[: _keep_reached(nodes, self.roots, places)], roots=places[self.roots])

    def over(self, words: Sequence[str], tags: Sequence[str]) -> "SharedTrees":
        """The same trees as those of a sentence whose tokens may be spelt otherwise than their leaves."""
        if (list(words), list(tags)) == (list(self.words), list(self.tags)):
            return self
        labels, nodes = list(self.labels), self.nodes.copy()
        for leaf in np.flatnonzero(nodes[:, LEFT] == NONE).tolist():
            label, position = self.labels[nodes[leaf, LABEL]], nodes[leaf, RIGHT]
            nodes[leaf, LABEL] = len(labels)
            labels.append(label._replace(token=label.token or (self.words[position], self.tags[position], "")))
        return SharedTrees(words, tags, labels, nodes, self.roots)

    def spans(self) -> Array | None:
        """int32[nodes, 3]: each node's start, end and depth. None unless the nodes are trees over all the words."""
        spans, arities = np.empty_like(self.nodes), np.array([label.arity for label in self.labels], np.int32)
        return spans if _find_spans(self.nodes, self.roots, arities, len(self.words), spans) else None

    def derivations(self) -> list[Derivation]:
        # A named tuple's own constructor is a Python function, and would double the time.
        leaf, node = partial(tuple.__new__, Leaf), partial(tuple.__new__, Node)
        built: list[Derivation] = []
        for number, left, right in self.nodes.tolist():
            category, arity, head, predarg, token = self.labels[number]
            if arity:
                built.append(node((category, (built[left], built[right]) if arity == 2 else (built[left],), head)))
            else:
                word, tag, original_tag = token or (self.words[right], self.tags[right], "")
                built.append(leaf((category, word, tag, predarg, original_tag)))
        return [built[root] for root in self.roots.tolist()]


@kernel
def _keep_reached(nodes: Array, roots: Array, places: Array) -> int:
    """Move the nodes that the roots reach to the front, note their new places, and return their number."""
    for root in roots:
        places[root] = 0
    for node in range(len(nodes) - 1, -1, -1):
        if places[node] != NONE and nodes[node, LEFT] != NONE:
            places[nodes[node, LEFT]] = 0
            if nodes[node, RIGHT] != NONE:
                places[nodes[node, RIGHT]] = 0
    kept = 0
    for node in range(len(nodes)):
        if places[node] != NONE:
            label, left, right = nodes[node, LABEL], nodes[node, LEFT], nodes[node, RIGHT]
            if left != NONE:
                left, right = places[left], right if right == NONE else places[right]
            nodes[kept, LABEL], nodes[kept, LEFT], nodes[kept, RIGHT], places[node] = label, left, right, kept
            kept += 1
    return kept


@kernel
def _find_spans(nodes: Array, roots: Array, arities: Array, words: int, spans: Array) -> bool:
    for node in range(len(nodes)):
        label, left, right = nodes[node, LABEL], nodes[node, LEFT], nodes[node, RIGHT]
        if not 0 <= label < len(arities):
            return False
        if arities[label] == 0:
            if left != NONE or not 0 <= right < words:
                return False
            spans[node, START], spans[node, END], spans[node, DEPTH] = right, right + 1, 0
            continue
        last = right if arities[label] == 2 else left
        if not (0 <= left < node and 0 <= last < node):
            return False
        if spans[left, END] != spans[right, START] if arities[label] == 2 else right != NONE:
            return False
        spans[node, START], spans[node, END] = spans[left, START], spans[last, END]
        spans[node, DEPTH] = 1 + max(spans[left, DEPTH], spans[last, DEPTH])
        if spans[node, DEPTH] > 4 * MAX_DEPTH:
            return False
    for root in roots:  # noqa: SIM110 (Numba has no all() over a generator)
        if not (0 <= root < len(nodes) and spans[root, START] == 0 and spans[root, END] == words):
            return False
    return True
