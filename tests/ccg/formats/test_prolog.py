import pytest

from ccg.derivation import NO_TAG, Node, leaves, postorder
from ccg.errors import InputError
from ccg.formats.prolog.reader import read_prolog
from ccg.formats.treebank import read_treebank
from ccg.normalise import with_heads_by_rule
from ccg.rules import Kind, identify
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from tests.corpora import corpus

KIM, LEE = "t(np, 'Kim', [])", "t(np, 'Lee', [])"
ROWS = r"t(s:dcl\np, 'rows', [])"


def read(tree):
    [entry] = read_prolog(f"ccg(1,\n{tree}).".splitlines())
    return entry.derivation


def categories(tree):
    return " ".join(leaf.category.text for leaf in leaves(tree))


def dependencies(tree):
    words = [leaf.word for leaf in leaves(tree)]
    [found] = dependencies_of([tree], Coindexation())
    return {f"{words[d.functor]}.{d.slot}={words[d.argument]}" for d in found}


@pytest.mark.parametrize(
    ("tree", "expected_categories", "expected_dependencies"),
    [
        pytest.param(
            rf"ba(s:dcl, ba(s:dcl, {KIM}, {ROWS}), t(s:dcl\s:dcl, '!', []))",
            r"NP S[dcl]\NP .",
            "rows.1=Kim",
            id="punctuation as a modifier",
        ),
        pytest.param(
            rf"ba(s:dcl, rp(np, lp(np, t(lrb, '\"', []), {KIM}), t(,, ',', [])), rp(s:dcl\np, {ROWS}, t(., '.', [])))",
            r"LQU NP , S[dcl]\NP .",
            "rows.1=Kim",
            id="bare punctuation categories",
        ),
        pytest.param(
            rf"ba(s:dcl, ba(np, {KIM}, conj(np\np, t(conj, 'or', []), {LEE})), {ROWS})",
            r"NP conj NP S[dcl]\NP",
            "rows.1=Kim rows.1=Lee",
            id="the conj rule",
        ),
        pytest.param(
            rf"""ba(s:dcl, {KIM}, ba(s:dcl\np, {ROWS}, fa((s:dcl\np)\(s:dcl\np),
                t(((s:dcl\np)\(s:dcl\np))/(s:dcl\np), 'y', [sem:'COO']), t(s:dcl\np, 'sings', []))))""",
            r"NP S[dcl]\NP conj S[dcl]\NP",
            "rows.1=Kim sings.1=Kim",
            id="a conjunction as a functor",
        ),
        pytest.param(
            rf"ba(s:dcl, ba(np, {KIM}, fa(np\np, t((np\np)/np, 'of', []), {LEE})), {ROWS})",
            r"NP (NP\NP)/NP NP S[dcl]\NP",
            "rows.1=Kim of.1=Kim of.2=Lee",
            id="a preposition of the same shape",
        ),
        pytest.param(
            rf"""ba(s:dcl, {KIM}, ba(s:dcl\np, {ROWS}, fa((s:dcl\np)\(s:dcl\np),
                t(((s:dcl\np)\(s:dcl\np))/np, 'with', [sem:'REL']), {LEE})))""",
            r"NP S[dcl]\NP ((S\NP)\(S\NP))/NP NP",
            "rows.1=Kim with.2=rows with.3=Lee",
            id="a modifier with features",
        ),
        pytest.param(
            rf"""fa(s:b\np, fa((s:b\np)/(s:b\np), t(((s:b\np)/(s:b\np))/np, 'let', [pos:'VB']), {LEE}),
                t(s:b\np, 'row', []))""",
            r"((S[b]\NP)/(S[b]\NP))/NP NP S[b]\NP",
            "let.3=Lee let.2=row row.1=Lee",
            id="a verb of the same shape",
        ),
        pytest.param(
            rf"ba(s:dcl, fa(np, t(np/n, 'the', []), t(n, 'crew', [])), {ROWS})",
            r"NP[nb]/N N S[dcl]\NP",
            "the.1=crew rows.1=crew",
            id="a determiner",
        ),
        pytest.param(
            rf"ba(s:dcl, fa(np, ba(np/(n/pp), {KIM}, t((np/(n/pp))\np, '\'s', [])), t(n/pp, 'aunt', [])), {ROWS})",
            r"NP (NP/(N/PP))\NP N/PP S[dcl]\NP",
            "'s.1=aunt 's.2=Kim aunt.1=Kim rows.1=aunt",
            id="a possessive",
        ),
        pytest.param(
            rf"""ba(n, t(n, 'oars', []), lx(n\n, s:dcl/np,
                fc(s:dcl/np, lx(s:X/(s:X\np), np, {KIM}), t((s:dcl\np)/np, 'sells', []))))""",
            r"N NP (S[dcl]\NP)/NP",
            "sells.1=Kim sells.2=oars",
            id="raising and a reduced relative",
        ),
    ],
)
def test_analyses_become_ccgbanks(tree, expected_categories, expected_dependencies):
    assert categories(read(tree)) == expected_categories
    assert dependencies(read(tree)) == set(expected_dependencies.split())


def test_attributes():
    leaf = read(r"t(np, 'O\'Hara~''s', [lemma:'pos:x]', verbnet:['A','B'], pos:'NNP'])")
    assert (leaf.word, leaf.pos) == ("O'Hara~'s", "NNP")
    assert read(KIM).pos == NO_TAG


BOXER = r"""% made by a parser
:- op(601, xfx, (/)).
:- multifile ccg/2, id/2.
id('first', [1]).
ccg(3,
 ba(s:dcl,
  ba(np,
   lx(np, n, t(n, 'Kim', 'Kim', 'NNP', 'I-NP', 'I-PER')),
   conj(np\np, np, t(comma, ',', ',', ',', 'O', 'O'), t(np:nb, 'Lee', 'Lee', 'NNP', 'I-NP', 'O'))),
  t(s:dcl\np, 'row', 'row', 'VBP', 'I-VP', 'O'))).
"""
VERSION_1 = r"""ccg(3,
 ba('S[dcl]',
  ba('NP',
   lex('N','NP', lf(3,1,'N')),
   conj(',','NP[nb]','NP\NP', lf(3,2,','), lf(3,3,'NP[nb]'))),
  lf(3,4,'S[dcl]\NP'))).

w(3, 1, 'Kim', 'Kim', 'NNP', 'I-NP', 'I-PER', 'N').
w(3, 2, ',', ',', ',', 'O', 'O', ',').
w(3, 3, 'Lee', 'Lee', 'NNP', 'I-NP', 'O', 'NP[nb]').
w(3, 4, 'row', 'row', 'VBP', 'I-VP', 'O', 'S[dcl]\NP').
"""


def test_both_forms_of_the_candc_parser():
    [new], [old] = read_prolog(BOXER.splitlines()), read_prolog(VERSION_1.splitlines())
    assert (new.id, new.derivation) == (old.id, old.derivation)
    assert [leaf.pos for leaf in leaves(new.derivation)] == ["NNP", ",", "NNP", "VBP"]
    assert dependencies(new.derivation) == {"row.1=Kim", "row.1=Lee"}


@pytest.mark.parametrize(
    ("corrupt", "message"),
    [
        (f"ccg(1, ba(np, {KIM},", "ends too early"),
        (f"ccg(1, ba(np, {KIM}, {KIM}, {KIM})).", "no rule or word"),
        ("ccg(1, t(np, 'Kim, [])).", "unexpected"),
        ("ccg(1, t('np)', 'Kim', [])).", "bad category"),
        ("ccg(1, lf(1,1,'N')).", "no w(...) fact"),
        ("ccg(1, " + "lx(n, n, " * 2000, "levels deep"),
        ("stray words", "expected ccg(N, Tree)"),
    ],
    ids=range(7),
)
def test_a_corrupt_clause_does_not_harm_the_next(corrupt, message):
    bad, good = read_prolog(["", corrupt, f"ccg(2, {KIM})."])
    assert (bad.line, type(bad.derivation)) == (2, InputError)
    assert message in str(bad.derivation)
    assert good.derivation.word == "Kim"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count"), [("pmb", 5836), ("ccgweb", 200)])
def test_every_real_tree_reads_and_fits_a_rule(name, count):
    sentences, skipped = read_treebank([corpus(name)])
    assert (len({sentence.id for sentence in sentences}), skipped) == (count, 0)
    nodes = [part for sentence in sentences for part in postorder(sentence.derivation) if isinstance(part, Node)]
    rules = {identify(node.category, *(child.category for child in node.children)) for node in nodes}
    assert all(rule.exact and rule.kind is not Kind.OTHER for rule in rules)


@pytest.mark.parametrize(
    "fields",
    [
        "'VBZ'",
        "'VBZ', 'S[dcl]'",
        "'row', 'VBZ'",
        "'row', 'VBZ', 'S[X]'",
        "'VBZ', 'I-VP', 'O', 'S[dcl]'",
        "'row', 'VBZ', 'I-VP', 'O', 'S'",
    ],
)
def test_the_tag_is_found_among_the_fields_of_a_word(fields):
    [entry] = read_prolog(["ccg(1, lf(1,1,'S[dcl]')).", f"w(1, 1, 'rows', {fields})."])
    assert entry.derivation.pos == "VBZ"


def test_a_comma_before_a_conjunction_as_depccg_writes_it():
    conjunct = rf"conj(np\np, np, t(conj, 'and', []), {LEE})"
    subject = rf"ba(np, {KIM}, lx(np\np, np\np, lp(np\np, t(comma, ',', []), {conjunct})))"
    assert dependencies(with_heads_by_rule(read(f"ba(s:dcl, {subject}, {ROWS})"))) == {"rows.1=Kim", "rows.1=Lee"}
