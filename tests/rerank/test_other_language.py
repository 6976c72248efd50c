"""From a tiny invented treebank of a verb-final language to propositions, by the commands of the manual."""

import json
from itertools import permutations

import pytest

from rerank import Model, Parser
from rerank.cli import main
from tests.ud import conllu

SUBJECTS, OBJECTS = ("ik", "Jan"), ("thee", "auto's")


def sentences():
    for subject in SUBJECTS:
        for thing in OBJECTS:
            phrases = f"{subject}/PRON/6/nsubj", f"{thing}/NOUN/6/obj", "van/ADP/@/case 't/DET/@/det schip/NOUN/6/obl"
            for order in permutations(phrases):
                words = " ".join(order).split()
                noun = words.index("schip/NOUN/6/obl") + 1
                yield " ".join([*words, "haal/VERB/0/root ./PUNCT/6/punct"]).replace("@", str(noun))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("language")
    (folder / "train.conllu").write_text(conllu(*sentences()), encoding="utf-8")
    assert main(["convert", str(folder / "train.conllu"), "-o", str(folder / "train")]) == 0
    assert main(["train", str(folder / "train"), "--quick", "--rare", "0", "-o", str(folder / "model"), "-j", "1"]) == 0
    return folder / "model"


def test_the_model_knows_that_it_is_not_english_and_pools_by_function(model):
    assert Model.load(model).language == "und"
    assert {"rerank:pooled", "direct:pooled+st"} <= set(Model.load(model).systems)


def test_raw_text_is_split_without_english_contractions_and_gives_roles(model):
    result = Parser.load(model).parse("auto's Jan haal.")
    assert result.tokens == result.lemmas == ("auto's", "Jan", "haal", ".")
    (proposition,) = result.propositions
    assert [(one.role, one.text) for one in proposition.arguments] == [("object", "auto's"), ("subject", "Jan")]
    assert [(triple.subject, triple.relation, triple.object) for triple in result.triples] == [
        ("Jan", "haal", "auto's")
    ]


def test_conllu_is_parsed_with_its_universal_tags(model, tmp_path, capsys):
    (tmp_path / "in.conllu").write_text(conllu(next(sentences())).replace("PRON\t_", "PRON\tVNW|pers"), "utf-8")
    assert main(["parse", str(tmp_path / "in.conllu"), "-m", str(model), "--format", "json", "--propositions"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["pos"][0] == "PRON"
    assert record["propositions"][0]["arguments"][-1]["preposition"] == "van"
