"""Rewrites a derivation with only the steps that a tool knows.

The work goes from the root down. Each phrase is told the category that it must have. If that is not its own, it gets
there by a type change that the tool knows, or else hands the change on to its functor, until a word takes it. A rule
that the tool lacks becomes an application in the same way. So every step of the result is exact.
"""

from functools import lru_cache
from typing import NamedTuple

from ccg.category import (
    BACKWARD,
    EITHER,
    FORWARD,
    Atom,
    Category,
    Conjunct,
    Functor,
    atom,
    functor,
    is_modifier,
    is_punctuation,
    is_raised,
    matches,
    spine,
    target,
    without_conj,
    without_features,
)
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg.formats.semantics.marks import settle_marks
from ccg.formats.semantics.steps import Repertoire, Step, rule_at
from ccg.quotes import SKIPPED
from ccg.rules import Combinator, Kind

_SLASHES = (FORWARD, BACKWARD)
"""The slash of a functor on the left, and of one on the right."""
_APPLICATIONS = Combinator(Kind.APPLICATION, 0), Combinator(Kind.APPLICATION, 1)
_OTHER_PUNCTUATION = atom(":")


class _Goal(NamedTuple):
    phrase: Derivation
    category: Category


class _Plan(NamedTuple):
    """One step, and the category that each of its children must have."""

    rule: Combinator | None
    goals: tuple[_Goal, ...] = ()
    head: int = 0


_WORD = _Plan(None)


def known_steps(derivation: Derivation, tool: Repertoire) -> Step:
    """The derivation must be a full parse. A right conjunct comes out as `X\\X`, and every slash has a direction."""
    root = Step(_directed(_own_category(derivation)))
    stack = [(root, derivation)]
    while stack:
        step, phrase = stack.pop()
        step.rule, goals, step.head = _plan(phrase, step.category, tool)
        for goal in goals:
            step.children.append(Step(goal.category))
            stack.append((step.children[-1], goal.phrase))
    settle_marks(root, tool)
    return root


def _plan(phrase: Derivation, wanted: Category, tool: Repertoire) -> _Plan:
    while True:
        own = _own_category(phrase)
        if not _is_same(own, wanted) and not (_is_right_conjunct(phrase) and _looks_back_for_itself(wanted)):
            if _raises(own, wanted) and tool.raises(wanted):
                return _Plan(Combinator(Kind.RAISING), (_fitted(phrase, spine(spine(wanted)[0].argument)[0].argument),))
            if tool.changes(_directed(own), wanted):
                return _Plan(Combinator(Kind.TYPE_CHANGE), (_as_it_is(phrase),))
        if isinstance(phrase, Leaf):
            return _WORD
        if len(phrase.children) == 2:
            return _binary_plan(phrase, wanted, tool)
        phrase = phrase.children[0]


def _binary_plan(node: Node, wanted: Category, tool: Repertoire) -> _Plan:
    rule = rule_at(node)
    match rule.kind:
        case Kind.ABSORPTION | Kind.TYPE_CHANGE:
            return _with_filler(node, rule.main, wanted, tool)
        case Kind.COORDINATION:
            left, right = node.children
            goals = _fitted(left, wanted), _fitted(right, functor(wanted, BACKWARD, wanted))
            return _Plan(Combinator(Kind.COORDINATION), goals, node.head)
        case Kind.CONJUNCTION:
            return _conjunction(node, wanted, tool)
        case Kind.COMPOSITION if plan := _composition(node, rule, wanted, tool):
            return plan
        case Kind.SUBSTITUTION if tool.substitutes and rule.exact and _is_same(_own_category(node), wanted):
            return _substitution(node, rule, wanted)
        case Kind.OTHER:
            return _application(node, node.head, wanted)
    primary, secondary = node.children[rule.main], node.children[1 - rule.main]
    keeps_its_shape = rule.kind is Kind.APPLICATION and _has_shape(spine(primary.category)[0].result, wanted)
    if not keeps_its_shape and isinstance(primary, Node) and rule_at(primary).kind is Kind.RAISING:
        # The phrase goes back to being an argument, so that the type changes in the verb.
        return _application(node, 1 - rule.main, wanted, _as_it_is(primary.children[0]))
    if rule.kind is not Kind.APPLICATION:
        return _application(node, rule.main, wanted)
    if not keeps_its_shape and tool.needs_usual_categories and is_modifier(primary.category):
        return _modification(node, rule.main, wanted)
    return _application(node, rule.main, wanted, _fitted(secondary, spine(primary.category)[0].argument))


def _application(node: Node, side: int, wanted: Category, argument: _Goal | None = None) -> _Plan:
    """The child on this side becomes a function from its sister to the wanted category."""
    argument = argument or _as_it_is(node.children[1 - side])
    function = _fitted(node.children[side], functor(wanted, _SLASHES[side], argument.category))
    return _Plan(_APPLICATIONS[side], _in_order(side, function, argument), node.head)


def _modification(node: Node, side: int, wanted: Category) -> _Plan:
    """The child on this side stays a modifier. If its noun must become one too, they modify the same thing."""
    modifier, head = node.children[side], node.children[1 - side]
    if is_modifier(wanted) and _is_atom(head.category, "N", "NP"):
        rule = Combinator(Kind.COMPOSITION, _SLASHES.index(spine(wanted)[0].slash), degree=1)
        return _Plan(rule, (_Goal(node.children[0], wanted), _Goal(node.children[1], wanted)), node.head)
    bare = without_features(wanted)
    goals = _in_order(side, _Goal(modifier, functor(bare, _SLASHES[side], bare)), _Goal(head, wanted))
    return _Plan(_APPLICATIONS[side], goals, node.head)


def _with_filler(node: Node, side: int, wanted: Category, tool: Repertoire) -> _Plan:
    """The child on this side has punctuation, or a conjunction that coordinates nothing, as its sister."""
    phrase, filler = node.children[side], node.children[1 - side]
    is_absorbed = tool.absorbs_words and isinstance(filler, Leaf)
    if not (is_absorbed or all(is_punctuation(word.category) for word in leaves(filler))):
        return _application(node, 1 - side, wanted, _Goal(phrase, wanted))
    own = _own_category(phrase)
    if not _is_same(own, _directed(_own_category(node))) and not _is_right_conjunct(node):
        if tool.changes_with_mark(side, _directed(own), wanted):
            goals = _in_order(side, _as_it_is(phrase), _as_it_is(filler))
            return _Plan(Combinator(Kind.TYPE_CHANGE, side), goals, side)
        if tool.needs_usual_categories and _is_atom(own, "S") and is_modifier(wanted):
            # The mark takes the category of "while", so that the verb of the clause can keep its own.
            return _application(node, 1 - side, wanted)
    return _Plan(Combinator(Kind.ABSORPTION, side), _in_order(side, _Goal(phrase, wanted), _as_it_is(filler)), side)


def _conjunction(node: Node, wanted: Category, tool: Repertoire) -> _Plan:
    """An unlike conjunct changes its type. If the tool lacks that change, the conjunction subordinates it instead."""
    conjunction, conjunct = node.children
    own = _own_category(conjunct)
    if _looks_back_for_itself(wanted):
        shared = spine(wanted)[0].argument
        if _has_shape(own, without_conj(node.category)) or tool.changes(_directed(own), shared):
            return _Plan(Combinator(Kind.CONJUNCTION, 1), (_as_it_is(conjunction), _Goal(conjunct, shared)), node.head)
    return _application(node, 0, wanted)


def _composition(node: Node, rule: Combinator, wanted: Category, tool: Repertoire) -> _Plan | None:
    """None if the wanted category lacks the arguments that composition passes up, or if the tool lacks the rule."""
    primary, secondary = node.children[rule.main], node.children[1 - rule.main]
    passed = spine(wanted)[: rule.degree]
    if len(passed) < rule.degree:
        return None
    if any(own.slash not in (new.slash, EITHER) for own, new in zip(spine(node.category), passed, strict=False)):
        return None
    result, middle = passed[-1].result, spine(primary.category)[0].argument
    if isinstance(primary, Node) and rule_at(primary).kind is Kind.RAISING and isinstance(middle, Functor):
        middle = functor(result, middle.slash, middle.argument)
    middle = _directed(middle, spine(secondary.category)[rule.degree - 1].result)
    required = middle
    for outer in reversed(passed):
        required = functor(required, outer.slash, outer.argument)
    slash = _SLASHES[rule.main]
    goals = _in_order(rule.main, _fitted(primary, functor(result, slash, middle)), _fitted(secondary, required))
    exact = Combinator(Kind.COMPOSITION, rule.main, rule.degree, crossed=passed[-1].slash != slash)
    return _Plan(exact, goals, node.head) if tool.composes(exact, [goal.category for goal in goals], wanted) else None


def _substitution(node: Node, rule: Combinator, wanted: Category) -> _Plan:
    primary, secondary = node.children[rule.main], node.children[1 - rule.main]
    shared, slash = spine(wanted)[0], _SLASHES[rule.main]
    middle = _directed(spine(secondary.category)[0].result)
    function = _fitted(primary, functor(functor(shared.result, slash, middle), shared.slash, shared.argument))
    argument = _fitted(secondary, functor(middle, shared.slash, shared.argument))
    return _Plan(rule._replace(crossed=shared.slash != slash), _in_order(rule.main, function, argument), node.head)


def _in_order(side: int, main: _Goal, sister: _Goal) -> tuple[_Goal, _Goal]:
    return (sister, main) if side else (main, sister)


# Categories


def _is_right_conjunct(phrase: Derivation) -> bool:
    """Whether a conjunction or a comma begins it. A treebank may also put `[conj]` on a phrase that has neither."""
    while isinstance(phrase, Node) and isinstance(phrase.category, Conjunct):
        rule = rule_at(phrase)
        if rule.kind is not Kind.ABSORPTION:
            return rule.kind is Kind.CONJUNCTION
        phrase = phrase.children[rule.main]
    return False


def _own_category(phrase: Derivation) -> Category:
    """The tools know neither `[conj]` nor the category of a skipped token."""
    category = phrase.category
    if isinstance(category, Conjunct):
        category = without_conj(category)
        if _is_right_conjunct(phrase):
            return functor(category, BACKWARD, category)
    return _OTHER_PUNCTUATION if category is SKIPPED else category


def _as_it_is(phrase: Derivation) -> _Goal:
    return _Goal(phrase, _directed(_own_category(phrase)))


def _fitted(phrase: Derivation, required: Category) -> _Goal:
    """The phrase keeps its own category if that unifies with the required one."""
    return _Goal(phrase, _fitting(_own_category(phrase), required))


@lru_cache(maxsize=1 << 14)
def _fitting(own: Category, required: Category) -> Category:
    return _directed(own, required) if matches(own, required) else _directed(required)


def _directed(category: Category, guide: Category | None = None) -> Category:
    """With each `|` made the slash that the guide has in its place, or else a forward one."""
    if not isinstance(category, Functor) or EITHER not in category.text:
        return category
    guide = guide if isinstance(guide, Functor) else category
    slash = next((slash for slash in (category.slash, guide.slash) if slash != EITHER), FORWARD)
    return functor(_directed(category.result, guide.result), slash, _directed(category.argument, guide.argument))


def _is_same(own: Category, wanted: Category) -> bool:
    return own is wanted or _without_nb(_directed(own, wanted)) is _without_nb(wanted)


@lru_cache(maxsize=1 << 12)
def _without_nb(category: Category) -> Category:
    if isinstance(category, Functor):
        return functor(_without_nb(category.result), category.slash, _without_nb(category.argument))
    return without_features(category) if target(category).feature == "nb" else category


def _is_atom(category: Category, *names: str) -> bool:
    return isinstance(category, Atom) and category.name in names


@lru_cache(maxsize=1 << 14)
def _has_shape(first: Category, second: Category) -> bool:
    return matches(without_features(first), without_features(second))


def _looks_back_for_itself(category: Category) -> bool:
    """`X\\X`."""
    return isinstance(category, Functor) and category.slash == BACKWARD and matches(category.result, category.argument)


def _raises(own: Category, wanted: Category) -> bool:
    return is_raised(wanted) and matches(spine(spine(wanted)[0].argument)[0].argument, own)
