import gc

import pytest

from rerank.graphs import document, entities
from rerank.graphs.entities import Entity
from rerank.graphs.relations import reading_of
from rerank.output.graph import graph


@pytest.mark.parametrize(
    ("first", "short", "node"),
    [
        ("Niels Bohr won a prize.", "Bohr", "Niels Bohr"),
        ("President Barack Obama won a prize.", "Mr. Obama", "Barack Obama"),
        ("Stephen King wrote a novel.", "King", "Stephen King"),
        ("Ludwig van Beethoven wrote an opera.", "Beethoven", "Ludwig van Beethoven"),
        ("John Maynard Keynes wrote a book.", "John Keynes", "John Maynard Keynes"),
        ("Walt Disney founded the Disney Company.", "Disney", "Walt Disney"),
        ("Microsoft Corporation sold software.", "Microsoft", "Microsoft Corporation"),
        ("The University of Oslo hired a chemist.", "The University", "University of Oslo"),
        ("The World Health Organization (WHO) hired a chemist.", "The WHO", "World Health Organization"),
        ('Microsoft Corporation (the "Seller") hired a chemist.', "The Seller", "Microsoft Corporation"),
        ("Marie Curie married Pierre Curie.", "Curie", "Curie"),
        ("Barack Obama won a prize.", "Mrs. Obama", "Mrs. Obama"),
        ("South Africa won a prize.", "Africa", "Africa"),
        ("Montenegro Airlines bought a plane.", "Montenegro", "Montenegro"),
    ],
)
def test_a_short_name_goes_to_the_one_full_name_that_it_fits(edges, first, short, node):
    assert edges(f"{first} {short} received a letter.")[-1].source == node


def test_a_place_is_not_the_person_of_that_name(triples):
    assert triples("George Washington won a war. The crew lives in Washington.")[-1][2] == "Washington"


def test_a_fuller_name_may_come_later(edges):
    assert [edge.source for edge in edges("Bohr won a prize. Niels Bohr received a letter.")] == ["Niels Bohr"] * 2


def test_a_relative_s_name_is_not_the_fuller_one(edges):
    assert edges("Bohr won a prize. His brother Harald Bohr played football.")[0].source == "Bohr"


def test_he_and_she_go_by_gender(edges):
    text = "Otto Hahn met Lise Meitner in Berlin. She studied physics. He studied chemistry."
    assert [(edge.source, edge.source_words) for edge in edges(text)[-2:]] == [
        ("Lise Meitner", "She"),
        ("Otto Hahn", "He"),
    ]


@pytest.mark.parametrize(
    ("text", "node"),
    [
        ("Microsoft Corporation said that it sold software.", "Microsoft Corporation"),
        ("The fishermen said that they sold the boat.", "fishermen"),
        ("Niels Bohr won a prize. She received a letter.", ""),
        ("He received a letter.", ""),
    ],
)
def test_a_pronoun_s_node_is_its_antecedent_s_or_empty(edges, text, node):
    assert edges(text)[-1].source == node


def test_an_object_is_not_its_subject_unless_it_is_reflexive(triples):
    assert triples("Niels Bohr won a prize. He blamed him.")[-1] == ("Niels Bohr", "blame", "")
    assert triples("Niels Bohr blamed himself.") == [("Niels Bohr", "blame", "Niels Bohr")]


def test_the_confidence_counts_the_doubt_about_a_pronoun(edges):
    [alone], [_, resolved] = edges("He received a letter."), edges("Niels Bohr won a prize. He received a letter.")
    assert resolved.source == "Niels Bohr"
    assert 0.7 * alone.confidence < resolved.confidence < alone.confidence


@pytest.mark.parametrize("method", ["parse_document", "parse"])
def test_texts_that_were_parsed_apart_are_documents_apart(parser, method):
    texts = "Niels Bohr won a prize. He left.", "He received a letter. Bohr left."
    parsed = [getattr(parser, method)(text) for text in texts]
    results = parsed if method == "parse" else [result for results in parsed for result in results]
    assert [edge.source for edge in graph(results)] == ["Niels Bohr", "Niels Bohr", "", "Bohr"]


def test_a_long_document_keeps_only_so_many_sentences_and_entities(parser, monkeypatch):
    monkeypatch.setattr(document, "LOOKAHEAD", 5)
    monkeypatch.setattr(document, "_MOST_RECENT", 20)
    monkeypatch.setattr(entities, "_MOST_KEYS", 20)
    names = [f"Boat{first}{second}" for first in "bcdfghklmn" for second in "aeiou"]
    results = parser.parse_many([f"The pilot said that he sold {name} to the {name.lower()}." for name in names * 4])
    resolver, counts = document.Resolver(), []
    for start in 0, 100:
        assert len(resolver.add(map(reading_of, results[start : start + 100]))) >= 95
        gc.collect()
        counts.append(sum(type(thing) is Entity for thing in gc.get_objects()))
    assert 0 < counts[1] <= counts[0] < 80
