"""What a line break in plain text means: the end of a heading, item or message, a broken word, or only a space."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ccg.lazy_pattern import lazy_pattern
from ccg.wordlist import word_set
from ccg_text.segmentation.apparatus import BULLETS, TIME_STAMP
from ccg_text.segmentation.boundaries import OPENERS

_ITEM = lazy_pattern(rf"(?:[*+]|\d{{1,2}}[.)]|-(?=\s+[A-Z\[]))\s|[{BULLETS}]|{TIME_STAMP}|<[@+]?[\w-]{{1,30}}>\s")
_ALONE = lazy_pattern(r"#{1,6}\s.*|([-=*_~#])(?:\s?\1){2,}+")
_SPEAKER = lazy_pattern(
    r"(?:[\d/.-]{6,10},? )?(?:\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)? (?:- )?)?@?[^\W\d][\w.-]{0,20}(?: [A-Z]\w{0,20})?:\s"
)
_MESSAGE = lazy_pattern(f"{_SPEAKER.pattern}|{TIME_STAMP}")
_ALIKE = [re.compile(r"[-–—]\s"), re.compile(r"\(?(?:\d{1,3}|[a-z]|[ivx]{1,4})\)\s|[a-z]\.\s"), _SPEAKER]
"""Dashes, letters and speakers' names may start a wrapped line by chance, but hardly two lines of one sentence."""
_LEAD_ON = word_set(
    """a an the of to in on at by for from with into onto over under between among through about as than and or but nor
    that which who whose whom if because is are was were be been has have had will would can could may might should
    not its his her their our my your"""
)
_NEVER_LAST = word_set("a an the of and or but nor than whose its their our my your")
_LAST_WORD = lazy_pattern(r"[\w'’-]+$")
_FIRST_WORD = lazy_pattern(r"[\"'“‘(\[]*([\w'’-]*)")
_TITLE = lazy_pattern(r"(?:[\d.]+ )?[A-Z]\w+(?: [A-Z]\w+){0,3}")
_NARROWEST, _NARROWEST_FILLED, _NARROW, _WIDEST = 20, 30, 45, 200
"""Widths of a column of text. Lines beyond the widest were never wrapped."""
_FULL = 0.75
"""In a proportional font, a full line may have only this share of the longest one's characters."""

_HYPHENS = ("-", "‐")
_SOFT_HYPHEN = "\u00ad"
_FIRST_PARTS = word_set(
    """well self half long short high higher low lower full best worst cross large small one two three four five six
    seven eight nine twelve twenty thirty forty fifty sixty seventy eighty ninety first second third fourth fifth single
    double triple much quasi middle medium upper early newly fixed mixed little zero cost"""
)
_SECOND_PARTS = word_set(
    """based known related specific term scale free level called year month day hour minute old driven oriented
    dependent independent induced mediated associated controlled derived resistant containing dimensional binding owned
    quality friendly century class shaped made speaking looking making growing seeking funded backed sponsored inspired
    colored coloured haired sized effective income speed range risk party positive negative"""
)
_ENDINGS = lazy_pattern(
    r"(?:ing|ed|er|ers|est|ly|ish|ness|less|th|ty|teen|teenth|ways?|lights?|lighted|lands?|age|ages|ens?|ened|fare|sense|umes?|self|ton)"
)


def starts_block(line: str) -> bool:
    """Whether a line plainly starts something new, whatever is before it."""
    return bool(_ITEM.match(line)) or stands_alone(line)


def stands_alone(line: str) -> bool:
    """Whether a line is a marked heading or a rule."""
    return bool(_ALONE.fullmatch(line))


def matters(above: str, below: str) -> bool:
    """Whether the text on either side, whatever its width, shows that a line break may be more than a space."""
    return above.endswith((_SOFT_HYPHEN, *_HYPHENS)) or (":" in below and bool(_MESSAGE.match(below)))


def leads_on(line: str) -> bool:
    """Whether a line ends in a way that no sentence or heading does."""
    return line.endswith((",", "(", "&", _SOFT_HYPHEN, *_HYPHENS)) or line.rpartition(" ")[2] in _LEAD_ON


def starts_sentence(above: str, below: str) -> bool:
    """Whether the words alone show a new start at a line break, where the lines' widths mean nothing."""
    if starts_block(below) or _MESSAGE.match(below):
        return True
    first = _first_word(below)
    return first in OPENERS and first != "I" and not leads_on(above)


def unmarked_breaks(parts: Sequence[str], widths: Sequence[int], indents: Sequence[int], column: int) -> list[bool]:
    """For each line break in what punctuation takes for one sentence, whether the layout shows an end there.

    `parts` are its stretches of each line, and `widths` and `indents` those of the whole lines. `column` is the width
    of the paragraph's longest line.
    """
    alike = [[bool(pattern.match(part)) for part in parts] for pattern in _ALIKE]
    labelled = [starts for starts in alike if sum(starts) > 1]
    finished = parts[-1].rstrip("\"'”’»)]").endswith((".", "?", "!"))
    # Someone who writes no capital or no stop ends a message with the line.
    informal = (parts[0][0].islower() or not finished) and any(" " in part for part in parts)
    informal = informal and not _is_filled(parts, widths, column)
    breaks = []
    for index, (above, below) in enumerate(pairwise(parts)):
        first = _first_word(below)
        word = _LAST_WORD.search(above[-_NARROW:])
        last = word.group() if word else ""
        short = widths[index] + 1 + len(first) < _FULL * column and column >= _NARROWEST
        if any(starts[index + 1] for starts in labelled) or (column > _WIDEST and _ends_long_line(above, first)):
            ends = True
        elif above.endswith((",", ";", "(", "&", _SOFT_HYPHEN, *_HYPHENS)) or last in _NEVER_LAST:
            ends = False
        elif _SPEAKER.match(below) and first[:1].isupper() and last not in _LEAD_ON:
            ends = short or column < _NARROW or (index == 0 and bool(_SPEAKER.match(above)))
        elif first.islower():
            runs_on = indents[index + 1] > indents[index] or above.endswith(".")
            runs_on = runs_on or (not parts[0][0].islower() and (last in _LEAD_ON or first in _LEAD_ON))
            ends = informal and (short or column < _NARROW) and not runs_on
        elif last in _LEAD_ON or (above.endswith(".") and not short):
            ends = informal and parts[0][0].islower() and column < _NARROW
        else:
            opens = first in OPENERS and first not in ("I", "A") and not above.endswith(":")
            titled = index == 0 and _TITLE.fullmatch(above) is not None and widths[0] - indents[0] == len(above)
            titled = titled and below.count(" ") > 1 and column < _NARROW
            ends = short or titled or (opens and " " in below) or (informal and column < _NARROW)
        breaks.append(ends)
    return breaks


def _is_filled(parts: Sequence[str], widths: Sequence[int], column: int) -> bool:
    """Whether each line ends just where the next word would not have fitted, as when a program has wrapped it."""
    next_words = (part.partition(" ")[0] for part in parts[1:])
    lacks_room = (width + 1 + len(word) > column for width, word in zip(widths, next_words, strict=False))
    return column >= _NARROWEST_FILLED and all(lacks_room)


def _ends_long_line(above: str, next_word: str) -> bool:
    """Among lines that were never wrapped, only a plain continuation is joined."""
    return above.endswith((";", ":")) or not (next_word.islower() or leads_on(above))


def _first_word(line: str) -> str:
    word = _FIRST_WORD.match(line[:_NARROW])
    return word[1] if word else ""


def joined(parts: Sequence[str]) -> str:
    """The lines of a sentence as one, with the words that were broken at a line's end made whole."""
    return "".join([*(_before(above, below) for above, below in pairwise(parts)), parts[-1]])


def _before(above: str, below: str) -> str:
    if above.endswith(_SOFT_HYPHEN):
        return above[:-1]
    if not (above.endswith(_HYPHENS) and above[-2:-1].isalnum() and below[0].isalnum()):
        return above + " "
    word = _LAST_WORD.search(above[-_NARROW:-1])
    first, second = word.group() if word else "", _first_word(below)
    if second in ("and", "or") or (second == "to" and first not in ("in", "on", "un")):
        return above + " "
    return above if _is_compound(first, second) else above[:-1]


def _is_compound(first: str, second: str) -> bool:
    """Whether a hyphen at a line's end would be there anyway. Most are taken to be the printer's."""
    if len(first) < 2 or not (first[-1].isalpha() and second[:1].isalpha()) or first.isupper() != second.isupper():
        return True
    if second[0].isupper() and not second.isupper():
        return first not in ("Mc", "Mac")
    if _ENDINGS.fullmatch(second.lower()):
        return False
    first, second = first.lower(), second.lower()
    if "-" in first or "-" in second:
        return first.rpartition("-")[2] in _LEAD_ON | _FIRST_PARTS or second.partition("-")[0] in _LEAD_ON
    return first in _FIRST_PARTS or (second in _SECOND_PARTS and (len(first) > 2 or first == "so"))
