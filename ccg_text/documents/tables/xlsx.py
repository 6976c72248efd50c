"""The sheets of an Excel workbook, by python-calamine. A formula gives the value that was saved with it."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache, partial
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from ccg.sentence import Source
from ccg_text.documents.office import OfficeFile, open_office_file
from ccg_text.documents.reading import Passage, Reading
from ccg_text.documents.tables.columns import NoSuchColumn, Table, TableRow, sample_of
from ccg_text.markup.excerpt import Excerpt

MAX_CELLS = 30_000_000
"""The library holds all cells up to a sheet's last row and column, even the empty ones."""
_PLACE = r"""(?=[^<>]*\sr=["'](?P<letters>[A-Za-z]*)(?P<row>\d+))?"""
_FORMULA, _VALUE = r"<(?:\w+:)?f\b[^<]*+(?:</(?:\w+:)?f>\s*+)?", r"<(?:\w+:)?v\b[^<>]*+>(?P<value>[^<]*+)"
_ROW_OR_CELL = re.compile(
    rf"<(?:\w+:)?(?P<tag>row|c)\b{_PLACE}(?P<attributes>[^<>]*+)>\s*+(?P<formula>{_FORMULA})?(?:{_VALUE})?"
)
_NUMBER_STYLE = re.compile(r'(?!.* t="(?!n")).* s="(\d+)"')
_LINE_END = re.compile(r"\r\n?")


def read_xlsx(path: Path, reading: Reading) -> Iterator[Passage]:
    """Every visible sheet that has the column is read, unless one is named."""
    tables, refusals = [], []
    with open_office_file(path, ".xlsx", CalamineError) as file:
        book = CalamineWorkbook.from_filelike(file.checked_stream())
        for title, part in _sheets(file, reading):
            name = f"{file.name}, sheet {excerpt(title)}"
            rows = _rows(book, title, _check_cells(file, part, name, reading), file.name)
            try:
                if sample := sample_of(rows):
                    tables.append((name, Table(sample, name, reading), rows))
            except NoSuchColumn as refusal:
                refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else NoSuchColumn(f"{file.name}: holds no cells")
    for unusable in refusals:
        log.info("%s; the sheet is left out", unusable)
    for name, table, rows in tables:
        if table.is_note and not all(other.is_note for _, other, _ in tables):
            log.warning("%s: holds a few cells and no table, so it is left out; --sheet reads it", name)
        else:
            yield from table.passages(rows, is_delimited=False)


def _sheets(file: OfficeFile, reading: Reading) -> Iterator[tuple[str, str]]:
    """The title and the part of each sheet to read."""
    parts = {link.id: link.part for link in file.relations(file.main) if link.kind == "worksheet"}
    sheets = {entry.get("name", ""): entry for entry in file.elements(file.main, {"sheet"}) if entry.get("id") in parts}
    if reading.sheet is not None and reading.sheet not in sheets:
        listed = ", ".join(map(excerpt, sheets))
        raise NoSuchColumn(f"{file.name}: has no sheet {excerpt(reading.sheet)}; its sheets are {listed}")
    for title, entry in sheets.items():
        if reading.sheet is None and entry.get("state", "visible") != "visible":
            log.info(f"{file.name}: the hidden sheet {excerpt(title)} is left out; --sheet reads it")
        elif reading.sheet in (None, title):
            yield title, parts[entry.get("id", "")]


def _check_cells(file: OfficeFile, part: str, name: str, reading: Reading) -> dict[tuple[int, int], str]:
    """What the library does not tell: a sheet's size, formulas with no value, and the numbers that it would change."""
    widths, numbers = _plain_formats(file), {}
    row = column = last_row = last_column = 0
    for match in _ROW_OR_CELL.finditer(file.read(part).decode(errors="replace")):
        tag, letters, number, attributes, formula, value = match.groups()
        row = int(number) if number else row + (tag == "row")
        column = 0 if tag == "row" else _column_number(letters) if letters else column + 1
        if column and not attributes.endswith("/"):
            last_row, last_column = max(last_row, row), max(last_column, column)
        if formula and (value is None or not (value or 't="str"' in attributes)):
            reading.faults.add(f"{name}, row {row}: a formula has no saved value; save the file in a spreadsheet")
        elif widths and value and (style := _NUMBER_STYLE.match(attributes)) and style[1] in widths:
            numbers[row, column] = _shown(float(value)).zfill(widths[style[1]])
    if last_row * last_column > MAX_CELLS:
        raise InputError(f"{name}: spans more than {MAX_CELLS:,} cells; delete stray cells, or save it as CSV")
    return numbers


def _plain_formats(file: OfficeFile) -> dict[str, int]:
    """The styles that pad a code such as 007, with their widths, and "Standard", which the library takes for a date."""
    part = file.related("styles")
    lists = {group.tag: group for group in file.elements(part, {"numFmts", "cellXfs"})} if part else {}
    codes = {code.get("numFmtId"): code.get("formatCode", "") for code in lists.get("numFmts", ())}
    styles = enumerate(codes.get(style.get("numFmtId"), "") for style in lists.get("cellXfs", ()))
    return {str(index): code.count("0") for index, code in styles if re.fullmatch("00+|(G/)?Standard", code)}


@lru_cache
def _column_number(letters: str) -> int:
    return 26 * _column_number(letters[:-1]) + ord(letters[-1].upper()) - ord("A") + 1 if letters else 0


def _rows(book: CalamineWorkbook, title: str, numbers: dict[tuple[int, int], str], name: str) -> Iterator[TableRow]:
    sheet = book.get_sheet_by_name(title, load_merged_cells=False)
    if sheet.start is None:
        return
    for number, values in enumerate(sheet.iter_rows(), 1):
        row = [*[""] * sheet.start[1], *values]
        cells = [numbers.get((number, column)) or _shown(value) for column, value in enumerate(row, 1)]
        yield TableRow(number, cells, partial(_locate, cells, partial(Source, name, number, sheet=title)))


def _locate(
    cells: list[str], source_of: Callable[..., Source], column: int, _: int
) -> tuple[Excerpt, Callable[..., Source]]:
    """A sentence's line is its row, and its span counts within the cell."""
    return Excerpt(cells[column]), source_of


def _shown(value: object) -> str:
    """Dates are written as in ISO 8601, and durations in hours."""
    match value:
        case str():
            return _LINE_END.sub("\n", value)
        case bool():
            return str(value).upper()
        case float():
            return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case datetime():
            return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(value)
