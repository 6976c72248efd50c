"""The parser: one system of one model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice, tee
from pathlib import Path
from typing import TypeAlias, overload

import numpy as np

from ccg.derivation import NO_TAG, Derivation, collector_paused
from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from ccg.sentence import Sentence
from ccg_text.lemmas import is_english_vocabulary
from ccg_text.segmentation.tokens import MAX_CHARACTERS
from features.kernels.jit import Array
from features.shared_trees import SharedTrees
from rerank.models.model import Model
from rerank.parallel.chunks import batches, in_threads
from rerank.pipeline.assemble import assemble
from rerank.pipeline.confidence import confidences
from rerank.pipeline.explain import Explanation, explain
from rerank.pipeline.given_lists import GivenLists, lists_of, look_distinct
from rerank.pipeline.marks import finish_marked
from rerank.pipeline.paragraphs import Paragraph, with_parts
from rerank.pipeline.prepare import prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.scorers import Scorers, Term, terms_of, weighted_scores
from rerank.pipeline.search import allowed_roots, search
from rerank.pipeline.supertags import CategorySource
from rerank.results import Parse, Result, Status
from rerank.settings import DEFAULT_CANDIDATES, MAX_CANDIDATES, Settings, check_range, usual_candidates
from rerank.systems import ACCURATE, SYSTEMS, System, parse_system, tagger_of

Text: TypeAlias = str | Sequence[str] | Sentence
"""Raw text, or one sentence as a list of tokens or a `Sentence`."""


class Parser:
    """Parses sentences. `Parser.load()` gives one for English. It may be shared between threads.

    Args:
        model: A loaded or newly trained model.
        system: One of `model.systems`, such as "rerank:all". By default it is `model.default_system`.
        settings: How to search. By default, as suits the system.
    """

    def __init__(self, model: Model, system: str | None = None, settings: Settings | None = None) -> None:
        self.model, self.settings = model, settings or Settings()
        self._system = parse_system(system or model.default_system)
        self._warned: set[str] = set()
        model.require(self._system)
        vocabulary = model.vocabulary()
        self._english = is_english_vocabulary((entry.split(" ")[0] for entry in vocabulary.entries), vocabulary.tags)
        if self.settings.root_cats:
            allowed_roots(model.inventory(), self.settings.root_cats)

    @classmethod
    def load(
        cls,
        model: str | Path | None = None,
        system: str | None = None,
        settings: Settings | None = None,
        *,
        accurate: bool = False,
    ) -> "Parser":
        """A parser for the folder `model`, or else for English, with `system` and `settings` as in `Parser`.

        `accurate` chooses the slower and better system `rerank:learned+enc`, which needs the extra `accurate`.
        """
        if accurate and system not in (None, ACCURATE):
            raise InputError(f"the accurate tier is the system {ACCURATE}, so it cannot be combined with {system}")
        return cls(Model.load(model), ACCURATE if accurate else system, settings)

    @property
    def system(self) -> str:
        return str(self._system)

    def using(self, system: str | None = None, settings: Settings | None = None) -> "Parser":
        """A parser that shares this one's model, but has another `system` or other `settings`."""
        return Parser(self.model, system or self.system, settings or self.settings)

    def parse(self, text: Text, n: int = 1) -> Result:
        """The `n` best parses of `text`: a string, a list of tokens or a `Sentence`.

        If a string holds several sentences, each is parsed by itself, and `FRAG` nodes join their trees.
        """
        return self.parse_many([text], n)[0]

    def parse_many(self, texts: Iterable[Text], n: int = 1, jobs: int | None = None) -> list[Result]:
        """`parse` each of `texts`, in order, on `jobs` threads. This is much faster than a loop over `parse`."""
        return list(self.stream(texts, n, jobs))

    def stream(self, texts: Iterable[Text], n: int = 1, jobs: int | None = None) -> Iterator[Result]:
        """As `parse_many`, a batch at a time, in constant memory."""
        if isinstance(texts, str):
            raise InputError("expected several sentences, not one string; use parse() for one")
        check_range("n", n, 1, MAX_CANDIDATES)
        return self._stream(texts, n, jobs)

    def _stream(self, texts: Iterable[Text], n: int, jobs: int | None) -> Iterator[Result]:
        ahead, paragraphs = tee(_paragraph(text, number, self.model.language) for number, text in enumerate(texts, 1))
        sentences = chain.from_iterable(paragraph.sentences for paragraph in ahead)
        chunks = batches(sentences, lambda sentence: len(sentence.tokens), max(n, self.candidates))
        results = chain.from_iterable(in_threads(lambda chunk: self._parse(chunk, n), chunks, jobs))
        for first, paragraph in zip(results, paragraphs, strict=False):
            yield paragraph.result([first, *islice(results, len(paragraph.sentences) - 1)], n)

    def parse_document(
        self, text: str, n: int = 1, *, input_format: str = "text", jobs: int | None = None, whole_page: bool = False
    ) -> list[Result]:
        """Split the document `text` into sentences, and parse them as `parse_many` does.

        `input_format` is "text", "markdown", "html", "rst", "ipynb", "srt" or "vtt". `whole_page` keeps the menus,
        footers and hidden text of HTML. Each result's `source` points into `text`.
        """
        from ccg_text.inputs.documents import document_sentences

        sentences = document_sentences(text, input_format, language=self.model.language, whole_page=whole_page)
        return self.parse_many(sentences, n, jobs)

    def nbest(self, text: Text, n: int = DEFAULT_CANDIDATES, *, supertagger: bool | None = None) -> Result:
        """LexCat's `n` best parses of `text`, not reranked. `supertagger` overrides the system's choice to use one."""
        tagger = self._system.tagger
        if supertagger is not None:
            tagger = (tagger or "st") if supertagger else ""
        return self.using(str(System("baseline", "lexcat", tagger))).parse(text, n)

    @overload
    def rescore(self, nbest: Result, scorer: Scorers | None = None, n: int | None = None) -> Result: ...
    @overload
    def rescore(self, nbest: Iterable[Result], scorer: Scorers | None = None, n: int | None = None) -> list[Result]: ...
    def rescore(
        self, nbest: Result | Iterable[Result], scorer: Scorers | None = None, n: int | None = None
    ) -> Result | list[Result]:
        """Reorder the parses of `nbest`, one result or several, and keep the `n` best, or else all of them.

        `scorer` is the name of a model, such as "hwdep", or of a score that the lists hold, or a function that gives a
        number for each parse of a `Result`. It may also be a dictionary from such scorers to their weights. The default
        is this parser's reranker, or else "all".
        """
        if isinstance(nbest, Result):
            return self.rescore([nbest], scorer, n)[0]
        check_range("n", n, 1)
        if scorer is None:
            scorer = "all" if self._system.mode == "baseline" else self._system.model
        self._terms(scorer, "")
        results = []
        for tagger, group in groupby(nbest, lambda result: tagger_of(result.system)):
            terms = self._terms(scorer, tagger)
            for chunk in batches(group, lambda result: len(result.tokens), DEFAULT_CANDIDATES):
                parts = iter(self._rescore([part for result in chunk for part in result.sentences], terms, tagger, n))
                for result in chunk:
                    own = list(islice(parts, len(result.sentences)))
                    results.append(with_parts(result, own, n or len(result.parses)) if own[1:] else own[0])
        return results

    def score(self, derivations: Iterable[Derivation]) -> list[float]:
        """Each derivation's score under the system's model, with weight 1; minus infinity if it is ruled out."""
        if not (trees := [SharedTrees.of([tree]) for tree in derivations]):
            return []
        lists = lists_of(self.model, trees, self._system)
        # The learned reranker weighs the other models, and rules nothing out.
        lists = lists if self._system.model == "learned" else replace(lists, floor=0.0)
        with np.errstate(divide="ignore"):
            scores: list[float] = lists.scores(self._system.model, 1.0, self.settings).tolist()
        return scores

    def explain(self, text: Text | Result, scorer: Scorers | None = None) -> Explanation:
        """Why the best parse beat the baseline's choice. `text` is a sentence, or this parser's result with both.

        For a result of `rescore`, give the same `scorer`. The parts of the score are then those of each scorer.
        """
        if isinstance(text, Result):
            result = text
        else:
            result = self.parse(text, self.candidates) if scorer is None else self.rescore(self.nbest(text), scorer)
        if not (explanation := self.explain_many([result], scorer)[0]):
            raise InputError(f"sentence {excerpt(result.id)} is {result.status}, so there is no parse to explain")
        return explanation

    @collector_paused()
    def explain_many(self, results: Iterable[Result], scorer: Scorers | None = None) -> list[Explanation | None]:
        """`explain` each of `results`, much faster than a loop does. One that has no parse gets None."""
        explanations: list[Explanation | None] = []
        for name, group in groupby(results, lambda result: result.system):
            system, terms = self._system, []
            if scorer is not None:
                terms = self._terms(scorer, tagger_of(name))
                system = _reading_system(terms, tagger_of(name))
            elif name.startswith("rerank:") and name not in SYSTEMS:
                raise InputError(f"the result was rescored by {name}; give explain() the same scorers")
            for chunk in batches(group, lambda result: len(result.tokens)):
                explanations += explain(self.model, chunk, system, self.model.weight(system, self.settings), terms)
        return explanations

    @property
    def candidates(self) -> int:
        """How many parses are reranked."""
        return (self.settings.candidates or usual_candidates(self._system)) if self._system.mode == "rerank" else 1

    @collector_paused()
    def _parse(self, sentences: Sequence[Sentence], n: int) -> list[Result]:
        refusals = [self._refusal(sentence) for sentence in sentences]
        accepted = [sentence for sentence, refusal in zip(sentences, refusals, strict=True) if not refusal]
        parsed = iter(self._parse_accepted(accepted, n) if accepted else ())
        return [
            self._result(sentence, sentence.pos, refusal)
            if refusal
            else finish_marked(self.model, sentence, next(parsed))
            for sentence, refusal in zip(sentences, refusals, strict=True)
        ]

    def _refusal(self, sentence: Sentence) -> Status | None:
        if len(sentence.tokens) > self.settings.max_length or sum(map(len, sentence.tokens)) > MAX_CHARACTERS:
            return "too_long"
        return None if sentence.tokens else "empty"

    def scored_lists(self, sentences: Sequence[Sentence], n: int = 1) -> tuple[Lists, Array]:
        """The candidates as arrays, with the system's scores. This is for training, and is not public."""
        system, weight = self._system, self.model.weight(self._system, self.settings)
        batch = prepare(self.model, system.tagger_part, sentences, self.settings.retag)
        self._warn_once("tag", batch.unknown_tag)
        source = CategorySource(batch)
        if not system.supertagged and any(sentence.category_scores is not None for sentence in sentences):
            self._warn_once("scores", f"{system} ignores the input's category scores; use a system with +st")
        nbest = search(source, system, self.settings, max(n, self.candidates))
        scores: Array = nbest.candidates["score"]
        lists = Lists(source, nbest, self.model.inventory(), system.supertagged, scores)
        if system.mode == "rerank":
            return lists, lists.scores(system.model, weight, self.settings)
        if system.mode == "direct" and system.model != "clark":
            return replace(lists, given_baseline=scores - weight * lists.word_ratios(system.model)), scores
        return lists, scores

    def _parse_accepted(self, sentences: Sequence[Sentence], n: int) -> list[Result]:
        lists, scores = self.scored_lists(sentences, n)
        batch, nbest, system = lists.source.batch, lists.nbest, self._system
        sure = confidences(lists, scores, self.model.calibration(system)) if system.mode == "rerank" else None
        parse_lists = assemble(lists, scores, n, sure)
        return [
            self._result(sentence, tags, "ok" if complete else "fragments" if parses else "too_long", parses)
            for sentence, tags, complete, parses in zip(
                sentences, batch.shown_tags, nbest.lists["complete"].tolist(), parse_lists, strict=True
            )
        ]

    def _result(
        self, sentence: Sentence, tags: Sequence[str] | None, status: Status, parses: tuple[Parse, ...] = ()
    ) -> Result:
        return Result(
            sentence.id,
            tuple(sentence.tokens),
            tuple(tags or [NO_TAG] * len(sentence.tokens)),
            status,
            parses,
            text=sentence.text,
            offsets=None if sentence.offsets is None else tuple(sentence.offsets),
            system=self.system,
            model=self.model.fingerprint,
            source=sentence.source,
            english=self._english,
        )

    def _terms(self, scorer: Scorers, tagger: str) -> list[Term]:
        terms = terms_of(scorer, self.model, self.settings, tagger)
        for term in terms:
            if term.is_built_in:
                self.model.require(System("rerank", term.name, tagger or ("st" if term.name == "clark" else "")))
        return terms

    def _rescore(self, results: Sequence[Result], terms: Sequence[Term], tagger: str, n: int | None) -> list[Result]:
        is_one_model = len(terms) == 1 and terms[0].is_built_in
        weighted = ",".join(f"{term.name}={term.weight:g}" for term in terms)
        system = System("rerank", terms[0].name if is_one_model else weighted, tagger)
        if listed := [result for result in results if result.parses]:
            given = GivenLists(self.model, listed, _reading_system(terms, tagger))
            self._warn_of_unsuited(given, terms)
            scores, numbers = weighted_scores(given, terms, self.settings)
            sure = confidences(given.lists, scores, self.model.calibration(system))
            # The fingerprint vouches for the baseline scores, should the list be rescored again.
            listed = [
                replace(result, parses=parses, system=str(system), model=result.model if is_own else "")
                for result, parses, is_own in zip(
                    listed, given.reordered(scores, numbers, n or len(scores), sure), given.are_own, strict=True
                )
            ]
        done = iter(listed)
        return [next(done) if result.parses else replace(result, system=str(system)) for result in results]

    def _warn_of_unsuited(self, given: GivenLists, terms: Sequence[Term]) -> None:
        for term in terms:
            if term.is_built_in and System("rerank", term.name).sees_shape and look_distinct(given.lists.nbest):
                self._warn_once(
                    "shape",
                    f"{term.name} tells trees apart by their shape, but these lists hold only one tree for each set of "
                    "dependencies; make them with nbest --no-distinct",
                )
        for result in given.results:
            if result.model not in ("", self.model.fingerprint):
                self._warn_once(
                    "model",
                    f"sentence {excerpt(result.id)}: its list comes from another model ({result.model}, not "
                    f"{self.model.fingerprint}), whose scores stay the baseline; -m chooses the model",
                )

    def _warn_once(self, kind: str, message: str) -> None:
        if message and kind not in self._warned:
            self._warned.add(kind)
            log.warning(message)


def _reading_system(terms: Sequence[Term], tagger: str) -> System:
    """How the model reads given lists. Only a built-in scorer needs the tagger that made them."""
    return System("baseline", "lexcat", tagger if any(term.is_built_in for term in terms) else "")


def _paragraph(text: Text, number: int, language: str) -> Paragraph:
    if isinstance(text, str):
        return Paragraph.of(text, str(number), language)
    if isinstance(text, Sentence):
        return Paragraph([text if text.id else replace(text, id=str(number))])
    if isinstance(text, bytes) or not isinstance(text, Iterable) or not all(isinstance(token, str) for token in text):
        raise InputError(
            f"sentence {number} is {excerpt(repr(text))}; expected a string, a list of tokens or a Sentence"
        )
    return Paragraph([Sentence(tuple(text), id=str(number))])
