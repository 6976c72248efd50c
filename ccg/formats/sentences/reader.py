"""The parser's input, in any of its formats, as a stream of sentences."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, repeat
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.formats.discovery import TreebankFile
from ccg.formats.fields import unescape_field
from ccg.formats.sentences.conllu import read_conllu
from ccg.formats.sentences.detection import detect_format
from ccg.formats.sentences.jsonl import read_json_line
from ccg.formats.sentences.tagged import read_tagged_line
from ccg.formats.treebank import read_trees, treebank_files
from ccg.io.notices import Faults
from ccg.io.textfile import STDIN, is_regular_file, read_lines, source_name
from ccg.sentence import Sentence, TreebankSentence
from ccg.text.sentences import split_sentences
from ccg.text.tokens import oversized_spans, tokenise

INPUT_FORMATS = ("text", "tokens", "tagged", "conllu", "treebank", "json")


def read_sentences(
    paths: Sequence[str | Path],
    *,
    input_format: str | None = None,
    split: bool = False,
    sections: str | None = None,
    encoding: str | None = None,
) -> Iterator[Sentence]:
    """Yield the sentences of files, treebank folders or standard input (`-`, or no path), each as it arrives.

    Each file's format is detected unless it is given. Text is one sentence a line, or running text if `split`.
    A sentence without an id of its own gets its number, from 1.
    """
    if input_format not in (None, *INPUT_FORMATS):
        raise InputError(f"unknown input format {excerpt(str(input_format))}; use one of {', '.join(INPUT_FORMATS)}")
    if split and input_format not in (None, "text"):
        raise InputError(f"--split is for running text, not for the input format '{input_format}'")
    files = treebank_files(paths or [STDIN], sections, encoding)
    if input_format not in (None, "treebank") and any(file.in_folder for file in files):
        raise InputError(f"only a treebank can be given as a folder, not the input format '{input_format}'")
    return _Reader(input_format, split, encoding).read(files)


class _Reader:
    """Holds what runs on from file to file: the sentences' numbers, and the faults."""

    def __init__(self, input_format: str | None, split: bool, encoding: str | None) -> None:
        self._input_format = input_format
        self._split = split
        self._encoding = encoding
        self._ids = map(str, count(1))
        self._faults = Faults("faults were found in the input")

    def read(self, files: Iterable[TreebankFile]) -> Iterator[Sentence]:
        for file in files:
            yield from self._read_file(file)
        self._faults.summarise()

    def _read_file(self, file: TreebankFile) -> Iterator[Sentence]:
        lines: Iterator[str] = read_lines(file.path, self._encoding)
        input_format = self._input_format or ("treebank" if file.in_folder else None)
        answered = 0
        while input_format is None:
            input_format, seen = detect_format(lines, file.path, may_wait=self._split or is_regular_file(file.path))
            if input_format is None:
                yield from self._read_text(seen)
                answered += len(seen)
            else:
                lines = chain(seen, lines)
        if input_format == "text":
            yield from self._read_text(lines)
        elif input_format == "treebank":
            trees = read_trees(file, chain(repeat("", answered), lines), self._faults)
            yield from self._numbered((TreebankSentence(*tree).sentence() for tree in trees), file, "usable derivation")
        elif input_format == "conllu":
            sentences = read_conllu(chain(repeat("", answered), lines), partial(self._warn, file))
            yield from self._numbered(sentences, file, "CoNLL-U sentence")
        else:
            for line_number, line in enumerate(lines, answered + 1):
                yield self._read_line(line, input_format, partial(self._warn, file, line_number))

    def _read_text(self, lines: Iterable[str]) -> Iterator[Sentence]:
        return map(tokenise, split_sentences(lines) if self._split else lines, self._ids)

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
        if input_format == "json":
            return read_json_line(line, sentence_id, warn)
        if pieces := oversized_spans(line):
            return Sentence([line[start:end] for start, end in pieces], id=sentence_id)
        if input_format == "tagged":
            return read_tagged_line(line, sentence_id, warn)
        return Sentence(list(map(unescape_field, line.split())), id=sentence_id)

    def _warn(self, file: TreebankFile, line_number: int, message: str) -> None:
        self._faults.add(f"{source_name(file.path)}, line {line_number}: {message}")
