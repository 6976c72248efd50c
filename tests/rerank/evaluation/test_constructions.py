import pytest

from ccg.derivation import leaves
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.evaluation.constructions import by_construction
from tests.trees import tree

VP, TV = r"S[dcl]\NP", r"(S[dcl]\NP)/NP"
KIM_SELLS = rf"{{S[dcl]/NP> {{S/(S\NP) Kim=NP}} sells={TV}}}"
TO_SING = r"{S[to]\NP to=(S[to]\NP)/(S[b]\NP) sing=S[b]\NP}"
CLUSTER = r"(S\NP)\(((S\NP)/NP)/NP)"


def cluster(first, second):
    return rf"{{{CLUSTER} {{((S\NP)/NP)\(((S\NP)/NP)/NP) {first}=NP}} {{(S\NP)\((S\NP)/NP) {second}=NP}}}}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            f"{{S[dcl]> Kim=NP {{{VP} sang={VP} {{{VP}[conj]> and=conj {{{VP} sold={TV} boats=NP}}}}}}}}",
            {"vp_coordination": {"sang Kim", "sold Kim"}},
        ),
        (
            f"{{S[dcl]> Kim=NP {{{VP} {{{TV} buys={TV} {{{TV}[conj]> and=conj sells={TV}}}}} boats=NP}}}}",
            {"right_node_raising": {"buys boats", "sells boats"}},
        ),
        (
            f"{{{VP} gave=({TV})/NP {{{CLUSTER} {cluster('Lee', 'tea')} "
            f"{{{CLUSTER}[conj]> and=conj {cluster('Sam', 'cake')}}}}}}}",
            {"argument_cluster": {"gave Lee", "gave tea", "gave Sam", "gave cake"}},
        ),
        (rf"{{NP boats=NP {{NP\NP that=(NP\NP)/({VP}) sank={VP}}}}}", {"subject_relative": {"sank boats"}}),
        (rf"{{NP boats=NP {{NP\NP that=(NP\NP)/(S[dcl]/NP) {KIM_SELLS}}}}}", {"object_relative": {"sells boats"}}),
        (rf"{{NP boats=NP {{NP\NP {KIM_SELLS}}}}}", {"reduced_relative": {"sells boats"}}),
        (r"{NP boats=NP {NP\NP sold=S[pss]\NP}}", {"reduced_relative": {"sold boats"}}),
        (rf"{{S[dcl]> Kim=NP {{{VP} wants=({VP})/(S[to]\NP) {TO_SING}}}}}", {"control": {"sing Kim"}}),
        (rf"{{S[dcl]> Kim=NP {{{VP} will=({VP})/(S[b]\NP) sing=S[b]\NP}}}}", {}),
        (r"{N> {N/N red=N/N {N/N[conj]> and=conj blue=N/N}} boats=N}", {}),
    ],
)
def test_each_construction_claims_the_dependencies_that_it_creates(text, expected):
    derivation = tree(text)
    words = [leaf.word for leaf in leaves(derivation)]
    found = by_construction(derivation, *dependencies_of([derivation], Coindexation()))
    assert {name: {f"{words[d.functor]} {words[d.argument]}" for d in each} for name, each in found.items()} == expected
