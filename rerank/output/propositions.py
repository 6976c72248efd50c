"""Propositions for a person at a terminal and as JSON objects, and the rows of the tables that are read from them."""

from collections.abc import Iterator
from functools import partial

from rerank.facts.propositions import ROLES, Argument, Proposition
from rerank.output.layout import heading
from rerank.output.spreadsheet import MIN_CONFIDENCE, Cell, Row, RowFormat, one_line
from rerank.output.table import width
from rerank.results import Result

_SOURCE_COLUMNS = ("sentence", "file", "line")
_TRIPLE_COLUMNS = ("id", "subject", "relation", "object")
_FACT_COLUMNS = ("lemma", "negated", "context", "confidence", *_SOURCE_COLUMNS, "modality")


def proposition_object(proposition: Proposition) -> dict[str, object]:
    return proposition._asdict() | {"arguments": list(map(_argument_object, proposition.arguments))}


def _argument_object(argument: Argument) -> dict[str, object]:
    fields = argument._asdict()
    if argument.preposition is None:
        del fields["preposition"]
    return fields


def proposition_record(result: Result, min_confidence: float = MIN_CONFIDENCE) -> str:
    """Each predicate of the best parse on a line, and below it its arguments, the subject first."""
    lines = []
    for proposition in result.propositions:
        if proposition.confidence is not None and proposition.confidence < min_confidence:
            continue
        notes = one_line(", ".join(_qualifiers(proposition)))
        lines.append(f"  {one_line(proposition.text)}{f'  ({notes})' if notes else ''}")
        arguments = sorted(proposition.arguments, key=lambda argument: ROLES.index(argument.role))
        names = [one_line(argument.preposition or argument.role.replace("_", " ")) for argument in arguments]
        room = max([len("complement"), *map(width, names)])
        for name, argument in zip(names, arguments, strict=True):
            remark = "  (inferred)" if argument.range == "inferred" else "  (appositive)" if argument.appositive else ""
            lines.append(f"    {name}{' ' * (room - width(name))}  {one_line(argument.text)}{remark}")
    if result.parses and not lines:
        lines.append("  no propositions")
    return heading(result) + "".join(line + "\n" for line in lines) + "\n"


def _qualifiers(proposition: Proposition) -> list[str]:
    """What is said beside a predicate."""
    notes = [
        "negated" if proposition.negated else None,
        proposition.modality if proposition.modality != "fact" else None,
        proposition.modal,
        "passive" if proposition.passive else None,
        f"context: {proposition.context}" if proposition.context else None,
        None if proposition.confidence is None else f"confidence {proposition.confidence:.2f}",
    ]
    return list(filter(None, notes))


def _proposition_rows(result: Result) -> Iterator[Row]:
    """Arguments in one role share a cell."""
    source = _source_cells(result)
    for token, text, arguments, negated, passive, modal, confidence, lemma, context, _, modality in result.propositions:
        cells = dict.fromkeys(ROLES, "")
        for argument in arguments:
            phrase = f"{argument.preposition} {argument.text}" if argument.preposition else argument.text
            cells[argument.role] += f" | {phrase}" if cells[argument.role] else phrase
        qualities = negated, passive, modal, _rounded(confidence), token, result.status
        yield result.id, text, *cells.values(), *qualities, *source, lemma, context, modality


def _fact_rows(result: Result, as_tuples: bool) -> Iterator[Row]:
    source = _source_cells(result)
    for fact in result.tuples if as_tuples else result.triples:
        words = (*fact[:3], " | ".join(fact.more)) if as_tuples else fact[:3]
        yield (
            result.id,
            *words,
            fact.lemma,
            fact.negated,
            fact.context,
            _rounded(fact.confidence),
            *source,
            fact.modality,
        )


def _source_cells(result: Result) -> tuple[Cell, Cell, Cell]:
    sentence = " ".join(result.tokens) if result.text is None else result.text
    return (sentence, result.source.file, result.source.line) if result.source else (sentence, None, None)


def _rounded(confidence: float | None) -> float | None:
    """To four places. `round(confidence, 4)` would take five times as long."""
    return None if confidence is None else round(confidence * 10_000) / 10_000


_CSV_COLUMNS = ("predicate", *ROLES, "negated", "passive", "modal", "confidence", "token", "status", *_SOURCE_COLUMNS)
ROW_FORMATS = {
    "csv": RowFormat(("id", *_CSV_COLUMNS, "lemma", "context", "modality"), _proposition_rows),
    "triples": RowFormat((*_TRIPLE_COLUMNS, *_FACT_COLUMNS), partial(_fact_rows, as_tuples=False)),
    "tuples": RowFormat((*_TRIPLE_COLUMNS, "more", *_FACT_COLUMNS), partial(_fact_rows, as_tuples=True)),
}
"""The tables, which can be written as CSV or as a workbook."""
