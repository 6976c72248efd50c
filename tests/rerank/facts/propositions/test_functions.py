import pytest

from ccg.category import parse_category
from ccg.derivation import leaves
from rerank.facts.propositions.functions import has_functions
from rerank.results import Parse, Result
from tests.ud import converted


def result(written):
    sentence = converted(written)
    words, tags = zip(*((leaf.word, leaf.pos) for leaf in leaves(sentence.derivation)), strict=True)
    parse = Parse(sentence.derivation, sentence.dependencies, 0.0, 0.0, 1)
    return Result("1", words, tags, "ok", (parse,), english=False)


def read(written):
    """Each predicate's arguments, as role or preposition, and text."""
    return {
        proposition.text: [f"{one.preposition or one.role}: {one.text}" for one in proposition.arguments]
        for proposition in result(written).propositions
    }


def test_roles_follow_the_functions_and_not_the_order():
    assert read("den/DET/2/det Zaun/NOUN/3/obj gab/VERB/0/root ihr/PRON/3/iobj Piet/PROPN/3/nsubj") == {
        "gab": ["object: den Zaun", "indirect_object: ihr", "subject: Piet"]
    }


def test_auxiliaries_particles_and_prepositions_fold_into_their_verb_and_noun():
    written = "thee/NOUN/10/nsubj:pass werd/AUX/10/aux:pass niet/ADV/10/advmod/Polarity=Neg door/ADP/5/case "
    written += "Anna/PROPN/10/obl:agent in/ADP/8/case het/DET/8/det hok/NOUN/10/obl op/ADP/10/compound:prt "
    written += "gezet/VERB/0/root ./PUNCT/10/punct"
    assert read(written) == {"gezet op": ["object: thee", "subject: Anna", "in: het hok"]}
    (proposition,) = result(written).propositions
    assert (proposition.passive, proposition.negated, proposition.context) == (True, True, "")
    assert (proposition.lemma, proposition.group) == ("gezet op", (1, 2, 8, 9))


def test_a_case_particle_is_no_part_of_its_argument():
    written = "Ken/PROPN/5/nsubj ga/ADP/1/case umi/NOUN/5/obl de/ADP/3/case oyogu/VERB/0/root"
    assert read(written) == {"oyogu": ["subject: Ken", "de: umi"]}


def test_each_conjunct_is_an_argument_of_each_verb():
    written = "Anna/PROPN/4/nsubj en/CCONJ/3/cc Piet/PROPN/1/conj eten/VERB/0/root en/CCONJ/6/cc drinken/VERB/4/conj"
    assert read(written) == {verb: ["subject: Anna", "subject: Piet"] for verb in ("eten", "drinken")}


def test_a_relative_pronoun_gives_way_to_its_noun_and_the_core_leaves_the_clause_out():
    written = "de/DET/2/det boot/NOUN/6/nsubj die/PRON/5/obj/PronType=Rel ik/PRON/5/nsubj koop/VERB/2/acl:relcl "
    written += "lekt/VERB/0/root"
    assert read(written) == {"koop": ["object: de boot", "subject: ik"], "lekt": ["subject: de boot die ik koop"]}
    bought, leaks = result(written).propositions
    assert (bought.arguments[0].range, leaks.arguments[0].core) == ("unbounded", (0, 2))


def test_a_copula_folds_into_an_adjective_and_stays_before_a_noun():
    assert read("Anna/PROPN/4/nsubj is/AUX/4/cop nu/ADV/4/advmod moe/ADJ/0/root") == {
        "moe": ["subject: Anna", "modifier: nu"]
    }
    assert read("Anna/PROPN/3/nsubj is/AUX/3/cop loods/NOUN/0/root") == {
        "is": ["subject: Anna", "complement: loods"],
        "loods": ["subject: Anna"],
    }


def test_an_adjunct_that_changed_type_is_a_modifier_with_its_quotation_marks():
    written = "Anna/PROPN/2/nsubj roeit/VERB/0/root elke/DET/5/det „/PUNCT/5/punct dag/NOUN/2/obl ”/PUNCT/5/punct"
    assert read(written) == {"roeit": ["subject: Anna", "modifier: elke „ dag ”"]}


@pytest.mark.parametrize(
    ("written", "contexts"),
    [
        (
            "Anna/PROPN/2/nsubj ontkent/VERB/0/root dat/SCONJ/5/mark Piet/PROPN/5/nsubj roeit/VERB/2/ccomp",
            ["", "Anna ontkent"],
        ),
        ("als/SCONJ/3/mark Piet/PROPN/3/nsubj roeit/VERB/4/advcl zink/VERB/0/root ik/PRON/4/nsubj", ["als", ""]),
        ("roeit/VERB/0/root Piet/PROPN/1/nsubj ?/PUNCT/1/punct", ["question"]),
    ],
)
def test_a_governed_clause_is_not_stated(written, contexts):
    assert [proposition.context for proposition in result(written).propositions] == contexts


def test_an_embedded_question_is_known_by_its_verb():
    written = "ik/PRON/2/nsubj vraag/VERB/0/root wie/PRON/4/nsubj/PronType=Int roeit/VERB/2/ccomp"
    assert read(written) == {"vraag": ["subject: ik", "complement: wie roeit"], "roeit": ["subject: wie"]}
    assert result(written).propositions[0].arguments[1].head == 3


def test_a_verb_with_no_argument_has_a_proposition():
    assert read("llueve/VERB/0/root en/ADP/3/case Vigo/PROPN/1/obl") == {"llueve": ["en: Vigo"]}


@pytest.mark.parametrize(
    ("categories", "tags"),
    [(r"NP S[dcl]\NP[expl]", "PRP VBZ"), (r"NP S\NP", "PRON VERB"), (r"S/S S\NP", "AUX VERB"), ("N", "NOUN")],
)
def test_other_grammars_have_no_functions(categories, tags):
    assert not has_functions(list(map(parse_category, categories.split())), tags.split())


def test_a_clause_that_may_depend_on_a_condition_is_no_fact():
    written = "als/SCONJ/3/mark Piet/PROPN/3/nsubj roeit/VERB/4/advcl zink/VERB/0/root ik/PRON/4/nsubj"
    assert [proposition.modality for proposition in result(written).propositions] == ["unknown", "unknown"]
    assert result("ik/PRON/2/nsubj zink/VERB/0/root").propositions[0].modality == "fact"
