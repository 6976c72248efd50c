"""Training a model's taggers further. Each lesson also has the model's own parses, so that it forgets little."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baseline.tagging.encoder.runtime import Encoder
from baseline.tagging.examples import LabelledText, frequent_labels, label_numbers
from baseline.tagging.lesson import Course, Labels, Lesson
from baseline.tagging.lstm.inference import Network
from baseline.tagging.lstm.training import Student, further_recipe
from baseline.tagging.maxent import Maxent
from baseline.tagging.pos import MOST_TAGS, RAREST_TAG
from baseline.tagging.supertagger import MOST_CATEGORIES, Supertagger, trained_maxent
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.model import Model
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.corpus import Corpus
from rerank.training.run import progress_bar
from rerank.training.staged.silver import SHARD_TOKENS, SilverTreebank
from rerank.training.staged.stages import Stages


class Diet(NamedTuple):
    """How a course mixes its text. The shares are tokens for each token of the treebank."""

    passes: int
    rehearsed_share: float
    made_share: float


FOR_SUPERTAGGER = Diet(passes=3, rehearsed_share=1.2, made_share=0.5)
_FOR_ENCODER = Diet(passes=3, rehearsed_share=0.6, made_share=0.8)
_LARGE_TREEBANK_TOKENS = 300_000
MADE_SHARE_IN_LONG_COURSE = 0.2
"""The tokens of made sentences for each token of raw text."""
_PACE, _LONG_COURSE_PACE = 0.15, 0.3
# A small treebank is repeated within a lesson, or it would get too few steps to be learnt.
_LEAST_LESSON_TOKENS, _MOST_COPIES = 50_000, 20
_LEAST_CATEGORY_COUNT = 2


def encoder_diet(treebank_tokens: int) -> Diet:
    """One pass over a large treebank has steps enough to learn its new categories."""
    return _FOR_ENCODER._replace(passes=1) if treebank_tokens >= _LARGE_TREEBANK_TOKENS else _FOR_ENCODER


def copies_of(tokens: int) -> int:
    """How often a lesson holds a treebank of this size."""
    return min(max(round(_LEAST_LESSON_TOKENS / tokens), 1), _MOST_COPIES)


def tokens_wanted(diet: Diet, treebank_tokens: int) -> tuple[int, int]:
    """How many tokens of rehearsed text and of made sentences a whole course takes."""
    tokens = diet.passes * copies_of(treebank_tokens) * treebank_tokens
    return int(diet.rehearsed_share * tokens), int(diet.made_share * tokens)


class Syllabus(NamedTuple):
    treebank: Corpus
    made: Corpus
    rehearsal: SilverTreebank

    def course(self, labels: Labels, diet: Diet, seed: int) -> Course:
        """Each lesson has the whole treebank, and its own part of the other two."""
        rng, own = np.random.default_rng(seed), self.treebank.lesson(labels)
        rehearsed_tokens, made_tokens = tokens_wanted(diet, self.treebank.token_count)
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


def take_long_course(base: Model, course: Course, density: float, stages: Stages, seed: int) -> None:
    """Trains the stage `student`, which is saved after every lesson."""
    state = stages.load("student")
    student = student_of(base, course.labels, state)
    with progress_bar("teaching the tagger") as progress:
        progress(int(state["lessons"]) / course.length)
        for number in range(int(state["lessons"]), course.length):
            student.learn(course, number, seed, _LONG_COURSE_PACE, _PACE, density)
            stages.save("student", student.state | {"lessons": np.array(number + 1)})
            progress(1 / course.length)


def adapted_taggers(base: Model, labels: Labels, syllabus: Syllabus, student: Arrays, seed: int) -> dict[str, Arrays]:
    """The part `supertagger`, and `pos` if the base has one. `student` is the state of its LSTM, if it has one."""
    tagger, course, parts = base.supertagger(SUPERTAGGER), syllabus.course(labels, FOR_SUPERTAGGER, seed), {}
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
        learner.study(course, seed + 1, pace=_PACE)
        model = learner.network()
    return parts | {SUPERTAGGER: _as_part(tagger, labels, syllabus.treebank, model)}


def adapted_encoder(base: Model, syllabus: Syllabus, checkpoint: Path, seed: int, threads: int) -> Arrays:
    """The part `encoder`."""
    import torch

    from baseline.tagging.encoder.export import exported
    from baseline.tagging.encoder.reopening import reopened
    from baseline.tagging.encoder.training import ON_FURTHER_DATA, fine_tune, freeze_lowest_layers

    torch.manual_seed(seed)
    torch.set_num_threads(threads)
    tagger, labels = base.supertagger(ENCODER), extended_labels(base, ENCODER, syllabus.treebank, syllabus.made)
    assert isinstance(tagger.model, Encoder)
    network = reopened(tagger.model, Labels(tagger.categories, tagger.tags), labels)
    freeze_lowest_layers(network)
    course = syllabus.course(labels, encoder_diet(syllabus.treebank.token_count), seed)
    with progress_bar("adapting the encoder") as progress:
        fine_tune(network, course, checkpoint, seed, progress, ON_FURTHER_DATA)
    return _as_part(tagger, labels, syllabus.treebank, exported(network, labels))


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
