"""Why the reranker chose one parse over the baseline's choice."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ccg.dependency import RANGES, Dependency
from ccg.errors import InputError, excerpt
from features.forest import NONE, owners
from features.predarg.extraction import candidate_nodes, dependencies_in
from rerank.models.hockenmaier import DEPENDENCY_MODELS
from rerank.models.model import Model
from rerank.models.product import PRODUCT_MODELS
from rerank.pipeline.given_lists import GivenLists
from rerank.pipeline.paragraphs import joined_parse, unparsed
from rerank.pipeline.score import Lists
from rerank.pipeline.scorers import Term
from rerank.results import Parse, Result, shifted
from rerank.systems import System

_WORD_MODELS = (*DEPENDENCY_MODELS, *PRODUCT_MODELS)
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, slots=True)
class WordScore:
    position: int
    category: str
    lexical_score: float
    """log P(w | c), or the supertagger's score in its place."""
    score: float
    """The same, once the word is conditioned on `given`."""
    given: tuple[Dependency, ...]


@dataclass(frozen=True, slots=True)
class Account:
    """A parse's score, taken apart. `parts` add up to it. In a predicate-argument model `words` add up to one part."""

    parse: Parse
    parts: dict[str, float]
    words: tuple[WordScore, ...]


@dataclass(frozen=True, slots=True)
class Explanation:
    result: Result
    winner: Account
    baseline: Account
    """The first pass's choice, which may be the winner."""

    @property
    def gained(self) -> tuple[Dependency, ...]:
        """The winner's dependencies that the baseline's choice lacks."""
        return _missing_from(self.baseline.parse, self.winner.parse)

    @property
    def lost(self) -> tuple[Dependency, ...]:
        return _missing_from(self.winner.parse, self.baseline.parse)


def _missing_from(one: Parse, other: Parse) -> tuple[Dependency, ...]:
    present = {dependency[:4] for dependency in one.dependencies}
    return tuple(dependency for dependency in other.dependencies if dependency[:4] not in present)


def explain(
    model: Model, results: Sequence[Result], system: System, weight: float, terms: Sequence[Term]
) -> list[Explanation | None]:
    """With `terms`, a score's parts are theirs. Without, they are those of the system's model, at this weight."""
    sentences = [part for result in results for part in result.sentences if part.parses]
    if not sentences:
        return [None] * len(results)
    pairs = [replace(sentence, parses=_compared(sentence.parses)) for sentence in sentences]
    lists, parses = GivenLists(model, pairs, system).lists, [parse for pair in pairs for parse in pair.parses]
    accounts = _by_scorers(lists, parses, terms) if terms else _by_model(lists, parses, system.model, weight)
    # For each sentence in turn, the account of its winner, and that of the baseline's choice if it is another.
    compared = (list(islice(accounts, len(pair.parses))) for pair in pairs)
    return [_explanation(result, compared) if result.parses else None for result in results]


def _explanation(result: Result, pending: Iterator[list[Account]]) -> Explanation:
    compared = [next(pending) if part.parses else [Account(unparsed(part), {}, ())] for part in result.sentences]
    if len(compared) == 1:
        return Explanation(result, compared[0][0], compared[0][-1])
    winner = replace(_joined(result.sentences, [own[0] for own in compared]), parse=result.parses[0])
    is_kept = all(len(own) == 1 for own in compared)
    return Explanation(result, winner, winner if is_kept else _joined(result.sentences, [own[-1] for own in compared]))


def _joined(sentences: Sequence[Result], accounts: Sequence[Account]) -> Account:
    parts: defaultdict[str, float] = defaultdict(float)
    words: list[WordScore] = []
    first = 0
    for sentence, account in zip(sentences, accounts, strict=True):
        for name, part in account.parts.items():
            parts[name] += part
        for word in account.words:
            words.append(replace(word, position=first + word.position, given=shifted(word.given, first)))
        first += len(sentence.tokens)
    return Account(joined_parse(sentences, [account.parse for account in accounts]), dict(parts), tuple(words))


def _compared(parses: Sequence[Parse]) -> tuple[Parse, ...]:
    """The winner, and the baseline's choice if that is another."""
    choice = min(parses, key=lambda parse: parse.baseline_rank)
    return (choice,) if choice is parses[0] else (parses[0], choice)


def _by_scorers(lists: Lists, parses: Sequence[Parse], terms: Sequence[Term]) -> Iterator[Account]:
    of_words = next((term for term in terms if term.is_built_in and term.name in _WORD_MODELS), Term("lexcat", 1, None))
    for parse, words in zip(parses, _word_scores(lists, of_words.name, of_words.weight), strict=True):
        if missing := [term.name for term in terms if term.name not in parse.scores]:
            raise InputError(f"the result was not rescored by {excerpt(missing[0])}, so that has no part to explain")
        parts = {term.name: term.weight * parse.scores[term.name] for term in terms}
        yield _account(parse, {"baseline": parse.baseline_score} | parts, "other scorers", words)


def _by_model(lists: Lists, parses: Sequence[Parse], scorer: str, weight: float) -> Iterator[Account]:
    if scorer in (*_WORD_MODELS, "lexcat"):
        words = _word_scores(lists, scorer, weight)
        of_words = np.array([sum(word.score for word in own) for own in words])
        parts = {"structure": lists.dense_feature("lexcat"), "words": of_words}
        rest = "widened lexicon, outside scores or fragments"
    elif scorer == "learned":
        weighed = lists.source.model.learned(lists.source.part).dense
        words = _word_scores(lists, "product" if "product" in weighed else "all", 1.0)
        parts = {name: weight * values for name, values in lists.learned_parts().items()}
        rest = "the baseline's share"
    else:
        words = _word_scores(lists, "lexcat", 1.0)
        parts, rest = {"baseline": np.array([parse.baseline_score for parse in parses])}, f"{scorer} over the baseline"
    for parse, values, own in zip(parses, np.column_stack(list(parts.values())).tolist(), words, strict=True):
        yield _account(parse, dict(zip(parts, values, strict=True)), rest, own)


def _account(parse: Parse, parts: dict[str, float], rest: str, words: tuple[WordScore, ...]) -> Account:
    """What the parts leave of the score is called `rest`, unless it is only the chart's rounding."""
    remainder = parse.score - sum(parts.values())
    name = rest if abs(remainder) > _NEGLIGIBLE else next(iter(parts))
    return Account(parse, parts | {name: parts.get(name, 0.0) + remainder}, words)


def _word_scores(lists: Lists, scorer: str, weight: float) -> list[tuple[WordScore, ...]]:
    """Those of each candidate."""
    nbest, names = lists.nbest, [category.text for category in lists.inventory.categories]
    kept = [lists.source.batch.kept[sentence] for sentence in owners(nbest.lists, "candidate").tolist()]
    given = {} if scorer == "lexcat" else _conditions(lists, scorer, kept, names)
    lexical_scores = np.zeros(len(nbest.nodes))
    lexical_scores[lists.leaves.node] = lists.leaf_scores().score
    nodes, starts = candidate_nodes(nbest, np.arange(len(kept)))
    is_leaf = nbest.nodes["rule"][nodes] == NONE
    leaves, candidates = nodes[is_leaf], np.repeat(np.arange(len(kept)), np.diff(starts))[is_leaf]
    columns = candidates, nbest.nodes["start"][leaves], nbest.nodes["category"][leaves], lexical_scores[leaves]
    words: list[list[WordScore]] = [[] for _ in kept]
    for candidate, token, category, lexical in sorted(zip(*(column.tolist() for column in columns), strict=True)):
        dependencies, ratios = given.get((candidate, token), ((), (1.0,)))
        combined = math.prod(ratios) if scorer in PRODUCT_MODELS else sum(ratios) / len(ratios)
        score = lexical + weight * math.log(combined)
        words[candidate].append(WordScore(kept[candidate][token], names[category], lexical, score, dependencies))
    return list(map(tuple, words))


def _conditions(
    lists: Lists, scorer: str, kept: Sequence[Sequence[int]], names: Sequence[str]
) -> dict[tuple[int, int], tuple[tuple[Dependency, ...], tuple[float, ...]]]:
    """For a candidate and a token, the dependencies that condition the word, and the ratio that each gives."""
    rows, candidates = dependencies_in(lists.nbest, np.arange(len(kept)))
    fields = lists.nbest.dependencies[["functor", "functor_category", "slot", "argument", "range"]][rows].tolist()
    all_ratios = _ratios(lists, scorer)
    conditions: dict[tuple[int, int], tuple[tuple[Dependency, ...], tuple[float, ...]]] = {}
    for row, candidate, (functor, category, slot, argument, mark) in zip(
        rows.tolist(), candidates.tolist(), fields, strict=True
    ):
        token, ratio = all_ratios[row]
        if ratio:
            positions = kept[candidate]
            dependency = Dependency(positions[functor], names[category], slot, positions[argument], RANGES[mark])
            dependencies, ratios = conditions.get((candidate, token), ((), ()))
            conditions[candidate, token] = (*dependencies, dependency), (*ratios, ratio)
    return conditions


def _ratios(lists: Lists, scorer: str) -> list[tuple[int, float]]:
    """For each dependency, the word that it conditions and the ratio that it gives, which is 0 if it is ignored."""
    if scorer in DEPENDENCY_MODELS:
        return list(lists.conditioned_words(scorer)[1].tolist())
    logs = lists.word_products(scorer)[1]
    return list(zip(lists.nbest.dependencies["argument"].tolist(), (np.exp(logs) * (logs != 0)).tolist(), strict=True))
