"""The neural supertagger: summed embeddings, bidirectional LSTM layers with residual connections, and a softmax."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from baseline.tagging.links import LINK_WIDTH
from baseline.tagging.lstm import recurrent
from baseline.tagging.lstm.products import COLUMN_MULTIPLE, affine
from baseline.tagging.lstm.recurrent import GATES, Steps, Trace, Weights
from baseline.tagging.table import FeatureTable, padded
from baseline.tagging.templates import Attributes, compile_templates, feature_keys
from ccg.errors import ModelError
from features.kernels.arrays import Arrays, aligned_zeros, take
from features.kernels.jit import Array

_FEATURES = ("word", "pos", "shape style", "prefix2", "prefix4", "suffix1", "suffix2", "suffix3", "suffix4")
TEMPLATES = compile_templates(_FEATURES)
POS_TEMPLATE, STYLE_TEMPLATE = _FEATURES.index("pos"), _FEATURES.index("shape style")
_BATCH_TOKENS = 256
_SENTENCE_MULTIPLE = 8


class Shape(NamedTuple):
    embedding: int
    hidden: int
    """The width of one direction."""
    layers: int


class Parameters:
    """The dense weights, or their gradient, as views of the one vector `flat`."""

    def __init__(self, shape: Shape, label_count: int) -> None:
        self.shape, self.label_count = shape, label_count
        gates, both, labels = GATES * shape.hidden, 2 * shape.hidden, padded(label_count)
        inputs = [shape.embedding] + [both] * (shape.layers - 1)
        sizes = [size for n in inputs for size in [(n, gates), (shape.hidden, gates), (gates,)] * 2]
        sizes += [(both, labels), (labels,), (both, LINK_WIDTH), (LINK_WIDTH,)]
        ends = np.cumsum([math.prod(size) for size in sizes])
        self.flat = aligned_zeros(ends[-1])
        self.parts = [part.reshape(size) for part, size in zip(np.split(self.flat, ends[:-1]), sizes, strict=True)]
        views = iter(self.parts)
        self.layers = [[Weights(next(views), next(views), next(views)) for _ in range(2)] for _ in inputs]
        self.output, self.output_bias, self.links, self.link_bias = views


class Packing(NamedTuple):
    tokens: Array
    """The token in each row."""
    directions: tuple[Steps, Steps]


def batches(bounds: Array, sentences: Array, size: int) -> Iterator[Packing]:
    """The sentences, in this order, in batches of at least `size` tokens. Similar lengths run fastest together."""
    lengths = np.diff(bounds)
    sentences = sentences[lengths[sentences] > 0]
    totals, first = np.concatenate([[0], np.cumsum(lengths[sentences])]), 0
    while first < len(sentences):
        count = int(np.searchsorted(totals, totals[first] + size)) - first
        chosen = sentences[first : first + count + -count % _SENTENCE_MULTIPLE]
        first += len(chosen)
        chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
        positions = np.arange(lengths[chosen[0]])[:, None]
        inside = positions < lengths[chosen]
        sizes = inside.sum(axis=1)
        steps = Steps(np.cumsum(sizes) - sizes, sizes)
        yield Packing((positions + bounds[chosen])[inside], (steps, steps.reversed()))


class Activations(NamedTuple):
    inputs: list[Array]
    """Those of each layer, and then those of the softmax."""
    traces: list[list[Trace]]
    scores: Array
    links: Array


def forward(
    parameters: Parameters, embedded: Array, batch: Packing, dropout: Callable[[Array], Array] = np.asarray
) -> Activations:
    inputs, traces, values = [dropout(embedded)], [], None
    for layer in parameters.layers:
        traces.append([recurrent.run(w, inputs[-1], steps) for w, steps in zip(layer, batch.directions, strict=True)])
        states = np.concatenate([trace.states for trace in traces[-1]], axis=1)
        values = states if values is None else states + values
        inputs.append(dropout(values))
    scores = affine(inputs[-1], parameters.output, parameters.output_bias)
    return Activations(inputs, traces, scores, affine(inputs[-1], parameters.links, parameters.link_bias))


class Network:
    def __init__(self, embeddings: FeatureTable, parameters: Parameters) -> None:
        self.embeddings, self.parameters = embeddings, parameters

    def scores(self, tokens: Attributes) -> Iterator[tuple[Array, Array, Array]]:
        """Some tokens at a time, with their padded log-probabilities but for a constant, and their link vectors."""
        keys = feature_keys(tokens, TEMPLATES)
        for batch in batches(tokens.bounds, np.argsort(np.diff(tokens.bounds)), _BATCH_TOKENS):
            found = forward(self.parameters, self.embeddings.sums(keys[batch.tokens]), batch)
            yield batch.tokens, found.scores, found.links

    def to_arrays(self) -> dict[str, Array]:
        return {
            "shape": np.array(self.parameters.shape, np.int64),
            "parameters": self.parameters.flat.astype(np.float16),
            **self.embeddings.to_arrays(),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, label_count: int) -> "Network":
        shape = Shape(*take(arrays, "shape", np.int64, (3,), low=1, high=np.array([1025, 1025, 9])).tolist())
        if shape.embedding % COLUMN_MULTIPLE or shape.hidden % COLUMN_MULTIPLE:
            raise ModelError(f"the array 'shape' holds widths that are not multiples of {COLUMN_MULTIPLE}")
        parameters = Parameters(shape, label_count)
        parameters.flat[:] = take(arrays, "parameters", np.float16, (len(parameters.flat),))
        return cls(FeatureTable.from_arrays(arrays, shape.embedding), parameters)
