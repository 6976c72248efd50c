import gzip

import pytest

from ccg_text.inputs.reader import read_sentences
from tests.ccg_text.documents.reading import FIXTURES, texts, written

PROSE = [
    "Repairs",
    "The keeper did not repaint the tower because the café owner had borrowed the ladder.",
    "Zoë ran lamp --test. Now twice.",
    "Gulls nest on the gallery",
    "Storms crack the glass",
    "Part",
    "State",
    "Lens",
    "The salt has dulled it.",
    "She returned it in May.",
]


@pytest.mark.parametrize("suffix", ["md", "docx", "rst", "ipynb", "html"])
def test_one_text_in_every_format(suffix, caplog, tmp_path):
    path = FIXTURES / f"lighthouse.{suffix}"
    without_marks = [text.strip("[^1]¹ ") for text in texts(path) if text != "The lighthouse"]
    assert without_marks == PROSE
    assert "WARNING" not in caplog.text
    assert texts(written(tmp_path, f"A.{suffix.upper()}.gz", gzip.compress(path.read_bytes()))) == texts(path)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("suffix", ["md", "rst", "ipynb", "html"])
def test_sources_point_into_the_file(suffix, line_end, tmp_path):
    document = (FIXTURES / f"lighthouse.{suffix}").read_text("utf-8").replace("\n", line_end)
    for sentence in read_sentences(written(tmp_path, f"a.{suffix}", document)):
        _, line, start, end = sentence.source[:4]
        assert line == document.count("\n", 0, start) + 1
        assert document[start:end].startswith(sentence.tokens[0]) or suffix == "ipynb"
        assert document[end - 1] == sentence.text[-1].replace("¹", "1")
        assert sentence.source.cell == (1 if suffix == "ipynb" else None)
