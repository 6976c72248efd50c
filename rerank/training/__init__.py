"""Training a model from a treebank."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from ccg.sentence import TreebankSentence
from rerank.model import Model
from rerank.settings import TrainingSettings

Treebank: TypeAlias = str | Path | Sequence[str | Path] | Sequence[TreebankSentence]


def train(
    treebank: Treebank,
    output: str | Path | None = None,
    *,
    dev: Treebank | None = None,
    settings: TrainingSettings | None = None,
    jobs: int = 1,
) -> Model:
    """Train on files, folders or sentences from `load_treebank`, and save the model in the folder `output`, if given.

    `dev` tunes the rerankers and chooses the default system. The model does not depend on the number of `jobs`.
    """
    # SciPy and joblib are slow to import, and parsing needs neither.
    from rerank.training.pipeline import train_model

    return train_model(treebank, output, dev, settings or TrainingSettings(), jobs)
