"""Where a command's results go, and in what form: `-o`, `--format` and the options of tables."""

import math
import shutil
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import IO, Any

from ccg.errors import InputError
from ccg.io.atomic import open_output
from ccg.io.notices import log
from ccg.wordlist import word_set
from rerank.lists.json_writer import as_json
from rerank.output import (
    FORMATS,
    ROW_FORMATS,
    SHOW_PROPOSITIONS,
    check_place_for_propositions,
    default_confidence,
    format_batch,
    frame,
)
from rerank.output.explanation import explanation_record, format_explanation
from rerank.output.graph import graph_writer, readings_of
from rerank.output.spreadsheet import MIN_CONFIDENCE, Row, Spreadsheet, csv_text
from rerank.parallel.worker import WorkersLost
from rerank.pipeline.explain import Explanation
from rerank.results import Result

Encoded = list[Any]
"""What a worker makes of a batch of results: texts, the rows for a workbook, or what the graph is made from."""
_Write = Callable[[Any], None]

_SUFFIX_FORMATS = {
    ".csv": "csv",
    ".tsv": "csv",
    ".xlsx": "csv",
    ".html": "html",
    ".htm": "html",
    ".tex": "latex",
    ".xml": "xml",
    ".json": "json",
    ".jsonl": "json",
}
_UNWRITABLE_SUFFIXES = word_set(
    ".doc .docx .epub .feather .jpeg .jpg .numbers .odp .ods .odt .pages .parquet .pdf .png .ppt .pptx .rtf .sqlite "
    ".svg .xls .xlsb .xlsm .zip"
)
# These formats are read by people, so an explanation can follow a record without breaking a reader.
_READABLE = ("deriv", "deps", "propositions")
_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class Destination:
    path: str | None
    format: str
    spreadsheet: Spreadsheet | None
    """For the formats that are tables."""
    bom: bool = False
    min_confidence: float = 0.0
    propositions: bool = False
    draws_candidates: bool = True

    @property
    def is_workbook(self) -> bool:
        return self.spreadsheet is not None and _suffix(self.path) == ".xlsx"

    def with_columns(self, places: tuple[str, ...], kept_columns: tuple[str, ...]) -> "Destination":
        """The same, with further columns if it is a table. JSON has them in each record's source."""
        if kept_columns and not self.spreadsheet and self.format not in ("json", "packed"):
            tables = ", ".join(ROW_FORMATS)
            log.warning(f"the format {self.format} has no place for --keep-columns; json and the tables ({tables}) do")
        spreadsheet = self.spreadsheet and replace(self.spreadsheet, places=places, kept_columns=kept_columns)
        return replace(self, spreadsheet=spreadsheet)

    def encode(self, results: Sequence[Result]) -> Encoded:
        if self.format == "graph":
            return readings_of(results)
        if self.spreadsheet:
            return list(self.spreadsheet.rows(results)) if self.is_workbook else [self.spreadsheet.csv(results)]
        choices = {"propositions": self.propositions, "draws_candidates": self.draws_candidates}
        return format_batch(results, self.format, self.min_confidence, **choices)

    @contextmanager
    def open(self, *, at_once: bool = False) -> Iterator[_Write]:
        """Gives the function that writes what `encode` made. If the workers are lost, their answers are kept.

        `at_once` says that someone may be waiting for each answer before they give more input.
        """
        answers = 0
        lost: WorkersLost | None = None

        def counted(encoded: Encoded) -> None:
            nonlocal answers
            write(encoded)
            answers += 1

        with open_output(self.path) as stream:
            with self._writer(stream) as write_encoded, self._in_order(write_encoded, at_once) as write:
                try:
                    yield counted
                except WorkersLost as error:
                    lost = error
            stream.flush()
            # Output that is written in place is not lost, but a temporary file is about to be.
            if lost and answers and self.path not in (None, "-") and Path(stream.name) != Path(str(self.path)):
                raise WorkersLost(f"{lost}; the answers so far are in {_kept(stream.name, str(self.path))}")
            if lost:
                raise lost

    def _in_order(self, write: _Write, at_once: bool) -> AbstractContextManager[_Write]:
        """Only here, in the main process, do the graph's names and pronouns meet in their document's order."""
        if not (spreadsheet := self.spreadsheet) or self.format != "graph":
            return nullcontext(write)
        write_rows = write if self.is_workbook else lambda rows: write([csv_text(rows, spreadsheet.delimiter)])
        return graph_writer(write_rows, spreadsheet, at_once)

    def _writer(self, stream: Any) -> AbstractContextManager[_Write]:
        if self.spreadsheet and self.is_workbook:
            title = "propositions" if self.format == "csv" else self.format
            return _workbook_writer(stream.buffer, self.spreadsheet.header, title)
        header, footer = (self.spreadsheet.csv_header(), "") if self.spreadsheet else frame(self.format)
        return _text_writer(stream, _BYTE_ORDER_MARK + header if self.bom else header, footer)


def with_explanations(
    results: Sequence[Result], explanations: Sequence[Explanation | None], n: int | None, destination: Destination
) -> Encoded:
    """The n best parses of each result. In a format that has no place for them, the explanations go to stderr."""
    shown = [replace(result, parses=result.parses[:n]) for result in results]
    if destination.format not in ("json", *_READABLE):
        sys.stderr.writelines(map(format_explanation, filter(None, explanations)))
        return destination.encode(shown)
    texts = []
    for result, explanation in zip(shown, explanations, strict=True):
        [text] = destination.encode([result])
        if explanation and destination.format == "json":
            text = text.removesuffix("}\n") + f', "explanation": {as_json(explanation_record(explanation))}}}\n'
        elif explanation:
            text += format_explanation(explanation)
        texts.append(text)
    return texts


@contextmanager
def _text_writer(stream: IO[str], header: str, footer: str) -> Iterator[_Write]:
    def write(texts: list[str]) -> None:
        stream.writelines(texts)
        stream.flush()

    stream.write(header)
    yield write
    stream.write(footer)


@contextmanager
def _workbook_writer(stream: Any, header: Sequence[str], title: str) -> Iterator[_Write]:
    from tempfile import TemporaryDirectory

    from rerank.output.workbook import Workbook

    with TemporaryDirectory(prefix="ccg-rerank-", ignore_cleanup_errors=True) as scratch:
        workbook = Workbook(stream, header, title, scratch)

        def write(rows: list[Row]) -> None:
            try:
                workbook.write(rows)
            except OSError as error:
                place = Path(scratch).parent
                raise InputError(f"cannot keep the workbook's rows in {place}: {error.strerror}") from None

        yield write
        workbook.close()


def _kept(temporary: str, output: str) -> Path:
    """Under a name that cannot be taken for the whole output, and that no earlier attempt has."""
    names = (Path(f"{output}.partial{number if number > 1 else ''}") for number in count(1))
    free = next(name for name in names if not name.exists())
    return shutil.copyfile(temporary, free)


def add_output(parser: ArgumentParser, default_format: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="where to write; NAME.xlsx is a workbook (default: standard output)")
    add("--format", choices=FORMATS, help=f"(default: as the suffix of -o says, or else {default_format})")
    add("--propositions", action="store_true", help="add who did what to whom to each record; the format is then json")
    add(
        "--min-confidence",
        type=_probability,
        metavar="P",
        help=f"leave out the rows that are less certain (default: {MIN_CONFIDENCE}; JSON keeps all)",
    )
    add("--bom", action="store_true", help="start CSV with the byte-order mark that Excel needs to read its accents")


def _probability(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise ArgumentTypeError(f"expected a number from 0 to 1, such as 0.8, not {text!r}")
    return value


def destination_from(args: Namespace, default_format: str) -> Destination:
    suffix = _suffix(args.output)
    if suffix in _UNWRITABLE_SUFFIXES:
        raise InputError(f"cannot write {args.output}: there is no {suffix} output; use {', '.join(_SUFFIX_FORMATS)}")
    named = _SUFFIX_FORMATS.get(suffix)
    if args.propositions:
        format = args.format or (named if named in SHOW_PROPOSITIONS else "json")
        check_place_for_propositions(format)
    else:
        format = args.format or (named if named in FORMATS else default_format)
    least = default_confidence(format) if args.min_confidence is None else args.min_confidence
    if format in ROW_FORMATS:
        spreadsheet = Spreadsheet(ROW_FORMATS[format], least, delimiter="\t" if suffix == ".tsv" else ",")
        return Destination(args.output, format, spreadsheet, args.bom)
    tables = ", ".join(ROW_FORMATS)
    lists_propositions = format in ("propositions", "html") or (format == "json" and args.propositions)
    cannot_filter = args.min_confidence is not None and not lists_propositions
    for flag, is_given in ("--min-confidence", cannot_filter), ("--bom", args.bom):
        if is_given:
            raise InputError(f"{flag} is for tables ({tables}), and the format is {format}; choose one with --format")
    if suffix == ".xlsx":
        raise InputError(f"{args.output} cannot be a workbook, since {format} is not a table ({tables})")
    return Destination(args.output, format, None, min_confidence=least, propositions=args.propositions)


def _suffix(path: str | None) -> str:
    return Path(path or "").suffix.lower()
