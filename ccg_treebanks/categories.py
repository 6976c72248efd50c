"""The categories that the conversion names, and the ways in which it builds others."""

from functools import cache

from ccg.category import BACKWARD, FORWARD, Category, Functor, atom, functor, is_modifier, target, without_features

N, NP, PP, S = atom("N"), atom("NP"), atom("PP"), atom("S")
NUMBER = atom("N", "num")
EXPLETIVE, EXISTENTIAL = atom("NP", "expl"), atom("NP", "thr")
DETERMINER = functor(atom("NP", "nb"), FORWARD, N)
NP_MODIFIER = functor(NP, BACKWARD, NP)


def sentence(feature: str) -> Category:
    return atom("S", feature)


def predicate(feature: str) -> Category:
    return functor(sentence(feature), BACKWARD, NP)


ADJECTIVAL = predicate("adj")
FRAGMENT = sentence("frg")
REPORT = functor(sentence("dcl"), BACKWARD, sentence("dcl"))
"""A quotative verb with its speaker."""
NON_CLAUSES = (NP, PP, ADJECTIVAL)
"""What must become a `FRAGMENT` to be quoted, or else its verb would look like one with a subject before it."""


def feature_of(category: Category | None) -> str:
    """The feature of the S that a category finally yields, if it does."""
    return target(category).feature if category and target(category).name == "S" else ""


@cache
def modifier_of(category: Category, slash: str) -> Category:
    """`X/X` or `X\\X`, where X lacks features and the forward arguments that composition passes over."""
    while isinstance(category, Functor) and category.slash == FORWARD and not is_modifier(category):
        category = category.result
    modified = category if category is ADJECTIVAL or is_modifier(category) else without_features(category)
    return functor(modified, slash, modified)


def raised(category: Category, result: Category, slash: str) -> Category:
    """`T/(T\\X)` or `T\\(T/X)`, with no features on T."""
    general = without_features(result)
    return functor(general, slash, functor(general, BACKWARD if slash == FORWARD else FORWARD, category))


def punctuation_category(word: str, pos: str) -> Category:
    if pos in ("-LRB-", "-RRB-"):
        return atom(pos.strip("-"))
    if word in (",", ";"):
        return atom(word)
    return atom("." if word == "." or "?" in word or "!" in word else ":")
