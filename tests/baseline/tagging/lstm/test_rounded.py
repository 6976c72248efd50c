import json
import os
import platform
import re
import subprocess
import sys

import numpy as np
import pytest

from baseline.tagging.lstm.rounded import RoundedRows, accumulate_rounded, round_row, rounded_matrix
from features._kernel_cache.compiling.quick import compile_kernel
from features.kernels.jit import vector_kernel


@vector_kernel
def accumulate(left, rounded, right, out):
    for row in range(len(left)):
        round_row(left[row], rounded, row + 2)
    accumulate_rounded(rounded, 2, right, out)


@pytest.fixture(params=[8, 16])
def bits(request):
    return request.param


def product(left, right, bits):
    surrounded = np.ones((len(left) + 16, right.shape[1]), np.float32)
    accumulate(left, RoundedRows.empty(len(left) + 2, len(right), bits), rounded_matrix(right, bits), surrounded[8:-8])
    assert (surrounded[:8] == 1).all() and (surrounded[-8:] == 1).all()
    return surrounded[8:-8] - 1


def factors(rows, depth, columns):
    rng = np.random.default_rng(0)
    return (rng.normal(size=shape).astype(np.float32) for shape in [(rows, depth), (depth, columns)])


@pytest.mark.parametrize("shape", [(0, 16, 32), (1, 16, 16), (7, 64, 96), (25, 512, 64)])
def test_products_are_close_to_numpy(shape, bits):
    left, right = factors(*shape)
    assert product(left, right, bits) == pytest.approx(left @ right, abs={8: 0.1, 16: 0.003}[bits] * len(right) ** 0.5)


def test_small_rows_and_columns_are_as_exact_as_large_ones_and_zeros_stay_zero(bits):
    left, right = factors(3, 64, 32)
    rows, columns = np.array([[1], [1000], [0]], np.float32), np.tile(np.array([1, 1000, 0, 1], np.float32), 8)
    assert product(left * rows, right * columns, bits) == pytest.approx(
        product(left, right, bits) * rows * columns, rel=1e-3
    )


@pytest.mark.parametrize("pattern", [[1], [1, -1], [1, 1, -1, -1], [1] + [0] * 15, [1, 1, 1, 0], [3, 1, 2, 1]])
def test_the_largest_sums_do_not_overflow(pattern, bits):
    weights = np.resize(np.array(pattern, np.float32), 2048)
    left, right = np.sign([weights, -weights]), np.outer(weights, np.tile(np.array([3, -3], np.float32), 16))
    assert product(left, right, bits) == pytest.approx(left @ right, rel=0.04)


def test_a_row_has_the_same_product_wherever_it_stands(bits):
    left, right = factors(13, 64, 32)
    assert (product(left, right, bits) == np.vstack([product(row[None], right, bits) for row in left])).all()


def product_of_whole_numbers(bits):
    """No input lies half way between two integers, where a fused multiply-add could round it otherwise."""
    left, right = factors(13, 64, 32)
    return product(np.rint(3 * left).clip(-3, 3), right, bits).tolist()


def test_a_processor_without_wide_vectors_gets_the_same_product(bits):
    code = f"import runpy; print(runpy.run_path({__file__!r})['product_of_whole_numbers']({bits}))"
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    found = json.loads(subprocess.check_output([sys.executable, "-c", code], env=generic, text=True))
    assert found == product_of_whole_numbers(bits)


def machine_code_of_product():
    left, right = factors(13, 64, 32)
    arguments = left, RoundedRows.empty(15, 64, 8), rounded_matrix(right, 8), np.ones((13, 32), np.float32)
    return compile_kernel(accumulate, arguments, "product")[0].object_file


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="these are instructions of x86")
@pytest.mark.parametrize(
    ("cpu", "features", "vpdpbusd"),
    [
        ("icelake-server", "+avx512f,+avx512vl,+avx512bw,+avx512vnni", rb"\x62...\x50"),
        ("alderlake", "+avxvnni", rb"\xc4..\x50"),
    ],
)
def test_a_processor_with_dot_products_gets_that_instruction(cpu, features, vpdpbusd):
    code = f"import runpy; print(runpy.run_path({__file__!r})['machine_code_of_product']().hex())"
    target = os.environ | {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": f"+avx,+avx2,+fma,{features}"}
    compiled = bytes.fromhex(subprocess.check_output([sys.executable, "-c", code], env=target, text=True))
    assert len(re.findall(vpdpbusd, compiled, re.DOTALL)) >= 24
