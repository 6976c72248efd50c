"""The prose of reStructuredText, by docutils. Nothing is included, and no directive or role of Sphinx is run."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from docutils import frontend, nodes, utils
from docutils.parsers.rst import Parser

from ccg.errors import InputError
from ccg.wordlist import word_set
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.markup.excerpt import Excerpt, Span, rewritten
from ccg_text.markup.prose import SOFT_BREAK, Prose, Warn
from ccg_text.markup.unread import CODE, MARKUP

MAX_MARKUP = 100_000_000
"""The most for a paragraph's length multiplied by its number of inline marks. docutils' time grows with that."""
_KNOWN = word_set(
    """attention caution danger error hint important note tip warning admonition topic sidebar epigraph highlights
    pull-quote rubric table list-table"""
)
_NO_PROSE = word_set(
    """code code-block sourcecode parsed-literal literalinclude include raw math image contents toctree index meta
    highlight role default-role csv-table autosummary graphviz digraph graph mermaid uml plot doctest testcode
    testoutput testsetup testcleanup ipython jupyter-execute productionlist code-tab prompt header footer bibliography
    sectnum target-notes title tabularcolumns"""
)
_LIKE_NOTES = word_set("seealso todo")
_DIRECTIVE = (
    r"^(?P<margin>[ \t]*+(?:[-*] +)?)\.\. +(?P<name>[\w:+.-]+?) ?::(?= |$)(?P<argument>.*)"
    r"(?P<options>(?:\n[ \t]++:[\w -]+:(?: .*)?$)*+)"
)
_ROLE = r"``[^`]++``|:(?<![\w:]:)(?P<role>[A-Za-z][\w:+.-]{0,40}):`[~!]?(?P<text>[^`<]++)(?P<target><[^`<>]*+>)?`"
_ENDLESS_WORD = r"(?<!\S)(?=\S{0,300}[^\W_])(?P<start>\S{300})\S{200,}"
"""No prose, but docutils would spend long on it."""
_SPHINX = re.compile(f"{_DIRECTIVE}|{_ROLE}|{_ENDLESS_WORD}", re.MULTILINE)
_INNER_SPACE = re.compile(r"(?<=\S)\t|[\0\v\f\x1c-\x1e\x85\u2028\u2029]")
"""docutils would expand these, or end a line at them."""
_WORDED_ROLES = word_set("term abbr dfn emphasis strong guilabel menuselection title-reference title t sub sup")
_PARAGRAPH = re.compile(r"\S.*+(?:\n[ \t]*+(?![-*+|] |\d+\. )\S.*+)*+")
_MARK = re.compile(r"(?<![\w*`])[*`|](?=\S)")
_BLOCKS = (nodes.paragraph, nodes.title, nodes.subtitle, nodes.term, nodes.line, nodes.rubric, nodes.attribution)
_SKIPPED = (nodes.Invisible, nodes.FixedTextElement, nodes.citation, nodes.footnote_reference, nodes.image)
_CODE = (nodes.literal_block, nodes.doctest_block, nodes.math_block)
_TOKENS = (nodes.literal, nodes.math, nodes.substitution_reference, nodes.citation_reference, nodes.problematic)
_PIECE = re.compile(r"[^\n\0]+|\n")
_LINE = re.compile(r"\S+(?: \S+)*")
_WINDOW = 5000
_ERROR = 3


def read_rst(document: TextDocument, reading: Reading) -> Iterator[Passage]:
    warn = document.warner(reading)
    plain = rewritten(_INNER_SPACE.sub(" ", document.text), _SPHINX, _without_sphinx)
    text = plain.text
    for paragraph in _PARAGRAPH.findall(text):
        if len(paragraph) * len(_MARK.findall(paragraph)) > MAX_MARKUP:
            raise InputError(f"{document.shown}: has a paragraph with too much markup to read; cut it into parts")
    try:
        walk = _Walk(text, reading, lambda place, message: warn(plain.span(place, place + 1)[0], message))
        for prose in walk.blocks():
            prose.trace_through(plain)
            yield Passage(prose, document.source)
    except RecursionError:
        raise InputError(f"{document.shown}: its lists and quotations are nested too deeply to read") from None


def _without_sphinx(match: re.Match[str]) -> str | Span:
    """docutils would drop the prose under a directive that it does not know, so each becomes one that it does."""
    if role := match["role"]:
        if match["target"] or role in _WORDED_ROLES:
            words = match["text"].partition(" (")[0] if role == "abbr" else match["text"]
            return match.start("text"), match.start("text") + len(words.rstrip())
        return f"``{match['text'].strip()}``"
    if not match["name"]:
        return match.span("start") if match["start"] else match.span()
    name, margin, argument = match["name"].lower(), match["margin"], match["argument"].strip()
    indent = " " * (len(margin) + 3)
    if name in _NO_PROSE:
        return f"{margin}.. comment"
    if name in _KNOWN:
        return (
            f"{margin}.. {name}:: {_SPHINX.sub(_as_text, argument)}"
            if ":`" in argument
            else (match.start(), match.end("argument"))
        )
    if name.startswith("version") or name == "deprecated":
        return f"{margin}.. note:: {_SPHINX.sub(_as_text, argument.partition(' ')[2])}"
    if name in _LIKE_NOTES:
        return f"{margin}.. note:: {_SPHINX.sub(_as_text, argument)}"
    return f"{margin}.. compound::\n{indent}"


def _as_text(match: re.Match[str]) -> str:
    replacement = _without_sphinx(match)
    return replacement if isinstance(replacement, str) else match.string[slice(*replacement)]


class _Walk:
    """docutils gives a block's source and roughly its line, so the block is found again near that line."""

    def __init__(self, text: str, reading: Reading, warn: Warn) -> None:
        self._text, self._reading, self._warn = text, reading, warn
        self._line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self._cursor = 0
        settings = frontend.get_default_settings(Parser)
        settings.file_insertion_enabled = settings.raw_enabled = settings.warning_stream = False
        settings.report_level = settings.halt_level = 5
        settings.line_length_limit = len(text) * settings.tab_width + 1
        self._tree = utils.new_document("", settings)
        Parser().parse(text, self._tree)

    def blocks(self) -> Iterator[Prose]:
        return self._blocks_in(self._tree, in_table=False)

    def _blocks_in(self, parent: Any, *, in_table: bool) -> Iterator[Prose]:
        for position, node in enumerate(parent.children):
            if isinstance(node, nodes.system_message):
                self._report(node)
            elif isinstance(node, _BLOCKS):
                yield self._prose(node, in_table)
            elif isinstance(node, _SKIPPED) or self._is_metadata(node, position):
                self._reading.leave_out(CODE if isinstance(node, _CODE) else MARKUP, node.astext())
            elif isinstance(node, nodes.Element):
                yield from self._blocks_in(node, in_table=in_table or isinstance(node, nodes.table))

    def _is_metadata(self, node: Any, position: int) -> bool:
        """Fields such as the author and date, at the top or under the title."""
        at_top = node.parent is self._tree or node.parent.parent is self._tree
        return isinstance(node, nodes.field_list) and at_top and position < 3

    def _report(self, message: Any) -> None:
        """Only an error that comes with the text that it made docutils skip."""
        reason = " ".join(message.children[0].astext().split()) if message.children else ""
        if message["level"] >= _ERROR and len(message.children) > 1 and "none found" not in reason:
            self._warn(self._start_of(message.get("line")), f"a block is skipped: {reason}")

    def _start_of(self, line: int | None) -> int:
        return self._line_starts[max(0, min((line or 1) - 1, len(self._line_starts) - 2))]

    def _prose(self, block: Any, in_table: bool) -> Prose:
        written = block.rawsource or block.astext()
        prose, place = Prose(), 0
        for text, is_token in self._leaves(block):
            for piece in _PIECE.findall(text.replace("\n", " ") if is_token else text):
                start = written.find(piece, place, place + len(piece) + _WINDOW)
                start, place = (start, start + len(piece)) if start >= 0 else (place, place)
                (prose.add_code if is_token else prose.add)(
                    piece.replace("\n", SOFT_BREAK), start, max(place, start + 1)
                )
        prose.trace_through(self._located(written, block.line, in_table))
        return prose

    def _leaves(self, parent: Any) -> Iterator[tuple[str, bool]]:
        for node in parent.children:
            if isinstance(node, nodes.Text):
                # An escaped space is no space.
                yield str(node).replace("\0 ", "\0"), False
            elif isinstance(node, nodes.substitution_reference):
                definition = self._tree.substitution_defs.get(node["refname"])
                is_text = definition is not None and definition.next_node(nodes.image) is None
                yield (definition.astext()[:_WINDOW], False) if is_text else (node.astext(), True)
            elif isinstance(node, _TOKENS):
                yield node.astext(), True
            elif isinstance(node, nodes.target) or not isinstance(node, _SKIPPED):
                yield from self._leaves(node)

    def _located(self, written: str, line: int | None, in_table: bool) -> Excerpt:
        """The cells of a table are not in the order of the file. A title's line is that of its underline."""
        near = self._start_of(line and line - 2)
        cursor = near if in_table and line else max(self._cursor, near)
        located = Excerpt()
        for stretch in _LINE.finditer(written):
            start = self._text.find(stretch.group(), cursor, cursor + len(stretch.group()) + _WINDOW)
            start = start if start >= 0 else min(cursor, max(0, len(self._text) - len(stretch.group())))
            located.add(written[located.length : stretch.start()], start, start + 1)
            located.add(stretch.group(), start, cursor := start + len(stretch.group()))
        self._cursor = cursor
        return located
