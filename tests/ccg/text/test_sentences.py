import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.text.sentences import split_sentences

CASES = [
    ["Kim rows.", "Does Lee?", "Yes!", "they both do."],
    ["Dr. Lee met J. R. Smith, e.g. The Boss, at 3.5 knots.", "See Fig. 2 for more."],
    ["She joined the U.S. Navy.", "She left the U.S.", "Then she rowed."],
    ['"Stop!" she said.', '"Why?"', "He rowed on (slowly.)", "It rained."],
    ["It was... odd and wet…", "We left."],
    ["1. Lift the oar.", "2. Pull."],
    ["船が来た。", "乗ろう。"],
    ["No final stop"],
]


@pytest.mark.parametrize("sentences", CASES)
def test_sentences_are_found_wherever_the_lines_break(sentences):
    text = " ".join(sentences)
    assert list(split_sentences([text])) == sentences
    assert list(split_sentences(text.split())) == sentences


def test_a_spaced_ellipsis():
    assert list(split_sentences(["It was . . . odd . We left ."])) == ["It was . . . odd .", "We left ."]


def test_paragraphs_and_list_items_end_sentences():
    lines = ["A Title", "", "Bring:", "* two long", "  oars", "* a hat", " ", "Go."]
    assert list(split_sentences(lines)) == ["A Title", "Bring:", "* two long oars", "* a hat", "Go."]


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
