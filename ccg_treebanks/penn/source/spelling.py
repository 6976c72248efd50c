"""Words as they stood in the text, without the escapes and decoding accidents of the corpora."""

import html
import re
from contextlib import suppress

from ccg.words import BRACKET_ESCAPES, unescape

_SPELLED_OUT = {
    "<$$bracket>": "]",
    "<bracket>": "[",
    "<$$curly>": "}",
    "<curly>": "{",
    "$$": "/",
    "RSQUO": "'",
    "XTILDE": "~",
    "\N{SOFT HYPHEN}": "",
    **{escape: bracket for bracket, escape in BRACKET_ESCAPES.items()},
}
_SPELLED = re.compile("|".join(map(re.escape, _SPELLED_OUT)))
_ENTITY = re.compile(r"&(?:#x?[0-9a-fA-F]+|amp|lt|gt|quot);")
# Characters outside ASCII were often saved as "?". The tag tells what they were.
_LOST_CHARACTERS = {"POS": "'", "HYPH": "-", ":": "--", "LS": "*"}
_LOST_APOSTROPHE = re.compile(r"(?:(?<=[a-z])|^)(?:[?,\ufffd]|Ã\xad)(?=(?:s|t|m|d|re|ve|ll)$)", re.IGNORECASE)


def respell(word: str, tag: str) -> str:
    """A word as a tokeniser would give it. Only a bracket that is a whole token stays escaped."""
    if word == "?":
        return _LOST_CHARACTERS.get(tag, word)
    text = _LOST_APOSTROPHE.sub("'", unescape(word))
    with suppress(UnicodeError):
        # UTF-8 that was read as Latin-1. Other text is not valid UTF-8 when encoded so.
        text = text.encode("latin-1").decode("utf-8")
    text = _SPELLED.sub(lambda match: _SPELLED_OUT[match.group()], text)
    text = "_".join(_ENTITY.sub(lambda match: html.unescape(match.group()), text).split()) or word
    return BRACKET_ESCAPES.get(text, text)
