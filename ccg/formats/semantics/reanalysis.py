"""Analyses that ccg2lambda's templates do not foresee, replaced by the nearest that they do.

Only the shape of the tree changes here. Each new unary node asks for a category, and rewriting then supplies it.
"""

from ccg.category import (
    FORWARD,
    Category,
    Conjunct,
    conjunct,
    functor,
    is_modifier,
    is_punctuation,
    matches,
    parse_category,
    spine,
    target,
)
from ccg.derivation import Derivation, Leaf, Node, fold, leaves
from ccg.formats.semantics.steps import rule_at
from ccg.rules import Combinator, Kind, Rule, is_gapping

_N, _NP, _PP, _S, _VP, _ADNOMINAL, _ADVERBIAL = map(parse_category, ("N", "NP", "PP", "S", r"S\NP", r"NP\NP", "S/S"))
_FORWARD_APPLICATION, _BACKWARD_APPLICATION = Combinator(Kind.APPLICATION, 0), Combinator(Kind.APPLICATION, 1)
_CLUSTERING = Combinator(Kind.COMPOSITION, 1, degree=1)


def reanalysed(derivation: Derivation) -> Derivation:
    def at_node(original: Node, children: list[Derivation]) -> Derivation:
        node = Node(original.category, tuple(children), original.head)
        rule = rule_at(node)
        if rule == _FORWARD_APPLICATION:
            return _without_small_clause(node) or node
        if rule == _BACKWARD_APPLICATION:
            return _without_gapping(node) or node
        return node

    return _as_utterance(fold(derivation, lambda leaf: leaf, at_node))


def _as_utterance(root: Derivation) -> Derivation:
    """The templates close the formula of only some roots, and only at a binary rule."""
    if matches(root.category, _PP):
        return Node(_ADVERBIAL, (root,))
    if matches(root.category, _S) and _is_verbless(root):
        return Node(_NP, (root,))
    if root.category is _NP and not is_punctuation(leaves(root)[-1].category):
        return _with_binary_top(root)
    return root


def _is_verbless(clause: Derivation) -> bool:
    """Whether a clause is only an interjection or a noun phrase, with modifiers and punctuation."""
    while isinstance(clause, Node):
        rule = rule_at(clause)
        if rule.kind is Kind.APPLICATION and is_modifier(clause.children[rule.main].category):
            clause = clause.children[1 - rule.main]
        elif rule.kind in (Kind.ABSORPTION, Kind.COORDINATION):
            clause = clause.children[rule.main]
        else:
            return rule.kind is Kind.TYPE_CHANGE and matches(clause.children[rule.main].category, _NP)
    return target(clause.category).feature in ("intj", "frg")


def _with_binary_top(phrase: Derivation) -> Derivation:
    """A bare noun phrase whose noun becomes an NP before its outermost modifier or conjunct is added."""
    if isinstance(phrase, Leaf) or phrase.category not in (_N, _NP):
        return phrase
    rule = rule_at(phrase)
    if len(phrase.children) == 1:
        return _with_binary_top(phrase.children[0]) if phrase.children[0].category is _N else phrase
    if rule == Combinator(Kind.ABSORPTION, 1):
        mark, rest = phrase.children
        return Node(_NP, (mark, _with_binary_top(rest)), 1)
    return phrase._replace(category=_NP)


def _without_small_clause(node: Node) -> Node | None:
    """In "with a hat on her head" and "a chance for Kim to row", the predicate comes to modify the noun phrase."""
    start, predicate = node.children
    if isinstance(start, Leaf) or not is_modifier(node.category) or rule_at(start) != _FORWARD_APPLICATION:
        return None
    preposition, subject = start.children
    # The templates do have the adverbial "with" that takes a verb phrase.
    is_unknown = predicate.category is _PP or (matches(predicate.category, _VP) and "S" not in node.category.text)
    if not (isinstance(preposition, Leaf) and matches(subject.category, _NP) and is_unknown):
        return None
    phrase = Node(subject.category, (subject, Node(_ADNOMINAL, (predicate,))))
    return Node(node.category, (preposition._replace(category=functor(node.category, FORWARD, _NP)), phrase))


def _without_gapping(node: Node) -> Node | None:
    """In "Kim rowed to Hull and Lee to York", the verb takes the first conjunct, and the second is a clause of its own.

    No step that the tools know could give that clause the verb, so what follows its subject becomes its predicate.
    """
    verb, remnants = node.children
    if isinstance(remnants, Leaf) or rule_at(remnants).kind is not Kind.COORDINATION:
        return None
    first, rest = remnants.children
    clause = _gapped_conjunct(rest, conjunct(node.category))
    return clause and Node(node.category, (_applied(verb, first), clause))


def _gapped_conjunct(right: Derivation, category: Category) -> Node | None:
    if isinstance(right, Leaf) or len(right.children) == 1:
        return None
    filler, rest = right.children
    if is_gapping(Rule.at(right)):
        return Node(category, (filler, _as_clause(rest)), 1)
    clause = _gapped_conjunct(rest, category) if rule_at(right) == Combinator(Kind.ABSORPTION, 1) else None
    return clause and Node(category, (filler, clause), 1)


def _as_clause(gapped: Derivation) -> Derivation:
    """A subject with its remnants, or a list of such, as an S."""
    if isinstance(gapped, Leaf) or len(gapped.children) == 1:
        return Node(_S, (gapped,))
    rule, children = rule_at(gapped), list(gapped.children)
    if rule.kind is Kind.COMPOSITION:
        children[1] = _as_predicate(children[1])
    elif rule.kind is Kind.COORDINATION:
        children = list(map(_as_clause, children))
    else:
        children[rule.main] = _as_clause(children[rule.main])
    return Node(conjunct(_S) if isinstance(gapped.category, Conjunct) else _S, tuple(children), gapped.head)


def _as_predicate(cluster: Derivation) -> Derivation:
    if isinstance(cluster, Node) and rule_at(cluster) == _CLUSTERING and is_modifier(cluster.children[1].category):
        return Node(_VP, (_as_predicate(cluster.children[0]), cluster.children[1]))
    return Node(_VP, (cluster,))


def _applied(verb: Derivation, cluster: Derivation) -> Derivation:
    """The verb with the phrases of an argument cluster, taken one at a time."""
    if isinstance(cluster, Node) and rule_at(cluster) == _CLUSTERING:
        return _applied(_applied(verb, cluster.children[0]), cluster.children[1])
    if is_modifier(cluster.category):
        return Node(verb.category, (verb, cluster))
    if isinstance(cluster, Node) and rule_at(cluster).kind is Kind.RAISING:
        return Node(spine(verb.category)[0].result, (verb, cluster.children[0]))
    return Node(spine(cluster.category)[0].result, (verb, cluster))
