"""The network: summed embeddings, bidirectional LSTM layers with residual connections, and a layer for each output."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from baseline.tagging.links import link_width
from baseline.tagging.lstm import recurrent
from baseline.tagging.lstm.products import affine
from baseline.tagging.lstm.recurrent import GATES, Steps, Trace, Weights
from baseline.tagging.table import padded
from features.kernels.arrays import aligned_zeros
from features.kernels.jit import Array, kernel

FEATURES = ("word", "pos", "shape style", "prefix2", "prefix4", "suffix1", "suffix2", "suffix3", "suffix4")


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


def batches(bounds: Array, sentences: Array, size: int, multiple: int = 8) -> Iterator[Packing]:
    """The sentences, in this order, in batches of at least `size` tokens and a multiple of so many sentences."""
    lengths, chosen, count = (bounds[1:] - bounds[:-1]).tolist(), [], 0
    filled = list(filter(lengths.__getitem__, sentences.tolist()))
    for sentence in filled:
        chosen.append(sentence)
        count += lengths[sentence]
        if (count >= size and len(chosen) % multiple == 0) or sentence == filled[-1]:
            chosen.sort(key=lengths.__getitem__, reverse=True)
            tokens, steps = np.empty(count, np.int64), np.empty((4, lengths[chosen[0]]), np.int64)
            batch = Packing(tokens, (Steps(steps[0], steps[1]), Steps(steps[2], steps[3])))
            _pack(bounds, np.array(chosen), batch)
            yield batch
            chosen, count = [], 0


@kernel
def _pack(bounds: Array, sentences: Array, batch: Packing) -> None:
    (forward, backward), row = batch.directions, 0
    for position in range(len(forward.starts)):
        start = row
        for sentence in sentences:
            if bounds[sentence] + position < bounds[sentence + 1]:
                batch.tokens[row] = bounds[sentence] + position
                row += 1
        forward.starts[position] = backward.starts[-1 - position] = start
        forward.sizes[position] = backward.sizes[-1 - position] = row - start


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
