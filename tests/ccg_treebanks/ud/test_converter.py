import lzma
import random

import pytest

from ccg.derivation import Node, leaves, postorder
from ccg.rules import Rule, rule_symbol
from ccg_treebanks.ud.source import read_trees
from rerank.treebanks.convert import convert_dependency_trees
from tests.corpora import corpus
from tests.ud import categories, convert, converted, links

REL, INT = "PronType=Rel", "PronType=Int"
CROSS_SERIAL = "dat/SCONJ/6/mark ik/PRON/6/nsubj Anna/PROPN/6/obj de/DET/5/det geiten/NOUN/7/obj zag/VERB/0/root "
CROSS_SERIAL += "melken/VERB/6/xcomp"


def symbols(sentence):
    return {rule_symbol(Rule.at(node)) for node in postorder(converted(sentence).derivation) if isinstance(node, Node)}


@pytest.mark.parametrize(
    ("order", "category"),
    [
        ("SVO", r"(S\NP[nsubj])/NP[obj]"),
        ("SOV", r"(S\NP[nsubj])\NP[obj]"),
        ("VSO", r"(S/NP[obj])/NP[nsubj]"),
        ("VOS", r"(S/NP[nsubj])/NP[obj]"),
        ("OSV", r"(S\NP[obj])\NP[nsubj]"),
        ("OVS", r"(S\NP[obj])/NP[nsubj]"),
    ],
)
def test_a_slot_has_its_function_in_every_word_order(order, category):
    verb = order.index("V") + 1
    words = {"S": f"Anna/PROPN/{verb}/nsubj", "V": "malt/VERB/0/root", "O": f"Boote/NOUN/{verb}/obj"}
    assert categories(" ".join(map(words.get, order))) == {"Anna": "N", "malt": category, "Boote": "N"}


def test_auxiliaries_and_adverbs_have_one_category_wherever_they_stand():
    found = categories(
        "gisteren/ADV/7/advmod heeft/AUX/7/aux Anna/PROPN/7/nsubj snel/ADV/7/advmod thee/NOUN/7/obj "
        "even/ADV/7/advmod gezet/VERB/0/root"
    )
    assert [found[word] for word in ("gisteren", "heeft", "snel", "even")] == ["S/S", "S/S[main]", "S/S", "S/S"]


def test_a_negative_adverb_does_not_negate_its_verb():
    found = categories("ne/PART/3/advmod/Polarity=Neg nerovně/ADV/3/advmod/Degree=Pos|Polarity=Neg jede/VERB/0/root")
    assert (found["ne"], found["nerovně"]) == ("S/S[neg]", "S/S")


def test_cross_serial_dependencies_come_from_crossed_composition():
    assert links(CROSS_SERIAL) == {
        *("zag.1=ik", "zag.2=Anna", "zag.3=melken", "melken.1=Anna:B", "melken.2=geiten", "de.1=geiten", "dat.1=zag")
    }
    assert ">Bx" in symbols(CROSS_SERIAL)


def test_an_argument_under_a_gap_is_type_raised():
    sentence = "thee/NOUN/5/obj heeft/AUX/4/aux Anna/PROPN/4/nsubj willen/VERB/0/root zetten/VERB/4/xcomp"
    assert {"zetten.2=thee", "zetten.1=Anna:B", "willen.1=Anna"} <= links(sentence)
    assert ">T" in symbols(sentence)


def test_modifiers_that_stand_apart_still_modify_their_heads():
    extraposed = "Anna/PROPN/3/nsubj brieven/NOUN/3/obj las/VERB/0/root van/ADP/5/case Piet/PROPN/2/nmod"
    assert {"van.1=brieven", "van.2=Piet", "las.2=brieven"} <= links(extraposed)
    cluster = "Anna/PROPN/4/nsubj morgen/ADV/5/advmod hard/ADV/5/advmod wil/VERB/0/root roeien/VERB/4/xcomp"
    assert {link for link in links(cluster) if link.startswith(("morgen", "hard"))} == {
        *("morgen.1=roeien", "hard.1=roeien")
    }


def test_the_enhanced_graph_chooses_the_controller():
    sentence = "Kim/PROPN/2/nsubj{} promised/VERB/0/root Lee/PROPN/2/iobj to/PART/5/mark row/VERB/2/xcomp"
    assert "row.1=Kim:B" in links(sentence.format("//5:nsubj:xsubj"))
    assert "row.1=Lee:B" in links(sentence.format(""))


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        (f"boats/NOUN/0/root that/PRON/3/nsubj/{REL} leak/VERB/1/acl:relcl", {"leak.1=boats:B"}),
        (
            f"boats/NOUN/0/root that/PRON/5/obj/{REL} Kim/PROPN/4/nsubj wants/VERB/1/acl:relcl sold/VERB/4/xcomp",
            {"sold.2=boats:U"},
        ),
        ("boats/NOUN/0/root//3:obj Kim/PROPN/3/nsubj sells/VERB/1/acl:relcl", {"sells.1=boats:U", "sells.2=Kim"}),
        ("fune/NOUN/2/obj utta/VERB/3/acl:relcl hito/NOUN/0/root", {"utta.1=hito:B", "utta.2=fune"}),
        (
            f"pilots/NOUN/0/root whose/PRON/3/nmod:poss/{REL} boats/NOUN/4/nsubj leak/VERB/1/acl:relcl",
            {"leak.1=boats:B", "whose.1=pilots"},
        ),
        (
            f"boats/NOUN/0/root in/ADP/3/case which/PRON/5/obl/{REL} we/PRON/5/nsubj sleep/VERB/1/acl:relcl",
            {"in.2=boats:B", "in.1=sleep"},
        ),
        (
            f"boats/NOUN/0/root that/PRON/4/obl/{REL} we/PRON/4/nsubj sleep/VERB/1/acl:relcl in/ADP/2/case",
            {"sleep.1=boats:U", "in.1=sleep"},
        ),
        (
            f"what/PRON/6/obj/{INT} did/AUX/4/aux we/PRON/4/nsubj say/VERB/0/root Lee/PROPN/6/nsubj sold/VERB/4/ccomp",
            {"sold.1=what:U", "sold.2=Lee", "say.1=we"},
        ),
        (f"welke/DET/2/det/{INT} boot/NOUN/3/obj koopt/VERB/0/root Anna/PROPN/3/nsubj", {"koopt.1=boot:U"}),
    ],
)
def test_relative_clauses_and_questions_have_long_range_dependencies(sentence, expected):
    assert expected <= links(sentence)


def test_conjuncts_share_a_subject_whatever_their_voice():
    sentence = "Kim/PROPN/2/nsubj{} fell/VERB/0/root and/CCONJ/5/cc was/AUX/5/aux:pass saved/VERB/2/conj"
    for written in sentence.format(""), sentence.format("//5:nsubj:pass"):
        assert {"fell.1=Kim", "saved.1=Kim:U"} <= links(written)
        assert categories(written)["saved"] == r"S\NP[pass]"


def test_conjuncts_share_an_object_on_their_right():
    sentence = "Kim/PROPN/2/nsubj buys/VERB/0/root and/CCONJ/4/cc sells/VERB/2/conj boats/NOUN/2/obj"
    assert links(sentence) == {"buys.1=Kim", "sells.1=Kim:U", "buys.2=boats:U", "sells.2=boats"}


def test_a_subject_after_the_first_verb_is_shared_too():
    sentence = "daeth/VERB/0/root Siân/PROPN/1/nsubj a/CCONJ/4/cc chanu/VERB/1/conj"
    assert {"daeth.2=Siân", "chanu.1=Siân:B"} <= links(sentence)


def test_a_dropped_subject_of_another_person_is_not_shared():
    sentence = "Ana/PROPN/2/nsubj canta/VERB/0/root/Person=3 y/CCONJ/4/cc {}/VERB/2/conj/Person={}"
    assert "baila.1=Ana:U" in links(sentence.format("baila", 3))
    assert links(sentence.format("bailo", 1)) == {"canta.1=Ana"}


def test_postpositions_mark_arguments_and_adjuncts():
    sentence = "Ken/PROPN/7/nsubj ga/ADP/1/case umi/NOUN/7/obl de/ADP/3/case fune/NOUN/7/obj o/ADP/5/case "
    sentence += "mi/VERB/0/root ta/AUX/7/aux"
    found = categories(sentence)
    assert [found[word] for word in ("ga", "de", "mi", "ta")] == [
        *(r"PP\NP", r"(S/S)\NP", r"(S\PP[nsubj])\PP[obj]", r"S\S[main]")
    ]
    assert {"mi.1=Ken", "mi.2=fune", "de.1=mi", "de.2=umi"} <= links(sentence)


def test_a_copula_heads_its_clause_and_a_predicate_without_one_does():
    assert links("Kim/PROPN/3/nsubj is/AUX/3/cop tired/ADJ/0/root") == {"is.1=Kim", "is.2=tired", "tired.1=Kim:B"}
    assert categories("Kim/PROPN/3/nsubj is/AUX/3/cop captain/NOUN/0/root")["is"] == r"(S\NP[nsubj])/NP[pred]"
    assert links("Ivan/PROPN/2/nsubj vrač/NOUN/0/root") == {"vrač.1=Ivan"}


def test_an_adjunct_phrase_changes_type_and_its_words_keep_their_categories():
    found = categories(
        "Kim/PROPN/2/nsubj rowed/VERB/0/root the/DET/6/det very/ADV/5/advmod next/ADJ/6/amod day/NOUN/2/obl:unmarked"
    )
    assert [found[word] for word in ("the", "very", "next", "day")] == ["NP/N", "(N/N)/(N/N)", "N/N", "N"]


def test_nouns_with_case_endings_fill_slots_and_so_do_their_conjuncts():
    sentence = "jede/VERB/0/root starým/ADJ/3/amod vlakem/NOUN/1/obl a/CCONJ/5/cc lodí/NOUN/3/conj otce/NOUN/5/nmod"
    assert links(sentence) == {"jede.1=vlakem", "jede.1=lodí", "lodí.1=otce", "starým.1=vlakem"}


def test_punctuation_may_hang_anywhere_and_none_is_lost():
    sentence = "«/PUNCT/4/punct Kim/PROPN/4/nsubj »/PUNCT/5/punct rows/VERB/0/root fast/ADV/4/advmod 。/PUNCT/2/punct"
    assert list(categories(sentence)) == ["«", "Kim", "»", "rows", "fast", "。"]
    assert categories(sentence)["。"] == "."
    assert links(sentence) == {"rows.1=Kim", "fast.1=rows"}
    assert list(categories("!/PUNCT/0/root !!/PUNCT/1/punct")) == ["!", "!!"]


@pytest.mark.parametrize(
    ("sentence", "reason"),
    [
        ("a/X/2/dep b/X/1/dep c/X/0/root", "no tree"),
        ("a/X/0/root b/X/0/root", "no tree"),
        ("a/X/0/root b/X/7/dep", "no tree"),
        ("a/X/_/_", "no tree"),
        ("Kim/PROPN/2/nsubj has/VERB/0/root tea/NOUN/2/obj Lee/PROPN/2/conj milk/NOUN/4/orphan", "gapping"),
        ("hoor/VERB/0/root het/PRON/4/obj me/PRON/1/obj zeggen/VERB/1/xcomp", "cannot reach"),
        (" ".join(f"w/NOUN/{number}/{'appos' if number else 'root'}" for number in range(600)), "too deep"),
    ],
    ids=range(7),
)
def test_a_sentence_that_cannot_be_converted_is_counted_by_its_reason(sentence, reason):
    sentences, report = convert(sentence)
    [(counted, count)] = report.failures.items()
    assert (sentences, count) == ([], 1)
    assert reason in counted


def test_the_check_notices_a_pair_that_the_derivation_lacks():
    # The object stands inside the first conjunct, where no rule can share it.
    _, report = convert("koop/VERB/0/root thee/NOUN/1/obj//4:obj en/CCONJ/4/cc drink/VERB/1/conj")
    check = report.as_json()["source_check"]
    assert (check["local"]["recall"], check["long_range"]) == (100, {"pairs": 1, "found": 0, "recall": 0})


def random_sentence(rng):
    relations = "nsubj nsubj:pass obj iobj csubj ccomp xcomp obl obl:agent advmod advcl aux cop mark nmod nmod:poss "
    relations += "appos acl acl:relcl amod det case conj conj cc fixed flat compound expl parataxis punct dep novel"
    order = rng.sample(range(1, (length := rng.randint(2, 8)) + 1), length)
    heads = {word: rng.choice(order[:place]) if place else 0 for place, word in enumerate(order)}
    return " ".join(
        f"w{word}/{rng.choice(['VERB', 'VERB', 'NOUN', 'PRON', 'ADJ', 'ADP', 'AUX', '_'])}/{heads[word]}/"
        f"{rng.choice(relations.split()) if heads[word] else 'root'}/{rng.choice(['', '', '', REL, INT])}/"
        f"{rng.choice(['', '', f'{rng.choice(order)}:nsubj', f'{rng.choice(order)}:obj'])}"
        for word in sorted(order)
    )


def test_any_tree_is_converted_whole_or_counted():
    rng = random.Random(0)
    written = [random_sentence(rng) for _ in range(1500)]
    sentences, report = convert(*written)
    assert len(sentences) + report.failures.total() == len(written)
    assert len(sentences) > len(written) / 2
    for sentence in sentences:
        words = [word.partition("/")[0] for word in written[int(sentence.id.partition(".")[2]) - 1].split()]
        assert [leaf.word for leaf in leaves(sentence.derivation)] == words


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nl-dev.conllu", "de-dev.conllu", "cs-dev.conllu", "en-ewt-train.conllu.xz"])
def test_real_treebanks_convert_and_keep_their_pairs(name):
    path = corpus(f"dependency/{name}")
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt", encoding="utf-8") as lines:
        trees = [tree for tree, _ in zip(read_trees(lines), range(300), strict=False)]
    report = convert_dependency_trees(trees, "test")[1]
    assert report.as_json()["rate"] >= 96
    assert report.found.total() >= 0.97 * report.stated.total()
