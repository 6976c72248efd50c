"""Tokens that the parser sets aside, and how they return to a derivation.

They are quotation marks, which treebanks drop, and what is no part of the sentence: blanks, citations and labels.
"""

from collections.abc import Sequence

from ccg.category import Category, atom

OPENING, CLOSING = atom("LQU"), atom("RQU")
SKIPPED = atom("SKIP")
"""The category of a token that is set aside and is no quotation mark."""
ASIDE_TAGS: dict[Category, str] = {OPENING: "``", CLOSING: "''", SKIPPED: "NFP"}
APOSTROPHES = ("'", "’")

_CONTRACTED = frozenset(["t", "s", "m", "d", "re", "ve", "ll"])
_SINGLE = frozenset("'’‘`‚‹›")
_DOUBLE = frozenset([*'"“”„«»「」『』＂', "``", "''"])
_MARKS = _SINGLE | _DOUBLE
_ALWAYS_OPENING = frozenset([*"‘`‚‹“„«「『", "``"])
_UNDIRECTED = frozenset("'\"＂")
# These also stand for the possessive, feet, inches, minutes and seconds.
_AMBIGUOUS = frozenset([*"'’\"”", "''"])
_DIRECTED_TAGS = {"``": OPENING, "LQU": OPENING, "''": CLOSING, "RQU": CLOSING}
_QUOTE_TAGS = frozenset([*_DIRECTED_TAGS, '"', "PUNCT"])
_WORD_TAGS = frozenset(["POS", "PART", "NN", "NNS", "NOUN", "SYM", "CD", "NUM", "IN", "VBZ", "VBP", "AUX"])
_STOPS = frozenset([*".?!,;:)", "..."])


def is_quotation_mark(token: str) -> bool:
    return token in _MARKS


def is_stray_apostrophe(tokens: Sequence[str], position: int) -> bool:
    """Whether this token is the apostrophe of a contraction, on its own."""
    return (
        0 < position < len(tokens) - 1
        and tokens[position] in APOSTROPHES
        and tokens[position + 1].lower() in _CONTRACTED
        and tokens[position - 1][-1:].isalpha()
        and not any(token in APOSTROPHES for token in tokens[position + 2 : position + 3])
    )


def quote_positions(tokens: Sequence[str], pos: Sequence[str] | None = None) -> dict[int, Category]:
    """The position of each quotation mark, with its category: LQU or RQU.

    The possessive apostrophe and the marks for feet and inches are left out. Tags, if given, decide the doubtful ones.
    """
    if _MARKS.isdisjoint(tokens):
        return {}
    tags = pos or [""] * len(tokens)
    quotes: dict[int, Category] = {}
    for family in (_SINGLE, _DOUBLE):
        marks = [
            position
            for position, token in enumerate(tokens)
            if token in family and not (token in _AMBIGUOUS and tags[position] in _WORD_TAGS)
        ]
        quotes |= _pair_up(tokens, tags, marks)
    return dict(sorted(quotes.items()))


def _pair_up(tokens: Sequence[str], tags: Sequence[str], marks: list[int]) -> dict[int, Category]:
    quotes: dict[int, Category] = {}
    opener = ""
    for index, position in enumerate(marks):
        later = marks[index + 1] if index + 1 < len(marks) else None
        if is_stray_apostrophe(tokens, position):
            quotes[position] = CLOSING
        elif tags[position] in _QUOTE_TAGS or not _is_word(tokens, position, opener, later, len(marks) - index - 1):
            quotes[position] = _DIRECTED_TAGS.get(tags[position]) or _direction(tokens, position, opener, later)
            opener = tokens[position] if quotes[position] is OPENING else ""
    return quotes


def _may_be_word(tokens: Sequence[str], position: int) -> bool:
    """Whether a mark follows a number, or is an apostrophe after a plural or a name such as Marx."""
    last = tokens[position - 1][-1:].lower() if position and tokens[position] in _AMBIGUOUS else ""
    return last.isnumeric() or (tokens[position] in _SINGLE and last in ("s", "x", "z"))


def _is_word(tokens: Sequence[str], position: int, opener: str, later: int | None, remaining: int) -> bool:
    """Whether a mark is a possessive or a unit: it could be one, and no quotation needs it."""
    if not _may_be_word(tokens, position):
        return False
    if later is None:
        return not opener
    later_closes = tokens[later] not in _ALWAYS_OPENING and remaining % 2 == 1
    if opener:
        return later_closes and not _ends_phrase(tokens, position)
    may_open = tokens[position] in _UNDIRECTED and not _ends_phrase(tokens, position)
    later_is_word = _may_be_word(tokens, later) and (
        tokens[later - 1][-1].isnumeric() or not _ends_phrase(tokens, later)
    )
    return not (may_open and later_closes and not later_is_word)


def _ends_phrase(tokens: Sequence[str], position: int) -> bool:
    return position + 1 == len(tokens) or tokens[position + 1] in _STOPS


def _direction(tokens: Sequence[str], position: int, opener: str, later: int | None) -> Category:
    mark = tokens[position]
    if (opener, mark) in (("„", "“"), ("‚", "‘")):
        return CLOSING
    if mark not in _UNDIRECTED:
        return OPENING if mark in _ALWAYS_OPENING else CLOSING
    if opener or (position and _ends_phrase(tokens, position)):
        return CLOSING
    # A quotation that began in an earlier sentence ends before the words that report it.
    reported = position and later is None and tokens[position - 1] in _STOPS and tokens[position + 1].islower()
    return CLOSING if reported else OPENING
