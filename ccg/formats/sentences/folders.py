"""What a folder holds for the parser: a treebank, or else documents."""

from collections.abc import Sequence
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.formats.discovery import TreebankFile, all_files, find_files, select_sections
from ccg.formats.sentences.documents import DOCUMENT_FORMATS, MARKUP_SUFFIXES
from ccg.formats.treebank import treebank_files
from ccg.io.compression import plain_suffix
from ccg.io.notices import log

_SUFFIXES = MARKUP_SUFFIXES | {".txt": "text", ".text": "text"}


def input_files(
    paths: Sequence[str | Path], input_format: str | None, sections: str | None, encoding: str | None
) -> list[TreebankFile | Path]:
    """The files to read, in order. A document that was found in a folder comes as its path."""
    files: list[TreebankFile] = []
    documents: set[TreebankFile] = set()
    for path in paths:
        if input_format == "treebank" or not _is_folder(path):
            files += treebank_files([path], None, encoding)
        elif input_format is None and (treebank := _treebank(path, encoding)):
            files += treebank
        else:
            files += (found := _documents(path, input_format))
            documents.update(found)
    chosen = files if sections is None else select_sections(files, sections)
    return [file.path if file in documents else file for file in chosen]


def _is_folder(path: str | Path) -> bool:
    try:
        return str(path) != "-" and Path(path).is_dir()
    except OSError:
        return False


def _treebank(folder: str | Path, encoding: str | None) -> list[TreebankFile]:
    try:
        files = treebank_files([folder], None, encoding)
    except InputError:
        return []
    # A treebank may have a README and the like, but a folder of pages may also have a stray derivation.
    pages = sum(plain_suffix(file.path) in MARKUP_SUFFIXES for file in find_files([folder], lambda _: True))
    if pages > len(files) + 1:
        log.warning(
            f"{folder}: holds derivations, so it is read as a treebank; "
            f"--input-format markdown or html reads its {pages} documents instead"
        )
    return files


def _documents(folder: str | Path, input_format: str | None) -> list[TreebankFile]:
    if input_format not in (None, *DOCUMENT_FORMATS):
        raise InputError(f"only a treebank or documents can be given as a folder, not the format '{input_format}'")
    suffixes = [suffix for suffix, name in _SUFFIXES.items() if input_format in (None, name)]
    files = all_files(Path(folder))
    found = [file for file in files if plain_suffix(file.path) in suffixes]
    if not found:
        derivations = "" if input_format else "derivation files (AUTO or Prolog) and no "
        raise InputError(f"{folder}: holds no {derivations}documents ({', '.join(suffixes)})")
    if others := [file.path for file in files if plain_suffix(file.path) not in suffixes]:
        log.info(f"{folder}: files of other kinds are left out ({len(others)}), such as {excerpt(others[0].name)}")
    return found
