"""JSON Lines, one record per sentence: the only format that holds all of a `Result`."""

from collections.abc import Iterable, Mapping

from ccg_text.lemmas import has_penn_tags
from rerank.facts.propositions import Proposition
from rerank.lists.json_writer import FORMAT_VERSION, as_json, parses_json
from rerank.lists.packed import pack
from rerank.output.propositions import proposition_object
from rerank.results import Result


def format_record(result: Result, propositions: Iterable[Proposition] | None = None) -> str:
    """One line, with its line end."""
    record = _sentence_record(result)
    if propositions is not None:
        record["propositions"] = list(map(proposition_object, propositions))
    return _line(record, "parses", parses_json(result.parses), map(format_record, result._parts))


def packed_record(result: Result) -> str:
    """The same line with the parses packed, if there are any."""
    if not result.parses:
        return format_record(result)
    packed = pack(result.parses, result.tokens, result.pos)
    return _line(_sentence_record(result), "packed", packed, map(packed_record, result._parts))


def _line(record: dict[str, object], key: str, parses: str, sentence_lines: Iterable[str]) -> str:
    """The parses are JSON already, and come last. A result of several sentences also has the record of each."""
    sentences = ", ".join(map(str.rstrip, sentence_lines))
    more = f', "sentences": [{sentences}]' if sentences else ""
    return f'{as_json(record)[:-1]}{more}, "format": {FORMAT_VERSION}, "{key}": {parses}}}\n'


def _sentence_record(result: Result) -> dict[str, object]:
    record: dict[str, object] = {"id": result.id, "tokens": result.tokens, "pos": result.pos, "status": result.status}
    optional = {
        "text": result.text,
        "offsets": result.offsets,
        "source": result.source and _without_nones(result.source._asdict()),
        "system": result.system or None,
        "model": result.model or None,
        # It is written only where the tags would mislead a reader.
        "english": result.english if result.parses and result.english != has_penn_tags(result.pos) else None,
    }
    return record | _without_nones(optional) | dict(result.extra)


def _without_nones(fields: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in fields.items() if value is not None}
