"""What is scored in the shape of a derivation: its constituents, and the dependencies that its heads define."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccg.category import FRAGMENTS, Category
from ccg.derivation import Derivation, Leaf, Node, fragments, postorder, spans
from ccg.normalise import with_heads_by_rule

ROOT = -1


class Attachment(NamedTuple):
    """A word's surface dependency: the word that it depends on, and the local tree (P, H, S) that joins them.

    The head word of a derivation depends on `ROOT`, with the root's category as its sister.
    """

    head: int
    sister: Category
    parent: Category | None = None
    head_child: Category | None = None


def constituents(tree: Derivation) -> Counter[tuple[int, int, Category]]:
    """Every node above the lexical categories, unary ones included. What joins fragments is no constituent."""
    return Counter(
        (start, end, part.category)
        for part, start, end in spans(tree)
        if isinstance(part, Node) and part.category is not FRAGMENTS
    )


def attachments(tree: Derivation, keep_heads: bool) -> list[Attachment]:
    """The surface dependency of each word (Hockenmaier and Steedman 2002, section 2)."""
    by_word: dict[int, Attachment] = {}
    position = 0
    for fragment in fragments(with_heads_by_rule(tree, only_missing=keep_heads)):
        heads: list[int] = []
        for part in postorder(fragment):
            if isinstance(part, Leaf):
                heads.append(position)
                position += 1
            elif len(part.children) == 2:
                words, side = heads[-2:], part.head
                head_child, sister = part.children[side].category, part.children[1 - side].category
                by_word[words[1 - side]] = Attachment(words[side], sister, part.category, head_child)
                heads[-2:] = [words[side]]
        by_word[heads[0]] = Attachment(ROOT, fragment.category)
    return [by_word[word] for word in range(position)]


def crossings(predicted: Sequence[Attachment], gold: Sequence[Attachment]) -> int:
    """How many predicted dependencies cross a gold one when both are drawn as arcs above the words."""
    left, right = _arcs(predicted)[:, :, None]
    gold_left, gold_right = _arcs(gold)
    starts_inside = (gold_left < left) & (left < gold_right) & (gold_right < right)
    ends_inside = (left < gold_left) & (gold_left < right) & (right < gold_right)
    return int((starts_inside | ends_inside).any(axis=1).sum())


def _arcs(sentence: Sequence[Attachment]) -> np.ndarray:
    arcs = [sorted((word, attachment.head)) for word, attachment in enumerate(sentence) if attachment.head != ROOT]
    return np.array(arcs, np.int64).reshape(-1, 2).T
