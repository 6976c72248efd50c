"""A vector for each feature, summed over a token's features: the POS tagger's weights and the network's input."""

import numpy as np

from features.kernels.arrays import Arrays, aligned_zeros, take
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, inlined, prefetch, vector_kernel


def padded(width: int) -> int:
    """A width that vectorised loops cover without a remainder."""
    return -(-width // 64) * 64


class FeatureTable:
    """The vectors are bytes, in units of `step`, so that 64 values take one cache line."""

    def __init__(self, features: KeyIndex, vectors: Array, step: float) -> None:
        self.features, self.step = features, np.float32(step)
        self.vectors = aligned_zeros(len(vectors) + 1, vectors.shape[1], dtype=np.int8)  # the last is for ABSENT
        self.vectors[:-1] = vectors

    @classmethod
    def rounded(cls, keys: Array, vectors: Array, step: float) -> "FeatureTable":
        return cls(KeyIndex(keys), np.rint(vectors / step).clip(-127, 127).astype(np.int8), step)

    def sums(self, keys: Array) -> Array:
        """float32[tokens, width], from the keys of each token's features."""
        sums = np.zeros((len(keys), self.vectors.shape[1]), np.float32)
        _add_bytes(self.vectors, self.features.find(keys), sums)
        sums *= self.step
        return sums

    def to_arrays(self) -> dict[str, Array]:
        return {"features": self.features.keys, "vectors": self.vectors[:-1], "step": np.array([self.step])}

    @classmethod
    def from_arrays(cls, arrays: Arrays, width: int) -> "FeatureTable":
        keys = take(arrays, "features", np.int64, (None,))
        vectors = take(arrays, "vectors", np.int8, (len(keys), width))
        return cls(KeyIndex(keys), vectors, take(arrays, "step", np.float32, (1,), low=0, high=100)[0])


@inlined
def add_vectors(vectors: Array, rows: Array, token: int, total: Array) -> None:
    """Add the vectors of a token's rows. The last vector must be zero: ABSENT selects it without a branch."""
    later = min(token + 2, len(rows) - 1)
    for i in range(rows.shape[1]):
        prefetch(vectors, rows[later, i])
        vector = vectors[rows[token, i]]
        for j in range(len(total)):
            total[j] += np.float32(vector[j])


@inlined
def descend(vectors: Array, squares: Array, rows: Array, gradient: Array, rate: float) -> None:
    """A step of AdaGrad for each of the rows. `squares` has one sum of squared gradients for each vector."""
    square = np.float32(0)
    for j in range(len(gradient)):
        square += gradient[j] * gradient[j]
    for i in range(len(rows)):
        if rows[i] != ABSENT:
            squares[rows[i]] += square
            vector, size = vectors[rows[i]], np.float32(rate) / np.sqrt(squares[rows[i]])
            for j in range(len(gradient)):
                vector[j] -= size * gradient[j]


@vector_kernel
def _add_bytes(vectors: Array, rows: Array, sums: Array) -> None:
    for token in range(len(rows)):
        add_vectors(vectors, rows, token, sums[token])
