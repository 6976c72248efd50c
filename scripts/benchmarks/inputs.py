"""The same paragraphs as a file of each kind that the parser reads."""

import csv
import json
import textwrap
import zipfile
from collections.abc import Callable, Iterator, Sequence
from email.message import EmailMessage
from html import escape
from pathlib import Path

import xlsxwriter

_PARAGRAPHS_IN_SECTION, _LINES_ON_PAGE = 8, 50
_CHARACTERS_IN_CELL = 32_767
_WORD_NAMESPACE = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def write_document(path: Path, paragraphs: Sequence[str]) -> None:
    """The suffix of `path` says which kind."""
    if path.suffix in _TEXTS:
        path.write_text(_TEXTS[path.suffix](paragraphs), encoding="utf-8")
    else:
        _WRITERS[path.suffix](path, paragraphs)


def _with_headings(paragraphs: Sequence[str], heading: str) -> str:
    blocks = []
    for number, paragraph in enumerate(paragraphs):
        if number % _PARAGRAPHS_IN_SECTION == 0:
            blocks.append(heading.format(f"Section {number // _PARAGRAPHS_IN_SECTION + 1}"))
        blocks.append(paragraph)
    return "\n\n".join(blocks) + "\n"


def _wrapped(paragraphs: Sequence[str]) -> str:
    return "\n\n".join(map(textwrap.fill, paragraphs)) + "\n"


def _web_page(paragraphs: Sequence[str]) -> str:
    article = _with_headings([f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs], "<h2>{}</h2>")
    return f'<!DOCTYPE html><html><body><nav><a href="/">Home</a></nav><article>{article}</article></body></html>'


def _notebook(paragraphs: Sequence[str]) -> str:
    cells = [{"cell_type": "markdown", "metadata": {}, "source": [paragraph]} for paragraph in paragraphs]
    return json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}, indent=1)


def _mail(paragraphs: Sequence[str]) -> str:
    message = EmailMessage()
    message["From"], message["Subject"] = "sender@example.org", "Notes"
    message.set_content(_wrapped(paragraphs))
    return message.as_string()


def _cues(paragraphs: Sequence[str], decimal_mark: str) -> Iterator[str]:
    lines = (line for paragraph in paragraphs for line in textwrap.wrap(paragraph))
    for second, line in enumerate(lines, 1):
        start = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}{decimal_mark}"
        yield f"{second}\n{start}000 --> {start}999\n{line}\n\n"


def _table(path: Path, paragraphs: Sequence[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([("id", "text"), *enumerate(paragraphs)])


def _workbook(path: Path, paragraphs: Sequence[str]) -> None:
    cells = [cell for paragraph in paragraphs for cell in textwrap.wrap(paragraph, _CHARACTERS_IN_CELL)]
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        workbook.add_worksheet().write_column(0, 0, ["text", *cells])


def _word_file(path: Path, paragraphs: Sequence[str]) -> None:
    body = "".join(f"<w:p><w:r><w:t>{escape(paragraph)}</w:t></w:r></w:p>" for paragraph in paragraphs)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        document = f'<w:document xmlns:w="{_WORD_NAMESPACE}"><w:body>{body}</w:body></w:document>'
        archive.writestr("word/document.xml", document)


def _pdf(path: Path, paragraphs: Sequence[str]) -> None:
    """It has no table of its objects' places, which PDFium then makes."""
    lines = [f"<{line.encode('cp1252', 'replace').hex()}> '" for line in _wrapped(paragraphs).splitlines()]
    pages = [" ".join(lines[start : start + _LINES_ON_PAGE]) for start in range(0, len(lines), _LINES_ON_PAGE)]
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}/MediaBox[0 0 595 842]/Resources<</Font<</F 3 0 R>>>>>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for page in pages:
        text = f"BT /F 11 Tf 14 TL 72 780 Td {page} ET"
        objects.append(f"<</Type/Page/Parent 2 0 R/Contents {len(objects) + 2} 0 R>>")
        objects.append(f"<</Length {len(text)}>>\nstream\n{text}\nendstream")
    body = "".join(f"{number} 0 obj\n{content}\nendobj\n" for number, content in enumerate(objects, 1))
    path.write_text(f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n", encoding="ascii")


_TEXTS: dict[str, Callable[[Sequence[str]], str]] = {
    ".txt": _wrapped,
    ".md": lambda paragraphs: _with_headings(paragraphs, "## {}"),
    ".rst": lambda paragraphs: _with_headings(paragraphs, "{}\n" + 20 * "="),
    ".html": _web_page,
    ".ipynb": _notebook,
    ".eml": _mail,
    ".srt": lambda paragraphs: "".join(_cues(paragraphs, ",")),
    ".vtt": lambda paragraphs: "".join(["WEBVTT\n\n", *_cues(paragraphs, ".")]),
    ".jsonl": lambda paragraphs: "".join(json.dumps({"text": paragraph}) + "\n" for paragraph in paragraphs),
}
_WRITERS = {".csv": _table, ".xlsx": _workbook, ".docx": _word_file, ".pdf": _pdf}
SUFFIXES = (*_TEXTS, *_WRITERS)
