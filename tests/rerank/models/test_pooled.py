import math

import pytest

from ccg.errors import ModelError
from rerank import Parser
from tests.reference import counted_model, sentence_of
from tests.trees import tree
from tests.ud import converted


def clause(first, last, functions):
    first_function, last_function = functions.split()
    return converted(f"{first}/NOUN/2/{first_function} malt/VERB/0/root {last}/NOUN/2/{last_function}").derivation


SEEN = [clause("Anna", "Boote", "nsubj obj"), clause("Häuser", "Piet", "obj nsubj")]


def gain(model, derivation):
    pooled, unpooled = (Parser(model, f"rerank:{name}").score([derivation])[0] for name in ("pooled", "all"))
    return pooled - unpooled


def test_scores_worked_out_from_the_counts():
    # Each noun has P(w | N) = 1/4. In either function, "malt" had two nouns, both distinct.
    seen, unseen = 2 / 12 * (1 / 2) + 10 / 12 * (1 / 4), 10 / 12 * (1 / 4)
    model = counted_model(SEEN)
    assert gain(model, clause("Boote", "Anna", "obj nsubj")) == pytest.approx(2 * math.log(seen / (1 / 4)))
    assert gain(model, clause("Boote", "Anna", "nsubj obj")) == pytest.approx(2 * math.log(unseen / (1 / 4)))


@pytest.mark.parametrize("mode", ["rerank", "direct"])
def test_a_pair_seen_in_one_order_decides_another(mode):
    model = counted_model(SEEN)
    for expected in clause("Boote", "Anna", "obj nsubj"), clause("Piet", "Häuser", "nsubj obj"):
        best = Parser(model, f"{mode}:pooled").parse(sentence_of(expected)).best
        assert best.derivation.children[1].category is expected.children[1].category


def test_the_subject_of_a_passive_counts_as_an_object():
    passive = converted("Zäune/NOUN/3/nsubj:pass werden/AUX/3/aux:pass malt/VERB/0/root").derivation
    model = counted_model([*SEEN, passive])
    assert gain(model, clause("Anna", "Zäune", "nsubj obj")) > gain(model, clause("Anna", "Piet", "nsubj obj"))


def test_a_tree_with_a_category_that_the_model_lacks_is_ruled_out():
    foreign = converted("malt/VERB/0/root Anna/NOUN/1/nsubj Piet/NOUN/1/iobj Boote/NOUN/1/obj").derivation
    assert Parser(counted_model(SEEN), "rerank:pooled").score([foreign]) == [-math.inf]


def test_a_treebank_without_functions_gives_no_such_model():
    model = counted_model([tree(r"{S[dcl]> it=NP=N rains=S[dcl]\NP[expl]=V}")])
    assert "rerank:pooled" not in model.systems
    with pytest.raises(ModelError, match="arguments carry their function"):
        Parser(model, "rerank:pooled")
