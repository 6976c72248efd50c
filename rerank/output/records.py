"""JSON Lines, one record per sentence: the only format that holds all of a `Result`."""

import json
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from operator import attrgetter
from typing import Any, TypeVar, get_args

import numpy as np

from ccg.dependency import RANGES, Dependency
from ccg.derivation import NO_TAG, leaves
from ccg.errors import InputError, excerpt
from ccg.formats.auto import AutoReader
from ccg.sentence import Source
from ccg.words import canonical
from ccg_text.lemmas import has_penn_tags
from rerank.facts.propositions import Proposition
from rerank.lists.json_scanner import PARSES, scan_parses
from rerank.lists.json_writer import as_json, parses_json
from rerank.lists.packed import pack, unpack
from rerank.lists.parse_list import SCORES, ParseList
from rerank.output.propositions import proposition_object
from rerank.results import Parse, Result, Status

FORMAT_VERSION = 1
_WORD = attrgetter("word")
_STATUSES: tuple[Status, ...] = get_args(Status)
_TYPE_NAMES = {str: "a string", int: "a whole number", list: "a list", dict: "an object", bool: "true or false"}
_LARGEST_RANK = 1 << 62

T = TypeVar("T")


def format_record(result: Result, propositions: Iterable[Proposition] | None = None) -> str:
    """One line, with its line end."""
    record = _sentence_record(result)
    if propositions is not None:
        record["propositions"] = list(map(proposition_object, propositions))
    return _line(record, "parses", parses_json(result.parses))


def packed_record(result: Result) -> str:
    """The same line with the parses packed, if there are any."""
    if not result.parses:
        return format_record(result)
    return _line(_sentence_record(result), "packed", pack(result.parses, result.tokens, result.pos))


def _line(record: dict[str, object], key: str, parses: str) -> str:
    """The parses are JSON already, and come last."""
    return f'{as_json(record)[:-1]}, "format": {FORMAT_VERSION}, "{key}": {parses}}}\n'


def _sentence_record(result: Result) -> dict[str, object]:
    record: dict[str, object] = {"id": result.id, "tokens": result.tokens, "pos": result.pos, "status": result.status}
    optional = {
        "text": result.text,
        "offsets": result.offsets,
        "source": result.source and result.source._asdict(),
        "system": result.system or None,
        "model": result.model or None,
        # It is written only where the tags would mislead a reader.
        "english": result.english if result.parses and result.english != has_penn_tags(result.pos) else None,
    }
    return record | {key: value for key, value in optional.items() if value is not None}


def read_records(lines: Iterable[str], source: str, *, trees_only: bool = False) -> Iterator[Result]:
    """Read and check records, one at a time. Only `tokens`, `parses` and each parse's `auto` are required.

    With `trees_only`, dependencies may be skipped unread, which is many times faster.
    """
    count = 0
    for number, line in enumerate(lines, 1):
        if line.strip():
            count += 1
            try:
                yield (trees_only and _scanned(line, str(count))) or _result(_decode(line), str(count))
            except InputError as error:
                raise InputError(f"{source}, line {number}: {error}") from None


def _scanned(line: str, default_id: str) -> Result | None:
    """None unless the line is laid out as `format_record` does it, and has no fault."""
    before, found, rest = line.partition(PARSES)
    with suppress(InputError):
        record = _decode(before + "}") if found else {}
        tokens, pos = _strings(record, "tokens"), _strings(record, "pos")
        if len(tokens) == len(pos) and "packed" not in record and (scanned := scan_parses(rest, tokens, pos)):
            trees, entries = scanned
            scores = np.array([_numbers(entry, rank) for rank, entry in enumerate(entries, 1)], SCORES)
            return _result(record, default_id, ParseList(scores, lambda: trees).parses())
    return None


def _decode(line: str) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        raise InputError(f"expected a JSON record, found {excerpt(line.strip())}") from None
    return _checked(record, dict, "a record")


def _result(record: dict[str, Any], default_id: str, parses: tuple[Parse, ...] = ()) -> Result:
    version = _field(record, "format", int, FORMAT_VERSION)
    if version > FORMAT_VERSION:
        raise InputError(f"the record has format {version} and this release reads {FORMAT_VERSION}; upgrade ccg-rerank")
    tokens = _strings(record, "tokens")
    parses = parses or _parses(record, tokens)
    status = _field(record, "status", str, "ok" if parses else "empty")
    if status not in _STATUSES:
        raise InputError(f"'status' is {excerpt(status)}, not one of {', '.join(_STATUSES)}")
    if bool(parses) != (status in ("ok", "fragments")):
        raise InputError(f"a record with status '{status}' cannot have {len(parses)} parses")
    pos = _tags(record, parses, len(tokens))
    sentence_id = record.get("id", default_id)
    return Result(
        str(sentence_id) if type(sentence_id) is int else _checked(sentence_id, str, "'id'"),
        tokens,
        pos,
        _STATUSES[_STATUSES.index(status)],
        parses,
        text=None if record.get("text") is None else _field(record, "text", str),
        offsets=None if record.get("offsets") is None else _offsets(_field(record, "offsets", list), len(tokens)),
        system=_field(record, "system", str, ""),
        model=_field(record, "model", str, ""),
        source=None if record.get("source") is None else _source(_field(record, "source", dict)),
        english=None if record.get("english") is None else _field(record, "english", bool),
    )


def _parses(record: dict[str, Any], tokens: tuple[str, ...]) -> tuple[Parse, ...]:
    if "packed" in record:
        return unpack(_field(record, "packed", dict), tokens, _strings(record, "pos"))
    known: dict[Any, Dependency] = {}
    reader, entries = AutoReader(), _field(record, "parses", list)
    return tuple(_parse(entry, rank, tokens, reader, known) for rank, entry in enumerate(entries, 1))


def _source(record: dict[str, Any]) -> Source:
    for key in Source._fields:
        _field(record, key, str if key == "file" else int)
    return Source.from_record(record)


def _tags(record: dict[str, Any], parses: tuple[Parse, ...], length: int) -> tuple[str, ...]:
    if record.get("pos") is None:
        return tuple(leaf.pos for leaf in leaves(parses[0].derivation)) if parses else (NO_TAG,) * length
    pos = _strings(record, "pos")
    # A sentence that was refused need not have been tagged.
    if len(pos) != length and (pos or parses):
        raise InputError(f"there are {length} tokens but {len(pos)} tags in 'pos'")
    return pos


def _offsets(pairs: list[Any], length: int) -> tuple[tuple[int, int], ...]:
    if len(pairs) != length or any(type(pair) is not list or list(map(type, pair)) != [int, int] for pair in pairs):
        raise InputError("'offsets' must hold a start and an end for each token")
    return tuple((start, end) for start, end in pairs)


def _parse(
    entry: object, rank: int, tokens: tuple[str, ...], reader: AutoReader, known: dict[Any, Dependency]
) -> Parse:
    try:
        record = _checked(entry, dict, "it")
        derivation, words = reader.read(_field(record, "auto", str))
        _check_words(tuple(map(_WORD, words)), tokens)
        dependencies = _dependencies(_field(record, "dependencies", list, []), len(tokens), known)
        return Parse(derivation, dependencies, *_numbers(record, rank))
    except InputError as error:
        raise InputError(f"parse {rank}: {error}") from None


def _numbers(record: dict[str, Any], place: int) -> tuple[float, float, int, float | None]:
    """The fields of a `Parse` after its dependencies."""
    score = _score(record, "score", 0.0)
    baseline_score, rank = _score(record, "baseline_score", score), _field(record, "baseline_rank", int, place)
    if abs(rank) > _LARGEST_RANK:
        raise InputError("'baseline_rank' is too large")
    return score if "score" in record else baseline_score, baseline_score, rank, _confidence(record)


def _check_words(words: tuple[str, ...], tokens: tuple[str, ...]) -> None:
    if words == tokens:
        return
    if len(words) != len(tokens):
        raise InputError(f"it has {len(words)} words, and the sentence {len(tokens)} tokens")
    for position, (word, token) in enumerate(zip(words, tokens, strict=True)):
        if word != token and canonical(word) != canonical(token):
            raise InputError(f"word {position} is {excerpt(word)}, but the token is {excerpt(token)}")


def _dependencies(entries: list[Any], length: int, known: dict[Any, Dependency]) -> tuple[Dependency, ...]:
    """`known` holds those that the record's earlier parses had, which need no second check."""
    found = []
    for entry in entries:
        try:
            key = tuple(entry.items())
            found.append(known.get(key) or known.setdefault(key, _dependency(entry, length)))
        except (AttributeError, TypeError):
            found.append(_dependency(entry, length))
    return tuple(found)


def _dependency(entry: object, length: int) -> Dependency:
    record = _checked(entry, dict, "a dependency")
    functor, slot, argument = (_field(record, key, int) for key in ("functor", "slot", "argument"))
    if not (0 <= functor < length and 0 <= argument < length and slot > 0):
        raise InputError(f"no dependency can join token {functor}, slot {slot} and token {argument} of {length}")
    range_ = record.get("range", "local")
    if range_ not in RANGES:
        raise InputError(f"'range' must be one of {', '.join(RANGES)}")
    return Dependency(functor, _field(record, "category", str), slot, argument, range_, _confidence(record))


def _confidence(record: dict[str, Any]) -> float | None:
    confidence: float | None = record.get("confidence")
    if confidence is not None and (type(confidence) not in (float, int) or not 0 <= confidence <= 1 + 1e-6):
        raise InputError("'confidence' must be a number from 0 to 1")
    return confidence


def _score(record: dict[str, Any], key: str, default: float) -> float:
    score = record.get(key, default)
    if score is None:
        return -math.inf
    if type(score) not in (float, int) or not (abs(score) <= sys.float_info.max or score == -math.inf):
        raise InputError(f"'{key}' must be a finite number or null")
    return float(score)


def _strings(record: dict[str, Any], key: str) -> tuple[str, ...]:
    items = _field(record, key, list)
    if set(map(type, items)) - {str}:
        raise InputError(f"each item of '{key}' must be a string")
    return tuple(items)


def _field(record: dict[str, Any], key: str, kind: type[T], default: T | None = None) -> T:
    value = record.get(key, default)
    if type(value) is kind:
        return value
    raise InputError(f"'{key}' must be {_TYPE_NAMES[kind]}" if key in record else f"'{key}' is missing")


def _checked(value: object, kind: type[T], name: str) -> T:
    if type(value) is kind:
        return value
    raise InputError(f"{name} must be {_TYPE_NAMES[kind]}")
