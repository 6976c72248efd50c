"""markdown-it-py, set up to find prose: with the indented blocks of MkDocs, a limit on nesting, and flat memory."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from ccg.errors import InputError

MAX_NESTING = 50
MAX_BLOCK_TOKENS = 1_000_000
TOO_DEEP = "too_deep"
"""The type of the token that stands for what is nested too deeply."""

_PLAIN_TEXT = re.compile(r"(?:[^\\`*_~\[\]!<&\n]++|(?<! )\n(?![ \t]))++")
_PLAIN_BLOCK = re.compile(
    r"""(?:([A-Za-z"“(][^\n|]*+(?:\n(?:[A-Za-z"“(]|\d++(?![.)]))[^\n|]*+)*+)|#{1,6} ([^\n|#]++))\n\n++"""
)
_BEFORE_PARAGRAPH = re.compile(r"\n\n[A-Z]")
_SECTION = 1 << 16
_BLANK_LINE = re.compile(r"\n[ \t]*\n")
_INDENTED_BLOCK = re.compile(
    r"""(?:!!!|\?\?\?\+?)\ *[A-Za-z][\w -]*+(?:["'](?P<title>.*)["'])?\s*$     # an admonition
      | (?:!!!|\?\?\?\+?|===[!+]{0,2})\ +["'](?P<label>.*)["']\s*$           # one of no kind, or a tab
      | (?::|\[\^[\w-]{1,30}\]:)[ \t]+(?P<first>\S.*)                        # a definition or a footnote
    """,
    re.VERBOSE,
)
_INDENT = 4
_CONTAINERS = ("blockquote_open", "list_item_open", "indented_open")
_InlineRule = Callable[[StateInline, bool], bool]


class _BlockTokens(list[Token]):
    """Counts the open containers, and its own length: a token takes a hundred times the memory of its markup."""

    depth = 0

    def append(self, token: Token) -> None:
        if len(self) == MAX_BLOCK_TOKENS:
            raise InputError("it has too many paragraphs, items and cells to read as Markdown; cut it into parts")
        if token.type.replace("_close", "_open") in _CONTAINERS:
            self.depth += token.nesting
        super().append(token)


class _Parser(MarkdownIt):
    def normalizeLink(self, url: str) -> str:
        """Links are never followed, and encoding them would take as long as all else."""
        return url


@cache
def _block_parser() -> MarkdownIt:
    # The parser's own limit drops the rest of the document, so it must not be reached. To it, a list is two levels.
    parser = _Parser("commonmark", {"maxNesting": 2 * MAX_NESTING + 4}).enable("table")
    parser.block.ruler.before("table", TOO_DEEP, _too_deep)
    parser.block.ruler.before("fence", "indented", _indented_block, {"alt": ["paragraph", "reference"]})
    # A parser builds its lists of rules on first use, and that is not safe in threads.
    parser.parse("a")
    return parser


@cache
def _inline_parser() -> MarkdownIt:
    parser = _Parser("commonmark").enable("strikethrough")
    parser.inline.ruler.at("text", _plain_text)
    for name, rule in ("link", rules_inline.link), ("image", rules_inline.image), ("backticks", rules_inline.backtick):
        parser.inline.ruler.at(name, _noting_end(rule))
    parser.parse("[a](b) *c*")
    return parser


def inline_tokens(source: str, references: dict[str, Any]) -> list[Token]:
    return _inline_parser().inline.parse(source, _inline_parser(), references, [])


def block_tokens(document: str, references: dict[str, Any]) -> Iterator[tuple[Token, int, int]]:
    """Each token that has lines, with their span. `references` is filled first: a link may be defined anywhere."""
    if "]:" in document:
        for _ in _by_sections(document, references):
            pass
    return _by_sections(document, references)


def _by_sections(document: str, references: dict[str, Any]) -> Iterator[tuple[Token, int, int]]:
    """Plain paragraphs and headings, which most blocks are, need no parser. It gets the sections between them.

    A section's last block may be unfinished, so the next section starts with it.
    If it is the only one, the section's size doubles.
    """
    start = size = 0
    while start < len(document):
        if plain := _PLAIN_BLOCK.match(document, start):
            yield Token("inline", "", 0, content=plain[plain.lastindex or 0].strip()), *plain.span()
            start = plain.end()
            continue
        gap = _BEFORE_PARAGRAPH.search(document, start + size, start + size + _SECTION)
        gap = gap or _BLANK_LINE.search(document, start + size + _SECTION)
        end = gap.end() if gap else len(document)
        section, tokens = document[start:end], _BlockTokens()
        _block_parser().block.parse(section, _block_parser(), references, tokens)
        line_starts = list(accumulate((len(line) + 1 for line in section.split("\n")), initial=start))
        located = [(token, line_starts[token.map[0]], line_starts[token.map[1]]) for token in tokens if token.map]
        if end < len(document) and located:
            end = max(first for token, first, _ in located if token.level == 0)
        yield from (item for item in located if item[1] < end)
        start, size = end, 0 if end > start else 2 * len(section)


def _end_of_indented(state: StateBlock, line: int, last_line: int, indent: int) -> int:
    while line < last_line and (state.isEmpty(line) or state.sCount[line] >= indent):
        line += 1
    return line


def _too_deep(state: StateBlock, line: int, last_line: int, silent: bool) -> bool:
    if getattr(state.tokens, "depth", 0) <= MAX_NESTING:
        return False
    state.line = _end_of_indented(state, line + 1, last_line, state.blkIndent)
    state.push(TOO_DEEP, "", 0).map = [line, state.line]
    return True


def _indented_block(state: StateBlock, line: int, last_line: int, silent: bool) -> bool:
    """A block whose prose is indented under its first line, where CommonMark would see code."""
    start = state.bMarks[line] + state.tShift[line]
    opening = _INDENTED_BLOCK.match(state.src, start, state.eMarks[line])
    if not opening or state.is_code_block(line):
        return False
    if silent:
        return True
    container = state.push("indented_open", "", 1)
    outer_indent = state.blkIndent
    margins = state.bMarks[line], state.tShift[line], state.sCount[line]
    state.blkIndent = state.sCount[line] + _INDENT
    if opening["first"]:
        # As in a list item, the text after the marker starts the first block.
        state.bMarks[line], state.tShift[line], state.sCount[line] = opening.start("first"), 0, state.blkIndent
        state.md.block.tokenize(state, line, last_line)
        state.bMarks[line], state.tShift[line], state.sCount[line] = margins
    else:
        if title := opening["title"] or opening["label"]:
            heading = state.push("inline", "", 0)
            heading.content, heading.map = title, [line, line + 1]
        state.line = line + 1
        state.md.block.tokenize(state, line + 1, last_line)
    state.blkIndent = outer_indent
    container.map = [line, state.line]
    state.push("indented_close", "", -1)
    return True


def _plain_text(state: StateInline, silent: bool) -> bool:
    """The parser's own rule also stops at every line's end, and at the many marks that only its plug-ins use."""
    if text := _PLAIN_TEXT.match(state.src, state.pos, state.posMax):
        if not silent:
            state.pending += text.group()
        state.pos = text.end()
    return text is not None


def _noting_end(rule: _InlineRule) -> _InlineRule:
    """The rule, which also notes on its last token where its source ends."""

    def noting(state: StateInline, silent: bool) -> bool:
        count = len(state.tokens)
        matched = rule(state, silent)
        if matched and len(state.tokens) > count:
            state.tokens[-1].meta["end"] = state.pos
        return matched

    return noting
