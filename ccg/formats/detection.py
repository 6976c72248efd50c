"""Which format the parser's input is in."""

from collections.abc import Iterator

from ccg.formats.conllu import CONLLU_COMMENT, looks_like_conllu
from ccg.formats.jsonl import looks_like_json
from ccg.formats.tagged import looks_tagged
from ccg.formats.treebank import LONGEST_PREAMBLE, has_content, starts_treebank

_TESTS = {"treebank": starts_treebank, "json": looks_like_json, "conllu": looks_like_conllu, "tagged": looks_tagged}


def detect_format(lines: Iterator[str], *, may_wait: bool) -> tuple[str | None, list[str]]:
    """The format that the first line of content shows, and the lines that were read to find it.

    A line that starts with # or % may be a comment or a sentence, and only what follows can tell. Unless `may_wait`,
    such a line is returned at once with no format, so that someone who typed it gets an answer.
    """
    seen = []
    for line in lines:
        seen.append(line)
        if has_content(line) or looks_tagged(line):
            return next((name for name, test in _TESTS.items() if test(line)), "text"), seen
        may_wait = may_wait or bool(CONLLU_COMMENT.match(line))
        if len(seen) == LONGEST_PREAMBLE or (line.strip() and not may_wait):
            return None, seen
    return "text", seen
