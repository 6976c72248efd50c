"""The prose of Markdown: CommonMark with tables and the common dialects, by markdown-it-py.

That parser gives the lines of each block but no columns, so its tokens are found again in the source, in order.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from markdown_it.token import Token

from ccg_text.markup.dialects import as_commonmark
from ccg_text.markup.html import Elements, read_html
from ccg_text.markup.markdown_parser import MAX_NESTING, TOO_DEEP, block_tokens, inline_tokens
from ccg_text.markup.prose import HARD_BREAK, SOFT_BREAK, Prose, Warn
from ccg_text.markup.unread import CODE
from ccg_text.segmentation.tokens import MAX_CHARACTERS

_STRETCH = re.compile(r"[^\s|](?:[^\n|]*[^\s|])?|\|")
_TASK_BOX = re.compile(r"\[[ xX/-]\]\s+")
_HEADING_ID = re.compile(r"\{#[\w-]{1,80}\}\Z")
_BOLD_LINE = re.compile(r"(?:\A|(?<=[.?!:]\n))(\*\*|__)[^*_\n]{1,200}\1:? *\n(?! *[a-z,;(])")
_TAG = re.compile(r"<(/?)([A-Za-z][\w-]*)")
_NOTE_LINK = re.compile(r"\[(?:\d{1,3}|\^[\w-]{1,30})\]")
_LINE_BREAK = re.compile(r"\n[ \t]*")
_INLINE_MARKUP = re.compile(r"[\\`*_~\[<&\n](?:(?<!\n)|(?<= \n)|(?=[ \t]))")
_WORDS = r"[^\W_](?:[^\\`*_~\[\]<&\n]*[^\W_])?"
_SIMPLE_MARKUP = re.compile(
    rf"""(?<![^\ \n])(?:(\*\*?)(?P<stressed>{_WORDS})\1(?![\w*])
      | \[(?!\d+\])(?P<label>{_WORDS})\]\((?:https?://|(?![^()]*:))[\w./\#?=%+-]++\))
      | `(?P<code>[^`\s](?:[^`\n]*[^`\s])?)`(?!`)
      | &(?=\s)""",
    re.VERBOSE,
)
_Piece = tuple[str, str, int, int]


def markdown_prose(document: str, warn: Warn, elements: Elements, *, mdx: bool = False) -> Iterator[Prose]:
    """The blocks of a document whose lines end in LF. Without `mdx`, only the document's own imports show it as MDX."""
    commonmark = as_commonmark(document.replace("\0", " "), elements.left_out, mdx=mdx)

    def warn_in_document(place: int, message: str) -> None:
        warn(commonmark.span(place, place + 1)[0], message)

    for prose in _blocks(commonmark.text, elements, warn_in_document):
        prose.trace_through(commonmark)
        yield prose


def _blocks(document: str, elements: Elements, warn: Warn) -> Iterator[Prose]:
    references: dict[str, Any] = {}
    cursor = 0
    for token, start, end in block_tokens(document, references):
        if token.type == TOO_DEEP:
            warn(start, f"lists and quotations nest more than {MAX_NESTING} deep, so the deeper ones are skipped")
        elif token.type == "fence":
            elements.left_out[CODE] += len(token.content.split())
            if _is_unclosed(token, document, start, end):
                warn(start, "a code fence is never closed, so all that follows it is skipped")
        elif token.type == "code_block" and not elements.keep_all:
            elements.left_out["indented blocks, which Markdown shows as code"] += len(token.content.split())
        elif token.type in ("inline", "html_block", "code_block") and token.content:
            locate, cursor = _align(token.content, document, max(cursor, start), end)
            if token.type == "html_block":
                read_html(token.content, elements, locate, warn)
            elif token.type == "code_block":
                _add_lines(token.content, 0, elements, locate, HARD_BREAK)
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
    if (whole := document.find(content, cursor, end)) >= 0:
        return whole.__add__, whole + len(content)
    places, origins = [0], [cursor]
    for stretch in _STRETCH.finditer(content):
        cursor = max(cursor, document.find(stretch.group(), cursor, end))
        places.append(stretch.start())
        origins.append(cursor)
        cursor += len(stretch.group())

    def locate(place: int) -> int:
        stretch = bisect_right(places, place) - 1
        return origins[stretch] + place - places[stretch]

    return locate, cursor


def _read_paragraph(
    content: str, references: dict[str, Any], elements: Elements, locate: Callable[[int], int], warn: Warn
) -> None:
    if content.startswith("$$") and content.endswith("$$"):
        elements.left_out[CODE] += len(content.split())
        return
    if len(content) > MAX_CHARACTERS:
        warn(locate(0), f"a paragraph has over {MAX_CHARACTERS:,} characters, so its markup is read as text")
    for first, last in _parts(content):
        source = content[first:last].rstrip()
        pieces: Iterable[_Piece] = [("text", source, 0, len(source))] if source else []
        if len(content) <= MAX_CHARACTERS and _INLINE_MARKUP.search(source):
            pieces = _simple_pieces(source) or _pieces(source, inline_tokens(source, references))
        for kind, text, start, end in pieces:
            span = locate(first + start), locate(first + end - 1) + 1
            if kind == "text" and "\n" in text:
                _add_lines(text, first + start, elements, locate, SOFT_BREAK)
            elif kind == "open":
                elements.open(text, *span)
            elif kind == "close":
                elements.close(text)
            else:
                elements.text(text, *span, code=kind == "code")
        elements.end_block()


def _add_lines(text: str, start: int, elements: Elements, locate: Callable[[int], int], line_break: str) -> None:
    """In a list or a quotation, margins lie between the lines."""
    is_unbroken = locate(start + len(text) - 1) - locate(start) == len(text) - 1
    for part in [text] if is_unbroken else filter(None, re.split("(\n)", text)):
        elements.text(part.replace("\n", line_break), locate(start), locate(start + len(part) - 1) + 1)
        start += len(part)


def _parts(content: str) -> Iterator[tuple[int, int]]:
    """The spans that are read as blocks of their own. A line in bold serves as a heading."""
    first = box.end() if (box := _TASK_BOX.match(content)) else 0
    heading_id = _HEADING_ID.search(content[-100:]) if content.endswith("}") else None
    last = len(content) - len(heading_id.group()) if heading_id else len(content)
    may_have_bold_line = "\n" in content and ("**" in content or "__" in content)
    cuts = (
        [cut for line in _BOLD_LINE.finditer(content, first, last) for cut in line.span()] if may_have_bold_line else []
    )
    return pairwise([first, *cuts, last])


def _simple_pieces(source: str) -> list[_Piece]:
    """What `_pieces` gives, many times faster, if all the markup is of the simplest kind. Else nothing."""
    pieces: list[_Piece] = []
    copied = 0
    while sign := _INLINE_MARKUP.search(source, copied):
        if not (markup := _SIMPLE_MARKUP.match(source, sign.start())):
            return []
        pieces.append(("text", source[copied : markup.start()], copied, markup.start()))
        if markup["code"]:
            pieces.append(("code", markup["code"], *markup.span()))
        else:
            group = markup.lastgroup or 0
            pieces.append(("text", markup[group], *markup.span(group)))
        copied = markup.end()
    pieces.append(("text", source[copied:], copied, len(source)))
    return [piece for piece in pieces if piece[1]]


def _pieces(source: str, tokens: list[Token]) -> Iterator[_Piece]:
    """Text, code, and tags that open and close, each with its span in the source."""
    place, is_note = 0, False
    remaining = iter(tokens)
    for token in remaining:
        start, kind = place, token.type
        if token.markup == "autolink":
            place = source.index(">", start) + 1
            yield "code", source[start + 1 : place - 1], start, place
            next(later for later in remaining if later.type == "link_close")
        elif kind == "text":
            place += len(token.content)
            yield "text", token.content, start, place
        elif kind == "text_special":
            place += len(token.markup)
            yield "text", token.content.replace("\n", " "), start, place
        elif kind in ("softbreak", "hardbreak"):
            place = next(_LINE_BREAK.finditer(source, start)).end()
            yield "break", SOFT_BREAK if kind == "softbreak" else HARD_BREAK, start, place
        elif kind == "code_inline":
            place = token.meta["end"]
            yield "code", token.content, start, place
        elif kind == "html_inline":
            place += len(token.content)
            if tag := _TAG.match(token.content):
                if not tag[1]:
                    yield "open", tag[2].lower(), start, place
                if tag[1] or token.content.endswith("/>"):
                    yield "close", tag[2].lower(), start, place
        elif kind in ("s_open", "s_close"):
            place += len(token.markup)
            yield kind.removeprefix("s_"), "s", start, place
        elif kind == "link_open":
            place += 1
            if is_note := _is_note(source, start):
                yield "text", "[", start, place
        elif kind in ("link_close", "image"):
            place = token.meta["end"]
            if is_note and kind == "link_close":
                yield "text", "]", start, place
        else:
            place += len(token.markup)


def _is_note(source: str, place: int) -> bool:
    """Whether a link is a citation mark, which keeps its brackets, and not a number in the sentence."""
    note = _NOTE_LINK.match(source, place)
    return note is not None and (bool(source[place - 1 : place].strip()) or not source.startswith("(", note.end()))
