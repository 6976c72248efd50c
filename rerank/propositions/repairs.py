"""Readings that the categories alone get wrong: by CCGbank's conventions, or in the parser's commonest mistakes.

Each repair needs a sign in the words. What it adds is marked `inferred`.
"""

from collections.abc import Callable

from ccg.category import target
from rerank.propositions.english import ENGLISH
from rerank.propositions.graph import Filler
from rerank.propositions.predications import Predication, Predications
from rerank.propositions.understood import is_aside, is_singled_out

_CLOSING_QUOTES = ('"', "''", "'", "»")
_OPENING_QUOTES = ('"', "``", "`", "«")
_STOPS = (".", "!", "?")


def repair(predications: Predications) -> None:
    """A subject that a repair takes away is then supplied like any other that is missing."""
    for found in list(predications.all):
        for each in _REPAIRS:
            each(predications, found)


def _cleft(predications: Predications, found: Predication) -> None:
    """ "It was not Kim who left" states only that Kim did not leave."""
    graph = predications.graph
    if found.dummy != "expl" or graph.words[found.word] not in ENGLISH["be"]:
        return
    for opening in graph.valencies[found.word].others:
        if opening.takes == "other":
            pronouns = [each.word for each in graph.slots.get((found.word, opening.number), ())]
            clauses = [
                each for each in predications.all if {each.group[-1], graph.tree.host(each.group[-1])} & {*pronouns}
            ]
            for clause in clauses:
                clause.negated ^= found.negated
                clause.obliques += found.obliques
                # CCGbank's co-indexation does not lead from the gap to the phrase in focus.
                focus = [each.inferred() for fillers in found.objects for each in fillers]
                if not clause.subject:
                    clause.subject = focus
                elif [] in clause.objects:
                    clause.objects[clause.objects.index([])] = focus
            if clauses and found in predications.all:
                predications.all.remove(found)


def _dummy_it(predications: Predications, found: Predication) -> None:
    """ "It is raining", "it is hard to say" and "it seems that", where "it" has the category of any pronoun."""
    graph = predications.graph
    if len(found.subject) != 1 or graph.words[it := found.subject[0].word] not in ENGLISH["it"]:
        return
    word = graph.words[found.word]
    forms = {graph.valencies[each.word].form for each in found.complements}
    is_tough = any(each.extracted for each in graph.valencies[found.word].others)
    if (
        (word in ENGLISH["weather"] and not found.objects and not found.passive)
        or (word in ENGLISH["extraposing"] and forms & {"to", "em", "dcl", "for", "qem"} and not is_tough)
        or (graph.valencies[found.word].form == "adj" and "em" in forms)
        or ((word in ENGLISH["seeming"] or (found.passive and not found.objects)) and forms & {"em", "dcl"})
    ):
        # The verbs above it share this subject: "it began to rain". Those below may be given another.
        above = set(graph.ancestors(found.word))
        for other in predications.all:
            is_below = found.word in graph.ancestors(other.word)
            if (other is found or is_below or other.word in above) and [each.word for each in other.subject] == [it]:
                other.subject, other.dummy = [], "" if is_below else "expl"
            elif other.word in above:
                # "Made it likely that".
                other.objects = [fillers for fillers in other.objects if [each.word for each in fillers] != [it]]


def _speaker(predications: Predications, found: Predication) -> None:
    """In '"No!" said Kim', the noun after the verb is the speaker, and what comes before it is the quotation."""
    graph, verb = predications.graph, found.word
    if graph.words[verb] not in ENGLISH["speech"] or len(found.group) > 1 or verb < 2 or found.complements:
        return
    follows_quote = graph.words[verb - 1] in _CLOSING_QUOTES and graph.words[verb - 2] in (",", *_STOPS[1:])
    speakers_before = [each for each in found.subject if each.word < verb]
    follows_comma = graph.words[verb - 1] == "," and not found.subject and graph.tags[verb] in ("VBD", "VBN", "VBZ")
    if not (follows_quote or follows_comma) or any(
        word in _OPENING_QUOTES for word in graph.words[verb + 1 : verb + 2]
    ):
        return
    if len(found.objects) == 1 and found.objects[0] and all(each.word > verb for each in found.objects[0]):
        opens_at = min((at for at in range(verb - 1) if graph.words[at] in _OPENING_QUOTES), default=0)
        if any(each.word < opens_at for each in speakers_before):
            # The quotation is inside the subject: 'Kim, who wrote "No!", said a prayer'.
            return
        host = graph.tree.host(verb)
        said = speakers_before if host is None else [Filler(host)]
        found.subject = [each.inferred() for each in found.objects[0]]
        found.objects, found.complements, found.passive = [], [each.inferred() for each in said], False


def _quotation(predications: Predications, found: Predication) -> None:
    """An inserted "Kim said" has no dependency on the clause around it, and a quoted command is not the speaker's."""
    graph = predications.graph
    top = found.group[-1]
    is_speech = graph.words[found.word] in ENGLISH["speech"]
    if top in graph.tree.changed and not found.complements and not found.objects:
        lacks_clause = any(each.takes == "clause" for each in graph.valencies[found.word].others)
        is_report = lacks_clause or is_speech or graph.words[found.word] in ENGLISH["thought"]
        host = graph.tree.host(top)
        if is_report and graph.valencies[top].form == "dcl" and host in predications.of and found.subject:
            found.complements.append(Filler(host))
    if is_speech:
        for each in found.complements:
            command = predications.of.get(each.word)
            if command and graph.valencies[each.word].form == "b" and not found.objects:
                _drop_shared_subject(command, found)


def _drop_shared_subject(inner: Predication, outer: Predication) -> None:
    shared = {each.word for each in outer.subject}
    inner.subject = [each for each in inner.subject if each.word not in shared]


def _copula_before_infinitive(predications: Predications, found: Predication) -> None:
    """In "the aim is to win", the aim wins nothing. But "Kim is to sing", and "if the plan is to work"."""
    graph = predications.graph
    if graph.words[found.word] not in ENGLISH["be"] or not found.complements:
        return
    if any(graph.tags[each.word] in ("PRP", "NNP", "NNPS") for each in found.subject):
        return
    if any(graph.words[host] in ENGLISH["if"] for host in graph.tree.hosts.get(found.group[-1], ())):
        return
    for inner in predications.all:
        is_complement = any(each.word == inner.group[-1] for each in found.complements)
        if is_complement and not inner.passive and graph.valencies[inner.group[-1]].form in ("to", "b"):
            _drop_shared_subject(inner, found)


def _adjective_control(predications: Predications, found: Predication) -> None:
    """Kim helps if "Kim is eager to help", and is helped if "Kim is hard to help", whatever the categories."""
    graph = predications.graph
    word = graph.words[found.word]
    if not found.subject or not (word in ENGLISH["eager"] or word in ENGLISH["tough"]):
        return
    subject, shared = [each.inferred() for each in found.subject], {each.word for each in found.subject}
    for inner in filter(None, (predications.of.get(each.word) for each in found.complements)):
        if graph.valencies[inner.group[-1]].form != "to":
            continue
        if word in ENGLISH["eager"] and not inner.subject:
            inner.subject = subject
            inner.objects = [each for each in inner.objects if shared.isdisjoint(one.word for one in each)]
        elif word in ENGLISH["tough"] and _could_take_object(predications, inner):
            _drop_shared_subject(inner, found)
            inner.objects = [subject]


def _could_take_object(predications: Predications, found: Predication) -> bool:
    graph = predications.graph
    valency = graph.valencies[found.word]
    is_active_verb = valency.form not in ("adj", "") and not found.passive
    is_bare = not found.objects and not valency.others and not found.particles
    return is_active_verb and is_bare and graph.words[found.word] not in ENGLISH["intransitive"]


def _object_of_relative(predications: Predications, found: Predication) -> None:
    """In "the vase that Kim broke", the clause may be read as whole, as in "the fact that Kim paid"."""
    graph, top = predications.graph, found.group[-1]
    host = graph.tree.host(top)
    if host is None or graph.valencies[top].form != "dcl" or not _could_take_object(predications, found):
        return
    if graph.words[host] in ENGLISH["relative_pronouns"] and graph.valencies[host].result in ("N", "NP"):
        if len(graph.valencies[host].others) != 1 or graph.valencies[host].others[0].gap:
            return
        nouns = [each.inferred() for each in graph.slots.get((host, graph.valencies[host].modified), ())]
    elif top in graph.tree.changed and graph.is_noun(host) and not graph.is_mark(graph.tree.starts[top][-1] - 1):
        nouns = [Filler(host)]
    else:
        return
    if found.subject and all(each.word < one.word for each in nouns for one in found.subject):
        nouns = [each for each in nouns if graph.words[each.word] not in ENGLISH["clause_nouns"]]
        found.objects = [[each for each in nouns if graph.tags[each.word].startswith("NN")]]


def _object_of_infinitive(predications: Predications, found: Predication) -> None:
    """In "a box to ship", the verb may be read as having no object. But "a plan to sell", "the first boat to sell"."""
    graph, top = predications.graph, found.group[-1]
    noun = graph.tree.host(top)
    if noun is None or graph.valencies[top].form != "to" or not graph.is_noun(noun) or found.subject:
        return
    is_doer = graph.words[noun] in ENGLISH["infinitive_nouns"] or is_singled_out(graph, noun)
    if top in graph.tree.changed and not is_doer and _could_take_object(predications, found):
        found.objects = [[Filler(noun)]]


def _shared_object(predications: Predications, found: Predication) -> None:
    """In "wash and dry the cups", the first verb may be read as having no object."""
    graph, verb = predications.graph, found.word
    conjuncts = graph.tree.conjuncts.get(verb)
    if conjuncts is None or not _could_take_object(predications, found):
        return
    for word in conjuncts[conjuncts.index(verb) + 1 :]:
        # Only conjunctions may stand between the verbs.
        if not all(graph.is_mark(at) or graph.tags[at] == "CC" or at in conjuncts for at in range(verb + 1, word)):
            return
        if (other := predications.of.get(word)) and other.word == word and other.objects and not other.passive:
            found.objects = [[each.inferred() for each in other.objects[-1]]]
            return


def _parasitic_gap(predications: Predications, found: Predication) -> None:
    """In "the letter that Kim signed without reading", the object that moved is that of both verbs."""
    if not found.objects or not found.obliques:
        return
    moved = [each for each in found.objects[-1] if each.word < found.word]
    for oblique in found.obliques if moved else ():
        inner = predications.of.get(oblique.word)
        if inner and oblique.preposition in ENGLISH["parasitic"] and _could_take_object(predications, inner):
            inner.objects = [[each.inferred() for each in moved]]


def _past_for_participle(predications: Predications, found: Predication) -> None:
    """A whole sentence with no other verb: in "The guests phoned.", "phoned" is no passive."""
    graph, verb = predications.graph, found.word
    if not found.passive or len(found.group) > 1 or graph.words[-1] not in _STOPS or not found.subject:
        return
    *_, root = verb, *graph.ancestors(verb)
    if root != verb and not (graph.is_noun(root) and root < verb and graph.is_noun(graph.tree.host(verb) or 0)):
        return
    if any(each.preposition in ENGLISH["by"] for each in found.obliques) or graph.words[verb] in ENGLISH["naming"]:
        return
    if graph.is_mark(verb - 1):
        return
    subject = found.subject if root in (verb, *(each.word for each in found.subject)) else [Filler(root)]
    # Headlines, which are passive, have no articles. Captions go on after the participle: "A map drawn in 1900."
    has_article = any(word in ENGLISH["articles"] for word in graph.words[:verb])
    if graph.tags[verb] == "VBD" or (has_article and (root == verb or found.objects or verb + 2 == len(graph.words))):
        found.passive, found.subject = False, subject


def _participle_after_comma(predications: Predications, found: Predication) -> None:
    """In "Kim crossed the bay, humming", the participle may be attached to the nearest noun."""
    graph, top = predications.graph, found.group[-1]
    changed = graph.tree.changed.get(top)
    if changed is None or graph.valencies[top].form != "ng" or target(changed).name == "S":
        return
    before = graph.tree.starts[top][-1]
    if "," not in graph.words[max(before - 1, 0) : before + 1] or graph.words[found.word] in ENGLISH["asides"]:
        return
    main = next((predications.of[at] for at in graph.ancestors(top) if at in predications.of), None)
    if main and main.word < top and main.subject and graph.words[main.word] not in ENGLISH["be"]:
        found.subject = [each.inferred() for each in main.subject]


def _object_control(predications: Predications, found: Predication) -> None:
    """In "thanked Lee for coming", Lee comes. The category of an adverbial passes on the subject."""
    for oblique in found.obliques if found.objects and not found.passive else ():
        inner = predications.of.get(oblique.word)
        if inner and oblique.preposition in ENGLISH["object_prepositions"] and found.word < oblique.word:
            _drop_shared_subject(inner, found)


def _adjective_in_idiom(predications: Predications, found: Predication) -> None:
    """ "At best" and "if possible" say nothing of the subject. "While young" and "with the door open" do."""
    graph = predications.graph
    if graph.valencies[found.word].form != "adj" or (host := graph.tree.host(found.word)) is None:
        return
    if graph.valencies[host].modified and [each.takes for each in graph.valencies[host].others] == ["adjective"]:
        is_clause = (
            graph.words[host] in ENGLISH["subordinators"] and graph.words[found.word] not in ENGLISH["extraposing"]
        )
        if not is_clause and not graph.is_mark(host):
            predications.all.remove(found)


def _aside(predications: Predications, found: Predication) -> None:
    if is_aside(predications.graph, found):
        found.subject = []


_REPAIRS: tuple[Callable[[Predications, Predication], None], ...] = (
    _cleft,
    _dummy_it,
    _speaker,
    _quotation,
    _copula_before_infinitive,
    _adjective_control,
    _object_of_relative,
    _object_of_infinitive,
    _shared_object,
    _parasitic_gap,
    _past_for_participle,
    _participle_after_comma,
    _object_control,
    _adjective_in_idiom,
    _aside,
)
