"""What the categories do not show, even in a right derivation. Each repair needs a sign in the words.

A repair never mends a wrong parse, which is the model's job. What it adds is marked `inferred`.
"""

from dataclasses import replace

from ccg.category import target
from features.forest import NONE
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import Filler, SentenceGraph, words_of
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.valency import FINITE_FORMS

_CLAUSE_FORMS = {"to", "em", "dcl", "for", "qem"}


def drop_dummy_it(predications: Predications) -> None:
    """An "it" that refers to nothing is no argument, and the "it was" of a cleft is no proposition."""
    graph = predications.graph
    if "it" not in graph.words:
        return
    for predication in predications.all.copy():
        if predication.dummy == "expl" and predication.base == "be":
            _dissolve_cleft(predications, predication)
        elif len(predication.subject) == 1 and _has_dummy_subject(graph, predication):
            _remove_subject(predications, predication)


def _dissolve_cleft(predications: Predications, copula: Predication) -> None:
    """ "It was not Kim who left" states only that Kim did not leave."""
    graph = predications.graph
    slots = [opening.number for opening in graph.valencies[copula.word].others if opening.takes == "other"]
    pronouns = {filler.word for slot in slots for filler in graph.slots.get((copula.word, slot), ())}
    clauses = [clause for clause in predications.all if {clause.group[-1], graph.hosts[clause.group[-1]]} & pronouns]
    focus = [noun.inferred() for fillers in copula.objects for noun in fillers]
    for clause in clauses:
        clause.negated ^= copula.negated
        clause.negations += copula.negations
        clause.obliques += copula.obliques
        clause.subject = clause.subject or focus
    if clauses:
        predications.all.remove(copula)
        predications.of.update(dict.fromkeys(copula.group, clauses[0]))


def _has_dummy_subject(graph: SentenceGraph, predication: Predication) -> bool:
    """ "It is raining", "it is hard to say" and "it seems that", where "it" has the category of any pronoun."""
    if graph.words[predication.subject[0].word] != "it":
        return False
    base, valency = predication.base, graph.valencies[predication.word]
    forms = {graph.valencies[complement.word].form for complement in predication.complements}
    is_tough = any(opening.extracted for opening in valency.others)
    is_impersonal = base in ENGLISH["seeming"] or (predication.passive and not predication.objects)
    return bool(
        (base in ENGLISH["weather"] and not predication.objects and not predication.passive)
        or (base in ENGLISH["extraposing"] and forms & _CLAUSE_FORMS and not is_tough)
        or (valency.form == "adj" and "em" in forms)
        or (is_impersonal and forms & {"em", "dcl"})
    )


def _remove_subject(predications: Predications, predication: Predication) -> None:
    """The verbs above it share this subject: "it began to rain". Those below may be given another."""
    graph, dummy = predications.graph, words_of(predication.subject)
    above = set(graph.ancestors(predication.word))
    for other in predications.all:
        is_below = predication.word in graph.ancestors(other.word)
        if (other is predication or is_below or other.word in above) and words_of(other.subject) == dummy:
            other.subject, other.dummy = [], "" if is_below else "expl"
        elif other.word in above:
            # "Made it likely that".
            other.objects = [fillers for fillers in other.objects if words_of(fillers) != dummy]


def link_reports(predications: Predications) -> None:
    """The clause around an inserted "Kim said" is what it reports."""
    graph = predications.graph
    for predication in predications.all:
        top = predication.group[-1]
        is_inserted = (
            top in graph.changed and graph.valencies[top].form == "dcl" and graph.hosts[top] in predications.of
        )
        if is_inserted and predication.subject and _is_report(graph, predication):
            predication.complements.append(Filler(graph.hosts[top]))


def _is_report(graph: SentenceGraph, predication: Predication) -> bool:
    if predication.complements or predication.objects:
        return False
    lacks_clause = any(opening.takes == "clause" for opening in graph.valencies[predication.word].others)
    return lacks_clause or predication.base in ENGLISH["speech"] or predication.base in ENGLISH["thought"]


def detach_comments(predications: Predications) -> None:
    """ "As planned", "considering the cost" and "if possible" say nothing of the subject. "While young" does."""
    graph = predications.graph
    for predication in predications.all.copy():
        if len(predication.group) == 1 and graph.valencies[predication.word].form == "adj":
            if _is_idiom(graph, predication.word):
                predications.all.remove(predication)
                del predications.of[predication.word]
        elif (predication.passive or predication.group[-1] in graph.changed) and is_comment(graph, predication):
            predication.subject = []


def _is_idiom(graph: SentenceGraph, adjective: int) -> bool:
    host = graph.hosts[adjective]
    if host == NONE or not graph.valencies[host].modified or graph.is_mark(host):
        return False
    is_clause = graph.words[host] in ENGLISH["subordinators"] and graph.words[adjective] not in ENGLISH["extraposing"]
    return not is_clause and [opening.takes for opening in graph.valencies[host].others] == ["adjective"]


def is_comment(graph: SentenceGraph, predication: Predication) -> bool:
    """Whether it comments on its sentence and has no subject there."""
    top = predication.group[-1]
    is_bare, host = top == predication.word, graph.hosts[top]
    if predication.passive and is_bare and host != NONE and graph.words[host] == "as":
        return True
    if graph.words[predication.word] not in ENGLISH["asides"] or top not in graph.changed:
        return False
    is_adverbial = graph.valencies[top].form not in FINITE_FORMS and target(graph.changed[top]).name == "S"
    return is_adverbial and (is_bare or not predication.passive)


def split_clusters(predications: Predications) -> None:
    """Give a verb one predication for each gapped clause or cluster of arguments: "Ida grows figs and Joel kale"."""
    clusters = predications.graph.phrases.cluster
    if max(clusters) != NONE:
        predications.all[:] = [part for predication in predications.all for part in _parts(predication, clusters)]
        predications.of.update((word, part) for part in reversed(predications.all) for word in part.group)


def _parts(whole: Predication, clusters: list[int]) -> list[Predication]:
    def among(fillers: list[Filler], *wanted: int) -> list[Filler]:
        return [filler for filler in fillers if clusters[filler.word] in wanted]

    own = clusters[whole.word]
    if own != NONE:
        # It is itself in a conjunct, as "dry" is in "Kim was wet and Lee dry".
        whole.subject = among(whole.subject, own) or among(whole.subject, NONE)
        return [whole]
    lists = whole.subject, *whole.objects, whole.complements, whole.obliques, whole.modifiers
    conjuncts = sorted({clusters[filler.word] for fillers in lists for filler in fillers} - {NONE})
    if len(conjuncts) < 2:
        return [whole]
    return [
        replace(
            whole,
            subject=among(whole.subject, conjunct) or among(whole.subject, NONE),
            objects=[among(fillers, conjunct, NONE) for fillers in whole.objects],
            complements=among(whole.complements, conjunct, NONE),
            obliques=among(whole.obliques, conjunct, NONE),
            modifiers=among(whole.modifiers, conjunct, NONE),
        )
        for conjunct in conjuncts
    ]


def split_contrasts(predications: Predications) -> None:
    """ "Did not go to Hull but to Oslo" denies one thing and states another."""
    graph = predications.graph
    for denial in [verb for verb in predications.all if verb.negations] if "but" in graph.words else ():
        slots = denial.subject, *denial.objects, denial.obliques
        nouns = [noun for slot in slots for noun in slot if noun.word > denial.negations[0]]
        heads = [head for noun in nouns for head in (noun.word, noun.marker) if graph.conjunction(head) == "but"]
        if heads and graph.words[nouns[0].word] not in ENGLISH["unspecific"]:
            first, but = graph.starts[graph.conjuncts(heads[0])[0]], graph.conjunctions[heads[0]]
            statement = replace(denial, negated=False, negations=())
            for half, other in (statement, range(first, but)), (denial, range(but, graph.ends[heads[0]])):
                half.subject = [noun for noun in half.subject if noun.word not in other]
                half.objects = [[noun for noun in slot if noun.word not in other] for slot in half.objects]
                half.obliques = [noun for noun in half.obliques if noun.word not in other]
            predications.all.append(statement)
