"""A checker of steps that shares nothing with the code that makes them: it knows each rule only by its name."""

import re

from ccg.category import Atom, Functor, is_punctuation, matches, without_features
from ccg.rules import Kind

_COMPOSING = re.compile(r"g?([fb])([acx])")


def faults(root, same=matches):
    """The steps whose categories do not fit their rule. `same` says whether two categories are alike."""
    steps = [step for step in root.preorder() if step.children]
    return [written(step) for step in steps if "|" in step.category.text or not fits(step, same)]


def fits(step, same):
    parent, children = step.category, [child.category for child in step.children]
    if step.kind is Kind.SUBSTITUTION:
        primary, other = children[step.rule.main], children[1 - step.rule.main]
        shares = same(parent.argument, primary.argument) and same(parent.argument, other.argument)
        return shares and applies(parent.result, primary.result, "/\\"[step.rule.main], other.result, same)
    name = step.rule_name
    if found := _COMPOSING.fullmatch(name):
        primary, other = children if found[1] == "f" else reversed(children)
        slash = "/" if found[1] == "f" else "\\"
        for passed in reversed(range(step.rule.degree)):
            if not (isinstance(other, Functor) and parent.slash == other.slash):
                return False
            if not same(parent.argument, other.argument) or (
                not passed and (other.slash != slash) != (found[2] == "x")
            ):
                return False
            parent, other = parent.result, other.result
        return applies(parent, primary, slash, other, same)
    if name in ("lp", "rp", "ltc", "rtc"):
        mark, host = step.children if name[0] == "l" else reversed(step.children)
        is_mark = not mark.children and (is_punctuation(mark.category) or mark.category.text == "conj")
        return is_mark and (name.endswith("tc") or same(parent, host.category))
    if name == "conj":
        return isinstance(children[0], Atom) and applies(children[1], parent, "\\", children[1], same)
    if name == "tr":
        slash = "\\" if parent.slash == "/" else "/"
        return applies(parent.result, parent.argument, slash, children[0], same)
    return name == "lex" and len(children) == 1


def applies(result, function, slash, argument, same):
    is_function = isinstance(function, Functor) and function.slash == slash
    return is_function and same(function.result, result) and same(function.argument, argument)


def same_clause_features(first, second):
    """As Boxer compares: a bare S is not a variable."""
    features = [re.findall(r"S(\[[^\]]*\])?", category.text) for category in (first, second)]
    return without_features(first) is without_features(second) and features[0] == features[1]


def written(step, words=None):
    """In the notation of `tests.trees`, with each rule's name before its category."""
    if not step.children:
        return f"{next(words) if words else ''}={step.category}"
    name = step.kind.value if step.kind is Kind.SUBSTITUTION else step.rule_name
    return f"{{{name} {step.category} {' '.join(written(child, words) for child in step.children)}}}"
