"""Relative clauses and questions: which argument is open, and which word fills it."""

from ccg.functions import Function
from ccg_treebanks.ud.functions import PhraseType, core_function, has_subject, phrase_type
from ccg_treebanks.ud.reshaping import STRANDED
from ccg_treebanks.ud.source import Enhancements
from ccg_treebanks.ud.words import CONTROLLED_CONJUNCT, OPERATOR, PREDICATE, Extraction, Word, by_position, lies_between

_NOMINAL_ARGUMENTS = ("nsubj", "obj", "iobj", PREDICATE)
_COMPLEMENTS = ("xcomp", "ccomp", PREDICATE)


def find_extractions(root: Word, stated: Enhancements) -> None:
    """A fronted pronoun becomes its clause's `OPERATOR`, and the verb that it came from gets an `Extraction`."""
    for word in sorted(root.subtree(), key=by_position):
        if is_relative(word) or word.has_feature("PronType=Int"):
            _front(word)
    for clause in root.subtree():
        if clause.relation == "acl" and clause.head and not any(map(is_relative, clause.subtree())):
            _open_without_pronoun(clause, clause.head, stated)


def is_relative(word: Word) -> bool:
    return word.has_feature("PronType=Rel") or any(arc.label == "ref" for arc in word.row.enhanced)


def _front(pronoun: Word) -> None:
    """The fronted phrase may be the pronoun alone, "which boat" or "in which"."""
    is_determiner = pronoun.relation == "det" or pronoun.label == "nmod:poss"
    phrase = pronoun.head if is_determiner and pronoun.head else pronoun
    verb = phrase.head
    if verb is None or verb.extraction or verb.position < phrase.position or phrase_type(verb) is PhraseType.NOMINAL:
        return
    clause = _clause_of(phrase, verb)
    first = clause.head if clause.relation == "conj" and clause.head else clause
    antecedent = first.head if first.relation == "acl" else None
    if not (is_relative(pronoun) if antecedent else pronoun.has_feature("PronType=Int")):
        return
    # A later conjunct can have an operator only if the first has one.
    has_room = not clause.with_relation(OPERATOR, "mark") and (first is clause or first.with_relation(OPERATOR))
    if not has_room or clause.relation in (PREDICATE, "xcomp", CONTROLLED_CONJUNCT) or not _starts(phrase, clause):
        return
    if antecedent and verb is clause and phrase is pronoun and is_pied_piping(pronoun):
        phrase.label = OPERATOR
    elif (function := _function(phrase, verb)) and (_is_only_determined(phrase, pronoun) or not phrase.dependents):
        fillers = {phrase.position, antecedent.position} if antecedent else {phrase.position}
        verb.extraction = Extraction(function, clause, frozenset(fillers))
        phrase.move_to(clause, OPERATOR)


def is_pied_piping(pronoun: Word) -> bool:
    """Whether the phrase is an adposition and the pronoun, and nothing else."""
    return [word.relation for word in pronoun.subtree()[1:]] == ["case"] and pronoun.relation in ("obl", OPERATOR)


def _is_only_determined(noun: Word, determiner: Word) -> bool:
    """Whether the determiner starts the phrase, and all the rest makes one N."""
    first = min(noun.subtree(), key=by_position)
    is_plain = not determiner.dependents and noun.with_relation("det", "case", "mark", "conj") in ([], [determiner])
    return first is determiner is not noun and is_plain and phrase_type(noun) is PhraseType.NOMINAL


def _function(phrase: Word, verb: Word) -> Function | None:
    if phrase.relation in _NOMINAL_ARGUMENTS:
        return core_function(phrase.label, verb)
    return Function.OBLIQUE if phrase.relation == "obl" and _has_stranded_adposition(verb) else None


def _has_stranded_adposition(verb: Word) -> bool:
    return any(word.label == STRANDED and word.row.arc and word.row.arc.relation == "case" for word in verb.dependents)


def _clause_of(phrase: Word, verb: Word) -> Word:
    """The clause that a phrase of this verb was fronted in."""
    clause = verb
    while clause.head and clause.relation in _COMPLEMENTS:
        if clause.relation == "ccomp" and not lies_between(clause.head, phrase, clause):
            break
        clause = clause.head
    return clause


def _starts(phrase: Word, clause: Word) -> bool:
    """Whether the whole phrase comes before the rest of the clause. A conjunction may precede it."""
    own = phrase.subtree()
    conjunctions = [word for conjunction in clause.with_relation("cc") for word in conjunction.subtree()]
    rest = set(clause.subtree()).difference(own, conjunctions)
    return max(word.position for word in own) < min(word.position for word in rest)


def _open_without_pronoun(clause: Word, antecedent: Word, stated: Enhancements) -> None:
    """As in "the boat she sold". Without an enhanced graph, only a missing subject shows where the gap is."""
    fillers = frozenset({antecedent.position})
    if not stated.relatives:
        if clause.has_subtype("relcl") and not has_subject(clause) and phrase_type(clause) is PhraseType.CLAUSE:
            clause.extraction = Extraction(core_function("nsubj", clause) or Function.SUBJECT, clause, fillers)
        return
    verbs = [clause]
    for verb in verbs:
        label = verb.enhanced.get(antecedent.position, "")
        relation = label.partition(":")[0]
        is_open = relation == "obl" or (relation in _NOMINAL_ARGUMENTS and not verb.with_relation(relation))
        if is_open and not verb.extraction and phrase_type(verb) is not PhraseType.NOMINAL:
            function = None if relation == "obl" else core_function(label, verb)
            verb.extraction = Extraction(function or Function.OBLIQUE, clause, fillers)
            return
        verbs += verb.with_relation(*_COMPLEMENTS)
