"""Fitting the log-linear reranker (Charniak and Johnson 2005), with a margin that grows with a candidate's errors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.sparse import csr_array

from ccg.io.notices import log
from features.kernels.jit import Array
from features.templates import FEATURE_BITS
from rerank.models.learned import LearnedModel
from rerank.training.reranker.examples import Examples, pooled_f

REGULARISERS = (60.0, 30.0, 15.0)
"""Strongest first: each fit starts from the one before."""
FURTHER_REGULARISERS = (1000.0, 400.0, 150.0)
MIN_LISTS = 3
"""A feature must vary in this many lists."""
MARGIN = 1.0
_REFIT_MARGIN = 1.0
_ITERATIONS = 30
# With no data the reranker is `product`, and the regulariser pulls it back there.
_PRIOR = {"baseline": 1.0, "product": 0.5}
# L-BFGS steps best when features have similar scales, and log-probabilities vary far more than counts.
_DENSE_SCALE = 0.1
_SMALLEST_WEIGHT = 1e-3


class _Problem:
    """The weights are those of the dense features, then those of the kept sparse ones."""

    def __init__(self, examples: Examples, kept: Array) -> None:
        self.examples, self.starts = examples, np.cumsum(examples.sizes) - examples.sizes
        column = np.full(1 << FEATURE_BITS, len(kept), np.int32)
        column[kept] = np.arange(len(kept))
        self.node_features = _ones(column[examples.features], examples.feature_counts, len(kept) + 1)
        self.candidate_nodes = _ones(examples.nodes, examples.node_counts, len(examples.feature_counts))
        self.dense = _DENSE_SCALE * (examples.dense - self._spread(examples.dense[self.starts]))
        errors = examples.found + self._spread(examples.gold) - 2 * examples.right
        self.excess_errors = errors - self._spread(np.minimum.reduceat(errors, self.starts))

    def scores(self, weights: Array) -> Array:
        dense, sparse = np.split(weights, [self.dense.shape[1]])
        scores: Array = self.dense @ dense + self.candidate_nodes @ (
            self.node_features @ np.append(sparse, 0).astype(np.float32)
        )
        return scores

    def f_score(self, weights: Array) -> float:
        lists = self.examples
        return pooled_f(lists.sizes, self.scores(weights), lists.right, lists.found, lists.gold)

    def loss(self, scores: Array, margin: float) -> tuple[float, Array]:
        """Minus the log-probability of the best candidates, and its gradient in the scores."""
        total, shares = self._log_sums(scores + margin * self.excess_errors)
        best_total, best_shares = self._log_sums(np.where(self.excess_errors == 0, scores, -np.inf))
        return total - best_total, shares - best_shares

    def objective(self, weights: Array, prior: Array, regulariser: float) -> tuple[float, Array]:
        loss, slopes = self.loss(self.scores(weights), MARGIN)
        sparse = ((slopes.astype(np.float32) @ self.candidate_nodes) @ self.node_features)[:-1]
        pull = regulariser * (weights - prior)
        pull[: self.dense.shape[1]] *= _DENSE_SCALE**2
        return loss + float(pull @ (weights - prior)) / 2, np.r_[slopes @ self.dense, sparse] + pull

    def _log_sums(self, scores: Array) -> tuple[float, Array]:
        best = np.maximum.reduceat(scores, self.starts)
        masses = np.exp(scores - self._spread(best))
        totals = np.add.reduceat(masses, self.starts)
        return float((best + np.log(totals)).sum()), masses / self._spread(totals)

    def _spread(self, by_list: Array) -> Array:
        return np.repeat(by_list, self.examples.sizes, axis=0)


def _ones(columns: Array, row_lengths: Array, width: int) -> csr_array:
    starts = np.r_[0, np.cumsum(row_lengths)].astype(np.int32 if len(columns) < 1 << 31 else np.int64)
    return csr_array((np.ones(len(columns), np.float32), columns, starts), shape=(len(row_lengths), width))


def fit(
    train: Examples,
    dev: Examples,
    dense: Sequence[str],
    templates: Mapping[str, Sequence[str]],
    progress: Callable[[float], object],
    regularisers: Sequence[float] = REGULARISERS,
) -> LearnedModel:
    """Choose the regulariser by F on dev, then scale the weights so that list probabilities fit dev."""
    kept = _varying_features(train)
    prior = np.r_[[_PRIOR.get(name, 0.0) / _DENSE_SCALE for name in dense], np.zeros(len(kept))]
    weights = _fitted(_Problem(train, kept), _Problem(dev, kept), prior, regularisers, progress)
    return _as_model(weights, kept, dense, templates)


def fit_further(
    start: LearnedModel, train: Examples, dev: Examples, dense: Sequence[str], progress: Callable[[float], object]
) -> LearnedModel:
    """As `fit`, but the regulariser pulls towards a fitted reranker, which thus keeps what the lists do not touch.

    The dense weights keep their proportions: the models behind them may have seen the lists' sentences before.
    """
    kept = np.union1d(_varying_features(train), np.flatnonzero(start.sparse))
    proportions = np.array([[start.dense[name]] for name in dense])
    problem, check = (_Problem(replace(lists, dense=lists.dense @ proportions), kept) for lists in (train, dev))
    prior = np.r_[1 / _DENSE_SCALE, start.sparse[kept]]
    # Its weights were scaled for their probabilities. With a margin, they need another scale.
    scores = check.scores(prior)
    prior *= minimize_scalar(lambda scale: check.loss(scale * scores, MARGIN)[0], bounds=(0.5, 10)).x
    weights = _fitted(problem, check, prior, FURTHER_REGULARISERS, progress)
    return _as_model(np.r_[weights[0] * proportions[:, 0], weights[1:]], kept, dense, start.templates)


def _varying_features(lists: Examples) -> Array:
    return np.flatnonzero(np.bincount(lists.list_features, minlength=1 << FEATURE_BITS) >= MIN_LISTS)


def _fitted(
    problem: _Problem, check: _Problem, prior: Array, regularisers: Sequence[float], progress: Callable[[float], object]
) -> Array:
    weights = prior
    fits = []
    for regulariser in regularisers:
        options = {"maxiter": _ITERATIONS}
        weights = minimize(problem.objective, weights, (prior, regulariser), "L-BFGS-B", jac=True, options=options).x
        fits.append((check.f_score(weights), regulariser, weights))
        log.debug(f"regulariser {regulariser}: F {fits[-1][0]:.2f}")
        progress(1 / len(regularisers))
    f_score, regulariser, weights = max(fits, key=lambda tried: tried[:2])
    log.info(f"learned reranker: regulariser {regulariser:g}, labelled F {f_score:.1f} on the tuning lists")
    scores = check.scores(weights)
    scaled: Array = weights * minimize_scalar(lambda scale: check.loss(scale * scores, 0.0)[0], bounds=(0.1, 2)).x
    return scaled


def _as_model(
    weights: Array, kept: Array, dense: Sequence[str], templates: Mapping[str, Sequence[str]]
) -> LearnedModel:
    sparse = np.zeros(1 << FEATURE_BITS, np.float32)
    sparse[kept] = np.where(abs(weights[len(dense) :]) < _SMALLEST_WEIGHT, 0, weights[len(dense) :])
    return LearnedModel(
        dict(zip(dense, (_DENSE_SCALE * weights[: len(dense)]).tolist(), strict=True)), templates, sparse
    )


def refit_dense(learned: LearnedModel, dev: Examples, dense: Sequence[str]) -> LearnedModel:
    """The reranker for another tagger: new weights for these dense features, and one factor for all sparse ones.

    So few weights can be fitted on dev, where that tagger is as wrong as on new text.
    """
    kept = np.flatnonzero(learned.sparse)
    problem = _Problem(dev, kept)
    columns = np.column_stack([problem.dense, problem.scores(np.r_[np.zeros(len(dense)), learned.sparse[kept]])])
    scales = np.r_[np.full(len(dense), _DENSE_SCALE), 1]
    prior = np.r_[[learned.dense.get(name, 0.0) for name in dense], 1] / scales

    def objective(weights: Array) -> tuple[float, Array]:
        loss, slopes = problem.loss(columns @ weights, _REFIT_MARGIN)
        pull = REGULARISERS[-1] * scales**2 * (weights - prior)
        return loss + float(pull @ (weights - prior)) / 2, slopes @ columns + pull

    *weights, factor = (minimize(objective, prior, method="L-BFGS-B", jac=True).x * scales).tolist()
    return LearnedModel(dict(zip(dense, weights, strict=True)), learned.templates, np.float32(factor) * learned.sparse)
