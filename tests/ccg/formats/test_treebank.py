import bz2
import gzip
import lzma

import pytest

from ccg.dependency import Dependency
from ccg.derivation import leaves
from ccg.errors import InputError
from ccg.formats.parg import format_parg
from ccg.formats.treebank import read_treebank
from ccg.sentence import Quote
from tests.corpora import corpus

TREE = r"(<T S[dcl] 1 2> (<L NP NNP NNP Kim NP>) (<L S[dcl]\NP VBZ VBZ rows S[dcl]\NP_1>) ) "
SUBJECT = Dependency(1, r"S[dcl]\NP", 1, 0)


def auto(*ids, tree=TREE):
    return "".join(f"ID={name} PARSER=GOLD NUMPARSE=1\n{tree}\n" for name in ids)


def parg(*ids):
    return "".join(format_parg(name, ["Kim", "rows"], [SUBJECT]) for name in ids)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


@pytest.fixture
def ccgbank(tmp_path):
    files = {"data/RAW/all.raw": "Kim rows\n", "data/HTML/00/copy.auto": auto("copy"), "README": "Notes"}
    for section in "00", "02", "21", "23":
        name = f"wsj_{section}01"
        files[f"data/AUTO/{section}/{name}.auto"] = auto(f"{name}.1", f"{name}.4")
        files[f"data/PARG/{section}/{name}.parg"] = parg(f"{name}.2", f"{name}.4")
    return write(tmp_path / "my ccgbank", files)


@pytest.mark.parametrize(("part", "count"), [("", 8), ("data", 8), ("data/AUTO", 8), ("data/AUTO/00", 2)])
def test_a_ccgbank_folder_at_any_level(ccgbank, caplog, part, count):
    sentences, skipped = read_treebank([ccgbank / part])
    assert (len(sentences), skipped, caplog.text) == (count, 0, "")
    assert [(s.id, s.section, s.dependencies) for s in sentences[:2]] == [
        ("wsj_0001.1", "00", None),
        ("wsj_0001.4", "00", (SUBJECT,)),
    ]


def test_parg_is_found_from_inside_the_section(ccgbank, monkeypatch):
    monkeypatch.chdir(ccgbank / "data/AUTO/00")
    assert read_treebank(["wsj_0001.auto"]).sentences[1].dependencies == (SUBJECT,)
    assert read_treebank(["."]).sentences[0].section == "00"


@pytest.mark.parametrize(("sections", "found"), [("02-21", {"02", "21"}), ("00, 23", {"00", "23"}), ("2", {"02"})])
def test_sections(ccgbank, sections, found):
    assert {sentence.section for sentence in read_treebank([ccgbank], sections=sections).sentences} == found


@pytest.mark.parametrize("sections", ["05-09", "00,blog", "21-02"])
def test_a_missing_section_lists_those_there_are(ccgbank, sections):
    with pytest.raises(InputError, match=r"there is no section .*; the treebank has 00, 02, 21, 23$"):
        read_treebank([ccgbank], sections=sections)


def test_an_ordinary_folder(tmp_path, caplog):
    files = {
        "e-mail/deep/a.auto.gz": gzip.compress(auto("a").encode()),
        "e-mail/deep/a.parg.gz": gzip.compress(parg("a").encode()),
        "e-mail/._a.auto": b"\0\5\26\7",
        "e-mail/a.auto~": auto("backup"),
        "fiction/b.txt": f"# no headers\n{TREE}\n",
        "fiction/c.pl": "% note\nccg(7,\n t(np, 'Kim', [])).\n",
        "licence.txt": b"\xa9 nobody",
        "logo.png": bytes(range(32)),
        "top.auto": auto("top"),
    }
    folder = write(tmp_path / "bank", files)
    (folder / "fiction/loop").symlink_to(folder)
    assert [(s.id, s.section, s.dependencies) for s in read_treebank([folder]).sentences] == [
        ("a", "e-mail", (SUBJECT,)),
        ("fiction/b.1", "fiction", None),
        ("fiction/c.7", "fiction", None),
        ("top", "bank", None),
    ]
    assert not caplog.text
    assert len(read_treebank([folder], sections="e-mail").sentences) == 1
    assert read_treebank([folder / "top.auto"]).sentences[0].section == "top"


def test_ccgbanks_malformed_category_is_repaired(tmp_path):
    write(tmp_path, {"a.auto": auto("a", tree=r"(<L ((S[b]\NP)/NP)/ VB VB row ((S[b]\NP)/NP)/>)")})
    assert read_treebank([tmp_path]).sentences[0].derivation.category.text == r"(S[b]\NP)/NP"


def test_corrupt_trees_are_reported_counted_and_skipped(tmp_path, caplog):
    write(tmp_path, {"a.auto": auto("a") + auto(*"bcdefgh", tree=TREE[:-3]) + auto("i")})
    sentences, skipped = read_treebank([tmp_path])
    assert ([sentence.id for sentence in sentences], skipped) == (["a", "i"], 7)
    assert caplog.messages[0] == f"{tmp_path / 'a.auto'}, line 4: the tree ends too early; the tree is skipped"
    assert caplog.messages[5:] == ["7 corrupt trees were skipped in all; the first 5 are listed above"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("> 1", "> 2", "it has 3 tokens, not 2"),
        ("Kim", "Lee", "token 0 is 'Lee', not 'Kim'"),
        ("dcl", "b", "token 1 has the category"),
        ("1 \t Kim", "2 \t Kim", "has no slot 2"),
        ("<\\s>", "?", "line 3: expected a dependency"),
    ],
)
def test_parg_that_does_not_fit_is_ignored(tmp_path, caplog, old, new, message):
    write(tmp_path, {"a.auto": auto("a"), "a.parg": parg("a").replace(old, new)})
    assert read_treebank([tmp_path]).sentences[0].dependencies is None
    assert message in caplog.text


@pytest.mark.parametrize(
    ("files", "path", "message"),
    [
        ({"a.auto": ""}, "a.auto", "holds no usable derivation"),
        ({"a.auto": auto("a", tree="(<T")}, "", "holds no usable derivation"),
        ({"a.mrg": "( (S (NP (NNP Kim))\n (VP (VBZ rows))))"}, "a.mrg", "Penn-style trees.*ccg-rerank convert"),
        ({"a.conllu": "# sent_id = a\n1\tRow\t_\tVERB\t_\t_\t0\troot\t_\t_"}, "a.conllu", "CoNLL-U.*convert"),
        ({"a.parg": parg("a")}, "a.parg", "PARG file"),
        ({"a.txt": "Kim rows."}, "", "holds no derivation files"),
        ({}, "absent", "absent: cannot be read"),
    ],
)
def test_nothing_usable_is_an_error(tmp_path, files, path, message):
    with pytest.raises(InputError, match=message):
        read_treebank([write(tmp_path, files) / path])


def test_a_sentence_without_a_parse_is_not_corrupt(tmp_path, caplog):
    write(tmp_path, {"a.auto": "ID=x PARSER=ccg-rerank NUMPARSE=0\n\n" + auto("a")})
    sentences, skipped = read_treebank([tmp_path])
    assert ([sentence.id for sentence in sentences], skipped) == (["a"], 0)
    assert "WARNING" not in caplog.text


def test_compressed_files_find_each_other(tmp_path):
    write(tmp_path, {"b.auto.xz": lzma.compress(auto("a").encode()), "b.parg.bz2": bz2.compress(parg("a").encode())})
    [sentence] = read_treebank([tmp_path / "b.auto.xz"]).sentences
    assert (sentence.section, sentence.dependencies) == ("b", (SUBJECT,))


@pytest.mark.slow
def test_a_real_treebank():
    sentences, skipped = read_treebank([corpus("ewt/dev.auto")])
    assert len(sentences) + skipped == 1864
    assert skipped < 5
    assert sum(len(leaves(sentence.derivation)) for sentence in sentences) > 20_000


def test_quotation_marks_are_joined_by_id(tmp_path, caplog):
    write(tmp_path, {"a.auto": auto("a.1", "a.2"), "a.quotes": '\ufeffa.2\t2 0:open:" 1:close:"\r\n\r\n'})
    found = [sentence.quotes for sentence in read_treebank([tmp_path]).sentences]
    assert found == [(), (Quote(0, '"', True), Quote(1, '"', False))]
    assert not caplog.records


def test_a_quotes_file_is_never_taken_for_derivations(tmp_path):
    write(tmp_path, {"a.auto": auto("a.1"), "b.quotes": auto("b.1")})
    assert [sentence.id for sentence in read_treebank([tmp_path]).sentences] == ["a.1"]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ('a.1 3 0:open:"', "it has 3 words, not 2"),
        ('a.1 2 3:close:"', "line 1: a mark follows word 3 of 2"),
        ('a.1 2 1:close:" 0:open:"', "not in the order of the sentence"),
        ("a.1 2 0:open:Kim", "expected a quotation mark"),
        ("a.1", "expected an id, a number of words"),
        ('b.1 2 0:open:"', "there is no tree for sentence 'b.1'"),
        ('a.2 2 2:close:"\na.2 2 0:open:"', "has other marks on an earlier line"),
    ],
)
def test_quotation_marks_that_do_not_fit_are_ignored_with_a_warning(tmp_path, caplog, line, warning):
    write(tmp_path, {"a.auto": auto("a.1", "a.2"), "a.quotes": f'{line}\na.2 2 2:close:"\n'})
    assert [sentence.quotes for sentence in read_treebank([tmp_path]).sentences] == [(), (Quote(2, '"', False),)]
    assert "a.quotes" in caplog.text
    assert warning in caplog.text
