"""P(w | c), and the categories that each word may take."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from features.counts import DIVERSITY_WEIGHT, row_keys
from features.kernels.arrays import paired, unpaired
from features.kernels.by_reference import by_reference
from features.kernels.hashing import lookup, mix, table_of
from features.kernels.jit import Array, Records, inlined, kernel
from features.predarg.extraction import ranges

WORD, TAG, CATEGORY, COUNT = range(4)
"""The columns of the counts."""
SMOOTHED_CATEGORY_COUNT = 100
# A widened lexicon gives a word this share of its tag's categories, and its tag this share of all categories.
_TAG_SHARE, _ANY_SHARE = 0.01, 0.001
_COMMON_CATEGORIES = 60


class Choices(NamedTuple):
    """Lexical categories for tokens, ordered by token, each with the score of its leaf."""

    token: Array
    category: Array
    score: Array


class _Sparse(NamedTuple):
    """A matrix's non-zero entries, ordered by row and column."""

    row: Array
    column: Array
    value: Array

    @classmethod
    def summing(cls, row: Array, column: Array, value: Array) -> "_Sparse":
        keys, where = np.unique(paired(row, column), return_inverse=True)
        return cls(*unpaired(keys), np.bincount(where, value, len(keys)))

    def rows(self, wanted: Array) -> tuple[Array, Array]:
        """The entries of these rows, and for each entry the index of its row in `wanted`."""
        first = np.searchsorted(self.row, wanted)
        lengths = np.searchsorted(self.row, wanted, side="right") - first
        return ranges(first, lengths), np.repeat(np.arange(len(wanted)), lengths)


@by_reference
class WordTable(NamedTuple):
    """P(w | c) = seen(w, c) + the sum over w's tags t of P(w | t) * through_tag[t, c]."""

    seen: Records
    """A hash table of the relative frequencies, times the share that smoothing leaves them."""
    first_tag: Array
    """int64[words + 1]: where each word's entries of `tags` and `given_tag` start."""
    tags: Array
    given_tag: Array
    through_tag: Array
    """float64[tags, categories]: P(t | c), times the share of smoothing."""


class Lexicon:
    """With `smoothed`, P(w | c) is mixed with an estimate through tags (Hockenmaier and Steedman 2002, section 7)."""

    def __init__(self, counts: Array, words: int, categories: int, smoothed: bool) -> None:
        word, tag, category, count = counts.T
        self.category_counts = frequency = np.bincount(category, count, categories)
        self.log_priors = np.log(np.maximum(frequency, 1) / count.sum())
        self._word_counts = np.bincount(word, count, words)
        self._tag_counts = np.bincount(tag, count)
        self._by_tag = by_tag = _Sparse.summing(tag, category, count)
        self.most_open_tag = int(np.argmax(np.bincount(tag, count * (word == tag)) + self._tag_counts / count.sum()))
        seen, word_tags = _Sparse.summing(word, category, count), _Sparse.summing(word, tag, count)
        reserved = DIVERSITY_WEIGHT * np.bincount(seen.column, minlength=categories)
        is_smoothed = (frequency >= SMOOTHED_CATEGORY_COUNT) & bool(smoothed)
        rest = np.where(is_smoothed, reserved / np.maximum(frequency + reserved, 1), 0)
        self._seen = seen._replace(value=seen.value / frequency[seen.column] * (1 - rest[seen.column]))
        through_tag = np.zeros((len(self._tag_counts), categories))
        through_tag[by_tag.row, by_tag.column] = rest[by_tag.column] * by_tag.value / frequency[by_tag.column]
        self.table = WordTable(
            table_of(row_keys(np.column_stack([seen.row, seen.column]), 0, [0, 1]), self._seen.value),
            np.searchsorted(word_tags.row, np.arange(words + 1)),
            word_tags.column,
            word_tags.value / self._tag_counts[word_tags.column],
            through_tag,
        )

    @cached_property
    def log_tag_given_category(self) -> Array:
        """float32[tags, categories], smoothed by adding a share of one."""
        counts = np.zeros((len(self._tag_counts), len(self.category_counts)))
        counts[self._by_tag.row, self._by_tag.column] = self._by_tag.value
        return np.log((counts + 1 / len(counts)) / (self.category_counts + 1), dtype=np.float32)

    def probabilities(self, words: Array, categories: Array) -> Array:
        probabilities = np.empty(len(words))
        _probabilities(self.table, words.astype(np.int64), categories.astype(np.int64), probabilities)
        return probabilities

    def _entries(self, words: Array) -> tuple[Array, Array, Array]:
        """Each word's categories in order: its place among the words, the category, and log P(w | c)."""
        distinct, places = np.unique(words, return_inverse=True)
        rows = np.zeros((len(distinct), len(self.category_counts)))
        _smoothing_rows(self.table, distinct.astype(np.int64), rows)
        entries, owners = self._seen.rows(distinct)
        rows[owners, self._seen.column[entries]] += self._seen.value[entries]
        row, column = np.divmod(np.flatnonzero(rows > 0), rows.shape[1])
        entries, owners = _Sparse(row, column, row).rows(places)
        return owners, column[entries], np.log(rows[row, column])[entries]

    def choices(self, tokens: Records, width: int) -> Choices:
        """At width 0 a word has the categories it was seen with, at 1 also its tag's, at 2 also the common ones.

        A word that was never seen has its tag's at any width.
        """
        words, tags = tokens["word"], tokens["tag"]
        parts = [self._entries(words)]
        frequency = np.maximum(self._word_counts[words], 1)
        widened = np.arange(len(words)) if width else np.flatnonzero(self._word_counts[words] == 0)
        if len(widened):
            entries, owners = self._by_tag.rows(tags[widened])
            token, category = widened[owners], self._by_tag.column[entries]
            given_tag = self._by_tag.value[entries] / self._tag_counts[tags[token]]
            # Bayes' rule turns a guess at P(c | w) into P(w | c).
            guess = _TAG_SHARE * given_tag * frequency[token] / self.category_counts[category]
            parts.append((token, category, np.log(guess)))
        if width > 1:
            common = np.argsort(-self.category_counts, kind="stable")[:_COMMON_CATEGORIES]
            common = common[self.category_counts[common] > 0]
            token = np.repeat(widened, len(common))
            share = _TAG_SHARE * _ANY_SHARE / self.category_counts.sum()
            parts.append((token, np.tile(common, len(widened)), np.log(share * frequency[token])))
        if len(parts) == 1:
            return Choices(*parts[0])
        token, category, score = (np.concatenate(column) for column in zip(*parts, strict=True))
        _, first = np.unique(paired(token, category), return_index=True)
        return Choices(token[first], category[first], score[first])


@inlined
def _probability(table: WordTable, word: int, category: int) -> float:
    smoothing = 0.0
    # A derivation from elsewhere may have a category that the model lacks.
    if category < table.through_tag.shape[1]:
        for entry in range(table.first_tag[word], table.first_tag[word + 1]):
            smoothing += table.given_tag[entry] * table.through_tag[table.tags[entry], category]
    return smoothing + lookup(table.seen, mix(mix(mix(0, 0), word), category), 0.0)


@inlined
def word_probability(table: WordTable, word: int, category: int) -> float:
    """P(w | c). For a pair that the lexicon lacks it is 1, so that a ratio over it is the back-off weight alone."""
    probability = _probability(table, word, category)
    return probability if probability else 1.0


@kernel
def _probabilities(table: WordTable, words: Array, categories: Array, probabilities: Array) -> None:
    for place in range(len(words)):
        probabilities[place] = _probability(table, words[place], categories[place])


@kernel
def _smoothing_rows(table: WordTable, words: Array, rows: Array) -> None:
    for place in range(len(words)):
        row = rows[place]
        for entry in range(table.first_tag[words[place]], table.first_tag[words[place] + 1]):
            share, of_tag = table.given_tag[entry], table.through_tag[table.tags[entry]]
            for category in range(len(row)):
                row[category] += share * of_tag[category]
