"""Training a model's taggers further. Each lesson also has the model's own parses, so that it forgets little."""

from collections import Counter
from collections.abc import Iterable
from copy import deepcopy
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baseline.tagging.encoder.runtime import Encoder
from baseline.tagging.examples import LabelledText, frequent_labels, label_numbers
from baseline.tagging.lesson import Course, Labels, Lesson
from baseline.tagging.lstm.blending import blended
from baseline.tagging.lstm.inference import Network
from baseline.tagging.lstm.training import Student, further_recipe
from baseline.tagging.maxent import Maxent
from baseline.tagging.pos import MOST_TAGS, RAREST_TAG
from baseline.tagging.supertagger import MOST_CATEGORIES, Supertagger, trained_maxent
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.models.model import Model
from rerank.settings import TrainingSettings
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.corpus import Corpus
from rerank.training.diets import Diet, copies_of
from rerank.training.run import progress_bar
from rerank.training.staged.silver import SHARD_TOKENS, SilverTreebank
from rerank.training.staged.stages import Stages

MADE_SHARE_IN_LONG_COURSE = 0.2
"""The tokens of made sentences for each token of raw text."""
_LONG_COURSE_PACES = 0.3, 0.15
"""At its start and at its end."""
_LEAST_CATEGORY_COUNT = 2


class Syllabus(NamedTuple):
    treebank: Corpus
    made: Corpus
    rehearsal: SilverTreebank
    diet: Diet

    def course(self, labels: Labels, seed: int) -> Course:
        """Each lesson has the whole treebank, and its own part of the other two."""
        rng, own, diet = np.random.default_rng(seed), self.treebank.lesson(labels), self.diet
        rehearsed_tokens, made_tokens = diet.tokens_wanted(self.treebank.token_count)
        shards = max(round(rehearsed_tokens / SHARD_TOKENS / diet.passes), 1)
        plan = np.resize(rng.permutation(self.rehearsal.size), (diet.passes, min(shards, self.rehearsal.size)))
        made = self._made_parts(labels, made_tokens, diet.passes, rng)

        def lesson(number: int) -> Lesson:
            rehearsed = self.rehearsal.lessons(plan[number], labels, self.treebank.inventory)
            return Lesson.joined([own] * copies_of(len(own.tags)) + made[number] + rehearsed)

        return Course(labels, diet.passes, lesson)

    def long_course(self, labels: Labels, epochs: int, seed: int) -> Course:
        """All the rehearsed text, and made sentences. It leaves the treebank unseen, for the reranker's lists."""
        rng = np.random.default_rng(seed)
        plan = list(chain.from_iterable(self.rehearsal.shuffled(rng) for _ in range(epochs)))
        made_tokens = int(MADE_SHARE_IN_LONG_COURSE * SHARD_TOKENS * self.rehearsal.size * epochs)
        made = self._made_parts(labels, made_tokens, len(plan), rng)
        return Course(
            labels,
            len(plan),
            lambda number: Lesson.joined(
                made[number] + self.rehearsal.lessons(plan[number], labels, self.treebank.inventory)
            ),
        )

    def _made_parts(self, labels: Labels, tokens: int, parts: int, rng: np.random.Generator) -> list[list[Lesson]]:
        if not len(self.made):
            return [[]] * parts
        lesson, count = self.made.lesson(labels), tokens * len(self.made) // self.made.token_count
        chosen = np.resize(rng.permutation(len(self.made)), max(count, parts))
        return [[lesson.select(sentences)] for sentences in np.array_split(chosen, parts)]


def extended_labels(base: Model, part: str, treebank: Corpus, made: Corpus) -> Labels:
    """The tagger's own labels, and then the new ones that are frequent enough to learn."""
    tagger = base.supertagger(part)
    counts = Counter(chain.from_iterable(treebank.category_names + made.category_names))
    categories = [name for name, count in counts.most_common(MOST_CATEGORIES) if count >= _LEAST_CATEGORY_COUNT]
    tags = frequent_labels(treebank.tags, MOST_TAGS, RAREST_TAG)
    # A tagger that reads tags, and gives none, must be shown them all.
    known_tags = tagger.tags or base.vocabulary().tags
    return Labels(_union(tagger.categories, categories), _union(known_tags, tags))


def _union(first: Iterable[str], second: Iterable[str]) -> list[str]:
    return list(dict.fromkeys([*first, *second]))


def first_student(base: Model, labels: Labels, syllabus: Syllabus, seed: int) -> Student | None:
    """The base's LSTM, ready to learn. None if its supertagger is of another kind."""
    if not isinstance(network := base.supertagger(SUPERTAGGER).model, Network):
        return None
    return Student.going_on_from(network, labels, [syllabus.treebank.lesson(labels)], seed)


def student_of(base: Model, labels: Labels, state: Arrays) -> Student:
    network = base.supertagger(SUPERTAGGER).model
    assert isinstance(network, Network)
    return Student(further_recipe(network), labels, state)


def take_long_course(base: Model, course: Course, stages: Stages, seed: int) -> None:
    """Trains the stage `student`, which is saved after every lesson."""
    state = stages.load("student")
    student = student_of(base, course.labels, state)
    with progress_bar("teaching the tagger") as progress:
        progress(int(state["lessons"]) / course.length)
        for number in range(int(state["lessons"]), course.length):
            student.learn(course, number, seed, *_LONG_COURSE_PACES)
            stages.save("student", student.state | {"lessons": np.array(number + 1)})
            progress(1 / course.length)


def adapted_taggers(
    base: Model, labels: Labels, syllabus: Syllabus, student: Arrays, settings: TrainingSettings
) -> dict[str, Arrays]:
    """The part `supertagger`, and `pos` if the base has one. `student` is the state of its LSTM, if it has one."""
    tagger, seed, parts = base.supertagger(SUPERTAGGER), settings.seed, {}
    course = syllabus.course(labels, seed)
    if "pos" in base.parts:
        words, quotes, tags, _ = _as_text(course.lesson(0), labels)
        parts["pos"] = base.pos_tagger().trained_further(words, tags, quotes, seed).to_arrays()
    model: Maxent | Network
    if isinstance(tagger.model, Maxent):
        words, quotes, tags, categories = _as_text(course.lesson(0), labels)
        text = LabelledText(words, tags, quotes, categories, labels.categories)
        model = trained_maxent(text, seed, start=tagger.model)
    else:
        learner = student_of(base, labels, student)
        learner.study(course, seed + 1, pace=syllabus.diet.pace)
        assert isinstance(tagger.model, Network)
        model = blended(tagger.model, learner.network(), settings.blend) if settings.blend else learner.network()
    return parts | {SUPERTAGGER: _as_part(tagger, labels, syllabus.treebank, model)}


def adapted_encoder(
    base: Model, syllabus: Syllabus, checkpoint: Path, settings: TrainingSettings, threads: int
) -> Arrays:
    """The part `encoder`."""
    import torch

    from baseline.tagging.encoder.export import exported
    from baseline.tagging.encoder.reopening import reopened
    from baseline.tagging.encoder.training import ON_NEW_LABELS, fine_tune, freeze_lowest_layers

    torch.manual_seed(settings.seed)
    torch.set_num_threads(threads)
    tagger, labels = base.supertagger(ENCODER), extended_labels(base, ENCODER, syllabus.treebank, syllabus.made)
    assert isinstance(tagger.model, Encoder)
    known = Labels(tagger.categories, tagger.tags)
    network = reopened(tagger.model, known, labels)
    start = deepcopy(network)
    freeze_lowest_layers(network)
    course, regime = syllabus.course(labels, settings.seed), ON_NEW_LABELS._replace(pace=syllabus.diet.pace)
    with progress_bar("adapting the encoder") as progress:
        fine_tune(network, course, checkpoint, settings.seed, progress, regime)
    network.move_towards(start, known, settings.blend)
    return _as_part(tagger, labels, syllabus.treebank, exported(network, labels))


def blended_taggers(earlier: Model, later: Model, earlier_share: float) -> dict[str, Arrays]:
    """The parts `supertagger` and `encoder`, between those of a model and of one that was adapted from it."""
    parts: dict[str, Arrays] = {}
    for part in later.manifest.taggers:
        old, new = earlier.supertagger(part), later.supertagger(part)
        known, labels = Labels(old.categories, old.tags), Labels(new.categories, new.tags)
        model: Network | Encoder
        if isinstance(old.model, Network) and isinstance(new.model, Network):
            model = blended(old.model, new.model, earlier_share)
        elif isinstance(old.model, Encoder) and isinstance(new.model, Encoder):
            from baseline.tagging.encoder.export import exported
            from baseline.tagging.encoder.reopening import reopened

            network = reopened(new.model, labels, labels)
            network.move_towards(reopened(old.model, known, labels), known, earlier_share)
            model = exported(network, labels)
        else:
            continue
        parts[part] = Supertagger(new.kind, labels, new.dictionary, model).to_arrays()
    return parts


def _as_part(old: Supertagger, labels: Labels, treebank: Corpus, model: Maxent | Network | Encoder) -> Arrays:
    categories = label_numbers(treebank.category_names, labels.categories)
    dictionary = old.dictionary.extended(treebank.words, categories, len(labels.categories))
    return Supertagger(old.kind, labels, dictionary, model).to_arrays()


_Sentences = list[list[str]]


def _as_text(lesson: Lesson, labels: Labels) -> tuple[_Sentences, Array, _Sentences, _Sentences]:
    """A lesson's words, quotation marks, tags and likeliest categories. A label that is `ABSENT` becomes ""."""

    def named(numbers: Array, names: list[str]) -> _Sentences:
        tokens = np.array([*names, ""], object)[numbers].tolist()
        return [tokens[start:end] for start, end in pairwise(lesson.bounds.tolist())]

    likeliest = np.take_along_axis(lesson.categories, lesson.shares.argmax(axis=1)[:, None], axis=1)[:, 0]
    words = list(map(list, lesson.words))
    return words, lesson.quotes, named(lesson.tags, labels.tags), named(likeliest, labels.categories)
