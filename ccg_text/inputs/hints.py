"""Warnings for input that is about to be parsed as English, but looks like something else."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from ccg.formats.tagged import looks_tagged
from ccg.formats.treebank import starts_treebank
from ccg.io.notices import log
from ccg.io.textfile import Line
from ccg_text.inputs.columns import is_word_and_tag, looks_like_columns

_SAMPLE = 2000
_SIGN = re.compile(r"[<&(\[{|/_\t`*=]|^\S+ [A-Z]{2}|^\d+ |^#")
_TAGS = "a|b|i|u|p|em|strong|span|div|br|h[1-6]|ul|ol|li|img|table|tr|td|html|head|body|sup|code"
_HTML = rf"</[A-Za-z][\w:-]*>|<(?:{_TAGS})(?: [\w-]+=|/?>| />)|<\?xml|&(?:amp|lt|gt|quot|nbsp|[lr][sd]quo|#\d+);"
_COLUMNS = "a word with its tag; --input-format columns reads a word on each line"
_LOOKS: dict[str, Callable[[str], object]] = {
    "a Penn-style tree; `ccg-rerank convert` turns such trees into a treebank": partial(
        re.search, r"^\(\s*(?:(?:ROOT|TOP)\b|\(?\s*[A-Z][A-Z$=\d-]*\s*\([A-Z][A-Z$=\d-]*[ (]|\(S[A-Z-]*\s*$)"
    ),
    "a derivation; --input-format treebank reads those": starts_treebank,
    "JSON; --input-format json reads one object on each line, with a 'text' or 'tokens'": partial(
        re.search, r"""^(?:\[?\s*\{\s*["'][^"']*["']\s*:|\[\s*"[^"]*"\s*,\s*"|"[^"]*"\s*:\s*["\[{\d])"""
    ),
    "HTML; --input-format html reads its prose": partial(re.search, _HTML),
    "Markdown; --input-format markdown reads its prose": partial(
        re.search, r"^```|\w\]\((?:https?:|[./#]|[\w-]+\.\w)|(?<!\S)\*\*\w[^*]{0,80}\*\*"
    ),
    "tagged text; --input-format tagged reads that": looks_tagged,
    _COLUMNS: looks_like_columns,
}


class Hints:
    """Each hint is given once in a run."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def watch(self, lines: Iterable[Line], name: str) -> Iterator[Line]:
        """Pass the lines on unchanged."""
        previous = ""
        for line in lines:
            text = line.text[:_SAMPLE].strip()
            if _SIGN.search(text):
                look = next((look for look, test in _LOOKS.items() if test(text)), None)
                if look is None and is_word_and_tag(text) and is_word_and_tag(previous):
                    look = _COLUMNS
                if look:
                    self._give(name, line, f"this is parsed as English, but looks like {look}")
            previous = text
            yield line

    def check_record(self, text: str, name: str, line: Line) -> None:
        if ("<" in text or "&" in text) and re.search(_HTML, text[:_SAMPLE]):
            self._give(name, line, "the record's text seems to hold HTML, which is parsed as English; strip it first")

    def _give(self, name: str, line: Line, hint: str) -> None:
        if hint not in self._given:
            self._given.add(hint)
            log.warning("%s, line %d: %s", name, line.number, hint)
