"""The one interface through which the parser gets POS tags, category scores and link scores, from any kind of model."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from baseline.tagging.pos import PosTagger
from baseline.tagging.supertagger import CategoryScores, Supertagger
from baseline.tagging.templates import Sentences
from features.kernels.jit import Array


class Tagger(NamedTuple):
    """Its models load when they are first needed, since many systems need only tags, and rescoring none."""

    supertagger: Callable[[], Supertagger]
    pos_tagger: Callable[[], PosTagger] | None
    """None if the supertagger gives the POS tags too, and so reads none."""

    def read(self, words: Sentences, quotes: Array) -> "Tagging":
        """`quotes` has each token's `quote_cues`."""
        return Tagging(self, words, quotes)


class Tagging:
    """A tagger's answers for one batch. Each is worked out once."""

    def __init__(self, tagger: Tagger, words: Sentences, quotes: Array) -> None:
        self._tagger, self._words, self._quotes = tagger, words, quotes
        self._bounds = [0, *accumulate(map(len, words))]
        self._scores: dict[int, CategoryScores] = {}

    def tags(self, sentences: Sequence[int]) -> list[list[str]]:
        """The POS tags of the sentences with these numbers."""
        if not sentences:
            return []
        spans = [slice(self._bounds[number], self._bounds[number + 1]) for number in sentences]
        if self._tagger.pos_tagger:
            quotes = np.concatenate([self._quotes[span] for span in spans])
            return self._tagger.pos_tagger().tag([self._words[number] for number in sentences], quotes)
        names, numbers = self._tagger.supertagger().tags, self.scores(None).tag.tolist()
        return [[names[number] for number in numbers[span]] for span in spans]

    def scores(self, tags: Sentences | None, dictionary_threshold: int = 0) -> CategoryScores:
        """Each token's best categories and its link vectors, given the tags that the parser has settled on."""
        if dictionary_threshold not in self._scores:
            self._scores[dictionary_threshold] = self._tagger.supertagger().score(
                self._words, tags, self._quotes, dictionary_threshold=dictionary_threshold or None
            )
        return self._scores[dictionary_threshold]
