"""Small seeded treebanks, and a plain-Python LexCat and exhaustive parser to hold the kernels against."""

import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import product

from ccg.category import parse_category
from ccg.derivation import Leaf, Node, leaves, postorder
from ccg.rules import Rule
from rerank import Model, Sentence, Settings, TrainingSettings, TreebankSentence
from rerank.models.store import Manifest
from rerank.training.corpus import Corpus
from rerank.training.counting import counted

EXACT = Settings(beam=0, cell_limit=0, approximate_equivalence=False, budget=1 << 40)
PLAIN = TrainingSettings(rare=0, functor_heads=False, lexical_smoothing=False, models=("every",))

VP, TV, ADV = r"S[dcl]\NP", r"(S[dcl]\NP)/NP", r"(S\NP)\(S\NP)"
_RULES = {
    "S[dcl]": [("NP", VP), (r"S/(S\NP)", VP), ("S[dcl]/NP", "NP")],
    "NP": [("N",), ("NP[nb]/N", "N"), ("NP", r"NP\NP"), ("NP", "NP[conj]")],
    "N": [("N/N", "N")],
    VP: [(TV, "NP"), (VP, ADV), (VP, VP + "[conj]"), (r"(S[dcl]\NP)/(S[b]\NP)", r"S[b]\NP")],
    TV: [(TV, TV + "[conj]"), (TV, ADV)],
    r"NP\NP": [(r"(NP\NP)/NP", "NP"), (r"(NP\NP)/(S[dcl]\NP)", VP), ("S[dcl]/NP",)],
    ADV: [(f"({ADV})/NP", "NP"), (r"S[ng]\NP",)],
    "S[dcl]/NP": [(r"S/(S\NP)", TV)],
    r"S/(S\NP)": [("NP",)],
    **{f"{category}[conj]": [("conj", category)] for category in ("NP", VP, TV)},
}
_PHRASAL = {"S[dcl]", "S[dcl]/NP", r"S/(S\NP)", "NP[conj]", VP + "[conj]", TV + "[conj]"}


def random_treebank(seed, size=120):
    """Four words that can be nearly anything, and random head flags: very ambiguous, and full of ties."""
    rng = random.Random(seed)
    heads = defaultdict(lambda: rng.choice([(0,), (1,), (0,), (1,), (0, 1)]))
    words = defaultdict(lambda: rng.sample("abcd", 2))

    def grow(category, depth):
        if category not in _PHRASAL and (category not in _RULES or rng.random() < 0.15 + 0.17 * depth):
            word = rng.choice(words[category])
            return Leaf(parse_category(category), word, "V" if word in "ab" else "X")
        children = rng.choice(_RULES[category])
        head = rng.choice(heads[category, children]) if len(children) == 2 else 0
        return Node(parse_category(category), tuple(grow(child, depth + 1) for child in children), head)

    return [grow(rng.choice(["S[dcl]", "S[dcl]", "NP"]), 0) for _ in range(size)]


def counted_model(trees, settings=PLAIN):
    """A model without taggers, which these tests do not need."""
    corpus = Corpus.of([TreebankSentence("", tree) for tree in trees], settings)
    return Model(Manifest(settings=settings, has_quotes=True), counted(corpus, settings))


def sentence_of(tree):
    return Sentence([leaf.word for leaf in leaves(tree)], [leaf.pos for leaf in leaves(tree)])


def short_sentences(trees, count=4):
    return [sentence_of(tree) for tree in trees if 3 <= len(leaves(tree)) <= 5][:count]


def all_derivations(treebank, sentence):
    """Every tree that the treebank's rules and lexical entries allow over the sentence."""
    rules = {Rule.at(part) for tree in treebank for part in postorder(tree) if isinstance(part, Node)}
    entries = {(leaf.word, leaf.category) for tree in treebank for leaf in leaves(tree)}
    parents = defaultdict(list)
    for rule in rules:
        parents[rule.children].append(rule)

    def above(*children):
        return [Node(rule.parent, children, rule.head) for rule in parents[tuple(c.category for c in children)]]

    @cache
    def over(start, end):
        word, tag = sentence.tokens[start], sentence.pos[start]
        found = [Leaf(category, word, tag) for seen, category in entries if seen == word and end == start + 1]
        for split in range(start + 1, end):
            found += [node for pair in product(over(start, split), over(split, end)) for node in above(*pair)]
        for tree in found:
            found += above(tree)
        return found

    return over(0, len(sentence.tokens))


def lexcat_of(tree):
    return tree.category if isinstance(tree, Leaf) else lexcat_of(tree.children[tree.head])


def lexcat_events(tree):
    """Each choice as its outcome, then its contexts from the poorest to the richest."""
    yield lexcat_of(tree), ("c",)
    yield tree.category, ("H", "TOP", lexcat_of(tree))
    for part in postorder(tree):
        parent, c = part.category, lexcat_of(part)
        exp = "leaf" if isinstance(part, Leaf) else (len(part.children), part.head)
        yield exp, ("exp", parent, c)
        if isinstance(part, Leaf):
            yield part.word, ("w", c)
            continue
        head = part.children[part.head].category
        yield head, ("H", parent, exp, c)
        if len(part.children) == 2:
            sister = part.children[1 - part.head]
            yield sister.category, ("S", parent, exp, head), ("S", parent, exp, head, c)
            yield lexcat_of(sister), ("cS", sister.category), ("cS", sister.category, head, exp, parent)


def lexcat_scorer(treebank):
    counts = defaultdict(Counter)
    for tree in treebank:
        for outcome, *contexts in lexcat_events(tree):
            for context in contexts:
                counts[context][outcome] += 1

    def score(tree):
        total = 0.0
        for outcome, poorest, *richer in lexcat_events(tree):
            probability = counts[poorest][outcome] / (counts[poorest].total() or 1)
            for seen in (counts[context] for context in richer if counts[context]):
                weight = seen.total() / (seen.total() + 5 * len(seen))
                probability = weight * seen[outcome] / seen.total() + (1 - weight) * probability
            total += math.log(probability) if probability else -math.inf
        return total

    return score


def shape(tree):
    """A tree without what only the parser adds."""
    if isinstance(tree, Leaf):
        return tree.category, tree.word
    return tree.category, tree.head, *map(shape, tree.children)
