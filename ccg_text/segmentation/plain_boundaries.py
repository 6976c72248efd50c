"""Where punctuation ends a sentence in a language other than English. No word of any language is known here."""

from collections.abc import Iterator

from ccg.lazy_pattern import lazy_pattern

_ENDING = lazy_pattern(
    r"""(?<![.?!…؟])(?P<stop>[.?!…؟]++)(?:["'”’“»«›)\]]|\s[»›](?!\w))*+(?=\s|$)|[。？！।॥۔]++[」』）”]*+"""
)
# An initial, dotted letters, or a number that may be an ordinal, as in "3. Oktober".
_KEEPS_ITS_STOP = lazy_pattern(r"(?<![\w.])(?:(?P<letter>[^\W\d])|[^\W\d]{1,2}(?:\.[^\W\d]{1,2}){1,4}|\d\d?)$")
_NEXT_CHARACTER = lazy_pattern(r"""\s*+(?:["'“‘„«»(\[¿¡]\s?){0,4}+(\S)""")
_LONGEST_ABBREVIATION = 16


def plain_sentence_ends(text: str, start: int, scanned: int, *, complete: bool) -> Iterator[tuple[int, bool]]:
    """As `boundaries.sentence_ends`. A stop ends a sentence unless a small letter or a comma follows."""
    for ending in _ENDING.finditer(text, scanned):
        following = _NEXT_CHARACTER.match(text, ending.end())
        if following is None and not complete:
            yield ending.start(), False
            return
        goes_on = ending["stop"] and following and (following[1].islower() or following[1] in ",;")
        if not goes_on and not (ending.group() == "." and _keeps_its_stop(text, ending.start())):
            yield ending.end(), True


def _keeps_its_stop(text: str, stop: int) -> bool:
    word = _KEEPS_ITS_STOP.search(text, max(stop - _LONGEST_ABBREVIATION, 0), stop)
    return word is not None and (word["letter"] is None or word["letter"].isupper())
