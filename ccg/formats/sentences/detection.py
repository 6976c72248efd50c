"""Which format the parser's input is in."""

import re
from collections.abc import Iterator
from pathlib import Path

from ccg.errors import InputError
from ccg.formats.sentences.conllu import CONLLU_COMMENT, looks_like_conllu
from ccg.formats.sentences.jsonl import looks_like_json
from ccg.formats.sentences.tagged import looks_tagged
from ccg.formats.treebank import LONGEST_PREAMBLE, has_content, starts_treebank
from ccg.io.compression import plain_suffix
from ccg.io.textfile import source_name

_TESTS = {"treebank": starts_treebank, "json": looks_like_json, "conllu": looks_like_conllu, "tagged": looks_tagged}
_SUFFIXES = {".auto": "treebank", ".json": "json", ".jsonl": "json", ".conllu": "conllu"}
_JSON_ARRAY = re.compile(r'\s*\[\s*\{\s*"')


def detect_format(lines: Iterator[str], path: Path, *, may_wait: bool) -> tuple[str | None, list[str]]:
    """The format that the first line of content shows, and the lines that were read to find it.

    A line that starts with # or % may be a comment or a sentence, and only what follows can tell. Unless `may_wait`,
    such a line is returned at once with no format, so that someone who typed it gets an answer.
    """
    seen = []
    for line in lines:
        seen.append(line)
        if has_content(line) or looks_tagged(line):
            return _format_of(line, path), seen
        may_wait = may_wait or bool(CONLLU_COMMENT.match(line))
        if len(seen) == LONGEST_PREAMBLE or (line.strip() and not may_wait):
            return None, seen
    return "text", seen


def _format_of(line: str, path: Path) -> str:
    """The file's name counts only if the line shows no format, as when it is damaged."""
    named = _SUFFIXES.get(plain_suffix(path), "text")
    if _JSON_ARRAY.match(line) or (named == "json" and line.strip() in ("[", "{")):
        raise InputError(f"{source_name(path)}: is one JSON document; write JSON Lines, one object on each line")
    return next((name for name, test in _TESTS.items() if test(line)), named)
