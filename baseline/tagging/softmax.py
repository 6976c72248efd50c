"""From scores to probabilities, in loops that vectorise."""

from typing import NamedTuple

import numpy as np

from features.kernels.jit import Array, inlined, vector_kernel

F32 = np.float32
IMPOSSIBLE = F32(-1e30)
_LOWEST_EXPONENT = F32(-40)
_LARGEST = F32(1 << 30)
_SHORTLIST = 32


class Outputs(NamedTuple):
    """What a tagger's model gives for some tokens. Scores are unnormalised logarithms, and may be padded."""

    tokens: Array
    """int64[n]: their places in the batch."""
    categories: Array
    """float32[n, categories]"""
    tags: Array | None = None
    """float32[n, tags]"""
    links: Array | None = None
    """float32[n, link_width(slots)]"""


@inlined
def exp(x: np.float32) -> np.float32:
    """e ** x for x <= 0, to five digits where it matters: a Taylor series for x / 32, squared five times."""
    y = max(x, _LOWEST_EXPONENT) * F32(1 / 32)
    power = F32(1 / 120) + y * (F32(1 / 720) + y * F32(1 / 5040))
    power = F32(1) + y * (F32(1) + y * (F32(1 / 2) + y * (F32(1 / 6) + y * (F32(1 / 24) + y * power))))
    for _ in range(5):
        power *= power
    return power


@inlined
def _ceiling(scores: Array) -> np.float32:
    """Just above the greatest score. LLVM vectorises a maximum of integers, but none of floats."""
    top = np.int32(-_LARGEST)
    for i in range(len(scores)):
        top = max(top, np.int32(min(max(scores[i] * F32(16), -_LARGEST), _LARGEST)))
    return F32(top + 1) * F32(1 / 16)


@inlined
def to_probabilities(scores: Array, mass: np.float32) -> np.float32:
    """Replace scores by probabilities that sum to `mass`, and return the log of the sum of their exponentials."""
    top, total = _ceiling(scores), F32(0)
    for i in range(len(scores)):
        scores[i] = exp(scores[i] - top)
        total += scores[i]
    for i in range(len(scores)):
        scores[i] *= mass / total
    return F32(top + np.log(total))


@inlined
def to_gradient(scores: Array, label: int) -> float:
    """Replace scores by the gradient of the label's negative log-probability, and return that loss."""
    wanted = scores[label]
    log_total = to_probabilities(scores, F32(1))
    scores[label] -= 1
    return float(log_total - wanted)


def best_labels(scores: Array, count: int) -> tuple[Array, Array]:
    """The `count` best labels of each row and their log-probabilities, which are -inf for IMPOSSIBLE scores."""
    labels, log_probs = np.zeros((len(scores), count), np.int32), np.full((len(scores), count), -np.inf, F32)
    room = max(scores.shape[1] + 1, _SHORTLIST)
    _select(scores, np.empty(room, np.int32), np.empty(room, F32), labels, log_probs)
    return labels, log_probs


@inlined
def _threshold(scores: Array, top: np.float32, count: int) -> np.float32:
    """Bisect for a score that at least `count` labels pass, and if possible no more than fill the shortlist."""
    low, high = top + _LOWEST_EXPONENT, top
    for _ in range(12):
        middle, passed = (low + high) * F32(0.5), F32(0)
        for i in range(len(scores)):
            passed += F32(scores[i] >= middle)
        if passed < count:
            high = middle
        else:
            low = middle
            if passed <= _SHORTLIST:
                break
    return low


@vector_kernel
def _select(all_scores: Array, listed: Array, listed_scores: Array, labels: Array, log_probs: Array) -> None:
    """A heap would mispredict a branch at every step. So make a shortlist, and rank it by counting."""
    count = labels.shape[1]
    for row in range(len(all_scores)):
        scores = all_scores[row]
        top, total = _ceiling(scores), F32(0)
        for i in range(len(scores)):
            total += exp(scores[i] - top)
        threshold, size = _threshold(scores, top, count), 0
        for i in range(len(scores)):
            listed[size] = i
            size += scores[i] >= threshold
        for i in range(size):
            listed_scores[i] = scores[listed[i]]
        listed_scores[size:_SHORTLIST] = IMPOSSIBLE
        log_total = np.log(total)
        for i in range(size):
            score, ahead = listed_scores[i], F32(0)
            for j in range(max(size, _SHORTLIST)):
                ahead += F32((listed_scores[j] > score) | ((listed_scores[j] == score) & (j < i)))
            if ahead < count:
                labels[row, int(ahead)], log_probs[row, int(ahead)] = listed[i], min(score - top - log_total, 0)
