import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NAMES = ["ccg", "ccg_text", "ccg_treebanks", "features", "baseline"]


def python(*arguments, cwd, path=()):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*path, ROOT]))}
    return subprocess.run([sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True)


def own_module(folder, name, is_package):
    file = folder / name / "__init__.py" if is_package else folder / f"{name}.py"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("print('it ran')\n")
    return file


def complaint(place, name):
    return f"ImportError: {place} hides ccg-rerank's own package '{name}'; rename it"


@pytest.mark.parametrize("is_package", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_the_users_module_is_named_and_not_run(tmp_path, name, is_package):
    expected = complaint(own_module(tmp_path, name, is_package), name)
    for arguments in ("-c", "import rerank"), ("-m", "rerank", "info"):
        done = python(*arguments, cwd=tmp_path)
        assert (done.returncode, done.stdout) == (1, "")
        assert done.stderr.splitlines()[-1].startswith(expected)


def test_a_script_with_such_a_name_is_told(tmp_path):
    (tmp_path / "baseline.py").write_text("import rerank\n")
    assert complaint(tmp_path / "baseline.py", "baseline") in python("baseline.py", cwd=tmp_path).stderr


def test_a_module_that_is_already_imported_is_found(tmp_path):
    place = own_module(tmp_path, "features", is_package=False)
    done = python("-c", "import features, sys\ndel sys.path[0]\nimport rerank", cwd=tmp_path)
    assert complaint(place, "features") in done.stderr


def test_a_folder_of_data_does_no_harm_to_an_editable_installation(tmp_path):
    (tmp_path / "baseline").mkdir()
    code = f"""
import sys
from importlib.machinery import PathFinder
sys.path[:] = [each for each in sys.path if each != {str(ROOT)!r}]
class Editable:
    def find_spec(name, path=None, target=None):
        return PathFinder.find_spec(name, [{str(ROOT)!r}]) if path is None else None
sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, Editable)
from rerank import Parser
import baseline
print(baseline.__file__)
"""
    assert python("-c", code, cwd=tmp_path).stdout == f"{ROOT / 'baseline' / '__init__.py'}\n"
