"""The bundled model, in the checkout and in a wheel."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from ccg.derivation import leaves
from rerank import Model, Parser, Settings, load_treebank
from rerank.evaluation import evaluate
from rerank.treebanks.convert import convert_files
from tests.corpora import corpus

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module", params=["default", pytest.param("accurate", marks=pytest.mark.slow)])
def tier(request):
    if request.param == "accurate":
        pytest.importorskip("onnxruntime")
    return request.param


@pytest.fixture(scope="module")
def parser(tier):
    return Parser.load(accurate=tier == "accurate")


@pytest.fixture(scope="module")
def masc_dev(tmp_path_factory):
    folder = tmp_path_factory.mktemp("masc")
    convert_files([str(corpus("masc/dev"))], str(folder), encoding=None, jobs=1)
    return [each for each in load_treebank(folder) if len(leaves(each.derivation)) <= 40]


def spelled(result):
    return {f"{result.tokens[each.functor]}.{each.slot}={result.tokens[each.argument]}" for each in result.dependencies}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The teacher asked the students to read the poem.", "asked.1=teacher read.1=students read.2=poem"),
        ("She opened the letter and read it twice.", "opened.1=She read.1=She read.2=it"),
        ("The bridge was designed by an engineer who lives in Oslo.", "designed.1=bridge lives.1=engineer"),
        ("What did the mayor say?", "say.1=mayor say.2=What"),
        ("The Council Approves A New Budget", "Approves.1=Council Approves.2=Budget"),
        ("THE COUNCIL APPROVED THE NEW BUDGET.", "APPROVED.1=COUNCIL APPROVED.2=BUDGET"),
        ("the council approved the new budget", "approved.1=council approved.2=budget"),
        ("We must decide whether or not we need a boat.", "decide.1=We need.1=we need.2=boat"),
        (["They", "don", "'t", "like", "the", "plan", "."], "like.1=They like.2=plan"),
        ("“We sold the house,” she said.", "sold.2=house said.1=sold said.2=she"),
        ("“Where is the harbour?” asked the sailor.", "asked.2=sailor"),
        ("Geese migrate", "migrate.1=Geese"),
        ("Two of the pilots resigned.", "resigned.1=Two"),
        ("Do otters eat crabs?", "eat.1=otters eat.2=crabs"),
        ("Storm closes harbour", "closes.1=Storm closes.2=harbour"),
        ("Which map did the captain say that she had lost?", "say.1=captain lost.1=she lost.2=map"),
        ("I love this song 😀", "love.1=I"),
        (["We", "visited", "New York", "."], "visited.2=New York"),
    ],
)
def test_ordinary_english(parser, text, expected):
    result = parser.parse(text)
    assert result.status == "ok"
    assert spelled(result) >= set(re.split(r" (?=\S+\.\d=)", expected))


@pytest.mark.parametrize(
    ("text", "expected", "wrong"),
    [
        ("The club campaigned for and secured a new pitch.", "for.1=pitch secured.2=pitch", ""),
        ("Editors shortened but readers loved the essay.", "shortened.2=essay loved.1=readers loved.2=essay", ""),
        ("He stood up and closed the door.", "closed.1=He closed.2=door", "up.1=door stood.2=door"),
        ("Ida grows tulips and Joel onions.", "grows.1=Ida grows.1=Joel grows.2=tulips grows.2=onions", ""),
        ("Ida grows tulips and red onions.", "grows.2=tulips grows.2=onions", "grows.1=red"),
        ("They hired a pilot who the owner insists knows the coast.", "knows.1=pilot insists.1=owner", ""),
        ("A goat, which is white, is eating hay.", "eating.1=goat white.1=goat", ""),
        ("What month did the ferry sink?", "sink.1=ferry", "sink.2=month"),
        ("Which ferry did the storm damage?", "damage.1=storm damage.2=ferry", ""),
        ("Mayor opens library as council debates budget", "opens.1=Mayor debates.1=council debates.2=budget", ""),
        ("Ship parcels to the warehouse.", "Ship.2=parcels", ""),
        ("Ship engines burn oil.", "burn.1=engines burn.2=oil", ""),
        ("A farmer in a straw hat driving a tractor.", "driving.1=farmer driving.2=tractor", "driving.1=hat"),
        ("They counted on Petra to steer the raft.", "steer.1=Petra steer.2=raft", "steer.1=They"),
        ("That gate is hard for visitors to unlock.", "unlock.1=visitors unlock.2=gate", ""),
        ("The forge makes axe and hammer handles.", "makes.2=handles", "makes.2=axe"),
        ("The forge makes nails and door hinges.", "makes.2=nails makes.2=hinges", ""),
        ("For the firm to ignore the ruling would be foolish.", "ignore.1=firm ignore.2=ruling", "be.1=ruling"),
    ],
)
def test_rare_constructions_and_their_look_alikes(parser, text, expected, wrong):
    found = spelled(parser.parse(text))
    assert found >= set(expected.split())
    assert found.isdisjoint(wrong.split())


@pytest.mark.parametrize("text", ["(", "?!", "... --- ...", "船は赤い。", "a|b <c> d/e f\\g h_i", "that " * 250])
def test_odd_input_gets_a_derivation_of_its_tokens(parser, text):
    result = parser.parse(text)
    assert tuple(leaf.word for leaf in leaves(result.best.derivation)) == result.tokens


def test_a_sentence_gets_the_same_parse_in_any_batch(parser):
    texts = (ROOT / "examples" / "sentences.txt").read_text(encoding="utf-8").splitlines()
    assert [result.best for result in parser.parse_many(texts, jobs=2)] == [parser.parse(text).best for text in texts]


def test_it_holds_no_address():
    model = Model.load()
    words = model.vocabulary().entries + list(model.inventory().coindexation.learned)
    assert len(words) > 1000
    assert [word for word in words if re.search(r"\w@\w|://|www\.|\.(com|org|edu)|\d{3}\W?\d{4}", word)] == []


def scores_of(parser, gold):
    report = evaluate(gold, parser.using(settings=Settings(retag=True)).parse_many(each.sentence() for each in gold))
    assert report["coverage"] >= 99.5
    assert report["calibration"]["expected_error"] <= 3
    return [report["dependencies"][name]["labelled"]["f"] for name in ("all", "long_range")]


@pytest.mark.slow
def test_accuracy_on_masc_dev(parser, tier, masc_dev):
    least, least_long_range = {"default": (86.5, 80.5), "accurate": (87.5, 82.5)}[tier]
    f_score, long_range = scores_of(parser, masc_dev)
    assert f_score >= least
    assert long_range >= least_long_range


@pytest.mark.slow
def test_accuracy_on_craft_dev(tmp_path):
    convert_files([str(corpus("craft/dev"))], str(tmp_path), encoding=None, jobs=1)
    gold = [each for each in load_treebank(tmp_path) if len(leaves(each.derivation)) <= 40]
    assert scores_of(Parser.load(), gold)[0] >= 86


@pytest.mark.slow
def test_accuracy_of_the_papers_reranker_on_masc_dev(masc_dev):
    assert scores_of(Parser.load(system="rerank:all"), masc_dev)[0] >= 80.8


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info"))
    build = [
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "-w",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True)
    [path] = tmp_path.glob("*.whl")
    assert path.stat().st_size <= 60_000_000
    with zipfile.ZipFile(path) as wheel:
        wheel.extractall(site)
    assert "MiniLM" in next(site.glob("*.dist-info/licenses/NOTICE")).read_text(encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(*arguments):
        command, text = [sys.executable, "-m", "rerank", *arguments], "We saw the boat that Kim wants to sell.\n"
        return subprocess.run(
            command, input=text, capture_output=True, text=True, cwd=site, env=environment, check=True
        )

    assert Path(json.loads(run("info", "--json").stdout)["path"]).is_relative_to(site)
    lines = [line.split() for line in run("parse", "--format", "parg").stdout.splitlines()]
    assert ["3", "8", r"(S[b]\NP)/NP", "2", "boat", "sell", "<XU>"] in lines
    assert ["5", "8", r"(S[b]\NP)/NP", "1", "Kim", "sell", "<XB>"] in lines
    again = run("parse", "--format", "html")
    assert "<style>" in again.stdout
    assert "compiling" not in again.stderr
