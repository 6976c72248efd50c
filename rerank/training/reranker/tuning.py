"""Choosing, on dev data, the weight between baseline and reranker, and what turns scores into confidences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccg.sentence import TreebankSentence
from features.forest import owners
from features.kernels.jit import Array
from features.predarg.extraction import dependencies_in
from rerank.models.model import Model
from rerank.models.store import Calibration
from rerank.pipeline.assemble import best_candidates
from rerank.pipeline.confidence import dependency_evidence, logistic, parse_evidence
from rerank.pipeline.score import list_probabilities
from rerank.settings import Settings, usual_candidates
from rerank.systems import SYSTEMS, System
from rerank.training.reranker.examples import GradedLists, graded_lists

# Nearest the paper's first, so that a tie keeps it.
WEIGHTS = (1.0, 1.25, 0.75, 1.5, 0.5, 2.0, 0.35, 0.25, 0.15)
SCALES = (1.0, 0.7, 0.5, 0.35)
# These are whole models, whose scores are not on the baseline's scale.
_UNWEIGHTED = ("lexcat", "clark")
_NEWTON_STEPS = 12
_PULL = 2.0
"""How strongly a calibration is drawn towards the list's own shares, which matters only with little dev data."""


class Tuned(NamedTuple):
    weight: float
    f_score: float
    calibration: Calibration


def tune(model: Model, dev: Sequence[TreebankSentence]) -> dict[str, Tuned]:
    """For each reranking system, unless dev has no usable sentence."""
    tuned = {}
    rerankers = [system for name in model.systems if (system := SYSTEMS[name]).mode == "rerank"]
    groups: dict[tuple[str, int, bool], list[System]] = {}
    for system in rerankers:
        if system.model not in _UNWEIGHTED:
            groups.setdefault((system.tagger, usual_candidates(system), system.sees_shape), []).append(system)
    for systems in groups.values():
        if graded := list(graded_lists(model, dev, systems[0])):
            for system in systems:
                weight, f_score = best_weight(graded, system.model)
                scores = [part.lists.scores(system.model, weight, Settings()) for part in graded]
                tuned[str(system)] = Tuned(weight, f_score, _calibration(graded, scores, system.model == "learned"))
    return tuned


def best_weight(graded: Sequence[GradedLists], scorer: str) -> tuple[float, float]:
    """The best weight for a model, and the labelled F in per cent that it then has."""
    own = [part.lists.scores(scorer, 1.0, Settings()) for part in graded]

    def f_score(weight: float) -> float:
        right = total = 0.0
        for part, scores in zip(graded, own, strict=True):
            best = _best(part, part.lists.baseline + weight * (scores - part.lists.baseline))
            right, total = right + part.right[best].sum(), total + part.found[best].sum() + part.gold.sum()
        return 200 * right / max(total, 1)

    weights = (1.0,) if scorer == "learned" else WEIGHTS
    return max(((weight, float(f_score(weight))) for weight in weights), key=lambda pair: pair[1])


def _best(part: GradedLists, scores: Array) -> Array:
    return best_candidates(part.lists.nbest.lists, scores, 1)[0]


def _calibration(graded: Sequence[GradedLists], scores: Sequence[Array], with_tagger: bool) -> Calibration:
    """Fitted to the best parses, at the scale of scores that makes their dependencies' confidences most likely."""
    best = [_best(part, own) for part, own in zip(graded, scores, strict=True)]
    printed = [dependencies_in(part.lists.nbest, chosen)[0] for part, chosen in zip(graded, best, strict=True)]
    is_right = np.concatenate([part.is_right[rows] for part, rows in zip(graded, printed, strict=True)])
    tried = []
    for scale in SCALES:
        shares = [list_probabilities(p.lists.nbest.lists, scale * own) for p, own in zip(graded, scores, strict=True)]
        evidence = [dependency_evidence(part.lists, own, with_tagger) for part, own in zip(graded, shares, strict=True)]
        tried.append((*fit_logistic(evidence, printed, is_right, "share"), scale, shares, evidence))
    _, of_dependencies, scale, shares, evidence = min(tried, key=lambda fit: fit[0])
    whole, is_exact = [], []
    for part, own, rows, chosen in zip(graded, shares, evidence, best, strict=True):
        whole.append(parse_evidence(part.lists, own, logistic(rows, of_dependencies)))
        gold = part.gold[owners(part.lists.nbest.lists, "candidate")]
        is_exact.append(((part.right == part.found) & (part.right == gold))[chosen])
    return Calibration(scale, of_dependencies, fit_logistic(whole, best, np.concatenate(is_exact), "dependencies")[1])


def fit_logistic(
    evidence: Sequence[dict[str, Array]], rows: Sequence[Array], outcomes: Array, main: str
) -> tuple[float, dict[str, float]]:
    """Logistic regression by Newton's method: the loss, and the weights."""
    names = list(evidence[0])
    parts = [np.column_stack([part[name][own] for name in names]) for part, own in zip(evidence, rows, strict=True)]
    columns, prior = np.concatenate(parts), 1.0 * (np.array(names) == main)
    weights = np.zeros(len(names))
    for _ in range(_NEWTON_STEPS):
        expected = (1 + np.tanh(columns @ weights / 2)) / 2
        curvature = (columns.T * expected * (1 - expected)) @ columns + _PULL * np.eye(len(names))
        weights -= np.linalg.solve(curvature, (expected - outcomes) @ columns + _PULL * (weights - prior))
    loss = float((np.logaddexp(0, columns @ weights) - outcomes * (columns @ weights)).sum())
    return loss, dict(zip(names, weights.round(4).tolist(), strict=True))
