"""Training a model from a treebank."""

from collections.abc import Sequence
from pathlib import Path

from baseline.tagging.encoder.download import encoder_folder
from rerank.models.model import Model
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
    base: str | Path | Model | None = None,
) -> Model:
    """Train a model and return it.

    Args:
        treebank: Files or folders of derivations, or sentences from `load_treebank`.
        output: The folder to save the model in. Without it, the model is only returned.
        dev: A held-out treebank, which tunes the rerankers and chooses the default system.
        settings: What to train, and with which constants.
        jobs: The number of processes to use.
        encoder: A model like BERT to fine-tune for the accurate tier: a folder, or a name on the Hugging Face Hub such
            as "sentence-transformers/all-MiniLM-L6-v2", which is downloaded. A `Path` is always a folder.
        raw: Files or folders of text to self-train on, with a paragraph on each line.
        work_dir: Where training with `encoder`, `raw` or `base` keeps its stages, so that an interrupted run resumes.
            By default they are kept beside `output` until training ends.
        scheduler: The address of a Dask cluster that parses the raw text.
        teacher: A larger encoder, given like `encoder`. It is fine-tuned only to parse the raw text, and is not kept.
        base: A trained model to adapt to the treebank, or its folder. "english" is the bundled one. It keeps what it
            knew, and `raw` is then text for it to rehearse on.
    """
    # SciPy and joblib are slow to import, and parsing needs neither.
    from rerank.training.pipeline import train_model
    from rerank.training.run import Resources

    texts = [Path(path) for path in ([raw] if isinstance(raw, str | Path) else raw)]
    encoder, teacher = encoder_folder("--encoder", encoder), encoder_folder("--teacher", teacher)
    resources = Resources(encoder, texts, _path(work_dir), scheduler, teacher=teacher, base=_base_model(base))
    return train_model(treebank, _path(output), dev, settings or TrainingSettings(), jobs, resources)


def _base_model(given: str | Path | Model | None) -> Model | None:
    if given is None or isinstance(given, Model):
        return given
    return Model.load(None if given == "english" else given)


def _path(given: str | Path | None) -> Path | None:
    return None if given is None else Path(given)
