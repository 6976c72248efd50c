import os
import subprocess
import sys

import numpy as np
import pytest

from baseline.tagging.lstm.products import add_transposed_product, affine
from features.kernels.arrays import aligned_zeros


@pytest.mark.parametrize(("rows", "depth", "columns"), [(0, 4, 32), (1, 1, 32), (7, 64, 96), (25, 500, 64)])
def test_products_equal_numpy(rows, depth, columns):
    rng = np.random.default_rng(0)
    left, right, bias = (rng.normal(size=s).astype(np.float32) for s in [(rows, depth), (depth, columns), columns])
    assert affine(left, right, bias) == pytest.approx(left @ right + bias, abs=1e-3)
    surrounded = aligned_zeros(rows + 16, columns)
    add_transposed_product(left.T.copy(), right, surrounded[8:-8])
    assert surrounded == pytest.approx(np.pad(left @ right, ((8, 8), (0, 0))), abs=1e-3)


def test_a_processor_without_wide_vectors_gets_the_same_product():
    code = (
        "import numpy as np; from baseline.tagging.lstm.products import affine;"
        "a = np.arange(32 * 32, dtype=np.float32).reshape(32, 32) % 7; print((affine(a[:13], a) == a[:13] @ a).all())"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    assert subprocess.check_output([sys.executable, "-c", code], env=generic, text=True).strip() == "True"
