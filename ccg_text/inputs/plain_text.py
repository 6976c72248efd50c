"""Plain text, which holds either a sentence on each line or running text. Its first lines show which."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from ccg.errors import InputError
from ccg.io.textfile import Line, LocatedText, with_pauses
from ccg.lazy_pattern import lazy_pattern
from ccg_text.segmentation.abbreviations import may_be_abbreviation

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 2000, 100_000
_CROWDED_SHARE, _WRAPPED_SHARE = 0.06, 0.015
"""Treebanks have sentences that look like two, or like halves, but they make up less of their text than this."""
_PARAGRAPH_LENGTH, _PARAGRAPH_SENTENCES = 200, 3
_FULL_LINE = 0.6
"""A line that was wrapped has at least this share of the width of the longer ones."""
_LONGEST_SENTENCE = 1000
_PATIENCE = 0.05
"""Seconds. When a pipe is silent for this long, someone may be waiting for the answer."""
_PAUSE = Line("", 0, 0)
_ONE_SENTENCE = lazy_pattern(r"[^.?!]*\b(?P<last_word>\w+)[.?!]\s*")
_FULL_SENTENCE = lazy_pattern(r"""["'“‘(]*\w\S* .*[\w)%]["'”’)]*[.?!]["'”’)]*(?:\[\d+\])*""")


def cut_text(lines: Iterator[Line], language: str, split: bool | None, *, may_wait: bool) -> Iterator[LocatedText]:
    """The sentences of running text if `split`, and else the lines. With None, the text decides."""
    if split is None:
        return _decide_and_cut(lines if may_wait else with_pauses(lines, _PAUSE, _PATIENCE), language)
    return _split(lines, language) if split else map(_whole, lines)


def _split(lines: Iterable[Line], language: str) -> Iterator[LocatedText]:
    # A file of plain sentences need not wait for the splitter's patterns to compile.
    from ccg_text.segmentation.sentences import locate_sentences

    return locate_sentences(lines, language=language)


@dataclass
class _Evidence:
    """Counts of characters: in all, in sentences that share their line, and in those that run over several."""

    total: int = 0
    crowded: int = 0
    wrapped: int = 0

    @property
    def is_running(self) -> bool:
        return self.is_wrapped or self.crowded > _CROWDED_SHARE * self.total

    @property
    def is_wrapped(self) -> bool:
        return self.wrapped > _WRAPPED_SHARE * self.total

    def add(self, lines: list[Line], language: str) -> None:
        self.total += sum(len(line.text) for line in lines)
        widths = sorted(len(line.text) for line in lines)
        previous = None
        for sentence in _split(lines, language) if lines else ():
            if not _FULL_SENTENCE.fullmatch(sentence.text):
                previous = None
                continue
            if previous and previous.line == sentence.line:
                self.crowded += len(sentence.text)
            line = lines[sentence.line - lines[0].number]
            rest = sentence.text[line.start + len(line.text.rstrip()) - sentence.start :].lstrip()
            is_full = len(line.text) >= _FULL_LINE * widths[len(widths) * 9 // 10]
            if rest and is_full and not sentence.text[0].islower() and _breaks_off(line.text.rstrip(), rest):
                self.wrapped += len(sentence.text)
            previous = sentence


def _breaks_off(above: str, below: str) -> bool:
    """Whether a line ends in the middle of a phrase, and not as a greeting, a heading or a clause may."""
    from ccg_text.segmentation.line_breaks import leads_on

    is_word = above.removesuffix("-")[-1:].isalnum()
    return is_word and above.count(" ") > 1 and (below[0].islower() or leads_on(above))


def _decide_and_cut(lines: Iterator[Line], language: str) -> Iterator[LocatedText]:
    evidence, held, characters = _Evidence(), list[Line](), 0

    def cut(some: Iterable[Line]) -> Iterator[LocatedText]:
        return _split(some, language) if evidence.is_running else _by_lines(some, language)

    try:
        for line in lines:
            characters += len(line.text)
            if line is _PAUSE:
                evidence.add(held, language)
                if evidence.is_wrapped:
                    break
                yield from cut(held) if any(line.text.strip() for line in held) else map(_whole, held)
                held = []
            elif not held and _is_one_sentence(line.text):
                evidence.total += len(line.text)
                yield _whole(line)
            else:
                held.append(line)
                if len(held) == _SAMPLE_LINES or characters > _SAMPLE_CHARACTERS:
                    evidence.add(held, language)
                    break
        else:
            evidence.add(held, language)
    except InputError:
        yield from cut(held)
        raise
    # To the splitter a pause is a blank line, which ends a sentence. But in wrapped text, the rest is still to come.
    keeps_pauses = evidence.is_running and not evidence.is_wrapped
    yield from cut(chain(held, (line for line in lines if keeps_pauses or line is not _PAUSE)))


def _is_one_sentence(text: str) -> bool:
    sentence = _ONE_SENTENCE.fullmatch(text) if len(text) < _LONGEST_SENTENCE else None
    return sentence is not None and not may_be_abbreviation(sentence["last_word"])


def _whole(line: Line) -> LocatedText:
    return LocatedText(line.text, line.number, line.start, line.start + len(line.text))


def _by_lines(lines: Iterable[Line], language: str) -> Iterator[LocatedText]:
    """Even among single sentences, a whole paragraph is split."""
    for line in lines:
        sentences = list(_split([line], language)) if len(line.text) > _PARAGRAPH_LENGTH else []
        is_paragraph = sum(bool(_FULL_SENTENCE.fullmatch(part.text)) for part in sentences) >= _PARAGRAPH_SENTENCES
        yield from sentences if is_paragraph else [_whole(line)]
