"""The XML parts of a Word or Excel file, read as streams and within limits."""

import posixpath
import zipfile
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from ccg.errors import InputError
from ccg.io.textfile import source_name
from ccg_text.documents.reading import MAX_CHARACTERS, seekable_file

MAX_SWELLING, SMALL_PART = 100, 20_000_000
"""A part may unpack to this many times its packed size, or else to this many bytes. Real ones swell 5 to 30 times."""
MAX_DEPTH, MAX_ELEMENTS = 200, 500_000
"""The second is for one paragraph."""
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {".docx": "word/document.xml", ".xlsx": "xl/workbook.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ParseError, NotImplementedError, ValueError, LookupError)
_DOCTYPE = b"<!DOCTYPE"
_CHUNK = 1 << 16


class Relation(NamedTuple):
    id: str
    kind: str
    part: str


class OfficeFile:
    def __init__(self, stream: IO[bytes], name: str, usual_part: str) -> None:
        self._stream, self._archive, self.name = stream, zipfile.ZipFile(stream), name
        self._parts = {member.filename.replace("\\", "/").lower(): member for member in self._archive.infolist()}
        self.main = ""
        self.main = self.related("officeDocument") or usual_part
        if self.main.lower() not in self._parts or posixpath.dirname(self.main) not in (
            posixpath.dirname(usual_part),
            "",
        ):
            raise InputError(f"{name}: has no {usual_part}, so it is damaged or another kind of file")

    def relations(self, part: str = "") -> list[Relation]:
        """The parts of this file that a part refers to, or that the file does. Links that lead outside are left out."""
        folder, base = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{base}.rels")
        relations = []
        for link in self.elements(listing, {"Relationship"}) if listing.lower() in self._parts else ():
            target = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/")
            if link.get("TargetMode") != "External":
                relations.append(Relation(link.get("Id", ""), link.get("Type", "").rpartition("/")[2], target))
        return relations

    def related(self, kind: str) -> str | None:
        """A part that the main one refers to, and that is there."""
        parts = (relation.part for relation in self.relations(self.main) if relation.kind == kind)
        return next((part for part in parts if part.lower() in self._parts), None)

    def read(self, part: str) -> bytes:
        return self._archive.read(self._checked(part))

    def checked_stream(self) -> IO[bytes]:
        """The whole file, for a library, if every part is within the limits."""
        for part in self._parts:
            self._checked(part)
        self._stream.seek(0)
        return self._stream

    def elements(self, part: str, tags: Container[str]) -> Iterator[Element]:
        """The outermost elements with these tags, one at a time. Tags and attributes lose their namespaces."""
        with self._archive.open(self._checked(part)) as stream:
            try:
                yield from xml_elements(stream, tags)
            except InputError as error:
                raise InputError(f"{self.name}: {part} {error}, so the file is refused") from None

    def _checked(self, part: str) -> zipfile.ZipInfo:
        member = self._parts.get(part.lower())
        if member is None:
            raise InputError(f"{self.name}: is damaged: {part} is missing")
        if member.flag_bits & 1:
            raise InputError(f"{self.name}: is locked with a password; save a copy without one")
        # Only these two are unpacked a little at a time, and no office program writes another.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.name}: is packed in a way that office programs do not use")
        if member.file_size > max(SMALL_PART, MAX_SWELLING * member.compress_size):
            size = f"{member.file_size // 10**6:,} MB, over {MAX_SWELLING} times its size"
            raise InputError(f"{self.name}: {part} would unpack to {size}, so the file is refused")
        return member


@contextmanager
def open_office_file(path: Path, suffix: str, *library_errors: type[Exception]) -> Iterator[OfficeFile]:
    name, damage = source_name(path), _DAMAGE + library_errors
    try:
        with seekable_file(path) as file, file.open("rb") as stream:
            if stream.read(len(_COMPOUND_FILE)) == _COMPOUND_FILE:
                raise InputError(f"{name}: is locked with a password, or in the old format; save a plain {suffix} copy")
            yield OfficeFile(stream, name, _MAIN_PARTS[suffix])
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    except damage as error:
        raise InputError(f"{name}: is damaged, or no {suffix} file ({error})") from None


def xml_elements(stream: IO[bytes], tags: Container[str]) -> Iterator[Element]:
    """As `OfficeFile.elements`. Nothing is kept of an element once it is past."""
    parser: Any = XMLPullParser(("start", "end"))
    around: list[Element] = []
    depth = elements = pending_bytes = 0
    while chunk := stream.read(_CHUNK):
        if _DOCTYPE in chunk and not around:
            raise InputError("declares entities, which are never read")
        if (pending_bytes := pending_bytes + len(chunk)) > MAX_CHARACTERS:
            raise InputError(f"has a paragraph of over {MAX_CHARACTERS:,} characters")
        parser.feed(chunk)
        for event, element in parser.read_events():
            if event == "start":
                element.tag = _local(element.tag)
                if not depth and element.tag not in tags:
                    around.append(element)
                    continue
                element.attrib = {_local(name): value for name, value in element.items()}
                depth, elements = depth + 1, elements + 1
                if depth > MAX_DEPTH or elements > MAX_ELEMENTS:
                    raise InputError(f"has a paragraph with over {MAX_ELEMENTS:,} elements or {MAX_DEPTH} levels")
            elif not depth:
                around.pop().clear()
            elif not (depth := depth - 1):
                yield element
                elements = pending_bytes = 0
                for parent in around[-1:]:
                    parent.clear()
    parser.close()


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition("}")[2]
