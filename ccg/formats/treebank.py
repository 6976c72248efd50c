"""Treebanks: derivation files, joined with their PARG and quotes files."""

import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, islice, repeat
from pathlib import Path
from typing import NamedTuple

from ccg.category import spine
from ccg.dependency import Dependency
from ccg.derivation import Derivation, collector_paused, leaves
from ccg.errors import InputError, excerpt
from ccg.formats.auto import AUTO_START, read_auto
from ccg.formats.discovery import TreebankFile, find_files, find_parg, find_quotes, select_sections
from ccg.formats.entry import Entry, NoParse
from ccg.formats.parg import PargBlock, read_parg
from ccg.formats.prolog.reader import PROLOG_START, read_prolog
from ccg.formats.quotes import QuotesLine, parse_quotes
from ccg.io.notices import Faults, log
from ccg.io.textfile import read_lines, source_name
from ccg.sentence import Quote, TreebankSentence
from ccg.words import canonical

LONGEST_PREAMBLE = 200
_MISTAKEN_FOR_DERIVATIONS = {
    r"\(\s*(?:\([A-Z]|(?:ROOT|TOP)\b)": "holds Penn-style trees; `ccg-rerank convert` turns them into derivations",
    r"(?:1|1-[0-9]+|0\.1)\t": "is CoNLL-U; `ccg-rerank convert` turns its dependency trees into derivations",
    r"<s id=": "is a PARG file, which holds no derivations; give the AUTO file, and this one is found beside it",
}


class Treebank(NamedTuple):
    sentences: list[TreebankSentence]
    skipped: int
    """The number of corrupt trees."""


@collector_paused()
def read_treebank(paths: Sequence[str | Path], *, sections: str | None = None, encoding: str | None = None) -> Treebank:
    """Read files and folders. A corrupt tree is reported and skipped; it is an error if no tree is left."""
    files = treebank_files(paths, sections, encoding)
    corrupt, unusable = Faults("corrupt trees were skipped"), Faults("PARG blocks or files were ignored")
    misquoted = Faults("lines or files of quotation marks were ignored")
    sentences = []
    left_out: list[Entry] = []
    for file in files:
        blocks = _parg_blocks(find_parg(file.path), encoding, unusable)
        marks = _QuotesFile(find_quotes(file.path), encoding, misquoted)
        for name, tree in read_trees(file, read_lines(file.path, encoding), corrupt, left_out):
            dependencies = _checked_dependencies(*blocks[name].popleft(), tree, unusable) if blocks.get(name) else None
            quotes = marks.of(name, tree)
            sentences.append(TreebankSentence(name, tree, dependencies, file.section, quotes, len(left_out)))
            left_out.clear()
        marks.warn_of_unused()
    corrupt.summarise()
    unusable.summarise()
    misquoted.summarise()
    if not sentences:
        raise InputError(f"{', '.join(map(source_name, paths)) or 'the treebank'}: holds no usable derivation")
    return Treebank(sentences, corrupt.count)


def treebank_files(paths: Sequence[str | Path], sections: str | None, encoding: str | None) -> list[TreebankFile]:
    files = find_files(paths, lambda path: _holds_derivations(path, encoding))
    return files if sections is None else select_sections(files, sections)


def starts_treebank(line: str) -> bool:
    return bool(AUTO_START.match(line) or PROLOG_START.match(line))


def has_content(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#", "%")


def _holds_derivations(path: Path, encoding: str | None) -> bool:
    # Notes and licences beside the derivations may be in any encoding, or no text at all.
    try:
        with closing(read_lines(path, encoding, quiet=True)) as lines:
            return starts_treebank(next(filter(has_content, islice(lines, LONGEST_PREAMBLE)), ""))
    except InputError:
        return False


def read_trees(
    file: TreebankFile, lines: Iterable[str], corrupt: Faults, left_out: list[Entry] | None = None
) -> Iterator[tuple[str, Derivation]]:
    """The ids and derivations of one file, as they arrive. The entries that have no tree are added to `left_out`."""
    failures = 0
    for entry in _read_entries(iter(lines), source_name(file.path)):
        if isinstance(entry.derivation, InputError) and left_out is not None:
            left_out.append(entry)
        if isinstance(entry.derivation, NoParse):
            failures += 1
        elif isinstance(entry.derivation, InputError):
            corrupt.add(f"{source_name(file.path)}, line {entry.line}: {entry.derivation}; the tree is skipped")
        elif isinstance(entry.id, int) and file.name:
            yield f"{file.name}.{entry.id}", entry.derivation
        else:
            yield str(entry.id), entry.derivation
    if failures:
        log.info("%s: sentences that the parser could not parse are left out: %d", source_name(file.path), failures)


def _read_entries(lines: Iterator[str], source: str) -> Iterator[Entry]:
    for comments, line in enumerate(lines):
        if has_content(line):
            for start, advice in _MISTAKEN_FOR_DERIVATIONS.items():
                if re.match(start, line):
                    raise InputError(f"{source}: {advice}")
            read = read_prolog if PROLOG_START.match(line) else read_auto
            return read(chain(repeat("", comments), [line], lines))
    return iter(())


def _parg_blocks(path: Path | None, encoding: str | None, unusable: Faults) -> dict[str, deque[tuple[Path, PargBlock]]]:
    """The blocks by id. An id has several if the file holds n-best lists."""
    blocks: dict[str, deque[tuple[Path, PargBlock]]] = defaultdict(deque)
    if path is not None:
        try:
            for block in read_parg(read_lines(path, encoding), str(path)):
                blocks[block.id].append((path, block))
        except InputError as error:
            unusable.add(f"{error}; the rest of the file is ignored")
    return blocks


class _QuotesFile:
    """The lines of a quotes file, if there is one, for the trees that they fit."""

    def __init__(self, path: Path | None, encoding: str | None, faults: Faults) -> None:
        self._path, self._faults = path, faults
        self._lines: dict[str, QuotesLine] = {}
        self._used: set[str] = set()
        try:
            for number, line in enumerate(read_lines(path, encoding) if path else (), 1):
                if line.strip():
                    self._add(number, line)
        except InputError as error:
            faults.add(f"{error}; the rest of the file is ignored")

    def _add(self, number: int, text: str) -> None:
        try:
            line = parse_quotes(text)
            if self._lines.setdefault(line.id, line) != line:
                raise InputError(f"sentence {excerpt(line.id)} has other marks on an earlier line")
        except InputError as error:
            self._faults.add(f"{self._path}, line {number}: {error}; the line is ignored")

    def of(self, name: str, tree: Derivation) -> tuple[Quote, ...]:
        if (line := self._lines.get(name)) is None:
            return ()
        self._used.add(name)
        if line.length != (length := len(leaves(tree))):
            self._faults.add(
                f"{self._path}: sentence {excerpt(name)} does not fit its tree, so its quotation marks are ignored: "
                f"it has {line.length} words, not {length}"
            )
            return ()
        return line.quotes

    def warn_of_unused(self) -> None:
        if unused := [name for name in self._lines if name not in self._used]:
            others = f" or {len(unused) - 1} more" if unused[1:] else ""
            self._faults.add(f"{self._path}: there is no tree for sentence {excerpt(unused[0])}{others}")


def _checked_dependencies(
    path: Path, block: PargBlock, tree: Derivation, unusable: Faults
) -> tuple[Dependency, ...] | None:
    if mismatch := _mismatch(block, tree):
        unusable.add(f"{path}: sentence {excerpt(block.id)} does not fit its tree, so the block is ignored: {mismatch}")
        return None
    return block.dependencies


def _mismatch(block: PargBlock, tree: Derivation) -> str | None:
    tokens = leaves(tree)
    if block.length != len(tokens):
        return f"it has {block.length} tokens, not {len(tokens)}"
    for position, word in block.words.items():
        if word != tokens[position].word and canonical(word) != canonical(tokens[position].word):
            return f"token {position} is {excerpt(word)}, not {excerpt(tokens[position].word)}"
    for dependency in block.dependencies:
        category = tokens[dependency.functor].category
        if dependency.category != category.text:
            return f"token {dependency.functor} has the category {dependency.category}, not {category}"
        if dependency.slot > len(spine(category)):
            return f"{category} has no slot {dependency.slot}"
    return None
