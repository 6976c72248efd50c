"""Sentences drawn from a model's own grammar, for a tagger to rehearse on (Robins 1995).

They make no sense, but they have the words and constructions of the text that the model learnt from, at its rates.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import accumulate
from random import Random
from typing import Generic, TypeVar

from baseline.models.specs import HEAD_RIGHT, LEAF, TOP, UNARY, Field
from features.vocabulary import Vocabulary
from rerank.models.model import Model

T = TypeVar("T")

_LONGEST = 50
_PROPER_NOUNS = ("NNP", "NNPS", "PROPN")
# A grammar whose draws never end in time gives less text, and no endless loop.
_DRAWS_PER_TOKEN = 2


class Sampler(Generic[T]):
    """For each context, outcomes to draw in proportion to their counts."""

    def __init__(self, rows: Iterable[tuple[Hashable, T, float]], random: Random) -> None:
        outcomes: defaultdict[Hashable, list[T]] = defaultdict(list)
        counts: defaultdict[Hashable, list[float]] = defaultdict(list)
        for context, outcome, count in rows:
            outcomes[context].append(outcome)
            counts[context].append(count)
        self._outcomes, self._random = outcomes, random
        self._totals = {context: list(accumulate(own)) for context, own in counts.items()}

    def draw(self, context: Hashable) -> T | None:
        if context not in self._totals:
            return None
        return self._random.choices(self._outcomes[context], cum_weights=self._totals[context])[0]


_State = tuple[int, int]
"""A category, and the lexical category of its head."""


def invented_sentences(model: Model, tokens: int, seed: int) -> Iterator[str]:
    """Sentences with about this many tokens in all, by LexCat's story of how a derivation comes about."""
    random = Random(seed)
    expansions, words = Sampler(_expansions(model), random), Sampler(_words(model), random)
    for _ in range(_DRAWS_PER_TOKEN * tokens):
        if tokens <= 0:
            break
        if sentence := _drawn(expansions, words):
            tokens -= len(sentence)
            text = " ".join(sentence)
            yield text[0].upper() + text[1:]


def _drawn(expansions: Sampler[tuple[_State, ...]], words: Sampler[str]) -> list[str]:
    """No words if the sentence grows too long, or needs a category that only rare words have."""
    sentence: list[str] = []
    waiting = list(expansions.draw(TOP) or ())
    while waiting:
        children = expansions.draw(state := waiting.pop())
        if children:
            waiting += reversed(children)
        elif word := words.draw(state[0]):
            sentence.append(word)
        else:
            return []
        if len(sentence) + len(waiting) > _LONGEST:
            return []
    return sentence


def _expansions(model: Model) -> Iterator[tuple[Hashable, tuple[_State, ...], int]]:
    """Each state's children, from left to right."""
    lexcat = model.surface("lexcat")
    columns = [lexcat.column(field).tolist() for field in (Field.exp, Field.P, Field.c, Field.H, Field.S, Field.cS)]
    for exp, parent, c, head, sister, sister_c, count in zip(*columns, lexcat.counts[:, -1].tolist(), strict=True):
        children: tuple[_State, ...] = ((head, c), (sister, sister_c))
        if exp == LEAF:
            children = ()
        elif exp in (UNARY, TOP):
            children = children[:1]
        yield TOP if exp == TOP else (parent, c), children[::-1] if exp == HEAD_RIGHT else children, count


def _words(model: Model) -> Iterator[tuple[Hashable, str, int]]:
    """Each category's words."""
    vocabulary = model.vocabulary()
    for word, tag, category, count in model.parts["lexicon"]["counts"].tolist():
        if text := spelling(vocabulary, word, tag):
            yield category, text, count


def spelling(vocabulary: Vocabulary, word: int, tag: int) -> str:
    """Empty for the id of a tag's rare words. The vocabulary has no capitals, so names get theirs back."""
    if word < len(vocabulary.tags):
        return ""
    text = vocabulary.entries[word - len(vocabulary.tags)].partition(" ")[0]
    return text.title() if vocabulary.tags[tag] in _PROPER_NOUNS or text == "i" else text
