import io
import json
import os

import pytest

from ccg.errors import InputError
from ccg.sentence import Sentence, Source
from ccg_text.inputs.reader import read_sentences

FIRST_LINE = Source("input", 1, 0, 0)
AUTO = "ID=boats.1 PARSER=GOLD NUMPARSE=1\n(<T S 1 2> (<L NP NNP NNP Kim NP>) (<L S\\NP VBZ VBZ rows S\\NP>) )\n"


def row(number, word, universal="_", specific="_"):
    return f"{number}\t{word}\t_\t{universal}\t{specific}\t_\t_\t_\t_\t_\n"


CONLLU = row(1, "Kim", "PROPN", "NNP") + row(2, "rows", "VERB", "VBZ") + "\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    def read_text(text, **options):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        return list(read_sentences(["input"], **options))

    monkeypatch.chdir(tmp_path)
    return read_text


@pytest.fixture
def pipe(monkeypatch):
    """Standard input that ends if it is read beyond what was sent, so that waiting fails a test without hanging it."""
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with io.TextIOWrapper(os.fdopen(reading, "rb")) as stdin, os.fdopen(writing, "wb", buffering=0) as sink:
        monkeypatch.setattr("sys.stdin", stdin)
        yield lambda text: sink.write(text.encode())


TAGGED_FORMS = [
    "Kim|NNP rows|VBZ\n",
    '{"tokens": ["Kim", "rows"], "pos": ["NNP", "VBZ"]}\n',
    "Kim/NNP rows/VBZ\n",
    "Kim_NNP rows_VBZ\n",
    "Kim|NNP|I-PER rows|VBZ|O\n",
    "Kim|Kim|NNP rows|row|VBZ\n",
    "Kim|Kim|NNP|PERSON rows|row|VBZ|O\n",
    "Kim|Kim|NNP|XX|XX rows|row|VBZ|XX|XX\n",
    "Kim|NNP|I-NP|I-PER rows|VBZ|I-VP|O\n",
    "Kim\tNNP\nrows\tVBZ\n\n",
    "Kim\tNNP\tKim\nrows\tVBZ\trow\n\n",
    "-DOCSTART- -X- -X- O\n\nKim NNP B-NP B-PER\nrows VBZ B-VP O\n\n",
    "1\tKim\tKim\tNNP\tPERSON\t2\tnsubj\n2\trows\trow\tVBZ\tO\t0\tROOT\n\n",
    "a/b 0 0 Kim NNP (S(NP*) -\na/b 0 1 rows VBZ (VP*)) row\n\n",
    CONLLU,
    "# sent_id = a\n# any comment\n" + CONLLU,
    CONLLU.replace("\t", "  "),
    AUTO,
    ":- op(601, xfx, (/)).\nccg(1,\n ba(s, t(np, 'Kim', [pos:'NNP']), t(s\\np, 'rows', [pos:'VBZ']))).\n",
]


@pytest.mark.parametrize("text", [*TAGGED_FORMS, "Kim NNP\nrows VBZ\n", "# a note\n\n" + CONLLU, "# a note\n" + AUTO])
def test_formats_are_detected(read, caplog, text):
    assert [(s.tokens, s.pos) for s in read(text)] == [(["Kim", "rows"], ["NNP", "VBZ"])]
    assert not caplog.text


@pytest.mark.parametrize("text", TAGGED_FORMS)
def test_a_pipe_is_answered_as_each_sentence_arrives(pipe, text):
    sentences = read_sentences([])
    for _ in range(2):
        pipe(text)
        assert next(sentences).tokens == ["Kim", "rows"]


def test_a_hash_line_on_a_pipe_is_answered_and_does_not_fix_the_format(pipe):
    sentences = read_sentences(["-"])
    pipe("#rowing is fun\n")
    assert next(sentences).tokens == ["#rowing", "is", "fun"]
    pipe("Kim|NNP\n")
    assert next(sentences) == Sentence(["Kim"], ["NNP"], id="2", source=Source("<stdin>", 2, 15, 22))


@pytest.mark.parametrize(
    "line",
    [
        "# A heading",
        "# text = whatever you like",
        "% of rowers",
        "{curly} words",
        "and/or he/she his/her s/he",
        "set MAX_NUM or TO_DO",
        "Baltimore MD",
        "1 CD was sold",
        "x < y & y > z",
        "Home | About | Contact",
        "yes|no",
        "Use a|b or P(A|B) here",
        "cats|dogs boats|ships",
        "ID=7 is on the form",
        "1 man in a boat rowed 2 miles up stream",
        "1\tKim rows.",
    ],
)
def test_ordinary_text_is_not_mistaken(read, caplog, line):
    assert [(s.text, s.pos) for s in read(f"{line}\nKim rows.\n")] == [(line, None), ("Kim rows.", None)]
    assert not caplog.text


@pytest.mark.parametrize(
    ("input_format", "line"), [("text", "Kim"), ("tokens", "Kim"), ("tagged", "Kim|NNP"), ("json", '{"text": "Kim"}')]
)
@pytest.mark.parametrize("detect", [False, True])
def test_each_line_is_one_sentence_numbered_across_files(tmp_path, input_format, line, detect):
    (tmp_path / "a").write_text(f"\n# note\n{line}\n \n")
    (tmp_path / "b").write_text(line)
    sentences = read_sentences([tmp_path / "a", tmp_path / "b"], input_format=None if detect else input_format)
    assert [(s.id, s.tokens) for s in sentences] == [
        ("1", []),
        ("2", ["#", "note"]),
        ("3", ["Kim"]),
        ("4", []),
        ("5", ["Kim"]),
    ]


def test_tokens_are_left_alone(read):
    assert read("don't a|b New\\u0020York\n", input_format="tokens")[0].tokens == ["don't", "a|b", "New York"]


def test_running_text(read):
    sentences = read("Kim rows. Lee\nsteers.\n\nThe end\n", split=True)
    assert [(s.id, s.text) for s in sentences] == [("1", "Kim rows."), ("2", "Lee steers."), ("3", "The end")]
    assert sentences[1].offsets == [(0, 3), (4, 10), (10, 11)]


@pytest.mark.parametrize("input_format", [None, "tokens", "tagged"])
@pytest.mark.parametrize("unit", ["oar|NN ", "x"])
def test_a_huge_line_is_one_overlong_sentence(read, input_format, unit):
    huge, after = read(unit * (2_000_000 // len(unit)) + "\nKim\n", input_format=input_format)
    assert (len(huge.tokens), after.tokens) == (10_000, ["Kim"])


def test_a_treebank_folder(tmp_path):
    for section in "00", "01":
        (tmp_path / section).mkdir()
        (tmp_path / section / "a.auto").write_text(AUTO.replace("boats", section))
    assert [sentence.id for sentence in read_sentences([tmp_path], sections="01")] == ["01.1"]
    with pytest.raises(InputError, match="only a treebank or documents can be given as a folder"):
        read_sentences([tmp_path], input_format="tagged")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"input_format": "xml"}, "unknown input format 'xml'"),
        ({"input_format": "conllu", "split": True}, "--split is for running text"),
        ({"input_format": "treebank"}, "holds no usable derivation"),
        ({"input_format": "conllu"}, "holds no CoNLL-U"),
        ({"sections": "00"}, "there is no section '00'"),
    ],
)
def test_refusals(read, options, message):
    with pytest.raises(InputError, match=message):
        read("Kim rows.\n", **options)


class TestTagged:
    def test_words_may_hold_bars(self, read):
        [sentence] = read("a|b|NN ||SYM c|d|NN .|.\n")
        assert (sentence.tokens, sentence.pos) == (["a|b", "|", "c|d", "."], ["NN", "SYM", "NN", "."])

    def test_categories_are_fixed_and_may_hold_bars(self, read):
        [sentence] = read("a|b|NN|N rows|VERB|S|NP far|RB|_\n")
        assert (sentence.tokens, sentence.fixed_categories) == (["a|b", "rows", "far"], {0: "N", 1: "S|NP"})

    def test_words_may_hold_the_separator(self, read):
        first, second = read("and/or/CC 1\\/2/CD ./.\nsnake_case_NN __SYM ._.\n")
        assert (first.tokens, first.pos) == (["and/or", "1\\/2", "."], ["CC", "CD", "."])
        assert (second.tokens, second.pos) == (["snake_case", "_", "."], ["NN", "SYM", "."])

    @pytest.mark.parametrize(
        ("line", "pos", "categories"),
        [
            ("Kim||NP rows||S\\NP", None, {0: "NP", 1: "S\\NP"}),
            ("Kim|Kim|NNP|I-NP|I-PER|NP rows|row|VBZ|I-VP|O|S\\NP", ["NNP", "VBZ"], {0: "NP", 1: "S\\NP"}),
            ("Kim|Kim|NNP|NP rows|row|VBZ|S\\NP", ["NNP", "VBZ"], {0: "NP", 1: "S\\NP"}),
            ("Kim|NNP|O rows|VBZ|O", ["NNP", "VBZ"], {}),
            ("Kim|XX|XX|XX|XX rows|XX|XX|XX|XX", None, {}),
        ],
    )
    def test_the_fields_of_other_parsers(self, read, caplog, line, pos, categories):
        [sentence] = read(line)
        assert (sentence.tokens, sentence.pos, sentence.fixed_categories) == (["Kim", "rows"], pos, categories)
        assert not caplog.text

    def test_another_tag_set(self, read):
        assert read("The/at crew/nn rows/vbz ./.\n")[0].pos == ["at", "nn", "vbz", "."]
        assert read("Kim|NE rudert|VVFIN .|$.\n")[0].pos == ["NE", "VVFIN", "$."]

    @pytest.mark.parametrize(
        ("line", "pos", "message"),
        [
            ("Kim|NNP rows far|RB", None, "'rows' has no tag"),
            ("Kim rows far", None, "read as text"),
            ("Kim|NNP|NP rows|VBZ|(S far|RB|S\\S", ["NNP", "VBZ", "RB"], "is malformed"),
        ],
    )
    def test_a_malformed_line_is_kept(self, read, caplog, line, pos, message):
        sentence = read(f"Kim|NNP\n{line}\n")[1]
        assert (sentence.tokens, sentence.pos) == (["Kim", "rows", "far"], pos)
        assert "line 2: " in caplog.text
        assert message in caplog.text


class TestColumns:
    def test_numbers_and_hashes_are_words(self, read):
        first, second = read("Row\tVB\n\n#\t#\n1\tCD\nNew York\tNNP\n")
        assert (first.tokens, second.tokens, second.pos) == (["Row"], ["#", "1", "New York"], ["#", "CD", "NNP"])

    def test_a_stop_ends_a_sentence_of_treetagger(self, read):
        sentences = read("Row\tVB\trow\n!\tSENT\t!\nGo\tVB\tgo\n")
        assert [(s.tokens, s.pos) for s in sentences] == [(["Row", "!"], ["VB", "."]), (["Go"], ["VB"])]

    def test_one_damaged_number_does_not_move_the_columns(self, read):
        assert read("?\tKim\tNNP\n2\trows\tVBZ\n3\tfar\tRB\n")[0].tokens == ["Kim", "rows", "far"]

    def test_entities_are_no_tags(self, read):
        assert read("Kim B-PER\nrows O\n", input_format="columns") == [
            Sentence(["Kim", "rows"], id="1", source=FIRST_LINE)
        ]

    def test_a_short_row_loses_no_word(self, read, caplog):
        assert read("Kim\tNNP\nrows\n")[0].tokens == ["Kim", "rows"]
        assert "line 2: expected 2 columns, not 1" in caplog.text


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ("(ROOT (S (NP (NNP Kim)) (VP (VBZ rows))))", "ccg-rerank convert"),
        ("( (S", "ccg-rerank convert"),
        ('{"body": "Kim rows."}', "--input-format json"),
        ('["Kim", "rows"]', "--input-format json"),
        ("Kim <em>rows</em>.", "--input-format html"),
        ("Kim &amp; Lee row.", "--input-format html"),
        ("See [the map](map.md).", "--input-format markdown"),
        ("Kim/NNP rows/VBZ", "--input-format tagged"),
        ("Kim NNP\nrows VBZ", "--input-format columns"),
    ],
)
def test_what_is_parsed_as_english_but_looks_otherwise_gets_one_hint(read, caplog, lines, advice):
    text = f"Lee steers.\n{lines}\n{lines}\n"
    read(text, input_format="text")
    assert not caplog.text
    assert [sentence.text for sentence in read(text)] == text.splitlines()
    assert [advice in message for message in caplog.messages] == [True]


class TestConllu:
    def test_multi_word_tokens_and_empty_nodes(self, read):
        rows = [row("1-2", "Kim's"), row(1, "Kim", "PROPN"), row(2, "'s", "AUX"), row("2.1", "is"), row(3, "a b", "X")]
        assert read("# sent_id = s1\n# text = Kim's a b\n" + "".join(rows)) == [
            Sentence(
                ["Kim", "'s", "a b"],
                ["PROPN", "AUX", "X"],
                id="s1",
                text="Kim's a b",
                offsets=[(0, 3), (3, 5), (6, 9)],
                source=Source("input", 4, 0, 0),
            )
        ]

    def test_words_that_do_not_spell_the_text_have_no_offsets(self, read):
        assert read("# text = am\n" + row("1-2", "am") + row(1, "an") + row(2, "dem")) == [
            Sentence(["an", "dem"], id="1", source=Source("input", 3, 0, 0))
        ]

    def test_faults_lose_no_word(self, read, caplog):
        sentences = read(row(1, "Kim") + "2\trows\n" + "stray\n" + row(1, "Lee"))
        assert [(s.id, s.tokens) for s in sentences] == [("1", ["Kim", "rows"]), ("2", ["Lee"])]
        assert ["line 2" in caplog.messages[0], "line 3" in caplog.messages[1]] == [True, True]


class TestJson:
    def test_every_field(self, read):
        record = {
            "id": 12,
            "text": "Kim rows",
            "pos": ["NNP", "VBZ"],
            "fixed_categories": {"1": "(S\\NP)"},
            "constituents": [[0, 2]],
            "category_scores": [{"N": -0.5, "NP": None}, {"S\\NP": 0}],
        }
        assert read(json.dumps(record)) == [
            Sentence(
                ["Kim", "rows"],
                ["NNP", "VBZ"],
                id="12",
                text="Kim rows",
                offsets=[(0, 3), (4, 8)],
                fixed_categories={1: "S\\NP"},
                constituents=[(0, 2)],
                category_scores=[{"N": -0.5}, {"S\\NP": 0.0}],
                source=Source("input", 1, 0, 8, record=1),
            )
        ]

    def test_another_key_on_a_pipe(self, pipe, caplog):
        pipe('{"body": "Kim rows."}\n')
        assert next(read_sentences("-")).tokens == []
        assert "<stdin>, line 1: expected 'text'" in caplog.text

    def test_html_in_the_text_gets_a_hint(self, read, caplog):
        read('{"text": "Kim <b>rows</b>."}')
        assert "line 1: the record's text seems to hold HTML" in caplog.text

    def test_the_text_is_split(self, read):
        records = [{"id": "a", "text": "Go.\nWe row."}, {"text": ""}, {"text": "Go. Row.", "constituents": [[0, 2]]}]
        sentences = read("\n".join(map(json.dumps, records)), split=True)
        assert [(s.id, s.text) for s in sentences] == [("a.1", "Go."), ("a.2", "We row."), ("3", ""), ("4", "Go. Row.")]
        assert sentences[1].source[1:4] == (1, 4, 11)

    def test_fixed_categories_as_a_list(self, read):
        assert read('{"text": "a b", "fixed_categories": [null, "N"]}')[0].fixed_categories == {1: "N"}

    def test_an_output_record(self, read, caplog):
        record = {"id": "a", "tokens": ["Go"], "pos": [], "text": " Go", "offsets": [[1, 3]], "parses": []}
        source = Source("notes.md", 4, 20, 23)
        assert read(json.dumps(record | {"source": source._asdict()})) == [
            Sentence(["Go"], id="a", text=" Go", offsets=[(1, 3)], source=source)
        ]
        assert not caplog.text

    @pytest.mark.parametrize(
        ("name", "value", "message"),
        [
            ("pos", ["NN"], "1 items for 3 tokens"),
            ("fixed_categories", {"3": "N"}, "'3' is not a position"),
            ("fixed_categories", {"0": "N/"}, "bad category"),
            ("constituents", [[1, 1]], "not a span"),
            ("constituents", [[0, 2], [1, 3]], "cross"),
            ("constituents", [0, 2], "pairs"),
            ("category_scores", [{"N": 0.9}] * 3, "natural logarithms"),
            ("category_scores", [{"N": float("nan")}] * 3, "natural logarithms"),
            ("offsets", [[0, 1]] * 3, "no 'text'"),
            ("id", [1], "a string or a number"),
        ],
    )
    def test_a_faulty_field_is_ignored(self, read, caplog, name, value, message):
        assert read(json.dumps({"tokens": list("abc"), name: value})) == [
            Sentence(list("abc"), id="1", source=FIRST_LINE)
        ]
        assert f"line 1: '{name}' is ignored" in caplog.text
        assert message in caplog.text

    @pytest.mark.parametrize("line", ['{"text": "cut', '{"tokens": [1]}', "{}", '{"a": ' + "[" * 9999], ids=range(4))
    def test_a_record_without_words_keeps_its_place(self, read, caplog, line):
        assert [s.tokens for s in read(f'{{"text": "a"}}\n{line}\n{{"text": "b"}}')] == [["a"], [], ["b"]]
        assert "line 2" in caplog.text

    def test_the_suffix_counts_when_the_first_line_is_damaged(self, tmp_path):
        (tmp_path / "a.jsonl").write_text('{"text": null}\n{"text": "b"}')
        assert [sentence.tokens for sentence in read_sentences([tmp_path / "a.jsonl"])] == [[], ["b"]]

    @pytest.mark.parametrize("indent", [None, 2])
    def test_an_array_is_refused(self, tmp_path, indent):
        (tmp_path / "a.json").write_text(json.dumps([{"text": "a"}], indent=indent))
        with pytest.raises(InputError, match="one object on each line"):
            list(read_sentences([tmp_path / "a.json"]))

    def test_half_a_surrogate_pair_is_replaced(self, read):
        assert read('{"tokens": ["\\ud83d"]}')[0].tokens == ["\ufffd"]


@pytest.mark.parametrize("columns", ["ID LEMMA FORM UPOS XPOS FEATS HEAD DEPREL DEPS MISC", "FORM ID XPOS PARSEME:MWE"])
def test_conllu_plus_declares_its_columns(read, columns):
    cells = "\t".join(
        {"ID": "1", "FORM": "Rowed", "LEMMA": "row", "XPOS": "VBD"}.get(name, "_") for name in columns.split()
    )
    [sentence] = read(f"# global.columns = {columns}\n{cells}\n")
    assert (sentence.tokens, sentence.pos) == (["Rowed"], ["VBD"])


def test_a_record_is_a_document_only_if_it_gives_text(read):
    records = [{"text": "Go. We row."}, {"text": "Stay."}, {"tokens": ["Go"]}, {"tokens": ["Row"]}]
    documents = [sentence.source.document for sentence in read("\n".join(map(json.dumps, records)))]
    assert [documents.index(document) for document in documents] == [0, 0, 2, 3, 3]


def test_a_text_of_several_sentences_is_split_unless_that_is_forbidden(read):
    records = '{"id": "a", "text": "Go. We row."}\n{"id": "b", "text": "Stay."}'
    assert [(s.id, s.text) for s in read(records)] == [("a.1", "Go."), ("a.2", "We row."), ("b", "Stay.")]
    assert [s.id for s in read(records, split=False)] == ["a", "b"]
