"""Which child heads a phrase, and which of its sisters are complements."""

from collections.abc import Collection, Sequence

from ccg_treebanks.categories import ADJECTIVAL, feature_of
from ccg_treebanks.penn.phrase import (
    ADJECTIVES,
    ADVERBS,
    ASIDE,
    CLAUSES,
    COMPLEMENT_TAGS,
    COORDINATORS,
    NOUNS,
    OUTER,
    TRACE,
    VERBS,
    Phrase,
    Role,
)
from ccg_treebanks.penn.steps.coordination import is_full_clause
from ccg_treebanks.penn.steps.gapping import CLUSTER
from ccg_treebanks.penn.steps.traces import PASSIVE

_PREPOSITIONS = frozenset({"IN", "TO", "VBG", "VBN", "RP", "SYM"})
_FRAGMENT_HEADS = ({"VP"}, CLAUSES, {"FRAG", "UCP"}, {"NP"}, {"ADJP"}, {"SBAR"}, {"PP"}, {"ADVP"}, {"INTJ"})
_COMPLEMENTISERS = frozenset({"that", "whether", "if", "for"})
_COMPARATIVES = frozenset({"than", "as"})
_MAX_COMPLEMENTS = 3


def find_head(phrase: Phrase) -> Phrase:
    if marked := phrase.with_role(Role.HEAD):
        return marked
    free = [child for child in phrase.core if child.role is None]
    candidates = [child for child in free if child.label not in COORDINATORS] or free or phrase.content
    if not candidates:
        return phrase.children[0]
    return _head_by_label(phrase, candidates) or _fragment_head(candidates)


def _first(candidates: Sequence[Phrase], *preferences: Collection[str]) -> Phrase | None:
    return next((child for labels in preferences for child in candidates if child.label in labels), None)


def _head_by_label(phrase: Phrase, candidates: list[Phrase]) -> Phrase | None:
    words = [child for child in candidates if child.word]
    match phrase.label:
        case "VP":
            return _compound_head(phrase, _first(candidates, VERBS, {"VP"}) or next(iter(words), None))
        case "S" | "SQ" | "SINV" | "FRAG" | "UCP":
            verb = _first(candidates, VERBS, {"VP"}) if phrase.tagged("SBJ") else _first(candidates, {"VP"})
            return verb or _small_clause_head(phrase, candidates)
        case "SBAR":
            clause = _first(candidates, CLAUSES, {"FRAG", "UCP", "VP"}) or candidates[-1]
            markers = [child for child in phrase.before(clause) if child in candidates and not child.tags]
            return (
                _first(markers[::-1], {"IN", "DT", "WDT"})
                or next(iter(markers[::-1]), None)
                or _first(candidates, {"SBAR"}, CLAUSES)
            )
        case "PP":
            return _preposition(candidates)
        case "ADJP":
            return _last_before_complement(candidates, ADJECTIVES | NOUNS | {"ADJP", "VBN", "VBG", "VBD", "$"})
        case "ADVP":
            return _last_before_complement(candidates, ADVERBS | ADJECTIVES | {"ADVP", "IN", "RP"})
        case "QP":
            return _first(candidates[::-1], {"$"}, {"CD", "QP"}) or candidates[-1]
        case "INTJ" | "CONJP" | "PRT":
            return (words or candidates)[-1]
    return None


def _compound_head(phrase: Phrase, word: Phrase | None) -> Phrase | None:
    """The last part of a verb like "cross - examine"."""
    while (
        word and word.word and len(rest := phrase.after(word)) > 1 and rest[0].pos == "HYPH" and rest[1].label in VERBS
    ):
        word = rest[1]
    return word


def _small_clause_head(phrase: Phrase, candidates: list[Phrase]) -> Phrase | None:
    subject, predicate = phrase.tagged("SBJ"), phrase.tagged("PRD")
    head = predicate if predicate and (subject is None or predicate.label == "ADJP") else subject
    return head if head in candidates else None


def _preposition(candidates: list[Phrase]) -> Phrase | None:
    """The last one before the object."""
    words: list[Phrase] = []
    for child in candidates:
        if child.word or child.label in _PREPOSITIONS:
            words.append(child)
        elif words:
            break
        elif child.label == "PP":
            return child
    return _first(words[::-1], _PREPOSITIONS) or next(iter(words[::-1]), None)


def _last_before_complement(candidates: list[Phrase], labels: Collection[str]) -> Phrase | None:
    head = None
    for child in candidates:
        if child.label in labels and not (head and child.word.lower() in ("enough", "than", "as")):
            head = child
        elif head and child.label in ("PP", "S", "SBAR", "NP"):
            break
    return head or next((child for child in candidates[::-1] if child.word), None)


def _fragment_head(candidates: list[Phrase]) -> Phrase:
    plain = [child for child in candidates if not child.is_adverbial]
    plain.sort(key=is_full_clause, reverse=True)
    return _first(plain, *_FRAGMENT_HEADS[:-2]) or _first(candidates, *_FRAGMENT_HEADS) or candidates[-1]


def find_complements(phrase: Phrase, head: Phrase) -> list[Phrase]:
    """The complements among the sisters that have no role yet."""
    sisters = [child for child in phrase.core if child.role is None and child is not head]
    right = [child for child in phrase.after(head) if child in sisters and OUTER not in child.tags]
    left = phrase.before(head)[-1:]
    # As in "two days ago".
    takes_measure = phrase.label in ("ADVP", "ADJP", "PP", "SBAR") and head.word and head.label not in NOUNS
    measure = [child for child in left if takes_measure and child in sisters and child.label == "NP"]
    return measure + _complements(phrase, head, sisters, right)


def _complements(phrase: Phrase, head: Phrase, sisters: list[Phrase], right: list[Phrase]) -> list[Phrase]:
    if phrase.label in CLAUSES or phrase.label in ("FRAG", "UCP"):
        if head.label == "WH":
            return _object(right, CLAUSES | {"VP", "FRAG", "UCP"})
        subjects = [child for child in sisters if "SBJ" in child.tags and head.label in VERBS | {"VP", "ADJP"}]
        subject = [child for child in subjects if child in phrase.before(head)][-1:] or subjects[:1]
        if head.label in VERBS:
            return subject + _verb_complements(phrase, [child for child in right if child not in subject])
        return subject + [child for child in right if "EXP" in child.tags]
    if phrase.label == "VP":
        if head.label == "VP":
            return []
        return _verb_complements(phrase, right)
    if phrase.label in ("PP", "SBAR") and head.label not in CLAUSES | {"PP", "SBAR"}:
        small_clause = [child for child in right if "OBJ" in child.tags]
        preferred = CLAUSES if phrase.label == "SBAR" else {"NP"}
        return small_clause or _object(right, preferred)
    if phrase.label in ("ADJP", "ADVP") and not head.coordinated:
        return [child for child in right[:2] if _completes_adjective(phrase, child)][:1]
    return []


def _object(right: list[Phrase], preferred: Collection[str]) -> list[Phrase]:
    phrases = [child for child in right if child.label not in ("INTJ", "CC", "UH")]
    plain = [child for child in phrases if not child.is_adverbial and child.label not in ("ADVP", "RB")]
    chosen = _first(plain, preferred) or next(iter(plain or phrases or right), None)
    return [chosen] if chosen else []


def _completes_adjective(phrase: Phrase, child: Phrase) -> bool:
    if child.is_adverbial or phrase.before(child)[-1].is_punctuation:
        return False
    if TRACE not in child.tags and child.first_word in _COMPARATIVES:
        return False
    return child.label in ("PP", "NP") or (child.label in ("S", "SBAR") and phrase.label == "ADJP")


def _verb_complements(phrase: Phrase, right: list[Phrase]) -> list[Phrase]:
    complements: list[Phrase] = []
    for child in right:
        set_off = bool(complements) and phrase.before(child)[-1].is_punctuation and not _has_comma(complements[-1])
        if child.label == CLUSTER or (
            len(complements) < _MAX_COMPLEMENTS and completes_verb(child, complements, set_off)
        ):
            complements.append(child)
    return complements


def _has_comma(phrase: Phrase) -> bool:
    """If so, a comma after the phrase may only close an appositive."""
    return phrase.label == "NP" and not phrase.gap and any(leaf.word == "," for leaf in phrase.leaves())


def completes_verb(child: Phrase, earlier: list[Phrase], set_off: bool = False) -> bool:
    """`earlier` holds the verb's complements so far, and `set_off` tells that punctuation follows them."""
    if ASIDE in child.tags or child.word or child.is_punctuation:
        return False
    if TRACE in child.tags or (child.label == "PP" and PASSIVE in child.tags):
        return True
    if child.tags & COMPLEMENT_TAGS:
        return child.label not in ("ADVP", "PRT") or "PRD" in child.tags
    if child.is_adverbial and not (child.label == "VP" and not earlier):
        return False
    only_objects = all(other.label in ("NP", "PP") and "PRD" not in other.tags for other in earlier)
    match child.label:
        case "VP":
            return not earlier or (only_objects and not set_off)
        case "NP":
            shifted = len(earlier) == 1 and earlier[0].category is ADJECTIVAL
            return not earlier or ((only_objects or shifted) and not set_off and len(earlier) < 2)
        case "ADJP":
            return only_objects and not set_off
        case "SBAR":
            subordinate = child.children[0].label == "IN" and child.first_word not in _COMPLEMENTISERS
            return only_objects and not subordinate and not (set_off and child.binds)
        case "S" | "SQ" | "SBARQ" | "SINV" | "FRAG" | "UCP":
            return only_objects and not (set_off and feature_of(child.category) in ("ng", "pss", "adj"))
    return False
