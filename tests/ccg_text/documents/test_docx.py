import zipfile

import pytest

from ccg.errors import InputError
from tests.ccg_text.documents.reading import FIXTURES, texts, written


def word_file(folder, body, prologue=""):
    with zipfile.ZipFile(folder / "a.docx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", f'{prologue}<w:document xmlns:w="w"><w:body>{body}</w:body></w:document>')
    return folder / "a.docx"


def test_tracked_changes_comments_and_boxes_from_libreoffice(caplog):
    shown = [
        "The tenant will not pay the fee.",
        "The agent keeps both keys.",
        "The roof leaks in winter.",
        "A box holds this.",
    ]
    assert texts(FIXTURES / "changes.docx") == shown
    assert "left out 6 of 27 words" in caplog.text
    everything = texts(FIXTURES / "changes.docx", whole_page=True)
    assert set(everything) - set(shown) == {"Nobody sees this.", "Lee doubts this."}


def test_fields_moves_and_contents(tmp_path):
    body = """<w:p><w:pPr><w:pStyle w:val="TOC1"/></w:pPr><w:r><w:t>Boats sink 3</w:t></w:r></w:p>
    <w:p><w:moveFrom><w:r><w:t>Now </w:t></w:r></w:moveFrom><w:r><w:t>Ki</w:t></w:r><w:r><w:t>m co</w:t>
    <w:noBreakHyphen/><w:t>owns</w:t><w:tab/></w:r><w:r><w:instrText>REF x</w:instrText></w:r>
    <w:hyperlink><w:r><w:t>boats</w:t></w:r></w:hyperlink><w:moveTo><w:r><w:t> now.</w:t></w:r></w:moveTo></w:p>"""
    assert texts(word_file(tmp_path, body)) == ["Kim co-owns boats now."]


def test_preformatted_text_is_code_only_among_other_paragraphs(tmp_path):
    style = '<w:pPr><w:pStyle w:val="Preformatted Text"/></w:pPr>'
    typed = "".join(f"<w:p>{style}<w:r><w:t>{text}</w:t></w:r></w:p>" for text in ["Oars", "", "Kim rows the", "boat."])
    assert texts(word_file(tmp_path, typed)) == ["Oars", "Kim rows the boat."]
    assert texts(word_file(tmp_path, f"<w:p><w:r><w:t>Run this:</w:t></w:r></w:p>{typed}")) == ["Run this:"]


def test_an_entity_is_never_read(tmp_path):
    secret = written(tmp_path, "secret.txt", "Secret.")
    path = word_file(tmp_path, "<w:p><w:r><w:t>&a;</w:t></w:r></w:p>", f'<!DOCTYPE a [<!ENTITY a SYSTEM "{secret}">]>')
    with pytest.raises(InputError, match="declares entities"):
        texts(path)


@pytest.mark.parametrize(
    ("body", "message"),
    [(" " * 21_000_000, "would unpack to 21 MB"), ("<w:p>" * 300, "200 levels"), ("<w:p>", "is damaged")],
    ids=range(3),
)
def test_refusals(tmp_path, body, message):
    with pytest.raises(InputError, match=message):
        texts(word_file(tmp_path, body))


def test_locked_cut_and_mistaken_files(tmp_path):
    for data, message in [
        (b"\xd0\xcf\x11\xe0" + bytes(100), "is locked with a password"),
        ((FIXTURES / "changes.docx").read_bytes()[:3000], "is damaged"),
        ((FIXTURES / "visitors.xlsx").read_bytes(), "another kind of file"),
    ]:
        with pytest.raises(InputError, match=message):
            texts(written(tmp_path, "a.docx", data))


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def field(instruction, result):
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{mark}"/></w:r>' for mark in ("begin", "separate", "end"))
    return begin + instruction + separate + run(result) + end


@pytest.mark.parametrize(
    ("middle", "shown"),
    [
        (run("no ", "<w:strike/>") + run("few ", "<w:dstrike/>") + run("two", '<w:strike w:val="0"/>'), "two"),
        ('<w:r><w:sym w:font="Symbol" w:char="F061"/></w:r>', "α"),
        (run("b", '<w:rFonts w:ascii="Symbol"/>'), "β"),
        ("<w:r><w:AlternateContent><w:Choice/><w:Fallback><w:t>⚓</w:t></w:Fallback></w:AlternateContent></w:r>", "⚓"),
        (f"<w:oMath><w:f><w:num>{run('3')}</w:num><w:den>{run('n+1')}</w:den></w:f></w:oMath>", "3/(n+1)"),
        (field(field("", "7"), "seven"), "seven"),
    ],
    ids=["struck", "symbol", "symbol font", "emoji", "fraction", "nested field"],
)
def test_text_is_as_word_shows_it(tmp_path, middle, shown):
    assert texts(word_file(tmp_path, f"<w:p>{run('Kim has ')}{middle}{run(' oars.')}</w:p>")) == [
        f"Kim has {shown} oars."
    ]
