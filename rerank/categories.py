"""The lexical categories of a batch: from the lexicon, the supertagger or the user, and narrowed by constraints."""

import logging
import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from baseline.lattice import Lattice, build_lattice, span_limits
from baseline.lexicon import Choices
from ccg.category import parse_category
from ccg.errors import InputError, excerpt
from features.jit import Array
from rerank.batch import Batch

# With a supertagger, a leaf scores P(c | sentence)^a / P(c)^b in place of P(w | c). Tuned on MASC dev.
SUPERTAGGER_WEIGHT, PRIOR_WEIGHT = 1.0, 0.5
_UNLISTED_LOG_PROBABILITY = math.log(1e-6)

log = logging.getLogger("ccg_rerank")


class CategorySource:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.model = batch, batch.model
        self._supertags: dict[int, Choices] = {}

    def from_lexicon(self, width: int) -> Choices:
        return self.model.lexicon().choices(self.batch.tokens, width)

    def from_supertagger(self, beta: float, dictionary: int) -> Choices:
        """The categories within a factor beta of each token's best, with their log-probabilities."""
        if dictionary not in self._supertags:
            self._supertags[dictionary] = self._distributions(dictionary)
        token, category, log_probability = self._supertags[dictionary]
        best = log_probability[np.searchsorted(token, np.arange(self.batch.tokens.starts[-1]))]
        kept = np.flatnonzero(log_probability >= (best + (math.log(beta) if beta else -math.inf))[token])
        return Choices(token[kept], category[kept], log_probability[kept])

    def as_leaf_scores(self, supertags: Choices) -> Choices:
        prior = self.log_priors(supertags.category)
        return supertags._replace(score=SUPERTAGGER_WEIGHT * supertags.score - PRIOR_WEIGHT * prior)

    def log_priors(self, categories: Array) -> Array:
        """log P(c). A category that the model lacks counts as the rarest."""
        return self.model.lexicon().log_priors.take(categories, mode="clip")

    def supertags_of(self, token: Array, category: Array) -> Choices:
        """The supertagger's log-probabilities of given categories."""
        listed = self.from_supertagger(0.0, 0)
        return Choices(token, category, _scores_of(listed, token, category))

    def lattice(self, choices: Choices) -> Lattice:
        token, category = self._fixed
        if len(token):
            free = ~np.isin(choices.token, token)
            fixed = Choices(token, category, _scores_of(choices, token, category))
            choices = _joined(Choices(*(column[free] for column in choices)), fixed)
        return build_lattice(self.batch.tokens, self.batch.word_keys, self._limits, choices, self.model.inventory())

    def _distributions(self, dictionary: int) -> Choices:
        """Each token's categories, best first. Outside scores replace the supertagger's."""
        outside = list(self._outside_scores())
        given = Choices(*(np.array(column) for column in zip(*outside, strict=True))) if outside else None
        missing = np.ones(self.batch.tokens.starts[-1], bool)
        if given:
            missing[given.token] = False
            if not missing.any():
                return given
        tagger, ids = self.model.supertagger()
        scores = tagger.score(self.batch.words, self.batch.tags, dictionary_threshold=dictionary or None)
        listed = np.isfinite(scores.log_prob) & missing[:, None]
        own = Choices(np.nonzero(listed)[0], ids[scores.category[listed]], scores.log_prob[listed])
        return _joined(own, given) if given else own

    def _outside_scores(self) -> Iterator[tuple[int, int, float]]:
        for at, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            if sentence.category_scores is not None:
                for token, position in enumerate(kept, self.batch.tokens.starts[at]):
                    yield from ((token, *pair) for pair in self._known(sentence.category_scores[position]))

    def _known(self, scores: Mapping[str, float]) -> list[tuple[int, float]]:
        """The grammar cannot use a category that no word had in training."""
        found = [(self._lexical_id(text), float(score)) for text, score in scores.items() if math.isfinite(score)]
        return sorted(((id_, score) for id_, score in found if id_ is not None), key=lambda pair: -pair[1])

    def _lexical_id(self, text: str) -> int | None:
        try:
            found = self.model.inventory().category_ids.get(parse_category(text))
        except InputError:
            return None
        return found if found is not None and self.model.lexicon().category_counts[found] else None

    @cached_property
    def _fixed(self) -> tuple[Array, Array]:
        pairs = []
        for at, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            for position, text in sentence.fixed_categories.items():
                if (category := self._lexical_id(text)) is None or position not in kept:
                    log.warning(
                        f"sentence {excerpt(sentence.id)}: the model cannot give token {position} the category "
                        f"{excerpt(text)}, so that constraint is ignored"
                    )
                else:
                    pairs.append((self.batch.tokens.starts[at] + kept.index(position), category))
        token, categories = np.array(pairs, np.int64).reshape(-1, 2).T
        return token, categories

    @cached_property
    def _limits(self) -> Array:
        spans = [
            [(bisect_left(kept, start), bisect_left(kept, end)) for start, end in sentence.constituents]
            for sentence, kept in zip(self.batch.sentences, self.batch.kept, strict=True)
        ]
        limits: Array = span_limits(self.batch.tokens.starts, spans)
        return limits


def _joined(first: Choices, second: Choices) -> Choices:
    columns = [np.concatenate(pair) for pair in zip(first, second, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Choices(*(column[order] for column in columns))


def _scores_of(choices: Choices, token: Array, category: Array) -> Array:
    keys, wanted = choices.token.astype(np.int64) << 32 | choices.category, token.astype(np.int64) << 32 | category
    order = np.argsort(keys, kind="stable")
    at = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[at] == wanted, choices.score[at], _UNLISTED_LOG_PROBABILITY)
