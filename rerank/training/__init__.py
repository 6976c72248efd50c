"""Training a model from a treebank."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from baseline.tagging.encoder.download import encoder_folder
from ccg.io.notices import log
from ccg.sentence import Sentence, TreebankSentence
from rerank.models.model import Model
from rerank.models.store import check_replaceable
from rerank.settings import TrainingSettings
from rerank.treebanks.load import Treebank


def train(
    treebank: Treebank | Sequence[Sentence | TreebankSentence],
    output: str | Path | None = None,
    *,
    dev: Treebank | None = None,
    settings: TrainingSettings | None = None,
    jobs: int | None = None,
    encoder: str | Path | None = None,
    raw: str | Path | Sequence[str | Path] = (),
    work_dir: str | Path | None = None,
    scheduler: str | None = None,
    teacher: str | Path | None = None,
    base: str | Path | Model | None = None,
) -> Model:
    """Train a model and return it.

    Args:
        treebank: Files or folders of derivations, or sentences from `load_treebank`. With `base`, also
            `.marked` files, or their sentences from `read_sentences`.
        output: The folder to save the model in. Without it, the model is only returned.
        dev: A held-out treebank, which tunes the rerankers and chooses the default system.
        settings: What to train, and with which constants.
        jobs: The number of processes to use. By default it is one, unless `joblib.parallel_config` says otherwise.
        encoder: A model like BERT to fine-tune for the accurate tier: a folder, or a name on the Hugging Face Hub such
            as "sentence-transformers/all-MiniLM-L6-v2", which is downloaded. A `Path` is always a folder.
        raw: Files or folders of text to self-train on, with a paragraph on each line.
        work_dir: Where the stages are kept, so that an interrupted run resumes. By default, a run with `encoder`,
            `raw` or `base` keeps them beside `output` until it ends.
        scheduler: The address of a Dask cluster that parses the raw text.
        teacher: A larger encoder, given like `encoder`. It is fine-tuned only to parse the raw text, and is not kept.
        base: A trained model to adapt to the treebank, or its folder. "english" is the bundled one. It keeps what it
            knew, and `raw` is then text for it to rehearse on.
    """
    # SciPy is slow to import, and parsing does not need it.
    from rerank.training import inputs
    from rerank.training.run import Run
    from rerank.training.stages import run_stages

    if isinstance(base, str | Path):
        base = Model.load(None if base == "english" else base)
    settings = inputs.settings_for(base, settings or TrainingSettings())
    if output is not None:
        check_replaceable(Path(output))
    marked, sentences = inputs.training_data(treebank, settings, base)
    beside_output = f"{output}.work" if output and not work_dir and (encoder or raw or base) else None
    with TemporaryDirectory() as scratch:
        run = Run(
            sentences=sentences,
            marked=marked,
            dev=[] if dev is None else inputs.sentences_of(dev, settings, base),
            settings=settings,
            folder=Path(work_dir or beside_output or scratch),
            jobs=jobs,
            raw=inputs.raw_files([raw] if isinstance(raw, str | Path) else raw),
            scheduler=scheduler,
            encoder=encoder_folder("--encoder", encoder),
            teacher=encoder_folder("--teacher", teacher),
            base=base,
        )
        inputs.check(run, output)
        model = run_stages(run)
    if model.holds_sentences:
        log.info("clark stores the training sentences, so share this model only if they may be shared")
    if output is not None:
        model.save(output)
    if beside_output:
        shutil.rmtree(beside_output)
    return model
