"""The phrase that each word heads in a derivation, and the word that it hangs from."""

from enum import Enum
from functools import lru_cache

from ccg.category import Category, Functor
from ccg.derivation import Derivation, Leaf, postorder
from ccg.heads import head_by_rule
from ccg.rules import Kind, identify


class _Effect(Enum):
    GROWS = "the head's phrase takes in its sister, if it has one"
    ENDS = "the phrase becomes a modifier or a raised argument, and grows no more"
    CONJUNCTION = "a conjunction meets its right conjunct"
    COORDINATION = "two conjuncts meet"
    FRAGMENTS = "two partial parses meet"


@lru_cache(maxsize=1 << 16)
def _effect(parent: Category, left: Category, right: Category | None = None) -> tuple[_Effect, int]:
    """What a rule does to phrases, and its head child. Treebanks' own head flags need not agree with dependencies."""
    kind = identify(parent, left, right).kind
    if kind in (Kind.CONJUNCTION, Kind.COORDINATION, Kind.FRAGMENTS):
        return _Effect[kind.name], int(kind is Kind.CONJUNCTION)
    ends = kind in (Kind.RAISING, Kind.TYPE_CHANGE) and isinstance(parent, Functor)
    return _Effect.ENDS if ends else _Effect.GROWS, head_by_rule(parent, left, right)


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
        stack: list[tuple[list[int], int, int]] = []
        for part in postorder(derivation):
            if isinstance(part, Leaf):
                at = len(self.categories)
                self.categories.append(part.category)
                self.starts.append([at])
                self.ends.append([at + 1])
                stack.append(([at], at, at + 1))
                continue
            category, children, _ = part
            if len(children) == 1:
                effect, _ = _effect(category, children[0].category)
                heads = stack[-1][0]
            else:
                effect, head = _effect(category, children[0].category, children[1].category)
                (right, middle, end), (left, start, _) = stack.pop(), stack.pop()
                if effect is _Effect.GROWS:
                    heads = self._grow(left, right, head, start, middle, end)
                else:
                    heads = self._join(left, right, head, effect)
                stack.append((heads, start, end))
            if effect is _Effect.ENDS:
                self.changed.update(dict.fromkeys(heads, category))

    def _grow(self, left: list[int], right: list[int], head: int, start: int, middle: int, end: int) -> list[int]:
        heads, others, edges, edge = (right, left, self.starts, start) if head else (left, right, self.ends, end)
        for word in heads:
            if edges[word][-1] == middle and word not in self.changed:
                edges[word].append(edge)
        for word in others:
            self.hosts[word] = heads
        return heads

    def _join(self, left: list[int], right: list[int], head: int, effect: _Effect) -> list[int]:
        if effect is _Effect.COORDINATION:
            self.conjuncts.update(dict.fromkeys(heads := left + right, heads))
            return heads
        if effect is _Effect.FRAGMENTS:
            self.previous.update(dict.fromkeys(right, left))
            return right
        if effect is _Effect.CONJUNCTION:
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
