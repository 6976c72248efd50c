import pytest

from ccg.category import parse_category
from ccg.derivation import Node, postorder
from ccg.rules import Rule
from ccg_treebanks.penn.converter import convert_tree
from ccg_treebanks.penn.source.penn import read_penn
from ccg_treebanks.validation import Reason, UnconvertibleError, is_licensed
from tests.penn import converted


def rule(text):
    children, parent = text.split(" => ")
    return Rule(parse_category(parent), *map(parse_category, children.split()))


@pytest.mark.parametrize(
    "text", ["N => NP", r"S[pss]\NP => NP\NP", "NP => S/(S/NP)", "NP , => S/S", r"conj NP => S[adj]\NP[conj]"]
)
def test_listed_rules_are_licensed(text):
    assert is_licensed(rule(text))


@pytest.mark.parametrize(
    "text",
    [
        "NP NP => NP",
        "S[dcl] S[dcl] => S[dcl]",
        "S[dcl] => NP",
        r"NP => NP\NP",
        ", NP => S[dcl]",
        r"(S[dcl]\NP)/(S[b]\NP) S[ng]\NP => S[dcl]\NP",
    ],
)
def test_there_is_no_catch_all(text):
    assert not is_licensed(rule(text))


def test_composition_and_raising_appear_only_on_the_path_of_a_gap_and_verbs_stay_heads():
    sentence, _ = converted(
        """(NP (NP (DT the) (NN net)) (SBAR (WHNP-1 (-NONE- 0))
        (S (NP-SBJ (PRP we)) (VP (MD will) (VP (VB mend) (NP (-NONE- *T*-1)))))))"""
    )
    nodes = [node for node in postorder(sentence.derivation) if isinstance(node, Node)]
    assert [(str(Rule.at(node)), node.head) for node in nodes] == [
        ("NP[nb]/N N => NP", 1),
        (r"NP => S/(S\NP)", 0),
        (r"(S[dcl]\NP)/(S[b]\NP) (S[b]\NP)/NP => (S[dcl]\NP)/NP", 0),
        (r"S/(S\NP) (S[dcl]\NP)/NP => S[dcl]/NP", 1),
        (r"S[dcl]/NP => NP\NP", 0),
        (r"NP NP\NP => NP", 0),
    ]


RELATIVE = "(NP (NP (NNS nets)) (SBAR (WHNP-1 (WDT that)) {}))"
GAP = "(NP (-NONE- *T*-1))"
FAILURES = {
    Reason.GAPPING: """(S (S (NP-SBJ=1 (NNP Kim)) (VP (VBD had) (NP=2 (NN tea)))) (CC and)
        (S (NP-SBJ=1 (NNP Lee)) (PP=2 (IN to) (NP (NN cake)))))""",
    Reason.UNBOUND_TRACE: f"(S (NP-SBJ (NNP Kim)) (VP (VBD sold) {GAP}))",
    Reason.ISLAND: RELATIVE.format(f"(S (NP-SBJ (NP (NNS makers)) (PP (IN of) {GAP})) (VP (VBD left)))"),
    Reason.UNEVEN_GAPS: RELATIVE.format(f"(S (NP-SBJ (PRP I)) (VP (VP (VBD sold) {GAP}) (CC and) (VP (VBD left))))"),
    Reason.SEVERAL_GAPS: RELATIVE.format(f"(S (NP-SBJ (PRP I)) (VP (VBD sold) {GAP} (PP-CLR (IN to) {GAP})))"),
    Reason.NO_RULE: "(NP (DT a) (S (NP-SBJ (PRP we)) (VP (VBD won))) (NN party))",
    Reason.LARGE_CATEGORY: "(ADVP " * 8 + "(RB very)" + " (RB very))" * 8,
    Reason.MALFORMED: "(NP two words)",
    Reason.TOO_DEEP: "(NP " * 5000 + "(NN net)" + ")" * 5000,
}


@pytest.mark.parametrize("reason", FAILURES)
def test_each_reason_for_failure(reason):
    with pytest.raises(UnconvertibleError) as caught:
        convert_tree(next(read_penn(FAILURES[reason].splitlines())))
    assert caught.value.reason is reason
