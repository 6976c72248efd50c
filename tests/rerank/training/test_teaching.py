"""Learning from marked sentences. They are invented and model-labelled."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from ccg.derivation import leaves
from ccg.sentence import TreebankSentence
from ccg_text.inputs.marked import marked_sentence
from ccg_treebanks.validation import validate
from rerank import InputError, Model, Parser, TrainingSettings, load_treebank, train
from rerank.cli import main
from rerank.training.corpus import Corpus
from rerank.training.marked import augmented, marked_lines, marks_met_unaided, parsed_under_marks, variants
from tests.conftest import SAMPLE
from tests.trees import tree

QUICK = TrainingSettings(quick=True, rare=1)


@pytest.fixture(scope="module")
def english():
    return Model.load()


def parsed(model, *texts):
    return zip(*parsed_under_marks(model, list(map(marked_sentence, texts)), with_encoder=False), strict=True)


def test_variants_keep_the_marked_structure_and_change_the_rest(english):
    lines, parses = parsed(
        english, "The shop mends {boot and shoe} heels for the army.", "She paid the very tall clerk."
    )
    varied = [sentence.derivation for sentence, origin in variants(english, lines, parses, seed=0) if origin == 0]
    assert len({tuple(leaves(derivation)) for derivation in varied}) > 25
    for derivation in varied:
        validate(derivation)
        categories = " ".join(leaf.category.text for leaf in leaves(derivation))
        assert "N/N conj N/N N " in categories
        assert leaves(derivation)[0].word[0].isupper()
    assert {len(leaves(derivation)) for derivation in varied} != {len(lines[0].tokens)}


def test_a_fold_sees_no_variant_of_a_line_that_it_holds_out(english):
    lines, parses = parsed(english, "Oil|verb the hinges.", "Why not paint|verb it?")
    corpus = Corpus.extending(english, parses, variants(english, lines, parses, seed=0))
    kept = corpus.select(corpus.apart_from(np.array([1])))
    assert len(kept.own()) == 1 < len(kept.synthetic()) < len(corpus.synthetic())
    assert not any("?" in words for words in kept.words)


def test_a_line_whose_marks_cannot_be_met_is_named_and_not_learnt(english, tmp_path, caplog):
    (path := tmp_path / "my.marked").write_text("Oil|verb the hinges.\n\nWe {saw the|PP} boat.\n")
    lines, _ = marked_lines([path])
    assert [line.source.line for line, _ in parsed_under_marks(english, lines, with_encoder=False)] == [1]
    assert "my.marked, line 3" in caplog.text
    with pytest.raises(InputError, match="no marked line has a parse"):
        parsed_under_marks(english, lines[1:], with_encoder=False)


def test_a_folder_may_hold_marked_sentences_beside_derivations(tmp_path):
    (tmp_path / "a.marked").write_text("Oil|verb it.\n")
    assert marked_lines([tmp_path, SAMPLE])[1] == [str(SAMPLE)]
    (tmp_path / "b.auto").write_text(SAMPLE.read_text())
    lines, treebanks = marked_lines([tmp_path])
    assert (len(lines), treebanks) == (1, [str(tmp_path)])


@pytest.mark.parametrize(
    ("text", "base", "message"),
    [
        ("Oil|verb it.", None, "they need --from"),
        ("# only a comment", "english", "holds no sentence"),
        ("Oil|verb it.\nWe {left.", "english", "line 2: the brace"),
    ],
)
def test_what_cannot_be_taught_is_refused_at_once(tmp_path, text, base, message):
    (path := tmp_path / "my.marked").write_text(text)
    with pytest.raises(InputError, match=message):
        train(path, tmp_path / "model", base=base)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_the_command_teaches_what_is_marked_and_reports_on_held_out_lines(english, tmp_path, capsys):
    # In this made-up jargon, "the" after "stock" starts a name, so no model knows it already.
    places, verbs = ["Kiosk", "Depot", "Market", "Garage", "Bakery"], ["opens", "closes", "moves", "expands"]
    texts = [f"{place} stock|noun the|noun {verb}|verb." for place, verb in product(places, verbs)]
    (path := tmp_path / "my.marked").write_text("\n".join(texts))
    assert main(["train", str(path), "--from", "english", "--keep-encoder", "-o", str(tmp_path / "model")]) == 0
    printed = capsys.readouterr().err
    report = re.search(r"of 12 marks on 4 held-out lines, the model met (\d+) .* and (\d+) after", printed)
    assert int(report[1]) < int(report[2]) == 12
    fresh = [marked_sentence("Harbour stock|noun the|noun fails|verb.")]
    before, after = (marks_met_unaided(Parser(model), fresh)[0] for model in (english, Model.load(tmp_path / "model")))
    assert (all(before), all(after)) == (False, True)


@pytest.mark.slow
def test_augmentation_reaches_the_taggers_and_the_counts():
    treebank = load_treebank(SAMPLE)
    corpus = Corpus.of(treebank, QUICK, augmented(treebank, seed=0))
    assert len(corpus.own()) == len(treebank)
    assert corpus.synthetic().token_count == pytest.approx(0.8 * corpus.own().token_count, rel=0.3)
    assert len(corpus.for_epoch(1)) - len(treebank) == pytest.approx(len(corpus.synthetic()) / 4, abs=1)
    plain, more = (train(treebank, settings=replace(QUICK, augment=flag)) for flag in (False, True))
    assert len(more.parts["supertagger"]["features"]) > len(plain.parts["supertagger"]["features"])
    tokens = [model.parts["lexicon"]["counts"][:, -1].sum() for model in (plain, more)]
    assert tokens == [corpus.own().token_count, corpus.usual().token_count]


def test_a_treebank_of_another_language_is_not_augmented(caplog):
    assert augmented([TreebankSentence("1", tree(r"{S> {NP> het=NP/N=D boek=N=N} valt=S\NP=V}"))], seed=0) == []
    assert "--augment adds nothing" in caplog.text
