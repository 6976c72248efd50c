import zlib

import pytest

from ccg.errors import InputError
from ccg_text.documents.pdf import pages
from ccg_text.inputs.reader import read_sentences
from ccg_text.segmentation.sentences import split_sentences
from tests.ccg_text.documents.reading import FIXTURES, texts, written

PICTURE = b"q 500 0 0 700 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q"


def pdf(folder, *contents):
    """A file with a page for each content stream. Readers rebuild the index that it lacks."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Count %d/Kids[%s]>>"
        % (len(contents), b" ".join(b"%d 0 R" % (3 + 2 * n) for n in range(len(contents)))),
    ]
    font = (
        b"/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>/C<</Subtype/Type1/BaseFont/Courier>>>>>>"
    )
    for content in map(zlib.compress, contents):
        objects.append(
            b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]%s/Contents %d 0 R>>" % (font, len(objects) + 2)
        )
        objects.append(b"<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream" % (len(content), content))
    body = b"".join(b"%d 0 obj %s endobj\n" % numbered for numbered in enumerate(objects, 1))
    return written(folder, "a.pdf", b"%PDF-1.4\n" + body + b"trailer<</Root 1 0 R>>")


def line(x, y, text, size=10):
    return f"BT /F {size} Tf {x} {y} Td ({text}) Tj ET\n".encode()


@pytest.mark.parametrize("name", ["report-libreoffice.pdf", "report-latex.pdf"])
def test_hyphenated_columns_with_running_heads_and_a_footnote(name):
    paragraphs = (FIXTURES / "report.txt").read_text("utf-8").splitlines()
    *body, note = [sentence for paragraph in paragraphs for sentence in split_sentences([paragraph])]
    sentences = list(read_sentences(FIXTURES / name))
    assert [sentence.text.removesuffix("¹") for sentence in sentences if sentence.text != note] == body
    assert [sentence.source.page for sentence in sentences if sentence.text in (note, body[-1])] == [1, 2]


def test_whole_page_keeps_running_heads():
    assert any("reviews its year" in text for text in texts(FIXTURES / "report-latex.pdf", whole_page=True))


def test_a_sentence_crosses_a_page_before_a_name(tmp_path):
    frames = [line(70, 770, "Tide tables") + line(290, 30, f"- {number} -") for number in (1, 2)]
    first = frames[0] + line(70, 700, "The pilot of the small tug finally thanked")
    path = pdf(tmp_path, first, frames[1] + line(70, 700, "Marta for the chart. She smiled."))
    assert [(sentence.text, sentence.source.page) for sentence in read_sentences(path)] == [
        ("The pilot of the small tug finally thanked Marta for the chart.", 1),
        ("She smiled.", 2),
    ]


def test_columns_that_are_drawn_row_by_row_under_a_watermark(tmp_path):
    left = ["The pilot steered the old", "tanker past the sand-", "bank and then moored"]
    right = ["it beside the long-", "term store. Gulls", "followed the ship."]
    rows = [line(70, 700 - 12 * row, left[row]) + line(200, 700 - 12 * row, right[row]) for row in range(3)]
    watermark = b"BT /F 40 Tf 0.7 0.7 -0.7 0.7 90 640 Tm (DRAFT) Tj ET"
    assert texts(pdf(tmp_path, b"".join(rows) + watermark)) == [
        "The pilot steered the old tanker past the sandbank and then moored it beside the long-term store.",
        "Gulls followed the ship.",
    ]


@pytest.mark.parametrize("lines", [1, 6])
def test_pages_that_are_alike_keep_their_text(tmp_path, lines):
    page = b"".join(line(70, 780 - 12 * row, f"Kim rowed {row} miles.") for row in range(lines))
    path = pdf(tmp_path, *(page + line(290, 30, number) for number in (1, 2, 3)))
    assert texts(path) == [f"Kim rowed {row} miles." for row in range(lines)] * 3


def test_a_dropped_capital_joins_its_word(tmp_path):
    lines = line(70, 676, "T", 36) + line(95, 700, "he pilot bought a") + line(95, 688, "3D chart of the")
    assert texts(pdf(tmp_path, lines + line(95, 676, "outer harbour."))) == [
        "The pilot bought a 3D chart of the outer harbour."
    ]


def test_no_text_layer(tmp_path, caplog):
    with pytest.raises(InputError, match=r"has no text layer.*OCR"):
        texts(pdf(tmp_path, PICTURE))
    assert texts(pdf(tmp_path, line(70, 600, "Kim rows."), PICTURE)) == ["Kim rows."]
    assert "no text layer (2)" in caplog.text


def test_locked_and_damaged_files(tmp_path):
    with pytest.raises(InputError, match="is locked with a password"):
        texts(FIXTURES / "locked.pdf")
    with pytest.raises(InputError, match="is damaged"):
        texts(written(tmp_path, "a.pdf", b"%PDF-1.4\nrubbish"))


@pytest.mark.slow
def test_a_page_that_swells_harms_no_other_file(tmp_path):
    with pytest.raises(InputError, match=f"is damaged, or needs more than {pages.MAX_MEGABYTES} MB"):
        texts(pdf(tmp_path, b" " * (pages.MAX_MEGABYTES * 10**6 // 2)))
    assert texts(pdf(tmp_path, line(70, 600, "Kim rows."))) == ["Kim rows."]


def test_a_page_that_takes_too_long_harms_no_other_file(tmp_path, monkeypatch, capfd):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="seconds for a page"):
        patch.setattr(pages, "MAX_SECONDS_A_PAGE", 0.001)
        texts(pdf(tmp_path, line(70, 600, "Kim rows.") * 20_000))
    assert texts(pdf(tmp_path, line(70, 600, "Kim rows."))) == ["Kim rows."]
    assert not capfd.readouterr().err


def test_a_name_that_starts_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pdf(tmp_path, line(70, 600, "Kim rows.")).rename("~draft.pdf")
    assert texts("~draft.pdf") == ["Kim rows."]


def test_a_typewritten_page_is_read(tmp_path):
    printed = line(70, 600, "The pilot steered the old tanker past the bank.")
    assert texts(pdf(tmp_path, printed, line(70, 500, "Kim rows.").replace(b"/F", b"/C")))[1:] == ["Kim rows."]


def test_numbered_lines_are_no_running_heads(tmp_path):
    words = ["The pilot of the tug said that", "the tanker had struck the pier."]
    numbers = b"".join(line(40, 770 - 24 * row, row + 1) for row in range(8))
    assert texts(pdf(tmp_path, numbers + line(80, 770, words[0]) + line(80, 746, words[1]))) == [" ".join(words)]


def test_only_what_the_page_shows_is_read(tmp_path):
    assert texts(pdf(tmp_path, line(70, 600, "Kim rows.") + line(650, 600, "Lee bails."))) == ["Kim rows."]
