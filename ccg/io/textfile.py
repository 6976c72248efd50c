"""The lines of a user's file, whatever its encoding, line ends and compression."""

import codecs
import os
import re
import stat
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, nullcontext
from io import StringIO
from itertools import chain
from pathlib import Path
from queue import Empty, Queue
from threading import Thread
from typing import NamedTuple, TypeVar

from ccg.errors import InputError, excerpt
from ccg.io.compression import LONGEST_MAGIC, DecompressionError, compression_of, decompress
from ccg.io.notices import log

T = TypeVar("T")

STDIN = "-"
_READ_AHEAD = 1024
_CHUNK = 1 << 16
_NOT_TEXT = {
    rb"%PDF-\d": "a PDF file, not plain text; --input-format pdf reads it",
    rb"PK\x03\x04": "a ZIP archive or an office document, not plain text; --input-format docx or xlsx reads those",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd, not plain text",
    rb"\0{8}": "binary data, not text",
}
_DECLARATION = re.compile(
    rb"""<(?:meta|\?xml)\s[^<>]*?(?:charset|encoding)\s*=\s*["']?(?P<label>[\w-]+)""", re.IGNORECASE
)
_WITH_ZEROS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
_WITHOUT_ZEROS = ["utf_16", "cp1252"]
_BYTE_ORDER_MARK, _END_OF_FILE_MARK = "\ufeff", "\x1a"
_BAD_BYTE = "\udfff"
"""Stands for a byte that does not decode, so that its line can be named. No text holds half a surrogate pair."""
codecs.register_error("ccg-mark", lambda error: (_BAD_BYTE, error.end))


class Line(NamedTuple):
    """A line without its end. `number` counts from 1, and `start` the code points of the document before it."""

    text: str
    number: int
    start: int


class LocatedText(NamedTuple):
    """A sentence's text, the line on which it starts, and its span in the code points that the lines count."""

    text: str
    line: int
    start: int
    end: int


def source_name(path: str | Path) -> str:
    """What messages call a file."""
    return "<stdin>" if str(path) == STDIN else str(path)


def is_regular_file(path: str | Path) -> bool:
    """Whether reading ahead costs no waiting, as it may on a pipe or a terminal."""
    try:
        return stat.S_ISREG((os.fstat(sys.stdin.fileno()) if str(path) == STDIN else Path(path).stat()).st_mode)
    except (OSError, AttributeError):
        return False


def with_pauses(items: Iterator[T], pause: T, seconds: float) -> Iterator[T]:
    """What is read from a pipe, with `pause` wherever the next item takes longer than `seconds` to come."""
    queue: Queue[T | BaseException] = Queue(_READ_AHEAD)

    def read() -> None:
        try:
            for item in items:
                queue.put(item)
            queue.put(StopIteration())
        except BaseException as error:
            queue.put(error)

    Thread(target=read, daemon=True).start()
    while True:
        try:
            arrived = queue.get(timeout=seconds)
        except Empty:
            yield pause
            arrived = queue.get()
        if isinstance(arrived, StopIteration):
            return
        if isinstance(arrived, BaseException):
            raise arrived
        yield arrived


def read_lines(path: str | Path, encoding: str | None = None, *, quiet: bool = False) -> Generator[str, None, None]:
    """Yield each line, without its end, as soon as it arrives. `-` is standard input.

    Only LF, CRLF and CR end a line. Without `encoding` it is detected, and Windows-1252 is warned of unless `quiet`.
    """
    with closing(read_located_lines(path, encoding, quiet=quiet)) as lines:
        yield from (line.text for line in lines)


def read_located_lines(
    path: str | Path, encoding: str | None = None, *, quiet: bool = False
) -> Generator[Line, None, None]:
    """As `read_lines`, with each line's place. CRLF is two code points, and a leading byte-order mark is none."""
    with closing(read_bytes(path)) as chunks:
        yield from decoded_lines(chunks, source_name(path), encoding, quiet=quiet)


def decoded_lines(chunks: Iterator[bytes], source: str, encoding: str | None, *, quiet: bool = False) -> Iterator[Line]:
    """As `read_located_lines`, for data in pieces."""
    # Detection finds the byte order that these two names leave open.
    if encoding is None or codec_name(encoding) in ("utf-16", "utf-32"):
        pieces = _detect_and_decode(chunks, source, quiet)
    else:
        pieces = codecs.iterdecode(chunks, encoding, "ccg-mark")
    first = next(pieces, "").removeprefix(_BYTE_ORDER_MARK)
    for line in _split_lines(chain([first], pieces)):
        if _BAD_BYTE in line.text:
            fault = f"not valid {encoding}" if encoding else "a byte is not in the encoding of the rest of the file"
            raise InputError(f"{source}, line {line.number}: {fault}; name the encoding with --encoding")
        yield line


def encoding_of(sample: bytes) -> str | None:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, or None if the data is no text."""
    # Most files are plainly UTF-8, and need not wait for the library. One damaged byte must not garble them either.
    valid = sample.decode("utf-8", "ignore")
    bad_bytes, non_ascii = len(sample) - len(valid.encode()), len(valid) - len(valid.encode("ascii", "ignore"))
    if b"\0" not in sample and bad_bytes <= non_ascii:
        return "utf_8"
    from charset_normalizer import from_bytes

    # A sample may end within a character of two or four bytes.
    sample, candidates = (sample[: len(sample) // 4 * 4], _WITH_ZEROS) if b"\0" in sample else (sample, _WITHOUT_ZEROS)
    match = from_bytes(sample, cp_isolation=candidates, threshold=1).best()
    return match.encoding if match else None


def declared_encoding(label: str) -> str | None:
    """The codec that a browser takes a label for. None for Unicode and Latin-1, which files often claim wrongly."""
    import webencodings

    known = webencodings.lookup(label)
    if (
        known is None
        or known.name.startswith("utf-")
        or known.name in ("windows-1252", "replacement", "x-user-defined")
    ):
        return None
    return "gb18030" if known.name == "gbk" else str(known.codec_info.name)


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
    return _split_lines([text])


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
    return head, chain([head], chunks)


def codec_name(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {excerpt(encoding)}") from None
    return codecs.lookup(encoding).name


def _detect_and_decode(chunks: Iterator[bytes], source: str, quiet: bool) -> Iterator[str]:
    """ASCII is passed on as it arrives. The first lines that are not ASCII show the encoding."""
    head, chunks = _peek(chunks)
    if compression := compression_of(head):
        raise InputError(f"{source}: is compressed with {compression} inside another compression; undo one first")
    for magic, kind in _NOT_TEXT.items():
        if re.match(magic, head):
            raise InputError(f"{source}: is {kind}")
    sample = b""
    for chunk in chunks:
        sample += chunk
        if sample.isascii() and b"\0" not in sample:
            yield sample.decode()
            sample = b""
        elif len(sample) > _CHUNK or sample.rstrip(b"\0").endswith((b"\n", b"\r")):
            break
    encoding, declaration = encoding_of(sample), _DECLARATION.search(head)
    # A page that was saved again as UTF-8 may still have its old declaration.
    if declaration and "\ufffd" in sample.decode("utf-8", "replace")[:-1]:
        encoding = declared_encoding(declaration["label"].decode()) or encoding
    if encoding is None:
        raise InputError(f"{source}: is binary data, not text; if it is text, name its encoding with --encoding")
    if encoding == "cp1252" and not quiet:
        log.warning("%s: not UTF-8, so read as Windows-1252; --encoding overrides", source)
    yield from codecs.iterdecode(chain([sample], chunks), encoding, "ccg-mark")


def _split_lines(pieces: Iterable[str]) -> Iterator[Line]:
    written, number, start, after_return = "", 1, 0, False
    for piece in filter(None, pieces):
        # A line is not held back to see whether LF follows its CR.
        if after_return and piece.startswith("\n"):
            piece, start = piece[1:], start + 1
        after_return = piece.endswith("\r")
        for part in _with_line_ends(piece):
            written += part
            if part[-1] in "\r\n":
                yield _line(written.rstrip("\r\n"), number, start)
                written, number, start = "", number + 1, start + len(written)
    if written.strip(_BYTE_ORDER_MARK + _END_OF_FILE_MARK):
        yield _line(written.removesuffix(_END_OF_FILE_MARK), number, start)


def _with_line_ends(text: str) -> Iterator[str]:
    """`StringIO` would find every line end, but it is slow on long lines, such as those of n-best lists."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        line, start = text[start:end], end
        yield from StringIO(line, newline="") if "\r" in line else (line,)


def _line(text: str, number: int, start: int) -> Line:
    """Files that were joined have a byte-order mark at the start of each."""
    bare = text.lstrip(_BYTE_ORDER_MARK)
    return Line(bare, number, start + len(text) - len(bare))
