"""A model's folder: damage is an error of our own, and what a release stored stays readable."""

import hashlib
import json
import random
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ccg.io.textfile import read_lines
from rerank import InputError, Model, ModelError, Parser, Settings
from rerank.lists.records import read_records
from rerank.output.records import format_record
from tests.tiny_encoder import needs

FIXTURES = Path(__file__).parents[2] / "fixtures"
TEXT = "We saw the sailor with the dog."


@pytest.fixture
def folder(sample_model, tmp_path):
    return Path(shutil.copytree(sample_model, tmp_path / "a model"))


def edit_manifest(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def use_everything(folder):
    parser = Parser.load(folder, "rerank:learned+st")
    systems = "rerank:learned+st", "rerank:all", "rerank:hwdep", "rerank:clark+st"
    return [parser.using(system).parse(TEXT, 3) for system in systems]


def test_saving_and_loading_changes_nothing(sample_model, tmp_path):
    Model.load(sample_model).save(tmp_path / "copy")
    assert {path.name: path.read_bytes() for path in (tmp_path / "copy").iterdir()} == {
        path.name: path.read_bytes() for path in sample_model.iterdir()
    }


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (shutil.rmtree, "no such folder"),
        (lambda folder: (folder / "manifest.json").unlink(), "no manifest.json"),
        (lambda folder: (folder / "manifest.json").write_text("{"), "manifest.json is malformed"),
        (lambda folder: (folder / "lexcat.npz").unlink(), "cannot read lexcat.npz"),
        (lambda folder: (folder / "lexicon.npz").write_bytes(b"PK"), "lexicon.npz does not match its checksum"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(format_version=99, other=1)), "version 99.*upgrade"),
        (lambda folder: edit_manifest(folder, lambda m: m["checksums"].pop("lexcat.npz")), "lacks the parts"),
        (lambda folder: edit_manifest(folder, lambda m: m["checksums"].update({"../x.npz": ""})), "malformed"),
        (lambda folder: edit_manifest(folder, lambda m: m.update(weights={"rerank:all": "x"})), "malformed"),
        (lambda folder: edit_manifest(folder, lambda m: m["taggers"]["supertagger"].update(bits=4)), "malformed"),
    ],
)
def test_damage_is_named(folder, damage, message):
    damage(folder)
    with pytest.raises(ModelError, match=message):
        Model.load(folder)


def mutated(array, rng):
    if not array.size or rng.random() < 0.25:
        return rng.choice([array[:0], array[:-1], array.astype(np.complex64), array[None], np.array([None])])
    flat = array.copy().reshape(-1)
    for _ in range(rng.choice([1, 3, 20])):
        flat[rng.randrange(flat.size)] = np.array(rng.choice([-2, -1, 0, 1, 5, 127, 2**31 - 1])).astype(flat.dtype)
    return flat.reshape(array.shape)


@pytest.mark.filterwarnings("ignore:overflow encountered in cast")
@pytest.mark.parametrize(
    "part",
    ["inventory", "lexicon", "lexcat", "dependencies", "hwdep", "product", "clark", "learned", "pos", "supertagger"],
)
def test_mutated_arrays_with_a_valid_checksum_never_crash(folder, part):
    path, refused = folder / f"{part}.npz", 0
    original = dict(np.load(path))
    for seed in range(20):
        rng = random.Random(seed)
        name = rng.choice(sorted(original))
        np.savez(path, **{**original, name: mutated(original[name], rng)})
        checksum = hashlib.sha256(path.read_bytes()).hexdigest()
        edit_manifest(folder, lambda manifest, checksum=checksum: manifest["checksums"].update({path.name: checksum}))
        try:
            assert all(len(result.tokens) == 8 for result in use_everything(folder))
        except ModelError as error:
            assert str(folder) in str(error)
            refused += 1
    assert refused


def test_a_mutated_manifest_never_crashes(folder):
    original, refused = (folder / "manifest.json").read_text(), 0
    keys = [(key,) for key in json.loads(original)] + [("settings", key) for key in json.loads(original)["settings"]]
    for *outer, key in keys:
        for value in None, -1, "x", [1], {"a": 1}:
            manifest = json.loads(original)
            (manifest[outer[0]] if outer else manifest)[key] = value
            (folder / "manifest.json").write_text(json.dumps(manifest))
            try:
                assert Parser.load(folder, "rerank:all").parse(TEXT).parses
            except ModelError:
                refused += 1
    assert refused > 50


def test_saving_never_replaces_a_users_files(sample_model, tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(InputError, match=r"holds thesis\.tex"):
        Model.load(sample_model).save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_an_interrupted_save_leaves_the_old_model(folder, monkeypatch):
    model, before = Model.load(folder), use_everything(folder)
    monkeypatch.setattr(hashlib, "sha256", lambda _: (_ for _ in ()).throw(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        model.save(folder)
    monkeypatch.undo()
    assert list(folder.parent.iterdir()) == [folder]
    assert use_everything(folder) == before


def stored(name):
    return list(read_records(read_lines(FIXTURES / name), name))


@pytest.mark.parametrize("name", ["format-1/nbest.jsonl", "format-2/nbest.jsonl"])
def test_stored_lists_open_whole(name):
    assert "".join(map(format_record, stored(name))) == (FIXTURES / name).read_text(encoding="utf-8")


def test_stored_packed_lists_open_whole():
    def without_dependencies(result):
        return replace(result, parses=tuple(replace(parse, dependencies=()) for parse in result.parses))

    assert stored("format-2/packed.jsonl") == list(map(without_dependencies, stored("format-2/nbest.jsonl")))


@pytest.mark.parametrize(
    "model",
    [
        "format-1/maxent",
        "format-1/neural",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("format-2/self-trained", "format-3/adapted")),
    ],
)
def test_a_stored_model_gives_the_scores_that_it_gave(model):
    parser = Parser.load(FIXTURES / model)
    expected = json.loads((FIXTURES / f"{model}-scores.json").read_text())
    derivations = [parse.derivation for result in stored("format-1/nbest.jsonl") for parse in result.parses[:2]]
    assert expected["systems"].keys() <= set(parser.model.systems)
    assert list(parser.parse(TEXT).pos) == expected["pos"]
    if "confidence" in expected:
        assert parser.parse(TEXT).confidence == pytest.approx(expected["confidence"], abs=0.01)
    for system, scores in expected["systems"].items():
        if is_quantised := system.endswith("+enc"):
            needs("onnxruntime", "tokenizers")
        found = [max(score, -1e9) for score in parser.using(system).score(derivations)]
        assert found == pytest.approx(scores, abs=0.5 if is_quantised else 0.02), system


def test_a_stored_model_of_another_language_keeps_its_language_and_pooled_pairs():
    parser = Parser.load(FIXTURES / "format-3" / "from-ud", "rerank:pooled")
    best = parser.parse(["Boote", "malt", "Anna"]).best
    assert parser.model.language == "und"
    assert best.categories[1] == r"(S\NP[obj])/NP[nsubj]"
    assert best.score == pytest.approx(-3.769, abs=0.02)


@pytest.mark.parametrize("narrow", [{"beam": 1.0, "beta": 0.0}, {"beam": 0.0, "beta": 1.0}])
def test_a_models_own_beam_and_beta_are_the_defaults_of_its_search(narrow):
    model = Model.load(FIXTURES / "format-3" / "adapted")
    own = model.manifest.taggers["supertagger"]
    assert (own.beam, own.beta) == (0.003, 0.05)
    model = Model(replace(model.manifest, taggers={"supertagger": replace(own, **narrow)}), model.parts)

    def count(**settings):
        return len(Parser(model, "baseline:lexcat+st", Settings(**settings)).parse(TEXT, 50).parses)

    assert count() == count(**narrow) < count(beam=0.0, beta=0.0)


def test_a_model_that_asks_for_8_bits_scores_nearly_as_in_16():
    fine = Model.load(FIXTURES / "format-3" / "adapted")
    taggers = {"supertagger": replace(fine.manifest.taggers["supertagger"], bits=8)}
    coarse = Model(replace(fine.manifest, taggers=taggers), fine.parts)
    exact, fast = (Parser(model, "baseline:lexcat+st").parse(TEXT).best for model in (fine, coarse))
    assert fast.dependencies == exact.dependencies
    assert 0 < abs(fast.score - exact.score) < 0.2


@pytest.mark.parametrize("name", ["format-1/nbest.jsonl", "format-2/nbest.jsonl", "format-2/packed.jsonl"])
def test_stored_lists_are_rescored(name):
    lists = stored(name)
    rescored = Parser.load(FIXTURES / "format-1" / "maxent", "rerank:all").rescore(lists)
    assert [{parse.derivation for parse in each.parses} for each in rescored] == [
        {parse.derivation for parse in each.parses} for each in lists
    ]
    assert any(parse.score != parse.baseline_score for each in rescored for parse in each.parses)
