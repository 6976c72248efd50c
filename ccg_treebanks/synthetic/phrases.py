"""Building small derivations, and reading and trimming noun phrases."""

import re
from collections.abc import Callable, Sequence
from typing import TypeGuard, TypeVar

from ccg.category import CONJ, FORWARD, Category, Conjunct, Functor, conjunct, functor, is_punctuation, parse_category
from ccg.derivation import Derivation, Leaf, Node, fold, leaves, postorder
from ccg.heads import head_by_rule
from ccg_treebanks.categories import DETERMINER, NP, NP_MODIFIER, N, punctuation_category
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.english import Agreement

T = TypeVar("T")
Keep = Callable[[], bool]
"""Decides, for each optional phrase in turn, whether it stays."""

CLAUSE_MODIFIER = parse_category("S/S")
VERB_MODIFIER = parse_category(r"(S\NP)\(S\NP)")
PREVERBAL = parse_category(r"(S\NP)/(S\NP)")
_INDICES = re.compile(r"_\d+(?::[BU])?")
_WORD = re.compile(r"[A-Za-z][A-Za-z.&]*|\d{1,4}|'s?")
_NOMINAL_TAGS = frozenset({"NN", "NNS", "NNP", "NNPS", "JJ", "JJR", "JJS", "CD", "VBG", "VBN", "RB", "CC"})
_VOWEL_SOUND = re.compile(r"(?i)[aeio]|u(?!ni|s[eu])|hour|hon[eo]")
_LONGEST_NOMINAL = 3


class UnsuitableError(Exception):
    """The material at hand would not give a sound sentence."""


def require(condition: object) -> None:
    if not condition:
        raise UnsuitableError


def required(value: T | None) -> T:
    if value is None:
        raise UnsuitableError
    return value


def entry(word: str, pos: str, predarg: str) -> Leaf:
    """A leaf. Its PredArgCat needs indices only where CCGbank's patterns would not supply them."""
    category = _INDICES.sub("", predarg)
    return Leaf(parse_category(category), word, pos, "" if category == predarg else predarg)


def mark(word: str) -> Leaf:
    pos = word if word in (",", "-LRB-", "-RRB-") else "." if word in ".?!" else ":"
    return Leaf(punctuation_category(word, pos), word, pos)


def joined(category: Category, left: Derivation, right: Derivation) -> Node:
    return Node(category, (left, right), head_by_rule(category, left.category, right.category))


def applied(function: Derivation, *arguments: Derivation) -> Derivation:
    """Forward application, to each argument in turn."""
    for argument in arguments:
        assert isinstance(function.category, Functor)
        function = joined(function.category.result, function, argument)
    return function


def followed(tree: Derivation, modifier: Derivation) -> Node:
    """The tree with a modifier or a punctuation mark after it."""
    return joined(tree.category, tree, modifier)


def preceded(modifier: Derivation, tree: Derivation) -> Node:
    return joined(tree.category, modifier, tree)


def changed(category: Category, tree: Derivation) -> Node:
    return Node(category, (tree,))


def coordinated(conjuncts: Sequence[Derivation], conjunction: str = "and", pause: str = "") -> Derivation:
    """As in "A and B", or "A, B and C". `pause` is a mark before the conjunction, which may be a mark itself."""
    tree = conjuncts[-1]
    links = [Leaf(CONJ, conjunction, "CC") if conjunction[0].isalpha() else mark(conjunction)]
    if pause:
        links.append(mark(pause))
    for earlier in reversed(conjuncts[:-1]):
        for link in links:
            tree = Node(conjunct(earlier.category), (link, tree), 1)
        tree, links = Node(earlier.category, (earlier, tree), 0), [mark(",")]
    return tree


def fronted(modifier: Derivation, clause: Derivation) -> Derivation:
    return preceded(modifier, preceded(mark(","), clause))


def nodes(tree: Derivation) -> list[Node]:
    return [part for part in postorder(tree) if isinstance(part, Node)]


def replaced(tree: Derivation, old: Node, new: Derivation) -> Derivation:
    def at_node(node: Node, children: list[Derivation]) -> Derivation:
        return new if node is old else Node(node.category, tuple(children), node.head)

    return fold(tree, lambda leaf: leaf, at_node)


def nominal(*words: str) -> Derivation:
    """A noun after its modifiers, each given as `word/TAG`."""
    *modifiers, (noun, pos) = (word.split("/") for word in words)
    tree: Derivation = Leaf(N, noun, pos)
    for word, tag in reversed(modifiers):
        tree = preceded(entry(word, tag, "N/N"), tree)
    return tree


def indefinite(noun: Derivation) -> Node:
    if head_of(noun).pos == "NNS":
        return changed(NP, noun)
    return determined("an" if _VOWEL_SOUND.match(leaves(noun)[0].word) else "a", noun)


def time_phrase(determiner: str, noun: Derivation) -> Node:
    """As in "every week", which modifies a verb."""
    return Node(VERB_MODIFIER, (Leaf(functor(VERB_MODIFIER, FORWARD, N), determiner, "DT"), noun), 1)


def definite(phrase: Derivation) -> Derivation:
    _, noun = split_determiner(phrase)
    require(head_of(noun).pos in ("NN", "NNS"))
    return determined("the", noun)


def adverb(word: str, category: Category) -> Leaf:
    return Leaf(category, word, {"most": "RBS", "best": "RBS", "least": "RBS", "more": "RBR"}.get(word, "RB"))


def without_articles(tree: Derivation) -> Derivation:
    """The tree as a headline or a note would have it, with no article or possessive pronoun."""

    def at_node(node: Node, children: list[Derivation]) -> Derivation:
        first = children[0]
        is_determiner = isinstance(first, Leaf) and first.category is DETERMINER and node.category is NP
        if is_determiner and (head_of(first).word in english.ARTICLES or head_of(first).pos == "PRP$"):
            return changed(NP, children[1])
        return Node(node.category, tuple(children), node.head)

    return fold(tree, lambda leaf: leaf, at_node)


def determined(word: str, noun: Derivation, pos: str = "DT") -> Node:
    return joined(NP, Leaf(DETERMINER, word, pos), noun)


def pronoun(word: str) -> Leaf:
    return Leaf(NP, word, "PRP")


def capitalised(leaf: Leaf) -> Leaf:
    return leaf._replace(word=leaf.word[0].upper() + leaf.word[1:])


def head_of(tree: Derivation) -> Leaf:
    while isinstance(tree, Node):
        tree = tree.children[tree.head]
    return tree


def words_of(tree: Derivation) -> list[str]:
    return [leaf.word for leaf in leaves(tree)]


def length(tree: Derivation) -> int:
    return len(leaves(tree))


def is_pronoun(phrase: Derivation) -> bool:
    return isinstance(phrase, Leaf)


def in_case(phrase: Derivation, cases: dict[str, str]) -> Derivation:
    return phrase._replace(word=cases.get(phrase.word, phrase.word)) if isinstance(phrase, Leaf) else phrase


def is_plain(leaf: Leaf) -> bool:
    """Whether the token is an ordinary word that can stand in any context."""
    shouted = leaf.word.isupper() and len(leaf.word) > 4
    return bool(_WORD.fullmatch(leaf.word)) and not shouted and leaf.word not in english.CONTEXT_BOUND


def noun_phrase(tree: Derivation, keep: Keep) -> Derivation:
    """A noun phrase without its clauses and appositives, and with only the prepositional phrases that `keep` wants."""
    require(tree.category.text in ("NP", "NP[nb]"))
    if isinstance(tree, Leaf):
        personal = tree.word in english.OBJECT_PRONOUNS or tree.word in english.SUBJECT_PRONOUNS
        require(personal if tree.pos == "PRP" else tree.pos == "DT" and tree.word in english.DEMONSTRATIVES)
        return tree
    if len(tree.children) == 1:
        _check_nominal(tree.children[0])
        return tree
    left, right = tree.children
    if left.category is DETERMINER:
        _check_nominal(right)
        return joined(NP, _determiner(left), right)
    if is_punctuation(right.category):
        return noun_phrase(left, keep)
    if isinstance(right.category, Conjunct) and isinstance(right, Node):
        link, second = right.children
        first = noun_phrase(left, keep)
        if link.category is not CONJ:
            return first
        require(head_of(link).word == "and" and not is_pronoun(first) and not is_pronoun(second))
        return coordinated([first, noun_phrase(second, keep)])
    require(right.category is NP_MODIFIER)
    is_of = isinstance(right, Node) and head_of(right).word == "of"
    if is_of and head_of(left).word in english.QUANTIFIERS and len(leaves(left)) == 1:
        return followed(left, prepositional_phrase(right, keep))
    core = noun_phrase(left, keep)
    require(not is_pronoun(core))
    if is_of:
        return followed(core, prepositional_phrase(right, keep))
    modifier = optional_phrase(right, keep)
    return followed(core, modifier) if modifier else core


def _determiner(tree: Derivation) -> Derivation:
    if isinstance(tree, Leaf):
        require(tree.pos in ("DT", "PRP$") and is_plain(tree))
        return tree
    require(len(tree.children) == 2 and head_of(tree.children[1]).pos == "POS" and isinstance(tree.children[1], Leaf))
    return Node(tree.category, (noun_phrase(tree.children[0], lambda: False), tree.children[1]), tree.head)


def _check_nominal(tree: Derivation) -> None:
    words = leaves(tree)
    require(tree.category is N and len(words) <= _LONGEST_NOMINAL and words[-1].category is N)
    require(all(leaf.word == "and" for leaf in words if leaf.pos == "CC"))
    require(words[-1].pos[:2] in ("NN", "CD") and all(leaf.pos in _NOMINAL_TAGS and is_plain(leaf) for leaf in words))


def is_prepositional(tree: object) -> TypeGuard[Node]:
    """Whether it is a preposition with a noun phrase."""
    if not isinstance(tree, Node) or len(tree.children) != 2:
        return False
    preposition, complement = tree.children
    return isinstance(preposition, Leaf) and preposition.pos in ("IN", "TO") and complement.category is NP


def prepositional(word: str, category: Category, complement: Derivation) -> Node:
    return joined(category, Leaf(functor(category, FORWARD, complement.category), word, "IN"), complement)


def prepositional_phrase(tree: Derivation, keep: Keep) -> Node:
    if not isinstance(tree, Node) or len(tree.children) != 2 or not isinstance(tree.children[0], Leaf):
        raise UnsuitableError
    preposition, complement = tree.children[0], tree.children[1]
    require(preposition.pos in ("IN", "TO") and is_plain(preposition))
    return joined(tree.category, preposition, noun_phrase(complement, keep))


def optional_phrase(tree: Derivation, keep: Keep) -> Node | None:
    """A prepositional adjunct, if it is simple and `keep` wants it."""
    try:
        require(head_of(tree).word in english.ADJUNCT_PREPOSITIONS and keep())
        return prepositional_phrase(tree, keep)
    except UnsuitableError:
        return None


def split_determiner(phrase: Derivation) -> tuple[Derivation | None, Derivation]:
    """The determiner, if any, and the noun, of a phrase that has nothing else."""
    if not isinstance(phrase, Node) or phrase.children[-1].category is not N:
        raise UnsuitableError
    return phrase.children[0] if len(phrase.children) == 2 else None, phrase.children[-1]


def _is_coordination(phrase: Derivation) -> bool:
    """Whether whole noun phrases are joined, or just the nouns at its head."""
    while isinstance(phrase, Node):
        if isinstance(phrase.children[-1].category, Conjunct):
            return True
        phrase = phrase.children[phrase.head]
    return False


def agreement_of(phrase: Derivation) -> Agreement:
    head = head_of(phrase)
    if _is_coordination(phrase):
        return Agreement.PLURAL
    if head.word == "I" or head.word == "me":
        return Agreement.FIRST
    if head.word in english.SINGULAR_WORDS:
        return Agreement.SINGULAR
    if head.word in english.PLURAL_WORDS or head.pos in ("NNS", "NNPS"):
        return Agreement.PLURAL
    if head.word in english.QUANTIFIERS and isinstance(phrase, Node) and isinstance(phrase.children[-1], Node):
        return agreement_of(phrase.children[-1].children[-1])
    require(head.pos in ("NN", "NNP"))
    return Agreement.SINGULAR
