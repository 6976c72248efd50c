import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html import escape, unescape

import pytest

from ccg.sentence import Source
from rerank.cli import main
from rerank.output import render
from rerank.output.layout import step_rows
from tests.rerank.facts.propositions.derive import derived
from tests.rerank.output.examples import attachments, every_kind, parse, result, reworded
from tests.trees import tree

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
MEASURE = """<script>
const box = element => element.getBoundingClientRect();
const all = (parent, selector) => [...parent.querySelectorAll(selector)];
const wordAt = (picture, x) => all(picture, "bdi").findIndex(word => box(word).left <= x && x <= box(word).right);
const ends = (picture, element) => [box(element).left, box(element).right].map(x => wordAt(picture, x));
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const visible = selector => all(document, selector).filter(element => element.checkVisibility()).length;
const atFirst = {sentences: visible("h2"), pictures: visible(".picture"), candidates: visible(".candidates")};
all(document, "details").forEach(details => details.open = true);
document.body.textContent = JSON.stringify({
  atFirst,
  paper: getComputedStyle(document.querySelector("article")).backgroundColor,
  overflow: all(document, "article, h2, td, .scroll").some(part => box(part).right > box(document.body).right + 1),
  pictures: all(document, "article > details > .scroll .picture").map(picture => {
    const steps = all(picture, ":scope > :is(b, p)"), tops = [...new Set(steps.map(step => box(step).top))];
    return {
      words: all(picture, "bdi").map(word => word.textContent),
      arcs: all(picture, "i").map(arc => [
        ...(arc.matches(".left") ? ends(picture, arc).reverse() : ends(picture, arc)),
        getComputedStyle(arc).borderTopWidth,
      ]),
      steps: steps.map(step => [tops.indexOf(box(step).top), ...ends(picture, step)]),
      collisions: all(picture, "bdi, b").map(box)
        .filter((a, at, boxes) => boxes.slice(0, at).some(b => overlap(a, b))).length,
    };
  }),
});
</script>"""


def page(results):
    return "".join(render(results, "html"))


def in_browser(folder, text, width, *flags):
    """What the measuring script sees. The page forbids scripts, so its policy is taken out."""
    path = folder / "page.html"
    # Chromium's window cannot be as narrow as a phone, but the body can.
    text = re.sub("<meta http-equiv.*", "", text).replace("<body>", f'<body style="width:{width}px">')
    path.write_text(text.replace("</body>", MEASURE + "</body>"), encoding="utf-8")
    quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    quiet += " --disable-component-update --disable-sync --window-size=1400,900"
    root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *quiet.split(), *root, *flags, f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    dump = subprocess.run([*command, path.as_uri()], capture_output=True, encoding="utf-8", check=True, timeout=120)
    return json.loads(unescape(re.search(r"<body[^>]*>(\{.*\})", dump.stdout)[1]))


def rows(text, table):
    """The words in each cell of each row of the page's first such table."""
    markup = re.search(f"<table class={table}>(.*?)</table>", text, re.DOTALL)[1]
    cells = [row.split("<td>")[1:] for row in re.split("<tr[^>]*>", markup)]
    return [[" ".join(unescape(re.sub("<[^>]*>", "", cell)).split()) for cell in row] for row in cells if row]


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
@pytest.mark.parametrize(("scheme", "paper", "width"), [(1, "rgb(255, 255, 255)", 1200), (0, "rgb(30, 33, 39)", 340)])
def test_a_browser_folds_the_pictures_and_draws_each_arc_and_step_at_its_words(tmp_path, scheme, paper, width):
    crowded = parse(tree("{N> a=N/N " * 7 + "b=N" + "}" * 7), [(at, 1, 7) for at in range(7)])
    long_words = result(*(reworded(candidate, ["x" * 90] * 5) for candidate in attachments()))
    results = [*every_kind(), result(crowded), long_words]
    seen = in_browser(tmp_path, page(results), width, f"--blink-settings=preferredColorScheme={scheme}")
    assert (seen["paper"], seen["overflow"]) == (paper, False)
    assert seen["atFirst"] == {"sentences": len(results), "pictures": 0, "candidates": 0}
    for picture, drawn in zip(seen["pictures"], [each for each in results if each.parses], strict=True):
        assert (picture["words"], picture["collisions"]) == (list(drawn.tokens), 0)
        arcs = [[each.functor, each.argument, "1px" if each.range == "local" else "2px"] for each in drawn.dependencies]
        assert sorted(picture["arcs"]) == sorted(arcs)
        layout = enumerate(step_rows(drawn.best.derivation))
        assert picture["steps"] == [[row, step.start, step.end - 1] for row, steps in layout for step in steps]


def test_the_page_loads_nothing_and_users_text_is_escaped():
    markup = '"><script src=x>'
    source = Source(markup, 1, 0, 1, sheet=markup, time=markup, columns={markup: markup})
    candidates = [reworded(candidate, [markup] * 5) for candidate in attachments()]
    reported = derived("Kim said=V[dcl]/S[dcl] Lee rowed=V[dcl]")
    renamed = reworded(reported.best, [markup, "said", markup, markup])
    text = page([result(*candidates, id=markup, system=markup, source=source), result(renamed)])
    assert f"{escape(markup)} said</small></mark>" in text
    assert not re.search(r"<script|<link|<img|url\(|@import|https?:", text)


def test_words_written_from_right_to_left_cannot_turn_an_arrow_round():
    candidates = [reworded(candidate, ["Kim", "saw", "ים", "ליד", "Oslo"]) for candidate in attachments()]
    assert "<ins><bdi>ליד</bdi>→<bdi>ים</bdi></ins>" in page([result(*candidates)])


def test_candidates_show_their_first_ranks_and_differences():
    assert rows(page([result(*attachments(), system="rerank:all")]), "candidates") == [
        ["1", "2", "−10.50", "−13.00", "the winner by rerank:all"],
        ["2", "1", "−11.25", "−12.00", "in→Lee in→saw"],
    ]


@pytest.mark.parametrize(
    ("details", "place"),
    [
        ({}, "a.md, line 7 · id 1"),
        ({"page": 3}, "a.md, page 3 · id 1"),
        ({"time": "00:01:02.000"}, "a.md, at 00:01:02.000 · id 1"),
        ({"sheet": "May", "row": 9, "columns": {"stars": "4"}}, "a.md, sheet May, row 9 · id 1 · stars: 4"),
    ],
)
def test_the_place_the_text_and_the_triples_come_before_the_derivation(details, place):
    text = page([replace(derived("Kim sells=V[dcl]/NP boats"), source=Source("a.md", 7, 0, 20, **details))])
    parts = [f">{place}<", ">Kim sells boats<", "<table class=triples>", "<details>", "class=picture"]
    assert sorted(parts, key=text.index) == parts
    assert rows(text, "triples")[0][:2] == ["Kim", "sells"]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Kim rowed=V[dcl] out=ADV/PP of=PP/NP Oslo", ["Kim", "rowed out of", "Oslo"]),
        ("Kim did=V[dcl]/V[b] n't row=V[b]", ["Kim", "did n't row negated", ""]),
        ("Kim may=V[dcl]/V[b]=MD sell=V[b]/NP nets", ["Kim", "may sell", "nets possible"]),
        ("Kim said=V[dcl]/S[dcl] Lee rowed=V[dcl]", ["Lee", "rowed", "reported Kim said"]),
    ],
)
def test_a_row_shows_negation_and_modality(sentence, expected):
    text = page([derived(sentence)])
    assert rows(text, "triples")[-1][:3] == expected
    assert text.count("<tr class=unstated>") == ("may" in sentence or "said" in sentence)


def test_a_noun_after_a_copula_has_no_second_row():
    assert rows(page([derived("Kim is=V[dcl]/NP { a cook }")]), "triples") == [["Kim", "is", "a cook", ""]]


def test_the_page_names_its_generator_where_a_reader_of_folders_looks():
    assert '<meta name="generator" content="ccg-rerank">' in page([])[:1000]


def test_a_note_of_six_kilobytes_makes_a_small_page_unless_every_candidate_is_asked_for(tmp_path):
    paragraph = (
        "The harbour committee met on Tuesday to debate the ferry that the council wants to replace. Kim said that the "
        "engine had not been serviced since March, and asked whether the yard could lend us a smaller boat. Nobody "
        "objected. If the grant arrives before the winter, we will repair the northern pier and repaint the waiting "
        "room. Lee, who keeps the accounts, thinks that fares should rise by ten percent. Please send your comments to "
        "the secretary by Friday. The next meeting will be held in the library, because the hall is being rewired.\n\n"
    )
    (tmp_path / "note.md").write_text(paragraph * (6144 // len(paragraph) + 1))

    def written(*options):
        assert main(["parse", str(tmp_path / "note.md"), "-o", str(tmp_path / "note.html"), *options]) == 0
        return (tmp_path / "note.html").read_text(encoding="utf-8")

    brief = written()
    assert len(brief.encode()) < 300_000
    assert "Derivation and 5 candidates" in brief
    assert "Derivation of candidate" not in brief
    assert "Derivation of candidate 5" in written("-n", "5")


def test_a_result_draws_itself_in_a_notebook_with_its_derivation_open():
    fragment = result(*attachments())._repr_html_()
    assert "<style>" in fragment
    assert rows(fragment, "triples")[0][:2] == ["Kim", "saw"]
    assert (fragment.count("<details open>"), fragment.count("class=picture")) == (1, 2)
    assert "<body" not in fragment
