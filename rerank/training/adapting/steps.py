"""The steps of adapting a model, in order. Each long one is a stage, so an interrupted run resumes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from baseline.tagging.encoder.runtime import can_train_encoder
from baseline.tagging.lesson import Labels
from ccg.derivation import collector_paused, leaves
from ccg.io.atomic import open_output
from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.predarg.inventory import Inventory
from features.vocabulary import Vocabulary
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.settings import Settings, TrainingSettings
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.adapting import taggers
from rerank.training.adapting.conventions import conformed
from rerank.training.adapting.counts import extended_vocabulary, with_counts
from rerank.training.adapting.invented import invented_sentences
from rerank.training.adapting.made import is_often_misread, made_from
from rerank.training.adapting.rerankers import further_lists, retuned, with_further_reranker
from rerank.training.adapting.taggers import Syllabus
from rerank.training.corpus import Corpus
from rerank.training.counting import final_stops
from rerank.training.diets import Diet, Diets, usual_diets
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.jackknife import folds_of
from rerank.training.run import Resources, TrainingRun
from rerank.training.staged.silver import SHARD_TOKENS, SilverTreebank, best_system, parse_raw
from rerank.training.staged.stages import Stages

# Made sentences take their phrases from this many shards at most, and only from parses that are this certain.
_STOCK_SHARDS, _LEAST_CONFIDENCE = 60, 0.6
_BASE_PARSES = "parses"
_MADE_LISTS_SHARE = 0.3
"""For each token of the treebank that gives the reranker lists, so many tokens of made sentences do."""


class _Materials(NamedTuple):
    """What a worker needs to train the taggers."""

    base: Model
    vocabulary: Vocabulary
    labels: Labels
    syllabus: Syllabus
    student: Arrays
    settings: TrainingSettings


class _Fold(NamedTuple):
    held_out: Array
    sentences: list[TreebankSentence]
    """Those that give the reranker its lists. The fold of the model itself has none."""


@dataclass
class Adaptation:
    base: Model
    run: TrainingRun
    resources: Resources
    stages: Stages

    def model(self) -> Model:
        base, run = self.base, self.run
        if ENCODER in base.parts and not (self.adapts_encoder or run.settings.keep_encoder):
            log.info("the encoder stays as it is; to adapt it too, pip install 'ccg-rerank[train-encoder]'")
        parts = dict(self._counted.parts)
        if self.adapts_encoder:
            parts[ENCODER] = self._encoder
        with threadpool_limits(1):
            own, lists = self._taggers_and_lists()
            model = Model(self._counted.manifest, parts | own)
            if lists:
                learned = self.stages.arrays("reranker", lambda: with_further_reranker(model, lists, run.dev))
                model = Model(model.manifest, {**model.parts, "learned": learned})
            return retuned(model, run.dev, with_encoder=self.adapts_encoder)

    @cached_property
    def adapts_encoder(self) -> bool:
        return ENCODER in self.base.parts and can_train_encoder() and not self.run.settings.keep_encoder

    @cached_property
    def _inventory(self) -> Inventory:
        """The base's, with the co-indexation of the categories that are new."""
        inventory = self.base.inventory().branch()
        words = (leaf for sentence in self.run.sentences for leaf in leaves(sentence.derivation))
        coindexation = inventory.coindexation
        new = coindexation.learn(leaf for leaf in words if leaf.category not in inventory.category_ids)
        inventory.coindexation = type(coindexation)(coindexation.extra, new.learned | coindexation.learned)
        return inventory

    @cached_property
    def _treebank(self) -> Corpus:
        return Corpus.encoded(self.run.sentences, self._inventory, self.base.manifest.has_tags)

    @cached_property
    def _diets(self) -> Diets:
        return self.resources.diets or usual_diets(self._treebank.token_count)

    @cached_property
    def _held_out(self) -> Array:
        """The half of the treebank that gives the reranker its lists, if the model has one to adapt."""
        has_reranker = "learned" in self.base.parts and not self.run.settings.quick
        folds = folds_of(len(self.run.sentences), 2) if has_reranker else []
        return folds[0] if folds else np.empty(0, np.int64)

    @cached_property
    @collector_paused()
    def _made(self) -> tuple[Corpus, list[TreebankSentence]]:
        """The made sentences to learn from, and others that give the reranker lists."""
        sentences, tokens = self._made_sentences(), self._treebank.token_count
        order = np.random.default_rng(self.run.settings.seed).permutation(len(sentences))
        lengths = [len(leaves(sentences[number].derivation)) for number in order]
        wanted = _MADE_LISTS_SHARE * tokens * len(self._held_out) / len(self._treebank)
        for_lists, rest = np.split(order, [min(int(np.searchsorted(np.cumsum(lengths), wanted)), len(order) // 2)])
        learnt = Corpus.encoded([sentences[number] for number in rest], self._inventory, self.base.manifest.has_tags)
        return learnt, [sentences[number] for number in for_lists]

    def _made_sentences(self) -> list[TreebankSentence]:
        run = self.run
        if not run.settings.augment:
            return []
        stock = [run.sentences[number] for number in np.setdiff1d(np.arange(len(run.sentences)), self._held_out)]
        tokens = self._diets.supertagger.tokens_wanted(self._treebank.token_count)[1]
        if self.resources.raw:
            shards = min(_STOCK_SHARDS, ceil(2 * tokens / SHARD_TOKENS))
            parsed = self._parsed(_BASE_PARSES, self.base, self.resources.raw, shards, SUPERTAGGER)
            stock += conformed(list(parsed.confident_sentences(_LEAST_CONFIDENCE)), self.base)
        made = made_from(stock, tokens, run.settings.seed)
        return [sentence for sentence in made if not run.excluded.has(sentence)]

    @cached_property
    def _counted(self) -> Model:
        """The base with the new counts."""
        base, treebank, (made, _) = self.base, self._treebank, self._made
        sizes = {"sentences": len(treebank), "tokens": treebank.token_count, "dev_sentences": len(self.run.dev)}
        adaptations = [*base.manifest.training_data.get("adapted", ()), {"from": base.fingerprint, **sizes}]
        manifest = replace(
            base.manifest,
            settings=self.run.settings,
            training_data=base.manifest.training_data | {"adapted": adaptations},
            final_stops=sorted({*base.manifest.final_stops, *final_stops(treebank)}),
        )
        with threadpool_limits(1):
            vocabulary = extended_vocabulary(base, treebank, made)
            return Model(manifest, with_counts(base, vocabulary, treebank, made, self.run.settings.seed))

    @cached_property
    def _encoder(self) -> Arrays:
        def adapted() -> Arrays:
            diet, checkpoint = self._diets.encoder, self.stages.folder / "encoder.pt"
            rehearsal = self._rehearsal("encoder-parses", self.base, ENCODER, diet)
            syllabus = Syllabus(self._treebank, self._made[0], rehearsal, diet)
            return taggers.adapted_encoder(self.base, syllabus, checkpoint, self.run.settings, self.run.jobs)

        return self.stages.arrays("encoder", adapted)

    def _syllabus(self) -> Syllabus:
        """An adapted encoder is the better teacher, and finds in raw text what the new trees have taught it."""
        name, teacher, part = _BASE_PARSES, self.base, SUPERTAGGER
        if self.adapts_encoder:
            name, part = "adapted-encoder-parses", ENCODER
            teacher = Model(self._counted.manifest, {**self._counted.parts, ENCODER: self._encoder})
        if self.resources.long_course_shards is None:
            rehearsal = self._rehearsal(name, teacher, part, self._diets.supertagger)
        else:
            rehearsal = self._parsed(name, teacher, self.resources.raw, self.resources.long_course_shards, part)
        return Syllabus(self._treebank, self._made[0], rehearsal, self._diets.supertagger)

    def _rehearsal(self, name: str, teacher: Model, part: str, diet: Diet) -> SilverTreebank:
        """As much text as a course takes. Invented sentences make up for raw text that is lacking."""
        tokens = diet.tokens_wanted(self._treebank.token_count)[0]
        shards = max(round(tokens / SHARD_TOKENS), diet.passes)
        silver = self._parsed(name, teacher, self.resources.raw, shards, part)
        if silver.size == shards:
            return silver
        invented = self.stages.folder / f"{name}.txt"
        if not invented.exists():
            # A model knows no more than it was shown, so more text than that would only repeat itself.
            most = diet.passes * int(self.base.lexicon().category_counts.sum())
            with open_output(invented) as stream:
                for sentence in invented_sentences(self.base, min(shards * SHARD_TOKENS, most), self.run.settings.seed):
                    stream.write(f"{sentence}\n")
        return self._parsed(name, teacher, [invented], shards - silver.size, part, after=silver.size)

    def _parsed(
        self, name: str, model: Model, texts: Sequence[Path], shards: int | None, part: str, after: int = 0
    ) -> SilverTreebank:
        run = self.run
        parser, so_far = Parser(model, best_system(model, part), Settings()), SilverTreebank(self.stages, after, name)
        with threadpool_limits(1):
            silver = parse_raw(parser, run.excluded, texts, so_far, run.jobs, self.resources.scheduler, shards)
        return silver._replace(is_doubtful=is_often_misread) if run.settings.augment and model is self.base else silver

    def _taggers_and_lists(self) -> tuple[dict[str, Arrays], list[Examples]]:
        """The model's taggers, and the lists of taggers that saw only half of the treebank. Both train at once."""
        base, stages, (made, made_for_lists) = self.base, self.stages, self._made
        folds = {"taggers": _Fold(np.empty(0, np.int64), [])}
        if len(self._held_out):
            folds["lists"] = _Fold(self._held_out, self.run.held_out(self._held_out) + made_for_lists)
        if pending := [name for name in folds if not stages.has(name)]:
            labels, syllabus = taggers.extended_labels(base, SUPERTAGGER, self._treebank, made), self._syllabus()
            student = self._student(labels, syllabus)
            shared = _Materials(base, self._counted.vocabulary(), labels, syllabus, student, self.run.settings)
            outcomes = self.run.in_workers("adapting the taggers", _train_fold, shared, [folds[n] for n in pending])
            for name, arrays in zip(pending, outcomes, strict=True):
                stages.save(name, arrays)
        lists = Examples.from_arrays(stages.load("lists")) if "lists" in folds else []
        return _in_parts(stages.load("taggers")), lists

    def _student(self, labels: Labels, syllabus: Syllabus) -> Arrays:
        """The state of the LSTM before it sees the treebank, if the base has one."""
        settings = self.run.settings
        if not self.stages.has("student"):
            if (student := taggers.first_student(self.base, labels, syllabus, settings.seed)) is None:
                return {}
            self.stages.save("student", student.state | {"lessons": np.array(0)})
        if self.resources.long_course_shards is not None:
            course = syllabus.long_course(labels, settings.silver_epochs, settings.seed)
            taggers.take_long_course(self.base, course, self.stages, settings.seed)
        return self.stages.load("student")


def _train_fold(shared: _Materials, fold: _Fold) -> Arrays:
    """The taggers if the fold holds nothing out, and else the lists of its sentences."""
    base, vocabulary, labels, syllabus, student, settings = shared
    treebank = syllabus.treebank.select(syllabus.treebank.apart_from(fold.held_out))
    parts = taggers.adapted_taggers(base, labels, syllabus._replace(treebank=treebank), student, settings)
    if not fold.sentences:
        return {f"{part}.{name}": array for part, arrays in parts.items() for name, array in arrays.items()}
    model = Model(base.manifest, with_counts(base, vocabulary, treebank, syllabus.made, settings.seed) | parts)
    return Examples.to_arrays(further_lists(model, fold.sentences))


def _in_parts(arrays: Arrays) -> dict[str, Arrays]:
    parts: dict[str, dict[str, Array]] = {}
    for key, array in arrays.items():
        part, _, name = key.partition(".")
        parts.setdefault(part, {})[name] = array
    return dict(parts)
