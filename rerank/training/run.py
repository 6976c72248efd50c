"""What every stage of training shares, and the steps that more than one of them takes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tqdm import tqdm

from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.templates import TEMPLATES
from rerank.models.learned import DENSE_FEATURES
from rerank.models.model import Model, with_fingerprint
from rerank.models.store import Manifest
from rerank.parallel.driver import distribute
from rerank.settings import TrainingSettings
from rerank.systems import SYSTEMS
from rerank.training.corpus import Corpus
from rerank.training.counting import final_stops
from rerank.training.diets import Diets
from rerank.training.near_copies import NearCopies
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import fit
from rerank.training.reranker.jackknife import examples_of, folds_of, training_and_tuning
from rerank.training.reranker.tuning import tune

T = TypeVar("T")
Task = TypeVar("Task")


class Resources(NamedTuple):
    """What a long run learns from beside the treebank, and where it works."""

    encoder: Path | None
    raw: Sequence[Path]
    work_dir: Path | None
    scheduler: str | None
    excluded: Sequence[str] = ()
    """Test sentences. Neither they nor near copies are learnt from, in the treebank, in augmentation or in raw text."""
    teacher: Path | None = None
    """A larger encoder, which parses the raw text and is not kept."""
    base: Model | None = None
    """A trained model to go on from."""
    long_course_shards: int | None = None
    """How much of the raw text its LSTM learns from before it sees the treebank, if any."""
    diets: Diets | None = None
    """How its taggers are trained further, if not as usual."""


@dataclass
class TrainingRun:
    sentences: Sequence[TreebankSentence]
    dev: Sequence[TreebankSentence]
    settings: TrainingSettings
    jobs: int
    excluded: NearCopies

    @cached_property
    def corpus(self) -> Corpus:
        return Corpus.of(self.sentences, self.settings, self.excluded)

    @cached_property
    def folds(self) -> list[Array]:
        """The sentences that each fold holds out."""
        return folds_of(len(self.sentences), self.settings.folds)

    @property
    def learns_reranker(self) -> bool:
        return bool(self.folds) and not self.settings.quick

    @cached_property
    def manifest(self) -> Manifest:
        own = self.corpus.own()
        sizes = {"sentences": len(own), "tokens": own.token_count, "dev_sentences": len(self.dev)}
        return Manifest(
            settings=self.settings,
            training_data=sizes,
            has_tags=own.has_tags,
            has_quotes=own.has_quotes,
            language=own.language,
            final_stops=final_stops(own),
        )

    def held_out(self, fold: Array) -> list[TreebankSentence]:
        return [self.sentences[at] for at in fold]

    def in_workers(self, doing: str, work: Callable[[Any, Task], T], shared: Any, tasks: Sequence[Task]) -> Iterator[T]:
        with closing(distribute(work, shared, tasks, jobs=self.jobs)) as outcomes:
            yield from tqdm(outcomes, doing, len(tasks), leave=False, unit="part", disable=None)

    def reranker(self, folds: Iterable[list[Examples]], model: Model) -> dict[str, Arrays]:
        """The part `learned`, if the folds gave lists. Without dev data, some of those choose the regulariser."""
        if not (examples := [part for fold in folds for part in fold]):
            return {}
        lists = training_and_tuning(examples, examples_of(model, self.dev))
        with progress_bar("fitting the reranker") as progress:
            return {"learned": fit(*lists, DENSE_FEATURES, TEMPLATES, progress).to_arrays()}

    def finished(self, model: Model) -> Model:
        """With what dev decides, and a fingerprint. The default system needs no extra, so it never has the encoder."""
        tuned = tune(model, self.dev)
        for name, (weight, f_score, _) in tuned.items():
            log.info(f"{name}: weight {weight:g}, labelled F {f_score:.1f} on dev")
        usual = "rerank:learned+st" if "learned" in model.parts else "rerank:all+st"
        eligible = [name for name in tuned if SYSTEMS[name].tagger != "enc"]
        manifest = replace(
            model.manifest,
            default_system=max(eligible, key=lambda name: (tuned[name].f_score, name == usual), default=usual),
            weights={name: each.weight for name, each in tuned.items()},
            calibrations={name: each.calibration for name, each in tuned.items()},
        )
        return with_fingerprint(manifest, model.parts)


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with each fraction of the work that is done."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(desc=doing, total=1, leave=False, disable=None, bar_format=layout) as bar:
        yield lambda fraction: bar.update(min(fraction, 1 - bar.n))
