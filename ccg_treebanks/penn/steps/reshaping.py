"""Changes of shape that bring each verb, preposition and adjective together with its complements."""

from itertools import pairwise

from ccg_treebanks.penn.phrase import (
    ADJECTIVES,
    ASIDE,
    CLAUSES,
    COORDINATORS,
    NOUNS,
    OUTER,
    REPORTING,
    TRACE,
    VERBS,
    WH_PHRASES,
    Phrase,
    Role,
)
from ccg_treebanks.penn.steps.traces import PASSIVE

_NOMINAL_WORDS = NOUNS | {"DT", "PRP", "PRP$", "CD", "QP", "$"}


def reshape(root: Phrase) -> None:
    for phrase in root.bottom_up():
        _unwrap_fragments(phrase)
        _split_conjunction_phrases(phrase)
        _promote_linking_adverbs(phrase)
        if phrase.label in ("S", "SQ", "SINV"):
            _lift_closing_names(phrase)
            _reshape_clause(phrase)
        if phrase.label == "VP":
            _nest_verbs(phrase)
            _dissolve_inverted_small_clauses(phrase)
            _lower_controlled_clauses(phrase)
            _demote_purpose_clauses(phrase)
        if phrase.label in ("VP", "PP", "SBAR"):
            _dissolve_small_clauses(phrase)
        if phrase.label == "PP":
            _nest_prepositions(phrase)
        if phrase.label in ("ADJP", "ADVP"):
            _flatten_head(phrase)
        if phrase.label in CLAUSES or phrase.label in ("FRAG", "UCP", "PP"):
            _wrap_loose_words(phrase)
        _lower_extraposed_clause(phrase)


def _unwrap_fragments(phrase: Phrase) -> None:
    """A fragment of one phrase is that phrase."""
    for child in phrase.children:
        if child.label == "FRAG" and len(child.children) == 1 and not child.binds and TRACE not in child.tags:
            only = child.children[0]
            only.tags |= child.tags
            only.role, only.index = child.role, child.index
            phrase.replace(child, [only])


def _split_conjunction_phrases(phrase: Phrase) -> None:
    """In "but also" and "and not", only the first word is a conjunction."""
    for child in phrase.children[:]:
        if child.label == "CONJP" and len(child.children) > 1 and child.first_word in ("and", "but", "or"):
            phrase.replace(child, [child.children[0], Phrase("ADVP", child.children[1:])])


def _promote_linking_adverbs(phrase: Phrase) -> None:
    """In "rowed out then sailed back", nothing but the adverb joins the conjuncts."""
    for left, link, right in list(zip(phrase.children, phrase.children[1:], phrase.children[2:], strict=False)):
        word, *others = link.leaves()
        between_likes = left.label == right.label and left.label in ("VP", "S") and not right.is_adverbial
        if between_likes and not others and word.word.lower() in ("then", "so", "yet", "plus") and not link.role:
            word.label = "CC"
            phrase.replace(link, [word])


def _lift_closing_names(clause: Phrase) -> None:
    """A vocative or signature that ends a verb phrase with no mark before it modifies the clause."""
    inner = clause.content[-1] if clause.content else clause
    while inner.label == "VP" and len(inner.children) > 1:
        *_, previous, last = inner.children
        if ASIDE in last.tags and not last.index and last.is_name and not previous.is_punctuation:
            clause.children.insert(clause.children.index(clause.content[-1]) + 1, inner.children.pop())
            last.tags.add(OUTER)
            return
        inner = last


def _reshape_clause(clause: Phrase) -> None:
    subject, verb = clause.tagged("SBJ"), clause.find(*VERBS)
    if verb and (subject is None or subject in clause.before(verb)):
        _nest_verbs(clause.group(verb, clause.content[-1], "VP"))
        verb = None
    verb_phrase = clause.find("VP")
    if not subject or not verb_phrase or TRACE in verb_phrase.tags:
        return
    if subject in clause.after(verb_phrase) and not verb:
        if not verb_phrase.find("VP"):
            clause.replace(verb_phrase, verb_phrase.children)
        for child in clause.after(subject):
            child.tags.add(OUTER)
    elif clause.with_role(Role.COMPLEMENT) or REPORTING in clause.tags:
        _lift_adjuncts_of_quotative(clause, verb_phrase)
    elif verb and subject in clause.before(verb_phrase):
        between = clause.before(verb_phrase)[len(clause.before(subject)) + 1 :]
        if between and not any(child.label in COORDINATORS or "PRD" in child.tags for child in between):
            clause.group(between[0], verb_phrase, "VP")
            verb_phrase.role = Role.HEAD


def _lift_adjuncts_of_quotative(clause: Phrase, verb_phrase: Phrase) -> None:
    """A verb that takes its quotation on the left is no `S\\NP`, so its adjuncts modify the sentence."""
    lifted: list[Phrase] = []
    while len(verb_phrase.children) > 1 and _is_plain_adjunct(verb_phrase.children[-1]):
        lifted.insert(0, verb_phrase.children.pop())
    clause.replace(verb_phrase, [verb_phrase, *lifted])
    for child in clause.after(verb_phrase):
        child.tags.add(OUTER)


def _is_plain_adjunct(phrase: Phrase) -> bool:
    return phrase.is_punctuation or phrase.is_adverbial or phrase.label in ("ADVP", "PP", "PRT")


def _nest_verbs(verb_phrase: Phrase) -> None:
    """Give an auxiliary that is the sister of its verb a verb phrase to take."""
    core = verb_phrase.core
    if len(core) > 1 and core[0].label in ("TO", "MD") and core[1].label in VERBS:
        _nest_verbs(verb_phrase.group(core[1], core[-1], "VP"))


def _nest_prepositions(phrase: Phrase) -> None:
    """In "because of" and "according to", the first word takes a PP."""
    if len(phrase.children) > 2:
        first, second, *_, last = phrase.children
        takes = first.label in ("IN", "VBG", "VBN", "RP") or first.word.lower() in ("instead", "due", "prior", "next")
        if first.word and takes and second.word.lower() in ("of", "to", "from", "with", "on"):
            phrase.group(second, last, "PP")


def _dissolve_small_clauses(phrase: Phrase) -> None:
    """Make the subject and the predicate of a clause without tense two complements."""
    if phrase.label == "SBAR" and not any(child.word.lower() in ("for", "with") for child in phrase.children):
        return
    if not any(child.word for child in phrase.children):
        return
    for clause in phrase.children[:]:
        if clause.label != "S" or clause.is_adverbial or clause.role or clause.tags & {"EXP", "SEZ", "IMP", "TTL"}:
            continue
        subject = clause.tagged("SBJ")
        if subject is None:
            if PASSIVE in clause.tags and phrase.label == "VP":
                phrase.tags.add(PASSIVE)
        elif not clause.is_finite and clause.after(subject) and not clause.with_role(Role.TOPIC):
            subject.tags = subject.tags - {"SBJ"} | {"OBJ"}
            rest = Phrase("S", clause.after(subject), {"OBJ"})
            if rest.core:
                phrase.replace(clause, [*clause.before(subject), subject, rest])


def _dissolve_inverted_small_clauses(verb_phrase: Phrase) -> None:
    """In "make sure it floats" the adjective takes the clause; in "make public the plan" the verb takes both."""
    clause = verb_phrase.find("SINV")
    if not clause or clause.find("VP", *VERBS):
        return
    subject, predicate = clause.tagged("SBJ"), clause.tagged("PRD")
    if subject and predicate and predicate.children and subject in clause.after(predicate):
        subject.tags = set()
        if subject.label == "NP":
            verb_phrase.replace(clause, clause.children)
        else:
            clause.label, clause.tags = "ADJP", {"PRD"}
            clause.replace(predicate, predicate.children)


def _lower_controlled_clauses(verb_phrase: Phrase) -> None:
    """In "called on Kim to sing", the preposition takes the infinitive too, since only it can pass its object on."""
    for phrase, clause in list(pairwise(verb_phrase.children)):
        if phrase.label != "PP" or clause.label != "S" or clause.is_adverbial or not clause.controller:
            continue
        controller = phrase.children[-1]
        if len(phrase.children) == 2 and controller.label == "NP" and controller.index == clause.controller:
            verb_phrase.children.remove(clause)
            phrase.children.append(clause)
            phrase.tags.add("CLR")
            controller.tags.add("OBJ")
            clause.tags = {"OBJ"}


def _demote_purpose_clauses(verb_phrase: Phrase) -> None:
    """A complement after an object is controlled by the object. In "used oars to move" it is not, so it modifies."""
    verb, thing = verb_phrase.find(*VERBS), verb_phrase.find("NP")
    if not verb or not thing or thing.is_adverbial or TRACE in thing.tags or verb.first_word.startswith("promis"):
        return
    for clause in verb_phrase.after(thing):
        controller = (clause.find("S") or clause).controller
        within = [inner for sister in verb_phrase.before(clause) for inner in sister.bottom_up()]
        if controller and all(inner.index != controller for inner in within) and not clause.tags & {"EXP", "PRD"}:
            clause.tags = {"ADV"}


def _flatten_head(phrase: Phrase) -> None:
    """In "[very fond] of", the adjective takes its complement before its modifier."""
    first, *rest = phrase.children
    simple = first.label == phrase.label and first.children and first.children[-1].word
    if simple and rest and rest[0].label in ("PP", "S", "SBAR", "NP") and not first.find(*COORDINATORS):
        phrase.replace(first, first.children)


def _wrap_loose_words(phrase: Phrase) -> None:
    """Nouns and adjectives that lack a phrase of their own get one."""
    children = phrase.children[1:] if phrase.label == "PP" else phrase.children[:]
    if phrase.label == "PP" and phrase.find("NP", "S", "SBAR", "PP", *WH_PHRASES):
        return
    run: list[Phrase] = []
    for child in [*children, None]:
        if child and ASIDE not in child.tags and (child.label in _NOMINAL_WORDS or child.label in ADJECTIVES):
            run.append(child)
        elif run:
            tags = run[-1].tags
            phrase.group(run[0], run[-1], "ADJP" if run[-1].label in ADJECTIVES else "NP").tags = set(tags)
            run = []


def _lower_extraposed_clause(phrase: Phrase) -> None:
    """The clause that a dummy "it" stands for is a complement of the main verb, not of an auxiliary."""
    clause = phrase.tagged("EXP")
    while clause and (inner := phrase.find("VP")) and clause in phrase.after(inner) and not inner.find("CC"):
        moved = phrase.after(inner)[: phrase.after(inner).index(clause) + 1]
        phrase.children = [child for child in phrase.children if child not in moved]
        inner.children += moved
        phrase = inner
