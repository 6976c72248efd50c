"""Training a model from a treebank."""

from collections.abc import Sequence
from pathlib import Path

from rerank.model import Model
from rerank.settings import TrainingSettings
from rerank.treebanks.load import Treebank


def train(
    treebank: Treebank,
    output: str | Path | None = None,
    *,
    dev: Treebank | None = None,
    settings: TrainingSettings | None = None,
    jobs: int = 1,
    encoder: str | Path | None = None,
    raw: str | Path | Sequence[str | Path] = (),
    work_dir: str | Path | None = None,
    scheduler: str | None = None,
    teacher: str | Path | None = None,
) -> Model:
    """Train on files, folders or sentences from `load_treebank`, and save the model in the folder `output`, if given.

    `dev` tunes the rerankers and chooses the default system. `encoder` is the folder of a Hugging Face model to
    fine-tune, and `raw` is text to self-train on, parsed on the Dask cluster at `scheduler` if there is one. Those two
    keep their stages in `work_dir`, or else beside `output` until they finish, and resume from there. `teacher` is
    the folder of a larger encoder, which is fine-tuned only to parse the raw text.
    """
    # SciPy and joblib are slow to import, and parsing needs neither.
    from rerank.training.pipeline import Resources, train_model

    texts = [Path(path) for path in ([raw] if isinstance(raw, str | Path) else raw)]
    resources = Resources(_path(encoder), texts, _path(work_dir), scheduler, teacher=_path(teacher))
    return train_model(treebank, _path(output), dev, settings or TrainingSettings(), jobs, resources)


def _path(given: str | Path | None) -> Path | None:
    return None if given is None else Path(given)
