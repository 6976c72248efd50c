"""A table of facts as an Excel workbook, written a row at a time."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache
from typing import Any, BinaryIO

import xlsxwriter
from xlsxwriter.utility import xl_range

from ccg.errors import InputError
from ccg.io.notices import Faults, log
from rerank.output.spreadsheet import FORMULA_STARTS, Cell, Row, one_line

MAX_ROWS, MAX_CELL_CHARACTERS = 1_048_576, 32_767
"""Excel's limits for a sheet and a cell."""
_PHRASES = ("subject", "object", "complement", "modifier", "more", "source", "target", "source_words", "target_words")
_WIDTHS = dict.fromkeys(_PHRASES, 32) | {
    "predicate": 18,
    "relation": 48,
    "context": 20,
    "sentence": 70,
    "file": 28,
    "time": 14,
}
_FILTER_BUTTON_WIDTH = 5


class Workbook:
    """Each sheet has a frozen header and a filter. Rows wait in files in the folder `scratch` until `close`."""

    def __init__(self, stream: BinaryIO, header: Sequence[str], title: str, scratch: str) -> None:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        self._book = xlsxwriter.Workbook(stream, options)
        self._header, self._title = header, title
        self._bold = self._book.add_format({"bold": True, "bottom": 1})
        self._wrapped = self._book.add_format({"text_wrap": True})
        # Without the prefix, such a text would become a formula as soon as someone edits it.
        self._literal = self._book.add_format({"quote_prefix": True})
        self._with_decimals = cache(lambda decimals: self._book.add_format({"num_format": f"{0:.{decimals}f}"}))
        self._cut_cells = Faults("cells were cut short")
        self._start_sheet()

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if self._rows == MAX_ROWS:
                self._finish_sheet()
                self._start_sheet()
                log.info(f"a sheet holds {MAX_ROWS:,} rows, so the table goes on in the sheet '{self._sheet.name}'")
            for column, cell in enumerate(row):
                self._write_cell(column, cell)
            self._rows += 1

    def close(self) -> None:
        self._finish_sheet()
        self._cut_cells.summarise()
        try:
            self._book.close()
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise InputError(f"cannot write the workbook: {error}") from None

    def _start_sheet(self) -> None:
        number = len(self._book.worksheets()) + 1
        self._sheet = self._book.add_worksheet(self._title if number == 1 else f"{self._title} {number}")
        self._sheet.freeze_panes(1, 0)
        self._rows = 0
        for column, name in enumerate(self._header):
            width = _WIDTHS.get(name, max(len(name), 5) + _FILTER_BUTTON_WIDTH)
            self._sheet.set_column(column, column, width, self._wrapped if name == "relation" else None)
            self._write_text(column, one_line(name), self._bold)
        self._rows = 1

    def _finish_sheet(self) -> None:
        self._sheet.autofilter(0, 0, self._rows - 1, len(self._header) - 1)
        # Ids such as 17.1 are text on purpose, and need no green mark.
        ids = self._header.index("id")
        self._sheet.ignore_errors({"number_stored_as_text": xl_range(0, ids, MAX_ROWS - 1, ids)})

    def _write_cell(self, column: int, cell: Cell) -> None:
        if isinstance(cell, str):
            if text := one_line(cell):
                self._write_text(column, text, self._literal if text.startswith(FORMULA_STARTS) else None)
        elif isinstance(cell, bool):
            self._sheet.write_boolean(self._rows, column, cell)
        elif isinstance(cell, Decimal):
            # A copied number shows the digits that it had, such as 4.50.
            self._sheet.write_number(self._rows, column, cell, self._with_decimals(len(str(cell).partition(".")[2])))
        elif cell is not None:
            self._sheet.write_number(self._rows, column, cell)

    def _write_text(self, column: int, text: str, style: Any) -> None:
        if len(text) > MAX_CELL_CHARACTERS:
            self._cut_cells.add(f"row {self._rows + 1}: a cell is cut to Excel's {MAX_CELL_CHARACTERS:,} characters")
            text = text[:MAX_CELL_CHARACTERS]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for the XML of a formatted text, unless it comes in pieces.
            self._sheet.write_rich_string(self._rows, column, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(self._rows, column, text, style)
