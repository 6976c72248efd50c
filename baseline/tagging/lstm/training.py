"""Training the neural supertagger: backpropagation through batches of sentences, with several kinds of dropout."""

import numpy as np

from baseline.tagging.examples import LabelledText, Progress
from baseline.tagging.links import Links, LinkTargets, add_link_gradient
from baseline.tagging.lstm import recurrent
from baseline.tagging.lstm.network import (
    POS_TEMPLATE,
    STYLE_TEMPLATE,
    TEMPLATES,
    Network,
    Packing,
    Parameters,
    Shape,
    batches,
    forward,
)
from baseline.tagging.lstm.optimiser import Optimiser
from baseline.tagging.lstm.products import add_product, add_transposed_product, affine, transposed
from baseline.tagging.softmax import F32, to_gradient
from baseline.tagging.table import FeatureTable, add_vectors, descend
from baseline.tagging.templates import Attributes, feature_keys
from features.kernels.arrays import aligned_zeros
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, vector_kernel

_SHAPE = Shape(embedding=64, hidden=64, layers=3)
_BATCH_TOKENS = 900
_LEAST_STEPS = 50
_WARM_UP = 0.02
_EMBEDDING_RATE = 0.3
_FIRST_SQUARES = 0.1
_DROPOUT = 0.15
_POS_DROPOUT = 0.15
_FEATURE_DROPOUT = 0.03
_RARE_DROPOUT = 4.0
_PASSAGES = 200
_CARELESS_SHARE = 0.1
_TEMPERATURE = 1.15
"""The network is too sure of itself on new documents, so its scores are divided by this."""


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
    parameters: Parameters,
    embedded: Array,
    batch: Packing,
    labels: Array,
    links: LinkTargets | None,
    dropout: Dropout,
    gradient: Parameters,
) -> Array:
    """Add the gradient of the negative log-likelihood to `gradient`, and return that of `embedded`."""
    inputs, traces, d_scores, vectors = forward(parameters, embedded, batch, dropout)
    _to_gradients(d_scores, labels, parameters.label_count)
    gradient.output_bias += d_scores.sum(axis=0)
    add_transposed_product(inputs[-1], d_scores, gradient.output)
    d_inputs = affine(d_scores, transposed(parameters.output))
    if links is not None:
        d_vectors = aligned_zeros(*vectors.shape)
        add_link_gradient(vectors, batch.directions[0], links, d_vectors)
        gradient.link_bias += d_vectors.sum(axis=0)
        add_transposed_product(inputs[-1], d_vectors, gradient.links)
        add_product(d_vectors, transposed(parameters.links), d_inputs)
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


def train_network(
    corpus: LabelledText, links: Links | None, epochs: int, rng: np.random.Generator, progress: Progress
) -> Network:
    """The rate of learning rises briefly, and then falls to zero in a straight line."""
    keys = feature_keys(corpus.tokens, TEMPLATES)
    features = KeyIndex.of_frequent(keys, 2)
    reliability = _reliability(features.find(keys), len(features))
    embeddings = aligned_zeros(len(features) + 1, _SHAPE.embedding)
    squares = np.full(len(features), _FIRST_SQUARES, F32)
    parameters = initial_parameters(_SHAPE, len(corpus.names), rng)
    optimiser, dropout = Optimiser(parameters), Dropout(_DROPOUT, rng)
    targets = None if links is None else LinkTargets.of(links, corpus.tokens.bounds)
    for epoch in range(epochs):
        tokens, labels, sources = corpus.with_careless_copies(_CARELESS_SHARE, rng)
        rows = _thinned(features.find(feature_keys(tokens, TEMPLATES)), reliability, rng)
        work = _shuffled_batches(tokens, rng)
        for step, batch in enumerate(work):
            done = (epoch + (step + 0.5) / len(work)) / epochs
            pace = min(done / _WARM_UP, 1 - done)
            shown, embedded = rows[batch.tokens], aligned_zeros(len(batch.tokens), _SHAPE.embedding)
            _embed(embeddings, shown, embedded)
            wanted = labels[batch.tokens], targets and targets.rows(sources[batch.tokens])
            d_embedded = add_gradient(parameters, embedded, batch, *wanted, dropout, optimiser.gradient)
            _update_embeddings(embeddings, squares, shown, d_embedded, _EMBEDDING_RATE * pace**0.5)
            optimiser.step(pace)
        if progress:
            progress(1 / epochs)
    parameters.output /= _TEMPERATURE
    parameters.output_bias /= _TEMPERATURE
    parameters.flat[:] = parameters.flat.astype(np.float16)  # as they will be stored
    vectors = embeddings[:-1] * F32(1 - _FEATURE_DROPOUT)
    return Network(FeatureTable.rounded(features.keys, vectors, np.abs(vectors).max(initial=1e-3) / 127), parameters)


def _reliability(rows: Array, feature_count: int) -> Array:
    """How often to show each feature. One that few passages of the corpus have is often missing in new text."""
    occurs = np.zeros((feature_count + 1, _PASSAGES), bool)
    occurs[rows, np.arange(len(rows))[:, None] * _PASSAGES // len(rows)] = True
    passages = occurs.sum(axis=1)
    return np.array((1 - _FEATURE_DROPOUT) * passages / (passages + _RARE_DROPOUT), F32)


def _thinned(rows: Array, reliability: Array, rng: np.random.Generator) -> Array:
    """Hide some features. A word and its affixes share one draw, so that a rare affix cannot give the word away."""
    draws = np.repeat(rng.random((len(rows), 1), F32), rows.shape[1], axis=1)
    draws[:, STYLE_TEMPLATE] = rng.random(len(rows), F32)
    draws[:, POS_TEMPLATE] = rng.random(len(rows), F32) + _POS_DROPOUT
    return np.where(draws < reliability[rows], rows, ABSENT)


def _shuffled_batches(tokens: Attributes, rng: np.random.Generator) -> list[Packing]:
    """Sentences of roughly the same length share a batch."""
    lengths = np.diff(tokens.bounds)
    order = np.argsort(lengths * rng.uniform(1, 1.5, len(lengths)) + rng.uniform(0, 6, len(lengths)))
    work = list(batches(tokens.bounds, order, min(_BATCH_TOKENS, 1 + len(tokens.attributes) // _LEAST_STEPS)))
    return [work[number] for number in rng.permutation(len(work))]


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
        add_vectors(embeddings, rows, token, embedded[token])


@vector_kernel
def _update_embeddings(embeddings: Array, squares: Array, rows: Array, gradients: Array, rate: float) -> None:
    for token in range(len(rows)):
        descend(embeddings, squares, rows[token], gradients[token], rate)
