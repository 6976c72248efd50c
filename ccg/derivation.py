"""Derivation trees. Every walk is iterative, so depth costs no stack."""

from __future__ import annotations

import gc
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple, TypeAlias, TypeVar

from ccg.category import FRAGMENTS, Category

MAX_DEPTH = 1000
NO_TAG = "_"
"""The POS tag of a word in a treebank that has none."""

T = TypeVar("T")


class Leaf(NamedTuple):
    category: Category
    word: str
    pos: str = NO_TAG
    predarg: str = ""
    """The category with co-indexation (CCGbank's PredArgCat), or empty if it is not known."""
    original_pos: str = ""
    """The source treebank's tag, or empty if it equals `pos`."""


class Node(NamedTuple):
    category: Category
    children: tuple[Derivation, ...]
    head: int = 0
    """The index of the head child."""


Derivation: TypeAlias = Leaf | Node


@contextmanager
def collector_paused() -> Iterator[None]:
    """For building many objects, such as trees: searching them for cycles would take longer than building them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def postorder(tree: Derivation) -> list[Derivation]:
    """Every subtree, children before their parent, left to right."""
    collected, stack = [], [tree]
    while stack:
        collected.append(subtree := stack.pop())
        if isinstance(subtree, Node):
            stack.extend(subtree.children)
    collected.reverse()
    return collected


def leaves(tree: Derivation) -> list[Leaf]:
    return [subtree for subtree in postorder(tree) if isinstance(subtree, Leaf)]


def fold(tree: Derivation, at_leaf: Callable[[Leaf], T], at_node: Callable[[Node, list[T]], T]) -> T:
    """Compute a value bottom-up. Leaves are visited left to right."""
    values: list[T] = []
    for subtree in postorder(tree):
        if isinstance(subtree, Leaf):
            values.append(at_leaf(subtree))
        else:
            first = len(values) - len(subtree.children)
            values[first:] = [at_node(subtree, values[first:])]
    return values[0]


def map_leaves(tree: Derivation, change: Callable[[Leaf], Derivation]) -> Derivation:
    return fold(tree, change, lambda node, children: Node(node.category, tuple(children), node.head))


def keeping_leaves(tree: Derivation, positions: Container[int]) -> Derivation | None:
    """The tree with only the leaves at these positions. A node that loses a child gives way to the other."""

    def at_node(node: Node, children: list[Derivation | None]) -> Derivation | None:
        kept = tuple(child for child in children if child is not None)
        if len(kept) == len(children):
            return Node(node.category, kept, node.head)
        return kept[0] if kept else None

    position = count()
    return fold(tree, lambda leaf: leaf if next(position) in positions else None, at_node)


def spans(tree: Derivation) -> Iterator[tuple[Derivation, int, int]]:
    """Every subtree in post-order, with its first token and the one after its last."""
    starts: list[int] = []
    end = 0
    for subtree in postorder(tree):
        if isinstance(subtree, Leaf):
            starts.append(end)
            end += 1
        elif len(subtree.children) == 2:
            starts.pop()
        yield subtree, starts[-1], end


def fragments(tree: Derivation) -> list[Derivation]:
    """The partial parses that `FRAG` nodes join, or the tree itself if it is a full parse."""
    words, stack = [], [tree]
    while stack:
        subtree = stack.pop()
        if isinstance(subtree, Node) and subtree.category is FRAGMENTS:
            stack.extend(reversed(subtree.children))
        else:
            words.append(subtree)
    return words
