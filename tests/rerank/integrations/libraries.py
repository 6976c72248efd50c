"""Optional libraries. A test that needs one skips without it, but fails in CI's `make test-all`."""

import os
import re
from importlib import import_module
from pathlib import Path

import pytest

IN_CI = bool(os.environ.get("CI"))


def library(name):
    return import_module(name) if IN_CI and os.environ.get("CCG_ALL_EXTRAS") else pytest.importorskip(name)


def run_example(heading):
    """Run the Python under a heading of the manual's page on propositions, and return its variables."""
    page = (Path(__file__).parents[3] / "docs" / "propositions.md").read_text(encoding="utf-8")
    variables = {}
    exec(re.search(rf"^## {heading}$.*?```python\n(.*?)```", page, re.DOTALL | re.MULTILINE)[1], variables)
    return variables
