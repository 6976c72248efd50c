"""A small model-labelled treebank, and all that a transformation makes of its clauses."""

from contextlib import suppress
from functools import cache
from random import Random

from ccg.derivation import leaves
from ccg.sentence import TreebankSentence
from ccg_treebanks.penn.source.penn import read_penn
from ccg_treebanks.synthetic.kinds.quotations import DirectSpeech
from ccg_treebanks.synthetic.phrases import UnsuitableError
from ccg_treebanks.synthetic.stock import Stock
from ccg_treebanks.validation import validate
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.treebanks.convert import convert_trees

PENN = """
(S (NP-SBJ (NNP Ada)) (VP (VBD said) (SBAR (IN that) (S (NP-SBJ (DT the) (NNS gulls)) (VP (VBD screamed))))) (. .))
(S (NP-SBJ (DT The) (NN skipper)) (VP (VBD laughed)) (. .))
(S (NP-SBJ (DT The) (NN skipper)) (VP (VBD mended) (NP (DT the) (NN net)) (PP (IN at) (NP (NN dawn)))) (. .))
(S (NP-SBJ (PRP She)) (VP (MD will) (VP (VB sell) (NP (DT a) (NN net)))) (. .))
(S (NP-SBJ (DT The) (NN net)) (VP (VBD sank)) (. .))
(S (NP-SBJ-1 (NNS Sails)) (VP (VBD were) (VP (VBN mended) (NP (-NONE- *-1)) (PP (IN in) (NP (NN port))))) (. .))
(S (NP-SBJ (NNS Sails)) (VP (VBP rot)) (. .))
(S (NP-SBJ (PRP We)) (VP (VBP mend) (NP (PRP$ our) (NNS oars))) (. .))
(S (NP-SBJ (NNS Oars)) (VP (VBP break)) (. .))
(S (NP-SBJ (PRP They)) (VP (VBP laugh)) (. .))
(S (NP-SBJ (PRP They)) (VP (VBP scream)) (. .))
(S (NP-SBJ (PRP He)) (VP (VBZ relies) (PP-CLR (IN on) (NP (DT the) (NN tide)))) (. .))
(S (NP-SBJ (PRP We)) (VP (VBP rely) (PP-CLR (IN on) (NP (NNS charts)))) (. .))
(S (NP-SBJ (PRP I)) (VP (VBD gave) (NP (PRP him)) (NP (DT a) (NN rope))) (. .))
(S (NP-SBJ (PRP I)) (VP (VBD gave) (NP (PRP her)) (NP (DT the) (NN lamp))) (. .))
(S (NP-SBJ (PRP We)) (VP (VBD sent) (NP (NNS eels)) (PP-DTV (TO to) (NP (NNP Hull)))) (. .))
(S (NP-SBJ (NNP Ada)) (VP (VBD promised) (NP (PRP us)) (S (NP-SBJ (-NONE- *)) (VP (TO to) (VP (VB sing))))) (. .))
(S (NP-SBJ (DT The) (NN sea)) (VP (VBZ 's) (ADJP-PRD (JJ calm))) (. .))
(S (NP-SBJ (DT The) (NN crew)) (VP (VBD did) (RB not) (VP (VB paint) (NP (DT the) (NN mast)))) (. .))
(INTJ (UH Ahoy) (. !))
"""
_RANGES = {"local": "", "bounded": ":B", "unbounded": ":U"}


@cache
def treebank(penn=PENN):
    sentences, report = convert_trees(read_penn(penn.splitlines()), "harbour")
    assert not report.failures
    return sentences


def _draws(transformation, penn, rounds):
    """Each product with its text. A quotation mark is « if it opens and » if it closes."""
    stock = Stock(treebank(penn), Random(0))
    for specimen in stock.specimens * rounds:
        with suppress(UnsuitableError):
            made = transformation(specimen, stock)
            tree, quotes = made if isinstance(made, DirectSpeech) else (made, ())
            marks = tuple(quote._replace(word="«" if quote.opens else "»") for quote in quotes)
            yield " ".join(TreebankSentence("", tree, quotes=marks).sentence(quotes=True).tokens), tree


def made_by(transformation, penn=PENN):
    """The texts that many draws give."""
    return {text for text, _ in _draws(transformation, penn, 100)}


def assert_makes(transformation, text, categories, dependencies):
    """`categories` lists some words as word|POS|category, and `dependencies` all those of the verbs among them."""
    tree = next(tree for made, tree in _draws(transformation, PENN, 20_000) if made == text)
    validate(tree)
    words = leaves(tree)
    assert set(categories.split()) <= {f"{leaf.word}|{leaf.pos}|{leaf.category}" for leaf in words}
    verbs = {word for word, pos, _ in (each.split("|") for each in categories.split()) if pos.startswith("VB")}
    found = [
        f"{words[link.functor].word}.{link.slot}={words[link.argument].word}{_RANGES[link.range]}"
        for link in dependencies_of([tree], Coindexation())[0]
        if words[link.functor].word in verbs
    ]
    assert sorted(found) == sorted(dependencies.split()), found
