"""One sentence's parses, behind the `Parse` objects that a user gets."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ccg.dependency import RANGES, Dependency
from ccg.derivation import Derivation
from features.kernels.jit import Array, Records
from rerank.lists.trees import SharedTrees
from rerank.results import Parse

SCORES = np.dtype([("score", "<f8"), ("baseline_score", "<f8"), ("baseline_rank", "<i8"), ("confidence", "<f8")])
"""The fields of a `Parse` that are numbers. NaN stands for no confidence."""


class SharedDependencies(NamedTuple):
    """The dependencies of parse i are the rows `listed[starts[i]:starts[i + 1]]`."""

    rows: Array
    """int32[rows, 5]: functor, category, slot, argument and range."""
    confidences: Array | None
    categories: Sequence[str]
    listed: Array
    starts: Sequence[int]

    def objects(self, rows: Array | slice) -> list[Dependency]:
        new, columns = partial(tuple.__new__, Dependency), self.rows[rows].tolist()
        sure = [None] * len(columns) if self.confidences is None else self.confidences[rows].tolist()
        return [
            new((functor, self.categories[category], slot, argument, RANGES[mark], confidence))
            for (functor, category, slot, argument, mark), confidence in zip(columns, sure, strict=True)
        ]


class ParseList:
    """`trees` and `dependencies` are called when they are first needed. A list from a file has no dependencies."""

    def __init__(
        self,
        scores: Records,
        trees: Callable[[], SharedTrees],
        dependencies: Callable[[], SharedDependencies | None] = lambda: None,
    ) -> None:
        self.scores, self._trees, self._dependencies = scores, trees, dependencies

    def __getstate__(self) -> dict[str, Any]:
        return {"scores": self.scores, "trees": self.trees, "dependencies": self.dependencies}

    @classmethod
    def behind(cls, parses: Sequence[Parse]) -> tuple["ParseList", list[int]] | None:
        """The list that all these parses come from, if there is one, and their places in it."""
        origins = [origin for parse in parses if (origin := parse.origin)]
        source = origins[0][0] if origins else None
        if isinstance(source, cls) and len(origins) == len(parses) and all(each is source for each, _ in origins):
            return source, [place for _, place in origins]
        return None

    @cached_property
    def trees(self) -> SharedTrees:
        return self._trees()

    @cached_property
    def dependencies(self) -> SharedDependencies | None:
        return self._dependencies()

    @cached_property
    def _derivations(self) -> list[Derivation]:
        return self.trees.derivations()

    def parses(self) -> tuple[Parse, ...]:
        return tuple([Parse.deferred(self, place) for place in range(len(self.scores))])

    def field(self, name: str, place: int) -> object:
        if name == "derivation":
            return self._derivations[place]
        if name == "dependencies":
            shared = self.dependencies
            return tuple(
                shared.objects(shared.listed[shared.starts[place] : shared.starts[place + 1]]) if shared else ()
            )
        value = self.scores[name].item(place)
        return None if math.isnan(value) and name == "confidence" else value


def trees_of(parses: Sequence[Parse]) -> SharedTrees:
    if found := ParseList.behind(parses):
        return found[0].trees.only(found[1])
    return SharedTrees.of([parse.derivation for parse in parses])


def scores_of(parses: Sequence[Parse]) -> Records:
    if found := ParseList.behind(parses):
        return found[0].scores[found[1]]
    return np.array([tuple(getattr(parse, name) for name in SCORES.names or ()) for parse in parses], SCORES)
