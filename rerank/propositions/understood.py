"""Subjects that a reader understands and CCGbank's categories cannot reach."""

from ccg.category import target
from rerank.propositions.english import ENGLISH
from rerank.propositions.graph import Filler, SentenceGraph
from rerank.propositions.predications import Predication, Predications
from rerank.propositions.valency import FINITE_FORMS


class UnderstoodSubjects:
    """A verb phrase's subject follows from what it hangs from: a verb, an adjective or a noun."""

    def __init__(self, predications: Predications) -> None:
        self._predications, self._graph = predications, predications.graph

    def supply(self) -> None:
        # A subject comes from a predication higher in the tree, or from an earlier fragment.
        lacking = [each for each in self._predications.all if not each.dummy and not each.subject]
        for each in sorted(lacking, key=lambda each: len(list(self._graph.ancestors(each.group[-1])))):
            objects = {filler.word for fillers in each.objects for filler in fillers}
            each.subject = [filler.inferred() for filler in self._controller(each) if filler.word not in objects]

    def _controller(self, found: Predication) -> list[Filler]:
        graph, top = self._graph, found.group[-1]
        form = graph.valencies[top].form
        if is_aside(graph, found):
            return []
        if top in graph.tree.previous:
            return self._of_fragment(graph.tree.previous[top]) if form in FINITE_FORMS else []
        if form in FINITE_FORMS and (shared := self._of_earlier_conjunct(top)):
            return shared
        below, preposition = top, ""
        for host in graph.ancestors(top):
            valency = graph.valencies[host]
            if (main := self._predications.of.get(host)) is not None:
                return self._under_predicate(found, main, below, preposition)
            is_purpose = graph.words[host] in ENGLISH["purpose"] and self._is_under_adverbial(host)
            if graph.is_noun(host) and not valency.others and not is_purpose:
                return self._under_noun(found, host, preposition)
            if len(valency.others) == 2 and valency.others[0].takes == "noun" and not valency.noun:
                # A small clause: "with Kim steering".
                return graph.fillers(host, valency.others[0])
            if valency.others:
                preposition = preposition or graph.words[host]
            below = host
        return []

    def _is_under_adverbial(self, noun: int) -> bool:
        host = self._graph.tree.host(noun)
        return host is not None and bool(self._graph.valencies[host].modified)

    def _of_earlier_conjunct(self, top: int) -> list[Filler]:
        """A verb phrase that was joined to a whole clause: "Kim came out and saw it"."""
        earlier = [self._predications.of.get(word) for word in self._graph.tree.conjuncts.get(top, ()) if word < top]
        return next((each.subject for each in reversed(earlier) if each and each.subject), [])

    def _of_fragment(self, before: list[int]) -> list[Filler]:
        if main := self._predications.of.get(before[-1]):
            return main.subject
        return [Filler(word) for word in before if self._graph.is_noun(word)]

    def _under_predicate(self, found: Predication, main: Predication, below: int, preposition: str) -> list[Filler]:
        """`below` is the word that hangs from the main predicate: the verb's own group, or what introduces it."""
        graph, top = self._graph, found.group[-1]
        form = graph.valencies[top].form
        if main is found or any(each.word == below for each in main.subject):
            return []
        nearest = main.objects[0] if main.objects and all(each.word != below for each in main.objects[0]) else []
        is_argument = any(each.word == below for each in (*main.complements, *(x for o in main.objects for x in o)))
        if not is_argument:
            if form == "b" or (form in FINITE_FORMS and below < main.word):
                return []
            if main.dummy == "thr":
                return nearest if form != "to" else []
            if graph.valencies[below].result == "PP" and graph.words[main.word] in ENGLISH["be"]:
                return []
            if graph.valencies[below].result == "PP" and form == "adj":
                return nearest or main.subject
            return nearest if nearest and preposition in ENGLISH["object_prepositions"] else main.subject
        if graph.words[main.word] in ENGLISH["speech"] and (form == "b" or below < main.word):
            return []
        if form == "to" and (named := [each for each in main.obliques if self._introduces(each, below)]):
            return named
        if main.dummy:
            found.dummy = "thr" if main.dummy == "thr" else ""
            return nearest if len(main.objects) > 1 else []
        if graph.words[main.word] in ENGLISH["be"]:
            return [owner for each in main.subject for owner in graph.possessors(each.word)]
        if any(each.extracted for each in graph.valencies[main.word].others):
            # Whoever pleases Kim, in "Kim is easy to please", is not named.
            return []
        return nearest or main.subject

    def _introduces(self, oblique: Filler, infinitive: int) -> bool:
        """Whether this is "for Kim" or "on Kim", just before an infinitive."""
        return self._graph.tree.ends[oblique.word][-1] == infinitive

    def _under_noun(self, found: Predication, noun: int, preposition: str) -> list[Filler]:
        graph, top = self._graph, found.group[-1]
        form = graph.valencies[top].form
        if form == "b":
            return []
        itself = [Filler(each) for each in (graph.tree.hosts[top] if graph.tree.host(top) == noun else [noun])]
        is_taken = any(each.word == noun for fillers in (*found.objects, found.obliques) for each in fillers)
        may_act = not preposition and not is_taken and graph.words[noun] not in ENGLISH["infinitive_nouns"]
        if not preposition and not is_taken and (form != "to" or found.passive):
            return itself
        if may_act and is_singled_out(graph, noun):
            return itself
        if not may_act and (owners := graph.possessors(noun)):
            return owners
        host = graph.tree.host(noun)
        main = None if host is None else self._predications.of.get(host)
        if main is None or main is found or not main.objects or all(each.word != noun for each in main.objects[-1]):
            return []
        verb = graph.words[main.word]
        if may_act:
            # "Has no dog to guard the house", but "bought flour to bake bread".
            if verb in ENGLISH["be"] or verb in ENGLISH["having"]:
                return itself
        elif verb not in ENGLISH["light_verbs"]:
            return []
        return main.objects[0] if len(main.objects) > 1 else main.subject


def is_aside(graph: SentenceGraph, found: Predication) -> bool:
    """Whether it comments on its sentence and has no subject there: "considering the cost", "as planned"."""
    top = found.group[-1]
    if (
        found.passive
        and top == found.word
        and (host := graph.tree.host(top)) is not None
        and graph.words[host] in ENGLISH["as"]
    ):
        return True
    if graph.words[found.word] not in ENGLISH["asides"] or top not in graph.tree.changed:
        return False
    is_bare = top == found.word or not found.passive
    return is_bare and graph.valencies[top].form not in FINITE_FORMS and target(graph.tree.changed[top]).name == "S"


def is_singled_out(graph: SentenceGraph, noun: int) -> bool:
    return any(
        graph.words[at] in ENGLISH["singling_out"] or graph.tags[at] == "JJS"
        for at in range(graph.tree.starts[noun][-1], noun + 1)
    )
