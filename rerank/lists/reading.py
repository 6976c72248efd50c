"""The lists in a file: this parser's JSON Lines, packed or not, or any parser's n-best AUTO."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from ccg.category import FRAGMENTS
from ccg.derivation import Derivation, leaves
from ccg.errors import InputError, excerpt
from ccg.formats.auto import AUTO_START, read_scored_auto
from ccg.formats.entry import NoParse
from ccg.io.textfile import read_lines, source_name
from rerank.results import Parse, Result


def read_lists(
    paths: str | Path | Iterable[str | Path], encoding: str | None = None, *, trees_only: bool = False
) -> Iterator[Result]:
    """A `Result` for each list in the files `paths`, in constant memory. `-` is standard input.

    `encoding` is detected by default. The parses of a packed or an AUTO file have no dependencies until they are
    rescored. `trees_only` skips those of JSON too, which is many times faster.
    """
    from rerank.lists.records import read_records  # msgspec would slow down every start

    for path in [paths] if isinstance(paths, str | Path) else paths:
        source, lines, seen, first = source_name(path), read_lines(path, encoding), [], ""
        for line in lines:
            seen.append(line)
            if line.strip()[:1] not in ("", "#"):
                first = line.strip()
                break
        if first.startswith("{"):
            yield from read_records(chain(seen, lines), source, trees_only=trees_only)
        elif AUTO_START.match(first):
            yield from _auto_lists(chain(seen, lines), source)
        elif first:
            raise InputError(f"{source}, line {len(seen)}: expected a JSON record or AUTO, found {excerpt(first)}")


def _auto_lists(lines: Iterable[str], source: str) -> Iterator[Result]:
    """A list is a run of trees over the same words, whose headers repeat one id or are left out after the first."""
    list_id, count = "", 0
    words: list[str] = []
    scored: list[tuple[Derivation, float | None]] = []
    for (line, entry_id, tree), score in read_scored_auto(lines):
        if isinstance(tree, InputError) and not isinstance(tree, NoParse):
            raise InputError(f"{source}, line {line}: {tree}")
        own_words = [] if isinstance(tree, InputError) else [leaf.word for leaf in leaves(tree)]
        # With no header to go by, a tree that comes again is a sentence that comes again.
        is_same_id = entry_id == list_id if isinstance(entry_id, str) else all(tree != other for other, _ in scored)
        if not (scored and is_same_id and own_words == words):
            if scored:
                yield _result(list_id, scored)
            count += 1
            list_id, words, scored = entry_id if isinstance(entry_id, str) else str(count), own_words, []
        if isinstance(tree, InputError):
            yield Result(list_id, (), (), "empty")
        else:
            scored.append((tree, _number(score, f"{source}, line {line}")))
    if scored:
        yield _result(list_id, scored)


def _number(text: str | None, place: str) -> float | None:
    try:
        number = None if text is None else float(text)
    except ValueError:
        number = math.nan
    if number is not None and not number < math.inf:
        raise InputError(f"{place}: the score in the tree's header is {excerpt(str(text))}, which is not a number")
    return number


def _result(list_id: str, scored: Sequence[tuple[Derivation, float | None]]) -> Result:
    """A tree without a score ties with the one before it, so that the order stands."""
    parses, last = [], next((score for _, score in scored if score is not None), 0.0)
    for rank, (tree, score) in enumerate(scored, 1):
        last = last if score is None else score
        parses.append(Parse(tree, (), last, last, rank))
    best = parses[0].derivation
    words, tags = zip(*((leaf.word, leaf.pos) for leaf in leaves(best)), strict=True)
    return Result(list_id, words, tags, "fragments" if best.category is FRAGMENTS else "ok", tuple(parses))
