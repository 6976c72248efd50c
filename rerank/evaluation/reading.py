"""Predictions from a file in any format that can be scored: JSON Lines, AUTO, PARG or C&C."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ccg.category import FRAGMENTS
from ccg.dependency import Dependency
from ccg.derivation import leaves
from ccg.errors import InputError, excerpt
from ccg.formats.auto import AUTO_START, read_auto
from ccg.formats.candc import CANDC_START, read_candc
from ccg.formats.entry import NoParse
from ccg.formats.parg import read_parg
from ccg.io.notices import Faults
from ccg.io.textfile import read_lines, source_name
from ccg.normalise import Repair, normalise
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from features.predarg.unification import MAX_SENTENCE
from rerank.evaluation.prediction import Candidate, Prediction, prediction_of
from rerank.lists.records import read_records


def read_predictions(
    path: str | Path,
    coindexation: Coindexation,
    *,
    encoding: str | None = None,
    heads: Repair = "auto",
    conjuncts: Repair = "auto",
) -> list[Prediction]:
    """The first line of content tells the format. AUTO is repaired as a treebank is, by `heads` and `conjuncts`."""
    source = source_name(path)
    first, lines = _first_content(read_lines(path, encoding), source)
    if first.startswith("{"):
        return [prediction_of(result, coindexation) for result in read_records(lines, source)]
    if AUTO_START.match(first):
        return _from_auto(list(lines), source, coindexation, heads, conjuncts)
    if CANDC_START.match(first) or not first:
        return list(_from_candc(lines, source))
    if first.startswith("<s"):
        return list(_from_parg(lines, source))
    raise InputError(f"{source}: expected JSON Lines, AUTO, PARG or C&C dependencies, not {excerpt(first)}")


def _first_content(lines: Iterator[str], source: str) -> tuple[str, Iterator[str]]:
    """The first line that is no comment, and all the lines. There is none if C&C failed on every sentence."""
    seen = []
    for line in lines:
        seen.append(line)
        if line.strip()[:1] not in ("", "#") or CANDC_START.match(line):
            return line.strip(), chain(seen, lines)
    if not seen:
        raise InputError(f"{source}: holds no predictions")
    return "", iter(seen)


def _from_auto(
    lines: list[str], source: str, coindexation: Coindexation, heads: Repair, conjuncts: Repair
) -> list[Prediction]:
    entries = list(read_auto(lines))
    corrupt = Faults("corrupt trees count as failures")
    trees = {}
    for entry in entries:
        if not isinstance(entry.derivation, InputError):
            trees[entry.line] = TreebankSentence(str(entry.id), entry.derivation)
        elif not (isinstance(entry.derivation, NoParse) or lines[entry.line - 1].lstrip().startswith("ID=")):
            corrupt.add(f"{source}, line {entry.line}: {entry.derivation}; the tree counts as a failure")
    corrupt.summarise()
    repaired = normalise(list(trees.values()), heads=heads, conjuncts=conjuncts)
    extracted = dependencies_of([sentence.derivation for sentence in repaired], coindexation)
    by_line = dict(zip(trees, map(prediction_of_tree, repaired, extracted), strict=True))
    return list(_as_lists(by_line.get(entry.line) or Prediction(str(entry.id), None, False) for entry in entries))


def prediction_of_tree(sentence: TreebankSentence, dependencies: Sequence[Dependency]) -> Prediction:
    tree, words = sentence.derivation, leaves(sentence.derivation)
    categories = [leaf.category.text for leaf in words]
    candidates = (Candidate(1, tuple(dependencies)),)
    return Prediction(
        sentence.id, [leaf.word for leaf in words], tree.category is not FRAGMENTS, candidates, categories, tree
    )


def _from_parg(lines: Iterable[str], source: str) -> Iterator[Prediction]:
    return _as_lists(
        Prediction(
            block.id,
            _known_words(block.words, block.length),
            True if block.dependencies else None,
            (Candidate(1, block.dependencies),),
            detail="dependencies",
        )
        for block in read_parg(lines, source)
    )


def _from_candc(lines: Iterable[str], source: str) -> Iterator[Prediction]:
    for dependencies, words, categories in read_candc(lines, source):
        tokens = _known_words(words, max(words, default=-1) + 1)
        candidates = (Candidate(1, dependencies),)
        yield Prediction(None, tokens, bool(words), candidates, categories, detail="categories")


def _known_words(words: dict[int, str], length: int) -> list[str | None] | None:
    # No sentence is this long, so it is refused all the same, without filling memory first.
    return list(map(words.get, range(min(length, MAX_SENTENCE)))) or None


def _as_lists(predictions: Iterable[Prediction]) -> Iterator[Prediction]:
    """Join neighbours that have the same id and the same words into an n-best list."""
    best: Prediction | None = None
    for prediction in predictions:
        if best and best.id == prediction.id and _same_sentence(best, prediction):
            added = Candidate(len(best.candidates) + 1, prediction.dependencies)
            best = replace(best, candidates=(*best.candidates, added))
            continue
        if best:
            yield best
        best = prediction
    if best:
        yield best


def _same_sentence(first: Prediction, second: Prediction) -> bool:
    if first.tokens is None or second.tokens is None or len(first.tokens) != len(second.tokens):
        return False
    return all(None in pair or pair[0] == pair[1] for pair in zip(first.tokens, second.tokens, strict=True))
