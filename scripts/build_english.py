"""Rebuild the bundled English model from MASC's Penn-style trees.

SPLITS is a tab-separated list of `split` and `file`. A file is looked for at MASC/split/file, at MASC/file, and at the
path in a third column if there is one, so both a sorted copy and a checkout of the corpus work.
"""

import logging
import shutil
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ccg.errors import CcgError, InputError
from ccg.io.textfile import read_lines
from rerank import train
from rerank.model import BUNDLED
from rerank.treebanks.convert import convert_files

CREDIT = {
    "corpus": "MASC, by the American National Corpus project (Ide et al.), converted to CCG by ccg-rerank",
    "licence": "CC BY 3.0 US",
}


def listed_files(masc: Path, splits: Path) -> Iterator[tuple[Path, Path]]:
    """Each train and dev file, with its place in a sorted copy."""
    for number, line in enumerate(read_lines(splits), 1):
        split, *names = line.split("\t")
        if split in ("train", "dev") and names:
            places = [masc / split / names[0], *(masc / name for name in names)]
            if not (found := [place for place in places if place.is_file()]):
                raise InputError(f"{splits}, line {number}: {names[0]} is not in {masc}")
            yield found[0], Path(split, names[0])


def build(masc: Path, splits: Path, output: Path, jobs: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        penn, ccg = Path(scratch, "penn"), Path(scratch, "ccg")
        for source, place in listed_files(masc, splits):
            (penn / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, penn / place)
        convert_files([str(penn)], str(ccg), encoding=None, jobs=jobs)
        model = train(ccg / "train", dev=ccg / "dev", jobs=jobs)
    model.manifest = replace(model.manifest, training_data=CREDIT | model.manifest.training_data)
    model.save(output)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("masc", type=Path, metavar="MASC", help="the folder of the corpus")
    parser.add_argument(
        "splits", type=Path, nargs="?", metavar="SPLITS", default=Path(__file__).with_name("masc-splits.tsv")
    )
    parser.add_argument("-o", "--output", type=Path, default=BUNDLED, help="(default: the bundled model)")
    parser.add_argument("-j", "--jobs", type=int, default=2)
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        build(args.masc, args.splits, args.output, args.jobs)
    except CcgError as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
