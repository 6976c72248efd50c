"""Other people's readers on our files. A test skips unless its tool is installed: see the extra `peers`."""

import subprocess
import sys
from dataclasses import replace

import pytest

from rerank import Parser, load_treebank, render
from rerank.evaluation import evaluate
from tests.conftest import SAMPLE
from tests.rerank.integrations.libraries import library
from tests.rerank.output.examples import every_kind


@pytest.fixture(scope="module")
def gold():
    return load_treebank(SAMPLE)


def parsed(request, gold, n=1):
    """The model is trained only once a tool is known to be there."""
    parser = Parser.load(request.getfixturevalue("sample_model"), "baseline:lexcat")
    return parser.parse_many([each.sentence() for each in gold], n)


def saved(path, results, format):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(render(results, format)), encoding="utf-8")
    return path


@pytest.mark.slow
def test_depccg_reads_our_auto(request, gold, tmp_path):
    reader = library("depccg.tools.reader")
    results = parsed(request, gold, 3)
    trees = [read.tree for read in reader.read_auto(str(saved(tmp_path / "out.auto", results, "auto")))]
    found = [[(leaf.word, str(leaf.cat)) for leaf in tree.leaves] for tree in trees]
    assert found == [list(zip(each.tokens, parse.categories, strict=True)) for each in results for parse in each.parses]
    awkward = reader.read_auto(str(saved(tmp_path / "awkward.auto", every_kind(), "auto")))
    assert [len(read.tokens) for read in awkward] == [len(each.tokens) for each in every_kind() for _ in each.parses]


@pytest.mark.slow
def test_lambeq_reads_our_auto(request, gold, tmp_path):
    lambeq = pytest.importorskip("lambeq")
    results = [each for each in parsed(request, gold) if each.status == "ok"]
    saved(tmp_path / "data" / "AUTO" / "00" / "out.auto", results, "auto")
    saved(tmp_path / "data" / "AUTO" / "01" / "awkward.auto", every_kind(), "auto")
    reader = lambeq.CCGBankParser(tmp_path)
    assert [tree.text for tree in reader.section2trees(0).values()] == [" ".join(each.tokens) for each in results]
    awkward = reader.section2trees(1, suppress_exceptions=True).values()
    assert [tree is not None for tree in awkward] == [each.status == "ok" for each in every_kind()]


def one_per_pair(dependencies):
    return len({(each.functor, each.argument) for each in dependencies}) == len(dependencies)


@pytest.mark.slow
@pytest.mark.parametrize("format", ["parg", "candc"])
@pytest.mark.parametrize("match", ["labelled", "unlabelled"])
def test_catgram_agrees_with_evaluate(request, gold, tmp_path, format, match):
    pytest.importorskip("catgram")
    # The second-best parses have errors to count. catgram merges the dependencies between one pair of words.
    worse = [replace(each, parses=each.parses[-1:]) for each in parsed(request, gold, 2)]
    pairs = [pair for pair in zip(gold, worse, strict=True) if all(one_per_pair(side.dependencies) for side in pair)]
    truth = [replace(mine, parses=(replace(mine.best, dependencies=theirs.dependencies),)) for theirs, mine in pairs]
    files = saved(tmp_path / "gold.parg", truth, "parg"), saved(tmp_path / "out", [mine for _, mine in pairs], format)
    flags = ["--std", "--tsv", *["--unlabelled"] * (match == "unlabelled")]
    printed = subprocess.check_output([sys.executable, "-m", "catgram.cli.ccg_depeval", *flags, *files], text=True)
    ours = evaluate([theirs for theirs, _ in pairs], files[1])["dependencies"]["all"][match]
    assert 0 < ours["f"] < 100
    assert [100 * float(figure) for figure in printed.split()[-3:]] == pytest.approx(list(ours.values()))
