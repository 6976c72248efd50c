"""The XML parts of a Word or Excel file, read as streams and within limits.

The libraries for these files hold a whole part in memory, and python-docx leaves out tracked insertions and footnotes.
"""

import posixpath
import zipfile
import zlib
from collections.abc import Container, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ccg.errors import InputError
from ccg.io.textfile import source_name
from ccg_text.documents.reading import MAX_CHARACTERS, seekable_file

MAX_SWELLING, SMALL_PART = 100, 20_000_000
"""A part may unpack to this many times its packed size, or else to this many bytes. Real ones swell 5 to 30 times."""
MAX_DEPTH, MAX_ELEMENTS = 200, 500_000
"""The second is for one paragraph or row."""
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_CHUNK = 1 << 16


class Relation(NamedTuple):
    id: str
    kind: str
    part: str


class OfficeFile:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self.name = archive, name
        self._parts = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}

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

    def related(self, part: str, kind: str) -> str | None:
        """A part that is referred to and is there."""
        parts = (relation.part for relation in self.relations(part) if relation.kind == kind)
        return next((part for part in parts if part.lower() in self._parts), None)

    def main_part(self, usual: str) -> str:
        part = self.related("", "officeDocument") or usual
        if part.lower() not in self._parts or posixpath.dirname(part) not in (posixpath.dirname(usual), ""):
            raise InputError(f"{self.name}: has no {usual}, so it is damaged or another kind of file")
        return part

    def elements(self, part: str, tags: Container[str]) -> Iterator[Element]:
        """The outermost elements with these tags, one at a time. Tags and attributes lose their prefixes."""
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
        gatherer = _Gatherer(tags, f"{self.name}: {part}")
        with self._archive.open(member) as stream:
            while chunk := stream.read(_CHUNK):
                yield from gatherer.feed(chunk)
        yield from gatherer.feed(b"")


@contextmanager
def open_office_file(path: Path, suffix: str) -> Iterator[OfficeFile]:
    name = source_name(path)
    try:
        with seekable_file(path) as file, file.open("rb") as stream:
            if stream.read(len(_COMPOUND_FILE)) == _COMPOUND_FILE:
                raise InputError(f"{name}: is locked with a password, or in the old format; save a plain {suffix} copy")
            with zipfile.ZipFile(stream) as archive:
                yield OfficeFile(archive, name)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        expat.ExpatError,
        NotImplementedError,
        ValueError,
        LookupError,
    ) as error:
        raise InputError(f"{name}: is damaged, or no {suffix} file ({error})") from None


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


class _Gatherer:
    """Builds a tree for each wanted element, and nothing for the rest."""

    def __init__(self, tags: Container[str], name: str) -> None:
        self._tags, self._name = tags, name
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.StartDoctypeDeclHandler = lambda *_: self._refuse("declares entities, which are never read")
        self._builder = TreeBuilder()
        self._finished: list[Element] = []
        self._depth = self._elements = self._pending_bytes = 0

    def feed(self, chunk: bytes) -> list[Element]:
        """An empty chunk is the last."""
        self._parser.Parse(chunk, not chunk)
        finished, self._finished = self._finished, []
        self._pending_bytes = 0 if finished else self._pending_bytes + len(chunk)
        if self._pending_bytes > MAX_CHARACTERS:
            self._refuse(f"has a paragraph or row of over {MAX_CHARACTERS:,} characters")
        return finished

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        if not self._depth:
            if tag not in self._tags:
                return
            self._builder, self._elements = TreeBuilder(), 0
            self._parser.CharacterDataHandler = self._builder.data
        self._depth += 1
        self._elements += 1
        if self._depth > MAX_DEPTH or self._elements > MAX_ELEMENTS:
            self._refuse(f"has a paragraph or row with over {MAX_ELEMENTS:,} elements or {MAX_DEPTH} levels")
        self._builder.start(tag, {_local(name): value for name, value in attributes.items()})

    def _end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            element = self._builder.end(_local(tag))
            if not self._depth:
                self._finished.append(element)
                self._parser.CharacterDataHandler = None

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"{self._name} {reason}, so the file is refused")
