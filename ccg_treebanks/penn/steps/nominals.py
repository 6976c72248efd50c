"""Noun phrases: determiners, possessives, the N level, amounts of money and quantifier phrases."""

from itertools import pairwise

from ccg_treebanks.categories import ADJECTIVAL, NUMBER, predicate
from ccg_treebanks.penn.phrase import ADJECTIVES, ASIDE, CLAUSES, NOUNS, TRACE, Phrase, Role
from ccg_treebanks.penn.steps.coordination import is_possessive

DETERMINED = "DETERMINED"
"""The tag of an N that a determiner takes. It is the complement, but it heads the derivation's node."""
_PRONOUNS = frozenset({"PRP", "EX", "DT", "WP", "WDT", "PRP$", "PDT"})
_DETERMINERS = frozenset({"DT", "PRP$", "WDT", "WP$", "WP"})
_POSTMODIFIERS = CLAUSES | {"PP", "SBAR", "VP", "FRAG"}
_HEAD_PREFERENCE = (NOUNS | {"$", "#"}, {"PRP", "EX"}, {"CD", "QP"}, ADJECTIVES | {"ADJP", "VBG", "UCP"}, _PRONOUNS)


def shape_nominals(root: Phrase) -> None:
    phrases = [phrase for phrase in root.bottom_up() if not phrase.coordinated and TRACE not in phrase.tags]
    for phrase in phrases:
        _shape_fixed_expressions(phrase)
        if phrase.label in ("NP", "NML", "QP", "ADJP"):
            _shape_money(phrase)
        if phrase.label in ("NP", "NML") and not phrase.with_role(Role.HEAD):
            _shape(phrase)


def _shape_fixed_expressions(phrase: Phrase) -> None:
    """The analyses that CCGbank has for "at least" and "more than"."""
    if phrase.label not in ("QP", "ADVP", "NP"):
        return
    for first, second in list(pairwise(phrase.children)):
        words = first.word.lower(), second.word.lower()
        if first not in phrase.children or first.role or second.role:
            continue
        if words in (("at", "least"), ("at", "most")):
            first.role, second.role, second.category = Role.HEAD, Role.COMPLEMENT, predicate("asup")
        elif words[1] == "than" and first.label in ("JJR", "RBR") and phrase.label == "QP":
            second.role, first.role, first.category = Role.HEAD, Role.COMPLEMENT, ADJECTIVAL
        else:
            continue
        phrase.group(first, second, "RB")


def _shape_money(phrase: Phrase) -> None:
    for sign in [child for child in phrase.children if child.word and child.label in ("$", "#")]:
        following = phrase.after(sign)
        count = next(
            (place for place, child in enumerate(following) if child.label not in ("CD", "QP")), len(following)
        )
        if count and not any(child.role for child in (sign, *following[:count])):
            amount = phrase.group(following[0], following[count - 1], "QP")
            sign.role, amount.role, amount.category = Role.HEAD, Role.COMPLEMENT, NUMBER
            phrase.group(sign, amount, "$")


def _shape(phrase: Phrase) -> None:
    if is_possessive(phrase):
        marker = phrase.children[-1]
        owner = phrase.group(phrase.children[0], phrase.children[-2], "NP")
        marker.role, owner.role = Role.HEAD, Role.COMPLEMENT
        _shape(owner)
        return
    base = _base(phrase)
    if not base:
        return
    if inner := _inner_phrase(base):
        inner.role = Role.HEAD
        return
    head = next((child for labels in _HEAD_PREFERENCE for child in base[::-1] if child.label in labels), base[-1])
    if head.label == "PRP$" or head.word.lower() in ("the", "a", "an"):
        head = base[-1]
    if head.label in _PRONOUNS or is_possessive(head):
        head.role = Role.HEAD
        return
    _shape_noun(phrase, base, head)


def _base(phrase: Phrase) -> list[Phrase]:
    """The children up to the first modifier that follows a noun and has none after it."""
    core = [child for child in phrase.core or phrase.content if child.role is None]
    for position, child in enumerate(core):
        ends = child.label in _POSTMODIFIERS or (child.label == "NP" and core[position - 1].label in NOUNS)
        if position and ends and not any(later.label in NOUNS for later in core[position + 1 :]):
            return core[:position]
    return core


def _inner_phrase(base: list[Phrase]) -> Phrase | None:
    """The head, if it is a full noun phrase or a clause, not a noun."""
    for child in base:
        if child.label in _DETERMINERS or is_possessive(child):
            break
        if (child.label == "NP" and not child.is_adverbial) or "NOM" in child.tags:
            return child if base[-1].label not in NOUNS else None
    last = base[-1]
    return last if len(base) == 1 and (last.label == "NP" or last.label in _POSTMODIFIERS) else None


def _shape_noun(phrase: Phrase, base: list[Phrase], head: Phrase) -> None:
    before = base[: base.index(head)]
    determiner = next((child for child in before[::-1] if child.label in _DETERMINERS or is_possessive(child)), None)
    start = phrase.after(determiner)[0] if determiner else base[0]
    last = head
    for child in phrase.after(head):
        if child.label in ("CD", "SYM") and ASIDE not in child.tags:
            last = child
        elif _is_content_clause(child) and last is head:
            child.role, last = Role.COMPLEMENT, child
        elif child.pos != "HYPH":
            break
    noun = phrase.group(start, last, "N")
    head.role = Role.HEAD
    _shape_premodifiers(noun, head)
    if determiner:
        determiner.role, noun.role = Role.HEAD, Role.COMPLEMENT
        noun.tags.add(DETERMINED)
    else:
        noun.role = Role.HEAD


def _is_content_clause(phrase: Phrase) -> bool:
    """As in "the fact that it sank"."""
    plain = phrase.label == "SBAR" and not phrase.binds and not phrase.is_adverbial and not phrase.role
    return plain and phrase.children[0].label == "IN" and phrase.first_word in ("that", "whether")


def _shape_premodifiers(noun: Phrase, head: Phrase) -> None:
    """An adverb modifies the adjective after it, not the noun."""
    for first, second in list(pairwise(noun.before(head)))[::-1]:
        if first.label in ("RB", "RBR", "RBS") and second.label in ADJECTIVES | {"VBN"} and second in noun.children:
            noun.group(first, second, "ADJP")


def lower_into_noun(phrase: Phrase, count: int) -> None:
    """Let the first `count` right sisters of a marked noun phrase modify its N, if they come straight after it."""
    head = phrase.with_role(Role.HEAD)
    if head is None or phrase.coordinated or not (anchor := phrase.find("N") or head).children:
        return
    noun = anchor
    while noun.label == "NP" and not noun.coordinated and noun.children[-1].role in (Role.HEAD, Role.COMPLEMENT):
        noun = noun.children[-1]
    moved = phrase.after(anchor)[:count]
    if noun.label == "N" and all(not child.gap and child.role in (None, Role.ADJUNCT) for child in moved):
        phrase.children = [child for child in phrase.children if child not in moved]
        noun.children += moved


def simplify_adverbial(phrase: Phrase) -> None:
    """Keep the categories in a noun phrase that is a modifier from doubling with each level of its structure."""
    if any(DETERMINED in inner.tags for inner in _head_path(phrase)[-1].children):
        for inner in _head_path(phrase)[::-1]:
            lower_into_noun(inner, len(inner.children))
    elif (noun := _head_path(phrase)[-1].find("N")) and (head := noun.with_role(Role.HEAD)):
        for child in noun.before(head):
            parts = child.content
            if parts and not child.coordinated and all(part.role is not Role.COMPLEMENT for part in parts):
                for part in parts:
                    part.role = Role.ADJUNCT
                noun.replace(child, child.children)


def _head_path(phrase: Phrase) -> list[Phrase]:
    head = phrase.with_role(Role.HEAD)
    return [phrase, *_head_path(head)] if head and head.label == "NP" and not head.coordinated else [phrase]
