"""The phrases of a derivation whose head flags mark content words: the noun of a PP, and the verb of a clause."""

from collections.abc import Sequence
from typing import NamedTuple

from ccg.category import CONJ, FRAGMENTS, Category, Conjunct, Functor, is_modifier, is_punctuation, target
from ccg.derivation import Derivation, Leaf, Node, spans
from rerank.facts.propositions import Span

_PAIRED_MARKS = {mark: tuple(kind) for kind in ("()", "[]", "（）", "「」", '"“”„', "‘’‚", "«»") for mark in kind}


class Growth(NamedTuple):
    """A word's phrase after one more dependent has joined it."""

    span: Span
    category: Category
    dependent: int
    sister: Derivation

    @property
    def is_by_type_change(self) -> bool:
        """Whether the dependent has its category from a unary rule, under any punctuation."""
        node = self.sister
        while isinstance(node, Node) and len(node.children) == 2:
            if not is_punctuation(node.children[1 - node.head].category):
                return False
            node = node.children[node.head]
        return isinstance(node, Node)


class Projections:
    """How each word's phrase grows in the derivation."""

    def __init__(
        self, tokens: Sequence[str], derivation: Derivation, text: str | None, offsets: Sequence[tuple[int, int]] | None
    ) -> None:
        self.tokens, self._text, self._offsets = tokens, text, offsets
        self.categories: list[Category] = []
        self.growth: list[list[Growth]] = [[] for _ in tokens]
        self.hosts: dict[int, int] = {}
        heads: list[int] = []
        for subtree, start, end in spans(derivation):
            if isinstance(subtree, Leaf):
                self.categories.append(subtree.category)
                heads.append(start)
            elif len(subtree.children) == 2:
                pair = heads[-2:]
                head, dependent = pair[subtree.head], pair[1 - subtree.head]
                heads[-2:] = [head]
                if subtree.category is not FRAGMENTS:
                    sister = subtree.children[1 - subtree.head]
                    self.growth[head].append(Growth((start, end), subtree.category, dependent, sister))
                    self.hosts[dependent] = head

    def quote(self, start: int, end: int) -> str:
        if self._text and self._offsets:
            return self._text[self._offsets[start][0] : self._offsets[end - 1][1]]
        return " ".join(self.tokens[start:end])

    def adposition_of(self, noun: int) -> int | None:
        """That of a PP, which has the noun as its head. A later conjunct has the first one's."""
        own = next((step.dependent for step in self.growth[noun] if self._takes_noun(step.dependent)), None)
        is_conjunct = any(isinstance(step.category, Conjunct) for step in self.growth[noun])
        return self.adposition_of(self.hosts[noun]) if own is None and is_conjunct and noun in self.hosts else own

    def _takes_noun(self, word: int) -> bool:
        category = self.categories[word]
        if not isinstance(category, Functor) or category.argument.text != "NP":
            return False
        return category.result.text == "PP" or is_modifier(category.result)

    def own_words(self, word: int) -> str:
        """A function word with any fixed parts: "in front of"."""
        return self.quote(*self.extent(word)[0])

    def extent(self, word: int, predicate: int = -1) -> tuple[Span, Span]:
        """A word's phrase, without the predicate, other conjuncts or its adposition; and the core of that phrase."""
        span = core = word, word + 1
        for step in self.growth[word]:
            is_coordination = isinstance(step.category, Conjunct) or isinstance(step.sister.category, Conjunct)
            if step.span[0] <= predicate < step.span[1] or is_coordination or self._takes_noun(step.dependent):
                break
            if core == span and not (step.dependent > word and self._is_afterthought(step, span[1])):
                core = step.span
            span = step.span
        return self._trimmed(span, word), self._trimmed(core, word)

    def _is_afterthought(self, step: Growth, start: int) -> bool:
        """Whether a noun's dependent is a clause, or is set off by punctuation."""
        is_set_off = is_punctuation(self.categories[start])
        is_clause = target(self.categories[step.dependent]).text == "S"
        return step.category.text in ("N", "NP") and (is_set_off or is_clause)

    def _trimmed(self, span: Span, head: int) -> Span:
        """Without punctuation at its edges, but with a bracket or quotation mark whose partner is inside."""
        start, end = span
        while start < head and self._is_loose(start):
            start += 1
        while end - 1 > head and self._is_loose(end - 1):
            end -= 1
        while end < len(self.tokens) and self._has_partner(end, start, end):
            end += 1
        while start > 0 and self._has_partner(start - 1, start, end):
            start -= 1
        return start, end

    def _is_loose(self, word: int) -> bool:
        return is_punctuation(self.categories[word]) or self.categories[word] is CONJ

    def _has_partner(self, mark: int, start: int, end: int) -> bool:
        """Whether the tokens from `start` up to `end` hold an unpaired mark of this one's kind."""
        kind = _PAIRED_MARKS.get(self.tokens[mark])
        return kind is not None and sum(token in kind for token in self.tokens[start:end]) % 2 == 1
