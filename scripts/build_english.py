"""Rebuild the bundled English model from MASC's and CRAFT's Penn-style trees, raw text and two encoders.

A first model learns from MASC and the raw text. It is then adapted, as by `train --from`, to MASC and CRAFT together
and to made sentences of the rare constructions. That costs accuracy on general text, and a last stage wins some back.

Every stage keeps its outcome in the work folder, so the same command goes on where an interrupted run stopped.
SPLITS is a tab-separated list of `split` and `file`. A file is looked for at MASC/split/file, at MASC/file, and at the
path in a third column if there is one, so both a sorted copy and a checkout of the corpus work.
"""

import logging
import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from baseline.tagging.encoder.download import encoder_folder
from ccg.errors import CcgError, InputError
from ccg.io.atomic import atomic_folder
from ccg.io.notices import log
from ccg.io.textfile import read_lines
from rerank import Model, TrainingSettings, load_treebank
from rerank.models.model import BUNDLED, with_fingerprint
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.adapting.complements import with_complements
from rerank.training.adapting.taggers import blended_taggers
from rerank.training.diets import Diet, Diets
from rerank.training.pipeline import train_model
from rerank.training.run import Resources
from rerank.treebanks.convert import convert_files

TaggerChanges = dict[str, dict[str, Any]]

MASC_CREDIT = {
    "corpus": "MASC, by the American National Corpus project (Ide et al.), converted to CCG by ccg-rerank",
    "licence": "CC BY 3.0 US; NOTICE has those of the raw text and the encoder",
}
CREDIT = {
    "corpus": "MASC, by the American National Corpus project (Ide et al.), and CRAFT, by the University of Colorado, "
    "both converted to CCG by ccg-rerank",
    "licence": "CC BY 3.0 US and CC BY 3.0; NOTICE has those of the raw text and the encoder",
}
SETTINGS = TrainingSettings(augment=True)
ADAPTING_SETTINGS = replace(SETTINGS, blend=0.0)
# A large encoder learns in fewer passes than a small one.
TEACHER_EPOCHS = 4
ADAPTING_SHARDS, ADAPTING_EPOCHS = 90, 2
"""How much of the raw text the adapted encoder parses, and how often the LSTM goes through that."""
# This LSTM is sure enough of its categories for a narrower search than the one that new models get.
TRAINING_TAGGERS: TaggerChanges = {SUPERTAGGER: {"beam": 3e-4, "beta": 0.02}}
# Chosen on MASC dev. The weights of the links help unbounded dependencies on CRAFT dev too.
FINAL_TAGGERS: TaggerChanges = {
    SUPERTAGGER: {"beam": 3e-4, "beta": 0.04, "bits": 8, "unbounded_link_weight": 0.5},
    ENCODER: {"unbounded_link_weight": 0.75},
}
# Whole, CRAFT dev would outweigh MASC dev in tuning, and most users' text is more like MASC.
CRAFT_DEV_STEP = 4
# The last stage is for general text, so it has little of CRAFT.
SETTLING_CRAFT_STEP = 4
SETTLING_DIETS = Diets(
    supertagger=Diet(passes=1, rehearsed_share=0.6, made_share=0.45, pace=0.05),
    encoder=Diet(passes=1, rehearsed_share=0.3, made_share=0.25, pace=0.15),
)


def listed_files(masc: Path, splits: Path) -> Iterator[tuple[Path, Path]]:
    """Each listed file, with its place in a sorted copy."""
    for number, line in enumerate(read_lines(splits), 1):
        split, *names = line.split("\t")
        if split in ("train", "dev", "test") and names:
            places = [masc / split / names[0], *(masc / name for name in names)]
            if not (found := [place for place in places if place.is_file()]):
                raise InputError(f"{splits}, line {number}: {names[0]} is not in {masc}")
            yield found[0], Path(split, names[0])


def convert(masc: Path, splits: Path, treebank: Path, jobs: int) -> None:
    with tempfile.TemporaryDirectory() as penn, atomic_folder(treebank) as converted:
        for source, place in listed_files(masc, splits):
            (penn / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, penn / place)
        convert_files([penn], str(converted), encoding=None, jobs=jobs)


def build(args: Namespace) -> None:
    masc, craft = args.work_dir / "treebank", args.work_dir / "craft"
    if not masc.exists():
        convert(args.masc, args.splits, masc, args.jobs)
    if args.craft and not craft.exists():
        with atomic_folder(craft) as converted:
            convert_files([str(args.craft)], str(converted), encoding=None, jobs=args.jobs)
    if args.convert_only:
        return
    model = Model.load(args.first_model) if args.first_model else first_model(masc, args)
    if args.craft:
        adapted = Model.load(args.adapted_model) if args.adapted_model else adapted_model(model, masc, craft, args)
        model = with_tagger_settings(settled_model(model, adapted, masc, craft, args), FINAL_TAGGERS)
    credit = CREDIT if args.craft else MASC_CREDIT
    model.manifest = replace(model.manifest, training_data=model.manifest.training_data | credit)
    model.save(args.output)


def first_model(masc: Path, args: Namespace) -> Model:
    if not (folder := args.work_dir / "first-model").exists():
        stages = args.work_dir / "stages" if args.encoder or args.raw else None
        encoder, teacher = encoder_folder("--encoder", args.encoder), encoder_folder("--teacher", args.teacher)
        resources = Resources(encoder, args.raw, stages, None, excluded_sentences(args), teacher)
        settings = replace(SETTINGS, encoder_epochs=TEACHER_EPOCHS) if args.teacher else SETTINGS
        train_model(masc / "train", folder, masc / "dev", settings, args.jobs, resources)
    return Model.load(folder)


def adapted_model(first: Model, masc: Path, craft: Path, args: Namespace) -> Model:
    # MASC marks its own PP complements, so only CRAFT gets the first model's.
    train = load_treebank(masc / "train") + with_complements(load_treebank(craft / "train"), first)
    dev = load_treebank(masc / "dev") + with_complements(load_treebank(craft / "dev")[::CRAFT_DEV_STEP], first)
    settings = replace(ADAPTING_SETTINGS, silver_epochs=ADAPTING_EPOCHS)
    stages, excluded = args.work_dir / "adapting", excluded_sentences(args)
    base = with_tagger_settings(first, TRAINING_TAGGERS)
    shards = ADAPTING_SHARDS if args.raw else None
    resources = Resources(None, args.raw, stages, None, excluded, base=base, long_course_shards=shards)
    return train_model(train, None, dev, settings, args.jobs, resources)


def settled_model(first: Model, adapted: Model, masc: Path, craft: Path, args: Namespace) -> Model:
    if not (folder := args.work_dir / "blended-model").exists():
        half_way(first, adapted).save(folder)
    train = load_treebank(masc / "train")
    train += with_complements(load_treebank(craft / "train")[::SETTLING_CRAFT_STEP], first)
    stages, excluded = args.work_dir / "settling", excluded_sentences(args)
    resources = Resources(None, args.raw, stages, None, excluded, base=Model.load(folder), diets=SETTLING_DIETS)
    # Another seed gives other made sentences.
    settled = train_model(train, None, masc / "dev", replace(ADAPTING_SETTINGS, seed=1), args.jobs, resources)
    return half_way(adapted, settled)


def half_way(earlier: Model, later: Model) -> Model:
    """The later model, with networks that are the mean of the two."""
    return with_fingerprint(later.manifest, {**later.parts, **blended_taggers(earlier, later, 0.5)})


def with_tagger_settings(model: Model, changes: TaggerChanges) -> Model:
    taggers = {part: replace(tagger, **changes.get(part, {})) for part, tagger in model.manifest.taggers.items()}
    return with_fingerprint(replace(model.manifest, taggers=taggers), model.parts)


def excluded_sentences(args: Namespace) -> list[str]:
    return list(read_lines(args.exclude)) if args.exclude else []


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
    add("--first-model", type=Path, metavar="MODEL", help="adapt this model, instead of training a first one")
    add("--adapted-model", type=Path, metavar="MODEL", help="take this for the first model after adapting")
    add("--exclude", type=Path, metavar="FILE", help="test sentences, one a line: they and near copies are left out")
    add("--work-dir", type=Path, default=Path("build", "english"), metavar="DIR", help="(default: %(default)s)")
    add("--convert-only", action="store_true", help="stop once the converted MASC is in DIR/treebank")
    add("-o", "--output", type=Path, default=BUNDLED, help="(default: the bundled model)")
    add("-j", "--jobs", type=int, default=2)
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        is_whole = args.raw and args.craft and (args.first_model or (args.encoder and args.teacher))
        if args.output == BUNDLED and not is_whole and not args.convert_only:
            log.warning("without --raw, --craft, --encoder and --teacher, this model is weaker than the bundled one")
        build(args)
    except CcgError as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
