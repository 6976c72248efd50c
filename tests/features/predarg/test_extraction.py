import pytest

from ccg.category import parse_category
from ccg.derivation import leaves, map_leaves
from ccg.errors import InputError
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from tests.trees import tree

MARKS = {"local": "", "bounded": ":B", "unbounded": ":U"}
SHORT = {
    "ADV": r"(S\NP)\(S\NP)",
    "TV": r"(S[dcl]\NP)/NP",
    "VP": r"S[dcl]\NP",
    "TO": r"(S[to]\NP)/(S[b]\NP)",
    "CLUSTER": r"(S\NP)\(((S\NP)/NP)/NP)",
    "FIRST": r"((S\NP)/NP)\(((S\NP)/NP)/NP)",
    "SECOND": r"(S\NP)\((S\NP)/NP)",
}
KIM_SELLS = r"{S[dcl]/NP> {S/(S\NP) Kim=NP} sells=TV}"
TO_SING = r"{S[to]\NP to=TO sing=S[b]\NP}"

CASES = [
    (r"{S[dcl]> Kim=NP {VP sang=VP {ADV in=(ADV)/NP Oslo=NP}}}", "sang.1=Kim in.2=sang in.3=Oslo"),
    (
        r"{S[dcl]> Kim=NP {VP {(VP)/(S[b]\NP) did=(VP)/(S[b]\NP) n't=ADV} sing=S[b]\NP}}",
        "did.1=Kim did.2=sing n't.2=did sing.1=Kim:B",
    ),
    (
        r"{S[dcl]> Kim=NP {VP may=(VP)/(S[b]\NP) {S[b]\NP be=(S[b]\NP)/(S[pss]\NP) hired=S[pss]\NP}}}",
        "may.1=Kim may.2=be be.2=hired hired.1=Kim:B",
    ),
    (r"{S[dcl]> Kim=NP {VP wants=(VP)/(S[to]\NP) " + TO_SING + "}}", "wants.1=Kim wants.2=to to.2=sing sing.1=Kim:B"),
    (
        r"{S[dcl]> Kim=NP {VP {(VP)/(S[to]\NP) urged=((VP)/(S[to]\NP))/NP Lee=NP} " + TO_SING + "}}",
        "urged.1=Kim urged.2=to urged.3=Lee to.2=sing sing.1=Lee:B",
    ),
    (
        r"{S[dcl]> Kim=NP {VP is=(VP)/(S[adj]\NP) {S[adj]\NP easy=(S[adj]\NP)/((S[to]\NP)/NP)"
        r" {(S[to]\NP)/NP to=TO please=(S[b]\NP)/NP}}}}",
        "is.1=Kim is.2=easy easy.1=Kim:B easy.2=to to.2=please please.2=Kim:U",
    ),
    (r"{NP> {NP[nb]/N> Kim=NP 's=(NP[nb]/N)\NP} boat=N}", "'s.1=boat 's.2=Kim"),
    (r"{NP {NP boats=N} {NP\NP that=(NP\NP)/(VP) sank=VP}}", "that.1=boats that.2=sank sank.1=boats:B"),
    (
        r"{NP {NP boats=N} {NP\NP that=(NP\NP)/(S[dcl]/NP) " + KIM_SELLS + "}}",
        "that.1=boats that.2=sells sells.1=Kim sells.2=boats:U",
    ),
    (r"{NP {NP boats=N} {NP\NP " + KIM_SELLS + "}}", "sells.1=Kim sells.2=boats:U"),
    (r"{NP {NP boats=N} {NP\NP {S[pss]\NP sold=S[pss]\NP today=ADV}}}", "sold.1=boats:B today.2=sold"),
    (
        r"{S[dcl]> Lee=NP {VP likes=TV {NP what=NP/(S[dcl]/NP) " + KIM_SELLS + "}}}",
        "likes.1=Lee likes.2=what what.1=sells sells.1=Kim sells.2=what:U",
    ),
    (r"{S[dcl]> Kim=NP {VP left=VP {ADV smiling=S[ng]\NP}}}", "left.1=Kim smiling.1=Kim:B"),
    (r"{S[dcl]> {NP Kim=NP {NP[conj]> and=conj Lee=NP}} sang=VP}", "sang.1=Kim sang.1=Lee"),
    (r"{S[dcl]> Kim=NP {VP sang=VP {VP[conj]> and=conj danced=VP}}}", "sang.1=Kim danced.1=Kim:U"),
    (
        r"{S[dcl]> Kim=NP {VP {TV buys=TV {TV[conj]> and=conj sells=TV}} {NP boats=N}}}",
        "buys.1=Kim sells.1=Kim:U buys.2=boats:U sells.2=boats",
    ),
    (r"{N> {N/N red=N/N {N/N[conj]> and=conj blue=N/N}} boats=N}", "red.1=boats:U blue.1=boats"),
    (
        r"{S[dcl]> Kim=NP {VP gave=(TV)/NP {CLUSTER {CLUSTER {FIRST Lee=NP} {SECOND tea=NP}}"
        r" {CLUSTER[conj]> and=conj {CLUSTER {FIRST Sam=NP} {SECOND cake=NP}}}}}}",
        "gave.1=Kim gave.3=Lee gave.3=Sam gave.2=tea gave.2=cake",
    ),
]
MORE_CASES = [
    (r"{N> {N/N> very=(N/N)/(N/N) old=N/N} boat=N}", "very.2=old old.1=boat"),
    (
        r"{S[dcl]> Kim=NP {VP {(VP)/(S[to]\NP) promised=((VP)/(S[to]\NP))/NP Lee=NP} " + TO_SING + "}}",
        "promised.1=Kim promised.2=to promised.3=Lee to.2=sing sing.1=Kim:B",
    ),
    (r"{S[dcl]> {S/(S/NP) tea=NP} " + KIM_SELLS + "}", "sells.1=Kim sells.2=tea"),
    (
        r"{S[dcl] {S[dcl]/NP {S[dcl]/NP> {S/(S\NP) Lee=NP} buys=TV} {S[dcl]/NP[conj]> and=conj "
        + KIM_SELLS
        + "}} tea=NP}",
        "buys.1=Lee sells.1=Kim buys.2=tea:U sells.2=tea",
    ),
    (
        r"{NP rooms=NP {NP\NP {(NP\NP)/S[dcl]> in=(NP\NP)/NP which=((NP\NP)/S[dcl])\((NP\NP)/NP)}"
        r" {S[dcl]> Kim=NP sang=VP}}}",
        "which.1=rooms which.2=sang which.3=in in.2=rooms:B sang.1=Kim",
    ),
    (
        r"{S[dcl]> Kim=NP {VP sang=VP {ADV> very=(ADV)/(ADV) loudly=ADV}}}",
        "sang.1=Kim very.3=loudly loudly.2=sang",
    ),
    (
        r"{S[dcl]> {S/S {S[dcl]/S[dcl]> {S/(S\NP) Lee=NP} said=(VP)/S[dcl]} ,=,} {S[dcl]> Kim=NP sang=VP}}",
        "said.1=Lee said.2=sang sang.1=Kim",
    ),
    (
        r"{(S[b]\NP)/NP file=(S[b]\NP)/NP {(ADV)/NP without=(ADV)/(S[ng]\NP) reading=(S[ng]\NP)/NP}}",
        "without.2=file without.3=reading",
    ),
    (r"{FRAG {S[dcl]> Kim=NP sang=VP} {N> old=N/N boat=N}}", "sang.1=Kim old.1=boat"),
    (r"{NP the=NP/N boat=N}", "the.1=boat"),
]


def expand(text):
    for name, category in SHORT.items():
        text = text.replace(name, category)
    return tree(text)


def spelled(derivation, coindexation=None):
    words = [leaf.word for leaf in leaves(derivation)]
    [found] = dependencies_of([derivation], coindexation or Coindexation())
    return sorted(f"{words[d.functor]}.{d.slot}={words[d.argument]}{MARKS[d.range]}" for d in found)


@pytest.mark.parametrize(("derivation", "expected"), CASES + MORE_CASES, ids=[case[1] for case in CASES + MORE_CASES])
def test_worked_case(derivation, expected):
    plain = expand(derivation)
    assert spelled(plain) == sorted(expected.split())
    coindexation = Coindexation()
    indexed = map_leaves(plain, lambda leaf: leaf._replace(predarg=coindexation.predarg(leaf.category, leaf.word)))
    assert spelled(indexed) == sorted(expected.split())


@pytest.mark.parametrize(
    "predarg",
    [
        r"NP[nb]_1/N_1",
        r"(NP[nb]_1/N_1)\NP_2",
        r"(S[dcl]\NP_1)/(S[b]_2\NP_1:B)_2",
        r"((S_1\NP_2)_1\(S_1\NP_2)_1)/NP_3",
        r"(N_1/N_2)_1/(N_1/N_2)_1",
        r"(NP_1\NP_1)/(S[dcl]_2/NP_1:U)_2",
        r"(S[adj]\NP_1)/((S[to]_2\NP_3)_2/NP_1:U)_2",
        r"((S_1\NP_2)_1\(S_1\NP_2)_1)/(S[ng]_3\NP_2:B)_3",
        r"(S[q]/(S[b]_1\NP_2:B)_1)/NP_2",
        r"S[wq]/(S[q]_1/NP_2)_1",
        r"(S[dcl]\NP[expl]_1)/(S[to]_2\NP_3)_2",
        r"(S[adj]_1\NP_2)_1/(S[adj]_1\NP_2)_1",
    ],
)
def test_patterns_print_as_ccgbank_does(predarg):
    plain = predarg.replace(":B", "").replace(":U", "")
    for index in "123":
        plain = plain.replace(f"_{index}", "")
    assert Coindexation().predarg(parse_category(plain)) == predarg


def with_predarg(derivation, word, predarg):
    return map_leaves(derivation, lambda leaf: leaf._replace(predarg=predarg) if leaf.word == word else leaf)


SUBJECT_CONTROL = r"((S[dcl]\NP_70)/(S[to]_71\NP_70:B)_71)/NP_72"


def test_a_leafs_own_indices_beat_the_patterns():
    assert "sing.1=Kim:B" in spelled(with_predarg(expand(CASES[4][0]), "urged", SUBJECT_CONTROL))


def test_indices_that_do_not_fit_their_category_are_ignored():
    assert "sing.1=Lee:B" in spelled(with_predarg(expand(CASES[4][0]), "urged", r"S_1/(NP_1"))


def test_free_relatives_fill_their_gap_though_the_treebank_prints_no_index():
    assert "sells.2=what:U" in spelled(with_predarg(expand(CASES[11][0]), "what", r"NP/(S[dcl]_5/NP_6)_5"))


def test_a_treebanks_departures_from_the_patterns_are_learned():
    plain = expand(CASES[4][0])
    learned = Coindexation().learn(leaves(with_predarg(plain, "urged", SUBJECT_CONTROL)))
    assert "sing.1=Kim:B" in spelled(plain, learned)


def test_users_rows_come_first():
    extended = Coindexation(r"((S[dcl]\NP_1)/(S[to]\NP_1:U))/NP  words=urg.*")
    assert "sing.1=Kim:U" in spelled(expand(CASES[4][0]), extended)


def test_a_bad_row_names_its_line():
    with pytest.raises(InputError, match=r"line 2: unknown option 'word=x'"):
        Coindexation("# mine\nNP_1/N_1 word=x")
