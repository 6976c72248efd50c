"""Raw text to tokens. Each token is a stretch of the user's own characters."""

from functools import reduce
from itertools import accumulate, compress, count, islice, pairwise
from operator import iadd
from typing import Any

from ccg.lazy_pattern import lazy_pattern
from ccg.sentence import Sentence, Source
from ccg.wordlist import word_set
from ccg_text.segmentation.abbreviations import is_abbreviation
from ccg_text.segmentation.apparatus import FINAL_NOTES
from ccg_text.segmentation.patterns import (
    CLITIC,
    DROPPED_G,
    FOREIGN_TOKEN,
    FUSED,
    OPENING_QUOTE,
    SUPERSCRIPTS,
    TOKEN,
    outline,
    without_emphasis,
)

Span = tuple[int, int]

ENGLISH = "en"
MAX_CHARACTERS = 100_000
"""A longer text is not tokenised, but only cut into enough pieces for any parser to refuse it."""
_PIECE = lazy_pattern(r"\S{1,100}")
_FEWEST_PIECES, _MOST_PIECES = 1_000, 10_000
_LONGEST_CACHED, _MOST_CACHED = 40, 1 << 16
_MOST_CLITICS = 3
_LONGEST_UNIT = 2
_LONGEST_NOTES = 60
_MAY_JOIN = frozenset(".'")
_SIMPLE_CHUNK = lazy_pattern(
    r"""([("“]?)([A-Za-z]++|[0-9]++)((?<![0-9])'s)?(\)(?=[,.;]))?([,.;:?!]?)((?<![;:])[)"”])?"""
)
"""A word between single marks, which `TOKEN` would split in the same way, but far more slowly."""
_CLOSERS = frozenset([*"\"'”»)]}", "''", "-RRB-", "-RSB-", "-RCB-"])
_NEVER_AFTER_POSSESSIVE = word_set("a an the not been my your our their his her too because")
_LIST_NUMBER = lazy_pattern(r"\d{1,3}|[a-z]|[IVX]{1,4}")


def tokenise(text: str, sentence_id: str = "", source: Source | None = None, *, language: str = ENGLISH) -> Sentence:
    """Tokenise one sentence. `text[start:end]` is the token for each of its offsets.

    Text in another `language` is split at spaces and punctuation, with no contractions or abbreviations.
    """
    offsets = oversized_spans(text)
    if not offsets and language == ENGLISH:
        tokens, offsets = _english_tokens(plain := without_emphasis(outline(text)))
        if plain == text:
            return Sentence(tokens, id=sentence_id, text=text, offsets=offsets, source=source)
    elif not offsets:
        offsets = [token.span() for token in FOREIGN_TOKEN.finditer(outline(text))]
    tokens = [text[start:end] for start, end in offsets]
    return Sentence(tokens, id=sentence_id, text=text, offsets=offsets, source=source)


def oversized_spans(text: str) -> list[Span]:
    """The pieces of a text that is far too long to be a sentence, the last holding all the rest. Else nothing."""
    if len(text) <= MAX_CHARACTERS:
        return []
    pieces = [piece.span() for piece in islice(_PIECE.finditer(text), _MOST_PIECES)]
    if len(pieces) < _FEWEST_PIECES:
        return []
    return [*pieces[:-1], (pieces[-1][0], len(text.rstrip()))]


def _english_tokens(text: str) -> tuple[list[str], list[Span]]:
    """No Python code runs for a chunk that was seen before, which most are."""
    fields: list[Any] = reduce(iadd, map(_KNOWN_CHUNKS.__getitem__, text.split(" ")), [])
    tokens = fields[::3]
    del fields[::3]
    # Gaps and lengths are left, whose running sums are starts and ends. No space stands before the first chunk.
    fields[0] = 0
    bounds = accumulate(fields)
    spans = list(zip(bounds, bounds, strict=True))
    if not all(tokens):
        spans, tokens = list(compress(spans, tokens)), list(filter(None, tokens))
    if "'" in tokens or "." in tokens[:-1]:
        _rejoin(text, tokens, spans)
    if "its " in text or "Its " in text:
        _split_its(tokens, spans)
    return tokens, spans


class _KnownChunks(dict[str, tuple[str | int, ...]]):
    """For a stretch without spaces: each token, the gap before it and its length, in one flat tuple."""

    def __missing__(self, chunk: str) -> tuple[str | int, ...]:
        if not chunk or (chunk.isalpha() and chunk.lower() not in FUSED):
            fields: list[str | int] = [chunk, 1, len(chunk)]
        else:
            simple = _SIMPLE_CHUNK.fullmatch(chunk)
            fields = []
            for token in simple.groups() if simple and simple[2].lower() not in FUSED else _split_chunk(chunk):
                if token:
                    fields += token, 0, len(token)
            fields[1] = 1
        known = tuple(fields)
        if len(chunk) <= _LONGEST_CACHED:
            if len(self) >= _MOST_CACHED:
                self.clear()
            self[chunk] = known
        return known


_KNOWN_CHUNKS = _KnownChunks()


def _split_chunk(chunk: str) -> list[str]:
    """The tokens of a stretch without spaces, as far as they do not depend on the rest of the sentence."""
    tokens = []
    for token in TOKEN.finditer(chunk):
        word = token.group()
        if token["word"] and (cuts := _cuts(word)):
            tokens += [word[start:end] for start, end in pairwise([0, *cuts, len(word)])]
        else:
            tokens.append(word)
    return tokens


def _cuts(word: str) -> list[int]:
    """Where a contraction comes apart, or a word and its footnote's number. A short word has an exponent: km²."""
    if _LONGEST_UNIT < len(bare := word.rstrip(SUPERSCRIPTS)) < len(word) and bare[-1].isalpha():
        return [*_cuts(bare), len(bare)]
    if word.lower() in FUSED and word != "IM":
        return [FUSED[word.lower()]]
    cuts: list[int] = []
    while "'" in word and len(cuts) < _MOST_CLITICS and (clitic := CLITIC.search(word)):
        word = word[: clitic.start()]
        cuts.insert(0, len(word))
    return cuts


def _split_its(tokens: list[str], spans: list[Span]) -> None:
    """Where no possessive can stand, "its" is "it's" without its apostrophe."""
    for position in reversed(range(len(tokens) - 1)):
        if tokens[position] in ("Its", "its") and tokens[position + 1] in _NEVER_AFTER_POSSESSIVE:
            start, end = spans[position]
            tokens[position : position + 1] = tokens[position][:2], "s"
            spans[position : position + 1] = (start, end - 1), (end - 1, end)


def _rejoin(text: str, tokens: list[str], spans: list[Span]) -> None:
    """Give abbreviations their full stop, unless it also ends the sentence, and words like goin' their apostrophe."""
    last = len(tokens) - 1
    if tokens[-1] != "." and (cited := FINAL_NOTES.search(text, max(0, len(text) - _LONGEST_NOTES))):
        last = sum(start < cited.start() for start, _ in spans) - 1
    while last > 0 and tokens[last] in _CLOSERS:
        last -= 1
    quoted = "'" in tokens and bool(OPENING_QUOTE.search(text))
    joins = []
    for position in compress(count(1), map(_MAY_JOIN.__contains__, tokens[1:])):
        token, word = tokens[position], tokens[position - 1]
        if token == "." and position < last:
            belongs = is_abbreviation(word, tokens[position + 1]) or (
                position == 1 and bool(_LIST_NUMBER.fullmatch(word))
            )
        else:
            belongs = token == "'" and not quoted and bool(DROPPED_G.fullmatch(word + token))
        if belongs and spans[position - 1][1] == spans[position][0]:
            joins.append(position)
    for position in reversed(joins):
        tokens[position - 1 : position + 1] = [tokens[position - 1] + tokens[position]]
        spans[position - 1 : position + 1] = [(spans[position - 1][0], spans[position][1])]
