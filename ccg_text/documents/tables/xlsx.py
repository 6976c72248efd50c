"""The sheets of an Excel workbook, a row at a time. A formula gives the value that was saved with it."""

import re
import struct
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any
from xml.etree.ElementTree import Element

from ccg.errors import excerpt
from ccg.io.notices import log
from ccg.sentence import Source
from ccg_text.documents.office import OfficeFile, open_office_file
from ccg_text.documents.reading import Passage, Reading
from ccg_text.documents.tables.columns import NoSuchColumn, Table, TableRow, sample_of
from ccg_text.markup.excerpt import Excerpt

_COLUMN = re.compile(r"[A-Z]{1,3}")
_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9A-Fa-f]{4})_")
_LINE_END = re.compile(r"\r\n?")
_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 46, 47}
"""The numbers of Excel's built-in formats for dates and times."""
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_SPAN = struct.Struct("qq")
_SECONDS_A_DAY = 86_400


def read_xlsx(path: Path, reading: Reading, *, in_folder: bool) -> Iterator[Passage]:
    """Every visible sheet that has the column is read, unless one is named."""
    with open_office_file(path, ".xlsx") as file, TemporaryFile() as texts, TemporaryFile() as spans:
        book = _Book(file, _SharedStrings(texts, spans), reading)
        tables, refusals = [], []
        for title, part in book.sheets():
            name, rows = f"{file.name}, sheet {excerpt(title)}", book.rows(title, part)
            try:
                if sample := sample_of(rows):
                    tables.append(Table(sample, name, reading, in_folder=in_folder).passages(rows, is_delimited=False))
            except NoSuchColumn as refusal:
                refusals.append(refusal)
        if not tables:
            raise refusals[0] if refusals else NoSuchColumn(f"{file.name}: holds no cells")
        for unusable in refusals:
            log.info("%s; the sheet is left out", unusable)
        for passages in tables:
            yield from passages


class _SharedStrings:
    """A workbook keeps all its text in one list, so the list is kept in two temporary files and not in memory."""

    def __init__(self, texts: IO[bytes], spans: IO[bytes]) -> None:
        self._texts, self._spans = texts, spans
        self._count = 0

    def append(self, text: str) -> None:
        data = text.encode()
        self._spans.write(_SPAN.pack(self._texts.tell(), len(data)))
        self._texts.write(data)
        self._count += 1

    def __getitem__(self, index: int) -> str:
        if not 0 <= index < self._count:
            raise IndexError("a cell's text is missing")
        self._spans.seek(index * _SPAN.size)
        start, length = _SPAN.unpack(self._spans.read(_SPAN.size))
        self._texts.seek(start)
        return self._texts.read(length).decode()


class _Book:
    def __init__(self, file: OfficeFile, strings: _SharedStrings, reading: Reading) -> None:
        self._file, self._strings, self._reading = file, strings, reading
        self._main = file.main_part("xl/workbook.xml")
        self._entries = list(file.elements(self._main, {"sheet", "workbookPr"}))
        is_1904 = any(entry.get("date1904") in ("1", "true") for entry in self._entries)
        self._epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
        self._formats = self._number_formats()
        if part := file.related(self._main, "sharedStrings"):
            for item in file.elements(part, {"si"}):
                strings.append(_text(item))

    def _number_formats(self) -> dict[str, str]:
        """The format of each style, without its literal text."""
        part = self._file.related(self._main, "styles")
        lists = {group.tag: group for group in self._file.elements(part, {"numFmts", "cellXfs"})} if part else {}
        codes = dict.fromkeys(map(str, _DATE_FORMATS), "d")
        codes |= {code.get("numFmtId", ""): code.get("formatCode", "") for code in lists.get("numFmts", ())}
        styles = enumerate(lists.get("cellXfs", ()))
        return {
            str(index): _LITERAL.sub("", codes.get(style.get("numFmtId", ""), "")).lower() for index, style in styles
        }

    def sheets(self) -> Iterator[tuple[str, str]]:
        """The title and the part of each sheet to read."""
        parts = {link.id: link.part for link in self._file.relations(self._main) if link.kind == "worksheet"}
        sheets = {entry.get("name", ""): entry for entry in self._entries if entry.get("id") in parts}
        wanted = self._reading.sheet
        if wanted is not None and wanted not in sheets:
            listed = ", ".join(map(excerpt, sheets))
            raise NoSuchColumn(f"{self._file.name}: has no sheet {excerpt(wanted)}; its sheets are {listed}")
        for title, entry in sheets.items():
            if wanted is None and entry.get("state", "visible") != "visible":
                log.info(f"{self._file.name}: the hidden sheet {excerpt(title)} is left out; --sheet reads it")
            elif wanted in (None, title):
                yield title, parts[entry.get("id", "")]

    def rows(self, title: str, part: str) -> Iterator[TableRow]:
        number = 0
        for row in self._file.elements(part, {"row"}):
            number = int(row.get("r") or number + 1)
            cells: list[str] = []
            column = -1
            for cell in row.iterfind("c"):
                letters = _COLUMN.match(cell.get("r", ""))
                column = _column_index(letters.group()) if letters else column + 1
                if cell.find("f") is not None and cell.find("v") is None:
                    where = f"{self._file.name}, sheet {excerpt(title)}, row {number}"
                    self._reading.faults.add(f"{where}: a formula has no saved value; save the file in a spreadsheet")
                if value := self._value(cell):
                    cells += [""] * (column - len(cells))
                    cells.append(value)
            yield TableRow(number, cells, partial(self._locate, title, number, cells))

    def _locate(
        self, title: str, number: int, cells: list[str], column: int, _: int
    ) -> tuple[Excerpt, Callable[..., Source]]:
        """A sentence's line is its row, and its span counts within the cell."""

        def source_of(start: int, end: int, **details: Any) -> Source:
            return Source(self._file.name, number, start, end, sheet=title, **details)

        cell = Excerpt()
        cell.add(cells[column], 0, len(cells[column]))
        return cell, source_of

    def _value(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext("v", "")
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("is")))
        if not value:
            return ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        return self._number(value, self._formats.get(cell.get("s", "0"), "")) if kind == "n" else _unescaped(value)

    def _number(self, value: str, number_format: str) -> str:
        """Dates are written as in ISO 8601, and a code such as 007 keeps the zeros that its format shows."""
        number = float(value)
        if number_format != "general" and re.search("[dmyhs]", number_format) and 0 <= number < 2_900_000:
            moment = self._epoch + timedelta(seconds=round(number * _SECONDS_A_DAY))
            return moment.time().isoformat() if number < 1 else moment.isoformat(" ").removesuffix(" 00:00:00")
        digits = value if value.isdecimal() else f"{number:.15g}"
        return digits.zfill(len(number_format)) if set(number_format) == {"0"} and digits.isdecimal() else digits


def _column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * int(26**power) for power, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """Without the phonetic readings that Japanese text may have."""
    parts = (child if child.tag == "t" else child.find("t") for child in item if child.tag in ("t", "r"))
    return _unescaped("".join(part.text or "" for part in parts if part is not None))


def _unescaped(text: str) -> str:
    return _LINE_END.sub("\n", _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text))
