"""CoNLL-U, and its predecessor CoNLL-X, as parser input: the words and their tags."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt
from ccg.formats.fields import given_tags
from ccg.lazy_pattern import lazy_pattern
from ccg.sentence import Sentence, Source

CONLLU_COMMENT = lazy_pattern(
    r"\s*#\s*(?:(?:sent_id|text|global\.columns|generator)\s*=|new(?:doc|par)(?:\s+id\b|\s*$))"
)
_COLUMN_NAMES = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
_COLUMNS = len(_COLUMN_NAMES)
_ID, _FORM, _LEMMA, _UPOS, _XPOS, _FEATS, _HEAD = range(7)
_WORD_ID = lazy_pattern(r"[0-9]{1,9}")
_OTHER_ID = lazy_pattern(r"[0-9]+[-.][0-9]+")
"""That of a multi-word token, whose words follow it, or of an empty node."""


@dataclass
class _Block:
    comments: dict[str, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    first_line: int = 0


def looks_like_conllu(line: str) -> bool:
    columns = _columns(line)
    return (
        len(columns) == _COLUMNS
        and bool(re.fullmatch(r"1|1-[0-9]+|0\.1", columns[_ID]))
        and (columns[_HEAD] == NO_TAG or columns[_HEAD].isdecimal())
        and (NO_TAG in columns or "=" in columns[_FEATS])
    )


def read_conllu(
    lines: Iterable[str], name: str, warn: Callable[[int, str], None], universal_tags: bool = False
) -> Iterator[Sentence]:
    """Yield each sentence at its closing blank line. One that has no `sent_id` has an empty id.

    Tags come from XPOS or else UPOS, and with `universal_tags` only from UPOS.
    """
    block, declared = _Block(), list[str]()
    for number, line in enumerate(map(str.strip, lines), 1):
        columns = _columns(line)
        if declared and line[:1] not in ("", "#"):
            cells = dict(zip(declared, line.split("\t"), strict=False))
            columns = [cells.get(column, NO_TAG) for column in _COLUMN_NAMES]
        # The blank line between two sentences may have been lost.
        if block.rows and (not line or columns[_ID] == "1" or CONLLU_COMMENT.match(line)):
            yield _sentence(block, name, universal_tags)
            block = _Block()
        if not line or _OTHER_ID.fullmatch(columns[_ID]):
            continue
        if line[0] == "#":
            key, _, value = line[1:].partition("=")
            block.comments[key.strip()] = value.strip()
            # CoNLL-U Plus may have other columns, in any order.
            if key.strip() == "global.columns" and value.split() != _COLUMN_NAMES:
                declared = value.split()
                if not {"ID", "FORM"}.issubset(declared):
                    raise InputError(f"{name}, line {number}: the columns ID and FORM must be among those declared")
        elif len(columns) > _FORM and _WORD_ID.fullmatch(columns[_ID]):
            if len(columns) != _COLUMNS:
                warn(number, f"expected {_COLUMNS} columns, not {len(columns)}; the word is {excerpt(columns[_FORM])}")
            block.first_line = block.first_line or number
            block.rows.append(columns + [NO_TAG] * (_COLUMNS - len(columns)))
        else:
            warn(number, f"{excerpt(line)} is not CoNLL-U, so it is skipped")
    if block.rows:
        yield _sentence(block, name, universal_tags)


def _columns(line: str) -> list[str]:
    """Editors turn tabs into spaces. Where the tabs are intact, a word may hold a space."""
    columns = line.strip().split("\t", 2 * _COLUMNS)
    if len(columns) != _COLUMNS:
        spaced = line.split(maxsplit=2 * _COLUMNS)
        columns = spaced if len(spaced) == _COLUMNS or len(columns) == 1 else columns
    return [column.strip() or NO_TAG for column in columns]


def _sentence(block: _Block, name: str, universal_tags: bool) -> Sentence:
    words, universal, specific = ([row[column] for row in block.rows] for column in (_FORM, _UPOS, _XPOS))
    specific = universal if universal_tags else specific
    tags = next((tags for tags in (specific, universal) if NO_TAG not in tags), given_tags(specific))
    text = block.comments.get("text")
    offsets = _locate(words, text) if text else None
    sentence_id, source = block.comments.get("sent_id", ""), Source(name, block.first_line, 0, 0)
    return Sentence(words, tags, id=sentence_id, text=text if offsets else None, offsets=offsets, source=source)


def _locate(words: list[str], text: str) -> list[tuple[int, int]] | None:
    """Where the words are in the text, if they spell it. Those of a multi-word token may not."""
    offsets = []
    position = 0
    for word in words:
        while text[position : position + 1].isspace():
            position += 1
        if not text.startswith(word, position):
            return None
        offsets.append((position, position + len(word)))
        position += len(word)
    return offsets
