"""Made sentences for a model that is being adapted, and the parses of raw text that would contradict them."""

from collections.abc import Sequence
from itertools import pairwise

from ccg.derivation import leaves
from ccg.io.notices import log
from ccg.sentence import TreebankSentence

_EVERYDAY_SHARE = 0.15
_TOKENS_PER_SENTENCE = 14
_WH_TAGS, _STRANDED_TAGS = ("WDT", "WP", "WRB"), ("IN", "TO", "RP")


def made_from(stock: Sequence[TreebankSentence], tokens: int, seed: int) -> list[TreebankSentence]:
    """About this many tokens: mostly of the rare constructions, and some of short everyday sentences."""
    from ccg_treebanks.synthetic import made_sentences, products

    stock_tokens = sum(len(leaves(sentence.derivation)) for sentence in stock)
    everyday = products(stock, seed, _EVERYDAY_SHARE * tokens / stock_tokens)
    rare = made_sentences(stock, round((1 - _EVERYDAY_SHARE) * tokens / _TOKENS_PER_SENTENCE), seed)
    if not (made := [product.sentence for product in everyday + rare]):
        log.warning(
            "augmentation made no sentence: it needs an English treebank with Penn tags and CCGbank's categories"
        )
    return made


def is_often_misread(words: Sequence[str], tags: Sequence[str]) -> bool:
    """Whether a model that never saw the made sentences is likely to be wrong about this one, and sure of itself.

    Such are questions that open with a phrase like *what year*, and a preposition that waits for a shared object.
    """
    asks_with_phrase = words[-1] == "?" and tags[0] in _WH_TAGS and any(tag.startswith("NN") for tag in tags[1:3])
    pairs = pairwise(tag for tag in tags if tag not in (",", ":"))
    return asks_with_phrase or any(tag in _STRANDED_TAGS and following == "CC" for tag, following in pairs)
