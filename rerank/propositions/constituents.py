"""The phrase that each word heads in a derivation, and the word that it hangs from."""

from functools import lru_cache
from typing import Literal

from ccg.category import FRAGMENTS, Category, Functor
from ccg.heads import head_by_rule
from ccg.rules import Kind, identify
from features.forest import NONE
from rerank.lists.trees import SharedTrees

_Effect = Literal["grows", "ends", "conjunction", "coordination", "fragments"]
"""A head's phrase takes in its sister; or it becomes a modifier or a raised argument, and grows no more; or the rule
is one of those that join phrases without either taking in the other."""
_JOINS: dict[Kind, _Effect] = {
    Kind.CONJUNCTION: "conjunction",
    Kind.COORDINATION: "coordination",
    Kind.FRAGMENTS: "fragments",
}


@lru_cache(maxsize=1 << 16)
def _effect(parent: Category, left: Category, right: Category | None = None) -> tuple[_Effect, int]:
    """What a rule does to phrases, and its head child. Treebanks' own head flags need not agree with dependencies."""
    kind = identify(parent, left, right).kind
    if kind in _JOINS:
        return _JOINS[kind], int(kind is Kind.CONJUNCTION)
    ends = kind in (Kind.RAISING, Kind.TYPE_CHANGE) and isinstance(parent, Functor)
    return "ends" if ends else "grows", head_by_rule(parent, left, right)


class Constituents:
    """Each conjunct heads a phrase of its own, which takes in the shared words that stand next to it."""

    def __init__(self, tree: SharedTrees) -> None:
        positions = range(len(tree.words))
        self.categories: list[Category] = [FRAGMENTS] * len(positions)
        self.starts = [[at] for at in positions]
        """For each word, where its ever larger phrases start."""
        self.ends = [[at + 1] for at in positions]
        self.hosts: dict[int, list[int]] = {}
        """The heads of the phrase that a word's own was joined to."""
        self.changed: dict[int, Category] = {}
        """What a type change or type-raising made of a word's phrase."""
        self.conjunctions: dict[int, int] = {}
        """The conjunction or comma before a word's conjunct."""
        self.conjuncts: dict[int, list[int]] = {}
        """All the heads of the largest coordination that a word heads."""
        self.previous: dict[int, list[int]] = {}
        """For the head of a fragment, the heads of the one before."""
        self._walk(tree)

    def _walk(self, tree: SharedTrees) -> None:
        categories, starts, ends, hosts, changed = self.categories, self.starts, self.ends, self.hosts, self.changed
        labelled = [label.category for label in tree.labels]
        # Each node's category, heads, start and end.
        built: list[tuple[Category, list[int], int, int]] = []
        for label, first, second in tree.nodes.tolist():
            category = labelled[label]
            if first == NONE:
                categories[second] = category
                built.append((category, [second], second, second + 1))
                continue
            left_category, left, start, middle = built[first]
            if second == NONE:
                (effect, _), heads, end = _effect(category, left_category), left, middle
            else:
                right_category, right, _, end = built[second]
                effect, head = _effect(category, left_category, right_category)
                if effect != "grows":
                    heads = self._join(left, right, head, effect)
                else:
                    heads, others, edges, edge = (right, left, starts, start) if head else (left, right, ends, end)
                    for word in heads:
                        if edges[word][-1] == middle and word not in changed:
                            edges[word].append(edge)
                    for word in others:
                        hosts[word] = heads
            if effect == "ends":
                changed.update(dict.fromkeys(heads, category))
            built.append((category, heads, start, end))

    def _join(self, left: list[int], right: list[int], head: int, effect: _Effect) -> list[int]:
        if effect == "coordination":
            self.conjuncts.update(dict.fromkeys(heads := left + right, heads))
            return heads
        if effect == "fragments":
            self.previous.update(dict.fromkeys(right, left))
            return right
        if effect == "conjunction":
            self.conjunctions[right[0]] = left[0]
        return right if head else left

    def host(self, word: int) -> int | None:
        """The word that this one hangs from: of several conjuncts, the nearest."""
        hosts = self.hosts.get(word)
        return None if hosts is None else hosts[0] if word < hosts[0] else hosts[-1]

    def span(self, word: int, without: int) -> tuple[int, int]:
        """A word's largest phrase, less the part that holds another word."""
        starts, ends = self.starts[word], self.ends[word]
        start, end = starts[-1], ends[-1]
        if start <= without < word:
            start = min(each for each in starts if each > without)
        elif word < without < end:
            end = max(each for each in ends if each <= without)
        return start, end
