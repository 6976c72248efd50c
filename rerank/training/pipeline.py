"""The steps of training, in order."""

import hashlib
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from ccg.derivation import leaves
from ccg.errors import InputError, excerpt
from ccg.formats.auto import format_derivation
from ccg.io.notices import log
from ccg.normalise import normalise
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from rerank.models.model import Model
from rerank.models.store import check_replaceable
from rerank.parallel.driver import worker_count
from rerank.parser import Parser
from rerank.settings import TrainingSettings
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.adapting import adapted, check_adaptation, inherited
from rerank.training.near_copies import NearCopies
from rerank.training.reranker.long_range import with_long_range_bonus
from rerank.training.run import Resources, TrainingRun
from rerank.training.staged.encoder import (
    SHARDS_FOR_ENCODER,
    check_encoder,
    distilled,
    fine_tuned,
    fine_tuned_again,
    with_encoder,
)
from rerank.training.staged.silver import WIDE_SEARCH, SilverTreebank, best_system, parse_raw, raw_files
from rerank.training.staged.stages import Stages
from rerank.training.staged.student import self_trained
from rerank.training.supervised import from_treebank
from rerank.treebanks.load import Treebank, load_treebank

# Short sentences such as "Thank you." recur by chance.
_SHORTEST_TELLING_OVERLAP = 8


def train_model(
    treebank: Treebank,
    output: Path | None,
    dev: Treebank | None,
    settings: TrainingSettings,
    jobs: int,
    resources: Resources,
) -> Model:
    if output is not None:
        check_replaceable(output)
    base, resources = resources.base, _checked(resources, settings, output)
    settings = inherited(settings, base) if base else settings
    sentences, dev_sentences = _sentences(treebank, settings), [] if dev is None else _sentences(dev, settings)
    _warn_of_overlap(sentences, dev_sentences)
    excluded = NearCopies(resources.excluded)
    sentences = [each for each in sentences if not excluded.has(each)]
    run = TrainingRun(sentences, dev_sentences, settings, worker_count(jobs), excluded)
    if not (resources.encoder or resources.raw or base):
        with threadpool_limits(1):
            return _saved(run.finished(with_long_range_bonus(from_treebank(run), run.dev)), output)
    with TemporaryDirectory() as scratch:
        stages = Stages(resources.work_dir or Path(f"{output}.work" if output else scratch), _inputs(run, resources))
        model = _saved(adapted(base, run, resources, stages) if base else _in_stages(run, resources, stages), output)
    if output and not resources.work_dir:
        shutil.rmtree(stages.folder)
    return model


def _saved(model: Model, output: Path | None) -> Model:
    if output is not None:
        model.save(output)
    return model


def _in_stages(run: TrainingRun, resources: Resources, stages: Stages) -> Model:
    folder, largest = resources.encoder, resources.teacher or resources.encoder

    def finished(model: Model, encoder: Arrays, *, teaches: bool) -> Model:
        """A teacher gets no long-range bonus, which its student would learn and then get again."""
        with threadpool_limits(1):
            model = with_encoder(run, model, encoder) if encoder else model
            return run.finished(model if teaches else with_long_range_bonus(model, run.dev))

    def parsed_by(teacher: Model, most_shards: int | None = None) -> SilverTreebank:
        parser = Parser(teacher, best_system(teacher, ENCODER if largest else SUPERTAGGER), WIDE_SEARCH)
        empty = SilverTreebank(stages, 0)
        with threadpool_limits(1):
            return parse_raw(parser, run.excluded, resources.raw, empty, run.jobs, resources.scheduler, most_shards)

    encoder = stages.arrays("encoder", lambda: fine_tuned(run, largest, stages)) if largest else {}
    with threadpool_limits(1):
        supervised = stages.model("supervised", lambda: from_treebank(run))
    if not resources.raw:
        return finished(supervised, encoder, teaches=False)
    teacher = stages.model("teacher", lambda: finished(supervised, encoder, teaches=True))
    if folder and not resources.teacher:
        first = parsed_by(teacher, SHARDS_FOR_ENCODER)
        kept = stages.arrays("encoder-2", lambda: fine_tuned_again(run, folder, first))
        silver = parsed_by(stages.model("teacher-2", lambda: finished(supervised, kept, teaches=True)))
    else:
        silver = parsed_by(teacher)
        kept = stages.arrays("encoder-2", lambda: distilled(run, folder, silver)) if folder else {}
    with threadpool_limits(1):
        student = stages.model("self-trained", lambda: self_trained(run, silver))
    return finished(student, kept, teaches=False)


def _checked(resources: Resources, settings: TrainingSettings, output: Path | None) -> Resources:
    check_adaptation(resources, settings)
    if resources.scheduler and not resources.raw:
        raise InputError("only raw text is parsed on a cluster, so --scheduler needs --raw")
    if resources.teacher and not resources.raw:
        raise InputError("a teacher is only there to parse raw text, so --teacher needs --raw")
    if not (resources.encoder or resources.raw or resources.base):
        if resources.work_dir:
            raise InputError("only training with --from, --encoder or --raw has stages to keep in --work-dir")
    elif not (resources.work_dir or output or resources.base):
        raise InputError("training with an encoder or raw text needs an output folder or a work_dir")
    elif resources.work_dir and output and resources.work_dir.resolve().is_relative_to(output.resolve()):
        raise InputError(f"the work cannot be kept in {resources.work_dir}, since the model replaces {output}")
    for flag, folder in ("--encoder", resources.encoder), ("--teacher", resources.teacher):
        if folder:
            check_encoder(flag, folder)
    return resources._replace(raw=raw_files(resources.raw))


def _sentences(treebank: Treebank, settings: TrainingSettings) -> list[TreebankSentence]:
    items = [treebank] if isinstance(treebank, str | Path) else list(treebank)
    if paths := [item for item in items if isinstance(item, str | Path)]:
        return load_treebank(paths, patterns=settings.patterns)
    if not items:
        raise InputError("the treebank has no sentences")
    return normalise([item for item in items if isinstance(item, TreebankSentence)], heads="keep", conjuncts="keep")


def _warn_of_overlap(sentences: Sequence[TreebankSentence], dev: Sequence[TreebankSentence]) -> None:
    def words(sentence: TreebankSentence) -> tuple[str, ...]:
        return tuple(leaf.word for leaf in leaves(sentence.derivation))

    ids: dict[tuple[str, ...], set[str]] = {}
    for each in sentences if dev else ():
        ids.setdefault(words(each), set()).add(each.id)
    shared = [
        each.id
        for each in dev
        if (text := words(each)) in ids and (len(text) >= _SHORTEST_TELLING_OVERLAP or each.id in ids[text])
    ]
    if shared:
        log.warning(
            f"{len(shared):,} of the {len(dev):,} dev sentences are also training sentences, such as "
            f"{excerpt(shared[0])}; that overlap makes the figures on dev too high, and the tuning too trusting"
        )


def _inputs(run: TrainingRun, resources: Resources) -> dict[str, object]:
    return {
        "training sentences": _digest_of_trees(run.sentences),
        "dev sentences": _digest_of_trees(run.dev),
        "excluded sentences": hashlib.sha256(ascii(resources.excluded).encode()).hexdigest(),
        "settings": asdict(run.settings),
        "encoder files": _digests_of_folder(resources.encoder),
        "teacher files": _digests_of_folder(resources.teacher),
        "raw text": list(map(_digest_of_file, resources.raw)),
        "models to go on from": resources.base and resources.base.fingerprint,
        "diets": resources.diets,
        "shards of a long course": resources.long_course_shards,
    }


def _digest_of_trees(sentences: Iterable[TreebankSentence]) -> str:
    digest = hashlib.sha256()
    for each in sentences:
        digest.update(f"{format_derivation(each.derivation)} {each.quotes}".encode(errors="surrogatepass"))
    return digest.hexdigest()


def _digests_of_folder(folder: Path | None) -> list[str]:
    return [_digest_of_file(path) for path in sorted(folder.iterdir()) if path.is_file()] if folder else []


def _digest_of_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
