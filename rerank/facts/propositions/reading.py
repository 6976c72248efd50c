"""From the analysis of a parse to its propositions: deep roles, and the words of each argument."""

from dataclasses import replace

from rerank.facts.propositions import Argument, DeepRole, Proposition, Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.control import agents_of
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.governors import Governor, signature_of
from rerank.facts.propositions.graph import COMMON_NOUN_TAGS, Filler, SentenceGraph
from rerank.facts.propositions.modality import Stance
from rerank.facts.propositions.predications import Predication

_Roles = list[tuple[DeepRole, list[Filler]]]


def propositions_of(analysis: Analysis) -> tuple[Proposition, ...]:
    """In the order of their predicates."""
    graph, propositions = analysis.graph, []
    for predication in analysis.predications.all:
        roles, nouns, described = _deep_roles(graph, predication)
        is_lone_adjective = len(predication.group) == 1 and graph.valencies[predication.word].form == "adj"
        if is_lone_adjective and all(role == "modifier" for role, _ in roles):
            continue
        stance = analysis.stances.of[predication]
        propositions.append(_proposition(analysis, predication, roles, stance))
        for noun in nouns if described else ():
            if graph.tags[noun.word] in COMMON_NOUN_TAGS and noun.range == "local":
                subject: _Roles = [("subject", [filler.inferred() for filler in described])]
                group = [noun.word, *predication.group]
                of_noun = replace(predication, word=noun.word, group=group, passive=False, particles=())
                of_noun.confidence = min(predication.confidence, noun.confidence)
                propositions.append(
                    _proposition(analysis, of_noun, subject, _of_noun(graph, noun, predication, stance))
                )
    return tuple(sorted(propositions, key=lambda proposition: proposition.predicate))


def _distinct(fillers: list[Filler], predicate: int) -> list[Filler]:
    """In the order of the sentence, each word once, and without the predicate itself."""
    if len(fillers) == 1 and fillers[0].word != predicate:
        return fillers
    first = {filler.word: filler for filler in reversed(fillers)}
    return [first[word] for word in sorted(first) if word != predicate]


def _of_noun(graph: SentenceGraph, noun: Filler, copula: Predication, stance: Stance) -> Stance:
    """How "Kim is a pilot" or "called Kim a pilot" puts the word "pilot" forward."""
    stance = stance.under(Governor(signature_of(copula.base, "bare")[0], ""))
    return stance._replace(negated=stance.negated or graph.words[graph.starts[noun.word]] in ("no", "not"))


def _proposition(analysis: Analysis, predication: Predication, roles: _Roles, stance: Stance) -> Proposition:
    quoter, appositives = analysis.quoter, analysis.graph.appositives
    predicate, lowest = predication.word, predication.confidence
    arguments: dict[tuple[int, DeepRole], Argument] = {}
    for role, fillers in roles:
        for word, range_, confidence, preposition, _ in _distinct(fillers, predicate):
            start, end = span = core = quoter.span(word, predicate)
            head = word
            if end - start > 1:
                head, core = _head(analysis, word, span), quoter.core(word, span)
            is_appositive = word in appositives and (appositives[word], role) in arguments
            preposition = preposition if role == "oblique" else None
            text = quoter.quote(start, end)
            arguments[word, role] = Argument(role, head, span, text, range_, preposition, core, is_appositive)
            if confidence < lowest:
                lowest = confidence
    return Proposition(
        predicate,
        analysis.text(predication),
        tuple(map(arguments.__getitem__, sorted(arguments))),
        stance.negated,
        predication.passive,
        predication.modal or None,
        analysis.confidence(lowest),
        analysis.lemma(predication),
        stance.context,
        tuple(sorted([*predication.group, *predication.negations, *predication.particles])),
        stance.modality,
    )


def _deep_roles(graph: SentenceGraph, predication: Predication) -> tuple[_Roles, list[Filler], list[Filler]]:
    """The roles; then the predicative nouns among them, and the phrases that those describe."""
    subject, objects = predication.subject, predication.objects
    obliques, complements = predication.obliques, predication.complements
    is_copula, is_adjective = predication.base in ENGLISH["linking"], graph.valencies[predication.word].form == "adj"
    if predication.passive:
        subject = agents_of(graph, predication)
        obliques = [oblique for oblique in obliques if oblique not in subject] if subject else obliques
        objects = objects if predication.dummy else [predication.subject, *objects]
    elif predication.dummy == "thr" and objects:
        subject, *objects = objects
    elif predication.dummy == "expl" and predication.base not in ENGLISH["seeming"] and (objects or not is_copula):
        subject = [phrase for phrase in complements if graph.valencies[phrase.word].form != "adj"]
        complements = [phrase for phrase in complements if phrase not in subject]
    nouns: list[Filler] = []
    described = subject
    if objects and not predication.passive and (is_copula or is_adjective):
        nouns, objects = objects[-1], objects[:-1]
    elif len(objects) == 2 and predication.base in ENGLISH["naming"]:
        (described, nouns), objects = objects, objects[:1]
    roles: _Roles = [
        ("subject", subject),
        ("object", objects[-1] if objects else []),
        ("indirect_object", [noun for fillers in objects[:-1] for noun in fillers] if len(objects) > 1 else []),
        ("complement", nouns + complements),
        ("oblique", obliques),
        ("modifier", predication.modifiers),
    ]
    return [(role, fillers) for role, fillers in roles if fillers], [] if is_adjective else nouns, described


def _head(analysis: Analysis, word: int, span: Span) -> int:
    """The word that says what a phrase is about: not its determiner, complementiser or auxiliary."""
    graph, predications, (start, end) = analysis.graph, analysis.predications, span
    seen: list[int] = []
    while (valency := graph.valencies[word]).others and word not in seen:
        seen.append(word)
        if word in predications.of:
            return inner if start <= (inner := predications.of[word].word) < end else word
        slot = valency.noun if valency.result != "N" else 0
        if valency.result in ("S", "PP") and not valency.predicate:
            slots = [opening.number for opening in valency.others if opening.takes in ("clause", "verb")]
            slot = slots[-1] if slots and not (slot and valency.form == "wq") else slot
        word = next((filler.word for filler in graph.slots.get((word, slot), ()) if start <= filler.word < end), word)
    # A treebank may read "none of" and "hundreds of" as mere modifiers of the noun after them.
    if word > start + 1 and "of" in graph.words[start + 1 : word] and graph.is_noun(word):
        position = graph.words.index("of", start + 1)
        valency = graph.valencies[position]
        if valency.result in ("N", "NP") and not valency.others and not graph.is_mark(position - 1):
            return position - 1
    return word
