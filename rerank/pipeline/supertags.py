"""The lexical categories of a batch: from the lexicon, the supertagger or the user, and narrowed by constraints."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from baseline.models.lexicon import Choices
from baseline.search.lattice import Lattice, build_lattice, span_limits
from baseline.tagging.links import score_links
from baseline.tagging.supertagger import CategoryScores
from ccg.category import parse_category
from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from ccg.sentence import MAX_SCORED_CATEGORIES
from features.kernels.jit import Array, Records
from rerank.pipeline.prepare import Batch

# With a supertagger, a leaf scores P(c | sentence)^a / P(c)^b in place of P(w | c). Tuned on MASC dev.
SUPERTAGGER_WEIGHT, PRIOR_WEIGHT = 1.5, 0.25
_UNLISTED_LOG_PROBABILITY = math.log(1e-6)


class CategorySource:
    """Methods take `tokens`, the ascending positions in the batch that categories are wanted for."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.model = batch, batch.model
        self._own: dict[int, CategoryScores] = {}
        self._distributions: dict[int, tuple[Array, Array]] = {}

    def from_lexicon(self, tokens: Array, width: int) -> Choices:
        choices = self.model.lexicon().choices(self.batch.tokens.records[tokens], width)
        return choices._replace(token=tokens[choices.token])

    def from_supertagger(self, tokens: Array, beta: float, dictionary: int) -> Choices:
        """The categories within a factor beta of each token's best, with their log-probabilities."""
        category, log_probability = (column[tokens] for column in self._scores(dictionary))
        row, rank = np.nonzero(
            log_probability > log_probability[:, :1] + (math.log(beta) - 1e-6 if beta else -math.inf)
        )
        return Choices(tokens[row], category[row, rank], log_probability[row, rank])

    def supertags_of(self, token: Array, category: Array) -> Choices:
        """The supertagger's log-probabilities of given categories."""
        listed, log_probability = self._scores(0)
        found = np.where(listed[token] == category[:, None], log_probability[token], -np.inf).max(axis=1)
        return Choices(token, category, np.where(np.isfinite(found), found, _UNLISTED_LOG_PROBABILITY))

    def link_scores(self, functors: Array, arguments: Array) -> Array:
        """The model's own supertagger's log-odds of these dependencies, even if the categories came from outside."""
        return score_links(self._own_scores(0).links, functors, arguments)

    def as_leaf_scores(self, supertags: Choices) -> Choices:
        # A category that the model lacks counts as the rarest.
        prior = self.model.lexicon().log_priors.take(supertags.category, mode="clip")
        return supertags._replace(score=SUPERTAGGER_WEIGHT * supertags.score - PRIOR_WEIGHT * prior)

    def lattice(self, choices: Choices) -> Lattice:
        if self._fixed:
            choices = self._constrained(choices)
        return build_lattice(self.batch.tokens, self.batch.word_keys, self._limits, choices, self.model.inventory())

    def _constrained(self, choices: Choices) -> Choices:
        """A fixed category keeps its score if the token could take it anyway."""
        wanted = np.full(len(self.batch.tokens.records), -1)
        wanted[list(self._fixed)] = list(self._fixed.values())
        kept = (wanted[choices.token] < 0) | (wanted[choices.token] == choices.category)
        added = np.setdiff1d(list(self._fixed), choices.token[kept])
        extra = added, wanted[added], np.full(len(added), _UNLISTED_LOG_PROBABILITY)
        columns = [np.r_[column[kept], more] for column, more in zip(choices, extra, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        return Choices(*(column[order] for column in columns))

    def _scores(self, dictionary: int) -> tuple[Array, Array]:
        if dictionary not in self._distributions:
            self._distributions[dictionary] = self._tagged(dictionary)
        return self._distributions[dictionary]

    def _own_scores(self, dictionary: int) -> CategoryScores:
        if dictionary not in self._own:
            tagger, ids = self.model.supertagger()
            scores = tagger.score(self.batch.words, self.batch.tags, dictionary_threshold=dictionary or None)
            self._own[dictionary] = scores._replace(category=ids[scores.category])
        return self._own[dictionary]

    def _tagged(self, dictionary: int) -> tuple[Array, Array]:
        """Each token's categories, best first. Outside scores replace the supertagger's."""
        outside, count = dict(self._outside_scores()), len(self.batch.tokens.records)
        category, log_probability = np.zeros((count, 0), np.int64), np.zeros((count, 0), np.float32)
        if len(outside) < count:
            category, log_probability, _ = self._own_scores(dictionary)
        if outside:
            more = (0, 0), (0, max(max(map(len, outside.values())) - category.shape[1], 0))
            category, log_probability = np.pad(category, more), np.pad(log_probability, more, constant_values=-np.inf)
            log_probability[list(outside)] = -np.inf
            for token, pairs in outside.items():
                category[token, : len(pairs)], log_probability[token, : len(pairs)] = zip(*pairs, strict=True)
        return category, log_probability

    def _outside_scores(self) -> Iterator[tuple[int, list[tuple[int, float]]]]:
        """A token with no category that the grammar can use is left to the supertagger."""
        for at, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            if sentence.category_scores is not None:
                for token, position in enumerate(kept, self.batch.tokens.starts[at]):
                    if usable := self._usable(sentence.category_scores[position]):
                        yield token, usable

    def _usable(self, scores: Mapping[str, float]) -> list[tuple[int, float]]:
        found = [(self._lexical_id(text), float(score)) for text, score in scores.items() if abs(score) < 1e30]
        known = [(category, score) for category, score in found if category is not None]
        return sorted(known, key=lambda pair: -pair[1])[:MAX_SCORED_CATEGORIES]

    def _lexical_id(self, text: str) -> int | None:
        """The grammar can use only categories that some word had in training."""
        try:
            found = self.model.inventory().category_ids.get(parse_category(text))
        except InputError:
            return None
        return found if found is not None and self.model.lexicon().category_counts[found] else None

    @cached_property
    def _fixed(self) -> dict[int, int]:
        fixed = {}
        for at, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            for position, text in sentence.fixed_categories.items():
                if position not in kept:
                    continue
                if (category := self._lexical_id(text)) is None:
                    log.warning(
                        f"sentence {excerpt(sentence.id)}: no word had the category {excerpt(text)} in training, "
                        f"so the constraint on token {position} is ignored"
                    )
                else:
                    fixed[int(self.batch.tokens.starts[at]) + kept.index(position)] = category
        return fixed

    @cached_property
    def _limits(self) -> Records:
        spans = [
            [(bisect_left(kept, start), bisect_left(kept, end)) for start, end in sentence.constituents]
            for sentence, kept in zip(self.batch.sentences, self.batch.kept, strict=True)
        ]
        return span_limits(self.batch.tokens.starts, spans)
