"""The parser's input, in any of its formats, as a stream of sentences."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, repeat
from os import PathLike
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.formats.discovery import TreebankFile
from ccg.formats.fields import unescape_field
from ccg.formats.sentences.columns import read_columns
from ccg.formats.sentences.conllu import read_conllu
from ccg.formats.sentences.detection import detect_format
from ccg.formats.sentences.documents import DOCUMENT_FORMATS, MARKUP_SUFFIXES, read_document, split_record
from ccg.formats.sentences.folders import input_files
from ccg.formats.sentences.hints import Hints
from ccg.formats.sentences.jsonl import read_json_line
from ccg.formats.sentences.tagged import read_tagged_line
from ccg.formats.treebank import read_trees
from ccg.io.compression import plain_suffix
from ccg.io.notices import Faults
from ccg.io.textfile import STDIN, Line, is_regular_file, read_located_lines, source_name
from ccg.sentence import Sentence, Source, TreebankSentence
from ccg.text.tokens import oversized_spans, tokenise

INPUT_FORMATS = (*DOCUMENT_FORMATS, "tokens", "tagged", "conllu", "columns", "treebank", "json")


def read_sentences(
    paths: str | PathLike[str] | Sequence[str | Path],
    *,
    input_format: str | None = None,
    split: bool = False,
    sections: str | None = None,
    encoding: str | None = None,
) -> Iterator[Sentence]:
    """Yield the sentences of files, folders or standard input (`-`, or no path), each as it arrives.

    Each file's format is detected unless it is given. Text is one sentence a line, or running text if `split`.
    A folder is a treebank, or else holds documents. A sentence without an id of its own gets its number, from 1.
    """
    if input_format not in (None, *INPUT_FORMATS):
        raise InputError(f"unknown input format {excerpt(str(input_format))}; use one of {', '.join(INPUT_FORMATS)}")
    if split and input_format not in (None, "json", *DOCUMENT_FORMATS):
        raise InputError(f"--split is for running text, not for the input format '{input_format}'")
    listed = [Path(paths)] if isinstance(paths, str | PathLike) else paths
    files = input_files(listed or [STDIN], input_format, sections, encoding)
    return _Reader(input_format, split, encoding).read(files)


class _Reader:
    """Holds what runs on from file to file: the sentences' numbers, the faults, and the hints that were given."""

    def __init__(self, input_format: str | None, split: bool, encoding: str | None) -> None:
        self._input_format = input_format
        self._split = split
        self._encoding = encoding
        self._ids = map(str, count(1))
        self._faults = Faults("faults were found in the input")
        self._hints = Hints()

    def read(self, files: Iterable[TreebankFile | Path]) -> Iterator[Sentence]:
        for file in files:
            yield from self._read_found(file) if isinstance(file, Path) else self._read_file(file)
        self._faults.summarise()

    def _read_found(self, path: Path) -> Iterator[Sentence]:
        """A document in a folder. The user did not name it, so it does not end the batch if it cannot be read."""
        lines = read_located_lines(path, self._encoding)
        input_format = self._input_format or MARKUP_SUFFIXES.get(plain_suffix(path), "text")
        try:
            yield from self._read_text(lines, path, input_format, split=self._split or not self._input_format)
        except InputError as error:
            self._faults.add(f"{error}; the rest of the file is skipped")

    def _read_file(self, file: TreebankFile) -> Iterator[Sentence]:
        lines = read_located_lines(file.path, self._encoding)
        input_format = self._input_format or ("treebank" if file.in_folder else None)
        answered = 0
        while input_format is None:
            input_format, seen = detect_format(lines, file.path, may_wait=self._split or is_regular_file(file.path))
            if input_format is None:
                yield from self._read_text(seen, file.path, "text", split=self._split)
                answered += len(seen)
            else:
                lines = chain(seen, lines)
        texts = chain(repeat("", answered), (line.text for line in lines))
        warn = partial(self._warn, file.path)
        if input_format in DOCUMENT_FORMATS:
            yield from self._read_text(lines, file.path, input_format, split=self._split)
        elif input_format == "treebank":
            trees = read_trees(file, texts, self._faults)
            yield from self._numbered((TreebankSentence(*tree).sentence() for tree in trees), file, "usable derivation")
        elif input_format == "conllu":
            yield from self._numbered(read_conllu(texts, warn), file, "CoNLL-U sentence")
        elif input_format == "columns":
            yield from self._numbered(read_columns(texts, warn), file, "sentence in columns")
        elif input_format == "json":
            for line in lines:
                yield from self._read_record(line, file.path)
        else:
            for line in lines:
                yield self._read_line(line.text, input_format, partial(warn, line.number))

    def _read_text(self, lines: Iterable[Line], path: Path, input_format: str, *, split: bool) -> Iterator[Sentence]:
        name = source_name(path)
        if self._input_format is None and input_format == "text":
            lines = self._hints.watch(lines, name, split=split)
        if split or input_format != "text":
            return read_document(lines, input_format, name, self._ids, self._faults)
        return (
            tokenise(text, next(self._ids), Source(name, number, start, start + len(text)))
            for text, number, start in lines
        )

    def _read_record(self, line: Line, path: Path) -> Iterator[Sentence]:
        record = read_json_line(line.text, "", partial(self._warn, path, line.number))
        if record.source is None and record.text and record.offsets:
            self._hints.check_record(record.text, source_name(path), line)
            record = replace(record, source=Source(source_name(path), line.number, 0, len(record.text)))
        for sentence, number in zip(split_record(record) if self._split else [record], self._ids, strict=False):
            yield sentence if sentence.id else replace(sentence, id=number)

    def _numbered(self, sentences: Iterable[Sentence], file: TreebankFile, unit: str) -> Iterator[Sentence]:
        """Fill in missing ids. A file that gives faults and nothing else is in another format."""
        faults, empty = self._faults.count, True
        for sentence, number in zip(sentences, self._ids, strict=False):
            empty = False
            yield sentence if sentence.id else replace(sentence, id=number)
        if empty and self._faults.count > faults and not file.in_folder:
            raise InputError(f"{source_name(file.path)}: holds no {unit}")

    def _read_line(self, line: str, input_format: str, warn: Callable[[str], None]) -> Sentence:
        sentence_id = next(self._ids)
        if pieces := oversized_spans(line):
            return Sentence([line[start:end] for start, end in pieces], id=sentence_id)
        if input_format == "tagged":
            return read_tagged_line(line, sentence_id, warn)
        return Sentence(list(map(unescape_field, line.split())), id=sentence_id)

    def _warn(self, path: Path, line_number: int, message: str) -> None:
        self._faults.add(f"{source_name(path)}, line {line_number}: {message}")
