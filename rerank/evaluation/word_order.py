"""Subjects and objects by the word order of their clause, for a grammar whose arguments carry their function."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from ccg.category import parse_category, spine, target
from ccg.dependency import Dependency
from ccg.errors import InputError
from ccg.functions import Function

WORD_ORDERS = ("SOV", "SVO", "VSO", "OSV", "OVS", "VOS")
_LETTERS: dict[str, str] = {Function.SUBJECT: "S", Function.OBJECT: "O"}

Pairing = tuple[int, str, int]
"""A verb, S or O, and a word in that function. It leaves out the verb's category, which changes with the order."""


@lru_cache(maxsize=1 << 14)
def _letter(category: str, slot: int) -> str:
    try:
        return _LETTERS.get(target(spine(parse_category(category))[-slot].argument).feature, "")
    except (InputError, IndexError):
        # Another parser's dependencies may be in another notation.
        return ""


def pairings(dependencies: Iterable[Dependency]) -> set[Pairing]:
    lettered = ((functor, _letter(category, slot), argument) for functor, category, slot, argument, *_ in dependencies)
    return {pairing for pairing in lettered if pairing[1]}


def by_word_order(dependencies: Iterable[Dependency]) -> dict[str, set[Pairing]]:
    """The pairings of the verbs that have both a subject and an object. V is the main verb, and not its auxiliary."""
    by_verb = defaultdict(list)
    for pairing in sorted(pairings(dependencies)):
        by_verb[pairing[0]].append(pairing)
    orders: dict[str, set[Pairing]] = {}
    for verb, own in by_verb.items():
        # Of several conjuncts, the first gives the place.
        places = {"V": verb} | {letter: argument for _, letter, argument in reversed(own)}
        if len(places) == 3:
            orders.setdefault("".join(sorted(places, key=places.__getitem__)), set()).update(own)
    return orders
