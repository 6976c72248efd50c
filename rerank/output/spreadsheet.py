"""Tables of facts: which rows and columns are written, and how they are written as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ccg.errors import excerpt
from ccg.io.notices import log
from ccg.sentence import Source
from rerank.output.table import printable
from rerank.results import Result

Cell = str | int | float | Decimal | bool | None
Row = Sequence[Cell]

# A spreadsheet runs a cell that starts with one of these. Some accept the full-width forms too.
FORMULA_STARTS = tuple("=+-@＝＋－＠")
# A leading zero marks a code, and a spreadsheet rounds a number of more than 15 digits.
_NUMBER = re.compile(r"-?(?=[0-9.]{1,15}$)(?!0\.0{6})(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")


class RowFormat(NamedTuple):
    """A kind of table. One of its `columns` is `confidence`. `rows` takes a batch, and gives each result's rows."""

    columns: tuple[str, ...]
    rows: Callable[[Sequence[Result]], Iterable[Iterable[Row]]]


@dataclass(frozen=True)
class Spreadsheet:
    """A kind of table, with the user's choices."""

    row_format: RowFormat
    min_confidence: float = 0.0
    places: tuple[str, ...] = ()
    """Attributes of `Source`, such as `page`, that get a column."""
    kept_columns: tuple[str, ...] = ()
    """Columns of an input table to copy."""

    @property
    def header(self) -> list[str]:
        names = [*self.row_format.columns, *self.places]
        for name in self.kept_columns:
            while name in names:
                name = f"input_{name}"
            names.append(name)
        return names

    def rows(self, results: Sequence[Result]) -> Iterator[Row]:
        """A row with no confidence is never left out."""
        column = self.row_format.columns.index("confidence")
        for result, rows in zip(results, self.row_format.rows(results), strict=True):
            if result.status == "too_long":
                log.warning(f"sentence {excerpt(result.id)} is too long to parse, so it has no row")
            further = self._further_cells(result.source) if self.places or self.kept_columns else ()
            for row in rows:
                if not (isinstance(confidence := row[column], int | float) and confidence < self.min_confidence):
                    yield (*row, *further)

    def _further_cells(self, source: Source | None) -> Row:
        cells = (source and source.columns) or {}
        kept = (str(cells.get(name, "")) for name in self.kept_columns)
        return (
            *(getattr(source, place, None) for place in self.places),
            *(Decimal(cell) if _NUMBER.fullmatch(cell) else cell for cell in kept),
        )

    def csv_header(self) -> str:
        return _csv_lines([self.header], csv.QUOTE_MINIMAL)

    def csv(self, results: Sequence[Result]) -> str:
        return _csv_lines(self.rows(results), csv.QUOTE_NONNUMERIC)


def one_line(text: str) -> str:
    if text.isprintable() and "  " not in text:
        return text.strip()
    return printable(" ".join(text.split()))


def _csv_lines(rows: Iterable[Row], quoting: int) -> str:
    lines = io.StringIO()
    writer = csv.writer(lines, lineterminator="\n", quoting=quoting)  # type: ignore[arg-type]
    writer.writerows(map(_csv_cell, row) for row in rows)
    return lines.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    """An apostrophe tells a spreadsheet that a cell is text."""
    if isinstance(cell, str):
        line = one_line(cell)
        return "'" + line if line.startswith(FORMULA_STARTS) else line
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return "" if cell is None else cell
