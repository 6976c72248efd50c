"""The form of each verb phrase, which becomes the feature of its S. Context overrules a doubtful POS tag."""

from ccg_treebanks.penn.phrase import VERBS, Phrase
from ccg_treebanks.penn.steps.traces import PASSIVE, SUBJECT_GAP

_BY_TAG = {"VB": "b", "VBG": "ng", "VBN": "pss", "TO": "to"}
_HAVE = frozenset({"have", "has", "had", "having", "'ve", "ve", "'d", "d", "of"})
_HAVE_OR_BE = frozenset({"'s", "s", "’s"})


def assign_forms(phrase: Phrase, governor: Phrase | None = None, mood: str = "") -> None:
    """`governor` is the verb that takes this phrase. `mood` is the form that the clause around it calls for."""
    if phrase.coordinated:
        for child in phrase.children:
            assign_forms(child, governor, mood)
        phrase.form = phrase.children[0].form
    elif phrase.label == "VP":
        verb = phrase.find(*VERBS)
        if verb or not phrase.find("VP"):
            phrase.form = _form(phrase, verb or phrase.children[0], governor, mood)
        for child in phrase.children:
            inherits = child.label == "VP"
            assign_forms(child, (verb or governor) if inherits else None, mood if inherits and not verb else "")
    else:
        for child in phrase.children:
            if child.label == "VP":
                assign_forms(child, phrase.find(*VERBS), _mood(phrase, mood))
            else:
                assign_forms(child, None, _inner_mood(phrase, child))


def _inner_mood(phrase: Phrase, child: Phrase) -> str:
    if SUBJECT_GAP in phrase.tags:
        return "dcl"
    if phrase.label == "SBAR" and phrase.first_word in ("that", "lest"):
        return "bem"
    return "b" if "IMP" in phrase.tags and not child.is_adverbial else ""


def _mood(clause: Phrase, outer: str) -> str:
    if "IMP" in clause.tags or (outer == "b" and not clause.tagged("SBJ")):
        return "b"
    tensed = outer == "dcl" or (clause.tagged("SBJ") and outer != "bem" and clause.label != "SQ")
    return "dcl" if tensed and not clause.is_adverbial else ""


def _form(phrase: Phrase, verb: Phrase, governor: Phrase | None, mood: str) -> str:
    tag = verb.label
    perfect = governor and (governor.first_word in _HAVE or verb.first_word in ("got", "been"))
    if tag in ("VBN", "VBD") and _is_passive(phrase) and not perfect and (governor or tag == "VBN"):
        return "pss"
    if tag in ("VBG", "TO"):
        return _BY_TAG[tag]
    if governor:
        if (perfect and governor.label not in ("MD", "TO")) or (
            governor.first_word in _HAVE_OR_BE and tag in ("VBN", "VBD")
        ):
            return "pt"
        if governor.label in ("MD", "TO") or tag in ("VB", "VBP"):
            return "b"
        if tag in ("VBN", "VBD"):
            return "pss"
    if tag in ("VB", "VBP") and mood:
        return mood
    if verb.first_word == "been":
        return "pt"
    if tag == "VBN" and mood == "dcl":
        return mood
    return _BY_TAG.get(tag, mood or "dcl")


def _is_passive(phrase: Phrase) -> bool:
    return PASSIVE in phrase.tags or any(child.label == "PP" and PASSIVE in child.tags for child in phrase.children)
