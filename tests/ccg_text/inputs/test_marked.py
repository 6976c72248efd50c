import pytest

from ccg.errors import InputError
from ccg_text.inputs.marked import marked_sentence
from ccg_text.inputs.reader import read_sentences


def test_marks_are_taken_out_of_the_text():
    sentence = marked_sentence(r"Polish|verb {the {brass and tin} jugs}, please.")
    assert sentence.text == "Polish the brass and tin jugs, please."
    assert list(sentence.tokens) == ["Polish", "the", "brass", "and", "tin", "jugs", ",", "please", "."]
    assert sentence.word_marks == {0: "verb"}
    assert sorted(sentence.phrases) == [(1, 6), (2, 5)]


@pytest.mark.parametrize(
    ("line", "text", "marks"),
    [
        (r"Courier robbed|S[pss]\NP, police say", "Courier robbed, police say", {1: r"S[pss]\NP"}),
        (r"Row (see|(S[b]\NP)/NP maps|N).", "Row (see maps).", {2: r"(S[b]\NP)/NP", 3: "N"}),
        (r"It sank (I think|S\(S/NP))", "It sank (I think)", {4: r"S\(S/NP)"}),
        (r"the cook|noun's hat", "the cook's hat", {1: "noun"}),
        (r"They row|=S[dcl]\NP boats|!verb.", "They row boats.", {1: r"=S[dcl]\NP", 2: "!verb"}),
        (r"{oars and nets|noun}", "oars and nets", {2: "noun"}),
        (r"Type \{a\|b\} or C:\dir\\", "Type {a|b} or C:\\dir\\", {}),
        (r"\#1 sells|verb", "#1 sells", {2: "verb"}),
    ],
)
def test_where_a_mark_ends(line, text, marks):
    sentence = marked_sentence(line)
    assert (sentence.text, sentence.word_marks) == (text, marks)


def test_a_mark_after_a_brace_is_the_category_of_the_phrase():
    sentence = marked_sentence("{ Ida to {row home} }|S[to].")
    assert sorted(sentence.phrases) == [(0, 4), (2, 4)]
    assert (sentence.phrase_categories, sentence.word_marks) == ({(0, 4): "S[to]"}, {})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Ida {rows boats", "the brace before 'rows boats' is never closed"),
        ("Ida rows} boats", "the brace in column 9 closes no phrase"),
        ("Ida { } rows", "holds no word"),
        ("Ida {rows boat}s", "cut a word in two"),
        ("Ida rows |verb", "must follow a whole word"),
        ("Ida rows|verb|noun", "'rows' has two marks"),
        ("Ida rows|vreb", "'vreb' is no mark"),
        ("Ida rows|Verb", "'Verb' is no mark"),
        ("Ida | rows", "the bar in column 5 has no valid mark"),
        (r"Ida rows|S[dcl\NP", "has no valid mark"),
        (r"Ida rows|(S\NP/NP boats", "bad category"),
        ("{old boats}|noun leak", "only a category can follow a brace"),
    ],
)
def test_a_faulty_line_is_named(tmp_path, line, message):
    path = tmp_path / "boats.marked"
    path.write_text(f"# Boats\nIda rows|verb.\n{line}\n")
    with pytest.raises(InputError, match=f"boats.marked, line 3: .*{message}"):
        list(read_sentences(path))


def test_comments_and_blank_lines_are_skipped(tmp_path):
    path = tmp_path / "boats.txt"
    path.write_bytes("\ufeff# Boats {\r\n\r\nIda rows|verb.\r\n  # more\r\n{Old boats} leak.\r\n".encode())
    sentences = list(read_sentences(path, input_format="marked"))
    assert [(one.id, one.source.line, one.text) for one in sentences] == [
        ("1", 3, "Ida rows."),
        ("2", 5, "Old boats leak."),
    ]
