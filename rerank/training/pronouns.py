"""Fitting the graph's ranker of pronouns to the entities of GUM (Zeldes 2017), on the English model's own parses."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccg.io.notices import log
from ccg.io.textfile import read_lines
from ccg.sentence import Sentence, Source
from ccg_text.lemmas import lemma_of
from rerank.facts.propositions.valency import valency_of
from rerank.graphs.document import Document
from rerank.graphs.entities import Entity
from rerank.graphs.mentions import Mention
from rerank.graphs.pronouns import CLASSES, MEASURES, Choice, Ranker, evidence
from rerank.graphs.relations import Reading, reading_of
from rerank.models.hockenmaier import COUNT
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import fit
from rerank.training.reranker.tuning import fit_logistic

_REGULARISERS = (8.0, 6.0, 5.0)
_FOLDS = 4
_SMALLEST_WEIGHT = 0.01
_GROUPS = ("", *dict.fromkeys(CLASSES.values()))
"""Each feature has a weight for all pronouns, and one for each class."""
_BRACKET = re.compile(r"\((?P<opens>\d+)[^()]*(?P<at_once>\))?|(?P<closes>\d+)\)")
_PEOPLE, _THINGS = ("he", "she", "him", "her", "i", "me", "we", "us", "you"), ("it", "this", "that")


class Gold(NamedTuple):
    """An entity of the corpus: the heads of its names and descriptions, and all their words."""

    heads: set[str]
    words: set[str]

    def has_node(self, node: str) -> bool:
        return bool(_words(node) & self.heads) and _words(node) <= self.words


class Labelled(NamedTuple):
    """A document, with the entity of each pronoun under the `id()` of its mention."""

    readings: list[Reading]
    entities: dict[int, Gold]


def read_corpus(path: str | Path, parser: Parser) -> list[Labelled]:
    """A CoNLL-U file with `Entity=` in its last column."""
    documents = []
    for text in "\n".join(read_lines(path)).split("# newdoc id = ")[1:]:
        name, blocks = text.split()[0], text.strip().split("\n\n")
        tables = [[row for line in block.split("\n") if (row := line.split("\t"))[0].isdigit()] for block in blocks]
        sentences = [
            Sentence([row[1] for row in table], id=f"{name}:{line}", source=Source(name, line, 0, 0))
            for line, table in enumerate(tables, 1)
        ]
        document = Labelled(list(map(reading_of, parser.parse_many(sentences))), {})
        golds: dict[str, Gold] = defaultdict(lambda: Gold(set(), set()))
        for reading, table in zip(document.readings, tables, strict=True):
            for entity, words, head in _labelled_mentions(table):
                if table[head][3] == "PRON":
                    document.entities.update({id(own): golds[entity] for own in reading.mentions if own.head == head})
                else:
                    golds[entity].heads.update(_words(table[head][1]))
                    golds[entity].words.update(*(_words(table[word][1]) for word in words))
        documents.append(document)
    return documents


def _labelled_mentions(table: list[list[str]]) -> Iterator[tuple[str, range, int]]:
    """Each with its entity, its words and its head."""
    starts = defaultdict(list)
    for position, row in enumerate(table):
        for bracket in _BRACKET.finditer(row[9].partition("Entity=")[2].partition("|")[0]):
            entity = bracket["opens"] or bracket["closes"]
            if bracket["opens"]:
                starts[entity].append(position)
            if bracket["at_once"] or bracket["closes"]:
                words = range(starts[entity].pop(), position + 1)
                yield entity, words, next(word for word in words if int(table[word][6]) - 1 not in words)


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))


def animacy_of(model: Model) -> dict[str, float]:
    """From the predicate-argument counts: a slot's by its pronouns, and then a noun's by its slots."""
    vocabulary, categories = model.vocabulary(), model.inventory().categories
    words, pairs = [""] * len(vocabulary.tags) + vocabulary.entries, Counter[tuple[str, str]]()
    for category, functor, slot, argument_category, argument, _, count in model._counts("dependencies", COUNT).tolist():
        valency = valency_of(categories[category])
        if (
            min(functor, argument) >= len(vocabulary.tags)
            and valency.predicate
            and valency_of(categories[argument_category]).is_noun
        ):
            is_subject = valency.subject and valency.subject.number == slot and valency.form != "pss"
            verb = words[functor] if valency.form == "adj" else lemma_of(words[functor], "VERB")
            pairs[f"{verb} {'subject' if is_subject else 'object'}", words[argument]] += count
    people, things, sums, totals = (defaultdict[str, float](float) for _ in range(4))
    for (slot, noun), count in pairs.items():
        people[slot] += count * (noun in _PEOPLE)
        things[slot] += count * (noun in _THINGS)
    slots = {slot: (people[slot] + 0.7) / (people[slot] + things[slot] + 1) for slot in people}
    for (slot, noun), count in pairs.items():
        sums[noun] += slots[slot] * count**0.7
        totals[noun] += count**0.7
    animacy = {noun: 8 * ((sums[noun] + 1.1) / (totals[noun] + 2) - 0.6) for noun in sums}
    animacy |= {slot: 5 * (share - 0.7) for slot, share in slots.items() if people[slot] + things[slot]}
    return {key: round(value, 1) for key, value in sorted(animacy.items())}


class _Outcome(NamedTuple):
    choice: Choice
    are_right: list[bool]
    """For choosing none, and for each candidate."""
    share: float
    is_right: bool
    """Whether the entity that came out best is."""


class _Recorder(Document):
    def __init__(self, ranker: Ranker, document: Labelled) -> None:
        super().__init__(ranker)
        self._entities, self.outcomes = document.entities, list[_Outcome]()
        for reading in document.readings:
            self.read(reading.mentions)

    def observe(self, choice: Choice, best: Entity, share: float) -> None:
        are_right = [self._corefer(choice.pronoun, entity) for entity in choice.candidates]
        outcome = _Outcome(choice, [not any(are_right), *are_right], share, self._corefer(choice.pronoun, best))
        self.outcomes.append(outcome)

    def _corefer(self, pronoun: Mention, other: Entity) -> bool:
        gold = self._entities.get(id(pronoun))
        return gold is not None and (gold is self._entities.get(id(other.named)) or gold.has_node(other.node))


def _outcomes(ranker: Ranker, documents: Sequence[Labelled]) -> list[_Outcome]:
    return [outcome for document in documents for outcome in _Recorder(ranker, document).outcomes]


def _as_lists(outcomes: Sequence[_Outcome], numbers: dict[tuple[str, str], int]) -> Examples:
    """To the reranker's fitting, a candidate is a parse with one node and at most one dependency."""
    features, in_lists, dense = [], list[int](), []
    for choice, *_ in outcomes:
        groups = "", CLASSES[choice.pronoun.kind]
        own = [
            [numbers.setdefault((group, name), len(numbers)) for name in row for group in groups]
            for row in choice.features
        ]
        features += own
        in_lists += set().union(*own)
        dense.append(np.kron([group in groups for group in _GROUPS], choice.measures))
    sizes, right = np.array([len(o.are_right) for o in outcomes]), np.concatenate([o.are_right for o in outcomes]) * 1.0
    nodes = np.ones(len(right), np.int32), np.arange(len(right), dtype=np.int32)
    sparse = np.array(list(map(len, features))), np.concatenate(features), np.array(in_lists)
    return Examples(sizes, np.ones(len(sizes)), right, right, np.concatenate(dense), *nodes, *sparse)


def _refitted(ranker: Ranker, documents: Sequence[Labelled], dev: Sequence[Labelled]) -> Ranker:
    """Some features rest on earlier choices, so new weights are fitted to the lists that the old ones lead to."""
    numbers: dict[tuple[str, str], int] = {}
    lists = [_as_lists(_outcomes(ranker, part), numbers) for part in (documents, dev)]
    dense = {f"{group}: {name}": (group, name) for group in _GROUPS for name in MEASURES}
    model = fit(lists[0], lists[1], list(dense), {}, lambda _: None, _REGULARISERS)
    fitted = {key: float(model.sparse[number]) for key, number in numbers.items()}
    fitted |= {key: model.dense[name] for name, key in dense.items()}
    weights = {}
    for group in _GROUPS[1:]:
        sums = {
            name: weight + fitted.get((group, name), 0) for (own, name), weight in sorted(fitted.items()) if not own
        }
        weights[group] = {name: round(weight, 3) for name, weight in sums.items() if abs(weight) >= _SMALLEST_WEIGHT}
    return ranker._replace(weights=weights)


def train_ranker(documents: Sequence[Labelled], dev: Sequence[Labelled], animacy: dict[str, float]) -> Ranker:
    """The calibration is fitted to documents that the weights have not seen, by cross-validation."""
    first = _refitted(Ranker({}, {}, animacy), documents, dev)
    held_out = []
    for fold in range(_FOLDS):
        rest = [document for number, document in enumerate(documents) if number % _FOLDS != fold]
        held_out += _outcomes(_refitted(first, rest, dev), documents[fold::_FOLDS])
    rows = [evidence(outcome.choice.pronoun, outcome.share) for outcome in held_out]
    columns = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
    are_right = np.array([outcome.is_right for outcome in held_out])
    log.info(f"the best entity is right for {are_right.mean():.1%} of {len(rows)} pronouns, by cross-validation")
    calibration = fit_logistic([columns], [np.arange(len(rows))], are_right, "share")[1]
    return _refitted(first, documents, dev)._replace(calibration=calibration)
