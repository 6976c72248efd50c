"""Which row of a table is its header, which column holds the prose, and the passages of that column."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from html import unescape
from itertools import chain
from statistics import median_low
from typing import NamedTuple

from ccg.errors import excerpt
from ccg.io.notices import log
from ccg.sentence import Source
from ccg.wordlist import word_set
from ccg_text.documents.reading import ColumnChoiceError, Passage, Reading
from ccg_text.markup.excerpt import Excerpt, rewritten
from ccg_text.markup.prose import Prose

SAMPLE_ROWS, SAMPLE_CHARACTERS = 1000, 1_000_000
"""The header and the column are chosen from the start of the table."""
_LAST_HEADER_ROW, _LONGEST_NOTE = 50, 3
_FUNCTION_WORDS = word_set(
    "the a an is are was were be been has have had do did not i we you he she it they my our this that but to very"
)
_STATEMENT_END = re.compile(r"[.!?…][\"'”’)]*$")
_ID_NAME = re.compile(r"(?i:(?:.*[ _.-])?id)|.*[a-z](?:Id|ID)")
_TEXT_NAME = re.compile(
    r"(?:\w+[ _])?(?:text|sentence|review|comment|body|content|message|feedback|note|answer|response)s?", re.IGNORECASE
)
_HTML = re.compile(
    r"""</?(?:(?P<block>br|p|div|li|ul)|a|b|i|em|strong|span)(?: \w+="[^<>]*+| ?/)?>"""
    r"""|(?P<entity>&(?:amp|quot|nbsp|lt|gt|#\d{1,6});)"""
)
_PROSE_SHARE = 0.4
_SHOWN_COLUMNS = 30


class NoSuchColumn(ColumnChoiceError):
    """The table has no prose, or not the column that was named. Another sheet may."""


class TableRow(NamedTuple):
    number: int
    cells: Sequence[str]
    locate: Callable[[int, int], tuple[Excerpt, Callable[..., Source]]]
    """Gives the text from one cell to another, and the function that makes a `Source` of a span in it."""


def sample_of(rows: Iterator[TableRow]) -> list[TableRow]:
    """The first rows that are not blank."""
    sample, size = [], 0
    for row in rows:
        if any(map(str.strip, row.cells)):
            sample.append(row)
            size += sum(map(len, row.cells)) + len(row.cells)
            if len(sample) == SAMPLE_ROWS or (size > SAMPLE_CHARACTERS and len(sample) > _LAST_HEADER_ROW):
                break
    return sample


def is_prose(cell: str) -> bool:
    """Names, addresses, labels and dates are not."""
    words = cell[:500].split()
    if len(words) < 2:
        return False
    if _STATEMENT_END.search(cell.rstrip()[-10:]) and (len(words) > 4 or any(word[0].islower() for word in words)):
        return True
    return (
        len(words) > 2
        and any(word in _FUNCTION_WORDS for word in (words[0].lower(), *words[1:]))
        and not cell.istitle()
    )


def names_text(cell: str) -> bool:
    """Whether a cell is a usual name for a column of prose."""
    return bool(_TEXT_NAME.fullmatch(cell.strip()))


class Table:
    """A table's header and chosen columns, from a sample of its first rows."""

    def __init__(self, sample: list[TableRow], name: str, reading: Reading) -> None:
        self._name, self._reading = name, reading
        position, has_header = _find_header(sample, reading)
        self._first_row = sample[position].number if position else None
        self.header = [" ".join(cell.split()) for cell in sample[position].cells] if has_header else []
        self._rows = sample[position + has_header :]
        self.is_note = len(sample) <= _LONGEST_NOTE and len(self.header) < 2 and not any(map(names_text, self.header))
        self._width = max(len(row.cells) for row in sample[position:])
        self.column = self._named(reading.column) if reading.column else self._prose_column()
        self._id_column = self._named(reading.id_column) if reading.id_column else self._usual_id_column()
        kept = ((name, self._named(name, required=not reading.in_folder)) for name in reading.keep_columns)
        self._kept = dict(kept)

    def passages(self, rest: Iterator[TableRow], *, is_delimited: bool) -> Iterator[Passage]:
        self._announce()
        is_empty = True
        for row in chain(self._rows, rest):
            text = _cell(row, self.column)
            # Files that were joined repeat their header.
            if not text or [cell.strip() for cell in row.cells] == self.header:
                continue
            cell, source_of = row.locate(self.column, self._last_cell(row) if is_delimited else self.column)
            details: dict[str, object] = {"row": row.number}
            if self._kept:
                details["columns"] = {name: _cell(row, column) for name, column in self._kept.items()}
            row_id = (
                "" if self._id_column is None else " ".join(_cell(row, self._id_column).split()) or f"row{row.number}"
            )
            is_empty = False
            yield Passage(_prose(cell), partial(source_of, **details), row_id)
        if is_empty:
            log.warning(f"{self._name}: the column {self._shown(self.column)} is empty")

    def _last_cell(self, row: TableRow) -> int:
        """Where the text ends. If it is the last column, surplus cells are its own words after a bare comma."""
        width = len(self.header)
        if not width or not any(map(str.strip, row.cells[width:])):
            return self.column
        is_last = self.column == width - 1
        outcome = "the rest are read as part of the text" if is_last else "its text may be cut short or misplaced"
        self._reading.faults.add(
            f"{self._name}, row {row.number}: has {len(row.cells)} cells for {width} columns; {outcome}"
        )
        return len(row.cells) - 1 if is_last else self.column

    def _announce(self) -> None:
        notes = []
        if not self._reading.column:
            notes.append(f"parsing the column {self._shown(self.column)}")
        if self._id_column is not None and not self._reading.id_column:
            notes.append(f"taking ids from {self._shown(self._id_column)}")
        if self._first_row:
            notes.append(f"leaving out what stands above row {self._first_row}")
        if not self.header:
            notes.append("finding no header")
        if notes:
            log.info("%s: %s", self._name, "; ".join(notes))

    def _shown(self, column: int) -> str:
        return excerpt(self.header[column]) if self.header[column : column + 1] not in ([], [""]) else str(column + 1)

    def _listed(self, columns: Sequence[int]) -> str:
        return ", ".join(map(self._shown, columns[:_SHOWN_COLUMNS])) + (", ..." if columns[_SHOWN_COLUMNS:] else "")

    def _named(self, name: str, *, required: bool = True) -> int:
        """By its name in any case, or else by its number."""
        matches = [column for column, cell in enumerate(self.header) if cell == name]
        matches = matches or [column for column, cell in enumerate(self.header) if _key(cell) == _key(name)]
        if len(matches) > 1:
            numbers = " or ".join(str(column + 1) for column in matches)
            raise ColumnChoiceError(f"{self._name}: several columns are named {excerpt(name)}; give {numbers} instead")
        if matches:
            return matches[0]
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= self._width:
            return int(name) - 1
        if not required:
            return self._width
        raise NoSuchColumn(
            f"{self._name}: has no column {excerpt(name)}; its columns are {self._listed(range(self._width))}"
        )

    def _prose_column(self) -> int:
        # Cells beyond the header are what a bare comma cut off.
        rows = [row._replace(cells=row.cells[: len(self.header) or None]) for row in self._rows]
        filled = _count_by_column(rows, lambda cell: True)
        candidates: list[int] = []
        for test in is_prose, _has_phrase:
            passing = _count_by_column(rows, test)
            candidates = candidates or sorted(
                column for column in passing if passing[column] >= _PROSE_SHARE * filled[column]
            )
        candidates = candidates or [column for column, name in enumerate(self.header) if names_text(name)]
        if len(candidates) > 1:
            listed = self._listed(candidates)
            raise ColumnChoiceError(f"{self._name}: several columns hold prose: {listed}; choose one with --column")
        if not candidates:
            listed = self._listed(range(self._width))
            raise NoSuchColumn(f"{self._name}: no column seems to hold prose; choose one with --column: {listed}")
        return candidates[0]

    def _usual_id_column(self) -> int | None:
        """One that is called `id`, or else the first such as `review_id` that tells the rows apart."""
        named = [
            column for column, name in enumerate(self.header) if _ID_NAME.fullmatch(name) and column != self.column
        ]
        for column in named:
            if self.header[column].lower() == "id":
                return column
        return next(
            (column for column in named if len({_cell(row, column) for row in self._rows}) == len(self._rows)), None
        )


def _cell(row: TableRow, column: int) -> str:
    return row.cells[column].strip() if column < len(row.cells) else ""


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def _has_phrase(cell: str) -> bool:
    return any(word.islower() and word.isalpha() for word in cell[:200].split()[1:])


def _has_digit(cell: str) -> bool:
    return len(cell) < 40 and any(map(str.isdigit, cell)) and not is_prose(cell)


def _count_by_column(rows: Sequence[TableRow], test: Callable[[str], bool]) -> Counter[int]:
    return Counter(column for row in rows for column, cell in enumerate(row.cells) if cell.strip() and test(cell))


def _find_header(sample: list[TableRow], reading: Reading) -> tuple[int, bool]:
    """The position of the table's first row, below any title, and whether that row is a header."""
    top = sample[:_LAST_HEADER_ROW]
    names = {
        _key(name)
        for name in (reading.column, reading.id_column, *reading.keep_columns)
        if name and not name.isdecimal()
    }
    widths = [sum(bool(cell.strip()) for cell in row.cells) for row in sample]
    usual = median_low(widths[len(widths) // 2 :])
    for position, row in enumerate(top):
        if names and names <= set(map(_key, row.cells)) and (widths[position] > 1 or usual == 1):
            return position, True
    lower_half = sample[len(sample) // 2 :]
    filled = _count_by_column(lower_half, lambda cell: True)
    last_column = max((column for column in filled if 2 * filled[column] > len(lower_half)), default=0)
    numeric = [
        column for column, count in _count_by_column(lower_half, _has_digit).items() if count > 0.8 * filled[column]
    ]
    # A header may lack the name of its first column. A note above it such as "Exported:" is no header.
    full = [
        position
        for position, row in enumerate(top)
        if widths[position] + (not row.cells[0].strip()) >= usual
        and any(map(str.strip, row.cells[last_column:]))
        and not row.cells[0].rstrip().endswith(":")
    ] or [0]
    if usual == 1:
        return next(((position, True) for position in full[:5] if _names_one_column(top[position])), (0, False))
    for position in full:
        cells = top[position].cells
        if _is_header(top[position], numeric, is_only_row=len(sample) == 1):
            return position, True
        if any(map(is_prose, cells)):
            break
    return full[0], False


def _names_one_column(row: TableRow) -> bool:
    cells = [cell.strip() for cell in row.cells if cell.strip()]
    return any(map(names_text, cells)) or (len(cells) > 1 and not any(map(is_prose, cells)))


def _is_header(row: TableRow, numeric: list[int], *, is_only_row: bool) -> bool:
    """A header has words above numbers. It may hold the questions of a survey, but no statement."""
    cells = [cell.strip() for cell in row.cells]
    if any(map(names_text, cells)) and not any(map(is_prose, cells)):
        return True
    if numeric and not is_only_row:
        return any(_cell(row, column) and not _has_digit(_cell(row, column)) for column in numeric) or (
            not any(map(_has_phrase, cells)) and not any(_cell(row, column) for column in numeric)
        )
    return not any(is_prose(cell) and not cell.endswith(("?", ":")) for cell in cells) and not any(
        cell[:1].isdigit() for cell in cells
    )


def _prose(cell: Excerpt) -> Prose:
    """Text that was gathered from the web often has a few tags and entities left in it."""
    plain = rewritten(cell.text, _HTML, _without_html)
    prose = Prose(plain.text, typed_breaks=True)
    prose.trace_through(plain)
    prose.trace_through(cell)
    return prose


def _without_html(markup: re.Match[str]) -> str:
    return unescape(markup["entity"]) if markup["entity"] else "\n" if markup["block"] else ""
