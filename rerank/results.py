"""What the parser returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, singledispatch
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

from ccg.dependency import Dependency
from ccg.derivation import Derivation, leaves
from ccg.formats.auto import format_derivation
from ccg.sentence import Source
from ccg_text.lemmas import has_penn_tags, lemmatise
from rerank.facts.propositions import Argument, Fact, Proposition

if TYPE_CHECKING:
    from features.shared_trees import SharedTrees
    from rerank.facts.propositions.analysis import Analysis
    from rerank.facts.propositions.phrases import ParseIndex

Status = Literal["ok", "fragments", "empty", "too_long"]
Row = TypeVar("Row", Dependency, Proposition, Fact)
_POSITION_FIELDS = {
    Dependency: ("functor", "argument"),
    Proposition: ("predicate", "arguments", "group"),
    Argument: ("head", "span", "core"),
    Fact: ("predicate", "subject_span", "object_span"),
}


class ParseSource(Protocol):
    """A sentence's parses as arrays."""

    def field(self, name: str, place: int) -> Any: ...

    def tree(self, place: int) -> "SharedTrees": ...

    def index(self, place: int) -> "ParseIndex | None": ...


def _from_source(name: str) -> Any:
    return cached_property(lambda parse: parse.origin[0].field(name, parse.origin[1]))


class _Listed:
    """A parse that has an `origin`, a list and its place there, builds each field only when it is first read.

    `Parse` declares its fields with `field()` and no plain default, which would hide these properties.
    """

    origin: tuple[ParseSource, int] | None = None
    derivation = _from_source("derivation")
    dependencies = _from_source("dependencies")
    score = _from_source("score")
    baseline_score = _from_source("baseline_score")
    baseline_rank = _from_source("baseline_rank")
    confidence = _from_source("confidence")
    scores = _from_source("scores")
    extra = _from_source("extra")

    def __getstate__(self) -> dict[str, Any]:
        return {"origin": self.origin} if self.origin else vars(self)


@dataclass(frozen=True)
class Parse(_Listed):
    """One analysis of a sentence. Scores are natural logarithms."""

    derivation: Derivation = field()
    """The tree, of `Node`s and `Leaf`s."""
    dependencies: tuple[Dependency, ...] = field()
    """Which word fills each argument slot of each word's category."""
    score: float = field()
    """What the system ranked it by."""
    baseline_score: float = field()
    """Its score in the first pass."""
    baseline_rank: int = field()
    """Its place, from 1, in the list of the first pass."""
    confidence: float | None = field(default_factory=lambda: None)
    """After reranking, the probability that its dependencies are exactly right."""
    scores: Mapping[str, float] = field(default_factory=dict, hash=False)
    """The unweighted number that each scorer gave it, and any others that its list holds."""
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The keys of its JSON object that mean nothing to this parser. They are written again as they came."""

    @property
    def categories(self) -> tuple[str, ...]:
        """The lexical category of each token."""
        return tuple(leaf.category.text for leaf in leaves(self.derivation))

    @property
    def auto(self) -> str:
        """The derivation in CCGbank's AUTO notation."""
        return format_derivation(self.derivation)

    def _tree(self) -> "SharedTrees":
        """The derivation as arrays, which saves making an object of each node."""
        from features.shared_trees import SharedTrees

        return origin[0].tree(origin[1]) if (origin := self.origin) else SharedTrees.of([self.derivation])

    def _index(self) -> "ParseIndex":
        """What propositions are read from. It comes from the arrays of the parse's batch, if those are at hand."""
        if (origin := self.origin) and (index := origin[0].index(origin[1])):
            return index
        from rerank.facts.propositions.phrases import index_of

        return index_of(self._tree(), self.dependencies)


@dataclass(frozen=True, slots=True)
class Result:
    """A sentence and its parses, best first. `empty` and `too_long` sentences have none."""

    id: str
    """The id that the input gave the sentence, or else its number from 1."""
    tokens: tuple[str, ...]
    pos: tuple[str, ...]
    """The POS tag of each token: the input's if it had any, or else the parser's."""
    status: Status
    """`ok` for a full parse, `fragments` for partial parses side by side, or why there is no parse."""
    parses: tuple[Parse, ...] = ()
    _: KW_ONLY
    text: str | None = None
    """The sentence as it was written, for raw text input."""
    offsets: tuple[tuple[int, int], ...] | None = None
    """Where each token starts and ends in `text`, for raw text input."""
    system: str = ""
    """The name of the system that ranked the parses, such as `rerank:learned+st`."""
    model: str = ""
    """The fingerprint of the model that made the parses."""
    source: Source | None = None
    """Where a sentence of raw text lies in its document."""
    english: bool | None = field(default=None, compare=False, repr=False)
    """Whether the model is of English. If that is not known, a sentence with Penn Treebank tags counts as English."""
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False, repr=False)
    """As `Parse.extra`, for the sentence's record."""
    _parts: tuple["Result", ...] = field(default=(), repr=False)

    @property
    def sentences(self) -> tuple["Result", ...]:
        """The result of each sentence, if the input was a string of several, or else just this one."""
        return self._parts or (self,)

    @property
    def best(self) -> Parse | None:
        """The first parse, or None if there is none."""
        return self.parses[0] if self.parses else None

    @property
    def lemmas(self) -> tuple[str, ...]:
        """The base form of each token: `sell` for *sold*. In a language other than English, it is the word itself."""
        return tuple(lemma for part in self.sentences for lemma in lemmatise(part.tokens, part.pos, part.english))

    @property
    def dependencies(self) -> tuple[Dependency, ...]:
        """Those of the best parse."""
        return self.parses[0].dependencies if self.parses else ()

    @property
    def confidence(self) -> float | None:
        """That of the best parse."""
        return self.parses[0].confidence if self.parses else None

    @property
    def propositions(self) -> tuple[Proposition, ...]:
        """Who did what to whom, by the best parse. They are worked out each time that they are asked for."""
        from rerank.facts.propositions.reading import propositions_of

        if self._parts:
            return in_sequence(self._parts, [part.propositions for part in self._parts])
        if self._has_functions():
            return self._propositions_by_function()
        return propositions_of(self._analysis()) if self.parses else ()

    @property
    def triples(self) -> tuple[Fact, ...]:
        """The smallest facts of the best parse, each with a subject, a relation and an object."""
        from rerank.facts import plain, triples

        if self._parts:
            return in_sequence(self._parts, [part.triples for part in self._parts])
        if self._has_functions():
            return plain.plain_facts(self._propositions_by_function(), self.tokens, as_tuples=False)
        return triples.triples_of(self._analysis()) if self.parses else ()

    @property
    def tuples(self) -> tuple[Fact, ...]:
        """One fact for each clause of the best parse, with its further phrases in `more`."""
        from rerank.facts import plain, tuples

        if self._parts:
            return in_sequence(self._parts, [part.tuples for part in self._parts])
        if self._has_functions():
            return plain.plain_facts(self._propositions_by_function(), self.tokens, as_tuples=True)
        return tuples.tuples_of(self._analysis()) if self.parses else ()

    def _has_functions(self) -> bool:
        """Whether the best parse's categories name their arguments' functions, as those from a UD treebank do."""
        if not self.parses or has_penn_tags(self.pos):
            return False
        from rerank.facts.propositions.functions import has_functions

        return has_functions([leaf.category for leaf in leaves(self.parses[0].derivation)], self.pos)

    def _propositions_by_function(self) -> tuple[Proposition, ...]:
        from rerank.facts.propositions.functions import propositions_by_function
        from rerank.facts.propositions.phrases import dependencies_in_tree

        tree = self.parses[0].derivation
        links = self.dependencies or dependencies_in_tree(tree)
        return propositions_by_function(self.tokens, self.pos, self.lemmas, tree, links, self.text, self.offsets)

    def _analysis(self) -> "Analysis":
        from rerank.facts.propositions.analysis import Analysis

        best = self.parses[0]
        return Analysis(self.tokens, self.pos, best._index(), self.text, self.offsets, best.confidence, self.english)

    def _repr_html_(self) -> str:
        """The picture that Jupyter shows."""
        return notebook_view(self)


def in_sequence(sentences: Sequence[Result], rows: Iterable[Iterable[Row]]) -> tuple[Row, ...]:
    """The rows of each sentence, with their positions counted from the start of the first."""
    firsts = accumulate((len(sentence.tokens) for sentence in sentences), initial=0)
    return tuple(shifted(row, first) for first, own in zip(firsts, rows, strict=False) for row in own)


def shifted(value: Any, offset: int) -> Any:
    """A position, a row, or a tuple of either."""
    if isinstance(value, int):
        return value + offset
    if names := _POSITION_FIELDS.get(type(value)):
        return value._replace(**{name: shifted(getattr(value, name), offset) for name in names})
    return value and tuple(shifted(item, offset) for item in value)


@singledispatch
def notebook_view(shown: object) -> str:
    """The HTML for a notebook. `rerank.output` registers how to draw a `Result`, which thus needs no import of it."""
    raise NotImplementedError(f"no picture of a {type(shown).__name__} is registered")
