"""Which files make up a treebank, and the section that each belongs to."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ccg.errors import InputError, excerpt
from ccg.io.compression import COMPRESSED_SUFFIXES
from ccg.io.textfile import STDIN
from ccg.lazy_pattern import lazy_pattern

_COMPRESSED = f"(?:{'|'.join(map(re.escape, COMPRESSED_SUFFIXES))})?"
_DERIVATION_SUFFIX = lazy_pattern(rf"\.(?:auto|parse\.tags){_COMPRESSED}$", re.IGNORECASE)
_ANY_SUFFIX = lazy_pattern(rf"(?<=.)(?:\.parse\.tags|\.[^.]*?){_COMPRESSED}$", re.IGNORECASE)
_IGNORED = lazy_pattern(rf"^\.|^__MACOSX$|(?:~|\.bak|\.orig|\.(?:parg|quotes){_COMPRESSED})$", re.IGNORECASE)
_PARG_SUFFIXES = (".parg", ".PARG", *(f".parg{suffix}" for suffix in COMPRESSED_SUFFIXES))
_SECTION_RANGE = lazy_pattern(r"([0-9]{1,9})(?:\s*[-–]\s*([0-9]{1,9}))?")


class TreebankFile(NamedTuple):
    path: Path
    section: str
    name: str
    """Its path within the treebank, without the suffix. Sentences that lack an id are named after it."""
    in_folder: bool = False


def find_files(paths: Sequence[str | Path], holds_derivations: Callable[[Path], bool]) -> list[TreebankFile]:
    """The given files, and the derivation files of the given folders in the order of their names."""
    listed = []
    for path in map(Path, paths):
        try:
            if str(path) == STDIN:
                listed.append(TreebankFile(path, "stdin", ""))
            elif not path.is_dir():
                path.stat()
                listed.append(TreebankFile(path, _stem(path), _stem(path)))
            elif files := list(_files_of_folder(_derivation_folder(path), holds_derivations)):
                listed += files
            else:
                raise InputError(f"{path}: holds no derivation files (AUTO or Prolog)")
        except OSError as error:
            raise InputError(f"{error.filename or path}: cannot be read: {error.strerror}") from None
    return listed


def all_files(folder: Path) -> list[TreebankFile]:
    """Every file under a folder that is not hidden or a backup, with the section that it would have in a treebank.

    A sub-folder that cannot be opened is listed in the place of its files.
    """
    try:
        return list(_files_of_folder(folder, lambda _: True, go_on=True))
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot be read: {error.strerror}") from None


def _derivation_folder(folder: Path) -> Path:
    """CCGbank keeps its derivations in data/AUTO, beside other views of the same sentences."""
    return next((inner for inner in (folder / "data" / "AUTO", folder / "AUTO") if inner.is_dir()), folder)


def _files_of_folder(
    folder: Path, holds_derivations: Callable[[Path], bool], go_on: bool = False
) -> Iterator[TreebankFile]:
    for path in _walk(folder, frozenset(), go_on):
        if _DERIVATION_SUFFIX.search(path.name) or holds_derivations(path):
            *folders, _ = path.relative_to(folder).parts
            section = folders[0] if folders else _absolute(folder).name
            yield TreebankFile(path, section, "/".join([*folders, _stem(path)]), in_folder=True)


def _walk(folder: Path, above: frozenset[Path], go_on: bool) -> Iterator[Path]:
    """Every file that is not hidden or a backup. Links are followed, but not round a loop."""
    real = folder.resolve()
    if real in above:
        return
    for path in sorted(folder.iterdir()):
        if _IGNORED.search(path.name):
            continue
        if go_on and path.is_dir() and not os.access(path, os.R_OK | os.X_OK):
            yield path
        elif path.is_dir():
            yield from _walk(path, above | {real}, go_on)
        elif path.is_file():
            yield path


def _stem(path: Path) -> str:
    return _ANY_SUFFIX.sub("", path.name)


def _absolute(path: Path) -> Path:
    # Path.resolve would lose the names of linked folders.
    return Path(os.path.abspath(path))  # noqa: PTH100


def find_parg(path: Path) -> Path | None:
    """The PARG file of a derivation file: beside it, or at the same place under CCGbank's PARG folder."""
    if str(path) == STDIN:
        return None
    folder = _absolute(path).parent
    twins = [
        above.with_name("PARG") / folder.relative_to(above)
        for above in (folder, *folder.parents)
        if above.name == "AUTO"
    ]
    candidates = (place / (_stem(path) + suffix) for place in (path.parent, *twins) for suffix in _PARG_SUFFIXES)
    return next(filter(os.path.isfile, candidates), None)


def find_quotes(path: Path) -> Path | None:
    """The quotes file beside a derivation file."""
    candidates = (path.parent / f"{_stem(path)}.quotes{suffix}" for suffix in ("", *COMPRESSED_SUFFIXES))
    return None if str(path) == STDIN else next(filter(os.path.isfile, candidates), None)


def select_sections(files: Sequence[TreebankFile], sections: str) -> list[TreebankFile]:
    """The files of the sections that a list such as `02-21`, `00,23` or `blog,fiction` names."""
    present = list(dict.fromkeys(file.section for file in files))
    wanted: set[str] = set()
    for item in map(str.strip, sections.split(",")):
        matching = [item] if item in present else _numbered_sections(item, present)
        if not matching:
            listed = ", ".join(present[:40]) + (", ..." if present[40:] else "")
            raise InputError(f"there is no section {excerpt(item)}; the treebank has {listed}")
        wanted.update(matching)
    return [file for file in files if file.section in wanted]


def _numbered_sections(item: str, present: Sequence[str]) -> list[str]:
    numbers = _SECTION_RANGE.fullmatch(item)
    if numbers is None:
        return []
    first, last = int(numbers.group(1)), int(numbers.group(2) or numbers.group(1))
    return [section for section in present if section.isdecimal() and first <= int(section) <= last]
