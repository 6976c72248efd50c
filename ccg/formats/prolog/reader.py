"""Prolog clauses to derivations. Rule names are not kept: the categories tell the rule."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import count
from typing import NamedTuple

from ccg.category import Category, parse_category
from ccg.derivation import NO_TAG, Derivation, map_leaves
from ccg.errors import InputError, excerpt
from ccg.formats.entry import Entry
from ccg.formats.fields import DEPCCG_NO_TAG, SPAN_LABEL
from ccg.formats.prolog.conventions import Rebuilt, binary_phrase, unary_phrase, word_phrase
from ccg.formats.prolog.terms import (
    COINDEXATION_NOTE,
    PUNCTUATION_NAMES,
    QUOTED,
    attributes,
    parse_clause,
    read_clauses,
    unquote,
)
from ccg.lazy_pattern import lazy_pattern

PROLOG_START = lazy_pattern(r"\s*(?::-\s*(?:op\(|multifile|discontiguous)|ccg\(\s*[0-9]+\s*,)")
"""Matches the first line of a Prolog file."""
_NUMBER = lazy_pattern(r"ccg\(\s*([0-9]{1,9})\s*,")
_OTHER_CLAUSE = lazy_pattern(r":-|id\(")
_WORD_REFERENCE = lazy_pattern(r"(?<![\w'])lf\(")
_ATOM = lazy_pattern(rf"([A-Za-z]\w*|{QUOTED})(?::(\w+|{QUOTED})|\[(\w+)\])?")
_ATOM_NAMES = {"conj": "conj", "semicolon": ";"} | {name: mark for mark, name in PUNCTUATION_NAMES.items()}

Words = dict[str, list[str]]
"""C&C 1.00 lists the words after their tree. These are each one's form and tags, by its position."""


class _Clause(NamedTuple):
    line: int
    text: str
    words: Words
    predargs: dict[int, str]
    """By the word's number, from 1."""


def read_prolog(lines: Iterable[str]) -> Iterator[Entry]:
    """Yield an entry for each `ccg(N, Tree).`, in CCGbank's conventions and without head flags."""
    for place, clause in enumerate(_derivation_clauses(lines), 1):
        numbered = _NUMBER.match(clause.text)
        number = int(numbered.group(1)) if numbered else place
        try:
            if numbered is None:
                raise InputError(f"expected ccg(N, Tree), not {excerpt(clause.text, 30)}")
            tree = parse_clause(clause.text, partial(_phrase, clause.words)).tree
            yield Entry(clause.line, number, _coindexed(tree, clause.predargs) if clause.predargs else tree)
        except InputError as error:
            yield Entry(clause.line, number, error)


def _coindexed(tree: Derivation, predargs: dict[int, str]) -> Derivation:
    numbers = count(1)
    return map_leaves(tree, lambda leaf: leaf._replace(predarg=predargs.get(next(numbers), leaf.predarg)))


def _derivation_clauses(lines: Iterable[str]) -> Iterator[_Clause]:
    waiting: _Clause | None = None
    predargs: dict[int, str] = {}
    for line, text in read_clauses(lines):
        if note := COINDEXATION_NOTE.fullmatch(text):
            predargs[int(note[1])] = note[2]
        elif text.startswith("w("):
            if waiting:
                waiting.words.update(_word_fact(text))
        elif not _OTHER_CLAUSE.match(text):
            if waiting:
                yield waiting
            waiting, predargs = _Clause(line, text, {}, predargs), {}
            if not _WORD_REFERENCE.search(text):
                yield waiting
                waiting = None
    if waiting:
        yield waiting


def _word_fact(text: str) -> Words:
    """Nothing if the fact is malformed: its tree is then reported for lacking the word."""

    def build(_: str, arguments: list[str | Words]) -> Words:
        values = [argument for argument in arguments if isinstance(argument, str)]
        return {values[1]: values[2:]} if len(values) > 2 else {}

    try:
        return parse_clause(text, build)
    except InputError:
        return {}


def _phrase(words: Words, name: str, arguments: list[str | Rebuilt]) -> Rebuilt:
    values = [argument for argument in arguments if isinstance(argument, str)]
    children = [argument for argument in arguments if isinstance(argument, Rebuilt)]
    match name, values, children:
        case "ccg", [_], [tree]:
            return tree
        case "t", [category, word, *details], []:
            return _word(category, word, _details(details))
        case "lf", [_, position, category], []:
            if position not in words:
                raise InputError(f"there is no w(...) fact for word {excerpt(position)}")
            return _word(category, words[position][0], _tag_of_fact(words[position][1:], category))
        # C&C 1.00 puts the result last in these two.
        case ("lex", [_, category], [child]) | (_, [category, *_], [child]):
            return unary_phrase(_category(category), child)
        case ("conj", [_, _, category], [left, right]) | (_, [category, *_], [left, right]):
            return binary_phrase(_category(category), left, right, conjoins=name == "conj")
    raise InputError(f"{excerpt(name)} with {len(values)} values and {len(children)} children is no rule or word")


def _details(values: list[str]) -> dict[str, str]:
    if len(values) == 1:
        return attributes(values[0])
    return dict(zip(("lemma", "pos"), map(unquote, values), strict=False))


def _tag_of_fact(values: list[str], category: str) -> dict[str, str]:
    """C&C lists what it knows of lemma, POS tag, chunk and entity, in that order, and then the category."""
    fields = list(map(unquote, values))
    if len(fields) > 1 and _bare(fields[-1]) == _bare(unquote(category)):
        fields.pop()
    has_lemma = len(fields) > 1 and not SPAN_LABEL.fullmatch(fields[1])
    return {"pos": fields[has_lemma]} if fields else {}


def _bare(category: str) -> str:
    """A leaf has the features that unification gave it, and its fact those of the lexicon."""
    return _ATOM.sub(lambda atom: atom.group(1), category)


def _word(category: str, word: str, known: dict[str, str]) -> Rebuilt:
    pos = known.get("pos") or NO_TAG
    return word_phrase(
        _category(category), unquote(word), NO_TAG if pos == DEPCCG_NO_TAG else pos, known.get("sem", "")
    )


@lru_cache(maxsize=1 << 12)
def _category(written: str) -> Category:
    """C&C 1.00 quotes a whole category."""
    text = unquote(written) if re.fullmatch(QUOTED, written) else written
    return parse_category(_ATOM.sub(_atom, "".join(text.split())))


def _atom(match: re.Match[str]) -> str:
    """`s:dcl` becomes `S[dcl]`. A feature variable, as in `s:X`, becomes no feature."""
    name, feature = unquote(match.group(1)), match.group(2) or match.group(3) or ""
    if name in _ATOM_NAMES:
        return _ATOM_NAMES[name]
    return f"{name.upper()}[{unquote(feature)}]" if feature[:1].islower() or feature[:1] == "'" else name.upper()
