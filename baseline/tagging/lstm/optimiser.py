"""Updates of the network's dense weights: Muon (Jordan et al. 2024) for the LSTM's matrices, Adam for the rest.

Muon steps along the orthogonalised momentum, and gets further than Adam in the few epochs that a CPU can afford.
"""

import numpy as np

from baseline.tagging.lstm.network import Parameters
from baseline.tagging.lstm.products import add_product, affine, transposed
from baseline.tagging.softmax import F32
from features.kernels.jit import Array

_MUON_RATE = 0.03
_ADAM_RATE = 0.006
_DECAY = 0.0003
_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.99
_TINY = 1e-12
_NEWTON_SCHULZ = ((4.08, -6.89, 2.93), (3.95, -6.30, 2.64), (3.74, -5.59, 2.30), (2.88, -3.14, 1.20))


class Optimiser:
    def __init__(self, parameters: Parameters, least_square: float) -> None:
        """Adam follows a gradient only in part if its square is under `least_square`."""
        self.parameters, self._least_square = parameters, least_square
        self.gradient, self._means, self._squares = (Parameters(parameters.shape, parameters.heads) for _ in range(3))

    @property
    def state(self) -> dict[str, Array]:
        return {"parameters": self.parameters.flat, "means": self._means.flat, "squares": self._squares.flat}

    def step(self, rate: float) -> None:
        """Follow `gradient` at this share of the full rate, and clear it. A warm-up does for bias correction."""
        self.parameters.flat *= 1 - rate * _DECAY
        self._means.flat += (1 - _MOMENTUM) * (self.gradient.flat - self._means.flat)
        squares = np.square(self.gradient.flat) + self._least_square
        self._squares.flat += (1 - _SQUARE_MOMENTUM) * (squares - self._squares.flat)
        categories, _, tags = self.parameters.outputs
        groups = (self.parameters, self.gradient, self._means, self._squares)
        for values, gradient, mean, square in zip(*(group.parts for group in groups), strict=True):
            if values.ndim == 2 and values is not categories.weights and values is not tags.weights:
                values -= rate * _MUON_RATE * orthogonalised(_MOMENTUM * mean + (1 - _MOMENTUM) * gradient)
            else:
                values -= rate * _ADAM_RATE * mean / np.sqrt(square)
        self.gradient.flat[:] = 0


def orthogonalised(matrix: Array) -> Array:
    """The matrix with its singular values brought near 1, by odd polynomials of the fifth degree."""
    matrix = matrix / F32(np.sqrt(np.square(matrix).sum()) + _TINY)
    for linear, cubic, quintic in _NEWTON_SCHULZ:
        gram = affine(matrix, transposed(matrix))
        factor = cubic * gram
        add_product(quintic * gram, gram, factor)
        matrix = affine(factor, matrix, linear * matrix)
    return matrix
