import os
import shutil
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
    return file.parent if is_package else file


def complaint(place, name, remedy="rename it, or keep its folder off Python's path"):
    return 1, "", f"ccg-rerank: error: {place} hides ccg-rerank's own package '{name}'; {remedy}\n"


def outcome(process):
    return process.returncode, process.stdout, process.stderr


@pytest.mark.parametrize("is_package", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_every_way_in_names_the_users_module(tmp_path, name, is_package):
    expected = complaint(own_module(tmp_path, name, is_package), name)
    assert outcome(python("-c", "import rerank", cwd=tmp_path)) == expected
    assert outcome(python("-m", "rerank", "info", cwd=tmp_path)) == expected
    assert outcome(python(shutil.copy(ROOT / "scripts" / "parse.py", tmp_path), cwd=ROOT)) == expected
    command = tmp_path / "bin" / "ccg-rerank"
    command.parent.mkdir()
    command.write_text("import sys\nfrom rerank.cli import main\nsys.exit(main())\n")
    assert outcome(python(command, "info", cwd=ROOT, path=[tmp_path])) == expected


def test_an_installed_package_gets_its_own_remedy(tmp_path):
    place = own_module(tmp_path / "site-packages", "features", is_package=True)
    remedy = "uninstall it, or give ccg-rerank a virtual environment of its own"
    done = python("-c", "import rerank", cwd=tmp_path, path=[place.parent])
    assert outcome(done) == complaint(place, "features", remedy)


def test_a_script_with_such_a_name_is_told(tmp_path):
    (tmp_path / "baseline.py").write_text("import rerank\n")
    assert outcome(python("baseline.py", cwd=tmp_path)) == complaint(tmp_path / "baseline.py", "baseline")


def test_a_module_that_is_already_imported_is_found_and_the_error_can_be_caught(tmp_path):
    place = own_module(tmp_path, "features", is_package=False)
    code = "import features, sys\ndel sys.path[0]\ntry: import rerank\nexcept ImportError as e: print(e.path)\n1 / 0"
    done = python("-c", code, cwd=tmp_path)
    assert done.stdout == f"it ran\n{place}\n"
    assert done.stderr.startswith("Traceback")


def test_a_folder_of_data_does_no_harm_to_an_editable_installation(tmp_path):
    (tmp_path / "baseline").mkdir()
    code = f"""
import sys
from importlib.machinery import PathFinder
sys.path[:] = [each for each in sys.path if each != {str(ROOT)!r}]
class Editable:
    def find_spec(name, path=None, target=None):
        return PathFinder.find_spec(name, [{str(ROOT)!r}]) if path is None else None
sys.meta_path.append(Editable)
import rerank, baseline
print(baseline.__file__)
"""
    assert outcome(python("-c", code, cwd=tmp_path)) == (0, f"{ROOT / 'baseline' / '__init__.py'}\n", "")
