"""What the parser returns."""

from dataclasses import KW_ONLY, dataclass
from functools import singledispatch
from typing import Literal

from ccg.dependency import Dependency
from ccg.derivation import Derivation, leaves
from ccg.formats.auto import format_derivation
from ccg.sentence import Source
from rerank.propositions import Proposition

Status = Literal["ok", "fragments", "empty", "too_long"]


@dataclass(frozen=True, slots=True)
class Parse:
    """One analysis of a sentence. Scores are natural logarithms."""

    derivation: Derivation
    dependencies: tuple[Dependency, ...]
    score: float
    baseline_score: float
    baseline_rank: int
    """Its place, from 1, in the list of the first pass."""
    confidence: float | None = None
    """After reranking, the probability that its dependencies are exactly right."""

    @property
    def categories(self) -> tuple[str, ...]:
        return tuple(leaf.category.text for leaf in leaves(self.derivation))

    @property
    def auto(self) -> str:
        """The derivation in CCGbank's AUTO notation."""
        return format_derivation(self.derivation)


@dataclass(frozen=True, slots=True)
class Result:
    """A sentence and its parses, best first. `empty` and `too_long` sentences have none."""

    id: str
    tokens: tuple[str, ...]
    pos: tuple[str, ...]
    status: Status
    parses: tuple[Parse, ...] = ()
    _: KW_ONLY
    text: str | None = None
    offsets: tuple[tuple[int, int], ...] | None = None
    """Where each token starts and ends in `text`, for raw text input."""
    system: str = ""
    model: str = ""
    """The fingerprint of the model that made the parses."""
    source: Source | None = None
    """Where a sentence of raw text lies in its document."""

    @property
    def best(self) -> Parse | None:
        return self.parses[0] if self.parses else None

    @property
    def dependencies(self) -> tuple[Dependency, ...]:
        """Those of the best parse."""
        return self.parses[0].dependencies if self.parses else ()

    @property
    def propositions(self) -> tuple[Proposition, ...]:
        """Who did what to whom, by the best parse. They are worked out each time that they are asked for."""
        if not self.parses:
            return ()
        from rerank.propositions.reading import propositions_of

        best = self.parses[0]
        return propositions_of(self.tokens, self.pos, best.derivation, best.dependencies, self.text, self.offsets)

    def _repr_html_(self) -> str:
        """The picture that Jupyter shows."""
        return notebook_view(self)


@singledispatch
def notebook_view(shown: object) -> str:
    """The HTML for a notebook. `rerank.output` registers how to draw a `Result`, which thus needs no import of it."""
    raise NotImplementedError(f"no picture of a {type(shown).__name__} is registered")
