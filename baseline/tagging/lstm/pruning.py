"""Setting the network's least useful blocks of weights to zero, so that tagging can skip them.

Blocks go a few at a time while training goes on (Zhu and Gupta 2017), so the others take over their work. A weight's
use is its square times its mean squared gradient, which estimates what the loss would gain without it (LeCun, Denker
and Solla 1990). All matrices compete, so those of rare categories end up with the fewest blocks.
"""

import numpy as np

from baseline.tagging.lstm.network import Parameters
from baseline.tagging.lstm.rounded import in_blocks
from features.kernels.jit import Array

# The shares of a course at which pruning starts and ends. The rest of it lets the network recover.
_START, _END = 0.02, 0.6


def scheduled_density(last: float, done: float) -> float:
    """The share of blocks to keep when this share of a course is done. It falls fast at first, and then gently."""
    left = min(max((_END - done) / (_END - _START), 0), 1)
    return last + (1 - last) * left**3


class Pruner:
    """Holds at zero the blocks that are zero when it is made, and those that it prunes."""

    def __init__(self, parameters: Parameters) -> None:
        self._matrices = _matrices(parameters)
        self._kept = [matrix.any(axis=(1, 3), keepdims=True) for matrix in self._matrices]

    @property
    def density(self) -> float:
        return sum(int(kept.sum()) for kept in self._kept) / sum(kept.size for kept in self._kept)

    def prune(self, density: float, mean_squared_gradient: Parameters) -> None:
        """Keep at most this share of the blocks."""
        if density < self.density:
            uses = [
                (matrix * matrix * squares).sum(axis=(1, 3), keepdims=True) * kept
                for matrix, squares, kept in zip(
                    self._matrices, _matrices(mean_squared_gradient), self._kept, strict=True
                )
            ]
            threshold = np.quantile(np.concatenate(uses, axis=None), 1 - density, method="higher")
            self._kept = [kept & (use >= threshold) for kept, use in zip(self._kept, uses, strict=True)]
        for matrix, kept in zip(self._matrices, self._kept, strict=True):
            if not kept.all():
                matrix *= kept


def _matrices(parameters: Parameters) -> list[Array]:
    return [in_blocks(part) for part in parameters.parts if part.ndim == 2]
