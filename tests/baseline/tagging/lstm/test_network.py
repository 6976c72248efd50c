from itertools import pairwise, permutations

import numpy as np
import pytest

from baseline.tagging.links import NOT_KNOWN, SLOTS, LinkTargets, score_links
from baseline.tagging.lstm.gradient import Dropout, Targets, add_gradient
from baseline.tagging.lstm.inference import Network
from baseline.tagging.lstm.network import FEATURES, Heads, Parameters, Shape, batches, forward
from baseline.tagging.lstm.optimiser import orthogonalised
from baseline.tagging.lstm.training import initial_parameters
from baseline.tagging.table import FeatureTable
from baseline.tagging.templates import TaggerTemplates
from features.kernels.hashing import ABSENT

SHAPE, LABELS = Shape(embedding=32, hidden=32, layers=3), 7
HEADS = Heads(LABELS, SLOTS, tags=5)
BOUNDS = np.cumsum([0, 3, 1, 0, 9, 4, 4, 2, 6, 1, 5])
(BATCH,) = batches(BOUNDS, np.arange(len(BOUNDS) - 1), 1000)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def parameters(rng):
    parameters = initial_parameters(SHAPE, HEADS, rng)
    parameters.flat += rng.normal(0, 0.1, len(parameters.flat))
    return parameters


def plain_lstm(weights, inputs):
    state = cell = np.zeros(SHAPE.hidden)
    for vector in inputs:
        forget, show, new = np.split(vector @ weights.inward + state @ weights.recurrent + weights.bias, 3)
        forget, show = 1 / (1 + np.exp(-forget)), 1 / (1 + np.exp(-show))
        cell = forget * cell + (1 - forget) * np.tanh(new)
        state = show * cell
        yield state


def plain_scores(parameters, values):
    for depth, (rightward, leftward) in enumerate(parameters.layers):
        states = np.hstack([list(plain_lstm(rightward, values)), list(plain_lstm(leftward, values[::-1]))[::-1]])
        values = states + values if depth else states
    return values @ parameters.outputs[0].weights + parameters.outputs[0].bias


def test_kernels_equal_plain_numpy(parameters, rng):
    embedded = rng.normal(0, 2, (BOUNDS[-1], SHAPE.embedding)).astype(np.float32)
    expected = np.vstack([plain_scores(parameters, part) for part in np.split(embedded, BOUNDS) if len(part)])
    assert forward(parameters, embedded[BATCH.tokens], BATCH).outputs[0] == pytest.approx(
        expected[BATCH.tokens], abs=1e-3
    )


@pytest.mark.parametrize("share", [0, 0.3])
def test_gradient_equals_finite_differences(parameters, rng, share):
    embedded = rng.normal(size=(BOUNDS[-1], SHAPE.embedding)).astype(np.float32)
    labels = rng.integers(ABSENT, LABELS, (len(embedded), 2), dtype=np.int32)
    shares = rng.random(labels.shape, np.float32)
    tags = rng.integers(ABSENT, HEADS.tags, len(embedded), dtype=np.int32)
    pairs = [pair for start, end in pairwise(BOUNDS) for pair in permutations(range(start, end), 2)]
    functor, slot, argument = np.array([(f, slot, a) for f, a in pairs for slot in range(1, SLOTS + 1)]).T
    is_known = functor % 4 > 0
    is_link = (rng.random(len(functor)) < 0.1) | ~is_known
    edges = np.searchsorted(functor[is_link], np.arange(len(embedded) + 1))
    offsets, slots = (argument - functor)[is_link], np.where(is_known, slot, NOT_KNOWN)[is_link]
    links = LinkTargets(edges[BATCH.tokens], edges[BATCH.tokens + 1], offsets, slots)

    def same_dropout():
        return Dropout(share, np.random.default_rng(1))

    def cross_entropy(scores, wanted, weights):
        log_probabilities = scores - np.logaddexp.reduce(scores.astype(np.float64), axis=1, keepdims=True)
        return -(np.take_along_axis(log_probabilities, wanted, axis=1) * weights * (wanted != ABSENT)).sum()

    def loss():
        categories, vectors, tag_scores = forward(parameters, embedded, BATCH, same_dropout()).outputs
        log_odds = score_links(vectors[np.argsort(BATCH.tokens)], functor, slot, argument)
        of_labels = cross_entropy(categories[:, :LABELS], labels, shares)
        of_tags = cross_entropy(tag_scores[:, : HEADS.tags], tags[:, None], 0.5)
        return of_labels + of_tags + (np.logaddexp(0, log_odds) - is_link * log_odds)[is_known].sum()

    gradient, targets = Parameters(SHAPE, HEADS), Targets(labels, shares, tags, links)
    d_embedded = add_gradient(parameters, embedded, BATCH, targets, same_dropout(), gradient)
    for values, d_values in zip([embedded, *parameters.parts], [d_embedded, *gradient.parts], strict=True):
        step = rng.normal(0, 1e-3, values.shape)
        values += step
        above = loss()
        values -= 2 * step
        below = loss()
        values += step
        assert (above - below) / 2 == pytest.approx((d_values * step).sum(), rel=0.01, abs=1e-4)


def test_batches_hold_every_token_once():
    bounds = np.cumsum([0, *range(40)])
    found = list(batches(bounds, np.arange(40), 100))
    assert len(found) > 2
    assert sorted(np.concatenate([batch.tokens for batch in found])) == list(range(bounds[-1]))


def test_orthogonalising_keeps_the_singular_vectors_and_levels_the_values(rng):
    matrix = rng.normal(0, 50, (32, 96)).astype(np.float32)
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    assert left.T @ orthogonalised(matrix) @ right.T == pytest.approx(np.eye(32), abs=0.35)
    assert not orthogonalised(matrix * 0).any()


@pytest.mark.parametrize(("bits", "error"), [(16, 0.02), (8, 0.06)])
def test_the_rounded_network_scores_as_the_one_in_floats_does_whatever_the_batch(parameters, rng, bits, error):
    table = FeatureTable.rounded(np.arange(1, 3), np.zeros((2, SHAPE.embedding)), step=0.01)
    network = Network(TaggerTemplates.of(FEATURES), table, parameters, bits)
    embedded = rng.normal(size=(BOUNDS[-1], SHAPE.embedding)).astype(np.float32)
    gates = network.first_gates(embedded)
    rounded = network.forward(gates, BATCH.tokens, BATCH)
    for found, exact in zip(rounded, forward(parameters, embedded[BATCH.tokens], BATCH).outputs, strict=True):
        assert found == pytest.approx(exact, abs=error)
    (alone,) = batches(BOUNDS, np.array([3]), 1000)
    in_batch = rounded[0][np.isin(BATCH.tokens, alone.tokens)]
    assert (network.forward(gates, alone.tokens, alone)[0] == in_batch).all()
