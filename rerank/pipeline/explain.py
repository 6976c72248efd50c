"""Why the reranker chose one parse over the baseline's choice."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ccg.dependency import RANGES, Dependency
from features.predarg.extraction import dependencies_in
from rerank.models.hockenmaier import DEPENDENCY_MODELS
from rerank.models.product import PRODUCT_MODELS
from rerank.pipeline.score import Lists
from rerank.results import Parse, Result

_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, slots=True)
class WordScore:
    position: int
    category: str
    lexical_score: float
    """log P(w | c), or the supertagger's score in its place."""
    score: float
    """The same, once the word is conditioned on `given`."""
    given: tuple[Dependency, ...]


@dataclass(frozen=True, slots=True)
class Account:
    """A parse's score, taken apart. `parts` add up to it. In a predicate-argument model `words` add up to one part."""

    parse: Parse
    parts: dict[str, float]
    words: tuple[WordScore, ...]


@dataclass(frozen=True, slots=True)
class Explanation:
    result: Result
    winner: Account
    baseline: Account
    """The first pass's choice, which may be the winner."""

    @property
    def gained(self) -> tuple[Dependency, ...]:
        """The winner's dependencies that the baseline's choice lacks."""
        return _missing_from(self.baseline.parse, self.winner.parse)

    @property
    def lost(self) -> tuple[Dependency, ...]:
        return _missing_from(self.winner.parse, self.baseline.parse)


def _missing_from(one: Parse, other: Parse) -> tuple[Dependency, ...]:
    present = {dependency[:4] for dependency in one.dependencies}
    return tuple(dependency for dependency in other.dependencies if dependency[:4] not in present)


def account_for(parse: Parse, lists: Lists, scorer: str, weight: float) -> Account:
    """`lists` holds just this parse."""
    if scorer in (*DEPENDENCY_MODELS, *PRODUCT_MODELS, "lexcat"):
        words = _word_scores(lists, scorer, weight)
        parts = {"structure": float(lists.dense_feature("lexcat")[0]), "words": sum(word.score for word in words)}
        rest = "widened lexicon, outside scores or fragments"
    elif scorer == "learned":
        weighed = lists.source.model.learned(lists.source.part).dense
        words = _word_scores(lists, "product" if "product" in weighed else "all", 1.0)
        parts = {name: weight * float(values[0]) for name, values in lists.learned_parts().items()}
        rest = "the baseline's share"
    else:
        words = _word_scores(lists, "lexcat", 1.0)
        parts, rest = {"baseline": parse.baseline_score}, f"{scorer} over the baseline"
    # Whatever is left is named, unless it is only the chart's rounding.
    remainder = parse.score - sum(parts.values())
    name = rest if abs(remainder) > _NEGLIGIBLE else next(iter(parts))
    return Account(parse, parts | {name: parts.get(name, 0.0) + remainder}, words)


def _word_scores(lists: Lists, scorer: str, weight: float) -> tuple[WordScore, ...]:
    nbest, batch, categories = lists.nbest, lists.source.batch, lists.inventory.categories
    kept = batch.kept[0]
    given: defaultdict[int, list[tuple[Dependency, float]]] = defaultdict(list)
    if scorer != "lexcat":
        ratios = _ratios(lists, scorer)
        for at in dependencies_in(nbest, np.zeros(1, int))[0].tolist():
            row = nbest.dependencies[at]
            functor, argument, category = int(row["functor"]), int(row["argument"]), categories[row["functor_category"]]
            dependency = Dependency(
                kept[functor], category.text, int(row["slot"]), kept[argument], RANGES[row["range"]]
            )
            later, ratio = ratios[at]
            if ratio:
                given[later].append((dependency, ratio))
    words = []
    for token, category, lexical in sorted(zip(*(column.tolist() for column in lists.leaf_scores()), strict=True)):
        own = [ratio for _, ratio in given[token]] or [1.0]
        combined = math.prod(own) if scorer in PRODUCT_MODELS else sum(own) / len(own)
        conditions = tuple(dependency for dependency, _ in given[token])
        words.append(
            WordScore(
                kept[token], categories[category].text, lexical, lexical + weight * math.log(combined), conditions
            )
        )
    return tuple(words)


def _ratios(lists: Lists, scorer: str) -> list[tuple[int, float]]:
    """For each dependency, the word that it conditions and the ratio that it gives, which is 0 if it is ignored."""
    if scorer in DEPENDENCY_MODELS:
        return list(lists.conditioned_words(scorer)[1].tolist())
    logs = lists.word_products(scorer)[1]
    return list(zip(lists.nbest.dependencies["argument"].tolist(), (np.exp(logs) * (logs != 0)).tolist(), strict=True))
