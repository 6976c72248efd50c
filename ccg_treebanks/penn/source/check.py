"""The verb-argument pairs that a Penn tree states, for checking a conversion.

This reads the brackets afresh and shares no logic with the converter, so that one mistake cannot hide in both.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from ccg_treebanks.penn.source.penn import Bracket

_NOT_ARGUMENTS = frozenset({"ADV", "DIR", "EXT", "LOC", "MNR", "PRP", "TMP", "VOC", "ETC"})
_CLAUSES = ("S", "SQ", "SINV")
_FINITE = ("VBD", "VBP", "VBZ", "MD")
_WITHOUT_SUBJECT_SLOT = ("be", "been", "have", "going")
_NULL = re.compile(r"\*?(T|RNR|PRO|ICH|EXP|)\*(?:-(\d{1,9}))?")


class Construction(StrEnum):
    SUBJECT = "subject"
    OBJECT = "object"
    AUXILIARY = "subject across an auxiliary"
    SHARED_SUBJECT = "subject of a later conjunct"
    RAISING = "raising"
    CONTROL = "control"
    ADJUNCT_CONTROL = "control into an adjunct"
    REDUCED_RELATIVE = "reduced relative"
    SUBJECT_EXTRACTION = "subject extraction"
    OBJECT_EXTRACTION = "object extraction"
    FRONTING = "fronted quotation or predicate"
    RIGHT_NODE_RAISING = "right node raising"


LOCAL_CONSTRUCTIONS = (Construction.SUBJECT, Construction.OBJECT)


class Pair(NamedTuple):
    """Positions are those of `Bracket`. The pair is found if a slot of the verb holds one of `heads`."""

    construction: Construction
    verb: int
    heads: frozenset[int]


class _Node:
    def __init__(self, bracket: Bracket, parent: _Node | None) -> None:
        parts: list[str] = [bracket.label] if bracket.word else re.split(r"[-=]", bracket.label)
        self.label, self.tags = parts[0], set(parts[1:])
        self.index = next(iter(re.findall(r"-(\d+)", bracket.label)), "")
        self.word, self.position, self.parent = bracket.word, bracket.position, parent
        self.children = [_Node(child, self) for child in bracket.children]
        self.words: list[_Node] = [word for child in self.children for word in child.words]
        if self.word and self.label not in ("-NONE-", "CODE"):
            self.words = [self]

    def walk(self) -> Iterator[_Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    def labelled(self, *labels: str) -> list[_Node]:
        return [child for child in self.children if child.label in labels]

    def verbs(self) -> list[_Node]:
        return [child for child in self.children if child.label.startswith("VB") or child.label in ("MD", "TO")]

    def trace(self) -> tuple[str, str] | None:
        """The kind and the index of the null element that is all there is of this phrase."""
        if self.words or not self.children:
            return None
        last = self.children[-1]
        null = _NULL.fullmatch(last.word) if last.word else None
        return (null[1], null[2] or self.index) if null else last.trace()


def stated_pairs(tree: Bracket) -> list[Pair]:
    """Subjects and objects, with traces followed to their antecedents."""
    pairs = []
    for phrase in _Node(tree, None).walk():
        verbs = phrase.verbs() if phrase.label in ("VP", "SQ", "SINV") else []
        for verb in verbs if phrase.labelled("CC", "CONJP") else verbs[-1:]:
            if verb.word and verb.label != "TO":
                for construction, argument in (*_subjects(phrase, verb), *_objects(phrase, verb)):
                    pairs += [Pair(construction, verb.position, heads) for heads in _referents(argument, set())]
    return pairs


def _subjects(phrase: _Node, verb: _Node) -> Iterator[tuple[Construction, _Node]]:
    if verb.label not in _FINITE and verb.word.lower() in _WITHOUT_SUBJECT_SLOT and _takes_predicate(phrase):
        return
    construction = Construction.SUBJECT
    while phrase.label == "VP" and (parent := phrase.parent):
        if parent.label in ("VP", *_CLAUSES) and parent.verbs():
            construction = Construction.AUXILIARY
        elif construction is Construction.SUBJECT and parent.labelled("VP")[0] is not phrase and parent.label == "VP":
            construction = Construction.SHARED_SUBJECT
        if parent.label == "NP" and parent.children[0].label == "NP":
            yield Construction.REDUCED_RELATIVE, _modified(phrase) or parent.children[0]
        phrase = parent
    for subject in phrase.labelled("NP") if phrase.label in _CLAUSES else []:
        if "SBJ" in subject.tags:
            trace = subject.trace()
            yield _of_null_subject(trace[0], phrase) if trace else construction, subject


def _of_null_subject(kind: str, clause: _Node) -> Construction:
    if kind == "T":
        return Construction.SUBJECT_EXTRACTION
    if _is_in_adjunct(clause):
        return Construction.ADJUNCT_CONTROL
    return Construction.CONTROL if kind == "PRO" else Construction.RAISING


def _is_in_adjunct(clause: _Node) -> bool:
    """Whether the clause is adverbial, follows a preposition or conjunction, or belongs to a noun."""
    if clause.tags & _NOT_ARGUMENTS or clause.parent is None or clause.parent.label in ("PP", "NP"):
        return True
    return clause.parent.label in ("S", "SBAR", "UCP") and _is_in_adjunct(clause.parent)


def _takes_predicate(phrase: _Node) -> bool:
    """CCGbank gives the bare and participle forms of four verbs no subject slot before an `S\\NP`."""
    return bool(
        phrase.labelled("VP", "S", "ADJP")
        or any("PRD" in child.tags for child in phrase.labelled("ADVP", "PRT", "UCP"))
    )


def _objects(phrase: _Node, verb: _Node) -> Iterator[tuple[Construction, _Node]]:
    for child in phrase.children[phrase.children.index(verb) + 1 :]:
        if child.tags & _NOT_ARGUMENTS or "SBJ" in child.tags:
            continue
        trace = child.trace()
        if child.label == "NP" and not trace and not _is_displaced(child):
            yield Construction.OBJECT, child
        elif trace and trace[0] == "RNR" and child.label == "NP":
            yield Construction.RIGHT_NODE_RAISING, child
        elif trace and trace[0] == "T" and child.label == "NP":
            yield Construction.OBJECT_EXTRACTION, child
        elif trace and trace[0] == "T" and (child.label not in ("PP", "ADVP") or "PRD" in child.tags):
            filler = _antecedent(child, trace[1])
            if filler and "TPC" in filler.tags:
                yield Construction.FRONTING, child


def _root(node: _Node) -> _Node:
    return _root(node.parent) if node.parent else node


def _is_displaced(phrase: _Node) -> bool:
    wanted = (("ICH", phrase.index), ("RNR", phrase.index))
    return bool(phrase.index) and any(node.trace() in wanted for node in _root(phrase).walk())


def _antecedent(trace: _Node, index: str) -> _Node | None:
    """The nearest phrase with this index that is not itself a trace of it."""
    scope = trace.parent
    while scope and index:
        for node in scope.walk():
            if node.index == index and (node.label.startswith("WH") or (node.trace() or ("", ""))[1] != index):
                return node
        scope = scope.parent
    return None


def _referents(phrase: _Node, seen: set[_Node]) -> list[frozenset[int]]:
    """For each thing that the phrase stands for, the words that may head it."""
    if phrase in seen or _is_dummy(phrase):
        return []
    seen.add(phrase)
    if phrase.label.startswith("WH"):
        modified = _modified(phrase.parent) if phrase.parent and _is_pronoun(phrase) else None
        return _referents(modified, seen) if modified else _any_word(phrase)
    if trace := phrase.trace():
        antecedent = _antecedent(phrase, trace[1])
        return _referents(antecedent, seen) if antecedent else []
    if phrase.label not in ("NP", "NML", "NX"):
        return _any_word(phrase)
    nouns = [child for child in phrase.children if child.label.startswith("NN") or child.label in ("NML", "NX", "$")]
    inner = [child for child in phrase.labelled("NP") if child.words and child.words[-1].label != "POS"]
    if inner and not nouns:
        conjuncts = (
            [child for child in inner if not child.tags & _NOT_ARGUMENTS] if phrase.labelled("CC") else inner[:1]
        )
        return [heads for conjunct in conjuncts for heads in _referents(conjunct, seen)]
    if nouns and nouns[-1].words and not phrase.labelled("$", "POS"):
        return [frozenset({nouns[-1].position})] if nouns[-1].word else _referents(nouns[-1], seen)
    return _any_word(phrase)


def _is_pronoun(wh: _Node) -> bool:
    return sum(word.word.isalnum() for word in wh.words) < 2


def _is_dummy(phrase: _Node) -> bool:
    """Existential "there" and the "it" of an extraposed clause stand for nothing."""
    extraposed = any((child.trace() or ("",))[0] == "EXP" for child in phrase.children)
    return len(phrase.words) == 1 and (extraposed or phrase.words[0].label == "EX")


def _any_word(phrase: _Node) -> list[frozenset[int]]:
    return [frozenset(word.position for word in phrase.words)] if phrase.words else []


def _modified(clause: _Node) -> _Node | None:
    """The noun phrase that a relative clause follows."""
    while clause.parent and clause.parent.label == clause.label == "SBAR":
        clause = clause.parent
    if clause.parent and clause.parent.label == "VP" and not clause.tags and not clause.index:
        # A cleft.
        return next((child for child in clause.parent.labelled("NP") if "PRD" in child.tags), None)
    if clause.parent is None or clause.parent.label != "NP" or "NOM" in clause.tags:
        return None
    earlier = clause.parent.children[: clause.parent.children.index(clause)]
    phrases = [child for child in earlier if child.label == "NP" and child.words]
    nouns = [child for child in earlier if child.label.startswith("NN")]
    return nouns[-1] if nouns else phrases[0] if phrases else None
