"""A sentence on its way into the parser, and one that comes out of a treebank."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from ccg.dependency import Dependency
from ccg.derivation import NO_TAG, Derivation, leaves


@dataclass(frozen=True, slots=True)
class Sentence:
    """Tokens to parse, with whatever else is known about them. Positions count from 0."""

    tokens: Sequence[str]
    pos: Sequence[str] | None = None
    _: KW_ONLY
    id: str = ""
    text: str | None = None
    """The raw text that `offsets` point into."""
    offsets: Sequence[tuple[int, int]] | None = None
    fixed_categories: Mapping[int, str] = field(default_factory=dict)
    """Tokens whose lexical category is given."""
    constituents: Sequence[tuple[int, int]] = ()
    """Spans, as first token and the one after the last, that must be constituents."""
    category_scores: Sequence[Mapping[str, float]] | None = None
    """For each token, the natural log-probabilities of categories from an outside supertagger."""


@dataclass(frozen=True, slots=True)
class TreebankSentence:
    id: str
    derivation: Derivation
    dependencies: tuple[Dependency, ...] | None = None
    """Those of the treebank's PARG file, if it has one."""
    section: str = ""

    def sentence(self) -> Sentence:
        """The words and tags, as parser input."""
        words = leaves(self.derivation)
        tags = [leaf.pos for leaf in words]
        return Sentence([leaf.word for leaf in words], None if set(tags) == {NO_TAG} else tags, id=self.id)
