"""Where CCG heads or groups a phrase otherwise than a dependency tree does."""

from ccg_treebanks.ud.functions import PARTS_OF_A_UNIT, PhraseType, phrase_type, shares_subject
from ccg_treebanks.ud.source import Enhancements
from ccg_treebanks.ud.words import CONTROLLED_CONJUNCT, PREDICATE, SUBJECTS, Word, by_position, lies_between
from ccg_treebanks.validation import Reason, UnconvertibleError

STRANDED = "compound:prt"
"""An adposition that stands apart from its noun becomes a particle of the verb."""
_OF_THE_CLAUSE = (*SUBJECTS, "aux", "cop", "mark", "cc", "expl", "parataxis", "vocative", "discourse", "dislocated")
_OF_THE_NOUN = ("det", "amod", "nummod", "nmod", "acl", "appos", "case", "clf", "conj", *PARTS_OF_A_UNIT)


def raise_copulas(root: Word) -> Word:
    """Make each copula the head of its clause, with the predicate as its argument. Returns the root."""
    for predicate in root.subtree():
        if copulas := predicate.with_relation("cop"):
            copula = min(copulas, key=lambda word: abs(word.position - predicate.position))
            _raise_copula(copula, predicate)
            root = copula if predicate is root else root
    return root


def _raise_copula(copula: Word, predicate: Word) -> None:
    predicate.dependents.remove(copula)
    moved = _dependents_of_the_clause(copula, predicate)
    copula.head, copula.label = None, predicate.label
    copula.enhanced, copula.stands_for = predicate.enhanced, predicate.position
    if predicate.head:
        copula.move_to(predicate.head)
    predicate.move_to(copula, PREDICATE)
    for dependent in moved:
        dependent.move_to(copula, "aux" if dependent.relation == "cop" else "")


def _dependents_of_the_clause(copula: Word, predicate: Word) -> list[Word]:
    if predicate.tag == "VERB" and any(subject.has_subtype("outer") for subject in predicate.dependents):
        # The predicate is a whole clause, as in "the trouble is that it leaks".
        moved = [word for word in predicate.dependents if word.has_subtype("outer")]
    else:
        moved = [word for word in predicate.dependents if _is_of_the_clause(word, predicate)]
    # What they cut off from the predicate goes with them, unless it can only belong to a noun.
    return [
        word
        for word in predicate.dependents
        if word in moved
        or (word.relation not in _OF_THE_NOUN and any(lies_between(cut, word, predicate) for cut in (copula, *moved)))
    ]


def _is_of_the_clause(word: Word, predicate: Word) -> bool:
    if word.relation == "conj":
        return word.tag in ("VERB", "AUX") or bool(word.with_relation(*SUBJECTS, "cop", "aux"))
    if word.relation in ("obl", "advmod"):
        return predicate.tag not in ("ADJ", "ADV", "VERB") or word.is_negator
    return word.relation in (*_OF_THE_CLAUSE, "advcl")


def move_stranded_adpositions(root: Word) -> None:
    """As in "the house that she lives in"."""
    for word in root.subtree():
        noun = word.head
        if word.relation == "case" and noun and noun.head and lies_between(noun.head, noun, word):
            word.move_to(noun.head, STRANDED)


def control_distant_conjuncts(root: Word, stated: Enhancements) -> None:
    """In "then came Kim and sat down", the subject is inside the first conjunct, so no coordination can share it.

    The first verb takes the other conjuncts as its argument instead, and passes its subject on as a control verb does.
    """
    for verb in root.subtree():
        subjects = [subject for subject in verb.with_relation(*SUBJECTS) if subject.position > verb.position]
        if not subjects:
            continue
        fillers = frozenset({subjects[0].stands_for})
        conjuncts = [conjunct for conjunct in verb.with_relation("conj") if conjunct.position > subjects[0].position]
        if conjuncts and shares_subject(conjuncts[0], verb, fillers, stated):
            conjuncts[0].label = CONTROLLED_CONJUNCT
            for conjunct in conjuncts[1:]:
                if not shares_subject(conjunct, verb, fillers, stated):
                    break
                conjunct.move_to(conjuncts[0])


def find_hosts(root: Word) -> None:
    """Lift each crossing arc until it crosses no other, and mark the phrases that its gap passes through."""
    words = root.subtree()
    in_order = sorted(words, key=by_position)
    places = {word: place for place, word in enumerate(in_order)}

    def crosses(word: Word, host: Word) -> bool:
        first, last = sorted((places[word], places[host]))
        return any(host not in between.hosts() for between in in_order[first + 1 : last])

    for word in words:
        word.host = word.head
    # Lifting a word can cut its former host off from another dependent.
    while crossing := next((word for word in words if word.host and crosses(word, word.host)), None):
        assert crossing.host
        crossing.host = crossing.host.host
    for word in in_order:
        if word.host and word.head:
            word.host.guests.append(word)
            if word.host is not word.head:
                _open_gap(word, word.head, word.host)


def _open_gap(word: Word, head: Word, host: Word) -> None:
    if word.relation in ("case", "mark", "cc"):
        is_stranded = word.relation == "case" and phrase_type(host) is PhraseType.CLAUSE
        word.move_to(host, STRANDED if is_stranded else "dep")
        return
    path = [head, *head.hosts()]
    if host not in path:
        raise UnconvertibleError(Reason.ISLAND)
    for phrase in path[: path.index(host)]:
        phrase.has_gap = True
