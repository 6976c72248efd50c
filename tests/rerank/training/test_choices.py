"""What training must get right without being told: dev's place, the final stop, the fingerprint and confidences."""

import logging
import threading
from dataclasses import replace

import joblib
import pytest

from ccg.derivation import Leaf
from rerank import Model, Parser, Sentence, Settings, TrainingSettings, TreebankSentence, train
from rerank.cli import main
from rerank.training import supervised
from tests.conftest import SAMPLE
from tests.trees import tree

QUICK = TrainingSettings(quick=True, rare=0)


def test_dev_sections_are_left_out_of_training(tmp_path, caplog):
    lines = SAMPLE.read_text().splitlines(keepends=True)
    for section, part in ("00", lines[:40]), ("01", lines[40:]):
        (tmp_path / "bank" / section).mkdir(parents=True)
        (tmp_path / "bank" / section / "a.auto").write_text("".join(part))
    command = ["train", str(tmp_path / "bank"), "--quick", "-o", str(tmp_path / "model"), "--dev-sections"]
    assert main([*command, "00"]) == 0
    sizes = Model.load(tmp_path / "model").manifest.training_data
    assert (sizes["sentences"], sizes["dev_sentences"]) == (60, 20)
    assert "also training sentences" not in caplog.text
    assert main([*command, "00", "--sections", "00-01"]) == 0
    assert "20 of the 20 dev sentences are also training sentences" in caplog.text
    assert main([*command, "00-01"]) == 1
    assert "none is left to train on" in caplog.text


def test_models_that_differ_only_in_a_setting_have_different_fingerprints():
    one, other = (train(SAMPLE, settings=replace(QUICK, lexical_smoothing=smoothed)) for smoothed in (True, False))
    assert one.parts["lexicon"]["counts"].tolist() == other.parts["lexicon"]["counts"].tolist()
    assert one.fingerprint != other.fingerprint


HIGH = r"{S {S> we=NP=N left=S\NP=V} .=.=.}"
LOW = r"{S> we=NP=N {S\NP left=S\NP=V .=.=.}}"
# Its stop is not at the end, and makes the low attachment the likelier one for a model.
INNER = r"{S {S> we=NP=N {S\NP left=S\NP=V .=.=.}} today=S\S=R}"


@pytest.mark.parametrize("system", ["baseline:lexcat", "baseline:pcfg", "rerank:all+st", "direct:all"])
@pytest.mark.parametrize("usual", [HIGH, LOW])
def test_a_final_stop_attaches_where_the_treebank_has_it(system, usual):
    treebank = [TreebankSentence("1", tree(text)) for text in [usual] * 4 + [INNER] * 30]
    parser = Parser(train(treebank, settings=replace(QUICK, models=("pcfg",))), system)
    assert isinstance(parser.parse(["we", "left", "."]).best.derivation.children[1], Leaf) == (usual == HIGH)
    constrained = parser.parse(Sentence(["we", "left", "."], constituents=[(1, 3)]))
    assert not isinstance(constrained.best.derivation.children[1], Leaf)


def test_a_surface_model_reranks_trees_that_share_their_dependencies(caplog):
    early, late = (
        r"{S> so=S/S=R {S {S> we=NP=N left=S\NP=V} today=S\S=R}}",
        r"{S {S> so=S/S=R {S> we=NP=N left=S\NP=V}} today=S\S=R}",
    )
    treebank = [TreebankSentence("1", tree(text)) for text in (early, late)]
    parser = Parser(train(treebank, settings=replace(QUICK, models=("grandparent",))), "rerank:all", Settings(beam=0))
    assert len(parser.parse("so we left today", 5).parses) == 1
    assert len(parser.using("rerank:grandparent").parse("so we left today", 5).parses) == 2


def test_rescoring_distinct_lists_by_shape_gets_a_warning(sample_model, caplog):
    parser = Parser.load(sample_model, "rerank:grandparent", Settings(beam=0))
    lists = parser.nbest("We saw the sailor" + " with the dog" * 5)
    with caplog.at_level(logging.WARNING):
        parser.rescore(lists, "all")
        assert not caplog.text
        parser.rescore(lists)
    assert "nbest --no-distinct" in caplog.text


def test_a_parse_that_is_alone_in_its_list_is_not_certain_if_such_parses_were_wrong_on_dev():
    seen = tree(r"{S> we=NP=N {S\NP saw=(S\NP)/NP=V it=NP=N}}")
    otherwise = tree(r"{S {S/NP> we=NP=N saw=(S/NP)\NP=V} it=NP=N}")
    dev = [TreebankSentence(str(at), otherwise if at % 4 else seen) for at in range(400)]
    treebank = [TreebankSentence("a", seen)] * 3
    assert Parser(train(treebank, settings=QUICK), "rerank:all").parse("we saw it").confidence == 1
    result = Parser(train(treebank, dev=dev, settings=QUICK), "rerank:all").parse("we saw it")
    assert [result.confidence, *(each.confidence for each in result.dependencies)] == pytest.approx(
        [0.25] * 3, abs=0.03
    )


@pytest.mark.parametrize(("models", "holds"), [("clark", True), ("pcfg", False)])
def test_train_and_info_say_when_a_model_holds_its_training_sentences(tmp_path, capsys, models, holds):
    assert main(["train", str(SAMPLE), "--quick", "--models", models, "-o", str(tmp_path)]) == 0
    assert ("stores the training sentences" in capsys.readouterr().err) == holds
    assert main(["info", str(tmp_path)]) == 0
    assert ("stores the training sentences" in capsys.readouterr().out) == holds


def test_training_obeys_joblibs_configuration(monkeypatch):
    threads, train_pos_tagger = set(), supervised._train_pos_tagger

    def noting_the_thread(*arguments):
        threads.add(threading.current_thread())
        return train_pos_tagger(*arguments)

    monkeypatch.setattr(supervised, "_train_pos_tagger", noting_the_thread)
    with joblib.parallel_config("threading", n_jobs=2):
        train(SAMPLE, settings=QUICK)
    assert threads - {threading.current_thread()}
