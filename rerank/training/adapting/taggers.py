"""Training a model's taggers further. Each epoch also has the model's own parses, so that it forgets little."""

from collections import Counter
from copy import deepcopy
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from baseline.tagging.dataset import Dataset, Labels, Schedule
from baseline.tagging.encoder.runtime import Encoder
from baseline.tagging.examples import LabelledText, frequent_labels, label_numbers
from baseline.tagging.lstm.blending import blended
from baseline.tagging.lstm.inference import Network
from baseline.tagging.lstm.training import Trainer
from baseline.tagging.maxent import Maxent
from baseline.tagging.pos import MOST_TAGS, RAREST_TAG
from baseline.tagging.supertagger import MOST_CATEGORIES, Supertagger, trained_maxent
from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.models.learned import LONG_RANGE_BONUS
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.adapting.counts import with_counts
from rerank.training.adapting.invented import invented_sentences
from rerank.training.corpus import Corpus
from rerank.training.encoder import start_torch
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import fit_further, refit_dense
from rerank.training.reranker.jackknife import examples_of, folds_of, training_and_tuning
from rerank.training.run import DataMix, Run, progress_bar
from rerank.training.silver import SHARD_TOKENS, SilverTreebank, best_system, in_shards, parse_raw, text_shards

_MIXES = {
    SUPERTAGGER: DataMix(epochs=3, rehearsed_share=1.2, synthetic_share=0.5, rate=0.15),
    ENCODER: DataMix(epochs=3, rehearsed_share=0.6, synthetic_share=0.8, rate=0.25),
}
# One epoch of a treebank this large has steps enough for the encoder to learn its new categories.
_LARGE_TREEBANK_TOKENS = 300_000
# A small treebank is repeated within an epoch, or it would get too few steps to be learnt.
_LEAST_EPOCH_TOKENS, _MOST_COPIES = 50_000, 20
_LEAST_CATEGORY_COUNT = 2


class _Data(NamedTuple):
    """All that a tagger learns from."""

    labels: Labels
    corpus: Corpus
    rehearsal: SilverTreebank
    mix: DataMix

    def schedule(self, seed: int) -> Schedule:
        """Each epoch has the whole treebank, and its own part of the synthetic and the rehearsed sentences."""
        labels, corpus, rehearsal, mix = self
        rng, own, synthetic = np.random.default_rng(seed), corpus.own().dataset(labels), corpus.synthetic()
        copies = _copies(len(own.tags))
        shards = np.resize(rng.permutation(rehearsal.size), (mix.epochs, max(rehearsal.size // mix.epochs, 1)))
        count = int(mix.synthetic_share * copies * len(own.tags) * len(synthetic) / max(synthetic.token_count, 1))
        chosen = np.resize(rng.permutation(len(synthetic)), (mix.epochs, count))

        def dataset(epoch: int) -> Dataset:
            varied = [synthetic.select(chosen[epoch]).dataset(labels)] if count else []
            return Dataset.joined([own] * copies + varied + rehearsal.datasets(shards[epoch], labels, corpus.inventory))

        return Schedule(labels, mix.epochs, dataset)


def _copies(tokens: int) -> int:
    return min(max(round(_LEAST_EPOCH_TOKENS / tokens), 1), _MOST_COPIES)


def _data_for(part: str, run: Run, model: Model, parser: Parser) -> _Data:
    """`parser` gives the parses to rehearse on. Invented sentences make up for raw text that is lacking."""
    tokens, mix = run.corpus.own().token_count, (run.mixes or _MIXES)[part]
    if part == ENCODER and tokens >= _LARGE_TREEBANK_TOKENS and not run.mixes:
        mix = mix._replace(epochs=1)
    shards = mix.epochs * max(round(mix.rehearsed_share * _copies(tokens) * tokens / SHARD_TOKENS), 1)
    # A model knows no more than it was shown, so more text than that would only repeat itself.
    most = min(mix.epochs * int(parser.model.lexicon().category_counts.sum()), shards * SHARD_TOKENS)
    texts = chain(text_shards(run.raw), in_shards(invented_sentences(parser.model, most, run.settings.seed)))
    rehearsal = parse_raw(parser, islice(texts, shards), run.work, f"{part}-rehearsal", run.jobs, run.scheduler)
    return _Data(_extended_labels(model, part, run.corpus), run.corpus, rehearsal, mix)


def _extended_labels(model: Model, part: str, corpus: Corpus) -> Labels:
    """The tagger's own labels, and then the new ones that are frequent enough to learn."""
    tagger, counts = model.supertagger(part), Counter(chain.from_iterable(corpus.category_names))
    categories = [name for name, count in counts.most_common(MOST_CATEGORIES) if count >= _LEAST_CATEGORY_COUNT]
    # A tagger that reads tags, and gives none, must be shown them all.
    tags = (tagger.tags or model.vocabulary().tags) + frequent_labels(corpus.own().tags, MOST_TAGS, RAREST_TAG)
    return Labels(list(dict.fromkeys(tagger.categories + categories)), list(dict.fromkeys(tags)))


def with_adapted_encoder(run: Run, model: Model) -> Model:
    from baseline.tagging.encoder.export import exported
    from baseline.tagging.encoder.reopening import reopened
    from baseline.tagging.encoder.training import ON_NEW_LABELS, fine_tune, freeze_lowest_layers

    assert run.base
    data = _data_for(ENCODER, run, model, Parser(run.base, best_system(run.base, ENCODER)))
    tagger, seed = run.base.supertagger(ENCODER), run.settings.seed
    assert isinstance(tagger.model, Encoder)
    start_torch(run)
    known = Labels(tagger.categories, tagger.tags)
    network = reopened(tagger.model, known, data.labels)
    start = deepcopy(network)
    freeze_lowest_layers(network)
    checkpoint, setup = run.work.folder / "encoder.pt", ON_NEW_LABELS._replace(rate=data.mix.rate)
    with progress_bar("adapting the encoder") as progress:
        fine_tune(network, data.schedule(seed), checkpoint, seed, progress, setup)
    network.move_towards(start, known, run.settings.blend)
    return Model(model.manifest, {**model.parts, ENCODER: _as_part(tagger, data, exported(network, data.labels))})


def with_adapted_taggers(run: Run, model: Model) -> Model:
    """And with the learned reranker adapted too, on the lists of taggers that saw only half of the treebank."""
    assert run.base
    if ENCODER in model.parts and not (run.adapts_encoder or run.settings.keep_encoder):
        log.info("the encoder stays as it is; to adapt it too, pip install 'ccg-rerank[train-encoder]'")
    # An adapted encoder is the better teacher, and finds in raw text what the new trees have taught it.
    teacher, part = (model, ENCODER) if run.adapts_encoder else (run.base, SUPERTAGGER)
    data = _data_for(SUPERTAGGER, run, model, Parser(teacher, best_system(teacher, part)))
    folds = {"taggers": (np.empty(0, np.int64), list[TreebankSentence]())}
    if "learned" in model.parts and not run.settings.quick and (halves := folds_of(len(run.sentences), 2)):
        folds["lists"] = halves[0], run.held_out(halves[0])
    run.keep_outcomes("adapting the taggers", _train_fold, (run.base, model, data), folds)
    parts: dict[str, dict[str, Array]] = {}
    for key, array in run.work.load("taggers").items():
        part, _, name = key.partition(".")
        parts.setdefault(part, {})[name] = array
    model = Model(model.manifest, {**model.parts, **parts})
    if "lists" in folds and (lists := Examples.from_arrays(run.work.load("lists"))):
        return Model(model.manifest, {**model.parts, "learned": _adapted_reranker(run, model, lists)})
    return model


def _train_fold(shared: tuple[Model, Model, _Data], fold: tuple[Array, list[TreebankSentence]]) -> Arrays:
    """The taggers if the fold holds nothing out, and else the lists of its sentences."""
    (base, model, data), (held_out, sentences) = shared, fold
    data = data._replace(corpus=data.corpus.select(data.corpus.apart_from(held_out)))
    parts = _adapted_taggers(model, data)
    if not sentences:
        return {f"{part}.{name}": array for part, arrays in parts.items() for name, array in arrays.items()}
    counts = with_counts(base, model.vocabulary(), data.corpus, model.manifest.settings.seed)
    return Examples.to_arrays(_lists_of(Model(model.manifest, counts | parts), sentences))


def _adapted_taggers(model: Model, data: _Data) -> dict[str, Arrays]:
    """The part `supertagger`, and `pos` if the model has one."""
    tagger, settings, labels, parts = model.supertagger(SUPERTAGGER), model.manifest.settings, data.labels, {}
    schedule = data.schedule(settings.seed)
    if "pos" in model.parts or isinstance(tagger.model, Maxent):
        words, quotes, tags, categories = _as_text(schedule.dataset(0), labels)
    if "pos" in model.parts:
        parts["pos"] = model.pos_tagger().trained_further(words, tags, quotes, settings.seed).to_arrays()
    if isinstance(tagger.model, Maxent):
        text = LabelledText(words, tags, quotes, categories, labels.categories)
        return parts | {SUPERTAGGER: _as_part(tagger, data, trained_maxent(text, settings.seed, start=tagger.model))}
    assert isinstance(tagger.model, Network)
    trainer = Trainer.from_network(tagger.model, labels, [data.corpus.own().dataset(labels)], settings.seed)
    trainer.train(schedule, settings.seed + 1, top_rate=data.mix.rate)
    return parts | {SUPERTAGGER: _as_part(tagger, data, blended(tagger.model, trainer.network(), settings.blend))}


def _as_part(old: Supertagger, data: _Data, trained: Maxent | Network | Encoder) -> Arrays:
    own, labels = data.corpus.own(), data.labels
    categories = label_numbers(own.category_names, labels.categories)
    dictionary = old.dictionary.extended(own.words, categories, len(labels.categories))
    return Supertagger(old.kind, labels, dictionary, trained).to_arrays()


_Sentences = list[list[str]]


def _as_text(dataset: Dataset, labels: Labels) -> tuple[_Sentences, Array, _Sentences, _Sentences]:
    """Its words, quotation marks, tags and likeliest categories. A label that is `ABSENT` becomes ""."""

    def named(numbers: Array, names: list[str]) -> _Sentences:
        tokens = np.array([*names, ""], object)[numbers].tolist()
        return [tokens[start:end] for start, end in pairwise(dataset.bounds.tolist())]

    likeliest = np.take_along_axis(dataset.categories, dataset.shares.argmax(axis=1)[:, None], axis=1)[:, 0]
    words = list(map(list, dataset.words))
    return words, dataset.quotes, named(dataset.tags, labels.tags), named(likeliest, labels.categories)


def _lists_of(model: Model, sentences: list[TreebankSentence]) -> list[Examples]:
    """With the features that the model's reranker has."""
    return examples_of(model, sentences, dense=_fitted_features(model), templates=model.learned(SUPERTAGGER).templates)


def _fitted_features(model: Model) -> list[str]:
    return [name for name in model.learned(SUPERTAGGER).dense if name != LONG_RANGE_BONUS]


def _adapted_reranker(run: Run, model: Model, lists: list[Examples]) -> Arrays:
    """The part `learned`. It keeps its bonus for long-range dependencies."""
    start, dense = model.learned(SUPERTAGGER), _fitted_features(model)
    tuning = _lists_of(model, list(run.dev)) if run.has_dev_to_retune else []
    with progress_bar("fitting the reranker") as progress:
        learned = fit_further(start, *training_and_tuning(lists, tuning), dense, progress)
    if tuning:
        learned = refit_dense(learned, Examples.joined(tuning), dense)
    return replace(learned, dense={**start.dense, **learned.dense}).to_arrays()
