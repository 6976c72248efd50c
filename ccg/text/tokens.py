"""Raw text to tokens. Each token is a stretch of the user's own characters."""

import re
from functools import lru_cache
from itertools import islice, pairwise

from ccg.sentence import Sentence, Source
from ccg.text.abbreviations import is_abbreviation
from ccg.text.apparatus import FINAL_NOTES
from ccg.text.patterns import CLITIC, DROPPED_G, FUSED, OPENING_QUOTE, SUPERSCRIPTS, TOKEN, outline

Span = tuple[int, int]

MAX_CHARACTERS = 100_000
"""A longer text is not tokenised, but only cut into enough pieces for any parser to refuse it."""
_PIECE = re.compile(r"\S{1,100}")
_FEWEST_PIECES, _MOST_PIECES = 1_000, 10_000
_LONGEST_CACHED = 40
_MOST_CLITICS = 3
_LONGEST_UNIT = 2
_LONGEST_NOTES = 60
_CHUNK = re.compile(r"[^ ]+")
_CLOSERS = frozenset([*"\"'”»)]}", "''", "-RRB-", "-RSB-", "-RCB-"])
_LIST_NUMBER = re.compile(r"\d{1,3}|[a-z]|[IVX]{1,4}")


def tokenise(text: str, sentence_id: str = "", source: Source | None = None) -> Sentence:
    """Tokenise one sentence. `text[start:end]` is the token for each of its offsets."""
    offsets = oversized_spans(text) or _token_spans(outline(text))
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


def _token_spans(text: str) -> list[Span]:
    spans = []
    for found in _CHUNK.finditer(text):
        chunk, at = found.group(), found.start()
        if chunk.isalpha() and chunk.lower() not in FUSED:
            spans.append(found.span())
        else:
            split = _split_short_chunk if len(chunk) <= _LONGEST_CACHED else _split_chunk
            spans += [(at + start, at + end) for start, end in split(chunk)]
    return _rejoin(text, spans)


def _split_chunk(chunk: str) -> tuple[Span, ...]:
    """The tokens of a stretch without spaces, as far as they do not depend on the rest of the sentence."""
    spans: list[Span] = []
    for token in TOKEN.finditer(chunk):
        cuts = _cuts(token.group()) if token["word"] else []
        spans += pairwise([token.start(), *(token.start() + cut for cut in cuts), token.end()])
    return tuple(spans)


_split_short_chunk = lru_cache(maxsize=1 << 14)(_split_chunk)


def _cuts(word: str) -> list[int]:
    """Where a contraction comes apart, or a word and its footnote's number. A short word has an exponent: km²."""
    if _LONGEST_UNIT < len(bare := word.rstrip(SUPERSCRIPTS)) < len(word) and bare[-1].isalpha():
        return [*_cuts(bare), len(bare)]
    if word.lower() in FUSED and word != "IM":
        return [FUSED[word.lower()]]
    cuts: list[int] = []
    while len(cuts) < _MOST_CLITICS and (clitic := CLITIC.search(word)):
        word = word[: clitic.start()]
        cuts.insert(0, len(word))
    return cuts


def _rejoin(text: str, spans: list[Span]) -> list[Span]:
    """Give abbreviations their full stop, unless it also ends the sentence, and words like goin' their apostrophe."""
    tokens = [text[start:end] for start, end in spans]
    last = len(tokens) - 1
    if cited := FINAL_NOTES.search(text, max(0, len(text) - _LONGEST_NOTES)):
        last = sum(start < cited.start() for start, _ in spans) - 1
    while last > 0 and tokens[last] in _CLOSERS:
        last -= 1
    quoted = "'" in tokens and bool(OPENING_QUOTE.search(text))
    joined = spans[:1]
    for at in range(1, len(spans)):
        token, word = tokens[at], tokens[at - 1]
        if token == "." and at < last:
            belongs = is_abbreviation(word, tokens[at + 1]) or (at == 1 and bool(_LIST_NUMBER.fullmatch(word)))
        else:
            belongs = token == "'" and not quoted and bool(DROPPED_G.fullmatch(word + token))
        if belongs and spans[at - 1][1] == spans[at][0]:
            joined[-1] = joined[-1][0], spans[at][1]
        else:
            joined.append(spans[at])
    return joined
