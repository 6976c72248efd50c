import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ccg.category import parse_category
from ccg.derivation import Leaf, Node, leaves
from ccg.errors import InputError
from ccg.formats.prolog.writer import boxer_steps
from ccg.formats.semantics.ccg2lambda import ccg2lambda_steps
from rerank import load_treebank
from tests.ccg.formats.semantics.checking import faults, same_clause_features, written
from tests.conftest import SAMPLE
from tests.corpora import corpus
from tests.trees import tree

VP, ADV, TV = r"S[dcl]\NP", r"(S\NP)\(S\NP)", r"(S[dcl]\NP)/NP"
ROWS = f"{{S[dcl]> Kim=NP rows={VP}}}"
ROWS_STEPS = f"{{ba S[dcl] Kim=NP rows={VP}}}"
GAPPING = rf"""{{S[dcl]> Sam=NP {{{VP} sold={TV} {{(S\NP)\((S\NP)/NP) {{(S\NP)\((S\NP)/NP) oars=NP}}
    {{(S\NP)\((S\NP)/NP)[conj]> and=conj {{S\((S\NP)/NP)> {{S/(S\NP) Jo=NP}} {{(S\NP)\((S\NP)/NP) nets=NP}}}}}}}}}}}}"""


def steps(rewrite, derivation):
    original = tree(derivation)
    root = rewrite(original)
    assert faults(root) == []
    return written(root, (leaf.word for leaf in leaves(original)))


@pytest.mark.parametrize(
    ("derivation", "expected"),
    [
        pytest.param(
            "{NP Kim=NP {NP[conj]> ,=, {NP[conj]> and=conj Lee=NP}}}",
            r"{ba NP Kim=NP {lp NP\NP ,=, {conj NP\NP and=conj Lee=NP}}}",
            id="coordination",
        ),
        pytest.param(
            f"{{S[dcl]> {{S/S {{NP {{N Last=N/N week=N}}}} ,=,}} {ROWS}}}",
            f"{{fa S[dcl] {{rp S/S {{fc S/S Last=S/S week=S/S}} ,=,}} {ROWS_STEPS}}}",
            id="a noun phrase with a comma",
        ),
        pytest.param(
            rf"{{{VP} rows={VP} {{{ADV}> ,=, humming=S[ng]\NP}}}}",
            rf"{{ba {VP} rows={VP} {{lp {ADV} ,=, {{lex {ADV} humming=S[ng]\NP}}}}}}",
            id="a participle with a comma",
        ),
        pytest.param(
            rf"{{{VP} sank={VP} {{{ADV}> ,=, {ROWS}}}}}",
            rf"{{ba {VP} sank={VP} {{fa {ADV} ,=({ADV})/S[dcl] {ROWS_STEPS}}}}}",
            id="a clause with a comma",
        ),
        pytest.param(
            rf"{{{VP}> {{(S\NP)/(S\NP) says=S[dcl]/S[dcl] ,=,}} sank={VP}}}",
            rf"{{fa {VP} {{rtc (S\NP)/(S\NP) says=S[dcl]/S[dcl] ,=,}} sank={VP}}}",
            id="the type change with a comma that has a template",
        ),
        pytest.param(
            r"{S[adj]\NP wet=S[adj]\NP {S[adj]\NP[conj]> and=conj lost=S[pss]\NP}}",
            r"{ba S[adj]\NP wet=S[adj]\NP {conj (S[adj]\NP)\(S[adj]\NP) and=conj {lex S[adj]\NP lost=S[pss]\NP}}}",
            id="conjuncts that differ in a feature",
        ),
        pytest.param(
            rf"{{S[b]\NP Wave=S[b]\NP {{S[b]\NP[conj]> and=conj {ROWS}}}}}",
            rf"{{ba S[b]\NP Wave=S[b]\NP {{fa (S[b]\NP)\(S[b]\NP) and=((S[b]\NP)\(S[b]\NP))/S[dcl] {ROWS_STEPS}}}}}",
            id="unlike conjuncts",
        ),
        pytest.param(
            rf"{{{TV} filed={TV} unread=({ADV})/NP}}",
            rf"{{ba {TV} filed={TV} unread=({TV})\({TV})}}",
            id="substitution",
        ),
        pytest.param(
            r"{S[b]\NP> Now=S/S row=S[b]\NP}",
            r"{fa S[b]\NP Now=(S[b]\NP)/(S[b]\NP) row=S[b]\NP}",
            id="forward crossed composition",
        ),
        pytest.param(
            rf"{{(S[dcl]\NP)/PP lies=(S[dcl]\NP)/PP still={ADV}}}",
            rf"{{bx (S[dcl]\NP)/PP lies=(S[dcl]\NP)/PP still={ADV}}}",
            id="backward crossed composition",
        ),
        pytest.param(
            GAPPING,
            rf"{{ba S[dcl] Sam=NP {{ba {VP} {{fa {VP} sold={TV} oars=NP}} {{fa ({VP})\({VP}) and=(({VP})\({VP}))/S "
            r"{fa S {tr S/(S\NP) Jo=NP} nets=S\NP}}}}",
            id="gapping",
        ),
        pytest.param(
            r"{NP Kim=NP {NP\NP {(NP\NP)/PP with=((NP\NP)/PP)/NP oars=NP} {PP in=PP/NP hand=NP}}}",
            r"{ba NP Kim=NP {fa NP\NP with=(NP\NP)/NP {ba NP oars=NP {fa NP\NP in=(NP\NP)/NP hand=NP}}}}",
            id="a small clause",
        ),
        pytest.param(
            "{NP> the=NP/N {N> {N/N {N/N red=N/N ,=,} too=(N/N)\\(N/N)} boat=N}}",
            r"{fa NP the=NP/N {fa N {ba N/N {ba N/N red=N/N ,=(N/N)\(N/N)} too=(N/N)\(N/N)} boat=N}}",
            id="a comma that nothing can absorb",
        ),
        pytest.param(
            rf"{{{VP} {{(S[dcl]\NP)/S[dcl] says=(S[dcl]\NP)/S[dcl] :=:}} {ROWS}}}",
            rf"{{fa {VP} says=(S[dcl]\NP)/S[dcl] {{lp S[dcl] :=: {ROWS_STEPS}}}}}",
            id="a colon that only its other neighbour can absorb",
        ),
        pytest.param("{NP {N> Old=N/N boats=N}}", "{fa NP Old=NP/NP {lex NP boats=N}}", id="a bare noun phrase"),
        pytest.param("{S[intj] Ahoy=S[intj] !=.}", "{rp NP Ahoy=NP !=.}", id="an interjection"),
        pytest.param(
            "{NP> (=LRB {NP Kim=NP )=RRB}}", "{rp NP {lp NP (=LRB Kim=NP} )=RRB}", id="a bracketed noun phrase"
        ),
        pytest.param(
            "{S> {NP[nsubj] Kim=NP} {S|NP[nsubj] sells=(S|NP[nsubj])|NP[obj] oars=NP[obj]}}",
            r"{ba S Kim=NP[nsubj] {fa S\NP[nsubj] sells=(S\NP[nsubj])/NP[obj] oars=NP[obj]}}",
            id="grammatical functions and slashes with no direction",
        ),
        pytest.param("{NP Kim=NP Lee=NP}", "{fa NP Kim=NP/NP Lee=NP}", id="no rule at all"),
    ],
)
def test_steps_for_ccg2lambda(derivation, expected):
    assert steps(ccg2lambda_steps, derivation) == expected


@pytest.mark.parametrize(
    ("derivation", "expected"),
    [
        pytest.param(
            rf"{{S[ng]\NP rowing=S[ng]\NP {{{ADV}> very=({ADV})/({ADV}) fast={ADV}}}}}",
            "{ba V rowing=V {fa A very=(A)/(A) fast=A}}".replace("A", r"(V)\(V)").replace("V", r"S[ng]\NP"),
            id="an adverb takes its verb's feature, on every node",
        ),
        pytest.param(
            rf"{{S[dcl]/NP> {{S/(S\NP) Kim=NP}} sells={TV}}}",
            rf"{{fc S[dcl]/NP {{tr S[dcl]/({VP}) Kim=NP}} sells={TV}}}",
            id="so does a raised subject",
        ),
        pytest.param(
            r"{S[dcl]\S[qem] matters=S[dcl]\S[qem] too=(S\S)\(S\S)}",
            r"{ba S[dcl]\S[qem] matters=S[dcl]\S[qem] too=(S[dcl]\S[qem])\(S[dcl]\S[qem])}",
            id="one category can need two features",
        ),
        pytest.param(
            "{S[q]> {S/S Kim=NP ,=,} ready=S[q]}",
            "{fa S[q] {rtc S[q]/S[q] Kim=NP ,=,} ready=S[q]}",
            id="a type change with punctuation",
        ),
        pytest.param(
            r"{NP Kim=NP {NP[conj]> and=conj tired=S[adj]\NP}}",
            r"{ba NP Kim=NP {conj NP\NP and=conj {lex NP tired=S[adj]\NP}}}",
            id="an unlike conjunct",
        ),
        pytest.param(
            '{NP Kim=NP {NP[conj]> {conj {conj> "=LQU and=conj} 1=SKIP} Lee=NP}}',
            r'{ba NP {rp NP Kim=NP "=LQU} {conj NP\NP and=conj {lp NP 1=: Lee=NP}}}',
            id="a conjunction is one word",
        ),
        pytest.param(
            '{NP Kim=NP {. .=. "=RQU}}', '{rp NP {rp NP Kim=NP .=.} "=RQU}', id="marks are absorbed one at a time"
        ),
        pytest.param(r"{S> Kim=NP rows=S\NP}", r"{ba S Kim=NP rows=S\NP}", id="a treebank with no features"),
    ],
)
def test_steps_for_boxer(derivation, expected):
    assert steps(boxer_steps, derivation) == expected


def test_the_checker_finds_a_fault():
    root = boxer_steps(tree(ROWS))
    root.children[0].category = parse_category("PP")
    assert len(faults(root)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sample", "ewt/dev.auto", "ccgweb"])
def test_every_step_of_a_treebank_is_exact(name):
    for sentence in load_treebank(SAMPLE if name == "sample" else corpus(name))[:600]:
        assert faults(ccg2lambda_steps(sentence.derivation)) == []
        assert faults(boxer_steps(sentence.derivation), same_clause_features) == []


PHRASES = r"S S[dcl] S[intj] NP NP[obj] N PP S[b]\NP S|NP S/S NP\NP N/N NP/N S/(S\NP) (S\NP)/NP NP[conj] S[dcl][conj]"
phrases = st.sampled_from([*PHRASES.split(), ADV, r"S\((S\NP)/NP)", r"(S\NP)\((S\NP)/NP)[conj]"]).map(parse_category)
words = (phrases | st.sampled_from(", . conj LQU SKIP".split()).map(parse_category)).map(lambda cat: Leaf(cat, "w"))
trees = st.recursive(
    words,
    lambda parts: (
        st.builds(Node, phrases, st.tuples(parts))
        | st.builds(Node, phrases, st.tuples(parts, parts), st.integers(0, 1))
    ),
    max_leaves=6,
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(trees, st.sampled_from([ccg2lambda_steps, boxer_steps]))
def test_any_tree_keeps_its_words_and_becomes_exact(derivation, rewrite):
    try:
        root = rewrite(derivation)
    except InputError as error:
        assume("atoms" not in str(error))
        raise
    assert (len(root.words()), faults(root)) == (len(leaves(derivation)), [])
