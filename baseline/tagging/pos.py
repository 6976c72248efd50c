"""A maximum-entropy POS tagger that works greedily from left to right."""

from itertools import pairwise

import numpy as np

from baseline.tagging.examples import (
    LabelledText,
    LabelledTokens,
    Progress,
    drop_features,
    frequent_labels,
    take_labels,
)
from baseline.tagging.softmax import to_gradient
from baseline.tagging.table import FeatureTable, add_vectors, descend, padded
from baseline.tagging.templates import (
    POS,
    SEEN,
    WORD,
    Attributes,
    Sentences,
    TaggerTemplates,
    check_aligned,
    feature_key,
    feature_keys,
    has_quotes,
    observe,
)
from features.kernels.arrays import Arrays, aligned_zeros, pack_strings, take
from features.kernels.hashing import ABSENT, KeyIndex, lookup
from features.kernels.jit import Array, Records, vector_kernel
from features.word_shape import SPELLING, stable_hash

_CONTEXT = (
    *SPELLING,
    *("shape style", "word shape style", "seen shape style", "suffix2 shape", "suffix3 shape style", "suffix4 seen"),
    *("shape@-1 style", "shape@1 style", "shape@-1 shape shape@1", "shape@-1 seen shape", "seen shape shape@1"),
    *("word@-2", "word@-1", "word@1", "word@2", "word@-1 word", "word word@1", "word@-1 seen", "seen word@1"),
    *("suffix3@-1", "suffix3@1", "word@-1 suffix2", "suffix2 word@1", "suffix2 shape seen@1"),
    *("seen", "seen@1", "seen@2", "seen seen@1", "word seen@1", "seen@1 seen@2"),
)
_HISTORY = (
    *("pos@-1", "pos@-2 pos@-1", "word@-2 pos@-1", "pos@-1 word", "pos@-1 suffix2"),
    *("pos@-1 seen", "pos@-2 pos@-1 seen", "pos@-1 seen@1"),
)
_QUOTE_CONTEXT = ("quotes", "quotes shape style", "quotes seen")
_HISTORY_TEMPLATES = TaggerTemplates.of(_HISTORY).table
_EPOCHS = 5
_CARELESS_SHARE = 0.3
_RATE = 0.4
_DROPOUT = 0.4
_FIRST_SQUARES = 1
# Weights that were learnt before move more slowly.
_EARLIER_SQUARES = 10
_NEGLIGIBLE_LOSS = 0.005
_LEAST_TAG_SHARE = 0.03
_MOST_FEATURES = 120_000
_STEP = 0.02
_FOLDS = 10
MOST_TAGS = 1024
RAREST_TAG = 2e-5
_UNSEEN = 0


class PosTagger:
    """`tags` lists the tags that it can give, the most frequent first."""

    def __init__(
        self, tags: list[str], words: KeyIndex, tag_sets: Array, context: TaggerTemplates, weights: FeatureTable
    ) -> None:
        self.tags, self._words, self._context, self._weights = tags, words, context, weights
        self._tag_sets = np.append(tag_sets, _UNSEEN)  # which is where ABSENT points

    @classmethod
    def train(
        cls,
        sentences: Sentences,
        tags: Sentences,
        *,
        quotes: Array | None = None,
        seed: int = 0,
        progress: Progress = None,
    ) -> "PosTagger":
        check_aligned(sentences, tags)
        rng = np.random.default_rng(seed)
        corpus = LabelledText(sentences, None, quotes, tags, frequent_labels(tags, MOST_TAGS, RAREST_TAG))
        words = KeyIndex.of_frequent(corpus.tokens.attributes[:, WORD], 1)
        examples = _examples(corpus, words, rng)
        context = TaggerTemplates.of(_CONTEXT + _QUOTE_CONTEXT * has_quotes(quotes))
        weights = _fit(examples, context, len(corpus.names), rng, progress)
        return cls(corpus.names, words, _tag_sets(corpus, words), context, weights)

    def trained_further(self, sentences: Sentences, tags: Sentences, quotes: Array, seed: int) -> "PosTagger":
        """A tagger that has learnt from these sentences too. A word that this one knows keeps its set of tags.

        An empty tag is not learnt.
        """
        rng = np.random.default_rng(seed)
        frequent = filter(None, frequent_labels(tags, MOST_TAGS, RAREST_TAG))
        names = list(dict.fromkeys([*self.tags, *frequent]))[:MOST_TAGS]
        corpus = LabelledText(sentences, None, quotes, tags, names)
        words = self._words.extended(corpus.tokens.attributes[:, WORD])
        examples = _examples(corpus, words, rng)
        attributes = examples.tokens.attributes
        known = self._words.find(attributes[:, WORD])
        attributes[:, SEEN] = np.where(known == ABSENT, attributes[:, SEEN], self._tag_sets[known])
        tag_sets = np.r_[self._tag_sets[:-1], _tag_sets(corpus, words)[len(self._words) :]]
        weights = _fit(examples, self._context, len(names), rng, None, self._weights)
        return PosTagger(names, words, tag_sets, self._context, weights)

    def tag(self, sentences: Sentences, quotes: Array | None = None) -> list[list[str]]:
        tokens, weights = observe(sentences, None, quotes), self._weights
        tokens.attributes[:, SEEN] = self._tag_sets[self._words.find(tokens.attributes[:, WORD])]
        rows = np.pad(weights.features.find(feature_keys(tokens, self._context.table)), ((0, 0), (0, len(_HISTORY))))
        index, scores = weights.features, aligned_zeros(weights.vectors.shape[1])
        _tag_greedily(tokens, _HISTORY_TEMPLATES, index.table, weights.vectors, rows, scores, len(self.tags))
        tags = [self.tags[number] for number in tokens.attributes[:, POS].tolist()]
        return [tags[start:end] for start, end in pairwise(tokens.bounds.tolist())]

    def to_arrays(self) -> dict[str, Array]:
        lexicon = {"words": self._words.keys, "tag_sets": self._tag_sets[:-1]}
        return {"tags": pack_strings(self.tags), **lexicon, **self._context.to_arrays(), **self._weights.to_arrays()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "PosTagger":
        tags = take_labels(arrays, "tags")
        words = take(arrays, "words", np.int64, (None,))
        tag_sets = take(arrays, "tag_sets", np.int64, (len(words),))
        return cls(
            tags,
            KeyIndex(words),
            tag_sets,
            TaggerTemplates.from_arrays(arrays, _CONTEXT),
            FeatureTable.from_arrays(arrays, padded(len(tags))),
        )


def _examples(corpus: LabelledText, words: KeyIndex, rng: "np.random.Generator") -> LabelledTokens:
    examples = corpus.with_careless_copies(_CARELESS_SHARE, rng)
    attributes = examples.tokens.attributes
    attributes[:, POS] = examples.labels
    # Each part of the corpus sees only what the others know of a word, so it meets new words as new text will.
    folds = np.arange(len(corpus.labels)) * _FOLDS // len(corpus.labels)
    for fold in range(_FOLDS):
        inside, known = folds[examples.sources] == fold, _tag_sets(corpus, words, folds != fold)
        attributes[inside, SEEN] = np.append(known, _UNSEEN)[words.find(attributes[inside, WORD])]
    return examples


def _tag_sets(corpus: LabelledText, words: KeyIndex, chosen: Array | bool = True) -> Array:
    """For each word, a hash of the set of its usual tags among the chosen tokens, or _UNSEEN."""
    chosen = chosen & (corpus.labels != ABSENT)
    word_ids = words.find(corpus.tokens.attributes[chosen, WORD]).astype(np.int64)
    pairs, counts = np.unique(word_ids * MOST_TAGS + corpus.labels[chosen], return_counts=True)
    word, tag = np.divmod(pairs, MOST_TAGS)
    usual = counts >= _LEAST_TAG_SHARE * np.bincount(word_ids)[word]
    sets = np.full(len(words), _UNSEEN, np.int64)
    np.bitwise_xor.at(sets, word[usual], np.array([stable_hash(name) for name in corpus.names])[tag[usual]])
    return sets


def _fit(
    examples: LabelledTokens,
    context: TaggerTemplates,
    tag_count: int,
    rng: "np.random.Generator",
    progress: Progress,
    start: FeatureTable | None = None,
) -> FeatureTable:
    """Maximise the likelihood by AdaGrad, dropping features at random, and keep the features that matter most."""
    keys = feature_keys(examples.tokens, np.concatenate([context.table, _HISTORY_TEMPLATES]))
    features = KeyIndex.of_frequent(keys, 2 if len(keys) > 20_000 else 1)
    features = start.features.extended(features.keys) if start else features
    rows = features.find(keys)
    weights = aligned_zeros(len(features) + 1, padded(tag_count))
    squares, scores = np.full(len(features), _FIRST_SQUARES, np.float32), aligned_zeros(weights.shape[1])
    if start:
        known, width = len(start.features), start.vectors.shape[1]
        weights[:known, :width], squares[:known] = start.vectors[:known] * start.step / (1 - _DROPOUT), _EARLIER_SQUARES
    for epoch in range(_EPOCHS):
        order = rng.permutation(np.flatnonzero(examples.labels != ABSENT))
        shown, rate = drop_features(rows[order], _DROPOUT, rng), _RATE * (1 - epoch / _EPOCHS)
        _train_epoch(weights, squares, shown, examples.labels[order], rate, scores, tag_count)
        if progress:
            progress(1 / _EPOCHS)
    importance = np.einsum("ij,ij->i", weights, weights)[:-1] * np.sqrt(squares)
    kept = np.sort(np.argsort(-importance, kind="stable")[:_MOST_FEATURES])
    return FeatureTable.rounded(features.keys[kept], weights[kept] * (1 - _DROPOUT), _STEP)


@vector_kernel
def _train_epoch(
    weights: Array, squares: Array, rows: Array, tags: Array, rate: float, scores: Array, tag_count: int
) -> None:
    for token in range(len(rows)):
        scores[:] = 0
        add_vectors(weights, rows, token, scores)
        if to_gradient(scores[:tag_count], tags[token]) > _NEGLIGIBLE_LOSS:
            descend(weights, squares, rows[token], scores, rate)


@vector_kernel
def _tag_greedily(
    tokens: Attributes, history: Array, features: Records, weights: Array, rows: Array, scores: Array, count: int
) -> None:
    """Complete each token's `rows` with the features of the tags so far, and write its best tag as its POS."""
    for sentence in range(len(tokens.bounds) - 1):
        start, end = tokens.bounds[sentence], tokens.bounds[sentence + 1]
        for token in range(start, end):
            for i in range(len(history)):
                key = feature_key(tokens.attributes, start, end, token, history[i])
                rows[token, -1 - i] = lookup(features, key, float(ABSENT))
            scores[:] = 0
            add_vectors(weights, rows, token, scores)
            best, top = 0, scores[0]
            for tag in range(count):
                if scores[tag] > top:
                    best, top = tag, scores[tag]
            tokens.attributes[token, POS] = best
