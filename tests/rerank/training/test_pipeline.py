from dataclasses import replace

import numpy as np
import pytest

from ccg.derivation import NO_TAG, map_leaves
from rerank import InputError, Parser, Settings, TrainingSettings, TreebankSentence, load_treebank, train
from rerank.training.reranker.examples import Examples, graded_lists
from rerank.training.reranker.fitting import _Problem
from rerank.training.reranker.jackknife import LEARNED, folds_of
from tests.conftest import SAMPLE
from tests.corpora import corpus
from tests.trees import tree

QUICK = TrainingSettings(quick=True, rare=1)


def test_the_same_seed_gives_the_same_model_with_any_number_of_workers():
    one, two = (train(SAMPLE, settings=TrainingSettings(seed=3), jobs=jobs) for jobs in (1, 2))
    assert one.fingerprint == two.fingerprint != train(SAMPLE, settings=TrainingSettings(seed=4)).fingerprint
    assert one.default_system == "rerank:learned+st"


def test_weights_are_the_papers_unless_dev_tunes_them():
    assert train(SAMPLE, settings=QUICK).manifest.weights == {}
    tuned = train(SAMPLE, dev=SAMPLE, settings=QUICK).manifest
    assert {"rerank:local", "rerank:leftargs", "rerank:all", "rerank:all+st"} <= tuned.weights.keys()
    assert tuned.default_system in tuned.weights


def test_a_treebank_without_tags_trains():
    untagged = [
        replace(each, derivation=map_leaves(each.derivation, lambda leaf: leaf._replace(pos=NO_TAG)))
        for each in load_treebank(SAMPLE)
    ]
    parser = Parser(train(untagged, settings=TrainingSettings(rare=1)), "rerank:all")
    result = parser.parse("Sam washed the boat.")
    assert set(result.pos) == {NO_TAG}
    assert result.best.categories[1] == r"(S[dcl]\NP)/NP"


@pytest.mark.parametrize("text", ["hello=S=UH", r"{S> we=NP=PRP left=S\NP=VBD}"])
def test_one_sentence_is_enough(text):
    parser = Parser(train([TreebankSentence("1", tree(text))], dev=[TreebankSentence("1", tree("other=Q=X"))]))
    assert parser.parse("we left").parses


def test_an_empty_treebank_is_refused():
    with pytest.raises(InputError, match="no sentences"):
        train([])


def test_no_address_or_phone_number_is_stored():
    secrets = ["kim@example.org", "http://example.org/kim", "555-0100-123"]
    sentences = [TreebankSentence("1", tree(rf"{{S> {secret}=NP=NN left=S\NP=VBD}}")) for secret in secrets * 4]
    stored = b"".join(
        array.tobytes() for part in train(sentences, settings=QUICK).parts.values() for array in part.values()
    )
    assert b"left" in stored
    assert b"example" not in stored
    assert b"0100" not in stored


def test_users_patterns_and_the_treebanks_indices_reach_the_parser():
    plain = tree(r"{NP> het=NP/N=D boek=N=N}")
    clause = TreebankSentence("1", tree(r"{S> {NP> het=NP/N=D boek=N=N} valt=S\NP=V}"))
    indexed = map_leaves(
        clause.derivation, lambda leaf: leaf._replace(predarg="NP_1/N_1") if leaf.word == "het" else leaf
    )
    for treebank, patterns, subject in (
        (clause, "", 0),
        (clause, "NP_1/N_1", 1),
        (replace(clause, derivation=indexed), "", 1),
    ):
        model = train([treebank] * 2, settings=replace(QUICK, patterns=patterns))
        assert (2, r"S\NP", 1, subject) in [each[:4] for each in Parser(model).parse("het boek valt").dependencies]
        assert model.covers(plain)


@pytest.mark.parametrize(("sentences", "folds"), [(8, 4), (1000, 3)])
def test_each_sentence_is_held_out_once(sentences, folds):
    parts = list(folds_of(sentences, folds))
    assert sorted(np.concatenate(parts)) == list(range(sentences))
    assert len(parts) == folds
    assert all(map(len, parts))


def test_the_rerankers_gradient_and_its_scores(sample_model):
    parser = Parser.load(sample_model, "rerank:learned+st")
    learned = parser.model.learned("supertagger")
    [graded] = graded_lists(parser.model, load_treebank(SAMPLE), LEARNED)
    examples = Examples.of(graded, list(learned.dense), learned.templates)
    kept = np.unique(examples.features)
    problem, rng = _Problem(examples, kept), np.random.default_rng(0)
    weights, direction = rng.normal(0, 0.1, (2, len(learned.dense) + len(kept)))
    (ahead, _), (behind, _), (_, gradient) = (
        problem.objective(weights + step * direction, 0 * weights, 2.0) for step in (0.01, -0.01, 0)
    )
    assert (ahead - behind) / 0.02 == pytest.approx(gradient @ direction, rel=0.01)
    # Training leaves out what all candidates share, so its scores differ from parsing's by a constant in each list.
    stored = np.r_[np.array(list(learned.dense.values())) * 10, learned.sparse[kept]]
    difference = problem.scores(stored) - graded.lists.scores("learned", 1.0, Settings())
    assert difference == pytest.approx(np.repeat(difference[problem.starts], examples.sizes), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["pmb/nl", "pmb/de", "pmb/en-silver", "ccgweb/deu", "ccgweb/eng", "ccgweb/ita", "ccgweb/nld"]
)
def test_prolog_treebanks_train_and_parse(name):
    from rerank.evaluation import evaluate

    sentences = load_treebank(corpus(f"{name}.parse.tags"))
    seen = sentences[:50]
    report = evaluate(seen, Parser(train(sentences, settings=QUICK)).parse_many(each.sentence() for each in seen))
    assert report["dependencies"]["all"]["labelled"]["f"] > 75
