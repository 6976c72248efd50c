"""From a parse to its propositions: surface arguments, then repairs and understood subjects, then deep roles."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter

from ccg.dependency import Dependency
from ccg.derivation import Derivation, Node, postorder
from ccg.rules import Kind, Rule, identify
from rerank.lists.trees import SharedTrees
from rerank.propositions import Argument, DeepRole, Proposition
from rerank.propositions.control import agents_of, redirect_subjects
from rerank.propositions.english import ENGLISH
from rerank.propositions.graph import Filler, SentenceGraph
from rerank.propositions.predications import Predication, Predications, lowest
from rerank.propositions.repairs import repair
from rerank.propositions.spans import quoted_span
from rerank.propositions.understood import UnderstoodSubjects

_COMMON_NOUNS = ("NN", "NNS", "NOUN")
_Roles = list[tuple[DeepRole, list[Filler]]]
_argument = partial(tuple.__new__, Argument)


def propositions_of(
    tokens: Sequence[str],
    tags: Sequence[str],
    tree: SharedTrees,
    dependencies: Sequence[Dependency],
    text: str | None,
    offsets: Sequence[tuple[int, int]] | None,
) -> tuple[Proposition, ...]:
    """In the order of their predicates. Phrases are quoted from `text` if it comes with `offsets`."""
    graph = SentenceGraph(tokens, tags, tree, dependencies or _dependencies_of(tree.derivations()[0]))
    predications = Predications(graph)
    if not predications.all:
        return ()
    repair(predications)
    UnderstoodSubjects(predications).supply()
    redirect_subjects(predications)

    def quote(start: int, end: int) -> str:
        return text[offsets[start][0] : offsets[end - 1][1]] if text and offsets else " ".join(tokens[start:end])

    found = [_proposition(predications, each, roles, quote) for each, roles in _with_roles(predications)]
    return tuple(sorted(found, key=itemgetter(0)))


def _proposition(
    predications: Predications, found: Predication, roles: _Roles, quote: Callable[[int, int], str]
) -> Proposition:
    graph, predicate = predications.graph, found.word
    arguments: dict[tuple[int, DeepRole], Argument] = {}
    confidences = found.confidences.copy()
    for role, fillers in roles:
        for word, range_, confidence, preposition in fillers:
            if word != predicate and (word, role) not in arguments:
                start, end = span = quoted_span(graph, word, predicate)
                head = word if end - start == 1 else _head(predications, word, span)
                fields = role, head, span, quote(start, end), range_, preposition if role == "oblique" else None
                arguments[word, role] = _argument(fields)
                confidences.append(confidence)
    name = graph.tokens[predicate]
    if found.particles:
        name = " ".join([name, *(graph.tokens[at] for at in sorted(found.particles))])
    in_order = tuple(map(arguments.__getitem__, sorted(arguments)))
    modal = " ".join(found.modals) or None
    return Proposition(predicate, name, in_order, found.negated, found.passive, modal, lowest(*confidences))


def _dependencies_of(derivation: Derivation) -> Sequence[Dependency]:
    """A record of JSON may leave its dependencies out. A parse that can have none needs no kernel."""
    rules = (Rule.at(part) for part in postorder(derivation) if isinstance(part, Node))
    if not any(identify(*rule[:3]).kind in (Kind.APPLICATION, Kind.COMPOSITION) for rule in rules):
        return ()
    from features.predarg.coindexation import Coindexation
    from features.predarg.extraction import dependencies_of

    return dependencies_of([derivation], Coindexation(""))[0]


def _with_roles(predications: Predications) -> Iterator[tuple[Predication, _Roles]]:
    graph = predications.graph
    for each in predications.all:
        roles, nouns, described = _deep_roles(graph, each)
        is_adjective = graph.valencies[each.word].form == "adj"
        # A lone adjective states nothing.
        if not (is_adjective and len(each.group) == 1) or any(fillers for role, fillers in roles if role != "modifier"):
            yield each, roles
        for noun in nouns if described else ():
            if graph.tags[noun.word] in _COMMON_NOUNS and noun.range == "local":
                first = graph.words[graph.tree.starts[noun.word][-1]]
                is_denied = first in ENGLISH["no"] or first in ENGLISH["not"]
                own = Predication(noun.word, each.group, False, each.negated or is_denied, each.modals)
                own.confidences = [*each.confidences, noun.confidence]
                yield own, [("subject", [filler.inferred() for filler in described])]


def _deep_roles(graph: SentenceGraph, found: Predication) -> tuple[_Roles, list[Filler], list[Filler]]:
    """The roles; then the predicative nouns among them, and the phrases that those describe."""
    word, subject, obliques, complements = graph.words[found.word], found.subject, found.obliques, found.complements
    objects = found.objects
    is_copula = word in ENGLISH["be"] or word in ENGLISH["linking"]
    if found.passive:
        subject = agents_of(graph, found)
        obliques = [each for each in obliques if each not in subject]
        objects = objects if found.dummy else [found.subject, *objects]
    elif found.dummy:
        clauses = [each for each in complements if graph.valencies[each.word].form != "adj"]
        if objects and found.dummy == "thr":
            subject, *objects = objects
        elif clauses and found.dummy == "expl" and word not in ENGLISH["seeming"] and (objects or not is_copula):
            subject, complements = clauses, [each for each in complements if each not in clauses]
    nouns: list[Filler] = []
    described = subject
    if objects and not found.passive and (is_copula or graph.valencies[found.word].form == "adj"):
        nouns, objects = objects[-1], objects[:-1]
    elif len(objects) == 2 and word in ENGLISH["naming"]:
        described, nouns = objects
        objects = objects[:1]
    roles: _Roles = [("subject", subject), ("complement", nouns + complements)]
    for place, fillers in enumerate(objects, 1):
        roles.append(("object" if place == len(objects) else "indirect_object", fillers))
    roles += ("oblique", obliques), ("modifier", found.modifiers)
    return roles, nouns if graph.valencies[found.word].form != "adj" else [], described


def _head(predications: Predications, word: int, span: tuple[int, int]) -> int:
    """The word that says what a phrase is about: not its determiner, complementiser or auxiliary."""
    graph, (start, end) = predications.graph, span
    seen = set()
    while word not in seen and (valency := graph.valencies[word]).others:
        seen.add(word)
        if word in predications.of:
            return inner if start <= (inner := predications.of[word].word) < end else word
        slots = [each.number for each in valency.others if each.takes in ("clause", "verb")]
        is_clause = valency.result in ("S", "PP") and not valency.predicate
        slot = slots[-1] if slots and is_clause else valency.noun * (valency.result != "N")
        word = next((each.word for each in graph.slots.get((word, slot), ()) if start <= each.word < end), word)
    # A treebank may read "none of" and "hundreds of" as mere modifiers of the noun after them.
    for at in range(start + 1, word) if word > start + 1 and graph.is_noun(word) else ():
        valency = graph.valencies[at]
        is_modifier = valency.result in ("N", "NP") and not valency.others
        if is_modifier and graph.words[at] in ENGLISH["of"] and not graph.is_mark(at - 1):
            return at - 1
    return word
