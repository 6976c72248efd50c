"""Propositions from a parse whose arguments carry their function, as in a treebank converted from CoNLL-U.

The categories say who is the subject, which words are auxiliaries and which phrases are obliques, so this knows no word
of any language.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ccg.category import Category, Functor, is_modifier, spine, target
from ccg.dependency import Dependency
from ccg.derivation import Derivation
from ccg.functions import Function, Helper
from rerank.facts.propositions import Argument, DeepRole, Proposition
from rerank.facts.propositions.projections import Projections

_ROLES: dict[str, DeepRole] = {
    **dict.fromkeys((Function.SUBJECT, Function.CLAUSAL_SUBJECT, Function.AGENT), "subject"),
    **dict.fromkeys((Function.OBJECT, Function.PASSIVE_SUBJECT), "object"),
    Function.INDIRECT_OBJECT: "indirect_object",
    **dict.fromkeys((Function.CLAUSE, Function.PASSIVE_CLAUSAL_SUBJECT, Function.OPEN_CLAUSE), "complement"),
    **dict.fromkeys((Function.PREDICATE, "adj"), "complement"),
    **dict.fromkeys((Function.OBLIQUE, Function.NOUN_COMPLEMENT, Function.MODIFIER), "modifier"),
}
_PASSIVES = (Function.PASSIVE_SUBJECT, Function.PASSIVE_CLAUSAL_SUBJECT, Function.AGENT)
_HELPERS = frozenset(Helper)
# CCGbank has NP[expl] too.
_TELLING_FEATURES = (frozenset(Function) | _HELPERS) - {Function.EXPLETIVE}
_VERB_TAGS = ("VERB", "AUX")
_QUESTION_MARKS = frozenset("?？؟\u037e")


@cache
def _features(category: Category) -> tuple[str, ...]:
    """The feature of each slot, from slot 1 on."""
    return tuple(target(functor.argument).feature for functor in reversed(spine(category)))


def has_functions(categories: Sequence[Category], tags: Sequence[str]) -> bool:
    """Whether a parse with these lexical categories and POS tags comes from a grammar with functions."""
    if any(not _TELLING_FEATURES.isdisjoint(_features(category)) for category in categories):
        return True
    # Where subjects are dropped, a sentence may have no argument at all.
    verbs = [category for category, tag in zip(categories, tags, strict=True) if tag in _VERB_TAGS]
    return bool(verbs) and all(_is_clausal(verb) and {"expl", "adj"}.issuperset(_features(verb)) for verb in verbs)


@cache
def _is_clausal(category: Category) -> bool:
    """Whether a word with this category heads a clause, and is no modifier or function word."""
    features = _features(category)
    takes_only_arguments = all(feature in _ROLES or feature in tuple(Function) for feature in features)
    return target(category).text in ("S", "S[adj]") and takes_only_arguments


class _Link(NamedTuple):
    """What a predicate has in one role. The dependency is None for an adjunct that changed type."""

    role: DeepRole
    word: int
    dependency: Dependency | None
    preposition: int | None = None


def propositions_by_function(
    tokens: Sequence[str],
    tags: Sequence[str],
    lemmas: Sequence[str],
    derivation: Derivation,
    dependencies: Sequence[Dependency],
    text: str | None,
    offsets: Sequence[tuple[int, int]] | None,
) -> tuple[Proposition, ...]:
    """In the order of their predicates. Phrases are quoted from `text` if it comes with `offsets`."""
    clauses = _Clauses(Projections(tokens, derivation, text, offsets), tags, lemmas, dependencies)
    return tuple(sorted(clauses.propositions(), key=lambda proposition: proposition.predicate))


class _Clauses:
    def __init__(
        self, phrases: Projections, tags: Sequence[str], lemmas: Sequence[str], dependencies: Sequence[Dependency]
    ) -> None:
        self._phrases, self._categories, self._tags, self._lemmas = phrases, phrases.categories, tags, lemmas
        self._filled: defaultdict[tuple[int, int], list[Dependency]] = defaultdict(list)
        for dependency in dependencies:
            self._filled[dependency.functor, dependency.slot].append(dependency)
        self._links: dict[int, list[_Link]] = {
            word: [] for word, category in enumerate(self._categories) if _is_clausal(category)
        }
        self._helpers: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self._copulas: dict[int, int] = {}
        """For an adjective, the copula that it takes in."""
        for dependency in dependencies:
            self._read(dependency)
        for word, links in self._links.items():
            links += self._changed_adjuncts(word)

    def _read(self, dependency: Dependency) -> None:
        functor, _, slot, argument, *_ = dependency
        category = self._categories[functor]
        feature = _features(category)[slot - 1]
        if functor in self._links:
            if feature == "adj" and self._tags[functor] == "AUX" and argument in self._links:
                self._copulas[argument] = functor
            elif feature in _ROLES:
                self._links[functor].append(self._argument(_ROLES[feature], dependency))
        elif argument in self._links and slot == 1:
            if feature in _HELPERS:
                self._helpers[argument][functor] = feature
            elif is_modifier(spine(category)[-1]):
                self._links[argument] += self._adjuncts(dependency)

    def _argument(self, role: DeepRole, dependency: Dependency) -> _Link:
        word, slot = dependency.argument, spine(self._categories[dependency.functor])[-dependency.slot]
        if target(slot.argument).name == "S" and word not in self._links:
            # A question's pronoun heads it in the dependencies.
            word = next((inner.argument for inner in self._filled[word, 1]), word)
        is_oblique = role in ("modifier", "complement") and target(slot.argument).name == "PP"
        adposition = self._phrases.adposition_of(word) if is_oblique else None
        return _Link(role if adposition is None else "oblique", word, dependency, adposition)

    def _adjuncts(self, dependency: Dependency) -> list[_Link]:
        """An adverb is the adjunct itself, and an adposition or a conjunction brings one in."""
        modifier, category = dependency.functor, self._categories[dependency.functor]
        if len(spine(category)) == 1:
            return [_Link("modifier", modifier, dependency)]
        if spine(category)[0].argument.text == "NP":
            return [_Link("oblique", noun.argument, noun, modifier) for noun in self._filled[modifier, 2]]
        # A relative clause describes a noun that is a predicate, and is no part of that one's clause.
        clauses = self._filled[modifier, 2] if spine(category)[0].argument.size == 1 else []
        return [_Link("modifier", clause.argument, clause) for clause in clauses]

    def _changed_adjuncts(self, predicate: int) -> Iterator[_Link]:
        for step in self._phrases.growth[predicate]:
            if (
                is_modifier(step.sister.category)
                and target(step.sister.category).name == "S"
                and step.is_by_type_change
            ):
                adposition = self._phrases.adposition_of(step.dependent)
                yield _Link("modifier" if adposition is None else "oblique", step.dependent, None, adposition)

    def propositions(self) -> Iterator[Proposition]:
        for word, links in self._links.items():
            is_lone_adjective = self._categories[word].text == "S[adj]" and word not in self._copulas
            if is_lone_adjective or word in self._copulas.values():
                continue
            yield (proposition := self._proposition(word))
            subjects = tuple(
                noun._replace(range="inferred") for noun in proposition.arguments if noun.role == "subject"
            )
            for link in links if subjects else ():
                if link.role == "complement" and self._tags[link.word] == "NOUN" and self._is_predicate(link):
                    name, lemma = self._phrases.tokens[link.word], self._lemmas[link.word]
                    group = tuple(sorted((link.word, *proposition.group)))
                    yield proposition._replace(
                        predicate=link.word, text=name, arguments=subjects, lemma=lemma, group=group
                    )

    def _is_predicate(self, link: _Link) -> bool:
        """Whether this is the noun after a copula, which says something of the subject by itself."""
        if link.dependency is None or link.word in self._links:
            return False
        return _features(self._categories[link.dependency.functor])[link.dependency.slot - 1] == Function.PREDICATE

    def _heads(self, predicate: int) -> list[int]:
        return [predicate, self._copulas[predicate]] if predicate in self._copulas else [predicate]

    def _group(self, predicate: int) -> dict[int, str]:
        """The words of the verb group, each with what it adds."""
        heads = self._heads(predicate)
        return dict.fromkeys(heads, "") | {word: kind for head in heads for word, kind in self._helpers[head].items()}

    def _proposition(self, predicate: int) -> Proposition:
        phrases, group = self._phrases, self._group(predicate)
        links = [link for head in self._heads(predicate) for link in self._links[head] if link.word != predicate]
        arguments = {(link.word, link.role): self._filler(link, predicate) for link in reversed(links)}
        named = [predicate, *sorted(word for word, kind in group.items() if kind == Helper.PARTICLE)]
        is_passive = any(feature in _PASSIVES for feature in _features(self._categories[predicate]))
        confidences = [link.dependency.confidence for link in links if link.dependency]
        context = self._context(predicate)
        # With no word list, an auxiliary of tense cannot be told from a modal, nor a reason from a condition.
        has_clause = any(link.role == "modifier" and link.word in self._links for link in links)
        is_stated = not (context or has_clause or Helper.AUXILIARY in group.values())
        return Proposition(
            predicate,
            " ".join(phrases.tokens[word] for word in named),
            tuple(arguments[key] for key in sorted(arguments)),
            negated=Helper.NEGATION in group.values(),
            passive=is_passive or Helper.PASSIVE in group.values(),
            confidence=min((value for value in confidences if value is not None), default=None),
            lemma=" ".join(self._lemmas[word] for word in named),
            context=" | ".join(context),
            group=tuple(sorted(group)),
            modality="fact" if is_stated else "question" if context[:1] == ["question"] else "unknown",
        )

    def _filler(self, link: _Link, predicate: int) -> Argument:
        span, core = self._phrases.extent(link.word, predicate)
        # A clause is known by the predicate of its proposition, which may be the adjective after its copula.
        head = next((adjective for adjective, copula in self._copulas.items() if copula == link.word), link.word)
        preposition = None if link.preposition is None else self._phrases.own_words(link.preposition).lower()
        reach = link.dependency.range if link.dependency else "local"
        return Argument(link.role, head, span, self._phrases.quote(*span), reach, preposition, core)

    def _context(self, predicate: int) -> list[str]:
        """What governs a clause, from the outermost in: each verb that it is a complement of, and each conjunction.

        With no word list, "because" cannot be told from "if", nor "knows" from "denies", so all of them are given.
        """
        phrases, governors = self._phrases, list[str]()
        word = predicate
        while word in phrases.hosts:
            host = phrases.hosts[word]
            role = next((link.role for link in self._links.get(host, ()) if link.word == word), None)
            if word in self._links and role in ("complement", "subject"):
                governors.append(self._name(host))
            elif word in self._links:
                markers = (step.dependent for step in phrases.growth[word] if self._subordinates(step.dependent))
                governors += map(phrases.own_words, markers)
            word = host
        is_question = any(not _QUESTION_MARKS.isdisjoint(token) for token in phrases.tokens[-2:])
        return ["question"] * is_question + governors[::-1]

    def _subordinates(self, word: int) -> bool:
        category = self._categories[word]
        return isinstance(category, Functor) and category.argument.text == "S" and is_modifier(category.result)

    def _name(self, verb: int) -> str:
        """A governing verb's group, with its subject."""
        predicate = next((adjective for adjective, copula in self._copulas.items() if copula == verb), verb)
        words = set(self._group(predicate))
        nouns = [link.word for link in self._links[verb] if link.role == "subject" and link.word not in self._links]
        if nouns:
            words.update(
                range(self._phrases.extent(min(nouns), verb)[1][0], self._phrases.extent(max(nouns), verb)[1][1])
            )
        return " ".join(self._phrases.tokens[word] for word in sorted(words))
