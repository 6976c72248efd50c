"""What in the body of a mail is new, and what is quoted from earlier mail or added as a signature."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ccg_text.documents.reading import Reading
from ccg_text.markup.excerpt import Excerpt
from ccg_text.markup.page import Page
from ccg_text.markup.prose import HARD_BREAK, Prose, Warn
from ccg_text.markup.unread import MARKUP

_WROTE = re.compile(r"\b(?:wrote|writes|schrieb .{1,100}|écrit ?|escribió|schreef .{1,100}|scritto):$")
_ORIGINAL = re.compile(r"[-_ ]{2,}(?:Original|Reply) message[-_ ]{2,}", re.IGNORECASE)
_SIGNATURE_MARK = "-- "
_FORWARDED_SUBJECT = re.compile(r"\s*(?:\[[^\]]*\]\s*)?fwd?:", re.IGNORECASE)
_REPLY_SUBJECT = re.compile(r"\b(?:re|aw|sv):", re.IGNORECASE)
_FORWARD = re.compile(r"[- ]{2,}(?:End of )?Forwarded (?:message|by).*|Begin forwarded message:", re.IGNORECASE)
_RULE = re.compile(r"--|[-_=*]{5,}")
_HEADER = re.compile(r"\*?(From|Sent|Date|To|Cc|Bcc|Subject|Reply-To|Importance|Attachments):\*?\s", re.IGNORECASE)
_GREETING = re.compile(r"(?:Hi|Hello|Hey|Dear|Good (?:morning|afternoon|evening))\b[\w .'’-]{0,40}[,:]")
_CLOSING = re.compile(
    r"(?:(?:best|kind|warm|kindest) )?(?:regards|wishes)[,.]?|(?:best|cheers|thanks|many thanks|thank you|sincerely"
    r"|yours(?: \w+)?|all the best),",
    re.IGNORECASE,
)
_ADDRESS = re.compile(r" ?<(?:https?:|mailto:)[^<>\s]*+>|\[(?:image|cid):[^\[\]\n]*+\]")
_EMPHASIS = re.compile(r"(?<![\w*])\*(?=\w)|(?<=[\w.!?])\*(?![\w*])")
_NOT_PROSE = re.compile(f"{_ADDRESS.pattern}|{_EMPHASIS.pattern}")
_LINE = re.compile(r"^(>(?!From )[> ]*|)(.*)$", re.MULTILINE)
_QUOTE_CLASSES = {"gmail_quote", "yahoo_quoted", "moz-cite-prefix", "protonmail_quote"}
_SIGNATURE_NAMES = {"gmail_signature", "moz-signature", "signature", "applemailsignature"}
_NEW, _QUOTED, _HEADING = range(3)
"""What a line is. A heading introduces quoted or forwarded mail."""
_LONGEST_LINE = 1000


class _MailLine(NamedTuple):
    text: str
    start: int
    origin: Excerpt
    depth: int
    """How deeply it is shown as quoted."""


def plain_body(body: Excerpt, subject: str, reading: Reading) -> Iterator[Prose]:
    lines = _LINE.finditer(body.text)
    return _new_prose([_MailLine(line[2], line.start(2), body, line[1].count(">")) for line in lines], subject, reading)


def html_body(body: Excerpt, warn: Warn, subject: str, reading: Reading) -> Iterator[Prose]:
    page = Page(reading.left_out, keep_all=reading.whole_page, pre_is_prose=True)
    page.read(body.text, lambda place, message: warn(body.span(place, place + 1)[0], message))
    quoted = page.within(node for node in page.nodes if node.tag == "blockquote" or node.names & _QUOTE_CLASSES)
    dropped = page.within(
        node for node in page.nodes if node.is_hidden or node.tag == "title" or node.names & _SIGNATURE_NAMES
    )
    lines: list[_MailLine] = []
    for prose, node, *_ in page.blocks:
        prose.trace_through(body)
        if node in dropped and not reading.whole_page:
            reading.leave_out("signatures or hidden text", prose.text)
        else:
            lines += (_MailLine(line[0], line.start(), prose, node in quoted) for line in _LINE.finditer(prose.text))
    return _new_prose(lines, subject, reading)


def _new_prose(lines: list[_MailLine], subject: str, reading: Reading) -> Iterator[Prose]:
    """Line breaks stay, for the splitter to judge. A greeting or a closing stands alone."""
    roles = _roles([line.text for line in lines], [line.depth > 0 for line in lines], subject)
    blocks = groupby(zip(lines, roles, strict=True), lambda pair: (pair[0].origin, pair[0].depth, pair[1]))
    for (origin, _, role), block in blocks:
        prose = Prose()
        for (text, start, _, _), _ in block:
            if role == _HEADING or (role == _QUOTED and not reading.whole_page):
                reading.leave_out(MARKUP if role == _HEADING else "quoted mail or signatures", text.strip("-_=* "))
                continue
            apart = HARD_BREAK if _GREETING.fullmatch(text.strip()) or _CLOSING.fullmatch(text.strip()) else ""
            prose.add(apart, start, start + 1)
            copied = 0
            for ornament in _NOT_PROSE.finditer(text):
                prose.add(text[copied : ornament.start()], start + copied, start + ornament.start())
                copied = ornament.end()
            prose.add(text[copied:] + HARD_BREAK, start + copied, start + len(text) + 1)
            prose.add(apart, start + len(text), start + len(text) + 1)
        prose.trace_through(origin)
        yield prose


def _roles(written: Sequence[str], marked: Sequence[bool], subject: str) -> list[int]:
    """`marked` says which lines are shown as quotations. Mail that is forwarded is the message, so it counts as new."""
    lines = [line.strip()[:_LONGEST_LINE] for line in written]
    is_forwarded, is_reply = bool(_FORWARDED_SUBJECT.match(subject)), bool(_REPLY_SUBJECT.search(subject))
    roles: list[int] = []
    in_earlier_mail = in_signature = in_headers = in_forward = False
    for number, line in enumerate(lines):
        starts_headers = _starts_headers(lines, number, is_reply or is_forwarded or in_earlier_mail)
        is_separator = bool(_ORIGINAL.fullmatch(line))
        if _FORWARD.fullmatch(line):
            in_forward = marked[number] or _is_marked_next(lines, marked, number)
            is_forwarded = is_separator = True
            in_signature = False
        elif (starts_headers or is_separator) and not marked[number]:
            in_earlier_mail, in_signature = in_earlier_mail or not is_forwarded, False
        # The headers of one mail may be wrapped, but a blank line or a line of prose ends them.
        in_headers = starts_headers or (in_headers and bool(_HEADER.match(line) or ("@" in line and "<" in line)))
        if is_separator or in_headers or _RULE.fullmatch(line):
            in_signature = in_signature or (written[number].startswith(_SIGNATURE_MARK) and not marked[number])
            roles.append(_HEADING)
        elif _is_attribution(lines, number) and (marked[number] or _is_marked_next(lines, marked, number)):
            if number and lines[number - 1].startswith("On ") and not line.startswith("On "):
                roles[-1] = _HEADING
            roles.append(_HEADING)
            in_signature = in_forward = False
        else:
            is_quoted = in_earlier_mail or in_signature or (marked[number] and not in_forward)
            roles.append(_QUOTED if is_quoted else _NEW)
    return roles


def _starts_headers(lines: Sequence[str], number: int, follows_other_mail: bool) -> bool:
    """A memo has such lines too, but only a mail program writes "Sent:"."""
    if not _HEADER.match(lines[number]):
        return False
    names = {header[1].lower() for line in lines[number : number + 6] if (header := _HEADER.match(line))}
    return "from" in names and len(names) > 2 and (follows_other_mail or "sent" in names)


def _is_attribution(lines: Sequence[str], number: int) -> bool:
    """Whether a line ends one such as "On 3 May, Kim <kim@example.org> wrote:", which may be wrapped."""
    if not _WROTE.search(lines[number]):
        return False
    above = lines[number - 1] if number and lines[number - 1].startswith("On ") else ""
    return bool(re.search(r"@|\d:\d\d", above + lines[number]) or re.match(r"On .*\d", above or lines[number]))


def _is_marked_next(lines: Sequence[str], marked: Sequence[bool], number: int) -> bool:
    following = (later for later in range(number + 1, min(number + 5, len(lines))) if lines[later] or marked[later])
    return marked[next(following, number)]
