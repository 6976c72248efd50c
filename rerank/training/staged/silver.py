"""Parsing raw text into a silver treebank, a shard at a time."""

import gzip
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from itertools import chain, compress, islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from baseline.tagging.examples import label_numbers
from baseline.tagging.lesson import Labels, Lesson
from ccg.derivation import collector_paused
from ccg.errors import InputError
from ccg.formats.auto import format_entry
from ccg.formats.discovery import all_files
from ccg.formats.treebank import read_treebank
from ccg.io.atomic import atomic_file
from ccg.io.notices import log
from ccg.io.textfile import read_lines
from ccg.sentence import Sentence, TreebankSentence
from ccg_text.segmentation.sentences import split_sentences
from ccg_text.segmentation.tokens import tokenise
from features.forest import NONE, NBest, concatenated, node_masses, owners
from features.kernels.arrays import Arrays, pack_strings, take_strings
from features.kernels.jit import Array
from features.predarg.extraction import dependencies_in, ranges, selected
from features.predarg.inventory import Inventory
from rerank.models.model import Model
from rerank.parallel.chunks import batches
from rerank.parallel.driver import distribute
from rerank.parser import Parser
from rerank.pipeline.assemble import assemble, best_candidates
from rerank.pipeline.confidence import confidences
from rerank.pipeline.score import Lists, list_probabilities
from rerank.settings import Settings
from rerank.systems import ENCODER, System, parse_system
from rerank.training.corpus import links_of
from rerank.training.near_copies import NearCopies
from rerank.training.staged.stages import Stages

SHARD_CHARACTERS = 250_000
SHARD_TOKENS = 48_000
"""About what a shard of English holds."""
_OPEN_FILES = 16
_SHARDS_PER_LESSON = 10
# Longer "sentences" are mostly lists and tables.
_LONGEST = 100
_FROM_TAGGER, _FROM_PARSES = 5, 3
_PARSES_SHARE = 0.7
"""How much of a token's target comes from the reranked parses. The rest is the tagger's own distribution."""
# A teacher is too sure of itself on new text, so its scores are divided by this.
_TEMPERATURE = 1.5
WIDE_SEARCH = Settings(candidates=64, beam=1e-6, beta=0.002)


class Shard:
    """Parsed sentences. Categories and rules have the ids of the model that parsed them."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays

    @cached_property
    def words(self) -> list[list[str]]:
        return self._by_sentence(take_strings(self._arrays, "words"))

    @cached_property
    def tags(self) -> list[list[str]]:
        return self._by_sentence(take_strings(self._arrays, "tags"))

    @property
    def trees(self) -> NBest:
        return NBest(*(self._arrays[name] for name in NBest._fields))

    @property
    def leaf_categories(self) -> Array:
        return self._arrays["leaf_categories"]

    @property
    def lowest_confidences(self) -> Array:
        """For each sentence, that of its least certain dependency."""
        return self._arrays["lowest_confidences"]

    def lesson(self, labels: Labels, inventory: Inventory) -> Lesson:
        arrays = self._arrays
        numbers = label_numbers([[category.text for category in inventory.categories]], labels.categories)
        mix = np.repeat(np.array([1 - _PARSES_SHARE, _PARSES_SHARE], np.float32), [_FROM_TAGGER, _FROM_PARSES])
        tags, categories = label_numbers(self.tags, labels.tags), numbers[arrays["categories"]]
        return Lesson(self.words, arrays["quotes"], tags, categories, mix * arrays["shares"], links_of(self.trees))

    def _by_sentence(self, tokens: list[str]) -> list[list[str]]:
        return [tokens[start:end] for start, end in pairwise([0, *np.cumsum(self._arrays["lengths"]).tolist()])]


class SilverTreebank(NamedTuple):
    """The shards that a folder of stages holds."""

    stages: Stages
    size: int
    name: str = "silver"
    """That of its own folder."""
    is_doubtful: Callable[[Sequence[str], Sequence[str]], bool] | None = None
    """Tells from a sentence's words and tags that its parse is not to be learnt from."""

    def stage(self, number: int) -> str:
        return f"{self.name}/{number:05}"

    def shard(self, number: int) -> Shard:
        return Shard(self.stages.load(self.stage(number)))

    def confident_sentences(self, least: float) -> Iterator[TreebankSentence]:
        """Those whose every dependency has this confidence. Their quotation marks are leaves, as in any parse."""
        for number in range(self.size):
            shard = self.shard(number)
            if shard.words:
                sentences = read_treebank([self.stages.folder / f"{self.stage(number)}.auto.gz"]).sentences
                yield from compress(sentences, (shard.lowest_confidences >= least) & self._trusted(shard))

    def shards(self) -> Iterator[Shard]:
        return map(self.shard, range(self.size))

    def shuffled(self, rng: np.random.Generator) -> list[Array]:
        """One pass over the shards, in groups that are small enough to be one lesson in memory."""
        return np.array_split(rng.permutation(self.size), -(-self.size // _SHARDS_PER_LESSON))

    def lessons(self, numbers: Array, labels: Labels, inventory: Inventory) -> list[Lesson]:
        shards = map(self.shard, numbers.tolist())
        return [shard.lesson(labels, inventory).select(np.flatnonzero(self._trusted(shard))) for shard in shards]

    def _trusted(self, shard: Shard) -> Array:
        if self.is_doubtful is None:
            return np.ones(len(shard.words), bool)
        return ~np.fromiter(map(self.is_doubtful, shard.words, shard.tags), bool, len(shard.words))


def raw_files(paths: Sequence[Path]) -> list[Path]:
    """The files, and those in the folders. Each is read several times, so none may be a pipe."""
    files = []
    for path in paths:
        if not (found := [each.path for each in all_files(path)] if path.is_dir() else [path] * path.is_file()):
            raise InputError(f"{path}: raw text must be a file, or a folder that holds some")
        files += found
    if files and not any(_shards_of(files)):
        raise InputError(f"{', '.join(map(str, paths))}: holds no text to learn from")
    return files


def best_system(model: Model, tagger_part: str) -> str:
    """The model's most accurate system with this tagger."""
    return str(
        System("rerank", "learned" if "learned" in model.parts else "all", "enc" if tagger_part == ENCODER else "st")
    )


def parse_raw(
    parser: Parser,
    excluded: NearCopies,
    paths: Sequence[Path],
    earlier: SilverTreebank,
    jobs: int,
    scheduler: str | None,
    most_shards: int | None = None,
) -> SilverTreebank:
    """The `earlier` treebank with the shards of these files after its own. Those that its folder has are not parsed."""
    stages, name = earlier.stages, earlier.name
    size = sum(1 for _ in islice(_shards_of(paths), most_shards))
    silver = earlier._replace(size=earlier.size + size)
    pending = [number for number in range(earlier.size, silver.size) if not stages.has(silver.stage(number))]
    numbered = enumerate(islice(_shards_of(paths), size), earlier.size)
    tasks = ((number, lines) for number, lines in numbered if number in pending)
    with closing(distribute(_parse_shard, (parser, excluded), tasks, jobs=jobs, scheduler=scheduler)) as outcomes:
        shown = tqdm(outcomes, "parsing raw text", size, False, unit="shard", initial=size - len(pending), disable=None)
        for number, (arrays, auto) in zip(pending, shown, strict=False):
            (stages.folder / name).mkdir(exist_ok=True)
            with atomic_file(stages.folder / f"{silver.stage(number)}.auto.gz") as stream:
                stream.write(auto)
            stages.save(silver.stage(number), arrays, compressed=True)
    return silver


def describe(silver: SilverTreebank) -> dict[str, int]:
    """The size of the silver treebank, for a manifest."""
    found = np.zeros(3, np.int64)
    for number in range(silver.size):
        arrays = silver.stages.load(silver.stage(number))
        found += len(arrays["lengths"]), arrays["lengths"].sum(), arrays["left_out"][0]
    sentences, tokens, left_out = found.tolist()
    if not sentences:
        raise InputError("no sentence of the raw text got a full parse, so there is nothing to learn from it")
    log.info(f"the silver treebank has {sentences:,} sentences; {left_out:,} more were too long or got fragments")
    return {"silver_sentences": sentences, "silver_tokens": tokens}


def _shards_of(paths: Sequence[Path]) -> Iterator[list[str]]:
    """The files take turns, so that any run of shards has some of each."""
    groups = (paths[first::_OPEN_FILES] for first in range(_OPEN_FILES))
    turns = deque(_cut(chain.from_iterable(map(read_lines, group))) for group in groups)
    while turns:
        if lines := next(shards := turns.popleft(), None):
            turns.append(shards)
            yield lines


def _cut(lines: Iterable[str]) -> Iterator[list[str]]:
    shard: list[str] = []
    size = 0
    for line in filter(str.strip, lines):
        shard.append(line)
        if (size := size + len(line)) >= SHARD_CHARACTERS:
            yield shard
            shard, size = [], 0
    yield shard


@collector_paused()
def _parse_shard(shared: tuple[Parser, NearCopies], task: tuple[int, list[str]]) -> tuple[Arrays, bytes]:
    """The arrays of a `Shard`, and its derivations as a compressed AUTO file."""
    (parser, excluded), (number, lines) = shared, task
    texts = [text for line in lines for text in split_sentences([line], parser.model.language) if text not in excluded]
    sentences = (tokenise(text, f"{number}.{at}", language=parser.model.language) for at, text in enumerate(texts, 1))
    usable = (sentence for sentence in sentences if 0 < len(sentence.tokens) <= _LONGEST)
    parts = [_parse_batch(parser, batch) for batch in batches(usable, lambda sentence: len(sentence.tokens))]
    parts = parts or [_parse_batch(parser, [Sentence(["."])], keep=False)]
    arrays = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    arrays |= concatenated([part.trees for part in parts])._asdict()
    arrays["left_out"] = np.array([len(texts) - len(arrays["lengths"])])
    return arrays, gzip.compress("".join(part.auto for part in parts).encode(errors="replace"), 3, mtime=0)


class _Parsed(NamedTuple):
    columns: dict[str, Array]
    trees: NBest
    auto: str


def _parse_batch(parser: Parser, sentences: list[Sentence], keep: bool = True) -> _Parsed:
    lists, scores = parser.scored_lists(sentences)
    nbest, batch = lists.nbest, lists.source.batch
    kept = np.flatnonzero(nbest.lists["complete"] & keep)
    best, starts = best_candidates(nbest.lists, scores, 1)
    lengths = np.diff(batch.tokens.starts)[kept]
    tokens = ranges(batch.tokens.starts[kept], lengths)
    categories, log_probabilities = (column[tokens] for column in lists.source.distributions())
    own = _likeliest(categories, log_probabilities / _TEMPERATURE)
    parsed = _leaf_shares(nbest, list_probabilities(nbest.lists, scores / _TEMPERATURE), batch.tokens.starts)
    winners = _leaf_shares(nbest, np.isin(np.arange(len(scores)), best), batch.tokens.starts)
    columns = {
        "lengths": lengths,
        "words": pack_strings(word for at in kept for word in batch.words[at]),
        "tags": pack_strings(tag for at in kept for tag in batch.tags[at]),
        "quotes": batch.quote_cues[tokens],
        "leaf_categories": winners[0][tokens, 0],
        "categories": np.hstack([own[0], parsed[0][tokens]]).astype(np.int32),
        "shares": np.hstack([own[1], parsed[1][tokens]]).astype(np.float16),
    }
    parses = assemble(lists, scores, 1, None)
    columns["lowest_confidences"] = _lowest_confidences(parser, lists, scores, best[starts[kept]])
    auto = "".join(format_entry(sentences[at].id, parses[at][0].derivation, "ccg-rerank") for at in kept)
    trees, _ = selected(nbest, best[starts[kept]])
    trees.nodes["state"] = trees.nodes["signature"] = 0  # only search needs them, and they do not compress
    return _Parsed(columns, trees._replace(lists=trees.lists[kept]), auto)


def _lowest_confidences(parser: Parser, lists: Lists, scores: Array, candidates: Array) -> Array:
    """For each of these candidates, the confidence of its least certain dependency."""
    calibration = parser.model.calibration(parse_system(parser.system))
    rows, owner = dependencies_in(lists.nbest, candidates)
    lowest = np.ones(len(candidates))
    np.minimum.at(lowest, owner, confidences(lists, scores, calibration).dependencies[rows])
    return lowest


def _likeliest(categories: Array, scores: Array) -> tuple[Array, Array]:
    """Each token's first categories, with probabilities that sum to 1."""
    categories, masses = categories[:, :_FROM_TAGGER], np.exp(scores[:, :_FROM_TAGGER])
    missing = (0, 0), (0, _FROM_TAGGER - categories.shape[1])
    return np.pad(categories, missing), np.pad(masses / masses.sum(axis=1, keepdims=True), missing)


def _leaf_shares(nbest: NBest, masses: Array, starts: Array) -> tuple[Array, Array]:
    """For each token, the categories that hold most of the candidates' masses, and how much."""
    leaves = np.flatnonzero(nbest.nodes["rule"] == NONE)
    token = starts[owners(nbest.lists, "node")[leaves]] + nbest.nodes["start"][leaves]
    share = node_masses(nbest, masses.astype(np.float64))[leaves]
    order = np.lexsort((-share, token))
    rank = np.arange(len(order)) - np.searchsorted(token[order], token[order])
    order, rank = order[rank < _FROM_PARSES], rank[rank < _FROM_PARSES]
    categories, shares = np.zeros((starts[-1], _FROM_PARSES), np.int32), np.zeros((starts[-1], _FROM_PARSES))
    categories[token[order], rank], shares[token[order], rank] = nbest.nodes["category"][leaves[order]], share[order]
    return categories, shares
