import pytest

from ccg_text.inputs.documents import document_sentences
from tests.ccg_text.documents.reading import texts, texts_of, written

STORY = ["The ferry struck the pier at noon.", "Nobody on board was hurt."]
P = "".join(f"<p>{sentence}</p>" for sentence in STORY)
JUNK = "<p>Our readers adore these twelve kettles, and you will adore them too when you see the prices.</p>"
MENU = '<ul><li><a href="/">Home</a><li><a href="/a">Meet the team</a></ul>'
PAGES = {
    "landmarks": f"<header>{JUNK}</header><nav>{JUNK}</nav><main>{P}</main><div>{JUNK}</div><footer>{JUNK}</footer>",
    "roles": f'<div role="banner">{JUNK}</div><div role="main">{P}<div role="dialog">{JUNK}</div></div>',
    "classes": f'<div id="header">{JUNK}</div><div>{P}</div><div class="col sidebar-left">{JUNK * 3}</div>',
    "a wrapper": f'<div class="content-sidebar-wrap"><div class="post tag-social">{P}</div>{MENU}</div>',
    "a forum": MENU + "".join(f'<div class="comment" id="c{len(post)}"><p>{post}</p></div>' for post in STORY),
    "a form around all": f"<form><div>{P}</div>{MENU}</form>",
    "more comments than story": f'<article>{P}</article><div id="comments">{JUNK * 30}</div>',
    "an article among nameless boxes": f"{MENU}<article>{P}{P}</article><div><p>Buy our fine new kettle.</p></div>",
    "a layout table": f'<table><tr><td><a href="a">Home</a> | <a href="b">Shop</a><td>{P}</table>',
    "a page behind a dialog": f'<div aria-hidden="true"><main>{P}</main></div><div class="cookie-banner">{JUNK}</div>',
    "an unclosed menu": f"<nav>{MENU}<main>{P}</main>",
    "hidden text": (
        "<style>.gone, #x { display: none } @media print { .story { display: none } }</style>"
        f'<div class="story hidden md:block overflow-hidden">{P}</div><div class="gone">{JUNK}</div>'
        f'<div style="DISPLAY:none">{JUNK}</div><div hidden>{JUNK}</div><template>{JUNK}</template>'
    ),
    "hidden words": (
        '<p>The ferry <span class="sr-only">(new tab)</span> struck <del>near </del>the pier at noon.'
        '<p>Nobody on board was hurt.<a href="#a">¶</a>'
    ),
    "references": (
        f'<div>{P}<span class="mw-editsection">[edit]</span><ol class="references"><li>Roe, A. Piers fall down.</ol>'
        '<section role="doc-bibliography"><p>Li, B. (1999). Why ferries sink. Hull.</p></section></div>'
    ),
    "a box of links in the story": (
        f'<div><p>{STORY[0]}</p><ul><li><a href="/a">Piers cost more</a></ul><p>{STORY[1]}</p></div>'
    ),
}


@pytest.mark.parametrize("case", PAGES)
def test_only_the_content_is_read(case, caplog):
    assert list(dict.fromkeys(texts_of(f"<title>News | Site</title>{PAGES[case]}", "html"))) == STORY
    assert "--whole-page keeps" in caplog.text


def test_what_only_looks_like_the_frame_is_kept():
    page = """<nav>Menu</nav><main><article><header><h1>Comments</h1><p>Two kinds exist.</p></header>
    <section id="navigation-menu"><p>Press <button>Save</button> to <a href="e">edit</a> it.</p></section>
    <aside class="admonition note"><p>Keep a copy.</p></aside><p><a href="/a">The court fined the firm.</a></p>
    <h2>References</h2><p>A reference borrows a value.</p></article></main>"""
    assert texts_of(page, "html") == [
        "Comments",
        "Two kinds exist.",
        "Press Save to edit it.",
        "Keep a copy.",
        "The court fined the firm.",
        "References",
        "A reference borrows a value.",
    ]


def test_the_notice_counts_words_and_whole_page_keeps_them(caplog):
    page = "<nav>Sign up</nav><p hidden>Boo!</p><p>Kim rows far.</p>"
    assert texts_of(page, "html", whole_page=True) == ["Sign up", "Boo!", "Kim rows far."]
    assert not caplog.text
    assert texts_of(page, "html") == ["Kim rows far."]
    assert "left out 3 of 6 words" in caplog.text


def test_a_page_with_no_content_gets_a_warning(caplog):
    assert texts_of("<nav>Sign up</nav>", "html") == []
    assert [record.levelname for record in caplog.records] == ["WARNING"]


@pytest.mark.parametrize("comment", ["<!-->", "<!--->", "<!-- a --!>"])
def test_a_comment_ends_where_a_browser_ends_it(comment):
    assert texts_of(f"<p>{STORY[0]}</p>{comment}<p>{STORY[1]}</p>", "html") == STORY


@pytest.mark.parametrize("saved_as", ["koi8-r", "utf-8", "utf-16"])
def test_the_declared_encoding_holds_unless_the_page_is_unicode(tmp_path, saved_as):
    page = '<meta http-equiv="Content-Type" content="text/html; charset=KOI8-R"><p>Kim sailed the Волга.'
    assert texts(written(tmp_path, "a.html", page.encode(saved_as))) == ["Kim sailed the Волга."]


def test_preformatted_text_is_counted_and_can_be_kept(caplog):
    assert texts_of("<p>Go.<pre>Kim rows.</pre>", "html", whole_page=True) == ["Go.", "Kim rows."]
    assert texts_of("<p>Go.<pre>Kim rows.</pre>", "html") == ["Go."]
    assert "left out 2 of 3 words (preformatted text)" in caplog.text


LONG_STORY = [
    f"On day {day} the ferry struck the pier again, and the harbour master wrote to its owners." for day in range(15)
]
TEXT = "".join(f"<p>{sentence}</p>" for sentence in LONG_STORY)


def test_an_article_is_found_among_boxes_that_the_markup_does_not_explain():
    head = '<head><meta property="og:type" content="article"></head>'
    body = f'<div class="post-content">{TEXT}<div class="share-box">Tell a friend.</div></div><div>{JUNK}</div>'
    document = f"<html>{head}<body><main>{body}</main></body></html>"
    sentences = list(document_sentences(document, "html"))
    assert [document[sentence.source.start : sentence.source.end] for sentence in sentences] == LONG_STORY


def test_a_manual_keeps_its_terms_and_cells():
    manual = f"<h2>Use</h2>{TEXT}<dl><dt>Keel<dd>It steadies.</dl><table><td>Draught</table>"
    page = f'<html><body><div>{JUNK}</div><div class="post-content">{manual}</div></body></html>'
    assert texts_of(page, "html") == ["Use", *LONG_STORY, "Keel", "It steadies.", "Draught"]
