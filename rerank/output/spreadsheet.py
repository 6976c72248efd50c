"""Tables of facts: which rows and columns are written, and how they are written as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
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
_WORDS: dict[Cell, str] = {None: '""', True: '"true"', False: '"false"'}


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
                if not (isinstance(confidence := row[column], float) and confidence < self.min_confidence):
                    yield (*row, *further) if further else row

    def _further_cells(self, source: Source | None) -> Row:
        cells = (source and source.columns) or {}
        kept = (str(cells.get(name, "")) for name in self.kept_columns)
        return (
            *(getattr(source, place, None) for place in self.places),
            *(Decimal(cell) if _NUMBER.fullmatch(cell) else cell for cell in kept),
        )

    def csv_header(self) -> str:
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(map(_as_text, self.header))
        return line.getvalue()

    def csv(self, results: Sequence[Result]) -> str:
        return "".join(map(_csv_line, self.rows(results)))


def one_line(text: str) -> str:
    if text.isprintable() and "  " not in text:
        return text.strip()
    return printable(" ".join(text.split()))


@lru_cache(maxsize=1 << 10)
def _quoted(text: str) -> str:
    """The cache saves the work for a sentence, which is in each of its rows."""
    return '"' + _as_text(text).replace('"', '""') + '"'


def _as_text(text: str) -> str:
    """An apostrophe tells a spreadsheet that a cell is text."""
    line = one_line(text)
    return "'" + line if line.startswith(FORMULA_STARTS) else line


def _csv_line(row: Row) -> str:
    """What `csv.QUOTE_NONNUMERIC` writes, but faster."""
    fields = [
        _quoted(cell) if isinstance(cell, str) else _WORDS[cell] if cell is None or type(cell) is bool else str(cell)
        for cell in row
    ]
    return ",".join(fields) + "\n"
