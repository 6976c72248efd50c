"""From the counts of sentences to the figures of a report, in per cent."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from operator import add
from typing import Any

import numpy as np

from rerank.evaluation.constructions import CONSTRUCTIONS
from rerank.evaluation.counts import MATCHES, RANGE_GROUPS, ROWS, SURFACE, Counts, Tally
from rerank.evaluation.word_order import WORD_ORDERS

Report = dict[str, Any]
LABELLED = "dependencies.all.labelled"
_CONFIDENCE_BINS = 10
_LENGTH_BIN = 10


def full_report(counts: Sequence[Counts], *, parsed_only: bool = False) -> Report:
    """The figures of all the sentences together, and then of their parts."""

    def split(key: Callable[[Counts], str]) -> Report:
        groups: dict[str, list[Counts]] = {}
        for sentence in counts:
            groups.setdefault(key(sentence), []).append(sentence)
        return {name: summary(group, parsed_only=parsed_only) for name, group in groups.items()}

    report = summary(counts, parsed_only=parsed_only)
    scored = _scored(counts, parsed_only)
    report |= {"relations": _relations(scored), "calibration": _calibration(scored), "by_n": _by_n(scored)}
    report["confusions"] = {kind: _confusions(scored, kind) for kind in ("categories", "attachments")}
    report["by_length"] = dict(sorted(split(_length_bin).items(), key=lambda item: int(item[0].split("-")[0])))
    if counts[0].covered is not None:
        report["lexicon"] = dict(sorted(split(lambda sentence: "covered" if sentence.covered else "missing").items()))
    return report | {"sections": split(lambda sentence: sentence.section)}


def _scored(counts: Sequence[Counts], parsed_only: bool) -> list[Counts]:
    return [sentence for sentence in counts if sentence.parsed or not parsed_only]


def _length_bin(counts: Counts) -> str:
    first = (counts.length - 1) // _LENGTH_BIN * _LENGTH_BIN + 1
    return f"{first}-{first + _LENGTH_BIN - 1}"


def summary(counts: Sequence[Counts], *, parsed_only: bool = False) -> Report:
    """The pooled figures. Those that the predictions' format cannot give are None."""
    scored = _scored(counts, parsed_only)
    totals = sum(
        (sentence.tallies.astype(np.int64) for sentence in scored), np.zeros((len(ROWS), len(Tally._fields)), int)
    )
    tallies = {measure: Tally(*row) for measure, row in zip(ROWS, totals.tolist(), strict=True)}
    details = {sentence.detail for sentence in counts}
    has_trees, has_categories = details == {"derivations"}, "dependencies" not in details
    parsed = sum(sentence.parsed for sentence in counts)

    def accuracy(measure: str) -> float:
        return _share(tallies[measure].right, tallies[measure].gold)

    def construction(tally: Tally) -> Report:
        figures = prf(tally) if has_trees else {"p": None, "r": prf(tally)["r"], "f": None}
        return {**figures, "gold": tally.gold}

    return {
        "sentences": len(counts),
        "parsed": parsed,
        "parsed_only": parsed_only,
        "coverage": _share(parsed, len(counts)),
        "category_accuracy": accuracy("category_accuracy") if has_categories else None,
        "parseval": {kind: prf(tallies[f"parseval.{kind}"]) for kind in ("labelled", "unlabelled")}
        if has_trees
        else None,
        "dependencies": {
            group: {match: prf(tallies[f"dependencies.{group}.{match}"]) for match in MATCHES} for group in RANGE_GROUPS
        },
        "gold_dependencies": {group: tallies[f"dependencies.{group}.labelled"].gold for group in RANGE_GROUPS},
        "exact_match": accuracy("exact_match"),
        "surface": {name: accuracy(f"surface.{name}") for name in SURFACE} if has_trees else None,
        "constructions": {name: construction(tallies[f"constructions.{name}"]) for name in CONSTRUCTIONS},
        "word_orders": {
            order: {"r": accuracy(f"word_orders.{order}"), "gold": gold}
            for order in WORD_ORDERS
            if (gold := tallies[f"word_orders.{order}"].gold)
        },
        "oracle": prf(oracle([sentence.candidates for sentence in scored], tallies[LABELLED].gold)),
        "longest_list": max(len(sentence.candidates) for sentence in counts),
    }


def _share(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def prf(tally: Tally) -> dict[str, float]:
    precision, recall = _share(tally.right, tally.predicted), _share(tally.recalled, tally.gold)
    return {"p": precision, "r": recall, "f": 2 * precision * recall / (precision + recall or 1)}


def oracle(lists: Sequence[np.ndarray], gold: int) -> Tally:
    """The choice of one candidate from each list that has the best pooled F.

    Each sentence's own best F does not give it. Pooled F is a ratio of sums, so Dinkelbach's method does: with F the
    best so far, choose for `2 * right - F * predicted`, until that is no better. The sums are kept whole and exact.
    """
    if not lists:
        return Tally(0, 0, 0, gold)
    _, right, predicted = np.concatenate(lists).astype(np.int64).T
    sizes = np.array([len(candidates) for candidates in lists])
    starts = np.cumsum(sizes) - sizes
    chosen = starts
    while True:
        best_right, best_size = int(right[chosen].sum()), int(predicted[chosen].sum()) + gold
        gain = right * best_size - predicted * best_right
        winners = np.flatnonzero(gain == np.repeat(np.maximum.reduceat(gain, starts), sizes))
        rivals = winners[np.searchsorted(winners, starts)]
        if gain[rivals].sum() == gain[chosen].sum():
            return Tally(best_right, best_size - gold, best_right, gold)
        chosen = rivals


def _by_n(counts: Sequence[Counts]) -> list[Report]:
    """Labelled F of the best-placed candidate, and of the oracle, among the first pass's n best."""
    longest = max((len(sentence.candidates) for sentence in counts), default=1)
    gold = sum(int(sentence.tallies[ROWS[LABELLED], -1]) for sentence in counts)
    steps = (step * 10**power for power in range(6) for step in (1, 2, 5))
    ranks = [np.argsort(np.argsort(sentence.candidates[:, 0], kind="stable")) for sentence in counts]
    rows = []
    for n in [*(step for step in steps if step < longest), longest]:
        lists = [sentence.candidates[rank < n] for sentence, rank in zip(counts, ranks, strict=True)]
        first = oracle([candidates[:1] for candidates in lists], gold)
        rows.append({"n": n, "f": prf(first)["f"], "oracle": prf(oracle(lists, gold))["f"]})
    return rows


def _relations(counts: Sequence[Counts]) -> Report:
    """Labelled figures for each lexical category and slot, the most frequent first."""
    totals: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    for sentence in counts:
        for relation, numbers in sentence.relations.items():
            totals[relation] = list(map(add, totals[relation], numbers))
    return {
        relation: {**prf(Tally(right, predicted, right, gold)), "gold": gold, "predicted": predicted}
        for relation, (right, predicted, gold) in sorted(totals.items(), key=lambda item: (-item[1][2], item[0]))
    }


def _confusions(counts: Sequence[Counts], kind: str) -> list[Report]:
    mistakes = Counter(tuple(mistake) for sentence in counts for mistake in sentence.confusions[kind])
    return [
        {"tag": tag, "gold": gold, "predicted": predicted, "count": count}
        for (tag, gold, predicted), count in mistakes.most_common()
    ]


def _calibration(counts: Sequence[Counts]) -> Report | None:
    """Reliability bins of equal width, and the expected calibration error: their mean gap, weighted by size."""
    confidence, right = np.concatenate([[], *(sentence.confidences for sentence in counts)]).reshape(-1, 2).T
    if not len(confidence):
        return None
    owners = np.minimum(confidence * _CONFIDENCE_BINS, _CONFIDENCE_BINS - 1).astype(int)
    sizes, claimed, achieved = (np.bincount(owners, weights).tolist() for weights in (None, confidence, right))
    bins = [
        {
            "from": _share(index, _CONFIDENCE_BINS),
            "to": _share(index + 1, _CONFIDENCE_BINS),
            "dependencies": size,
            "confidence": _share(claimed[index], size),
            "accuracy": _share(achieved[index], size),
        }
        for index, size in enumerate(sizes)
        if size
    ]
    gap = sum(abs(one - other) for one, other in zip(claimed, achieved, strict=True))
    return {"expected_error": _share(gap, len(confidence)), "bins": bins}
