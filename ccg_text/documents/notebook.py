"""The Markdown cells of a Jupyter notebook. A JSON parser tells no places, so their strings are found by a scan."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ccg.errors import InputError
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.markup.excerpt import Excerpt, Span
from ccg_text.markup.html import Elements
from ccg_text.markup.markdown import markdown_prose
from ccg_text.markup.unread import CODE

_JSON_TOKEN = re.compile(r'(?P<string>"(?:[^"\\]++|\\.)*+")(?P<is_key>\s*+:)?|[\[\]{}]')
_STRING_PART = re.compile(r"[^\\]+|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|\\u\w{4}|\\r\\n|\\.")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def read_notebook(document: TextDocument, reading: Reading) -> Iterator[Passage]:
    cell_types, warn = _cell_types(document), document.warner(reading)
    for number, strings in _source_strings(document.text).items():
        cell = _decoded(document.text, strings)
        if cell_types[number - 1 : number] != ["markdown"]:
            reading.leave_out(CODE, cell.text)
            continue

        def warn_in_cell(place: int, message: str, cell: Excerpt = cell) -> None:
            warn(cell.span(place, place + 1)[0], message)

        for prose in markdown_prose(cell.text, warn_in_cell, Elements(reading.left_out, keep_all=reading.whole_page)):
            prose.trace_through(cell)
            yield Passage(prose, partial(document.source, cell=number))


def _cell_types(document: TextDocument) -> list[object]:
    try:
        notebook = json.loads(document.text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"{document.shown}, line {error.lineno}: the notebook is damaged: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{document.shown}: the notebook is damaged") from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise InputError(f"{document.shown}: is no notebook of format 4; open and save an older one in Jupyter")
    return [cell.get("cell_type") for cell in cells]


def _source_strings(text: str) -> dict[int, list[Span]]:
    """For each cell's number, the spans of the strings of its source, within their quotation marks."""
    strings = defaultdict(list)
    keys: list[str] = []
    number = 0
    for token in _JSON_TOKEN.finditer(text):
        if token["is_key"]:
            keys[-1] = token["string"]
        elif token["string"]:
            if keys[:3] == ['"cells"', "", '"source"']:
                strings[number].append((token.start() + 1, token.end() - 1))
        elif token.group() in "[{":
            number += keys == ['"cells"', ""]
            keys.append("")
        else:
            keys.pop()
    return strings


def _decoded(text: str, strings: list[Span]) -> Excerpt:
    cell = Excerpt()
    for start, end in strings:
        for part in _STRING_PART.finditer(text, start, end):
            characters = part.group()
            if characters.startswith("\\"):
                characters = _HALF_CHARACTER.sub("\ufffd", json.loads(f'"{characters}"'))
            cell.add("\n" if characters.startswith("\r") else characters, *part.span())
    return cell
