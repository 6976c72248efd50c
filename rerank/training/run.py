"""A training run: what it was given, and what its stages share."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tqdm import tqdm

from baseline.tagging.encoder.runtime import can_train_encoder
from ccg.formats.auto import format_derivation
from ccg.sentence import Sentence, TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.templates import TEMPLATES
from rerank.models.learned import DENSE_FEATURES
from rerank.models.model import Model
from rerank.models.store import Manifest
from rerank.parallel.driver import distribute
from rerank.settings import TrainingSettings
from rerank.systems import ENCODER
from rerank.training.corpus import Corpus
from rerank.training.counting import final_stops
from rerank.training.marked import augmented, variants
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import fit
from rerank.training.reranker.jackknife import examples_of, folds_of, training_and_tuning
from rerank.training.work import WorkFolder

T = TypeVar("T")
Task = TypeVar("Task")

LEAST_DEV_SENTENCES = 200
"""With fewer, what a base's own dev data chose is more reliable."""


class DataMix(NamedTuple):
    """How a tagger is trained further. An epoch has copies of the treebank, and so many tokens of other text."""

    epochs: int
    copies: float
    rehearsed_tokens: int
    synthetic_tokens: int
    rate: float
    """The share of the full learning rate."""
    conservative: bool = False
    """Whether the tagger rehearses just what it already says, and without noise, so that little else changes."""


@dataclass(kw_only=True)
class Run:
    """The arguments of `train`, read and checked."""

    sentences: Sequence[TreebankSentence]
    dev: Sequence[TreebankSentence]
    settings: TrainingSettings
    folder: Path
    marked: Sequence[Sentence] = ()
    """The marked lines, whose parses are the first of `sentences`."""
    jobs: int | None = None
    raw: Sequence[Path] = ()
    scheduler: str | None = None
    encoder: Path | None = None
    teacher: Path | None = None
    base: Model | None = None
    mixes: Mapping[str, DataMix] | None = None
    """For the base's `supertagger` and `encoder`, in place of the usual ones."""

    @cached_property
    def work(self) -> WorkFolder:
        inputs = {
            "training sentences": _digest_of_trees(self.sentences),
            "marks": [f"{line.word_marks} {line.phrases}" for line in self.marked],
            "dev sentences": _digest_of_trees(self.dev),
            "settings": asdict(self.settings),
            "encoder files": _digests(sorted(self.encoder.iterdir()) if self.encoder else ()),
            "teacher files": _digests(sorted(self.teacher.iterdir()) if self.teacher else ()),
            "raw text": _digests(self.raw),
            "models to go on from": self.base and self.base.fingerprint,
            "data mixes": self.mixes,
        }
        return WorkFolder(self.folder, inputs)

    @cached_property
    def corpus(self) -> Corpus:
        synthetic = augmented(self.sentences, self.settings.seed) if self.settings.augment else []
        if self.base is None:
            return Corpus.of(self.sentences, self.settings, synthetic)
        varied = variants(self.base, self.marked, self.sentences, self.settings.seed)
        return Corpus.extending(self.base, self.sentences, varied + synthetic)

    @cached_property
    def folds(self) -> list[Array]:
        """The sentences that each fold holds out."""
        return folds_of(len(self.sentences), self.settings.folds)

    @property
    def learns_reranker(self) -> bool:
        return bool(self.folds) and not self.settings.quick

    @property
    def adapts_encoder(self) -> bool:
        return bool(self.base and ENCODER in self.base.parts and not self.settings.keep_encoder and can_train_encoder())

    @property
    def has_dev_to_retune(self) -> bool:
        return len(self.dev) >= LEAST_DEV_SENTENCES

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
        return [self.sentences[number] for number in fold]

    def in_workers(self, doing: str, work: Callable[[Any, Task], T], shared: Any, tasks: Sequence[Task]) -> Iterator[T]:
        with closing(distribute(work, shared, tasks, jobs=self.jobs)) as outcomes:
            yield from tqdm(outcomes, doing, len(tasks), leave=False, unit="part", disable=None)

    def keep_outcomes(
        self, doing: str, work: Callable[[Any, Task], Arrays], shared: Any, tasks: Mapping[str, Task]
    ) -> None:
        """Run the tasks whose outcomes the work folder lacks, and save each there under its name."""
        pending = {name: task for name, task in tasks.items() if not self.work.has(name)}
        for name, arrays in zip(pending, self.in_workers(doing, work, shared, list(pending.values())), strict=True):
            self.work.save(name, arrays)

    def reranker(self, folds: Iterable[list[Examples]], model: Model) -> dict[str, Arrays]:
        """The part `learned`, if the folds gave lists. Without dev data, some of those choose the regulariser."""
        if not (examples := [part for fold in folds for part in fold]):
            return {}
        lists = training_and_tuning(examples, examples_of(model, self.dev))
        with progress_bar("fitting the reranker") as progress:
            return {"learned": fit(*lists, DENSE_FEATURES, TEMPLATES, progress).to_arrays()}


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with each fraction of the work that is done."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(desc=doing, total=1, leave=False, disable=None, bar_format=layout) as bar:
        yield lambda fraction: bar.update(min(fraction, 1 - bar.n))


def _digest_of_trees(sentences: Iterable[TreebankSentence]) -> str:
    digest = hashlib.sha256()
    for sentence in sentences:
        digest.update(f"{format_derivation(sentence.derivation)} {sentence.quotes}".encode(errors="surrogatepass"))
    return digest.hexdigest()


def _digests(paths: Iterable[Path]) -> list[str]:
    digests = []
    for path in filter(Path.is_file, paths):
        with path.open("rb") as stream:
            digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return digests
