import json
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.errors import InputError
from rerank.lists.records import read_records
from rerank.output.records import format_record
from tests.rerank.output.examples import every_kind, relative, result, reworded

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


def read(*records):
    return list(read_records(map(json.dumps, records), "lists"))


def example():
    return json.loads(format_record(every_kind()[1]))


def test_every_kind_of_result_reads_back():
    results = every_kind()
    assert list(read_records(map(format_record, results), "lists")) == results


def test_parses_that_share_subtrees_are_written_in_full():
    for each in every_kind():
        written = [(parse["auto"], tuple(parse["categories"])) for parse in json.loads(format_record(each))["parses"]]
        assert written == [(parse.auto, parse.categories) for parse in each.parses]


def test_the_shape_of_a_record():
    record = example()
    assert list(record) == ["id", "tokens", "pos", "status", "text", "offsets", "format", "parses"]
    (parse,) = record["parses"]
    assert list(parse) == ["auto", "categories", "baseline_rank", "baseline_score", "score", "dependencies"]
    assert "confidence" not in parse["dependencies"][0]
    assert parse["dependencies"][1] == {
        "functor": 3, "category": "(S[dcl]\\NP)/NP", "slot": 2, "argument": 0, "range": "unbounded", "confidence": 0.75
    }  # fmt: skip


@SEEDED
@given(st.lists(st.text(max_size=8), min_size=4, max_size=4), st.floats(max_value=1e6))
def test_any_words_and_scores_read_back_from_one_line_of_strict_json(words, score):
    written = result(replace(reworded(relative(), words), score=score))
    (line,) = format_record(written).encode().decode().splitlines()
    json.loads(line, parse_constant=pytest.fail)
    assert list(read_records([line], "lists")) == [written]


def test_optional_keys_have_defaults():
    record = example()
    (found,) = read({"tokens": record["tokens"], "parses": [{"auto": record["parses"][0]["auto"], "score": None}]})
    assert (found.id, found.status, found.pos) == ("1", "ok", ("NNS", "WDT", "NNP", "VBZ"))
    assert (found.best.dependencies, found.best.baseline_rank, found.best.score) == ((), 1, -math.inf)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format 2 .* upgrade"),
        ({"tokens": ["boats"], "pos": None, "offsets": None}, "parse 1: it has 4 words, and the sentence 1 tokens"),
        ({"tokens": ["boats", "that", "Lee", "sells"]}, "parse 1: word 2 is 'Kim', but the token is 'Lee'"),
        ({"pos": ["NN"]}, "4 tokens but 1 tags"),
        ({"status": "fine"}, "'fine'.*status"),
        ({"parses": []}, "status 'ok' cannot have 0 parses"),
        ({"parses": [{}]}, r"missing required field `auto`.*parses\[0\]"),
        ({"parses": [{"auto": "(<T S 0 2>"}]}, "ends too early"),
        ({"offsets": [[0, 1]]}, "'offsets'"),
    ],
)
def test_a_malformed_record_is_named_by_its_line(change, message):
    with pytest.raises(InputError, match=f"lists, line 2: .*{message}"):
        read(example(), example() | change)


@pytest.mark.parametrize("line", ["Kim sang", '{"id": ', "[1]", "[" * 100_000])
def test_other_text_is_refused(line):
    with pytest.raises(InputError, match="lists, line 1: "):
        list(read_records([line], "lists"))


@SEEDED
@given(st.data(), JSON_VALUES)
def test_a_mutated_record_is_refused_or_can_be_written_again(data, value):
    record = example()
    part = data.draw(st.sampled_from([record, record["parses"][0], record["parses"][0]["dependencies"][1]]))
    part[data.draw(st.sampled_from(sorted(part)))] = value
    try:
        found = read(record)
    except InputError as error:
        assert str(error).startswith("lists, line 1: ")
    else:
        assert list(read_records(map(format_record, found), "again")) == found
