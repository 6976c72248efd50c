"""Subjects, predicates and adverbials, told from a phrase's place and a few closed classes of words."""

import re

from ccg_treebanks.penn.phrase import ASIDE, CLAUSES, COORDINATORS, NOUNS, VERBS, WH_PHRASES, Phrase

_COPULA = re.compile(
    r"be|been|being|am|is|are|was|were|ai|['’]?(?:s|re|m)|bec[oa]m(?:e|es|ing)|(?:seem|remain)(?:s|ed|ing)?"
)
_TIME = re.compile(r"to(?:day|night|morrow)|yesterday|(?:mon|tues|wednes|thurs|fri|satur|sun)days?")
_PERIOD = re.compile(
    r"(?:time|minute|hour|day|night|morning|afternoon|evening|week|weekend|month|year|summer|winter|spring|fall)s?"
)
_POINTING = frozenset({"last", "next", "this", "that", "these", "every", "each", "all", "one", "some", "many"})
_TAKES_QUESTION = re.compile(
    r"(?:kn[oe]w|ask|wonder|see|saw|tell|told|understand|understood|remember|recall|explain|show|learn|decid|determin"
    r"|figur|find|found|check|consider|imagin|guess|describ|discuss|matter|car|forg[eo]t|realiz|sa[iy])(?:e?[dsn]?|ing)"
)
_CONTROLS_OBJECT = re.compile(
    r"(?:ask|tell|told|urg|persuad|convinc|forc|encourag|invit|order|advis|teach|taught|allow|permit|enabl|requir"
    r"|help|remind|warn|instruct|beg|begg|compel|compell|inspir|lead|led|promis)(?:e?[ds]?|ing)"
)


def restore_function_tags(root: Phrase) -> None:
    for phrase in root.bottom_up():
        if phrase.label in ("S", "SQ", "SINV"):
            _tag_clause(phrase)
        if phrase.label in ("VP", "SQ") and (verb := phrase.find(*VERBS)):
            _tag_after_verb(phrase, verb)
        if phrase.label in ("PP", "NP"):
            for child in phrase.core[:2] if phrase.label == "PP" else phrase.core[:1]:
                _tag_nominal_clause(child)


def is_copula(verb: Phrase) -> bool:
    return bool(_COPULA.fullmatch(verb.word.lower()))


def _is_time(phrase: Phrase) -> bool:
    if phrase.label != "NP" or not (nouns := [child for child in phrase.children if child.label in NOUNS]):
        return False
    noun = nouns[-1].word.lower()
    return bool(_TIME.fullmatch(noun) or (_PERIOD.fullmatch(noun) and phrase.first_word in _POINTING))


def _tag_nominal_clause(phrase: Phrase) -> None:
    if phrase.label == "SBAR" and phrase.find(*WH_PHRASES):
        phrase.tags.add("NOM")


def _tag_clause(clause: Phrase) -> None:
    verb = clause.find(*VERBS, "VP")
    if verb is None:
        _tag_small_clause(clause)
    elif subject := _subject(clause, verb):
        subject.tags.add("SBJ")
        _tag_nominal_clause(subject)
    for child in clause.core:
        if "SBJ" not in child.tags and _is_time(child):
            child.tags.add("TMP")
        elif not child.tags and child.label == "S" and not child.is_finite and (verb or _has_finite_part(clause)):
            child.tags.add("ADV")


def _has_finite_part(clause: Phrase) -> bool:
    return not clause.find(*COORDINATORS) and any(child.label in CLAUSES and child.is_finite for child in clause.core)


def _subject(clause: Phrase, verb: Phrase) -> Phrase | None:
    before = [child for child in reversed(clause.before(verb)) if child in clause.core]
    after = [child for child in clause.after(verb) if child in clause.core]
    inverted = [child for child in after if child.label == "NP"] if clause.label != "S" else []
    nouns = inverted[:1] or [child for child in before if child.label == "NP"]
    if not nouns:
        clauses = [child for child in before[:1] if child.label in ("S", "SBAR") and clause.is_finite]
        return clauses[0] if clauses and not clause.before(verb)[-1].is_punctuation else None
    subject = next((noun for noun in nouns if not _is_time(noun)), nouns[0])
    main = clause.first_verb
    if main and main.label == "VB" and not inverted and clause.after(subject)[0].word in (",", ":"):
        subject.tags |= {"VOC", ASIDE}
        return None
    return subject


def _tag_small_clause(clause: Phrase) -> None:
    """As in "found [the oars short]". A lone predicate has lost its subject."""
    first, *rest = clause.core or [clause]
    if first.label == "NP" and rest and rest[0].label in ("NP", "ADJP", "PP", "ADVP"):
        first.tags.add("SBJ")
        rest[0].tags.add("PRD")
    elif first.label in ("NP", "ADJP") and not rest:
        first.tags.add("PRD")


def _tag_after_verb(phrase: Phrase, verb: Phrase) -> None:
    sisters = [child for child in phrase.after(verb) if child in phrase.core and not child.word]
    sisters = [child for child in sisters if "SBJ" not in child.tags]
    if is_copula(verb) and not phrase.find("VP"):
        preferences = ({"NP", "ADJP", "UCP"}, {"PP"}, {"S", "SBAR"}, {"ADVP"})
        predicates = [child for labels in preferences for child in sisters if child.label in labels]
        if predicate := next((child for child in predicates if not _is_time(child)), None):
            predicate.tags.add("PRD")
            _tag_nominal_clause(predicate)
    for position, child in enumerate(sisters):
        if child.tags:
            continue
        if _is_time(child):
            child.tags.add("TMP")
        elif _is_adverbial_clause(child, verb, sisters[:position], phrase.before(child)[-1].word == ","):
            child.tags.add("ADV")
        elif child.first_word.startswith("what") and not _TAKES_QUESTION.fullmatch(verb.word.lower()):
            _tag_nominal_clause(child)


def _is_adverbial_clause(clause: Phrase, verb: Phrase, earlier: list[Phrase], after_comma: bool) -> bool:
    word = verb.word.lower()
    if clause.label == "SBAR":
        opens_either = clause.find("WHADVP") or clause.first_word == "if"
        if clause.first_word in ("how", "why") or not opens_either:
            return after_comma and clause.find("WHNP", "WHPP") is not None
        return after_comma or not _TAKES_QUESTION.fullmatch(word)
    if clause.label != "S" or clause.is_finite or clause.first_verb is None:
        return False
    follows_complement = any(child.label in ("NP", "PP", "S", "SBAR") or "PRD" in child.tags for child in earlier)
    return after_comma or (follows_complement and not _CONTROLS_OBJECT.fullmatch(word))
