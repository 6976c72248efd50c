import numba
import numpy as np
import pytest

from features.counts import row_keys


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="only in the run with NUMBA_BOUNDSCHECK=1")
def test_bounds_checking_reaches_the_kernels():
    with pytest.raises(IndexError):
        row_keys(np.zeros((1, 2), np.int32), 0, [2])
