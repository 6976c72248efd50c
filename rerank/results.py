"""What the parser returns."""

from dataclasses import KW_ONLY, dataclass, field
from functools import singledispatch
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self, SupportsIndex

from ccg.dependency import Dependency
from ccg.derivation import Derivation, leaves
from ccg.formats.auto import format_derivation
from ccg.sentence import Source
from ccg_text.lemmas import has_penn_tags, lemmatise
from rerank.facts.propositions import Fact, Proposition, Summary, summary_of

if TYPE_CHECKING:
    from features.shared_trees import SharedTrees
    from rerank.facts.propositions.analysis import Analysis
    from rerank.facts.propositions.phrases import ParseIndex

Status = Literal["ok", "fragments", "empty", "too_long"]


class FieldSource(Protocol):
    def field(self, name: str, place: int) -> object: ...

    def tree(self, place: int) -> "SharedTrees": ...

    def index(self, place: int) -> "ParseIndex | None": ...


class _Deferrable:
    """A dataclass whose fields may be left empty, to be fetched from a list of arrays when they are first read."""

    __slots__ = ("_origin",)
    _origin: tuple[FieldSource, int]

    @classmethod
    def deferred(cls, source: FieldSource, place: int) -> Self:
        new = object.__new__(cls)
        _set_origin(new, (source, place))
        return new

    @classmethod
    def _all_deferred(cls, source: FieldSource, count: int) -> tuple[Self, ...]:
        """One for each place. A file of lists holds millions, so this saves a call of `deferred` for each."""
        instances = tuple(map(object.__new__, [cls] * count))
        for place, instance in enumerate(instances):
            _set_origin(instance, (source, place))
        return instances

    @property
    def origin(self) -> tuple[FieldSource, int] | None:
        return getattr(self, "_origin", None)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        return (self.deferred, self.origin) if self.origin else super().__reduce_ex__(protocol)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name not in self.__dataclass_fields__:
                raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")
            source, place = self._origin
            object.__setattr__(self, name, value := source.field(name, place))
            return value


_set_origin = vars(_Deferrable)["_origin"].__set__


@dataclass(frozen=True, slots=True)
class Parse(_Deferrable):
    """One analysis of a sentence. Scores are natural logarithms."""

    derivation: Derivation
    """The tree, of `Node`s and `Leaf`s."""
    dependencies: tuple[Dependency, ...]
    """Which word fills each argument slot of each word's category."""
    score: float
    """What the system ranked it by."""
    baseline_score: float
    """Its score in the first pass."""
    baseline_rank: int
    """Its place, from 1, in the list of the first pass."""
    confidence: float | None = None
    """After reranking, the probability that its dependencies are exactly right."""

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

    @property
    def best(self) -> Parse | None:
        """The first parse, or None if there is none."""
        return self.parses[0] if self.parses else None

    @property
    def lemmas(self) -> tuple[str, ...]:
        """The base form of each token: `sell` for *sold*. In a language other than English, it is the word itself."""
        return lemmatise(self.tokens, self.pos, self.english)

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

        if self._has_functions():
            return self._propositions_by_function()
        return propositions_of(self._analysis()) if self.parses else ()

    @property
    def triples(self) -> tuple[Fact, ...]:
        """The smallest facts of the best parse, each with a subject, a relation and an object."""
        from rerank.facts import plain, triples

        if self._has_functions():
            return plain.plain_facts(self._propositions_by_function(), self.tokens, as_tuples=False)
        return triples.triples_of(self._analysis()) if self.parses else ()

    @property
    def tuples(self) -> tuple[Fact, ...]:
        """One fact for each clause of the best parse, with its further phrases in `more`."""
        from rerank.facts import plain, tuples

        if self._has_functions():
            return plain.plain_facts(self._propositions_by_function(), self.tokens, as_tuples=True)
        return tuples.tuples_of(self._analysis()) if self.parses else ()

    def _summaries(self) -> list[Summary]:
        from rerank.facts.propositions.reading import summaries_of

        if self._has_functions():
            return list(map(summary_of, self._propositions_by_function()))
        return summaries_of(self._analysis()) if self.parses else []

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


@singledispatch
def notebook_view(shown: object) -> str:
    """The HTML for a notebook. `rerank.output` registers how to draw a `Result`, which thus needs no import of it."""
    raise NotImplementedError(f"no picture of a {type(shown).__name__} is registered")
