"""CSV and TSV, a row at a time, with the place of each cell in the file."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, count

from ccg.io.textfile import Line
from ccg.sentence import Source
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.documents.tables.columns import SAMPLE_CHARACTERS, Table, TableRow, is_prose, names_text, sample_of
from ccg_text.markup.excerpt import Excerpt

csv.field_size_limit(max(csv.field_size_limit(), 1_000_000))
_DELIMITERS = "\t;|,"
_NO_DELIMITER = "\0"
_SAMPLE_LINES = 300
_SNIFFED_LINES, _SNIFFED_WIDTH = 30, 500
_USUAL_SHARE = 0.6
_STOPS = (".", "?", "!")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*')
_QUOTED = re.compile(r'(?<![^\n,;|])"(?:[^"]|"")*+"(?![^\n,;|])')
_PIECE = re.compile(r'[^"\\]+|["\\]')


def read_delimited(lines: Iterable[Line], name: str, reading: Reading) -> Iterator[Passage]:
    lines = iter(lines)
    start = first_lines(lines)
    declared = _DECLARED.fullmatch(start[0].text) if start else None
    delimiter = declared[1] if declared else _delimiter(start) or _NO_DELIMITER
    rows = _rows(chain(start[bool(declared) :], lines), delimiter, name, reading.faults.add)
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
    rows = _rows(iter(start), delimiter, "", lambda message: None)
    return [list(row.cells) for row in rows if any(map(str.strip, row.cells))]


def _delimiter(start: list[Line]) -> str | None:
    """Of those that make a table of the lines, the one that the standard library chooses, or else the first."""
    fitting = [delimiter for delimiter in _DELIMITERS if _makes_table(start, delimiter)]
    if len(fitting) > 1:
        with suppress(csv.Error):
            sample = "\n".join(line.text[:_SNIFFED_WIDTH] for line in start[:_SNIFFED_LINES])
            return csv.Sniffer().sniff(sample, "".join(fitting)).delimiter
    return next(iter(fitting), None)


def _makes_table(start: list[Line], delimiter: str) -> bool:
    rows = _sample(start, delimiter)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return False
    [(width, usual_rows)] = widths.most_common(1)
    # A title and notes may stand above the table.
    first = next(position for position, row in enumerate(rows) if len(row) == width)
    above, table = rows[:first], rows[first:]
    headers = (row for row in [*above, table[0]] if len(row) > 1 and all(len(cell.split()) < 4 for cell in row))
    if any(any(map(names_text, row)) and not row[-1].endswith(_STOPS) for row in headers):
        return True
    if _is_labelled(rows) or _is_labelled(table):
        return True
    if usual_rows <= _USUAL_SHARE * len(table) or sum(is_prose(row[0]) for row in above) > usual_rows:
        return False
    # A comma before a space, or within a number such as 1,000, is punctuation.
    text = _QUOTED.sub("", "\n".join(line.text for line in start))
    punctuation = re.findall(rf"{re.escape(delimiter)}(?:[\"”]? |\d{{3}}(?: [a-z]|\.$))", text, re.MULTILINE)
    return delimiter == "\t" or 2 * len(punctuation) <= text.count(delimiter)


def _is_labelled(rows: list[list[str]]) -> bool:
    """Whether a row of short labels heads rows that all have as many cells, or more."""
    labels = rows[0]
    are_short = all(len(cell.split()) < 3 for cell in labels) and not labels[-1].rstrip().endswith(_STOPS)
    return are_short and len(rows) > 1 and 1 < len(labels) <= min(map(len, rows))


def _rows(lines: Iterator[Line], delimiter: str, name: str, warn: Callable[[str], None]) -> Iterator[TableRow]:
    """A row whose quotation marks make no sense is cut at its delimiters, so that it swallows no other."""
    ahead: deque[Line] = deque()
    used: list[Line] = []
    read = partial(csv.reader, delimiter=delimiter, strict=True, skipinitialspace=True)

    def texts() -> Iterator[str]:
        while line := (ahead.popleft() if ahead else next(lines, None)):
            used.append(line)
            yield line.text + "\n"

    for number in count(1):
        # Some programs write \" for a quotation mark in a cell.
        for escape in None, "\\":
            with suppress(csv.Error):
                cells = next(read(texts(), escapechar=escape), None)
                break
            ahead.extendleft(reversed(used))
            used.clear()
        else:
            cells = _careless_cells(next(texts()).removesuffix("\n"), delimiter)
            if used[0].text.count('"') % 2:
                warn(f"{name}, line {used[0].number}: a quotation mark is never closed, so it is read as text")
        if cells is None:
            return
        yield TableRow(number, cells, partial(_locate, name, used.copy(), cells))
        used.clear()


def _careless_cells(text: str, delimiter: str) -> list[str]:
    """Some programs put a cell in quotation marks, and do nothing about those within it."""
    end = re.escape(delimiter)
    quoted = "(?!)()" if delimiter == "\t" else f' *"(.{{0,2000}}?)" *(?={end}(?! ))'
    return [within or bare for within, bare in re.findall(f"(?:{quoted}|([^{end}]*)){end}", text + delimiter)]


def _locate(
    name: str, lines: list[Line], cells: list[str], column: int, last: int
) -> tuple[Excerpt, Callable[..., Source]]:
    """The library tells no places, so the pieces of the cells between their quotation marks are found in order."""
    row, located, place = TextDocument(lines, name), Excerpt(), 0
    for index, cell in enumerate(cells[: last + 1]):
        for position, piece in enumerate(_PIECE.findall(cell)):
            start = max(place, row.text.find(piece, place))
            if index > column and not position:
                located.add(row.text[place:start].replace('"', ""), place, start)
            place = start + len(piece)
            if index >= column:
                located.add(piece, start, place)
    return located, row.source
