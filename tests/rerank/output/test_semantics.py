"""The formats for semantics tools, as text and in the tools that can be installed: see docs/semantics.md."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ccg.derivation import MAX_DEPTH, leaves
from ccg.formats.semantics.extended_auto import format_extended_auto
from ccg.formats.treebank import read_treebank
from rerank import Parser, load_treebank, read_sentences, render
from rerank.cli import main
from rerank.treebanks.convert import convert_files
from scripts.semantics_figures import as_result, formulas, is_closed, read_back
from tests.ccg.formats.semantics.test_rewriting import ADV, GAPPING, TV, VP
from tests.conftest import SAMPLE
from tests.corpora import corpus
from tests.rerank.integrations.libraries import IN_CI, library
from tests.rerank.output.examples import AWKWARD, every_kind, leaf, node, parse, relative, result, reworded
from tests.trees import tree

FORMATS = ["xml", "jigg_xml", "prolog", "auto_extended"]
HOSTILE = [*AWKWARD, "'", "it's\\", '"', "a').", "% no", "]]>", "<!--", "a\nb", "\t", "\u2028", "\\x41\\", "lf(", ""]
SANG = result(parse(tree(f"{{S[dcl]> {{NP Kim=N=NNP}} sang={VP}=VBD}}"), score=-1.5))


def written(results, format):
    return "".join(render(results, format))


def saved(folder, results, format):
    path = folder / f"out.{format}"
    path.write_text(written(results, format), encoding="utf-8")
    return path


def with_words(words):
    return [result(reworded(relative(), [word] * 4)) for word in words]


def sample():
    return list(map(as_result, load_treebank(SAMPLE)))


def test_candc_xml():
    assert written([SANG], "xml") == (
        '<?xml version="1.0" encoding="UTF-8"?>\n<candc>\n<ccg sentence="1" id="1">\n'
        ' <rule type="ba" cat="S[dcl]">\n'
        '  <rule type="lex" cat="NP">\n'
        '   <lf start="0" span="1" word="Kim" lemma="Kim" pos="NNP" chunk="O" entity="O" cat="N"/>\n'
        "  </rule>\n"
        '  <lf start="1" span="1" word="sang" lemma="sing" pos="VBD" chunk="O" entity="O" cat="S[dcl]\\NP"/>\n'
        " </rule>\n</ccg>\n</candc>\n"
    )


def test_jigg_xml():
    tokens, ccg = ElementTree.fromstring(written([SANG], "jigg_xml")).find("document/sentences/sentence")
    assert [" ".join(token.attrib.values()) for token in tokens] == [
        "t0_0 0 Kim kim NNP O O",
        "t0_1 1 sang sing VBD O O",
    ]
    assert list(tokens[0].attrib) == "id start surf base pos chunk entity".split()
    assert ccg.attrib == {"id": "s0_ccg0", "root": "s0_sp0", "score": "-1.5"}
    assert [" ".join(map("=".join, span.items())) for span in ccg] == [
        "id=s0_sp0 root=true category=S[dcl=true] rule=ba child=s0_sp1 s0_sp3 begin=0 end=2",
        "id=s0_sp1 category=NP rule=lex child=s0_sp2 begin=0 end=1",
        "id=s0_sp2 category=N terminal=t0_0 begin=0 end=1",
        "id=s0_sp3 category=S[dcl=true]\\NP terminal=t0_1 begin=1 end=2",
    ]


def test_prolog():
    header, clause = written([SANG], "prolog").split("\n\n", 1)
    assert header.startswith(":- op(601, xfx, (/)).\n:- op(601, xfx, (\\)).\n:- multifile ccg/2, id/2.\n")
    assert " ".join(clause.split()) == (
        "ccg(1, ba(s:dcl, lx(np, n, t(n, 'Kim', 'Kim', 'NNP', 'O', 'O')), "
        "t(s:dcl\\np, 'sang', 'sing', 'VBD', 'O', 'O')))."
    )


def test_extended_auto():
    assert written([SANG], "auto_extended") == (
        "ID=1\n(<T S[dcl] ba 1 2> (<T NP lex 0 1> (<L N Kim Kim NNP O O N>) ) "
        "(<L S[dcl]\\NP sang sing VBD O O S[dcl]\\NP>) )\n"
    )


@pytest.mark.parametrize(
    ("derivation", "opening"),
    [
        ("{S/NP a=S/PP b=PP/NP}", "fc(s/np,"),
        (r"{S\NP a=PP\NP b=S\PP}", r"bc(s\np,"),
        (r"{S\NP a=S/PP b=PP\NP}", r"fxc(s\np,"),
        (r"{S/NP a=PP/NP b=S\PP}", "bxc(s/np,"),
        ("{(S/NP)/N a=S/PP b=(PP/NP)/N}", "gfc((s/np)/n, 2,"),
        (r"{(S\NP)\N a=(PP\NP)\N b=S\PP}", r"gbc((s\np)\n, 2,"),
        (r"{(S\NP)/N a=S/PP b=(PP\NP)/N}", r"gfxc((s\np)/n, 2,"),
        (r"{((S/NP)/N)/N a=((PP/NP)/N)/N b=S\PP}", "gbxc(((s/np)/n)/n, 3,"),
        ("{S/NP a=(S/PP)/NP b=PP/NP}", "fs(s/np,"),
        (r"{S/NP a=PP/NP b=(S\PP)/NP}", "bxs(s/np,"),
        (r"{S/(S\NP) a=NP}", r"tr(s/(s\np),"),
        ("{NP[conj]> ;=; a=NP}", r"conj(np\np, np, t(semi,"),
        (r"{NP\NP> ,=, a=NP}", r"ltc(np\np, t(comma,"),
    ],
)
def test_boxers_rule_names(derivation, opening):
    assert f"ccg(1, {opening} " in " ".join(written([result(parse(tree(derivation)))], "prolog").split())


LEFT, STAYED = "{S[dcl]> we=NP left=S[dcl]\\NP}", "{S[dcl]> they=NP stayed=S[dcl]\\NP}"
JOINED = (
    r"ba(s:dcl, ba(s:dcl, t(np, 'we'), t(s:dcl\np, 'left')), conj(s:dcl\s:dcl, s:dcl, t({}), ba(s:dcl, t(np, 'they')"
)


@pytest.mark.parametrize(
    ("derivation", "expected"),
    [
        (f"{{S[dcl]> {{S/S {LEFT} ,=,}} {STAYED}}}", JOINED.format("comma, ','")),
        (f"{{S[dcl]> {{S/S {LEFT} -=:}} {STAYED}}}", JOINED.format("conj, '-'")),
        (f"{{S[dcl] {LEFT} {{S\\S> ,=, {STAYED}}}}}", JOINED.format("comma, ','")),
        (f"{{S[dcl]> {{S/S go=S[b]\\NP ,=,}} {STAYED}}}", r"ba(s:dcl, lx(s:dcl, s:b\np, t(s:b\np, 'go')), conj("),
        (f"{{S[dcl]> {{S/S Kim=NP ,=,}} {STAYED}}}", "fa(s:dcl, rtc(s:dcl/s:dcl, t(np, 'Kim')"),
        ("{NP oars=NP {NP[conj]> :=: nets=NP}}", r"ba(np, t(np, 'oars'), conj(np\np, np, t(conj, ':')"),
    ],
)
def test_boxer_gets_a_coordination_where_a_mark_joins_clauses(derivation, expected):
    clause = " ".join(written([result(parse(tree(derivation)))], "prolog").split())
    assert f"ccg(1, {expected}" in re.sub(r", '[^']*', '[^']*', 'O', 'O'", "", clause)


def test_langpro_gets_a_quantifier_as_a_noun_phrase():
    derivation = tree(f"{{S[dcl]> {{NP Nobody=N=NN}} {{{VP} owns={TV}=VBZ {{NP boats=N=NNS}}}}}}")
    clause = " ".join(written([result(parse(derivation))], "prolog").split())
    assert "ba(s:dcl, t(np, 'Nobody', 'nobody', 'DT', 'O', 'O'), " in clause
    assert "lx(np, n, t(n, 'boats', 'boat', 'NNS', " in clause


def test_failures_and_lists_keep_the_numbers():
    """The sentences are: empty, parsed, parsed twice, too long, in fragments, and parsed."""
    results = every_kind()[:6]
    candc = ElementTree.fromstring(written(results, "xml"))
    assert [ccg.get("sentence") + ccg.get("id") for ccg in candc] == "11 21 31 32 41 51 61".split()
    assert [ccg.get("sentence") for ccg in candc if ccg[0].get("word") == "FAILED"] == ["1", "4", "5"]
    jigg = ElementTree.fromstring(written(results, "jigg_xml"))
    assert [len(sentence.findall("ccg")) for sentence in jigg[0][0]] == [0, 1, 2, 0, 0, 1]
    ids = [element.get("id") for element in jigg.iter() if element.get("id")]
    assert len(set(ids)) == len(ids)
    assert re.findall(r"^ccg\((\d+),", written(results, "prolog"), re.MULTILINE) == ["2", "3", "6"]
    lines = written(results, "auto_extended").splitlines()
    assert lines[::2] == [f"ID={number}" for number in "1233456"]
    assert list(map(bool, lines[1::2])) == [False, True, True, True, False, False, True]


def test_numbers_run_on_through_batches_and_files(sample_model, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("rerank.parallel.chunks.BATCH_TOKENS", 4)
    path = tmp_path / "in.jsonl"
    path.write_text('{"id": "x", "tokens": ["Kim", "sells", "boats"]}\n{"id": "y", "tokens": []}\n', encoding="utf-8")
    assert main(["parse", str(path), str(path), "-m", str(sample_model), "--format", "prolog", "-j", "2"]) == 0
    assert re.findall(r"^ccg\((\d+),", capsys.readouterr().out, re.MULTILINE) == ["1", "3"]


def test_our_reader_takes_an_empty_line_of_extended_auto_for_a_failure(tmp_path):
    sentences, corrupt = read_treebank([saved(tmp_path, every_kind()[:6], "auto_extended")])
    assert ([sentence.id for sentence in sentences], corrupt) == (["2", "3", "3", "6"], 0)


def test_words_cannot_break_extended_auto():
    trees = written(with_words(HOSTILE), "auto_extended").split("\n")[1::2]
    assert [len(re.findall(r"\(<L(?: [^\s<>]+){7}>\)", line)) for line in trees] == [4] * len(HOSTILE)
    assert format_extended_auto(7, [], []) == "ID=7\n\n"


@pytest.mark.parametrize(("format", "field"), [("xml", "word"), ("jigg_xml", "surf")])
def test_words_stay_text_in_xml(format, field):
    document = ElementTree.fromstring(written(with_words([*HOSTILE, "\x00\ud800"]), format).encode())
    words = [element.get(field) for element in document.iter() if field in element.attrib]
    assert words[::4] == [*HOSTILE, "\\u0000\\ud800"]


def test_words_and_features_come_back_from_prolog(tmp_path):
    functions = node("S", leaf("NP[case=ga,mod=nm]", "a"), leaf("S\\NP[nsubj:pass]", "b"))
    *sentences, last = load_treebank(saved(tmp_path, [*with_words(HOSTILE), result(parse(functions))], "prolog"))
    assert [leaves(sentence.derivation)[0].word for sentence in sentences] == HOSTILE
    assert leaves(last.derivation) == leaves(functions)


def test_coindexation_comes_back_through_a_comment(tmp_path):
    eager = leaf(r"(S[adj]\NP)/(S[to]\NP)", "eager")._replace(predarg=r"(S[adj]\NP_1)/(S[to]_2\NP_1:B)_2")
    phrase = node(r"S[adj]\NP", eager, leaf(r"S[to]\NP", "to~row"))
    path = saved(tmp_path, [result(parse(node("S[adj]", leaf("NP", "Kim"), phrase))), SANG], "prolog")
    first, second = load_treebank(path)
    assert (2, 0, "bounded") in {(link.functor, link.argument, link.range) for link in first.dependencies}
    assert not any(word.predarg for word in leaves(second.derivation))


def test_a_participle_that_is_a_preposition_comes_back_as_one(tmp_path):
    derivation = tree(f"{{{VP} sank={VP}=VBD {{{ADV} following=({ADV})/NP=VBG rain=NP=NN}}}}")
    [sentence] = load_treebank(saved(tmp_path, [result(parse(derivation))], "prolog"))
    assert leaves(sentence.derivation) == leaves(derivation)


@pytest.mark.slow
def test_the_dependencies_of_masc_come_back_from_prolog(tmp_path):
    convert_files([corpus("masc/dev")], tmp_path)
    assert read_back(list(map(as_result, load_treebank(tmp_path)))) >= 99


@pytest.mark.parametrize("format", FORMATS)
def test_a_deep_tree(format):
    deep = leaf("NP", "end")
    for _ in range(MAX_DEPTH - 1):
        deep = node("NP", leaf("NP/NP", "far"), deep)
    assert written([result(parse(deep))], format).count("far") == 2 * (MAX_DEPTH - 1)


def test_a_tree_whose_categories_would_grow_too_large_fails_alone(caplog):
    odd = leaf("NP", "a")
    for _ in range(60):
        odd = node("NP", odd, leaf("PP", "b"))
    assert [ccg[0].get("word") for ccg in ElementTree.fromstring(written([result(parse(odd)), SANG], "xml"))] == [
        "FAILED",
        None,
    ]
    assert "sentence 1: a parse is left out" in caplog.text


# The tools themselves


def test_swi_prolog_loads_every_clause_and_word(tmp_path):
    """Under the C locale, so that the file itself has to name its encoding."""
    if not (IN_CI or shutil.which("swipl")):
        pytest.skip("needs SWI-Prolog")
    functions = result(parse(node("S", leaf("NP[case=ga,mod=nm]", "a"), leaf("S\\NP[mod]", "b"))))
    results = [*with_words([*HOSTILE, "\x00"]), functions, result(parse(tree(GAPPING))), *sample()]
    goal = "forall(ccg(_, Tree), (findall(C, (sub_term(T, Tree), compound(T), T = t(_, W, _, _, _, _), "
    goal += "atom_codes(W, C)), Words), write(Words), nl))"
    path = saved(tmp_path, results, "prolog").rename(tmp_path / "out.pl")
    command = ["swipl", "-q", "-g", goal, "-t", "halt", path]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"}, check=True)
    assert done.stderr == ""
    loaded = [tuple("".join(map(chr, codes)) for codes in json.loads(line)) for line in done.stdout.splitlines()]
    assert loaded == [sentence.tokens for sentence in results]


@pytest.mark.parametrize("format", ["xml", "jigg_xml"])
@pytest.mark.slow
def test_depccg_reads_our_xml(tmp_path, format):
    read = getattr(library("depccg.tools.reader"), f"read_{format}")
    results = [*every_kind(), *with_words(HOSTILE), *sample()]
    expected = []
    for sentence in results:
        failure = [("FAILED",)] if format == "xml" else []
        expected += [sentence.tokens] * len(sentence.parses) if sentence.status == "ok" else failure
    trees = [entry.tree for entry in read(str(saved(tmp_path, results, format)))]
    assert [tuple(word.word for word in read_tree.leaves) for read_tree in trees] == expected


@pytest.mark.parametrize(
    ("derivation", "conditions"),
    [
        (
            rf"{{S[dcl]> {{S/S {{NP {{N Last=N/N week=N}}}} ,=,}} {{S[dcl]> Kim=NP rowed={VP}=VBD}}}}",
            "_kim(x) _row(e) Subj(e)=x _week(e) _last(e)",
        ),
        (
            rf"{{S[dcl]> {{NP Kim=NP {{NP\NP> ,=, {{NP> a=NP/N cook=N}}}}}} rowed={VP}=VBD}}",
            "_kim(x) _cook(x) _row(e) Subj(e)=x",
        ),
        (
            rf'{{S[dcl]> Kim=NP {{{VP} {{{TV} sold={TV}=VBD "=LQU}} {{NP {{NP oars=NP=NNS "=RQU}} 12=SKIP}}}}}}',
            "_kim(x) _oar(x) _sell(e) Subj(e)=x Acc(e)=x",
        ),
        (
            rf"{{S[b]\NP Wave=S[b]\NP {{S[b]\NP[conj]> and=conj {{S[dcl]> Kim=NP rows={VP}=VBZ}}}}}}",
            "_wave(e) Subj(e)=x _kim(x) _row(e) Subj(e)=x",
        ),
        (GAPPING, "_sam(x) _oars(x) _sold(e) Subj(e)=x Acc(e)=x _jo(x) _nets(e) Subj(e)=x"),
        ("{NP> -=: {NP {N> Old=N/N boats=N=NNS}}}", "_boat(x) _old(x)"),
        ("{PP {PP In=PP/NP Hull=NP} .=.}", "_hull(x) _in(e,x)"),
        ("{S[frg] {NP Land=N} !=.}", "_land(x)"),
    ],
)
@pytest.mark.slow
def test_ccg2lambda_gives_every_word_its_place(derivation, conditions):
    library("depccg.semantics.ccg2lambda.parse")
    [formula] = formulas([result(parse(tree(derivation)), english=True)])
    assert is_closed(formula)
    plain = re.sub(r"\b([xe])\d+", r"\1", formula).replace(" = ", "=")
    assert re.findall(r"\w+\([xe,]+\)(?:=x)?", plain) == conditions.split()


@pytest.mark.slow
def test_ccg2lambda_keeps_the_place_of_a_failure():
    library("depccg.semantics.ccg2lambda.parse")
    assert list(map(is_closed, formulas([replace(SANG, parses=(), status="too_long"), SANG]))) == [False, True]


@pytest.mark.slow
def test_ccg2lambda_on_web_text():
    """A small sample, since ccg2lambda is slow. `scripts/semantics_figures.py` measures the whole file."""
    library("depccg.semantics.ccg2lambda.parse")
    sentences = [
        sentence for sentence in read_sentences([corpus("ud/ewt-dev.conllu")]) if 1 < len(sentence.tokens) < 25
    ]
    closed = list(map(is_closed, formulas(Parser.load().parse_many(sentences[::25]))))
    assert sum(closed) >= 0.9 * len(closed)


@pytest.mark.slow
def test_the_manuals_way_to_a_formula(tmp_path, monkeypatch):
    library("depccg.semantics.ccg2lambda.parse")
    page = (Path(__file__).parents[3] / "docs" / "semantics.md").read_text(encoding="utf-8")
    command, program, shown = re.search(
        r"^(echo [^\n]*)\n```.*?```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL | re.MULTILINE
    ).groups()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    subprocess.run(command, shell=True, check=True)
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.splitlines()[-1].split() == shown.split()
