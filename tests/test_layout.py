import ast
import subprocess
import sys
from graphlib import TopologicalSorter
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


SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}


def imported_modules(path):
    """Late imports and those for type checkers count too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield inner if (inner := f"{node.module}.{alias.name}") in SOURCES else node.module


def test_no_import_cycle():
    imports = {name: set(imported_modules(path)) & SOURCES.keys() for name, path in SOURCES.items()}
    assert len(list(TopologicalSorter(imports).static_order())) == len(SOURCES)


def test_parsing_imports_no_slow_library():
    slow = ["numpy.random", "scipy.optimize", "scipy.sparse", "joblib", "numba", "tqdm", "matplotlib", "distributed"]
    code = f"import sys, rerank.cli.commands.parse; print([name for name in {slow} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT).stdout == "[]\n"


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="only in the run with NUMBA_BOUNDSCHECK=1")
def test_bounds_checking_reaches_the_kernels():
    with pytest.raises(IndexError):
        row_keys(np.zeros((1, 2), np.int32), 0, [2])


def test_the_taggers_example_of_the_first_release_still_runs():
    from baseline.tagging.pos import PosTagger
    from baseline.tagging.supertagger import Supertagger
    from ccg.derivation import leaves
    from ccg.formats.treebank import read_treebank
    from ccg.words import canonical

    trees = [sentence.derivation for sentence in read_treebank([ROOT / "examples" / "sample.auto"]).sentences]
    rows = [[(canonical(leaf.word), leaf.pos, leaf.category.text) for leaf in leaves(tree)] for tree in trees]
    words, pos, categories = (np.fromiter(([leaf[i] for leaf in row] for row in rows), object) for i in range(3))
    tags = PosTagger.train(words, pos).tag(words)
    tagger = Supertagger.train(words, tags, categories, kind="neural")
    best = [tagger.categories[c] for c in tagger.score(words, tags).category[:, 0]]
    assert np.mean(np.array(best) == np.concatenate(categories)) > 0.8
