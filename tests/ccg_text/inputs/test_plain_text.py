import io
import json
import os
import textwrap
from threading import Timer

import pytest

from ccg_text.inputs.reader import read_sentences
from tests.ccg_text.documents.reading import texts, written

PARAGRAPHS = [
    ["The ferry left the harbour at noon with Dr. Roe on board.", "Gulls followed it.", "Nobody saw the reef."],
    ["npm packages were the only cargo that the captain had agreed to carry that week."],
    ["The tug came on Friday, and its crew cut the rope.", "Everyone thanked them."],
]
SENTENCES = [sentence for paragraph in PARAGRAPHS for sentence in paragraph]
LINES = [" ".join(paragraph) for paragraph in PARAGRAPHS]
FORMS = {
    "a paragraph on each line": "\n".join(LINES),
    "with blank lines": "\n\n".join(LINES),
    "narrow": "\n\n".join(textwrap.fill(line, 40) for line in LINES),
    "wide": "\n".join(textwrap.fill(line, 72) for line in LINES),
    "a sentence on each line": "\n".join(SENTENCES),
}


@pytest.fixture
def pipe(monkeypatch):
    reading, writing = os.pipe()
    with io.TextIOWrapper(os.fdopen(reading, "rb")) as stdin, os.fdopen(writing, "wb", buffering=0) as sink:
        monkeypatch.setattr("sys.stdin", stdin)
        # A test that waits in vain then fails, and does not hang.
        timer = Timer(20, sink.close)
        timer.start()
        yield sink
        timer.cancel()


@pytest.mark.parametrize("form", FORMS)
def test_the_same_prose_gives_the_same_sentences(tmp_path, pipe, form):
    pipe.write(FORMS[form].encode())
    pipe.close()
    assert texts(written(tmp_path, "a.txt", FORMS[form])) == texts(tmp_path) == texts("-") == SENTENCES
    assert texts(written(tmp_path, "a.jsonl", json.dumps({"text": FORMS[form]}))) == SENTENCES


def test_a_sentence_on_each_line_gives_a_record_for_each(tmp_path):
    lines = ["Dear Kim,", "we sank", "", "Oh no! It leaks.", "A heading", *SENTENCES * 2]
    assert texts(written(tmp_path, "a.txt", "\n".join(lines))) == lines


def test_lines_can_be_forced(tmp_path):
    assert texts(written(tmp_path, "a.txt", "\n".join(LINES)), split=False) == LINES


def test_a_paragraph_far_down_a_file_of_sentences_is_split(tmp_path):
    path = written(tmp_path, "a.txt", "Kim rows.\n" * 2500 + " ".join(SENTENCES))
    assert texts(path)[2500:] == SENTENCES


def test_list_items_among_long_paragraphs_stay_apart(tmp_path):
    items = ["The crew must not do these things:", "sleep on watch;", "Smoke in the hold"]
    path = written(tmp_path, "a.txt", "\n".join([" ".join(SENTENCES), *items, "Kim rows."]))
    assert texts(path)[len(SENTENCES) :] == [*items, "Kim rows."]


def test_whoever_waits_on_a_pipe_is_answered(pipe):
    sentences = read_sentences("-")
    for answers in (
        ["Kim rows."],
        [
            "Lee bails",
        ],
        ["and so do we"],
        [""],
        ["We sank.", "We swam."],
        ["no stop"],
    ):
        pipe.write(" ".join(answers).encode() + b"\n")
        assert [next(sentences).text for _ in answers] == answers
