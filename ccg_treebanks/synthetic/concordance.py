"""Where each word of a treebank is used, and with what. New sentences that keep to this company make sense."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from math import isqrt, sqrt
from typing import NamedTuple, TypeAlias, TypeVar

from ccg.category import CONJ, Conjunct, parse_category, target
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import ADJECTIVAL, DETERMINER, NP, NP_MODIFIER, PP, N, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import GAP, Part, VerbPhrase, build, is_adjunct, is_particle, whole_phrases
from ccg_treebanks.synthetic.conjugation import Conjugator
from ccg_treebanks.synthetic.phrases import (
    UnsuitableError,
    changed,
    entry,
    head_of,
    is_plain,
    is_prepositional,
    length,
    nodes,
    prepositional,
    require,
)

T = TypeVar("T")
Uses: TypeAlias = list[tuple[int, T]]
"""Phrases, each with the place of its sentence."""

_ADJECTIVE = parse_category("N/N")
_TAKES_CLAUSE = parse_category("N/S[em]")
_ACTION_FRAMES = frozenset({"", "NP", "PP", "NP PP", "NP NP"})
_SELECTED = 0.12
"""A verb selects a preposition that directly follows it in this share of its uses."""
_MIN_CONTEXT = 3
_FAMILIAR = 6
_MOST_PER_NOUN = 25


class Transitive(NamedTuple):
    """A verb phrase, split at its last object."""

    verb: VerbPhrase
    """All before the object, with a gap or a stranded preposition at its end."""
    object: Derivation
    adjuncts: tuple[Part, ...]


class Concordance:
    """Each index is built when it is first needed. Its keys are nouns as they stand, and the lemmas of verbs."""

    def __init__(self, trees: Sequence[Derivation], conjugator: Conjugator) -> None:
        self._trees, self._conjugator = trees, conjugator

    @cached_property
    def _tagged(self) -> Counter[tuple[str, str]]:
        return Counter((leaf.word, leaf.pos[:2]) for tree in self._trees for leaf in leaves(tree))

    @cached_property
    def noun_counts(self) -> Counter[str]:
        return Counter({word: count for (word, pos), count in self._tagged.items() if pos == "NN"})

    def noun_share(self, verb: str) -> float:
        """How much of the time a verb's base form, or that with "s", is a noun."""
        nouns, verbs = (self._tagged[verb, pos] + self._tagged[verb + "s", pos] for pos in ("NN", "VB"))
        return nouns / (nouns + verbs + 1)

    def may_be_verb(self, word: str) -> bool:
        return any(self._conjugator.lemma(word, pos) for pos in ("VB", "VBZ"))

    @cached_property
    def verb_phrases(self) -> Uses[tuple[Node, VerbPhrase]]:
        return [
            (source, use) for source, tree in enumerate(self._trees) for use in whole_phrases(tree, self._conjugator)
        ]

    @cached_property
    def frame_counts(self) -> defaultdict[str, Counter[str]]:
        """The frames of each verb in the active. A prepositional phrase directly after it counts as its word too."""
        frames = defaultdict[str, Counter[str]](Counter)
        for _, (_, phrase) in self.verb_phrases:
            if phrase.form != "pss":
                frames[phrase.lemma][phrase.frame] += 1
                frames[phrase.lemma]["any"] += 1
                if phrase.frame in ("", "PP") and is_prepositional(first := phrase.parts[0]):
                    frames[phrase.lemma][head_of(first).word] += 1
        return frames

    def share(self, lemma: str, frame: str) -> float:
        return self.frame_counts[lemma][frame] / max(self.frame_counts[lemma]["any"], 1)

    def with_selected_complement(self, phrase: VerbPhrase) -> VerbPhrase:
        """The phrase with its verb's usual preposition as a complement, which it must be to be stranded."""
        if not phrase.parts or phrase.complements or phrase.form == "pss":
            return phrase
        if not is_prepositional(first := phrase.parts[0]):
            return phrase
        word = head_of(first).word
        is_usual = self.frame_counts[phrase.lemma][word] > 1 and self.share(phrase.lemma, word) >= _SELECTED
        if not is_usual or word in english.UNSTRANDED_PREPOSITIONS:
            return phrase
        return phrase.with_part(first, prepositional(word, PP, first.children[1]))

    def split(self, phrase: VerbPhrase) -> Transitive:
        """As in "sold | nets", "relied on | luck", "took charge of | nets" and "was fond of | nets"."""
        phrase = self.with_selected_complement(phrase)
        require(phrase.complements)
        last = build(phrase.complements[-1])
        place = max(place for place, part in enumerate(phrase.parts) if not is_adjunct(part))
        before, after = phrase.parts[:place], phrase.parts[place + 1 :]
        require(not any(map(is_particle, after)) and all(length(build(part)) < 3 for part in before))
        if phrase.lemma == "be":
            require(last.category is ADJECTIVAL and not before)
            stranded, filler = _split_adjective(last)
        elif is_prepositional(last) and last.category is PP:
            require(phrase.frame in ("PP", "NP PP") and head_of(last).word not in english.UNSTRANDED_PREPOSITIONS)
            stranded, filler = last.children
        else:
            require(phrase.frame == "NP" and phrase.form != "pss" and phrase.lemma not in english.COPULAS)
            stranded, filler = GAP, last
        return Transitive(phrase.with_parts(*before, stranded), filler, after)

    @cached_property
    def transitives(self) -> Uses[Transitive]:
        transitives = []
        for source, (_, phrase) in self.verb_phrases:
            with suppress(UnsuitableError):
                transitives.append((source, self.split(phrase)))
        return transitives

    @cached_property
    def verbs_taking(self) -> defaultdict[tuple[str, bool], Uses[VerbPhrase]]:
        """By the noun, and by whether they strand a preposition."""
        verbs = defaultdict[tuple[str, bool], Uses[VerbPhrase]](list)
        for source, (verb, filler, _) in self.transitives:
            if verb.form != "pss":
                verbs[head_of(filler).word, verb.parts[-1] is not GAP].append((source, verb))
        return verbs

    @cached_property
    def _pairs(self) -> Counter[tuple[str, str]]:
        return Counter((verb.lemma, head_of(filler).word) for _, (verb, filler, _) in self.transitives)

    def affinity(self, lemma: str, noun: str) -> float:
        """Grows with the share of a verb's uses that have this object. A single use counts little."""
        return sqrt(max(self._pairs[lemma, noun] - 0.7, 0) / (self.frame_counts[lemma]["any"] + 10))

    @cached_property
    def _set_phrases(self) -> Counter[tuple[str, ...]]:
        return Counter(_wording(split.verb) for _, split in self.transitives if split.verb.frame == "NP PP")

    def is_set_phrase(self, verb: VerbPhrase) -> bool:
        """Whether a verb, its object and a stranded preposition often go together: "take part in"."""
        return self._set_phrases[_wording(verb)] > 2 and head_of(build(verb.complements[0])).pos in ("NN", "NNS")

    @cached_property
    def adjectives_with_objects(self) -> Uses[Transitive]:
        return [(source, split) for source, split in self.transitives if split.verb.lemma == "be"]

    @cached_property
    def passives_taking(self) -> defaultdict[str, Uses[VerbPhrase]]:
        """Passive participles with a stranded preposition, by the noun that came after it."""
        verbs = defaultdict[str, Uses[VerbPhrase]](list)
        for source, (_, phrase) in self.verb_phrases:
            if phrase.form == "pss" and phrase.frame in ("", "PP") and is_prepositional(first := phrase.parts[0]):
                stranded = entry(head_of(first).word, "IN", "PP/NP")
                if phrase.frame == "PP" or stranded.word in ("by", "with", "to", "from"):
                    verbs[head_of(first.children[1]).word].append((source, phrase.with_parts(stranded)))
        return verbs

    @cached_property
    def intransitives(self) -> Uses[VerbPhrase]:
        """Verbs of action with just a particle, or with an adverb if they seldom have an object: "sat down"."""
        return [
            (source, phrase)
            for source, (_, phrase) in self.verb_phrases
            if phrase.form != "pss" and not phrase.frame and phrase.lemma in self.actions
            if len(phrase.parts) == 1 and isinstance(only := phrase.parts[0], Leaf) and only.pos in ("RP", "RB")
            if is_plain(only) and only.word not in english.LINKING_ADVERBS
            if only.pos == "RP" or self.share(phrase.lemma, "NP") < 0.3
        ]

    @cached_property
    def objects(self) -> defaultdict[tuple[str, str], Uses[Derivation]]:
        """By the verb and the preposition, which is empty for a direct object."""
        objects = defaultdict[tuple[str, str], Uses[Derivation]](list)
        for source, (_, phrase) in self.verb_phrases:
            for part in map(build, phrase.parts):
                if is_prepositional(part):
                    objects[phrase.lemma, head_of(part).word].append((source, part.children[1]))
                elif part.category is NP and part is phrase.complements[-1 if phrase.frame == "NP NP" else 0]:
                    objects[phrase.lemma, ""].append((source, part))
        return objects

    @cached_property
    def actions(self) -> dict[str, Uses[Derivation]]:
        """Active verb phrases with simple frames, for the verbs that occur in the infinitive or imperative."""
        actions = defaultdict[str, Uses[Derivation]](list)
        in_base_form = {phrase.lemma for _, (_, phrase) in self.verb_phrases if phrase.form == "b"}
        for source, (node, phrase) in self.verb_phrases:
            if phrase.form != "pss" and phrase.frame in _ACTION_FRAMES and phrase.lemma in in_base_form:
                actions[phrase.lemma].append((source, node))
        return {lemma: uses for lemma, uses in actions.items() if lemma not in english.STATIVE_VERBS}

    @cached_property
    def action_verbs(self) -> list[str]:
        """To draw from: each verb as often as the square root of its count."""
        return [lemma for lemma, uses in self.actions.items() for _ in range(isqrt(len(uses)))]

    @cached_property
    def nounlike_verbs(self) -> list[str]:
        """To draw from, evenly: the verbs of action, those that are often nouns several times."""
        verbs = filter(self.is_familiar, self.actions)
        return [lemma for lemma in verbs for _ in range(1 + round(8 * self.noun_share(lemma)))]

    def is_familiar(self, lemma: str) -> bool:
        """Headlines with rare verbs would teach a tagger that any unknown word between two names is a verb."""
        return self.frame_counts[lemma]["any"] + self._tagged[lemma, "NN"] >= _FAMILIAR

    @cached_property
    def clause_taking_verbs(self) -> list[str]:
        clauses = {lemma: frames["S[dcl]"] + frames["S[em]"] for lemma, frames in self.frame_counts.items()}
        return [lemma for lemma, count in clauses.items() if count >= max(3, 0.2 * self.frame_counts[lemma]["any"])]

    @cached_property
    def directing_verbs(self) -> list[str]:
        """Those that bid or let someone do something, and are seldom said in the passive of a thing."""
        verbs = [lemma for lemma in list(self.frame_counts) if self.share(lemma, r"NP S[to]\NP") > 0.2]
        return [lemma for lemma in verbs if lemma not in english.STATIVE_VERBS | set(english.RAISING_PASSIVES)]

    @cached_property
    def _noun_phrases(self) -> Uses[tuple[Node, Node]]:
        """Each with its parent."""
        return [
            (source, (child, parent))
            for source, tree in enumerate(self._trees)
            for parent in nodes(tree)
            for child in parent.children
            if child.category is NP and isinstance(child, Node)
        ]

    @cached_property
    def whole_noun_phrases(self) -> Uses[Node]:
        """Those that are no part of a larger one."""
        return [
            (source, phrase)
            for source, (phrase, parent) in self._noun_phrases
            if parent.category not in (NP, DETERMINER) and not isinstance(parent.category, Conjunct)
        ]

    @cached_property
    def mentions(self) -> defaultdict[str, Uses[Node]]:
        """The whole noun phrases that have at most a prepositional phrase after their noun."""
        mentions = defaultdict[str, Uses[Node]](list)
        for source, phrase in self.whole_noun_phrases:
            last = phrase.children[-1]
            if last.category is N or (is_prepositional(last) and length(phrase) < 8):
                mentions[head_of(phrase).word].append((source, phrase))
        return mentions

    @cached_property
    def modified(self) -> Uses[Node]:
        """The noun phrases that end in a modifier."""
        phrases = ((source, phrase) for source, (phrase, _) in self._noun_phrases)
        return [(source, phrase) for source, phrase in phrases if phrase.children[-1].category is NP_MODIFIER]

    @cached_property
    def with_prepositions(self) -> defaultdict[str, Uses[Node]]:
        """Nouns with their usual preposition, by the noun after that."""
        phrases = defaultdict[str, Uses[Node]](list)
        for source, phrase in self.modified:
            if is_prepositional(modifier := phrase.children[-1]) and self.noun_selects(phrase, modifier):
                phrases[head_of(modifier.children[1]).word].append((source, phrase))
        return phrases

    @cached_property
    def _noun_prepositions(self) -> Counter[tuple[str, str]]:
        return Counter((head_of(phrase).word, head_of(phrase.children[-1]).word) for _, phrase in self.modified)

    def noun_selects(self, noun: Derivation, preposition: Derivation) -> bool:
        """Whether the two go together, as "demand" and "for" do."""
        word = head_of(noun).word
        return self._noun_prepositions[word, head_of(preposition).word] >= max(2, _SELECTED * self.noun_counts[word])

    @cached_property
    def with_clauses(self) -> Uses[Node]:
        """The noun phrases that end in a relative clause, a participle or an infinitive."""
        return [
            (source, phrase)
            for source, phrase in self.modified
            if isinstance(modifier := phrase.children[-1], Node) and len(phrase.children) == 2
            if target(modifier.children[-1].category).name == "S"
        ]

    @cached_property
    def infinitive_nouns(self) -> dict[str, Uses[Leaf]]:
        """Nouns like "plan", which often have an infinitive after them."""
        nouns = defaultdict[str, Uses[Leaf]](list)
        for source, phrase in self.with_clauses:
            if head_of(phrase.children[1]).pos == "TO" and (noun := head_of(phrase)).category is N:
                nouns[noun.word].append((source, noun))
        usual = {noun: uses for noun, uses in nouns.items() if len(uses) >= max(3, 0.06 * self.noun_counts[noun])}
        return {noun: uses for noun, uses in usual.items() if not english.INDEFINITES.fullmatch(noun)}

    @cached_property
    def with_gapless_clauses(self) -> Uses[Node]:
        """The clauses in "the fact that Kim left" and "the day Kim left"."""
        by_noun = defaultdict[str, Uses[Node]](list)
        for source, phrase in self.with_clauses:
            modifier = phrase.children[1]
            if isinstance(modifier, Node) and modifier.children[-1].category is sentence("dcl"):  # noqa: SIM102
                if len(modifier.children) == 1 or head_of(modifier).word == "that":
                    by_noun[head_of(phrase).word].append((source, modifier))
        for source, tree in enumerate(self._trees):
            for node in nodes(tree):
                noun, clause = node.children[0], node.children[-1]
                is_complement = noun.category is _TAKES_CLAUSE and clause.category is sentence("em")
                if is_complement and isinstance(clause, Node) and clause.children[-1].category is sentence("dcl"):
                    by_noun[head_of(noun).word].append((source, clause))
        # After other nouns, such a clause is mostly a relative clause whose gap the parser missed.
        usual = (uses for noun, uses in by_noun.items() if len(uses) >= max(3, 0.015 * self.noun_counts[noun]))
        return [use for uses in usual for use in uses[:: 1 + len(uses) // _MOST_PER_NOUN]]

    @cached_property
    def siblings(self) -> defaultdict[str, Uses[Derivation]]:
        """The noun phrases that a noun is coordinated with."""
        siblings = defaultdict[str, Uses[Derivation]](list)
        for source, (phrase, _) in self._noun_phrases:
            pair = phrase.children[-1] if phrase.children[-1].category is N else phrase
            if isinstance(pair, Node) and isinstance(rest := pair.children[-1], Node):  # noqa: SIM102
                if isinstance(rest.category, Conjunct) and rest.children[0].category is CONJ:
                    first, second = pair.children[0], rest.children[1]
                    for one, other in (first, second), (second, first):
                        siblings[head_of(one).word].append(
                            (source, changed(NP, other) if pair is not phrase else other)
                        )
        return siblings

    @cached_property
    def _premodified(self) -> Uses[tuple[Leaf, Leaf]]:
        """Each noun that has just one word before it, other than a determiner, with that word."""
        nouns = ((source, phrase.children[-1]) for source, (phrase, _) in self._noun_phrases)
        pairs = ((source, noun.children) for source, noun in nouns if noun.category is N and isinstance(noun, Node))
        return [
            (source, (pair[0], pair[-1]))
            for source, pair in pairs
            if isinstance(pair[0], Leaf) and isinstance(pair[-1], Leaf) and pair[0].category is _ADJECTIVE
            if is_plain(pair[0]) and is_plain(pair[-1])
        ]

    @cached_property
    def adjectives(self) -> defaultdict[str, Uses[Leaf]]:
        """Those that stand before a noun, if they are predicates elsewhere. They have the category of a predicate."""
        words = (leaf for tree in self._trees for leaf in leaves(tree))
        predicates = Counter(leaf.word for leaf in words if leaf.category is ADJECTIVAL and leaf.pos == "JJ")
        adjectives = defaultdict[str, Uses[Leaf]](list)
        for source, (first, noun) in self._premodified:
            if first.pos == "JJ" and predicates[first.word] > 0.04 * self._tagged[first.word, "JJ"]:
                adjectives[noun.word].append((source, Leaf(ADJECTIVAL, first.word, "JJ")))
        return adjectives

    @cached_property
    def verblike_compounds(self) -> Uses[tuple[Leaf, Leaf]]:
        """Compounds of two nouns of which at least one could be a verb."""
        return [
            (source, pair)
            for source, pair in self._premodified
            if all(re.fullmatch("NNS?", leaf.pos) for leaf in pair) and any(self.may_be_verb(w.word) for w in pair)
        ]

    @cached_property
    def inner_clauses(self) -> Uses[Node]:
        """The finite clauses that are only a part of their sentence, and no part of a noun phrase."""
        clauses: Uses[Node] = []
        for source, tree in enumerate(self._trees):
            pending, longest = [tree], length(tree) - _MIN_CONTEXT
            while pending:
                if isinstance(node := pending.pop(), Node) and node.category is not NP:
                    pending += node.children
                    if node.category is sentence("dcl") and node.children[0].category is NP and length(node) <= longest:
                        clauses.append((source, node))
        return clauses


def _wording(verb: VerbPhrase) -> tuple[str, ...]:
    return verb.lemma, *(leaf.word for part in verb.parts for leaf in leaves(build(part)))


def _split_adjective(phrase: Derivation) -> tuple[Derivation, Derivation]:
    if not isinstance(phrase, Node) or not isinstance(adjective := phrase.children[0], Leaf):
        raise UnsuitableError
    if not is_prepositional(complement := phrase.children[-1]) or complement.category is not PP:
        raise UnsuitableError
    require(adjective.pos == "JJ")
    return Node(parse_category(r"(S[adj]\NP)/NP"), (adjective, complement.children[0])), complement.children[1]
