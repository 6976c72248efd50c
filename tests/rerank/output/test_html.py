import json
import os
import re
import shutil
import subprocess
from html import escape, unescape

import pytest

from rerank.output import render
from tests.rerank.output.examples import attachments, every_kind, parse, relative, result, reworded
from tests.rerank.propositions.derive import derived
from tests.trees import tree

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
MEASURE = """<script>
const box = element => element.getBoundingClientRect();
const all = (parent, selector) => [...parent.querySelectorAll(selector)];
const wordAt = (picture, x) => all(picture, ".word").findIndex(word => box(word).left <= x && x <= box(word).right);
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
document.body.textContent = JSON.stringify({
  paper: getComputedStyle(document.querySelector("article")).backgroundColor,
  overflow: document.documentElement.scrollWidth > innerWidth,
  articles: all(document, "article").length,
  pictures: all(document, "article > .scroll .picture").map(picture => ({
    words: all(picture, ".word").map(word => word.textContent),
    arcs: all(picture, ".arc").map(arc => {
      const ends = [box(arc).left, box(arc).right].map(x => wordAt(picture, x));
      return [...(arc.matches(".left") ? ends.reverse() : ends), getComputedStyle(arc).borderTopWidth];
    }),
    collisions: all(picture, ".word, .step span, .arc b").map(box)
      .filter((a, at, boxes) => boxes.slice(0, at).some(b => overlap(a, b))).length,
  })),
});
</script>"""


def page(results):
    return "".join(render(results, "html"))


def in_browser(folder, text, *flags):
    """What the measuring script sees. The page forbids scripts, so its policy is taken out."""
    path = folder / "page.html"
    path.write_text(re.sub("<meta http-equiv.*", "", text).replace("</body>", MEASURE + "</body>"), encoding="utf-8")
    quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    quiet += " --disable-component-update --disable-sync --window-size=700,900"
    root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *quiet.split(), *root, *flags, f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    dump = subprocess.run([*command, path.as_uri()], capture_output=True, encoding="utf-8", check=True, timeout=120)
    return json.loads(unescape(re.search(r"<body>(\{.*\})", dump.stdout)[1]))


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
@pytest.mark.parametrize(("scheme", "paper"), [(1, "rgb(255, 255, 255)"), (0, "rgb(30, 33, 39)")])
def test_a_browser_draws_each_arc_between_its_words(tmp_path, scheme, paper):
    crowded = parse(tree("{N> a=N/N " * 7 + "b=N" + "}" * 7), [(at, 1, 7) for at in range(7)])
    results = [*every_kind(), result(crowded)]
    seen = in_browser(tmp_path, page(results), f"--blink-settings=preferredColorScheme={scheme}")
    assert (seen["paper"], seen["overflow"], seen["articles"]) == (paper, False, len(results))
    for picture, drawn in zip(seen["pictures"], [each for each in results if each.parses], strict=True):
        assert (picture["words"], picture["collisions"]) == (list(drawn.tokens), 0)
        arcs = [[each.functor, each.argument, "1px" if each.range == "local" else "2px"] for each in drawn.dependencies]
        assert sorted(picture["arcs"]) == sorted(arcs)


def test_the_page_loads_nothing_and_users_text_is_escaped():
    markup = '"><script src=x>'
    text = page([result(*(reworded(each, [markup] * 5) for each in attachments()), id=markup, system=markup)])
    assert escape(markup) in text
    assert not re.search(r"<script|<link|<img|url\(|@import|https?:", text)


def test_candidates_show_their_moves_and_differences():
    rows = re.findall(r'class="row(?: winner)?">(.*?)</(?:div|summary)>', page([result(*attachments())]))
    winner, loser = (re.sub(r"(<[^>]*>|\s)+", " ", row).strip() for row in rows)
    assert winner.startswith("1 ▲1 2 −10.50 −13.00")
    assert loser == "2 ▼1 1 −11.25 −12.00 in → Lee in → saw"


def test_propositions_come_first_with_their_spans_highlighted():
    text = page([result(reworded(relative(), ["<i>", "that", "Kim", "sells"]))])
    assert text.index('<dl class="propositions">') < text.index('<div class="picture"')
    marks = re.findall(r'<mark class="(.*?)"><small>(.*?)</small><bdi>(.*?)</bdi></mark>', text)
    assert marks == [("object", "object", "&lt;i&gt;"), ("subject", "subject", "Kim")]


def test_a_preposition_is_shown_once():
    row = re.search("<dd>(.*)</dd>", page([derived("Kim rowed=V[dcl] out=ADV/PP of=PP/NP Oslo")]))[1]
    assert re.sub("<[^>]*>", " ", row).split() == ["subject", "Kim", "rowed", "out", "of", "Oslo"]


def test_a_result_draws_itself_in_a_notebook():
    fragment = result(relative())._repr_html_()
    assert "<style>" in fragment
    assert 'class="arc unbounded left"' in fragment
    assert '<mark class="subject">' in fragment
    assert "<body" not in fragment
