"""Parsing raw text into a silver treebank, a shard at a time."""

import gzip
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from itertools import chain, count, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from baseline.tagging.dataset import Dataset, Labels
from baseline.tagging.examples import label_numbers
from baseline.tagging.links import NOT_KNOWN
from ccg.derivation import collector_paused
from ccg.errors import InputError
from ccg.formats.auto import format_entry
from ccg.io.atomic import atomic_file
from ccg.io.notices import log
from ccg.io.textfile import read_lines
from ccg.sentence import Sentence
from ccg_text.segmentation.sentences import split_sentences
from ccg_text.segmentation.tokens import tokenise
from features.forest import NBest, concatenated, leaves_in, node_masses
from features.kernels.arrays import Arrays, pack_strings, take_strings
from features.kernels.jit import Array
from features.predarg.extraction import ranges, selected
from features.predarg.inventory import Inventory
from rerank.models.model import Model
from rerank.parallel.chunks import batches
from rerank.parallel.driver import distribute, on_cluster
from rerank.parser import Parser
from rerank.pipeline.assemble import assemble, best_candidates
from rerank.pipeline.score import list_probabilities
from rerank.settings import Settings
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.corpus import links_of
from rerank.training.run import Run
from rerank.training.work import WorkFolder

SHARD_CHARACTERS = 250_000
SHARD_TOKENS = 48_000
"""About what a shard of English holds."""
_OPEN_FILES = 16
_SHARDS_PER_GROUP = 10
# Longer "sentences" are mostly lists and tables.
_LONGEST = 100
_FROM_TAGGER, _FROM_PARSES = 5, 3
_PARSES_SHARE = 0.7
"""How much of a token's target comes from the reranked parses. The rest is the tagger's own distribution."""
# A teacher is too sure of itself on new text, so its scores are divided by this.
_TEMPERATURE = 1.5
_WIDE_SEARCH = Settings(candidates=64, beam=1e-6, beta=0.002)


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

    def dataset(self, labels: Labels, inventory: Inventory, as_tagged: bool = False) -> Dataset:
        """With `as_tagged`, the targets are the tagger's own probabilities, and no links, which would make it surer."""
        arrays = self._arrays
        numbers = label_numbers([[category.text for category in inventory.categories]], labels.categories)
        of_tagger, of_parses = np.hsplit(arrays["shares"].astype(np.float32), [_FROM_TAGGER])
        shares = np.hstack([(1 - _PARSES_SHARE) * of_tagger, _PARSES_SHARE * of_parses])
        links = links_of(self.trees)
        if as_tagged:
            shares = of_tagger**_TEMPERATURE / (of_tagger**_TEMPERATURE).sum(axis=1, keepdims=True)
            links = np.array([(token, 0, NOT_KNOWN) for token in range(len(shares))], np.int64).reshape(-1, 3)
        tags, categories = label_numbers(self.tags, labels.tags), numbers[arrays["categories"][:, : shares.shape[1]]]
        return Dataset(self.words, arrays["quotes"], tags, categories, shares, links)

    def _by_sentence(self, tokens: list[str]) -> list[list[str]]:
        return [tokens[start:end] for start, end in pairwise([0, *np.cumsum(self._arrays["lengths"]).tolist()])]


class SilverTreebank(NamedTuple):
    """Shards in a work folder."""

    work: WorkFolder
    name: str
    size: int

    def shard(self, number: int) -> Shard:
        return Shard(self.work.load(_entry(self.name, number)))

    def shards(self) -> Iterator[Shard]:
        return map(self.shard, range(self.size))

    def shuffled(self, rng: np.random.Generator) -> list[Array]:
        """One pass over the shards, in groups that are small enough to hold in memory."""
        return np.array_split(rng.permutation(self.size), -(-self.size // _SHARDS_PER_GROUP))

    def datasets(self, numbers: Array, labels: Labels, inventory: Inventory, as_tagged: bool = False) -> list[Dataset]:
        return [self.shard(number).dataset(labels, inventory, as_tagged) for number in numbers.tolist()]

    def sizes(self) -> dict[str, int]:
        """For a manifest."""
        totals = np.zeros(3, np.int64)
        for number in range(self.size):
            arrays = self.work.load(_entry(self.name, number))
            totals += len(arrays["lengths"]), arrays["lengths"].sum(), arrays["left_out"][0]
        sentences, tokens, left_out = totals.tolist()
        if not sentences:
            raise InputError("no sentence of the raw text got a full parse, so there is nothing to learn from it")
        log.info(f"the silver treebank has {sentences:,} sentences; {left_out:,} more were too long or got fragments")
        return {"silver_sentences": sentences, "silver_tokens": tokens}


def _entry(name: str, number: int) -> str:
    return f"{name}/{number:05}"


def silver_treebank(run: Run, teacher: Model, texts: Iterable[list[str]]) -> SilverTreebank:
    """That of a new model, as the teacher's best system parses it with a wide search."""
    parser = Parser(teacher, teacher.best_system(ENCODER if ENCODER in teacher.parts else SUPERTAGGER), _WIDE_SEARCH)
    return parse_raw(parser, texts, run.work, "silver", run.jobs, run.scheduler)


def parse_raw(
    parser: Parser, texts: Iterable[list[str]], work: WorkFolder, name: str, jobs: int | None, scheduler: str | None
) -> SilverTreebank:
    """Each of `texts` is the lines of a shard. Those that the work folder has are not parsed again."""
    numbers = count()
    tasks = ((number, lines) for lines, number in zip(texts, numbers, strict=False))
    pending = (task for task in tasks if not work.has(_entry(name, task[0])))
    (work.folder / name).mkdir(exist_ok=True)
    with on_cluster(scheduler), closing(distribute(_parse_shard, parser, pending, jobs=jobs)) as outcomes:
        for number, arrays, auto in tqdm(outcomes, "parsing raw text", leave=False, unit="shard", disable=None):
            with atomic_file(work.folder / f"{_entry(name, number)}.auto.gz") as stream:
                stream.write(auto)
            work.save(_entry(name, number), arrays, compressed=True)
    return SilverTreebank(work, name, size=next(numbers))


def text_shards(paths: Sequence[Path], share: float = 1) -> Iterator[list[str]]:
    """The files take turns, so that any run of shards has some of each. Each has `share` of the usual size."""
    groups = (paths[first::_OPEN_FILES] for first in range(_OPEN_FILES))
    turns = deque(in_shards(chain.from_iterable(map(read_lines, group)), share) for group in groups)
    while turns:
        if lines := next(shards := turns.popleft(), None):
            turns.append(shards)
            yield lines


def in_shards(lines: Iterable[str], share: float) -> Iterator[list[str]]:
    shard: list[str] = []
    size = 0
    for line in filter(str.strip, lines):
        shard.append(line)
        if (size := size + len(line)) >= share * SHARD_CHARACTERS:
            yield shard
            shard, size = [], 0
    if shard:
        yield shard


@collector_paused()
def _parse_shard(parser: Parser, task: tuple[int, list[str]]) -> tuple[int, Arrays, bytes]:
    """Its number, the arrays of a `Shard`, and its derivations as a compressed AUTO file."""
    (number, lines), language = task, parser.model.language
    texts = [text for line in lines for text in split_sentences([line], language)]
    sentences = (tokenise(text, f"{number}.{n}", language=language) for n, text in enumerate(texts, 1))
    usable = (sentence for sentence in sentences if 0 < len(sentence.tokens) <= _LONGEST)
    parts = [_parse_batch(parser, batch) for batch in batches(usable, lambda sentence: len(sentence.tokens))]
    parts = parts or [_parse_batch(parser, [Sentence(["."])], keep=False)]
    arrays = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
    arrays |= concatenated([part.trees for part in parts])._asdict()
    arrays["left_out"] = np.array([len(texts) - len(arrays["lengths"])])
    return number, arrays, gzip.compress("".join(part.auto for part in parts).encode(errors="replace"), 3, mtime=0)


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
        "words": pack_strings(word for n in kept for word in batch.words[n]),
        "tags": pack_strings(tag for n in kept for tag in batch.tags[n]),
        "quotes": batch.quote_cues[tokens],
        "leaf_categories": winners[0][tokens, 0],
        "categories": np.hstack([own[0], parsed[0][tokens]]).astype(np.int32),
        "shares": np.hstack([own[1], parsed[1][tokens]]).astype(np.float16),
    }
    parses = assemble(lists, scores, 1, None)
    auto = "".join(format_entry(sentences[n].id, parses[n][0].derivation, "ccg-rerank") for n in kept)
    trees, _ = selected(nbest, best[starts[kept]])
    trees.nodes["state"] = trees.nodes["signature"] = 0  # only search needs them, and they do not compress
    return _Parsed(columns, trees._replace(lists=trees.lists[kept]), auto)


def _likeliest(categories: Array, scores: Array) -> tuple[Array, Array]:
    """Each token's first categories, with probabilities that sum to 1."""
    categories, masses = categories[:, :_FROM_TAGGER], np.exp(scores[:, :_FROM_TAGGER])
    missing = (0, 0), (0, _FROM_TAGGER - categories.shape[1])
    return np.pad(categories, missing), np.pad(masses / masses.sum(axis=1, keepdims=True), missing)


def _leaf_shares(nbest: NBest, masses: Array, starts: Array) -> tuple[Array, Array]:
    """For each token, the categories that hold most of the candidates' masses, and how much."""
    token, category, node = leaves_in(nbest, starts)
    share = node_masses(nbest, masses.astype(np.float64))[node]
    order = np.lexsort((-share, token))
    rank = np.arange(len(order)) - np.searchsorted(token[order], token[order])
    order, rank = order[rank < _FROM_PARSES], rank[rank < _FROM_PARSES]
    categories, shares = np.zeros((starts[-1], _FROM_PARSES), np.int32), np.zeros((starts[-1], _FROM_PARSES))
    categories[token[order], rank], shares[token[order], rank] = category[order], share[order]
    return categories, shares
