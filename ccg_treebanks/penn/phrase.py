"""The tree that the steps of the conversion reshape and annotate in place."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from ccg.category import Category

NULL, TRACE, PUNCTUATION = "-NONE-", "TRACE", "PUNCT"
NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS", "NML", "ADD", "FW"})
VERBS = frozenset({"VB", "VBD", "VBG", "VBN", "VBP", "VBZ", "MD", "TO"})
FINITE_VERBS = frozenset({"VBD", "VBP", "VBZ", "MD"})
ADJECTIVES = frozenset({"JJ", "JJR", "JJS"})
ADVERBS = frozenset({"RB", "RBR", "RBS"})
CLAUSES = frozenset({"S", "SQ", "SINV", "SBARQ"})
WH_PHRASES = frozenset({"WHNP", "WHPP", "WHADJP", "WHADVP"})
COORDINATORS = frozenset({"CC", "CONJP"})
ADVERBIAL_TAGS = frozenset({"ADV", "DIR", "EXT", "LOC", "MNR", "PRP", "TMP"})
COMPLEMENT_TAGS = frozenset({"SBJ", "PRD", "CLR", "DTV", "PUT", "SEZ", "OBJ", "EXP"})
"""OBJ marks the subject of a dissolved small clause, and EXP a clause that a dummy "it" stands for."""
ASIDE = "ASIDE"
"""The tag of what is no part of its parent's frame: a parenthetical, vocative, false start or extraposed phrase."""
OUTER = "OUTER"
"""The tag of a right sister that joins the head only after the left sisters have."""
QUOTED = "QUOTED"
"""The tag of a quotation that the verb after it takes."""
REPORTING = "REPORTING"
"""The tag of a clause like "said Kim" in the middle of its quotation."""


class Role(Enum):
    HEAD = auto()
    COMPLEMENT = auto()
    ADJUNCT = auto()
    TOPIC = auto()
    """Fills a gap in the sisters to its right."""
    SHARED = auto()
    """Fills a gap in the sisters to its left: a raised right node."""


class Gap(NamedTuple):
    number: int
    category: Category


@dataclass(eq=False, slots=True)
class Phrase:
    label: str
    children: list[Phrase] = field(default_factory=list)
    tags: set[str] = field(default_factory=set)
    word: str = ""
    pos: str = ""
    position: int = -1
    """The word's place in the source tree."""
    index: int = 0
    """The number by which traces refer to this phrase; on a null element, the number it refers to."""
    binds: int = 0
    """The number of the wh-trace that is bound here."""
    controller: int = 0
    """The index of the phrase that a clause's null subject refers to."""
    coordinated: bool = False
    """The children are conjuncts and their separators. The label and tags are those of the first conjunct."""
    form: str = ""
    """The feature of a verb or verb phrase: dcl, b, to, ng, pt or pss."""
    role: Role | None = None
    category: Category | None = None
    """The category that the phrase has as a complement or as the root."""
    clausal: bool = False
    """It always has `category`, and needs a type-changing rule to be anything else."""
    gap: Gap | None = None
    """The gap inside it that is filled outside it."""
    abstracted: bool = False
    """Its gap has become the outermost argument of `category`."""

    @property
    def is_punctuation(self) -> bool:
        return self.label == PUNCTUATION

    @property
    def is_empty(self) -> bool:
        """Whether it holds nothing but null elements."""
        return all(leaf.label == NULL for leaf in self.leaves())

    @property
    def is_adverbial(self) -> bool:
        """Whether its function tags rule it out as a complement."""
        return ASIDE in self.tags or bool(self.tags & ADVERBIAL_TAGS and not self.tags & COMPLEMENT_TAGS)

    @property
    def is_name(self) -> bool:
        """Whether it is a vocative with a noun, or a phrase that starts with a bare proper noun and is no date."""
        if self.label not in ("NP", "NML", "N", "FRAG") or "TMP" in self.tags:
            return False
        if "VOC" in self.tags:
            return any(leaf.label in NOUNS for leaf in self.leaves())
        if self.find("DT", "PRP$"):
            return False
        phrases = [child for child in self.core if child.label in ("NP", "N", "FRAG")]
        return phrases[0].is_name if phrases else self.find("NNP", "NNPS") is not None

    @property
    def content(self) -> list[Phrase]:
        """The children other than punctuation."""
        return [child for child in self.children if child.label != PUNCTUATION]

    @property
    def core(self) -> list[Phrase]:
        """The children other than punctuation and asides."""
        return [child for child in self.children if child.label != PUNCTUATION and ASIDE not in child.tags]

    @property
    def first_word(self) -> str:
        return next(self.leaves()).word.lower()

    @property
    def first_verb(self) -> Phrase | None:
        inner = self.find("VP")
        return self.find(*VERBS) or (inner.first_verb if inner else None)

    @property
    def is_finite(self) -> bool:
        return (verb := self.first_verb) is not None and verb.label in FINITE_VERBS

    def find(self, *labels: str) -> Phrase | None:
        """The first child with one of these labels that is neither an aside nor topicalised."""
        labelled = (child for child in self.children if child.label in labels)
        return next((child for child in labelled if ASIDE not in child.tags and "TPC" not in child.tags), None)

    def tagged(self, tag: str) -> Phrase | None:
        return next((child for child in self.children if tag in child.tags and ASIDE not in child.tags), None)

    def with_role(self, role: Role) -> Phrase | None:
        return next((child for child in self.children if child.role is role), None)

    def before(self, child: Phrase) -> list[Phrase]:
        return self.children[: self.children.index(child)]

    def after(self, child: Phrase) -> list[Phrase]:
        return self.children[self.children.index(child) + 1 :]

    def leaves(self) -> Iterator[Phrase]:
        if not self.children:
            yield self
        for child in self.children:
            yield from child.leaves()

    def bottom_up(self) -> list[Phrase]:
        """This phrase and every phrase inside it, children first. Words and traces are left out."""
        phrases, stack = [], [self]
        while stack:
            if (phrase := stack.pop()).children:
                phrases.append(phrase)
                stack.extend(phrase.children)
        return phrases[::-1]

    def replace(self, child: Phrase, others: Iterable[Phrase]) -> None:
        position = self.children.index(child)
        self.children[position : position + 1] = others

    def group(self, first: Phrase, last: Phrase, label: str) -> Phrase:
        """Put the children from `first` to `last` under a new child."""
        start, end = self.children.index(first), self.children.index(last) + 1
        grouped = Phrase(label, self.children[start:end])
        self.children[start:end] = [grouped]
        return grouped

    def __repr__(self) -> str:
        return f"({'-'.join([self.label, *sorted(self.tags)])} {self.word or ' '.join(map(repr, self.children))})"
