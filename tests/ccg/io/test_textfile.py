import bz2
import gzip
import io
import lzma
import os
import random

import pytest

from ccg.errors import InputError
from ccg.io import textfile
from ccg.io.textfile import read_lines, read_located_lines

LINES = ["Zoë’s café – open", "", "  two\twords "]
TEXT = "\n".join(LINES) + "\n"
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
FORMS = {
    **{codec: TEXT.encode(codec) for codec in ["utf-8", "cp1252", *WIDE]},
    **{f"{codec} with a mark": ("\ufeff" + TEXT).encode(codec) for codec in ["utf-8", *WIDE]},
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "no final newline": TEXT[:-1].encode(),
    "end-of-file mark": TEXT.encode() + b"\x1a",
    "joined files": "".join(f"\ufeff{line}\n" for line in LINES).encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "gzip in two members": gzip.compress(TEXT.encode()[:3]) + gzip.compress(TEXT.encode()[3:]) + b"\0\0",
    "bzip2": bz2.compress(TEXT.encode()),
    "bzip2 in two streams": bz2.compress(TEXT.encode()[:3]) + bz2.compress(TEXT.encode()[3:]),
    "xz": lzma.compress(TEXT.encode()),
    "xz in two streams": lzma.compress(TEXT.encode()[:3]) + bytes(4) + lzma.compress(TEXT.encode()[3:]),
    "gzip of UTF-16": gzip.compress(TEXT.encode("utf-16")),
}


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, encoding=None):
        (tmp_path / "my text").write_bytes(data)
        return list(read_lines(tmp_path / "my text", encoding))

    return read_bytes


@pytest.mark.parametrize("chunk", [1, 5, 1 << 16])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_lines(read, monkeypatch, caplog, form, chunk):
    monkeypatch.setattr(textfile, "_CHUNK", chunk)
    assert read(FORMS[form]) == LINES
    assert len(caplog.records) == (form == "cp1252")


@pytest.mark.parametrize("line", ["é", "£5", "“CAFÉ’S”"])
def test_windows_1252_is_found_after_any_amount_of_ascii(read, caplog, line):
    assert read(b"plain\n" * 50_000 + f"{line}\n".encode("cp1252"))[-1] == line
    assert "read as Windows-1252" in caplog.text


@pytest.mark.parametrize("codec", WIDE)
def test_other_scripts_need_no_byte_order_mark(read, codec):
    assert read("Лодка плывёт\n小船\n".encode(codec)) == ["Лодка плывёт", "小船"]


def test_a_replacement_character_is_valid_utf8(read, caplog):
    assert read("caf\ufffd".encode()) == ["caf\ufffd"]
    assert not caplog.text


def test_only_real_line_ends_split(read):
    line = "a\x0bb\x0cc\x85d\u2028e\x00f and enough text"
    assert read(line.encode()) == [line]


def test_the_encoding_can_be_given(read):
    assert read("Лодка".encode("koi8-r"), "KOI8-R") == ["Лодка"]
    assert read("boat".encode("utf-16-be"), "utf-16") == ["boat"]


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"ok\n\xe9\n", "utf-8", "line 2: not valid utf-8"),
        ("ok\nb".encode("utf-16")[:-1], None, "line 2: a byte is not in the encoding"),
        ("“café”\n\n".encode() + b"\xa9\n", None, "line 3: a byte is not in the encoding .* --encoding"),
        (b"ok", "klingon", "unknown encoding 'klingon'"),
        (b"ok", "hex", "unknown encoding 'hex'"),
        (random.Random(0).randbytes(3000), None, "binary data"),
        (bytes(100), None, "binary data"),
        (b"%PDF-1.7\n", None, "a PDF file"),
        (gzip.compress(TEXT.encode())[:-6], None, "gzip data is damaged"),
        (bz2.compress(TEXT.encode())[:-6], None, "bzip2 data is damaged"),
        (lzma.compress(TEXT.encode())[:30] + bytes(50), None, "xz data is damaged"),
        (gzip.compress(lzma.compress(TEXT.encode())), None, "xz inside another compression"),
    ],
    ids=range(12),
)
def test_refusals(read, data, encoding, message):
    with pytest.raises(InputError, match=message):
        read(data, encoding)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot be read: No such file"):
        list(read_lines(tmp_path / "absent"))


def test_a_pipe_is_answered_line_by_line(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)  # So reading ahead ends the input, and fails the test without hanging it.
    with io.TextIOWrapper(os.fdopen(reading, "rb")) as stdin, os.fdopen(writing, "wb", buffering=0) as pipe:
        monkeypatch.setattr("sys.stdin", stdin)
        lines = read_lines("-")
        for sent, line in (b"a\n", "a"), (b"b\r", "b"), (b"\n\xe9\n", "é"):
            pipe.write(sent)
            assert next(lines) == line


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_data_that_swells_is_read_whole(tmp_path, compress):
    (tmp_path / "a").write_bytes(compress(b"Kim rows\n" * 50_000))
    assert list(read_lines(tmp_path / "a")) == ["Kim rows"] * 50_000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_lines_know_their_place_in_the_decoded_text(tmp_path, encoding):
    # The first CRLF lies across two reads.
    text = "a" * 65_535 + "\r\ncafé\r\n\rb\nc"
    (tmp_path / "a").write_bytes(text.encode(encoding))
    lines = [line[1:] for line in read_located_lines(tmp_path / "a")]
    assert lines == [(1, 0), (2, 65_537), (3, 65_543), (4, 65_544), (5, 65_546)]
