"""Which dependencies a construction is responsible for. They are recognised by categories, so in any language."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from ccg.category import (
    BACKWARD,
    FORWARD,
    Atom,
    Category,
    Functor,
    is_modifier,
    spine,
    target,
    without_conj,
    without_features,
)
from ccg.dependency import Dependency
from ccg.derivation import Derivation, Node, spans
from ccg.functions import Function
from ccg.rules import Kind, identify

_NOT_SUBJECTS = (Function.OBJECT, Function.INDIRECT_OBJECT, Function.OBLIQUE, Function.PREDICATE)
_Test = Callable[[Dependency, range], bool]


def _shares_argument(dependency: Dependency, phrase: range) -> bool:
    return dependency.functor in phrase and dependency.argument not in phrase


def _shares_right_argument(dependency: Dependency, phrase: range) -> bool:
    return dependency.functor in phrase and dependency.argument >= phrase.stop


def _shares_functor(dependency: Dependency, phrase: range) -> bool:
    return dependency.argument in phrase and dependency.functor not in phrase


def _fills_gap(dependency: Dependency, phrase: range) -> bool:
    return dependency.range != "local" and _shares_argument(dependency, phrase)


def _controls(dependency: Dependency, phrase: range) -> bool:
    return dependency.slot == 1 and _fills_gap(dependency, phrase)


# Each construction is a phrase; its dependencies are those that cross the phrase's edge in this way.
_TESTS: dict[str, _Test] = {
    "vp_coordination": _shares_argument,
    "right_node_raising": _shares_right_argument,
    "argument_cluster": _shares_functor,
    "subject_relative": _fills_gap,
    "object_relative": _fills_gap,
    "reduced_relative": _shares_argument,
    "control": _controls,
}
CONSTRUCTIONS = tuple(_TESTS)


def by_construction(tree: Derivation, dependencies: Iterable[Dependency]) -> dict[str, list[Dependency]]:
    """The dependencies of each construction that the derivation holds. One dependency may belong to several."""
    phrases = list(_phrases(tree))
    groups: dict[str, list[Dependency]] = {}
    for dependency in dependencies:
        for name in {name for name, phrase in phrases if _TESTS[name](dependency, phrase)}:
            groups.setdefault(name, []).append(dependency)
    return groups


def _phrases(tree: Derivation) -> Iterator[tuple[str, range]]:
    extents: list[range] = []
    for part, start, end in spans(tree):
        whole = range(start, end)
        if isinstance(part, Node):
            children = [extents.pop() for _ in part.children][::-1]
            if recognised := _recognise(part.category, *(child.category for child in part.children)):
                name, child = recognised
                yield name, whole if child is None else children[child]
        extents.append(whole)


@lru_cache(maxsize=1 << 14)
def _recognise(parent: Category, left: Category, right: Category | None = None) -> tuple[str, int | None] | None:
    """The construction of a local tree, and the child that is its phrase, or None if the parent is."""
    combinator = identify(parent, left, right)
    if right is None:
        reduced = combinator.kind is Kind.TYPE_CHANGE and _modifies_noun(parent) and _gap(left)
        return ("reduced_relative", 0) if reduced else None
    if combinator.kind is Kind.COORDINATION:
        name = _coordination(without_conj(parent))
        return (name, None) if name else None
    if combinator.kind is not Kind.APPLICATION:
        return None
    functor = spine((left, right)[combinator.main])[0]
    gap, complement = _gap(functor.argument), 1 - combinator.main
    if gap and _modifies_noun(functor.result) and target(functor.argument).feature in ("", "dcl", "to", "b"):
        is_object = gap == FORWARD or target(spine(functor.argument)[0].argument).feature in _NOT_SUBJECTS
        return "object_relative" if is_object else "subject_relative", complement
    is_infinitive = gap == BACKWARD and target(functor.argument).feature in ("to", Function.OPEN_CLAUSE)
    is_predicate = target(functor).name == "S" and not any(map(is_modifier, spine(functor)))
    return ("control", complement) if is_infinitive and is_predicate else None


def _coordination(category: Category) -> str | None:
    if not isinstance(category, Functor) or any(map(is_modifier, spine(category))):
        return None
    if category.slash == FORWARD:
        return "right_node_raising"
    if isinstance(category.argument, Functor) and category.argument.slash == FORWARD:
        return "argument_cluster"
    return "vp_coordination" if _gap(category) else None


def _modifies_noun(category: Category) -> bool:
    return without_features(without_conj(category)).text in ("NP\\NP", "N\\N")


def _gap(category: Category) -> str | None:
    """The slash by which a clause seeks the noun phrase that it lacks, if it is such a clause."""
    functors = spine(category)
    if not functors or target(category).name != "S":
        return None
    missing = functors[0].argument
    return functors[0].slash if isinstance(missing, Atom) and missing.name == "NP" else None
