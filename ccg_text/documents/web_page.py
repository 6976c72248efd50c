"""The content of a web page: what its markup shows as such, and of that the article, which trafilatura finds."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from ccg.wordlist import word_set
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.markup.page import HEADINGS, Page, PageBlock, PageNode

_FRAME_TAGS = word_set("nav footer dialog button menu search label")
_FRAME_ROLES = word_set(
    """navigation banner contentinfo complementary search dialog alertdialog menu menubar toolbar tablist tooltip button
    doc-bibliography doc-toc doc-pagelist"""
)
_FRAME_NAME = re.compile(
    r"(?:site|page|top|main)?[-_]?(?:header|banner|menu)|toc|comments|reflist|references|catlinks|hatnote|infobox"
    r"|(?!has|no|with|.*(?:content|wrap))(?:\w+[-_])?(?:\w*sidebar|nav(?:bar|box|igation|header)?|\w*footer|breadcrumbs?|cookies?)(?:[-_]\w+)?"
)
_NOTE_NAME = re.compile("admonition|note|callout|topic|tip|warning|starlight")
_DECLARES_ARTICLE = re.compile(r"""content=["']article["']|["/](?:\w*Article|BlogPosting)\\?"|["']articleBody["']""")
_LINK_SHARE, _ARTICLE_SHARE = 0.7, 0.6
_SHORT_PAGE = 1000
"""Characters. In so little text, the library cannot tell an article from its frame."""
_WORD = re.compile(r"\w+")


def read_web_page(document: TextDocument, reading: Reading) -> Iterator[Passage]:
    page = Page(reading.left_out, keep_all=reading.whole_page)
    page.read(document.text, document.warner(reading))
    content = page.blocks if reading.whole_page else _content(page, document.text)
    for block in set(page.blocks).difference(content):
        reading.leave_out("what stands around the page's content", block.prose.text)
    yield from (Passage(block.prose, document.source) for block in content)


def _content(page: Page, html: str) -> list[PageBlock]:
    mains = [node for node in page.nodes if "main" in (node.tag, node.role) and not node.is_hidden]
    blocks = _outside_frame(page, mains)
    scope = page.within(mains or _articles(page, blocks))
    if _DECLARES_ARTICLE.search(html):
        if article := _in_article(blocks, html):
            blocks, scope = [block for block in blocks if block in article or _tag(block) == "h1"], set()
    elif not scope and sum(block.characters for block in blocks) > _SHORT_PAGE:
        # Of a manual the library drops terms, cells and headings, so here it only shows where the content is.
        scope = page.within(_holder(page, _in_article(blocks, html), _totals(page, blocks)))
    if any(block.node in scope for block in blocks):
        blocks = [block for block in blocks if block.node in scope or _tag(block) == "h1"]
    # The title of a page on a site repeats its heading, with the site's name.
    is_repeated = any(_tag(block) == "h1" and block.prose.text.strip() in blocks[0].prose.text for block in blocks)
    if is_repeated or len(blocks) < len(page.blocks) or page.left_out["hidden text"]:
        blocks = [block for block in blocks if block.node.tag != "title"]
    return blocks


def _articles(page: Page, blocks: list[PageBlock]) -> list[PageNode]:
    """The page's <article> elements, if they hold most of its text."""
    sizes, articles = _totals(page, blocks), [node for node in page.nodes if node.tag == "article"]
    return articles if 2 * sum(sizes[node] for node in articles) > sizes[page.nodes[0]] else []


def _outside_frame(page: Page, mains: list[PageNode]) -> list[PageBlock]:
    """The blocks that are not hidden, marked as part of the site's frame, or little but links."""
    in_sections = page.within([*mains, *(node for node in page.nodes if node.tag in ("article", "section"))])
    sizes = _totals(page, page.blocks)
    # Whatever it is called, an element that holds the content is no frame. An open dialog hides the whole page.
    titled = _around(block.node for block in page.blocks if _tag(block) == "h1")
    wrappers = _around(mains) or {node for node in titled if 3 * sizes[node] > sizes[page.nodes[0]]}
    wrappers.update(node for node in page.nodes if node.tag in ("html", "body"))
    frame = {node for node in page.nodes if _is_frame(node, node in in_sections)}
    in_frame = page.within(frame - wrappers)
    return [block for block in page.blocks if block.node not in in_frame and not _is_link(block)]


def _is_frame(node: PageNode, in_section: bool) -> bool:
    if node.is_hidden or node.role in _FRAME_ROLES or node.tag in _FRAME_TAGS:
        return True
    if node.tag == "aside":
        return not any(map(_NOTE_NAME.search, (node.role, *node.names)))
    # A header within an article is the article's own, and the id of a section is made from its title.
    if node.tag == "header" or "header" in node.names:
        return not in_section and node.tag in ("header", "div") and node.id != "title-block-header"
    is_box = node.tag in ("div", "ul", "ol", "table") and "section" not in node.names
    return is_box and any(_FRAME_NAME.fullmatch(name[:80]) for name in node.names)


def _is_link(block: PageBlock) -> bool:
    """Whether a block is little but links, and no sentence or heading of this page."""
    if not block.linked or block.linked < _LINK_SHARE * block.characters or _tag(block) == "h1":
        return False
    if _tag(block) in HEADINGS:
        return block.leads_away and block.linked == block.characters
    has_stop = block.prose.text.rstrip("\"'”’) ").endswith((".", "?", "!"))
    return not (has_stop and (_tag(block) == "p" or block.linked < block.characters))


def _in_article(blocks: list[PageBlock], html: str) -> set[PageBlock]:
    """The library gives bare text. Our own blocks are looked up in it, since they know their places."""
    with warnings.catch_warnings(action="ignore"):
        from trafilatura import extract

    lines = (extract(html, fast=True, include_comments=False) or "").splitlines()
    runs = {run for line in lines for part in (line, *line.split("|")) for run in _runs(part)}
    return {
        block
        for block in blocks
        if (own := [run for line in block.prose.text.splitlines() for run in _runs(line)])
        and sum(map(runs.__contains__, own)) >= _ARTICLE_SHARE * len(own)
    }


def _runs(text: str) -> list[tuple[str, ...]]:
    """Each run of three words, or all the words if there are fewer."""
    words = tuple(_WORD.findall(text))
    return [words[start : start + 3] for start in range(max(len(words) - 2, bool(words)))]


def _holder(page: Page, blocks: set[PageBlock], sizes: Counter[PageNode]) -> list[PageNode]:
    """The innermost element that holds all these blocks, but for a title, and most of the text of the page."""
    counts = _totals(page, (block for block in blocks if _tag(block) not in ("title", "h1")))
    root = page.nodes[0]
    return [node for node in page.nodes if counts[node] == counts[root] > 0 and 2 * sizes[node] > sizes[root]][-1:]


def _totals(page: Page, blocks: Iterable[PageBlock]) -> Counter[PageNode]:
    """For each element, the characters of those of the blocks that it holds."""
    totals: Counter[PageNode] = Counter()
    for block in blocks:
        totals[block.node] += block.characters
    for node in reversed(page.nodes):
        if node.parent and node in totals:
            totals[node.parent] += totals[node]
    return totals


def _around(bottoms: Iterable[PageNode | None]) -> set[PageNode]:
    around: set[PageNode] = set()
    for node in bottoms:
        while node and node not in around:
            around.add(node)
            node = node.parent
    return around


def _tag(block: PageBlock) -> str:
    return (block.node.container or block.node).tag
