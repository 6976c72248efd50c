"""Bringing a further treebank into the conventions of the model that is to learn from it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ccg.derivation import Derivation, Leaf, keeping_leaves, leaves, map_leaves
from ccg.io.notices import log
from ccg.quotes import ASIDE_TAGS, OPENING, SKIPPED
from ccg.sentence import Quote, Sentence, TreebankSentence
from rerank.models.model import Model
from rerank.parallel.chunks import batches
from rerank.pipeline.prepare import Batch, prepare
from rerank.systems import SUPERTAGGER

_LEAST_KNOWN_TAGS = 0.5


def conformed(sentences: Sequence[TreebankSentence], model: Model) -> list[TreebankSentence]:
    """Without the tokens that the model sets aside, and with its own POS tags if the treebank has others or none."""
    sentences = list(sentences if model.manifest.has_quotes else map(_without_asides, sentences))
    known = model.vocabulary().tag_ids
    is_known = [leaf.pos in known for sentence in sentences for leaf in leaves(sentence.derivation)]
    if not model.manifest.has_tags or sum(is_known) >= _LEAST_KNOWN_TAGS * len(is_known):
        return sentences
    log.info("the treebank lacks the model's POS tags, so the model's own tagger gives them")
    tags = (own for batch in tagged_batches(sentences, model) for own in batch.tags)
    return [
        replace(sentence, derivation=_with_tags(sentence.derivation, iter(own)))
        for sentence, own in zip(sentences, tags, strict=True)
    ]


def tagged_batches(sentences: Sequence[TreebankSentence], model: Model) -> Iterator[Batch]:
    """The words of the derivations as the model's default tagger reads them, with none set aside."""
    words = (Sentence(sentence.sentence().tokens) for sentence in sentences)
    for chunk in batches(words, lambda sentence: len(sentence.tokens)):
        yield prepare(model, SUPERTAGGER, chunk, retag=True, quotes=[{}] * len(chunk))


def _with_tags(tree: Derivation, tags: Iterator[str]) -> Derivation:
    return map_leaves(tree, lambda leaf: leaf._replace(pos=next(tags)))


def _without_asides(sentence: TreebankSentence) -> TreebankSentence:
    """The parser's own output has its quotation marks and skipped tokens as leaves."""
    words: list[Leaf] = leaves(sentence.derivation)
    kept: set[int] = set()
    quotes = []
    for position, leaf in enumerate(words):
        if leaf.category not in ASIDE_TAGS:
            kept.add(position)
        elif leaf.category is not SKIPPED:
            quotes.append(Quote(len(kept), leaf.word, leaf.category is OPENING))
    if len(kept) == len(words) or (tree := keeping_leaves(sentence.derivation, kept)) is None:
        return sentence
    return replace(sentence, derivation=tree, dependencies=None, quotes=tuple(quotes))
