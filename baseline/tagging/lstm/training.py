"""Training the LSTM: lessons in shuffled batches of sentences, with several kinds of dropout."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from baseline.tagging.examples import Progress
from baseline.tagging.lesson import OFFSET, SLOT, Course, Labels, Lesson
from baseline.tagging.links import SLOTS, LinkTargets
from baseline.tagging.lstm.gradient import Dropout, Targets, add_gradient
from baseline.tagging.lstm.inference import Network
from baseline.tagging.lstm.network import FEATURES, Heads, Packing, Parameters, Shape, batches
from baseline.tagging.lstm.optimiser import Optimiser
from baseline.tagging.softmax import F32
from baseline.tagging.table import FeatureTable, add_vectors, descend
from baseline.tagging.templates import POS, TaggerTemplates, feature_keys, observe
from features.kernels.arrays import Arrays, aligned_zeros
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, vector_kernel
from features.word_shape import stable_hash

_BATCH_TOKENS = 900
_LEAST_STEPS = 50
_WARM_UP = 0.02
_EMBEDDING_RATE = 0.3
_FIRST_SQUARES = 0.1
# A finished network does not say how well it knew each feature, so these stand in for all.
_EARLIER_SQUARES, _EARLIER_PASSAGES = 2.0, 12
_NEW_LABEL_SPREAD = 1e-3
_POS_DROPOUT = 0.15
_FEATURE_DROPOUT = 0.03
_RARE_DROPOUT = 4.0
_LEAST_PASSAGES, _LONGEST_PASSAGE = 200, 2200


class Recipe(NamedTuple):
    shape: Shape
    gives_tags: bool
    """Whether a lesson's POS tags are to be learnt. If not, they are an input."""
    least_count: int
    """How often a feature must occur to get an embedding."""
    dropout: float
    batches_per_step: int
    temperature: float
    """What the category scores are divided by, if the network is too sure of itself on new documents."""
    slots: int = SLOTS


FROM_TREEBANK = Recipe(Shape(64, 64, 3), False, least_count=2, dropout=0.15, batches_per_step=1, temperature=1.15)
FROM_SILVER = Recipe(Shape(128, 128, 3), True, least_count=6, dropout=0.05, batches_per_step=4, temperature=1.0)


def initial_parameters(shape: Shape, heads: Heads, rng: "np.random.Generator") -> Parameters:
    parameters = Parameters(shape, heads)
    for part in parameters.parts:
        if part.ndim == 2:
            part[:] = rng.normal(0, len(part) ** -0.5, part.shape)
    return parameters


class Student:
    """A network in training. `state` holds all that changes, so training can stop after any lesson and go on later."""

    def __init__(self, recipe: Recipe, labels: Labels, state: Arrays) -> None:
        self.recipe, self.labels = recipe, labels
        self._templates = _templates(recipe, bool(state["reads_quotes"]))
        self._features = KeyIndex(state["features"])
        self._fixed = {name: state[name] for name in ("reads_quotes", "features", "reliability")}
        self._embeddings = aligned_zeros(len(self._features) + 1, recipe.shape.embedding)  # the last is for ABSENT
        self._squares = np.full(len(self._features), _FIRST_SQUARES, F32)
        self._optimiser = Optimiser(Parameters(recipe.shape, _heads(recipe, labels)))
        for name, array in self._learnt.items():
            array[:] = state.get(name, array)

    @classmethod
    def new(cls, recipe: Recipe, labels: Labels, survey: Iterable[Lesson], quotes: bool, seed: int) -> "Student":
        """`survey` is all the text that it will learn from, once. `quotes` tells whether that has quotation marks."""
        keys, passages = _surveyed(survey, _templates(recipe, quotes), labels, recipe.least_count)
        parameters = initial_parameters(recipe.shape, _heads(recipe, labels), np.random.default_rng(seed)).flat
        fixed = {"reads_quotes": np.array(quotes), "features": keys, "reliability": _reliability(passages)}
        return cls(recipe, labels, fixed | {"parameters": parameters})

    @classmethod
    def going_on_from(cls, network: Network, labels: Labels, survey: Iterable[Lesson], seed: int) -> "Student":
        """`labels` start with the network's own. `survey` is the new text, whose features get embeddings too."""
        recipe, table = further_recipe(network), network.embeddings
        known = len(table.features)
        keys, passages = _surveyed(survey, network.templates, labels, recipe.least_count)
        features = table.features.extended(keys)
        all_passages = np.bincount(features.find(keys), passages, len(features))
        all_passages[:known] += _EARLIER_PASSAGES
        embeddings = np.zeros((len(features) + 1, recipe.shape.embedding), F32)
        embeddings[:known] = table.vectors[:known] * (table.step / F32(1 - _FEATURE_DROPOUT))
        state = {
            "reads_quotes": np.array("quotes" in network.templates.names),
            "features": features.keys,
            "reliability": _reliability(all_passages),
            "embeddings": embeddings,
            "embedding_squares": np.where(np.arange(len(features)) < known, _EARLIER_SQUARES, _FIRST_SQUARES),
            "parameters": _widened(network.parameters(), recipe, labels, np.random.default_rng(seed)).flat,
        }
        return cls(recipe, labels, state)

    @property
    def _learnt(self) -> dict[str, Array]:
        return {"embeddings": self._embeddings, "embedding_squares": self._squares, **self._optimiser.state}

    @property
    def state(self) -> dict[str, Array]:
        return self._fixed | self._learnt

    def study(self, course: Course, seed: int, progress: Progress = None, pace: float = 1.0) -> None:
        for number in range(course.length):
            self.learn(course, number, seed, pace)
            if progress:
                progress(1 / course.length)

    def learn(self, course: Course, number: int, seed: int, pace: float = 1.0, last_pace: float = 0.0) -> None:
        """One lesson. Over the course, the rate of learning rises briefly to `pace`, and falls in a straight line."""
        rng = np.random.default_rng([seed, number])
        lesson, dropout = course.lesson(number).varied(rng), Dropout(self.recipe.dropout, rng)
        rows = self._thinned(self._features.find(_keys(lesson, self._templates, self.labels)), rng)
        offsets, slots = (np.ascontiguousarray(lesson.links[:, column]) for column in (OFFSET, SLOT))
        work, optimiser = _shuffled_batches(lesson.bounds, rng), self._optimiser
        batches_per_step = min(self.recipe.batches_per_step, max(len(work) // _LEAST_STEPS, 1))
        for step, batch in enumerate(work):
            done, tokens = (number + (step + 0.5) / len(work)) / course.length, batch.tokens
            rate = min(pace * done / _WARM_UP, pace + (last_pace - pace) * done)
            shown, embedded = rows[tokens], aligned_zeros(len(tokens), self.recipe.shape.embedding)
            _embed(self._embeddings, shown, embedded)
            links = LinkTargets(lesson.link_bounds[tokens], lesson.link_bounds[tokens + 1], offsets, slots)
            labels = lesson.categories[tokens], lesson.shares[tokens], lesson.tags[tokens]
            targets = Targets(*labels, links if len(offsets) else None)
            d_embedded = add_gradient(optimiser.parameters, embedded, batch, targets, dropout, optimiser.gradient)
            _update_embeddings(self._embeddings, self._squares, shown, d_embedded, _EMBEDDING_RATE * rate**0.5)
            if (len(work) - 1 - step) % batches_per_step == 0:
                optimiser.step(rate)

    def network(self) -> Network:
        """With its weights rounded as they will be stored."""
        parameters = Parameters(self.recipe.shape, self._optimiser.parameters.heads)
        parameters.flat[:] = self._optimiser.parameters.flat
        for part in parameters.outputs[0]:
            part /= self.recipe.temperature
        parameters.flat[:] = parameters.flat.astype(np.float16)
        vectors = self._embeddings[:-1] * F32(1 - _FEATURE_DROPOUT)
        table = FeatureTable.rounded(self._features.keys, vectors, np.abs(vectors).max(initial=1e-3) / 127)
        return Network(self._templates, table, parameters)

    def _thinned(self, rows: Array, rng: "np.random.Generator") -> Array:
        """Hide some features. A word and its affixes share a draw, so that a rare affix cannot give the word away."""
        draws = np.repeat(rng.random((len(rows), 1), F32), rows.shape[1], axis=1)
        for column, name in enumerate(self._templates.names):
            if name in ("pos", "shape style", "quotes"):
                draws[:, column] = rng.random(len(rows), F32) + _POS_DROPOUT * (name == "pos")
        return np.where(draws < self._fixed["reliability"][rows], rows, ABSENT)


def further_recipe(network: Network) -> Recipe:
    """The recipe for training a finished network further."""
    parameters = network.parameters()
    recipe = FROM_TREEBANK if "pos" in network.templates.names else FROM_SILVER
    return recipe._replace(shape=parameters.shape, slots=parameters.heads.slots)


def _widened(known: Parameters, recipe: Recipe, labels: Labels, rng: "np.random.Generator") -> Parameters:
    """A finished network's weights as they were in training, with outputs for new labels that start out unlikely."""
    parameters = Parameters(recipe.shape, _heads(recipe, labels))
    for part, old in zip(parameters.parts, known.parts, strict=True):
        part[..., : old.shape[-1]] = old
    categories, _, tags = parameters.outputs
    for part in categories:
        part *= recipe.temperature
    for (weights, bias), old_count, count in (
        (categories, known.heads.categories, parameters.heads.categories),
        (tags, known.heads.tags, parameters.heads.tags),
    ):
        if count > old_count:
            weights[:, old_count:count] = rng.normal(0, _NEW_LABEL_SPREAD, (len(weights), count - old_count))
            bias[old_count:count] = bias[:old_count].min()
    return parameters


def _reliability(passages: Array) -> Array:
    """A feature that few passages have is often missing in new text, so training often hides it."""
    return np.array((1 - _FEATURE_DROPOUT) * np.append(passages / (passages + _RARE_DROPOUT), 0), F32)


def _heads(recipe: Recipe, labels: Labels) -> Heads:
    return Heads(len(labels.categories), recipe.slots, len(labels.tags) * recipe.gives_tags)


def _templates(recipe: Recipe, quotes: bool) -> TaggerTemplates:
    return TaggerTemplates.of(
        [name for name in FEATURES if name != "pos" or not recipe.gives_tags] + ["quotes"] * quotes
    )


def _keys(lesson: Lesson, templates: TaggerTemplates, labels: Labels) -> Array:
    tokens = observe(lesson.words, None, lesson.quotes)
    if "pos" in templates.names:
        tokens.attributes[:, POS] = np.array([stable_hash(tag) for tag in labels.tags])[lesson.tags]
    return feature_keys(tokens, templates.table)


def _surveyed(lessons: Iterable[Lesson], templates: TaggerTemplates, labels: Labels, least: int) -> tuple[Array, Array]:
    """The features that occur at least this often, and the number of passages that have each."""
    known: Array = np.empty(0, np.int64)
    counts = passages = known
    for lesson in lessons:
        keys = _keys(lesson, templates, labels)
        parts = np.array_split(keys, max(_LEAST_PASSAGES, len(keys) // _LONGEST_PASSAGE))
        found, times = map(np.concatenate, zip(*(np.unique(part, return_counts=True) for part in parts), strict=True))
        known, places = np.unique(np.r_[known, found], return_inverse=True)
        counts = np.bincount(places, np.r_[counts, times])
        passages = np.bincount(places, np.r_[passages, np.ones(len(found))])
    return known[counts >= least], passages[counts >= least]


def _shuffled_batches(bounds: Array, rng: "np.random.Generator") -> list[Packing]:
    """Sentences of roughly the same length share a batch."""
    lengths = np.diff(bounds)
    order = np.argsort(lengths * rng.uniform(1, 1.5, len(lengths)) + rng.uniform(0, 6, len(lengths)))
    work = list(batches(bounds, order, min(_BATCH_TOKENS, 1 + bounds[-1] // _LEAST_STEPS)))
    return [work[number] for number in rng.permutation(len(work))]


@vector_kernel
def _embed(embeddings: Array, rows: Array, embedded: Array) -> None:
    for token in range(len(rows)):
        add_vectors(embeddings, rows, token, embedded[token])


@vector_kernel
def _update_embeddings(embeddings: Array, squares: Array, rows: Array, gradients: Array, rate: float) -> None:
    for token in range(len(rows)):
        descend(embeddings, squares, rows[token], gradients[token], rate)
