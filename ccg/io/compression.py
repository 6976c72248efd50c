"""gzip, bzip2 and xz, undone as the data arrives and a little at a time, however much it swells."""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Protocol

LONGEST_MAGIC = 10
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_MAGIC = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}
_PIECE = 1 << 16
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_XZ_MEMORY = 1 << 28
"""Four times what `xz -9` needs. A header may ask for gigabytes."""


class DecompressionError(Exception):
    """The message says what is wrong, but not in which file."""


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, /, max_length: int) -> bytes: ...


def plain_suffix(path: Path) -> str:
    """The suffix, in lower case, that a file has once it is decompressed."""
    name = Path(path.name.lower())
    return Path(name.stem).suffix if name.suffix in COMPRESSED_SUFFIXES else name.suffix


def compression_of(head: bytes) -> str | None:
    return next((name for name, magic in _MAGIC.items() if re.match(magic, head)), None)


def decompress(chunks: Iterable[bytes], compression: str) -> Iterator[bytes]:
    """Files that were joined, and padding between them, are read as the command-line tools read them."""
    start, failure = _codec(compression)
    member = start()
    for data in chunks:
        pending = False
        while (data := data.lstrip(b"\0") if member.eof else data) or pending:
            if member.eof:
                member = start()
            try:
                piece = member.decompress(data, _PIECE)
            except failure as error:
                reason = "needs too much memory" if "memory" in str(error).lower() else "is damaged or cut short"
                raise DecompressionError(f"the {compression} data {reason}") from None
            yield piece
            # zlib hands back the input that it has not used. The others keep it.
            data = member.unused_data if member.eof else getattr(member, "unconsumed_tail", b"")
            pending = len(piece) == _PIECE and not member.eof
    if not member.eof:
        raise DecompressionError(f"the {compression} data is damaged or cut short")


def _codec(compression: str) -> tuple[Callable[[], _Decompressor], type[Exception]]:
    if compression == "gzip":
        return lambda: zlib.decompressobj(_GZIP_WINDOW), zlib.error
    try:
        if compression == "bzip2":
            import bz2

            return bz2.BZ2Decompressor, OSError
        import lzma
    except ImportError:
        raise DecompressionError(f"this Python was built without {compression}; decompress the file first") from None
    return lambda: lzma.LZMADecompressor(memlimit=_XZ_MEMORY), lzma.LZMAError
