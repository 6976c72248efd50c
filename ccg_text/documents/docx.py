"""The prose of a Word file, as it reads once its tracked changes are accepted. A sentence's line is its paragraph."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ccg.io.notices import log
from ccg.sentence import Source
from ccg.wordlist import word_set
from ccg_text.documents.office import OfficeFile, open_office_file
from ccg_text.documents.reading import Passage, Reading, word_count
from ccg_text.markup.prose import Prose, as_superscript

_CODE_STYLE = re.compile(
    r"(?:source ?|inline |html )?code(?: ?(?:block|char|listing|sample|snippet))?|source text|verbatim(?: char)?"
    r"|html (?:keyboard|typewriter)"
)
_PREFORMATTED = ("preformatted text", "html preformatted")
_APPARATUS_STYLE = re.compile(r"(?:toc|contents|index) ?(?:\d|heading)|table of figures|bibliography")
_NO_TEXT = word_set("del moveFrom pPr rPr sdtPr rt rubyPr Fallback oMathPara")
"""A `Fallback` repeats a text box for older programs."""
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_LAST_LINE_ENDS = (".", "?", "!", "\n")
_OFF = ("0", "false", "off")
_SPACES = re.compile(r"[ \t\r\n]+")


class _Style(NamedTuple):
    name: str = ""
    is_hidden: bool = False


class _Run(NamedTuple):
    text: str
    is_code: bool


def read_docx(path: Path, reading: Reading) -> Iterator[Passage]:
    with open_office_file(path, ".docx") as file:
        yield from _WordFile(file, reading).passages()


class _WordFile:
    def __init__(self, file: OfficeFile, reading: Reading) -> None:
        self._file, self._reading = file, reading
        self._main = file.main_part("word/document.xml")
        self._styles = {
            style.get("styleId", ""): _Style(_value(style, "name").lower(), _is_on(style.find("rPr/vanish")))
            for style in self._related("styles", "style")
        }
        self._cited_notes: set[tuple[str, str]] = set()
        self._text_boxes: list[Element] = []
        self._runs: list[_Run] = []
        self._is_plain_text = True
        self._paragraphs = self._length = self._kept_words = self._left_out_words = 0

    def passages(self) -> Iterator[Passage]:
        """The body, then the notes that it cites."""
        name = self._file.name
        for block in self._file.elements(self._main, {"p", "altChunk"}):
            if block.tag == "altChunk":
                self._reading.faults.add(f"{name}: an embedded document is skipped; saving it in Word merges it in")
            else:
                yield from self._paragraph(block)
        yield from self._finish_paragraph()
        for kind in "footnote", "endnote":
            for note in self._related(f"{kind}s", kind):
                if (f"{kind}Reference", note.get("id")) in self._cited_notes:
                    yield from self._paragraphs_in(note)
        for comment in self._related("comments", "comment"):
            if self._reading.whole_page:
                yield from self._paragraphs_in(comment)
            else:
                self._left_out_words += word_count(" ".join(comment.itertext()))
        what = "comments, hidden text, code, or lists of contents and references"
        self._reading.tell_left_out(name, self._left_out_words, self._kept_words, what)
        if not self._kept_words + self._left_out_words:
            log.warning(f"{name}: holds no text")

    def _related(self, kind: str, tag: str) -> Iterator[Element]:
        part = self._file.related(self._main, kind)
        return self._file.elements(part, {tag}) if part else iter(())

    def _paragraphs_in(self, container: Element) -> Iterator[Passage]:
        for child in container:
            yield from self._paragraph(child) if child.tag == "p" else self._paragraphs_in(child)

    def _paragraph(self, paragraph: Element) -> Iterator[Passage]:
        style_id = _value(paragraph, "pPr/pStyle")
        style = self._styles.get(style_id, _Style(style_id.lower()))
        # A plain text that was saved for Word is preformatted throughout. Among other paragraphs, that is code.
        is_typed = style.name in _PREFORMATTED
        self._is_plain_text &= is_typed
        if _CODE_STYLE.fullmatch(style.name):
            self._paragraphs += 1
            return
        is_apparatus = bool(_APPARATUS_STYLE.match(style.name)) or (is_typed and not self._is_plain_text)
        self._gather(paragraph, style.is_hidden or is_apparatus)
        if self._is_plain_text and self._runs and not self._runs[-1].text.endswith(_LAST_LINE_ENDS):
            self._runs.append(_Run("\n", is_code=False))
            return
        # A paragraph whose mark was deleted runs on into the next, and so does a dropped capital.
        if all(paragraph.find(sign) is None for sign in ("pPr/rPr/del", "pPr/rPr/moveFrom", "pPr/framePr[@dropCap]")):
            yield from self._finish_paragraph()

    def _gather(self, element: Element, is_hidden: bool) -> None:
        for child in element:
            if child.tag == "r":
                self._gather_run(child, is_hidden)
            elif child.tag == "oMath":
                self._runs.append(_Run("".join(text.text or "" for text in child.iter("t")), is_code=True))
            elif child.tag == "txbxContent":
                self._text_boxes.append(child)
            elif child.tag not in _NO_TEXT:
                self._gather(child, is_hidden or _is_on(child.find("sdtPr/showingPlcHdr")))

    def _gather_run(self, run: Element, is_hidden: bool) -> None:
        style = self._styles.get(_value(run, "rPr/rStyle"), _Style())
        vanish = run.find("rPr/vanish")
        is_hidden = (is_hidden or style.is_hidden) if vanish is None else _is_on(vanish)
        for child in run:
            text = _SPACES.sub(" ", child.text or "") if child.tag == "t" else _CHARACTERS.get(child.tag, "")
            if is_hidden and not self._reading.whole_page:
                self._left_out_words += word_count(text)
            elif text:
                text = as_superscript(text) if _value(run, "rPr/vertAlign") == "superscript" else text
                self._runs.append(_Run(text.replace("\u00ad", ""), bool(_CODE_STYLE.fullmatch(style.name))))
            elif child.tag in ("footnoteReference", "endnoteReference"):
                self._cited_notes.add((child.tag, child.get("id", "")))
                if child.get("customMarkFollows", "0") not in _OFF:
                    return
            elif child.tag not in _NO_TEXT:
                self._gather(child, is_hidden)

    def _finish_paragraph(self) -> Iterator[Passage]:
        prose = Prose(typed_breaks=True)
        for text, is_code in self._runs:
            if text.startswith(" ") and prose.last in " \n":
                text = text[1:]
            (prose.add_code if is_code else prose.add)(text, self._length, self._length + len(text))
            self._length += len(text)
        self._runs = []
        self._length += 1
        self._paragraphs += 1
        self._kept_words += word_count(prose.text)
        yield Passage(prose, partial(Source, self._file.name, self._paragraphs))
        boxes, self._text_boxes = self._text_boxes, []
        for box in boxes:
            yield from self._paragraphs_in(box)


def _value(element: Element, path: str) -> str:
    child = element.find(path)
    return "" if child is None else child.get("val", "")


def _is_on(switch: Element | None) -> bool:
    return switch is not None and switch.get("val") not in _OFF
