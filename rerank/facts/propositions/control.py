"""The subject of a verb phrase that has none of its own. It follows from what the phrase hangs from."""

from features.forest import NONE
from rerank.facts.propositions.apposition import is_person
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import NAME_TAGS, Filler, SentenceGraph, words_of
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.repairs import is_comment
from rerank.facts.propositions.valency import FINITE_FORMS


def supply_subjects(predications: Predications) -> None:
    """Add the subjects that a reader understands and CCGbank's categories cannot reach."""
    graph = predications.graph
    lacking = [predication for predication in predications.all if not predication.subject and not predication.dummy]
    if len(lacking) > 1:
        # A subject comes from a predication higher in the tree, or from an earlier fragment.
        lacking.sort(key=lambda predication: len(list(graph.ancestors(predication.group[-1]))))
    for predication in lacking:
        objects = [noun.word for fillers in predication.objects for noun in fillers]
        controllers = _controllers(predications, predication)
        predication.subject = [noun.inferred() for noun in controllers if noun.word not in objects]


def redirect_subjects(predications: Predications) -> None:
    """Correct the subjects that the categories, or the usual rule, pass down to the wrong verb."""
    graph = predications.graph
    for inner in predications.all:
        top = inner.group[-1]
        if not inner.subject or graph.valencies[top].form not in ("to", "ng", "b"):
            continue
        main = predications.above(top)
        if main is None or main is inner or (subject := _other_subject(graph, inner, main)) is None:
            continue
        # The verbs below it got the same subject: "by trying to row".
        wrong = words_of(inner.subject)
        for other in predications.all:
            if words_of(other.subject) == wrong and (other is inner or inner.word in graph.ancestors(other.word)):
                other.subject = [noun.inferred() for noun in subject]


def agents_of(graph: SentenceGraph, passive: Predication) -> list[Filler]:
    return [noun for noun in passive.obliques if noun.preposition == "by" and not graph.valencies[noun.word].predicate]


def is_singled_out(graph: SentenceGraph, noun: int) -> bool:
    phrase = range(graph.starts[noun], noun + 1)
    return any(graph.words[word] in ENGLISH["singling_out"] or graph.tags[word] == "JJS" for word in phrase)


def _other_subject(graph: SentenceGraph, inner: Predication, main: Predication) -> list[Filler] | None:
    """None if the subject is right. `main` is the predicate that the verb phrase hangs from."""
    top = inner.group[-1]
    form, own = graph.valencies[top].form, words_of(inner.subject)
    if main.dummy == "expl" and main.base in ENGLISH["costing"] and len(main.objects) == 1:
        # "How many years does it take to learn?"
        return [] if own == words_of(main.objects[0]) and graph.tags[own[0]] != "PRP" else None
    if own != words_of(main.subject):
        return None
    if form != "ng" and top in words_of(main.complements):
        if main.base == "be" and not inner.passive and not _may_be_planned(graph, main):
            # "My aim is to win": I win, and the aim wins nothing.
            return [owner for noun in own for owner in graph.possessors(noun)]
        if form == "b" and main.base in ENGLISH["speech"] and not main.objects:
            # A quoted command is not the speaker's.
            return []
    if form == "b":
        # A command in brackets: "We measured it (see below)".
        return [] if top and graph.words[top - 1] in ("(", "[") else None
    if form == "to":
        # "It is used by firms to set pay."
        return (agents_of(graph, main) or None) if main.passive and main.base in ENGLISH["using"] else None
    preposition = next((oblique.preposition for oblique in main.obliques if oblique.word == top), None)
    if graph.words[graph.starts[own[0]]] in ENGLISH["none"] and graph.is_mark(graph.starts[top] - 1):
        # "Nobody came, being ill" does not say that nobody was ill.
        return []
    if preposition in ENGLISH["times"] and not is_person(graph, own[0]) and (owners := graph.possessors(own[0])):
        # "Her pulse rose while running."
        return owners
    if main.passive:
        # "The gate was opened by pulling a lever", or "using a lever".
        return agents_of(graph, main) if preposition == "by" or inner.base in ENGLISH["using"] else None
    if main.objects and main.word < top and not inner.negated and preposition in ENGLISH["object_prepositions"]:
        # "Thanked Lee for coming."
        return main.objects[0] or None
    return None


def _may_be_planned(graph: SentenceGraph, copula: Predication) -> bool:
    """As in "Kim is to sing" and "if the plan is to work"."""
    host = graph.hosts[copula.group[-1]]
    is_named = any(graph.tags[noun.word] in ("PRP", *NAME_TAGS) for noun in copula.subject)
    return is_named or (host != NONE and graph.words[host] == "if")


def _controllers(predications: Predications, inner: Predication) -> list[Filler]:
    graph, top = predications.graph, inner.group[-1]
    if is_comment(graph, inner):
        return []
    below, preposition = top, ""
    for host in graph.ancestors(top):
        valency = graph.valencies[host]
        if host in predications.of:
            return _under_predicate(graph, inner, predications.of[host], below)
        if valency.is_plain_noun and not is_purpose(graph, host):
            return _under_noun(graph, inner, host, preposition)
        if len(valency.others) == 2 and valency.others[0].takes == "noun" and not valency.noun:
            # A small clause: "with Kim steering".
            return graph.fillers(host, valency.others[0])
        if valency.others:
            preposition = preposition or graph.words[host]
        below = host
    return []


def is_purpose(graph: SentenceGraph, noun: int) -> bool:
    """Whether this is the noun of "in order to" or "in an effort to"."""
    host = graph.hosts[noun]
    return graph.words[noun] in ENGLISH["purpose"] and host != NONE and bool(graph.valencies[host].modified)


def _under_predicate(graph: SentenceGraph, inner: Predication, main: Predication, below: int) -> list[Filler]:
    """`below` is the word that hangs from the main predicate: the verb's own group, or what introduces it."""
    form = graph.valencies[inner.group[-1]].form
    if main is inner or below in words_of(main.subject):
        return []
    nearest = main.objects[0] if main.objects and below not in words_of(main.objects[0]) else []
    if not any(below in words_of(fillers) for fillers in (main.complements, *main.objects)):
        if form == "b" or (form in FINITE_FORMS and below < main.word):
            return []
        if graph.valencies[below].result == "PP" and (main.base == "be" or form == "adj"):
            return [] if main.base == "be" else nearest or main.subject
        return nearest if main.dummy == "thr" and form != "to" else main.subject
    if main.base in ENGLISH["speech"] and (form == "b" or below < main.word):
        return []
    if main.dummy:
        inner.dummy = "thr" if main.dummy == "thr" else ""
        return nearest if len(main.objects) > 1 else []
    if main.base == "be":
        return [owner for noun in main.subject for owner in graph.possessors(noun.word)]
    if any(opening.extracted for opening in graph.valencies[main.word].others):
        # Whoever pleases Kim, in "Kim is easy to please", is not named.
        return []
    return nearest or main.subject


def _under_noun(graph: SentenceGraph, inner: Predication, noun: int, preposition: str) -> list[Filler]:
    """The noun itself in "the first boat to sink", and its owner in "Kim's plan to row"."""
    top = inner.group[-1]
    form = graph.valencies[top].form
    if form == "b":
        return []
    is_free = not preposition and not any(noun in words_of(fillers) for fillers in (*inner.objects, inner.obliques))
    may_act = is_free and graph.singular(noun) not in ENGLISH["infinitive_nouns"]
    if (is_free and (form != "to" or inner.passive)) or (may_act and is_singled_out(graph, noun)):
        hosts = graph.all_hosts(top) if graph.hosts[top] == noun else [noun]
        return [Filler(host) for host in hosts if host not in graph.merged]
    return [] if may_act else graph.possessors(noun)
