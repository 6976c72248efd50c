"""The network: summed embeddings, bidirectional LSTM layers with residual connections, and a layer for each output."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from baseline.tagging.links import link_width
from baseline.tagging.lstm import recurrent
from baseline.tagging.lstm.products import COLUMN_MULTIPLE, affine
from baseline.tagging.lstm.recurrent import GATES, Steps, Trace, Weights
from baseline.tagging.softmax import Outputs
from baseline.tagging.table import FeatureTable, padded
from baseline.tagging.templates import Sentences, TaggerTemplates, feature_keys, observe
from ccg.errors import ModelError
from features.kernels.arrays import Arrays, aligned_zeros, take
from features.kernels.jit import Array

FEATURES = ("word", "pos", "shape style", "prefix2", "prefix4", "suffix1", "suffix2", "suffix3", "suffix4")
_BATCH_TOKENS = 256
_SENTENCE_MULTIPLE = 8


class Shape(NamedTuple):
    embedding: int
    hidden: int
    """The width of one direction."""
    layers: int


class Heads(NamedTuple):
    """The sizes of the network's outputs."""

    categories: int
    slots: int
    tags: int


class Affine(NamedTuple):
    weights: Array
    bias: Array


class Parameters:
    """The dense weights, or their gradient, as views of the one vector `flat`."""

    def __init__(self, shape: Shape, heads: Heads) -> None:
        self.shape, self.heads = shape, heads
        gates, both = GATES * shape.hidden, 2 * shape.hidden
        inputs = [shape.embedding] + [both] * (shape.layers - 1)
        widths = padded(heads.categories), link_width(heads.slots), padded(heads.tags)
        sizes = [size for n in inputs for size in [(n, gates), (shape.hidden, gates), (gates,)] * 2]
        sizes += [size for width in widths for size in [(both, width), (width,)]]
        ends = np.cumsum([math.prod(size) for size in sizes])
        self.flat = aligned_zeros(ends[-1])
        self.parts = [part.reshape(size) for part, size in zip(np.split(self.flat, ends[:-1]), sizes, strict=True)]
        views = iter(self.parts)
        self.layers = [[Weights(next(views), next(views), next(views)) for _ in range(2)] for _ in inputs]
        self.outputs = [Affine(next(views), next(views)) for _ in widths]
        """For categories, links and tags."""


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
    outputs: list[Array]
    """The scores of categories, the link vectors, and the scores of tags."""


def forward(
    parameters: Parameters, embedded: Array, batch: Packing, dropout: Callable[[Array], Array] = np.asarray
) -> Activations:
    inputs, traces, values = [dropout(embedded)], [], None
    for layer in parameters.layers:
        traces.append([recurrent.run(w, inputs[-1], steps) for w, steps in zip(layer, batch.directions, strict=True)])
        states = np.concatenate([trace.states for trace in traces[-1]], axis=1)
        values = states if values is None else states + values
        inputs.append(dropout(values))
    return Activations(inputs, traces, [affine(inputs[-1], *head) for head in parameters.outputs])


class Network:
    def __init__(self, templates: TaggerTemplates, embeddings: FeatureTable, parameters: Parameters) -> None:
        self.templates, self.embeddings, self.parameters = templates, embeddings, parameters

    def outputs(self, sentences: Sentences, pos: Sentences | None, quotes: Array) -> Iterator[Outputs]:
        tokens = observe(sentences, pos if "pos" in self.templates.names else None, quotes)
        keys = feature_keys(tokens, self.templates.table)
        for batch in batches(tokens.bounds, np.argsort(np.diff(tokens.bounds)), _BATCH_TOKENS):
            categories, links, tags = forward(self.parameters, self.embeddings.sums(keys[batch.tokens]), batch).outputs
            yield Outputs(batch.tokens, categories, tags, links)

    def to_arrays(self) -> dict[str, Array]:
        return {
            "shape": np.array(self.parameters.shape, np.int64),
            "slots": np.array([self.parameters.heads.slots], np.int64),
            "parameters": self.parameters.flat.astype(np.float16),
            **self.templates.to_arrays(),
            **self.embeddings.to_arrays(),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, categories: int, tags: int) -> "Network":
        shape = Shape(*take(arrays, "shape", np.int64, (3,), low=1, high=np.array([1025, 1025, 9])).tolist())
        if shape.embedding % COLUMN_MULTIPLE or shape.hidden % COLUMN_MULTIPLE:
            raise ModelError(f"the array 'shape' holds widths that are not multiples of {COLUMN_MULTIPLE}")
        # The links of format 1 do not tell slots apart.
        slots = int(take(arrays, "slots", np.int64, (1,), low=1, high=9)[0]) if "slots" in arrays else 1
        parameters = Parameters(shape, Heads(categories, slots, tags))
        parameters.flat[:] = take(arrays, "parameters", np.float16, (len(parameters.flat),))
        return cls(
            TaggerTemplates.from_arrays(arrays, FEATURES), FeatureTable.from_arrays(arrays, shape.embedding), parameters
        )
