"""The phrase that each word heads in a derivation, and the word that it hangs from."""

from functools import lru_cache
from typing import Literal

from ccg.category import Category, Functor
from ccg.derivation import Derivation, Leaf, postorder
from ccg.heads import head_by_rule
from ccg.rules import Kind, identify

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

    def __init__(self, derivation: Derivation) -> None:
        self.categories: list[Category] = []
        self.starts: list[list[int]] = []
        """For each word, where its ever larger phrases start."""
        self.ends: list[list[int]] = []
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
        self._walk(derivation)

    def _walk(self, derivation: Derivation) -> None:
        categories, starts, ends, hosts, changed = self.categories, self.starts, self.ends, self.hosts, self.changed
        stack: list[tuple[list[int], int]] = []
        end = 0
        for part in postorder(derivation):
            if isinstance(part, Leaf):
                categories.append(part.category)
                starts.append([end])
                stack.append(([end], end))
                end += 1
                ends.append([end])
                continue
            category, children, _ = part
            if len(children) == 1:
                effect, _ = _effect(category, children[0].category)
            else:
                effect, head = _effect(category, children[0].category, children[1].category)
                right, middle = stack.pop()
                left, start = stack[-1]
                if effect != "grows":
                    stack[-1] = self._join(left, right, head, effect), start
                else:
                    heads, others, edges, edge = (right, left, starts, start) if head else (left, right, ends, end)
                    for word in heads:
                        if edges[word][-1] == middle and word not in changed:
                            edges[word].append(edge)
                    for word in others:
                        hosts[word] = heads
                    stack[-1] = heads, start
            if effect == "ends":
                changed.update(dict.fromkeys(stack[-1][0], category))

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
