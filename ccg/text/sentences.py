"""Running text to sentences."""

import re
from collections.abc import Iterable, Iterator

from ccg.text.abbreviations import is_abbreviation, may_be_abbreviation, never_ends_sentence
from ccg.text.wordlist import word_set

_CONTEXT = 30
_ENDING = re.compile(
    r"""(?<![.?!…])(?P<stop>[.?!…]++)(?P<closers>["'”’»)\]*_]*+)(?:\s++[:;]-?[()DP](?!\S))?(?=\s|$)"""
    r"|[。？！]++[」』）”]*+"
)
_LAST_WORD = re.compile(r"(?:\w+\.)*\w+$")
_NEXT_WORD = re.compile(r"""\s*+["'“‘«(\[]*+(\w{1,30}\.?|\S)""")
_LIST_NUMBER = re.compile(r"\s*(?:\d{1,3}|[A-Za-z]|[IVX]{1,4})")
_LIST_ITEM = re.compile(r"\s*(?:[*•‣▪]|\d{1,2}[.)]|-(?=\s+[A-Z]))\s")
# After an abbreviation, a capital shows a new sentence only on a word that is not a name.
_OPENERS = word_set(
    """A An The This That These Those There Here I You He She It We They My Your His Her Its Our Their And But Or So Yet
    However Then Now Also Thus Still If When While After Before Although Because Since As At By For From In On To With
    What Who Why How Where Which Is Are Was Were Do Does Did Can Could Would Should Some Many Most All Each No Not
    Please"""
)


def split_sentences(lines: Iterable[str]) -> Iterator[str]:
    """Yield each sentence as soon as its end is certain.

    A blank line, or one that starts a list item, ends a sentence. Other line breaks become spaces.
    """
    held: list[str] = []
    undecided = ""
    for line in map(str.strip, lines):
        if not line or _LIST_ITEM.match(line):
            yield from _joined([*held, undecided])
            held, undecided = [], ""
        text, start = f"{undecided} {line}".lstrip(), 0
        for ending in _ENDING.finditer(text, max(0, len(undecided) - _CONTEXT)):
            numbering = not held and _LIST_NUMBER.fullmatch(text, start, ending.start()) and ending.group() == "."
            if not numbering and _ends_sentence(text, ending):
                yield from _joined([*held, text[start : ending.end()]])
                held, start = [], ending.end()
        # Only the last word can still turn out to end a sentence, so no line is scanned twice.
        settled, _, undecided = text[start:].rpartition(" ")
        if len(undecided) > _CONTEXT * _CONTEXT:
            settled, undecided = text[start:], ""
        held += [settled] if settled.strip() else []
    yield from _joined([*held, undecided])


def _joined(parts: list[str]) -> Iterator[str]:
    if sentence := " ".join(parts).strip():
        yield sentence


def _ends_sentence(text: str, ending: re.Match[str]) -> bool:
    """False also if that depends on a line that is yet to come."""
    stop = ending["stop"]
    if stop is None:
        return True
    before = _LAST_WORD.search(text, max(0, ending.start() - _CONTEXT), ending.start())
    after = _NEXT_WORD.match(text, ending.end())
    word, following = before.group() if before else "", after.group(1) if after else ""
    if stop == "." and not ending["closers"]:
        if not following:
            return not may_be_abbreviation(word) and bool(word or text[: ending.start()][-2:] != ". ")
        if is_abbreviation(word, following):
            return not never_ends_sentence(word) and following in _OPENERS
        # The dots of a spaced ellipsis.
        return following != "." and (bool(word) or not following[0].islower())
    if ending["closers"] or stop[-1] in ".…":
        return following[:1].isalpha() and not following[0].islower()
    return True
