"""A trained network, run with rounded weights. `network.forward` is the same in floats, for training."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from baseline.tagging.lstm.network import FEATURES, Heads, Packing, Parameters, Shape, batches
from baseline.tagging.lstm.products import COLUMN_MULTIPLE, TILE_ROWS
from baseline.tagging.lstm.recurrent import GATES, Steps, Trace, Weights, advance, continued_rows
from baseline.tagging.lstm.rounded import RoundedMatrix, accumulate_rounded, affine_rounded, round_into, rounded_matrix
from baseline.tagging.softmax import Outputs
from baseline.tagging.table import FeatureTable
from baseline.tagging.templates import Sentences, TaggerTemplates, feature_keys, observe
from ccg.errors import ModelError
from features.kernels.arrays import Arrays, aligned_empty, aligned_zeros, take
from features.kernels.hashing import numbered
from features.kernels.jit import Array, vector_kernel

_BATCH_TOKENS = 480


class _RoundedAffine(NamedTuple):
    matrix: RoundedMatrix
    bias: Array

    def of(self, inputs: Array) -> Array:
        result = aligned_empty(len(inputs), len(self.bias))
        _apply(self, inputs, result)
        return result


class _RoundedDirection(NamedTuple):
    inward: _RoundedAffine
    recurrent: RoundedMatrix

    @classmethod
    def of(cls, weights: Weights, input_limit: float) -> "_RoundedDirection":
        inward = _RoundedAffine(rounded_matrix(weights.inward, input_limit), weights.bias.copy())
        return cls(inward, rounded_matrix(weights.recurrent, 1))


class _Buffers(NamedTuple):
    """What the layers write to. Each has a row for each token of a batch."""

    trace: Trace
    rounded_states: Array
    values: Array
    """float32[rows, 2, hidden]: for each direction, the sum of the states of the layers so far."""

    @classmethod
    def of(cls, rows: int, width: int) -> "_Buffers":
        cells = aligned_empty(rows + 1, width)
        cells[-1] = 0  # what precedes a sentence
        trace = Trace(aligned_empty(rows, GATES * width), cells, aligned_empty(rows, width))
        return cls(trace, aligned_empty(rows, width, dtype=np.int16), aligned_zeros(rows, 2, width))


class Network:
    def __init__(self, templates: TaggerTemplates, embeddings: FeatureTable, parameters: Parameters) -> None:
        self.templates, self.embeddings = templates, embeddings
        self._shape, self._sizes = parameters.shape, parameters.heads
        self._stored = parameters.flat.astype(np.float16)
        # A state lies between -1 and 1, and each layer adds its states to those below.
        self._limits = [128 * float(embeddings.step) * len(templates.names) + 1e-9]
        self._limits += map(float, range(1, len(parameters.layers) + 1))
        self._layers = [
            [_RoundedDirection.of(weights, limit) for weights in layer]
            for layer, limit in zip(parameters.layers, self._limits[:-1], strict=True)
        ]
        self._heads = [
            _RoundedAffine(rounded_matrix(weights, self._limits[-1]), bias.copy())
            for weights, bias in parameters.outputs
        ]

    def outputs(self, sentences: Sentences, pos: Sentences | None, quotes: Array) -> Iterator[Outputs]:
        tokens = observe(sentences, pos if "pos" in self.templates.names else None, quotes)
        keys = feature_keys(tokens, self.templates.table)
        # Most tokens of a batch have the same features as an earlier one, and so the same input to the first layer.
        # The keys are hashes, so their sum tells one set of features from another.
        kinds, firsts = numbered(keys.sum(axis=1))
        first_gates = self.first_gates(self.embeddings.sums(keys[firsts]))
        for batch in batches(tokens.bounds, np.argsort(np.diff(tokens.bounds)), _BATCH_TOKENS, TILE_ROWS):
            categories, links, tags = self.forward(first_gates, kinds[batch.tokens], batch)
            yield Outputs(batch.tokens, categories, tags, links)

    def first_gates(self, embedded: Array) -> list[Array]:
        """For each direction of the first layer, what each row of `embedded` adds to its gates."""
        inputs = _rounded(embedded, self._limits[0])
        return [direction.inward.of(inputs) for direction in self._layers[0]]

    def forward(self, first_gates: list[Array], rows: Array, batch: Packing) -> list[Array]:
        """The scores of categories, the link vectors, and the scores of tags. `rows` has each token's first gates."""
        buffers, inputs = _Buffers.of(len(rows), self._shape.hidden), None
        for layer, limit in zip(self._layers, self._limits[1:], strict=True):
            for side, (direction, steps) in enumerate(zip(layer, batch.directions, strict=True)):
                if inputs is None:
                    first_gates[side].take(rows, axis=0, out=buffers.trace.gates, mode="clip")
                else:
                    _apply(direction.inward, inputs, buffers.trace.gates)
                _recur(direction.recurrent, steps, buffers, side)
            inputs = _rounded(buffers.values.reshape(len(rows), -1), limit)
        assert inputs is not None
        return [head.of(inputs) for head in self._heads]

    def parameters(self) -> Parameters:
        """The dense weights in floats, for further training."""
        parameters = Parameters(self._shape, self._sizes)
        parameters.flat[:] = self._stored
        return parameters

    def to_arrays(self) -> dict[str, Array]:
        return {
            "shape": np.array(self._shape, np.int64),
            "slots": np.array([self._sizes.slots], np.int64),
            "parameters": self._stored,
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


def _rounded(values: Array, limit: float) -> Array:
    rounded = aligned_empty(*values.shape, dtype=np.int16)
    _round_all(values.reshape(-1), limit, rounded.reshape(-1))
    return rounded


@vector_kernel
def _round_all(values: Array, limit: float, rounded: Array) -> None:
    round_into(values, limit, rounded)


@vector_kernel
def _apply(affine: _RoundedAffine, inputs: Array, result: Array) -> None:
    affine_rounded(inputs, affine.matrix, affine.bias, result)


@vector_kernel
def _recur(recurrent: RoundedMatrix, steps: Steps, buffers: _Buffers, side: int) -> None:
    """Run one direction of a layer, and add its states to its side of the values."""
    trace, rounded_states, values = buffers
    for step in range(len(steps.starts)):
        start = steps.starts[step]
        before, continued = continued_rows(steps, step)
        earlier_states = rounded_states[before : before + continued]
        accumulate_rounded(earlier_states, recurrent, trace.gates[start : start + continued])
        for i in range(steps.sizes[step]):
            advance(trace, start + i, before + i if i < continued else -1)
            round_into(trace.states[start + i], 1.0, rounded_states[start + i])
            for j in range(values.shape[2]):
                values[start + i, side, j] += trace.states[start + i, j]
