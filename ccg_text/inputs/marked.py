r"""Marked sentences: one on each line, with braces around a phrase and a bar after a word.

    They make {goat and sheep} cheese.
    Polish|verb the brass.
    Courier robbed|S[pss]\NP at depot
    {Sue to book the hall}|S[to]

Blank lines and those that start with `#` are skipped. A backslash makes a brace, a bar, a `#` or a backslash plain.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from ccg.category import CONJ, parse_category
from ccg.errors import InputError, excerpt
from ccg.io.textfile import Line
from ccg.sentence import Sentence, Source
from ccg_text.segmentation.tokens import ENGLISH, tokenise

_ATOM = r"\(*+[A-Za-z]\w*+(?:\[[^\]\s]*+\])?+\)*+"
_MARK = rf"!?(?:noun|verb)\b|!?=?{_ATOM}(?:[/\\]{_ATOM})*+(?![\[(/]|\\[^{{}}|\\])"
_PIECE = re.compile(rf"\\(?P<escaped>[{{}}|#\\])|(?P<brace>[{{}}])|\|(?P<mark>{_MARK})?|(?P<text>[^{{}}|\\]+|\\)")
_MARK_ADVICE = r"a mark is noun, verb or a category such as S[pss]\NP, and \| is a plain bar"


@dataclass
class _Unmarked:
    """A line's text, with its marks by their offsets in that text."""

    text: str = ""
    words: list[tuple[int, str]] = field(default_factory=list)
    phrases: dict[tuple[int, int], str] = field(default_factory=dict)
    """Each with its category, or else with an empty string."""


def read_marked(lines: Iterable[Line], name: str, language: str = ENGLISH) -> Iterator[Sentence]:
    """The sentences of the file called `name`. They have no ids, and their sources give their lines."""
    for text, number, start in lines:
        if text.strip() and not text.lstrip().startswith("#"):
            try:
                sentence = marked_sentence(text, language)
            except InputError as error:
                raise InputError(f"{name}, line {number}: {error}") from None
            yield replace(sentence, source=Source(name, number, start, start + len(text)))


def marked_sentence(line: str, language: str = ENGLISH) -> Sentence:
    """The sentence that one marked line holds. Its `text` is the line without the marks."""
    unmarked = _without_marks(line)
    text = unmarked.text
    sentence = tokenise(text, language=language)
    starting_at = {start: position for position, (start, _) in enumerate(sentence.offsets or ())}
    ending_at = {end: position for position, (_, end) in enumerate(sentence.offsets or ())}
    word_marks: dict[int, str] = {}
    for offset, mark in unmarked.words:
        if offset not in ending_at:
            raise InputError(f"the mark {excerpt(mark)} must follow a whole word, with no space before the bar")
        if ending_at[offset] in word_marks:
            raise InputError(f"the word {excerpt(sentence.tokens[ending_at[offset]])} has two marks")
        word_marks[ending_at[offset]] = mark
    phrases = {}
    for (start, end), category in unmarked.phrases.items():
        phrase = text[start:end]
        if not phrase.strip():
            raise InputError("a pair of braces holds no word")
        first, last = starting_at.get(end - len(phrase.lstrip())), ending_at.get(start + len(phrase.rstrip()))
        if first is None or last is None:
            raise InputError(f"the braces around {excerpt(phrase)} cut a word in two")
        phrases[first, last + 1] = category
    categories = {span: category for span, category in phrases.items() if category}
    return replace(sentence, word_marks=word_marks, phrases=list(phrases), phrase_categories=categories)


def _without_marks(line: str) -> _Unmarked:
    unmarked = _Unmarked()
    open_braces: list[int] = []
    closed, after_brace = (0, 0), None
    for piece in _PIECE.finditer(line):
        offset = len(unmarked.text)
        if plain := piece["escaped"] or piece["text"]:
            unmarked.text += plain
        elif piece["brace"] == "{":
            open_braces.append(offset)
        elif piece["brace"] and open_braces:
            closed, after_brace = (open_braces.pop(), offset), piece.end()
            unmarked.phrases.setdefault(closed, "")
        elif piece["brace"]:
            raise InputError(rf"the brace in column {piece.end()} closes no phrase; \}} is a plain brace")
        elif mark := piece["mark"]:
            # In "(see below|NP)", the last bracket belongs to the sentence.
            while mark.endswith(")") and mark.count(")") > mark.count("("):
                mark = mark[:-1]
                unmarked.text += ")"
            if piece.start() != after_brace:
                unmarked.words.append((offset, _checked(mark)))
            elif mark in ("noun", "verb") or mark[0] in "!=":
                raise InputError(f"{excerpt(mark)} is a mark for a word; only a category can follow a brace")
            else:
                unmarked.phrases[closed] = _checked(mark)
        else:
            raise InputError(f"the bar in column {piece.end()} has no valid mark after it; {_MARK_ADVICE}")
    if open_braces:
        phrase = unmarked.text[open_braces[-1] :]
        raise InputError(rf"the brace before {excerpt(phrase)} is never closed; \{{ is a plain brace")
    return unmarked


def _checked(mark: str) -> str:
    if mark.removeprefix("!") not in ("noun", "verb"):
        category = parse_category(mark.lstrip("!="))
        if re.fullmatch("[A-Za-z][a-z]{2,}", category.text) and category is not CONJ:
            raise InputError(f"{excerpt(mark)} is no mark; {_MARK_ADVICE}")
    return mark
