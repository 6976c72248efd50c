"""A trained network, run with rounded weights. `network.forward` is the same in floats, for training."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from baseline.tagging.lstm.integer_tile import TILE_ROWS
from baseline.tagging.lstm.network import FEATURES, Heads, Packing, Parameters, Shape, batches
from baseline.tagging.lstm.products import COLUMN_MULTIPLE
from baseline.tagging.lstm.recurrent import GATES, Steps, Trace, advance, continued_rows
from baseline.tagging.lstm.rounded import (
    RoundedMatrix,
    RoundedRows,
    accumulate_rounded,
    affine_rounded,
    columns_from,
    round_row,
    rounded_matrix,
)
from baseline.tagging.softmax import Outputs
from baseline.tagging.table import FeatureTable
from baseline.tagging.templates import Sentences, TaggerTemplates, feature_keys, observe
from ccg.errors import ModelError
from features.kernels.arrays import Arrays, aligned_empty, aligned_parts, take
from features.kernels.by_reference import by_reference
from features.kernels.hashing import numbered
from features.kernels.jit import Array, helper, inlined, vector_kernel

USUAL_BITS = 16
_BATCH_TOKENS = 480


@by_reference
class _RoundedAffine(NamedTuple):
    matrix: RoundedMatrix
    bias: Array

    @classmethod
    def side_by_side(cls, parts: Sequence[tuple[Array, Array]], bits: int) -> "_RoundedAffine":
        matrices, biases = zip(*parts, strict=True)
        return cls(rounded_matrix(np.hstack(matrices), bits), np.concatenate(biases))


class _Buffers(NamedTuple):
    """What the layers write to. Each has a row for each token of a batch."""

    trace: Trace
    rounded_states: RoundedRows
    values: Array
    """float32[rows, 2 * hidden]: for each direction, the sum of the states of the layers so far."""
    rounded_values: RoundedRows


class Network:
    def __init__(
        self, templates: TaggerTemplates, embeddings: FeatureTable, parameters: Parameters, bits: int = USUAL_BITS
    ) -> None:
        self.templates, self.embeddings, self._bits = templates, embeddings, bits
        self._shape, self._sizes = parameters.shape, parameters.heads
        self._stored = parameters.flat.astype(np.float16)
        # Matrices of one depth lie side by side, in the order of their use, so that a kernel takes few arrays.
        directions = [weights for layer in parameters.layers for weights in layer]
        inward = [(weights.inward, weights.bias) for weights in directions]
        self._first = _RoundedAffine.side_by_side(inward[:2], bits)
        self._onward = _RoundedAffine.side_by_side([*inward[2:], *parameters.outputs], bits)
        self._recurrent = rounded_matrix(np.hstack([weights.recurrent for weights in directions]), bits)
        self._head_widths = [len(bias) for _, bias in parameters.outputs]

    def outputs(self, sentences: Sentences, pos: Sentences | None, quotes: Array) -> Iterator[Outputs]:
        tokens = observe(sentences, pos if "pos" in self.templates.names else None, quotes)
        keys = feature_keys(tokens, self.templates.table)
        # Most tokens of a batch have the same features as an earlier one, and so the same input to the first layer.
        # The keys are hashes, so their sum tells one set of features from another.
        kinds, firsts = numbered(keys.sum(axis=1))
        first_gates = self.first_gates(self.embeddings.sums(keys[firsts]))
        by_length = (tokens.bounds[1:] - tokens.bounds[:-1]).argsort()
        for batch in batches(tokens.bounds, by_length, _BATCH_TOKENS, TILE_ROWS):
            categories, links, tags = self.forward(first_gates, kinds[batch.tokens], batch)
            yield Outputs(batch.tokens, categories, tags, links)

    def first_gates(self, embedded: Array) -> Array:
        """What each row of `embedded` adds to the gates of the first layer, in both directions."""
        gates = aligned_empty(len(embedded), len(self._first.bias))
        _round_and_apply(self._first, embedded, RoundedRows.empty(len(embedded), embedded.shape[1], self._bits), gates)
        return gates

    def forward(self, first_gates: Array, rows: Array, batch: Packing) -> list[Array]:
        """The scores of categories, the link vectors, and the scores of tags. `rows` has each token's first gates."""
        count, hidden = len(rows), self._shape.hidden
        widths = GATES * hidden, hidden, 2 * hidden, *self._head_widths
        cells, gates, states, values, *outputs = aligned_parts([(count + 1, hidden), *zip(repeat(count), widths)])
        rounded_states, rounded_values = (RoundedRows.empty(count, width, self._bits) for width in (hidden, 2 * hidden))
        buffers = _Buffers(Trace(gates, cells, states), rounded_states, values, rounded_values)
        _forward(self._recurrent, self._onward, first_gates, rows, batch.directions, buffers, tuple(outputs))
        return outputs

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


@vector_kernel
def _round_and_apply(affine: _RoundedAffine, values: Array, rounded: RoundedRows, result: Array) -> None:
    for row in range(len(values)):
        round_row(values[row], rounded, row)
    _apply(affine, 0, rounded, result)


@inlined
def _apply(affine: _RoundedAffine, first_column: int, inputs: RoundedRows, result: Array) -> None:
    affine_rounded(inputs, columns_from(affine.matrix, first_column), affine.bias[first_column:], result)


@vector_kernel
def _forward(
    recurrent: RoundedMatrix,
    onward: _RoundedAffine,
    first_gates: Array,
    rows: Array,
    directions: tuple[Steps, Steps],
    buffers: _Buffers,
    outputs: tuple[Array, ...],
) -> None:
    gates, values = buffers.trace.gates, buffers.values
    width = gates.shape[1]
    buffers.trace.cells[-1] = 0  # what precedes a sentence
    values[:] = 0
    for number in range(len(recurrent.steps) // width):
        layer, side = divmod(number, 2)
        if layer:
            _apply(onward, (number - 2) * width, buffers.rounded_values, gates)
        else:
            for row in range(len(rows)):
                source, target = first_gates[rows[row], side * width :], gates[row]
                for column in range(width):
                    target[column] = source[column]
        _recur(columns_from(recurrent, number * width), directions[side], buffers, side)
        for row in range(len(values) if side else 0):
            round_row(values[row], buffers.rounded_values, row)
    first_column = len(recurrent.steps) - 2 * width
    for output in outputs:
        _apply(onward, first_column, buffers.rounded_values, output)
        first_column += output.shape[1]


@helper
def _recur(recurrent: RoundedMatrix, steps: Steps, buffers: _Buffers, side: int) -> None:
    """Run one direction of a layer, and add its states to its side of the values."""
    trace, rounded_states, values, _ = buffers
    for step in range(len(steps.starts)):
        start = steps.starts[step]
        before, continued = continued_rows(steps, step)
        accumulate_rounded(rounded_states, before, recurrent, trace.gates[start : start + continued])
        for i in range(steps.sizes[step]):
            advance(trace, start + i, before + i if i < continued else -1)
            round_row(trace.states[start + i], rounded_states, start + i)
            state = trace.states[start + i]
            total = values[start + i, side * len(state) :]
            for j in range(len(state)):
                total[j] += state[j]
