"""The cache as separate runs meet it. Each has a folder of its own, and one small kernel."""

import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PROGRAM = """\
import logging, sys
import numpy as np
from ccg.io.notices import log
from features.kernels import cache, dispatch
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
announce = dispatch.announce
dispatch.announce = lambda: (print("locked", flush=True), input(), announce())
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
    shutil.copytree(ROOT / "features" / "kernels", tmp_path / "features" / "kernels")
    (tmp_path / "features" / "__init__.py").touch()
    (tmp_path / "features" / "callee.py").write_text(CALLEE)
    (tmp_path / "program.py").write_text(PROGRAM)
    return tmp_path


def start(project, before="", stderr=subprocess.PIPE):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(project / "cache"), "PYTHONPATH": str(ROOT)}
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


def test_a_terminal_gets_a_progress_line_that_is_erased(project):
    screen, terminal = pty.openpty()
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
