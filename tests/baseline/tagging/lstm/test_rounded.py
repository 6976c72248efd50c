import json
import os
import subprocess
import sys

import numpy as np
import pytest

from baseline.tagging.lstm.rounded import LARGEST_INPUT, accumulate_rounded, rounded_matrix
from features.kernels.jit import vector_kernel


@vector_kernel
def accumulate(left, right, out):
    accumulate_rounded(left, right, out)


def product(left, right):
    surrounded = np.ones((len(left) + 16, right.shape[1]), np.float32)
    accumulate(left, rounded_matrix(right, LARGEST_INPUT), surrounded[8:-8])
    assert (surrounded[:8] == 1).all() and (surrounded[-8:] == 1).all()
    return surrounded[8:-8] - 1


def factors(rows, depth, columns):
    rng = np.random.default_rng(0)
    left = rng.integers(-LARGEST_INPUT, LARGEST_INPUT + 1, (rows, depth), np.int16)
    return left, rng.normal(0, 1e-4, (depth, columns)).astype(np.float32)


@pytest.mark.parametrize("shape", [(0, 4, 32), (1, 2, 32), (7, 64, 96), (25, 500, 64)])
def test_products_are_close_to_numpy(shape):
    left, right = factors(*shape)
    assert product(left, right) == pytest.approx(left @ right, abs=0.03)


def test_blocks_of_zeros_are_not_kept_and_change_no_product():
    left, right = factors(13, 64, 64)
    right[4:40, :16] = right[:, 32:48] = 0
    assert len(rounded_matrix(right, 1).blocks) == 14 + 32 + 0 + 32
    assert product(left, right) == pytest.approx(left @ right, abs=0.03)


def test_the_largest_sums_do_not_overflow():
    left = np.full((2, 2048), LARGEST_INPUT, np.int16)
    right = np.tile(np.array([3, -3], np.float32), (2048, 16))
    assert product(left, right) == pytest.approx(left @ right, rel=0.01)


def test_a_processor_without_wide_vectors_gets_the_same_product():
    code = f"import runpy; t = runpy.run_path({__file__!r}); print(t['product'](*t['factors'](13, 64, 32)).tolist())"
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    found = json.loads(subprocess.check_output([sys.executable, "-c", code], env=generic, text=True))
    assert np.array(found) == pytest.approx(product(*factors(13, 64, 32)), abs=1e-5)
