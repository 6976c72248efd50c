"""P(w | c), and the categories that each word may take."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from features.counts import DIVERSITY_WEIGHT, row_keys
from features.kernels.arrays import paired, unpaired
from features.kernels.hashing import lookup, mix, table_of
from features.kernels.jit import Array, Records, inlined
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


class Lexicon:
    def __init__(self, counts: Array, words: int, categories: int, smoothed: bool) -> None:
        word, tag, category, count = counts.T
        self.category_counts = np.bincount(category, count, categories)
        self.log_priors = np.log(np.maximum(self.category_counts, 1) / count.sum())
        self._word_counts = np.bincount(word, count, words)
        self._tag_counts = np.bincount(tag, count)
        self._by_tag = _Sparse.summing(tag, category, count)
        self.most_open_tag = int(np.argmax(np.bincount(tag, count * (word == tag)) + self._tag_counts / count.sum()))
        seen = _Sparse.summing(word, category, count)
        self._entries = seen._replace(value=seen.value / self.category_counts[seen.column])
        if smoothed:
            self._entries = self._smoothed(_Sparse.summing(word, tag, count))

    def _smoothed(self, word_tags: _Sparse) -> _Sparse:
        """Mix P(w | c) with the sum over tags of P(w | t) P(t | c) (Hockenmaier and Steedman 2002, section 7)."""
        seen, by_tag, frequency = self._entries, self._by_tag, self.category_counts
        reserved = DIVERSITY_WEIGHT * np.bincount(seen.column, minlength=len(frequency))
        rest = np.where(frequency >= SMOOTHED_CATEGORY_COUNT, reserved / np.maximum(frequency + reserved, 1), 0)
        entries, owners = by_tag.rows(word_tags.column)
        category = by_tag.column[entries]
        word_given_tag = (word_tags.value / self._tag_counts[word_tags.column])[owners]
        through_tag = rest[category] * word_given_tag * by_tag.value[entries] / frequency[category]
        kept = through_tag > 0
        return _Sparse.summing(
            np.r_[seen.row, word_tags.row[owners][kept]],
            np.r_[seen.column, category[kept]],
            np.r_[seen.value * (1 - rest[seen.column]), through_tag[kept]],
        )

    @cached_property
    def table(self) -> Records:
        """For `word_probability`."""
        entries = self._entries
        return table_of(row_keys(np.column_stack([entries.row, entries.column]), 0, [0, 1]), entries.value)

    @cached_property
    def log_tag_given_category(self) -> Array:
        """float32[tags, categories], smoothed by adding a share of one."""
        counts = np.zeros((len(self._tag_counts), len(self.category_counts)))
        counts[self._by_tag.row, self._by_tag.column] = self._by_tag.value
        return np.log((counts + 1 / len(counts)) / (self.category_counts + 1), dtype=np.float32)

    def probabilities(self, words: Array, categories: Array) -> Array:
        entries = self._entries
        keys, wanted = paired(entries.row, entries.column), paired(words, categories)
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[at] == wanted, entries.value[at], 0.0)

    def choices(self, tokens: Records, width: int) -> Choices:
        """At width 0 a word has the categories it was seen with, at 1 also its tag's, at 2 also the common ones.

        A word that was never seen has its tag's at any width.
        """
        words, tags = tokens["word"], tokens["tag"]
        entries, token = self._entries.rows(words)
        parts = [(token, self._entries.column[entries], self._entries.value[entries])]
        frequency = np.maximum(self._word_counts[words], 1)
        widened = np.arange(len(words)) if width else np.flatnonzero(self._word_counts[words] == 0)
        if len(widened):
            entries, owners = self._by_tag.rows(tags[widened])
            token, category = widened[owners], self._by_tag.column[entries]
            given_tag = self._by_tag.value[entries] / self._tag_counts[tags[token]]
            # Bayes' rule turns a guess at P(c | w) into P(w | c).
            parts.append((token, category, _TAG_SHARE * given_tag * frequency[token] / self.category_counts[category]))
        if width > 1:
            common = np.argsort(-self.category_counts, kind="stable")[:_COMMON_CATEGORIES]
            common = common[self.category_counts[common] > 0]
            token = np.repeat(widened, len(common))
            share = _TAG_SHARE * _ANY_SHARE / self.category_counts.sum()
            parts.append((token, np.tile(common, len(widened)), share * frequency[token]))
        token, category, probability = (np.concatenate(column) for column in zip(*parts, strict=True))
        if len(parts) > 1:
            _, first = np.unique(paired(token, category), return_index=True)
            token, category, probability = token[first], category[first], probability[first]
        return Choices(token, category, np.log(probability))


@inlined
def word_probability(table: Records, word: int, category: int) -> float:
    """P(w | c). For a pair that the lexicon lacks it is 1, so that a ratio over it is the back-off weight alone."""
    return lookup(table, mix(mix(mix(0, 0), word), category), 1.0)
