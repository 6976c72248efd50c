"""Our derivations as lambeq's trees.

A diagram has no type changes, so lambeq pushes each one down into the type of a word. It can do so through only some
rules, and it has no substitution. So it gets a derivation in which that is already done, and every rule is exact.
"""

from collections.abc import Sequence
from functools import cache

from lambeq import CCGRule, CCGTree, CCGType

from ccg.category import Category, Functor, is_punctuation, target
from ccg.derivation import Derivation, leaves
from ccg.formats.semantics.rewriting import known_steps
from ccg.formats.semantics.steps import Repertoire, Step
from ccg.rules import Combinator, Kind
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
# By the side of the functor, or of the phrase that is kept.
_RULES = {
    Kind.APPLICATION: (CCGRule.FORWARD_APPLICATION, CCGRule.BACKWARD_APPLICATION),
    Kind.ABSORPTION: (CCGRule.REMOVE_PUNCTUATION_RIGHT, CCGRule.REMOVE_PUNCTUATION_LEFT),
}
_BRACKETS = {escape: bracket for bracket, escape in BRACKET_ESCAPES.items()}


class _Lambeq(Repertoire):
    substitutes = False
    absorbs_words = False

    def changes(self, child: Category, parent: Category) -> bool:
        return (lambeq_type(child), lambeq_type(parent)) == (CCGType.NOUN, CCGType.NOUN_PHRASE)

    def changes_with_mark(self, side: int, child: Category, parent: Category) -> bool:
        return False

    def composes(self, rule: Combinator, children: Sequence[Category], parent: Category) -> bool:
        """lambeq guesses the degree of a composition from its types, with noun phrases as nouns or without."""
        if rule.degree == 1:
            return True
        types = [lambeq_type(category) for category in (*children, parent)]
        collapsed = [its_type.replace(CCGType.NOUN_PHRASE, CCGType.NOUN) for its_type in types]
        resolve = _COMPOSITIONS[rule.main, rule.crossed, True].resolve
        try:
            return all(list(resolve(inputs, output)) == inputs for *inputs, output in (types, collapsed))
        except AssertionError:
            return False


@cache
def lambeq_type(category: Category) -> CCGType:
    """Without features. Punctuation that a rule does not absorb needs a wire, and gets that of a conjunction."""
    if isinstance(category, Functor):
        return lambeq_type(category.result).slash(category.slash, lambeq_type(category.argument))
    name = target(category).name
    return CCGType.CONJUNCTION if is_punctuation(category) else _ATOMS.get(name) or CCGType(name.lower())


def lambeq_tree(derivation: Derivation) -> CCGTree:
    """The derivation must be a full parse."""
    root = known_steps(derivation, _Lambeq())
    words = dict(zip(root.words(), (leaf.word for leaf in leaves(derivation)), strict=True))
    steps = list(root.preorder())
    marks = {step.children[1 - step.rule.main] for step in steps if step.rule and step.kind is Kind.ABSORPTION}
    trees: dict[Step, CCGTree] = {}
    for step in reversed(steps):
        its_type = CCGType.PUNCTUATION if step in marks else lambeq_type(step.category)
        if step.rule is None:
            trees[step] = CCGTree(_BRACKETS.get(words[step], words[step]), biclosed_type=its_type)
        else:
            children = [trees[child] for child in step.children]
            trees[step] = CCGTree(rule=_rule(step.rule, children, its_type), biclosed_type=its_type, children=children)
    return trees[root]


def _rule(rule: Combinator, children: Sequence[CCGTree], result: CCGType) -> CCGRule:
    match rule.kind:
        case Kind.APPLICATION | Kind.ABSORPTION:
            return _RULES[rule.kind][rule.main]
        case Kind.COMPOSITION:
            return _COMPOSITIONS[rule.main, rule.crossed, rule.degree > 1]
        case Kind.CONJUNCTION:
            return CCGRule.CONJUNCTION
        case Kind.COORDINATION:
            return CCGRule.BACKWARD_APPLICATION
    return CCGRule.infer_rule([children[0].biclosed_type], result)
