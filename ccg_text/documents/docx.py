"""The prose of a Word file, as it reads once its tracked changes are accepted. A sentence's line is its paragraph.

The libraries for these files read hidden text as if it were shown, and drop formulas or tracked insertions.
"""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ccg.sentence import Source
from ccg.wordlist import word_set
from ccg_text.documents.office import OfficeFile, open_office_file, xml_elements
from ccg_text.documents.reading import Passage, Reading
from ccg_text.markup.prose import Prose, as_superscript
from ccg_text.markup.unread import CODE, STRUCK

_CODE_STYLE = re.compile(
    r"(?:source ?|inline |html )?code(?: ?(?:block|char|listing|sample|snippet))?|source text|verbatim(?: char)?"
    r"|html (?:keyboard|typewriter)"
)
_PREFORMATTED = ("preformatted text", "html preformatted")
_APPARATUS_STYLE = re.compile(r"(?:toc|contents|index) ?(?:\d|heading)|table of figures|bibliography")
_NO_TEXT = word_set("del moveFrom pPr rPr sdtPr rt rubyPr Fallback")
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_SYMBOL_FONTS = ("Symbol", "Wingdings")
_MATH_SIGNS = {"den": "/", "sup": "^", "sub": "_"}
_HIDDEN = "comments, hidden text, preformatted text or lists of contents and references"
_LAST_LINE_ENDS = (".", "?", "!", "\n")
_OFF = ("0", "false", "off")
_SPACES = re.compile(r"[ \t\r\n]+")


class _Style(NamedTuple):
    name: str = ""
    is_hidden: bool = False
    is_struck: bool = False


class _Run(NamedTuple):
    text: str
    is_code: bool


def read_docx(path: Path, reading: Reading) -> Iterator[Passage]:
    with open_office_file(path, ".docx") as file:
        yield from _WordFile(file, reading).passages()


class _WordFile:
    def __init__(self, file: OfficeFile, reading: Reading) -> None:
        self._file, self._reading = file, reading
        self._cited_notes: set[tuple[str, str]] = set()
        self._text_boxes: list[Element] = []
        self._runs: list[_Run] = []
        self._is_plain_text = True
        self._in_instruction: list[bool] = []
        """For each open field, whether its result is still to come."""
        self._paragraphs = self._length = 0

    @cached_property
    def _styles(self) -> dict[str, _Style]:
        part = self._file.related("styles")
        return _styles(self._file.read(part)) if part else {}

    def _style(self, style_id: str) -> _Style:
        return self._styles.get(style_id, _Style(style_id.lower())) if style_id else _Style()

    def passages(self) -> Iterator[Passage]:
        """The body, then the notes that it cites."""
        name = self._file.name
        for block in self._file.elements(self._file.main, {"p", "altChunk"}):
            if block.tag == "altChunk":
                self._reading.faults.add(f"{name}: an embedded document is skipped; saving it in Word merges it in")
            else:
                yield from self._paragraph(block)
        yield from self._finish_paragraph()
        for kind in ("footnote", "endnote") if self._cited_notes else ():
            for note in self._related(f"{kind}s", kind):
                if (f"{kind}Reference", note.get("id")) in self._cited_notes:
                    yield from self._paragraphs_in(note)
        for comment in self._related("comments", "comment"):
            if self._reading.whole_page:
                yield from self._paragraphs_in(comment)
            else:
                self._reading.leave_out(_HIDDEN, " ".join(comment.itertext()))

    def _related(self, kind: str, tag: str) -> Iterator[Element]:
        part = self._file.related(kind)
        return self._file.elements(part, {tag}) if part else iter(())

    def _paragraphs_in(self, container: Element) -> Iterator[Passage]:
        for child in container:
            yield from self._paragraph(child) if child.tag == "p" else self._paragraphs_in(child)

    def _paragraph(self, paragraph: Element) -> Iterator[Passage]:
        style = self._style(_value(paragraph.find("pPr"), "pStyle"))
        # A plain text that was saved for Word is preformatted throughout. Among other paragraphs, that is code.
        is_typed = style.name in _PREFORMATTED
        self._is_plain_text &= is_typed
        if _CODE_STYLE.fullmatch(style.name):
            self._reading.leave_out(CODE, "".join(paragraph.itertext()))
            self._paragraphs += 1
            return
        is_apparatus = bool(_APPARATUS_STYLE.match(style.name)) or (is_typed and not self._is_plain_text)
        self._gather(paragraph, style._replace(is_hidden=style.is_hidden or is_apparatus))
        if self._is_plain_text and self._runs and not self._runs[-1].text.endswith(_LAST_LINE_ENDS):
            self._runs.append(_Run("\n", is_code=False))
            return
        # A paragraph whose mark was deleted runs on into the next, and so does a dropped capital.
        if all(paragraph.find(sign) is None for sign in ("pPr/rPr/del", "pPr/rPr/moveFrom", "pPr/framePr[@dropCap]")):
            yield from self._finish_paragraph()

    def _gather(self, element: Element, look: _Style) -> None:
        for child in element:
            if child.tag == "r":
                self._gather_run(child, look)
            elif child.tag == "oMath":
                self._runs.append(_Run(_formula(child), is_code=True))
            elif child.tag == "oMathPara":
                self._reading.leave_out(CODE, _formula(child))
            elif child.tag == "txbxContent":
                self._text_boxes.append(child)
            elif child.tag == "sdt" and _is_on(child.find("sdtPr"), "showingPlcHdr"):
                self._gather(child, look._replace(is_hidden=True))
            elif child.tag not in _NO_TEXT:
                self._gather(child, look)

    def _gather_run(self, run: Element, look: _Style) -> None:
        properties = run.find("rPr")
        style = self._style(_value(properties, "rStyle"))
        look = _look(properties, _Style("", look.is_hidden or style.is_hidden, look.is_struck or style.is_struck))
        for child in _shown_children(run):
            text = _characters(child, properties)
            if child.tag == "fldChar":
                self._mark_field(child.get("fldCharType"))
            elif any(self._in_instruction):
                continue
            elif look.is_struck or (look.is_hidden and not self._reading.whole_page):
                self._reading.leave_out(STRUCK if look.is_struck else _HIDDEN, text)
            elif text:
                text = as_superscript(text) if _value(properties, "vertAlign") == "superscript" else text
                self._runs.append(_Run(text.replace("\u00ad", ""), bool(_CODE_STYLE.fullmatch(style.name))))
            elif child.tag in ("footnoteReference", "endnoteReference"):
                self._cited_notes.add((child.tag, child.get("id", "")))
                if child.get("customMarkFollows", "0") not in _OFF:
                    return
            elif child.tag not in _NO_TEXT:
                self._gather(child, look)

    def _mark_field(self, mark: str | None) -> None:
        """A field's instruction may hold other fields, whose results are not shown."""
        if mark == "begin":
            self._in_instruction.append(True)
        else:
            self._in_instruction[-1:] = [False] if mark == "separate" else []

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
        yield Passage(prose, partial(Source, self._file.name, self._paragraphs))
        boxes, self._text_boxes = self._text_boxes, []
        for box in boxes:
            yield from self._paragraphs_in(box)


@lru_cache(maxsize=8)
def _styles(part: bytes) -> dict[str, _Style]:
    """Files from one template share this part, which is often far larger than their text."""
    return {
        style.get("styleId", ""): _look(style.find("rPr"), _Style(_value(style, "name").lower()))
        for style in xml_elements(BytesIO(part), {"style"})
    }


def _look(properties: Element | None, inherited: _Style) -> _Style:
    is_struck = _is_on(properties, "strike", inherited.is_struck) or _is_on(properties, "dstrike")
    return _Style(inherited.name, _is_on(properties, "vanish", inherited.is_hidden), is_struck)


def _shown_children(run: Element) -> Iterator[Element]:
    """A text box or an emoji is there twice, for newer programs and for older ones. The last form is the plainest."""
    for child in run:
        yield from child[-1] if child.tag == "AlternateContent" and len(child) else [child]


def _characters(element: Element, properties: Element | None) -> str:
    if element.tag == "sym":
        return _symbol(element.get("font", ""), int(element.get("char", "20"), 16))
    if element.tag != "t":
        return _CHARACTERS.get(element.tag, "")
    text, font = _SPACES.sub(" ", element.text or ""), _value(properties, "rFonts", "ascii")
    return "".join(_symbol(font, ord(character)) for character in text) if font in _SYMBOL_FONTS else text


def _symbol(font: str, code: int) -> str:
    """Symbol fonts have codes of their own, which Word moves to the private area from U+F000."""
    from mammoth.docx.dingbats import dingbats

    return chr(dingbats.get((font, code - 0xF000 if code >= 0xF000 else code), code))


def _formula(element: Element) -> str:
    text = (element.text or "") if element.tag == "t" else "".join(map(_formula, element))
    if element.tag in ("num", "den") and not text.isalnum():
        text = f"({text})"
    return text and _MATH_SIGNS.get(element.tag, "") + text


def _value(properties: Element | None, tag: str, attribute: str = "val") -> str:
    child = None if properties is None else properties.find(tag)
    return "" if child is None else child.get(attribute, "")


def _is_on(properties: Element | None, tag: str, default: bool = False) -> bool:
    switch = None if properties is None else properties.find(tag)
    return default if switch is None else switch.get("val") not in _OFF
