"""A Universal Dependencies treebank, as its CoNLL-U file states it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt

ROOT = -1
_COLUMNS = 10
_NUMBER = re.compile(r"[0-9]{1,9}")
_TOKEN_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+[-.][0-9]+")
_FIRST_ID = re.compile(r"(?:1|1-[0-9]+|0\.1)\s")
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*(.*)")


class Arc(NamedTuple):
    """A word's head, by its position from 0 or as `ROOT`, and the relation with its subtypes, such as `nsubj:pass`."""

    head: int
    label: str

    @property
    def relation(self) -> str:
        return self.label.partition(":")[0]


class Row(NamedTuple):
    form: str
    tag: str
    """The universal POS tag."""
    features: frozenset[str]
    """Such as `PronType=Rel`. A feature with several values is here once for each."""
    arc: Arc | None
    """None if the file gives no head or no relation."""
    enhanced: tuple[Arc, ...]
    """Its arcs in the enhanced graph, without those from empty nodes."""


class DependencyTree(NamedTuple):
    id: str
    """Its `sent_id`, or nothing."""
    rows: tuple[Row, ...]
    """The syntactic words: a multi-word token has a row for each of its parts, and an empty node has none."""


class Enhancements(NamedTuple):
    """What a treebank's enhanced graph states. The converter infers the rest from the basic trees."""

    control: bool = False
    sharing: bool = False
    """Whether it gives later conjuncts the dependents that they share with the first."""
    relatives: bool = False


def find_enhancements(trees: Iterable[DependencyTree]) -> Enhancements:
    """Many treebanks have only some enhancements, so each is looked for by itself."""
    governors = set()
    for _, rows in trees:
        for row in rows:
            for arc in row.enhanced:
                if arc.relation in ("nsubj", "obj") and row.arc and row.arc.head != arc.head:
                    governors.add(_relation_of(rows, arc.head))
    return Enhancements("xcomp" in governors, "conj" in governors, "acl" in governors)


def _relation_of(rows: Sequence[Row], position: int) -> str:
    arc = rows[position].arc if 0 <= position < len(rows) else None
    return arc.relation if arc else ""


def starts_conllu(lines: Iterable[str]) -> bool:
    """Whether the first line that is neither blank nor a comment is the start of a sentence in CoNLL-U."""
    first = next((line for line in map(str.strip, lines) if line and line[0] != "#"), "")
    return bool(_FIRST_ID.match(first)) and len(first.split()) >= _COLUMNS


def read_trees(lines: Iterable[str], name: str = "the input") -> Iterator[DependencyTree]:
    """The sentences of a CoNLL-U file. A line that is not CoNLL-U is an error, which gives `name` and the line."""
    sentence_id, rows = "", list[Row]()
    for number, line in enumerate(map(str.strip, lines), 1):
        first = line.split(maxsplit=1)[0] if line else ""
        # The blank line between two sentences may have been lost.
        if rows and (not line or first == "1" or first.startswith("1-") or _SENTENCE_ID.match(line)):
            yield DependencyTree(sentence_id, tuple(rows))
            sentence_id, rows = "", []
        if named := _SENTENCE_ID.match(line):
            sentence_id = named[1]
        elif line and line[0] != "#" and not _TOKEN_RANGE_OR_EMPTY_NODE.fullmatch(first):
            try:
                rows.append(_row(line, len(rows) + 1))
            except InputError as error:
                raise InputError(f"{name}, line {number}: {error}") from None
    if rows:
        yield DependencyTree(sentence_id, tuple(rows))


def _row(line: str, expected_id: int) -> Row:
    # Editors turn tabs into spaces. Where the tabs are intact, a word may hold a space.
    columns = [column.strip() for column in line.split("\t")] if "\t" in line else line.split()
    if len(columns) != _COLUMNS:
        raise InputError(f"expected the {_COLUMNS} columns of CoNLL-U, not {len(columns)}, in {excerpt(line)}")
    word_id, form, _, tag, _, features, head, label, enhanced, _ = (column or NO_TAG for column in columns)
    if word_id != str(expected_id):
        raise InputError(f"expected word {expected_id}, not {excerpt(word_id)}")
    arcs = (_arc(*arc.partition(":")[::2]) for arc in enhanced.split("|"))
    return Row(form, tag, _features(features), _arc(head, label), tuple(filter(None, arcs)))


def _arc(head: str, label: str) -> Arc | None:
    return Arc(int(head) - 1, label.lower()) if _NUMBER.fullmatch(head) and label not in ("", NO_TAG) else None


def _features(column: str) -> frozenset[str]:
    pairs = (feature.partition("=") for feature in column.split("|"))
    return frozenset(f"{name}={value}" for name, _, values in pairs if values for value in values.split(","))
