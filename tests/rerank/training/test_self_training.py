"""Training with an encoder and with raw text, from end to end."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from ccg.derivation import leaves
from rerank import InputError, Model, Parser, TrainingSettings, load_treebank, train
from rerank.cli import main
from rerank.evaluation import evaluate
from rerank.training import inputs, silver
from tests.conftest import SAMPLE
from tests.tiny_encoder import tiny_encoder

pytestmark = pytest.mark.slow

TREEBANK = load_treebank(SAMPLE)
SETTINGS = TrainingSettings(rare=1, folds=2, encoder_epochs=40, silver_epochs=3)
QUICK = replace(SETTINGS, quick=True, silver_epochs=2)


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    """The sample's sentences, with a noun that it lacks."""
    path = tmp_path_factory.mktemp("raw") / "text.txt"
    texts = [" ".join(each.sentence().tokens).replace("boat", "canoe") for each in TREEBANK]
    path.write_text("".join(f"{text}\n" for text in texts * 3) + "Write to kim@example.org today.\n" * 9)
    return path


@pytest.fixture(scope="module")
def work(tmp_path_factory, raw):
    folder = tmp_path_factory.mktemp("staged")
    encoder = tiny_encoder(folder / "encoder", (leaf.word for each in TREEBANK for leaf in leaves(each.derivation)))
    train(SAMPLE, folder / "model", dev=SAMPLE, settings=SETTINGS, encoder=encoder, raw=raw, work_dir=folder / "work")
    return folder


@pytest.mark.parametrize("system", ["rerank:learned+st", "rerank:learned+enc", "rerank:all", "rerank:product+enc"])
def test_both_tiers_parse_from_their_own_tags(work, system):
    results = Parser.load(work / "model", system).parse_many(each.sentence().tokens for each in TREEBANK)
    assert evaluate(TREEBANK, results)["dependencies"]["all"]["labelled"]["f"] > 80
    assert {result.system for result in results} == {system}


def test_the_model_counts_the_raw_text_and_names_its_parts(work):
    model = Model.load(work / "model")
    assert "canoe" in model.vocabulary().entries
    assert {part: each.kind for part, each in model.manifest.taggers.items()} == {
        "supertagger": "joint",
        "encoder": "encoder",
    }
    assert "+enc" not in model.default_system
    assert not any(b"example.org" in array.tobytes() for part in model.parts.values() for array in part.values())
    assert len(load_treebank(work / "work" / "silver")) == model.manifest.training_data["silver_sentences"] > 200


def test_the_model_has_the_encoder_that_learnt_from_silver_trees_too(work):
    first, second = (
        np.load(work / "work" / stage / "encoder.npz")["graph"] for stage in ("fine-tuned", "fine-tuned-again")
    )
    assert not np.array_equal(first, second)
    assert np.array_equal(Model.load(work / "model").parts["encoder"]["graph"], second)


def test_a_teacher_parses_the_raw_text_and_is_not_kept(work, raw, tmp_path, monkeypatch):
    words = [leaf.word for each in TREEBANK for leaf in leaves(each.derivation)]
    small = tiny_encoder(tmp_path / "small", [*words, "canoe"])
    monkeypatch.setattr(silver, "SHARD_CHARACTERS", 5000)
    (long := tmp_path / "long.txt").write_text(raw.read_text() * 12)
    resources = {"teacher": work / "encoder", "encoder": small, "raw": long, "work_dir": tmp_path / "work"}
    model = train(SAMPLE, settings=replace(QUICK, silver_epochs=1), **resources)
    assert b"canoe" in model.parts["encoder"]["tokenizer"].tobytes()
    assert b"canoe" not in Model.load(tmp_path / "work" / "fine-tuned").parts["encoder"]["tokenizer"].tobytes()
    results = Parser(model, "baseline:lexcat+enc").parse_many(each.sentence().tokens for each in TREEBANK)
    tags = [leaf.pos for each in TREEBANK for leaf in leaves(each.derivation)]
    right = np.array([tag for result in results for tag in result.pos]) == tags
    assert right.sum() > 2 * max(map(tags.count, tags))
    with pytest.raises(InputError, match="other teacher files"):
        train(SAMPLE, settings=replace(QUICK, silver_epochs=1), **resources | {"teacher": small})
    assert "encoder" not in train(SAMPLE, tmp_path / "plain", settings=QUICK, teacher=small, raw=raw).parts


def test_the_accurate_tier_gives_the_same_through_a_pipe_and_with_workers(work, raw, tmp_path):
    def run(*arguments):
        assert main([*map(str, arguments), "-m", str(work / "model"), "-o", str(tmp_path / "out")]) == 0
        return [json.loads(line)["parses"][0] for line in (tmp_path / "out").read_text().splitlines()]

    parsed = run("parse", raw, "--accurate", "--format", "json")
    assert run("parse", raw, "--accurate", "--format", "json", "-j", 2) == parsed
    run("nbest", raw, "--accurate", "-n", Parser.load(work / "model", accurate=True).candidates)
    rescored = run("rescore", shutil.copy(tmp_path / "out", tmp_path / "lists"), "--scorer", "learned")
    assert [each["score"] for each in rescored] == pytest.approx([each["score"] for each in parsed], abs=1e-4)


def test_without_the_extra_one_line_says_what_to_install(work):
    code = "import sys; sys.modules['onnxruntime'] = None; from rerank.cli import main; sys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", code, "parse", "-q", "-m", work / "model"]
    done = subprocess.run([*command, "--accurate"], input="We left.", capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "ccg-rerank: error: the accurate tier needs onnxruntime: pip install 'ccg-rerank[accurate]'\n"
    assert subprocess.run(command, input=b"We left.", capture_output=True).returncode == 0


def test_a_given_tag_sways_a_tagger_that_reads_none(work):
    from rerank import Sentence

    parser, tokens = Parser.load(work / "model", "baseline:lexcat+st"), ["Kim", "sold", "the", "boat", "."]
    own = parser.parse(tokens)
    assert parser.parse(Sentence(tokens, own.pos)).best.score == own.best.score
    assert parser.parse(Sentence(tokens, [own.pos[0], "IN", *own.pos[2:]])).best.score < own.best.score


def test_plain_self_training_resumes_and_does_not_depend_on_the_workers(raw, tmp_path, monkeypatch):
    monkeypatch.setattr(silver, "SHARD_CHARACTERS", 3000)
    whole = train(SAMPLE, tmp_path / "whole", settings=QUICK, raw=raw, jobs=2)
    assert not (tmp_path / "whole.work").exists()
    parse_shard, parsed = silver._parse_shard, []

    def failing_once(parser, task):
        parsed.append(task[0])
        if parsed == [0, 1]:
            raise KeyboardInterrupt
        return parse_shard(parser, task)

    monkeypatch.setattr(silver, "_parse_shard", failing_once)
    with pytest.raises(KeyboardInterrupt):
        train(SAMPLE, tmp_path / "cut", settings=QUICK, raw=raw)
    with pytest.raises(InputError, match=r"cut\.work holds the work of a run with other settings"):
        train(SAMPLE, tmp_path / "cut", settings=replace(QUICK, seed=1), raw=raw)
    assert train(SAMPLE, tmp_path / "cut", settings=QUICK, raw=raw).fingerprint == whole.fingerprint
    assert parsed == [0, 1, 1, 2]


def test_hidden_folders_hold_no_raw_text(tmp_path):
    (tmp_path / ".git").mkdir()
    (tmp_path / ".git" / "index").write_bytes(bytes(100))
    (tmp_path / "text.txt").write_text("We left.")
    assert inputs.raw_files([tmp_path]) == [tmp_path / "text.txt"]


def test_a_shard_teaches_what_was_parsed(work):
    with np.load(work / "work" / "silver" / "00000.npz") as arrays:
        shard = silver.Shard(dict(arrays))
    model, trees = Model.load(work / "work" / "fine-tuned"), load_treebank(work / "work" / "silver")
    names = [category.text for category in model.inventory().categories]
    assert [names[at] for at in shard.leaf_categories] == [
        leaf.category.text for each in trees for leaf in leaves(each.derivation)
    ]
    dataset = shard.dataset(silver.Labels(names, ["NN"]), model.inventory())
    assert sorted(map(tuple, dataset.links.tolist())) == sorted(
        (start + each.functor, each.argument - each.functor, each.slot)
        for tree, start in zip(trees, dataset.bounds.tolist(), strict=False)
        for each in tree.dependencies
    )
    assert (dataset.shares.sum(axis=1) > 0.5).all()
    assert (dataset.shares.sum(axis=1) < 1.01).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda tmp: {"raw": tmp / "none.txt"}, r"none\.txt: raw text must be a file"),
        (lambda tmp: {"raw": tmp / "blank.txt"}, "holds no text"),
        (lambda tmp: {"raw": SAMPLE, "work_dir": tmp}, "holds other files"),
        (lambda tmp: {"raw": SAMPLE, "work_dir": tmp / "model" / "work"}, "the model replaces"),
        (lambda tmp: {"scheduler": "tcp://127.0.0.1:1"}, "needs --raw"),
        (lambda tmp: {"teacher": tmp}, "--teacher needs --raw"),
    ],
)
def test_bad_resources_are_refused_at_once(tmp_path, options, message):
    (tmp_path / "blank.txt").write_text("\n \n")
    with pytest.raises(InputError, match=message):
        train(SAMPLE, tmp_path / "model", **options(tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == ["blank.txt"]
