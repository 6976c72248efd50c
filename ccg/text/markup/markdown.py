"""The prose of Markdown: CommonMark with tables, by markdown-it-py.

That parser gives the lines of each block but no columns, so its tokens are found again in the source, in order.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from ccg.errors import InputError
from ccg.text.markup.html import Elements, Warn, read_html
from ccg.text.markup.prose import HARD_BREAK, SOFT_BREAK, Prose
from ccg.text.tokens import MAX_CHARACTERS

MAX_NESTING = 50
MAX_BLOCK_TOKENS = 1_000_000
_FRONT_MATTER = re.compile(
    r"(---|\+\+\+)[ \t]*\n(?=(?:#.*\n){0,20}[\w\"'-]+ ?[:=])(?s:.*?)\n(?:\1|\.\.\.)[ \t]*(?=\n|\Z)"
)
_STRETCH = re.compile(r"[^\s|](?:[^\n|]*[^\s|])?|\|")
_LABEL = re.compile(r"\[[ xX]\]\s+|\[![A-Z]{1,12}\]\s*|(?::::+.*(?:\n|\Z))")
"""A task's box, an alert's kind, or the first line of a container."""
_SUFFIX = re.compile(r"(?:\{#[\w-]{1,80}\}|\n:::+)\Z")
_TAG = re.compile(r"<(/?)([A-Za-z][\w-]*)")
_NOTE_LINK = re.compile(r"\[(?:\d{1,3}|\^[\w-]{1,30})\]")
_LINE_BREAK = re.compile(r"\n[ \t]*")
_InlineRule = Callable[[StateInline, bool], bool]


class _BlockTokens(list[Token]):
    """A token takes a hundred times the memory of the markup behind it."""

    def append(self, token: Token) -> None:
        if len(self) == MAX_BLOCK_TOKENS:
            raise InputError("it has too many paragraphs, items and cells to read as Markdown; cut it into parts")
        super().append(token)


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_NESTING}).enable(["table", "strikethrough"])
    for name, rule in ("link", rules_inline.link), ("image", rules_inline.image), ("backticks", rules_inline.backtick):
        parser.inline.ruler.at(name, _noting_end(rule))
    # The parser builds its lists of rules on first use, and that is not safe in threads.
    parser.parse("[a](b) *c*")
    return parser


def _noting_end(rule: _InlineRule) -> _InlineRule:
    """The rule, which also notes on its last token where its source ends."""

    def noting(state: StateInline, silent: bool) -> bool:
        count = len(state.tokens)
        matched = rule(state, silent)
        if matched and len(state.tokens) > count:
            state.tokens[-1].meta["end"] = state.pos
        return matched

    return noting


def markdown_prose(document: str, warn: Warn) -> Iterator[Prose]:
    """The blocks of a document whose lines end in LF."""
    document = document.replace("\0", " ")
    if front := _FRONT_MATTER.match(document):
        document = re.sub(".", " ", front.group()) + document[front.end() :]
    line_starts = [0, *accumulate(len(line) + 1 for line in document.split("\n"))]
    parser, tokens, elements = _parser(), _BlockTokens(), Elements()
    references: dict[str, Any] = {}
    parser.block.parse(document, parser, references, tokens)
    cursor = 0
    for token in tokens:
        if token.map is None:
            continue
        start, end = (line_starts[line] for line in token.map)
        if token.level >= MAX_NESTING - 1 and token.type in ("blockquote_open", "list_item_open"):
            warn(start, f"lists and quotations nest more than {MAX_NESTING} deep, so what follows in them is skipped")
        elif token.type == "fence" and _is_unclosed(token, document, start, end):
            warn(start, "a code fence is never closed, so all that follows it is skipped")
        elif token.type in ("inline", "html_block") and token.content:
            locate, cursor = _align(token.content, document, max(cursor, start), end)
            if token.type == "html_block":
                yield from read_html(token.content, elements, locate, warn)
            else:
                _read_paragraph(token.content, references, elements, locate, warn)
            if elements.skipped:
                warn(start, f"a <{elements.skipped}> element is not closed, so the rest of its block is skipped")
                elements.skipped = ""
            elements.end_block()
            yield from elements.take()


def _is_unclosed(fence: Token, document: str, start: int, end: int) -> bool:
    last_line = document[start:end].rstrip().partition("\n")[2].rpartition("\n")[2]
    return end >= len(document) and bool(last_line) and not last_line.endswith(fence.markup)


def _align(content: str, document: str, cursor: int, end: int) -> tuple[Callable[[int], int], int]:
    """From a place in a block's content to one in the document, and where the content ends there.

    The content lacks the margins and markers of its lines, and in a table the backslash before a bar.
    """
    places, found = [0], [cursor]
    for stretch in _STRETCH.finditer(content):
        cursor = max(cursor, document.find(stretch.group(), cursor, end))
        places.append(stretch.start())
        found.append(cursor)
        cursor += len(stretch.group())

    def locate(place: int) -> int:
        at = bisect_right(places, place) - 1
        return found[at] + place - places[at]

    return locate, cursor


def _read_paragraph(
    content: str, references: dict[str, Any], elements: Elements, locate: Callable[[int], int], warn: Warn
) -> None:
    if content.startswith("$$") and content.endswith("$$"):
        return
    first = label.end() if (label := _LABEL.match(content)) else 0
    suffix = _SUFFIX.search(content, max(first, len(content) - 100))
    source = content[first : suffix.start() if suffix else None]
    if len(source) > MAX_CHARACTERS:
        warn(locate(0), f"a paragraph has over {MAX_CHARACTERS:,} characters, so its markup is read as text")
        pieces = _unmarked(source)
    else:
        pieces = _pieces(source, _parser().inline.parse(source, _parser(), references, []))
    for kind, text, start, end in pieces:
        span = locate(first + start), locate(first + end - 1) + 1
        if kind == "open":
            elements.open(text, *span)
        elif kind == "close":
            elements.close(text)
        else:
            elements.text(text, *span, code=kind == "code")


def _unmarked(source: str) -> Iterator[tuple[str, str, int, int]]:
    for piece in re.finditer(r".+|\n", source):
        yield "text", piece.group().replace("\n", SOFT_BREAK), *piece.span()


def _pieces(source: str, tokens: list[Token]) -> Iterator[tuple[str, str, int, int]]:
    """Text, code, and tags that open and close, each with its span in the source."""
    at, is_note = 0, False
    remaining = iter(tokens)
    for token in remaining:
        start, kind = at, token.type
        if token.markup == "autolink":
            at = source.index(">", start) + 1
            yield "code", source[start + 1 : at - 1], start, at
            next(each for each in remaining if each.type == "link_close")
        elif kind == "text":
            at += len(token.content)
            yield "text", token.content, start, at
        elif kind == "text_special":
            at += len(token.markup)
            yield "text", token.content.replace("\n", " "), start, at
        elif kind in ("softbreak", "hardbreak"):
            at = next(_LINE_BREAK.finditer(source, start)).end()
            yield "text", SOFT_BREAK if kind == "softbreak" else HARD_BREAK, start, at
        elif kind == "code_inline":
            at = token.meta["end"]
            yield "code", token.content, start, at
        elif kind == "html_inline":
            at += len(token.content)
            if tag := _TAG.match(token.content):
                if not tag[1]:
                    yield "open", tag[2].lower(), start, at
                if tag[1] or token.content.endswith("/>"):
                    yield "close", tag[2].lower(), start, at
        elif kind == "link_open":
            at += 1
            if is_note := _is_note(source, start):
                yield "text", "[", start, at
        elif kind in ("link_close", "image"):
            at = token.meta["end"]
            if is_note and kind == "link_close":
                yield "text", "]", start, at
        else:
            at += len(token.markup)


def _is_note(source: str, at: int) -> bool:
    """Whether a link is a citation mark, which keeps its brackets, and not a number in the sentence."""
    note = _NOTE_LINK.match(source, at)
    return note is not None and (bool(source[at - 1 : at].strip()) or not source.startswith("(", note.end()))
