"""The cache as separate runs meet it. Each has a folder of its own, and one small kernel."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest

from features._kernel_cache import cache_folder

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
PROGRAM = """\
import logging, sys
import numpy as np
from ccg.io.notices import log
from features._kernel_cache import cache, dispatch
from features.kernels.jit import kernel
from features import callee

@kernel
def total(bundle):
    return callee.doubled(bundle.values[0]) + np.exp(bundle.values[1])

log.addHandler(logging.StreamHandler())
log.setLevel(logging.INFO)
exec(sys.argv[1])
print(total(callee.Bundle(np.array([20.0, 0.0]))), "numba" in sys.modules)
"""
CALLEE = """\
from typing import NamedTuple
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, helper

@by_reference
class Bundle(NamedTuple):
    values: Array

@helper
def doubled(value):
    return 2 * value
"""
NOTICE = "compiling the kernels; this happens once, later runs start at once\n"
COMPILED, LOADED = ("41.0 True\n", NOTICE), ("41.0 False\n", "")
PUBLIC = "dispatch._LOADS_OBJECT_FILES = False"
HOLD_THE_LOCK = """
announce = dispatch.progress.announce
dispatch.progress.announce = lambda: (print("locked", flush=True), input(), announce())
"""
REPORT_WAITING = """
import time
sleep = time.sleep
def first_sleep(seconds):
    time.sleep = sleep
    print("waiting", flush=True)
time.sleep = first_sleep
"""


@pytest.fixture
def project(tmp_path):
    """A copy of the package, in which a callee can be edited."""
    for folder in "kernels", "_kernel_cache":
        shutil.copytree(ROOT / "features" / folder, tmp_path / "features" / folder)
    (tmp_path / "features" / "__init__.py").touch()
    (tmp_path / "features" / "callee.py").write_text(CALLEE)
    (tmp_path / "program.py").write_text(PROGRAM)
    return tmp_path


def start(project, before="", stderr=subprocess.PIPE):
    caches = {"NUMBA_CACHE_DIR": str(project / "cache"), "XDG_CACHE_HOME": str(project / "users-cache")}
    environment = os.environ | caches | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": stderr}
    return subprocess.Popen([sys.executable, project / "program.py", before], env=environment, text=True, **pipes)


def run(project, before=""):
    return start(project, before).communicate(timeout=300)


def files(project, pattern):
    found = list((project / "cache").rglob(pattern))
    assert found
    return found


def test_a_cached_kernel_needs_no_numba_until_a_callee_changes(project):
    assert run(project) == COMPILED
    assert run(project) == LOADED
    (project / "features" / "callee.py").write_text(CALLEE.replace("2 *", "30 *"))
    assert run(project) == ("601.0 True\n", NOTICE)


def test_only_the_first_run_says_that_compiling_happens_once(project):
    assert run(project) == COMPILED
    floats_then_integers = "; ".join(f"total(callee.Bundle(np.zeros(2, {kind})))" for kind in ("float", "int"))
    assert run(project, floats_then_integers) == ("41.0 True\n", "")


def test_a_kernel_that_holds_an_address_is_not_kept(project):
    """A large global array is compiled in by its address, which means nothing to the next process."""
    callee = CALLEE.replace("2 * value", "TWOS[int(value)] * value") + "import numpy\nTWOS = numpy.full(200_000, 2)\n"
    (project / "features" / "callee.py").write_text(callee)
    assert run(project) == run(project) == COMPILED


def test_a_damaged_file_is_a_miss(project):
    assert run(project) == COMPILED
    [file] = files(project, "*.kernel")
    whole = file.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:-900] + bytes(900)):
        file.write_bytes(damaged)
        assert run(project) == COMPILED
    assert run(project) == LOADED


def test_a_damaged_file_of_numbas_own_is_a_miss(project):
    assert run(project, PUBLIC) == COMPILED
    for pattern in ("*.nbc", "*.nbi"):
        for file in files(project, pattern):
            file.write_bytes(file.read_bytes()[:40])
        assert run(project, PUBLIC)[0] == "41.0 True\n"
        assert all(file.stat().st_size > 40 for file in files(project, pattern))


def test_a_cache_that_cannot_be_written_gets_a_warning(project):
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    out, err = run(project, f"sys.dont_write_bytecode = True; {no_room}")
    assert out == "41.0 True\n"
    assert err.startswith(f"{NOTICE}cannot keep compiled kernels in {project}")


@pytest.mark.parametrize("fate", ["finishes", "is killed", "hangs"])
def test_a_run_waits_for_one_that_compiles_the_same(project, fate):
    with start(project, HOLD_THE_LOCK) as first:
        assert first.stdout.readline() == "locked\n"
        second = start(project, REPORT_WAITING + "cache.PATIENCE_SECONDS = 0.5" * (fate == "hangs"))
        assert second.stdout.readline() == "waiting\n"
        if fate == "finishes":
            assert first.communicate("\n", timeout=300) == COMPILED
        elif fate == "is killed":
            first.kill()
        assert second.communicate(timeout=100) == (LOADED if fate == "finishes" else COMPILED)
        first.kill()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_line_that_is_erased(project):
    screen, terminal = os.openpty()
    start(project, stderr=terminal).communicate(timeout=300)
    os.write(terminal, b"end\n")
    shown = b""
    while b"end\r\n" not in shown:
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"\r\x1b[Kcompiling kernel 1, total: " in shown
    assert shown.endswith(b" s so far\r\x1b[Kend\r\n")


@pytest.mark.parametrize(
    "removal",
    [
        "del numba.core.codegen.JITCodeLibrary",
        "del llvmlite.binding.ExecutionEngine.add_object_file",
        # These are what even the public way uses while they are there.
        "del numba.core.cpu.CPUTargetOptions.__mro__[1]._nrt, numba.extending.lower_getattr_generic",
    ],
)
def test_without_a_private_part_the_public_way_gives_the_same(project, removal):
    out, err = run(project, f"import llvmlite.binding, numba; {removal}")
    assert out == "41.0 True\n"
    assert err.startswith(f"{NOTICE}kernels start slowly, since ") and err.count("\n") == 2
    assert files(project, "*.nbc")


def test_the_cache_is_private_and_is_passed_over_once_others_can_write_to_it(project):
    assert run(project, "import os; os.umask(0o002)") == COMPILED
    folder = project / "cache" / "ccg-rerank"
    assert [path for path in (folder, *folder.iterdir()) if path.stat().st_mode & 0o077] == []
    folder.chmod(0o770)
    warning = f"{folder} is not used as a cache, since other users can write to it; delete it, or set NUMBA_CACHE_DIR\n"
    assert run(project) == ("41.0 True\n", warning + NOTICE)
    assert run(project) == ("41.0 False\n", warning)
    assert list((project / "users-cache").rglob("*.kernel"))


def test_a_folder_of_another_user_is_not_trusted(tmp_path):
    def is_trusted(owner):
        return cache_folder._is_trusted(tmp_path, SimpleNamespace(st_mode=0o755, st_uid=owner))

    assert (is_trusted(os.geteuid()), is_trusted(0), is_trusted(54321)) == (True, True, False)


def test_a_cache_in_an_image_serves_with_other_file_times_and_read_only(project):
    assert run(project) == COMPILED
    # The warm run only looks at these files of Numba's, so copies of them can stand in for it.
    (project / "numba").mkdir()
    for name in "__init__.py", "_version.py":
        shutil.copyfile(Path(find_spec("numba").origin).with_name(name), project / "numba" / name)
    for path in project.rglob("*.py"):
        os.utime(path, (0, 0))
    assert run(project, "import os; os.access = lambda path, mode: not mode & os.W_OK") == LOADED
    with (project / "numba" / "_version.py").open("a") as version:
        version.write("# the next release")
    assert NOTICE in run(project)[1]


def test_a_cache_for_a_named_processor_serves_on_another(project):
    generic = "import os; os.environ['NUMBA_CPU_NAME'] = 'generic'"
    assert run(project, generic) == COMPILED
    other_host = "from llvmlite import binding; binding.get_host_cpu_name = lambda: 'other'"
    assert run(project, f"{generic}; {other_host}; binding.get_host_cpu_features = None") == LOADED


def test_a_user_without_a_home_gets_no_folder_in_the_working_directory(project):
    (project / "here").mkdir()
    homeless = f"""
import os, pwd
os.chdir({str(project / "here")!r})
for name in "HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR":
    os.environ.pop(name, None)
pwd.getpwuid = {{}}.__getitem__
"""
    assert run(project, homeless) == COMPILED
    assert list((project / "here").iterdir()) == []
    assert list((project / "features" / "__pycache__").rglob("*.kernel"))


def test_a_run_that_compiles_prunes_the_kernels_that_were_long_unused(project):
    assert run(project) == COMPILED
    [used] = files(project, "*.kernel")
    unused, foreign = used.with_name(f"gone-{'0' * 24}.kernel"), used.with_name("notes.txt")
    unused.touch()
    foreign.touch()
    for path in files(project, "*"):
        os.utime(path, (0, 0))
    run(project, "total(callee.Bundle(np.zeros(2, int)))")
    assert (used.exists(), unused.exists(), foreign.exists()) == (True, False, True)


@pytest.mark.parametrize("setting", [{}, {"NUMBA_ENABLE_AVX": "0"}, {"NUMBA_CPU_NAME": "nocona"}])
def test_kernels_expect_only_the_instructions_that_numba_allows(setting):
    code = """
from features.kernels.jit import cpu_features
from numba.core.codegen import get_host_cpu_features
print(sorted(cpu_features().split(",")) == sorted(get_host_cpu_features().split(",")))
"""
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | setting, cwd=ROOT) == b"True\n"
