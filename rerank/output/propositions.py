"""Propositions for a person at a terminal, for a spreadsheet, and as JSON objects."""

import csv
import io
from collections.abc import Iterable
from typing import get_args

from ccg.errors import excerpt
from ccg.io.notices import log
from rerank.output.layout import heading, qualifiers, role_name
from rerank.output.table import printable, width
from rerank.propositions import Argument, DeepRole, Proposition
from rerank.results import Result

_ROLES: tuple[DeepRole, ...] = get_args(DeepRole)
_SENTENCE_COLUMNS = ("status", "sentence", "file", "line")
_COLUMNS = ("id", "predicate", *_ROLES, "negated", "passive", "modal", "confidence", "token", *_SENTENCE_COLUMNS)
# A spreadsheet runs a cell that starts with one of these. Some accept the full-width forms too.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def proposition_object(proposition: Proposition) -> dict[str, object]:
    predicate, text, arguments, negated, passive, modal, confidence = proposition
    return {
        "predicate": predicate,
        "text": text,
        "negated": negated,
        "passive": passive,
        "modal": modal,
        "confidence": confidence,
        "arguments": list(map(_argument_object, arguments)),
    }


def _argument_object(argument: Argument) -> dict[str, object]:
    role, head, span, text, range_, preposition = argument
    fields: dict[str, object] = {"role": role, "head": head, "span": span, "text": text, "range": range_}
    if preposition is not None:
        fields["preposition"] = preposition
    return fields


def proposition_record(result: Result) -> str:
    """Each predicate of the best parse on a line, and below it its arguments, the subject first."""
    lines = []
    for proposition in result.propositions:
        notes = ", ".join(qualifiers(proposition))
        lines.append(f"  {_one_line(proposition.text)}{f'  ({notes})' if notes else ''}")
        arguments = sorted(proposition.arguments, key=lambda each: _ROLES.index(each.role))
        names = [_one_line(role_name(each)) for each in arguments]
        room = max([len("complement"), *map(width, names)])
        for name, each in zip(names, arguments, strict=True):
            inferred = "  (inferred)" if each.range == "inferred" else ""
            lines.append(f"    {name}{' ' * (room - width(name))}  {_one_line(each.text)}{inferred}")
    if result.parses and not lines:
        lines.append("  no propositions")
    return heading(result) + "".join(line + "\n" for line in lines) + "\n"


def csv_header() -> str:
    return ",".join(_COLUMNS) + "\n"


def csv_record(result: Result) -> str:
    """A row for each proposition. Arguments in one role share a cell."""
    if result.status == "too_long":
        log.warning(f"sentence {excerpt(result.id)} is too long to parse, so it has no row")
    sentence = " ".join(result.tokens) if result.text is None else result.text
    rows = io.StringIO()
    csv.writer(rows, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(
        [
            _cell(result.id),
            _cell(each.text),
            *(_cell(" | ".join(_phrases(each, role))) for role in _ROLES),
            str(each.negated).lower(),
            str(each.passive).lower(),
            _cell(each.modal or ""),
            "" if each.confidence is None else round(each.confidence, 4),
            each.predicate,
            result.status,
            _cell(sentence),
            *((_cell(result.source.file), result.source.line) if result.source else ("", "")),
        ]
        for each in result.propositions
    )
    return rows.getvalue()


def _phrases(proposition: Proposition, role: DeepRole) -> Iterable[str]:
    arguments = (each for each in proposition.arguments if each.role == role)
    return (each.text if each.preposition is None else f"{each.preposition} {each.text}" for each in arguments)


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def _cell(text: str) -> str:
    """An apostrophe tells a spreadsheet that a cell is text."""
    line = _one_line(text)
    return "'" + line if line.startswith(_FORMULA_STARTS) else line
