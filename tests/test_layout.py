import ast
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from features.counts import row_keys

ROOT = Path(__file__).parents[1]
LAYERS = ["ccg", "features", "baseline", "rerank"]


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_one_way(layer):
    sources = list((ROOT / layer).rglob("*.py"))
    above = set(LAYERS[LAYERS.index(layer) + 1 :])
    assert sources
    assert [path for path in sources if above & set(imported_packages(path))] == []


def test_parsing_imports_no_slow_library():
    slow = ["scipy.optimize", "scipy.sparse", "joblib", "numba", "tqdm", "matplotlib", "distributed"]
    code = f"import sys, rerank.cli.commands.parse; print([name for name in {slow} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT).stdout == "[]\n"


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="only in the run with NUMBA_BOUNDSCHECK=1")
def test_bounds_checking_reaches_the_kernels():
    with pytest.raises(IndexError):
        row_keys(np.zeros((1, 2), np.int32), 0, [2])
