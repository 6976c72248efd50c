"""Head flags worked out from a local tree's categories."""

from functools import lru_cache

from ccg.category import Category, Functor, is_modifier, is_raised, spine, target, without_conj
from ccg.rules import Kind, identify

_COMBINATORY = (Kind.APPLICATION, Kind.COMPOSITION, Kind.SUBSTITUTION)


@lru_cache(maxsize=1 << 16)
def head_by_rule(parent: Category, left: Category, right: Category | None = None) -> int:
    """CCGbank's usual choice: the functor, unless it is a modifier, a determiner or a raised argument."""
    combinator = identify(parent, left, right)
    if right is not None and combinator.kind in _COMBINATORY:
        primary = without_conj((left, right)[combinator.main])
        applied = spine(primary)[combinator.kind is Kind.SUBSTITUTION]
        if is_modifier(applied) or is_raised(primary) or _is_determiner(applied):
            return 1 - combinator.main
    return functor_head(parent, left, right)


def functor_head(parent: Category, left: Category, right: Category | None = None) -> int:
    """The (primary) functor, the first conjunct, or the sister of punctuation."""
    combinator = identify(parent, left, right)
    return int(right is parent and left is not parent) if combinator.kind is Kind.OTHER else combinator.main


def _is_determiner(category: Functor) -> bool:
    return category.argument.text == "N" and category.result.size == 1 and target(category).name == "NP"
