"""Which format the parser's input is in."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from ccg.errors import InputError
from ccg.formats.sentences.columns import is_word_and_tag, looks_like_columns
from ccg.formats.sentences.conllu import CONLLU_COMMENT, looks_like_conllu
from ccg.formats.sentences.documents import MARKUP_SUFFIXES
from ccg.formats.sentences.jsonl import looks_like_json
from ccg.formats.sentences.tagged import looks_tagged
from ccg.formats.treebank import LONGEST_PREAMBLE, has_content, starts_treebank
from ccg.io.compression import plain_suffix
from ccg.io.textfile import Line, source_name

_HTML_START = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html[\s>])", re.IGNORECASE)
_TESTS: dict[str, Callable[[str], object]] = {
    "treebank": starts_treebank,
    "json": looks_like_json,
    "conllu": looks_like_conllu,
    "tagged": looks_tagged,
    "columns": looks_like_columns,
    "html": _HTML_START.match,
}
_SUFFIXES = {".auto": "treebank", ".json": "json", ".jsonl": "json", ".conllu": "conllu", ".conll": "columns"}
_JSON_ARRAY = re.compile(r'\s*\[\s*\{\s*"')


def detect_format(lines: Iterator[Line], path: Path, *, may_wait: bool) -> tuple[str | None, list[Line]]:
    """The format that the first line of content shows, and the lines that were read to find it.

    A line that starts with # or % may be a comment or a sentence, and only what follows can tell. Unless `may_wait`,
    such a line is returned at once with no format, so that someone who typed it gets an answer.
    """
    if markup := MARKUP_SUFFIXES.get(plain_suffix(path)):
        return markup, []
    seen = []
    for line in lines:
        seen.append(line)
        text = line.text
        if has_content(text) or looks_tagged(text):
            found = _format_of(text, path)
            # "Baltimore MD" is a word and its tag only if the next line is another.
            if found == "text" and may_wait and is_word_and_tag(text):
                seen += islice(lines, 1)
                found = "columns" if seen[-1] is not line and is_word_and_tag(seen[-1].text) else found
            return found, seen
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
