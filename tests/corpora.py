"""Where the real corpora are, for the tests that need them."""

import os
from pathlib import Path

import pytest

CORPORA = Path(os.environ.get("CCG_CORPORA") or Path(__file__).parents[2] / "shared" / "corpora")


def corpus(name):
    """The path of a corpus file or folder. Skips the test if it is not there."""
    if not (CORPORA / name).exists():
        pytest.skip(f"needs the corpus {name}; set CCG_CORPORA to the folder that holds it")
    return CORPORA / name
