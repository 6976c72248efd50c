"""Finding conjuncts, lists and appositives, and giving each coordination a node of its own."""

from collections.abc import Callable
from itertools import pairwise

from ccg_treebanks.penn.phrase import (
    ADJECTIVES,
    ADVERBS,
    ASIDE,
    CLAUSES,
    COORDINATORS,
    NOUNS,
    VERBS,
    WH_PHRASES,
    Phrase,
    Role,
)
from ccg_treebanks.penn.steps.gapping import lacks_verb, share_verbs

_KINDS = {
    **dict.fromkeys(NOUNS, "noun"),
    **dict.fromkeys(VERBS, "verb"),
    **dict.fromkeys(ADJECTIVES | {"ADJP"}, "adjective"),
    **dict.fromkeys(ADVERBS | {"ADVP"}, "adverb"),
    **dict.fromkeys(CLAUSES | {"FRAG", "UCP"}, "clause"),
    **dict.fromkeys(WH_PHRASES, "wh"),
    **dict.fromkeys(("CD", "QP"), "number"),
}
_NOMINAL_LABELS = frozenset({"NP", "NML", "QP", "WHNP"})


def group_coordinations(root: Phrase) -> None:
    for phrase in root.bottom_up():
        _group(phrase)


def _group(phrase: Phrase) -> None:
    if len(phrase.children) < 3:
        return
    _coordinate(phrase, _own_conjuncts(phrase))
    for conjunction in [child for child in phrase.children if child.label in COORDINATORS]:
        if conjunction in phrase.children and ASIDE not in conjunction.tags:
            _coordinate(phrase, _conjuncts_around(phrase, conjunction))


def _kind(phrase: Phrase) -> str:
    return _KINDS.get(phrase.label, phrase.label)


def is_possessive(phrase: Phrase) -> bool:
    if phrase.coordinated:
        return is_possessive(phrase.children[-1])
    return phrase.label in ("NP", "NML") and len(phrase.children) > 1 and phrase.children[-1].label == "POS"


def is_full_clause(phrase: Phrase) -> bool:
    """Whether it is a question, or a clause with its subject."""
    if phrase.label != "S" or phrase.tagged("SBJ"):
        return phrase.label in CLAUSES
    return any(map(is_full_clause, [child for child in phrase.core if not child.is_adverbial][:1]))


def _candidates(phrase: Phrase) -> list[Phrase]:
    return [child for child in phrase.core if child.label not in COORDINATORS and child.role in (None, Role.HEAD)]


def _own_conjuncts(phrase: Phrase) -> list[Phrase]:
    """The children that could each stand for the whole phrase."""
    candidates = _candidates(phrase)

    def those(test: Callable[[Phrase], object]) -> list[Phrase]:
        return [child for child in candidates if test(child)]

    run_on = _kind(phrase) == "clause" and not phrase.find("VP", *COORDINATORS) and not phrase.tagged("SBJ")
    if run_on and phrase.find(*CLAUSES):
        # Without a conjunction only likes are coordinated. Lesser clauses and fragments become adjuncts.
        clauses = those(lambda child: child.label in CLAUSES and not child.is_adverbial)
        return [clause for clause in clauses if is_full_clause(clause)] or clauses
    if phrase.label == "UCP":
        phrases = those(lambda child: child.label != "INTJ")
        if phrase.tagged("SBJ") is None:
            plain = [child for child in phrases if not child.is_adverbial and child.label not in ("ADVP", "RB")]
            return plain if len(plain) > 1 or phrase.find(*CLAUSES) else phrases
    if phrase.label == "VP" or _kind(phrase) == "clause":
        if phrase.label == "VP" and not phrase.find("VP"):
            return those(lambda child: child.label in VERBS)
        if phrase.find("VP") or phrase.tagged("SBJ"):
            return those(lambda child: child.label == "VP")
        clauses = those(lambda child: _kind(child) == "clause" and not child.is_adverbial)
        return clauses or those(lambda child: child.label == "NP" and not child.is_adverbial)
    if phrase.label == "NP":
        nominal = those(lambda child: child.label == "NP" or "NOM" in child.tags)
        if phrase.find(*COORDINATORS):
            return nominal
        return [child for child in nominal if not child.is_adverbial and not is_possessive(child)]
    if phrase.label in ("PP", "SBAR", "NML", "ADJP", "ADVP"):
        alike = those(lambda child: child.label == phrase.label)
        return alike if alike and not any(child.word for child in _candidates(phrase)) else []
    return []


def _conjuncts_around(phrase: Phrase, conjunction: Phrase) -> list[Phrase]:
    """The nearest two alike on either side of a conjunction, or else its neighbours, and the rest of their list."""
    candidates = _candidates(phrase)
    left = [child for child in reversed(phrase.before(conjunction)) if child in candidates]
    right = [child for child in phrase.after(conjunction) if child in candidates]
    if not left or not right:
        return []
    if phrase.label in _NOMINAL_LABELS:
        pair = _nominal_pair(phrase, left[0], right)
    else:
        alike = ([first, second] for second in right[:3] for first in left[:3] if _kind(first) == _kind(second))
        pair = next(alike, [])
        if not pair and _kind(phrase) != "clause" and phrase.label not in ("VP", "SBAR", "PP"):
            pair = [left[0], right[0]]
        elif not pair and left[0].children and right[0].children and not phrase.tagged("SBJ"):
            pair = [] if left[0].label in ("INTJ", "ADVP") else [left[0], right[0]]
    while pair and len(earlier := phrase.before(pair[0])) > 1 and earlier[-1].word == ",":
        if earlier[-2] not in candidates or _kind(earlier[-2]) != _kind(pair[0]):
            break
        pair.insert(0, earlier[-2])
    return pair


def _nominal_pair(phrase: Phrase, left: Phrase, right: list[Phrase]) -> list[Phrase]:
    """In "boats and other craft", the second conjunct runs to the last noun."""
    if left.label in ("DT", "PRP$") and right[0].label not in ("DT", "PRP$", "NP"):
        return []
    if _kind(left) == "noun" and _kind(right[0]) != "noun":
        last = next((child for child in reversed(right) if _kind(child) == "noun"), None)
        if last:
            _group(conjunct := phrase.group(right[0], last, "NML"))
            return [left, conjunct]
    return [left, right[0]]


def _separator(first: Phrase, between: list[Phrase]) -> Phrase | None:
    """The conjunction after the conjunct `first`, or else the mark that serves as one."""
    conjunctions = [child for child in between if child.label in COORDINATORS and ASIDE not in child.tags]
    marks = [child for child in between if child.is_punctuation]
    if _kind(first) != "clause" and first.label != "VP":
        marks = [mark for mark in marks if mark.word in (",", ";", "/")]
    plain = [mark for mark in marks if mark.pos not in ("-LRB-", "-RRB-")]
    return next(iter(conjunctions or plain or marks), None)


def _coordinate(phrase: Phrase, members: list[Phrase]) -> None:
    """Group each run of members that separators join. What lies between goes to the member on its side."""
    run: list[Phrase] = []
    for first, second in pairwise(members):
        between = phrase.children[phrase.children.index(first) + 1 : phrase.children.index(second)]
        separator = _separator(first, between)
        if separator is None:
            _close(phrase, run)
            run = []
        else:
            run = [*(run or [first]), separator, second]
    _close(phrase, run)


def _close(phrase: Phrase, run: list[Phrase]) -> None:
    """`run` holds members and separators in turn. Afterwards the conjuncts are the children marked as heads."""
    if not run:
        return
    first = run[0]
    whole = phrase.group(first, run[-1], first.label)
    whole.coordinated, whole.tags, whole.role = True, set(first.tags), first.role
    bounds = [-1, *(whole.children.index(separator) for separator in run[1::2]), len(whole.children)]
    stretches = [whole.children[start + 1 : end] for start, end in pairwise(bounds)]
    for member, stretch in zip(run[::2], stretches, strict=True):
        member.role = Role.HEAD
        last = next(child for child in reversed(stretch) if not child.is_punctuation)
        if stretch[0] is not last:
            conjunct = whole.group(stretch[0], last, member.label)
            conjunct.role = Role.HEAD
            if lacks_verb(member):
                conjunct.replace(member, member.children)
    if any(lacks_verb(member) for member in run[1:]):
        share_verbs(whole)
