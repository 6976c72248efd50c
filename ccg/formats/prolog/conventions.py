"""Rebuilds a derivation from the words up, with CCGbank's analyses where the Prolog treebanks have others.

These treebanks give conjunctions and punctuation functor categories, and fill in the features of modifiers. Read as
they are, a full stop would head the sentence and an adverb would pass for an auxiliary.
"""

import unicodedata
from functools import cache
from typing import NamedTuple

from ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    Category,
    Conjunct,
    Functor,
    atom,
    conjunct,
    functor,
    is_modifier,
    is_punctuation,
    is_raised,
    matches,
    parse_category,
    spine,
    target,
    without_conj,
    without_features,
)
from ccg.derivation import NO_TAG, Derivation, Leaf, Node
from ccg.formats.auto import UNKNOWN_HEAD
from ccg.quotes import CLOSING, OPENING, is_quotation_mark
from ccg.rules import Kind, identify
from ccg.wordlist import word_set

_DETERMINER, _NON_BARE_DETERMINER = parse_category("NP/N"), parse_category("NP[nb]/N")
_LEFT_BRACKET, _RIGHT_BRACKET = atom("LRB"), atom("RRB")
# The noun heads the phrase, and a possessor is its PP argument.
_BEFORE_RELATIONAL_NOUNS = {
    r"N/(N/PP)": r"N_1/(N_1/PP_2)_1",
    r"NP/(N/PP)": r"NP_1/(N_1/PP_2)_1",
    r"(NP/(N/PP))\NP": r"(NP_1/(N_1/PP_2:B)_1)\NP_2",
}
_VERB_TAGS = ("VB", "MD", "AUX", "VERB")
_WORD_TAGS = ("NN", "NFP", "SYM", "UH")
"""With one of these, a token made of punctuation is a word, such as a smiley."""
# The semantic tags of the Parallel Meaning Bank, whose German and Dutch have no POS tags.
_EVENTS = word_set("EXS ENS EPS EFS EXG EXT")
_AUXILIARIES = word_set("NOW PST FUT PRG PFT NEC POS")
_COORDINATIONS = word_set("COO GRP DIS BUT")
# CCGweb has no tags at all.
_COORDINATORS = word_set("and or but nor und oder aber sondern en maar noch e ed o oppure ma")
_UNTAGGED_VERBS = word_set(r"(S[b]\NP)/(S[b]\NP) ((S[b]\NP)/(S[b]\NP))/NP (S[dcl]\S[dcl])/NP (S[dcl]\S[dcl])\NP")
_READ_AS_WORDS = frozenset("%&@#§‰")


class Rebuilt(NamedTuple):
    tree: Derivation
    written: Category
    """Its category in the file."""
    modifies: bool = False
    """Whether an `X|X` on its spine is a modifier, whatever the features of X."""
    coordinator: bool = False


def word_phrase(category: Category, word: str, pos: str, semantic_tag: str) -> Rebuilt:
    modifies = _modifier_on_spine(category) is not None and not _is_verb(category, pos, semantic_tag)
    plain = _plain(category, modifies)
    if plain in (_LEFT_BRACKET, _RIGHT_BRACKET) and is_quotation_mark(word):
        plain = OPENING if plain is _LEFT_BRACKET else CLOSING
    leaf = Leaf(plain, word, pos, _BEFORE_RELATIONAL_NOUNS.get(plain.text, ""))
    return Rebuilt(leaf, category, modifies, _is_coordinator(leaf, semantic_tag))


def unary_phrase(category: Category, child: Rebuilt) -> Rebuilt:
    # depccg wraps punctuation on the left in a rule that changes nothing.
    if category is child.written:
        return child
    plain = _plain(category, modifies=True)
    if is_raised(category) and isinstance(category, Functor) and isinstance(inner := category.argument, Functor):
        result = without_features(category.result)
        plain = functor(result, category.slash, functor(result, inner.slash, inner.argument))
    return Rebuilt(Node(plain, (_unconjoined(child).tree,)), category, modifies=not is_raised(category))


def binary_phrase(category: Category, left: Rebuilt, right: Rebuilt, *, conjoins: bool) -> Rebuilt:
    if _is_endomorphic(category, BACKWARD) and (conjoins or _coordinates(left, right)):
        assert isinstance(category, Functor)
        body = _plain(category.result, right.modifies)
        return _joined(conjunct(body), category, _as_conjunction(left), _unconjoined(right), right.modifies)
    left, right = _absorbed(category, left, right, FORWARD), _absorbed(category, right, left, BACKWARD)
    for mark, kept in (right, left), (left, right):
        if is_punctuation(mark.tree.category) and matches(category, kept.written):
            return _joined(kept.tree.category, category, left, right, kept.modifies)
    if isinstance(right.tree.category, Conjunct) and matches(right.tree.category.body, left.written):
        modifies = left.modifies and right.modifies
        return _joined(_plain(category, modifies), category, _unconjoined(left), right, modifies)
    modifies = _result_modifies(category, left, right)
    return _joined(_plain(category, modifies), category, _unconjoined(left), _unconjoined(right), modifies)


def _joined(category: Category, written: Category, left: Rebuilt, right: Rebuilt, modifies: bool) -> Rebuilt:
    return Rebuilt(Node(category, (left.tree, right.tree), UNKNOWN_HEAD), written, modifies)


def _relabelled(phrase: Rebuilt, category: Category) -> Rebuilt:
    return phrase._replace(tree=phrase.tree._replace(category=category))


def _is_endomorphic(category: Category, slash: str) -> bool:
    """`X/X` or `X\\X`, but for features that one side lacks."""
    return isinstance(category, Functor) and category.slash == slash and matches(category.result, category.argument)


# Modifiers and determiners


def _modifier_on_spine(category: Category) -> Functor | None:
    return next((part for part in spine(category) if part.result is part.argument), None)


@cache
def _plain(category: Category, modifies: bool) -> Category:
    """The category with `[nb]` on a determiner and, if it `modifies`, no features on its modifier."""
    if category is _DETERMINER:
        return _NON_BARE_DETERMINER
    if not isinstance(category, Functor) or is_modifier(category):
        return category
    if category.result is category.argument:
        return without_features(category) if modifies else category
    return functor(_plain(category.result, modifies), category.slash, category.argument)


def _is_verb(category: Category, pos: str, semantic_tag: str) -> bool:
    if pos != NO_TAG:
        return pos.startswith(_VERB_TAGS) and not _is_adverbial_verb(category, pos)
    if semantic_tag in _AUXILIARIES:
        # "Now" and "perhaps" have these tags too. Only an infinitive takes a complement of its own form.
        return target(category).feature == "b"
    return semantic_tag in _EVENTS if semantic_tag else category.text in _UNTAGGED_VERBS


def _is_adverbial_verb(category: Category, pos: str) -> bool:
    """Whether an English verb form is used as "including" is: the category's feature is then not the word's own."""
    modifier = _modifier_on_spine(category)
    assert modifier is not None
    form = target(category).feature
    if modifier.slash == BACKWARD and isinstance(modifier.argument, Functor):
        return pos.startswith("VB")
    return (pos == "VBG" and form != "ng") or (pos == "VBN" and form == "dcl" and modifier.slash == FORWARD)


def _result_modifies(category: Category, left: Rebuilt, right: Rebuilt) -> bool:
    """The result's spine is the functor's, or, if that is a modifier, the spine of what it modifies."""
    combinator = identify(category, left.written, right.written)
    main, other = (right, left) if combinator.main else (left, right)
    if combinator.kind is Kind.TYPE_CHANGE:
        return True
    return other.modifies if _modifier_on_spine(main.written) is main.written else main.modifies


# Coordination


def _is_coordinator(leaf: Leaf, semantic_tag: str) -> bool:
    word = leaf.word.lower()
    if word in (",", ";"):
        return True
    if leaf.pos != NO_TAG:
        return leaf.pos in ("CC", "CCONJ")
    # "Of" between clauses is the Dutch conjunction, not the English preposition.
    known = word in _COORDINATORS or (word == "of" and _takes_clause(leaf.category))
    return known or semantic_tag in _COORDINATIONS


def _takes_clause(category: Category) -> bool:
    return isinstance(category, Functor) and target(category.argument).name == "S"


def _coordinates(left: Rebuilt, right: Rebuilt) -> bool:
    """Whether this is a coordinator of the category `(X\\X)/X` with its right conjunct."""
    outer = left.written
    return (
        left.coordinator
        and isinstance(outer, Functor)
        and isinstance(outer.result, Functor)
        and outer.slash == FORWARD
        and matches(outer.result.argument, outer.argument)
        and matches(outer.argument, right.written)
    )


def _as_conjunction(phrase: Rebuilt) -> Rebuilt:
    if not isinstance(phrase.tree, Leaf):
        return phrase
    return _relabelled(phrase, _punctuation_category(phrase.tree.word, FORWARD) or CONJ)


def _unconjoined(phrase: Rebuilt) -> Rebuilt:
    """A right conjunct that is used as the modifier that the file calls it, since it meets no left one."""
    if not isinstance(phrase.tree.category, Conjunct):
        return phrase
    body = without_conj(phrase.tree.category)
    return phrase._replace(tree=Node(_plain(functor(body, BACKWARD, body), modifies=True), (phrase.tree,)))


# Punctuation


def _absorbed(category: Category, phrase: Rebuilt, sister: Rebuilt, slash: str) -> Rebuilt:
    """Punctuation that modifies its sister and leaves it as it is gets a punctuation category."""
    if not isinstance(phrase.tree, Leaf) or _modifier_on_spine(phrase.written) is not phrase.written:
        return phrase
    mark = None if phrase.tree.pos.startswith(_WORD_TAGS) else _punctuation_category(phrase.tree.word, slash)
    return _relabelled(phrase, mark) if mark and matches(category, sister.written) else phrase


def _punctuation_category(word: str, slash: str) -> Category | None:
    if is_quotation_mark(word):
        return OPENING if slash == FORWARD else CLOSING
    kinds = {unicodedata.category(char) for char in word}
    if {kind[0] for kind in kinds} != {"P"} or word in _READ_AS_WORDS:
        return None
    if kinds & {"Ps", "Pe"}:
        return _LEFT_BRACKET if "Ps" in kinds else _RIGHT_BRACKET
    if word in (",", ";"):
        return atom(word)
    return atom("." if word[0] in ".?!。¿¡" and not word.startswith("..") else ":")
