"""One system's output against the gold standard."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ccg.errors import InputError
from ccg.io.textfile import source_name
from ccg.normalise import Repair
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from rerank.evaluation.alignment import pair_up, within
from rerank.evaluation.counts import count
from rerank.evaluation.prediction import prediction_of
from rerank.evaluation.reading import prediction_of_tree, read_predictions
from rerank.evaluation.report import Report, full_report
from rerank.models.model import Model
from rerank.results import Result
from rerank.treebanks.load import Treebank, load_treebank


def evaluate(
    gold: Treebank,
    results: Iterable[Result] | str | Path,
    *,
    max_length: int | None = None,
    parsed_only: bool = False,
    keep_heads: bool = False,
    model: Model | None = None,
    sections: str | None = None,
    encoding: str | None = None,
    heads: Repair = "auto",
    conjuncts: Repair = "auto",
    patterns: str = "",
) -> Report:
    """The report of `ccg-rerank evaluate --json`, for results or for a file of predictions.

    `model` adds the split by lexical coverage. The options after it are those of `load_treebank`.
    """
    patterns = patterns or (model.manifest.settings.patterns if model else "")
    reading: dict[str, Any] = {"encoding": encoding, "heads": heads, "conjuncts": conjuncts}
    sentences = gold_sentences(gold, max_length, sections=sections, patterns=patterns, **reading)
    coindexation = Coindexation(patterns)
    if not isinstance(results, str | Path):
        source, predictions = "the results", [prediction_of(result, coindexation) for result in results]
    elif os.path.isdir(results):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        trees = load_treebank(results, patterns=patterns, **reading)
        source, predictions = str(results), [prediction_of_tree(tree, tree.dependencies or ()) for tree in trees]
    else:
        source, predictions = source_name(results), read_predictions(results, coindexation, **reading)
    try:
        pairs = pair_up(sentences, predictions, max_length, spare=sections is not None)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    counts = [
        count(sentence, prediction, model.covers(sentence.derivation) if model else None, keep_heads)
        for sentence, prediction in pairs
    ]
    return full_report(counts, parsed_only=parsed_only)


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
