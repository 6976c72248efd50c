"""One spelling for the many ways in which treebanks and users write the same token."""

import re
import unicodedata
from functools import lru_cache

from ccg.lazy_pattern import lazy_pattern

BRACKET_ESCAPES = {"(": "-LRB-", ")": "-RRB-", "{": "-LCB-", "}": "-RCB-", "[": "-LSB-", "]": "-RSB-"}
_BRACKETS = {escape: bracket for bracket, escape in BRACKET_ESCAPES.items()}
_TYPOGRAPHY = str.maketrans({"’": "'", "‘": "`", "“": '"', "”": '"', "„": '"', "—": "--", "–": "-", "…": "..."})
_WHITE_SPACE = lazy_pattern(r"\s+")
_ADDRESS = lazy_pattern(r"@[\w-]|://|^www\.|^mailto:|\w\.(?:com|org|net|edu|gov|html?)\b", re.IGNORECASE)
_LONG_NUMBER = lazy_pattern(r"\d(?:[-.()/ _]{0,2}\d){6}")


def unescape(token: str) -> str:
    """Undo the Penn Treebank's escapes."""
    return _BRACKETS.get(token) or token.replace("\\/", "/").replace("\\*", "*")


@lru_cache(maxsize=1 << 16)
def canonical(token: str) -> str:
    """The spelling that models see. Addresses and numbers as long as a phone's become classes, so none is stored."""
    if token.isascii() and token.isalpha():
        return token
    word = _WHITE_SPACE.sub("_", unicodedata.normalize("NFC", unescape(token)).translate(_TYPOGRAPHY))
    if _ADDRESS.search(word):
        return "<address>"
    return "<digits>" if _LONG_NUMBER.search(word) else word
