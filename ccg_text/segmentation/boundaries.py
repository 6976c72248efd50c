"""Where punctuation ends a sentence, in text whose line breaks have become spaces."""

import re
from collections.abc import Iterator

from ccg.lazy_pattern import lazy_pattern
from ccg.wordlist import word_set
from ccg_text.segmentation.abbreviations import MONTHS, is_abbreviation, may_be_abbreviation, never_ends_sentence
from ccg_text.segmentation.apparatus import BULLETS, FLATTENED_NOTE, NOTE
from ccg_text.segmentation.patterns import TOKEN

CONTEXT = 300
"""No decision looks further back than this."""
_NEAR = 40
_STOP = r"(?<![.?!…])(?P<stop>[.?!…]++)"
_CLOSERS = r"""(?P<closers>(?:["'”’“»«›)\]*_]|\s[»›](?!\w)|\s”)*+)"""
_NOTES = rf"(?P<notes>(?:{NOTE}|\s{NOTE}(?!\s[a-z])){{1,20}}+|(?P<digits>{FLATTENED_NOTE}))?"
_SMILEY = r"(?:\s++[:;]-?[()DP](?!\S))?"
_SPACE_OR_GLUED_WORD = r"(?:(?=\s|$)|(?P<glued>(?=[A-Z][a-z]{0,30}+(?:['’][a-z]{1,2})?[,.?!]?(?:\s|$))))"
_ASIAN_STOP = r"[。？！।॥]++[」』）”]*+"
_ITEM = rf"(?<=\s)(?P<item>[{BULLETS}]|(?P<number>\d\d?)[.)](?=\s|$))"
_ENDING = lazy_pattern(f"{_STOP}{_CLOSERS}{_NOTES}{_SMILEY}{_SPACE_OR_GLUED_WORD}|{_ASIAN_STOP}|{_ITEM}")
_MAY_END = lazy_pattern(rf"[.?!…。？！।॥{BULLETS}0-9](?:(?<!\d)|(?=\d?[.)]))")
"""Where `_ENDING` may match. A search for this skips the text in between many times faster."""
_PLAIN_END = lazy_pattern(r"(?<=[a-z]{2})\.(?= [A-Z]|\Z)")
_BROKEN_NOTE = lazy_pattern(r"[.?!…]\S*\s?\[[^\]]*$")
_LAST_WORD = lazy_pattern(r"(?:\w++\.)*+\w++$")
_NEXT_WORD = lazy_pattern(r"""\s*+(?:["'“‘„«»(\[]\s?){0,4}+(\w{1,30}\.?|\S)""")
_LIST_NUMBER = lazy_pattern(r"\s*(?:\d{1,3}(?:\.\d\d?){0,4}|[A-Za-z]|[IVX]{1,4})")
_ITEM_NUMBER = lazy_pattern(r"\s*(\d\d?)[.)]\s")
_BEFORE_NOTE = lazy_pattern(r"[^\W\d]{2}|.[)”%]")
_FIGURE_OR_CLOSER = lazy_pattern(
    r"""(?P<sure>\d{4}\)?|[\w'’-]+["'”’]|[\d.,]+%)|[$£€]?\d[\d.,]*[a-z]{0,2}|[\w'’%-]+[)\]]"""
)
_TIME = lazy_pattern(r"[\d:.]*[ap]\.m", re.IGNORECASE)
_FRONTED_TIME = lazy_pattern(
    r"\W*(?:(?:At|By|Around|About|Before|After|From|Until|Since|On|Between)\b\D{0,25})[\d:. ]+"
)
_REPORTING = lazy_pattern(
    r"""\s*(?:I|(?:(?:Mr|Mrs|Ms|Dr)\.?\s)?[A-Z][\w'’-]{1,20}(?:\s[A-Z][\w'’-]{1,20})?)\s
    (?:said|says|asked|asks|cried|shouted|yelled|replied|answered|whispered|exclaimed|demanded|called|added|muttered
      |snapped|inquired|wondered|screamed|repeated|murmured|roared|gasped|told\s\w+|wanted\sto\sknow)
    (?:[.,;]|\s\w{2,20}ly\b|\s(?:him|her|me|them|us|in|with|as|to|at|again|back)\b)""",
    re.VERBOSE,
)
# After an abbreviation, a capital shows a new sentence only on a word that is not a name.
OPENERS = word_set(
    """A An The This That These Those There Here I You He She It We They My Your His Her Its Our Their And But Or So Yet
    However Then Now Also Thus Still If When While After Before Although Because Since As At By For From In On To With
    What Who Why How Where Which Is Are Was Were Do Does Did Can Could Would Should Some Many Most All Each No Not
    Please Both Such Other Another Several Every Nobody Everyone During Despite Though Unlike Once Later Today Meanwhile
    Moreover Furthermore Therefore Instead Finally According Let Thanks Thank Yes"""
)
_HEADING_WORD = r"""[^\s.!?:;,"“”‘’'(\[—]++"""
_AFTER_HEADING = "The|This|These|We|Our|There|Although|Several|Most|Many|All|Both|It|Since|In|To|For|An"
_RUN_IN_HEADING = lazy_pattern(
    rf"\s*[A-Z]{_HEADING_WORD}(?: {_HEADING_WORD}){{0,9}}?(?= (?:{_AFTER_HEADING}) [a-z]+ \w)"
)
_IN_NO_HEADING = word_set(
    "i you he she it we they am is are was were do does did can could would will had has have not"
)
_ENDS_NO_HEADING = {word.lower() for word in OPENERS} | word_set("about called into like named of read said see than")
# A letter after one of these is a label, not someone's initial.
_LABELLED = word_set(
    """plan vitamin hepatitis type group class grade option appendix annex exhibit figure table section part phase
    stage step level model series block building gate terminal platform room row column point line side team unit
    category schedule size letter drive protein factor panel zone site case version variant answer choice"""
)
_BEFORE_LETTER = lazy_pattern(
    r"\b(?:(?:got|get|gets|earned|scored|gave \w+) an?|[A-HJ-Z],? (?:to|and|or)|answer (?:is|was)) $"
)
_CLOSE_PHRASES = word_set("etc oz lb lbs yd tsp tbsp hr hrs yr yrs ibid")
_AFTER_TIMES = MONTHS | word_set(
    """Monday Tuesday Wednesday Thursday Friday Saturday Sunday Mon Tue Tues Wed Thu Thurs Fri Sat Sun Jan Feb Mar Apr
    Jun Jul Aug Sep Sept Oct Nov Dec Eastern Central Mountain Pacific Greenwich Standard Local London New Christmas"""
)


def sentence_ends(text: str, start: int, scanned: int, *, complete: bool) -> Iterator[tuple[int, bool]]:
    """Yield each place after `scanned` where a sentence ends, with True. The first sentence began at `start`.

    Unless the text is `complete`, the last place may come with False: from there on, what follows must be awaited.
    `start` is negative if the sentence began before the text.
    """
    if start == 0 and (heading := _RUN_IN_HEADING.match(text)) and _is_heading(heading.group().lower().split()):
        start, scanned = heading.end(), max(scanned, heading.end())
        yield start, True
    broken = None if complete else _BROKEN_NOTE.search(text, max(scanned, len(text) - 2 * _NEAR))
    while (sign := _MAY_END.search(text, scanned)) and not (broken and sign.start() >= broken.start()):
        if (complete or sign.end() < len(text)) and _is_plain_end(text, sign.start(), start):
            start = scanned = sign.end()
            yield start, True
            continue
        if not (ending := _ENDING.match(text, sign.start())):
            scanned = sign.end()
            continue
        # The answer must not depend on how much of a long sentence the caller has kept.
        so_far = text[start : ending.start()] if start >= max(0, ending.start() - CONTEXT) else None
        if ending["item"]:
            ends = _starts_item(text, ending, so_far)
            cut, scanned = ending.start(), ending.start() + 1
        else:
            ends = _ends_sentence(text, ending, so_far)
            cut, scanned = ending.end(), ending.end() if ends else ending.end("stop")
        if ends is None and not complete and len(text) - ending.start() < CONTEXT:
            yield ending.start(), False
            return
        if ends or (ends is None and _ends_in_doubt(text, ending)):
            yield cut, True
            start = cut
    if broken:
        yield max(scanned, broken.start()), False


def _is_heading(words: list[str]) -> bool:
    """Whether a paragraph's first words stand apart from the capital after them: "Methods We weighed each boat"."""
    return words[-1] not in _ENDS_NO_HEADING and _IN_NO_HEADING.isdisjoint(words)


def _is_plain_end(text: str, stop: int, start: int) -> bool:
    """The commonest case, which needs no more thought: a full stop between an ordinary word and a capital."""
    plain = _PLAIN_END.match(text, stop)
    return plain is not None and stop - start > 4 and not may_be_abbreviation(_last_word(text, stop))


def _ends_in_doubt(text: str, ending: re.Match[str]) -> bool:
    """A quoted question ends its sentence if the name after it has no verb such as "asked" to follow."""
    return bool(ending["closers"]) and _NEXT_WORD.match(text, ending.end()) is not None


def _starts_item(text: str, item: re.Match[str], so_far: str | None) -> bool | None:
    """Whether a bullet or number within a line starts an item: after a colon, or after the item before it."""
    if so_far is not None and not so_far.strip():
        return False
    if not item["number"]:
        return True
    previous = _ITEM_NUMBER.match(so_far or "")
    expected = int(previous[1]) + 1 if previous else 1 if (so_far or "").rstrip().endswith(":") else None
    if int(item["number"]) != expected or _last_word(text, item.start() - 1).lower() in _LABELLED:
        return False
    following = _NEXT_WORD.match(text, item.end())
    return following and following[1][0].isupper()


def _last_word(text: str, end: int) -> str:
    stretch = text[max(0, end - _NEAR) : max(0, end)].rpartition(" ")[2]
    if stretch.isalpha():
        return stretch
    word = _LAST_WORD.search(stretch)
    return word.group() if word else ""


def _ends_sentence(text: str, ending: re.Match[str], so_far: str | None) -> bool | None:
    """None if that depends on words that are not there."""
    stop = ending["stop"]
    if stop is None:
        return True
    word = _last_word(text, ending.start())
    after = _NEXT_WORD.match(text, ending.end())
    following = after[1] if after else ""
    if ending["glued"] is not None:
        return _lacks_only_space(text, ending, word, following)
    if ending["digits"]:
        is_note = stop == "." and bool(_BEFORE_NOTE.fullmatch(text, max(0, ending.start() - 2), ending.start()))
        return is_note and not may_be_abbreviation(word) and (following[0].isupper() if following else None)
    if stop == "." and not ending["closers"]:
        if so_far is not None and _LIST_NUMBER.fullmatch(so_far):
            return False
        if not following:
            spaced = text[max(0, ending.start() - 2) : ending.start()] == ". "
            return None if may_be_abbreviation(word) or spaced or _in_guillemets(so_far) else True
        if is_abbreviation(word, following):
            return _ends_at_abbreviation(text, ending, word, following, so_far)
        # The dots of a spaced ellipsis.
        return following != "." and (bool(word) or not following[0].islower())
    if not following:
        return None if ending["closers"] or stop[-1] in ".…" or _in_guillemets(so_far) else True
    if not ending["closers"] and stop[-1] in "?!":
        return following not in (",", ";", ")")
    if stop == "." and following[0].isdigit():
        return not may_be_abbreviation(word)
    if not following[0].isalpha() or following[0].islower():
        return False
    if stop[-1] in "?!" and ending["closers"][-1] not in ")]*_":
        if _REPORTING.match(text, ending.end()):
            return False
        if len(text) - ending.end() < 2 * _NEAR and not _ENDING.search(text.rstrip(), ending.end() + len("  Mrs.")):
            return None
    return True


def _in_guillemets(so_far: str | None) -> bool:
    """French sets a space before the closing mark, so it may have gone to the next line."""
    return so_far is not None and so_far.rfind("«") > so_far.rfind("»")


def _ends_at_abbreviation(text: str, ending: re.Match[str], word: str, following: str, so_far: str | None) -> bool:
    if never_ends_sentence(word) or not following[0].isupper():
        return False
    is_initial = len(following) == 2 and following.endswith(".")
    following = following.removesuffix(".")
    before = ending.start() - len(word)
    if _TIME.fullmatch(word):
        if so_far is not None and _FRONTED_TIME.fullmatch(so_far[: -len("p.m")]):
            return following in OPENERS and following != "I"
        return following not in _AFTER_TIMES and not (len(following) > 1 and following.isupper())
    if len(word) == 1 and _last_word(text, max(0, before - 1)).lower() in _LABELLED:
        return True
    if len(word) == 1 and not is_initial and _BEFORE_LETTER.search(text, max(0, before - _NEAR), before):
        return True
    return not is_initial and (following in OPENERS or word in _CLOSE_PHRASES or bool(ending["notes"]))


def _lacks_only_space(text: str, ending: re.Match[str], word: str, following: str) -> bool:
    """Whether this is `left.Lee`, and not an address, a dotted name or `Mr.Lee`."""
    following = following.removesuffix(".")
    before = text[max(0, ending.start() - CONTEXT) : ending.start()]
    chunk = before.rpartition(" ")[2].lstrip("\"'“‘(")
    if ending["digits"]:
        return False
    if figure := _FIGURE_OR_CLOSER.fullmatch(chunk):
        # "2.Boats" may number a heading, and "list().Count" is code.
        is_first = not before.removesuffix(chunk).strip() or before.removesuffix(chunk).rstrip()[-1] in ".:"
        is_plain = ending["stop"] in (".", "?", "!") and not (is_first and chunk[0].isdigit())
        return is_plain and (following in OPENERS or (bool(figure["sure"]) and len(following) > 1))
    if len(word) < 2 or not word.isalpha() or may_be_abbreviation(word):
        return False
    token = TOKEN.match(word + ending.group() + following)
    if not re.fullmatch(r"[\w'’-]+", chunk) or (token and token.end() > len(word)) or ending["stop"].startswith(".."):
        return False
    return following in OPENERS or (word.islower() and len(following) > 1)
