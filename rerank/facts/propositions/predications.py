"""Each predicate with its auxiliaries folded in, and its arguments as they stand on the surface."""

from dataclasses import dataclass, field
from math import inf

from ccg.category import BACKWARD, spine
from ccg.derivation import NO_TAG
from ccg_text.lemmas import lemma_of
from features.forest import NONE
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import Filler, SentenceGraph, new_filler, words_of
from rerank.facts.propositions.valency import QUESTION_FORMS, Opening

# Penn's tags and the universal ones. "Here" and "away" have the category of an adjective.
_NO_ADJECTIVES = ("RB", "IN", "RP", "DT", "CD", "W", "EX", "TO", "PRP", "UH", "ADV", "ADP", "NUM", "PRON", "DET")
_FEATURELESS_PREDICATES = ("V", "AUX", "ADJ", "JJ", "NOUN", NO_TAG)
_AUXILIARY_TAGS = ("AUX", "PART")
_NO_MODIFIERS = ("CC", "UH", "CCONJ", "SCONJ", "INTJ", "LS")
_PHRASES = ("clause", "verb", "adjective")
_BE, _NEGATIONS, _MODALS = ENGLISH["be"], ENGLISH["negations"], ENGLISH["modals"]
_NEGATIVE_WORDS = frozenset([*_NEGATIONS, "no", "longer"])
_NO_SUBJECTS = frozenset([*ENGLISH["wh_adverbs"], "whether"])
_ANY_AUXILIARY = frozenset([*_BE, *ENGLISH["have"], *ENGLISH["do"]])


@dataclass(slots=True, eq=False)
class Predication:
    word: int
    base: str
    """The word as the lists of verbs and adjectives spell it."""
    group: list[int]
    """The word and its auxiliaries, from the inside out."""
    passive: bool = False
    negated: bool = False
    modal: str = ""
    dummy: str = ""
    """The feature, `expl` or `thr`, of a subject "it" or "there" that refers to nothing."""
    confidence: float = inf
    """The lowest among the dependencies that were folded in."""
    negations: tuple[int, ...] = ()
    """The words that negate it."""
    particles: tuple[int, ...] = ()
    subject: list[Filler] = field(default_factory=list)
    objects: list[list[Filler]] = field(default_factory=list)
    """The fillers of each slot for a noun phrase, nearest first."""
    complements: list[Filler] = field(default_factory=list)
    obliques: list[Filler] = field(default_factory=list)
    modifiers: list[Filler] = field(default_factory=list)


class Predications:
    def __init__(self, graph: SentenceGraph) -> None:
        self.graph = graph
        self.all: list[Predication] = []
        self.of: dict[int, Predication] = {}
        """The predication of a predicate, or the first one of an auxiliary."""
        self._auxiliary: dict[int, tuple[int, str, float]] = {}
        """For a word, the auxiliary that takes it, the modal that this is, and the dependency's confidence."""
        words = [word for word, valency in enumerate(graph.valencies) if valency.predicate and self._is_predicate(word)]
        for word in [word for word in words if not self._folds(word, words)]:
            self.all.append(predication := self._predication(word))
            for member in predication.group:
                self.of.setdefault(member, predication)

    def above(self, word: int) -> Predication | None:
        """The nearest predication that a word hangs from."""
        return next((self.of[host] for host in self.graph.ancestors(word) if host in self.of), None)

    def _is_predicate(self, word: int) -> bool:
        graph = self.graph
        valency, tag = graph.valencies[word], graph.tags[word]
        if graph.is_mark(word) or graph.words[word] in ("=", "<", ">"):
            return False
        if valency.form == "adj":
            is_title = graph.compound_start(word) < word and graph.tokens[word].istitle()
            return not (tag.startswith(_NO_ADJECTIVES) or graph.words[word] in ENGLISH["no_adjectives"] or is_title)
        return bool(valency.form) or (
            tag.startswith(_FEATURELESS_PREDICATES) and (tag != "NOUN" or bool(valency.subject))
        )

    def _folds(self, word: int, predicates: list[int]) -> bool:
        """Whether a word is only an auxiliary. If it takes any predicates as one, they are noted."""
        graph = self.graph
        valency, spelling = graph.valencies[word], graph.words[word]
        for opening in valency.others:
            if opening.takes in _PHRASES and (modal := self._as_auxiliary(word, opening)) is not None:
                fillers, taken = graph.fillers(word, opening), 0
                for filler in fillers:
                    if filler.word in predicates and filler.word != word:
                        self._auxiliary[filler.word] = word, modal, filler.confidence
                        taken += 1
                return taken == len(fillers) and (taken > 0 or opening.takes != "adjective")
        # An auxiliary whose verb is left out: "Kim will", "I want to", "is n't it".
        if valency.others or valency.form == "to":
            return valency.form == "to"
        is_tag = valency.form == "q" and spelling in _ANY_AUXILIARY
        return is_tag or (spelling in _MODALS and graph.tags[word] in ("MD", "AUX"))

    def _as_auxiliary(self, word: int, opening: Opening) -> str | None:
        """The modal that a word is before this slot: empty for another auxiliary, and None for a full verb."""
        valency, spelling, form = self.graph.valencies[word], self.graph.words[word], opening.form
        has_object = len(valency.others) > 1 and any(slot.takes == "noun" for slot in valency.others)
        if opening.takes == "clause" or has_object:
            return None
        if valency.form == "to" or form == "pt":
            return ""
        if valency.form == "adj":
            return None
        if form == "to":
            if valency.form == "pss":
                return "supposed to" if spelling == "supposed" else None
            name = ENGLISH["modals_with_to"].get(spelling)
            return None if name is None or (name == "used" and valency.form != "dcl") else f"{name} to"
        if form in ("b", "dcl"):
            return _MODALS.get(spelling, "" if spelling in ENGLISH["do"] else None)
        is_passive = form == "pss" and (self.graph.tags[word] == NO_TAG or spelling in ENGLISH["get"])
        return "" if spelling in _BE or is_passive else None

    def _predication(self, word: int) -> Predication:
        graph = self.graph
        valency, spelling, group = graph.valencies[word], graph.words[word], [word]
        base = spelling if valency.form == "adj" else lemma_of(spelling, "VERB")
        predication = Predication(word, base, group, valency.form == "pss" and spelling != "gone")
        while (above := self._auxiliary.get(group[-1])) and above[0] not in group:
            auxiliary, modal, confidence = above
            group.append(auxiliary)
            predication.confidence = min(predication.confidence, confidence)
            if modal:
                predication.modal = f"{modal} {predication.modal}".rstrip()
        self._find_subject(predication)
        for opening in valency.others:
            self._add_argument(predication, word, opening)
        # Auxiliaries that have the category of a modifier join the group as it is read.
        for member in group:
            # The copula holds the clause of "It is odd that we won".
            for opening in graph.valencies[member].others[1:] if member != word else ():
                self._add_argument(predication, member, opening)
            for modifier in graph.modifiers.get(member, ()):
                self._add_modifier(predication, modifier)
        host = graph.hosts[group[-1]]
        if host != NONE and not graph.valencies[host].predicate:
            self._add_wh_phrase(predication, host)
            if graph.valencies[group[-1]].form == "ng" and (excluding := graph.excluding_words(host)):
                _negate(predication, *excluding)
        if spelling in _NEGATIONS:
            predication.negated = True
        is_conjunct = group[-1] in graph.conjunctions or word in graph.conjunctions
        if graph.conjunctions and (is_conjunct or "nor" in graph.words) and not predication.negated:
            self._negate_by_conjunction(predication)
        return predication

    def _negate_by_conjunction(self, predication: Predication) -> None:
        """As in "rather than pay" and "neither Kim nor Lee paid"."""
        graph = self.graph
        for member in predication.group:
            if graph.is_denied(member) and member in graph.conjunctions:
                conjunction = graph.conjunctions[member]
                _negate(predication, *graph.excluding_words(conjunction) or [conjunction])
            elif graph.conjunction(member) == "nor":
                _negate(predication, graph.conjunctions[member])
        if "nor" in graph.words:
            nouns = [noun.word for fillers in (predication.subject, *predication.objects) for noun in fillers]
            predication.negated |= "nor" in map(graph.conjunction, nouns)

    def _find_subject(self, predication: Predication) -> None:
        graph, subject = self.graph, predication.subject
        for member in predication.group:
            if (opening := graph.valencies[member].subject) is not None:
                if opening.takes == "dummy":
                    predication.dummy = predication.dummy or opening.form
                elif not subject:
                    subject = graph.fillers(member, opening)
                    if member != predication.word:
                        subject = [
                            noun._replace(range="bounded") if noun.range == "local" else noun for noun in subject
                        ]
        for noun in subject:
            form = "thr" if graph.words[noun.word] == "there" else graph.valencies[noun.word].form
            predication.dummy = predication.dummy or (form if form in ("expl", "thr") else "")
        # The category of "how" in "how to row" passes that word on as the subject.
        if not predication.dummy and not (subject and graph.words[subject[0].word] in _NO_SUBJECTS):
            predication.subject = subject

    def _add_argument(self, predication: Predication, word: int, opening: Opening) -> None:
        graph = self.graph
        fillers = graph.fillers(word, opening)
        if opening.takes == "noun":
            # In "who I think left", the slot of "think" only passes on the subject of "left".
            others = graph.valencies[word].others
            if opening is others[0] or not any(
                slot.form == "dcl" and slot.gap for slot in others[: others.index(opening)]
            ):
                predication.objects.append([noun for noun in fillers if graph.valencies[noun.word].form != "expl"])
        elif opening.takes in _PHRASES:
            predication.complements += [
                phrase for phrase in fillers if self._auxiliary.get(phrase.word, (NONE,))[0] != word
            ]
        elif opening.takes == "preposition":
            for filler in fillers:
                self._add_phrase(predication, filler, predication.complements)
        elif opening.takes in ("particle", "stranded"):
            predication.particles += tuple(words_of(fillers))

    def _add_modifier(self, predication: Predication, modifier: Filler) -> None:
        graph, word = self.graph, modifier.word
        spelling, tag, takes_more = graph.words[word], graph.tags[word], graph.valencies[word].others
        if spelling in _NEGATIVE_WORDS and self._negates(word):
            predication.confidence = min(predication.confidence, modifier.confidence)
            if self._reaches(word, predication):
                _negate(predication, *((word - 1, word) if spelling == "longer" else (word,)))
        elif self._is_denying_phrase(word, predication.group[-1]):
            _negate(predication, *range(graph.starts[word], graph.ends[word]))
        elif spelling in ENGLISH["only"] and graph.words[word - 1] == "not":
            return
        elif tag in _AUXILIARY_TAGS and not takes_more and word not in predication.group:
            predication.group.append(word)
            predication.modal = f"{_MODALS.get(spelling, '')} {predication.modal}".strip()
            verb = predication.word
            is_participle = graph.tags[verb] == "VERB" and not graph.words[verb].endswith("ing")
            predication.passive |= is_participle and spelling in _BE and not graph.valencies[verb].form
        elif graph.valencies[word].predicate:
            predication.modifiers.append(modifier)
        elif (takes_more or tag not in _NO_MODIFIERS) and not graph.is_mark(word):
            is_in_compound = word < predication.word and word >= graph.compound_start(predication.word)
            if not (is_in_compound or word in graph.merged):
                self._add_phrase(predication, modifier, predication.modifiers)

    def _is_denying_phrase(self, modifier: int, top: int) -> bool:
        """As in "never once rowed" and "on no day did Kim row", but not in "not until May did Kim row"."""
        graph = self.graph
        if modifier > top or graph.valencies[graph.hosts[modifier]].form not in ("q", "inv") or "?" in graph.words:
            return graph.tags[modifier] == "RB" and graph.words[graph.starts[modifier]] == "never"
        words = set(graph.words[graph.starts[modifier] : graph.ends[modifier]])
        return bool(words & ENGLISH["denials"].keys()) and words.isdisjoint([*ENGLISH["only"], "until", "sooner"])

    def _negates(self, word: int) -> bool:
        words = self.graph.words
        following = words[word + 1] if word + 1 < len(words) else ""
        if words[word] in _NEGATIONS:
            return following not in ENGLISH["only"] and words[word - 2 : word] != ["whether", "or"]
        if words[word] == "no":
            # "No different", but not the "No," of an answer.
            return bool(following) and self.graph.valencies[word + 1].form == "adj"
        return word > 0 and words[word - 1 : word + 1] == ["no", "longer"]

    def _reaches(self, negation: int, predication: Predication) -> bool:
        """A negation ends at "but", and before a finite verb: "is not tired but hungry", "never sang, and left"."""
        graph = self.graph
        return not any(
            graph.conjunction(member) == "but"
            or (graph.valencies[member].form == "dcl" and graph.conjunction(member) not in ("or", "nor"))
            for member in predication.group
            if graph.conjunctions.get(member, NONE) > negation
        )

    def _add_phrase(self, predication: Predication, filler: Filler, otherwise: list[Filler]) -> None:
        """A particle, or the objects of a preposition. Any other phrase goes to `otherwise`."""
        graph, word = self.graph, filler.word
        if not (slots := graph.valencies[word].others):
            is_particle = graph.tags[word] == "RP" or graph.words[word] in ENGLISH["particles"]
            if is_particle and word > predication.word and graph.valencies[predication.word].form != "adj":
                predication.particles += (word,)
                predication.confidence = min(predication.confidence, filler.confidence)
            elif not graph.is_denied(word):
                otherwise.append(filler)
        elif graph.words[word] in ENGLISH["relative_pronouns"]:
            return
        elif graph.valencies[word].result == "PP" and [slot.takes for slot in slots] == ["noun", "verb"]:
            # "Appealed to Kim to row."
            nouns, verbs = (graph.fillers(word, slot) for slot in slots)
            predication.obliques += [noun._replace(preposition=graph.words[word], marker=word) for noun in nouns]
            predication.complements += verbs
        elif (objects := objects_of(graph, filler)) is None:
            otherwise.append(filler)
        elif graph.words[word + 1 : word + 2] == ["no"] and any(self._is_negating(noun) for noun in objects):
            _negate(predication, *range(word, objects[-1].word + 1))
        elif word in graph.modifiers or word in graph.conjunctions:
            self._add_qualified(predication, filler, objects)
        else:
            predication.obliques += objects

    def _is_negating(self, noun: Filler) -> bool:
        return f"{noun.preposition}_{self.graph.singular(noun.word)}" in ENGLISH["negating_phrases"]

    def _add_qualified(self, predication: Predication, preposition: Filler, objects: list[Filler]) -> None:
        """What modifies a preposition may deny it, as in "not at home", or go on from it: "from Oslo to Bergen"."""
        graph, word = self.graph, preposition.word
        modifiers = graph.modifiers.get(word, ())
        first = graph.conjunctions[word] if graph.conjunction(word) == "but" else 0
        adverbs = [adverb for adverb in words_of(modifiers) if first <= adverb < word]
        negations = list(filter(self._negates, adverbs))
        is_limited = any(graph.words[adverb] in ENGLISH["limiting"] for adverb in adverbs)
        if negations and predication.base == "be" and word not in graph.conjunctions:
            _negate(predication, *negations)
        elif negations or is_limited or (adverbs and word in graph.conjunctions):
            # As an oblique it would lose its adverb, and "not on Fridays" would say the opposite.
            predication.modifiers.append(preposition)
            return
        elif graph.is_denied(word):
            return
        predication.obliques += objects
        for modifier in modifiers:
            if modifier.word > word and not graph.is_mark(modifier.word):
                predication.obliques += objects_of(graph, modifier) or []

    def _add_wh_phrase(self, predication: Predication, host: int) -> None:
        """What brings in the predicate's clause and fills none of its slots: "why", "how far", "in which"."""
        graph = self.graph
        valency = graph.valencies[host]
        is_adverb = graph.words[host] in ENGLISH["wh_adverbs"]
        if not valency.others or (valency.modified and valency.result == "S"):
            return
        if is_adverb and valency.modified:
            predication.modifiers += [noun.inferred() for noun in graph.slots.get((host, valency.modified), ())]
        elif len(valency.others) > 1 and any(functor.slash == BACKWARD for functor in spine(graph.category(host))[:2]):
            self._add_pied_piping(predication, host)
        elif not valency.modified and not valency.others[-1].extracted:
            is_phrase = len(valency.others) > 1 and valency.form in QUESTION_FORMS and not valency.others[-1].gap
            if is_phrase or (is_adverb and len(valency.others) == 1):
                predication.modifiers.append(Filler(host, "local"))

    def _add_pied_piping(self, predication: Predication, pronoun: int) -> None:
        """As in "the huts in which we slept" and "in which month did we sail"."""
        graph = self.graph
        valency = graph.valencies[pronoun]
        nouns = graph.slots.get((pronoun, valency.modified or valency.noun), [Filler(pronoun)])
        for opening in valency.others:
            for marker in words_of(graph.slots.get((pronoun, opening.number), ())) if not opening.forward else ():
                if graph.valencies[marker].modified:
                    name = graph.words[marker]
                    predication.obliques += [noun._replace(preposition=name, marker=marker) for noun in nouns]
                    predication.subject = [noun for noun in predication.subject if noun.word not in words_of(nouns)]


def objects_of(graph: SentenceGraph, preposition: Filler) -> list[Filler] | None:
    """Each with its preposition, which may be several words: "out of". None if this is no preposition."""
    word, _, confidence, before, marker = preposition
    valency = graph.valencies[word]
    if len(valency.others) != 1 or valency.noun or not (opening := valency.others[0]).forward:
        return None
    name, marker = (f"{before} {graph.words[word]}", marker) if before else (graph.words[word], word)
    objects = [
        new_filler((filler.word, filler.range, min(filler.confidence, confidence), name, marker))
        for filler in graph.fillers(word, opening)
        if filler.word != word
    ]
    if opening.takes == "noun":
        return objects
    if opening.takes == "preposition":
        return [noun for inner in objects if inner.word > word for noun in objects_of(graph, inner) or ()] or None
    is_gerund = opening.takes == "verb" and opening.form == "ng"
    return objects if is_gerund or (valency.result == "PP" and opening.takes in _PHRASES) else None


def _negate(predication: Predication, *words: int) -> None:
    predication.negated = True
    predication.negations += words
