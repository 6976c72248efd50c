"""Lists as arrays give what lists of objects give, through JSON, the packed form and pickles."""

import base64
import json
import pickle
import random
import zlib
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from ccg.derivation import fragments, leaves, map_leaves
from ccg.formats.auto import parse_derivation
from ccg.quotes import CLOSING, OPENING
from features.shared_trees import SharedTrees
from rerank import InputError, Parse, Parser, Sentence, Settings, read_lists, render
from rerank.lists.asides import with_asides, without_asides
from rerank.lists.auto_trees import shared_trees
from rerank.lists.parse_list import ParseList, arrays_of
from rerank.lists.records import read_records
from tests.trees import tree

TEXTS = [
    "We saw the sailor with the dog with the boat with the house.",
    'Kim said “Lee sold the ‘old boat’” and left "it',
    Sentence(["Zoë", "saw", "a\\b", "New York", "(<L", "\u2028", "\ud800", ">)", '"auto": "', "]}", "."]),
    "",
    "the the the of of",
]


@pytest.fixture(scope="module")
def parser(sample_model):
    return Parser.load(sample_model, "rerank:all", Settings(beam=0))


@pytest.fixture(scope="module")
def lists(parser):
    return parser.using("baseline:lexcat").parse_many(TEXTS, 30)


def as_objects(result):
    return replace(result, parses=tuple(map(replace, result.parses)))


def without_dependencies(result):
    return replace(result, parses=tuple(replace(parse, dependencies=()) for parse in result.parses))


def test_a_deferred_parse_behaves_as_any_other(parser):
    fresh = [parser.parse(TEXTS[1], 3).parses[1] for _ in range(5)]
    plain = Parse(*(getattr(fresh[0], name) for name in Parse.__dataclass_fields__))
    assert plain.origin is None
    assert (fresh[1], hash(fresh[2]), repr(fresh[3])) == (plain, hash(plain), repr(plain))
    assert pickle.loads(pickle.dumps(fresh[4])) == pickle.loads(pickle.dumps(plain)) == plain
    assert asdict(fresh[4])["score"] == plain.score
    assert (type(plain.score), type(plain.baseline_rank)) == (float, int)
    with pytest.raises(AttributeError, match="no attribute 'tree'"):
        _ = fresh[0].tree


def test_json_from_arrays_is_that_of_the_objects(parser, lists):
    results = [*lists, *parser.rescore(lists), *(replace(each, parses=each.parses[::-1][:2]) for each in lists[:3])]
    lines = list(render(results, "json"))
    assert lines == list(render(map(as_objects, results), "json"))
    assert list(read_records(lines, "lists")) == results
    assert [parse["auto"] for parse in json.loads(lines[1])["parses"]] == [parse.auto for parse in lists[1].parses]


@pytest.mark.parametrize("format", ["json", "packed"])
def test_trees_and_scores_come_back_without_objects(parser, lists, format):
    read = list(read_records(render(lists, format), "lists", trees_only=True))
    assert all(parse.origin for result in read for parse in result.parses)
    assert read == list(map(without_dependencies, lists))
    assert parser.rescore(read) == parser.rescore(list(map(as_objects, lists))) == parser.rescore(lists)
    assert parser.rescore(read, n=1) == [replace(each, parses=each.parses[:1]) for each in parser.rescore(lists)]


def test_leaves_that_are_spelt_otherwise_than_their_tokens_stay_so(parser):
    result = parser.parse("Kim ( left ) .")
    escaped = map_leaves(
        result.best.derivation, lambda leaf: leaf._replace(word=leaf.word.replace("(", "-LRB-"), original_pos="X")
    )
    foreign = replace(result, parses=(replace(result.best, derivation=escaped),))
    for format in "json", "packed":
        [read] = read_records(render([foreign], format), "lists", trees_only=True)
        assert parser.rescore(read).best.derivation == escaped


def test_a_damaged_tree_gives_shared_nodes_only_if_the_auto_reader_reads_the_same(parser):
    result = parser.parse(TEXTS[1], 3)
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        lines = [parse.auto for parse in result.parses]
        line = lines.pop()
        cut = rng.randrange(len(line))
        lines.insert(
            1, line[:cut] + rng.choice(["", " ", ")", " )", "1", "(<T N 0 1> "]) + line[cut + rng.randrange(3) :]
        )
        if trees := shared_trees(lines, result.tokens, result.pos):
            assert trees.derivations() == list(map(parse_derivation, lines))
        refused += trees is None
    assert 500 < refused < 1400


def test_trees_do_not_run_over_from_one_line_to_the_next(parser):
    result = parser.parse(TEXTS[0])
    line = result.best.auto
    cut = line.rindex(" (<")
    assert shared_trees([line, line], result.tokens, result.pos)
    assert shared_trees([line[:cut], f"{line[cut + 1 :]} {line}"], result.tokens, result.pos) is None


def test_a_record_that_is_cut_short_is_refused(lists):
    line = next(render([replace(lists[0], parses=lists[0].parses[:2])], "json"))
    for end in range(5, len(line) - 1, 7):
        with pytest.raises(InputError, match="expected a JSON record"):
            list(read_records([line[:end]], "lists", trees_only=True))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2.*upgrade"),
        ({"nodes": 10**9}, "damaged"),
        ({"parses": 1}, "damaged"),
        ({"width": 4}, "damaged"),
        ({"width": 2.0}, "damaged"),
        ({"data": "AAAA"}, "damaged"),
        ({"labels": [["N", 3, 0]]}, "damaged"),
        ({"labels": [["N/", 0, ""]]}, "damaged"),
        ({"labels": [[["N"], 0, ""]]}, "damaged"),
        ({"labels": [["N", 0, ""]]}, "does not hold trees over its 14 tokens"),
    ],
)
def test_a_damaged_packed_list_is_refused(lists, change, message):
    record = json.loads(next(render(lists, "packed")))
    with pytest.raises(InputError, match=f"lists, line 1: .*{message}"):
        list(read_records([json.dumps(record | {"packed": record["packed"] | change})], "lists"))


def test_a_list_with_many_nodes_is_packed_in_wider_integers(lists, monkeypatch):
    monkeypatch.setattr("rerank.lists.packed._MOST_NARROW", 10)
    lines = list(render(lists, "packed"))
    assert json.loads(lines[0])["packed"]["width"] == 4
    assert list(read_records(lines, "lists")) == list(map(without_dependencies, lists))


def test_a_packed_node_that_is_in_no_tree_changes_nothing(lists):
    trees, scores, _ = arrays_of(lists[0].parses)
    padded = replace(lists[0], parses=ParseList(scores[:1], lambda: trees._replace(roots=trees.roots[:1])).parses())
    [read] = read_records(render([padded], "packed"), "lists")
    assert len(read.best._tree().nodes) == len(lists[0].best._tree().nodes) < len(trees.nodes)


def test_packed_nodes_with_a_valid_checksum_never_crash(parser, lists):
    record, rng, refused = json.loads(next(render(lists, "packed"))), random.Random(0), 0
    original = zlib.decompress(base64.b64decode(record["packed"]["data"]))
    for _ in range(300):
        data = bytearray(original)
        data[rng.randrange(len(data))] = rng.choice([0, 1, 5, 127, 255])
        record["packed"]["data"] = base64.b64encode(zlib.compress(data)).decode()
        try:
            [result] = parser.rescore(read_records([json.dumps(record)], "lists"), n=1)
            assert [leaf.word for leaf in leaves(result.best.derivation)] == record["tokens"]
        except InputError:
            refused += 1
    assert refused > 50


def test_a_mark_is_absorbed_by_the_largest_constituent_that_holds_no_other():
    plain = tree(r"{S> Kim=NP=N {S\NP said=(S\NP)/S=V {S> we=NP=N left=S\NP=V}}}")
    quoted = tree(r"{S> Kim=NP=N {S\NP said=(S\NP)/S=V {S> q=LQU=Q {S {S> we=NP=N left=S\NP=V} q=RQU=Q}}}}")
    words, tags = zip(*((leaf.word, leaf.pos) for leaf in leaves(quoted)), strict=True)
    trees = with_asides(SharedTrees.of([plain]), {2: OPENING, 5: CLOSING}, words, tags)
    assert trees.derivations() == [quoted]
    assert without_asides(trees, {2, 5}).derivations() == [plain]


def test_marks_stay_inside_fragments(parser):
    result = parser.using(settings=Settings(root_cats=["N"])).parse('" We " left " We "')
    assert result.status == "fragments"
    assert [leaf.word for part in fragments(result.best.derivation) for leaf in leaves(part)] == list(result.tokens)


@pytest.mark.parametrize("name", ["scored.jsonl", "scored-packed.jsonl"])
def test_stored_lists_keep_their_scores_own_keys_and_sentences(name):
    listed, paragraph = read_lists(Path(__file__).parents[2] / "fixtures" / "lists" / name)
    assert listed.extra == {"genre": "travel"}
    notes = [(parse.scores, parse.extra) for parse in listed.parses]
    assert notes == [({"lm": -0.5}, {"oracle": False}), ({"lm": -1}, {"oracle": True})]
    assert [sentence.tokens for sentence in paragraph.sentences] == [("Kim", "smiled", "."), ("Lee", "left", ".")]
