import csv
import io

import openpyxl
import pytest

from ccg.errors import InputError
from ccg_text.inputs.reader import read_sentences
from tests.ccg_text.documents.reading import FIXTURES, texts, written

ROWS = [
    ["id", "name", "score", "remark"],
    ["a1", "Mary Ann Roe", "4.5", 'The café, sadly, was "shut". We left.'],
    ["a2", "Bo Li", "2", ""],
    ["a3", "Zoë Fox", "3", "The guide thanked\nMarta; she smiled"],
]
EXPECTED = [
    ("a1.1", 'The café, sadly, was "shut".'),
    ("a1.2", "We left."),
    ("a3.1", "The guide thanked Marta; she smiled"),
]


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def ids_and_texts(path, **options):
    return [(sentence.id, sentence.text) for sentence in read_sentences(path, **options)]


@pytest.mark.parametrize("options", [{}, {"column": "Remark", "id_column": "id"}], ids=["guessed", "named"])
@pytest.mark.parametrize(
    "content",
    [
        as_csv(ROWS),
        as_csv(ROWS, delimiter=";").encode("cp1252"),
        as_csv(ROWS, delimiter="\t").encode("utf-16"),
        as_csv(ROWS, quoting=csv.QUOTE_ALL, lineterminator="\r").encode("utf-8-sig"),
        as_csv(ROWS, doublequote=False, escapechar="\\", quoting=csv.QUOTE_ALL),
        "sep=|\n" + as_csv(ROWS, delimiter="|"),
        as_csv([["What the visitors told us, by day."], ["Exported:", "2021-03-04"], [], *ROWS]),
        as_csv([["Visitors", "", "", ""], [""] * 4, *ROWS[:2], [], [""] * 4, *ROWS[2:]]),
        as_csv([["", *row, ""] for row in ROWS]),
        as_csv([*ROWS[:2], ROWS[0], *ROWS[2:]]),
    ],
    ids=range(10),
)
def test_ways_of_saving_a_table(tmp_path, content, options, caplog):
    assert ids_and_texts(written(tmp_path, "a.csv", content), **options) == EXPECTED
    assert ("parsing the column 'remark'" in caplog.text) == (not options)


def test_places_and_kept_cells(tmp_path):
    document = as_csv(ROWS)
    first, _, last = read_sentences(written(tmp_path, "a.csv", document), keep_columns=["score", "name"])
    assert document[slice(*first.source[2:4])] == 'The café, sadly, was ""shut"".'
    assert (last.source.line, last.source.row, last.source.columns) == (4, 4, {"score": "3", "name": "Zoë Fox"})


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("n;score;said\n1;4,5;Kim left early.\n2;3,0;Lee stayed on.\n", ["Kim left early.", "Lee stayed on."]),
        ("7,Kim sold the boat.\n8,Lee bought it.\n", ["Kim sold the boat.", "Lee bought it."]),
        ('text\n"Kim, a pilot, left."\nLee stayed.\n', ["Kim, a pilot, left.", "Lee stayed."]),
        ('"Kim, a pilot, left."\nLee stayed.\n', ["Kim, a pilot, left.", "Lee stayed."]),
        ("n,What did you think of the tour?\n1,It was long.\n2,We loved it.\n", ["It was long.", "We loved it."]),
        ('n\ttext\n1\t"Go," she said.\n2\tWe went.\n', ['"Go," she said.', "We went."]),
        ("n,text\n1,It was <b>long</b> &amp; dull<br />We left.\n", ["It was long & dull", "We left."]),
    ],
    ids=range(7),
)
def test_other_shapes(tmp_path, content, expected):
    assert texts(written(tmp_path, "a.csv", content)) == expected


@pytest.mark.parametrize(
    "content",
    [
        "When it rained, Kim left.\nAfter lunch, Lee slept.\n",
        'Kim rows.\n\n"Go," she said.\nIt cost 1,000 pounds.\n',
        "Kim\tNNP\nrows\tVBZ\n\nGo\tVB\n",
        "Kim|NNP rows|VBZ\n",
        "1\tGo\tgo\tVERB\tVB\t_\t0\troot\t_\t_\n",
        '{"text": "Kim rows.", "id": "a"}\n',
    ],
    ids=range(6),
)
@pytest.mark.parametrize("suffix", ["csv", "tsv"])
def test_lines_and_columns_are_still_read_as_such(tmp_path, content, suffix):
    as_table, as_text = (read_sentences(written(tmp_path, f"a.{name}", content)) for name in (suffix, "txt"))
    assert [(one.id, one.tokens, one.pos) for one in as_table] == [(one.id, one.tokens, one.pos) for one in as_text]


def test_faulty_rows_lose_no_text(tmp_path, caplog):
    path = written(tmp_path, "a.csv", 'id,text\na,"Kim left.\nb,Lee, a pilot, stayed.\nc,"We, too, left."\n')
    assert texts(path) == ['"Kim left.', "Lee, a pilot, stayed.", "We, too, left."]
    assert "line 2: a quotation mark is never closed" in caplog.text
    assert "row 3: has 4 cells for 2 columns" in caplog.text


def test_errors_list_the_columns(tmp_path):
    path = written(tmp_path, "a.csv", "n,pros,cons\n1,It is fast.,It is loud.\n")
    with pytest.raises(InputError, match="several columns hold prose: 'pros', 'cons'; choose one with --column"):
        texts(path)
    with pytest.raises(InputError, match="has no column 'con'; its columns are 'n', 'pros', 'cons'"):
        texts(path, column="con")
    assert texts(path, column="3") == ["It is loud."]


@pytest.mark.slow
def test_rows_are_streamed(tmp_path):
    """A fault far into the file does not hold back its first sentence."""
    path = written(tmp_path, "a.csv", b"id,text\n" + b"a,Kim rows.\n" * 20_000 + b"\xff")
    sentences = read_sentences(path, encoding="utf-8")
    assert next(sentences).text == "Kim rows."
    with pytest.raises(InputError, match="line 20002"):
        list(sentences)


def test_a_workbook_from_libreoffice():
    sentences = list(read_sentences(FIXTURES / "visitors.xlsx", keep_columns=["day", "score"]))
    assert [(sentence.id, sentence.text, sentence.source.row) for sentence in sentences] == [
        ("v1.1", "The guide, Zoë, answered every question.", 4),
        ("v1.2", "We stayed late.", 4),
        ("v2.1", "The stairs frightened my dog.", 6),
    ]
    assert sentences[0].source.columns == {"day": "2021-03-04", "score": "4.5"}


def test_sheets(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["total", 3])
    for title in "May", "June", "Old":
        sheet = book.create_sheet(title)
        for row in ["id", None, "text"], [17, "=1+1", f"Kim rowed in {title}."]:
            sheet.append(row)
    sheet.sheet_state = "hidden"
    book.create_sheet("About").append(["We made this in July."])
    book.save(tmp_path / "a.xlsx")
    sentences = read_sentences(tmp_path / "a.xlsx")
    assert [(sentence.id, sentence.source.sheet) for sentence in sentences] == [("17.1", "May"), ("17.1", "June")]
    assert "the sheet is left out" in caplog.text
    assert "'About': holds a few cells and no table" in caplog.text
    assert "the hidden sheet 'Old'" in caplog.text
    assert texts(tmp_path / "a.xlsx", sheet="Old") == ["Kim rowed in Old."]


def test_a_backslash_before_a_doubled_quotation_mark(tmp_path):
    assert texts(written(tmp_path, "a.csv", 'n,text\n1,"Kim wrote \\""no"" on it."\n')) == ['Kim wrote \\"no" on it.']


def test_quotation_marks_that_are_not_doubled(tmp_path):
    path = written(tmp_path, "a.csv", 'text,n\n"Kim said "no", and left.",1\n"Lee stayed.",2\n')
    assert texts(path) == ['Kim said "no", and left.', "Lee stayed."]


def test_spaces_after_the_commas_and_a_ragged_row(tmp_path, caplog):
    path = written(
        tmp_path, "a.csv", "n, by, words\n1, Ann, It sank, so we swam to it.\n2, Bo, We rowed to the bank.\n"
    )
    assert texts(path) == ["It sank, so we swam to it.", "We rowed to the bank."]
    assert "row 2: has 4 cells for 3 columns" in caplog.text


def workbook(folder, cells, formats=()):
    book = openpyxl.Workbook()
    for place, value in cells.items():
        book.active[place] = value
    for place, number_format in formats:
        book.active[place].number_format = number_format
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (2.25, "[h]:mm:ss", "54:00:00"),
        (2, "yyyy-mm-dd", "1900-01-02"),
        (45_000.5, "yyyy-mm-dd hh:mm", "2023-03-15 12:00:00"),
        (0.25, "hh:mm", "06:00:00"),
        (7, "000", "007"),
        (30, "Standard", "30"),
        (True, "General", "TRUE"),
    ],
)
def test_values_are_as_a_spreadsheet_shows_them(tmp_path, value, number_format, shown):
    path = workbook(tmp_path, {"C3": "text", "D3": "v", "C4": "Kim rows.", "D4": value}, [("D4", number_format)])
    [sentence] = read_sentences(path, column="3", keep_columns=["v"])
    assert (sentence.source.row, sentence.source.columns) == (4, {"v": shown})


def test_a_formula_without_a_value_is_warned_of(tmp_path, caplog):
    assert texts(workbook(tmp_path, {"A1": "text", "A2": "Kim rows.", "A3": "=A2"})) == ["Kim rows."]
    assert "row 3: a formula has no saved value" in caplog.text


def test_a_sheet_that_would_fill_the_memory_is_refused(tmp_path):
    with pytest.raises(InputError, match="spans more than 30,000,000 cells"):
        texts(workbook(tmp_path, {"A1": "text", "XFD100000": "Kim rows."}))
