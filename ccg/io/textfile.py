"""The lines of a user's file, whatever its encoding, line ends and compression."""

import codecs
import os
import re
import stat
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, nullcontext
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from ccg.errors import InputError, excerpt
from ccg.io.compression import LONGEST_MAGIC, DecompressionError, compression_of, decompress
from ccg.io.notices import log

STDIN = "-"
_CHUNK = 1 << 16
_SAMPLE = 4096
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_NOT_TEXT = {
    rb"%PDF-\d": "a PDF file, not plain text; --input-format pdf reads it",
    rb"PK\x03\x04": "a ZIP archive or an office document, not plain text; --input-format docx or xlsx reads those",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd, not plain text",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_LINE_END = re.compile("(\r\n|\r|\n)")
_END_OF_FILE_MARK = "\x1a"

# Bytes that do not decode become lone surrogates, so that the line that holds them can be named or repaired.
_KEEP_BAD_BYTES = "ccg-keep-bad-bytes"
_BAD_BYTE_BASE = 0xDC00
_BAD_BYTE = re.compile("[\ud800-\udfff]")
_AS_WINDOWS_1252 = {_BAD_BYTE_BASE + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(256)}


def _keep_bad_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(_BAD_BYTE_BASE + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error(_KEEP_BAD_BYTES, _keep_bad_bytes)


class Line(NamedTuple):
    """A line without its end. `number` counts from 1, and `start` the code points of the document before it."""

    text: str
    number: int
    start: int


def source_name(path: str | Path) -> str:
    """What messages call a file."""
    return "<stdin>" if str(path) == STDIN else str(path)


def is_regular_file(path: str | Path) -> bool:
    """Whether reading ahead costs no waiting, as it may on a pipe or a terminal."""
    try:
        return stat.S_ISREG((os.fstat(sys.stdin.fileno()) if str(path) == STDIN else Path(path).stat()).st_mode)
    except (OSError, AttributeError):
        return False


def read_lines(path: str | Path, encoding: str | None = None, *, quiet: bool = False) -> Generator[str, None, None]:
    """Yield each line, without its end, as soon as it arrives. `-` is standard input.

    Only LF, CRLF and CR end a line. Without `encoding`, UTF-8, UTF-16 and UTF-32 are told apart, and bytes that are
    not UTF-8 are read as Windows-1252, with one warning unless `quiet`.
    """
    with closing(_read_located(path, encoding, quiet)) as lines:
        yield from map(itemgetter(0), lines)


def read_located_lines(path: str | Path, encoding: str | None = None) -> Iterator[Line]:
    """As `read_lines`, with each line's place. CRLF is two code points, and a leading byte-order mark is none."""
    return map(Line._make, _read_located(path, encoding, quiet=False))


def read_bytes(path: str | Path) -> Generator[bytes, None, None]:
    """A file's data in pieces, with any compression undone."""
    try:
        with closing(_read_chunks(path)) as raw:
            head, chunks = _peek(raw)
            compression = compression_of(head)
            yield from decompress(chunks, compression) if compression else chunks
    except OSError as error:
        raise InputError(f"{source_name(path)}: cannot be read: {error.strerror or error}") from None
    except DecompressionError as error:
        raise InputError(f"{source_name(path)}: {error}") from None


def lines_of(text: str) -> Iterator[Line]:
    """The lines of a string, with places that index it."""
    start = 0
    for number, (gap, line) in enumerate(_split_lines([text]), 1):
        bare = line.lstrip("\ufeff")
        start += gap + len(line)
        yield Line(bare, number, start - len(bare))


def _read_located(path: str | Path, encoding: str | None, quiet: bool) -> Generator[tuple[str, int, int], None, None]:
    source = source_name(path)
    try:
        with closing(read_bytes(path)) as data:
            head, chunks = _peek(data)
            codec = _choose_codec(head, encoding, source)
            lines = _split_lines(codecs.iterdecode(chunks, codec or "utf-8", _KEEP_BAD_BYTES))
            yield from _check_lines(lines, codec, source, quiet)
    except UnicodeError as error:
        raise InputError(f"{source}: cannot be read as {encoding}: {error}") from None


def _read_chunks(path: str | Path) -> Generator[bytes, None, None]:
    if str(path) == STDIN and sys.stdin is None:
        raise OSError("it is closed")
    with nullcontext(sys.stdin.buffer) if str(path) == STDIN else Path(path).open("rb") as stream:
        # Below the buffer, a read returns what a pipe holds, and a thread that waits for more holds no lock
        # that exiting or forking needs.
        while chunk := getattr(stream, "raw", stream).read(_CHUNK):
            yield chunk


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The start of the data, enough to hold any magic number or else a whole line, and the data from its start."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= LONGEST_MAGIC or b"\n" in head:
            break
    return head[:_SAMPLE], chain([head], chunks)


def _choose_codec(head: bytes, encoding: str | None, source: str) -> str | None:
    """The codec that was asked for or that the data shows. None is UTF-8 with Windows-1252 to fall back on."""
    if encoding is None:
        codec = _wide_codec(head, _WIDE)
        if codec is None:
            _refuse_binary(head, source)
        return codec
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {excerpt(encoding)}") from None
    codec = codecs.lookup(encoding).name
    byte_orders = [wide for wide in _WIDE if wide.startswith(codec)]
    return (_wide_codec(head, byte_orders) or byte_orders[0]) if byte_orders else codec


def _wide_codec(head: bytes, candidates: Iterable[str]) -> str | None:
    marked = (codec for codec in candidates if head.startswith("\ufeff".encode(codec)))
    unmarked = (codec for codec in candidates if b"\0" in head and _reads_as(head, codec))
    return next(chain(marked, unmarked), None)


def _reads_as(head: bytes, codec: str) -> bool:
    """Whether a wide codec gives text: mostly Latin letters, or other scripts with their spaces and line ends."""
    text = codecs.getincrementaldecoder(codec)(_KEEP_BAD_BYTES).decode(head)
    if _BAD_BYTE.search(text) or _CONTROL.search(text):
        return False
    latin = sum(char <= "\xff" for char in text)
    return 2 * latin > len(text) or 2 * sum(map(text.count, " \n")) > sum(map(head.count, b" \n"))


def _refuse_binary(head: bytes, source: str) -> None:
    if compression := compression_of(head):
        raise InputError(f"{source}: is compressed with {compression} inside another compression; undo one first")
    for magic, kind in _NOT_TEXT.items():
        if re.match(magic, head):
            raise InputError(f"{source}: is {kind}")
    # Text may hold a stray control character. A tenth of random bytes are such.
    if len(_CONTROL.findall(head.decode("latin-1"))) > max(1, len(head) // 25):
        raise InputError(f"{source}: is binary data, not text; if it is text, name its encoding with --encoding")


def _split_lines(pieces: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each line, after the length of the line end before it. That of its own end may not be known yet."""
    unfinished: list[str] = []
    gap, after_return = 0, False
    for piece in pieces:
        if after_return and piece.startswith("\n"):
            piece, gap = piece[1:], 2
        after_return = piece.endswith("\r")
        if "\r" in piece:
            parts = _LINE_END.split(piece)
            lines, gaps = parts[::2], list(map(len, parts[1::2]))
        else:
            lines = piece.split("\n")
            gaps = [1] * (len(lines) - 1)
        rest = lines.pop()
        if lines:
            lines[0] = "".join([*unfinished, lines[0]])
            unfinished.clear()
            yield from zip([gap, *gaps], lines, strict=False)
            gap = gaps[-1]
        unfinished.append(rest)
    last = "".join(unfinished).removesuffix(_END_OF_FILE_MARK)
    if last.lstrip("\ufeff"):
        yield gap, last


def _as_windows_1252(line: str) -> str:
    """Reread the whole line, as some of it may be valid UTF-8 by chance, unless its bad bytes are the exception."""
    non_ascii = len(line) - len(line.encode("ascii", "ignore"))
    if 2 * len(_BAD_BYTE.findall(line)) <= non_ascii:
        return line.translate(_AS_WINDOWS_1252)
    return line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _check_lines(
    lines: Iterable[tuple[int, str]], codec: str | None, source: str, quiet: bool
) -> Iterator[tuple[str, int, int]]:
    end = 0
    for number, (gap, line) in enumerate(lines, 1):
        if not (line.isascii() or line.isprintable()) and _BAD_BYTE.search(line):
            if codec is not None:
                raise InputError(f"{source}, line {number}: not valid {codec}; name the encoding with --encoding")
            if not quiet:
                log.warning("%s, line %d: not UTF-8, so read as Windows-1252; --encoding overrides", source, number)
            line, quiet = _as_windows_1252(line), True
        # Files that were joined have a byte-order mark at the start of each.
        bare = line.lstrip("\ufeff")
        end += gap + len(line) - (number == 1 and bare != line)
        yield bare, number, end - len(bare)
