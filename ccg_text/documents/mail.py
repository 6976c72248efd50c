"""The prose of an e-mail: what its sender wrote or forwarded, without headers, quoted mail or signature."""

import codecs
import email
import quopri
import re
from collections.abc import Iterator
from email.message import Message
from pathlib import Path

import webencodings

from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from ccg.io.textfile import codec_name, declared_encoding, encoding_of, lines_of, source_name
from ccg_text.documents.reading import MAX_CHARACTERS, Passage, Reading, TextDocument, limited_bytes
from ccg_text.documents.replies import html_body, plain_body
from ccg_text.markup.excerpt import Excerpt, rewritten

MAX_BYTES = 70_000_000
_USUAL_HEADERS = ("From", "To", "Subject", "Date", "Content-Type", "Received", "Message-ID")
_QUOTED_PRINTABLE = re.compile(r"(?:=[0-9A-Fa-f]{2}|=[ \t]*+\n)++")
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")
_BASE64_LINE = re.compile(r"\S+")
_CARRIAGE_RETURN = re.compile(r"\r\n?")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_FULL_FORM = 0.5
"""Of several forms of one text, the first is read that has this share of the words of the longest."""
_TAG = re.compile(rb"<style\b[^<]*+|<[^<>]*+>")


def read_mail(path: Path, reading: Reading) -> Iterator[Passage]:
    name, data = source_name(path), b"".join(limited_bytes(path, MAX_BYTES))
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    document = TextDocument(lines_of(data.decode("utf-8-sig", "surrogateescape")), name, MAX_BYTES)
    attachments: list[str] = []
    try:
        message = email.message_from_bytes(_bytes(document.text.lstrip()))
        parts = list(_text_parts(message, attachments, name))
    except RecursionError:
        raise InputError(f"{name}: its parts are nested too deeply to read") from None
    if not any(header in message for header in _USUAL_HEADERS):
        raise InputError(f"{name}: has no mail headers; --input-format text reads plain text")
    if any("Boundary" in type(defect).__name__ for part in message.walk() for defect in part.defects):
        reading.faults.add(f"{name}: a part of the mail has no end, so the file may be cut short")
    subject, cursor = str(message.get("Subject", "")), max(0, document.text.find("\n\n"))
    for part in parts:
        body, cursor = _decoded(part, document, cursor, reading)
        if part.get_content_subtype() == "html":
            blocks = html_body(body, document.warner(reading), subject, reading)
        else:
            blocks = plain_body(_unflowed(body, part), subject, reading)
        yield from (Passage(prose, document.source) for prose in blocks)
    if attachments:
        log.info(f"{name}: attachments are left out; save them to have them read: {', '.join(attachments[:20])}")


def _text_parts(message: Message, attachments: list[str], name: str) -> Iterator[Message]:
    """The parts to read. The plain form of a text may be only a stub that points to the HTML."""
    kind = message.get_content_type()
    if kind in ("multipart/encrypted", "application/pkcs7-mime", "application/x-pkcs7-mime"):
        raise InputError(f"{name}: is encrypted; save a decrypted copy from a mail program")
    if kind == "multipart/alternative" and message.is_multipart():
        forms = [texts for form in _children(message) if (texts := list(_text_parts(form, attachments, name)))]
        enough = _FULL_FORM * max(map(_words, forms), default=0)
        yield from next((texts for texts in forms if _words(texts) > enough), [])
    elif message.is_multipart():
        for child in _children(message) if kind != "message/delivery-status" else ():
            yield from _text_parts(child, attachments, name)
    elif kind.startswith("multipart/"):
        raise InputError(f"{name}: is damaged: the boundary between its parts is missing")
    elif kind in ("text/plain", "text/html") and message.get_content_disposition() != "attachment":
        yield message
    elif "signature" not in kind and not (kind.startswith("image/") and "Content-ID" in message):
        attachments.append(excerpt(message.get_filename() or kind))


def _children(message: Message) -> list[Message]:
    return [child for child in message.get_payload() if isinstance(child, Message)]


def _payload(part: Message) -> bytes:
    if transfer := part.get("Content-Transfer-Encoding"):
        # The library takes a name with a space after it for an unknown one.
        part.replace_header("Content-Transfer-Encoding", str(transfer).strip())
    data = part.get_payload(decode=True)
    return data if isinstance(data, bytes) else b""


def _words(parts: list[Message]) -> int:
    return sum(len(_TAG.sub(b" ", _payload(part)).split()) for part in parts)


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _codec(part: Message, data: bytes, reading: Reading, name: str) -> str:
    label = part.get_content_charset() or "ascii"
    if reading.encoding:
        return codec_name(reading.encoding)
    if not webencodings.lookup(label):
        reading.faults.add(f"{name}: the character set {excerpt(label)} is unknown, so it is guessed")
    return declared_encoding(label) or encoding_of(data) or "cp1252"


def _decoded(part: Message, document: TextDocument, cursor: int, reading: Reading) -> tuple[Excerpt, int]:
    """A part's text, traced to the file, and where the part ends there."""
    data = _payload(part)
    if len(data) > MAX_CHARACTERS:
        raise InputError(f"{document.name}: its text has more than {MAX_CHARACTERS:,} characters")
    codec = _codec(part, data, reading, document.name)
    text = _HALF_CHARACTER.sub("\ufffd", data.decode(codec, "replace"))
    transfer = str(part.get("Content-Transfer-Encoding", "")).strip().lower()
    written = (
        str(part.get_payload())
        if transfer in ("base64", "quoted-printable")
        else data.decode("utf-8", "surrogateescape")
    )
    start = max(cursor, document.text.find(written, cursor))
    if transfer == "quoted-printable":
        body = rewritten(
            written, _QUOTED_PRINTABLE, lambda run: quopri.decodestring(_bytes(run[0])).decode(codec, "replace")
        )
    else:
        body = rewritten(written, _NOT_ASCII, lambda run: _bytes(run[0]).decode(codec, "replace"))
    if body.text != text:
        body = _spread_over_lines(text, written)
    body.trace_through(Excerpt(written, start))
    lines = rewritten(text, _CARRIAGE_RETURN, lambda _: "\n")
    lines.trace_through(body)
    return lines, start + len(written)


def _spread_over_lines(text: str, written: str) -> Excerpt:
    """No character of base64 is the text's own, so each of its lines stands for its share of the text."""
    body, total = Excerpt(), sum(map(len, written.split())) or 1
    covered = 0
    for line in _BASE64_LINE.finditer(written):
        covered += len(line.group())
        body.add(text[body.length : len(text) * covered // total], *line.span())
    return body


def _unflowed(body: Excerpt, part: Message) -> Excerpt:
    """In the format `flowed`, a line that ends in a space goes on in the next."""
    if str(part.get_param("format", "")).lower() != "flowed":
        return body
    space = "" if str(part.get_param("delsp", "")).lower() == "yes" else " "
    soft_break = re.compile(r"^(?:>.*|-- )$|(?P<soft> \n(?![>\n]|-- $) ?)", re.MULTILINE)
    joined = rewritten(body.text, soft_break, lambda match: space if match["soft"] else match.span())
    joined.trace_through(body)
    return joined
