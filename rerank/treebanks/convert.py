"""Converting files of Penn trees or of CoNLL-U to AUTO and PARG, and the report on how well that went."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, fields
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from ccg.dependency import Dependency
from ccg.derivation import Derivation, Leaf, leaves, map_leaves, postorder
from ccg.errors import InputError
from ccg.formats.auto import format_entry
from ccg.formats.parg import format_parg
from ccg.formats.quotes import format_quotes
from ccg.io.atomic import open_output
from ccg.io.compression import COMPRESSED_SUFFIXES
from ccg.io.notices import log
from ccg.io.textfile import STDIN, read_lines, source_name
from ccg.rules import Rule
from ccg.sentence import TreebankSentence
from ccg_treebanks.penn.converter import Converted, convert_tree
from ccg_treebanks.penn.restoring.detection import find_missing
from ccg_treebanks.penn.source.check import LOCAL_CONSTRUCTIONS, Construction, stated_pairs
from ccg_treebanks.penn.source.penn import Bracket, read_penn
from ccg_treebanks.ud.check import LOCAL_ATTACHMENTS, Attachment, checked_pairs
from ccg_treebanks.ud.converter import convert_dependencies
from ccg_treebanks.ud.source import DependencyTree, find_enhancements, read_trees, starts_conllu
from ccg_treebanks.validation import UnconvertibleError
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from features.predarg.markup import completed, format_predarg, parse_predarg, renumbered
from rerank.parallel.driver import distribute

FREQUENT = 5
"""How often a category or rule must occur to count as frequent in the report."""
_PENN_SUFFIXES = frozenset({".mrg", ".tree", ".trees", ".ptb", ".penn", ".parse"})
_CONLLU_SUFFIXES = frozenset({".conllu", ".conll"})
_LONGEST_PREAMBLE = 100
_NO_GRAPH = "enhanced_graph"
_CHECKED = tuple(dict.fromkeys(map(str, (*Construction, *Attachment))))
_LOCAL = frozenset(map(str, (*LOCAL_CONSTRUCTIONS, *LOCAL_ATTACHMENTS)))
_UNKNOWABLE = {
    "function_tags": "no function tags such as -SBJ. Subjects, predicates and adverbials were inferred from the trees' "
    "shapes. Which prepositional phrases are complements cannot be known, so they became adjuncts",
    "traces": "no traces. The gaps of questions and relative clauses were inferred from the trees' shapes. "
    "Topicalisation, tough movement, extraposition and right node raising cannot be known, so they lack their links",
    _NO_GRAPH: "no enhanced graph. Controlled subjects, the gaps of relative clauses and the subjects that conjuncts "
    "share were inferred from the basic trees",
}


@dataclass
class Report:
    """Counts over some trees. `stated` and `found` count pairs of words by construction."""

    outcomes: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    stated: Counter[str] = field(default_factory=Counter)
    found: Counter[str] = field(default_factory=Counter)
    categories: Counter[str] = field(default_factory=Counter)
    rules: Counter[str] = field(default_factory=Counter)
    lacking: Counter[str] = field(default_factory=Counter)
    """How many files have no `function_tags`, no `traces` and no `enhanced_graph`."""

    def add(self, other: Report) -> None:
        for counts in fields(self):
            getattr(self, counts.name).update(getattr(other, counts.name))

    def as_json(self) -> dict[str, Any]:
        converted = self.outcomes["converted"]
        trees = converted + self.failures.total()
        return {
            "files": self.outcomes["files"],
            "trees": trees,
            "converted": converted,
            "rate": _per_cent(converted, trees),
            "without_words": self.outcomes["without words"],
            "files_without": {name: self.lacking[name] for name in ("function_tags", "traces", *self.lacking)},
            "failures": dict(sorted(self.failures.items(), key=lambda item: (-item[1], item[0]))),
            "source_check": {
                "local": self._recall(_LOCAL),
                "long_range": self._recall(set(_CHECKED) - _LOCAL),
                "constructions": {name: self._recall([name]) for name in _CHECKED if self.stated[name]},
            },
            "grammar": {
                "tokens": self.categories.total(),
                "lexical_categories": len(self.categories),
                "frequent_lexical_categories": sum(count >= FREQUENT for count in self.categories.values()),
                "rules": len(self.rules),
                "frequent_rules": sum(count >= FREQUENT for count in self.rules.values()),
            },
        }

    def _recall(self, constructions: Collection[str]) -> dict[str, float | None]:
        stated, found = (sum(counts[name] for name in constructions) for counts in (self.stated, self.found))
        return {"pairs": stated, "found": found, "recall": _per_cent(found, stated)}


def _per_cent(part: int, whole: int) -> float | None:
    return round(100 * part / whole, 2) if whole else None


@cache
def _coindexation() -> Coindexation:
    return Coindexation(files("ccg_treebanks.penn").joinpath("patterns.txt").read_text(encoding="utf-8"))


def convert_trees(trees: Iterable[Bracket], stem: str) -> tuple[list[TreebankSentence], Report]:
    """The trees that convert, with their PredArgCats and dependencies. The id of the Nth tree is `stem.N`."""
    trees = list(trees)
    missing = find_missing(trees)
    report = Report(lacking=Counter(name for name, lacks in missing._asdict().items() if lacks))
    done: list[tuple[int, Bracket, Converted]] = []
    for number, tree in enumerate(trees, 1):
        try:
            converted = convert_tree(tree, missing)
        except UnconvertibleError as error:
            report.failures[error.reason.value] += 1
            continue
        report.outcomes["converted" if converted else "without words"] += 1
        if converted:
            done.append((number, tree, converted))
    derivations = [map_leaves(converted.derivation, _with_predarg) for _, _, converted in done]
    sentences = []
    for (number, tree, converted), derivation, dependencies in zip(
        done, derivations, dependencies_of(derivations, _coindexation()), strict=True
    ):
        sentences.append(TreebankSentence(f"{stem}.{number}", derivation, dependencies, quotes=converted.quotes))
        _check_against_source(tree, converted.positions, dependencies, report)
        _count_grammar(derivation, report)
    return sentences, report


def _with_predarg(leaf: Leaf) -> Leaf:
    return leaf._replace(predarg=_coindexation().predarg(leaf.category, leaf.word))


def _check_against_source(
    tree: Bracket, positions: Sequence[int], dependencies: Iterable[Dependency], report: Report
) -> None:
    linked = {(positions[dependency.functor], positions[dependency.argument]) for dependency in dependencies}
    for pair in stated_pairs(tree):
        report.stated[pair.construction] += 1
        report.found[pair.construction] += any((pair.verb, head) in linked for head in pair.heads)


def convert_dependency_trees(trees: Iterable[DependencyTree], stem: str) -> tuple[list[TreebankSentence], Report]:
    """As `convert_trees`, for a UD treebank. A sentence's id is its `sent_id`, or else `stem.N`."""
    trees = list(trees)
    stated = find_enhancements(trees)
    has_graph = not trees or any(row.enhanced for tree in trees for row in tree.rows)
    report = Report(lacking=Counter([] if has_graph else [_NO_GRAPH]))
    done: list[tuple[DependencyTree, Derivation]] = []
    for number, tree in enumerate(trees, 1):
        try:
            derivation = map_leaves(convert_dependencies(tree.rows, stated), _with_every_index)
        except UnconvertibleError as error:
            report.failures[error.reason.value] += 1
            continue
        report.outcomes["converted"] += 1
        done.append((tree._replace(id=tree.id or f"{stem}.{number}"), derivation))
    extracted = dependencies_of((derivation for _, derivation in done), Coindexation())
    sentences = []
    for (tree, derivation), dependencies in zip(done, extracted, strict=True):
        sentences.append(TreebankSentence(tree.id, derivation, dependencies))
        for attachment, is_found in checked_pairs(tree.rows, derivation, dependencies):
            report.stated[attachment] += 1
            report.found[attachment] += is_found
        _count_grammar(derivation, report)
    return sentences, report


def _with_every_index(leaf: Leaf) -> Leaf:
    """The converter indexes only the parts that share a head. A PredArgCat has an index on every argument."""
    return leaf._replace(predarg=_completed_predarg(leaf.predarg or leaf.category.text))


@cache
def _completed_predarg(written: str) -> str:
    category, markup = parse_predarg(written)
    return format_predarg(category, renumbered(completed(category, markup)))


def _count_grammar(derivation: Derivation, report: Report) -> None:
    for subtree in postorder(derivation):
        if isinstance(subtree, Leaf):
            report.categories[subtree.category.text] += 1
        else:
            report.rules[str(Rule.at(subtree))] += 1


class _Job(NamedTuple):
    source: Path
    auto: Path


def convert_files(
    paths: Sequence[str | Path], output: str | Path, *, encoding: str | None = None, jobs: int | None = None
) -> Report:
    """Write `X.auto`, `X.parg` and `X.quotes` under `output` for each Penn or CoNLL-U file X.

    Sub-folders are kept.
    """
    from tqdm import tqdm

    planned = _plan(paths, Path(output))
    total = Report()
    # Only this process reads and writes files: a worker may be on another machine, or be killed while it writes.
    tasks = ((job, list(read_lines(job.source, encoding))) for job in planned)
    with closing(distribute(_convert_file, None, tasks, jobs=jobs)) as outcomes:
        shown = tqdm(outcomes, total=len(planned), unit="file", disable=None, leave=False)
        for job, (texts, report) in zip(planned, shown, strict=True):
            # A file without trees leaves nothing behind, but it does replace an earlier conversion.
            if texts[".auto"] or report.failures or job.auto.exists():
                _write(job.auto, texts)
            total.add(report)
    if not (total.failures or total.outcomes["converted"]):
        raise InputError(f"{', '.join(map(source_name, paths))}: holds no Penn tree with a word, and no CoNLL-U")
    for name, count in total.lacking.items():
        files_have = f"{count} of {len(planned)} files have" if planned[1:] else f"{source_name(planned[0].source)} has"
        log.warning("%s %s; the source check counts only the pairs that the trees state", files_have, _UNKNOWABLE[name])
    return total


def _plan(paths: Sequence[str | Path], output: Path) -> list[_Job]:
    sources: dict[Path, Path] = {}
    for path in map(Path, paths):
        for source, name in _source_files(path):
            auto = output / _without_compression(name).with_suffix(".auto")
            if sources.setdefault(auto, source).resolve() != source.resolve():
                raise InputError(f"{sources[auto]} and {source} would both be written to {auto}")
            if source.resolve() in (auto.with_suffix(suffix).resolve() for suffix in (".auto", ".parg", ".quotes")):
                raise InputError(f"{source} would be overwritten by its own conversion")
    return [_Job(source, auto) for auto, source in sources.items()]


def _without_compression(name: Path) -> Path:
    return name.with_suffix("") if name.suffix.lower() in COMPRESSED_SUFFIXES else name


def _source_files(path: Path) -> Iterator[tuple[Path, Path]]:
    """Each file, and its name in the output. Of a folder with both kinds, these are the files of Penn trees."""
    if not path.is_dir():
        if str(path) != STDIN and not path.exists():
            raise InputError(f"{path}: no such file or folder")
        yield path, Path("stdin" if str(path) == STDIN else path.name)
        return
    names = sorted(
        Path(folder, name).relative_to(path)
        for folder, _, file_names in os.walk(path, followlinks=True)
        for name in file_names
    )
    visible = [name for name in names if not any(part.startswith(".") for part in name.parts)]
    chosen = [name for name in visible if _is_penn(path / name)]
    chosen = chosen or [name for name in visible if _has_conllu_name(name)]
    if not chosen:
        raise InputError(f"{path}: holds no file of Penn trees, and no .conllu file")
    yield from ((path / name, name) for name in chosen)


def _has_conllu_name(file: Path) -> bool:
    return _without_compression(file).suffix.lower() in _CONLLU_SUFFIXES


def _is_penn(file: Path) -> bool:
    if _without_compression(file).suffix.lower() in _PENN_SUFFIXES:
        return True
    try:
        return file.is_file() and next(read_penn(read_lines(file, quiet=True)), None) is not None
    except InputError:
        return False


def _convert_file(_: None, task: tuple[_Job, list[str]]) -> tuple[dict[str, str], Report]:
    """The text of each file to be written, by its suffix."""
    job, lines = task
    name, stem = source_name(job.source), "_".join(job.auto.stem.split())
    if _has_conllu_name(job.source) or starts_conllu(lines[:_LONGEST_PREAMBLE]):
        sentences, report = convert_dependency_trees(read_trees(lines, name), stem)
    else:
        sentences, report = convert_trees(read_penn(lines, name), stem)
    report.outcomes["files"] += 1
    auto, parg, quotes = [], [], []
    for sentence in sentences:
        words = [leaf.word for leaf in leaves(sentence.derivation)]
        auto.append(format_entry(sentence.id, sentence.derivation))
        parg.append(format_parg(sentence.id, words, sentence.dependencies or ()))
        quotes.append(format_quotes(sentence.id, len(words), sentence.quotes))
    return {".auto": "".join(auto), ".parg": "".join(parg), ".quotes": "".join(quotes)}, report


def _write(auto: Path, texts: dict[str, str]) -> None:
    try:
        auto.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {auto.parent}: {error.strerror or error}") from None
    with ExitStack() as files_written:
        for suffix, text in texts.items():
            files_written.enter_context(open_output(auto.with_suffix(suffix))).write(text)
