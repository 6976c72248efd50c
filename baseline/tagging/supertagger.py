"""The supertagger: for each word, a distribution over lexical categories, from any kind of model."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from baseline.tagging.dataset import Dataset, Labels, Schedule
from baseline.tagging.encoder.runtime import Encoder
from baseline.tagging.examples import LabelledText, Progress, frequent_labels, take_labels
from baseline.tagging.lstm.inference import USUAL_BITS, Network
from baseline.tagging.lstm.training import FROM_TREEBANK, Trainer
from baseline.tagging.maxent import Maxent, SparseRows
from baseline.tagging.pos import MOST_TAGS
from baseline.tagging.softmax import IMPOSSIBLE, Outputs, best_labels
from baseline.tagging.templates import WORD, Sentences, check_aligned, has_quotes
from ccg.errors import InputError, excerpt
from features.kernels.arrays import Arrays, pack_strings, take
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, kernel
from features.word_shape import spelling_keys

KINDS = ("maxent", "neural")
"""The kinds that read POS tags, and that a treebank alone can train."""
JOINT_KINDS = ("joint", "encoder")
"""The kinds that give POS tags too: the self-trained LSTM, and a fine-tuned encoder."""
MOST_CATEGORIES = 448
_BEST = 24
NEURAL_EPOCHS = 12
_LEAST_NEURAL_TOKENS = 10_000
_MAXENT_EPOCHS = 5
_CARELESS_SHARE = 0.15


class TaggingModel(Protocol):
    def outputs(self, sentences: Sentences, pos: Sentences | None, quotes: Array) -> Iterator[Outputs]:
        """The scores of every token, some tokens at a time. They must not depend on the other sentences."""

    def to_arrays(self) -> dict[str, Array]: ...


class CategoryScores(NamedTuple):
    """The best categories of each token of a batch, best first."""

    category: Array
    """int32[tokens, K]: places in `Supertagger.categories`."""
    log_prob: Array
    """float32[tokens, K]: -inf in places that are not used."""
    links: Array
    """float32[tokens, width], for `score_links`. The maximum-entropy model gives no columns."""
    tag: Array
    """int32[tokens]: places in `Supertagger.tags`, or `ABSENT` if it has none."""


class TagDictionary(NamedTuple):
    """How often each word was seen with each category."""

    words: KeyIndex
    counts: SparseRows

    @classmethod
    def of(cls, sentences: Sentences, categories: Array, category_count: int) -> "TagDictionary":
        keys = _word_keys(sentences)
        words = KeyIndex.of_frequent(keys, 1)
        return cls(words, SparseRows.of_counts(words.find(keys), categories, len(words), category_count))

    def extended(self, sentences: Sentences, categories: Array, category_count: int) -> "TagDictionary":
        """With the counts of these sentences too."""
        keys = _word_keys(sentences)
        words = self.words.extended(keys)
        counts = SparseRows.of_counts(words.find(keys), categories, len(words), category_count)
        return TagDictionary(words, counts.plus(self.counts, category_count))


class Supertagger:
    """`categories` and `tags` list what it can give."""

    def __init__(self, kind: str, labels: Labels, dictionary: TagDictionary, model: TaggingModel) -> None:
        self.kind, self.dictionary, self.model = kind, dictionary, model
        self.categories, self.tags = labels.categories, labels.tags if kind in JOINT_KINDS else []

    @classmethod
    def train(
        cls,
        sentences: Sentences,
        pos: Sentences,
        categories: Sentences,
        *,
        links: Array | None = None,
        quotes: Array | None = None,
        seed: int = 0,
        progress: Progress = None,
        kind: str | None = None,
        epochs: int | None = None,
    ) -> "Supertagger":
        """`pos` should be as automatic as the tags that `score` will get. By default the size decides the `kind`.

        `links` and `quotes` are as in a `Dataset`.
        """
        if kind not in (None, *KINDS):
            raise InputError(
                f"there is no supertagger of the kind {excerpt(str(kind))}; choose from {', '.join(KINDS)}"
            )
        if epochs is not None and epochs < 1:
            raise InputError(f"a supertagger needs at least one epoch, not {epochs}")
        for column in pos, categories:
            check_aligned(sentences, column)
        labels = Labels(frequent_labels(categories, MOST_CATEGORIES), frequent_labels(pos, MOST_TAGS))
        dataset = Dataset.of(labels, sentences, _or_no_quotes(quotes, sentences), pos, categories, links)
        kind, count = kind or usual_kind(len(dataset.tags)), len(labels.categories)
        dictionary = TagDictionary.of(sentences, dataset.categories[:, 0], count)
        if kind == "neural":
            trainer = Trainer.new(FROM_TREEBANK, labels, [dataset], has_quotes(quotes), seed)
            trainer.train(Schedule(labels, epochs or NEURAL_EPOCHS, lambda _: dataset), seed, progress)
            return cls(kind, labels, dictionary, trainer.network())
        text = LabelledText(sentences, pos, quotes, categories, labels.categories)
        return cls(kind, labels, dictionary, trained_maxent(text, seed, epochs, progress))

    def score(
        self,
        sentences: Sentences,
        pos: Sentences | None,
        quotes: Array | None = None,
        *,
        dictionary_threshold: int | None = None,
    ) -> CategoryScores:
        """With a threshold, a word seen that often shares all its probability among the categories it had then."""
        quotes = _or_no_quotes(quotes, sentences)
        shape = len(quotes), min(_BEST, len(self.categories))
        category, log_prob = np.empty(shape, np.int32), np.empty(shape, np.float32)
        links, tag = np.empty((len(quotes), 0), np.float32), np.full(len(quotes), ABSENT, np.int32)
        words = None if dictionary_threshold is None else self.dictionary.words.find(_word_keys(sentences))
        for outputs in self.model.outputs(sentences, pos, quotes):
            if outputs.links is not None:
                links = links if links.size else np.empty((len(quotes), outputs.links.shape[1]), np.float32)
                links[outputs.tokens] = outputs.links
            if outputs.tags is not None and self.tags:
                tag[outputs.tokens] = outputs.tags[:, : len(self.tags)].argmax(axis=1)
            outputs.categories[:, len(self.categories) :] = IMPOSSIBLE
            if words is not None:
                threshold = float(dictionary_threshold or 0)
                _restrict(self.dictionary.counts, words[outputs.tokens], threshold, outputs.categories)
            category[outputs.tokens], log_prob[outputs.tokens] = best_labels(outputs.categories, shape[1])
        return CategoryScores(category, log_prob, links, tag)

    def to_arrays(self) -> dict[str, Array]:
        words, counts = self.dictionary
        return {
            "categories": pack_strings(self.categories),
            **({"tags": pack_strings(self.tags)} if self.tags else {}),
            "words": words.keys,
            **counts.to_arrays("seen", np.float32),
            **self.model.to_arrays(),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, kind: str, bits: int = USUAL_BITS) -> "Supertagger":
        labels = Labels(take_labels(arrays, "categories"), take_labels(arrays, "tags") if kind in JOINT_KINDS else [])
        words, count = KeyIndex(take(arrays, "words", np.int64, (None,))), len(labels.categories)
        dictionary = TagDictionary(words, SparseRows.from_arrays(arrays, "seen", np.float32, len(words), count))
        if kind == "maxent":
            return cls(kind, labels, dictionary, Maxent.from_arrays(arrays, count))
        if kind == "encoder":
            return cls(kind, labels, dictionary, Encoder.from_arrays(arrays, labels))
        return cls(kind, labels, dictionary, Network.from_arrays(arrays, count, len(labels.tags), bits))


def trained_maxent(
    text: LabelledText, seed: int, epochs: int | None = None, progress: Progress = None, start: Maxent | None = None
) -> Maxent:
    rng = np.random.default_rng(seed)
    examples = text.with_careless_copies(_CARELESS_SHARE, rng)
    return Maxent.train(examples, len(text.names), epochs or _MAXENT_EPOCHS, rng, progress, start)


def usual_kind(tokens: int) -> str:
    """The better of `KINDS` for a treebank of this size."""
    return "neural" if tokens >= _LEAST_NEURAL_TOKENS else "maxent"


def _word_keys(sentences: Sentences) -> Array:
    return spelling_keys(list(chain.from_iterable(sentences)))[:, WORD]


def _or_no_quotes(quotes: Array | None, sentences: Sentences) -> Array:
    return np.zeros(sum(map(len, sentences)), np.uint8) if quotes is None else quotes


@kernel
def _restrict(counts: SparseRows, words: Array, threshold: float, scores: Array) -> None:
    for token, word in enumerate(words):
        if word == ABSENT:
            continue
        start, end = counts.starts[word], counts.starts[word + 1]
        seen = 0.0
        for i in range(start, end):
            seen += counts.values[i]
        if seen >= max(threshold, 1):
            unseen_from = 0
            for i in range(start, end):
                scores[token, unseen_from : counts.labels[i]] = IMPOSSIBLE
                unseen_from = counts.labels[i] + 1
            scores[token, unseen_from:] = IMPOSSIBLE
