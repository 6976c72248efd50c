"""Sentences as a model sees them: quotes set aside, words in their canonical spelling, and tagged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from baseline.tagging.tagger import Tagging
from baseline.tagging.templates import quote_cues
from ccg.category import Category
from ccg.derivation import NO_TAG
from ccg.errors import excerpt
from ccg.quotes import ASIDE_TAGS, OPENING, SKIPPED
from ccg.sentence import Quote, Sentence
from ccg.words import canonical
from ccg_text.segmentation.apparatus import set_aside
from ccg_text.segmentation.contractions import mend_contractions
from features.kernels.jit import Array
from features.vocabulary import Tokens
from features.word_shape import spelling_class
from rerank.models.model import Model


@dataclass
class Batch:
    model: Model
    sentences: Sequence[Sentence]
    quotes: Sequence[Mapping[int, Category]]
    """For each sentence, the tokens that are set aside: quotation marks as LQU or RQU, and others as SKIP."""
    kept: list[Sequence[int]]
    """For each sentence, the positions of the other tokens. `words` and `tags` have only these."""
    words: list[list[str]]
    tags: list[list[str]]
    shown_tags: list[list[str]]
    """The tags of all tokens, for the output."""
    quote_cues: Array
    """uint8[tokens]: what the taggers see of the quotation marks."""
    tagger_part: str
    tagging: Tagging
    unknown_tag: str = ""
    """A warning, if a given tag is not one of the model's."""

    @cached_property
    def tokens(self) -> Tokens:
        return self.model.vocabulary().encode(self.words, self.tags)

    @cached_property
    def word_keys(self) -> list[str]:
        return list(map(self.model.inventory().coindexation.word_key, chain.from_iterable(self.words)))


def prepare(
    model: Model,
    tagger_part: str,
    sentences: Sequence[Sentence],
    retag: bool,
    quotes: Sequence[Mapping[int, Category]] | None = None,
) -> Batch:
    """No sentence may be empty. Given tags are used unless `retag`, or unless the model does not know them."""
    given = [None if retag else sentence.pos for sentence in sentences]
    if quotes is None:
        pairs = zip(sentences, given, strict=True)
        quotes = [set_aside(sentence, tags, quotes=not model.manifest.has_quotes) for sentence, tags in pairs]
    kept: list[Sequence[int]] = [
        [place for place in range(len(sentence.tokens)) if place not in aside] if aside else range(len(sentence.tokens))
        for sentence, aside in zip(sentences, quotes, strict=True)
    ]
    mended = (mend_contractions(one.tokens) if model.language == "en" else one.tokens for one in sentences)
    words = [
        list(map(canonical, map(tokens.__getitem__, places) if len(places) < len(tokens) else tokens))
        for tokens, places in zip(mended, kept, strict=True)
    ]
    tags = [[pos[place] for place in places] if pos else [] for pos, places in zip(given, kept, strict=True)]
    cues = quote_cues(list(map(len, words)), list(map(_quotation_marks, sentences, quotes)))
    tagging = model.tagger(tagger_part).read(words, cues)
    unknown = _fill_in_tags(model, tagging, words, tags)
    shown = [
        list(pos) if pos else _with_quote_tags(own if model.manifest.has_tags else [NO_TAG] * len(own), aside)
        for pos, own, aside in zip(given, tags, quotes, strict=True)
    ]
    batch = Batch(model, sentences, quotes, kept, words, tags, shown, cues, tagger_part, tagging)
    if unknown:
        batch.unknown_tag = (
            f"sentence {excerpt(sentences[unknown[0]].id)}: the model does not know the POS tag {excerpt(unknown[1])}, "
            "so it uses its own tagger for such words; if the input has another tag set, use --retag"
        )
    return batch


def _quotation_marks(sentence: Sentence, aside: Mapping[int, Category]) -> list[Quote]:
    return [
        Quote(position - earlier, sentence.tokens[position], category is OPENING)
        for earlier, (position, category) in enumerate(sorted(aside.items()))
        if category is not SKIPPED
    ]


def _fill_in_tags(
    model: Model, tagging: Tagging, words: list[list[str]], tags: list[list[str]]
) -> tuple[int, str] | None:
    """Replace missing and unknown tags. Returns the first unknown one, with its sentence."""
    vocabulary, unknown = model.vocabulary(), None
    known, fallback = vocabulary.tag_ids, vocabulary.tags[model.lexicon().most_open_tag]
    if not model.manifest.has_tags:
        tags[:] = [
            [tag if (tag := spelling_class(word)) in known else fallback for word in sentence] for sentence in words
        ]
        return None
    untagged = [number for number, given in enumerate(tags) if not given or not all(tag in known for tag in given)]
    for number, guessed in zip(untagged, tagging.tags(untagged), strict=True):
        unknown = unknown or next(((number, tag) for tag in tags[number] if tag not in known and tag != NO_TAG), None)
        tags[number] = [
            given if given in known else guess if guess in known else fallback
            for given, guess in zip(tags[number] or guessed, guessed, strict=True)
        ]
    return unknown


def _with_quote_tags(tags: list[str], quotes: Mapping[int, Category]) -> list[str]:
    if quotes:
        tags = list(tags)
        for position, category in sorted(quotes.items()):
            tags.insert(position, ASIDE_TAGS[category])
    return tags
