"""Propositions for a person at a terminal and as JSON objects, and the rows of the tables that are read from them."""

from collections.abc import Iterable, Iterator, Sequence

from rerank.facts.propositions import ROLES, Argument, Fact, Proposition
from rerank.output.layout import heading, qualifiers, role_name
from rerank.output.spreadsheet import Cell, Row, RowFormat, one_line
from rerank.output.table import width
from rerank.results import Result

_SOURCE_COLUMNS = ("sentence", "file", "line")
_FACT_COLUMNS = ("lemma", "negated", "context", "confidence", *_SOURCE_COLUMNS)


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
        "lemma": proposition.lemma,
        "context": proposition.context,
        "group": proposition.group,
    }


def _argument_object(argument: Argument) -> dict[str, object]:
    role, head, span, text, range_, preposition = argument
    fields: dict[str, object] = {"role": role, "head": head, "span": span, "text": text, "range": range_}
    if preposition is not None:
        fields["preposition"] = preposition
    fields["core"], fields["appositive"] = argument.core, argument.appositive
    return fields


def proposition_record(result: Result, min_confidence: float = 0.0) -> str:
    """Each predicate of the best parse on a line, and below it its arguments, the subject first."""
    lines = []
    for proposition in result.propositions:
        if proposition.confidence is not None and proposition.confidence < min_confidence:
            continue
        notes = one_line(", ".join(qualifiers(proposition)))
        lines.append(f"  {one_line(proposition.text)}{f'  ({notes})' if notes else ''}")
        arguments = sorted(proposition.arguments, key=lambda argument: ROLES.index(argument.role))
        names = [one_line(role_name(argument)) for argument in arguments]
        room = max([len("complement"), *map(width, names)])
        for name, argument in zip(names, arguments, strict=True):
            remark = "  (inferred)" if argument.range == "inferred" else "  (appositive)" if argument.appositive else ""
            lines.append(f"    {name}{' ' * (room - width(name))}  {one_line(argument.text)}{remark}")
    if result.parses and not lines:
        lines.append("  no propositions")
    return heading(result) + "".join(line + "\n" for line in lines) + "\n"


def _proposition_rows(results: Sequence[Result]) -> Iterator[list[Row]]:
    """Arguments in one role share a cell."""
    for result in results:
        rows: list[Row] = []
        source = _source_cells(result)
        for token, text, cells, negated, passive, modal, confidence, lemma, context in result._summaries():
            qualities = negated, passive, modal, _rounded(confidence), token, result.status
            rows.append((result.id, text, *cells.values(), *qualities, *source, lemma, context))
        yield rows


def _triple_rows(results: Sequence[Result]) -> Iterator[list[Row]]:
    return (_fact_rows(result, result.triples, False) for result in results)


def _tuple_rows(results: Sequence[Result]) -> Iterator[list[Row]]:
    return (_fact_rows(result, result.tuples, True) for result in results)


def _fact_rows(result: Result, facts: Iterable[Fact], has_more: bool) -> list[Row]:
    rows: list[Row] = []
    source = _source_cells(result)
    for subject, relation, object_, more, lemma, negated, context, confidence, _, _, _ in facts:
        words = (subject, relation, object_, " | ".join(more)) if has_more else (subject, relation, object_)
        rows.append((result.id, *words, lemma, negated, context, _rounded(confidence), *source))
    return rows


def _source_cells(result: Result) -> tuple[Cell, Cell, Cell]:
    sentence = " ".join(result.tokens) if result.text is None else result.text
    return (sentence, result.source.file, result.source.line) if result.source else (sentence, None, None)


def _rounded(confidence: float | None) -> float | None:
    """To four places. `round(confidence, 4)` would take five times as long."""
    return None if confidence is None else round(confidence * 10_000) / 10_000


_QUALITY_COLUMNS = ("negated", "passive", "modal", "confidence", "token", "status")
ROW_FORMATS = {
    "csv": RowFormat(
        ("id", "predicate", *ROLES, *_QUALITY_COLUMNS, *_SOURCE_COLUMNS, "lemma", "context"), _proposition_rows
    ),
    "triples": RowFormat(("id", "subject", "relation", "object", *_FACT_COLUMNS), _triple_rows),
    "tuples": RowFormat(("id", "subject", "relation", "object", "more", *_FACT_COLUMNS), _tuple_rows),
}
"""The tables, which can be written as CSV or as a workbook."""
