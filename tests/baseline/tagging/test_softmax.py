import numpy as np
import pytest

from baseline.tagging.softmax import IMPOSSIBLE, best_labels


@pytest.mark.parametrize("width", [24, 33, 448])
@pytest.mark.parametrize(("spread", "offset"), [(0, 0), (0.01, -50), (4, 100)])
@pytest.mark.parametrize("decimals", [0, 5])
def test_best_labels_equal_a_stable_sort(width, spread, offset, decimals):
    scores = np.random.default_rng(0).normal(offset, spread, (50, width)).round(decimals).astype(np.float32)
    labels, log_probs = best_labels(scores, 24)
    expected = scores - np.logaddexp.reduce(scores.astype(np.float64), axis=1, keepdims=True)
    assert np.array_equal(labels, np.argsort(-scores, axis=1, kind="stable")[:, :24])
    assert log_probs == pytest.approx(np.take_along_axis(expected, labels, axis=1), abs=1e-4)


def test_impossible_labels_leave_their_places_unused():
    labels, log_probs = best_labels(np.array([[IMPOSSIBLE, 1, IMPOSSIBLE, 1]], np.float32), 3)
    assert labels[0, :2].tolist() == [1, 3]
    assert np.exp(log_probs[0]).tolist() == [pytest.approx(0.5, abs=1e-5)] * 2 + [0]
