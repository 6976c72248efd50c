"""Verb phrases whose subject is not the one that the categories, or the usual rule, pass down to them."""

from rerank.propositions.english import ENGLISH
from rerank.propositions.graph import Filler, SentenceGraph
from rerank.propositions.predications import Predication, Predications


def redirect_subjects(predications: Predications) -> None:
    graph = predications.graph
    for found in predications.all:
        top = found.group[-1]
        if not found.subject or graph.valencies[top].form not in ("to", "ng", "b"):
            continue
        main = next((predications.of[at] for at in graph.ancestors(top) if at in predications.of), None)
        if main is None or main is found or (subject := _other_subject(graph, found, main)) is None:
            continue
        # The verbs below it got the same subject: "by trying to row".
        wrong = [each.word for each in found.subject]
        for other in predications.all:
            is_below = other is found or found.word in graph.ancestors(other.word)
            if is_below and [each.word for each in other.subject] == wrong:
                other.subject = [each.inferred() for each in subject]


def _other_subject(graph: SentenceGraph, found: Predication, main: Predication) -> list[Filler] | None:
    """None if the subject is right. `main` is the predicate that the verb phrase hangs from."""
    top, verb = found.group[-1], graph.words[main.word]
    form, own = graph.valencies[top].form, {each.word for each in found.subject}
    if main.dummy == "expl" and verb in ENGLISH["costing"] and len(main.objects) == 1:
        # "How many years does it take to learn?"
        return [] if own == {each.word for each in main.objects[0]} and graph.tags[min(own)] != "PRP" else None
    if own != {each.word for each in main.subject}:
        return None
    if form == "b":
        # A command in brackets: "We measured it (see below)".
        return [] if top and graph.words[top - 1] in ("(", "[") else None
    if form == "to":
        if main.passive and verb in ENGLISH["using"]:
            # "It is used by firms to set pay."
            return agents_of(graph, main) or None
        # "Appealed to Oslo to help."
        return [each for each in main.obliques if each.preposition == ENGLISH["appealing"].get(verb, "")] or None
    preposition = next((each.preposition for each in main.obliques if each.word == top), None)
    if main.passive and preposition in ENGLISH["by"]:
        # "The gate was opened by pulling a lever."
        return agents_of(graph, main)
    # "Sailing is similar to flying."
    return [] if preposition and verb in ENGLISH["likening"] else None


def agents_of(graph: SentenceGraph, passive: Predication) -> list[Filler]:
    return [each for each in passive.obliques if each.preposition in ENGLISH["by"] and graph.is_noun(each.word)]
