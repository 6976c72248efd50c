from email.message import EmailMessage
from email.policy import SMTP

import pytest

from ccg.errors import InputError
from ccg_text.inputs.reader import read_sentences
from tests.ccg_text.documents.reading import texts, written

NEW = "Zoë didn’t sign the lease that the agent sent to her old address on the far side of the river last week."


def mail(body, subject="Lease", **options):
    message = EmailMessage(SMTP)
    message["From"], message["Subject"] = "kim@example.org", subject
    message.set_content(body, **options)
    return message


@pytest.fixture
def read(tmp_path):
    return lambda message, **options: texts(written(tmp_path, "a.eml", bytes(message)), **options)


@pytest.mark.parametrize("charset", ["utf-8", "windows-1252"])
@pytest.mark.parametrize("transfer", ["8bit", "quoted-printable", "base64"])
def test_encodings_and_places(tmp_path, transfer, charset):
    data = bytes(mail(f"Café.\n\n{NEW}\n", cte=transfer, charset=charset))
    _, sentence = read_sentences(written(tmp_path, "a.eml", data))
    assert sentence.text == NEW
    document, (_, line, start, end) = data.decode("utf-8", "surrogateescape"), sentence.source[:4]
    assert line == document.count("\n", 0, start) + 1 > 6
    assert transfer == "base64" or (document[start : start + 2], document[end - 3 : end]) == ("Zo", "ek.")


def test_one_of_two_forms_is_read_and_attachments_are_named(read, caplog):
    message = mail(NEW)
    message.add_alternative(f"<p>{NEW}</p>", subtype="html")
    message.add_attachment("Nobody reads this.", filename="notes.txt")
    assert read(message) == [NEW]
    assert "attachments are left out" in caplog.text
    assert "notes.txt" in caplog.text


def test_a_stub_gives_way_to_html(read):
    message = mail("Please view this in a browser.")
    message.add_alternative(f'<div style="display:none">Preview.</div><table><td>{NEW}</table>', subtype="html")
    assert read(message) == [NEW]


@pytest.mark.parametrize(
    "rest",
    [
        "On Mon, 3 May 2021 at 10:00, Lee Roe <lee@example.org>\nwrote:\n\n> Lee lost it.\n>> Ann found it.",
        "-----Original Message-----\nFrom: Lee\nSent: Monday\nTo: Kim\nSubject: Lease\n\nLee lost it.",
        "________________________________\nFrom: Lee\nSent: Monday\nTo: Kim\n\nLee lost it.",
        "-- \nLee lost it.",
    ],
    ids=range(4),
)
def test_quoted_mail_and_signatures_are_left_out(read, rest, caplog):
    message = mail(f"Hi Lee,\n{NEW}\n\n{rest}\n")
    assert read(message) == ["Hi Lee,", NEW]
    assert "quoted mail" in caplog.text
    assert "Lee lost it." in read(message, whole_page=True)


def test_answers_between_quotations(read):
    assert read(mail("> Did you sign?\nI did not.\n> Why?\nThe rent rose.\n")) == ["I did not.", "The rent rose."]


@pytest.mark.parametrize(
    "rest",
    [
        '<div class="gmail_quote"><div>On 3 May 2021 Lee wrote:<br></div><blockquote>Lee lost it.</blockquote></div>',
        "<hr><div><b>From:</b> Lee<br><b>Sent:</b> Monday<br><b>To:</b> Kim</div><div>Lee lost it.</div>",
        '<div class="gmail_signature">Lee lost it.</div>',
    ],
    ids=range(3),
)
def test_quoted_html(read, rest):
    assert read(mail(f"<div>Hi Lee,<br>{NEW}</div>{rest}", subtype="html")) == ["Hi Lee,", NEW]


def test_forwarded_mail_is_the_message(read):
    body = f"Look.\n\n---------- Forwarded message ---------\nFrom: Lee\nDate: Monday\nSubject: Lease\n\n{NEW}"
    assert read(mail(body, "Fwd: Lease")) == ["Look.", NEW]
    message = mail("Look.")
    message.add_attachment(mail(NEW))
    assert read(message) == ["Look.", NEW]


def test_flowed_text(read):
    message = mail("The agent thanked  \nKim for the pay \nment.\n", params={"format": "flowed", "delsp": "yes"})
    assert read(message) == ["The agent thanked Kim for the payment."]


def test_a_space_after_the_transfer_encoding(read):
    assert read(bytes(mail(NEW, cte="base64")).replace(b"base64", b"base64 ")) == [NEW]


def test_what_cannot_be_read(read):
    with pytest.raises(InputError, match="is encrypted"):
        read(mail(b"x", maintype="application", subtype="pkcs7-mime"))
    with pytest.raises(InputError, match="has no mail headers"):
        read(b"Kim rows.")


@pytest.mark.parametrize(
    "line",
    [
        "Disclaimer: these views are mine.",
        "This email is confidential.",
        "Sent from my old desk",
        "On 3 May 1851, Lee wrote:",
        "From: Lee\nTo: all staff\nDate: Monday",
    ],
)
def test_no_wording_ends_a_mail(read, line):
    *before, last = read(mail(f"{line}\n\n{NEW}\n"))
    assert (" ".join(before).split(), last) == (line.split(), NEW)


def test_only_the_standard_mark_starts_a_signature(read):
    assert read(mail(f"Look.\n\n--\n\n{NEW}\n")) == ["Look.", NEW]


def test_a_space_before_the_mark_shows_that_a_line_is_not_quoted(read):
    assert read(mail(" > 9 boats sank.\n", params={"format": "flowed"})) == ["> 9 boats sank."]


def test_a_character_set_is_taken_as_a_browser_takes_it(read):
    assert read(b"From: Kim\nContent-Type: text/plain; charset=gb2312\n\n" + "We saw 喆.".encode("gbk")) == [
        "We saw 喆."
    ]
