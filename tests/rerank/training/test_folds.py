"""`nbest --folds`."""

import json

import pytest

from ccg.formats.auto import format_entry
from rerank import load_treebank
from rerank.cli import main
from tests.conftest import SAMPLE
from tests.trees import tree


@pytest.mark.parametrize("options", [[], ["--supertagger"]])
def test_each_sentence_is_listed_in_order_by_a_model_that_never_saw_it(tmp_path, options):
    odd = tree(r"{S[dcl]> Kim=NP=NNP {S[dcl]\NP sang=(S[dcl]\NP)/ODD=VBD loudly=ODD=RB}}")
    (treebank := tmp_path / "bank.auto").write_text(SAMPLE.read_text() + format_entry("odd", odd, "GOLD"))
    assert main(["nbest", str(treebank), "--folds", "3", "-n", "2", *options, "-o", str(tmp_path / "lists")]) == 0
    lists = [json.loads(line) for line in (tmp_path / "lists").read_text().splitlines()]
    assert [record["id"] for record in lists] == [sentence.id for sentence in load_treebank(treebank)]
    assert max(len(record["parses"]) for record in lists) == 2
    assert lists[-1]["parses"]
    assert "ODD" not in json.dumps(lists[-1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--folds", "1"], "the number of folds must be between 2 and 100"),
        (["--folds", "50"], "50 folds take at least 100 sentences"),
        (["--folds", "2", "--accurate"], "--folds trains no encoder"),
    ],
)
def test_what_cannot_be_jackknifed_is_refused(tmp_path, caplog, options, message):
    assert main(["nbest", str(SAMPLE), *options, "-o", str(tmp_path / "lists")]) == 1
    assert message in caplog.text
    assert not (tmp_path / "lists").exists()
