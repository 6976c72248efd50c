"""Reading JSON Lines, one record for each sentence. The structs below are the format's schema."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import UNSET, Meta, Raw, Struct, UnsetType, field

from ccg.dependency import Dependency, Range
from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt
from ccg.formats.auto import AutoReader
from ccg.sentence import Source
from ccg.words import canonical
from features.shared_trees import SharedTrees
from rerank.lists.auto_trees import shared_trees
from rerank.lists.json_writer import FORMAT_VERSION
from rerank.lists.packed import unpack
from rerank.lists.parse_list import SCORES, Notes, ParseList, check_scores
from rerank.results import Parse, Result, Status

_UNKNOWN = "unknown keys"
"""The key under which an object's unknown keys are gathered, before it is checked."""
_DERIVED = ("propositions", "explanation")
"""These keys of a record follow from its best parse, which rescoring may change."""
_Count = Annotated[int, Meta(ge=0, le=1 << 62)]
_Probability = Annotated[float, Meta(ge=0, le=1 + 1e-6)]


class _Dependency(Struct):
    functor: _Count
    category: str
    slot: Annotated[int, Meta(ge=1)]
    argument: _Count
    range: Range = "local"
    confidence: _Probability | None = None


class _Notes(Struct, kw_only=True, forbid_unknown_fields=True):
    scores: dict[str, float | None] = {}
    extra: dict[str, Any] = field(default_factory=dict, name=_UNKNOWN)


class _Parse(_Notes):
    auto: str
    score: float | UnsetType | None = UNSET
    baseline_score: float | UnsetType | None = UNSET
    baseline_rank: _Count | UnsetType = UNSET
    confidence: _Probability | None = None
    # Most of a list's text is in these two, which stay unread until they are wanted.
    categories: Raw = Raw()
    dependencies: Raw = Raw(b"[]")


class _Source(Struct):
    file: str
    line: int
    start: int
    end: int


class _Record(Struct, forbid_unknown_fields=True):
    tokens: tuple[str, ...]
    parses: list[_Parse] | UnsetType = UNSET
    packed: dict[str, Any] | UnsetType = UNSET
    id: str | int | UnsetType = UNSET
    pos: tuple[str, ...] | None = None
    status: Status | UnsetType = UNSET
    text: str | None = None
    offsets: tuple[tuple[int, int], ...] | None = None
    source: dict[str, Any] | None = None
    system: str = ""
    model: str = ""
    english: bool | None = None
    sentences: list["_Record"] = []
    format: int = FORMAT_VERSION
    extra: dict[str, Any] = field(default_factory=dict, name=_UNKNOWN)


_DEPENDENCIES = msgspec.json.Decoder(list[_Dependency])


def read_records(lines: Iterable[str], source: str, *, trees_only: bool = False) -> Iterator[Result]:
    """Read and check records, one at a time. Only `tokens`, `parses` and each parse's `auto` are required.

    With `trees_only`, dependencies are skipped unread, which is many times faster.
    """
    count = 0
    for number, line in enumerate(lines, 1):
        if line and not line.isspace():
            count += 1
            try:
                yield _result(_decoded(line), count, trees_only)
            except (InputError, msgspec.DecodeError, UnicodeError, RecursionError) as error:
                raise InputError(f"{source}, line {number}: {error}") from None


def _decoded(line: str) -> _Record:
    try:
        record = msgspec.json.decode(line, type=_Record)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        # Other programs add keys of their own, and Python writes -Infinity and lone surrogates, which JSON lacks.
        return _decoded_leniently(line)
    _check_version(record.format)
    return record


def _decoded_leniently(line: str) -> _Record:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise InputError(f"expected a JSON record, found {excerpt(line.strip())}")
    _check_version(record.get("format"))
    return msgspec.convert(_gathered(record, _Record), _Record)


def _gathered(given: object, schema: type[Struct]) -> object:
    """The object as the schema expects it, with its unknown keys under one."""
    if not isinstance(given, dict):
        return given
    keys = {*schema.__struct_encode_fields__} - {_UNKNOWN}
    known = {key: value for key, value in given.items() if key in keys}
    for key, value in known.items():
        if key in ("categories", "dependencies"):
            known[key] = Raw(msgspec.json.encode(value))
        elif key in ("parses", "sentences") and isinstance(value, list):
            known[key] = [_gathered(item, _Parse if key == "parses" else _Record) for item in value]
    return known | {_UNKNOWN: {key: value for key, value in given.items() if key not in keys and key not in _DERIVED}}


def _check_version(version: object) -> None:
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"the record has format {version} and this release reads {FORMAT_VERSION}; upgrade ccg-rerank")


def _result(record: _Record, number: int, trees_only: bool) -> Result:
    tokens, pos = record.tokens, record.pos
    # A sentence that was refused need not have been tagged.
    if pos is not None and len(pos) != len(tokens) and (pos or record.parses or record.packed):
        raise InputError(f"there are {len(tokens)} tokens but {len(pos)} tags in 'pos'")
    if record.offsets is not None and len(record.offsets) != len(tokens):
        raise InputError("'offsets' must hold a start and an end for each token")
    if record.source is not None:
        msgspec.convert(record.source, _Source)
    parses = _parses(record, trees_only)
    status = record.status or ("ok" if parses else "empty")
    if bool(parses) != (status in ("ok", "fragments")):
        raise InputError(f"a record with status '{status}' cannot have {len(parses)} parses")
    if pos is None:
        pos = tuple(parses[0]._tree().tags) if parses else (NO_TAG,) * len(tokens)
    parts = tuple(_result(sentence, number, trees_only) for sentence in record.sentences)
    if parts and (len(parts) < 2 or tuple(token for part in parts for token in part.tokens) != tokens):
        raise InputError("'sentences' must hold several records, whose tokens together are this record's")
    return Result(
        str(number if record.id is UNSET else record.id),
        tokens,
        pos,
        status,
        parses,
        text=record.text,
        offsets=record.offsets,
        system=record.system,
        model=record.model,
        source=None if record.source is None else Source.from_record(record.source),
        english=record.english,
        extra=record.extra,
        _parts=parts,
    )


def _parses(record: _Record, trees_only: bool) -> tuple[Parse, ...]:
    tokens, entries = record.tokens, record.parses
    if record.packed is not UNSET:
        noted = [_gathered(keys, _Notes) for keys in msgspec.convert(record.packed.get("notes", []), list)]
        notes = _notes(msgspec.convert(noted, list[_Notes]))
        return unpack(record.packed, tokens, record.pos or (NO_TAG,) * len(tokens), notes).parses()
    if entries is UNSET:
        raise InputError("'parses' is missing")
    if not entries:
        return ()
    lines = [entry.auto for entry in entries]
    trees = (record.pos and shared_trees(lines, tokens, record.pos)) or _checked_trees(lines, tokens)
    numbers = [_numbers(entry, place) for place, entry in enumerate(entries, 1)]
    check_scores(scores := np.array(numbers, SCORES))
    notes = _notes(entries)
    if trees_only:
        return ParseList(scores, lambda: trees, notes=notes).parses()
    rows = zip(trees.derivations(), entries, numbers, notes or [Notes({}, {}) for _ in entries], strict=True)
    return tuple(Parse(tree, _dependencies(entry, len(tokens)), *own, *noted) for tree, entry, own, noted in rows)


def _notes(entries: Sequence[_Notes]) -> list[Notes]:
    if not any(entry.scores or entry.extra for entry in entries):
        return []
    return [Notes({name: _score(score) for name, score in entry.scores.items()}, entry.extra) for entry in entries]


def _score(written: float | None) -> float:
    return -math.inf if written is None else written


def _numbers(entry: _Parse, place: int) -> tuple[float, float, int, float | None]:
    """The fields of a `Parse` after its dependencies. Either score stands in for the other."""
    scores = [_score(score) for score in (entry.score, entry.baseline_score) if score is not UNSET] or [0.0]
    return scores[0], scores[-1], place if entry.baseline_rank is UNSET else entry.baseline_rank, entry.confidence


def _checked_trees(lines: Sequence[str], tokens: Sequence[str]) -> SharedTrees:
    reader, trees = AutoReader(), []
    for place, line in enumerate(lines, 1):
        try:
            tree, leaves = reader.read(line)
            if len(leaves) != len(tokens):
                raise InputError(f"it has {len(leaves)} words, and the sentence {len(tokens)} tokens")
            for position, (leaf, token) in enumerate(zip(leaves, tokens, strict=True)):
                if leaf.word != token and canonical(leaf.word) != canonical(token):
                    raise InputError(f"word {position} is {excerpt(leaf.word)}, but the token is {excerpt(token)}")
        except InputError as error:
            raise InputError(f"parse {place}: {error}") from None
        trees.append(tree)
    return SharedTrees.of(trees)


def _dependencies(entry: _Parse, length: int) -> tuple[Dependency, ...]:
    rows = _DEPENDENCIES.decode(entry.dependencies)
    if any(row.functor >= length or row.argument >= length for row in rows):
        raise InputError(f"a dependency joins tokens that a sentence of {length} does not have")
    return tuple(Dependency(*msgspec.structs.astuple(row)) for row in rows)
