import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.io.textfile import lines_of
from ccg_text.segmentation.sentences import locate_sentences, split_sentences

CASES = [
    ["Kim rows.", "Does Lee?", "Yes!", "they both do."],
    ["Dr. Lee met J. R. Smith, e.g. The Boss, at 3.5 knots.", "See Fig. 2 for more."],
    ["She joined the U.S. Navy.", "She left the U.S.", "Then she rowed."],
    ['"Stop!" she said.', '"Why?"', "He rowed on (slowly.)", "It rained."],
    ["It was... odd and wet…", "We left."],
    ["1. Lift the oar.", "2. Pull."],
    ["船が来た。", "乗ろう。"],
    ["No final stop"],
    ["Hull design", "We measured each boat.", "The Dutch In particular were quick."],
    ["Kim wrote a book called The long way home.", "Nobody read it."],
    ["I love The food here."],
    ["Herons wade.[4]", "They nest in trees.[5][6]", "Few sing.[citation needed]", "Some do.¹²", "Most do not."],
    ["Tea soothes.3,4", "It has 2.5 calories (see p.12 Above).", "Version 2.1 Beta is out."],
    ["We rowed from A to B.", "Kim got a C.", "Lee read a J. Smith novel."],
    ["It needs vitamin D.", "Lee agreed with John F. Kennedy."],
    ["We left at 5 a.m.", "Gulls woke at 6 a.m. Monday.", "At 7 p.m. Kim slept.", "Come by 9 p.m. EST."],
    ["Il dit : « Viens ! »", "Ann cria : « Non. »", "»Gut.«", "Sie ging."],
    ['"Row!" Kim said.', '"Why?" I asked.', '"Go!"', "Lee rowed off."],
    ["Do this:", "1. Lift the oar", "2. Pull hard.", "Bring", "• oars", "• a hat"],
    ["Bring oars, hats, etc.", "Maps are provided."],
    ["See www.boats.Example or java.util.List or Mr.Lee on boats.Com today."],
]


@pytest.mark.parametrize("sentences", CASES)
def test_sentences_are_found_wherever_the_lines_break(sentences):
    text = " ".join(sentences)
    assert list(split_sentences([text])) == sentences
    assert list(split_sentences(text.split())) == sentences


@pytest.mark.parametrize(
    "sentences",
    [
        ["We sailed in 1987.", 'Kim called it "luck".', "Prices rose 5%.", "Lee paid (twice).", "Then we left."],
        ["1.The crew calls list().Count on v2.Net"],
    ],
)
def test_a_stop_without_a_space_after_a_figure_or_a_closer(sentences):
    assert list(split_sentences(["".join(sentences)])) == sentences


def test_a_table_is_cited_by_its_abbreviation():
    assert list(split_sentences(["Depths are in tab. 4. Check them."])) == ["Depths are in tab. 4.", "Check them."]


def test_a_spaced_ellipsis():
    assert list(split_sentences(["It was . . . odd . We left ."])) == ["It was . . . odd .", "We left ."]


def test_paragraphs_and_list_items_end_sentences():
    lines = ["A Title", "", "Bring:", "* two long", "  oars", "* a hat", " ", "Go."]
    assert list(split_sentences(lines)) == ["A Title", "Bring:", "* two long oars", "* a hat", "Go."]


def test_a_missing_space_after_a_stop():
    assert list(split_sentences(["It sank.Ann swam to Rome.Then she slept."])) == [
        "It sank.",
        "Ann swam to Rome.",
        "Then she slept.",
    ]


@pytest.mark.parametrize(
    "lines",
    [
        ["Results", "Herons ate most of the fish."],
        ["2.1 Study Area", "Herons nest along the whole of the river."],
        ["1. Introduction", "Herons eat fish."],
        ["Results", "mRNA levels rose in all of the herons."],
        ["Aims and scope", "We won."],
        ["### Usage", "run it twice."],
        ["Usage", "=====", "Run it."],
        ["ann: are you coming", "bo: yes in a bit", "ann: good"],
        ["Ann: I sold the old boat to the", "Bo: To whom?"],
        ["[09:14] Ann: lunch is at", "[09:15] Bo: ok"],
        ["<ann> it sank", "<bo> oh no"],
        ["are you coming", "yes in a bit", "ok see you there?"],
        ["Bring these:", "- two oars", "- a hat"],
        ["a) two oars", "b) a hat"],
        ["We rowed " + "on and " * 40 + "on to the U.S.", "Herons followed."],
    ],
)
def test_lines_that_stand_alone(lines):
    assert list(split_sentences(lines)) == lines


@pytest.mark.parametrize(
    "lines",
    [
        ["On the second day of the race we were joined by our friend", "Ann Lee, who had never rowed before."],
        ["On the second day of the race we read about ourselves in", "The Times."],
        ["The crew that won", "the race went home."],
        ["The crew thanked", "the cox"],
        ["we rowed up the river for most of the day and then we stopped", "somewhere to eat"],
        ["The race was long, and the crew could think of only one", "thing: the finish."],
        ["The race was long and the crew was tired by the end of it", "- and so were we."],
    ],
)
def test_wrapped_lines_are_joined(lines):
    assert list(split_sentences(lines)) == [" ".join(lines)]


@pytest.mark.parametrize(
    ("broken", "whole"),
    [
        ("re-|jected", "rejected"),
        ("re\u00ad|jected", "rejected"),
        ("RE-|JECTED", "REJECTED"),
        ("high-|lighted", "highlighted"),
        ("well-|built", "well-built"),
        ("river-|based", "river-based"),
        ("state-of-|the-art", "state-of-the-art"),
        ("cost-|effective", "cost-effective"),
        ("Anglo-|Saxon", "Anglo-Saxon"),
        ("10-|12", "10-12"),
        ("pre-|and post-war", "pre- and post-war"),
        ("done -|or not", "done - or not"),
    ],
)
def test_a_word_broken_at_the_end_of_a_line(broken, whole):
    assert list(split_sentences(f"It was {broken}.".split("|"))) == [f"It was {whole}."]


def test_places_run_through_joined_lines():
    text = "Title\r\n\r\n  Kim 🚣 rows. Lee re-\r\n  fused\rto row.\n"
    found = [(each.text, each.line, text[each.start : each.end]) for each in locate_sentences(lines_of(text))]
    assert found == [
        ("Title", 1, "Title"),
        ("Kim 🚣 rows.", 3, "Kim 🚣 rows."),
        ("Lee refused to row.", 3, "Lee re-\r\n  fused\rto row."),
    ]


def test_a_finished_sentence_does_not_wait_for_the_next_line():
    lines = iter(["Kim rows.", "Lee steers."])
    assert next(split_sentences(lines)) == "Kim rows."
    assert list(lines) == ["Lee steers."]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.text('aA1 .?")*。:')))
def test_no_character_is_lost_or_repeated(lines):
    sentences = list(split_sentences(lines))
    assert all(sentences)
    assert "".join(sentences).replace(" ", "") == "".join(lines).replace(" ", "")
