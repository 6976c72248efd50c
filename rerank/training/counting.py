"""The parts of a model that are counts: from the treebank alone, or from the treebank and silver trees."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from baseline.models import lexicon
from baseline.models.events import count_events
from baseline.models.specs import SURFACE_MODELS
from baseline.search.outside import COMMON_WORDS, count_neighbours
from ccg.category import is_punctuation
from features.counts import PRUNED, RunningCounts, merged, row_keys, tally
from features.forest import NONE, NBest
from features.kernels.arrays import Arrays
from features.kernels.jit import Array, Records
from features.vocabulary import Vocabulary, count_entries
from rerank.models.clark import clark_observations
from rerank.models.hockenmaier import ARGUMENT, COUNT, FUNCTOR, REACH, RELATION, count_dependencies
from rerank.models.pooled import slot_functions
from rerank.models.product import PRODUCT_MODELS
from rerank.settings import TrainingSettings
from rerank.training.corpus import Corpus
from rerank.training.low_rank import fit_low_rank

TABLES = ("lexicon", "lexcat", "dependencies", "outside")
"""The counts that silver trees add to."""
# With silver trees, a word needs one occurrence in so many tokens to count as itself, unless the treebank has it.
_TOKENS_PER_OCCURRENCE = 400_000
_LEAST_STOPS, _LEAST_ROOT_SHARE = 3, 0.8


class Counted(Protocol):
    """Sentences with one derivation each."""

    @property
    def trees(self) -> NBest: ...
    @property
    def words(self) -> list[list[str]]: ...
    @property
    def tags(self) -> list[list[str]]: ...
    @property
    def leaf_categories(self) -> Array: ...


class SilverCounts(NamedTuple):
    vocabulary: Vocabulary
    tables: dict[str, Array]
    """For each of `TABLES`."""
    common_words: Array
    gold_weight: int = 1


def count_silver(corpus: Corpus, shards: Callable[[], Iterable[Counted]], settings: TrainingSettings) -> SilverCounts:
    """Goes through the shards twice, holding one at a time: to choose the vocabulary, and to count."""
    gold = Vocabulary.train(corpus.words, corpus.tags, settings.rare, settings.tagged_words)
    seen: Counter[str] = Counter()
    for shard in shards():
        seen += count_entries(shard.words, shard.tags, settings.tagged_words)
    rare = max(settings.rare, seen.total() // _TOKENS_PER_OCCURRENCE)
    entries = sorted({*gold.entries, *(entry for entry, count in seen.items() if count > rare)})
    vocabulary, tallies = Vocabulary(gold.tags, entries, gold.with_tags), dict[str, RunningCounts]()
    common = _common_words(corpus, vocabulary)
    for shard in shards():
        for name, rows in count_tables(shard, vocabulary, common, corpus.inventory.compiled().records).items():
            tallies.setdefault(name, RunningCounts()).add(rows)
    return SilverCounts(vocabulary, {name: running.rows() for name, running in tallies.items()}, common)


def counted(corpus: Corpus, settings: TrainingSettings, silver: SilverCounts | None = None) -> dict[str, Arrays]:
    """Silver trees count for LexCat and the predicate-argument models. The other models have only the treebank."""
    vocabulary = (
        silver.vocabulary
        if silver
        else Vocabulary.train(corpus.words, corpus.tags, settings.rare, settings.tagged_words)
    )
    rules, tokens = corpus.inventory.compiled().records, vocabulary.encode(corpus.words, corpus.tags)
    tables = count_tables(
        corpus, vocabulary, silver.common_words if silver else _common_words(corpus, vocabulary), rules
    )
    parts: dict[str, Arrays] = {"inventory": corpus.inventory.to_arrays()}
    if silver:
        for name, rows in tables.items():
            rows[:, -1] *= silver.gold_weight
            tables[name] = merged([rows, silver.tables[name]])
        tables["lexicon"] = with_every_tag(tables["lexicon"], len(vocabulary.tags))
    for name, reach in PRODUCT_MODELS.items():
        if name in settings.models or not settings.quick:
            parts[name] = fit_low_rank(tables["dependencies"], reach, tables["lexicon"], len(vocabulary), settings.seed)
    if silver:
        tables["dependencies"] = _pruned(tables["dependencies"])
    parts |= {name: {"counts": rows} for name, rows in tables.items()}
    parts["lexicon"] = {**vocabulary.to_arrays(), "counts": tables["lexicon"]}
    for name, spec in SURFACE_MODELS.items():
        if name in settings.models or (name == "hwdep" and not settings.quick):
            parts[name] = {"counts": count_events(spec, corpus.trees, rules, tokens)}
    if (functions := slot_functions(corpus.inventory.categories)) is not None:
        parts["pooled"] = {"functions": functions}
    if "clark" in settings.models:
        parts["clark"] = clark_observations(corpus.trees, tokens, corpus.leaf_categories)
    return parts


def _common_words(corpus: Corpus, vocabulary: Vocabulary) -> Array:
    counts = np.bincount(vocabulary.encode(corpus.words, corpus.tags).records["word"])
    return np.argsort(-counts, kind="stable")[:COMMON_WORDS]


def count_tables(text: Counted, vocabulary: Vocabulary, common_words: Array, rules: Records) -> dict[str, Array]:
    tokens = vocabulary.encode(text.words, text.tags)
    return {
        "lexicon": tally(np.column_stack([tokens.records["word"], tokens.records["tag"], text.leaf_categories])),
        "lexcat": count_events(SURFACE_MODELS["lexcat"], text.trees, rules, tokens),
        "dependencies": count_dependencies(text.trees, tokens),
        "outside": count_neighbours(text.trees, tokens, common_words),
    }


def with_every_tag(entries: Array, tags: int) -> Array:
    """A fold may lack a tag of the shared vocabulary. Such a tag's rare word gets the commonest entry's category."""
    missing = np.setdiff1d(np.arange(tags), entries[:, lexicon.TAG])
    added = np.tile(entries[entries[:, lexicon.COUNT].argmax()], (len(missing), 1))
    added[:, lexicon.WORD], added[:, lexicon.TAG], added[:, lexicon.COUNT] = missing, missing, 1
    return np.concatenate([entries, added])


def _pruned(dependencies: Array) -> Array:
    """Without the pairs that count only once. Each word keeps a row that says how many such pairs it has lost."""
    once = dependencies[:, COUNT] == 1
    kept = [dependencies[~once]]
    for given, outcome in (FUNCTOR, ARGUMENT), (ARGUMENT, FUNCTOR):
        context = [*RELATION, given]
        lost = dependencies[once]
        lost = lost[np.isin(row_keys(lost, 0, context), row_keys(kept[0], 0, context))]
        lost[:, outcome] = PRUNED
        kept.append(tally(lost[:, : REACH + 1]))
    return np.concatenate(kept)


def final_stops(corpus: Corpus) -> list[str]:
    """The punctuation marks that, at the end of a sentence, are nearly always a child of the root."""
    nodes = corpus.trees.nodes
    roots = nodes[corpus.trees.candidates["root"][corpus.trees.lists["first_candidate"]]]
    at_root = (roots["right"] != NONE) & (nodes["start"][roots["right"]] == roots["end"] - 1)
    seen: Counter[str] = Counter()
    high: Counter[str] = Counter()
    for words, categories, is_high in zip(corpus.words, corpus.categories, at_root.tolist(), strict=True):
        if len(words) > 2 and is_punctuation(corpus.inventory.categories[categories[-1]]):
            seen[words[-1]] += 1
            high[words[-1]] += is_high
    return sorted(word for word, n in seen.items() if n >= _LEAST_STOPS and high[word] >= _LEAST_ROOT_SHARE * n)
