import gzip
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.errors import InputError
from ccg_text.documents import reading
from ccg_text.inputs.documents import document_sentences
from ccg_text.inputs.reader import read_sentences

MARKDOWN = """---
title: Not prose
---
# Boats {#boats}

Kim **sold** the [old boat](http://example.org/Lee "Lee"). Lee ![a hull](a.png)*re-
paired* it &amp; its
Oar\\_1.

```python
print("Skip me.")
```

    skip_me_too()

> 1. [x] Run `row --fast. Now` today.
>    Herons wade.[2]

| Crew | Note |
|---|---|
| `x` | A \\| B rows. |

<div>Ann <b>steers</b>.<script>skip()</script></div>

[2]: http://example.org
"""
HTML = """<!DOCTYPE html>
<title>Boats</title><style>p { color: red }</style>
<h1>For sale</h1><p>Kim <b>so</b>ld the <a href="Lee.html">old
   boat</a>. Lee &amp; Ann said &ldquo;no.&rdquo;<!-- Skip me. -->
<pre><code>skip()</code></pre><![if x]>
<ul><li>Run <code>row --fast</code> today<li>Herons<sup>3</sup> wade.</ul>
<p>Ann: hello<br>Bo: go away
"""


def found(document, input_format):
    sentences = document_sentences(document, input_format)
    return [(s.text, s.source.line, document[s.source.start : s.source.end].replace("\r\n", "\n")) for s in sentences]


def texts(document, input_format):
    return [sentence.text for sentence in document_sentences(document, input_format)]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_markdown(line_end, caplog):
    assert found("\ufeff" + MARKDOWN.replace("\n", line_end), "markdown") == [
        ("Boats", 4, "Boats"),
        ("Kim sold the old boat.", 6, 'Kim **sold** the [old boat](http://example.org/Lee "Lee").'),
        ("Lee repaired it & its Oar_1.", 6, "Lee ![a hull](a.png)*re-\npaired* it &amp; its\nOar\\_1."),
        ("Run row --fast. Now today.", 16, "Run `row --fast. Now` today."),
        ("Herons wade.[2]", 17, "Herons wade.[2]"),
        ("Crew", 19, "Crew"),
        ("Note", 19, "Note"),
        ("A | B rows.", 21, "A \\| B rows."),
        ("Ann steers.", 23, "Ann <b>steers</b>."),
    ]
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_html(line_end, caplog):
    assert found(HTML.replace("\n", line_end), "html") == [
        ("Boats", 2, "Boats"),
        ("For sale", 3, "For sale"),
        ("Kim sold the old boat.", 3, 'Kim <b>so</b>ld the <a href="Lee.html">old\n   boat</a>.'),
        ("Lee & Ann said “no.”", 4, "Lee &amp; Ann said &ldquo;no.&rdquo;"),
        ("Run row --fast today", 6, "Run <code>row --fast</code> today"),
        ("Herons³ wade.", 6, "Herons<sup>3</sup> wade."),
        ("Ann: hello", 7, "Ann: hello"),
        ("Bo: go away", 7, "Bo: go away"),
    ]
    assert "WARNING" not in caplog.text


def test_inline_code_is_one_token():
    [sentence] = document_sentences("Call `f(a, b)` or <https://example.org/a>.", "markdown")
    assert sentence.tokens == ["Call", "f(a, b)", "or", "https://example.org/a", "."]


@pytest.mark.parametrize(
    ("input_format", "document", "kept", "message"),
    [
        ("html", "Go.\n<!-- Stay.", ["Go."], "line 2: a comment is never closed"),
        ("html", "Go.\n<script>Stay.", ["Go."], "<script> element is never closed"),
        ("html", "Go.\nIf a <b then row.", ["Go.", "If a <b then row."], "line 2: a tag is never finished"),
        ("markdown", "Go.\n```\nStay.", ["Go."], "line 2: a code fence is never closed"),
        ("markdown", "Use <select> here.\n\nGo.", ["Use", "Go."], "line 1: a <select> element is not closed"),
        ("markdown", ">" * 5000 + " Stay.\n\nGo.", ["Go."], "line 1: lists and quotations nest more than 50 deep"),
        ("markdown", "- " * 5000 + "Stay.\n\nGo.", ["Go."], "line 1: lists and quotations nest more than 50 deep"),
    ],
    ids=range(7),
)
def test_no_prose_is_lost_in_silence(caplog, input_format, document, kept, message):
    assert texts(document, input_format) == kept
    assert [message in record.message for record in caplog.records if record.levelname == "WARNING"] == [True]


def test_deep_html():
    assert texts("<div><b>" * 20_000 + "Kim rows.", "html") == ["Kim rows."]


def test_a_huge_paragraph_is_still_split(caplog):
    assert texts("Kim rows far up the river.\n" * 5000, "markdown") == ["Kim rows far up the river."] * 5000
    assert "its markup is read as text" in caplog.text


def test_a_document_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reading, "MAX_CHARACTERS", 100)
    with pytest.raises(InputError, match="the document: has more than 100 characters"):
        texts("Kim rows.\n" * 20, "html")


PIECES = [
    *"*_`[]()<>!\\|#&;-\n\r\t .",
    "  \n",
    "\n\n",
    "> ",
    "1. ",
    "~~",
    "&amp;",
    "<b>",
    "</b>",
    "<br>",
    "<p>",
    "](x)",
]


@pytest.mark.parametrize("input_format", ["text", "markdown", "html", "rst"])
@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(st.sampled_from([*PIECES, "\n|-|\n", "<http://x>", "Ö", "Ü ", " Ä."]), max_size=25).map("".join))
def test_spans_are_in_order_and_hold_their_sentence(input_format, document):
    end = 0
    for sentence in document_sentences(document, input_format):
        assert end <= sentence.source.start < sentence.source.end <= len(document)
        end = sentence.source.end
        letters = iter(document[sentence.source.start : end])
        assert all(letter in letters for letter in sentence.text if letter in "ÄÖÜ")
        assert [sentence.text[first:last] for first, last in sentence.offsets] == sentence.tokens


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("name", "split", "document"),
    [
        ("a.txt", False, "Café\r\nZoë rows."),
        ("a.txt", True, "Café.\r\nZoë rows."),
        ("a.MD", False, "# Café\r- Zoë rows."),
        ("a.htm", False, "<p>Café\r\n<p>Zoë rows."),
        ("page", False, "<html>Café\n<p>Zoë rows."),
    ],
)
def test_a_file_is_read_by_its_suffix_and_says_where(tmp_path, encoding, name, split, document):
    (tmp_path / name).write_bytes(document.encode(encoding))
    _, sentence = read_sentences(str(tmp_path / name), split=split)
    assert sentence.text == "Zoë rows."
    assert sentence.source[:4] == (str(tmp_path / name), 2, document.index("Zoë"), len(document))


@pytest.fixture
def folder(tmp_path):
    files = {
        "a.md": b"# Boats\nKim *rows*.",
        "b/c.html.gz": gzip.compress(b"<p>Lee steers."),
        "b/d.txt.xz": lzma.compress(b"Ann bails. Bo\nsleeps."),
        "broken.txt": bytes(range(256)),
        "hull.png": b"\x89PNG",
        ".git/e.md": b"Hidden.",
    }
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    return tmp_path


def test_a_folder_of_documents(folder, caplog):
    assert [(s.id, s.text, s.source.file) for s in read_sentences(folder)] == [
        ("1", "Boats", str(folder / "a.md")),
        ("2", "Kim rows.", str(folder / "a.md")),
        ("3", "Lee steers.", str(folder / "b/c.html.gz")),
        ("4", "Ann bails.", str(folder / "b/d.txt.xz")),
        ("5", "Bo sleeps.", str(folder / "b/d.txt.xz")),
    ]
    assert "broken.txt: is binary data" in caplog.text


def test_a_format_selects_from_a_folder(folder):
    assert [s.text for s in read_sentences(folder, input_format="html")] == ["Lee steers."]
    assert [s.text for s in read_sentences(folder, input_format="text")] == ["Ann bails.", "Bo sleeps."]


def test_a_folder_with_derivations_is_a_treebank(folder, caplog):
    (folder / "trees.auto").write_text("(<L N NN NN oar N>)\n")
    assert [s.tokens for s in read_sentences(folder)] == [["oar"]]
    assert not caplog.text
    (folder / "more.md").write_text("Go.")
    read_sentences(folder)
    assert "--input-format markdown or html reads its 3 documents" in caplog.text


def test_a_folder_of_nothing_useful(tmp_path):
    (tmp_path / "a.png").write_text("PNG")
    with pytest.raises(InputError, match=r"holds no derivation files .* and no documents \(\.md"):
        read_sentences(tmp_path)
