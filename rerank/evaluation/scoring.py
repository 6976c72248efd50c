"""Parsers' outputs against the gold standard."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ccg.errors import InputError
from ccg.io.textfile import source_name
from ccg.normalise import Repair
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from rerank.evaluation.alignment import pair_up, within
from rerank.evaluation.bootstrap import side_by_side
from rerank.evaluation.counts import count
from rerank.evaluation.disagreements import disagreements
from rerank.evaluation.prediction import Prediction, prediction_of
from rerank.evaluation.reading import prediction_of_tree, read_predictions
from rerank.evaluation.report import Report, full_report
from rerank.models.model import Model
from rerank.results import Result
from rerank.treebanks.load import Treebank, load_treebank

Output = Iterable[Result] | str | Path
"""Results, or a file of predictions."""


def evaluate(
    gold: Treebank,
    results: Output | Mapping[str, Output],
    *,
    max_length: int | None = None,
    parsed_only: bool = False,
    keep_heads: bool = False,
    diff: bool = False,
    model: Model | None = None,
    sections: str | None = None,
    encoding: str | None = None,
    heads: Repair = "auto",
    conjuncts: Repair = "auto",
    patterns: str = "",
) -> Report:
    """The report of `ccg-rerank evaluate --json`, for one output, or for a dictionary from names to outputs.

    `diff` adds the sentences on which they disagree, and `model` the split by lexical coverage. The options after
    it are those of `load_treebank`.
    """
    patterns = patterns or (model.manifest.settings.patterns if model else "")
    reading: dict[str, Any] = {"encoding": encoding, "heads": heads, "conjuncts": conjuncts}
    sentences = gold_sentences(gold, max_length, sections=sections, patterns=patterns, **reading)
    named = results if isinstance(results, Mapping) else {"output": results}
    if not named:
        raise InputError("there is no output to evaluate")
    paired = {}
    for name, output in named.items():
        predictions = _predictions(output, patterns, reading)
        try:
            paired[name] = pair_up(sentences, predictions, max_length, spare=sections is not None)
        except InputError as error:
            raise InputError(f"{source_name(output) if isinstance(output, str | Path) else name}: {error}") from None
    counts = {
        name: [count(*pair, model.covers(pair[0].derivation) if model else None, keep_heads) for pair in pairs]
        for name, pairs in paired.items()
    }
    if isinstance(results, Mapping):
        report = side_by_side(counts, parsed_only) | {"max_length": max_length}
    else:
        report = full_report(*counts.values(), parsed_only=parsed_only)
    return report | {"diff": disagreements(paired)} if diff else report


def _predictions(output: Output, patterns: str, reading: dict[str, Any]) -> list[Prediction]:
    coindexation = Coindexation(patterns)
    if not isinstance(output, str | Path):
        return [prediction_of(result, coindexation) for result in output]
    if os.path.isdir(output):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        trees = load_treebank(output, patterns=patterns, **reading)
        return [prediction_of_tree(tree, tree.dependencies or ()) for tree in trees]
    return read_predictions(output, coindexation, **reading)


def gold_sentences(gold: Treebank, max_length: int | None, **options: Any) -> list[TreebankSentence]:
    """All the sentences, read if need be with the options of `load_treebank`. Some must be within `max_length`."""
    given = [gold] if isinstance(gold, str | Path) else gold
    paths = [item for item in given if not isinstance(item, TreebankSentence)]
    sentences = load_treebank(paths, **options) if paths else [s for s in given if isinstance(s, TreebankSentence)]
    if any(sentence.dependencies is None for sentence in sentences):
        raise InputError("the gold sentences lack dependencies; read them with load_treebank")
    if not any(within(sentence, max_length) for sentence in sentences):
        limit = "" if max_length is None else f" of at most {max_length} tokens"
        raise InputError(f"the gold has no sentence{limit}")
    return sentences
