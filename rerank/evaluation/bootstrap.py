"""Confidence intervals by resampling sentences. All systems see the same samples, so differences are paired."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from rerank.evaluation.counts import ROWS, Counts
from rerank.evaluation.report import LABELLED, Report, full_report
from rerank.evaluation.word_order import WORD_ORDERS

SAMPLES = 2000
MEASURES = {"all": LABELLED, "long_range": "dependencies.long_range.labelled", "surface": "surface.labelled"}
_SEED = 2003


def side_by_side(systems: Mapping[str, Sequence[Counts]], parsed_only: bool) -> Report:
    """What `evaluate` and `compare` both report of several systems, on the same sentences."""
    intervals, differences = bootstrap(systems, parsed_only)
    reports = {
        name: full_report(counts, parsed_only=parsed_only) | {"intervals": intervals[name]}
        for name, counts in systems.items()
    }
    return {"systems": reports, "differences": differences}


def bootstrap(systems: Mapping[str, Sequence[Counts]], parsed_only: bool = False) -> tuple[Report, list[Report]]:
    """Each system's 95% intervals for labelled F, and for each pair of systems the later one's lead over the other."""
    measures = MEASURES | _word_orders(next(iter(systems.values())))
    if any(counts[0].detail != "derivations" for counts in systems.values()):
        del measures["surface"]
    rows = [ROWS[measure] for measure in measures.values()]
    scored = [[one.tallies * (one.parsed or not parsed_only) for one in counts] for counts in systems.values()]
    tallies = np.array(scored, float)[:, :, rows].swapaxes(0, 1).copy()
    observed = dict(zip(systems, _f_scores(tallies.sum(axis=0)), strict=True))
    sampled = dict(zip(systems, _f_scores(_resampled_totals(tallies)).transpose(1, 2, 0), strict=True))
    intervals = {name: dict(zip(measures, map(_interval, sampled[name]), strict=True)) for name in systems}
    differences = []
    for other, system in combinations(systems, 2):
        leads = map(_difference, observed[system] - observed[other], sampled[system] - sampled[other])
        differences.append({"system": system, "against": other, **dict(zip(measures, leads, strict=True))})
    return intervals, differences


def _word_orders(sentences: Sequence[Counts]) -> dict[str, str]:
    """The measures of the word orders that the gold has."""
    measures = {order: f"word_orders.{order}" for order in WORD_ORDERS}
    return {order: name for order, name in measures.items() if any(one.tallies[ROWS[name]].any() for one in sentences)}


def _resampled_totals(tallies: np.ndarray) -> np.ndarray:
    size, random = len(tallies), np.random.default_rng(_SEED)
    times_drawn = (np.bincount(random.integers(size, size=size), minlength=size) for _ in range(SAMPLES))
    return np.array([np.tensordot(times, tallies, 1) for times in times_drawn])


def _f_scores(totals: np.ndarray) -> np.ndarray:
    right, predicted, recalled, gold = np.moveaxis(totals, -1, 0)
    precision, recall = right / np.maximum(predicted, 1), recalled / np.maximum(gold, 1)
    scores: np.ndarray = 200 * precision * recall / np.maximum(precision + recall, np.finfo(float).tiny)
    return scores


def _interval(samples: np.ndarray) -> dict[str, float]:
    low, high = np.percentile(samples, [2.5, 97.5]).tolist()
    return {"low": low, "high": high}


def _difference(observed: float, samples: np.ndarray) -> dict[str, float]:
    """`p_value` is two-sided: twice the share of samples on the less frequent side of zero."""
    tail = int(min((samples <= 0).sum(), (samples >= 0).sum()))
    return {"difference": float(observed), **_interval(samples), "p_value": min(1.0, 2 * (tail + 1) / (SAMPLES + 1))}
