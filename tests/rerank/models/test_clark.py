import math
from dataclasses import replace

import pytest

from rerank import Model, Parser, Sentence, Settings
from rerank.models.clark import UNSEEN_RELATION
from rerank.models.store import TaggerSettings
from tests.reference import counted_model
from tests.trees import tree

TV = r"(S[dcl]\NP)/NP"


def clause(subject, verb, object_):
    return tree(rf"{{S[dcl]> {subject}=NP=N {{S[dcl]\NP {verb}={TV}=V {object_}=NP=N}}}}")


def backed_off(*levels):
    """Related and co-occurring counts, from the poorest level to the richest."""
    estimate = UNSEEN_RELATION
    for related, together in levels:
        weight = together / (together + 1)
        estimate = weight * related / together + (1 - weight) * estimate
    return estimate


@pytest.mark.parametrize("mode", ["direct", "rerank"])
@pytest.mark.parametrize("distance", [False, True])
def test_the_score_worked_out_from_the_counts(mode, distance):
    counted = counted_model([clause("kim", "saw", "lee"), clause("lee", "saw", "sam"), clause("kim", "met", "sam")])
    manifest = replace(counted.manifest, taggers={"supertagger": TaggerSettings("maxent")})
    model = Model(manifest, {**counted.parts, "supertagger": {}})
    scores = [{"NP": math.log(0.5)}, {TV: math.log(0.8)}, {"NP": 0.0}]
    sentence = Sentence(["kim", "saw", "lee"], ["N", "V", "N"], category_scores=scores)
    if distance:
        # Each side of the verb has one slot, so whatever co-occurs there is related.
        subject = backed_off((3, 3), (3, 3), (2 + 2, 2 + 2), (1, 1))
        object_ = backed_off((3, 3), (3, 3), (2 + 1, 2 + 1), (1, 1))
    else:
        subject = backed_off((3, 6), (3, 6), (2 + 2, 4 + 2), (1, 1))
        object_ = backed_off((3, 6), (3, 6), (2 + 1, 4 + 2), (1, 2))
    best = Parser(model, f"{mode}:clark+st", Settings(distance=distance)).parse(sentence).best
    assert best.score == pytest.approx(math.log(0.5 * 0.8 * subject * object_) / 2, abs=1e-6)


def test_direct_search_prefers_a_declarative_sentence(sample_model):
    parser = Parser.load(sample_model, "direct:clark")
    result = parser.parse("The sailor painted the boat in the harbour.", 5)
    assert parser.system == "direct:clark+st"
    assert {parse.derivation.category.text for parse in result.parses} == {"S[dcl]"}
    assert parser.score([result.best.derivation]) == pytest.approx([result.best.score], abs=1e-5)
