import pytest

from ccg_text.inputs.documents import document_sentences


@pytest.mark.parametrize("input_format", ["text", "markdown"])
@pytest.mark.parametrize(
    "sentences",
    [
        ["Dat kan.", "Piet weet het al.", "Ik ga.", "Anna ook."],
        ["Er kam am 3. Oktober, z.B. mit J. Roth.", "„Wann?“, fragte sie.", "Es war 1990.", "Bald usw. danach."],
        ["¿Vienes?", "¡Sí!", "Él dijo: «No.»", "Vale."],
        ["船は赤い。", "海は青い。"],
        ["הוא בא.", "היא הלכה."],
    ],
)
def test_another_language_is_split_without_english_abbreviations(sentences, input_format):
    for gap in " ", "\n":
        split = document_sentences(gap.join(sentences), input_format, language="und")
        assert [sentence.text for sentence in split] == sentences


def test_english_keeps_its_abbreviations():
    assert len(list(document_sentences("Ito et al. Found it."))) == 1
