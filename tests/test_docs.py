"""The manual's examples run, and print what it says. Its links lead somewhere."""

import doctest
import math
import os
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DECIMAL = re.compile(r"(-?\d+\.\d+(?:e-?\d+)?)")


def pages_with(marker):
    return pytest.mark.parametrize("page", [p for p in PAGES if marker in p.read_text("utf-8")], ids=lambda p: p.name)


def agree(shown, printed):
    """The last digits of a score may differ between processors. A line `...` stands for any lines."""
    parts = [DECIMAL.split(" ".join(part.split())) for part in shown.split("...\n")]
    pattern = ".*".join(DECIMAL.pattern.join(map(re.escape, part[::2])) for part in parts)
    found = re.fullmatch(pattern, " ".join(printed.split()))
    numbers = [number for part in parts for number in part[1::2]]
    return bool(found) and all(map(are_close, numbers, found.groups()))


def are_close(shown, printed):
    last_place = 10.0 ** Decimal(shown).as_tuple().exponent
    return math.isclose(float(shown), float(printed), rel_tol=1e-3, abs_tol=2.5 * last_place)


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("a -9.426\nb\nc 6.55e-05", True),
        ("a  -9.431 c 6.56e-05", True),
        ("a -9.526 c 6.55e-05", False),
        ("a -9.426 c 6.55e-04", False),
        ("b -9.426 c 6.55e-05", False),
    ],
)
def test_scores_are_compared_with_a_tolerance(printed, expected):
    assert agree("a -9.426\n...\nc 6.55e-05\n", printed) is expected


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pages_with("```console")
def test_commands(page, folder):
    """A line `...` in the output stands for any lines."""
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        for command, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            done = subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            assert agree(output, done.stdout), f"{command}\n{done.stdout}"


@pages_with("```pycon")
def test_python(page, folder):
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.attempted
    assert not outcome.failed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pages_with("](")
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"
