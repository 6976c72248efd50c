"""How a word, tag or id is written in a format whose fields are separated by white space.

White space and control characters become `\\uXXXX`, and an empty field becomes `\\u`. Nothing else changes, so the
words of a treebank keep their spelling.
"""

from collections.abc import Sequence

from ccg.derivation import NO_TAG
from ccg.lazy_pattern import lazy_pattern

DEPCCG_NO_TAG = "XX"
SPAN_LABEL = lazy_pattern(r"O|XX|[BIESLU]-[A-Z][\w$-]*|PER(?:SON)?|LOC(?:ATION)?|ORG(?:ANIZATION)?|MISC|GPE|DATE|TIME")
"""A chunk or a named entity."""
_EMPTY = "\\u"
_BACKSLASH = "005c"
_UNSAFE = [
    *range(0x21),
    *range(0x7F, 0xA1),
    *range(0x2000, 0x200B),
    *(0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000, 0xFEFF),
]
_CODES = "|".join([_BACKSLASH, *(f"{code:04x}" for code in _UNSAFE)])
# A backslash is escaped only where it would be read as an escape.
_TO_ESCAPE = lazy_pattern(rf"[{''.join(map(chr, _UNSAFE))}]|\\(?=u(?:{_CODES}))|\A\\(?=u\Z)")
_ESCAPE = lazy_pattern(rf"\\u({_CODES})")


def escape_field(text: str) -> str:
    if text.isalnum():
        return text
    return _TO_ESCAPE.sub(lambda unsafe: f"\\u{ord(unsafe.group()):04x}", text) or _EMPTY


def unescape_field(text: str) -> str:
    if "\\u" not in text:
        return text
    return "" if text == _EMPTY else _ESCAPE.sub(lambda escape: chr(int(escape.group(1), 16)), text)


def given_tags(tags: Sequence[str]) -> Sequence[str] | None:
    """A sentence's column of tags, or None if it holds only placeholders."""
    return tags if any(tag != NO_TAG for tag in tags) else None
