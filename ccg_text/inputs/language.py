"""Text in another language, of which a model of English would only make nonsense."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice

import pycld2

from ccg.io.notices import log
from ccg.sentence import Sentence, Source
from ccg.wordlist import word_set
from ccg_text.documents.reading import Reading
from ccg_text.segmentation.tokens import ENGLISH

_ONLY_ENGLISH = word_set(
    """the and that this with from which what who they she it his you your are were been have has not n't would will
    can but there their does did how where when"""
)
_ENGLISH = ("English", "Scots")
_ENGLISH_SHARE = 0.05
_FEWEST_BYTES = 25
_SENTENCES_AT_ONCE = 20


def without_foreign(sentences: Iterable[Sentence], reading: Reading, *, may_wait: bool = True) -> Iterator[Sentence]:
    """For a model of English, each stretch of a document in another language loses its tokens, and keeps its text.

    Unless `may_wait`, a sentence is judged as it arrives.
    """
    if reading.language != ENGLISH or reading.whole_page:
        yield from sentences
        return
    for _, document in groupby(sentences, lambda sentence: sentence.source and sentence.source.document):
        before: list[Sentence] = []
        has_warned = False
        while stretch := list(islice(document, _SENTENCES_AT_ONCE if may_wait else 1)):
            # What came before counts too, so that a foreign quotation at the end is not judged alone.
            before = (before + stretch)[-_SENTENCES_AT_ONCE:]
            language = _foreign_language(before)
            for sentence in stretch:
                if not language or not sentence.text or _language_of(sentence.text) in _ENGLISH:
                    yield sentence
                    continue
                if not has_warned and sentence.source:
                    _warn(sentence.source, language, reading)
                has_warned = True
                yield replace(sentence, tokens=[], offsets=[])


def _warn(source: Source, language: str, reading: Reading) -> None:
    """Every file is named, but only the first few rows or records."""
    warn = reading.faults.add if source.row or source.record else log.warning
    warn(
        f"{source.file or 'the document'}, line {source.line}: the text is in {language} and the model is of English, "
        "so it is not parsed; --whole-page parses it all the same"
    )


def _foreign_language(sentences: list[Sentence]) -> str | None:
    """Names show no language. And the library errs on a few words, so English words outweigh it."""
    tokens = [token for sentence in sentences for token in sentence.tokens]
    if sum(map(_ONLY_ENGLISH.__contains__, map(str.lower, tokens))) >= _ENGLISH_SHARE * len(tokens):
        return None
    words = [token for token in tokens if token[0].isalpha() and "." not in token and token == token.lower()]
    is_enough = len(" ".join(set(words)).encode(errors="replace")) >= _FEWEST_BYTES
    language = _language_of(" ".join(words)) if is_enough else None
    return None if language in _ENGLISH else language


def _language_of(text: str) -> str | None:
    try:
        is_reliable, _, languages = pycld2.detect(text, isPlainText=True)
    except (pycld2.error, UnicodeError):
        return None
    return str(languages[0][0]).title() if is_reliable and languages[0][1] != "un" else None
