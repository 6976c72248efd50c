"""Null elements. Those that are gaps in a complement position become traces; the others leave a tag, and go."""

from ccg_treebanks.categories import EXISTENTIAL, EXPLETIVE
from ccg_treebanks.penn.phrase import ASIDE, CLAUSES, NULL, QUOTED, TRACE, WH_PHRASES, Phrase, Role
from ccg_treebanks.validation import Reason, UnconvertibleError

PASSIVE = "PASSIVE"
"""The tag of a phrase that lost its object, or the subject of its complement, to the passive."""
SUBJECT_GAP = "SUBJECT_GAP"
"""The tag of a wh-clause whose own subject is extracted."""
_QUOTATIONS = CLAUSES | {"SBAR", "FRAG", "INTJ", "UCP"}


def resolve_null_elements(root: Phrase) -> None:
    phrases = root.bottom_up()
    nulls = [leaf for leaf in root.leaves() if leaf.label == NULL and leaf.index]
    referred = {(null.word, null.index) for null in nulls}
    for phrase in phrases:
        if not phrase.is_empty:
            _mark_displaced(phrase, referred)
    _prune(root, frozenset(), frozenset())


def _null_in(phrase: Phrase) -> Phrase | None:
    """The null element that stands for this whole phrase."""
    return list(phrase.leaves())[-1] if phrase.is_empty else None


def _mark_displaced(phrase: Phrase, referred: set[tuple[str, int]]) -> None:
    if ("ICH", phrase.index) in referred:
        phrase.tags.add(ASIDE)
    if ("EXP", phrase.index) in referred:
        phrase.tags.add("EXP")
    if phrase.label == "NP":
        leaves = list(phrase.leaves())
        words = [leaf for leaf in leaves if leaf.label != NULL]
        if len(words) == 1 and words[0].label == "EX":
            phrase.category = EXISTENTIAL
        elif len(words) == 1 and any(leaf.label == NULL and leaf.word == "EXP" for leaf in leaves):
            phrase.category = EXPLETIVE
    elif "CLF" in phrase.tags and (subject := phrase.tagged("SBJ")) and subject.first_word == "it":
        subject.category = EXPLETIVE


def _prune(phrase: Phrase, fronted: frozenset[int], postponed: frozenset[int]) -> None:
    """`fronted` and `postponed` hold the indices of the fillers that command the phrase from the left and right."""
    _find_fillers(phrase)
    if ASIDE in phrase.tags:
        postponed = frozenset()
        _bind_reported_clause(phrase, fronted)
    if phrase.binds:
        fronted |= {phrase.binds}
    postponed |= {child.index for child in phrase.children if child.role is Role.SHARED}
    kept = []
    for child in phrase.children:
        if null := _null_in(child):
            if _is_gap(child, null, phrase, fronted if null.word == "T" else postponed):
                kept.append(Phrase(child.label, [Phrase(TRACE, index=null.index)], child.tags | {TRACE}))
            elif null.word == "*" and child.label == "NP":
                phrase.tags.add(PASSIVE)
            if null.word in ("*", "PRO") and "SBJ" in child.tags:
                phrase.controller = null.index
            continue
        if child.children:
            _prune(child, fronted, postponed - {child.index})
        if child.word or child.children:
            kept.append(child)
        if child.role is Role.TOPIC:
            fronted |= {child.index}
    phrase.children = kept
    if phrase.label == "VP":
        _raise_subject_gap(phrase)
    if phrase.binds:
        _drop_subject_gaps(phrase, phrase.binds)


def _is_gap(phrase: Phrase, null: Phrase, parent: Phrase, fillers: frozenset[int]) -> bool:
    if null.word not in ("T", "RNR") or phrase.is_adverbial or phrase.label == NULL:
        return False
    if phrase.label in ("ADVP", "PP", "ADJP") and "PRD" not in phrase.tags and parent.label != "PP":
        return null.word == "RNR" and "CLR" in phrase.tags and null.index in fillers
    if null.word == "RNR" and phrase.label != "NP" and parent.label not in ("VP", "PP"):
        return False
    if null.index not in fillers and phrase.label == "NP" and null.word == "T" and "SBJ" not in phrase.tags:
        raise UnconvertibleError(Reason.UNBOUND_TRACE)
    return null.index in fillers


def _refers(phrase: Phrase, kind: str, index: int) -> bool:
    return any(leaf.label == NULL and leaf.word == kind and leaf.index == index for leaf in phrase.leaves())


def _find_fillers(phrase: Phrase) -> None:
    for child in phrase.children:
        if not child.index or not child.children:
            continue
        if child.label in WH_PHRASES:
            phrase.binds = phrase.binds or child.index
        elif child.is_empty:
            continue
        elif any(_refers(sister, "RNR", child.index) for sister in phrase.before(child)):
            child.role = Role.SHARED
        elif "SBJ" not in child.tags and any(_refers(sister, "T", child.index) for sister in phrase.after(child)):
            child.role = Role.COMPLEMENT if _take_as_left_complement(phrase, child) else Role.TOPIC


def _take_as_left_complement(clause: Phrase, filler: Phrase) -> bool:
    """A quotation before its verb, or a predicate before an inverted verb, is no gap but a backward argument."""
    verb_phrase, subject = clause.find("VP"), clause.tagged("SBJ")
    if not verb_phrase or not subject or subject.is_empty:
        return False
    inverted = subject in clause.after(verb_phrase)
    quoted = filler.label in _QUOTATIONS or (filler.label == "ADJP" and "PRD" not in filler.tags)
    if not inverted and not quoted:
        return False
    for holder in verb_phrase.bottom_up() if inverted else [verb_phrase]:
        for child in holder.children:
            is_trace = (null := _null_in(child)) and null.word == "T" and null.index == filler.index
            if is_trace and (inverted or not child.is_adverbial) and len(holder.children) > 1:
                holder.children.remove(child)
                if quoted and "PRD" not in filler.tags:
                    filler.tags.add(QUOTED)
                return True
    return False


def _bind_reported_clause(aside: Phrase, fronted: frozenset[int]) -> None:
    """In "Boats, Kim says, sink", the trace after "says" stands for the clause around it."""
    for phrase in aside.bottom_up():
        null = _null_in(phrase) if phrase.label in _QUOTATIONS else None
        if null and null.word == "T" and null.index not in fronted and not aside.binds:
            inside = any(other.index == null.index and not other.is_empty for other in aside.bottom_up())
            aside.binds = 0 if inside or aside.find("SINV") else null.index


def _subject_gap(clause: Phrase) -> Phrase | None:
    subject = clause.tagged("SBJ")
    return subject if subject and TRACE in subject.tags else None


def _raise_subject_gap(verb_phrase: Phrase) -> None:
    """In "who Kim thinks left", the verb takes the subjectless clause, and then its subject as an object."""
    for child in verb_phrase.children:
        clause = child.children[0] if child.label == "SBAR" and len(child.children) == 1 else None
        if clause and (subject := _subject_gap(clause)):
            clause.children.remove(subject)
            subject.tags = {TRACE, "OBJ"}
            verb_phrase.replace(child, [child, subject])
            return


def _drop_subject_gaps(phrase: Phrase, index: int) -> None:
    """A clause whose own subject is extracted is a verb phrase."""
    for child in phrase.children:
        if child.label in CLAUSES or child.label in ("UCP", "FRAG"):
            if (subject := _subject_gap(child)) and subject.children[0].index == index and len(child.children) > 1:
                child.children.remove(subject)
                phrase.tags.add(SUBJECT_GAP)
            _drop_subject_gaps(child, index)
