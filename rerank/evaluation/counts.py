"""One sentence's counts. Every figure of a report is a ratio of their sums, so pooling and resampling are cheap."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from ccg.dependency import Dependency
from ccg.derivation import Derivation, Leaf, leaves
from ccg.sentence import TreebankSentence
from ccg.words import unescape
from rerank.evaluation.constructions import CONSTRUCTIONS, by_construction
from rerank.evaluation.prediction import Detail, Prediction
from rerank.evaluation.surface import ROOT, Attachment, attachments, constituents, crossings
from rerank.evaluation.word_order import WORD_ORDERS, by_word_order, pairings

T = TypeVar("T")
Labelled = tuple[int, str, int, int]
"""What must match in a labelled dependency: its functor, category, slot and argument."""
_labelled = itemgetter(slice(4))

RANGE_GROUPS = {
    "all": ("local", "bounded", "unbounded"),
    "local": ("local",),
    "long_range": ("bounded", "unbounded"),
    "bounded": ("bounded",),
    "unbounded": ("unbounded",),
}
MATCHES: dict[str, Callable[[Dependency], Hashable]] = {
    "labelled": _labelled,
    "unlabelled": lambda dependency: (dependency.functor, dependency.argument),
    "undirected": lambda dependency: frozenset((dependency.functor, dependency.argument)),
}
SURFACE = ("labelled", "sister", "unlabelled", "complete_match", "at_most_two_crossing", "at_most_two_wrong")
_MEASURES = (
    "coverage",
    "category_accuracy",
    "exact_match",
    "parseval.labelled",
    "parseval.unlabelled",
    *(f"dependencies.{group}.{match}" for group in RANGE_GROUPS for match in MATCHES),
    *(f"surface.{name}" for name in SURFACE),
    *(f"constructions.{name}" for name in CONSTRUCTIONS),
    *(f"word_orders.{order}" for order in WORD_ORDERS),
)
ROWS = {measure: row for row, measure in enumerate(_MEASURES)}


class Tally(NamedTuple):
    """Precision is `right / predicted`, and recall `recalled / gold`. For an accuracy the two are the same."""

    right: int
    predicted: int
    recalled: int
    gold: int

    @classmethod
    def accuracy(cls, right: int, total: int = 1) -> "Tally":
        return cls(right, total, right, total)


class Counts(NamedTuple):
    section: str
    length: int
    detail: Detail
    covered: bool | None
    """Whether the model's lexicon holds every gold category, if that is known."""
    tallies: np.ndarray
    """A `Tally` for each of `ROWS`."""
    candidates: np.ndarray
    """For each candidate, best first: its baseline rank, and its right and predicted labelled dependencies."""
    confidences: np.ndarray
    """For each predicted dependency that has one, end to end: its confidence, and 1 if it is right."""
    relations: dict[str, list[int]]
    """For each category and slot: the right, predicted and gold dependencies."""
    confusions: dict[str, list[list[str]]]
    """For `categories` and `attachments`: each mistake, as the word's tag, what is right and what was predicted."""

    @property
    def parsed(self) -> bool:
        return bool(self.tallies[ROWS["coverage"], 0])


def count(gold: TreebankSentence, prediction: Prediction, covered: bool | None, keep_heads: bool) -> Counts:
    """Score an aligned prediction. Surface dependencies follow one head rule on both sides, unless `keep_heads`."""
    assert gold.dependencies is not None
    words = leaves(gold.derivation)
    categories = [leaf.category.text for leaf in words]
    gold_arcs = attachments(gold.derivation, keep_heads)
    predicted_arcs = attachments(prediction.derivation, keep_heads) if prediction.derivation else []
    truth, predicted = gold.dependencies, prediction.dependencies
    expected, proposed = labelled(truth), labelled(predicted)
    parsed = not truth if prediction.parsed is None else prediction.parsed
    tallies = {
        "coverage": Tally.accuracy(parsed),
        "category_accuracy": Tally.accuracy(_agreements(categories, prediction.categories or ()), len(categories)),
        "exact_match": Tally.accuracy(parsed and expected == proposed),
        **_dependency_tallies(truth, predicted),
        **_word_order_tallies(truth, predicted),
        **_parseval_tallies(gold.derivation, prediction.derivation),
        **_surface_tallies(gold_arcs, predicted_arcs),
    }
    in_gold = by_construction(gold.derivation, truth)
    in_prediction = by_construction(prediction.derivation, predicted) if prediction.derivation else {}
    for name in CONSTRUCTIONS:
        gold_part, predicted_part = (labelled(side.get(name, ())) for side in (in_gold, in_prediction))
        tallies[f"constructions.{name}"] = _tally(gold_part, predicted_part, expected, proposed)
    confident = {_labelled(link): link.confidence for link in predicted if link.confidence is not None}
    return Counts(
        gold.section,
        len(categories),
        prediction.detail,
        covered,
        np.array([tallies[measure] for measure in ROWS], np.int32),
        graded_candidates(gold, prediction)[1],
        np.array([(confidence, item in expected) for item, confidence in confident.items()], float).ravel(),
        _relations(expected, proposed),
        _confusions(words, prediction.categories or (), gold_arcs, predicted_arcs),
    )


def labelled(dependencies: Iterable[Dependency]) -> set[Labelled]:
    return set(map(_labelled, dependencies))


def graded_candidates(gold: TreebankSentence, prediction: Prediction) -> tuple[int, np.ndarray]:
    """The number of gold dependencies, and `Counts.candidates`. A failure has one candidate, with no dependencies."""
    expected = labelled(gold.dependencies or ())
    lists = ((rank, labelled(dependencies)) for rank, dependencies in prediction.candidates)
    rows = [(rank, len(items & expected), len(items)) for rank, items in lists]
    return len(expected), np.array(rows or [(1, 0, 0)], np.int32)


def _agreements(first: Iterable[object], second: Iterable[object]) -> int:
    return sum(one == other for one, other in zip(first, second, strict=False))


def _tally(gold_part: set[T], predicted_part: set[T], gold: set[T], predicted: set[T]) -> Tally:
    """Score a kind of dependency. The other side must have the dependency, but need not take it for that kind."""
    return Tally(len(predicted_part & gold), len(predicted_part), len(gold_part & predicted), len(gold_part))


def _dependency_tallies(gold: Sequence[Dependency], predicted: Sequence[Dependency]) -> dict[str, Tally]:
    tallies = {}
    for match, key in MATCHES.items():
        sides = [[(key(link), link.range) for link in side] for side in (gold, predicted)]
        wholes = [{item for item, _ in side} for side in sides]
        for group, ranges in RANGE_GROUPS.items():
            parts = [{item for item, range_ in side if range_ in ranges} for side in sides]
            tallies[f"dependencies.{group}.{match}"] = _tally(*parts, *wholes)
    return tallies


def _word_order_tallies(gold: Sequence[Dependency], predicted: Sequence[Dependency]) -> dict[str, Tally]:
    orders = by_word_order(gold)
    proposed = pairings(predicted) if orders else set()
    stated = ((order, orders.get(order, set())) for order in WORD_ORDERS)
    return {f"word_orders.{order}": Tally.accuracy(len(pairs & proposed), len(pairs)) for order, pairs in stated}


def _parseval_tallies(gold: Derivation, predicted: Derivation | None) -> dict[str, Tally]:
    sides = constituents(gold), constituents(predicted) if predicted else Counter()
    brackets = [Counter(constituent[:2] for constituent in side.elements()) for side in sides]
    return {"parseval.labelled": _overlap(*sides), "parseval.unlabelled": _overlap(*brackets)}


def _overlap(gold: Counter[T], predicted: Counter[T]) -> Tally:
    shared = (gold & predicted).total()
    return Tally(shared, predicted.total(), shared, gold.total())


def _surface_tallies(truth: Sequence[Attachment], guess: Sequence[Attachment]) -> dict[str, Tally]:
    words = len(truth)
    sisters = _agreements((arc[:2] for arc in truth), (arc[:2] for arc in guess))
    wrong = words - _agreements((arc.head for arc in truth), (arc.head for arc in guess))
    return {
        "surface.labelled": Tally.accuracy(_agreements(truth, guess), words),
        "surface.sister": Tally.accuracy(sisters, words),
        "surface.unlabelled": Tally.accuracy(words - wrong, words),
        "surface.complete_match": Tally.accuracy(wrong == 0),
        "surface.at_most_two_crossing": Tally.accuracy(bool(guess) and (wrong <= 2 or crossings(guess, truth) <= 2)),
        "surface.at_most_two_wrong": Tally.accuracy(bool(guess) and wrong <= 2),
    }


def _relations(gold: set[Labelled], predicted: set[Labelled]) -> dict[str, list[int]]:
    relations: dict[str, list[int]] = {}
    for column, items in enumerate((gold & predicted, predicted, gold)):
        for _, category, slot, _ in items:
            relations.setdefault(f"{category} {slot}", [0, 0, 0])[column] += 1
    return relations


def _confusions(
    words: Sequence[Leaf], categories: Sequence[str], truth: Sequence[Attachment], guess: Sequence[Attachment]
) -> dict[str, list[list[str]]]:
    """An attachment is named by the gold tag of the head word. Where punctuation attaches is of no interest."""
    tags = {ROOT: "root"} | {position: word.pos for position, word in enumerate(words)}
    return {
        "categories": [
            [word.pos, word.category.text, category]
            for word, category in zip(words, categories, strict=False)
            if word.category.text != category
        ],
        "attachments": [
            [word.pos, tags[gold.head], tags[predicted.head]]
            for word, gold, predicted in zip(words, truth, guess, strict=False)
            if gold.head != predicted.head and any(map(str.isalnum, unescape(word.word)))
        ],
    }
