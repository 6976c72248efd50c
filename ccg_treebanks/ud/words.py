"""The dependency tree that the steps of the conversion reshape in place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from ccg.functions import Function
from ccg_treebanks.ud.source import ROOT, Row
from ccg_treebanks.validation import Reason, UnconvertibleError

SUBJECTS = ("nsubj", "csubj")
# Relations that the steps bring in.
PREDICATE, OPERATOR, CONTROLLED_CONJUNCT = "pred", "operator", "coord"

by_position = attrgetter("position")


class Extraction(NamedTuple):
    """An argument that a verb leaves open, for the relative or question clause around it to fill."""

    function: Function
    clause: Word
    fillers: frozenset[int]
    """The positions that the enhanced graph may give for it: the antecedent's, or the pronoun's."""


@dataclass(eq=False, repr=False)
class Word:
    position: int
    row: Row
    label: str
    """Its relation, with any subtypes."""
    head: Word | None = None
    dependents: list[Word] = field(default_factory=list)
    """In the order of the sentence, and without punctuation."""
    enhanced: dict[int, str] = field(default_factory=dict)
    """The positions and labels of its dependents in the enhanced graph."""
    stands_for: int = 0
    """The position by which the enhanced graph knows its phrase: its own, or for a copula its predicate's."""
    extraction: Extraction | None = None
    host: Word | None = None
    """The word whose phrase it joins. That is its head, unless its arc crosses another."""
    guests: list[Word] = field(default_factory=list)
    """The words whose host it is, in the order of the sentence."""
    has_gap: bool = False
    """Whether a part of its phrase stands apart, and joins a higher phrase."""

    @property
    def relation(self) -> str:
        return self.label.partition(":")[0]

    @property
    def tag(self) -> str:
        return self.row.tag

    @property
    def is_negator(self) -> bool:
        """Some treebanks give an adverb like "unevenly" a negative polarity too, but that has a degree."""
        is_gradable = any(feature.startswith("Degree=") for feature in self.row.features)
        return self.relation in ("advmod", "aux") and self.has_feature("Polarity=Neg") and not is_gradable

    def has_subtype(self, subtype: str) -> bool:
        return subtype in self.label.split(":")[1:]

    def has_feature(self, feature: str) -> bool:
        return feature in self.row.features

    def with_relation(self, *relations: str) -> list[Word]:
        """Its dependents that have one of these relations."""
        return [dependent for dependent in self.dependents if dependent.relation in relations]

    def subtree(self) -> list[Word]:
        """The word and all below it, each before its dependents."""
        words = [self]
        for word in words:
            words += word.dependents
        return words

    def move_to(self, head: Word, label: str = "") -> None:
        if self.head:
            self.head.dependents.remove(self)
        self.head, self.label = head, label or self.label
        head.dependents = sorted([*head.dependents, self], key=by_position)

    def hosts(self) -> Iterator[Word]:
        """Its host, that one's host, and so on."""
        word = self.host
        while word:
            yield word
            word = word.host


def lies_between(word: Word, one: Word, other: Word) -> bool:
    return min(one.position, other.position) < word.position < max(one.position, other.position)


def tree_of(rows: Sequence[Row]) -> Word:
    """The root. Punctuation is left out, since treebanks hang it anywhere; the derivation puts it back."""
    arcs = [row.arc for row in rows if row.arc and row.arc.head < len(rows)]
    if len(arcs) < len(rows) or sum(arc.head == ROOT for arc in arcs) != 1:
        raise UnconvertibleError(Reason.NO_TREE)
    words = [Word(position, rows[position], arc.label, stands_for=position) for position, arc in enumerate(arcs)]
    for word, arc in zip(words, arcs, strict=True):
        if arc.head != ROOT:
            word.head = words[arc.head]
            word.head.dependents.append(word)
        for head, label in word.row.enhanced:
            if 0 <= head < len(words):
                words[head].enhanced[word.position] = label
    root = next(word for word in words if word.head is None)
    reached = root.subtree()
    if len(reached) < len(words):
        raise UnconvertibleError(Reason.NO_TREE)
    for word in reversed(reached):
        word.dependents = [other for other in word.dependents if other.relation != "punct" or other.dependents]
    return root
