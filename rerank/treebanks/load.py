"""Treebanks ready for use: read, normalised, and with their dependencies."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from ccg.formats.treebank import read_treebank
from ccg.normalise import Repair, normalise
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of

Treebank: TypeAlias = str | Path | Sequence[str | Path] | Sequence[TreebankSentence]
"""Files and folders, or sentences that are already loaded."""


def load_treebank(
    paths: str | Path | Sequence[str | Path],
    *,
    sections: str | None = None,
    encoding: str | None = None,
    heads: Repair = "auto",
    conjuncts: Repair = "auto",
    patterns: str = "",
    use_parg: bool = True,
) -> list[TreebankSentence]:
    """Read derivation files and folders. Dependencies come from PARG files where there are any, else from the trees.

    `heads` and `conjuncts` say whether to recompute head flags and to mark right conjuncts. `patterns` holds more
    rows of co-indexation patterns.
    """
    files = [paths] if isinstance(paths, str | Path) else paths
    read = read_treebank(files, sections=sections, encoding=encoding).sentences
    sentences = normalise(read, heads=heads, conjuncts=conjuncts)
    lacking = [index for index, sentence in enumerate(sentences) if sentence.dependencies is None or not use_parg]
    if lacking:
        extracted = dependencies_of((sentences[index].derivation for index in lacking), Coindexation(patterns))
        for index, dependencies in zip(lacking, extracted, strict=True):
            sentences[index] = replace(sentences[index], dependencies=dependencies)
    return sentences
