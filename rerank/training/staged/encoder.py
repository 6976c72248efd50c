"""Adding a fine-tuned encoder to a model."""

from dataclasses import replace
from pathlib import Path

from baseline.tagging.encoder.runtime import require_libraries
from baseline.tagging.lesson import Course
from baseline.tagging.supertagger import Supertagger
from features.kernels.arrays import Arrays
from rerank.model import Model, learned_part
from rerank.models.learned import DENSE_FEATURES, SECOND_OPINION
from rerank.store import TaggerSettings
from rerank.systems import ACCURATE, ENCODER, SUPERTAGGER, SYSTEMS
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import refit_dense
from rerank.training.reranker.jackknife import examples_of
from rerank.training.run import TrainingRun, progress_bar
from rerank.training.staged.stages import Stages


def check_encoder(folder: Path) -> None:
    """Fail before hours are spent on other stages."""
    require_libraries("--encoder", "train-encoder", "torch", "transformers", "onnx", "onnxruntime", "tokenizers")
    from baseline.tagging.encoder.network import EncoderNetwork
    from baseline.tagging.lesson import Labels

    EncoderNetwork(folder, Labels(["N"], []))


def fine_tuned(run: TrainingRun, folder: Path, stages: Stages) -> Arrays:
    """The part `encoder`."""
    import torch

    from baseline.tagging.encoder.export import exported
    from baseline.tagging.encoder.network import EncoderNetwork
    from baseline.tagging.encoder.training import fine_tune

    corpus, settings = run.corpus, run.settings
    torch.manual_seed(settings.seed)
    torch.set_num_threads(run.jobs)
    network, lesson = EncoderNetwork(folder, corpus.labels), corpus.lesson(corpus.labels)
    course = Course(corpus.labels, settings.encoder_epochs, lambda epoch: lesson.select(corpus.for_epoch(epoch)))
    with progress_bar("fine-tuning the encoder") as progress:
        fine_tune(network, course, stages.folder / "encoder.pt", settings.seed, progress)
    return Supertagger(
        "encoder", corpus.labels, corpus.tag_dictionary(corpus.labels), exported(network, corpus.labels)
    ).to_arrays()


def with_encoder(run: TrainingRun, model: Model, encoder: Arrays) -> Model:
    """The encoder has seen the training sentences, so its reranker is the supertagger's, adjusted on dev."""
    manifest = replace(model.manifest, taggers=model.manifest.taggers | {ENCODER: TaggerSettings("encoder")})
    parts = {**model.parts, ENCODER: encoder}
    if "learned" in parts:
        learned, dense = model.learned(SUPERTAGGER), DENSE_FEATURES + SECOND_OPINION
        if examples := examples_of(Model(manifest, parts), run.dev, SYSTEMS[ACCURATE], dense):
            learned = refit_dense(learned, Examples.joined(examples), dense)
        parts[learned_part(ENCODER)] = learned.to_arrays()
    return Model(manifest, parts)
