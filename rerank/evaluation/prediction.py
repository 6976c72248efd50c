"""What a parser said about a sentence, as far as its file format tells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ccg.dependency import Dependency
from ccg.derivation import Derivation
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.results import Result

Detail = Literal["dependencies", "categories", "derivations"]
"""The most that a format holds. Each level includes those before it."""


class Candidate(NamedTuple):
    baseline_rank: int
    dependencies: tuple[Dependency, ...]


@dataclass(frozen=True, slots=True)
class Prediction:
    id: str | None
    tokens: Sequence[str | None] | None
    """PARG names only some tokens, and a failure in AUTO or C&C format does not even give their number."""
    parsed: bool | None
    """Whether there is a full parse. None if the format writes a parse without dependencies just as a failure."""
    candidates: tuple[Candidate, ...] = ()
    """Best first."""
    categories: Sequence[str] | None = None
    derivation: Derivation | None = None
    detail: Detail = "derivations"
    place: int = 0
    """Its index among the results that it was made from, for a caller that needs them again."""

    @property
    def dependencies(self) -> tuple[Dependency, ...]:
        return self.candidates[0].dependencies if self.candidates else ()


def prediction_of(result: Result, coindexation: Coindexation | None = None) -> Prediction:
    """Keep what scoring needs of a result. With `coindexation`, a list that has no dependencies gets them."""
    lists = [parse.dependencies for parse in result.parses]
    if coindexation is not None and lists and not any(lists):
        lists = dependencies_of([parse.derivation for parse in result.parses], coindexation)
    # Candidates share most dependencies, and a corpus of n-best lists is held in memory at once.
    shared: dict[Dependency, Dependency] = {}
    candidates = tuple(
        Candidate(parse.baseline_rank, tuple(map(shared.setdefault, dependencies, dependencies)))
        for parse, dependencies in zip(result.parses, lists, strict=True)
    )
    best = result.best
    return Prediction(
        result.id,
        result.tokens or None,
        result.status == "ok",
        candidates,
        best.categories if best else None,
        best.derivation if best else None,
    )
