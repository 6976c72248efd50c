"""A trained network, run with rounded weights. `network.forward` is the same in floats, for training."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from baseline.tagging.lstm.integer_tile import TILE_ROWS
from baseline.tagging.lstm.network import FEATURES, Heads, Packing, Parameters, Shape, batches
from baseline.tagging.lstm.products import COLUMN_MULTIPLE
from baseline.tagging.lstm.recurrent import GATES, Steps, Trace, Weights, advance, continued_rows
from baseline.tagging.lstm.rounded import (
    RoundedMatrix,
    RoundedRows,
    accumulate_rounded,
    affine_rounded,
    round_row,
    rounded_matrix,
)
from baseline.tagging.softmax import Outputs
from baseline.tagging.table import FeatureTable
from baseline.tagging.templates import Sentences, TaggerTemplates, feature_keys, observe
from ccg.errors import ModelError
from features.kernels.arrays import Arrays, aligned_empty, aligned_zeros, take
from features.kernels.hashing import numbered
from features.kernels.jit import Array, vector_kernel

USUAL_BITS = 16
_BATCH_TOKENS = 480


class _RoundedAffine(NamedTuple):
    matrix: RoundedMatrix
    bias: Array

    def of(self, inputs: RoundedRows) -> Array:
        result = aligned_empty(len(inputs.steps), len(self.bias))
        _apply(self, inputs, result)
        return result


class _RoundedDirection(NamedTuple):
    inward: _RoundedAffine
    recurrent: RoundedMatrix

    @classmethod
    def of(cls, weights: Weights, bits: int) -> "_RoundedDirection":
        inward = _RoundedAffine(rounded_matrix(weights.inward, bits), weights.bias.copy())
        return cls(inward, rounded_matrix(weights.recurrent, bits))


class _Buffers(NamedTuple):
    """What the layers write to. Each has a row for each token of a batch."""

    trace: Trace
    rounded_states: RoundedRows
    values: Array
    """float32[rows, 2, hidden]: for each direction, the sum of the states of the layers so far."""

    @classmethod
    def of(cls, rows: int, width: int, bits: int) -> "_Buffers":
        cells = aligned_empty(rows + 1, width)
        cells[-1] = 0  # what precedes a sentence
        trace = Trace(aligned_empty(rows, GATES * width), cells, aligned_empty(rows, width))
        return cls(trace, RoundedRows.empty(rows, width, bits), aligned_zeros(rows, 2, width))


class Network:
    def __init__(
        self, templates: TaggerTemplates, embeddings: FeatureTable, parameters: Parameters, bits: int = USUAL_BITS
    ) -> None:
        self.templates, self.embeddings, self._bits = templates, embeddings, bits
        self._shape, self._sizes = parameters.shape, parameters.heads
        self._stored = parameters.flat.astype(np.float16)
        self._layers = [[_RoundedDirection.of(weights, bits) for weights in layer] for layer in parameters.layers]
        self._heads = [
            _RoundedAffine(rounded_matrix(weights, bits), bias.copy()) for weights, bias in parameters.outputs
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
        inputs = _rounded(embedded, self._bits)
        return [direction.inward.of(inputs) for direction in self._layers[0]]

    def forward(self, first_gates: list[Array], rows: Array, batch: Packing) -> list[Array]:
        """The scores of categories, the link vectors, and the scores of tags. `rows` has each token's first gates."""
        buffers, inputs = _Buffers.of(len(rows), self._shape.hidden, self._bits), None
        for layer in self._layers:
            for side, (direction, steps) in enumerate(zip(layer, batch.directions, strict=True)):
                if inputs is None:
                    first_gates[side].take(rows, axis=0, out=buffers.trace.gates, mode="clip")
                else:
                    _apply(direction.inward, inputs, buffers.trace.gates)
                _recur(direction.recurrent, steps, buffers, side)
            inputs = _rounded(buffers.values.reshape(len(rows), -1), self._bits)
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
    def from_arrays(cls, arrays: Arrays, categories: int, tags: int, bits: int) -> "Network":
        shape = Shape(*take(arrays, "shape", np.int64, (3,), low=1, high=np.array([1025, 1025, 9])).tolist())
        if shape.embedding % COLUMN_MULTIPLE or shape.hidden % COLUMN_MULTIPLE:
            raise ModelError(f"the array 'shape' holds widths that are not multiples of {COLUMN_MULTIPLE}")
        # The links of format 1 do not tell slots apart.
        slots = int(take(arrays, "slots", np.int64, (1,), low=1, high=9)[0]) if "slots" in arrays else 1
        parameters = Parameters(shape, Heads(categories, slots, tags))
        parameters.flat[:] = take(arrays, "parameters", np.float16, (len(parameters.flat),))
        templates = TaggerTemplates.from_arrays(arrays, FEATURES)
        return cls(templates, FeatureTable.from_arrays(arrays, shape.embedding), parameters, bits)


def _rounded(values: Array, bits: int) -> RoundedRows:
    rounded = RoundedRows.empty(len(values), values.shape[1], bits)
    _round_all(values, rounded)
    return rounded


@vector_kernel
def _round_all(values: Array, rounded: RoundedRows) -> None:
    for row in range(len(values)):
        round_row(values[row], rounded, row)


@vector_kernel
def _apply(affine: _RoundedAffine, inputs: RoundedRows, result: Array) -> None:
    affine_rounded(inputs, affine.matrix, affine.bias, result)


@vector_kernel
def _recur(recurrent: RoundedMatrix, steps: Steps, buffers: _Buffers, side: int) -> None:
    """Run one direction of a layer, and add its states to its side of the values."""
    trace, rounded_states, values = buffers
    for step in range(len(steps.starts)):
        start = steps.starts[step]
        before, continued = continued_rows(steps, step)
        accumulate_rounded(rounded_states, before, recurrent, trace.gates[start : start + continued])
        for i in range(steps.sizes[step]):
            advance(trace, start + i, before + i if i < continued else -1)
            round_row(trace.states[start + i], rounded_states, start + i)
            for j in range(values.shape[2]):
                values[start + i, side, j] += trace.states[start + i, j]
