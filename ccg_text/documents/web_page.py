"""The content of a web page, without its menus, footers, sidebars, hidden text and lists of references.

Three kinds of evidence count, in this order: what the markup says an element is, what its classes suggest, and where
the prose is. A name alone never removes the element that holds the page's main text.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ccg.wordlist import word_set
from ccg_text.documents.reading import Passage, Reading, TextDocument, word_count
from ccg_text.markup.html import html_prose
from ccg_text.markup.page import HEADINGS, Page, PageBlock, PageNode

_FRAME_TAGS = word_set("nav aside footer dialog button menu search label")
_FRAME_ROLES = word_set(
    """navigation banner contentinfo complementary search dialog alertdialog menu menubar toolbar tablist tooltip button
    doc-bibliography doc-toc doc-pagelist"""
)
_FRAME_WORDS = word_set(
    """nav navbar navigation navbox navs subnav topnav sidenav mainnav menu menus menubar submenu megamenu sidebar
    sidebars sphinxsidebar aside rail footer foot colophon masthead topbar toolbar breadcrumb breadcrumbs crumbs cookie
    cookies consent gdpr onetrust share sharing sharedaddy social related relatedposts recommended recommendations
    recirc recirculation trending popular promo promos promotion sponsored sponsor ad ads advert adverts advertisement
    advertising adsense outbrain taboola newsletter subscribe subscription signup login signin donate cta
    comments comment commentlist disqus respond toc pagination pager popup modal skip tags infobox hatnote ambox
    catlinks reflist references refbegin bibliography printfooter sitesub sitenotice byline bio copyright legal
    feedback widget widgets search searchbox dropdown carousel playlist"""
)
_FRAME_NAMES = re.compile(
    r"(?:(?:site|page|top|global|main)[-_]?)?(?:header|banner)|(?:post|entry|article)[-_]+meta|author[-_](?:box|info|card)"
    r"|(?:most|also)[-_]?(?:read|viewed)|(?:more|top|other)[-_]?(?:stories|news)|read[-_]?(?:more|next)|ref[-_]list"
    r"|edit[-_](?:this[-_])?page|table[-_]of[-_]contents|side|(?:left|right|side)[-_]?(?:bar|nav)|refs|secondary"
)
_STATE = re.compile(r"(?:has|no|with|without|is|category|tag|topic|type|author-id|elementor|language|lang)[-_]|.*[:\[]")
"""Classes that describe an element, or file a post, rather than name a part of the page."""
_NAME_WORD = re.compile(r"[a-z]+")
_NOTE_WORDS = word_set("admonition footnote footnotes note callout topic tip warning starlight")
_CONTENT_NAMES = re.compile(
    r"(?:main|page|post|entry|article|story|blog)?[-_]*(?:content|body|text|article|story)|main|post|entry|markdown-body"
)
_SECTIONS = ("article", "main", "section")
_TEXT_TAGS = HEADINGS | word_set("p li ul ol dl dd dt blockquote tr tbody")
_REFERENCE_HEADING = re.compile(
    r"(?:notes and |selected )?references(?: and notes| cited)?|bibliography|(?:works|literature) cited|external links"
    r"|see also|further reading|sources|citations"
)
_TEASER_HEADING = re.compile(
    r"related(?: (?:articles?|stories|posts|content|links|news|topics|coverage|reading))?"
    r"|(?:most|also) (?:read|popular|viewed)|more (?:stories|news|from .*|on this (?:story|topic))"
    r"|you (?:may|might) (?:also )?(?:like|enjoy)|read (?:next|more)"
    r"|recommended(?: for you| stories)?|trending(?: now)?|(?:recent|popular|latest) (?:posts|comments|stories)"
    r"|share this.{0,10}|leave a (?:reply|comment).{0,20}|\d+ (?:comments?|responses?|replies|thoughts on).{0,80}"
)
_BOILERPLATE = re.compile(
    r"(?:copyright\s*)?(?:©|\(c\) \d{4})|copyright \d{4}|.{0,120}\ball rights reserved"
    r"|(?:we|this (?:web)?site) uses? cookies"
    r"|advertisement$|skip to (?:main )?content|powered by \w|(?:this page was )?last (?:edited|updated|modified)\b"
    r"|was this (?:page|article) helpful|(?:(?:table of )?contents|share this|on this page|(?:main )?menu|navigation)$"
)
_SIGNPOST = re.compile(r"(?:read (?:more|also|next)|related|see also|next|previous|tags|posted in|filed under)\b")
_YEAR = re.compile(r"\b(?:1[5-9]|20)\d\d[a-z]?\b")
_STOP = re.compile(r"[.?!…:。][\"'”’)\]]*(?:\s|$|\[)")
_SHORTEST_PROSE, _LONG_PROSE, _LONGEST_NOTICE = 6, 120, 250
_LINK_SHARE = 0.7
_WRAPPER_SHARE = 0.3
_SUSPECT_WEIGHT, _CONTENT_WEIGHT = 0.05, 4


def read_web_page(document: TextDocument, reading: Reading) -> Iterator[Passage]:
    warn = document.warner(reading)
    if reading.whole_page:
        yield from (Passage(prose, document.source) for prose in html_prose(document.text, warn))
        return
    page = Page(keep_hidden=False)
    words = sum(word_count(prose.text) for prose in html_prose(document.text, warn, page))
    content = _Layout(page).content()
    kept_words = sum(word_count(block.prose.text) for block in content)
    what = "menus, footers, sidebars, hidden text or references"
    reading.tell_left_out(document.shown, words + page.hidden_words - kept_words, kept_words, what)
    yield from (Passage(block.prose, document.source) for block in content)


class _Layout:
    def __init__(self, page: Page) -> None:
        self._nodes, self._blocks, self._hidden_words = page.nodes, page.blocks, page.hidden_words
        self._prose = self._totals((block.node, _prose_length(block)) for block in self._blocks)

    def content(self) -> list[PageBlock]:
        mains = [node for node in self._nodes if "main" in (node.tag, node.role) and self._prose[node]]
        frame, core = self._frame_and_core(mains)
        blocks = [
            block
            for block in self._without_appendices(frame, core)
            if block.node not in frame and not _is_signpost(block)
        ]
        if scope := self._scope([node for node in mains if node not in frame], self._above(core), blocks):
            blocks = [block for block in blocks if block.node in scope or _element(block).tag == "h1"]
        # The title of a page on a site repeats its heading, with the site's name.
        is_repeated = any(_element(block).tag == "h1" and _same(block, blocks[0]) for block in blocks)
        if is_repeated or self._hidden_words or len(blocks) < len(self._blocks):
            blocks = [block for block in blocks if block.node.tag != "title"]
        return blocks

    def _frame_and_core(self, mains: list[PageNode]) -> tuple[set[PageNode], list[PageNode]]:
        """All elements that belong to the site and not to this page, and the one with the main text."""
        wrappers = self._wrappers(mains)
        in_sections = self._below(node for node in self._nodes if node.tag in _SECTIONS or node.role == "main")
        frame = self._below(node for node in self._nodes if node not in wrappers and _is_frame(node, in_sections))
        suspects = {node for node in self._nodes if node not in wrappers and _is_named_as_frame(node, in_sections)}
        core = self._core(frame, suspects)
        story = {
            node for node in suspects if node.tag == "p" and node.parent in core and self._prose[node] > _LONG_PROSE
        }
        # On a forum, the main text is one of many posts that are all named as comments.
        kinds = {_kind(node) for node in suspects & self._above(core)}
        story |= {node for node in suspects if _kind(node) in kinds}
        return frame | self._below(suspects - story), core

    def _totals(self, amounts: Iterable[tuple[PageNode, int]]) -> Counter[PageNode]:
        """For each element, the sum for it and all within it."""
        totals: Counter[PageNode] = Counter()
        for node, amount in amounts:
            totals[node] += amount
        for node in reversed(self._nodes):
            if node.parent and node in totals:
                totals[node.parent] += totals[node]
        return totals

    def _below(self, tops: Iterable[PageNode]) -> set[PageNode]:
        """These elements and all within them."""
        below = set(tops)
        for node in self._nodes:
            if node.parent in below:
                below.add(node)
        return below

    def _above(self, bottoms: Iterable[PageNode]) -> set[PageNode]:
        """These elements and all around them."""
        return set(self._totals((node, 1) for node in bottoms))

    def _wrappers(self, mains: list[PageNode]) -> set[PageNode]:
        """Elements that hold the content, whatever else they seem to be. An open dialog hides the whole page."""
        around_titles = self._above(node for node in self._nodes if node.tag == "h1")
        enough = _WRAPPER_SHARE * self._prose[self._nodes[0]]
        shown_mains = [node for node in mains if not node.is_hidden]
        titled = {node for node in around_titles if self._prose[node] > enough} if not shown_mains else set()
        return self._above(shown_mains) | titled | {node for node in self._nodes if node.tag in ("html", "body")}

    def _core(self, frame: set[PageNode], suspects: set[PageNode]) -> list[PageNode]:
        """The element whose own paragraphs are the likeliest main text, if there is any prose."""
        in_suspects = self._below(suspects)
        in_content = self._below(filter(_is_named_as_content, self._nodes))
        containers: dict[PageNode, PageNode] = {}
        for node in self._nodes:
            is_text = node.tag in _TEXT_TAGS or node.container is not None
            containers[node] = containers[node.parent] if is_text and node.parent else node
        scores: dict[PageNode, float] = {}
        for block in self._blocks:
            if block.node not in frame and (length := _prose_length(block)):
                weight = _SUSPECT_WEIGHT if block.node in in_suspects else 1
                weight *= _CONTENT_WEIGHT if block.node in in_content else 1
                scores[containers[block.node]] = scores.get(containers[block.node], 0) + weight * length
        return [max(scores, key=scores.__getitem__)] if scores else []

    def _scope(self, mains: list[PageNode], around_core: set[PageNode], blocks: list[PageBlock]) -> set[PageNode]:
        """All within the part that the page calls its content, if that has most of the prose. Else nothing."""
        if mains := [node for node in mains if node.tag == "main" or node in around_core]:
            return self._below([*mains, *(node for node in around_core if node.tag == "article")])
        prose = self._totals((block.node, _prose_length(block)) for block in blocks)
        outermost = next((node for node in self._nodes if node in around_core and _is_named_as_content(node)), None)
        if outermost is None:
            return set()
        alike = [node for node in self._nodes if node is outermost or _are_alike(node, outermost)]
        # A page with no frame is a plain document, and all of it is content.
        has_frame = len(blocks) < len(self._blocks)
        is_most = 2 * sum(prose[node] for node in alike) > prose[self._nodes[0]]
        return self._below(alike) if has_frame and is_most else set()

    def _without_appendices(self, frame: set[PageNode], core: list[PageNode]) -> Iterator[PageBlock]:
        """Leave out what stands under a heading such as References or Related articles, up to the section's end."""
        section_ends = self._section_ends()
        level, last, is_references = "", -1, False
        for position, block in enumerate(self._blocks):
            element, text = _element(block), block.prose.text.strip().lower()
            if element.tag in HEADINGS and element not in frame and (position > last or element.tag <= level):
                title = text[:_LONG_PROSE].rstrip(":. ")
                is_references = bool(_REFERENCE_HEADING.fullmatch(title.lstrip("0123456789. ")))
                is_appendix = element.tag != "h1" and (is_references or _TEASER_HEADING.fullmatch(title))
                level, last = element.tag, section_ends[block.node] if is_appendix else -1
            # The story may go on after a box of links, and "References" may also head a section that explains them.
            if element.tag == "p" and _prose_length(block):
                if is_references and not _YEAR.search(text):
                    yield block
                    continue
                if not is_references and element.parent in core and not block.leads_away:
                    last = -1
            if position > last:
                yield block

    def _section_ends(self) -> dict[PageNode, int]:
        """For each element, the last block of the innermost element around it that holds more than one."""
        counts = self._totals((block.node, 1) for block in self._blocks)
        last_blocks = {block.node: position for position, block in enumerate(self._blocks)}
        for node in reversed(self._nodes):
            if node.parent and node in last_blocks:
                last_blocks[node.parent] = max(last_blocks.get(node.parent, 0), last_blocks[node])
        ends: dict[PageNode, int] = {}
        for node in self._nodes:
            ends[node] = ends[node.parent] if node.parent and counts[node] <= 1 else last_blocks.get(node, 0)
        return ends


def _element(block: PageBlock) -> PageNode:
    return block.node.container or block.node


def _kind(node: PageNode) -> tuple[str, frozenset[str]]:
    """Its tag and classes, or its id if it has no class."""
    return node.tag, node.names - {node.id} or node.names


def _same(heading: PageBlock, title: PageBlock) -> bool:
    return heading.prose.text.strip() in title.prose.text


def _prose_length(block: PageBlock) -> int:
    """The characters outside links, if the block reads like sentences."""
    own = block.characters - block.linked
    if own < _SHORTEST_PROSE or _element(block).tag in HEADINGS or block.node.tag == "title":
        return 0
    return own if own > _LONG_PROSE or _STOP.search(block.prose.text) else 0


def _name_words(node: PageNode) -> set[str]:
    return {word for name in _telling_names(node) for word in _NAME_WORD.findall(name)}


def _telling_names(node: PageNode) -> list[str]:
    """The id of a section, heading or term is made from its title, and says nothing of its role."""
    is_titled = node.tag in HEADINGS or node.tag in ("section", "dt", "a", "span") or "section" in node.names
    return [name for name in node.names if name and not _STATE.match(name) and not (is_titled and name == node.id)]


def _is_frame(node: PageNode, in_sections: set[PageNode]) -> bool:
    if node.is_hidden or node.role in _FRAME_ROLES:
        return True
    if node.tag == "aside":
        return node.role not in ("note", "doc-footnote") and not _name_words(node) & _NOTE_WORDS
    return node.tag in _FRAME_TAGS or (
        node.tag == "header" and node not in in_sections and "title-block-header" not in node.names
    )


def _is_named_as_frame(node: PageNode, in_sections: set[PageNode]) -> bool:
    if node.tag == "form" or _name_words(node) & _FRAME_WORDS:
        return node.tag not in HEADINGS
    names = [name for name in _telling_names(node) if _FRAME_NAMES.fullmatch(name)]
    # Within an article, or in a table, a header is the article's or the table's own.
    is_own = node in in_sections or node.tag in ("tr", "th", "td", *HEADINGS)
    return any(not (is_own and name.endswith("header")) for name in names)


def _is_named_as_content(node: PageNode) -> bool:
    return node.tag in ("article", "main") or node.role == "main" or any(map(_CONTENT_NAMES.fullmatch, node.names))


def _are_alike(node: PageNode, other: PageNode) -> bool:
    """Whether two elements are, for instance, two posts of a blog or two parts of a story."""
    return node.tag == other.tag and (node.tag == "article" or _is_named_as_content(node))


def _is_signpost(block: PageBlock) -> bool:
    """Whether a block is little but links, or one of the notices that sites repeat on every page."""
    text, tag = block.prose.text.strip(), _element(block).tag
    if len(text) < _LONGEST_NOTICE and tag != "h1" and _BOILERPLATE.match(text.lower()):
        return True
    if not block.linked or tag == "h1":
        return False
    if tag in HEADINGS:
        return block.leads_away and block.linked == block.characters
    if _SIGNPOST.match(text.lower()) and 2 * block.linked > block.characters:
        return True
    is_sentence = text.rstrip("\"'”’)").endswith((".", "?", "!")) and (tag == "p" or block.linked < block.characters)
    return block.linked >= _LINK_SHARE * block.characters and not is_sentence
