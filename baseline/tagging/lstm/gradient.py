"""The gradient of the LSTM's loss on one batch of sentences, by backpropagation."""

from typing import NamedTuple

import numpy as np

from baseline.tagging.links import VECTOR, LinkTargets, add_link_gradient
from baseline.tagging.lstm import recurrent
from baseline.tagging.lstm.network import Packing, Parameters, forward
from baseline.tagging.lstm.products import add_product, add_transposed_product, transposed
from baseline.tagging.softmax import F32, to_probabilities
from features.kernels.arrays import aligned_zeros
from features.kernels.hashing import ABSENT
from features.kernels.jit import Array, vector_kernel

_TAG_WEIGHT = 0.5


class Targets(NamedTuple):
    """A dataset's labels, for the rows of a batch."""

    categories: Array
    shares: Array
    tags: Array
    links: LinkTargets | None


class Dropout:
    """Masks values, and then their gradients in the opposite order. A mask is a random window on one pool."""

    def __init__(self, share: float, rng: "np.random.Generator") -> None:
        self._share, self._rng = share, rng
        self._pool = np.empty(0, F32)
        self._masks: list[Array] = []

    def __call__(self, values: Array) -> Array:
        if len(self._pool) < 4 * values.size:
            self._pool = (self._rng.random(8 * values.size, F32) >= self._share) * F32(1 / (1 - self._share))
        start = self._rng.integers(len(self._pool) - values.size)
        self._masks.append(self._pool[start : start + values.size].reshape(values.shape))
        return np.multiply(values, self._masks[-1])

    def backward(self, gradient: Array) -> Array:
        return np.multiply(gradient, self._masks.pop(), out=gradient)


def add_gradient(
    parameters: Parameters, embedded: Array, batch: Packing, targets: Targets, dropout: Dropout, gradient: Parameters
) -> Array:
    """Add the gradient of the negative log-likelihood to `gradient`, and return that of `embedded`."""
    inputs, traces, (d_categories, vectors, d_tags) = forward(parameters, embedded, batch, dropout)
    _to_gradients(d_categories, targets.categories, targets.shares, parameters.heads.categories)
    if parameters.heads.tags:
        shares = np.full((len(d_tags), 1), _TAG_WEIGHT, F32)
        _to_gradients(d_tags, targets.tags.reshape(-1, 1), shares, parameters.heads.tags)
    d_vectors = aligned_zeros(*vectors.shape)
    if targets.links is not None:
        by_role = len(vectors), -1, VECTOR
        add_link_gradient(vectors.reshape(by_role), *batch.directions[0], targets.links, d_vectors.reshape(by_role))
    d_inputs = aligned_zeros(*inputs[-1].shape)
    for d_scores, head, d_head in zip(
        (d_categories, d_vectors, d_tags), parameters.outputs, gradient.outputs, strict=True
    ):
        if d_scores.size:
            d_head.bias[:] += d_scores.sum(axis=0)
            add_transposed_product(inputs[-1], d_scores, d_head.weights)
            add_product(d_scores, transposed(head.weights), d_inputs)
    d_values = np.zeros_like(d_inputs)
    for depth in reversed(range(len(traces))):
        d_values += dropout.backward(d_inputs)
        d_inputs = aligned_zeros(*inputs[depth].shape)
        for side, d_states in enumerate(np.hsplit(d_values, 2)):
            weights, d_weights = parameters.layers[depth][side], gradient.layers[depth][side]
            steps, trace = batch.directions[side], traces[depth][side]
            recurrent.backpropagate(weights, inputs[depth], steps, trace, d_states.copy(), d_weights, d_inputs)
    return dropout.backward(d_inputs)


@vector_kernel
def _to_gradients(scores: Array, labels: Array, shares: Array, label_count: int) -> None:
    """Replace each row of scores by the gradient of its cross-entropy with the shares of its labels."""
    for row in range(len(scores)):
        total = F32(0)
        for rank in range(labels.shape[1]):
            total += shares[row, rank] * F32(labels[row, rank] != ABSENT)
        to_probabilities(scores[row, :label_count], total)
        scores[row, label_count:] = 0
        for rank in range(labels.shape[1]):
            if labels[row, rank] != ABSENT:
                scores[row, labels[row, rank]] -= shares[row, rank]
