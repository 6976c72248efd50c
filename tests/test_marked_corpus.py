"""The marked sentences that the English model learns from."""

from collections import Counter
from pathlib import Path

import pytest

from rerank import Parser, read_sentences
from rerank.pipeline.marks import check_marks

FILES = sorted((Path(__file__).parents[1] / "ccg_treebanks" / "marked").glob("*.marked"))


def test_every_line_reads_has_a_mark_and_stands_once():
    sentences = list(read_sentences(FILES))
    assert len(sentences) >= 3000
    assert [sentence.text for sentence in sentences if not (sentence.word_marks or sentence.phrases)] == []
    assert [text for text, count in Counter(sentence.text for sentence in sentences).items() if count > 1] == []


@pytest.mark.slow
def test_the_marks_of_a_sample_can_be_met():
    pytest.importorskip("onnxruntime")
    sample = list(read_sentences(FILES))[::10]
    results = Parser.load(accurate=True).parse_many(sample)
    unmet = [
        sentence.text
        for sentence, result in zip(sample, results, strict=True)
        if result.status != "ok" or not all(mark.met for mark in check_marks(sentence, result.best.derivation))
    ]
    assert unmet == []
