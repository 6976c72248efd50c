"""Training a model's taggers further. Each epoch also has the model's own parses, so that it forgets little."""

from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import chain, islice, pairwise
from math import ceil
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
from ccg.sentence import Sentence, TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.models.learned import LONG_RANGE_BONUS
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.adapting.counts import with_counts
from rerank.training.corpus import Corpus
from rerank.training.encoder import start_torch
from rerank.training.invented import invented_sentences
from rerank.training.marked import marks_met_unaided
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import fit_further, refit_dense
from rerank.training.reranker.jackknife import examples_of, folds_of, training_and_tuning
from rerank.training.run import DataMix, Run, progress_bar
from rerank.training.silver import SHARD_TOKENS, SilverTreebank, in_shards, parse_raw, text_shards

# One epoch of a treebank this large has steps enough for the encoder to learn its new categories.
_LARGE_TREEBANK_TOKENS = 300_000
# A small treebank is repeated within an epoch, or it would get too few steps to be learnt.
_LEAST_EPOCH_TOKENS, _MOST_COPIES = 50_000, 20
_LEAST_REHEARSED = 20_000
_HELD_OUT_STEP = 5
"""One marked line in so many is held out of a second tagger, to show what has been learnt."""
_LEAST_CATEGORY_COUNT = 2


class _Fold(NamedTuple):
    held_out: Array
    sentences: Sequence[TreebankSentence] = ()
    """Those that give the reranker its lists."""
    lines: Sequence[Sentence] = ()
    """The marked lines to test on."""


class _Data(NamedTuple):
    """All that a tagger learns from."""

    labels: Labels
    corpus: Corpus
    rehearsal: SilverTreebank
    mix: DataMix

    def schedule(self, seed: int) -> Schedule:
        """An epoch goes on through each kind of sentence from where the last one stopped."""
        labels, corpus, rehearsal, mix = self
        rng, sentences = np.random.default_rng(seed), corpus.dataset(labels)
        own, synthetic = (rng.permutation(np.flatnonzero(corpus.is_synthetic == wanted)) for wanted in (False, True))
        synthetic_copies = mix.synthetic_tokens / max(corpus.synthetic().token_count, 1)
        chosen = [
            np.resize(numbers, (mix.epochs, int(copies * len(numbers))))
            for numbers, copies in [(own, mix.copies), (synthetic, synthetic_copies)]
        ]
        shards = np.resize(rng.permutation(rehearsal.size), (mix.epochs, max(rehearsal.size // mix.epochs, 1)))

        def dataset(epoch: int) -> Dataset:
            rehearsed = rehearsal.datasets(shards[epoch], labels, corpus.inventory, mix.conservative)
            return Dataset.joined([sentences.select(np.hstack(chosen)[epoch]), *rehearsed])

        return Schedule(labels, mix.epochs, dataset)


def _mix_for(part: str, run: Run) -> DataMix:
    if run.mixes:
        return run.mixes[part]
    tokens, varied = run.corpus.own().token_count, run.corpus.synthetic().token_count
    if len(run.marked) == len(run.sentences):
        # No treebank holds the tagger to what it knew, so it learns gently, and most of what it sees is rehearsal.
        if part == ENCODER:
            return DataMix(1, 4, varied // 2, synthetic_tokens=varied // 3, rate=0.05, conservative=True)
        return DataMix(2, 4, max(varied, _LEAST_REHEARSED), synthetic_tokens=varied // 3, rate=0.015, conservative=True)
    copies = min(max(round(_LEAST_EPOCH_TOKENS / tokens), 1), _MOST_COPIES)
    size = copies * tokens
    if part == ENCODER:
        return DataMix(1 if tokens >= _LARGE_TREEBANK_TOKENS else 3, copies, int(0.6 * size), int(0.8 * size), 0.25)
    return DataMix(3, copies, rehearsed_tokens=int(1.2 * size), synthetic_tokens=size // 2, rate=0.15)


def _data_for(part: str, run: Run, mix: DataMix, model: Model, parser: Parser) -> _Data:
    """`parser` gives the parses to rehearse on. Invented sentences make up for raw text that is lacking."""
    per_epoch = ceil(mix.rehearsed_tokens / SHARD_TOKENS)
    shards, share = mix.epochs * per_epoch, mix.rehearsed_tokens / per_epoch / SHARD_TOKENS
    # A model knows no more than it was shown, so more text than that would only repeat itself.
    most = mix.epochs * min(int(parser.model.lexicon().category_counts.sum()), mix.rehearsed_tokens)
    invented = invented_sentences(parser.model, most, run.settings.seed)
    texts = chain(text_shards(run.raw, share), in_shards(invented, share))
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
    data = _data_for(ENCODER, run, _mix_for(ENCODER, run), model, Parser(run.base, run.base.best_system(ENCODER)))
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
    mix = _mix_for(SUPERTAGGER, run)
    is_taught = run.adapts_encoder and run.raw and not mix.conservative
    teacher, part = (model, ENCODER) if is_taught else (run.base, SUPERTAGGER)
    data = _data_for(SUPERTAGGER, run, mix, model, Parser(teacher, teacher.best_system(part)))
    folds = _folds(run, model)
    run.keep_outcomes("adapting the taggers", _train_fold, (run.base, model, data), folds)
    parts: dict[str, dict[str, Array]] = {}
    for key, array in run.work.load("taggers").items():
        part, _, name = key.partition(".")
        parts.setdefault(part, {})[name] = array
    model = Model(model.manifest, {**model.parts, **parts})
    if "marks" in folds:
        lines, after = folds["marks"].lines, run.work.load("marks")["met"]
        before = np.concatenate(marks_met_unaided(Parser(run.base), lines))
        log.info(
            f"of {len(after):,} marks on {len(lines):,} held-out lines, the model met {int(before.sum()):,} by itself "
            f"before, and {int(after.sum()):,} after; the model that is kept has learnt from those lines too"
        )
    if "lists" in folds and (lists := Examples.from_arrays(run.work.load("lists"))):
        return Model(model.manifest, {**model.parts, "learned": _adapted_reranker(run, model, lists)})
    return model


def _folds(run: Run, model: Model) -> dict[str, _Fold]:
    folds, marked = {"taggers": _Fold(np.empty(0, np.int64))}, len(run.marked)
    if run.settings.quick:
        return folds
    if "learned" in model.parts and len(run.sentences) > marked and (halves := folds_of(len(run.sentences), 2)):
        folds["lists"] = _Fold(halves[0], sentences=run.held_out(halves[0]))
    if len(held_out := np.arange(_HELD_OUT_STEP - 1, marked, _HELD_OUT_STEP)):
        folds["marks"] = _Fold(held_out, lines=[run.marked[number] for number in held_out.tolist()])
    return folds


def _train_fold(shared: tuple[Model, Model, _Data], fold: _Fold) -> Arrays:
    """The taggers if the fold holds nothing out, and else how they do on what it does."""
    base, model, data = shared
    data = data._replace(corpus=data.corpus.select(data.corpus.apart_from(fold.held_out)))
    parts = _adapted_taggers(model, data)
    if not len(fold.held_out):
        return {f"{part}.{name}": array for part, arrays in parts.items() for name, array in arrays.items()}
    counts = with_counts(base, model.vocabulary(), data.corpus, model.manifest.settings.seed)
    model = Model(model.manifest, counts | parts)
    if fold.lines:
        return {"met": np.concatenate(marks_met_unaided(Parser(model), fold.lines))}
    return Examples.to_arrays(_lists_of(model, fold.sentences))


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
    trainer = Trainer.from_network(
        tagger.model, labels, [schedule.dataset(0)], settings.seed, not data.mix.conservative
    )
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


def _lists_of(model: Model, sentences: Sequence[TreebankSentence]) -> list[Examples]:
    """With the features that the model's reranker has."""
    return examples_of(model, sentences, dense=_fitted_features(model), templates=model.learned(SUPERTAGGER).templates)


def _fitted_features(model: Model) -> list[str]:
    return [name for name in model.learned(SUPERTAGGER).dense if name != LONG_RANGE_BONUS]


def _adapted_reranker(run: Run, model: Model, lists: list[Examples]) -> Arrays:
    """The part `learned`. It keeps its bonus for long-range dependencies."""
    start, dense = model.learned(SUPERTAGGER), _fitted_features(model)
    tuning = _lists_of(model, run.dev) if run.has_dev_to_retune else []
    with progress_bar("fitting the reranker") as progress:
        learned = fit_further(start, *training_and_tuning(lists, tuning), dense, progress)
    if tuning:
        learned = refit_dense(learned, Examples.joined(tuning), dense)
    return replace(learned, dense={**start.dense, **learned.dense}).to_arrays()
