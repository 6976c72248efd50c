"""Column files: a word on each line, and a blank line after each sentence.

CoNLL's shared tasks, CoreNLP and TreeTagger all order their columns differently, so the contents tell which is which.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ccg.derivation import NO_TAG
from ccg.errors import excerpt
from ccg.formats.fields import SPAN_LABEL, given_tags
from ccg.formats.tagged import is_known_tag
from ccg.sentence import Sentence, Source

_DOCUMENT_START = "-DOCSTART-"
_MOST_COLUMNS = 40
_LAST_NUMBER_COLUMN = 2
_FARTHEST_TAG = 3
"""A word's tag is at most this many columns after it."""
_FINAL_TAG = "SENT"
"""TreeTagger's tag for a stop. Its output has no blank lines."""
_Row = tuple[int, list[str]]


def looks_like_columns(line: str) -> bool:
    """Whether the first line of a file can only be a word's row."""
    row = _cells(line)
    if row[:1] == [_DOCUMENT_START]:
        return True
    word = _word_column([row])
    tag = next((index for index in range(word + 1, len(row))[:_FARTHEST_TAG] if _is_word_tag(row[index])), None)
    if tag is None or " " in row[word]:
        return False
    rest = row[tag + 1 :]
    if "\t" in line.strip():
        return True
    return bool(rest) and any(SPAN_LABEL.fullmatch(cell) or cell == NO_TAG or "*" in cell for cell in rest[:2])


def is_word_and_tag(line: str) -> bool:
    row = line.split(maxsplit=_MOST_COLUMNS)
    word = _word_column([row]) if len(row) > 2 else 0
    return any(map(is_known_tag, row[word + 1 : word + 3])) and (len(row) <= 3 or row[0].isdecimal())


def _is_word_tag(cell: str) -> bool:
    return cell[:1].isalpha() and is_known_tag(cell)


def read_columns(lines: Iterable[str], name: str, warn: Callable[[int, str], None]) -> Iterator[Sentence]:
    """Yield each sentence at its end, with an empty id."""
    rows: list[_Row] = []
    for number, line in enumerate(lines, 1):
        row = _cells(line)
        is_comment = line.startswith("#") and not (len(row[0]) == 1 and any(map(is_known_tag, row[1:3])))
        is_comment = is_comment and not (rows or any(map(_is_word_tag, row[1:2])))
        if row and row[0] != _DOCUMENT_START and not is_comment and not line.startswith("#end document"):
            # The blank line between two numbered sentences may have been lost.
            if len(rows) > 1 and row[0] == rows[0][1][0] == "1" and rows[-1][1][0] == str(len(rows)):
                yield _sentence(rows, name, warn)
                rows = []
            rows.append((number, row))
        if rows and (not row or row[1:2] == [_FINAL_TAG]):
            yield _sentence(rows, name, warn)
            rows = []
    if rows:
        yield _sentence(rows, name, warn)


def _cells(line: str) -> list[str]:
    """Where there are tabs, a word may hold a space."""
    line = line.strip()
    return [cell.strip() for cell in line.split("\t" if "\t" in line else None, _MOST_COLUMNS)]


def _word_column(rows: Sequence[list[str]]) -> int:
    """The one after the words' numbers, if there are any. A lone number before a tag is a word."""
    first = rows[0]
    for column in reversed(range(min(_LAST_NUMBER_COLUMN + 1, len(first) - 1))):
        start = 0 if first[column] == "0" else 1
        counted = sum(row[column : column + 1] == [str(index)] for index, row in enumerate(rows, start))
        is_word = len(rows) == 1 and first[column + 1] in ("CD", "LS", "NUM")
        is_other_number = any(map(_is_word_tag, first[1:column])) or (column == 1 and len(first) <= 4)
        if 2 * counted > len(rows) and not is_word and not is_other_number:
            return column + 1
    return 0


def _sentence(numbered: list[_Row], name: str, warn: Callable[[int, str], None]) -> Sentence:
    rows = [row for _, row in numbered]
    word, width = _word_column(rows), max(map(len, rows))
    for number, row in numbered:
        if len(row) < width:
            warn(number, f"expected {width} columns, not {len(row)}: {excerpt(' '.join(row))}")
    words = [row[min(word, len(row) - 1)] for row in rows]
    columns = [
        [(row[index] if index < len(row) else "") or NO_TAG for row in rows]
        for index in range(word + 1, width)[:_FARTHEST_TAG]
    ]
    source = Source(name, numbered[0][0], 0, 0)
    # Of universal and Penn tags, the latter come second. A lone column holds tags of any set, or else entities.
    tags = max(reversed(columns), key=lambda column: sum(map(_is_tag, column)), default=[])
    if not any(map(_is_tag, tags)) and (len(columns) != 1 or any(map(SPAN_LABEL.fullmatch, tags))):
        return Sentence(words, source=source)
    return Sentence(words, given_tags(["." if tag == _FINAL_TAG else tag for tag in tags]), source=source)


def _is_tag(cell: str) -> bool:
    return cell == _FINAL_TAG or (cell != NO_TAG and is_known_tag(cell))
