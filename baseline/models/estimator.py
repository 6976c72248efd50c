"""The one mechanism behind all surface models: estimating their factors, and scoring expansions and derivations."""

import math
import threading
from typing import NamedTuple

import numpy as np

from baseline.models.events import TOP_CATEGORY, Observer, event_key, new_observer, observe_node, observe_top
from baseline.models.lexicon import Lexicon, WordTable, word_probability
from baseline.models.specs import Field, SurfaceSpec
from features.counts import Level, estimate, interpolate, row_keys
from features.forest import NONE, NBest
from features.kernels.by_reference import by_reference
from features.kernels.hashing import mix
from features.kernels.jit import Array, Records, helper, inlined, int64, kernel, record_type
from features.vocabulary import Tokens

FACTOR = record_type(outcome=np.int32, expansions=np.int32, first=np.int32, end=np.int32)
END_OF_LEVEL = -1
_SISTER_WORD = int(Field.wS)


@by_reference
class Factors(NamedTuple):
    records: Records
    contexts: Array
    """Each factor's fields, from `first` to `end`, with `END_OF_LEVEL` after each level."""
    estimates: Records
    lexicon: WordTable
    sees_grandparent: bool


class SurfaceModel:
    """A model's structural probabilities. `counts` has a column for each of `spec.fields`, then the count."""

    def __init__(self, spec: SurfaceSpec, counts: Array, lexicon: Lexicon) -> None:
        self.spec, self.counts = spec, counts
        self._observers: dict[tuple[int, float], Observer] = {}
        column = {field: place for place, field in enumerate(spec.fields)}
        records, levels = [], []
        contexts: list[int] = []
        for number, factor in enumerate(spec.factors):
            rows = counts[np.isin(counts[:, column[Field.exp]], factor.expansions)]
            first, given = len(contexts), []
            for depth, level in enumerate(factor.levels):
                given += [column[field] for field in level]
                contexts += level
                # The lexicon is the last level of a word's chain.
                if depth or factor.outcome != Field.wS:
                    contexts.append(END_OF_LEVEL)
                    keys = row_keys(rows, number, given)
                    levels.append(Level(keys, rows[:, column[factor.outcome]], rows[:, -1], backs_off=depth > 0))
            records.append((factor.outcome, sum(1 << exp for exp in factor.expansions), first, len(contexts)))
        self.factors = Factors(
            np.array(records, FACTOR),
            np.array(contexts, np.int32),
            estimate(levels),
            lexicon.table,
            Field.GP in spec.fields,
        )

    def column(self, field: Field) -> Array:
        return self.counts[:, self.spec.fields.index(field)]

    def log_probabilities(self, events: Array, outcomes: tuple[Field, ...]) -> Array:
        """For each event, a row of all `Field`s, the log of the product of the factors with these outcomes."""
        chosen = np.flatnonzero([factor.outcome in outcomes for factor in self.spec.factors])
        products = np.empty(len(events), np.float64)
        _multiply(self.factors, chosen, new_observer(self.spec), events, products)
        with np.errstate(divide="ignore"):
            return np.log(products)

    def score(self, nbest: NBest, rules: Records, tokens: Tokens, glue: int, floor: float = 0.0) -> Array:
        """Each candidate's log-probability, but for the lexicon's P(w | c). No expansion counts less than `floor`."""
        scores = np.zeros(len(nbest.candidates))
        inside = np.empty(len(nbest.nodes))
        # An observer's memo serves its thread's next batch too, which matters when a batch is one sentence.
        if not (observer := self._observers.get(user := (threading.get_ident(), floor))):
            observer = self._observers[user] = new_observer(self.spec)
        _score_lists(self.factors, observer, nbest, rules, tokens, glue, floor, inside, scores)
        return scores


@inlined
def factor_probability(factors: Factors, number: int, observer: Observer) -> float:
    """One factor at the observed event. For a sister's word, it is the ratio to the lexicon's P(w | c)."""
    factor, values, event = factors.records[number], observer.values, observer.event[0]
    if not factor.expansions >> event.exp & 1:
        return 1.0
    is_word = factor.outcome == _SISTER_WORD
    lexical = word_probability(factors.lexicon, event.wS, event.cS) if is_word else 1.0
    key, probability = mix(0, number), lexical if is_word else 0.0
    for place in range(factor.first, factor.end):
        if factors.contexts[place] == END_OF_LEVEL:
            probability = interpolate(factors.estimates, key, values[factor.outcome], probability)
        else:
            key = mix(key, values[factors.contexts[place]])
    return probability / lexical


@helper
def event_score(factors: Factors, observer: Observer, floor: float) -> float:
    """Nodes that differ only further down make the same event, so most scores come from the observer's memo."""
    key = event_key(observer)
    memo = observer.memo[key & (len(observer.memo) - 1)]
    if memo.key != key:
        probability = 1.0
        for number in range(len(factors.records)):
            probability *= factor_probability(factors, number, observer)
            if probability == 0:
                break
        probability = max(probability, floor)
        memo.key, memo.value = key, math.log(probability) if probability else -math.inf
    return float(memo.value)


@kernel
def _multiply(factors: Factors, chosen: Array, observer: Observer, events: Array, products: Array) -> None:
    for row in range(len(events)):
        for field in range(len(observer.values)):
            observer.values[field] = events[row, field]
        products[row] = 1.0
        for number in chosen:
            products[row] *= factor_probability(factors, number, observer)


@kernel
def _score_lists(
    factors: Factors,
    observer: Observer,
    nbest: NBest,
    rules: Records,
    tokens: Tokens,
    glue: int,
    floor: float,
    inside: Array,
    scores: Array,
) -> None:
    """`inside` leaves out a node's own expansion if that depends on its parent, which shared nodes have many of."""
    nodes, top = nbest.nodes, int64(TOP_CATEGORY)
    for sentence in range(len(nbest.lists)):
        entry, words = nbest.lists[sentence], tokens.records[tokens.starts[sentence] :]
        for index in range(int64(entry.first_node), int64(entry.end_node)):
            node, inside[index] = nodes[index], 0.0
            for child in int64(node.left), int64(node.right):
                if child != NONE:
                    inside[index] += inside[child]
                    if factors.sees_grandparent and node.rule != glue:
                        observe_node(observer, nodes, rules, words, child, int64(node.category))
                        inside[index] += event_score(factors, observer, floor)
            if not factors.sees_grandparent and node.rule != glue:
                observe_node(observer, nodes, rules, words, index, top)
                inside[index] += event_score(factors, observer, floor)
        for candidate in range(entry.first_candidate, entry.end_candidate):
            root = int64(nbest.candidates[candidate].root)
            scores[candidate] = inside[root]
            if entry.complete:
                scores[candidate] += root_score(factors, observer, nodes, rules, words, root, floor)


@helper
def root_score(
    factors: Factors, observer: Observer, nodes: Records, rules: Records, words: Records, root: int, floor: float
) -> float:
    """TOP's expansion, and the root's own if it was waiting for its parent."""
    observe_top(observer, nodes, rules, words, root)
    score = event_score(factors, observer, floor)
    if factors.sees_grandparent:
        observe_node(observer, nodes, rules, words, root, int64(TOP_CATEGORY))
        score += event_score(factors, observer, floor)
    return score
