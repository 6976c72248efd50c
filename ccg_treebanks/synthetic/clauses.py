"""A flat view of a simple clause: read from a derivation, edited as a list of parts, and built into a derivation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from ccg.category import BACKWARD, FORWARD, Category, Conjunct, Functor, functor, is_punctuation
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import ADJECTIVAL, NP, PP, S, feature_of, predicate, raised, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.conjugation import Conjugator
from ccg_treebanks.synthetic.english import Agreement
from ccg_treebanks.synthetic.phrases import (
    PREVERBAL,
    VERB_MODIFIER,
    Keep,
    agreement_of,
    applied,
    changed,
    entry,
    followed,
    head_of,
    is_plain,
    joined,
    noun_phrase,
    optional_phrase,
    preceded,
    prepositional_phrase,
    require,
    required,
)

GAP = Leaf(NP, "")
"""The place of a noun phrase that has been taken out."""
_VERBAL_FORMS = {predicate(form): form for form in ("dcl", "b", "to", "ng", "pt", "pss")}
_TAGS = {"dcl": ("VBZ", "VBP", "VBD", "MD"), "b": ("VB",), "to": ("TO",), "ng": ("VBG",), "pt": ("VBN",)}
_TAGS["pss"] = _TAGS["pt"]


@dataclass(frozen=True, slots=True)
class VerbPhrase:
    verb: Leaf
    """Its category is worked out afresh from `form` and `parts` when the phrase is built."""
    lemma: str
    form: str
    """The feature of its S."""
    parts: tuple[Part, ...] = ()
    """The complements and adjuncts after the verb, in order."""
    adverbs: tuple[Leaf, ...] = ()
    """Those before the verb."""

    @property
    def complements(self) -> list[Part]:
        return [part for part in self.parts if not is_adjunct(part)]

    @property
    def frame(self) -> str:
        """The complements' categories, such as "NP PP"."""
        return " ".join(_wanted(part).text for part in self.complements)

    @property
    def inner(self) -> VerbPhrase | None:
        """The verb phrase that is this one's last complement."""
        return next((part for part in self.parts if isinstance(part, VerbPhrase)), None)

    @property
    def is_auxiliary(self) -> bool:
        if (inner := self.inner) is None or len(self.complements) > 1:
            return False
        return self.verb.pos in ("MD", "TO") or (self.lemma in english.AUXILIARIES and inner.form != "to")

    @property
    def main(self) -> VerbPhrase:
        """The phrase without its auxiliaries."""
        return required(self.inner).main if self.is_auxiliary else self

    def with_parts(self, *parts: Part) -> VerbPhrase:
        return replace(self, parts=parts)

    def with_part(self, old: Part, *new: Part) -> VerbPhrase:
        at = next(at for at, part in enumerate(self.parts) if part is old)
        return self.with_parts(*self.parts[:at], *new, *self.parts[at + 1 :])

    def with_main(self, main: VerbPhrase) -> VerbPhrase:
        if not self.is_auxiliary:
            return main
        inner = required(self.inner)
        return self.with_part(inner, inner.with_main(main))


@dataclass(frozen=True, slots=True)
class SimpleClause:
    subject: Derivation
    predicate: VerbPhrase
    complementiser: Leaf | None = None


Part: TypeAlias = Derivation | VerbPhrase | SimpleClause


def is_adjunct(part: Part) -> bool:
    return isinstance(part, Leaf | Node) and _wanted(part) is VERB_MODIFIER


def is_particle(part: Part) -> bool:
    return isinstance(part, Leaf) and part.pos == "RP"


def read_clause(subject: Derivation, verb_phrase: Derivation, conjugator: Conjugator, keep: Keep) -> SimpleClause:
    """A finite clause, cut down to its arguments and the simple adjuncts that `keep` wants."""
    clause = SimpleClause(noun_phrase(subject, keep), read_verb_phrase(verb_phrase, conjugator, keep))
    verb, agreement = clause.predicate.verb, agreement_of(clause.subject)
    require(head_of(clause.subject).word not in set(english.SUBJECT_PRONOUNS) - set(english.OBJECT_PRONOUNS))
    if clause.predicate.lemma == "be":
        require(verb.word in agreement.value)
    elif verb.pos in ("VBZ", "VBP"):
        require((verb.pos == "VBZ") == (agreement is Agreement.SINGULAR))
    return clause


def read_verb_phrase(tree: Derivation, conjugator: Conjugator, keep: Keep) -> VerbPhrase:
    form = required(_VERBAL_FORMS.get(tree.category))
    parts: list[Part] = []
    adverbs: list[Leaf] = []
    while isinstance(tree, Node):
        require(len(tree.children) == 2)
        left, right = tree.children
        tree = left
        if is_punctuation(left.category) or left.category is PREVERBAL:
            tree = right
            if isinstance(left, Leaf) and _keeps_adverb(left, keep):
                adverbs.append(left)
        elif right.category is VERB_MODIFIER:
            parts[:0] = _read_adjunct(right, keep)
        elif not is_punctuation(right.category) and not isinstance(right.category, Conjunct):
            require(isinstance(left.category, Functor) and left.category.slash == FORWARD)
            parts.insert(0, _read_complement(right, conjugator, keep))
    require(tree.pos in _TAGS[form])
    verb = _uncontracted(tree, parts)
    require(is_plain(verb))
    phrase = VerbPhrase(verb, required(conjugator.lemma(verb.word, verb.pos)), form, tuple(parts), tuple(adverbs))
    require(_verb_category(phrase) is verb.category)
    # An auxiliary with nothing after it stands for a verb phrase that was said before.
    require(phrase.complements or (verb.pos.startswith("VB") and phrase.lemma not in english.AUXILIARIES))
    return phrase


def whole_phrases(tree: Derivation, conjugator: Conjugator) -> Iterator[tuple[Node, VerbPhrase]]:
    """Each main verb with the complements and adjuncts that directly follow it, uncut, and the node over them."""
    pending = [tree]
    while pending:
        if isinstance(node := pending.pop(), Node):
            phrase = _read_whole(node, conjugator) if node.category in _VERBAL_FORMS else None
            if phrase:
                yield node, phrase
            pending += map(build, phrase.parts) if phrase else node.children


def _read_whole(tree: Derivation, conjugator: Conjugator) -> VerbPhrase | None:
    form, parts = _VERBAL_FORMS[tree.category], list[Part]()
    while isinstance(tree, Node):
        left, right = tree.children[0], tree.children[-1]
        takes = isinstance(left.category, Functor) and left.category.argument is right.category and tree.head == 0
        if left is right or not (takes or right.category is VERB_MODIFIER):
            return None
        parts.insert(0, right)
        tree = left
    lemma = conjugator.lemma(tree.word, tree.pos)
    if lemma is None or tree.pos not in _TAGS[form] or not tree.pos.startswith("VB") or not is_plain(tree):
        return None
    phrase = VerbPhrase(tree, lemma, form, tuple(parts))
    return phrase if _verb_category(phrase) is tree.category else None


def _uncontracted(verb: Leaf, parts: list[Part]) -> Leaf:
    if verb.word == "'s":
        perfect = any(isinstance(part, VerbPhrase) and part.form == "pt" for part in parts)
        return verb._replace(word="has" if perfect else "is")
    return verb._replace(word=english.CONTRACTIONS.get(verb.word, verb.word))


def _keeps_adverb(adverb: Leaf, keep: Keep) -> bool:
    if adverb.word in english.NEGATIONS:
        return True
    return adverb.pos == "RB" and is_plain(adverb) and adverb.word not in english.LINKING_ADVERBS and keep()


def _read_adjunct(tree: Derivation, keep: Keep) -> list[Part]:
    if isinstance(tree, Leaf):
        require(tree.pos != "IN")
        return [tree] if is_particle(tree) or _keeps_adverb(tree, keep) else []
    phrase = optional_phrase(tree, keep)
    return [phrase] if phrase else []


def _read_complement(tree: Derivation, conjugator: Conjugator, keep: Keep) -> Part:
    if tree.category in _VERBAL_FORMS and tree.category is not predicate("dcl"):
        return read_verb_phrase(tree, conjugator, keep)
    if tree.category is PP:
        return prepositional_phrase(tree, keep)
    if tree.category is ADJECTIVAL:
        return _read_adjective(tree, conjugator, keep)
    if isinstance(tree, Node) and len(tree.children) == 2:
        left, right = tree.children
        if tree.category is sentence("dcl") and right.category is predicate("dcl"):
            return read_clause(left, right, conjugator, keep)
        if tree.category is sentence("em") and isinstance(left, Leaf) and left.word == "that":
            clause = _read_complement(right, conjugator, keep)
            if isinstance(clause, SimpleClause):
                return replace(clause, complementiser=left)
    return noun_phrase(tree, keep)


def _read_adjective(tree: Derivation, conjugator: Conjugator, keep: Keep) -> Derivation:
    head = head_of(tree)
    require(head.pos in ("JJ", "JJR", "RB") and is_plain(head) and head.word not in english.LINKING_ADVERBS)
    if isinstance(tree, Leaf):
        return tree
    require(len(tree.children) == 2)
    left, right = tree.children
    if left is head and right.category in (PP, predicate("to")):
        return applied(head, build(_read_complement(right, conjugator, keep)))
    require(isinstance(left, Leaf) and left.pos == "RB" and is_plain(left) and left.word != "as")
    return preceded(left, _read_adjective(right, conjugator, keep))


def _wanted(part: Part) -> Category:
    """The category that a verb asks of this complement, whether or not there is a gap in it."""
    if isinstance(part, VerbPhrase):
        return predicate(part.form)
    if isinstance(part, SimpleClause):
        return sentence("em" if part.complementiser else "dcl")
    category = part.category
    return category.result if isinstance(category, Functor) and category.slash == FORWARD else category


def _verb_category(phrase: VerbPhrase) -> Category:
    category = predicate(phrase.form)
    for part in reversed(phrase.complements):
        category = functor(category, FORWARD, _wanted(part))
    return category


def recategorised(verb: Leaf, category: Category) -> Leaf:
    """The verb keeps its co-indexation if only its form changes, since that of "promise" is its own."""
    feature = f"[{feature_of(category)}]"
    same_frame = re.sub(r"\[\w+\]", feature, verb.category.text, count=1) == category.text
    return Leaf(category, verb.word, verb.pos, re.sub(r"\[\w+\]", feature, verb.predarg, count=1) if same_frame else "")


def build(part: Part) -> Derivation:
    """The derivation in the converter's normal form. With a gap inside, its category ends in `/NP`."""
    if isinstance(part, SimpleClause):
        tree = with_subject(part.subject, build(part.predicate))
        return taking(part.complementiser, tree) if part.complementiser else tree
    if not isinstance(part, VerbPhrase):
        return part
    tree = with_parts(recategorised(part.verb, _verb_category(part)), part.parts)
    for adverb in reversed(part.adverbs):
        tree = preceded(adverb, tree)
    return tree


def with_parts(tree: Derivation, parts: tuple[Part, ...]) -> Derivation:
    after_gap = False
    for part in parts:
        if part is GAP:
            after_gap = True
        elif is_adjunct(part):
            tree = followed(tree, build(part))
        elif after_gap:
            # The gap is the outermost argument, so a later complement is raised and composes across it.
            result = _result(_result(tree.category))
            complement = changed(raised(_wanted(part), result, BACKWARD), build(part))
            tree = joined(functor(result, FORWARD, NP), tree, complement)
        else:
            tree = taking(tree, build(part))
    return tree


def _result(category: Category) -> Category:
    assert isinstance(category, Functor)
    return category.result


def _has_gap(tree: Derivation) -> bool:
    return isinstance(tree.category, Functor) and tree.category.slash == FORWARD


def taking(function: Derivation, argument: Derivation) -> Derivation:
    """Application, or composition if the argument has a gap."""
    if _has_gap(argument):
        return joined(functor(_result(function.category), FORWARD, NP), function, argument)
    return applied(function, argument)


def with_subject(subject: Derivation, verb_phrase: Derivation) -> Derivation:
    clause = sentence(feature_of(verb_phrase.category))
    if _has_gap(verb_phrase):
        return joined(functor(clause, FORWARD, NP), changed(raised(NP, S, FORWARD), subject), verb_phrase)
    return joined(clause, subject, verb_phrase)


def infinitive(phrase: Part) -> VerbPhrase:
    return VerbPhrase(entry("to", "TO", r"(S[to]\NP)/(S[b]\NP)"), "to", "to", (phrase,))


def filled(verb: VerbPhrase, filler: Derivation) -> VerbPhrase:
    """A verb that ends in a gap or a stranded preposition, with this noun phrase after it."""
    *before, last = map(build, verb.parts)
    require(last is GAP or isinstance(last, Leaf))
    return verb.with_parts(*before, filler if last is GAP else applied(last, filler))


def under_auxiliaries(phrase: VerbPhrase, main: Derivation) -> Derivation:
    """The phrase with a derivation in place of its main verb's."""
    if not phrase.is_auxiliary:
        return main
    inner = required(phrase.inner)
    return build(phrase.with_part(inner, under_auxiliaries(inner, main)))


def is_negative(clause: SimpleClause) -> bool:
    return any(leaf.word in english.NEGATIONS for leaf in leaves(build(clause)))


def extractions(phrase: VerbPhrase) -> Iterator[tuple[Derivation, VerbPhrase]]:
    """Each noun phrase that can be taken out of the complements, with the phrase that it leaves behind."""
    complements = phrase.complements
    for part in complements:
        is_last = part is complements[-1]
        if isinstance(part, VerbPhrase):
            yield from ((filler, phrase.with_part(part, rest)) for filler, rest in extractions(part) if is_last)
        elif isinstance(part, SimpleClause):
            if phrase.lemma in english.BRIDGE_VERBS and is_last:
                for filler, rest in extractions(part.predicate):
                    yield filler, phrase.with_part(part, replace(part, predicate=rest))
        elif phrase.lemma in english.COPULAS or (phrase.form == "pss" and part.category is NP):
            continue
        elif part.category is NP:
            # The first of two objects resists extraction, unless the second is what it is called.
            is_named = phrase.frame == "NP NP" and phrase.lemma in ("call", "name", "consider")
            if is_last != is_named or phrase.frame in ("NP PP", r"NP S[to]\NP", r"NP S[adj]\NP"):
                yield part, phrase.with_part(part, GAP)
        elif part.category is PP and isinstance(part, Node) and is_last and head_of(part).word != "as":
            yield part.children[1], phrase.with_part(part, part.children[0])
