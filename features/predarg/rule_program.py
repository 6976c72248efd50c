"""What a rule instance does to head variables, worked out once so that a kernel only has to merge them.

A position is counted through the left child's category, then the right child's. Positions past both are fresh
variables.
"""

from typing import NamedTuple

from ccg.category import (
    BACKWARD,
    FORWARD,
    Category,
    Functor,
    argument_position,
    is_raised,
    matches,
    spine,
    without_conj,
)
from ccg.rules import Combinator, Kind, Rule, awaits_modifier, identify, is_gapping
from features.predarg.markup import DEFERRED, LOCAL, UNBOUNDED, WORD, Index, completed, head_variables, renumbered
from features.predarg.patterns import Patterns


class Program(NamedTuple):
    sources: list[int]
    """For each position of the parent, the position it comes from."""
    unifications: list[tuple[int, int]]
    """Pairs of a position in the left child and one in the right child."""
    marks: list[tuple[int, int]]
    """Positions whose pending dependencies become long-range, and their new range; or whose heads are `DEFERRED`."""
    coordinates: bool = False


class _Child(NamedTuple):
    category: Category
    start: int

    def part(self, position: int, size: int) -> list[int]:
        return list(range(self.start + position, self.start + position + size))

    def argument(self, depth: int) -> list[int]:
        return self.part(argument_position(self.category, depth), spine(self.category)[depth].argument.size)

    def whole(self) -> list[int]:
        return self.part(0, self.category.size)


def compile_rule(rule: Rule, patterns: Patterns) -> Program:
    combinator = identify(rule.parent, rule.left, rule.right)
    parent = without_conj(rule.parent)
    children = [_Child(without_conj(child), side * rule.left.size) for side, child in enumerate(rule.children)]
    fresh = sum(child.size for child in rule.children)
    if combinator.kind in (Kind.APPLICATION, Kind.COMPOSITION, Kind.SUBSTITUTION):
        return _combinatory(combinator, children[combinator.main], children[1 - combinator.main])
    if combinator.kind is Kind.FRAGMENTS:
        return Program([fresh], [], [])
    if combinator.kind is Kind.COORDINATION and all(
        matches(parent, child.category, loosely=True) for child in children
    ):
        left, right = children
        pairs = list(zip(left.whole(), right.whole(), strict=True))
        if is_raised(parent):
            # A raised noun heads its category, but a composed cluster is headed by the verb that it waits for.
            del pairs[0]
        return Program(left.whole(), pairs, _distant_arguments(left, FORWARD), coordinates=True)
    child = children[rule.head if combinator.kind is Kind.OTHER else combinator.main]
    program = _gapping(child, fresh) if is_gapping(rule) else _from_one_child(parent, child, fresh, patterns)
    if combinator.kind is Kind.CONJUNCTION:
        program.marks.extend(_distant_arguments(child, BACKWARD))
    return program


def _combinatory(combinator: Combinator, primary: _Child, secondary: _Child) -> Program:
    shared = int(combinator.kind is Kind.SUBSTITUTION)
    functor = spine(primary.category)[shared]
    pairs = list(zip(primary.argument(shared), secondary.part(combinator.degree, functor.argument.size), strict=True))
    if shared:
        pairs += zip(primary.argument(0), secondary.argument(0), strict=True)
    result = primary.part(shared + 1, functor.result.size)
    # The functors that composition builds are headed like the primary functor's result.
    sources = [result[0]] * combinator.degree + result
    for depth in reversed(range(combinator.degree)):
        sources += secondary.argument(depth)
    return Program(sources, [(min(pair), max(pair)) for pair in pairs], [])


def _distant_arguments(conjunct: _Child, slash: str) -> list[tuple[int, int]]:
    """A conjunct's arguments that lie beyond the other conjunct: the outer forward or the backward ones."""
    slashes = "".join(functor.slash for functor in spine(conjunct.category))
    outer = len(slashes) - len(slashes.lstrip(FORWARD))
    depths = range(outer) if slash == FORWARD else range(outer, len(slashes) - len(slashes[outer:].lstrip(BACKWARD)))
    return [(conjunct.argument(depth)[0], UNBOUNDED) for depth in depths]


def _gapping(clause: _Child, fresh: int) -> Program:
    """`S\\V => (S\\NP)\\V`. The verb's subject slot fires only once, so this subject must wait for the first one."""
    verb = _Child(spine(clause.category)[0].argument, clause.argument(0)[0])
    depth = len(spine(verb.category)) - 1
    verb_phrase = verb.part(depth, spine(verb.category)[depth].size)
    return Program([fresh, *verb_phrase, *verb.whole()], [], [(verb.argument(depth)[0], DEFERRED)])


def _from_one_child(parent: Category, child: _Child, fresh: int, patterns: Patterns) -> Program:
    """Absorption, type-raising, topicalisation and type-changing rules."""
    for child_row, parent_row in patterns.type_changing:
        if child_row.fits(child.category) and parent_row.fits(parent):
            inherited = {
                index.variable: child.start + place for place, index in enumerate(child_row.markup) if index.variable
            }
            marks = [
                (child.start + place, index.mark) for place, index in enumerate(child_row.markup) if index.mark != LOCAL
            ]
            return Program(_new_category(parent, parent_row.markup, inherited | {WORD: child.start}, fresh), [], marks)
    if matches(parent, child.category, loosely=True):
        return Program(child.whole(), [], [])
    if isinstance(parent, Functor) and isinstance(raised := parent.argument, Functor):  # noqa: SIM102
        if matches(parent.result, raised.result) and matches(raised.argument, child.category):
            result = list(range(fresh + 1, fresh + 1 + parent.result.size))
            return Program([child.start, *result, fresh, *result, *child.whole()], [], [])
    if awaits_modifier(parent, child.category):
        modified = child.start + len(spine(child.category))
        return Program([child.start, *child.whole(), fresh, modified, modified], [], [])
    return Program(_new_category(parent, (Index(),) * parent.size, {WORD: child.start}, fresh), [], [])


def _new_category(parent: Category, markup: tuple[Index, ...], inherited: dict[int, int], fresh: int) -> list[int]:
    variables = head_variables(parent, completed(parent, markup))
    return [
        inherited.get(index.variable, fresh + compact.variable)
        for index, compact in zip(variables, renumbered(variables), strict=True)
    ]
