"""Files that ccg-rerank wrote, which a later run on their folder must not take for documents."""

import re
from contextlib import closing
from itertools import islice
from pathlib import Path

from ccg.errors import InputError
from ccg.io.compression import plain_suffix
from ccg.io.textfile import read_bytes

_OUR_COLUMNS = {"id", "confidence", "sentence", "file", "line"}
_STARTS = {
    "page": r'<!DOCTYPE html>\s*<html[^<>]*(?:class="ccg-page"|>[\s\S]*<meta name="generator" content="ccg-rerank">)',
    "auto": r"ID=\S+ PARSER=ccg-rerank ",
    "candc": r"# written by ccg-rerank",
    "parg": r'<s id="[^"]*"> \d+\s',
    "json": r'\{"id": ?"[^\n]*"tokens": ?\[[^\n]*"status": ?"',
    "prolog": r":- op\(601, xfx, \(/\)\)\.[\s\S]*:- encoding\(utf8\)",
    "xml": r"<\?xml[^<>]*>\s*(?:<candc>|<root><document><sentences>)",
    "deps, deriv or propositions": r"\[\S+\] .*\n(?:[\s\S]*\n)??(?: +functor +slot | +\S.*\(confidence \d|-+[<>]\s)",
}
_START = re.compile("|".join(_STARTS.values()))
_HEAD, _MOST_COLUMNS = 8000, 40


def is_our_output(path: Path) -> bool:
    try:
        if plain_suffix(path) == ".xlsx":
            return _is_our_workbook(path)
        with closing(read_bytes(path)) as chunks:
            head = next(chunks, b"")[:_HEAD].decode("utf-8-sig", "replace")
    except InputError:
        return False
    header = re.split("[,;\t]", head.partition("\n")[0].strip().replace('"', ""))
    return bool(_START.match(head)) or _OUR_COLUMNS.issubset(header)


def _is_our_workbook(path: Path) -> bool:
    """Its first strings are the names of the columns."""
    from ccg_text.documents.office import open_office_file

    with open_office_file(path, ".xlsx") as file:
        part = file.related("sharedStrings") or file.related("worksheet")
        strings = file.elements(part, {"si", "is"}) if part else ()
        return _OUR_COLUMNS.issubset("".join(string.itertext()) for string in islice(strings, _MOST_COLUMNS))
