from dataclasses import replace

import pytest

from ccg.category import parse_category
from ccg_text.inputs.marked import marked_sentence
from rerank import Parser, Sentence
from rerank.pipeline.marks import check_marks
from rerank.pipeline.word_marks import allows


@pytest.fixture(scope="module")
def parser():
    return Parser.load()


def links(result):
    return {(result.tokens[link.functor], result.tokens[link.argument]) for link in result.dependencies}


@pytest.mark.parametrize(
    ("mark", "allowed", "refused"),
    [
        ("noun", r"N N/N NP N/S[em]", r"NP[nb]/N NP\NP S[b]\NP"),
        ("verb", r"S[b]\NP (S[dcl]\NP)/NP (S[q]/NP)/NP", r"N S[adj]\NP (S\NP)\(S\NP) (S/S)/NP S[em]/S[dcl]"),
        ("!verb", r"N S[adj]\NP", r"S[ng]\NP"),
        (r"S[pss]\NP", r"S[pss]\NP ((S[pss]\NP)/PP)/NP", r"S[dcl]\NP (S\NP)\(S\NP) (S[dcl]\NP)/(S[pss]\NP)"),
        (r"S\NP", r"S[b]\NP (S[dcl]\NP)/NP", r"(S\NP)/(S\NP)"),
        (r"(S\NP)/(S\NP)", r"(S\NP)/(S\NP) ((S\NP)/(S\NP))/NP", r"(S[dcl]\NP)/(S[b]\NP)"),
        ("N", r"N N[num] N/S[em]", r"N/N"),
        (r"=S[b]\NP", r"S[b]\NP", r"(S[b]\NP)/NP"),
    ],
)
def test_the_categories_that_a_mark_stands_for(mark, allowed, refused):
    categories = allowed.split() + refused.split()
    assert [text for text in categories if allows(mark, parse_category(text))] == allowed.split()


@pytest.mark.parametrize("system", [None, "baseline:lexcat"])
def test_a_word_is_a_noun_or_a_verb_as_marked(parser, system):
    parser = parser.using(system)
    assert parser.parse(marked_sentence("Ship|verb parts.")).best.categories[0] == r"(S[b]\NP)/NP"
    assert parser.parse(marked_sentence("Ship|noun parts|noun.")).best.categories[:2] == ("N/N", "N")


def test_the_model_chooses_the_complements_of_a_marked_verb(parser):
    results = parser.parse_many(map(marked_sentence, [r"They rely|S[dcl]\NP on us.", r"They sell|S[dcl]\NP oars."]))
    assert [result.best.categories[1] for result in results] == [r"(S[dcl]\NP)/PP", r"(S[dcl]\NP)/NP"]


def test_a_fixed_category_stays_exact(parser):
    sentence = Sentence("They rely on us .".split(), fixed_categories={1: r"S[dcl]\NP"})
    assert parser.parse(sentence).best.categories[1] == r"S[dcl]\NP"


def test_a_marked_word_gets_a_tag_that_suits_it(parser):
    result = parser.parse(marked_sentence(r"The rowers returned|S[pss]\NP"))
    assert result.pos[2] == "VBN"
    assert "VBN VBN returned" in result.best.auto


def test_braces_make_a_real_phrase(parser):
    """Raising the object and composing it with an adverbial would span the same words."""
    assert ("with", "soup") in links(parser.parse(marked_sentence("Ida ate {soup with a spoon}.")))
    assert ("with", "ate") in links(parser.parse(marked_sentence("Ida {ate soup} with a spoon.")))


def test_composition_may_build_a_conjunct_or_an_argument(parser):
    for line in "{Ida builds} and {Lee sells} boats.", 'We like the boats that "{Lee sells}".':
        sentence = marked_sentence(line)
        result = parser.parse(sentence)
        assert ("sells", "boats") in links(result)
        assert all(mark.met for mark in check_marks(sentence, result.best.derivation))


@pytest.mark.parametrize("category", ["NP", "S[to]"])
def test_a_phrase_has_its_marked_category(parser, category):
    result = parser.parse(marked_sentence(f"{{Crew to mend the sails}}|{category}"))
    assert result.best.derivation.category.text == category


def test_marks_are_checked_against_a_parse_that_did_not_have_them(parser):
    sentence = marked_sentence("Ida|noun {ate|noun soup}|NP with {a spoon}.")
    free = parser.parse(replace(sentence, word_marks={}, phrases=()))
    assert dict(check_marks(sentence, free.best.derivation)) == {
        "Ida|noun": True,
        "ate|noun": False,
        "{ate soup}|NP": False,
        "{a spoon}": True,
    }
    assert not any(mark.met for mark in check_marks(sentence, None))


def test_marks_do_not_change_the_other_sentences_of_a_batch(parser):
    plain = "Ida ate soup with a spoon."
    _, beside = parser.parse_many([marked_sentence("Ida ate|verb {soup with a spoon}."), plain], n=5)
    assert beside.parses == parser.parse(plain, n=5).parses


@pytest.mark.parametrize(("line", "mark"), [("Ida rows {a boat}|XP.", "{a boat}|XP"), ("Ida rows|XP.", "rows|XP")])
def test_an_unmet_mark_is_named(parser, caplog, line, mark):
    assert parser.parse(marked_sentence(line)).best
    assert f"no parse was found that meets '{mark}'" in caplog.text
