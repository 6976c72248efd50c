"""The steps of training, in order."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ccg.derivation import Derivation
from ccg.errors import InputError
from ccg.io.notices import log
from ccg.normalise import normalise
from ccg.sentence import Sentence, TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.templates import TEMPLATES
from rerank.model import Model
from rerank.models.learned import DENSE_FEATURES
from rerank.parallel.driver import distribute
from rerank.settings import TrainingSettings
from rerank.store import Manifest, check_replaceable, fingerprint_of
from rerank.training import Treebank
from rerank.training.corpus import Corpus
from rerank.training.examples import Examples, graded_lists
from rerank.training.fitting import REGULARISERS, fit
from rerank.training.jackknife import folds_of, held_out_tags, train_pos_tagger, train_supertagger
from rerank.training.tuning import calibrated, tune_weights
from rerank.treebanks.load import load_treebank

_Pairs: TypeAlias = Sequence[tuple[Sentence, Derivation]]
_Job: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]

# The supertaggers of the folds train briefly: they only have to make realistic mistakes.
FOLD_EPOCHS = 5
_TUNING_SHARE = 10


def train_model(
    treebank: Treebank, output: str | Path | None, dev: Treebank | None, settings: TrainingSettings, jobs: int
) -> Model:
    if output is not None:
        check_replaceable(Path(output))
    sentences, dev_sentences = _sentences(treebank, settings), [] if dev is None else _sentences(dev, settings)
    with threadpool_limits(1), tqdm(desc="training", unit="step", disable=None, leave=False) as bar:
        model = _Training(sentences, settings, jobs, bar).model(dev_sentences)
    if output is not None:
        model.save(output)
    return model


def _sentences(treebank: Treebank, settings: TrainingSettings) -> list[TreebankSentence]:
    items = [treebank] if isinstance(treebank, str | Path) else list(treebank)
    if paths := [item for item in items if isinstance(item, str | Path)]:
        return load_treebank(paths, patterns=settings.patterns)
    if not items:
        raise InputError("the treebank has no sentences")
    return normalise([item for item in items if isinstance(item, TreebankSentence)], heads="keep", conjuncts="keep")


class _Training:
    def __init__(self, sentences: Sequence[TreebankSentence], settings: TrainingSettings, jobs: int, bar: Any) -> None:
        self.sentences, self.settings, self.jobs, self.bar = sentences, settings, jobs, bar
        self.corpus = Corpus.of([sentence.derivation for sentence in sentences], settings)
        self.folds = list(folds_of(len(sentences), settings.folds)) if len(sentences) >= 2 * settings.folds else []
        self.learns = bool(self.folds) and not settings.quick
        self.manifest = Manifest(settings=settings, has_tags=self.corpus.has_tags, has_quotes=self.corpus.has_quotes)
        steps = 1 + self.corpus.has_tags * (1 + len(self.folds)) + self.learns * (len(self.folds) + len(REGULARISERS))
        bar.reset(total=steps)

    def model(self, dev: Sequence[TreebankSentence]) -> Model:
        corpus, settings = self.corpus, self.settings
        parts = corpus.counted(settings)
        tags = self._tag(parts)
        jobs: list[_Job] = [(train_supertagger, (corpus, tags, settings, None))]
        jobs += [self._fold_job(*fold, tags) for fold in self.folds if self.learns]
        parts["supertagger"], *folds = self._run(jobs)
        # Dev sentences get automatic tags, as raw text will.
        pairs = [(replace(each.sentence(), pos=None), each.derivation) for each in dev]
        if examples := [part for fold in folds for part in fold]:
            parts["learned"] = self._fit(examples, Model(self.manifest, parts), pairs)
            parts["learned"] = calibrated(Model(self.manifest, parts), pairs).to_arrays()
        tuned = tune_weights(Model(self.manifest, parts), pairs)
        for name, (weight, f_score) in tuned.items():
            log.info(f"{name}: weight {weight:g}, labelled F {f_score:.1f} on dev")
        usual = "rerank:learned+st" if "learned" in parts else "rerank:all+st"
        manifest = replace(
            self.manifest,
            training_data={"sentences": len(corpus), "tokens": corpus.token_count, "dev_sentences": len(dev)},
            default_system=max(tuned, key=lambda name: (tuned[name][1], name == usual), default=usual),
            weights={name: weight for name, (weight, _) in tuned.items()},
            fingerprint=fingerprint_of(parts),
        )
        return Model(manifest, parts)

    def _tag(self, parts: dict[str, Arrays]) -> list[list[str]]:
        """Add the POS tagger, and return the training sentences' automatic tags."""
        corpus, tags = self.corpus, list(self.corpus.tags)
        if corpus.has_tags:
            jobs: list[_Job] = [(train_pos_tagger, (corpus, self.settings))]
            jobs += [
                (held_out_tags, (corpus.select(own), corpus.select(rest).words, self.settings))
                for own, rest in self.folds
            ]
            parts["pos"], *guesses = self._run(jobs)
            for (_, held_out), guessed in zip(self.folds, guesses, strict=True):
                for at, sentence in zip(held_out, guessed, strict=True):
                    tags[at] = sentence
        return tags

    def _fold_job(self, own: Array, held_out: Array, tags: list[list[str]]) -> _Job:
        pairs = [(Sentence(self.corpus.words[at], tags[at]), self.sentences[at].derivation) for at in held_out]
        return _fold_examples, (self.corpus.select(own), [tags[at] for at in own], self.manifest, pairs)

    def _fit(self, examples: list[Examples], model: Model, dev: _Pairs) -> Arrays:
        """Without dev data, some of the training lists choose the regulariser."""
        if not (tuning := _examples(model, dev)):
            tuning = examples[::_TUNING_SHARE]
            examples = [part for at, part in enumerate(examples) if at % _TUNING_SHARE] or tuning
        return fit(
            Examples.joined(examples), Examples.joined(tuning), DENSE_FEATURES, TEMPLATES, self.bar.update
        ).to_arrays()

    def _run(self, jobs: Iterable[_Job]) -> list[Any]:
        results = []
        with closing(distribute(_call, None, jobs, jobs=self.jobs)) as outcomes:
            for result in outcomes:
                results.append(result)
                self.bar.update()
        return results


def _call(_: None, job: _Job) -> Any:
    function, arguments = job
    return function(*arguments)


def _fold_examples(corpus: Corpus, tags: list[list[str]], manifest: Manifest, held_out: _Pairs) -> list[Examples]:
    settings = replace(manifest.settings, models=())
    parts = corpus.counted(settings) | {"supertagger": train_supertagger(corpus, tags, settings, FOLD_EPOCHS)}
    return _examples(Model(manifest, parts), held_out)


def _examples(model: Model, pairs: _Pairs) -> list[Examples]:
    return [Examples.of(graded, DENSE_FEATURES, TEMPLATES) for graded in graded_lists(model, pairs, supertagged=True)]
