"""A check that the kernels hash as they did when the stored models were made.

If a compiler changed the hashes, no feature of a model would be found, and every parse would be wrong in silence.
"""

from functools import cache

import numpy as np

from ccg.errors import CcgError
from features.counts import row_keys
from features.kernels.hashing import table_of, values_of
from features.word_shape import spelling_keys

_WORD, _SPELLING = "Zürich-2", 4628419093038880131
_ROWS, _SEED, _ROW_KEYS = [[0, 1], [-1, 2**31 - 1]], 7, [303607838726937669, 4123356793993750242]


@cache
def check_kernels() -> None:
    """Raise if a known hash comes out wrong. Every parse needs these kernels, so the check compiles nothing extra."""
    keys = row_keys(np.array(_ROWS), _SEED, [0, 1])
    spelling = int(np.bitwise_xor.reduce(spelling_keys([_WORD])[0]))
    values = values_of(table_of(keys[:1], np.array([0.5])), np.array(_ROW_KEYS), -1.0)
    if (keys.tolist(), spelling, values.tolist()) != (_ROW_KEYS, _SPELLING, [0.5, -1.0]):
        from importlib.metadata import version

        raise CcgError(
            f"the kernels that Numba {version('numba')} compiles here give wrong hashes, so every parse would be wrong;"
            " install another version of Numba"
        )
