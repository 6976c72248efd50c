"""The lexical categories of a batch: from the lexicon, the supertagger or the user, and narrowed by constraints."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from baseline.models.lexicon import Choices
from baseline.search.lattice import Lattice, build_lattice, span_limits
from baseline.search.outside import Outside
from baseline.tagging.links import score_links
from baseline.tagging.supertagger import CategoryScores
from ccg.category import parse_category
from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from ccg.sentence import MAX_SCORED_CATEGORIES, Sentence
from features.kernels.jit import Array, Records, kernel
from rerank.pipeline.prepare import Batch
from rerank.pipeline.word_marks import allows, is_case_of

_UNLISTED_LOG_PROBABILITY = math.log(1e-6)
# A mark may change its neighbours' categories too, which the tagger did not foresee. So they get a wider choice.
_MARKED_BETA_FACTOR = 0.01
_MOST_ADDED = 24


class CategorySource:
    """Methods take `tokens`, the ascending positions in the batch that categories are wanted for."""

    def __init__(self, batch: Batch, part: str | None = None) -> None:
        """By default it has the tagger that gave the batch its POS tags. `part` names another."""
        self.batch, self.model, self.part = batch, batch.model, part or batch.tagger_part
        self._tagging = self.model.tagger(part).read(batch.words, batch.quote_cues) if part else batch.tagging
        self._own: dict[int, CategoryScores] = {}
        self._distributions: dict[int, tuple[Array, Array]] = {}

    def from_lexicon(self, tokens: Array, width: int) -> Choices:
        choices = self.model.lexicon().choices(self.batch.tokens.records[tokens], width)
        return choices._replace(token=tokens[choices.token])

    def from_supertagger(self, tokens: Array, beta: float, dictionary: int) -> Choices:
        """The categories within a factor beta of each token's best, with their log-probabilities."""
        category, log_probability = self.distributions(dictionary)
        own = log_probability.take(tokens, axis=0)
        threshold = own[:, :1] + (math.log(beta) - 1e-6 if beta else -math.inf)
        if any(is_marked := [bool(sentence.word_marks or sentence.phrases) for sentence in self.batch.sentences]):
            threshold[np.repeat(is_marked, np.diff(self.batch.tokens.starts))[tokens]] += math.log(_MARKED_BETA_FACTOR)
        row, rank = (own > threshold).nonzero()
        return Choices(tokens[row], category[tokens[row], rank], own[row, rank])

    def supertags_of(self, token: Array, category: Array) -> Choices:
        """The supertagger's log-probabilities of given categories."""
        listed, log_probability = self.distributions()
        scores = np.full(len(token), _UNLISTED_LOG_PROBABILITY, log_probability.dtype)
        _look_up(listed, log_probability, token, category.astype(np.int64), scores)
        return Choices(token, category, scores)

    def link_scores(self, functors: Array, slots: Array, arguments: Array) -> Array:
        """The model's own supertagger's log-odds of these dependencies, even if the categories came from outside."""
        return score_links(self._own_scores(0).links, functors, slots, arguments)

    def as_leaf_scores(self, supertags: Choices) -> Choices:
        weights, prior = self.model.manifest.taggers[self.part], self.log_priors(supertags.category)
        return supertags._replace(score=weights.weight * supertags.score - weights.prior_weight * prior)

    def log_priors(self, categories: Array) -> Array:
        """A category that the model lacks counts as the rarest."""
        priors: Array = self.model.lexicon().log_priors.take(categories, mode="clip")
        return priors

    def lattice(self, choices: Choices, stops_at_root: bool, outside: Outside) -> Lattice:
        if self._allowed:
            choices = self._constrained(choices)
        batch, limits = self.batch, self._limits(stops_at_root)
        lattice = build_lattice(batch.tokens, batch.word_keys, limits, choices, self.model.inventory(), outside)
        phrases, categories = self._phrases
        return lattice._replace(phrases=phrases, phrase_categories=categories)

    def _constrained(self, choices: Choices) -> Choices:
        """An allowed category keeps its score. A token that is left with none gets the commonest allowed ones."""
        kept = np.ones(len(choices.token), bool)
        by_frequency = np.argsort(-self.model.lexicon().category_counts, kind="stable")
        added: list[tuple[int, int]] = []
        for token, allowed in self._allowed.items():
            own = slice(*np.searchsorted(choices.token, [token, token + 1]))
            kept[own] = allowed[choices.category[own]]
            if not kept[own].any():
                commonest = by_frequency[allowed[by_frequency]][:_MOST_ADDED]
                added += [(token, category) for category in commonest.tolist()]
        extra = *np.array(added, np.int64).reshape(-1, 2).T, np.full(len(added), _UNLISTED_LOG_PROBABILITY)
        columns = [np.r_[column[kept], more] for column, more in zip(choices, extra, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        return Choices(*(column[order] for column in columns))

    def distributions(self, dictionary: int = 0) -> tuple[Array, Array]:
        """int64[tokens, K] and float32[tokens, K]: each token's best categories, and their log-probabilities."""
        if dictionary not in self._distributions:
            self._distributions[dictionary] = self._given_marks(*self._tagged(dictionary))
        return self._distributions[dictionary]

    def _given_marks(self, category: Array, log_probability: Array) -> tuple[Array, Array]:
        """A marked word shares all its probability among the categories that the mark allows."""
        if not self._marked:
            return category, log_probability
        category, log_probability = category.copy(), log_probability.copy()
        for token, allowed in self._marked.items():
            scores = np.where(allowed, _UNLISTED_LOG_PROBABILITY + self.model.lexicon().log_priors, -np.inf)
            listed = allowed[category[token]]
            np.maximum.at(scores, category[token, listed], log_probability[token, listed])
            best = np.argsort(-scores, kind="stable")[: category.shape[1]]
            log_probability[token] = -np.inf
            category[token, : len(best)] = best
            log_probability[token, : len(best)] = scores[best] - np.logaddexp.reduce(scores[best])
        return category, log_probability

    def _own_scores(self, dictionary: int) -> CategoryScores:
        if dictionary not in self._own:
            scores = self._tagging.scores(self.batch.tags, dictionary)
            scores = scores._replace(category=self.model.category_ids(self.part).take(scores.category))
            self._own[dictionary] = self._heeding_given_tags(scores) if self.part == self.batch.tagger_part else scores
        return self._own[dictionary]

    def _heeding_given_tags(self, scores: CategoryScores) -> CategoryScores:
        """A tagger that reads no POS tags may disagree with the input's. There, weigh each c by P(given tag | c)."""
        own, given = self.model.tag_ids(self.part), self.batch.tokens.records["tag"]
        if not len(own) or not len(tokens := (own.take(scores.tag) != given).nonzero()[0]):
            return scores
        category, log_prob = scores.category.copy(), scores.log_prob.copy()
        joint = log_prob[tokens] + self.model.lexicon().log_tag_given_category[given[tokens, None], category[tokens]]
        order = np.argsort(-joint, axis=1, kind="stable")
        category[tokens] = np.take_along_axis(category[tokens], order, axis=1)
        log_prob[tokens] = np.take_along_axis(joint, order, axis=1) - np.logaddexp.reduce(joint, axis=1, keepdims=True)
        return scores._replace(category=category, log_prob=log_prob)

    def _tagged(self, dictionary: int) -> tuple[Array, Array]:
        """Each token's categories, best first. Outside scores replace the supertagger's."""
        outside, count = dict(self._outside_scores()), len(self.batch.tokens.records)
        category, log_probability = np.zeros((count, 0), np.int64), np.zeros((count, 0), np.float32)
        if len(outside) < count:
            category, log_probability = self._own_scores(dictionary)[:2]
        if outside:
            more = (0, 0), (0, max(max(map(len, outside.values())) - category.shape[1], 0))
            category, log_probability = np.pad(category, more), np.pad(log_probability, more, constant_values=-np.inf)
            log_probability[list(outside)] = -np.inf
            for token, pairs in outside.items():
                category[token, : len(pairs)], log_probability[token, : len(pairs)] = zip(*pairs, strict=True)
        return category, log_probability

    def _outside_scores(self) -> Iterator[tuple[int, list[tuple[int, float]]]]:
        """A token with no category that the grammar can use is left to the supertagger."""
        for number, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            if sentence.category_scores is not None:
                for token, position in enumerate(kept, self.batch.tokens.starts[number]):
                    if usable := self._usable(sentence.category_scores[position]):
                        yield token, usable

    def _usable(self, scores: Mapping[str, float]) -> list[tuple[int, float]]:
        pairs = [(self._lexical_id(text), float(score)) for text, score in scores.items() if abs(score) < 1e30]
        known = [(category, score) for category, score in pairs if category is not None]
        return sorted(known, key=lambda pair: -pair[1])[:MAX_SCORED_CATEGORIES]

    def _lexical_id(self, text: str) -> int | None:
        """The grammar can use only categories that some word had in training."""
        try:
            category = self.model.inventory().category_ids.get(parse_category(text))
        except InputError:
            return None
        return category if category is not None and self.model.lexicon().category_counts[category] else None

    def _by_token(self, field: str) -> Iterator[tuple[Sentence, int, int, str]]:
        """Each entry of the sentences' `word_marks` or `fixed_categories`: its sentence, position, token and text."""
        for number, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            for position, text in getattr(sentence, field).items():
                if position in kept:
                    yield sentence, position, int(self.batch.tokens.starts[number]) + kept.index(position), text

    @cached_property
    def _marked(self) -> dict[int, Array]:
        """For each marked token, whether it may have each category. A mark that allows none is left unmet."""
        if not (marks := {token: mark for _, _, token, mark in self._by_token("word_marks")}):
            return {}
        counts = self.model.lexicon().category_counts
        categories = self.model.inventory().categories[: len(counts)]
        allowed = {mark: (counts > 0) & [allows(mark, one) for one in categories] for mark in set(marks.values())}
        return {token: allowed[mark] for token, mark in marks.items() if allowed[mark].any()}

    @cached_property
    def _allowed(self) -> dict[int, Array]:
        """As `_marked`, with the fixed categories too."""
        allowed = dict(self._marked)
        for sentence, position, token, text in self._by_token("fixed_categories"):
            if (category := self._lexical_id(text)) is None:
                log.warning(
                    f"sentence {excerpt(sentence.id)}: no word had the category {excerpt(text)} in training, "
                    f"so the constraint on token {position} is ignored"
                )
            else:
                allowed[token] = np.arange(len(self.model.lexicon().category_counts)) == category
        return allowed

    @cached_property
    def _phrases(self) -> tuple[Array, Array]:
        """`Lattice.phrases` and `Lattice.phrase_categories`."""
        categories, rows, marks = self.model.inventory().categories, [], []
        for number, (sentence, kept) in enumerate(zip(self.batch.sentences, self.batch.kept, strict=True)):
            for start, end in sentence.phrases:
                if (first := bisect_left(kept, start)) < (last := bisect_left(kept, end)):
                    rows.append((number, first, last))
                    marks.append(sentence.phrase_categories.get((start, end)))
        allowed = np.ones((len(rows), len(categories)), bool)
        for row, mark in enumerate(marks):
            if mark:
                allowed[row] = [is_case_of(parse_category(mark), category) for category in categories]
        return np.array(rows, np.int64).reshape(-1, 3), allowed

    def _limits(self, stops_at_root: bool) -> Records:
        """A final stop is a child of the root exactly if all before it is a constituent."""
        stops, spans = self.model.manifest.final_stops if stops_at_root else (), []
        for sentence, kept, words in zip(self.batch.sentences, self.batch.kept, self.batch.words, strict=True):
            wanted = *sentence.constituents, *sentence.phrases
            given = [(bisect_left(kept, start), bisect_left(kept, end)) for start, end in wanted]
            is_free = not any(0 < start < end - 1 and end == len(words) for start, end in given)
            spans.append([*given, (0, len(words) - 1)] if words[-1] in stops and is_free else given)
        return span_limits(self.batch.tokens.starts, spans)


@kernel
def _look_up(listed: Array, log_probability: Array, token: Array, category: Array, scores: Array) -> None:
    """A row is best first, so the first match is the one to take, and it comes early."""
    for row in range(len(token)):
        for rank in range(listed.shape[1]):
            if listed[token[row], rank] == category[row]:
                if log_probability[token[row], rank] > -np.inf:
                    scores[row] = log_probability[token[row], rank]
                break
