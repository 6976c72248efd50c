"""Reading and checking what a run is given, so that a mistake shows before hours are spent."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.formats.discovery import all_files
from ccg.io.notices import log
from ccg.normalise import normalise
from ccg.sentence import Sentence, TreebankSentence
from rerank.models.model import Model
from rerank.settings import TrainingSettings
from rerank.training.adapting.complements import lacks_complements, with_complements
from rerank.training.conventions import conformed
from rerank.training.encoder import check_encoder
from rerank.training.marked import marked_lines, parsed_under_marks
from rerank.training.run import Run
from rerank.training.silver import text_shards
from rerank.treebanks.load import Treebank, load_treebank

# A base's counts and taggers were made with these, so they cannot change.
_FIXED = ("rare", "tagged_words", "functor_heads", "lexical_smoothing", "models", "patterns", "supertagger")
_ONLY_FOR_ADAPTING = ("keep_complements", "keep_encoder", "blend")
# Short sentences such as "Thank you." recur by chance.
_SHORTEST_TELLING_OVERLAP = 8


def settings_for(base: Model | None, settings: TrainingSettings) -> TrainingSettings:
    """With the base's value of each setting that cannot change. Asking for another is an error."""
    inherited = {name: getattr(base.manifest.settings, name) for name in _FIXED} if base else {}
    for name in _FIXED if base else _ONLY_FOR_ADAPTING:
        default, flag = getattr(TrainingSettings, name), f"--{name.replace('_', '-')}"
        if getattr(settings, name) in (default, inherited.get(name, default)):
            continue
        if base:
            raise InputError(f"{flag} cannot change with --from: the model keeps the one it was trained with")
        raise InputError(f"{flag} is for adapting a model, so it needs --from")
    return replace(settings, **inherited)


def training_data(
    treebank: Treebank | Sequence[Sentence | TreebankSentence], settings: TrainingSettings, base: Model | None
) -> tuple[list[Sentence], list[TreebankSentence]]:
    """The marked lines that can be learnt, and all the derivations, with those of these lines first."""
    items = [treebank] if isinstance(treebank, str | Path) else list(treebank)
    lines, paths = marked_lines([item for item in items if isinstance(item, str | Path)])
    lines += [item for item in items if isinstance(item, Sentence)]
    trees = [item for item in items if isinstance(item, TreebankSentence)]
    given: Treebank = paths or trees
    if lines and base is None:
        raise InputError("marked sentences teach a trained model, so they need --from, as in --from english")
    sentences = sentences_of(given, settings, base) if given or not lines else []
    if base and sentences and (settings.keep_complements or lacks_complements(sentences, base)):
        sentences = with_complements(sentences, base)
    parsed = parsed_under_marks(base, lines) if base and lines else []
    return [line for line, _ in parsed], [sentence for _, sentence in parsed] + sentences


def sentences_of(treebank: Treebank, settings: TrainingSettings, base: Model | None) -> list[TreebankSentence]:
    items = [treebank] if isinstance(treebank, str | Path) else list(treebank)
    if not items:
        raise InputError("the treebank has no sentences")
    if paths := [item for item in items if isinstance(item, str | Path)]:
        sentences = load_treebank(paths, patterns=settings.patterns)
    else:
        given = [item for item in items if isinstance(item, TreebankSentence)]
        sentences = normalise(given, heads="keep", conjuncts="keep")
    return conformed(sentences, base) if base else sentences


def raw_files(paths: Sequence[str | Path]) -> list[Path]:
    """The files, and those in the folders. Each is read several times, so none may be a pipe."""
    files = []
    for path in map(Path, paths):
        if not (inside := [file.path for file in all_files(path)] if path.is_dir() else [path] * path.is_file()):
            raise InputError(f"{path}: raw text must be a file, or a folder that holds some")
        files += inside
    if files and not any(text_shards(files)):
        raise InputError(f"{', '.join(map(str, paths))}: holds no text to learn from")
    return files


def check(run: Run, output: str | Path | None) -> None:
    if run.base and (run.encoder or run.teacher):
        raise InputError("--from goes on with the model's own encoder, so it takes neither --encoder nor --teacher")
    if run.scheduler and not run.raw:
        raise InputError("only raw text is parsed on a cluster, so --scheduler needs --raw")
    if run.teacher and not run.raw:
        raise InputError("a teacher is only there to parse raw text, so --teacher needs --raw")
    if output and run.folder.resolve().is_relative_to(Path(output).resolve()):
        raise InputError(f"the work cannot be kept in {run.folder}, since the model replaces {output}")
    for flag, folder in ("--encoder", run.encoder), ("--teacher", run.teacher):
        if folder:
            check_encoder(flag, folder)
    _warn_of_overlap(run.sentences, run.dev)


def _warn_of_overlap(sentences: Sequence[TreebankSentence], dev: Sequence[TreebankSentence]) -> None:
    ids: dict[tuple[str, ...], set[str]] = {}
    for sentence in sentences if dev else ():
        ids.setdefault(tuple(sentence.sentence().tokens), set()).add(sentence.id)
    shared = [
        sentence.id
        for sentence in dev
        if (words := tuple(sentence.sentence().tokens)) in ids
        and (len(words) >= _SHORTEST_TELLING_OVERLAP or sentence.id in ids[words])
    ]
    if shared:
        log.warning(
            f"{len(shared):,} of the {len(dev):,} dev sentences are also training sentences, such as "
            f"{excerpt(shared[0])}; that overlap makes the figures on dev too high, and the tuning too trusting"
        )
