"""The argument of Hockenmaier (2003), section 4, on model-labelled Dutch derivations."""

from dataclasses import replace
from itertools import combinations

import pytest

from ccg.derivation import Leaf, leaves, postorder
from ccg.rules import Kind, Rule, identify, rule_symbol
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank import Parser
from tests.reference import PLAIN, counted_model
from tests.trees import tree

# A verb-first verb takes its subject, its indirect object and its direct object. One of them is fronted.
GIVES = "((S[dcl]/NP)/NP)/NP"


def subject_first(giver, verb, taker, gift):
    return tree(
        rf"{{S[dcl]> {{S/(S/NP) {giver}=NP=N}} {{S[dcl]/NP {verb}={GIVES}=V"
        rf" {{S\((S/NP)/NP) {{(S/NP)\((S/NP)/NP) {taker}=NP=N}} {{S\(S/NP) {gift}=NP=N}}}}}}}}"
    )


def indirect_object_first(giver, verb, taker, gift):
    return tree(
        rf"{{S[dcl]> {{S/(S/NP) {taker}=NP=N}} {{S[dcl]/NP {{(S[dcl]/NP)/NP {verb}={GIVES}=V {giver}=NP=N}}"
        rf" {{S\(S/NP) {gift}=NP=N}}}}}}"
    )


def direct_object_first(giver, verb, taker, gift):
    return tree(
        rf"{{S[dcl]> {{S/(S/NP) {gift}=NP=N}} {{S[dcl]/NP {{(S[dcl]/NP)/NP {verb}={GIVES}=V {giver}=NP=N}}"
        rf" {taker}=NP=N}}}}"
    )


ORDERS = subject_first, indirect_object_first, direct_object_first


def by_word(derivation):
    words = [leaf.word for leaf in leaves(derivation)]
    [found] = dependencies_of([derivation], Coindexation())
    return {(words[each.functor], each.slot, words[each.argument]) for each in found}


def head_word(part):
    return part.word if isinstance(part, Leaf) else head_word(part.children[part.head])


def surface_dependencies(derivation):
    nodes = [part for part in postorder(derivation) if len(getattr(part, "children", ())) == 2]
    return frozenset((Rule.at(node), head_word(node), head_word(node.children[1 - node.head])) for node in nodes)


def test_three_word_orders_share_their_dependencies_but_not_their_surface_ones():
    derivations = [order("Anna", "geeft", "Piet", "melk") for order in ORDERS]
    assert [" ".join(leaf.word for leaf in leaves(each)) for each in derivations] == [
        "Anna geeft Piet melk",
        "Piet geeft Anna melk",
        "melk geeft Anna Piet",
    ]
    for derivation in derivations:
        assert by_word(derivation) == {("geeft", 3, "Anna"), ("geeft", 2, "Piet"), ("geeft", 1, "melk")}
    assert len({surface_dependencies(each) for each in derivations}) == 3


def test_a_verb_cluster_gives_crossing_dependencies():
    perceives = r"((S[dcl]\NP)\NP)/(S[b]\NP)"
    derivation = tree(
        r"{S[dcl]> ik=NP {S[dcl]\NP> Anna=NP {(S[dcl]\NP)\NP> Piet=NP {((S[dcl]\NP)\NP)\NP> soep=NP"
        rf" {{(((S[dcl]\NP)\NP)\NP)\NP zag={perceives}"
        r" {((S[b]\NP)\NP)\NP helpen=((S[b]\NP)\NP)/(S[b]\NP) koken=(S[b]\NP)\NP}}}}}}"
    )
    rules = [Rule.at(part) for part in postorder(derivation) if not isinstance(part, Leaf)]
    assert [rule_symbol(rule) for rule in rules if identify(*rule[:3]).kind is Kind.COMPOSITION] == [">Bx", ">B2x"]
    assert by_word(derivation) == {
        *[("zag", 1, "ik"), ("zag", 2, "Anna"), ("zag", 3, "helpen")],
        *[("helpen", 1, "Anna"), ("helpen", 2, "Piet"), ("helpen", 3, "koken")],
        *[("koken", 1, "Piet"), ("koken", 2, "soep")],
    }
    [found] = dependencies_of([derivation], Coindexation())
    subjects = sorted((each.argument, each.functor) for each in found if each.slot == 1)
    assert all(a < b < c < d for (a, c), (b, d) in combinations(subjects, 2))


@pytest.mark.parametrize("other_order", [subject_first, indirect_object_first])
def test_all_carries_a_preference_over_to_another_order_and_hwdep_does_not(other_order):
    # "schenkt" and its objects occur in one order only. Another verb supplies the rules of the other orders.
    treebank = [
        direct_object_first("Anna", "schenkt", "Piet", "melk"),
        direct_object_first("Anna", "leent", "Piet", "geld"),
    ] * 5
    treebank += [order("Anna", "geeft", "Piet", "iets") for order in ORDERS]
    model = counted_model(treebank, replace(PLAIN, models=("hwdep",)))
    pair = [other_order("Anna", "schenkt", "Piet", gift) for gift in ("melk", "geld")]
    milk, money = Parser(model, "rerank:all").score(pair)
    assert milk > money + 0.5
    milk, money = Parser(model, "rerank:hwdep").score(pair)
    assert milk == pytest.approx(money)
    assert milk > -100
    seen_order = [direct_object_first("Anna", "schenkt", "Piet", gift) for gift in ("melk", "geld")]
    milk, money = Parser(model, "rerank:hwdep").score(seen_order)
    assert milk > money + 0.5
