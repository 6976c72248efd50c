"""Training the LSTM: shuffled batches of sentences, with several kinds of dropout."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from baseline.tagging.dataset import OFFSET, SLOT, Dataset, Labels, Schedule
from baseline.tagging.examples import Progress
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
_EARLIER_SQUARES, _EARLIER_PASSAGES = 10.0, 12
_COUNTLESS_PASSAGES = 5000
_NEW_LABEL_SPREAD = 1e-3
_POS_DROPOUT = 0.15
_FEATURE_DROPOUT = 0.03
_RARE_DROPOUT = 4.0
_LEAST_PASSAGES, _LONGEST_PASSAGE = 200, 2200


class Hyperparameters(NamedTuple):
    shape: Shape
    gives_tags: bool
    """Whether a dataset's POS tags are to be learnt. If not, they are an input."""
    least_count: int
    """How often a feature must occur to get an embedding."""
    dropout: float
    batches_per_step: int
    temperature: float
    """What the category scores are divided by, if the network is too sure of itself on new documents."""
    slots: int = SLOTS
    least_square: float = 1e-12
    distorts: bool = True
    """Whether some sentences are written carelessly."""


FROM_TREEBANK = Hyperparameters(
    Shape(64, 64, 3), False, least_count=2, dropout=0.15, batches_per_step=1, temperature=1.15
)
FROM_SILVER = Hyperparameters(
    Shape(128, 128, 3), True, least_count=6, dropout=0.05, batches_per_step=4, temperature=1.0
)


def initial_parameters(shape: Shape, heads: Heads, rng: "np.random.Generator") -> Parameters:
    parameters = Parameters(shape, heads)
    for part in parameters.parts:
        if part.ndim == 2:
            part[:] = rng.normal(0, len(part) ** -0.5, part.shape)
    return parameters


class Trainer:
    """A network in training. `state` holds all that changes, so training can stop after any epoch and go on later."""

    def __init__(self, setup: Hyperparameters, labels: Labels, state: Arrays) -> None:
        self.setup, self.labels = setup, labels
        self._templates = _templates(setup, bool(state["reads_quotes"]))
        self._features = KeyIndex(state["features"])
        self._fixed = {name: state[name] for name in ("reads_quotes", "features", "reliability")}
        self._embeddings = aligned_zeros(len(self._features) + 1, setup.shape.embedding)  # the last is for ABSENT
        self._squares = np.full(len(self._features), _FIRST_SQUARES, F32)
        self._optimiser = Optimiser(Parameters(setup.shape, _heads(setup, labels)), setup.least_square)
        for name, array in self._learnt.items():
            array[:] = state.get(name, array)

    @classmethod
    def new(
        cls, setup: Hyperparameters, labels: Labels, survey: Iterable[Dataset], quotes: bool, seed: int
    ) -> "Trainer":
        """`survey` is all the text that it will learn from, once. `quotes` tells whether that has quotation marks."""
        keys, passages = _surveyed(survey, _templates(setup, quotes), labels, setup.least_count)
        parameters = initial_parameters(setup.shape, _heads(setup, labels), np.random.default_rng(seed)).flat
        fixed = {"reads_quotes": np.array(quotes), "features": keys, "reliability": _reliability(passages)}
        return cls(setup, labels, fixed | {"parameters": parameters})

    @classmethod
    def from_network(
        cls, network: Network, labels: Labels, survey: Iterable[Dataset], seed: int, noisy: bool
    ) -> "Trainer":
        """`labels` start with the network's own. `survey` is the new text, whose features get embeddings too.

        Unless it is `noisy`, training has next to no dropout, so text that it tags as before leaves it as it is.
        """
        setup, table = _further_setup(network, noisy), network.embeddings
        known = len(table.features)
        keys, passages = _surveyed(survey, network.templates, labels, setup.least_count)
        features = table.features.extended(keys)
        all_passages = np.bincount(features.find(keys), passages, len(features))
        all_passages[:known] += _EARLIER_PASSAGES if noisy else _COUNTLESS_PASSAGES
        embeddings = np.zeros((len(features) + 1, setup.shape.embedding), F32)
        embeddings[:known] = table.vectors[:known] * (table.step / F32(1 - _FEATURE_DROPOUT))
        state = {
            "reads_quotes": np.array("quotes" in network.templates.names),
            "features": features.keys,
            "reliability": _reliability(all_passages),
            "embeddings": embeddings,
            "embedding_squares": np.where(np.arange(len(features)) < known, _EARLIER_SQUARES, _FIRST_SQUARES),
            "parameters": _widened(network.parameters(), setup, labels, np.random.default_rng(seed)).flat,
        }
        return cls(setup, labels, state)

    @property
    def _learnt(self) -> dict[str, Array]:
        return {"embeddings": self._embeddings, "embedding_squares": self._squares, **self._optimiser.state}

    @property
    def state(self) -> dict[str, Array]:
        return self._fixed | self._learnt

    def train(self, schedule: Schedule, seed: int, progress: Progress = None, top_rate: float = 1.0) -> None:
        for epoch in range(schedule.epochs):
            self.train_epoch(schedule, epoch, seed, top_rate)
            if progress:
                progress(1 / schedule.epochs)

    def train_epoch(
        self, schedule: Schedule, epoch: int, seed: int, top_rate: float = 1.0, last_rate: float = 0.0
    ) -> None:
        """Over the whole schedule, the learning rate rises briefly to `top_rate`, and falls linearly to `last_rate`."""
        rng = np.random.default_rng([seed, epoch])
        dataset, dropout = schedule.dataset(epoch), Dropout(self.setup.dropout, rng)
        dataset = dataset.varied(rng) if self.setup.distorts else dataset
        rows = self._thinned(self._features.find(_keys(dataset, self._templates, self.labels)), rng)
        offsets, slots = (np.ascontiguousarray(dataset.links[:, column]) for column in (OFFSET, SLOT))
        work, optimiser = _shuffled_batches(dataset.bounds, rng), self._optimiser
        batches_per_step = min(self.setup.batches_per_step, max(len(work) // _LEAST_STEPS, 1))
        for step, batch in enumerate(work):
            done, tokens = (epoch + (step + 0.5) / len(work)) / schedule.epochs, batch.tokens
            rate = min(top_rate * done / _WARM_UP, top_rate + (last_rate - top_rate) * done)
            shown, embedded = rows[tokens], aligned_zeros(len(tokens), self.setup.shape.embedding)
            _embed(self._embeddings, shown, embedded)
            links = LinkTargets(dataset.link_bounds[tokens], dataset.link_bounds[tokens + 1], offsets, slots)
            labels = dataset.categories[tokens], dataset.shares[tokens], dataset.tags[tokens]
            targets = Targets(*labels, links if len(offsets) else None)
            d_embedded = add_gradient(optimiser.parameters, embedded, batch, targets, dropout, optimiser.gradient)
            _update_embeddings(self._embeddings, self._squares, shown, d_embedded, _EMBEDDING_RATE * rate**0.5)
            if (len(work) - 1 - step) % batches_per_step == 0:
                optimiser.step(rate)

    def network(self) -> Network:
        """With its weights rounded as they will be stored."""
        parameters = Parameters(self.setup.shape, self._optimiser.parameters.heads)
        parameters.flat[:] = self._optimiser.parameters.flat
        for part in parameters.outputs[0]:
            part /= self.setup.temperature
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


def _further_setup(network: Network, noisy: bool) -> Hyperparameters:
    """Adam is damped, or it would quickly unlearn the categories that the new data lacks."""
    parameters, setup = network.parameters(), FROM_TREEBANK if "pos" in network.templates.names else FROM_SILVER
    setup = setup._replace(shape=parameters.shape, slots=parameters.heads.slots, least_square=1.0)
    return setup if noisy else setup._replace(dropout=0.0, distorts=False)


def _widened(known: Parameters, setup: Hyperparameters, labels: Labels, rng: "np.random.Generator") -> Parameters:
    """A finished network's weights as they were in training, with outputs for new labels that start out unlikely."""
    parameters = Parameters(setup.shape, _heads(setup, labels))
    for part, old in zip(parameters.parts, known.parts, strict=True):
        part[..., : old.shape[-1]] = old
    categories, _, tags = parameters.outputs
    for part in categories:
        part *= setup.temperature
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


def _heads(setup: Hyperparameters, labels: Labels) -> Heads:
    return Heads(len(labels.categories), setup.slots, len(labels.tags) * setup.gives_tags)


def _templates(setup: Hyperparameters, quotes: bool) -> TaggerTemplates:
    return TaggerTemplates.of(
        [name for name in FEATURES if name != "pos" or not setup.gives_tags] + ["quotes"] * quotes
    )


def _keys(dataset: Dataset, templates: TaggerTemplates, labels: Labels) -> Array:
    tokens = observe(dataset.words, None, dataset.quotes)
    if "pos" in templates.names:
        tokens.attributes[:, POS] = np.array([stable_hash(tag) for tag in labels.tags])[dataset.tags]
    return feature_keys(tokens, templates.table)


def _surveyed(
    datasets: Iterable[Dataset], templates: TaggerTemplates, labels: Labels, least: int
) -> tuple[Array, Array]:
    """The features that occur at least this often, and the number of passages that have each."""
    known: Array = np.empty(0, np.int64)
    counts = passages = known
    for dataset in datasets:
        keys = _keys(dataset, templates, labels)
        parts = np.array_split(keys, max(_LEAST_PASSAGES, len(keys) // _LONGEST_PASSAGE))
        features, times = map(
            np.concatenate, zip(*(np.unique(part, return_counts=True) for part in parts), strict=True)
        )
        known, places = np.unique(np.r_[known, features], return_inverse=True)
        counts = np.bincount(places, np.r_[counts, times])
        passages = np.bincount(places, np.r_[passages, np.ones(len(features))])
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
