"""Tables of facts: which rows and columns are written, and how they are written as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from ccg.errors import excerpt
from ccg.io.notices import log
from ccg.sentence import Source
from rerank.output.table import printable
from rerank.results import Result

Cell = str | int | float | Decimal | bool | None
Row = Sequence[Cell]

MIN_CONFIDENCE = 0.2
"""Less certain rows are mostly wrong, so by default they are left out."""
# A spreadsheet runs a cell that starts with one of these. Some accept the full-width forms too.
FORMULA_STARTS = tuple("=+-@＝＋－＠")
# A leading zero marks a code, and a spreadsheet rounds a number of more than 15 digits.
_NUMBER = re.compile(r"-?(?=[0-9.]{1,15}$)(?!0\.0{6})(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")


class RowFormat(NamedTuple):
    """A kind of table. One of its `columns` is `confidence`."""

    columns: tuple[str, ...]
    rows: Callable[[Result], Iterable[Row]]


@dataclass(frozen=True)
class Spreadsheet:
    """A kind of table, with the user's choices."""

    row_format: RowFormat
    min_confidence: float = MIN_CONFIDENCE
    places: tuple[str, ...] = ()
    """Attributes of `Source`, such as `page`, that get a column."""
    kept_columns: tuple[str, ...] = ()
    """Columns of an input table to copy."""
    delimiter: str = ","

    @property
    def header(self) -> list[str]:
        names = [*self.row_format.columns, *self.places]
        for name in self.kept_columns:
            while name in names:
                name = f"input_{name}"
            names.append(name)
        return names

    def rows(self, results: Sequence[Result]) -> Iterator[Row]:
        for result in results:
            warn_if_too_long(result)
            yield from self.completed(self.row_format.rows(result), result.source)

    def completed(self, rows: Iterable[Row], source: Source | None) -> Iterator[Row]:
        """One sentence's rows that are certain enough, with their further cells. A row with no confidence stays."""
        column = self.row_format.columns.index("confidence")
        further = self._further_cells(source) if self.places or self.kept_columns else ()
        for row in rows:
            if not (isinstance(confidence := row[column], float) and confidence < self.min_confidence):
                yield *row, *further

    def _further_cells(self, source: Source | None) -> Row:
        cells = (source and source.columns) or {}
        kept = (str(cells.get(name, "")) for name in self.kept_columns)
        return (
            *(getattr(source, place, None) for place in self.places),
            *(Decimal(cell) if _NUMBER.fullmatch(cell) else cell for cell in kept),
        )

    def csv_header(self) -> str:
        return csv_text([self.header], self.delimiter, csv.QUOTE_MINIMAL)

    def csv(self, results: Sequence[Result]) -> str:
        return csv_text(self.rows(results), self.delimiter)


def warn_if_too_long(result: Result) -> None:
    if result.status == "too_long":
        log.warning(f"sentence {excerpt(result.id)} is too long to parse, so it has no row")


def one_line(text: str) -> str:
    if text.isprintable() and "  " not in text:
        return text.strip()
    return printable(" ".join(text.split()))


def csv_text(rows: Iterable[Row], delimiter: str = ",", quoting: Literal[0, 2] = csv.QUOTE_NONNUMERIC) -> str:
    lines = io.StringIO()
    writer = csv.writer(lines, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows(map(_csv_cell, row) for row in rows)
    return lines.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    """An apostrophe tells a spreadsheet that a cell is text."""
    if isinstance(cell, str):
        line = one_line(cell)
        return "'" + line if line.startswith(FORMULA_STARTS) else line
    return str(cell).lower() if isinstance(cell, bool) else cell
