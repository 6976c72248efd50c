"""CSV and TSV, a row at a time. The standard library's reader tells no places, and one stray quote swallows rows."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

from ccg.io.textfile import Line
from ccg.sentence import Source
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.documents.tables.columns import SAMPLE_CHARACTERS, Table, TableRow, is_prose, names_text, sample_of
from ccg_text.markup.excerpt import Excerpt, rewritten

MAX_CELL = 1_000_000
"""Characters. A quotation mark that is not closed within them is taken to be part of the text."""
_DELIMITERS = "\t;|,"
_NO_DELIMITER = "\0"
_SAMPLE_LINES = 300
_SNIFFED_LINES, _SNIFFED_WIDTH = 30, 500
_USUAL_SHARE = 0.6
_STOPS = (".", "?", "!")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*')
_QUOTED_TEXT = re.compile(r'(?:[^"]++|"")*+')
_ESCAPE = re.compile(r'""|\\"(?!"|$)')
_Field = tuple[int, int, bool]
"""A cell's span in its row's text, within any quotation marks, and whether it has those."""


def read_delimited(lines: Iterable[Line], name: str, reading: Reading) -> Iterator[Passage]:
    lines = iter(lines)
    start = first_lines(lines)
    declared = _DECLARED.fullmatch(start[0].text) if start else None
    delimiter = declared[1] if declared else _delimiter(start) or _NO_DELIMITER
    reader = _RowReader(chain(start[bool(declared) :], lines), delimiter, name, reading.faults.add)
    rows = reader.rows()
    if sample := sample_of(rows):
        yield from Table(sample, name, reading).passages(rows, is_delimited=True)


def first_lines(lines: Iterator[Line]) -> list[Line]:
    start, size = [], 0
    for line in lines:
        start.append(line)
        size += len(line.text)
        if len(start) == _SAMPLE_LINES or size > SAMPLE_CHARACTERS:
            break
    return start


def is_table(start: list[Line], *, needs_prose: bool) -> bool:
    """Whether a file's first lines are those of a table, and not sentences that happen to hold commas.

    `needs_prose` is for a file that also looks like words with their tags.
    """
    if start and _DECLARED.fullmatch(start[0].text):
        return True
    if delimiter := _delimiter(start):
        rows = [row for row in _sample(start, delimiter) if len(row) > 1]
        return not needs_prose or 3 * sum(any(map(is_prose, row)) for row in rows) > len(rows)
    # One column shows itself by its header, or by the quotation marks that a spreadsheet puts around cells.
    texts = [line.text.strip() for line in start if line.text.strip()]
    cells = [row[0] for row in _sample(start, _NO_DELIMITER)]
    if needs_prose or not cells:
        return False
    if any(map(names_text, cells[:3])) and len(cells) > 1:
        return True
    plain = set(texts)
    quoted = [cell for cell in cells if cell.strip() not in plain]
    has_bare_marks = any("," in cell or '"' in cell for cell in cells if cell.strip() in plain)
    return not has_bare_marks and any("," in cell or '"' in cell or "\n" in cell for cell in quoted)


def _sample(start: list[Line], delimiter: str) -> list[list[str]]:
    rows = _RowReader(iter(start), delimiter, "", lambda message: None).rows()
    return [list(row.cells) for row in rows if any(map(str.strip, row.cells))]


def _delimiter(start: list[Line]) -> str | None:
    """Of those that make a table of the lines, the one that the standard library chooses, or else the first."""
    fitting = [delimiter for delimiter in _DELIMITERS if _is_table(_sample(start, delimiter), delimiter)]
    if len(fitting) > 1:
        with suppress(csv.Error):
            sample = "\n".join(line.text[:_SNIFFED_WIDTH] for line in start[:_SNIFFED_LINES])
            return csv.Sniffer().sniff(sample, "".join(fitting)).delimiter
    return next(iter(fitting), None)


def _is_table(rows: list[list[str]], delimiter: str) -> bool:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return False
    [(width, count)] = widths.most_common(1)
    # A title and notes may stand above the table.
    first = next(position for position, row in enumerate(rows) if len(row) == width)
    above, table = rows[:first], rows[first:]
    headers = (row for row in [*above, table[0]] if len(row) > 1 and all(len(cell.split()) < 4 for cell in row))
    if any(any(map(names_text, row)) and not row[-1].endswith(_STOPS) for row in headers):
        return True
    if _is_labelled(rows) or _is_labelled(table):
        return True
    if count <= _USUAL_SHARE * len(table) or sum(is_prose(row[0]) for row in above) > count:
        return False
    later_cells = [cell for row in table for cell in row[1:]]
    return delimiter == "\t" or 2 * sum(map(_follows_punctuation, later_cells)) <= len(later_cells)


def _is_labelled(rows: list[list[str]]) -> bool:
    """Whether a row of short labels heads rows that all have as many cells, or more."""
    labels = rows[0]
    are_short = all(len(cell.split()) < 3 for cell in labels) and not labels[-1].rstrip().endswith(_STOPS)
    return are_short and len(rows) > 1 and 1 < len(labels) <= min(map(len, rows))


def _follows_punctuation(cell: str) -> bool:
    """Whether the comma before this would be that of a sentence, or of a number such as 1,000."""
    return cell.startswith((" ", '" ', "” ")) or bool(re.match(r"\d{3}(?: [a-z]|\.$)", cell))


class _RowReader:
    def __init__(self, lines: Iterator[Line], delimiter: str, name: str, warn: Callable[[str], None]) -> None:
        self._lines, self._delimiter, self._name, self._warn = lines, delimiter, name, warn
        self._put_back: deque[Line] = deque()
        escaped = re.escape(delimiter)
        self._opening = re.compile(r' *"')
        self._closing = re.compile(rf'" *(?={escaped}|\Z)')
        # Some programs write \" for a quotation mark in a cell, or do nothing about it.
        self._careless = re.compile(rf'.{{0,2000}}?(?<!\\)(?=" *(?:{escaped}(?! )|\Z))')

    def _next_line(self) -> Line | None:
        return self._put_back.popleft() if self._put_back else next(self._lines, None)

    def rows(self) -> Iterator[TableRow]:
        number = 0
        while line := self._next_line():
            number += 1
            lines = [line]
            text, fields = self._fields(lines)
            cells = [_ESCAPE.sub('"', text[start:end]) if quoted else text[start:end] for start, end, quoted in fields]
            yield TableRow(number, cells, partial(self._locate, lines, fields))

    def _fields(self, lines: list[Line]) -> tuple[str, list[_Field]]:
        """The row that starts with the one line given. The further lines of its quoted cells are added."""
        text, fields, start = lines[0].text, [], 0
        while start <= len(text):
            closing = None
            if opening := self._opening.match(text, start):
                text, closing = self._close_quotes(text, opening.end(), lines)
            if opening and closing:
                fields.append((opening.end(), closing.start(), True))
                start = closing.end() + 1
            else:
                end = text.find(self._delimiter, start)
                fields.append((start, len(text) if end < 0 else end, False))
                start = fields[-1][1] + 1
        return text, fields

    def _close_quotes(self, text: str, start: int, lines: list[Line]) -> tuple[str, re.Match[str] | None]:
        end = _end_of_quoted(text, start)
        if end < len(text):
            careless = self._careless.match(text, start) if self._delimiter in ",;" else None
            return text, self._closing.match(text, end) or (careless and self._closing.match(text, careless.end()))
        further, size = [], 0
        while size < MAX_CELL and (line := self._next_line()):
            further.append(line)
            size += len(line.text) + 1
            if (end := _end_of_quoted(line.text, 0)) < len(line.text):
                if not self._closing.match(line.text, end):
                    break
                lines += further
                text = "\n".join([text, *(line.text for line in further)])
                return text, self._closing.match(text, len(text) - len(line.text) + end)
        self._put_back.extendleft(reversed(further))
        self._warn(f"{self._name}, line {lines[-1].number}: a quotation mark is never closed, so it is read as text")
        return text, None

    def _locate(
        self, lines: list[Line], fields: list[_Field], column: int, last: int
    ) -> tuple[Excerpt, Callable[..., Source]]:
        row = TextDocument(lines, self._name)
        (start, _, quoted), end = fields[column], fields[last][1]
        written = Excerpt()
        written.add(row.text[start:end], start, end)
        if not quoted:
            return written, row.source
        cell = rewritten(written.text, _ESCAPE, lambda _: '"')
        cell.trace_through(written)
        return cell, row.source


def _end_of_quoted(text: str, start: int) -> int:
    quoted = _QUOTED_TEXT.match(text, start)
    return quoted.end() if quoted else start
