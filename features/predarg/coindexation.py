"""Which parts of a lexical category share a head, and which of its slots yield dependencies."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ccg.category import Category, argument_position, matches, spine, without_conj
from ccg.derivation import Leaf
from ccg.errors import InputError
from ccg.words import canonical
from features.predarg.markup import (
    Index,
    Markup,
    completed,
    format_predarg,
    head_variables,
    modifier_depth,
    parse_predarg,
    renumbered,
)
from features.predarg.patterns import Pattern, load_patterns

ANY_WORD = ""


class Slot(NamedTuple):
    number: int
    position: int
    slash: str


class LexicalEntry(NamedTuple):
    variables: Markup
    slots: tuple[Slot, ...]


class Coindexation:
    """The patterns, and the places where a treebank's own PredArgCat departs from them.

    `extra` holds more pattern rows. `learned` maps "CATEGORY" or "CATEGORY word" to a PredArgCat.
    """

    def __init__(self, extra: str = "", learned: Mapping[str, str] | None = None) -> None:
        self.extra = extra
        self.learned = dict(learned or {})
        self.patterns = load_patterns(extra)
        self._word_tests = list({row.words for row in self.patterns.lexical if row.words})
        self._learned_words = {key.partition(" ")[2] for key in self.learned}
        self._predargs: dict[tuple[Category, str], str] = {}
        self._word_rows = lru_cache(maxsize=1 << 14)(self._rows_with_words)
        self.word_key = lru_cache(maxsize=1 << 16)(self._word_key)

    def __reduce__(self) -> tuple[type["Coindexation"], tuple[str, dict[str, str]]]:
        return Coindexation, (self.extra, self.learned)

    def _word_key(self, word: str) -> str:
        """`ANY_WORD`, unless some pattern treats this word specially."""
        key = canonical(word).lower()
        special = key in self._learned_words or any(test.fullmatch(key) for test in self._word_tests)
        return key if special else ANY_WORD

    def key_with(self, category: Category, key: str) -> str:
        """`ANY_WORD`, unless the word is special when it has this category."""
        if not key or f"{category} {key}" in self.learned:
            return key
        return key if any(row.words and row.words.fullmatch(key) for row in self._word_rows(category)) else ANY_WORD

    def _rows_with_words(self, category: Category) -> list[Pattern]:
        parts = [category, *spine(category)]
        return [row for row in self.patterns.lexical if row.words and any(map(row.fits_some_word, parts))]

    def predarg(self, category: Category, word: str = ANY_WORD) -> str:
        """The PredArgCat of a word that has this category."""
        return self.predarg_by_key(category, self.word_key(word))

    def predarg_by_key(self, category: Category, key: str) -> str:
        if (category, key) not in self._predargs:
            is_own = self.key_with(category, key) == key
            self._predargs[category, key] = (
                format_predarg(category, self._markup(category, key, ""))
                if is_own
                else self.predarg_by_key(category, ANY_WORD)
            )
        return self._predargs[category, key]

    def entry(self, category: Category, key: str, predarg: str = "") -> LexicalEntry:
        """Head variables and live slots, from `predarg` if it has usable indices and else from the patterns."""
        functors = spine(category)
        silent = {row.silent for row in self.patterns.lexical if row.silent and row.fits(category, key)}
        depth = modifier_depth(category)
        # Slots inside a modifier's result keep their numbers but never fire.
        slots = [
            Slot(len(functors) - level, argument_position(category, level), functor.slash)
            for level, functor in enumerate(functors if depth is None else functors[: depth + 1])
        ]
        variables = renumbered(head_variables(category, self._markup(category, key, predarg)))
        return LexicalEntry(variables, tuple(slot for slot in slots if slot.number not in silent))

    def learn(self, words: Iterable[Leaf]) -> "Coindexation":
        """These patterns, with the usual PredArgCat of each category and word where the treebank differs."""
        seen = Counter((leaf.category, leaf.word, leaf.predarg) for leaf in words if "_" in leaf.predarg)
        markups: dict[tuple[Category, str], Markup | None] = {}
        by_word: defaultdict[tuple[Category, str], Counter[Markup]] = defaultdict(Counter)
        for (category, word, predarg), times in seen.items():
            if (category, predarg) not in markups:
                markups[category, predarg] = _read(category, predarg)
            if markup := markups[category, predarg]:
                by_word[category, ANY_WORD][markup] += times
                by_word[category, canonical(word).lower()][markup] += times
        result = Coindexation(self.extra)
        # A category comes before its words, so a word is listed only if it differs from its category.
        for (category, word), counts in by_word.items():
            usual = counts.most_common(1)[0][0]
            if result.predarg(category, word) != (predarg := format_predarg(category, usual)):
                result.learned[f"{category} {word}".strip()] = predarg
                result._predargs.clear()
        return Coindexation(self.extra, result.learned)

    def _markup(self, category: Category, key: str, predarg: str) -> Markup:
        depth, row = self._first_row(category, key)
        if not (row and row.always):
            for text in predarg, self.learned.get(f"{category} {key}", ""), self.learned.get(category.text, ""):
                if markup := _read(category, text):
                    return markup
        indices = [Index()] * category.size
        if row:
            indices[depth : depth + len(row.markup)] = row.markup
        return renumbered(completed(category, tuple(indices)))

    def _first_row(self, category: Category, key: str) -> tuple[int, Pattern | None]:
        for depth, part in enumerate(spine(category)):
            for row in self.patterns.lexical:
                if row.category.size == part.size and not row.silent and row.fits(part, key):
                    return depth, row
            if depth == modifier_depth(category):
                break
        return 0, None


def _read(category: Category, predarg: str) -> Markup | None:
    """The markup of a PredArgCat, if it has indices and the shape of its category."""
    if "_" not in predarg:
        return None
    try:
        written, markup = parse_predarg(predarg)
    except InputError:
        return None
    fits = matches(without_conj(written), without_conj(category), loosely=True)
    return renumbered(completed(category, markup)) if fits else None
