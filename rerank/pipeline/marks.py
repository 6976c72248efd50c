"""Which of a sentence's marks a parse meets, and the POS tags that go with them."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccg.category import FRAGMENTS, Category, parse_category
from ccg.derivation import Derivation, Node, keeping_leaves, leaves, map_leaves, spans
from ccg.errors import excerpt
from ccg.io.notices import log
from ccg.quotes import ASIDE_TAGS
from ccg.rules import Rule
from ccg.sentence import Sentence
from features.predarg.unification import BOTH, functor_child
from rerank.models.model import Model
from rerank.pipeline.word_marks import allows, is_case_of
from rerank.results import Result

# A tag is replaced if it has under this share of the probability of its category's commonest tag.
_LEAST_TAG_SHARE = 0.05
# A word may never have had the right tag, so words with the same ending count a little too.
_RHYME_WEIGHT = 1e-3


class CheckedMark(NamedTuple):
    text: str
    """As it is written: `Polish|verb` or `{goat and sheep}`."""
    met: bool


def check_marks(sentence: Sentence, derivation: Derivation | None) -> list[CheckedMark]:
    """The sentence's word marks and then its phrases, each with whether this derivation of its tokens meets it."""
    words, tokens = leaves(derivation) if derivation else [], sentence.tokens
    checked = [
        CheckedMark(f"{tokens[position]}|{mark}", bool(words) and allows(mark, words[position].category))
        for position, mark in sentence.word_marks.items()
    ]
    # Quotation marks and labels are put back after the search, wherever the braces are.
    parsed = [position for position, word in enumerate(words) if word.category not in ASIDE_TAGS]
    tree = keeping_leaves(derivation, set(parsed)) if derivation else None
    phrases = _real_phrases(tree) if tree else {}
    for start, end in sentence.phrases:
        text = "{" + " ".join(tokens[start:end]) + "}"
        categories = phrases.get((bisect_left(parsed, start), bisect_left(parsed, end)), [])
        if mark := sentence.phrase_categories.get((start, end)):
            text += f"|{mark}"
            categories = [category for category in categories if is_case_of(parse_category(mark), category)]
        checked.append(CheckedMark(text, bool(categories)))
    return checked


def _real_phrases(tree: Derivation) -> dict[tuple[int, int], list[Category]]:
    """The categories of each span that is a real phrase, as `baseline.search.lattice.has_phrases` defines that."""
    phrases = defaultdict(list)
    functors: set[int] = set()
    for subtree, start, end in reversed(list(spans(tree))):
        is_faked = subtree.category is FRAGMENTS
        if isinstance(subtree, Node):
            functor = functor_child(Rule.at(subtree))
            is_faked |= functor == BOTH and id(subtree) in functors
            functors.update(id(child) for side, child in enumerate(subtree.children) if functor in (side, BOTH))
        if not is_faked:
            phrases[start, end].append(subtree.category)
    return phrases


def finish_marked(model: Model, sentence: Sentence, result: Result) -> Result:
    """Warn of the marks that the best parse does not meet, and give the marked words tags that suit it."""
    if not (sentence.word_marks or sentence.phrases) or result.best is None:
        return result
    source = sentence.source
    place = f"{source.file}, line {source.line}" if source else f"sentence {excerpt(sentence.id)}"
    if unmet := [mark.text for mark in check_marks(sentence, result.best.derivation) if not mark.met]:
        log.warning("%s: no parse was found that meets %s", place, " and ".join(map(excerpt, unmet)))
    elif result.status == "fragments":
        log.warning("%s: no full parse was found that meets its marks", place)
    if sentence.pos or not model.manifest.has_tags:
        return result
    tags = list(result.pos)
    for position, word in enumerate(leaves(result.best.derivation)):
        if position in sentence.word_marks and word.category not in ASIDE_TAGS:
            tags[position] = _suitable_tag(model, word.word, word.category, word.pos)
    if tuple(tags) == result.pos:
        return result
    parses = tuple(replace(parse, derivation=_with_tags(parse.derivation, tags)) for parse in result.parses)
    return replace(result, pos=tuple(tags), parses=parses)


def _suitable_tag(model: Model, word: str, category: Category, tag: str) -> str:
    """The tagger's tag, unless the category rules it out. Then it is the likeliest for the category and the word."""
    vocabulary, lexicon = model.vocabulary(), model.lexicon()
    given_category = np.exp(lexicon.log_tag_given_category[:, model.inventory().category_ids[category]])
    if given_category[vocabulary.tag_ids[tag]] >= _LEAST_TAG_SHARE * given_category.max():
        return tag
    table, word = lexicon.table, word.lower()
    # The first word ids stand for the rare words of each tag.
    entries = [""] * len(vocabulary.tags) + [entry.split(" ")[0] for entry in vocabulary.entries]
    likeness = np.array([(entry == word) + _RHYME_WEIGHT * entry.endswith(word[-2:]) for entry in entries])
    weights = table.given_tag * np.repeat(likeness, np.diff(table.first_tag))
    word_given_tag = np.bincount(table.tags, weights, len(given_category)) + _RHYME_WEIGHT**3
    return vocabulary.tags[int(np.argmax(given_category * word_given_tag))]


def _with_tags(tree: Derivation, tags: list[str]) -> Derivation:
    remaining = iter(tags)
    return map_leaves(tree, lambda leaf: leaf._replace(pos=next(remaining)))
