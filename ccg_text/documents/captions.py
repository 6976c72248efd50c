"""SubRip and WebVTT captions, with their cues joined into running text. The libraries for them tell no places."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from html import unescape
from itertools import pairwise
from typing import NamedTuple

from ccg.errors import InputError
from ccg.io.notices import log
from ccg.sentence import Source
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.markup.excerpt import rewritten
from ccg_text.markup.prose import Prose
from ccg_text.segmentation.line_breaks import leads_on, starts_sentence

_CLOCK = r"(?:\d{1,3}:)?\d\d?:\d\d?(?:[.,:]\d{1,3})?"
_ARROW = r"-->|(?<=[.,]\d{3} )-{1,2} ?>"
_SETTINGS = r"(?<=[.,]\d{3}).*|(?:[ \t]++[A-Za-z]\w*:\S+)*+[ \t]*+$"
_TIMING = re.compile(rf"^[ \t]*+({_CLOCK})[ \t]*+(?:{_ARROW})[ \t]*+({_CLOCK})(?:{_SETTINGS})", re.MULTILINE)
"""With a faulty arrow, or words after it, only thousandths of a second tell a cue's times from spoken ones."""
_CUE_NUMBER = re.compile(r"\n[ \t]*+\d{1,9}[ \t]*+\n\n?\Z")
_VTT_BLOCK_END = re.compile(r"\n\n|\n[ \t]+\n(?=.*\n\Z)")
_TURN, _LINE = "\x01", "\x02"
"""Stand for a change of speaker and for a line break, until a cue is cut into words."""
_NEW_SPEAKER = r"(?P<turn>(?:^|(?<=[.?!>}] ))[ \t]*+(?:[-–—](?![-\d])|(?:>|&gt;){2,3}+))|<v[ .](?P<voice>[^<>\n]*+)>"
_TAG = r"<rt\b[^<>]*+>[^<]*+|</?[A-Za-z\d][^<>\n]*+>|\{[\\/]?[A-Za-z\d][^{}\n]*+\}|[♪♫\x01\x02]+"
_SOUND = r"\[[^\[\]]{0,100}+\]:?|\([A-Z][A-Z\s,'-]{1,60}+\):?|^ *+\([^()]{1,60}+\)(?::| *$)"
_MARKUP = re.compile(
    rf"{_NEW_SPEAKER}|(?P<line>\n|\\N|<br[ /]*>)|(?P<entity>&#?\w{{1,10}};)|{_TAG}|(?P<sound>{_SOUND})", re.MULTILINE
)
_WORD = re.compile(rf"[{_TURN}{_LINE}]|[^\s{_TURN}{_LINE}]+")
_NAME = re.compile(r"[A-Z][\w.'’-]*:?|\d+:")
_STOP = re.compile(r"[.?!…。？！][\"'”’)]*$")
_ELLIPSES = ("...", "…")
_LONGEST_NAME = 3
_LONGEST_OVERLAP, _SHORTEST_SLIDE = 100, 3
_ROLLING_SHARE = 0.3
_PAUSE, _LONG_PAUSE = 0.8, 5.0
"""Seconds of silence that end a sentence: in captions without punctuation, and in any."""
_WORDS_A_STOP, _UNPUNCTUATED_LENGTH = 60, 20


class _Word(NamedTuple):
    text: str
    start: int
    end: int
    starts_line: bool
    speaker: str | None
    """If someone starts to speak here, the name, or an empty string."""


class _Cue(NamedTuple):
    start: float
    end: float
    place: int
    words: list[_Word]


def read_captions(document: TextDocument, reading: Reading) -> Iterator[Passage]:
    cues = _without_repeats([cue for cue in _cues(document, reading) if cue.words])
    places = [cue.place for cue in cues]

    def source_of(start: int, end: int) -> Source:
        return document.source(start, end, time=_clock(cues[bisect_right(places, start) - 1].start))

    words = [word.text for cue in cues for word in cue.words]
    punctuated = len(words) < _WORDS_A_STOP * (1 + sum(bool(_STOP.search(word)) for word in words))
    if not punctuated:
        log.info(f"{document.shown}: has hardly any full stops, so sentences are cut at pauses and between cues")
    for speech in _speeches(cues, punctuated=punctuated):
        yield Passage(_prose(speech), source_of)


def _cues(document: TextDocument, reading: Reading) -> Iterator[_Cue]:
    text = document.text
    is_vtt = text.lstrip().startswith("WEBVTT")
    timings = list(_TIMING.finditer(text))
    if not timings and text.strip() and not is_vtt:
        raise InputError(f"{document.shown}: holds no cue with its times; --input-format text reads plain text")
    for timing, following in pairwise([*timings, None]):
        assert timing is not None
        body = text[timing.end() : following.start() if following else len(text)]
        # What follows a cue of WebVTT is a note, a style or the next cue's name.
        ending = _VTT_BLOCK_END.search(body) if is_vtt else None
        if ending := ending or (_CUE_NUMBER.search(body, max(0, len(body) - 40)) if following else None):
            rest, body = body[ending.end() :], body[: ending.start()]
            if "-->" in rest:
                document.warner(reading)(timing.end() + ending.end(), "a cue's times are faulty, so it is skipped")
        yield _Cue(_seconds(timing[1]), _seconds(timing[2]), timing.end(), _words(body, timing.end(), reading))


def _seconds(clock: str) -> float:
    fields = re.split("[:.,]", clock)
    fraction = fields.pop() if len(fields) == 4 or not clock.replace(":", "").isdecimal() else "0"
    return sum(int(field) * 60.0**power for power, field in enumerate(reversed(fields))) + float(f"0.{fraction}")


def _clock(seconds: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def _words(body: str, offset: int, reading: Reading) -> list[_Word]:
    """Those that are spoken: without tags, descriptions of sounds, and the marks of speakers."""
    voices: list[str] = []

    def replacement(markup: re.Match[str]) -> str:
        if markup["sound"]:
            if reading.whole_page:
                return markup["sound"]
            reading.leave_out("sounds in brackets", markup["sound"])
        if markup["turn"] or markup["voice"] is not None:
            voices.append(markup["voice"] or "")
            return _TURN
        return _LINE if markup["line"] else unescape(markup["entity"] or "").strip(_TURN + _LINE)

    spoken = rewritten(body, _MARKUP, replacement)
    words: list[_Word] = []
    speakers, speaker, line_start = iter(voices), None, 0
    for word in _WORD.finditer(spoken.text):
        if word.group() in (_TURN, _LINE):
            speaker, line_start = next(speakers) if word.group() == _TURN else speaker, len(words)
            continue
        start, end = spoken.span(*word.span())
        words.append(_Word(word.group(), offset + start, offset + end, len(words) == line_start, speaker))
        speaker = None
        # A name or label before a colon starts a new speech, and stays in it.
        if word.group().endswith(":") and len(words) - line_start <= _LONGEST_NAME:
            name = [word.text for word in words[line_start:]]
            is_mid_sentence = line_start > 0 and leads_on(words[line_start - 1].text)
            if all(map(_NAME.fullmatch, name)) and not is_mid_sentence:
                words[line_start] = words[line_start]._replace(speaker="")
    return words


def _without_repeats(cues: list[_Cue]) -> list[_Cue]:
    """Rolling captions show each line again in the next cue. Elsewhere, what is repeated was said twice."""
    overlaps = [_overlap(*pair) for pair in pairwise(cues)]
    rolled = sum(0 < overlap < len(cue.words) for overlap, cue in zip(overlaps, cues[1:], strict=True))
    if not rolled or sum(map(bool, overlaps)) < _ROLLING_SHARE * len(overlaps):
        return cues
    new = [cue._replace(words=cue.words[overlap:]) for overlap, cue in zip([0, *overlaps], cues, strict=True)]
    return [cue for cue in new if cue.words]


def _overlap(earlier: _Cue, later: _Cue) -> int:
    """How many words at the end of one cue start the next."""
    if later.start - earlier.end > _PAUSE:
        return 0
    before, after = [word.text for word in earlier.words], [word.text for word in later.words]
    for count in range(min(len(before), len(after), _LONGEST_OVERLAP), 0, -1):
        if (earlier.words[-count].starts_line or count >= _SHORTEST_SLIDE) and before[-count:] == after[:count]:
            return count
    return 0


def _speeches(cues: list[_Cue], *, punctuated: bool) -> Iterator[list[_Word]]:
    """Stretches of words that no sentence runs beyond."""
    speech: list[_Word] = []
    speaker, silent_since = "", 0.0
    for cue in cues:
        pause = cue.start - silent_since
        for position, word in enumerate(cue.words):
            ends = word.speaker is not None and (word.speaker != speaker or not speaker)
            if speech and not position and not ends and not leads_on(speech[-1].text):
                if punctuated:
                    is_late = pause > _LONG_PAUSE and not word.text[0].islower() and not word.text.startswith(_ELLIPSES)
                    ends = is_late or (not _STOP.search(speech[-1].text) and starts_sentence("", word.text))
                else:
                    ends = pause > _PAUSE or len(speech) >= _UNPUNCTUATED_LENGTH
            if ends and speech:
                yield speech
                speech = []
            speech.append(word)
            speaker = speaker if word.speaker is None else word.speaker
        silent_since = cue.end
    if speech:
        yield speech


def _prose(speech: list[_Word]) -> Prose:
    """Dots at the end of one cue and the start of the next only say that the sentence goes on."""
    prose = Prose()
    for word, following in pairwise([*speech, None]):
        assert word is not None
        text, start, end = word.text, word.start, word.end
        if word.starts_line and text.startswith(_ELLIPSES):
            text = text.lstrip(".…")
            start = min(end - 1, start + len(word.text) - len(text))
        goes_on = (
            following
            and following.starts_line
            and (following.text.startswith(_ELLIPSES) or following.text[0].islower())
        )
        if goes_on and text.endswith(_ELLIPSES):
            text = text.rstrip(".…")
        if text and prose.length:
            prose.add(" ", start, start)
        prose.add(text, start, end)
    return prose
