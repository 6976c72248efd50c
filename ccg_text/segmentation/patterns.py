"""What a token looks like, by the conventions of the MASC treebank.

The patterns match a text's `outline`, which has the same length but few distinct marks. Whatever scans ahead and may
then fail is bounded, so matching takes linear time.
"""

import re
import unicodedata

from ccg.lazy_pattern import lazy_pattern
from ccg.wordlist import any_of, word_set

_MARK = "\u0301"
_JOINER = "\u200d"
_SKIN_TONES = range(0x1F3FB, 0x1F400)
_FLAG_TAGS = range(0xE0020, 0xE0080)
_WITHIN_WORDS = "\u00ad\u200c\u2060"
_COLOUR_CODE = lazy_pattern(r"\x1b\[[0-9;]{0,20}m")
_EMPHASIS = lazy_pattern(r"(?<![\w*/.=])(\*{1,3}|_{1,3})(?P<words>[^\W\d_](?:[^*_]{0,200}[^\s*_])?)\1(?![\w*(]|\.\w)")
_UNUSUAL = lazy_pattern(r"[^ -~][^ ]*")
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_STAND_INS = {"’": "'", "ʼ": "'", "´": "'", "‐": "-", "‑": "-", _JOINER: _JOINER}


class _Outline(dict[int, str]):
    def __missing__(self, code: int) -> str:
        char = chr(code)
        kind = unicodedata.category(char)
        if char in _STAND_INS:
            char = _STAND_INS[char]
        elif kind[0] == "M" or char in _WITHIN_WORDS or code in _SKIN_TONES or code in _FLAG_TAGS:
            char = _MARK
        elif kind in ("Cc", "Cf") or char.isspace():
            char = " "
        return self.setdefault(code, char)


_OUTLINE = _Outline()


def without_emphasis(text: str) -> str:
    """Plain text has its _emphasis_ in marks, which become spaces. Those within a word or a sum stay."""
    if "_" not in text and "*" not in text:
        return text
    return _EMPHASIS.sub(lambda marked: marked["words"].center(len(marked.group())), text)


def _without_colours(text: str) -> str:
    """Text that was copied from a terminal may hold its colour codes."""
    return _COLOUR_CODE.sub(lambda code: " " * len(code.group()), text) if "\x1b" in text else text


def outline(text: str) -> str:
    """The text with one apostrophe, one hyphen, one combining mark, and a space for all that is invisible."""
    if text.isascii() and text.isprintable():
        return text
    return _UNUSUAL.sub(lambda stretch: stretch.group().translate(_OUTLINE), _without_colours(text))


# These keep their hyphen. Other compounds are split.
_PREFIX = any_of(
    """agro ante anti arch bi bio co counter cross crypto cyber de eco ex extra hyper indo infra inter intra macro mega
    meta micro mid mini mis multi neo non over pan para peri post pre pro proto pseudo quasi re semi socio sub super
    trans tri ultra un uni vice a e n o t u x"""
)
_SUFFIX = any_of("esque ette fest fold gate ish itis less most rama wise")
_FIXED = any_of("mm-hmm? uh-huh uh-oh uh-uh ha(?:-ha)+ o-kay vis-[aà]-vis w/o n/a c/o b/c s/he")
_DOMAIN = any_of("com org net edu gov mil info biz io ai ly tv fm uk ca de fr nl au eu ru cn jp")
_FILE_TYPE = any_of("html? php pdf docx? xlsx? pptx? txt csv xml json jpe?g png gif mp[34] zip exe py js")
_UNIT = "(?:[ap]m|[AP]M|[ap]\\.m|[kcmn]m|[km]g|ml|lbs?|oz|ft|mph|hrs?|mins?|yrs?|[KMGT]B|[kmg]b|[kMG]?Hz|bn)"
_LETTER = rf"[\w{_MARK}{_JOINER}]"
_END = rf"(?!{_LETTER})"
_PATH = r"""(?:[^<>"“”()\[\]—…]|\(\w{1,60}\))*(?<![.,;:!?'])"""
_WITHIN_TOKEN = r"(?:(?<=\d)(?:[.,:/]|\\/)(?=\d)|(?<=[A-Za-z])&(?=[A-Z])|(?<!\d)(?:'|\*+(?=[a-z]))|'(?=s\b))"
_ELIDED = any_of(r"s m d re ve ll t em er im til till cause bout n'? \d0s \d\d(?!')")

_BRACKET_NAME = r"-[LR][RSC]B-"
_URL = rf"(?i:[a-z]{{2,10}}+://|www\.|mailto:){_PATH}"
_MAIL_ADDRESS = r"\w[\w.+-]{0,63}+@\w[\w-]*(?:\.\w[\w-]*)*"
_SITE_OR_FILE = rf"\w[\w-]{{0,62}}+(?:\.\w[\w-]{{0,62}}+){{0,4}}\.(?:{_DOMAIN}|{_FILE_TYPE}){_END}(?:/{_PATH})?"
_DOTTED_NAME = rf"[a-z]{{2,20}}+(?:\.[a-z]{{2,20}}){{2,9}}{_END}"
_HANDLE_OR_HASHTAG = rf"(?<!\w)(?:@|#(?!\d)){_LETTER}+"
_ENTITY = r"&(?:amp|lt|gt|quot|nbsp|#\d+|#x\w+);"
_EMOTICON = rf"(?:[:;]['-]?|(?<!\w)=)(?:\)+|\(+|[DPp]){_END}|^(?::-?[/|O]|<3+|\^[_.]?\^|-_-)$"
_WORD_WITH_MARK = rf"(?:{_FIXED}|(?<!\w)w/|[A-Z]\+\+|[CF]#|[A-G][♭♯]){_END}|[A-Z]{{1,3}}\$"
_INITIALS = rf"(?:[A-Za-z]|Ph|Ed)(?:\.[A-Za-z]{_END})+"
_SHORTENED_WORD = rf"(?:(?<!\w)'{_ELIDED}|'s){_END}"
_DATE_OR_CODE = rf"\+?\d{{1,5}}(?:-\d{{1,8}}){{2,5}}{_END}|(?:\d{{3}}|\d{{5}})-\d{{4}}{_END}"
_NUMBER_BEFORE_UNIT = rf"\d{{1,12}}(?:[.,:]\d{{1,12}}){{0,4}}(?={_UNIT}{_END})"
_HANGING_PREFIX = rf"(?=\w{{1,7}}+-$)(?:{_PREFIX}|^[a-z])-$"
_NUMBER_SIGN = r"(?:(?:^|(?<=[(\[=]))[-+−]?\.?(?=\d))?"
_PREFIXES = rf"(?:(?<!-)(?=\w{{1,7}}+-){_PREFIX}-(?=\w)(?!(?:the|and|to|of)-))*"
_CODE_LETTERS = r"(?:[A-Z]{1,6}-(?:\d{1,8}-){0,3}(?=\d))?"
_STEM = rf"\w{_LETTER}*(?:{_WITHIN_TOKEN}{_LETTER}+)*"
_WORD = rf"(?P<word>{_NUMBER_SIGN}{_PREFIXES}{_CODE_LETTERS}{_STEM}(?:-{_SUFFIX}{_END})?)"
_MARKS = r"\.{2,}[?!]*|[?!]+|``|''|<?-+>|=>|[<>!]=|(?P<repeated>[-*=~#<>|$+/&:^…—])(?P=repeated)+|\\[*/]"
_FLAG = r"[\U0001F1E6-\U0001F1FF]{2}"
_REST_OF_CHARACTER = rf"(?:{_MARK}|{_JOINER}\W?)*"

# The first that matches is taken.
_ADDRESSES = f"{_URL}|{_MAIL_ADDRESS}|{_SITE_OR_FILE}|{_DOTTED_NAME}|{_HANDLE_OR_HASHTAG}"
_ODD_WORDS = f"{_WORD_WITH_MARK}|{_INITIALS}|{_SHORTENED_WORD}|{_DATE_OR_CODE}|{_NUMBER_BEFORE_UNIT}|{_HANGING_PREFIX}"
TOKEN = lazy_pattern(
    f"(?:{_BRACKET_NAME}|{_ADDRESSES}|{_ENTITY}|{_EMOTICON}|{_ODD_WORDS}|{_WORD}|{_MARKS}|{_FLAG}|.){_REST_OF_CHARACTER}"
)
FOREIGN_TOKEN = lazy_pattern(
    r"""(?i:[a-z]{2,10}://|www\.)[^ <>"“”()]*[\w/]|\w[\w.+-]{0,63}@\w[\w-]*(?:\.\w[\w-]*)*"""
    rf"|\w{_LETTER}*(?:(?:['-]|(?<=\d)[.,:/](?=\d))\w{_LETTER}*)*|\.{{2,}}|[^ ](?:{_MARK}|{_JOINER}[^\w ]?)*"
)
"""In a language other than English: an address, a word or number with the marks within it, or any other mark."""

CLITIC = lazy_pattern(r"(?<=.)(?:n't|'(?:s|m|d|re|ve|ll))$", re.IGNORECASE)
OPENING_QUOTE = lazy_pattern(rf"(?<!\w)['‘`](?!{_ELIDED}{_END})\w")
DROPPED_G = lazy_pattern(r"[a-z]{2,}in'", re.IGNORECASE)
FUSED = {
    pair.replace("+", ""): pair.index("+")
    for pair in word_set("""can+not gon+na wan+na got+ta out+ta lem+me gim+me y'+all do+nt does+nt did+nt is+nt are+nt
        was+nt were+nt has+nt have+nt had+nt ca+nt wo+nt ai+nt could+nt would+nt should+nt i+m i+ve you+re you+ve
        they+re they+ve that+s what+s there+s""")
}
"""Words that are two tokens, with the length of the first."""
