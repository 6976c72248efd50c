"""The lexical categories that a word's mark stands for."""

from functools import lru_cache

from ccg.category import Atom, Category, Functor, is_modifier, is_raised, parse_category, slashes_match, target

# Clauses with these features are headed by an adjective, a complementiser, a wh-word or the like.
_VERBLESS = frozenset(["adj", "as", "asup", "bem", "em", "for", "frg", "intj", "poss", "qem", "to", "wq"])


@lru_cache(maxsize=1 << 16)
def allows(mark: str, category: Category) -> bool:
    """A mark is `noun`, `verb`, a category with any further complements, `=` and an exact one, or `!` and a mark."""
    if mark.startswith("!"):
        return not allows(mark[1:], category)
    if mark == "noun":
        return target(category).name == "N" or (isinstance(category, Atom) and category.name == "NP")
    if mark == "verb":
        clause = target(category)
        return clause.name == "S" and clause.feature not in _VERBLESS and not any(map(_modifies, _results(category)))
    if mark.startswith("="):
        return category is parse_category(mark[1:])
    wanted = parse_category(mark)
    return any(is_case_of(wanted, part) and is_modifier(wanted) == is_modifier(part) for part in _results(category))


def _results(category: Category) -> list[Category]:
    """The category, and what is left of it after each complement. What a modifier modifies is no complement."""
    if isinstance(category, Functor) and not _modifies(category):
        return [category, *_results(category.result)]
    return [category]


def _modifies(category: Category) -> bool:
    return is_modifier(category) or (is_raised(category) and not target(category).feature)


def is_case_of(general: Category, category: Category) -> bool:
    """Whether the two differ only in features that `general` leaves out."""
    if isinstance(general, Functor) and isinstance(category, Functor):
        return (
            slashes_match(general.slash, category.slash)
            and is_case_of(general.result, category.result)
            and is_case_of(general.argument, category.argument)
        )
    if isinstance(general, Atom) and isinstance(category, Atom):
        return general.name == category.name and general.feature in ("", category.feature)
    return False
