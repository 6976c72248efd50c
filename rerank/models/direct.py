"""Direct search: a predicate-argument model inside the chart (Hockenmaier 2003, section 6).

A word is delayed while it is linked to a head variable, since another dependency may yet condition it. An item's
score holds an estimate for each such word: the mean over its dependencies so far, or else P(w | c). That is also what
the word will have if nothing more comes, so a finished item needs no correction.
"""

import math
from typing import NamedTuple

from baseline.search.beam import Beam, beam_search, lexcat_step
from features.forest import NONE, NBest
from features.kernels.hashing import mix, wrapping_sum
from features.kernels.jit import Array, Records, helper, inlined, kernel
from features.predarg.unification import (
    HEAD_SLOT,
    SLOT_SHIFT,
    WORD_SHIFT,
    category_of,
    is_backward,
    links_of,
    mark_of,
    slot_of,
    state_key,
    variable_of,
    word_of,
)
from rerank.models.hockenmaier import WordModel, conditions, generated_first, later_word, word_ratio

# After each node's state comes a count, then this much for each delayed word that has a dependency already.
WORD, TOTAL, DEPENDENCIES, TALLY_SIZE = range(4)
# With `lexcat_pruning`, an edge is not unified if its LexCat merit is this far below the beam.
# Few dependencies gain more.
LIKELY_GAIN = 2.0
_COMPARED_HEADS = 2


class DirectScorer(NamedTuple):
    model: WordModel
    weight: float
    approximate: bool
    delay_estimate: float
    lexcat_pruning: bool
    tallies: Array
    """The forest's states, seen as floats."""

    def estimate(self, beam: Beam, hypothesis: Records) -> float:
        hypothesis.score += lexcat_step(beam, hypothesis)
        if hypothesis.score == -math.inf:
            return -math.inf
        if not self.lexcat_pruning or self.delay_estimate < 1:
            return math.inf
        return float(hypothesis.score + beam.grammar.states[hypothesis.state].prior + self.weight * LIKELY_GAIN)

    def appraise(self, beam: Beam, hypothesis: Records, node: int) -> None:
        hypothesis.score += self.weight * _tally(self, beam, node)
        hypothesis.merit = hypothesis.score + beam.grammar.states[hypothesis.state].prior
        if self.delay_estimate < 1 and hypothesis.score > -math.inf:
            hypothesis.merit -= (1 - self.delay_estimate) * _delayed_estimate(self, beam, node)
        hypothesis.key = mix(
            hypothesis.state, _approximate_key(self, beam, node) if self.approximate else _exact_key(self, beam, node)
        )

    def as_root(self, beam: Beam, item: Records) -> float:
        return float(item.score + beam.grammar.states[item.state].root)


@inlined
def _tallies_of(scorer: DirectScorer, beam: Beam, node: int) -> tuple[int, int]:
    start = links_of(beam.forest.states, beam.forest.nodes[node].state)[1]
    return start + 1, start + 1 + TALLY_SIZE * int(scorer.tallies[start])


@inlined
def _tally(scorer: DirectScorer, beam: Beam, index: int) -> float:
    """Add the node's dependencies to its words' tallies, and return the change in the log of their means."""
    forest, tallies, node = beam.forest, scorer.tallies, beam.forest.nodes[index]
    first = end = forest.used[0].states + 1
    if first + TALLY_SIZE * (node.end - node.start) > len(tallies):
        return -math.inf
    for child in node.left, node.right:
        if child != NONE:
            start, stop = _tallies_of(scorer, beam, child)
            for tally in range(start, stop):
                tallies[end] = tallies[tally]
                end += 1
    gain = 1.0
    for dependency in forest.dependencies[node.first_dependency : node.end_dependency]:
        if conditions(scorer.model, dependency.range, dependency.backward):
            tally, word = first, later_word(forest.nodes, beam.rules.records, node, dependency)
            while tally < end and tallies[tally + WORD] != word:
                tally += TALLY_SIZE
            if tally == end:
                tallies[tally + WORD], tallies[tally + TOTAL], tallies[tally + DEPENDENCIES] = word, 0.0, 0.0
                end += TALLY_SIZE
            else:
                gain /= tallies[tally + TOTAL] / tallies[tally + DEPENDENCIES]
            tallies[tally + TOTAL] += word_ratio(scorer.model, dependency, word, beam.tokens)
            tallies[tally + DEPENDENCIES] += 1
            gain *= tallies[tally + TOTAL] / tallies[tally + DEPENDENCIES]
    kept = first
    for tally in range(first, end, TALLY_SIZE):
        if _is_delayed(forest.states, node.state, int(tallies[tally + WORD])):
            for field in range(TALLY_SIZE):
                tallies[kept + field] = tallies[tally + field]
            kept += TALLY_SIZE
    tallies[first - 1], forest.used[0].states = (kept - first) // TALLY_SIZE, kept
    return 0.0 if gain == 1.0 else math.log(gain)


@inlined
def _is_delayed(states: Array, state: int, word: int) -> bool:
    first, end = links_of(states, state)
    while first < end and word_of(states[first]) != word:
        first += 1
    return first < end


@inlined
def _approximate_key(scorer: DirectScorer, beam: Beam, node: int) -> int:
    """The delayed words, the number of heads, and the first two heads."""
    states, key, heads = beam.forest.states, 0, 0
    first, end = links_of(states, beam.forest.nodes[node].state)
    for link in states[first:end]:
        if slot_of(link) == HEAD_SLOT and variable_of(link) == 0:
            heads += 1
            if heads <= _COMPARED_HEADS:
                key = wrapping_sum(key, mix(heads, link >> WORD_SHIFT))
        elif conditions(scorer.model, mark_of(link), is_backward(link)):
            key = wrapping_sum(key, mix(0, link >> SLOT_SHIFT))
    return wrapping_sum(key, heads)


@helper
def _exact_key(scorer: DirectScorer, beam: Beam, index: int) -> int:
    """All that can affect a later score: the head variables, the tallies, and the order of the delayed words."""
    forest, node = beam.forest, beam.forest.nodes[index]
    key = state_key(forest.states, node.state, 0)
    first, end = _tallies_of(scorer, beam, index)
    for tally in range(first, end, TALLY_SIZE):
        key = wrapping_sum(
            key,
            mix(mix(forest.states[tally + WORD], forest.states[tally + TOTAL]), forest.states[tally + DEPENDENCIES]),
        )
    first, end = links_of(forest.states, node.state)
    for one in forest.states[first:end]:
        for other in forest.states[first:end]:
            a, b = word_of(one), word_of(other)
            if a < b and generated_first(forest.nodes, beam.rules.records, node, a, b):
                key = wrapping_sum(key, mix(a, b))
    return key


@helper
def _delayed_estimate(scorer: DirectScorer, beam: Beam, node: int) -> float:
    """The part of a node's score that its delayed words account for."""
    states, lattice, total = beam.forest.states, beam.lattice, 0.0
    first, end = _tallies_of(scorer, beam, node)
    for place in range(first, end, TALLY_SIZE):
        total += scorer.weight * math.log(scorer.tallies[place + TOTAL] / scorer.tallies[place + DEPENDENCIES])
    first, end = links_of(states, beam.forest.nodes[node].state)
    for place in range(first, end):
        # A word's links are adjacent.
        if place == first or word_of(states[place]) != word_of(states[place - 1]):
            token = beam.hypotheses.cell[0].first_token + word_of(states[place])
            for option in lattice.options[lattice.first_option[token] : lattice.first_option[token + 1]]:
                if option.category == category_of(states[place]):
                    total += option.score
    return total


@kernel
def direct_search(
    scorer: DirectScorer, beam: Beam, roots: Array, sentences: Array, options: Records, nbest: NBest
) -> int:
    return beam_search(scorer, beam, roots, sentences, options, nbest)
