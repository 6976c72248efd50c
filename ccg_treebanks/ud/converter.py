"""The steps of the conversion, in order."""

from collections.abc import Sequence

from ccg.category import Atom, Conjunct, is_modifier, spine
from ccg.derivation import MAX_DEPTH, Derivation, fold
from ccg.errors import InputError
from ccg.rules import Kind, Rule, awaits_modifier, identify
from ccg_treebanks.ud.building import derive
from ccg_treebanks.ud.extraction import find_extractions
from ccg_treebanks.ud.reshaping import control_distant_conjuncts, find_hosts, move_stranded_adpositions, raise_copulas
from ccg_treebanks.ud.source import Enhancements, Row
from ccg_treebanks.ud.words import tree_of
from ccg_treebanks.validation import Reason, UnconvertibleError, validate

# A modifier composes over all of a verb's arguments, and a cluster of verbs has the arguments of all.
_MAX_DEGREE = 5


def convert_dependencies(rows: Sequence[Row], stated: Enhancements) -> Derivation:
    """The derivation of a sentence, with a leaf for each row. Raises `UnconvertibleError`."""
    root = tree_of(rows)
    if any(word.relation == "orphan" for word in root.subtree()):
        raise UnconvertibleError(Reason.GAPPING)
    root = raise_copulas(root)
    move_stranded_adpositions(root)
    control_distant_conjuncts(root, stated)
    find_extractions(root, stated)
    find_hosts(root)
    try:
        derivation = derive(root, rows, stated)
    except RecursionError:
        raise UnconvertibleError(Reason.TOO_DEEP) from None
    except InputError:
        raise UnconvertibleError(Reason.LARGE_CATEGORY) from None
    if fold(derivation, lambda _: 1, lambda _, depths: 1 + max(depths)) >= MAX_DEPTH:
        raise UnconvertibleError(Reason.TOO_DEEP)
    validate(derivation, _is_further_rule)
    return derivation


def _is_further_rule(rule: Rule) -> bool:
    """What this grammar has beyond the Penn converter's."""
    if rule.right is not None:
        combinator = identify(rule.parent, rule.left, rule.right)
        return combinator.kind is Kind.COMPOSITION and combinator.exact and combinator.degree <= _MAX_DEGREE
    is_adjunct = is_modifier(rule.parent) and (isinstance(rule.left, Atom) or len(spine(rule.left)) == 1)
    return is_adjunct or isinstance(rule.parent, Conjunct) or awaits_modifier(rule.parent, rule.left)
