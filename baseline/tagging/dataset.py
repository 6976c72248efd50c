"""What the neural taggers learn from: sentences with their POS tags, categories and links."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from baseline.tagging.examples import distort, label_numbers
from baseline.tagging.templates import Sentences
from features.kernels.jit import Array
from features.predarg.extraction import ranges

FUNCTOR, OFFSET, SLOT = range(3)
"""The columns of a dataset's links: the functor's token, the distance from it to the argument, and the slot."""
_CARELESS_SHARE = 0.1
# Treebanks and tokenised input often come without quotation marks.
_UNQUOTED_SHARE = 0.3


class Labels(NamedTuple):
    """What a tagger can give, the most frequent first. A dataset's numbers are places in these lists."""

    categories: list[str]
    tags: list[str]


@dataclass(frozen=True)
class Dataset:
    """Tokens are counted through all sentences. A label that is too rare to learn is `ABSENT`."""

    words: Sentences
    quotes: Array
    """uint8[tokens]: the quotation marks around each token; see `quote_cues`."""
    tags: Array
    """int32[tokens]"""
    categories: Array
    """int32[tokens, K]: the treebank's category, or a teacher's best few."""
    shares: Array
    """float32[tokens, K]: the probability of each."""
    links: Array
    """int64[links, 3], ordered by functor."""

    @cached_property
    def bounds(self) -> Array:
        """int64[sentences + 1]: where each sentence starts, and the last one ends."""
        return np.cumsum([0, *map(len, self.words)])

    @cached_property
    def link_bounds(self) -> Array:
        """int64[tokens + 1]: where each functor's links start."""
        return np.searchsorted(self.links[:, FUNCTOR], np.arange(len(self.tags) + 1))

    @classmethod
    def of(
        cls,
        labels: Labels,
        words: Sentences,
        quotes: Array,
        tags: Sentences,
        categories: Sentences,
        links: Array | None = None,
    ) -> "Dataset":
        """From a treebank, which is sure of each category."""
        numbers = label_numbers(categories, labels.categories).reshape(-1, 1)
        links = np.empty((0, 3), np.int64) if links is None else links[np.argsort(links[:, FUNCTOR], kind="stable")]
        return cls(words, quotes, label_numbers(tags, labels.tags), numbers, np.ones(numbers.shape, np.float32), links)

    @classmethod
    def joined(cls, datasets: Sequence["Dataset"]) -> "Dataset":
        width = max(dataset.categories.shape[1] for dataset in datasets)
        starts = np.cumsum([0, *(len(dataset.tags) for dataset in datasets[:-1])])

        def widened(columns: Array) -> Array:
            return np.pad(columns, ((0, 0), (0, width - columns.shape[1])))

        return cls(
            list(chain.from_iterable(dataset.words for dataset in datasets)),
            np.concatenate([dataset.quotes for dataset in datasets]),
            np.concatenate([dataset.tags for dataset in datasets]),
            np.concatenate([widened(dataset.categories) for dataset in datasets]),
            np.concatenate([widened(dataset.shares) for dataset in datasets]),
            np.concatenate(
                [part.links + np.array([start, 0, 0]) for part, start in zip(datasets, starts, strict=True)]
            ),
        )

    def select(self, sentences: Array) -> "Dataset":
        return self._rewritten(sentences, [self.words[number] for number in sentences.tolist()])

    def varied(self, rng: "np.random.Generator") -> "Dataset":
        """The same sentences, some written carelessly and some without their quotation marks."""
        careless, unquoted = rng.random((2, len(self.words))) < [[_CARELESS_SHARE], [_UNQUOTED_SHARE]]
        words = [distort(text, rng) if wanted else text for text, wanted in zip(self.words, careless, strict=True)]
        quotes = self.quotes * ~np.repeat(unquoted, np.diff(self.bounds))
        return replace(self, quotes=quotes)._rewritten(np.arange(len(words)), words)

    def _rewritten(self, sentences: Array, words: Sentences) -> "Dataset":
        """These sentences with other words, which may stop early."""
        lengths = np.fromiter(map(len, words), np.int64, len(words))
        tokens = ranges(self.bounds[sentences], lengths)
        counts = np.diff(self.link_bounds)[tokens]
        links = self.links[ranges(self.link_bounds[tokens], counts)]
        links[:, FUNCTOR] = np.repeat(np.arange(len(tokens)), counts)
        inside = links[:, FUNCTOR] + links[:, OFFSET] < np.repeat(np.cumsum(lengths), lengths)[links[:, FUNCTOR]]
        return Dataset(
            words, self.quotes[tokens], self.tags[tokens], self.categories[tokens], self.shares[tokens], links[inside]
        )


class Schedule(NamedTuple):
    """What a tagger sees in each epoch. That is made when it is needed, so a large corpus need not fit in memory."""

    labels: Labels
    epochs: int
    dataset: Callable[[int], Dataset]
    """Gives the data of an epoch, the same every time."""
