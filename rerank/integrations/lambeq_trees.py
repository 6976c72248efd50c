"""Our derivations as lambeq's trees.

A diagram has no type changes, so lambeq pushes each one down into the type of a word. It can do so through only some
rules, and it has no substitution. Here the types are pushed down beforehand, from the root, and every rule that
lambeq gets is exact. A local tree that fits none of its rules becomes an application of its head to the sister.
"""

from functools import cache

from lambeq import CCGRule, CCGTree, CCGType

from ccg.category import BACKWARD, FORWARD, Category, Conjunct, Functor, is_punctuation, target
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg.rules import Combinator, Kind, Rule, identify
from ccg.words import BRACKET_ESCAPES

_ATOMS = {
    "N": CCGType.NOUN,
    "NP": CCGType.NOUN_PHRASE,
    "S": CCGType.SENTENCE,
    "PP": CCGType.PREPOSITIONAL_PHRASE,
    "conj": CCGType.CONJUNCTION,
}
# By the primary functor's side, whether it is crossed, and whether its degree is above 1.
_COMPOSITIONS = {
    (0, False, False): CCGRule.FORWARD_COMPOSITION,
    (1, False, False): CCGRule.BACKWARD_COMPOSITION,
    (0, True, False): CCGRule.FORWARD_CROSSED_COMPOSITION,
    (1, True, False): CCGRule.BACKWARD_CROSSED_COMPOSITION,
    (0, False, True): CCGRule.GENERALIZED_FORWARD_COMPOSITION,
    (1, False, True): CCGRule.GENERALIZED_BACKWARD_COMPOSITION,
    (0, True, True): CCGRule.GENERALIZED_FORWARD_CROSSED_COMPOSITION,
    (1, True, True): CCGRule.GENERALIZED_BACKWARD_CROSSED_COMPOSITION,
}
_SLASHES = (FORWARD, BACKWARD)
_BRACKETS = {escape: bracket for bracket, escape in BRACKET_ESCAPES.items()}


@cache
def lambeq_type(category: Category) -> CCGType:
    """Without features. Punctuation that a rule does not absorb needs a wire, and gets that of a conjunction."""
    if isinstance(category, Conjunct):
        return lambeq_type(category.body).under(lambeq_type(category.body))
    if isinstance(category, Functor):
        slash = BACKWARD if category.slash == BACKWARD else FORWARD
        return lambeq_type(category.result).slash(slash, lambeq_type(category.argument))
    name = target(category).name
    return CCGType.CONJUNCTION if is_punctuation(category) else _ATOMS.get(name) or CCGType(name.lower())


def lambeq_tree(derivation: Derivation) -> CCGTree:
    """The derivation must be a full parse."""
    return _tree(derivation, lambeq_type(derivation.category))


def _tree(part: Derivation, wanted: CCGType) -> CCGTree:
    # lambeq cannot absorb one mark into another, so a run of them is one leaf.
    if isinstance(part, Leaf) or wanted == CCGType.PUNCTUATION:
        return CCGTree(" ".join(_BRACKETS.get(each.word, each.word) for each in leaves(part)), biclosed_type=wanted)
    found = identify(*Rule.at(part)[:3])
    if len(part.children) == 1:
        return _unary(part.children[0], found, wanted)
    own = [lambeq_type(child.category) for child in part.children]
    main = part.head if found.kind is Kind.OTHER else found.main
    if found.kind in (Kind.ABSORPTION, Kind.TYPE_CHANGE) and _is_marks(part.children[1 - main]):
        rule = CCGRule.REMOVE_PUNCTUATION_LEFT if main else CCGRule.REMOVE_PUNCTUATION_RIGHT
        return _binary(part, rule, wanted, main, wanted, CCGType.PUNCTUATION)
    if found.kind in (Kind.ABSORPTION, Kind.TYPE_CHANGE):
        # A conjunction that coordinates nothing is still a word, so it becomes a modifier.
        return _application(part, wanted, 1 - main, wanted)
    if found.kind is Kind.COORDINATION:
        return _application(part, wanted, 1, wanted)
    if found.kind is Kind.CONJUNCTION:
        is_alike = wanted.is_under and own[1].under(own[1]) == lambeq_type(part.category)
        return _binary(part, CCGRule.CONJUNCTION, wanted, 1, wanted.result if is_alike else own[1], CCGType.CONJUNCTION)
    if found.kind is Kind.COMPOSITION and (composed := _composition(part, found, wanted)):
        return composed
    is_exact = found.kind is Kind.APPLICATION and wanted == lambeq_type(part.category)
    if not is_exact and (raised := _raised_phrase(part.children[main])):
        # The phrase goes back to being an argument, so that the type changes in the verb.
        return _application(part, wanted, 1 - main, lambeq_type(raised.category))
    return _application(part, wanted, main, own[1 - main])


def _unary(child: Derivation, found: Combinator, wanted: CCGType) -> CCGTree:
    own = lambeq_type(child.category)
    if found.kind is Kind.RAISING or (own, wanted) == (CCGType.NOUN, CCGType.NOUN_PHRASE):
        rule = CCGRule.infer_rule([own], wanted)
        if rule != CCGRule.UNARY or (own != wanted and wanted.is_atomic):
            return CCGTree(rule=rule, biclosed_type=wanted, children=[_tree(child, own)])
    return _tree(child, wanted)


def _binary(node: Node, rule: CCGRule, wanted: CCGType, side: int, its_type: CCGType, sisters: CCGType) -> CCGTree:
    types = (sisters, its_type) if side else (its_type, sisters)
    return CCGTree(rule=rule, biclosed_type=wanted, children=list(map(_tree, node.children, types)))


def _application(node: Node, wanted: CCGType, functor: int, argument: CCGType) -> CCGTree:
    rule = CCGRule.BACKWARD_APPLICATION if functor else CCGRule.FORWARD_APPLICATION
    return _binary(node, rule, wanted, functor, wanted.slash(_SLASHES[functor], argument), argument)


def _composition(node: Node, found: Combinator, wanted: CCGType) -> CCGTree | None:
    """None if the wanted type lacks the arguments that composition passes up, or if lambeq would misread the rule."""
    primary = lambeq_type(node.children[found.main].category)
    result, own, passed = wanted, lambeq_type(node.category), []
    for _ in range(found.degree):
        if not (result.is_complex and primary.is_complex and own.is_complex and result.direction == own.direction):
            return None
        passed.append((result.direction, result.argument))
        result, own = result.result, own.result
    middle = primary.argument
    if _raised_phrase(node.children[found.main]):
        middle = result.slash(middle.direction, middle.argument)
    secondary = middle
    for slash, argument in reversed(passed):
        secondary = secondary.slash(slash, argument)
    rule = _COMPOSITIONS[found.main, found.crossed, found.degree > 1]
    primary = result.slash(_SLASHES[found.main], middle)
    types = [secondary, primary] if found.main else [primary, secondary]
    if found.degree > 1 and not _resolves_to_itself(rule, types, wanted):
        return None
    return _binary(node, rule, wanted, found.main, primary, secondary)


def _resolves_to_itself(rule: CCGRule, types: list[CCGType], wanted: CCGType) -> bool:
    """lambeq guesses the degree of a composition from its types, with noun phrases as nouns or without."""
    collapsed = [each.replace(CCGType.NOUN_PHRASE, CCGType.NOUN) for each in (*types, wanted)]
    try:
        return all(list(rule.resolve(each[:2], each[2])) == each[:2] for each in ([*types, wanted], collapsed))
    except AssertionError:
        return False


def _raised_phrase(part: Derivation) -> Derivation | None:
    is_raised = isinstance(part, Node) and identify(*Rule.at(part)[:3]).kind is Kind.RAISING
    return part.children[0] if isinstance(part, Node) and is_raised else None


def _is_marks(part: Derivation) -> bool:
    return all(is_punctuation(leaf.category) for leaf in leaves(part))
