import pytest


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The company bought a boat.", [("company", "buy", "boat")]),
        ("A boat was bought by the company.", [("company", "buy", "boat")]),
        ("The boat was sold.", [("boat", "be sold", "")]),
        ("The crew gave up.", [("crew", "give up", "")]),
        ("Boats sank.", [("boats", "sink", "")]),
        ("The crew gave the pilot a map.", [("crew", "give", "pilot"), ("crew", "give", "map")]),
        ("The crew called the pilot a fool.", [("crew", "call", "pilot")]),
        ("The shop sells boats and nets.", [("shop", "sell", "boats"), ("shop", "sell", "nets")]),
        ("The boat is old.", [("boat", "be", "old")]),
        ("The pilot became rich.", [("pilot", "become", "rich")]),
        ("Oslo is famous for its parks.", [("Oslo", "be famous for", "its parks")]),
        ("The pilot lives between Oslo and Bergen.", [("pilot", "live between", "Oslo and Bergen")]),
        ("The pilot has no boats.", [("pilot", "have", "no boats")]),
        ("I saw this.", [("", "see", "")]),
        ("It is raining.", []),
    ],
)
def test_a_relation_is_a_lemma_and_a_node_has_no_article(triples, text, expected):
    assert triples(text) == expected


@pytest.mark.parametrize("phrases", ["on 7 October 1885 in Copenhagen", "in Copenhagen on 7 October 1885"])
def test_a_verb_without_an_object_has_an_edge_for_each_oblique(edges, phrases):
    assert {edge[1:4] for edge in edges(f"Bohr was born {phrases}.")} == {
        ("be born on", "7 October 1885", ("in Copenhagen",)),
        ("be born in", "Copenhagen", ("on 7 October 1885",)),
    }


def test_an_edge_keeps_the_other_phrases_and_the_sentence_s_own_words(edges):
    [edge] = edges("The boat was bought by the Red Cross for $3m.")
    assert edge[:4] == ("Red Cross", "buy", "boat", ("for $3m",))
    assert (edge.source_words, edge.target_words, edge.id, edge.line) == ("the Red Cross", "The boat", "1", 1)


@pytest.mark.parametrize(
    ("text", "modality", "negated"),
    [
        ("The crew sold the boat.", "fact", False),
        ("The crew did not sell the boat.", "fact", True),
        ("The crew hopes to sell the boat.", "intended", False),
        ("The crew sold the boat or the net.", "possible", False),
        ("The pilot said that the crew sold the boat.", "reported", False),
    ],
)
def test_modality_is_that_of_the_triple(edges, text, modality, negated):
    [edge] = [edge for edge in edges(text) if edge[:3] == ("crew", "sell", "boat")]
    assert (edge.modality, edge.negated) == (modality, negated)


def test_a_name_in_apposition_is_the_node(triples):
    assert triples("Her husband, Pierre Curie, taught physics.") == [
        ("Pierre Curie", "teach", "physics"),
        ("Pierre Curie", "be", "her husband"),
    ]
