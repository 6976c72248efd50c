"""Build the bundled English model from MASC's and CRAFT's Penn-style trees, raw text and two encoders.

A first model learns from MASC and the raw text. It is then taught, as by `train --from`, with the marked sentences,
MASC and a part of CRAFT.

Every stage keeps its outcome in the work folder, so the same command goes on where an interrupted run stopped.
SPLITS is a tab-separated list of `split` and `file`. A file is looked for at MASC/split/file, at MASC/file, and at the
path in a third column if there is one, so both a sorted copy and a checkout of the corpus work.
"""

import logging
import re
import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ccg.errors import CcgError, InputError
from ccg.io.atomic import atomic_folder, open_output
from ccg.io.textfile import read_lines
from ccg_text.segmentation.sentences import split_sentences
from rerank import Model, Parser, Sentence, TrainingSettings, TreebankSentence, load_treebank, train
from rerank.models.model import BUNDLED, with_fingerprint
from rerank.systems import ACCURATE, ENCODER, SUPERTAGGER
from rerank.training.adapting.complements import with_complements
from rerank.training.inputs import raw_files, settings_for, training_data
from rerank.training.marked import CORPUS, marked_lines, marks_met_unaided
from rerank.training.run import DataMix, Run
from rerank.training.stages import run_stages
from rerank.treebanks.convert import convert_files

CREDIT = {
    "corpus": "MASC, by the American National Corpus project (Ide et al.), and CRAFT, by the University of Colorado, "
    "both converted to CCG by ccg-rerank; Google's Noun-Verb set; and our own marked sentences",
    "licence": "CC BY 3.0 US and CC BY 3.0; NOTICE has those of the other data and the encoder",
}
# A large teacher learns in fewer epochs than a small encoder.
FIRST_SETTINGS = TrainingSettings(augment=True, encoder_epochs=4)
# Chosen on MASC dev. This LSTM is sure enough of its categories for a narrower search than new models get.
TAGGER_SETTINGS: dict[str, dict[str, Any]] = {
    SUPERTAGGER: {"beam": 3e-4, "beta": 0.04, "bits": 8, "unbounded_link_weight": 0.5},
    ENCODER: {"unbounded_link_weight": 0.75},
}
# "Hard for children to tie": the adjective's subject is the missing object.
PATTERNS = "(S[adj]\\NP_1)/(S[for]/NP_1:U)\n"
MORE_COPIES_IF_MISSED = 3
# Teaching has all of MASC, which keeps the model good at general text, and one sentence in so many of CRAFT.
CRAFT_STEP = 12
TEACHING_SETTINGS = TrainingSettings(quick=True, blend=0.3)
MIXES = {
    ENCODER: DataMix(epochs=1, copies=0.5, rehearsed_tokens=20_000, synthetic_tokens=100_000, rate=0.16),
    SUPERTAGGER: DataMix(epochs=2, copies=1, rehearsed_tokens=285_000, synthetic_tokens=230_000, rate=0.08),
}
_WORD = re.compile(r"[^\W\d_]+")


class NearCopies:
    """Tells whether a text is one of some sentences, holds one, or differs from one in a single word."""

    def __init__(self, sentences: Iterable[str]) -> None:
        self._whole = {words for words in map(_words, sentences) if words}
        self._inside = [f" {' '.join(words)} " for words in self._whole if len(words) > 2]
        self._shortened = {rest for words in self._whole if len(words) > 3 for rest in _without_one(words)}

    def __contains__(self, text: str) -> bool:
        words = _words(text)
        spaced = f" {' '.join(words)} "
        if words in self._whole or words in self._shortened or any(part in spaced for part in self._inside):
            return True
        return any(rest in self._shortened or (len(rest) > 2 and rest in self._whole) for rest in _without_one(words))

    def others(self, sentences: Iterable[TreebankSentence]) -> list[TreebankSentence]:
        return [sentence for sentence in sentences if " ".join(sentence.sentence().tokens) not in self]


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(text.lower().replace(" n't", "n't")))


def _without_one(words: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    return (words[:position] + words[position + 1 :] for position in range(len(words)))


def listed_files(masc: Path, splits: Path) -> Iterator[tuple[Path, Path]]:
    """Each listed file, with its place in a sorted copy."""
    for number, line in enumerate(read_lines(splits), 1):
        split, *names = line.split("\t")
        if split in ("train", "dev", "test") and names:
            places = [masc / split / names[0], *(masc / name for name in names)]
            if not (existing := [place for place in places if place.is_file()]):
                raise InputError(f"{splits}, line {number}: {names[0]} is not in {masc}")
            yield existing[0], Path(split, names[0])


def convert(masc: Path, splits: Path, treebank: Path, jobs: int) -> None:
    with tempfile.TemporaryDirectory() as penn, atomic_folder(treebank) as converted:
        for source, place in listed_files(masc, splits):
            (penn / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, penn / place)
        convert_files([penn], str(converted), encoding=None, jobs=jobs)


def raw_without(excluded: NearCopies, paths: list[Path], folder: Path) -> Path:
    """A copy of the raw text, with a sentence on each line."""
    if not folder.exists():
        with atomic_folder(folder) as copies:
            for number, path in enumerate(raw_files(paths)):
                sentences = (sentence for line in read_lines(path) for sentence in split_sentences([line]))
                with open_output(copies / f"{number:03}.txt") as stream:
                    stream.writelines(f"{sentence}\n" for sentence in sentences if sentence not in excluded)
    return folder


def marked_sentences(noun_verb: Path, model: Model, excluded: NearCopies) -> list[Sentence]:
    """The project's own, and the noun-verb set's. Those that the default tier misses by itself come several times."""
    own = [line for line in marked_lines([CORPUS])[0] if " ".join(line.tokens) not in excluded]
    public = [
        Sentence(text.split(" "), word_marks={int(position): "verb" if label == "verb" else "!verb"})
        for label, position, text in (row.split("\t") for row in read_lines(noun_verb))
        if text not in excluded
    ]
    default, accurate = Parser(model), Parser(model, ACCURATE)
    missed = _missed(default, public)
    # Where both tiers disagree with that set's label, the label is often wrong.
    doubtful = _missed(accurate, missed)
    repeated = _missed(default, own) + [line for line in missed if line not in doubtful]
    return own + public + repeated * MORE_COPIES_IF_MISSED


def _missed(parser: Parser, lines: list[Sentence]) -> list[Sentence]:
    return [line for line, met in zip(lines, marks_met_unaided(parser, lines), strict=True) if not all(met)]


def taught(base: Model, raw: Path, excluded: NearCopies, args: Namespace) -> Model:
    taggers = {part: replace(tagger, **TAGGER_SETTINGS[part]) for part, tagger in base.manifest.taggers.items()}
    settings = replace(base.manifest.settings, patterns=PATTERNS)
    base = with_fingerprint(replace(base.manifest, taggers=taggers, settings=settings), base.parts)
    trees = load_treebank(args.work_dir / "treebank" / "train")
    # MASC marks its own PP complements, so only CRAFT gets the model's.
    trees += with_complements(load_treebank(args.work_dir / "craft" / "train")[::CRAFT_STEP], base)
    settings, lines = settings_for(base, TEACHING_SETTINGS), marked_sentences(args.noun_verb, base, excluded)
    data: list[Sentence | TreebankSentence] = [*lines, *excluded.others(trees)]
    marked, sentences = training_data(data, settings, base)
    run = Run(
        sentences=sentences,
        marked=marked,
        dev=load_treebank(args.work_dir / "treebank" / "dev"),
        settings=settings,
        folder=args.work_dir / "teaching",
        jobs=args.jobs,
        raw=raw_files([raw]),
        base=base,
        mixes=MIXES,
    )
    # A variant of a marked line may be a test sentence by chance.
    run.corpus = run.corpus.select(np.flatnonzero([" ".join(words) not in excluded for words in run.corpus.words]))
    return run_stages(run)


def build(args: Namespace) -> None:
    work, masc, craft = args.work_dir, args.work_dir / "treebank", args.work_dir / "craft"
    if not masc.exists():
        convert(args.masc, args.splits, masc, args.jobs)
    if args.craft and not craft.exists():
        with atomic_folder(craft) as converted:
            convert_files([str(args.craft)], str(converted), encoding=None, jobs=args.jobs)
    if args.convert_only:
        return
    excluded = NearCopies(read_lines(args.exclude) if args.exclude else ())
    raw = raw_without(excluded, args.raw, work / "raw")
    if args.first_model:
        first = Model.load(args.first_model)
    else:
        given = {"dev": masc / "dev", "raw": raw, "encoder": args.encoder, "teacher": args.teacher, "jobs": args.jobs}
        trees = excluded.others(load_treebank(masc / "train"))
        first = train(trees, settings=FIRST_SETTINGS, work_dir=work / "first", **given)
    model = taught(first, raw, excluded, args)
    model.manifest = replace(model.manifest, training_data=model.manifest.training_data | CREDIT)
    model.save(args.output)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("masc", type=Path, metavar="MASC", help="the folder of the corpus")
    add("splits", type=Path, nargs="?", metavar="SPLITS", default=Path(__file__).with_name("masc-splits.tsv"))
    add(
        "--raw",
        type=Path,
        nargs="+",
        default=[],
        metavar="TEXT",
        help="files or folders, with a paragraph on each line",
    )
    add("--encoder", metavar="NAME", help="sentence-transformers/all-MiniLM-L6-v2, or a folder that holds it")
    add("--teacher", metavar="NAME", help="FacebookAI/roberta-base, or a folder that holds it")
    add("--craft", type=Path, metavar="CRAFT", help="a folder with CRAFT's trees in train/ and dev/")
    add("--noun-verb", type=Path, metavar="FILE", help="rows of `verb` or `other`, a position from 0, and the tokens")
    add("--first-model", type=Path, metavar="MODEL", help="teach this model, instead of training a first one")
    add("--exclude", type=Path, metavar="FILE", help="test sentences, one a line: they and near copies are left out")
    add("--work-dir", type=Path, default=Path("build", "english"), metavar="DIR", help="(default: %(default)s)")
    add("--convert-only", action="store_true", help="stop once the converted MASC is in DIR/treebank")
    add("-o", "--output", type=Path, default=BUNDLED, help="(default: the bundled model)")
    add("-j", "--jobs", type=int, default=2)
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    has_start = args.first_model or (args.encoder and args.teacher)
    if not (args.convert_only or (args.raw and args.craft and args.noun_verb and has_start)):
        parser.error("the build needs --raw, --craft, --noun-verb, and either --encoder and --teacher or --first-model")
    try:
        build(args)
    except CcgError as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
