"""The edges of the graph, for a program and as the rows of a table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rerank.graphs import Edge
from rerank.output.spreadsheet import MIN_CONFIDENCE, Row, RowFormat, Spreadsheet, csv_text, warn_if_too_long
from rerank.results import Result

# The rest of `rerank.graphs` is imported on first use, since it would slow the start of every command.
if TYPE_CHECKING:
    from rerank.graphs.document import Finished
    from rerank.graphs.relations import Reading


def graph(results: Iterable[Result], *, min_confidence: float = MIN_CONFIDENCE) -> Iterator[Edge]:
    """The rows of the format `graph`. The results must come in their documents' order, and may be a stream."""
    for finished in _resolved(results):
        for _, edges in finished:
            yield from (edge for edge in edges if edge.confidence is None or edge.confidence >= min_confidence)


def _resolved(results: Iterable[Result]) -> Iterator["Finished"]:
    """What is final after each result, and then the rest."""
    from rerank.graphs.document import Resolver

    resolver = Resolver()
    for result in results:
        yield resolver.add(readings_of([result]))
    yield resolver.release()


def readings_of(results: Sequence[Result]) -> list["Reading"]:
    """The part of the work that needs no order."""
    from rerank.graphs.relations import reading_of

    sentences = [sentence for result in results for sentence in result.sentences]
    for sentence in sentences:
        warn_if_too_long(sentence)
    return list(map(reading_of, sentences))


def graph_csv(results: Iterable[Result], spreadsheet: Spreadsheet) -> Iterator[str]:
    return (csv_text(_rows(finished, spreadsheet)) for finished in _resolved(results))


@contextmanager
def graph_writer(
    write: Callable[[list[Row]], None], spreadsheet: Spreadsheet, at_once: bool
) -> Iterator[Callable[[list["Reading"]], None]]:
    """Gives the function that takes the readings in order. `at_once` keeps no edge waiting for a fuller name."""
    from rerank.graphs.document import Resolver

    resolver = Resolver(at_once)
    yield lambda readings: write(_rows(resolver.add(readings), spreadsheet))
    write(_rows(resolver.release(), spreadsheet))


def _rows(finished: "Finished", spreadsheet: Spreadsheet) -> list[Row]:
    return [row for source, edges in finished for row in spreadsheet.completed(map(_row, edges), source)]


def _row(edge: Edge) -> Row:
    return *edge[:3], " | ".join(edge.more), *edge[4:]


GRAPH = RowFormat(Edge._fields, lambda result: map(_row, graph([result], min_confidence=0)))
