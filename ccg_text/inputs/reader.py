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
from ccg.formats.tagged import read_tagged_line
from ccg.formats.treebank import read_trees
from ccg.io.compression import plain_suffix
from ccg.io.notices import log
from ccg.io.textfile import STDIN, Line, is_regular_file, read_located_lines, source_name
from ccg.sentence import Sentence, Source, TreebankSentence
from ccg_text.documents.kinds import KINDS, SUFFIX_KINDS, TABLES
from ccg_text.documents.reading import ColumnChoiceError, Reading
from ccg_text.inputs.columns import read_columns
from ccg_text.inputs.conllu import read_conllu
from ccg_text.inputs.detection import detect_format, detect_table, named_format
from ccg_text.inputs.documents import read_document, read_plain_text, split_record
from ccg_text.inputs.folders import FOLDER_SUFFIXES, input_files
from ccg_text.inputs.hints import Hints
from ccg_text.inputs.jsonl import read_json_line
from ccg_text.inputs.marked import read_marked
from ccg_text.segmentation.tokens import ENGLISH, oversized_spans, tokenise

INPUT_FORMATS = ("text", *KINDS, "tokens", "tagged", "conllu", "columns", "treebank", "json", "marked")


def read_sentences(
    paths: str | PathLike[str] | Sequence[str | Path],
    *,
    input_format: str | None = None,
    split: bool | None = None,
    sections: str | None = None,
    encoding: str | None = None,
    column: str | None = None,
    id_column: str | None = None,
    keep_columns: Sequence[str] = (),
    sheet: str | None = None,
    whole_page: bool = False,
    language: str = ENGLISH,
) -> Iterator[Sentence]:
    """Yield the sentences of files, folders or standard input (`-`, or no path), each as it arrives.

    A sentence without an id of its own gets its number, from 1. A folder is a treebank, or else holds documents. A file
    in a folder that cannot be read gets a warning, and a named one raises `InputError`.

    Args:
        input_format: One of `INPUT_FORMATS`. By default each file's is detected.
        split: Whether to split plain text and JSON's `text` into sentences, or to take each line or record as one.
            By default the text decides.
        sections: The sub-folders to read, such as `02-21` or `blog,fiction`.
        encoding: That of the files. By default it is detected.
        column: The name or number of the column to parse in a table. By default it is the one that holds prose.
        id_column: The column whose cells name the sentences: `r17.1`, `r17.2`. By default one called `id`, if any.
        keep_columns: The columns to copy into each sentence's `source.columns`.
        sheet: The one sheet of a workbook to read.
        whole_page: Whether to keep menus, hidden text, running heads, quoted mail, other languages and the like.
        language: With any but `en`, text is split at spaces and punctuation, with no English contractions.
    """
    kept = (keep_columns,) if isinstance(keep_columns, str) else tuple(keep_columns)
    reading = Reading(encoding, language, whole_page, column, id_column, kept, sheet)
    listed = [Path(paths)] if isinstance(paths, str | PathLike) else paths
    return SentenceReader(listed, input_format, split, sections, reading).read()


class SentenceReader:
    """One run over some files. It holds what runs on from file to file, such as the sentences' numbers."""

    def __init__(
        self,
        paths: Sequence[str | Path],
        input_format: str | None,
        split: bool | None,
        sections: str | None,
        reading: Reading,
    ) -> None:
        if input_format not in (None, *INPUT_FORMATS):
            choices = ", ".join(INPUT_FORMATS)
            raise InputError(f"unknown input format {excerpt(str(input_format))}; use one of {choices}")
        if split and input_format not in (None, "json", "text", *KINDS):
            raise InputError(f"--split is for running text, not for the input format '{input_format}'")
        self._input_format, self._split, self._reading = input_format, split, reading
        self._files = input_files(paths or [STDIN], input_format, sections, reading.encoding)
        self._ids = map(str, count(1))
        self._faults = reading.faults
        self._hints = Hints()
        self._universal_tags = False
        self.unread: list[Path] = []
        """The files that were given up, in whole or in part."""
        formats = set(map(self._known_format, self._files))
        if reading.names_columns and formats.isdisjoint(TABLES):
            raise InputError("--column, --id-column and --keep-columns are for tables, and no input is one")
        if reading.sheet is not None and "xlsx" not in formats:
            raise InputError("--sheet is for workbooks, and no input is one")
        self.places = tuple(dict.fromkeys(kind.place for name, kind in KINDS.items() if name in formats and kind.place))
        """The attributes of `Source` that these files will set, such as `page`."""

    def _known_format(self, file: TreebankFile | Path) -> str | None:
        """The format, as far as the options and the file's name show it."""
        if isinstance(file, Path):
            return self._input_format or FOLDER_SUFFIXES.get(plain_suffix(file), "text")
        if self._input_format or file.in_folder:
            return self._input_format or "treebank"
        return SUFFIX_KINDS.get(plain_suffix(file.path), "csv" if self._reading.names_columns else None)

    def read(self, *, go_on: bool = False, universal_tags: bool = False) -> Iterator[Sentence]:
        """With `go_on`, a fault in one of several named files is reported like one in a folder, and the rest are read.

        With `universal_tags`, those of CoNLL-U come from its UPOS column.
        """
        self._universal_tags = universal_tags
        for file in self._files:
            is_named = isinstance(file, TreebankFile)
            self._reading.in_folder = not is_named
            try:
                if isinstance(file, TreebankFile):
                    yield from self._read_file(file)
                else:
                    lines = read_located_lines(file, self._reading.encoding)
                    yield from self._read_text(lines, file, self._known_format(file) or "text")
            except InputError as error:
                if is_named and not (go_on and len(self._files) > 1):
                    raise
                if isinstance(error, ColumnChoiceError) and not is_named:
                    log.warning("%s; the file is left out", error)
                else:
                    log.warning("%s; the rest of the file is skipped", error)
                    self.unread.append(file.path if isinstance(file, TreebankFile) else file)
        self._reading.summarise()
        if go_on and len(self.unread) == len(self._files):
            raise InputError("no file could be read")

    def _read_file(self, file: TreebankFile) -> Iterator[Sentence]:
        lines: Iterator[Line] = read_located_lines(file.path, self._reading.encoding)
        input_format = self._input_format or ("treebank" if file.in_folder else named_format(file.path))
        if input_format is None and self._known_format(file) in TABLES:
            is_table, lines = (True, lines) if self._reading.names_columns else detect_table(lines, file.path)
            input_format = "csv" if is_table else None
        answered = 0
        while input_format is None:
            input_format, seen = detect_format(
                lines, file.path, may_wait=bool(self._split) or is_regular_file(file.path)
            )
            if input_format is None:
                yield from self._read_text(iter(seen), file.path, "text")
                answered += len(seen)
            else:
                lines = chain(seen, lines)
        texts = chain(repeat("", answered), (line.text for line in lines))
        name, warn = source_name(file.path), partial(self._warn, file.path)
        if input_format == "text" or input_format in KINDS:
            yield from self._read_text(lines, file.path, input_format)
        elif input_format == "treebank":
            trees = read_trees(file, texts, self._faults)
            yield from self._numbered((TreebankSentence(*tree).sentence() for tree in trees), file, "usable derivation")
        elif input_format == "conllu":
            yield from self._numbered(read_conllu(texts, name, warn, self._universal_tags), file, "CoNLL-U sentence")
        elif input_format == "columns":
            yield from self._numbered(read_columns(texts, name, warn), file, "sentence in columns")
        elif input_format == "marked":
            yield from self._numbered(read_marked(lines, name, self._reading.language), file, "marked sentence")
        elif input_format == "json":
            for line in lines:
                yield from self._read_record(line, file.path)
        else:
            for text, number, start in lines:
                sentence = self._read_line(text, input_format, partial(warn, number))
                yield replace(sentence, source=Source(name, number, start, start + len(text)))

    def _read_text(self, lines: Iterator[Line], path: Path, input_format: str) -> Iterator[Sentence]:
        name = source_name(path)
        if input_format != "text":
            return read_document(lines, path, input_format, name, self._ids, self._reading)
        if self._input_format is None:
            lines = self._hints.watch(lines, name)
        return read_plain_text(lines, name, self._ids, self._reading, self._split, may_wait=is_regular_file(path))

    def _read_record(self, line: Line, path: Path) -> Iterator[Sentence]:
        place, warn = Source(source_name(path), line.number, 0, 0), partial(self._warn, path, line.number)
        record, is_raw = read_json_line(line.text, place, warn, self._reading.language)
        if is_raw:
            self._hints.check_record(record.text or "", place.file, line)
        sentences = split_record(record, self._reading, self._split) if is_raw else [record]
        for sentence, number in zip(sentences, self._ids, strict=False):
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
            return read_tagged_line(line, sentence_id, warn) or tokenise(line, sentence_id)
        return Sentence(list(map(unescape_field, line.split())), id=sentence_id)

    def _warn(self, path: Path, line_number: int, message: str) -> None:
        self._faults.add(f"{source_name(path)}, line {line_number}: {message}")
