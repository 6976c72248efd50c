"""Whole documents as parser input. Each sentence says where it came from."""

from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.io.textfile import Line, lines_of
from ccg.sentence import Sentence, Source
from ccg_text.documents.kinds import KINDS, TABLES
from ccg_text.documents.reading import Reading, TextDocument
from ccg_text.segmentation.tokens import ENGLISH, tokenise

DOCUMENT_FORMATS = ("text", *(name for name, kind in KINDS.items() if kind.given == "text"))
"""Those that can be given as a string."""


def document_sentences(
    text: str, input_format: str = "text", name: str = "", *, language: str = ENGLISH, whole_page: bool = False
) -> Iterator[Sentence]:
    """The sentences of a document in one of `DOCUMENT_FORMATS`, numbered from 1.

    Each has a `source` whose file is `name`, and whose `start` and `end` index `text`.
    """
    if not isinstance(text, str):
        raise InputError(f"a document must be a string, not {type(text).__name__}")
    if input_format not in DOCUMENT_FORMATS:
        raise InputError(f"unknown format {excerpt(str(input_format))}; use one of {', '.join(DOCUMENT_FORMATS)}")
    reading = Reading(language=language, whole_page=whole_page)
    return read_document(lines_of(text), Path(name), input_format, name, map(str, count(1)), reading)


def read_document(
    lines: Iterable[Line],
    path: Path,
    input_format: str,
    name: str,
    ids: Iterator[str],
    reading: Reading,
    *,
    in_folder: bool = False,
) -> Iterator[Sentence]:
    """`lines` are those of the file at `path`. They are left unread if the format is not one of text."""
    if input_format == "text":
        for text, line, start, end in _split(lines, reading.language):
            yield tokenise(text, next(ids), Source(name, line, start, end), language=reading.language)
        return
    kind = KINDS[input_format]
    read, options = kind.load(), {"in_folder": in_folder} if input_format in TABLES else {}
    if kind.given == "text":
        passages = read(TextDocument(lines, name, kind.max_characters), reading)
    else:
        passages = read(path, reading, **options) if kind.given == "path" else read(lines, name, reading, **options)
    for prose, source_of, passage_id in passages:
        yield from prose.sentences(_ids_within(passage_id) if passage_id else ids, source_of, reading.language)


def _ids_within(whole: str) -> Iterator[str]:
    return (whole and f"{whole}.{number}" for number in count(1))


def _split(lines: Iterable[Line], language: str) -> Iterator[tuple[str, int, int, int]]:
    # Input that is one sentence a line need not wait for the splitter's patterns to compile.
    from ccg_text.segmentation.sentences import locate_sentences

    return locate_sentences(lines, language=language)


def split_record(record: Sentence, language: str) -> list[Sentence]:
    """The sentences of a JSON record's text. One with tokens of its own, or with facts about them, stays whole."""
    text, source = record.text, record.source
    annotated = record.pos or record.fixed_categories or record.constituents or record.category_scores
    if not text or not source or annotated or source.end - source.start != len(text):
        return [record]
    if record.tokens != tokenise(text, language=language).tokens:
        return [record]
    ids, sentences = _ids_within(record.id), []
    for words, _, start, end in _split(lines_of(text), language):
        place = source._replace(start=source.start + start, end=source.start + end)
        sentences.append(tokenise(words, next(ids), place, language=language))
    return sentences or [record]
