"""The supertagger: for each word, a distribution over lexical categories."""

from typing import NamedTuple

import numpy as np

from baseline.tagging.examples import LabelledText, Progress, take_labels
from baseline.tagging.links import LINK_WIDTH, Links
from baseline.tagging.lstm.network import Network
from baseline.tagging.lstm.training import train_network
from baseline.tagging.maxent import Maxent, SparseRows
from baseline.tagging.softmax import IMPOSSIBLE, best_labels
from baseline.tagging.templates import WORD, Sentences, compile_templates, observe
from ccg.errors import InputError, excerpt
from features.kernels.arrays import Arrays, pack_strings, take
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, kernel

KINDS = ("maxent", "neural")
_MOST_CATEGORIES = 448
_BEST = 24
_NEURAL_EPOCHS = 12
_LEAST_NEURAL_TOKENS = 10_000
_MAXENT_EPOCHS = 5
_CARELESS_SHARE = 0.15
_MAXENT_TEMPLATES = compile_templates(
    (
        *("word", "suffix2", "suffix3", "shape style", "word pos", "word@-1 word", "word word@1"),
        *("word@-2", "word@-1", "word@1", "word@2", "pos@-2", "pos@-1", "pos", "pos@1", "pos@2"),
        *("pos@-2 pos@-1", "pos@-1 pos", "pos@-1 pos@1", "pos pos@1", "pos@1 pos@2"),
        *("pos@-2 pos@-1 pos", "pos@-1 pos pos@1", "pos pos@1 pos@2", "pos pos@2 pos@3", "pos@-3 pos@-2 pos"),
        *("pos@-1 word", "word pos@1", "word pos@1 pos@2", "pos@-2 pos@-1 word", "word@-1 pos", "pos word@1"),
        *("word@-2 pos", "pos word@2"),
    )
)


class CategoryScores(NamedTuple):
    """The best categories of each token of a batch, best first."""

    category: Array
    """int32[tokens, K]: places in `Supertagger.categories`."""
    log_prob: Array
    """float32[tokens, K]: -inf in places that are not used."""
    links: Array
    """float32[tokens, LINK_WIDTH], for `score_links`. Zeros from the maximum-entropy model."""


class _Dictionary(NamedTuple):
    """How often each word was seen with each category."""

    words: KeyIndex
    counts: SparseRows


class Supertagger:
    """`categories` lists the categories that it can give, the most frequent first."""

    def __init__(self, categories: list[str], dictionary: _Dictionary, model: Maxent | Network) -> None:
        self.categories, self._dictionary, self._model = categories, dictionary, model

    @property
    def kind(self) -> str:
        return "neural" if isinstance(self._model, Network) else "maxent"

    @classmethod
    def train(
        cls,
        sentences: Sentences,
        pos: Sentences,
        categories: Sentences,
        *,
        links: Links | None = None,
        seed: int = 0,
        progress: Progress = None,
        kind: str | None = None,
        epochs: int | None = None,
    ) -> "Supertagger":
        """`pos` should be as automatic as the tags that `score` will get. By default the size decides the `kind`."""
        if kind not in (None, *KINDS):
            raise InputError(
                f"there is no supertagger of the kind {excerpt(str(kind))}; choose from {', '.join(KINDS)}"
            )
        if epochs is not None and epochs < 1:
            raise InputError(f"a supertagger needs at least one epoch, not {epochs}")
        rng = np.random.default_rng(seed)
        corpus = LabelledText(sentences, pos, categories, _MOST_CATEGORIES)
        keys, count = corpus.tokens.attributes[:, WORD], len(corpus.names)
        words = KeyIndex.of_frequent(keys, 1)
        dictionary = _Dictionary(words, SparseRows.of_counts(words.find(keys), corpus.labels, len(words), count))
        if kind == "neural" or (kind is None and len(keys) >= _LEAST_NEURAL_TOKENS):
            return cls(corpus.names, dictionary, train_network(corpus, links, epochs or _NEURAL_EPOCHS, rng, progress))
        examples = corpus.with_careless_copies(_CARELESS_SHARE, rng)
        model = Maxent.train(_MAXENT_TEMPLATES, examples, count, epochs or _MAXENT_EPOCHS, rng, progress)
        return cls(corpus.names, dictionary, model)

    def score(self, sentences: Sentences, pos: Sentences, *, dictionary_threshold: int | None = None) -> CategoryScores:
        """With a threshold, a word seen that often shares all its probability among the categories it had then."""
        tokens = observe(sentences, pos)
        shape = len(tokens.attributes), min(_BEST, len(self.categories))
        links = np.zeros((shape[0], LINK_WIDTH), np.float32)
        best = CategoryScores(np.empty(shape, np.int32), np.empty(shape, np.float32), links)
        for chosen, scores, *vectors in self._model.scores(tokens):
            if vectors:
                links[chosen] = vectors[0]
            scores[:, len(self.categories) :] = IMPOSSIBLE
            if dictionary_threshold is not None:
                words = self._dictionary.words.find(tokens.attributes[chosen, WORD])
                _restrict(self._dictionary.counts, words, float(dictionary_threshold), scores)
            best.category[chosen], best.log_prob[chosen] = best_labels(scores, shape[1])
        return best

    def to_arrays(self) -> dict[str, Array]:
        words, counts = self._dictionary
        return {
            "categories": pack_strings(self.categories),
            "words": words.keys,
            **counts.to_arrays("seen", np.float32),
            **self._model.to_arrays(),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Supertagger":
        categories = take_labels(arrays, "categories")
        words = KeyIndex(take(arrays, "words", np.int64, (None,)))
        counts = SparseRows.from_arrays(arrays, "seen", np.float32, len(words), len(categories))
        dictionary = _Dictionary(words, counts)
        if "shape" in arrays:
            return cls(categories, dictionary, Network.from_arrays(arrays, len(categories)))
        return cls(categories, dictionary, Maxent.from_arrays(arrays, _MAXENT_TEMPLATES, len(categories)))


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
