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


def is_stray_apostrophe(tokens: Sequence[str], at: int) -> bool:
    """Whether this token is the apostrophe of a contraction, on its own."""
    return (
        0 < at < len(tokens) - 1
        and tokens[at] in APOSTROPHES
        and tokens[at + 1].lower() in _CONTRACTED
        and tokens[at - 1][-1:].isalpha()
        and not any(token in APOSTROPHES for token in tokens[at + 2 : at + 3])
    )


def quote_positions(tokens: Sequence[str], pos: Sequence[str] | None = None) -> dict[int, Category]:
    """The position of each quotation mark, with its category: LQU or RQU.

    The possessive apostrophe and the marks for feet and inches are left out. Tags, if given, decide the doubtful ones.
    """
    if _MARKS.isdisjoint(tokens):
        return {}
    tags = pos or [""] * len(tokens)
    found: dict[int, Category] = {}
    for family in (_SINGLE, _DOUBLE):
        marks = [
            at
            for at, token in enumerate(tokens)
            if token in family and not (token in _AMBIGUOUS and tags[at] in _WORD_TAGS)
        ]
        found |= _pair_up(tokens, tags, marks)
    return dict(sorted(found.items()))


def _pair_up(tokens: Sequence[str], tags: Sequence[str], marks: list[int]) -> dict[int, Category]:
    found: dict[int, Category] = {}
    opener = ""
    for index, at in enumerate(marks):
        later = marks[index + 1] if index + 1 < len(marks) else None
        if is_stray_apostrophe(tokens, at):
            found[at] = CLOSING
        elif tags[at] in _QUOTE_TAGS or not _is_word(tokens, at, opener, later, len(marks) - index - 1):
            found[at] = _DIRECTED_TAGS.get(tags[at]) or _direction(tokens, at, opener, later)
            opener = tokens[at] if found[at] is OPENING else ""
    return found


def _may_be_word(tokens: Sequence[str], at: int) -> bool:
    """Whether a mark follows a number, or is an apostrophe after a plural or a name such as Marx."""
    last = tokens[at - 1][-1:].lower() if at and tokens[at] in _AMBIGUOUS else ""
    return last.isnumeric() or (tokens[at] in _SINGLE and last in ("s", "x", "z"))


def _is_word(tokens: Sequence[str], at: int, opener: str, later: int | None, remaining: int) -> bool:
    """Whether a mark is a possessive or a unit: it could be one, and no quotation needs it."""
    if not _may_be_word(tokens, at):
        return False
    if later is None:
        return not opener
    later_closes = tokens[later] not in _ALWAYS_OPENING and remaining % 2 == 1
    if opener:
        return later_closes and not _ends_phrase(tokens, at)
    may_open = tokens[at] in _UNDIRECTED and not _ends_phrase(tokens, at)
    later_is_word = _may_be_word(tokens, later) and (
        tokens[later - 1][-1].isnumeric() or not _ends_phrase(tokens, later)
    )
    return not (may_open and later_closes and not later_is_word)


def _ends_phrase(tokens: Sequence[str], at: int) -> bool:
    return at + 1 == len(tokens) or tokens[at + 1] in _STOPS


def _direction(tokens: Sequence[str], at: int, opener: str, later: int | None) -> Category:
    mark = tokens[at]
    if (opener, mark) in (("„", "“"), ("‚", "‘")):
        return CLOSING
    if mark not in _UNDIRECTED:
        return OPENING if mark in _ALWAYS_OPENING else CLOSING
    if opener or (at and _ends_phrase(tokens, at)):
        return CLOSING
    # A quotation that began in an earlier sentence ends before the words that report it.
    reported = at and later is None and tokens[at - 1] in _STOPS and tokens[at + 1].islower()
    return CLOSING if reported else OPENING
