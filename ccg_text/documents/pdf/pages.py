"""The pages of a PDF file, fetched from the process that reads them."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ccg.errors import InputError
from ccg_text.documents.reading import MAX_CHARACTERS, MAX_LINES

MAX_MEGABYTES, MAX_SECONDS_A_PAGE, MAX_PAGES = 400, 30, 50_000
_START = """\
import sys
arguments, sys.path[:] = sys.argv[1:4], sys.argv[4:]
from ccg_text.documents.pdf.glyphs import main
main(*arguments)
"""
_HEADER_ROOM = 1028
_REFUSALS = {"locked": "is locked with a password; save a copy without one", "damaged": "is damaged, or no PDF file"}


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


def read_pages(path: Path, name: str) -> Iterator[PdfPage]:
    try:
        with path.open("rb") as stream:
            head = stream.read(_HEADER_ROOM)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    if b"%PDF" not in head:
        raise InputError(f"{name}: {_REFUSALS['damaged']}")
    command = [sys.executable, "-P", "-c", _START, *map(str, [path, MAX_MEGABYTES, MAX_SECONDS_A_PAGE, *sys.path])]
    number = characters = fragments = 0
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        assert child.stdout is not None
        try:
            for number, line in enumerate(child.stdout, 1):
                page = _page(json.loads(line) if line.endswith(b"\n") else None, number, name)
                characters += sum(len(fragment.text) for fragment in page.fragments)
                fragments += len(page.fragments)
                if characters > MAX_CHARACTERS or fragments > MAX_LINES or number > MAX_PAGES:
                    limits = f"{MAX_CHARACTERS:,} characters, {MAX_LINES:,} lines or {MAX_PAGES:,} pages"
                    raise InputError(f"{name}: has more than {limits}; cut it into parts")
                yield page
            if child.wait():
                limits = f"{MAX_MEGABYTES} MB or {MAX_SECONDS_A_PAGE} seconds"
                raise InputError(f"{name}, page {number + 1}: is damaged, or needs more than {limits} to unpack")
        finally:
            child.kill()


def _page(record: object, number: int, name: str) -> PdfPage:
    if isinstance(record, str):
        raise InputError(f"{name}: {_REFUSALS[record]}")
    if not isinstance(record, dict):
        return PdfPage(number, 0, [], is_damaged=True)
    fragments = list(map(Fragment._make, record["fragments"]))
    return PdfPage(number, record["height"], fragments, record["turned_words"], record["has_picture"])
