"""What a document prints in a sentence that is no part of it: citations, note marks, bullets and pronunciations."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from ccg.category import Category
from ccg.lazy_pattern import lazy_pattern
from ccg.quotes import SKIPPED, quote_positions
from ccg.sentence import Sentence
from ccg.wordlist import word_set
from ccg_text.segmentation.abbreviations import MONTHS, may_be_abbreviation
from ccg_text.segmentation.patterns import SUPERSCRIPTS, outline

_NUMBERS = r"[1-9]\d{0,2}(?:\s?[,;–-]\s?[1-9]\d{0,2}){0,20}"
_REMARK = r"(?:citation|clarification|page|update)\sneeded|(?:who|when|which|where|why|by\swhom)\?|sic|edit"
NOTE = (
    rf"(?:\[\s?(?:{_NUMBERS}|\^[\w-]{{1,30}}|(?:[Nn]ote|nb?)\s\d{{1,3}}|{_REMARK})\s?\]|(?<=[.,;\]])\[[a-z]\]"
    rf"|(?<![\s\d⁻{SUPERSCRIPTS}])[{SUPERSCRIPTS}†‡]{{1,3}}(?:[,˒⁻–-][{SUPERSCRIPTS}]{{1,3}}){{0,20}}(?!\w))"
)
"""A mark that shows itself as one: `[1]`, `[2, 5]`, `[^a]`, `[citation needed]`, `¹²`."""
FLATTENED_NOTE = r"[1-9]\d{0,2}(?:[,–-][1-9]\d{0,2}){0,20}"
"""A superscript that was copied as plain digits. Only its place, right after a word's punctuation, shows it."""
FINAL_NOTES = lazy_pattern(rf"(?<=[.\"'”)])(?: ?{NOTE}){{1,20}} *$")
TIME_STAMP = r"[\[(](?:[\d/.-]{6,10},? )?\d\d?:\d\d(?::\d\d)?(?: ?[APap][Mm])?[\])]"
BULLETS = "•‣▪◦●■"

_YEAR = r"(?:1[5-9]|20)\d\d[a-z]?"
_YEARS = rf"{_YEAR}(?:[,;] ?{_YEAR}){{0,5}}(?:(?:, pp?\.|:) ?\d{{1,4}}(?:[–-]\d{{1,4}})?)?"
_NAME = rf"(?:(?:van|von|de|der) ){{0,2}}(?!(?:{'|'.join(MONTHS)})\b)[A-ZÀ-Þ][^\W\d][\w'-]{{0,30}}"
_WORK = rf"{_NAME}(?:(?:,|,? and|,? &) {_NAME}){{0,5}}(?: et al\.?)?,? {_YEARS}"
_WORKS = rf"(?:(?:see|see also|e\.g\.|cf\.),? )?{_WORK}(?:[;,] {_WORK}){{0,20}}"
_SIGN = lazy_pattern(rf"[\[(†‡{SUPERSCRIPTS}{BULLETS}]|[.,;:\"')”’]\d|\d\)| et al\b|^\s*[-*+#<>\d]")
_NOTES = lazy_pattern(rf"{NOTE}(?:[,–-]? ?{NOTE}){{0,20}}|\({_WORKS}\)|\[{_WORKS}\]")
_FLATTENED = lazy_pattern(rf"\b([^\W\d]{{2,40}})[\"')”]?([.,;])[\"')”]?({FLATTENED_NOTE})(?= |$)")
_AFTER_AUTHOR = lazy_pattern(rf"\b{_NAME}(,? et al\b(?:\.(?! *$))?(?: [(\[]{_YEARS}[)\]])?| \({_YEARS}\))")
_SOUNDS = "ɐ-˿æðθŋ"
_TRANSCRIPTION = rf"/(?=[^/]{{0,80}}?[{_SOUNDS}])[^/ ][^/]{{0,80}}/|\[(?=[^\]]{{0,80}}?[{_SOUNDS}])[^\]]{{1,80}}\]"
_RESPELLING = r" (?:[A-Za-zə]{1,10}(?:-[A-Za-zə]{1,10}){1,6}|[A-Z]{2,10})"
_PRONUNCIATION = (
    rf"(?:(?:[A-Z][A-Za-z]{{1,15}}(?: [Pp]ronunciation)?:|[Pp]ronounced|[Pp]ronunciation:|or|also) )?"
    rf"(?:{_TRANSCRIPTION})(?: ?\(listen\)| ?ⓘ|{_RESPELLING}(?=[;,)]| [A-Za-zə-]+[;,)])){{0,4}}"
)
_PRONUNCIATIONS = lazy_pattern(rf"(?<=\()(?:{_PRONUNCIATION}[;,]? ?){{1,6}}")
"""At the start of a bracket, as encyclopedias give them after a name."""
_NICKNAME = r"(?:\d\d?:\d\d )?<[@+]?[\w-]{1,30}> |\d\d?:\d\d(?::\d\d)? (?=[^\W\d]\w{0,30}: )"
_LEADING = lazy_pattern(rf" *(?:#{{1,6}} |>+ |\[\^[\w-]{{1,30}}\]:|[-*+] (?!\d)|[{BULLETS}]|{TIME_STAMP}|{_NICKNAME})")
_ENUMERATOR = lazy_pattern(r"(?<!\S)\(?(\d\d?|[a-h]|i{1,3}|iv|vi{0,3})\)(?= \w)")
_SERIES = [
    [str(number) for number in range(1, 100)],
    list("abcdefgh"),
    ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii"],
]
# After these, a reference stands for a noun: "as shown in [3]".
_TAKE_REFERENCE = word_set("in by of from to with see cf. than unlike following")
_NEVER_COUNTED = word_set(
    """and but or yet so while whereas although though because as if when where which who that the a an this these it
    they we he she its their our is are was were has have had in on with by for including suggesting however"""
)
_LONGEST_TEXT = 20_000


def set_aside(sentence: Sentence, tags: Sequence[str] | None = None, *, quotes: bool = True) -> dict[int, Category]:
    """The positions of the tokens to leave out of the parse, in order, with their categories. It is never all of them.

    Quotation marks are `OPENING` or `CLOSING`, and stay in the sentence unless `quotes`. The rest are `SKIPPED`.
    """
    tokens = sentence.tokens
    marks = quote_positions(tokens, tags) if quotes else {}
    if skipped := apparatus_positions(sentence):
        left_out = dict(sorted((dict.fromkeys(skipped, SKIPPED) | marks).items()))
        if len(left_out) < len(tokens):
            return left_out
    return marks if len(marks) < len(tokens) else {}


def apparatus_positions(sentence: Sentence) -> set[int]:
    """The blank tokens and, if the sentence's text is known, those of its marks. Treebanks' own tokens have no text."""
    tokens = sentence.tokens
    left_out = set()
    if not all(tokens) or not (joined := "".join(tokens)).isprintable() or " " in joined:
        left_out = {position for position, token in enumerate(tokens) if not outline(token).strip()}
    text, offsets = sentence.text, sentence.offsets
    if text and offsets and len(text) <= _LONGEST_TEXT and _SIGN.search(text):
        starts = [start for start, _ in offsets]
        for start, end in _marks(outline(text)):
            inside = range(bisect_left(starts, start), bisect_left(starts, end))
            left_out.update(position for position in inside if offsets[position][1] <= end)
    return left_out


def _marks(text: str) -> Iterator[tuple[int, int]]:
    start = 0
    while leading := _LEADING.match(text, start):
        yield leading.span()
        start = leading.end()
    yield from (note.span() for note in _NOTES.finditer(text) if not _stands_for_noun(text, note))
    yield from (author.span(1) for author in _AFTER_AUTHOR.finditer(text))
    for spoken in _PRONUNCIATIONS.finditer(text) if not text.isascii() else ():
        fills_bracket = text.startswith(")", spoken.end())
        yield spoken.start() - fills_bracket, spoken.end() + fills_bracket
    for note in _FLATTENED.finditer(text):
        if _is_flattened_note(text, note):
            yield note.span(3)
    enumerators = list(_ENUMERATOR.finditer(text))
    labels = [enumerator[1] for enumerator in enumerators]
    is_list = len(labels) > 1 and any(labels == series[: len(labels)] for series in _SERIES)
    for enumerator in enumerators:
        if (is_list and not _stands_for_noun(text, enumerator)) or not text[: enumerator.start()].strip():
            yield enumerator.span()


def _is_flattened_note(text: str, note: re.Match[str]) -> bool:
    """Not so if the writer only left out a space before a number that counts something: "oars,12 hats"."""
    following = next(iter(text[note.end() : note.end() + 20].split()), "")
    if note[2] == "." and may_be_abbreviation(note[1]):
        return False
    return not following[:1].islower() or following in _NEVER_COUNTED


def _stands_for_noun(text: str, mark: re.Match[str]) -> bool:
    before = text[max(0, mark.start() - 20) : mark.start()].split()
    after = text[mark.end() : mark.end() + 20].split()
    if mark.re.pattern == _ENUMERATOR.pattern:
        return bool(after) and after[0] in ("and", "or")
    if before:
        return text[mark.start() - 1] == " " and before[-1].lower() in _TAKE_REFERENCE
    return bool(after) and after[0].islower()
