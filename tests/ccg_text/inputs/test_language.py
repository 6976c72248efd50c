import json

import pytest

from ccg_text.inputs.reader import read_sentences
from tests.ccg_text.documents.reading import written

SPANISH = "El barco salió del puerto por la mañana con toda su carga."
ENGLISH = "The ferry left the harbour with all of its cargo."


def parsed(path, **options):
    return [sentence.text for sentence in read_sentences(path, **options) if sentence.tokens]


@pytest.mark.parametrize("name", ["a.txt", "a.md", "a.html"])
@pytest.mark.parametrize("text", [SPANISH, "Лодка вышла из порта рано утром.", "小船一大早就离开了港口。"])
def test_a_foreign_document_keeps_its_text_and_gets_no_tokens(tmp_path, caplog, name, text):
    [sentence] = read_sentences(written(tmp_path, name, text))
    assert (sentence.text, sentence.tokens) == (text, [])
    assert f"{name}, line 1: the text is in " in caplog.text


@pytest.mark.parametrize("options", [{"whole_page": True}, {"language": "und"}])
def test_it_is_parsed_on_request_or_by_a_model_of_another_language(tmp_path, options):
    assert parsed(written(tmp_path, "a.txt", SPANISH), **options) == [SPANISH]


@pytest.mark.parametrize(
    "sentences",
    [
        [*[ENGLISH] * 20, SPANISH],
        ["José María de la Cruz directs Banco Nacional de México."],
        ["The cook served arroz con leche y canela de la casa."],
    ],
    ids=["a quotation", "names", "a phrase"],
)
def test_foreign_words_in_english_change_nothing(tmp_path, caplog, sentences):
    assert parsed(written(tmp_path, "a.md", " ".join(sentences))) == sentences
    assert not caplog.text


def test_english_after_a_long_foreign_part_is_read(tmp_path):
    assert parsed(written(tmp_path, "a.md", " ".join([SPANISH] * 38 + [ENGLISH] * 30))) == [ENGLISH] * 30


def test_each_row_and_record_is_judged_by_itself(tmp_path):
    table = written(tmp_path, "a.csv", f"n,text\n1,{ENGLISH}\n2,{SPANISH}\n")
    records = written(tmp_path, "a.jsonl", "\n".join(json.dumps({"text": text}) for text in (ENGLISH, SPANISH)))
    assert parsed(table) == parsed(records) == [ENGLISH]
