"""The text of each page as fragments of lines, by PDFium."""

import ctypes
import faulthandler
import math
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw as pdfium

from ccg.errors import InputError
from ccg_text.documents.reading import MAX_CHARACTERS, MAX_LINES

MAX_PAGES = 50_000
_MARKER = re.compile(r"[^\w\s]|o|\(?(?:\d{1,3}|[a-z]|[ivx]{1,4})[.)]|\[\d{1,3}\]")
_WORD = re.compile(r"(?P<space>[^\S\x1c-\x1f]*+)(?P<letters>[\S\x1c-\x1f]++)")
_LETTER = re.compile(r"[^\W\d_]")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_ACCENTS = dict(zip("´`¨ˆ˜¸ˇ˚", "\u0301\u0300\u0308\u0302\u0303\u0327\u030c\u030a", strict=True))
_SPELLINGS = {
    # PDFium's mark for a hyphen that ends a line.
    0x02: "-",
    0xFFFE: "-",
    # TeX's bitmap fonts name no characters, so these are the codes of its own encodings.
    **dict(zip(range(0x1B, 0x20), ["ff", "fi", "fl", "ffi", "ffl"], strict=True)),
    **dict(zip((0x10, 0x11, 0x15, 0x16), "“”–—", strict=True)),
    **{code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)},
    # Word's bullets, in the fonts Symbol and Wingdings.
    **dict.fromkeys((0xF0B7, 0xF0A7, 0xF076, 0xF0D8, 0xF0FC), "•"),
}
_BOLD = re.compile(rb"bold|black|heavy|demi|-Medi|CMBX|SFBX", re.IGNORECASE)
_FIXED_WIDTH = re.compile(rb"courier|mono(?!type)|NimbusMon|consol|menlo|CMTT|SFTT", re.IGNORECASE)
_GAP, _SPACE, _SAME_LINE, _MARKER_GAP = 0.8, 0.17, 0.6, 4
"""In ems: the gap that parts two fragments or two words, the shift within a line, and the gap after a bullet."""


def _for_characters(function: Any, result: Any, addresses: int) -> Any:
    """A function of a page and an index, taking plain addresses. Checking typed pointers costs more than the call."""
    prototype = ctypes.PYFUNCTYPE(result, ctypes.c_void_p, ctypes.c_int, *[ctypes.c_void_p] * addresses)
    return ctypes.cast(function, prototype)


_unicode_of = _for_characters(pdfium.FPDFText_GetUnicode, ctypes.c_uint, 0)
_object_of = _for_characters(pdfium.FPDFText_GetTextObject, ctypes.c_void_p, 0)
_read_box = _for_characters(pdfium.FPDFText_GetLooseCharBox, ctypes.c_int, 1)
_read_origin = _for_characters(pdfium.FPDFText_GetCharOrigin, ctypes.c_int, 2)


class Fragment(NamedTuple):
    """Words on one line with no wide gap between them. Lengths are in points, and `baseline` is down from the top."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    is_bold: bool
    is_fixed_width: bool
    is_artifact: bool


class PdfPage(NamedTuple):
    number: int
    height: float
    fragments: list[Fragment]
    turned_words: int = 0
    """Those that run in another direction, as a watermark does. They are not among the fragments."""
    has_picture: bool = False
    is_damaged: bool = False


class _Font(NamedTuple):
    size: float
    direction: int
    """In quarter turns, or -1 for slanting text such as a watermark."""
    is_bold: bool
    is_fixed_width: bool
    is_artifact: bool


@dataclass(slots=True)
class _Glyph:
    """A character, or a whole word in one font."""

    text: str
    left: float
    right: float
    baseline: float
    """Down from the top of the page."""
    font: _Font
    follows_space: bool


def pdf_pages(path: Path, seconds_a_page: float) -> list[PdfPage]:
    """This ends the process if a page takes too long, since nothing else can stop the library."""
    pages: list[PdfPage] = []
    characters = fragments = 0
    try:
        faulthandler.dump_traceback_later(seconds_a_page, exit=True)
        with path.open("rb") as stream, pypdfium2.PdfDocument(stream) as document:
            for number in range(1, len(document) + 1):
                faulthandler.dump_traceback_later(seconds_a_page, exit=True)
                pages.append(page := _page(document, number))
                characters += sum(len(fragment.text) for fragment in page.fragments)
                fragments += len(page.fragments)
                if characters > MAX_CHARACTERS or fragments > MAX_LINES or number > MAX_PAGES:
                    limits = f"{MAX_CHARACTERS:,} characters, {MAX_LINES:,} lines or {MAX_PAGES:,} pages"
                    raise InputError(f"has more than {limits}; cut it into parts")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            raise InputError("is locked with a password; save a copy without one") from None
        raise InputError("is damaged, or no PDF file") from None
    finally:
        faulthandler.cancel_dump_traceback_later()
    return pages


def _page(document: Any, number: int) -> PdfPage:
    """Only the text that runs in the page's main direction is kept."""
    try:
        page = document[number - 1]
        text_page = page.get_textpage()
    except pypdfium2.PdfiumError:
        return PdfPage(number, 0, [], is_damaged=True)
    left, bottom, right, top = box = page.get_bbox()
    glyphs = list(_glyphs(text_page.raw, box))
    has_picture = next(page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE]), None) is not None
    page.close()
    directions = Counter(glyph.font.direction for glyph in glyphs if glyph.font.direction >= 0)
    direction = max(directions, key=directions.__getitem__, default=0)
    fragments = list(map(_fragment, _runs([glyph for glyph in glyphs if glyph.font.direction == direction])))
    turned_words = sum(glyph.follows_space for glyph in glyphs if glyph.font.direction != direction)
    return PdfPage(number, right - left if direction % 2 else top - bottom, fragments, turned_words, has_picture)


def _glyphs(text_page: Any, page_box: tuple[float, float, float, float]) -> Iterator[_Glyph]:
    """Those that the page shows. Calls of the library are slow, so a word that is set in one piece is one glyph."""
    x, y, box = ctypes.c_double(), ctypes.c_double(), pdfium.FS_RECTF()
    page, to_x, to_y, to_box = map(ctypes.addressof, (text_page.contents, x, y, box))
    codes = map(_unicode_of, repeat(page), range(pdfium.FPDFText_CountChars(text_page)))
    characters = "".join([chr(code) if code <= sys.maxunicode else "\ufffd" for code in codes])
    page_left, page_bottom, page_right, page_top = page_box
    fonts: dict[int | None, _Font] = {}

    def glyph_at(index: int, text: str, follows_space: bool) -> _Glyph | None:
        """Places are as seen by someone who has turned the page to read the glyph."""
        _read_box(page, index, to_box)
        if box.right < page_left or box.left > page_right or box.top < page_bottom or box.bottom > page_top:
            return None
        _read_origin(page, index, to_x, to_y)
        font = fonts.get(address := _object_of(page, index)) or fonts.setdefault(address, _font(text_page, index))
        if font.direction <= 0:
            place = box.left, box.right, page_top - y.value
        elif font.direction == 1:
            place = box.bottom, box.top, x.value - page_left
        elif font.direction == 2:
            place = -box.right, -box.left, y.value - page_bottom
        else:
            place = -box.top, -box.bottom, page_right - x.value
        return _Glyph(text.translate(_SPELLINGS), *place, font, follows_space)

    for word in _WORD.finditer(characters):
        # PDFium's own line ends say nothing: it also puts them around raised text.
        (start, end), follows_space = word.span("letters"), bool(word["space"].strip("\r\n")) or not word.start()
        first = glyph_at(start, word["letters"], follows_space)
        last = glyph_at(end - 1, "", False) if end - start > 1 else first
        if first and last and _is_one_piece(first, last):
            first.right = last.right
            yield first
        else:
            for index in range(start, end):
                if glyph := glyph_at(index, characters[index], follows_space and index == start):
                    yield glyph


def _is_one_piece(first: _Glyph, last: _Glyph) -> bool:
    is_level = first.font is last.font and first.baseline == last.baseline
    is_close = 0 <= last.left - first.left <= len(first.text) * first.font.size
    return is_level and is_close and _ACCENTS.keys().isdisjoint(first.text)


def _font(text_page: Any, index: int) -> _Font:
    text_object = pdfium.FPDFText_GetTextObject(text_page, index)
    matrix, size, name = pdfium.FS_MATRIX(), ctypes.c_float(), ctypes.create_string_buffer(256)
    pdfium.FPDFText_GetMatrix(text_page, index, matrix)
    pdfium.FPDFTextObj_GetFontSize(text_object, size)
    pdfium.FPDFText_GetFontInfo(text_page, index, name, len(name), None)
    turns = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
    direction = round(turns) % 4 if abs(turns - round(turns)) < 0.1 else -1
    scale = abs(matrix.a * matrix.d - matrix.b * matrix.c) / (math.hypot(matrix.a, matrix.b) or 1)
    points = abs(size.value) * scale
    if points < 2:
        # A bitmap font is scaled within itself, so only its glyphs show its size.
        box = pdfium.FS_RECTF()
        pdfium.FPDFText_GetLooseCharBox(text_page, index, box)
        points = max(abs(box.top - box.bottom), 1) if points >= 0.5 else 10
    is_bold, is_fixed_width = bool(_BOLD.search(name.value)), bool(_FIXED_WIDTH.search(name.value))
    return _Font(round(points, 1), direction, is_bold, is_fixed_width, _is_artifact(text_object))


def _is_artifact(text_object: Any) -> bool:
    """Whether a tagged file marks the text as no part of the content, as it does a running head."""
    name, length = (ctypes.c_ushort * 16)(), ctypes.c_ulong()
    for position in range(pdfium.FPDFPageObj_CountMarks(text_object)):
        pdfium.FPDFPageObjMark_GetName(pdfium.FPDFPageObj_GetMark(text_object, position), name, 32, length)
        if bytes(name).startswith("Artifact".encode("utf-16-le")):
            return True
    return False


def _runs(glyphs: list[_Glyph]) -> Iterator[list[_Glyph]]:
    """Glyphs that follow each other on one line with no wide gap."""
    run: list[_Glyph] = []
    for glyph in glyphs:
        if run:
            last = run[-1]
            em = max(glyph.font.size, last.font.size)
            gap = (glyph.left - last.right) / em
            is_near = -1.5 < gap < _GAP + last.font.is_fixed_width / 2
            is_near = is_near or (0 < gap < _MARKER_GAP and len(run) < 6 and _is_marker(run))
            is_alike = glyph.font.size < 2 * last.font.size and last.font.size < 2 * glyph.font.size
            if not (is_near and is_alike and abs(glyph.baseline - last.baseline) < _SAME_LINE * em):
                yield run
                run = []
        run.append(glyph)
    if run:
        yield run


def _is_marker(run: list[_Glyph]) -> bool:
    return bool(_MARKER.fullmatch("".join(glyph.text for glyph in run)))


def _fragment(run: list[_Glyph]) -> Fragment:
    lengths: dict[_Font, int] = {}
    for glyph in run:
        lengths[glyph.font] = lengths.get(glyph.font, 0) + len(glyph.text)
    font = max(lengths, key=lengths.__getitem__)
    baseline = next(glyph.baseline for glyph in run if glyph.font == font)
    pieces: list[str] = []
    last = None
    for glyph in run:
        text = glyph.text
        if glyph.font.size < 0.85 * font.size and glyph.baseline < baseline - 0.2 * font.size:
            text = text.translate(_RAISED)
        # TeX draws an accent as a glyph of its own, over the next letter.
        if last and last.text in _ACCENTS and text[0].isalpha() and glyph.left < (last.left + last.right) / 2:
            pieces[-1] = unicodedata.normalize("NFC", text[0].replace("ı", "i") + _ACCENTS[last.text]) + text[1:]
        elif last and (
            glyph.follows_space or (glyph.font != last.font and glyph.left - last.right > _SPACE * font.size)
        ):
            pieces += " ", text
        else:
            pieces.append(text)
        last = glyph
    # A character beyond the basic plane comes as its two halves.
    text = "".join(pieces).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    is_bold = all(glyph.font.is_bold for glyph in run if _LETTER.search(glyph.text)) and font.is_bold
    is_fixed_width = all(glyph.font.is_fixed_width for glyph in run)
    return Fragment(text, run[0].left, run[-1].right, baseline, font.size, is_bold, is_fixed_width, font.is_artifact)
