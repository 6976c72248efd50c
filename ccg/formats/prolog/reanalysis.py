"""Analyses that Boxer or LangPro has no meaning for, replaced by those that C&C would give."""

from collections.abc import Sequence

from ccg.category import BACKWARD, CONJ, functor, parse_category
from ccg.formats.semantics.steps import Step, TaggedWord
from ccg.rules import Combinator, Kind
from ccg.wordlist import word_set

_NOUN, _NOUN_PHRASE, _COLON = map(parse_category, ("N", "NP", ":"))
_CLAUSES = frozenset(map(parse_category, ("S[dcl]", "S[q]", "S[wq]", r"S[b]\NP")))
_JOINING_MARKS = frozenset(map(parse_category, ",:;"))
_QUANTIFIERS = word_set(
    "nobody nothing none somebody someone something anybody anyone anything everybody everyone everything"
)


def reanalyse(root: Step, words: Sequence[str]) -> None:
    position = 0
    for step in root.preorder():
        if step.kind is Kind.APPLICATION:
            _coordinate_clauses(step)
        elif step.kind is Kind.CONJUNCTION and step.children[0].category is _COLON and not step.children[0].children:
            # Boxer takes a comma or a semicolon for a conjunction, but no colon or dash.
            step.children[0].category = CONJ
        elif _is_bare_noun(step) and words[position].lower() in _QUANTIFIERS:
            step.rule, step.children = None, []
        position += not step.children


def with_usual_tag(word: TaggedWord, step: Step) -> TaggedWord:
    """LangPro takes "nobody" apart into "no person" only if it is a noun phrase that is tagged as a determiner."""
    return word._replace(pos="DT") if step.category is _NOUN_PHRASE and word.word.lower() in _QUANTIFIERS else word


def _is_bare_noun(step: Step) -> bool:
    if step.category is not _NOUN_PHRASE or len(step.children) != 1:
        return False
    return step.children[0].category is _NOUN and not step.children[0].children


def _coordinate_clauses(step: Step) -> None:
    """In "Kim left, Lee stayed", our grammar makes one clause and the mark a modifier of the other clause."""
    assert step.rule is not None
    modifier, main = step.children[step.rule.main], step.children[1 - step.rule.main]
    if modifier.rule != Combinator(Kind.TYPE_CHANGE, step.rule.main) or len(modifier.children) == 1:
        return
    clause, mark = modifier.children[step.rule.main], modifier.children[1 - step.rule.main]
    if not ({clause.category, step.category} <= _CLAUSES and mark.category in _JOINING_MARKS):
        return
    if clause.category is not step.category:
        clause = Step(step.category, Combinator(Kind.TYPE_CHANGE), [clause])
    left, right = (main, clause) if step.rule.main else (clause, main)
    conjunct = Step(functor(step.category, BACKWARD, step.category), Combinator(Kind.CONJUNCTION, 1), [mark, right], 1)
    step.rule, step.children, step.head = Combinator(Kind.COORDINATION), [left, conjunct], 0
