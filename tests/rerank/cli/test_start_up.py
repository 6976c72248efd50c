import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_parsing_imports_no_slow_library():
    slow = ["numpy.random", "scipy.optimize", "scipy.sparse", "joblib", "numba", "tqdm", "matplotlib", "distributed"]
    code = f"import sys, rerank.cli.commands.parse; print([name for name in {slow} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT).stdout == "[]\n"
