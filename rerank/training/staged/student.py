"""Self-training: a model from the treebank and silver trees.

The tagger first learns from the silver trees alone, and so has never seen a sentence of the treebank. Only its short
last course, which mixes both, has to be repeated for each fold to give the reranker honest training lists.
"""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from baseline.tagging.lesson import Course, Lesson
from baseline.tagging.lstm.training import FROM_SILVER, Student
from baseline.tagging.supertagger import Supertagger
from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.vocabulary import Vocabulary
from rerank.models.model import Model
from rerank.models.store import Manifest, TaggerSettings
from rerank.systems import SUPERTAGGER, System
from rerank.training.corpus import Corpus
from rerank.training.counting import TABLES, SilverCounts, count_silver, counted
from rerank.training.reranker.examples import Examples, graded_lists
from rerank.training.reranker.jackknife import examples_of, fold_model
from rerank.training.reranker.tuning import best_weight
from rerank.training.run import TrainingRun, progress_bar
from rerank.training.staged.silver import SilverTreebank, describe

GOLD_WEIGHTS = (4, 2, 8, 16)
"""How many silver trees one of the treebank counts as. Without dev data, the first."""
_LAST_LESSONS, _LAST_PACE = 4, 0.2
_SILVER_PACE = 0.6


class _Materials(NamedTuple):
    corpus: Corpus
    manifest: Manifest
    silver: SilverTreebank
    counts: SilverCounts


def self_trained(run: TrainingRun, silver: SilverTreebank) -> Model:
    stages, corpus = silver.stages, run.corpus
    manifest = replace(
        run.manifest,
        training_data=run.manifest.training_data | describe(silver),
        taggers={SUPERTAGGER: TaggerSettings("joint")},
    )
    _learn_from_silver(run, silver)
    shared = _Materials(corpus, manifest, silver, _silver_counts(run, silver))
    taggers = {SUPERTAGGER: stages.arrays("tagger", lambda: _last_course(shared, corpus))}
    weight = stages.arrays("gold-weight", lambda: {"weight": np.array(_gold_weight(run, shared, taggers))})["weight"]
    shared = shared._replace(counts=shared.counts._replace(gold_weight=int(weight)))
    manifest = replace(manifest, training_data=manifest.training_data | {"gold_weight": int(weight)})
    parts = counted(corpus.usual(), run.settings, shared.counts) | taggers

    folds = {f"lists-{number}": fold for number, fold in enumerate(run.folds) if run.learns_reranker}
    pending = [name for name in folds if not stages.has(name)]
    tasks = [(folds[name], run.held_out(folds[name])) for name in pending]
    for name, arrays in zip(pending, run.in_workers("parsing the folds", _fold_lists, shared, tasks), strict=True):
        stages.save(name, arrays)
    lists = (Examples.from_arrays(stages.load(name)) for name in folds)
    return Model(manifest, parts | run.reranker(lists, Model(manifest, parts)))


def _learn_from_silver(run: TrainingRun, silver: SilverTreebank) -> None:
    """Leaves the network in the stage `student`, which is saved after every lesson."""
    corpus, stages, seed = run.corpus, silver.stages, run.settings.seed
    rng = np.random.default_rng(seed)
    epochs = [silver.shuffled(rng) for _ in range(run.settings.silver_epochs)]
    plan, count = list(chain.from_iterable(epochs)), len(epochs[0])
    course = Course(
        corpus.labels, len(plan), lambda at: Lesson.joined(silver.lessons(plan[at], corpus.labels, corpus.inventory))
    )

    def untrained() -> Arrays:
        own = corpus.own().lesson(corpus.labels)
        survey = (course.lesson(at) if at < count else own for at in range(count + 1))
        return Student.new(FROM_SILVER, corpus.labels, survey, True, seed).state | {"lessons": np.array(0)}

    state = stages.arrays("student", untrained)
    student = Student(FROM_SILVER, corpus.labels, state)
    with progress_bar("teaching the tagger") as progress:
        progress(int(state["lessons"]) / course.length)
        for number in range(int(state["lessons"]), course.length):
            student.learn(course, number, seed, _SILVER_PACE, _LAST_PACE)
            stages.save("student", student.state | {"lessons": np.array(number + 1)})
            progress(1 / course.length)


def _last_course(shared: _Materials, corpus: Corpus) -> Arrays:
    """The finished tagger. Each lesson has the treebank, and about as much silver text."""
    labels, silver, seed = shared.corpus.labels, shared.silver, shared.manifest.settings.seed
    gold, student = corpus.lesson(labels), Student(FROM_SILVER, labels, silver.stages.load("student"))
    per_lesson = -(
        -shared.manifest.training_data["tokens"] * silver.size // shared.manifest.training_data["silver_tokens"]
    )
    order = np.resize(
        np.random.default_rng(seed).permutation(silver.size), (_LAST_LESSONS, min(per_lesson, silver.size))
    )

    def lesson(number: int) -> Lesson:
        return Lesson.joined(
            [
                gold.select(corpus.for_epoch(number)),
                *silver.lessons(order[number], shared.corpus.labels, shared.corpus.inventory),
            ]
        )

    student.study(Course(labels, _LAST_LESSONS, lesson), seed + 1, pace=_LAST_PACE)
    return Supertagger("joint", labels, corpus.tag_dictionary(labels), student.network()).to_arrays()


def _silver_counts(run: TrainingRun, silver: SilverTreebank) -> SilverCounts:
    def count() -> Arrays:
        vocabulary, tables, common_words, _ = count_silver(run.corpus.usual(), silver.shards, run.settings)
        return vocabulary.to_arrays() | tables | {"common_words": common_words}

    arrays = silver.stages.arrays("silver-counts", count)
    return SilverCounts(Vocabulary.from_arrays(arrays), {name: arrays[name] for name in TABLES}, arrays["common_words"])


def _gold_weight(run: TrainingRun, shared: _Materials, taggers: dict[str, Arrays]) -> int:
    """The one with which `rerank:all` does best on dev."""
    settings, f_scores = replace(run.settings, quick=True, models=()), {}
    for weight in GOLD_WEIGHTS if run.dev else ():
        parts = counted(run.corpus.usual(), settings, shared.counts._replace(gold_weight=weight)) | taggers
        graded = list(graded_lists(Model(shared.manifest, parts), run.dev, System("rerank", "all")))
        f_scores[weight] = best_weight(graded, "all")[1]
        log.info(f"a tree of the treebank as {weight} silver ones: labelled F {f_scores[weight]:.1f} on dev")
    return max(f_scores, key=f_scores.__getitem__, default=GOLD_WEIGHTS[0])


def _fold_lists(shared: _Materials, fold: tuple[Array, list[TreebankSentence]]) -> Arrays:
    held_out, sentences = fold
    corpus = shared.corpus.select(shared.corpus.apart_from(held_out))
    model = fold_model(corpus.usual(), shared.manifest, {SUPERTAGGER: _last_course(shared, corpus)}, shared.counts)
    return Examples.to_arrays(examples_of(model, sentences))
