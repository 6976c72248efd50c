"""One direction of an LSTM layer, over a batch of sentences, and its gradient.

The input gate is one minus the forget gate (Greff et al. 2017), which bounds the cell, so that needs no squashing:

    forget, show, new = sigmoid, sigmoid and tanh of (input @ W + previous state @ U + bias)
    cell = forget * previous cell + (1 - forget) * new
    state = show * cell
"""

from typing import NamedTuple

import numpy as np

from baseline.tagging.lstm.products import (
    accumulate,
    add_product,
    add_transposed_product,
    affine,
    transposed,
)
from baseline.tagging.softmax import F32
from features.kernels.arrays import aligned_empty, aligned_zeros
from features.kernels.jit import Array, inlined, vector_kernel

GATES = 3


class Steps(NamedTuple):
    """The order of work. A batch's rows hold the first word of every sentence, then the second, and so on.

    The longest sentences come first, so the first rows of a step continue the first rows of the step before.
    """

    starts: Array
    sizes: Array


class Weights(NamedTuple):
    inward: Array
    recurrent: Array
    bias: Array


class Trace(NamedTuple):
    """What the forward pass leaves for the backward one."""

    gates: Array
    cells: Array
    states: Array


def run(weights: Weights, inputs: Array, steps: Steps) -> Trace:
    rows, width = len(inputs), len(weights.recurrent)
    gates = affine(inputs, weights.inward, weights.bias)
    trace = Trace(gates, aligned_empty(rows + 1, width), aligned_empty(rows, width))
    trace.cells[-1] = 0  # what precedes a sentence
    _forward(weights.recurrent, steps, trace)
    return trace


def backpropagate(
    weights: Weights, inputs: Array, steps: Steps, trace: Trace, d_states: Array, d_weights: Weights, d_inputs: Array
) -> None:
    """Add to `d_weights` and `d_inputs`. This uses up `trace` and `d_states`."""
    previous_states = aligned_zeros(*d_states.shape)
    _backward(transposed(weights.recurrent), steps, trace, d_states, aligned_zeros(*trace.cells.shape), previous_states)
    d_gates = trace.gates
    d_weights.bias[:] += d_gates.sum(axis=0)
    add_transposed_product(previous_states, d_gates, d_weights.recurrent)
    add_transposed_product(inputs, d_gates, d_weights.inward)
    add_product(d_gates, transposed(weights.inward), d_inputs)


@inlined
def _tanh(x: np.float32) -> np.float32:
    """Lambert's continued fraction, within 1e-4."""
    x = min(max(x, F32(-4.97)), F32(4.97))
    square = x * x
    above = F32(135135) + square * (F32(17325) + square * (F32(378) + square))
    return x * above / (F32(135135) + square * (F32(62370) + square * (F32(3150) + square * F32(28))))


@inlined
def _sigmoid(x: np.float32) -> np.float32:
    return F32(0.5) + F32(0.5) * _tanh(F32(0.5) * x)


@inlined
def continued_rows(steps: Steps, step: int) -> tuple[int, int]:
    """Where the step before starts, and how many of its rows this step continues."""
    return steps.starts[step - 1], min(steps.sizes[step], steps.sizes[step - 1]) if step else 0


@inlined
def advance(trace: Trace, row: int, previous: int) -> None:
    """From the inputs of a row's gates, and the cell of the row before, to its gates, cell and state."""
    gates, width = trace.gates, trace.states.shape[1]
    forget, show, new = gates[row, :width], gates[row, width : 2 * width], gates[row, 2 * width :]
    old, cell, state = trace.cells[previous], trace.cells[row], trace.states[row]
    for j in range(width):
        forget[j], show[j], new[j] = _sigmoid(forget[j]), _sigmoid(show[j]), _tanh(new[j])
    for j in range(width):
        cell[j] = new[j] + forget[j] * (old[j] - new[j])
        state[j] = show[j] * cell[j]


@vector_kernel
def _forward(recurrent: Array, steps: Steps, trace: Trace) -> None:
    for step in range(len(steps.starts)):
        start = steps.starts[step]
        before, continued = continued_rows(steps, step)
        accumulate(trace.states[before : before + continued], recurrent, trace.gates[start : start + continued])
        for i in range(steps.sizes[step]):
            advance(trace, start + i, before + i if i < continued else -1)


@vector_kernel
def _backward(
    recurrent_transposed: Array, steps: Steps, trace: Trace, d_states: Array, d_cells: Array, previous_states: Array
) -> None:
    """Overwrite the gates with the gradient of their inputs, and gather the state that preceded each row."""
    gates, cells, states = trace
    width = states.shape[1]
    for step in range(len(steps.starts) - 1, -1, -1):
        start = steps.starts[step]
        before, continued = continued_rows(steps, step)
        for i in range(steps.sizes[step]):
            row, previous = start + i, before + i if i < continued else -1
            forget, show, new = gates[row, :width], gates[row, width : 2 * width], gates[row, 2 * width :]
            old, d_old, state, d_state, d_cell = (
                cells[previous],
                d_cells[previous],
                states[row],
                d_states[row],
                d_cells[row],
            )
            for j in range(width):
                d_cell[j] += d_state[j] * show[j]
                show[j] = d_state[j] * state[j] * (F32(1) - show[j])
            for j in range(width):
                kept, fresh, d_fresh = forget[j], new[j], d_cell[j] * (F32(1) - forget[j])
                d_old[j] = d_cell[j] * kept
                forget[j] = d_fresh * kept * (old[j] - fresh)
                new[j] = d_fresh * (F32(1) - fresh * fresh)
            if i < continued:
                source, target = states[previous], previous_states[row]
                for j in range(width):
                    target[j] = source[j]
        accumulate(gates[start : start + continued], recurrent_transposed, d_states[before : before + continued])
