"""What a folder holds for the parser: a treebank, or else documents. What it leaves out is named."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from ccg.errors import InputError, excerpt
from ccg.formats.discovery import TreebankFile, all_files, find_files, select_sections
from ccg.formats.treebank import treebank_files
from ccg.io.compression import plain_suffix
from ccg.io.notices import log
from ccg_text.documents.kinds import KINDS, SUFFIX_KINDS
from ccg_text.inputs.own_output import is_our_output

FOLDER_SUFFIXES = SUFFIX_KINDS | {".txt": "text", ".text": "text"}
_CONVERSIONS = {
    ".doc .odt .rtf .pages .wpd": "save them as .docx",
    ".xls .xlsb .ods .numbers": "save them as .xlsx",
    ".ppt .pptx .odp .key .ps .djvu .xps": "save them as PDF",
    ".epub .tex .org .adoc .textile .wiki .rmd .qmd": "convert them to Markdown, as pandoc does",
    ".msg .mbox .emlx .pst": "save the messages as .eml",
    ".mht .mhtml .webarchive": "save the pages as HTML",
    ".ass .ssa .sbv .sub .ttml": "convert them to .srt",
    ".zip .tar .tgz .7z .rar .zst": "unpack them",
}
_OTHER_ADVICE = {
    ".json .jsonl .conllu .conll": "name them on the command line",
    ".png .jpg .jpeg .gif .tif .tiff .bmp .webp .heic": "a picture of text needs OCR first",
    ".mp3 .mp4 .m4a .wav .mov .mkv .webm": "give their captions, as .srt or .vtt",
}
CONVERSIONS = {suffix: advice for suffixes, advice in _CONVERSIONS.items() for suffix in suffixes.split()}
"""Kinds of file that hold prose and are not read, with the way to have them read."""
_ADVICE = CONVERSIONS | {suffix: advice for suffixes, advice in _OTHER_ADVICE.items() for suffix in suffixes.split()}
_MOST_KINDS = 20
_OWNER_FILE = "~$"
"""Word and Excel keep a small file with this prefix beside each one that is open."""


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
            files += (in_folder := _documents(path, input_format))
            documents.update(in_folder)
    chosen = files if sections is None else select_sections(files, sections)
    return [file.path if file in documents else file for file in chosen]


def would_read(path: str | Path, inputs: Sequence[str | Path], input_format: str | None = None) -> bool:
    """Whether a run on `inputs` would find the file `path` in one of their folders."""
    if not Path(path).is_file():
        return False
    for folder in filter(_is_folder, inputs):
        for file in all_files(Path(folder)):
            if not (file.path.exists() and file.path.samefile(path)):
                continue
            kind = FOLDER_SUFFIXES.get(plain_suffix(file.path))
            if kind and input_format in (None, kind) and not is_our_output(file.path):
                return True
            # Our own parses count here, since they may have been corrected into a treebank.
            if file.path in (derivations.path for derivations in _treebank(folder, None)):
                return True
    return False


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
    others = find_files([folder], lambda _: True)
    documents = (file.path for file in others if plain_suffix(file.path) in FOLDER_SUFFIXES)
    # Our own parses of a folder's documents do not make it a treebank.
    if all(is_our_output(file.path) for file in files) and not all(map(is_our_output, documents)):
        return []
    # A treebank may have a README and the like, but a folder of pages may also have a stray derivation.
    pages = sum(plain_suffix(file.path) in SUFFIX_KINDS for file in others)
    if pages > len(files) + 1:
        log.warning(
            f"{folder}: holds derivations, so it is read as a treebank; "
            f"--input-format markdown or html reads its {pages} documents instead"
        )
    return files


def _documents(folder: str | Path, input_format: str | None) -> list[TreebankFile]:
    if input_format not in (None, "text", *KINDS):
        raise InputError(f"only a treebank or documents can be given as a folder, not the format '{input_format}'")
    suffixes = [suffix for suffix, name in FOLDER_SUFFIXES.items() if input_format in (None, name)]
    documents: list[TreebankFile] = []
    left_out: dict[str, list[Path]] = defaultdict(list)
    for file in all_files(Path(folder)):
        path, suffix = file.path, plain_suffix(file.path)
        if path.name.startswith(_OWNER_FILE):
            continue
        if suffix in suffixes and is_our_output(path):
            log.info(f"{path}: ccg-rerank wrote this file, so it is left out")
            continue
        # A sub-folder that is listed cannot be opened, so it fails, and is reported, as a locked file is.
        if suffix in suffixes or _is_folder(path):
            documents.append(file)
        else:
            left_out[suffix].append(path)
    _name_left_out(folder, left_out)
    if not documents:
        derivations = "" if input_format else "derivation files (AUTO or Prolog) and no "
        raise InputError(f"{folder}: holds no {derivations}documents ({', '.join(suffixes)})")
    return documents


def _name_left_out(folder: str | Path, left_out: dict[str, list[Path]]) -> None:
    """A kind that is sure to hold prose gets a warning, and any other a notice."""
    unknown = []
    for suffix, paths in sorted(left_out.items()):
        kind = f"{suffix or 'no suffix'}: {len(paths)}, such as {excerpt(paths[0].name)}"
        if suffix in FOLDER_SUFFIXES:
            log.info(f"{folder}: files are left out ({kind}); they are read without --input-format")
        elif suffix in _ADVICE:
            tell = log.warning if suffix in CONVERSIONS else log.info
            tell(f"{folder}: files are left out ({kind}); {_ADVICE[suffix]}")
        else:
            unknown.append(f"{excerpt(suffix, 20)[1:-1] or 'no suffix'}: {len(paths)}")
    if unknown:
        kinds = ", ".join(unknown[:_MOST_KINDS]) + (
            f", and {len(unknown) - _MOST_KINDS} more kinds" if unknown[_MOST_KINDS:] else ""
        )
        log.info(f"{folder}: files of other kinds are left out ({kinds}); any that is text is read if you name it")
