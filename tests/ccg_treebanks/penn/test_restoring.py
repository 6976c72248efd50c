"""Trees without function tags or traces convert like the trees that have them."""

import pytest

from ccg.io.textfile import read_lines
from ccg_treebanks.penn.restoring.detection import COMPLETE, Missing, find_missing
from ccg_treebanks.penn.source.penn import read_penn
from rerank.treebanks.convert import convert_trees
from tests.corpora import corpus
from tests.penn import bare, converted

WE, NETS = "(NP-SBJ (PRP we))", "(NP (NNS nets))"
GAP, SUBJECT_GAP, NO_SUBJECT = "(NP (-NONE- *T*-1))", "(NP-SBJ (-NONE- *T*-1))", "(NP-SBJ (-NONE- *PRO*))"


def relative(clause, pronoun="(WDT that)", noun=NETS):
    return f"(NP {noun} (SBAR (WHNP-1 {pronoun}) (S {clause})))"


ANNOTATED = {
    "subject and time": f"(S (NP-TMP (NN Today)) {WE} (VP (VBD tarred) {NETS} (NP-TMP (DT all) (NN day))))",
    "predicate": f"(S {WE} (VP (VBP are) (PP-PRD (IN at) (NP (NN sea)))))",
    "small clause": f"(S {WE} (VP (VBD found) (S (NP-SBJ (NNS nets)) (ADJP-PRD (JJ torn)))))",
    "purpose": f"(S {WE} (VP (VBD bought) {NETS} (S-PRP {NO_SUBJECT} (VP (TO to) (VP (VB fish))))))",
    "object control": f"(S {WE} (VP (VBD urged) (NP (NNP Ida)) (S {NO_SUBJECT} (VP (TO to) (VP (VB fish))))))",
    "adverbial clause": f"(S {WE} (VP (VBD left) (SBAR-TMP (WHADVP (WRB when)) (S {WE} (VP (VBD won))))))",
    "gerund subject": f"(S (S-NOM-SBJ {NO_SUBJECT} (VP (VBG Tarring) {NETS})) (VP (VBZ helps)))",
    "vocative": f"(S-IMP (NP-VOC (NNP Ida)) (, ,) {NO_SUBJECT} (VP (VB row)))",
    "question": f"(SBARQ (WHNP-1 (WP What)) (SQ (VBD did) {WE} (VP (VB tar) {GAP})))",
    "question of a time": f"(SBARQ (WHNP (WDT Which) (NN day)) (SQ (VBD did) {WE} (VP (VB sail))))",
    "question of a predicate": f"(SBARQ (WHNP-1 (WP Who)) (SQ (VBP are) {WE} (NP-PRD (-NONE- *T*-1))))",
    "subject relative": relative(f"{SUBJECT_GAP} (VP (VBD tore))"),
    "object relative": relative(f"{WE} (VP (VBP have) (VP (VBN tarred) {GAP}))"),
    "that as a complementiser": relative(f"{WE} (VP (VBD tarred) {GAP})", "(IN that)"),
    "no pronoun": relative(f"{WE} (VP (VBD tarred) {GAP})", "(-NONE- 0)"),
    "stranding": relative(f"{WE} (VP (VBD caught) (NP (NN cod)) (PP (IN with) {GAP}))"),
    "long extraction": relative(f"{WE} (VP (VBP hope) (S {NO_SUBJECT} (VP (TO to) (VP (VB tar) {GAP}))))"),
    "embedded subject": relative(f"{WE} (VP (VBP think) (SBAR (-NONE- 0) (S {SUBJECT_GAP} (VP (VBD tore)))))"),
    "both conjuncts": relative(f"{WE} (VP (VP (VBD tarred) {GAP}) (CC and) (VP (VBD sold) {GAP}))"),
    "no gap": f"(NP (NP (DT the) (NN day)) (SBAR (WHADVP-1 (-NONE- 0)) (S {WE} (VP (VBD left)))))",
    "quotation": f"(SINV (S-TPC-1 {WE} (VP (VBD won))) (, ,) (VP (VBD said) (S (-NONE- *T*-1))) (NP-SBJ (NNP Ida)))",
}


def trees(penn):
    return list(read_penn(penn.splitlines()))


@pytest.mark.parametrize("kind", ANNOTATED)
def test_a_bare_tree_gets_the_dependencies_of_the_annotated_one(kind):
    (tree,) = trees(ANNOTATED[kind])
    assert converted(bare(tree))[0].dependencies == converted(ANNOTATED[kind])[0].dependencies


def test_a_relative_pronoun_labelled_as_a_subject():
    sentence, _ = converted("(NP (NP (NNS men)) (SBAR (NP-SBJ (WP who)) (S (VP (VBD rowed)))))")
    assert [(link.argument, link.slot) for link in sentence.dependencies if link.functor == 2] == [(0, 1)]


@pytest.mark.parametrize(
    ("penn", "missing"),
    [
        ("(NP (NN Fog))", COMPLETE),
        (f"(S {WE} (VP (VBD won)))", COMPLETE),
        (f"(S (NP (PRP We)) (VP (VBD won))) (S {WE} (VP (VBD lost)))", COMPLETE),
        (f"(S (VP (VB Row))) (S {NO_SUBJECT} (VP (VB Row)))", COMPLETE),
        ("(S (NP (PRP We)) (VP (VBD won)))", Missing(function_tags=True, traces=True)),
        ("(S (NP (PRP We)) (VP (VBD were) (VP (VBN seen) (NP (-NONE- *)))))", Missing(function_tags=True)),
        (f"(S {WE} (VP (VBP hope) (S (VP (TO to) (VP (VB win))))))", Missing(traces=True)),
    ],
)
def test_only_what_is_needed_and_nowhere_given_is_missing(penn, missing):
    assert find_missing(trees(penn)) == missing


def files_of(name):
    return [list(read_penn(read_lines(file))) for file in sorted(corpus(name).rglob("*.*"))]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["masc/train", "masc/dev", "craft/dev"])
def test_no_annotated_file_is_taken_for_a_bare_one(name):
    assert set(map(find_missing, files_of(name))) == {COMPLETE}


@pytest.mark.slow
def test_masc_dev_keeps_most_dependencies_without_its_tags_and_traces():
    shared = total = 0
    for annotated in files_of("masc/dev"):
        stripped = trees("\n".join(bare(tree) or "(CODE empty)" for tree in annotated))
        full, inferred = (
            {(sentence.id, link[:4]) for sentence in convert_trees(version, "a")[0] for link in sentence.dependencies}
            for version in (annotated, stripped)
        )
        shared, total = shared + len(full & inferred), total + len(full) + len(inferred)
    assert 2 * shared / total > 0.9
