"""All twelve surface models: proper distributions, and charts that find the best derivation."""

import math
from dataclasses import replace

import numpy as np
import pytest

from baseline.models.specs import SURFACE_MODELS, Field
from ccg.derivation import Node
from rerank import Parse, Parser
from tests.reference import (
    EXACT,
    PLAIN,
    all_derivations,
    counted_model,
    lexcat_scorer,
    random_treebank,
    sentence_of,
    short_sentences,
)
from tests.trees import tree


@pytest.fixture(scope="module", params=range(3))
def world(request):
    treebank = random_treebank(request.param)
    model = counted_model(treebank, replace(PLAIN, functor_heads=request.param == 2))
    return model, [(sentence, all_derivations(treebank, sentence)) for sentence in short_sentences(treebank, 3)]


@pytest.mark.parametrize("name", SURFACE_MODELS)
def test_the_charts_best_is_the_best_of_all_derivations(world, name):
    model, cases = world
    for sentence, derivations in cases:
        parser = Parser(model, f"baseline:{name}", EXACT)
        best = parser.parse(sentence).best
        assert best.score == pytest.approx(max(parser.score(derivations)), abs=1e-4)
        assert parser.score([best.derivation]) == pytest.approx([best.score], abs=1e-4)


@pytest.mark.parametrize("name", SURFACE_MODELS)
def test_reranking_gives_a_derivation_the_models_own_score(world, name):
    model, cases = world
    parser = Parser(model, f"rerank:{name}", EXACT)
    parses = parser.parse(cases[0][0], 20).parses
    pairs = zip(parses, parser.score([parse.derivation for parse in parses]), strict=True)
    possible = [(parse.score, score) for parse, score in pairs if score > -math.inf]
    assert possible
    assert [found for found, _ in possible] == pytest.approx([score for _, score in possible], abs=1e-4)


def test_what_was_floored_in_one_batch_is_ruled_out_in_the_next():
    treebank = random_treebank(0)
    model = counted_model(treebank, PLAIN)
    seen = treebank[0]
    unseen = Node(seen.category, (seen,), 0)
    parser = Parser(model, "baseline:lexcat")
    listed = parser.parse(sentence_of(seen))
    rescored = parser.rescore(replace(listed, model="", parses=(Parse(unseen, (), 0.0, 0.0, 1),)), "hwdep")
    assert rescored.best.score > -math.inf
    assert parser.using("rerank:hwdep").score([unseen]) == [-math.inf]


@pytest.mark.parametrize("name", SURFACE_MODELS)
def test_each_distribution_sums_to_one(world, name):
    model = world[0]
    surface, spec = model.surface(name), SURFACE_MODELS[name]
    events = np.full((len(surface.counts), len(Field)), -1, np.int32)
    events[:, spec.fields] = surface.counts[:, :-1]
    for factor in spec.factors:
        seen = events[np.isin(events[:, Field.exp], factor.expansions)]
        outcomes = (
            np.arange(len(model.vocabulary())) if factor.outcome == Field.wS else np.unique(seen[:, factor.outcome])
        )
        varied = np.repeat(seen, len(outcomes), axis=0)
        varied[:, factor.outcome] = np.tile(outcomes, len(seen))
        probabilities = np.exp(surface.log_probabilities(varied, (factor.outcome,)))
        if factor.outcome == Field.wS:
            probabilities *= model.lexicon().probabilities(varied[:, Field.wS], varied[:, Field.cS])
        assert probabilities.reshape(len(seen), -1).sum(axis=1) == pytest.approx(1), factor.outcome.name


@pytest.mark.parametrize("smoothing", [False, True])
def test_the_lexicon_sums_to_one_for_each_category(smoothing):
    model = counted_model(random_treebank(0, 400), replace(PLAIN, lexical_smoothing=smoothing, models=()))
    lexicon, words = model.lexicon(), np.arange(len(model.vocabulary()))
    rows = [lexicon.probabilities(words, np.full(len(words), c)) for c in np.flatnonzero(lexicon.category_counts)]
    assert [row.sum() for row in rows] == pytest.approx([1] * len(rows))
    # In this treebank a category has two words, until smoothing lends it the others of their tags.
    assert (max(np.count_nonzero(row) for row in rows) > 2) == smoothing


def test_lexcat_scores_given_derivations_as_the_reference_does():
    treebank = random_treebank(7)
    scores = Parser(counted_model(treebank), "rerank:lexcat").score(treebank)
    assert scores == pytest.approx(list(map(lexcat_scorer(treebank), treebank)))


def test_pcfg_and_grandparent_worked_out_from_the_counts():
    bare = tree(r"{S> {NP a=N=X} b=S\NP=V}")
    other = tree(r"{S> a=NP=X {S\NP b=(S\NP)/NP=V a=NP=X}}")
    model = counted_model([bare, other])
    # NP is unary once in three times, but under S once in two; S\NP is a leaf once in two.
    assert Parser(model, "rerank:pcfg").score([bare]) == pytest.approx([math.log(1 / 3 * 1 / 2)])
    assert Parser(model, "rerank:grandparent").score([bare]) == pytest.approx([math.log(1 / 2 * 1 / 2)])


def test_unary_cycles_and_loops_in_a_treebank_do_not_trap_the_chart():
    trees = [tree(r"{S> {NP {NP a=N=X}} b=S\NP=V}"), tree(r"{S> {NP {N {NP a=N=X}}} b=S\NP=V}")]
    result = Parser(counted_model(trees), "baseline:lexcat", replace(EXACT, distinct=False)).parse(
        sentence_of(trees[0]), 50
    )
    assert [parse.categories for parse in result.parses] == [("N", r"S\NP")]
