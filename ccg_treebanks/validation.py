"""The grammar of the converted treebank: the combinatory rules, and a short list of others."""

from collections.abc import Callable
from enum import StrEnum
from functools import lru_cache

from ccg.category import FORWARD, Category, Functor, is_punctuation, parse_category
from ccg.derivation import Derivation, Leaf, postorder
from ccg.rules import Kind, Rule, identify
from ccg_treebanks.categories import FRAGMENT, NON_CLAUSES, NP, feature_of

_MAX_LEXICAL_ATOMS = 17
_MAX_DEGREE = 3


class Reason(StrEnum):
    """Why a tree was not converted."""

    GAPPING = "gapping, or unlike argument clusters"
    UNBOUND_TRACE = "trace without a filler"
    ISLAND = "gap that composition cannot reach"
    UNEVEN_GAPS = "gap in only some conjuncts"
    SEVERAL_GAPS = "several gaps in one phrase"
    NO_RULE = "needs a rule outside the grammar"
    LARGE_CATEGORY = "category too large"
    MALFORMED = "word without a tag"
    NO_TREE = "heads that form no tree"
    TOO_DEEP = "tree too deep"


class UnconvertibleError(Exception):
    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(f"{reason}: {detail}" if detail else reason)
        self.reason = reason


def _categories(text: str) -> frozenset[Category]:
    return frozenset(map(parse_category, text.split()))


_CLAUSE_MODIFIERS = _categories(r"S/S S\S (S\NP)/(S\NP) (S\NP)\(S\NP)")
_NOUN_MODIFIERS = _categories(r"NP\NP N\N")
_PREDICATES = _categories(r"S[ng]\NP S[pss]\NP S[adj]\NP S[to]\NP")
_RELATIVE_CLAUSES = _categories(r"S[dcl]/NP S[dcl]\NP S[dcl] (S[to]\NP)/NP S[for]/NP")
_UNARY_RULES = (
    (_categories("N"), _categories("NP")),
    (_categories("NP"), _categories(r"S/S S\S")),
    (_categories(r"S[ng]\NP S[ng]"), _categories("NP")),
    (_PREDICATES, _CLAUSE_MODIFIERS | _NOUN_MODIFIERS | _categories(r"NP/NP N/N (S[adj]\NP)\(S[adj]\NP)")),
    (_categories("S[dcl]"), _categories(r"(S[adj]\NP)\(S[adj]\NP)")),
    (_RELATIVE_CLAUSES, _NOUN_MODIFIERS | _categories(r"(S\NP)\(S\NP)")),
    (_categories(r"S[dcl] S[inv] S[q] S[wq] S[ng] S[pss] S[adj] S[b]\NP S[dcl]\NP"), _CLAUSE_MODIFIERS),
)
_DETACHED_MODIFIERS = _CLAUSE_MODIFIERS | _categories(
    r"NP\NP NP/NP PP\PP PP/PP (S[adj]\NP)\(S[adj]\NP) (S[adj]\NP)/(S[adj]\NP)"
)


def validate(tree: Derivation, more_rules: Callable[[Rule], bool] = lambda rule: False) -> None:
    """`more_rules` tells which rules another converter's grammar has besides these."""
    for subtree in postorder(tree):
        if isinstance(subtree, Leaf):
            if subtree.category.size >= 2 * _MAX_LEXICAL_ATOMS:
                raise UnconvertibleError(Reason.LARGE_CATEGORY, subtree.category.text)
        elif not (is_licensed(rule := Rule.at(subtree)) or more_rules(rule)):
            raise UnconvertibleError(Reason.NO_RULE, str(rule))


@lru_cache(maxsize=1 << 14)
def is_licensed(rule: Rule) -> bool:
    combinator = identify(rule.parent, rule.left, rule.right)
    if combinator.kind is not Kind.TYPE_CHANGE:
        return (
            combinator.exact
            and combinator.kind not in (Kind.OTHER, Kind.FRAGMENTS)
            and combinator.degree <= _MAX_DEGREE
        )
    if rule.right is None:
        listed = any(rule.left in children and rule.parent in parents for children, parents in _UNARY_RULES)
        return listed or _is_topicalisation(rule.parent, rule.left)
    detached, mark = rule.children[combinator.main], rule.children[1 - combinator.main]
    if not is_punctuation(mark):
        return False
    if rule.parent is FRAGMENT:
        return detached in NON_CLAUSES and combinator.main == 0
    return rule.parent in _DETACHED_MODIFIERS and (detached is NP or bool(feature_of(detached)))


def _is_topicalisation(parent: Category, topic: Category) -> bool:
    if not isinstance(parent, Functor) or not isinstance(parent.argument, Functor):
        return False
    gapped = parent.argument
    return parent.slash == gapped.slash == FORWARD and parent.result is gapped.result and gapped.argument is topic
