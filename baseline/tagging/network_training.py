"""Training the neural supertagger: backpropagation, Adam for the dense weights and AdaGrad for the embeddings."""

import numpy as np

from baseline.tagging import recurrent
from baseline.tagging.examples import Corpus, Progress
from baseline.tagging.network import TEMPLATES, Batch, Network, Parameters, Shape, batches, forward
from baseline.tagging.products import add_product, add_transposed_product, aligned_zeros, transposed
from baseline.tagging.softmax import F32, to_gradient
from baseline.tagging.table import FeatureTable, add_vectors, descend
from baseline.tagging.templates import ABSENT, KeyIndex, feature_keys
from features.jit import Array, vector_kernel

_SHAPE = Shape(embedding=64, hidden=64, layers=2)
_BATCH_TOKENS = 400
_RATE = 0.006
_EMBEDDING_RATE = 1.0
_FIRST_SQUARES = 0.1
_WEIGHT_DECAY = 0.02
_WARM_UP = 0.02
_DROPOUT = 0.2
_FEATURE_DROPOUT = 0.1
_RARE_DROPOUT = 1.0
_CARELESS_SHARE = 0.1
_MOMENTUM, _SQUARE_MOMENTUM = F32(0.9), F32(0.99)


class Dropout:
    """Masks values, and then their gradients in the opposite order. A mask is a random window on one pool."""

    def __init__(self, share: float, rng: np.random.Generator) -> None:
        self._share, self._rng = share, rng
        self._pool = np.empty(0, F32)
        self._masks: list[Array] = []

    def __call__(self, values: Array) -> Array:
        if len(self._pool) < 4 * values.size:
            self._pool = (self._rng.random(8 * values.size) >= self._share) * F32(1 / (1 - self._share))
        start = self._rng.integers(len(self._pool) - values.size)
        self._masks.append(self._pool[start : start + values.size].reshape(values.shape))
        return np.multiply(values, self._masks[-1])

    def backward(self, gradient: Array) -> Array:
        return np.multiply(gradient, self._masks.pop(), out=gradient)


def add_gradient(
    parameters: Parameters, embedded: Array, batch: Batch, labels: Array, dropout: Dropout, gradient: Parameters
) -> Array:
    """Add the gradient of the labels' negative log-likelihood to `gradient`, and return that of `embedded`."""
    inputs, traces, d_scores = forward(parameters, embedded, batch, dropout)
    _to_gradients(d_scores, labels, parameters.label_count)
    gradient.output_bias += d_scores.sum(axis=0)
    add_transposed_product(inputs[-1], d_scores, gradient.output)
    d_inputs = aligned_zeros(*inputs[-1].shape)
    add_product(d_scores, transposed(parameters.output), d_inputs)
    d_values = np.zeros_like(d_inputs)
    for depth in reversed(range(len(traces))):
        d_values += dropout.backward(d_inputs)
        d_inputs = aligned_zeros(*inputs[depth].shape)
        for side, d_states in enumerate(np.hsplit(d_values, 2)):
            weights, d_weights = parameters.layers[depth][side], gradient.layers[depth][side]
            steps, trace = batch.directions[side], traces[depth][side]
            recurrent.backpropagate(weights, inputs[depth], steps, trace, d_states.copy(), d_weights, d_inputs)
    return dropout.backward(d_inputs)


def initial_parameters(shape: Shape, label_count: int, rng: np.random.Generator) -> Parameters:
    parameters = Parameters(shape, label_count)
    for part in parameters.parts:
        if part.ndim == 2:
            part[:] = rng.normal(0, len(part) ** -0.5, part.shape)
    return parameters


def train_network(corpus: Corpus, epochs: int, rng: np.random.Generator, progress: Progress) -> Network:
    keys = feature_keys(corpus.tokens, TEMPLATES)
    features = KeyIndex.of_frequent(keys, 2)
    counts = np.bincount(features.find(keys).ravel() + 1, minlength=len(features) + 1)[1:]
    # A rare feature is dropped more often, so that the network learns what to do with new words.
    kept_share = np.append((1 - _FEATURE_DROPOUT) * counts / (counts + _RARE_DROPOUT), 0).astype(F32)
    embeddings = aligned_zeros(len(features) + 1, _SHAPE.embedding)
    embedding_squares = np.full(len(features), _FIRST_SQUARES, F32)
    parameters, gradient = initial_parameters(_SHAPE, len(corpus.names), rng), Parameters(_SHAPE, len(corpus.names))
    means, squares = np.zeros_like(parameters.flat), np.zeros_like(parameters.flat)
    dropout = Dropout(_DROPOUT, rng)
    for epoch in range(epochs):
        tokens, labels, _ = corpus.with_careless_copies(_CARELESS_SHARE, rng)
        rows = features.find(feature_keys(tokens, TEMPLATES))
        rows[rng.random(rows.shape, F32) >= kept_share[rows]] = ABSENT
        lengths = np.diff(tokens.bounds)
        by_length = np.argsort(lengths * rng.uniform(1, 1.5, len(lengths)) + rng.uniform(0, 6, len(lengths)))
        work = list(batches(tokens.bounds, by_length, _BATCH_TOKENS))
        for step, number in enumerate(rng.permutation(len(work))):
            batch, done = work[number], (epoch + (step + 0.5) / len(work)) / epochs
            pace = min(done / _WARM_UP, 1 - done)
            shown, embedded = rows[batch.tokens], aligned_zeros(len(batch.tokens), _SHAPE.embedding)
            _embed(embeddings, shown, embedded)
            d_embedded = add_gradient(parameters, embedded, batch, labels[batch.tokens], dropout, gradient)
            _update_embeddings(embeddings, embedding_squares, shown, d_embedded, _EMBEDDING_RATE * pace**0.5)
            _adam(parameters.flat, gradient.flat, means, squares, F32(_RATE * pace), F32(_WEIGHT_DECAY))
        if progress:
            progress(1 / epochs)
    parameters.flat[:] = parameters.flat.astype(np.float16)  # as they will be stored
    vectors = embeddings[:-1] * F32(1 - _FEATURE_DROPOUT)
    return Network(FeatureTable.rounded(features.keys, vectors, np.abs(vectors).max(initial=1e-3) / 127), parameters)


@vector_kernel
def _to_gradients(scores: Array, labels: Array, label_count: int) -> None:
    for row in range(len(scores)):
        if labels[row] == ABSENT:
            scores[row] = 0
        else:
            to_gradient(scores[row, :label_count], labels[row])
            scores[row, label_count:] = 0


@vector_kernel
def _embed(embeddings: Array, rows: Array, embedded: Array) -> None:
    for token in range(len(rows)):
        add_vectors(embeddings, rows[token], embedded[token])


@vector_kernel
def _update_embeddings(embeddings: Array, squares: Array, rows: Array, gradients: Array, rate: float) -> None:
    for token in range(len(rows)):
        descend(embeddings, squares, rows[token], gradients[token], rate)


@vector_kernel
def _adam(values: Array, gradient: Array, means: Array, squares: Array, rate: np.float32, decay: np.float32) -> None:
    """One step with decoupled weight decay, which also clears the gradient. The warm-up does for bias correction."""
    for i in range(len(values)):
        means[i] += (F32(1) - _MOMENTUM) * (gradient[i] - means[i])
        squares[i] += (F32(1) - _SQUARE_MOMENTUM) * (gradient[i] * gradient[i] + F32(1e-12) - squares[i])
        values[i] -= rate * (means[i] / np.sqrt(squares[i]) + decay * values[i])
        gradient[i] = 0
