"""Whole documents as parser input. Each sentence says where it came from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.io.textfile import Line, lines_of
from ccg.sentence import Sentence, Source
from ccg_text.documents.kinds import KINDS
from ccg_text.documents.reading import Reading, TextDocument
from ccg_text.inputs.language import without_foreign
from ccg_text.inputs.plain_text import cut_text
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
    if input_format == "text":
        return read_plain_text(lines_of(text), name, map(str, count(1)), reading, split=True)
    return read_document(lines_of(text), Path(name), input_format, name, map(str, count(1)), reading)


def read_plain_text(
    lines: Iterator[Line], name: str, ids: Iterator[str], reading: Reading, split: bool | None, *, may_wait: bool = True
) -> Iterator[Sentence]:
    """`split` is as in `read_sentences`. Unless `may_wait`, the lines are answered as they arrive."""
    sentences = (
        tokenise(text, next(ids), Source(name, line, start, end), language=reading.language)
        for text, line, start, end in cut_text(lines, reading.language, split, may_wait=may_wait)
    )
    return without_foreign(sentences, reading, may_wait=may_wait)


def read_document(
    lines: Iterable[Line], path: Path, input_format: str, name: str, ids: Iterator[str], reading: Reading
) -> Iterator[Sentence]:
    """`lines` are those of the file at `path`. They are left unread if the format is not one of text."""
    kind = KINDS[input_format]
    if kind.given == "text":
        passages = kind.load()(TextDocument(lines, name, kind.max_characters), reading)
    else:
        passages = kind.load()(path, reading) if kind.given == "path" else kind.load()(lines, name, reading)
    sentences = (
        sentence
        for prose, source_of, passage_id in reading.counted(passages, name or "the document")
        for sentence in prose.sentences(_ids_within(passage_id) if passage_id else ids, source_of, reading.language)
    )
    return without_foreign(sentences, reading)


def _ids_within(whole: str) -> Iterator[str]:
    return (whole and f"{whole}.{number}" for number in count(1))


def split_record(record: Sentence, reading: Reading, split: bool | None) -> Iterator[Sentence]:
    """The sentences of a JSON record's text. One that gives facts about its tokens stays whole."""
    from ccg_text.segmentation.sentences import text_sentences

    text, source, sentences = record.text, record.source, []
    if record.pos or record.fixed_categories or record.constituents or record.category_scores:
        return iter([record])
    if text and source and split is not False and source.end - source.start == len(text):
        ids = _ids_within(record.id)
        for words, start, end in text_sentences(text, reading.language):
            place = source._replace(start=source.start + start, end=source.start + end)
            sentences.append(tokenise(words, next(ids), place, language=reading.language))
    if len(sentences) == 1 and not split:
        sentences = [record] if sentences[0].tokens == record.tokens else [replace(sentences[0], id=record.id)]
    return without_foreign(sentences or [record], reading)
