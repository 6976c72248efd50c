"""JSON Lines as parser input: an object for each sentence. The parser's own records are such objects too."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ccg.category import parse_category
from ccg.errors import InputError, excerpt
from ccg.formats.fields import given_tags
from ccg.lazy_pattern import lazy_pattern
from ccg.sentence import Sentence, Source
from ccg_text.segmentation.tokens import tokenise

_START = lazy_pattern(r'\s*\{\s*"')
_SENTENCE_KEY = lazy_pattern(r'"(?:text"\s*:\s*"|tokens"\s*:\s*\[)')
_HALF_CHARACTER = lazy_pattern("[\ud800-\udfff]")
_POSITION = lazy_pattern(r"[0-9]{1,9}")
_ROUNDING = 1e-4


def looks_like_json(line: str) -> bool:
    """Whether a line is a JSON object, or the damaged rest of a record."""
    if not _START.match(line):
        return False
    try:
        return bool(_SENTENCE_KEY.search(line) or _decode(line))
    except InputError:
        return False


def read_json_line(line: str, place: Source, warn: Callable[[str], None], language: str) -> tuple[Sentence, bool]:
    """The record, and whether it gives raw text and not tokens. `place` is its source, unless it has its own.

    A faulty field is ignored, and a record without usable words is an empty sentence, each with a warning.
    """
    record: dict[str, Any] = {"text": line}
    sentence_id = ""
    try:
        if line.lstrip().startswith("{"):
            record = _decode(line)
        elif line.lstrip()[:1] not in ("", "#"):
            warn("the line is not a JSON object, so it is read as text")
        sentence_id = _id(record.get("id"), warn)
        sentence = _words(record, sentence_id, language)
    except InputError as error:
        warn(f"{error}; the sentence is left empty")
        return Sentence([], id=sentence_id, source=place), False
    fields: dict[str, Any] = {}
    for name, read in _FIELDS.items():
        try:
            if record.get(name) not in (None, [], {}):
                fields[name] = read(record[name], sentence)
        except InputError as error:
            warn(f"'{name}' is ignored: {error}")
    is_raw = record.get("tokens") is None
    place = place._replace(end=len(sentence.text or ""), record=place.line if is_raw else None)
    fields["source"] = fields.get("source") or place
    return replace(sentence, **fields), is_raw


def _decode(line: str) -> dict[str, Any]:
    try:
        return dict(json.loads(line.strip(), strict=False))
    except json.JSONDecodeError as error:
        raise InputError(f"bad JSON at column {error.colno}: {error.msg.removesuffix(' at').lower()}") from None
    except (ValueError, RecursionError):
        raise InputError("bad JSON: a number is too long or the nesting too deep") from None


def _id(value: object, warn: Callable[[str], None]) -> str:
    if type(value) in (str, int, float):
        return _encodable(str(value))
    if value is not None:
        warn("'id' is ignored: expected a string or a number")
    return ""


def _encodable(text: str) -> str:
    """JSON can spell half a surrogate pair, which no output could hold."""
    return text if text.isascii() else _HALF_CHARACTER.sub("\ufffd", text)


def _words(record: dict[str, Any], sentence_id: str, language: str) -> Sentence:
    text, tokens = record.get("text"), record.get("tokens")
    if tokens is None:
        if not isinstance(text, str):
            raise InputError("expected 'text', a string, or 'tokens', a list of strings")
        return tokenise(_encodable(text), sentence_id, language=language)
    if not _is_list_of(tokens, str):
        raise InputError("'tokens' must be a list of strings")
    kept_text = _encodable(text) if isinstance(text, str) else None
    return Sentence(list(map(_encodable, tokens)), id=sentence_id, text=kept_text)


def _is_list_of(value: object, *kinds: type) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= set(kinds)


def _per_token(value: Any, sentence: Sentence, what: str, *kinds: type) -> list[Any]:
    if not _is_list_of(value, *kinds):
        raise InputError(f"expected a list with {what} for each token")
    if len(value) != len(sentence.tokens):
        raise InputError(f"it has {len(value)} items for {len(sentence.tokens)} tokens")
    return list(value)


def _pos(value: Any, sentence: Sentence) -> Sequence[str] | None:
    return given_tags(list(map(_encodable, _per_token(value, sentence, "a string", str))))


def _spans(value: Any, shortest: int, limit: int) -> list[tuple[int, int]]:
    if not _is_list_of(value, list) or not all(len(pair) == 2 and _is_list_of(pair, int) for pair in value):
        raise InputError("expected a list of [start, end] pairs")
    for start, end in value:
        if not 0 <= start <= end - shortest <= limit - shortest:
            raise InputError(f"{excerpt(str([start, end]))} is not a span between 0 and {limit}")
    return [(start, end) for start, end in value]


def _offsets(value: Any, sentence: Sentence) -> Sequence[tuple[int, int]]:
    if sentence.text is None:
        raise InputError("there is no 'text'")
    return sentence.offsets or _spans(_per_token(value, sentence, "a pair", list), 0, len(sentence.text))


def _source(value: Any, _: Sentence) -> Source | None:
    """That of one of our own records. Other programs use the key for other things."""
    fields = [value.get(name) for name in ("file", "line", "start", "end")] if isinstance(value, dict) else []
    return Source.from_record(value) if list(map(type, fields)) == [str, int, int, int] else None


def _constituents(value: Any, sentence: Sentence) -> list[tuple[int, int]]:
    spans = _spans(value, 1, len(sentence.tokens))
    enclosing: list[tuple[int, int]] = []
    for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
        while enclosing and enclosing[-1][1] <= start:
            enclosing.pop()
        if enclosing and enclosing[-1][1] < end:
            raise InputError(f"{list(enclosing[-1])} and {[start, end]} cross")
        enclosing.append((start, end))
    return spans


def _category(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("a category must be a string")
    return parse_category(_encodable(value)).text


def _fixed_categories(value: Any, sentence: Sentence) -> dict[int, str]:
    if not isinstance(value, dict):
        listed = _per_token(value, sentence, "a category or null", str, type(None))
        return {position: _category(category) for position, category in enumerate(listed) if category is not None}
    for key in value:
        if not _POSITION.fullmatch(key) or int(key) >= len(sentence.tokens):
            raise InputError(f"{excerpt(key)} is not a position from 0 to {len(sentence.tokens) - 1}")
    return {int(key): _category(category) for key, category in value.items()}


def _category_scores(value: Any, sentence: Sentence) -> list[dict[str, float]]:
    return [
        {_category(name): _log_probability(score) for name, score in scores.items() if score not in (None, -math.inf)}
        for scores in _per_token(value, sentence, "an object", dict)
    ]


def _log_probability(score: Any) -> float:
    if type(score) not in (int, float) or not -1e300 < score <= _ROUNDING:
        raise InputError(f"scores are natural logarithms of probabilities, so at most 0, not {excerpt(str(score))}")
    return min(float(score), 0.0)


_FIELDS: dict[str, Callable[[Any, Sentence], object]] = {
    "pos": _pos,
    "source": _source,
    "offsets": _offsets,
    "fixed_categories": _fixed_categories,
    "constituents": _constituents,
    "category_scores": _category_scores,
}
