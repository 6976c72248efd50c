"""Each kind of made sentence has the derivation that the converter gives to a Penn tree of that kind."""

import pytest

from ccg.derivation import Leaf, leaves, map_leaves
from ccg_treebanks.synthetic import RARE_CONSTRUCTIONS, made_sentences
from ccg_treebanks.synthetic.phrases import words_of
from ccg_treebanks.validation import validate
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from tests.ccg_treebanks.synthetic.harbour import treebank
from tests.ccg_treebanks.synthetic.quay import AND, COMMA, QUAY, STOP, draws, np, pp, s, to, vp
from tests.penn import converted

KINDS = {kind.name: kind.make for kind in RARE_CONSTRUCTIONS}
SHARED, GAP, SUBJECT_GAP = "(NP (-NONE- *RNR*-1))", "(NP (-NONE- *T*-1))", "(NP-SBJ (-NONE- *T*-1))"
PASSIVE, NO_SUBJECT, OLD = "(NP (-NONE- *))", "(NP-SBJ (-NONE- *PRO*))", "(ADJP-PRD (JJ old))"
THAT, NO_PRONOUN = "(WHNP-1 (WDT that))", "(WHNP-1 (-NONE- 0))"
NET, SITTING = np("the net"), vp("sitting/VBG", "(PRT (RP down))")


def joined(label, *children):
    return f"({label} {' '.join(children)})"


def relative(noun, pronoun, clause):
    return joined("NP", np(noun), joined("SBAR", pronoun, clause))


def said(clause):
    return vp("said", joined("SBAR", "(-NONE- 0)", clause))


def question(wh, subject, verb_phrase):
    return joined("SBARQ", wh, joined("SQ", "(VBD did)", np(subject, "NP-SBJ"), verb_phrase), "(. ?)")


def sharing(label, first, second, shared):
    return joined(label, first, AND, second, np(shared, "NP-1"))


def adjective(word, preposition):
    return joined("ADJP", f"(JJ {word})", pp(f"{preposition} {SHARED}"))


def participle(word):
    return vp(f"{word}/VBN", PASSIVE, pp(f"by {SHARED}"))


ASKED_FOR = vp("asked", pp(f"for {SHARED}", "PP-CLR"))
SANK = s(SUBJECT_GAP, vp("sank"))
COOK = joined("NP", np("the cook"), pp("at the inn"))

# The kind, a Penn tree, and some dependencies that the made derivation must have.
CASES = [
    (
        "shared_object",
        s("Ada", sharing("VP", ASKED_FOR, vp("tapped", SHARED), "the net"), STOP),
        "asked.1=Ada for.1=net tapped.1=Ada tapped.2=net",
    ),
    (
        "shared_object",
        s("Ada", joined("VP", ASKED_FOR, COMMA, AND, vp("tapped", SHARED), COMMA, np("the net", "NP-1")), STOP),
        "for.1=net tapped.2=net",
    ),
    (
        "clauses_sharing_object",
        sharing("S", s("Ada", vp("sold", SHARED)), s("the cook", vp("mended", SHARED)), "the net"),
        "sold.1=Ada sold.2=net mended.1=cook mended.2=net",
    ),
    (
        "passives_sharing_object",
        s("the net", vp("was", sharing("VP", participle("sold"), participle("mended"), "Finn")), STOP),
        "sold.1=net mended.1=net by.1=Finn",
    ),
    (
        "nouns_sharing_object",
        s(
            "Ada",
            vp(
                "saw",
                sharing(
                    "NP",
                    joined("NP", np("the price"), pp(f"of {SHARED}")),
                    joined("NP", np("the demand"), pp(f"for {SHARED}")),
                    "oars",
                ),
            ),
            STOP,
        ),
        "saw.2=price saw.2=demand of.2=oars for.2=oars",
    ),
    (
        "adjectives_sharing_object",
        s("Ada", vp("is/VBZ", sharing("ADJP-PRD", adjective("fond", "of"), adjective("proud", "of"), "the net")), STOP),
        "fond.1=Ada proud.1=Ada of.1=net",
    ),
    (
        "prepositions_sharing_object",
        s("Finn", vp("mended", NET, joined("PP-TMP", "(IN before)", AND, "(IN after)", np("the race"))), STOP),
        "before.3=race after.3=race",
    ),
    (
        "unshared_object",
        s("Ada", joined("VP", vp("sat", "(PRT (RP down))"), AND, vp("sold", np("two oars"))), STOP),
        "sat.1=Ada sold.2=oars",
    ),
    (
        "gapping",
        joined(
            "S",
            s(np("Ada", "NP-SBJ=1"), vp("dropped", np("the plan", "NP=2"))),
            COMMA,
            AND,
            s(np("Finn", "NP-SBJ=1"), np("the net", "NP=2")),
        ),
        "dropped.1=Ada dropped.1=Finn dropped.2=plan dropped.2=net",
    ),
    (
        "gapping",
        joined(
            "S",
            s(np("Ada", "NP-SBJ=1"), vp("rowed", pp("to Hull", "PP=2"))),
            AND,
            s(np("Finn", "NP-SBJ=1"), pp("to York", "PP=2")),
        ),
        "rowed.1=Ada rowed.1=Finn to.3=Hull to.3=York",
    ),
    (
        "terse_gapping",
        joined(
            "S",
            s(np("Ada", "NP-SBJ=1"), vp("sold", np("two oars", "NP=2"))),
            AND,
            s(np("Finn", "NP-SBJ=1"), np("four", "NP=2")),
        ),
        "sold.1=Ada sold.1=Finn sold.2=oars sold.2=four",
    ),
    (
        "compound_object",
        s("Ada", vp("sold", joined("NP", np("oars"), AND, np("fish hooks")))),
        "sold.2=oars sold.2=hooks",
    ),
    (
        "clusters",
        s(
            "he",
            joined(
                "VP",
                vp("sold", np("the sail", "NP=1"), pp("in York", "PP=2")),
                AND,
                joined("VP", np("the net", "NP=1"), pp("in Hull", "PP=2")),
            ),
        ),
        "sold.2=sail sold.2=net in.3=York in.3=Hull",
    ),
    (
        "coordinated_objects",
        s("we", vp("will/MD", vp("fish/VB", pp("for " + joined("NP", np("nets"), AND, np("fish hooks")), "PP-CLR")))),
        "for.1=nets for.1=hooks",
    ),
    (
        "object_relative",
        s(
            relative("the net", NO_PRONOUN, s("Ada", vp("asked", pp(f"for {GAP}", "PP-CLR")))).replace(
                "(NP", "(NP-SBJ", 1
            ),
            vp("is/VBZ", OLD),
        ),
        "for.1=net old.1=net",
    ),
    (
        "activated_relative",
        s("Ada", vp("sold", relative("the net", THAT, s("Finn", vp("mended", GAP)))), STOP),
        "mended.1=Finn mended.2=net",
    ),
    (
        "deep_relative",
        joined("S", "(NP-SBJ (DT that))", vp("is/VBZ", relative("the net", THAT, s("Finn", said(SANK))))),
        "sank.1=net said.1=Finn",
    ),
    (
        "deepened_relative",
        s(
            "Ada",
            vp("saw", relative("the net", THAT, s("Finn", vp("had", said(SANK).replace("VBD said", "VBN said"))))),
            STOP,
        ),
        "sank.1=net said.1=Finn",
    ),
    (
        "appositive_relative",
        s(
            "Finn",
            vp(
                "gave",
                np("him"),
                joined("NP", np("the sail"), COMMA, relative("a net", NO_PRONOUN, s("Ada", vp("sold", GAP)))),
            ),
            STOP,
        ),
        "sold.2=net gave.2=sail",
    ),
    (
        "cleft",
        joined(
            "S-CLF",
            np("it", "NP-SBJ"),
            vp("was", np("the net", "NP-PRD"), joined("SBAR", THAT, s("Ada", vp("asked", pp(f"for {GAP}", "PP-CLR"))))),
        ),
        "for.1=net",
    ),
    (
        "free_relative",
        s("Ada", vp("saw", joined("SBAR-NOM", "(WHNP-1 (WP what))", s("Ada", vp("saw", GAP)))), STOP),
        "saw.2=what",
    ),
    (
        "set_off_relative",
        s(
            joined(
                "NP-SBJ", NET, COMMA, joined("SBAR", "(WHNP-1 (WDT which))", s(SUBJECT_GAP, vp("is/VBZ", OLD))), COMMA
            ),
            vp("sank"),
        ),
        "old.1=net sank.1=net",
    ),
    ("unclosed_appositive", s(joined("NP-SBJ", np("Ada"), COMMA, COOK), vp("sold", NET)), "sold.1=Ada sold.1=cook"),
    (
        "opening_phrase",
        joined("S", pp("in Hull", "PP-LOC"), COMMA, COOK.replace("(NP", "(NP-SBJ", 1), vp("sold", NET)),
        "sold.1=cook",
    ),
    (
        "time_question",
        question("(WHNP-1 (WDT what) (NN day))", "the cook", vp("laugh/VB", "(NP-TMP (-NONE- *T*-1))")),
        "laugh.1=cook",
    ),
    (
        "time_question",
        question(
            "(WHNP-1 (WRB how) (JJ many) (NNS times))", "Ada", vp("tap/VB", np("the button"), "(NP-TMP (-NONE- *T*-1))")
        ),
        "tap.2=button",
    ),
    ("time_as_object", question("(WHNP-1 (WDT what) (NN time))", "Ada", vp("choose/VB", GAP)), "choose.2=time"),
    ("gap_question", question("(WHNP-1 (WP what))", "Ada", vp("ask/VB", pp(f"for {GAP}", "PP-CLR"))), "for.1=what"),
    ("news_headline", s("cook", vp("helps/VBZ", np("cook"))), "helps.1=cook helps.2=cook"),
    ("headline", s("Ada", vp("drops/VBZ", np("plan"))), "drops.2=plan"),
    ("noun_fragment", joined("NP", np("the price"), pp("of oars")), "of.1=price"),
    (
        "unshared_clauses",
        joined("S", s("the cook", vp("laughed")), AND, s("Ada", vp("sold", NET))),
        "laughed.1=cook sold.2=net",
    ),
    (
        "gapless_clause",
        s(
            "Ada",
            vp("saw", joined("NP", np("the sign"), joined("SBAR", "(IN that)", s("the cook", vp("laughed"))))),
            STOP,
        ),
        "that.1=sign laughed.1=cook",
    ),
    ("purpose", s("Ada", vp("sold", NET, to("mend", NET).replace("(S", "(S-PRP", 1))), "mend.1=Ada"),
    ("noun_title", np("fish hooks"), "fish.1=hooks"),
    ("command", joined("S-IMP", NO_SUBJECT, vp("tap/VB", np("Cancel"))), "tap.2=Cancel"),
    ("verblike_subject", s("fish hooks", vp("rust/VBP")), "rust.1=hooks"),
    ("caption", joined("NP", joined("NP", np("a cook"), pp("in a shirt")), SITTING), "sitting.1=cook"),
    ("scene_caption", joined("NP", np("a view"), pp("of " + joined("NP", np("a cook"), SITTING))), "sitting.1=cook"),
    (
        "clause_as_subject",
        s(
            joined("SBAR-SBJ", "(IN for)", s("the net", vp("to/TO", vp("sink/VB")))),
            vp("would/MD", vp("be/VB", "(ADJP-PRD (JJ unwise))")),
        ),
        "sink.1=net would.1=for",
    ),
    ("opening_for", joined("S", pp("for the cook"), COMMA, np("the net", "NP-SBJ"), vp("sank")), "sank.1=net"),
    (
        "dummy_subject",
        s(
            "(NP-SBJ (NP (PRP it)) (S (-NONE- *EXP*-1)))",
            vp("is/VBZ", vp("advised/VBN", PASSIVE, to("mend", NET).replace("(S", "(S-1", 1))),
        ),
        "mend.2=net",
    ),
    (
        "second_report",
        s("Ada", joined("VP", said(s("the net", vp("sank"))), "(CC but)", said(s("repairs", vp("started"))))),
        "said.1=Ada started.1=repairs",
    ),
    (
        "fragment_and_clause",
        joined("UCP", "(ADJP (RB very) (JJ old))", AND, s("the net", vp("is/VBZ", OLD))),
        "is.1=net",
    ),
    (
        "noun_with_infinitive",
        s("Finn", vp("dropped", joined("NP", "(DT the) (NN plan)", to("mend", NET)))),
        "dropped.2=plan mend.2=net",
    ),
    (
        "rejected_alternative",
        joined(
            "S",
            joined("PP", "(RB instead) (IN of)", joined("S-NOM", NO_SUBJECT, vp("tapping/VBG", NET))),
            COMMA,
            np("the net", "NP-SBJ"),
            vp("sank"),
        ),
        "tapping.2=net",
    ),
    ("shifted_object", s("she", vp("sold", pp("in Hull"), np("the old net")), STOP), "sold.2=net in.3=Hull"),
    ("closing_time", s("Ada", vp("rowed", pp("to Hull"), np("the next day", "NP-TMP"))), "rowed.1=Ada"),
]


def shape(tree):
    """The derivation with its tags and head flags, but no words, since those are drawn at random."""
    return map_leaves(tree, lambda leaf: Leaf(leaf.category, "", leaf.pos))


@pytest.mark.parametrize(("kind", "penn", "dependencies"), CASES, ids=[kind for kind, _, _ in CASES])
def test_the_derivation_is_the_converters(kind, penn, dependencies):
    expected = converted(penn)[0].derivation
    text, wanted = words_of(expected), shape(expected)
    tree = next((tree for tree in draws(KINDS[kind], text) if shape(tree) == wanted), None)
    assert tree
    [links] = dependencies_of([tree], Coindexation())
    assert set(dependencies.split()) <= {f"{text[link.functor]}.{link.slot}={text[link.argument]}" for link in links}


def test_every_kind_has_a_case():
    assert {kind for kind, _, _ in CASES} == set(KINDS)


def test_made_sentences_are_new_valid_and_fixed_by_the_seed():
    made = made_sentences(treebank(QUAY), 300, seed=1)
    assert made == made_sentences(treebank(QUAY), 300, seed=1) != made_sentences(treebank(QUAY), 300, seed=2)
    assert 250 < len(made) <= 300
    texts = [tuple(words_of(sentence.derivation)) for sentence, _ in made]
    assert len(set(texts)) == len(texts)
    assert not set(texts) & {tuple(words_of(sentence.derivation)) for sentence in treebank(QUAY)}
    for sentence, _ in made:
        validate(sentence.derivation)
        assert all(leaf.word for leaf in leaves(sentence.derivation))
