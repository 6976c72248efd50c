"""Compiled code against the same functions run by Python."""

import math
import threading
from typing import NamedTuple

import numpy as np
import pytest

from ccg.errors import CcgError
from features import known_answers
from features._kernel_cache import dispatch, progress
from features.kernels import hashing
from features.kernels.by_reference import by_reference
from features.kernels.jit import inlined, kernel, method, record_type

POINT = record_type(small=np.int8, weight=np.float32, key=np.int64)
LARGE = np.arange(200_000)


@pytest.fixture(params=["quick", "public"])
def compiled(request, monkeypatch):
    monkeypatch.setattr(dispatch, "_LOADS_OBJECT_FILES", request.param == "quick")
    monkeypatch.setattr(progress, "_failures", [])
    yield kernel
    assert progress._failures == []


class Pair(NamedTuple):
    values: np.ndarray
    factor: float

    @method
    def scaled_first(self):
        return scaled(self.values[0], self.factor)


@by_reference
class Bundle(NamedTuple):
    points: np.ndarray
    pair: Pair


@inlined
def scaled(value, factor=2.0):
    return value * factor


def indexing(cube, out):
    for i in range(len(cube)):
        for j in range(-cube.shape[1], 0):
            for k in range(cube.shape[2] - 1, -1, -2):
                out[i, j, np.uint8(k)] = cube[-1 - i, j, k] + cube[i][j][k] + 0.5
    last = -1
    for last in range(5, 2):  # noqa: B007
        out[0, 0, 0] = 99
    for at, value in enumerate(range(3, 6)):
        last += at * value
    return last


@pytest.mark.parametrize("view", [lambda cube: cube, lambda cube: cube.T, lambda cube: cube[::-1, 1:, ::2]])
def test_indexing_and_loops(compiled, view):
    cube = view(np.arange(60, dtype=np.int32).reshape(3, 4, 5))
    found, expected = np.zeros((2, *cube.shape), np.int16)
    assert compiled(indexing)(cube, found) == indexing(cube, expected) == 13
    assert np.array_equal(found, expected)


def numbers(whole, narrow, unsigned, real, single, flag, nothing):
    extremes = min(whole, narrow, 7), max(narrow, real), min(single, math.inf), max(-math.inf, real)
    return extremes, (int(real), int(flag), int(narrow)), unsigned, not flag, nothing is None


def test_numbers_keep_their_values(compiled):
    arguments = -(2**63), np.int8(-3), np.uint64(2**64 - 1), -2.75, np.float32(0.1), np.True_, None
    assert compiled(numbers)(*arguments) == numbers(*arguments)


def arithmetic(whole, real):
    signs = whole // 2, whole % 2, whole >> 1, whole << 3, whole & 6 | 1 ^ 8, whole**2, whole / 2
    return signs, (real // 2, real % 2, real**2, whole * real - 1), (whole < real, real != real, whole in (1, -7))


def test_arithmetic_is_pythons(compiled):
    assert compiled(arithmetic)(-7, -2.5) == arithmetic(-7, -2.5)


def bundled(bundle, offset=1):
    point = bundle.points[-1]
    point.key += point.small + offset + hashing.wrapping_sum(1, 2) + LARGE[point.small]
    return scaled(point.weight) + scaled(factor=3, value=1) + bundle.pair.scaled_first()


@pytest.mark.filterwarnings("ignore:Cannot cache")
def test_bundles_methods_and_arguments_by_name(compiled):
    bundle = Bundle(np.array([(0, 0, 0), (-2, 0.25, 10)], POINT), Pair(np.array([4.0]), 10.0))
    function = compiled(bundled)
    assert function(bundle) == function(offset=100, bundle=bundle) == 43.5
    assert bundle.points["key"].tolist() == [0, 10 + 2 * (-2 + 3 + 199_998) + 101]


def refusing(step):
    if step < 0:
        raise KeyError("negative")
    return len(range(0, 10, step))


def test_an_error_reaches_python(compiled):
    function = compiled(refusing)
    assert function(3) == 4
    with pytest.raises(KeyError, match="negative"):
        function(-1)
    with pytest.raises(ValueError, match="must not be zero"):
        function(0)


def test_a_read_only_array_is_not_written(compiled):
    def clear(values):
        values[0] = 0

    function, values = compiled(clear), np.ones(1)
    function(values)
    values.flags.writeable = False
    with pytest.raises(Exception, match="setitem"):
        function(values)


def test_a_kernel_lets_other_threads_run():
    @kernel
    def wait(flags):
        flags[0] = 1
        for turn in range(1 << 34):
            # The index depends on memory, so that LLVM reads the flag at every turn.
            flags[2 + flags[2]] = turn & flags[3]
            if flags[1]:
                return True
        return False

    flags, seen = np.zeros(4, np.int64), []
    thread = threading.Thread(target=lambda: seen.append(wait(flags)))
    thread.start()
    while not flags[0] and thread.is_alive():
        thread.join(0.01)
    flags[1] = 1
    thread.join()
    assert seen == [True]


def test_numba_serves_what_the_quick_way_cannot(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_failures", [])
    assert kernel(lambda real: complex(real, 1))(2.0) == 2 + 1j
    assert "kernels start slowly" in caplog.text


def test_an_argument_of_another_kind_is_refused():
    with pytest.raises(TypeError, match="not list"):
        kernel(lambda values: values[0])([1])


def test_wrong_hashes_are_an_error_before_any_parse(monkeypatch):
    from rerank import Parser

    known_answers.check_kernels()
    known_answers.check_kernels.cache_clear()
    # What signed overflow did to them: every key the same.
    monkeypatch.setattr("features.word_shape._hash_spellings", lambda *arrays: arrays[-1].fill(1 << 62))
    with pytest.raises(CcgError, match=r"^the kernels that Numba .* give wrong hashes"):
        Parser.load().parse("Kim sang.")
