"""One sentence's parses, behind the `Parse` objects that a user gets."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ccg.category import Category
from ccg.dependency import RANGES, Dependency, Range
from ccg.derivation import Derivation
from ccg.errors import InputError
from features.kernels.jit import Array, Records
from features.shared_trees import SharedTrees
from rerank.results import Parse

if TYPE_CHECKING:
    from rerank.facts.propositions.phrases import ParseIndex

SCORES = np.dtype([("score", "<f8"), ("baseline_score", "<f8"), ("baseline_rank", "<i8"), ("confidence", "<f8")])
"""The fields of a `Parse` that are numbers. NaN stands for no confidence."""
DependencyFields = tuple[int, str, int, int, Range, float | None]


def check_scores(scores: Records) -> None:
    if not np.maximum(scores["score"], scores["baseline_score"]).max() < np.inf:
        raise InputError("a score must be a finite number or null")


class Notes(NamedTuple):
    """The fields of a `Parse` that are mappings. Most lists have none."""

    scores: Mapping[str, float]
    extra: Mapping[str, Any]


class SharedDependencies(NamedTuple):
    """The dependencies of parse i are the rows `listed[starts[i]:starts[i + 1]]`."""

    rows: Records
    """`DEPENDENCY` records."""
    confidences: Array | None
    categories: Sequence[Category]
    positions: Sequence[int]
    """Where the words that the rows count stand among all the tokens, those that were set aside too."""
    listed: Array
    starts: Sequence[int]

    def fields(self) -> list[DependencyFields]:
        records, categories, positions = self.rows.tolist(), self.categories, self.positions
        sure = [None] * len(records) if self.confidences is None else self.confidences.tolist()
        return [
            (positions[functor], categories[category].text, slot, positions[argument], RANGES[mark], confidence)
            for (functor, argument, category, _, slot, mark, _), confidence in zip(records, sure, strict=True)
        ]


class ParseList:
    """`trees` and `dependencies` are called when they are first needed. A list from a file has no dependencies.

    `best_index` gives the index of the first parse, for a list that still has the arrays of its batch.
    """

    _best_index: Callable[[], "ParseIndex"] | None = None

    def __init__(
        self,
        scores: Records,
        trees: Callable[[], SharedTrees],
        dependencies: Callable[[], SharedDependencies | None] = lambda: None,
        best_index: Callable[[], "ParseIndex"] | None = None,
        notes: Sequence[Notes] = (),
    ) -> None:
        self.scores, self.notes = scores, notes
        self._trees, self._dependencies, self._best_index = trees, dependencies, best_index

    def __getstate__(self) -> dict[str, Any]:
        return {"scores": self.scores, "notes": self.notes, "trees": self.trees, "dependencies": self.dependencies}

    @classmethod
    def behind(cls, parses: Sequence[Parse]) -> tuple["ParseList", list[int]] | None:
        """The list that all these parses come from, if there is one, and their places in it."""
        source = parses[0].origin[0] if parses and parses[0].origin else None
        places = [origin[1] for parse in parses if (origin := parse.origin) and origin[0] is source]
        return (source, places) if isinstance(source, cls) and len(places) == len(parses) else None

    @cached_property
    def trees(self) -> SharedTrees:
        return self._trees()

    @cached_property
    def dependencies(self) -> SharedDependencies | None:
        return self._dependencies()

    @cached_property
    def _derivations(self) -> list[Derivation]:
        return self.trees.derivations()

    @cached_property
    def _links(self) -> list[tuple[Dependency, ...]]:
        """The dependencies of each parse. One that several parses share is made once."""
        if not (shared := self.dependencies):
            return [()] * len(self.scores)
        # A named tuple's own constructor is a Python function, and would double the time.
        made = list(map(partial(tuple.__new__, Dependency), shared.fields()))
        listed = tuple(map(made.__getitem__, shared.listed.tolist()))
        return [listed[start:end] for start, end in pairwise(shared.starts)]

    def parses(self) -> tuple[Parse, ...]:
        parses = tuple(map(object.__new__, [Parse] * len(self.scores)))
        for place, parse in enumerate(parses):
            object.__setattr__(parse, "origin", (self, place))
        return parses

    def tree(self, place: int) -> SharedTrees:
        return self.trees.only([place])

    def index(self, place: int) -> "ParseIndex | None":
        return self._best_index() if self._best_index and place == 0 else None

    def field(self, name: str, place: int) -> Any:
        if name == "derivation":
            return self._derivations[place]
        if name == "dependencies":
            return self._links[place]
        if name in Notes._fields:
            return getattr(self.notes[place], name) if self.notes else {}
        value = self.scores[name].item(place)
        return None if math.isnan(value) and name == "confidence" else value


def arrays_of(parses: Sequence[Parse]) -> tuple[SharedTrees, Records, Sequence[Notes]]:
    """Their trees, their `SCORES`, and their notes if any of them has some."""
    if behind := ParseList.behind(parses):
        source, places = behind
        own_notes = source.notes and [source.notes[place] for place in places]
        return source.trees.only(places), source.scores.take(places), own_notes
    scores = [tuple(getattr(parse, name) for name in SCORES.names or ()) for parse in parses]
    notes = [Notes(parse.scores, parse.extra) for parse in parses]
    trees = SharedTrees.of([parse.derivation for parse in parses])
    return trees, np.array(scores, SCORES), notes if any(map(any, notes)) else ()
