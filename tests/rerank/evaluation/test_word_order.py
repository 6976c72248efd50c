from rerank import Parser
from rerank.evaluation import compare
from rerank.evaluation.constructions import by_construction
from rerank.evaluation.counts import count
from rerank.evaluation.reading import prediction_of_tree
from rerank.evaluation.report import summary
from rerank.evaluation.tables import report_tables
from tests.reference import counted_model
from tests.ud import convert, converted

SVO, OVS, INTRANSITIVE, LONGER = convert(
    "Anna/NOUN/2/nsubj malt/VERB/0/root Boote/NOUN/2/obj",
    "Anna/NOUN/2/obj malt/VERB/0/root Boote/NOUN/2/nsubj",
    "Anna/NOUN/2/nsubj malt/VERB/0/root Boote/NOUN/2/obl",
    "Anna/NOUN/5/nsubj Boote/NOUN/5/obj und/CCONJ/4/cc Zäune/NOUN/2/conj malt/VERB/0/root",
)[0]


def recalls(*pairs):
    counts = [count(gold, prediction_of_tree(parse, parse.dependencies), None, False) for gold, parse in pairs]
    return summary(counts)["word_orders"]


def test_a_pair_needs_the_right_function_but_not_the_right_category():
    assert recalls((SVO, INTRANSITIVE), (OVS, SVO), (LONGER, LONGER), (INTRANSITIVE, SVO)) == {
        "SOV": {"r": 100, "gold": 3},
        "SVO": {"r": 50, "gold": 2},
        "OVS": {"r": 0, "gold": 2},
    }


def test_a_comparison_has_intervals_for_the_orders_of_its_gold():
    model = counted_model([SVO.derivation])
    assert Parser(model, "rerank:all").parse(OVS.sentence()).status == "ok"
    report = compare([SVO, OVS], ["baseline:lexcat", "rerank:all"], model=model)
    intervals = report["systems"]["rerank:all"]["intervals"]
    assert (intervals["OVS"], "SOV" in intervals) == ({"low": 0, "high": 0}, False)
    tables = {table.title: table.rows for table in report_tables(report)}
    assert [row[2] for row in tables["Differences by word order"]] == ["SVO", "OVS"]


def test_functions_tell_an_object_relative_from_a_subject_relative():
    sentence = converted("Boote/NOUN/0/root die/PRON/4/obj/PronType=Rel Anna/NOUN/4/nsubj malt/VERB/1/acl:relcl")
    assert list(by_construction(sentence.derivation, sentence.dependencies)) == ["object_relative"]
