"""Which format the parser's input is in."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from ccg.errors import InputError
from ccg.formats.tagged import looks_tagged
from ccg.formats.treebank import LONGEST_PREAMBLE, has_content, starts_treebank
from ccg.io.compression import plain_suffix
from ccg.io.textfile import STDIN, Line, is_regular_file, source_name
from ccg.lazy_pattern import lazy_pattern
from ccg_text.documents.kinds import KINDS, SUFFIX_KINDS, TABLES
from ccg_text.inputs.columns import is_word_and_tag, looks_like_columns
from ccg_text.inputs.conllu import CONLLU_COMMENT, looks_like_conllu
from ccg_text.inputs.folders import CONVERSIONS
from ccg_text.inputs.jsonl import looks_like_json

_HTML_START = lazy_pattern(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html[\s>])", re.IGNORECASE)
_TESTS: dict[str, Callable[[str], object]] = {
    "treebank": starts_treebank,
    "json": looks_like_json,
    "conllu": looks_like_conllu,
    "tagged": looks_tagged,
    "columns": looks_like_columns,
    "html": _HTML_START.match,
    "vtt": re.compile(r"WEBVTT(?:[ \t].*)?").fullmatch,
}
_SUFFIXES = {".auto": "treebank", ".json": "json", ".jsonl": "json", ".conllu": "conllu", ".conll": "columns"}
_PACKED_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")
_DECLARED_COLUMNS = lazy_pattern(r"#\s*global\.columns\s*=")
_JSON_ARRAY = lazy_pattern(r'\s*\[\s*\{\s*"')


def named_format(path: Path) -> str | None:
    """The format that needs no look at the lines: that of a document's suffix, or of a PDF file's first bytes."""
    suffix = plain_suffix(path)
    if suffix == ".marked":
        return "marked"
    name = SUFFIX_KINDS.get(suffix)
    if name and (name not in TABLES or KINDS[name].given == "path"):
        return name
    head = b""
    if str(path) != STDIN and is_regular_file(path):
        with suppress(OSError), path.open("rb") as stream:
            head = stream.read(8)
    if head.startswith(_PACKED_STARTS) and suffix in CONVERSIONS:
        raise InputError(f"{path}: files of this kind are not read; {CONVERSIONS[suffix]}")
    return "pdf" if re.match(rb"%PDF-\d", head) else None


def detect_table(lines: Iterator[Line], path: Path) -> tuple[bool, Iterator[Line]]:
    """Whether a .csv or .tsv file is a table, and its lines. It may also hold a sentence or a word on each line."""
    from ccg_text.documents.tables.delimited import first_lines, is_table

    start = first_lines(lines)
    other_format, _ = detect_format(iter(start), path, may_wait=True)
    may_be_table = other_format in ("text", "columns", "tagged", None)
    return may_be_table and is_table(start, needs_prose=other_format in ("columns", "tagged")), chain(start, lines)


def detect_format(lines: Iterator[Line], path: Path, *, may_wait: bool) -> tuple[str | None, list[Line]]:
    """The format that the first line of content shows, and the lines that were read to find it.

    A line that starts with # or % may be a comment or a sentence, and only what follows can tell. Unless `may_wait`,
    such a line is returned at once with no format, so that someone who typed it gets an answer.
    """
    seen = []
    for line in lines:
        seen.append(line)
        text = line.text
        if _DECLARED_COLUMNS.match(text):
            return "conllu", seen
        if has_content(text) or looks_tagged(text):
            input_format = _format_of(text, path)
            # "Baltimore MD" is a word and its tag only if the next line is another.
            if input_format == "text" and may_wait and is_word_and_tag(text):
                seen += islice(lines, 1)
                input_format = "columns" if seen[-1] is not line and is_word_and_tag(seen[-1].text) else input_format
            return input_format, seen
        may_wait = may_wait or bool(CONLLU_COMMENT.match(text))
        if len(seen) == LONGEST_PREAMBLE or (text.strip() and not may_wait):
            return None, seen
    return "text", seen


def _format_of(line: str, path: Path) -> str:
    """The file's name counts only if the line shows no format, as when it is damaged."""
    named = _SUFFIXES.get(plain_suffix(path), "text")
    if _JSON_ARRAY.match(line) or (named == "json" and line.strip() in ("[", "{")):
        raise InputError(f"{source_name(path)}: is one JSON document; write JSON Lines, one object on each line")
    return next((name for name, test in _TESTS.items() if test(line)), named)
