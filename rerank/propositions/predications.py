"""Each predicate with its auxiliaries folded in, and its arguments as they stand on the surface."""

from dataclasses import dataclass, field

from ccg.category import BACKWARD, is_modifier, spine, target
from ccg.derivation import NO_TAG
from rerank.propositions.english import ENGLISH
from rerank.propositions.graph import Filler, SentenceGraph
from rerank.propositions.valency import Opening

# Penn's tags and the universal ones. "Here" and "away" have the category of an adjective.
_NO_ADJECTIVES = ("RB", "IN", "RP", "DT", "CD", "W", "EX", "TO", "PRP", "UH", "ADV", "ADP", "NUM", "PRON", "DET")
_FEATURELESS_PREDICATES = ("V", "AUX", "ADJ", "JJ", "NOUN", NO_TAG)
_AUXILIARY_TAGS = ("AUX", "PART")
_NO_MODIFIERS = ("CC", "UH", "CCONJ", "SCONJ", "INTJ", "LS")
_PHRASES = ("clause", "verb", "adjective")


@dataclass(slots=True)
class Predication:
    word: int
    group: list[int]
    """The word and its auxiliaries, from the inside out."""
    passive: bool
    negated: bool = False
    modals: list[str] = field(default_factory=list)
    dummy: str = ""
    """The feature, `expl` or `thr`, of a subject "it" or "there" that refers to nothing."""
    subject: list[Filler] = field(default_factory=list)
    objects: list[list[Filler]] = field(default_factory=list)
    """The fillers of each slot for a noun phrase, nearest first."""
    complements: list[Filler] = field(default_factory=list)
    obliques: list[Filler] = field(default_factory=list)
    modifiers: list[Filler] = field(default_factory=list)
    particles: list[int] = field(default_factory=list)
    confidences: list[float | None] = field(default_factory=list)
    """Those of the dependencies that were folded in."""


class Predications:
    def __init__(self, graph: SentenceGraph) -> None:
        self.graph = graph
        self.all: list[Predication] = []
        self.of: dict[int, Predication] = {}
        """The predication of a predicate, or the first one of an auxiliary."""
        self._auxiliary: dict[int, tuple[int, str, float | None]] = {}
        """For a word, the auxiliary that takes it, the modal that this is, and the dependency's confidence."""
        words = [at for at, valency in enumerate(graph.valencies) if valency.predicate and self._is_predicate(at)]
        for word in [word for word in words if not self._folds(word, words)]:
            self.all.append(predication := self._predication(word))
            for member in predication.group:
                self.of.setdefault(member, predication)

    def _is_predicate(self, word: int) -> bool:
        form, tag = self.graph.valencies[word].form, self.graph.tags[word]
        if self.graph.is_mark(word):
            return False
        if form == "adj":
            return not tag.startswith(_NO_ADJECTIVES) and self.graph.words[word] not in ENGLISH["no_adjectives"]
        return bool(form) or (tag.startswith(_FEATURELESS_PREDICATES) and (tag != "NOUN" or self._has_subject(word)))

    def _has_subject(self, word: int) -> bool:
        return self.graph.valencies[word].subject is not None

    def _folds(self, word: int, predicates: list[int]) -> bool:
        """Whether a word is only an auxiliary. If it takes any predicates as one, they are noted."""
        graph = self.graph
        valency = graph.valencies[word]
        for opening in valency.others:
            if opening.takes in _PHRASES and (modal := self._as_auxiliary(word, opening)) is not None:
                fillers = graph.fillers(word, opening)
                taken = [each for each in fillers if each.word in predicates and each.word != word]
                self._auxiliary.update({each.word: (word, modal, each.confidence) for each in taken})
                return len(taken) == len(fillers) and (bool(taken) or opening.takes != "adjective")
        # An auxiliary whose verb is left out: "Kim will", "I want to", "is n't it".
        if valency.others:
            return valency.form == "to"
        spelling = graph.words[word]
        is_tag = valency.form == "q" and any(spelling in ENGLISH[name] for name in ("be", "do", "have"))
        return valency.form == "to" or is_tag or (spelling in ENGLISH["modals"] and graph.tags[word] in ("MD", "AUX"))

    def _as_auxiliary(self, word: int, opening: Opening) -> str | None:
        """The modal that a word is before this slot: empty for another auxiliary, and None for a full verb."""
        valency, spelling, form = self.graph.valencies[word], self.graph.words[word], opening.form
        if opening.takes == "clause" or any(each.takes == "noun" for each in valency.others):
            return None
        if form == "pt" and self.graph.tags[word].startswith("VB"):
            # The parser may give a full verb this category: "want cheaply made glass".
            return "" if any(spelling in ENGLISH[name] for name in ("have", "be", "do", "get")) else None
        if valency.form == "to" or form == "pt":
            return ""
        if valency.form == "adj":
            return None
        if form == "to":
            if valency.form == "pss":
                return "supposed to" if spelling in ENGLISH["supposed"] else None
            name = ENGLISH["modals_with_to"].get(spelling)
            if name is None or (name == "used" and valency.form != "dcl"):
                return None
            return f"{name} to"
        if form in ("b", "dcl") and spelling in ENGLISH["modals"]:
            return ENGLISH["modals"][spelling]
        if spelling in ENGLISH["do" if form in ("b", "dcl") else "be"]:
            return ""
        untagged = self.graph.tags[word] == NO_TAG
        return "" if form == "pss" and (untagged or spelling in ENGLISH["get"]) else None

    def _predication(self, word: int) -> Predication:
        graph = self.graph
        is_passive = graph.valencies[word].form == "pss" and graph.words[word] not in ENGLISH["no_passives"]
        found = Predication(word, [word], is_passive)
        while (above := self._auxiliary.get(found.group[-1])) and above[0] not in found.group:
            found.group.append(above[0])
            found.modals[:0] = filter(None, above[1:2])
            found.confidences.append(above[2])
        self._find_subject(found)
        for opening in graph.valencies[word].others:
            self._add_argument(found, word, opening)
        for member in found.group[1:]:
            # The copula holds the clause of "It is odd that we won".
            for opening in graph.valencies[member].others[1:]:
                self._add_argument(found, member, opening)
        # Auxiliaries that have the category of a modifier join the group as it is read.
        for member in found.group:
            for modifier in graph.modifiers.get(member, ()):
                self._add_modifier(found, modifier)
        self._add_adverbials(found)
        found.negated = found.negated or self._is_denied(found)
        return found

    def _is_denied(self, found: Predication) -> bool:
        """Negation from outside the verb's group: "without paying", "rather than pay", "neither Kim nor Lee paid"."""
        graph = self.graph
        if graph.words[found.word] in ENGLISH["negations"]:
            return True
        host = graph.tree.host(found.group[-1])
        if host is not None and graph.valencies[found.group[-1]].form == "ng":
            before = graph.words[max(host - 1, 0) : host + 1]
            if graph.words[host] in ENGLISH["without"] or "_".join(before) in ENGLISH["without"]:
                return True
        if not graph.tree.conjunctions:
            return False
        if ENGLISH["nor"].keys().isdisjoint(graph.words):
            return any(map(graph.is_denied, found.group))
        nouns = [each.word for fillers in (found.subject, *found.objects) for each in fillers]
        joined = (other for word in (*found.group, *nouns) for other in graph.tree.conjuncts.get(word, ()))
        return any(map(graph.is_denied, found.group)) or any(
            graph.conjunction(word) in ENGLISH["nor"] and (word in nouns or word in found.group) for word in joined
        )

    def _find_subject(self, found: Predication) -> None:
        graph = self.graph
        for member in found.group:
            if (opening := graph.valencies[member].subject) is not None:
                found.dummy = found.dummy or (opening.form if opening.takes == "dummy" else "")
                if not found.subject:
                    fillers = graph.fillers(member, opening)
                    passed_down = member != found.word
                    found.subject = [_bounded(each) for each in fillers] if passed_down else fillers
        for each in found.subject:
            found.dummy = found.dummy or self._dummy(each.word)
        if found.dummy:
            found.subject = []

    def _dummy(self, word: int) -> str:
        form = "thr" if self.graph.words[word] in ENGLISH["there"] else self.graph.valencies[word].form
        return form if form in ("expl", "thr") else ""

    def _add_argument(self, found: Predication, word: int, opening: Opening) -> None:
        graph = self.graph
        fillers = graph.fillers(word, opening)
        if opening.takes == "noun":
            # In "who I think left", the slot of "think" only passes on the subject of "left".
            others = graph.valencies[word].others
            if not (opening is not others[0] and others[0].takes == "verb" and others[0].form == "dcl"):
                found.objects.append([each for each in fillers if self._dummy(each.word) != "expl"])
        elif opening.takes in _PHRASES:
            found.complements += [each for each in fillers if self._auxiliary.get(each.word, (None,))[0] != word]
        elif opening.takes == "preposition":
            for filler in fillers:
                self._add_phrase(found, filler, found.complements)
        elif opening.takes in ("particle", "stranded"):
            found.particles += [each.word for each in fillers]

    def _add_modifier(self, found: Predication, modifier: Filler) -> None:
        graph, at = self.graph, modifier.word
        spelling, tag = graph.words[at], graph.tags[at]
        if self._negates(at):
            found.negated |= self._reaches(at, found)
            found.confidences.append(modifier.confidence)
        elif tag in _AUXILIARY_TAGS and not graph.valencies[at].others and at not in found.group:
            found.group.append(at)
            found.modals[:0] = filter(None, [ENGLISH["modals"].get(spelling)])
            is_participle = graph.tags[found.word] == "VERB" and not graph.words[found.word].endswith("ing")
            found.passive |= is_participle and spelling in ENGLISH["be"] and not graph.valencies[found.word].form
        elif (
            at not in graph.contrasts.values()
            and not graph.is_mark(at)
            and (tag not in _NO_MODIFIERS or graph.valencies[at].others)
        ):
            self._add_phrase(found, modifier, found.modifiers)

    def _negates(self, word: int) -> bool:
        words = self.graph.words
        if words[word] in ENGLISH["negations"]:
            is_only = word + 1 < len(words) and words[word + 1] in ENGLISH["only"]
            return not is_only and word not in self.graph.contrasts.values()
        if words[word] in ENGLISH["no"]:
            # "No different", but not the "No," of an answer.
            return word + 1 < len(words) and self.graph.valencies[word + 1].form == "adj"
        return words[word] in ENGLISH["longer"] and word > 0 and words[word - 1] in ENGLISH["no"]

    def _reaches(self, negation: int, found: Predication) -> bool:
        """A negation ends at "but", and before a finite verb: "is not tired but hungry", "never sang, and left"."""
        graph = self.graph
        return not any(
            graph.conjunction(member) in ENGLISH["but"]
            or (graph.valencies[member].form == "dcl" and graph.conjunction(member) not in ENGLISH["or"])
            for member in found.group
            if graph.tree.conjunctions.get(member, -1) > negation
        )

    def _add_phrase(self, found: Predication, filler: Filler, otherwise: list[Filler]) -> None:
        """A particle, or the objects of a preposition. Any other phrase goes to `otherwise`."""
        graph, at = self.graph, filler.word
        valency = graph.valencies[at]
        if graph.is_denied(at) or (valency.others and graph.words[at] in ENGLISH["relative_pronouns"]):
            return
        follows = at > found.word and graph.valencies[found.word].form != "adj"
        is_particle = follows and (graph.tags[at] == "RP" or graph.words[at] in ENGLISH["particles"])
        if is_particle and not valency.others:
            found.particles.append(at)
            found.confidences.append(filler.confidence)
        elif (objects := self._objects_of(filler)) is not None:
            self._add_obliques(found, at, objects)
        else:
            otherwise.append(filler)

    def _add_obliques(self, found: Predication, preposition: int, objects: list[Filler]) -> None:
        """What modifies a preposition may deny it, as in "not at home", or go on from it: "from Oslo to Bergen"."""
        graph = self.graph
        modifiers = graph.modifiers.get(preposition, ())
        is_denied = any(each.word < preposition and self._negates(each.word) for each in modifiers)
        is_copula = graph.words[found.word] in ENGLISH["be"]
        found.negated |= is_denied and is_copula
        found.obliques += objects if is_copula or not is_denied else []
        for each in modifiers:
            if each.word > preposition and not graph.is_mark(each.word):
                found.obliques += self._objects_of(each) or []

    def _objects_of(self, preposition: Filler, before: str = "") -> list[Filler] | None:
        """Each with its preposition, which may be several words: "out of". None if this is no preposition."""
        graph, at = self.graph, preposition.word
        valency = graph.valencies[at]
        if len(valency.others) != 1 or valency.noun or not (opening := valency.others[0]).forward:
            return None
        name = before + graph.words[at]
        fillers = [
            Filler(each.word, each.range, lowest(each.confidence, preposition.confidence), name)
            for each in graph.fillers(at, opening)
            if each.word != at
        ]
        if opening.takes == "preposition":
            inner = [self._objects_of(each, name + " ") for each in fillers if each.word > at]
            return [each for objects in inner for each in objects or ()] or None
        is_gerund = opening.takes == "verb" and opening.form == "ng"
        if opening.takes == "noun" or is_gerund or (valency.result == "PP" and opening.takes in _PHRASES):
            return fillers
        return None

    def _add_adverbials(self, found: Predication) -> None:
        """What no dependency of the predicate shows: type-changed verb phrases, and the wh-word of its clause."""
        graph, tree = self.graph, self.graph.tree
        for word, category in tree.changed.items():
            valency = graph.valencies[word]
            if (
                valency.form in ("to", "ng", "pss", "adj")
                and valency.predicate
                and is_modifier(category)
                and target(category).name == "S"
                and any(host in found.group for host in tree.hosts.get(word, ()))
            ):
                found.modifiers.append(Filler(word, "local"))
        host = tree.host(found.group[-1])
        if host is None or graph.valencies[host].predicate:
            return
        valency = graph.valencies[host]
        if graph.words[host] in ENGLISH["wh_adverbs"] and valency.result != "S" and valency.modified:
            found.modifiers += [each.inferred() for each in graph.slots.get((host, valency.modified), ())]
        elif graph.words[host] in ENGLISH["wh_adverbs"] and not valency.modified:
            if len(valency.others) == 1 and not valency.others[0].extracted:
                found.modifiers.append(Filler(host, "local"))
        elif valency.modified and len(valency.others) == 2 and spine(tree.categories[host])[0].slash == BACKWARD:
            # Pied piping: "the huts in which we slept".
            for preposition in graph.slots.get((host, valency.others[0].number), ()):
                if graph.valencies[preposition.word].modified:
                    nouns = graph.slots.get((host, valency.modified), ())
                    found.obliques += [each._replace(preposition=graph.words[preposition.word]) for each in nouns]
                    found.subject = [each for each in found.subject if all(each.word != noun.word for noun in nouns)]


def _bounded(filler: Filler) -> Filler:
    return Filler(filler.word, "bounded", filler.confidence) if filler.range == "local" else filler


def lowest(*confidences: float | None) -> float | None:
    known = [each for each in confidences if each is not None]
    return min(known) if known else None
