"""Bottom-up: each child's role, each phrase's own category, and the gap that it passes up."""

from ccg.category import FORWARD, Atom, Category, functor
from ccg_treebanks.categories import (
    ADJECTIVAL,
    EXPLETIVE,
    FRAGMENT,
    NP,
    NP_MODIFIER,
    PP,
    REPORT,
    N,
    feature_of,
    predicate,
    punctuation_category,
    sentence,
)
from ccg_treebanks.penn.heads import completes_verb, find_complements, find_head
from ccg_treebanks.penn.phrase import (
    ADJECTIVES,
    ASIDE,
    CLAUSES,
    NOUNS,
    QUOTED,
    REPORTING,
    TRACE,
    VERBS,
    Gap,
    Phrase,
    Role,
)
from ccg_treebanks.penn.steps.gapping import CLUSTER, GAPPED
from ccg_treebanks.penn.steps.nominals import lower_into_noun
from ccg_treebanks.penn.steps.punctuation import BRACKETED
from ccg_treebanks.penn.steps.traces import PASSIVE, SUBJECT_GAP
from ccg_treebanks.validation import Reason, UnconvertibleError

_BY_LABEL = {
    **dict.fromkeys(NOUNS | {"NP", "PRP", "DT", "CD", "QP", "$"}, NP),
    **dict.fromkeys(ADJECTIVES | {"ADJP"}, ADJECTIVAL),
    **dict.fromkeys(("INTJ", "UH"), sentence("intj")),
    **dict.fromkeys(("N", "NML"), N),
    "PP": PP,
}
_COMPLEMENTISERS = {"that": "em", "whether": "qem", "if": "qem", "for": "for"}


def mark(phrase: Phrase, fillers: dict[int, Phrase]) -> None:
    """`fillers` holds the displaced phrases that are already marked, by index."""
    if TRACE in phrase.tags:
        _mark_trace(phrase, fillers)
    elif phrase.is_punctuation:
        phrase.category = punctuation_category(phrase.word, phrase.pos)
    elif phrase.word:
        phrase.category = phrase.category or _BY_LABEL.get(phrase.label, FRAGMENT)
    else:
        displaced = [child for child in phrase.children if child.role in (Role.TOPIC, Role.SHARED)]
        for child in displaced:
            mark(child, fillers)
            fillers = {**fillers, child.index: child}
        for child in phrase.children:
            if child not in displaced:
                mark(child, fillers)
        if phrase.coordinated:
            _mark_coordination(phrase)
        elif phrase.label == CLUSTER:
            _mark_cluster(phrase)
        elif phrase.label == GAPPED:
            if any(child.gap for child in phrase.children):
                raise UnconvertibleError(Reason.GAPPING)
        else:
            _mark_headed(phrase)


def _mark_trace(phrase: Phrase, fillers: dict[int, Phrase]) -> None:
    index = phrase.children[0].index
    if index in fillers and phrase.label != "NP":
        category = _as_complement(fillers[index], phrase)
    elif phrase.label in CLAUSES | {"SBAR"}:
        category = sentence("dcl")
    else:
        category = {"ADVP": PP if "PRD" in phrase.tags else NP, "VP": predicate("b")}.get(phrase.label)
    phrase.category = category or _BY_LABEL.get(phrase.label, NP)
    phrase.gap = Gap(index, phrase.category)


def _mark_coordination(phrase: Phrase) -> None:
    first, *others = conjuncts = [child for child in phrase.children if child.role is Role.HEAD]
    if any(other.gap != first.gap for other in others):
        raise UnconvertibleError(Reason.UNEVEN_GAPS)
    phrase.gap, phrase.category = first.gap, phrase.category or first.category
    phrase.clausal = all(conjunct.clausal and conjunct.category is first.category for conjunct in conjuncts)


def _mark_cluster(phrase: Phrase) -> None:
    complements: list[Phrase] = []
    for child in phrase.content:
        if child.gap:
            raise UnconvertibleError(Reason.GAPPING)
        child.role = Role.COMPLEMENT if completes_verb(child, complements) else Role.ADJUNCT
        if child.role is Role.COMPLEMENT:
            complements.append(child)
            child.category = _as_complement(child, phrase)


def _mark_headed(phrase: Phrase) -> None:
    head = _bracket_head(phrase) if phrase.label == BRACKETED else find_head(phrase)
    _settle_fillers(phrase, head)
    head.role = Role.HEAD
    for child in find_complements(phrase, head):
        child.role = Role.COMPLEMENT
    for child in phrase.content:
        if child.role is None:
            child.role = Role.COMPLEMENT if _opens_for_gap(phrase, head, child) else Role.ADJUNCT
        if child.role is Role.COMPLEMENT:
            _mark_complement(phrase, head, child)
        elif child.role is Role.ADJUNCT and _is_predicative(phrase, head, child):
            child.clausal = True
    if phrase.label in ("PP", "SBAR", "SBARQ"):
        _lower_into_complement(phrase, head)
    _mark_cleft(phrase)
    _lower_infinitival_relative(phrase, head)
    category, phrase.clausal = _own_category(phrase, head)
    phrase.category = phrase.category or category
    _pass_gap(phrase)


def _bracket_head(phrase: Phrase) -> Phrase:
    """An opening bracket makes a modifier of a noun phrase or a sentence. Other phrases are modifiers already."""
    body = phrase.content[0]
    if body.category is NP or is_sentential(body):
        body.role = Role.COMPLEMENT
        return phrase.children[0]
    return body


def is_sentential(phrase: Phrase) -> bool:
    """Whether it could be uttered alone: a whole clause, an imperative, or a reporting clause."""
    if not phrase.clausal or phrase.label == "SBAR":
        return False
    return isinstance(phrase.category, Atom) or feature_of(phrase.category) in ("dcl", "b")


def _settle_fillers(phrase: Phrase, head: Phrase) -> None:
    """A displaced phrase whose trace was an adjunct's is an adjunct, or whatever else its place makes it."""
    for child in phrase.children:
        if child.role in (Role.TOPIC, Role.SHARED):
            gaps = [other.gap for other in phrase.children if other.gap and other.gap.number == child.index]
            if not gaps or child is head:
                child.role = None


def _opens_for_gap(phrase: Phrase, head: Phrase, child: Phrase) -> bool:
    """Only complements can be extracted from, so an adjunct with a gap becomes one. A noun phrase is raised instead."""
    if not child.gap or child not in phrase.after(head) or _is_parasitic(phrase, child):
        return False
    return child.clausal or phrase.label not in ("NP", "NML", "N")


def _is_parasitic(phrase: Phrase, child: Phrase) -> bool:
    """In "nets that Kim sold without mending", the adjunct repeats the gap of the verb phrase before it."""
    is_adjunct = phrase.label == "VP" and child.role in (None, Role.ADJUNCT) and not child.clausal
    return is_adjunct and any(earlier.gap == child.gap for earlier in phrase.before(child))


def _is_predicative(phrase: Phrase, head: Phrase, child: Phrase) -> bool:
    """An adjective phrase that is said of a noun before it, or of the subject."""
    if child.label != "ADJP" or child.category is not ADJECTIVAL or child.tags - {ASIDE, "PRD", "OUTER"}:
        return False
    return phrase.label in CLAUSES | {"VP", "UCP"} or (
        head.category in (NP, N) and phrase.label != "N" and child in phrase.after(head)
    )


def _mark_complement(phrase: Phrase, head: Phrase, child: Phrase) -> None:
    is_operator = head.label == "WH" or (phrase.label == "SBAR" and head.first_word != "for")
    if child.gap and child.gap.number == phrase.binds and is_operator:
        _abstract(child)
    if "SBJ" in child.tags and feature_of(child.category) == "ng" and not child.gap:
        phrase.group(child, child, "NP")
        nominal = phrase.children[[other.children for other in phrase.children].index([child])]
        nominal.role, nominal.category, nominal.tags, child.role = Role.COMPLEMENT, NP, {"SBJ"}, Role.HEAD
    elif child.label == "PP" and PASSIVE in child.tags and len(child.content) == 1 and phrase.label == "VP":
        child.category = functor(PP, FORWARD, NP)
    else:
        child.category = _as_complement(child, phrase)


def _as_complement(child: Phrase, context: Phrase) -> Category | None:
    """An adverb is a predicate after a verb, and a noun phrase after a preposition."""
    if child.category is FRAGMENT and QUOTED not in child.tags:
        return ADJECTIVAL if "PRD" in child.tags or context.label in CLAUSES | {"VP", "SBAR", CLUSTER} else NP
    return NP if child.category is N and context.label not in ("NP", "NML", "N", "WH") else child.category


def _lower_into_complement(phrase: Phrase, head: Phrase) -> None:
    """What stands between a preposition or complementiser and its complement belongs to the complement."""
    following = phrase.after(head)
    complement = next((child for child in following if child.role is Role.COMPLEMENT), None)
    if not complement or complement.coordinated or not complement.with_role(Role.HEAD):
        return
    between = following[: following.index(complement)]
    if all(child.role in (None, Role.ADJUNCT) and not child.gap for child in between):
        phrase.children = [child for child in phrase.children if child not in between]
        complement.children[:0] = between


def _mark_cleft(phrase: Phrase) -> None:
    """In "it was Kim who left", the copula takes the relative clause."""
    subject, verb_phrase = phrase.tagged("SBJ"), phrase.find("VP")
    if "CLF" not in phrase.tags or not subject or subject.category is not EXPLETIVE:
        return
    while verb_phrase and not verb_phrase.tagged("PRD"):
        verb_phrase = verb_phrase.find("VP")
    if verb_phrase and (clause := verb_phrase.find("SBAR")) and clause.role is Role.ADJUNCT:
        clause.role = Role.HEAD
        relative = verb_phrase.group(clause, clause, "RRC")
        relative.role, relative.category = Role.COMPLEMENT, NP_MODIFIER


def _lower_infinitival_relative(phrase: Phrase, head: Phrase) -> None:
    """The noun is the subject in "the first boat to sink" but not in "the order to sink". CCGbank has `N\\N` for it."""
    for count, child in enumerate(phrase.after(phrase.find("N") or head) if phrase.label == "NP" else [], 1):
        if SUBJECT_GAP in child.tags and child.category is predicate("to"):
            lower_into_noun(phrase, count)
            return


def _own_category(phrase: Phrase, head: Phrase) -> tuple[Category | None, bool]:
    """The category, and whether it is clausal."""
    if phrase.label == "VP" and head.label != "VP" and phrase.form:
        return predicate(phrase.form), True
    if head.label == "WH" and phrase.label != "WH":
        if phrase.label == "SBARQ":
            return sentence("wq"), True
        return (NP if "NOM" in phrase.tags else sentence("qem")), False
    if phrase.label == "SBAR" and head.label not in CLAUSES | {"SBAR", "FRAG", "UCP", "VP"}:
        return _subordinate_category(phrase, head), False
    subject = next((child for child in phrase.children if "SBJ" in child.tags and child.role is Role.COMPLEMENT), None)
    if subject and REPORTING in phrase.tags:
        return REPORT, True
    if subject and phrase.label != "VP":
        if subject in phrase.before(head):
            return sentence(feature_of(head.category)), True
        fronted = any(child.role is Role.COMPLEMENT for child in phrase.before(head))
        return sentence("dcl" if fronted else "inv" if phrase.label == "SINV" else "q"), True
    if phrase.label in CLAUSES | {"SBAR", "FRAG", "UCP", "VP", BRACKETED}:
        if head.label in VERBS:
            return predicate("dcl"), True
        return head.category, head.clausal or (phrase.label == "S" and head.category is ADJECTIVAL)
    return _BY_LABEL.get(phrase.label, FRAGMENT), False


def _subordinate_category(phrase: Phrase, head: Phrase) -> Category:
    feature = _COMPLEMENTISERS.get(head.first_word)
    clause = phrase.with_role(Role.COMPLEMENT)
    if clause is None and next(head.leaves()).pos.startswith("W"):
        feature = "qem"
    elif feature == "em" and clause and clause.category is sentence("b"):
        feature = "bem"
    return sentence(feature) if feature else PP


def _pass_gap(phrase: Phrase) -> None:
    gaps = [child.gap for child in phrase.children if child.gap and not _is_parasitic(phrase, child)]
    filled = {child.index for child in phrase.children if child.role in (Role.TOPIC, Role.SHARED)}
    open_gaps = [gap for gap in gaps if gap.number not in filled]
    if len(open_gaps) > 1:
        raise UnconvertibleError(Reason.SEVERAL_GAPS)
    phrase.gap = next(iter(open_gaps), None)
    if phrase.gap and phrase.gap.number == phrase.binds:
        _abstract(phrase)


def _abstract(phrase: Phrase) -> None:
    assert phrase.gap and phrase.category
    if TRACE in phrase.tags or phrase.abstracted:
        raise UnconvertibleError(Reason.ISLAND)
    phrase.category = functor(phrase.category, FORWARD, phrase.gap.category)
    phrase.gap, phrase.abstracted, phrase.clausal = None, True, True
