"""Whole documents as parser input: running text, Markdown and HTML. Each sentence says where it came from."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from ccg.errors import InputError, excerpt
from ccg.io.notices import Faults
from ccg.io.textfile import Line, lines_of
from ccg.sentence import Sentence, Source
from ccg.text.tokens import tokenise

DOCUMENT_FORMATS = ("text", "markdown", "html")
MARKUP_SUFFIXES = dict.fromkeys([".md", ".markdown", ".mdown", ".mkd"], "markdown") | dict.fromkeys(
    [".html", ".htm", ".xhtml"], "html"
)
MAX_MARKUP_CHARACTERS, MAX_MARKUP_LINES = 20_000_000, 1_000_000
"""Markup is read whole, since a link may be defined, or an element closed, anywhere."""


def document_sentences(text: str, input_format: str = "text", name: str = "") -> Iterator[Sentence]:
    """The sentences of running text, Markdown or HTML, numbered from 1.

    Each has a `source` whose file is `name`, and whose `start` and `end` index `text`.
    """
    if not isinstance(text, str):
        raise InputError(f"a document must be a string, not {type(text).__name__}")
    if input_format not in DOCUMENT_FORMATS:
        raise InputError(f"unknown format {excerpt(str(input_format))}; use one of {', '.join(DOCUMENT_FORMATS)}")
    return read_document(lines_of(text), input_format, name, map(str, count(1)), Faults("faults were found"))


def read_document(
    lines: Iterable[Line], input_format: str, name: str, ids: Iterator[str], faults: Faults
) -> Iterator[Sentence]:
    if input_format != "text":
        return _read_markup(lines, input_format, name, ids, faults)
    return (tokenise(text, next(ids), Source(name, *place)) for text, *place in _split(lines))


def _split(lines: Iterable[Line]) -> Iterator[tuple[str, int, int, int]]:
    # Input that is one sentence a line need not wait for the splitter's patterns to compile.
    from ccg.text.sentences import locate_sentences

    return locate_sentences(lines)


def split_record(record: Sentence) -> list[Sentence]:
    """The sentences of a JSON record's text. One with tokens of its own, or with facts about them, stays whole."""
    text, source = record.text, record.source
    annotated = record.pos or record.fixed_categories or record.constituents or record.category_scores
    if not text or not source or annotated or source.end - source.start != len(text):
        return [record]
    if record.tokens != tokenise(text).tokens:
        return [record]
    ids = (record.id and f"{record.id}.{number}" for number in count(1))
    return [
        tokenise(found, next(ids), source._replace(start=source.start + start, end=source.start + end))
        for found, _, start, end in _split(lines_of(text))
    ] or [record]


def _read_markup(
    lines: Iterable[Line], input_format: str, name: str, ids: Iterator[str], faults: Faults
) -> Iterator[Sentence]:
    # Importing the parsers takes longer than parsing a sentence.
    if input_format == "html":
        from ccg.text.markup.html import html_prose as prose_of
    else:
        from ccg.text.markup.markdown import markdown_prose as prose_of

    shown = name or "the document"
    document, places, starts = _joined(lines, shown)

    def warn(place: int, message: str) -> None:
        faults.add(f"{shown}, line {bisect_right(places, place)}: {message}")

    def original(place: int) -> int:
        line = bisect_right(places, place) - 1
        return starts[line] + place - places[line]

    try:
        for prose in prose_of(document, warn):
            for sentence, start, end in prose.sentences():
                source = Source(name, bisect_right(places, start), original(start), original(end - 1) + 1)
                yield replace(sentence, id=next(ids), source=source)
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None


def _joined(lines: Iterable[Line], name: str) -> tuple[str, list[int], list[int]]:
    """The document with LF for every line end, and where each line starts in that and in the original."""
    texts, places, starts = [], [], []
    length = 0
    for text, number, start in lines:
        if length + len(text) > MAX_MARKUP_CHARACTERS or number > MAX_MARKUP_LINES:
            limits = f"{MAX_MARKUP_CHARACTERS:,} characters or {MAX_MARKUP_LINES:,} lines"
            raise InputError(f"{name}: has more than {limits}, too many to read as markup; cut it into parts")
        texts.append(text)
        places.append(length)
        starts.append(start)
        length += len(text) + 1
    return "\n".join(texts), places, starts
