from ccg_treebanks.penn.source.check import stated_pairs
from ccg_treebanks.penn.source.penn import read_penn
from tests.penn import converted


def pairs(penn):
    (tree,) = read_penn(penn.splitlines())
    words, stack = {}, [tree]
    while stack:
        bracket = stack.pop()
        words[bracket.position] = bracket.word
        stack += bracket.children
    return {
        (pair.construction.value, words[pair.verb], *(words[head] for head in sorted(pair.heads)))
        for pair in stated_pairs(tree)
    }


def test_each_conjunct_is_an_argument_and_a_temporal_phrase_is_none():
    assert pairs(
        """(S (NP-SBJ (NP (NNP Kim)) (CC and) (NP (NNP Lee))) (VP (MD will) (VP (VB mend)
        (NP (NP (NN fishing) (NNS nets)) (PP (IN from) (NP (NNP Oslo)))) (NP-TMP (NN today)))))"""
    ) == {
        ("subject", "will", "Kim"),
        ("subject", "will", "Lee"),
        ("subject across an auxiliary", "mend", "Kim"),
        ("subject across an auxiliary", "mend", "Lee"),
        ("object", "mend", "nets"),
    }


def test_chains_of_traces_lead_to_the_noun():
    assert pairs(
        """(NP (NP (NNS crews)) (SBAR (WHNP-1 (WP who)) (S (NP-SBJ-2 (-NONE- *T*-1)) (VP (VBP hope)
        (S (NP-SBJ-3 (-NONE- *PRO*-2)) (VP (TO to) (VP (VB seem) (S (NP-SBJ (-NONE- *-3))
        (VP (TO to) (VP (VB win)))))))))))"""
    ) == {("subject extraction", "hope", "crews"), ("control", "seem", "crews"), ("raising", "win", "crews")}


def test_a_raised_right_node_belongs_to_both_verbs():
    assert pairs(
        """(S (NP-SBJ (PRP We)) (VP (VP (VBP make) (NP (-NONE- *RNR*-1))) (CC and)
        (VP (VBP sell) (NP (-NONE- *RNR*-1))) (NP-1 (NNS nets))))"""
    ) == {
        ("subject", "make", "We"),
        ("subject of a later conjunct", "sell", "We"),
        ("right node raising", "make", "nets"),
        ("right node raising", "sell", "nets"),
    }


def test_a_dummy_subject_is_no_argument():
    assert pairs("(S (NP-SBJ (EX There)) (VP (VBZ is) (NP-PRD (NN fog))))") == {("object", "is", "fog")}


def test_a_pair_that_the_derivation_lacks_is_reported_as_missing():
    _, report = converted(
        "(S (S-ADV (NP-SBJ (-NONE- *PRO*-1)) (VP (VBG Humming))) (, ,) (NP-SBJ-1 (NNP Kim)) (VP (VBD left)))"
    )
    check = report.as_json()["source_check"]
    assert check["constructions"]["control into an adjunct"] == {"pairs": 1, "found": 0, "recall": 0.0}
    assert check["local"] == {"pairs": 1, "found": 1, "recall": 100.0}
