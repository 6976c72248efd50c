import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]


def test_parsing_imports_no_slow_library():
    slow = ["numpy.random", "scipy.optimize", "scipy.sparse", "joblib", "numba", "tqdm", "matplotlib", "distributed"]
    code = f"import sys, rerank.cli.commands.parse; print([name for name in {slow} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT).stdout == "[]\n"


def test_ctrl_c_while_the_libraries_load_prints_nothing():
    code = """
import sys
class Interrupting:
    def find_spec(name, path=None, target=None):
        if name == "numpy":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting)
from rerank.cli import main
sys.exit(main())
"""
    done = subprocess.run([sys.executable, "-c", code, "parse"], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")
