import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg_text.inputs.documents import document_sentences
from ccg_text.markup import markdown, markdown_parser
from tests.ccg_text.documents.reading import texts, texts_of, written

CASES = {
    "admonitions": (
        'Go.\n!!! tip "Bring both your oars"\n    Kim rows.\n\n'
        "    ???+ note\n\n        Lee bails.\n\n            code()\n\nStay.",
        ["Go.", "Bring both your oars", "Kim rows.", "Lee bails.", "Stay."],
    ),
    "tabs": (
        '=== "One"\n\n    Kim rows.\n\n    ```\n    x y\n    ```\n\n=== "Two"\n    Lee bails.',
        ["One", "Kim rows.", "Two", "Lee bails."],
    ),
    "in a list": ("- Go.\n\n    !!! note\n\n        Kim rows.\n- Stay.", ["Go.", "Kim rows.", "Stay."]),
    "definitions": ("Oar\n:   It moves a boat.\n\n    It floats.", ["Oar", "It moves a boat.", "It floats."]),
    "footnotes": ("[^a]: Kim rows.\n\n    Lee bails.\n[^b]: Go.", ["Kim rows.", "Lee bails.", "Go."]),
    "attributes": (
        "# Oars { #a .b }\n\n[Row](x){ .md-button } now.\n{: .note}\n\n[TOC]\n\n*[RN]: a navy",
        ["Oars", "Row now."],
    ),
    "keys": (':material-boat: Press ++ctrl+c++ in C++.\n\n--8<-- "a.md"', ["Press ctrl+c in C++."]),
    "blocks": (
        "/// note | Oars\nKim rows.\n///\n\n:::tip[Sails]\nLee bails.\n:::",
        ["Oars", "Kim rows.", "Sails", "Lee bails."],
    ),
    "wiki links": (
        "[[Crew/Kim]] rows [[a#b|the boat]] to [[Quay#North]].![[a.png|200]] ^ab12cd",
        ["Kim rows the boat to Quay."],
    ),
    "wiki links in a table": ("| a |\n|-|\n| [[b\\|Kim]] rows. |", ["a", "Kim rows."]),
    "callouts": ("> [!faq]- Why\n> Kim rows.\n> > [!NOTE]\n> > Lee bails.", ["Why", "Kim rows.", "Lee bails."]),
    "comments": ("Kim %%never%%==rows==.\n\n%%\nA\n\nB\n%%\nGo.", ["Kim rows.", "Go."]),
    "Liquid": (
        "{% if a %}Kim rows.{% endif %}\n\n{% highlight c %}\nint a;\n{% endhighlight %}\n\n{{ content }}\n\n"
        "{{ site.name | upcase }} sells [boats]({{ site.url }}/b).{% comment %}No.{% endcomment %}",
        ["Kim rows.", "site.name sells boats."],
    ),
    "Hugo": ('{{< figure src="a.png" >}}\n\n{{% note %}}Kim rows.{{% /note %}}', ["Kim rows."]),
    "code is left alone": (
        "Write `{% a %}` or `[[b]]`.\n\n```\n%%\n```\n\nGo %% on.",
        ["Write {% a %} or [[b]].", "Go %% on."],
    ),
    "prices and formulas": ("It costs $5 or $6 if $x_1 = 2$.", ["It costs $5 or $6 if x_1 = 2."]),
    "a bold line": (
        "**Oars**\nKim rows.\n**Sails:**\nLee bails.\n\n**Ann**\nsteers.",
        ["Oars", "Kim rows.", "Sails:", "Lee bails.", "Ann steers."],
    ),
    "empty front matter": ("---\n---\nKim rows.", ["Kim rows."]),
    "MDX": (
        "import {Tabs} from 'tabs';\nexport const a = {\n  b: 1,\n};\n\n{/* No. */}\n\n"
        '<Tabs items={[{a: ">"}]}\n  on={() => go()}>\n  <Tab id="A">\n    Kim **rows**.\n\n    Lee <Em>bails</Em>.\n'
        "  </Tab>\n</Tabs>\n\n<Note>Go.</Note>\n<Note>Stay.</Note>\n\n<div style={{a: 1}}>Ann has {count} oars.</div>",
        ["Kim rows.", "Lee bails.", "Go.", "Stay.", "Ann has count oars."],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_dialect(case, caplog):
    document, expected = CASES[case]
    assert texts_of(document, "markdown") == expected
    assert "WARNING" not in caplog.text


def test_mdx_by_its_suffix(tmp_path):
    assert texts(written(tmp_path, "a.mdx", "<Card>\n\n    Kim rows.\n\n</Card>")) == ["Kim rows."]


def test_places_survive_rewriting():
    document = "---\na: b\n---\n{% a %}\n> [!tip] Oars\n> [[x|Kim]] rows ==far==."
    spans = [
        (sentence.source.line, document[slice(*sentence.source[2:4])])
        for sentence in document_sentences(document, "markdown")
    ]
    assert spans == [(5, "Oars"), (6, "Kim]] rows ==far==.")]


@pytest.mark.parametrize("depth", [25, 50, 53])
def test_only_what_is_too_deep_is_skipped(depth, caplog):
    items = [f"{'  ' * level}- Row {level}." for level in range(depth)]
    expected = [f"Row {level}." for level in range(min(depth, 50))]
    assert texts_of("\n".join([*items, "- Back.", "", "Go."]), "markdown") == [*expected, "Back.", "Go."]
    assert ("nest more than 50 deep" in caplog.text) == (depth > 50)


@pytest.mark.parametrize("input_format", ["markdown", "html"])
def test_ruby_without_end_tags(input_format):
    document = "<ruby>K<rp>(<rt>a<rt>b</ruby>im rows.\n\n<p>Go."
    assert texts_of(document, input_format) == ["Kim rows.", "Go."]


def test_reading_by_sections_changes_nothing(monkeypatch):
    document = "[Kim][k] rows.\n\n```\na\n\nb\n```\n\n- Go.\n\n  Stay.\n\n" * 20 + "[k]: /kim"
    whole = list(document_sentences(document, "markdown"))
    monkeypatch.setattr(markdown_parser, "_SECTION", 7)
    assert list(document_sentences(document, "markdown")) == whole
    assert [sentence.text for sentence in whole] == ["Kim rows.", "Go.", "Stay."] * 20


MARKS = [
    *"*`[]()_&\\!|-=1 \n",
    "**",
    " *a*",
    " **b c**",
    " [d](e)",
    "`f`",
    "\n\n",
    "Go",
    "\n\nGo",
    "# ",
    "```",
    "> ",
    "1. ",
    "\n|-|",
]


@settings(derandomize=True, max_examples=500, deadline=None, database=None)
@given(st.lists(st.sampled_from(MARKS), max_size=12).map("".join))
def test_the_short_cuts_agree_with_the_parser(document):
    quick = list(document_sentences(f"{document}\n\n", "markdown"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(markdown, "_simple_pieces", lambda source: [])
        patch.setattr(markdown, "_INLINE_MARKUP", re.compile(""))
        patch.setattr(markdown_parser, "_PLAIN_BLOCK", re.compile("(?!)"))
        patch.setattr(markdown_parser, "_BEFORE_PARAGRAPH", re.compile("(?!)"))
        assert list(document_sentences(f"{document}\n\n", "markdown")) == quick


@pytest.mark.parametrize(
    "paragraphs",
    [
        ["A cell starts with %% here.", "Kim rows.", "It ends with %% too."],
        ["Both 5 %% 2 and 7 %% 3 are odd."],
        ["A tag starts with {% here.", "Kim rows.", "It ends with %} there."],
        ["---\nHint: bring both oars.", "Kim rows.", "---", "Lee bails."],
    ],
    ids=range(4),
)
def test_prose_between_two_marks_is_read(paragraphs):
    expected = [paragraph.removeprefix("---\n") for paragraph in paragraphs if paragraph != "---"]
    assert texts_of("\n\n".join(paragraphs), "markdown") == expected


def test_front_matter_of_several_shapes():
    settings = "# a note\ntitle: >\n  Old boats\n\ntags:\n- oars\n'og:type': x"
    assert texts_of(f"---\n{settings}\n---\nKim rows.", "markdown") == ["Kim rows."]
    assert texts_of('+++\ntags = [\n "a",\n]\n[b]\n+++\nKim rows.', "markdown") == ["Kim rows."]


def test_what_is_left_out_is_counted(caplog):
    document = "Notes\n\n\tKim rows far.\n\n\tLee bails.\n\n```\nrow()\n```"
    assert texts_of(document, "markdown") == ["Notes"]
    assert "left out 6 of 7 words (indented blocks, which Markdown shows as code; code)" in caplog.text
    assert "--whole-page keeps 5 of them" in caplog.text
    assert texts_of(document, "markdown", whole_page=True) == ["Notes", "Kim rows far.", "Lee bails."]


@pytest.mark.parametrize("whole_page", [False, True])
@pytest.mark.parametrize(
    ("input_format", "document"),
    [
        ("markdown", "Kim may ~~*never*~~ row."),
        ("markdown", "Kim may <del>never</del> row."),
        ("html", "Kim may <s>never</s> row."),
        ("html", 'Kim may <span style="text-decoration: line-through">never</span> row.'),
        ("html", '<style>.c2 { text-decoration: line-through }</style>Kim may <span class="c2">never</span> row.'),
        ("html", "<del><p>Stop.</p></del><p>Kim may row.</p>"),
    ],
)
def test_struck_out_text_is_never_read(input_format, document, whole_page, caplog):
    assert texts_of(document, input_format, whole_page=whole_page) == ["Kim may row."]
    assert "left out 1 of 4 words (struck-out text)" in caplog.text
