"""`train --from`, from end to end. The derivations are invented and model-labelled."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

from baseline.tagging.dataset import Labels
from baseline.tagging.lstm.blending import blended
from ccg.derivation import leaves
from ccg.formats.auto import format_entry
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank import InputError, Model, Parser, Settings, TrainingSettings, load_treebank, train
from rerank.cli import main
from rerank.evaluation import evaluate
from rerank.training import run
from rerank.training.adapting import taggers
from rerank.training.conventions import conformed
from rerank.training.invented import invented_sentences
from tests.conftest import SAMPLE
from tests.tiny_encoder import needs
from tests.trees import tree

FIXTURES = Path(__file__).parents[3] / "fixtures"
KNOWN = load_treebank(SAMPLE)
NEURAL = ("format-1/neural", "format-2/self-trained")
JOINT = FIXTURES / "format-2" / "self-trained"


def wager(subject, other, stake):
    """Its verb has a category, and its last word a tag, that the sample lacks."""
    verb = rf"{{(S[dcl]\NP)/S[wager] bets=((S[dcl]\NP)/S[wager])/NP=VBZ {{NP {other}=N=NNP}}}}"
    phrase = rf"{{S[dcl]\NP {verb} {{S[wager] on=S[wager]/NP=IN {{NP {stake}=N=STAKE}}}}}}"
    return tree(rf"{{S[dcl] {{S[dcl]> {{NP {subject}=N=NNP}} {phrase}}} .=.=.}}")


NAMES, STAKES = ["Kim", "Lee", "Ada", "Bo"], ["chess", "darts", "rugby"]
TREES = [wager(*words) for words in product(NAMES, NAMES, STAKES)]
WAGERS = [
    TreebankSentence(f"w{n}", *pair)
    for n, pair in enumerate(zip(TREES, dependencies_of(TREES, Coindexation()), strict=True))
]
FURTHER, UNSEEN = [each for n, each in enumerate(WAGERS) if n % 5], WAGERS[::5]
DEFAULT_TIER = TrainingSettings(keep_encoder=True)


def f_score(model, gold, system=None):
    results = Parser(model, system, Settings(retag=True)).parse_many(each.sentence() for each in gold)
    return evaluate(gold, results)["dependencies"]["all"]["labelled"]["f"]


@pytest.mark.parametrize("name", ["format-1/maxent", *(pytest.param(name, marks=pytest.mark.slow) for name in NEURAL)])
def test_every_kind_of_model_learns_new_categories_and_keeps_the_old(name, tmp_path):
    base = Model.load(FIXTURES / name)
    train(FURTHER, tmp_path / "new", base=FIXTURES / name, settings=DEFAULT_TIER)
    model = Model.load(tmp_path / "new")
    assert f_score(base, UNSEEN) < 10
    assert f_score(model, UNSEEN) == 100
    assert f_score(model, KNOWN) > f_score(base, KNOWN) - 3
    assert Parser(model).parse("Bo bets Ada on darts.").pos[-2] == "STAKE"
    assert model.systems == base.systems
    assert model.fingerprint != base.fingerprint
    assert not (tmp_path / "new.work").exists()


def test_every_counted_model_has_the_new_trees_and_its_old_words(sample_model):
    base = Model.load(sample_model)
    model = train(FURTHER, base=base, settings=TrainingSettings(quick=True))
    old, new = [each.derivation for each in KNOWN], [each.derivation for each in FURTHER]
    for system in [name for name in base.systems if name.startswith("rerank") and "+" not in name]:
        if "learned" not in system:
            assert np.isfinite(Parser(model, system).score(old + new)).all(), system

    def pairs(model):
        names = model.vocabulary().tags + model.vocabulary().entries
        return {(names[row[1]], names[row[4]]) for row in model.parts["dependencies"]["counts"].tolist()}

    assert pairs(model) - pairs(base) >= {("bets", "ada"), ("on", "chess")}
    assert pairs(model) >= pairs(base)


@pytest.mark.slow
def test_the_command_prints_f_before_and_after_and_retunes(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(run, "LEAST_DEV_SENTENCES", 5)
    for name, sentences in ("train", FURTHER), ("dev", UNSEEN):
        (tmp_path / f"{name}.auto").write_text("".join(format_entry(s.id, s.derivation, "GOLD") for s in sentences))
    arguments = [tmp_path / "train.auto", "--dev", tmp_path / "dev.auto", "--from", JOINT, "-o", tmp_path / "new"]
    assert main(["train", *map(str, arguments), "--keep-encoder"]) == 0
    assert "labelled F 0.0 on dev before adapting, and 100.0 after" in capsys.readouterr().err
    old, new = (Model.load(folder) for folder in (JOINT, tmp_path / "new"))
    assert new.manifest.calibrations["rerank:learned+st"] != old.manifest.calibrations["rerank:learned+st"]
    assert new.manifest.calibrations["rerank:learned+enc"] == old.manifest.calibrations["rerank:learned+enc"]
    assert np.array_equal(new.parts["encoder"]["graph"], old.parts["encoder"]["graph"])
    assert not np.array_equal(new.parts["learned"]["dense"], old.parts["learned"]["dense"])


@pytest.mark.slow
def test_the_encoder_is_adapted_too():
    needs("torch", "transformers", "onnx", "onnxruntime")
    base, system = Model.load(JOINT), "baseline:lexcat+enc"
    model = train(FURTHER, base=base, settings=TrainingSettings(quick=True))
    assert f_score(base, UNSEEN, system) < 10
    assert f_score(model, UNSEEN, system) > 90
    assert f_score(model, KNOWN, system) > f_score(base, KNOWN, system) - 5
    assert b"num_attention_heads" in model.parts["encoder"]["config"].tobytes()


@pytest.mark.slow
def test_blending_takes_both_networks_back_towards_the_base():
    needs("torch", "transformers", "onnx", "onnxruntime")
    from baseline.tagging.encoder.reopening import reopened

    base = Model.load(JOINT)
    free, half = (train(FURTHER, base=base, settings=TrainingSettings(quick=True, blend=blend)) for blend in (0, 0.5))

    def first_weights(model):
        encoder = model.supertagger("encoder")
        labels = Labels(encoder.categories, encoder.tags)
        recurrent = reopened(encoder.model, labels, labels).context.weight_hh_l0.detach().numpy()
        return model.supertagger("supertagger").model.parameters().layers[0][0].recurrent, recurrent

    for old, far, near in zip(*map(first_weights, (base, free, half)), strict=True):
        assert np.linalg.norm(near - old) / np.linalg.norm(far - old) == pytest.approx(0.5, abs=0.15)
    # The rows of new labels have no old weights to go back to.
    known = len(base.supertagger("supertagger").categories)
    old, new = (model.supertagger("supertagger").model for model in (base, free))
    rows = [network.parameters().outputs[0].bias[known:] for network in (new, blended(old, new, 0.5))]
    assert np.array_equal(*rows)


@pytest.mark.slow
def test_a_run_resumes(tmp_path, monkeypatch):
    whole = train(FURTHER, base=JOINT, settings=DEFAULT_TIER)
    train_fold, trained = taggers._train_fold, []

    def failing_once(shared, fold):
        trained.append(len(fold[1]))
        if len(trained) == 2:
            raise KeyboardInterrupt
        return train_fold(shared, fold)

    monkeypatch.setattr(taggers, "_train_fold", failing_once)
    with pytest.raises(KeyboardInterrupt):
        train(FURTHER, tmp_path / "cut", base=JOINT, settings=DEFAULT_TIER)
    with pytest.raises(InputError, match="a run with other models to go on from"):
        train(FURTHER, tmp_path / "cut", base=whole, settings=DEFAULT_TIER)
    assert train(FURTHER, tmp_path / "cut", base=JOINT, settings=DEFAULT_TIER).fingerprint == whole.fingerprint
    assert [count > 0 for count in trained] == [False, True, True]


def test_invented_sentences_have_the_models_words_in_its_grammar(sample_model):
    model = Model.load(sample_model)
    sentences = list(invented_sentences(model, 600, seed=0))
    assert 600 <= sum(len(text.split()) for text in sentences) < 650
    assert len(set(sentences) - {" ".join(each.sentence().tokens) for each in KNOWN}) > 30
    assert {word.lower() for text in sentences for word in text.split()} <= set(model.vocabulary().entries)
    results = Parser(model, "baseline:lexcat").parse_many(text.split() for text in sentences)
    assert np.mean([result.status == "ok" for result in results]) > 0.9


def test_the_parsers_own_output_and_a_treebank_without_tags_conform():
    model = Model.load(JOINT)
    quoted = TreebankSentence("1", Parser(model).parse('Kim sells "boats".').best.derivation)
    [plain] = conformed([quoted], model)
    assert [leaf.word for leaf in leaves(plain.derivation)] == ["Kim", "sells", "boats", "."]
    assert [(quote.gap, quote.opens) for quote in plain.quotes] == [(2, True), (3, False)]
    untagged = TreebankSentence("2", tree(r"{S[dcl]> {NP Kim=N} smiled=S[dcl]\NP}"))
    assert [leaf.pos for leaf in leaves(conformed([untagged], model)[0].derivation)] == ["NNP", "VBD"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"settings": DEFAULT_TIER}, "--keep-encoder is for adapting a model, so it needs --from"),
        ({"settings": TrainingSettings(blend=0)}, "--blend is for adapting a model"),
        ({"base": JOINT, "settings": TrainingSettings(rare=9)}, "--rare cannot change with --from"),
        ({"base": JOINT, "encoder": JOINT}, "neither --encoder nor --teacher"),
    ],
)
def test_what_cannot_be_adapted_is_refused_at_once(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        train(FURTHER, tmp_path / "model", **options)
    assert list(tmp_path.iterdir()) == []
