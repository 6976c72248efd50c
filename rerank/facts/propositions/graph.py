"""A parsed sentence, indexed: who fills each slot, and who modifies each word."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from ccg.category import Category
from ccg.dependency import RANGES
from ccg.words import canonical
from ccg_text.lemmas import lemma_of
from features.forest import NONE
from rerank.facts.propositions import ArgumentRange
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.phrases import ParseIndex
from rerank.facts.propositions.valency import FINITE_FORMS, QUESTION_FORMS, Opening, is_verb_phrase_modifier, valency_of

NAME_TAGS = ("NNP", "NNPS", "PROPN")
COMMON_NOUN_TAGS = ("NN", "NNS", "NOUN")
# Personal pronouns, names and "there" take no relative clause from afar.
_NOT_DESCRIBED = ("PRP", "EX", "PRON", *NAME_TAGS)
_MARKS = "()[]{}-.,:;!?\"'`«»"
_LIST_LABEL = re.compile(r"\(?([a-z]|[ivx]+)[.)] .*|\d+(\.\d+)+\.? (?![MB]illion)[A-Z][a-z]{2,}")
_BOUNDED = RANGES.index("bounded")
_Link = tuple[list[int], float]


class Filler(NamedTuple):
    """A word whose phrase is an argument, and how that is known."""

    word: int
    range: ArgumentRange = "inferred"
    confidence: float = inf
    preposition: str | None = None
    marker: int = NONE
    """The position of the preposition's first word."""

    def inferred(self) -> "Filler":
        return new_filler((self.word, "inferred", self.confidence, None, NONE))


# A named tuple's own constructor is a Python function, and would take twice as long.
new_filler = partial(tuple.__new__, Filler)


def words_of(fillers: Sequence[Filler]) -> list[int]:
    return [filler.word for filler in fillers]


@lru_cache(maxsize=1 << 16)
def _spelling(token: str) -> str:
    return canonical(token).lower()


class SentenceGraph:
    def __init__(self, tokens: Sequence[str], tags: Sequence[str], index: ParseIndex) -> None:
        self.tokens, self.tags = tokens, ("LS", *tags[1:]) if _LIST_LABEL.fullmatch(" ".join(tokens[:2])) else tags
        self.words = [token.lower() if token.isalpha() else _spelling(token) for token in tokens]
        """The tokens as the word lists spell them."""
        self.phrases = phrases = index.phrases
        self.hosts, self.starts, self.ends = phrases.host, phrases.start, phrases.end
        self._categories = index.categories
        self.valencies = list(map(index.valencies.__getitem__, phrases.category))
        self.changed = {word: index.categories[new] for word, new in enumerate(phrases.changed) if new != NONE}
        self.conjunctions = {word: before for word, before in enumerate(phrases.conjunction) if before != NONE}
        self.appositives: dict[int, int] = {}
        """For the head of an appositive, the noun that it describes. `apposition.py` fills this and `merged`."""
        self.merged: set[int] = set()
        """Conjuncts that are only part of another's phrase, as Oregon is in "Salem, Oregon"."""
        self.slots: dict[tuple[int, int], list[Filler]] = {}
        self.modifiers: dict[int, list[Filler]] = {}
        links: Iterable[_Link] = zip(index.links, index.confidences, strict=True)
        if "VERB" in tags:
            self.valencies = [valency_of(self.category(word), tag == "VERB") for word, tag in enumerate(tags)]
            links = self._with_control_verbs_as_heads(list(links))
        self._add_links(links)

    def _add_links(self, links: Iterable[_Link]) -> None:
        valencies, slots, modifiers = self.valencies, self.slots, self.modifiers
        for (functor, slot, argument, range_), confidence in links:
            valency = valencies[functor]
            if valency.is_inside_noun_phrase:
                continue
            if slot == valency.modified:
                modifiers.setdefault(argument, []).append(new_filler((functor, RANGES[range_], confidence, None, NONE)))
            slots.setdefault((functor, slot), []).append(new_filler((argument, RANGES[range_], confidence, None, NONE)))
        # No dependency joins a verb to a verb phrase that has changed type to modify it.
        for word, category in self.changed.items():
            if is_verb_phrase_modifier(self.category(word), category) or self.is_inverted_condition(word):
                for host in self.all_hosts(word):
                    modifiers.setdefault(host, []).append(Filler(word, "local"))

    def _with_control_verbs_as_heads(self, links: list[_Link]) -> list[_Link]:
        """Without features, "wants" looks like a modifier of "sing", which gets its subject and its auxiliaries."""
        for verb in reversed(range(len(self.words))):
            valency = self.valencies[verb]
            if not valency.predicate or valency.subject is None or not valency_of(self.category(verb)).modified:
                continue
            takes = {opening.number: opening.takes for opening in valency.others}
            own = [(takes.get(slot), argument) for (functor, slot, argument, _), _ in links if functor == verb]
            inner = [argument for kind, argument in own if kind == "verb"]
            objects = [argument for kind, argument in own if kind == "noun"]
            moved = []
            for (functor, slot, argument, range_), confidence in links:
                if functor in inner and slot == 1 and argument < verb:
                    moved += [((functor, slot, noun, _BOUNDED), confidence) for noun in objects or [argument]]
                    functor = verb
                elif argument in inner and functor < verb:
                    argument = verb
                moved.append(((functor, slot, argument, range_), confidence))
            links = [(list(link), confidence) for link, confidence in dict.fromkeys(moved)]
        return links

    def category(self, word: int) -> Category:
        return self._categories[self.phrases.category[word]]

    def fillers(self, word: int, opening: Opening) -> list[Filler]:
        """What fills a slot of a word. The list may be the graph's own, so it must not be changed."""
        fillers = self.slots.get((word, opening.number))
        if fillers is None:
            fillers = self._extracted(word, opening)
        if len(fillers) == 1 and not self.valencies[fillers[0].word].modified:
            return fillers
        if opening.takes == "noun":
            fillers = [noun for noun in fillers if noun.word not in self.merged and not self.is_denied(noun.word)]
        return [antecedent for filler in fillers for antecedent in self._antecedents(filler)]

    def _extracted(self, word: int, opening: Opening) -> list[Filler]:
        """The phrase that was moved out of a slot, where the treebank's co-indexation does not lead to it."""
        if not opening.forward and self.valencies[word].form not in FINITE_FORMS:
            return []
        for host in self.ancestors(word):
            valency = self.valencies[host]
            gaps = [slot for slot in valency.others if slot.gap == opening.takes and slot.extracted == opening.forward]
            if gaps and not valency.predicate:
                beside = [slot.number for slot in valency.others if slot not in gaps and slot.takes == opening.takes]
                if beside or (valency.modified and valency.result != "S"):
                    moved = self.slots.get((host, beside[0] if beside else valency.modified)) or self._focus(host)
                    return [filler.inferred() for filler in moved]
                is_wh = valency.form in QUESTION_FORMS or self.words[host] in ENGLISH["relative_pronouns"]
                return [Filler(host)] if is_wh or valency.result == "NP" else []
            if not opening.forward:
                break
        return []

    def _focus(self, pronoun: int) -> list[Filler]:
        """Kim, for the "who" of "It was Kim who left". CCGbank's co-indexation does not join them."""
        copula = self.hosts[pronoun]
        nouns = [slot for slot in self.valencies[copula].others if slot.takes == "noun"] if copula != NONE else []
        return self.slots.get((copula, nouns[0].number), []) if nouns else []

    def _antecedents(self, filler: Filler) -> list[Filler]:
        """A relative pronoun that was attached to a clause gives way to a noun, or else to that clause."""
        pronoun, valency = filler.word, self.valencies[filler.word]
        if self.words[pronoun] not in ENGLISH["relative_pronouns"] or not valency.modified:
            return [filler]
        verbs = self.slots.get((pronoun, valency.modified), [])[-1:]
        may_stand_for_clause = self.words[pronoun] == "which" and self.is_mark(pronoun - 1)
        if not may_stand_for_clause and (noun := max(filter(self.is_noun, range(pronoun)), default=NONE)) != NONE:
            nouns = self._left_behind(verbs[0].word, pronoun) if verbs and valency.result == "S" else []
            return [Filler(word, "inferred", filler.confidence) for word in nouns or [noun]]
        return [verb.inferred() for verb in verbs] or [filler]

    def _left_behind(self, verb: int, pronoun: int) -> list[int]:
        """What a relative clause was moved away from: the object in "met a man in Oslo who", or else the subject."""
        valency = self.valencies[verb]
        objects = [opening for opening in valency.others if opening.takes == "noun"]
        if not (opening := objects[-1] if objects else valency.subject):
            return []
        nouns = words_of(self.slots.get((verb, opening.number), ()))
        return [noun for noun in nouns if noun < pronoun and self.tags[noun] not in _NOT_DESCRIBED]

    def is_inverted_condition(self, word: int) -> bool:
        """Whether this is the first word of "had Kim known" or "should it rain"."""
        if self.words[word] not in ("had", "should", "were") or self.starts[word] < word or "?" in self.words:
            return False
        is_inverted = self.valencies[word].form in ("inv", "q") or (word in self.changed and self.words[word] == "were")
        return is_inverted and self.ends[word] > word + 2

    def ancestors(self, word: int) -> Iterator[int]:
        while (word := self.hosts[word]) != NONE:
            yield word

    def all_hosts(self, word: int) -> list[int]:
        """The heads of all the conjuncts that a word hangs from."""
        first, last = sorted((self.hosts[word], self.phrases.far_host[word]))
        return [] if first == NONE else [host for host in self.conjuncts(first) if first <= host <= last]

    def conjuncts(self, word: int) -> list[int]:
        """All the heads of the largest coordination that a word heads, or else the word alone."""
        if (conjunct := self.phrases.first_conjunct[word]) == NONE:
            return [word]
        heads = [conjunct]
        while (conjunct := self.phrases.next_conjunct[conjunct]) != NONE:
            heads.append(conjunct)
        return heads

    def conjunction(self, word: int) -> str:
        """The conjunction before a word's conjunct, or else nothing."""
        return self.words[self.conjunctions[word]] if word in self.conjunctions else ""

    def is_joined_by(self, word: int, conjunction: str) -> bool:
        """Whether a word is one of conjuncts that have this conjunction between them."""
        return self.phrases.first_conjunct[word] != NONE and conjunction in map(self.conjunction, self.conjuncts(word))

    def excluding_words(self, word: int) -> range:
        """The positions of "without", "instead of" or "rather than", if they end at this word."""
        if self.words[word] in ENGLISH["excluding"]:
            return range(word, word + 1)
        is_pair = word > 0 and f"{self.words[word - 1]}_{self.words[word]}" in ENGLISH["excluding"]
        return range(word - 1, word + 1) if is_pair else range(0)

    def is_denied(self, word: int) -> bool:
        """Whether this is Lee in "Kim rather than Lee", "Kim, not Lee" or "not Lee but Kim"."""
        if self.conjunction(word) in ("than", "of", "not"):
            return True
        start = self.conjunctions[word] + 1 if word in self.conjunctions else self.starts[word]
        is_negated = self.words[start] == "not" and start < word and self.words[start + 1] not in ENGLISH["only"]
        return is_negated and self.phrases.first_conjunct[word] != NONE and not self.valencies[word].predicate

    def is_noun(self, word: int) -> bool:
        return self.valencies[word].is_noun

    def is_mark(self, word: int) -> bool:
        """Whether a token is punctuation. A bracket or a dash may have the category of a preposition."""
        return self.valencies[word].is_punctuation or not self.words[word].strip(_MARKS)

    def is_year(self, word: int) -> bool:
        return len(self.words[word]) == 4 and self.words[word].isdigit()

    def singular(self, noun: int) -> str:
        return lemma_of(self.words[noun], "NOUN")

    def first_word(self, noun: int) -> str:
        """That of its phrase, even if it is shared: "all", for the sails of "all oars and sails"."""
        own, shared = self.starts[noun], self.phrases.shared_start[noun]
        return self.words[own if shared == NONE or self.tags[own] in ("DT", "PRP$") else shared]

    def compound_start(self, word: int) -> int:
        """Where the word starts that hyphens join this token to, as in "re - elected"."""
        while word > 1 and self.tags[word - 1] == "HYPH" and self.words[word - 1] == "-":
            word -= 2
        return word

    def possessors(self, noun: int) -> list[Filler]:
        for word in range(self.starts[noun], noun):
            valency = self.valencies[word]
            if valency.noun and noun in self.all_hosts(word):
                if self.words[word] in ENGLISH["possessives"]:
                    return [Filler(word)]
                owners = (opening for opening in valency.others if not opening.forward)
                return [filler.inferred() for opening in owners for filler in self.fillers(word, opening)]
        return []
