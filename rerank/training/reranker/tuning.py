"""Choosing, on dev data, the weights of scorers beside the baseline, and what turns scores into confidences."""

from collections.abc import Iterable, Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ccg.sentence import TreebankSentence
from features.forest import owners
from features.kernels.jit import Array
from features.predarg.extraction import dependencies_in
from rerank.models.model import Model
from rerank.models.store import Calibration
from rerank.parallel.worker import one_blas_thread
from rerank.pipeline.assemble import best_candidates
from rerank.pipeline.confidence import dependency_evidence, logistic, parse_evidence
from rerank.pipeline.score import list_probabilities
from rerank.settings import Settings, usual_candidates
from rerank.systems import SYSTEMS, System
from rerank.training.reranker.examples import GradedLists, graded_lists, pooled_f

_REGULARISERS = {20.0: 0.0, 0.01: 0.5}
"""Each with its handicap in F. A weak one follows the luck of the dev set, so it must win clearly."""
_LEAST_SPREAD, _LEAST_BASELINE_WEIGHT = 1e-9, 0.1
_MODEL_WEIGHTS = (0.15, 2.0)
"""The range of a model's own weight, which a small dev set could put anywhere."""
SCALES = (1.0, 0.7, 0.5, 0.35)
# These are whole models, whose scores are not on the baseline's scale.
_UNWEIGHTED = ("lexcat", "clark")
_NEWTON_STEPS = 12
_PULL = 2.0
"""How strongly a calibration is drawn towards the list's own shares, which matters only with little dev data."""


class ScoredLists(NamedTuple):
    """N-best lists end to end, none of them empty."""

    sizes: Array
    scores: Array
    """For each candidate: its baseline score, and then each scorer's number."""
    right: Array
    predicted: Array
    """For each candidate, its right dependencies and all of them."""
    gold: Array
    """For each sentence, the treebank's number of dependencies."""

    @classmethod
    def joined(cls, parts: Iterable["ScoredLists"]) -> "ScoredLists":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def f_score(self, weights: Array) -> float:
        return pooled_f(self.sizes, self.scores @ np.r_[1, weights], self.right, self.predicted, self.gold)


def best_weights(lists: ScoredLists, usual: float = 0.0) -> Array:
    """The scorers' weights for the best labelled F, by minimum-risk training. All are `usual` if no fit beats that.

    F moves in steps, and its highest step is mostly luck. So each fit maximises the expected gain in F under a softmax
    over each list, which is smooth, and F itself only chooses between the fits.
    """
    from scipy.optimize import minimize

    starts, spread = np.cumsum(lists.sizes) - lists.sizes, partial(np.repeat, repeats=lists.sizes, axis=0)
    unfitted = np.full(lists.scores.shape[1] - 1, usual)
    tried = [(lists.f_score(unfitted), unfitted)]
    # To first order, a candidate adds this to the pooled F.
    gains = 2 * lists.right - lists.f_score(unfitted) / 100 * lists.predicted
    # Scorers come in any units, so each is measured by how much it varies within a list.
    columns = lists.scores - spread(np.add.reduceat(lists.scores, starts) / lists.sizes[:, None])
    units = np.where(columns.std(axis=0) > _LEAST_SPREAD, columns.std(axis=0), 1)
    columns /= units
    weights = prior = np.r_[1, np.zeros_like(unfitted)]

    def risk(weights: Array, regulariser: float) -> tuple[float, Array]:
        scores = columns @ weights
        masses = np.exp(scores - spread(np.maximum.reduceat(scores, starts)))
        shares = masses / spread(np.add.reduceat(masses, starts))
        expected, pull = np.add.reduceat(shares * gains, starts), regulariser * (weights - prior)
        return pull @ (weights - prior) / 2 - expected.sum(), pull - (shares * (gains - spread(expected))) @ columns

    bounds = [(_LEAST_BASELINE_WEIGHT, None)] + [(None, None)] * len(unfitted)
    for regulariser, handicap in _REGULARISERS.items():
        with one_blas_thread():
            weights = minimize(risk, weights, (regulariser,), "L-BFGS-B", jac=True, bounds=bounds).x
        baseline, *others = weights / units
        fitted = np.array([float(f"{weight / baseline:.3g}") for weight in others])
        tried.append((lists.f_score(fitted) - handicap, fitted))
    return max(tried, key=itemgetter(0))[1]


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
    lists = ScoredLists.joined(_scored(part, scorer) for part in graded)
    # The paper's weight is 1, and the learned reranker already weighs the baseline.
    weight = np.ones(1) if scorer == "learned" else best_weights(lists, usual=1.0).clip(*_MODEL_WEIGHTS)
    return weight.item(), lists.f_score(weight)


def _scored(part: GradedLists, scorer: str) -> ScoredLists:
    spans, baseline = np.sort(part.lists.nbest.lists, order="first_candidate"), part.lists.baseline
    sizes = spans["end_candidate"] - spans["first_candidate"]
    scores = np.column_stack([baseline, part.lists.scores(scorer, 1.0, Settings()) - baseline])
    return ScoredLists(sizes[sizes > 0], scores, part.right, part.found, part.gold)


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
        columns = [own.columns() for own in evidence]
        tried.append((*fit_logistic(columns, printed, is_right, "share"), scale, shares, evidence))
    _, of_dependencies, scale, shares, evidence = min(tried, key=lambda fit: fit[0])
    whole, is_exact = [], []
    for part, own, rows, chosen in zip(graded, shares, evidence, best, strict=True):
        whole.append(parse_evidence(part.lists, own, logistic(rows, of_dependencies)).columns())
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
