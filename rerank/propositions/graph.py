"""A parsed sentence, indexed: who fills each slot, and who modifies each word."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from ccg.category import Category, is_punctuation
from ccg.dependency import Dependency
from ccg.words import canonical
from rerank.lists.trees import SharedTrees
from rerank.propositions import ArgumentRange
from rerank.propositions.constituents import Constituents
from rerank.propositions.english import ENGLISH
from rerank.propositions.valency import FINITE_FORMS, QUESTION_FORMS, Opening, valency_of

# Personal pronouns, names and "there" take no relative clause from afar.
_NOT_DESCRIBED = ("PRP", "NNP", "NNPS", "EX", "PRON", "PROPN")


class Filler(NamedTuple):
    """A word whose phrase is an argument, and how that is known."""

    word: int
    range: ArgumentRange = "inferred"
    confidence: float | None = None
    preposition: str | None = None

    def inferred(self) -> "Filler":
        return Filler(self.word, "inferred", self.confidence)


# A named tuple's own constructor is a Python function, and would take twice as long.
_filler = partial(tuple.__new__, Filler)


@lru_cache(maxsize=1 << 16)
def _is_mark(category: Category, word: str) -> bool:
    return is_punctuation(category) or not word.strip("()[]{}-.,:;!?\"'`«»")


@lru_cache(maxsize=1 << 16)
def _key(token: str) -> str:
    return canonical(token).lower()


class SentenceGraph:
    def __init__(
        self, tokens: Sequence[str], tags: Sequence[str], tree: SharedTrees, dependencies: Sequence[Dependency]
    ) -> None:
        self.tokens, self.tags = tokens, tags
        self.words = list(map(_key, tokens))
        """The tokens as the word lists spell them."""
        self.tree = Constituents(tree)
        self.valencies = list(map(valency_of, self.tree.categories))
        self.slots: dict[tuple[int, int], list[Filler]] = {}
        self.modifiers: dict[int, list[Filler]] = {}
        self.contrasts = dict(self._contrasts()) if self.tree.conjunctions else {}
        """For the first conjunct of "not Kim but Lee", that "not". It denies the conjunct, and not the verb."""
        if "VERB" in tags:
            pairs = zip(self.tree.categories, tags, strict=True)
            self.valencies = [valency_of(category, tag == "VERB") for category, tag in pairs]
            dependencies = self._with_control_verbs_as_heads(list(dependencies))
        for functor, _, slot, argument, range_, confidence in dependencies:
            valency = self.valencies[functor]
            if slot == valency.modified:
                if valency.result == "N" and not valency.others:
                    # No rule asks about the adjectives and other modifiers inside a noun phrase.
                    continue
                self.modifiers.setdefault(argument, []).append(_filler((functor, range_, confidence, None)))
            self.slots.setdefault((functor, slot), []).append(_filler((argument, range_, confidence, None)))

    def _contrasts(self) -> Iterator[tuple[int, int]]:
        for word, conjunction in self.tree.conjunctions.items():
            first = self.tree.conjuncts.get(word, [word])[0]
            if self.words[conjunction] in ENGLISH["but"] and first != word and not self.valencies[first].predicate:
                start = before = self.tree.starts[first][-1]
                while before > 0 and self.tags[before - 1] in ("RB", "ADV", "PART"):
                    before -= 1
                for at in range(before, start + 1):
                    if self.words[at] in ENGLISH["not"] and self.words[at + 1] not in ENGLISH["only"]:
                        yield first, at

    def _with_control_verbs_as_heads(self, links: list[Dependency]) -> list[Dependency]:
        """Without features, "wants" looks like a modifier of "sing", which gets its subject and its auxiliaries."""
        for verb in reversed(range(len(self.words))):
            valency = self.valencies[verb]
            if not valency.predicate or valency.subject is None or not valency_of(self.tree.categories[verb]).modified:
                continue
            slots = {each.number: each.takes for each in valency.others}
            own = [link for link in links if link.functor == verb]
            inner = {link.argument for link in own if slots.get(link.slot) == "verb"}
            outer = [link for link in links if link.functor in inner and link.slot == 1 and link.argument < verb]
            links = [
                link._replace(argument=verb) if link.argument in inner and link.functor < verb else link
                for link in links
                if link not in outer
            ]
            links += dict.fromkeys(link._replace(functor=verb) for link in outer)
            objects = [link.argument for link in own if slots.get(link.slot) == "noun"]
            for link in outer:
                links += [link._replace(argument=at, range="bounded") for at in objects or [link.argument]]
        return links

    def fillers(self, word: int, opening: Opening) -> list[Filler]:
        found = self.slots.get((word, opening.number))
        if found is None:
            found = self._extracted(word, opening)
        if len(found) == 1 and not self.valencies[found[0].word].modified:
            return found
        if opening.takes == "noun":
            found = [each for each in found if not self.is_denied(each.word)]
        return [each for filler in found for each in self._antecedents(filler)]

    def conjunction(self, word: int) -> str:
        """The conjunction before a word's conjunct, or else nothing."""
        return self.words[self.tree.conjunctions[word]] if word in self.tree.conjunctions else ""

    def is_denied(self, word: int) -> bool:
        """Whether this is Lee in "Kim rather than Lee", "Kim, not Lee" or "not Lee but Kim"."""
        if word not in self.tree.conjunctions:
            return word in self.contrasts
        at = self.tree.conjunctions[word]
        if self.words[at] in ENGLISH["excluding"]:
            return True
        following = self.words[at + 1 : at + 3]
        is_negated = following[0] in ENGLISH["not"] and following[-1] not in ENGLISH["only"]
        return is_negated and not self.valencies[word].predicate

    def _extracted(self, word: int, opening: Opening) -> list[Filler]:
        """The phrase that was moved out of a slot, where the treebank's co-indexation does not lead to it."""
        if not opening.forward and self.valencies[word].form not in FINITE_FORMS:
            return []
        below = word
        for host in self.ancestors(word):
            if below in self.tree.changed and opening.forward and opening.takes == "noun":
                # A relative clause with no pronoun, which was attached to a verb: "has work to do".
                noun = self.noun_before(self.tree.starts[below][-1])
                return [] if noun is None else [Filler(noun)]
            below, valency = host, self.valencies[host]
            gaps = [each for each in valency.others if each.gap == opening.takes and each.extracted == opening.forward]
            if gaps and not valency.predicate:
                beside = [each for each in valency.others if each not in gaps and each.takes == opening.takes]
                slot = beside[0].number if beside else valency.modified * (valency.result != "S")
                if slot:
                    return [each.inferred() for each in self.slots.get((host, slot), ())]
                is_wh = valency.form in QUESTION_FORMS or self.words[host] in ENGLISH["relative_pronouns"]
                return [Filler(host)] if is_wh or valency.result == "NP" else []
            if not opening.forward:
                break
        return []

    def _antecedents(self, filler: Filler) -> list[Filler]:
        """A relative pronoun that was attached to a clause gives way to a noun, or else to that clause."""
        at, valency = filler.word, self.valencies[filler.word]
        if self.words[at] not in ENGLISH["relative_pronouns"] or not valency.modified:
            return [filler]
        may_be_clause = self.words[at] in ENGLISH["which"] and self.is_mark(at - 1)
        verbs = self.slots.get((at, valency.modified), [])[-1:]
        if not may_be_clause and (noun := self.noun_before(at)) is not None:
            nouns = self._left_behind(verbs[0].word, at) if verbs and valency.result == "S" else []
            return [Filler(each, "inferred", filler.confidence) for each in nouns or [noun]]
        return [each.inferred() for each in verbs] or [filler]

    def _left_behind(self, verb: int, pronoun: int) -> list[int]:
        """What a relative clause was moved away from: the object in "met a man in Oslo who", or else the subject."""
        valency = self.valencies[verb]
        objects = [each for each in valency.others if each.takes == "noun"]
        if not (opening := objects[-1] if objects else valency.subject):
            return []
        nouns = [each.word for each in self.slots.get((verb, opening.number), ())]
        return [each for each in nouns if each < pronoun and self.tags[each] not in _NOT_DESCRIBED]

    def ancestors(self, word: int) -> Iterator[int]:
        host = self.tree.host(word)
        while host is not None:
            yield host
            host = self.tree.host(host)

    def is_noun(self, word: int) -> bool:
        valency = self.valencies[word]
        return valency.result in ("N", "NP") and not valency.modified and not valency.noun

    def noun_before(self, word: int) -> int | None:
        return next((at for at in reversed(range(word)) if self.is_noun(at) and not self._in_adverbial(at)), None)

    def _in_adverbial(self, noun: int) -> bool:
        """Whether this is the noun of a phrase like "this morning"."""
        host = self.tree.host(noun)
        return host is not None and bool(self.valencies[host].modified and self.valencies[host].noun)

    def is_mark(self, word: int) -> bool:
        """Whether a token is punctuation. A bracket or a dash may have the category of a preposition."""
        return _is_mark(self.tree.categories[word], self.words[word])

    def possessors(self, noun: int) -> list[Filler]:
        for at in range(self.tree.starts[noun][-1], noun):
            valency = self.valencies[at]
            if valency.noun and any(each.word == noun for each in self.slots.get((at, valency.noun), ())):
                if self.words[at] in ENGLISH["possessives"]:
                    return [Filler(at)]
                owners = (each for each in valency.others if not each.forward)
                return [filler.inferred() for each in owners for filler in self.fillers(at, each)]
        return []
