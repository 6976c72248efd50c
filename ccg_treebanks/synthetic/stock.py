"""The simple clauses of a treebank, what they show about its words, and random draws from them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from random import Random
from typing import NamedTuple, TypeVar

from ccg.category import Conjunct, parse_category
from ccg.derivation import Derivation, Leaf, Node, leaves, map_leaves, postorder
from ccg.sentence import TreebankSentence
from ccg_treebanks.categories import NP, N, predicate, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    GAP,
    SimpleClause,
    VerbPhrase,
    build,
    is_negative,
    is_particle,
    read_clause,
    read_verb_phrase,
)
from ccg_treebanks.synthetic.concordance import Concordance
from ccg_treebanks.synthetic.conjugation import Conjugator
from ccg_treebanks.synthetic.english import Agreement
from ccg_treebanks.synthetic.likeness import Likeness
from ccg_treebanks.synthetic.phrases import (
    PREVERBAL,
    VERB_MODIFIER,
    UnsuitableError,
    adverb,
    agreement_of,
    head_of,
    is_pronoun,
    noun_phrase,
    pronoun,
    replaced,
    require,
    required,
)

T = TypeVar("T")
_Mentions = list[tuple[int, Derivation]]
"""Phrases, each with the place of its sentence."""

_SUBJECT_RELATIVE = parse_category(r"(NP\NP)/(S[dcl]\NP)")
_FINITE = predicate("dcl")
_TAG_OF_FORM = {"b": "VB", "ng": "VBG", "pt": "VBN", "pss": "VBN"}
_SPEAKING = frozenset(english.STATING_VERBS + english.ASKING_VERBS + english.EXCLAIMING_VERBS)
_NAME = re.compile("NNP( NNP)?")
_DESCRIPTION = re.compile(r"(the|PRP\$)( JJ)? NNS?|(JJ )?NNS")
_PERSONAL = 0.015
"""A noun is a person's if this share of its uses show that. A few prove nothing, since parsed text has errors."""
_LONGEST_HOST = 36
_SET_ASIDE = frozenset({"LQU", "RQU", "SKIP"})
"""The categories of tokens that the parser puts into its output but never parses."""
_USUAL = 0.25
"""A verb may stand without an object, or with nothing at all, if this share of its uses do."""


class Specimen(NamedTuple):
    """A finite clause of the treebank that is simple enough to transform."""

    source: int
    subject: Derivation
    verb_phrase: Derivation
    bare: SimpleClause
    """The clause with no optional phrase."""
    verb: str
    """The lemma of its main verb."""


def _finite_clauses(tree: Derivation) -> Iterator[tuple[Derivation, Derivation, str]]:
    """Each subject with its verb phrase, and the relative pronoun if one stands between them."""
    for node in postorder(tree):
        if isinstance(node, Leaf) or len(node.children) < 2 or node.children[0].category is not NP:
            continue
        subject, rest = node.children
        if rest.category is _FINITE:
            yield subject, rest, ""
            while isinstance(rest, Node) and isinstance(rest.children[-1].category, Conjunct):
                rest = rest.children[-1]
                if isinstance(rest, Node) and rest.children[-1].category is _FINITE:
                    yield subject, (rest := rest.children[-1]), ""
        elif isinstance(rest, Node) and rest.children[0].category is _SUBJECT_RELATIVE:
            yield subject, rest.children[-1], head_of(rest).word


def _uncapitalised(sentences: Sequence[TreebankSentence]) -> list[Derivation]:
    """The trees in lower case, but for names, acronyms and the adjectives that mostly have a capital."""
    inside = Counter(leaf.word for sentence in sentences for leaf in leaves(sentence.derivation)[1:])

    def at_leaf(leaf: Leaf) -> Leaf:
        if leaf.word in ("I", "i") and leaf.pos == "PRP":
            return leaf._replace(word="I")
        if leaf.word.islower() or leaf.pos.startswith("NNP") or (leaf.pos.startswith("NN") and leaf.word.isupper()):
            return leaf
        if leaf.pos == "JJ" and inside[leaf.word] > inside[leaf.word.lower()]:
            return leaf
        return leaf if leaf.pos in ("-LRB-", "-RRB-") else leaf._replace(word=leaf.word.lower())

    return [map_leaves(sentence.derivation, at_leaf) for sentence in sentences]


class Stock:
    """What the transformations draw on. Every random choice goes through it, and it notes the sentences used."""

    def __init__(self, sentences: Sequence[TreebankSentence], random: Random) -> None:
        self.random = random
        self.used: list[int] = []
        """The sentences that have been drawn on since this was last cleared."""
        self.trees = trees = _uncapitalised(sentences)
        self._has_quotes = [bool(sentence.quotes) for sentence in sentences]
        self.conjugator = Conjugator({(leaf.word, leaf.pos) for tree in trees for leaf in leaves(tree)})
        self.concordance = Concordance(trees, self.conjugator)
        self.specimens: list[Specimen] = []
        self.interjections: list[tuple[int, Derivation]] = []
        self.frames: Counter[tuple[str, bool, str]] = Counter()
        """Counts of a lemma, whether it is passive, and its complements."""
        self._uses: Counter[str] = Counter()
        self._alone: Counter[str] = Counter()
        """How often a verb is the whole of its phrase."""
        self._animacy: Counter[str] = Counter()
        """Above 0 for the nouns that are used of people."""
        for source, tree in enumerate(trees):
            self._collect(source, tree)
        self._by_object: defaultdict[str, list[Specimen]] = defaultdict(list)
        self._by_subject: defaultdict[str, list[Specimen]] = defaultdict(list)
        self._by_verb: defaultdict[tuple[str, str], list[Specimen]] = defaultdict(list)
        for specimen in self.specimens:
            subject, main = specimen.bare.subject, specimen.bare.predicate.main
            self._by_subject[head_of(subject).word].append(specimen)
            self._by_verb[main.lemma, main.frame].append(specimen)
            if main.frame == "NP" and main.lemma != "be":
                self._by_object[head_of(build(main.complements[0])).word].append(specimen)
        self._names, self._descriptions = self._find_people(trees)

    def _collect(self, source: int, tree: Derivation) -> None:
        if tree.category is sentence("intj"):
            first, *others = leaves(tree)
            if first.category is tree.category and first.word.isalpha() and all(leaf.pos == "." for leaf in others):
                self.interjections.append((source, first))
        for title, name in pairwise(leaves(tree)):
            if title.word in english.TITLES and name.category is N and name.pos == "NNP":
                self._animacy[name.word] += 1
        for subject, verb_phrase, relative in _finite_clauses(tree):
            noun, verb = head_of(subject), head_of(verb_phrase)
            # A report may "say", so only a name is taken for a person's on that evidence.
            telling = _SPEAKING if noun.pos == "NNP" else english.HUMAN_VERBS
            if relative:
                self._animacy[noun.word] += 2 if relative == "who" else -1
            elif self.conjugator.lemma(verb.word, verb.pos) in telling:
                self._animacy[noun.word] += 1
            with suppress(UnsuitableError):
                bare = read_clause(subject, verb_phrase, self.conjugator, lambda: False)
                self.specimens.append(Specimen(source, subject, verb_phrase, bare, bare.predicate.main.lemma))
                self._count_frames(bare.predicate, len(leaves(verb_phrase)) == len(leaves(build(bare.predicate))))

    def _count_frames(self, phrase: VerbPhrase, is_whole: bool) -> None:
        self.frames[phrase.lemma, phrase.form == "pss", phrase.frame] += 1
        if phrase.form != "pss":
            self._uses[phrase.lemma] += 1
            self._alone[phrase.lemma] += is_whole and not phrase.parts
        if phrase.inner:
            self._count_frames(phrase.inner, is_whole)

    def _find_people(self, trees: Sequence[Derivation]) -> tuple[list[_Mentions], list[_Mentions]]:
        """Names and short descriptions of people. They are grouped by their noun, so that none is drawn too often."""
        names: defaultdict[str, _Mentions] = defaultdict(list)
        descriptions: defaultdict[str, _Mentions] = defaultdict(list)
        for source, tree in enumerate(trees):
            for node in postorder(tree):
                if node.category is NP and isinstance(node, Node) and node.children[-1].category is N:
                    if not self.is_person(node) or not self.is_full(node):
                        continue
                    words = leaves(node)
                    tags = " ".join("the" if leaf.word == "the" else leaf.pos for leaf in words)
                    if _NAME.fullmatch(tags) and all(leaf.word.istitle() and len(leaf.word) > 2 for leaf in words):
                        names[words[-1].word].append((source, node))
                    elif _DESCRIPTION.fullmatch(tags):
                        descriptions[words[-1].word].append((source, node))
        # One sign of being a person may be an error of the parser's, so nouns with more signs are drawn more often.
        repeated = [uses for noun, uses in descriptions.items() for _ in range(min(self._animacy[noun], 5) ** 2)]
        return list(names.values()), repeated

    @cached_property
    def likeness(self) -> Likeness:
        return Likeness(self.trees, self.conjugator)

    def is_person(self, phrase: Derivation) -> bool:
        head = head_of(phrase)
        if is_pronoun(phrase):
            return head.word in english.PERSONAL_PRONOUNS
        return self._animacy[head.word] > _PERSONAL * self.concordance.noun_counts[head.word]

    @staticmethod
    def is_full(phrase: Derivation) -> bool:
        """Whether a noun phrase names something, as one must that is questioned, fronted or shared."""
        head = head_of(phrase)
        vague = english.INDEFINITES.fullmatch(head.word)
        return head.category is N and head.pos.startswith("NN") and not vague and leaves(phrase)[0].word != "no"

    def may_be_intransitive(self, lemma: str) -> bool:
        return self.frames[lemma, False, ""] >= _USUAL * self._uses[lemma] and lemma not in english.ELLIPTICAL_VERBS

    def _is_complete(self, phrase: VerbPhrase) -> bool:
        """False if a verb seems to have lost a phrase that it needs, to extraction or to trimming."""
        if phrase.lemma in english.PLACING_VERBS and len(phrase.parts) < (1 if phrase.form == "pss" else 2):
            return False
        if phrase.complements or phrase.form == "pss" or any(map(is_particle, phrase.parts)):
            clauses = [part.predicate for part in phrase.parts if isinstance(part, SimpleClause)]
            return all(map(self._is_complete, [phrase.inner] if phrase.inner else clauses))
        may_be_alone = self._alone[phrase.lemma] >= _USUAL / 2 * self.frames[phrase.lemma, False, ""]
        return self.may_be_intransitive(phrase.lemma) and (bool(phrase.parts) or may_be_alone)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def choose(self, options: Sequence[T]) -> T:
        require(options)
        return self.random.choice(options)

    def borrow(self, options: Sequence[tuple[int, T]]) -> T:
        source, phrase = self.choose(options)
        self.used.append(source)
        return phrase

    def clause(self, specimen: Specimen, detail: float = 0.5, *, negative: bool = False) -> SimpleClause:
        """The specimen's clause. Each optional phrase stays with the probability `detail`."""
        self.used.append(specimen.source)
        clause = read_clause(specimen.subject, specimen.verb_phrase, self.conjugator, lambda: self.chance(detail))
        require(self._is_complete(clause.predicate) and (negative or not is_negative(clause)))
        return clause

    def borrow_best(self, options: Sequence[tuple[int, T]], merit: Callable[[T], float], draws: int = 12) -> T:
        """The best of a few draws."""
        require(options)
        return self.borrow([max(self.random.choices(options, k=draws), key=lambda option: merit(option[1]))])

    def sentence(self, source: int) -> Derivation:
        """A whole statement, to be changed in one place."""
        tree = self.trees[source]
        words = leaves(tree)
        require(tree.category is sentence("dcl") and len(words) <= _LONGEST_HOST and not self._has_quotes[source])
        require(words[0].word[0].isalnum() and not any(leaf.category.text in _SET_ASIDE for leaf in words))
        self.used.append(source)
        return tree

    def host(self, specimen: Specimen, whole: float = 0.55) -> Derivation:
        """With the probability `whole` the specimen's sentence, and else its clause, cut short."""
        if self.chance(whole):
            return self.sentence(specimen.source)
        return build(self.renamed(self.clause(specimen, negative=True), 0.6))

    def in_context(self, clause: Derivation, probability: float = 0.35) -> Derivation:
        """With this probability, a longer sentence in which the clause takes the place of another."""
        if not self.concordance.inner_clauses or not self.chance(probability):
            return clause

        def draw() -> Derivation:
            source, node = self.choose(self.concordance.inner_clauses)
            return replaced(self.sentence(source), node, clause)

        return self.retrying(draw)

    def trimmed(self, phrase: Derivation, detail: float = 0.3) -> Derivation:
        return noun_phrase(phrase, lambda: self.chance(detail))

    def borrowed_phrase(self, options: Sequence[tuple[int, Derivation]], detail: float = 0.3) -> Derivation:
        """One of these noun phrases, cut short. It is no pronoun."""

        def draw() -> Derivation:
            phrase = self.trimmed(self.borrow(options), detail)
            require(self.is_full(phrase))
            return phrase

        return self.retrying(draw, 6)

    def borrowed_action(self, options: Sequence[tuple[int, Derivation]], detail: float = 0.5) -> VerbPhrase:
        """One of these verb phrases, cut short and in its base form."""
        phrase = read_verb_phrase(self.borrow(options), self.conjugator, lambda: self.chance(detail))
        require(self._is_complete(phrase))
        return self.inflected(phrase, "b")

    def any_action(self, detail: float = 0.5) -> VerbPhrase:
        """Something that a person might do. Rare verbs are favoured."""
        actions = self.concordance.actions
        return self.retrying(lambda: self.borrowed_action(actions[self.choose(self.concordance.action_verbs)], detail))

    def speaker(self) -> Derivation:
        """A person, or whatever else says things in the treebank: a company, a report."""
        saying = self._by_verb.get(("say", "S[dcl]"))
        if saying and self.chance(0.45):
            specimen = self.choose(saying)
            self.used.append(specimen.source)
            return specimen.bare.subject
        return self.person(0.35)

    def tensed(self, subject: Derivation, phrase: VerbPhrase, past: bool) -> SimpleClause:
        """A clause in a simple tense, or less often with an auxiliary or an adverb."""
        adverbs = [self.choose(english.PREVERBAL_ADVERBS)] if self.chance(0.1) else []
        if self.chance(0.7):
            phrase = replace(phrase, adverbs=tuple(adverb(word, PREVERBAL) for word in adverbs))
            return self.finite(subject, phrase, past)
        after = [adverb(word, VERB_MODIFIER) for word in adverbs]
        if self.chance(0.75):
            return self.finite(subject, new_verb("have", *after, self.inflected(phrase, "pt")), past)
        return SimpleClause(subject, modal(self.choose(english.MODALS), *after, self.inflected(phrase, "b")))

    def clause_with_object(self, noun: str, detail: float = 0) -> SimpleClause:
        return self.clause(self.choose(self._by_object.get(noun, ())), detail)

    def clause_with_subject(self, noun: str, detail: float = 0) -> SimpleClause:
        return self.clause(self.choose(self._by_subject.get(noun, ())), detail)

    def clause_with_verb(self, phrase: VerbPhrase) -> SimpleClause:
        return self.clause(self.choose(self._by_verb.get((phrase.lemma, phrase.frame), ())), 0)

    def subjects_of(self, phrase: VerbPhrase) -> list[tuple[int, Derivation]]:
        """A sample of the subjects that a verb has with this frame."""
        specimens = self._by_verb.get((phrase.lemma, phrase.frame), ())
        require(specimens)
        return [(specimen.source, specimen.subject) for specimen in self.random.choices(specimens, k=20)]

    def any_clause(self, detail: float = 0) -> SimpleClause:
        return self.clause(self.choose(self.specimens), detail)

    def other_transitive(self, noun: str, *taken: str) -> SimpleClause:
        """A clause with just this noun after its verb, and with a verb other than the lemmas `taken`."""

        def draw() -> SimpleClause:
            clause = self.clause_with_object(noun)
            require(transitive(clause).lemma not in taken)
            return clause

        return self.retrying(draw, 5)

    def retrying(self, draw: Callable[[], T], attempts: int = 20) -> T:
        """The first draw that is suitable. Those that fail leave no trace in `used`."""
        before = len(self.used)
        for _ in range(attempts):
            with suppress(UnsuitableError):
                return draw()
            del self.used[before:]
        raise UnsuitableError

    def person(self, pronouns: float = 0) -> Derivation:
        """A name or a description, or with the probability `pronouns` a subject pronoun."""
        if self.chance(pronouns):
            return pronoun(self.choose(("I", "you", "he", "she", "we", "they")))
        people = self._names if self.chance(0.45) else self._descriptions
        return self.retrying(lambda: noun_phrase(self.borrow(self.choose(people or self._names)), lambda: False))

    def common_person(self) -> Leaf:
        """One of the nouns that are most often used of people."""
        return head_of(self.borrow(self.choose(self._commonest_people)))

    @cached_property
    def _commonest_people(self) -> list[_Mentions]:
        nouns = {head_of(uses[0][1]).word: uses for uses in self._descriptions}
        return [nouns[noun] for noun in sorted(nouns, key=self._animacy.__getitem__)[-12:]]

    def name(self) -> Derivation:
        return self.retrying(lambda: noun_phrase(self.borrow(self.choose(self._names)), lambda: False))

    def inflected(self, phrase: VerbPhrase, form: str) -> VerbPhrase:
        """The phrase in a form that is not finite."""
        return self._tagged(phrase, form, _TAG_OF_FORM[form], Agreement.SINGULAR)

    def finite(self, subject: Derivation, phrase: VerbPhrase, past: bool | None = None) -> SimpleClause:
        """A clause whose verb agrees with `subject`. Unless `past` is given, the tense stays."""
        if phrase.verb.pos == "MD":
            return SimpleClause(subject, phrase)
        agreement = agreement_of(subject)
        present = "VBZ" if agreement is Agreement.SINGULAR else "VBP"
        is_past = phrase.verb.pos in ("VBD", "VBN") if past is None else past
        return SimpleClause(subject, self._tagged(phrase, "dcl", "VBD" if is_past else present, agreement))

    def _tagged(self, phrase: VerbPhrase, form: str, pos: str, agreement: Agreement) -> VerbPhrase:
        word = required(self.conjugator.form(phrase.lemma, pos, agreement))
        return replace(phrase, verb=phrase.verb._replace(word=word, pos=pos), form=form)

    def renamed(self, clause: SimpleClause, probability: float) -> SimpleClause:
        """Most subjects in a treebank are pronouns, which leave a tagger no doubt where the verb is."""
        if is_pronoun(clause.subject) and self.is_person(clause.subject) and self.chance(probability):
            return self.finite(self.person(), clause.predicate)
        return clause

    def action(self, clause: SimpleClause) -> VerbPhrase:
        """What the clause's subject, a person, does: an active verb phrase that suits any other person too."""
        phrase = clause.predicate.main
        while phrase.frame == r"S[to]\NP" and phrase.form != "pss":
            phrase = required(phrase.inner).main
        require(self.is_person(clause.subject) and phrase.form != "pss" and phrase.lemma not in english.STATIVE_VERBS)
        require(not any(isinstance(part, SimpleClause) for part in phrase.parts))
        return self.inflected(replace(phrase, adverbs=()), "b")


def new_verb(lemma: str, *parts: Derivation | VerbPhrase | SimpleClause) -> VerbPhrase:
    return VerbPhrase(Leaf(predicate("b"), lemma, "VB"), lemma, "b", parts)


def modal(word: str, *parts: Derivation | VerbPhrase) -> VerbPhrase:
    return VerbPhrase(Leaf(_FINITE, word, "MD"), word, "dcl", parts)


def transitive(clause: SimpleClause) -> VerbPhrase:
    """The main verb, with a gap for its one object."""
    main = clause.predicate.main
    require(main.frame == "NP" and len(main.parts) == 1 and main.form != "pss")
    require(main.lemma not in english.AUXILIARIES | english.COPULAS | {"get"})
    return main.with_parts(GAP)
