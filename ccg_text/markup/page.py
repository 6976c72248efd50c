"""An HTML page as blocks of prose, each with the elements around it. It is what the search for content works on."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ccg.wordlist import word_set
from ccg_text.markup.html import BLOCKS, STRIKING_STYLE, Attributes, Elements, read_html
from ccg_text.markup.prose import Prose, Warn
from ccg_text.markup.unread import STRUCK

HEADINGS = word_set("h1 h2 h3 h4 h5 h6")
_VOID = word_set("area base br col embed hr img input link meta param source track wbr")
_INLINE = word_set(
    "a abbr b bdi big cite code del em font i ins kbd label mark q s small span strike strong sub sup time tt u var"
)
_CLOSED_BY = {
    "li": word_set("li"),
    "dt": word_set("dt dd"),
    "dd": word_set("dt dd"),
    "td": word_set("td th tr"),
    "th": word_set("td th tr"),
    "tr": word_set("tr"),
    "option": word_set("option"),
    "p": BLOCKS - {"button"},
    "head": BLOCKS - {"title"},
} | dict.fromkeys(HEADINGS, HEADINGS)
"""Elements whose end tags may be left out, and the start tags that end them."""
_HIDDEN_CLASS = re.compile(
    r"hidden|hide|d-none|is-hidden|invisible|offscreen|off-screen|element-invisible|hidden-visually|show-for-sr"
    r"|(?:.*[-_])?(?:sr-only|sronly|visually-?hidden|screen-?reader(?:-only|-text)?|assistive-text|a11y-hidden)(?:[-_].*)?"
    r"|mw-editsection|editsection|edit-link|edit-section|headerlink|header-anchor|heading-anchor|anchor-link|hash-link"
    r"|anchorjs-link|permalink|viewcode-link|mw-cite-backlink|mw-jump-link|skip-link|footnote-back(?:ref)?|noprint"
)
_SHOWN_WHEN_WIDE = re.compile(r"(?:sm|md|lg|xl):(?:block|flex|inline|grid|table).*|d-(?:sm|md|lg|xl)-(?!none).*")
_HIDING_STYLE = re.compile(
    r"display\s*:\s*none|visibility\s*:\s*hidden|(?:left|text-indent)\s*:\s*-\d{4}|clip\s*:\s*rect\(\s*[01]",
    re.IGNORECASE,
)
_CSS_TOKEN = re.compile(r"([^{}]*+)([{}]|\Z)")
_CSS_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)")
_SIMPLE_SELECTOR = re.compile(r"(?:div|span|p)?([.#][\w-]+)")
_ANCHOR_SIGN = re.compile(r"\s*(?:[¶#§↩🔗]\ufe0e?|\[edit\])\s*")


@dataclass(eq=False, slots=True)
class PageNode:
    tag: str
    parent: "PageNode | None"
    names: frozenset[str] = frozenset()
    """Its classes and id, in lower case."""
    id: str = ""
    role: str = ""
    is_hidden: bool = False
    link: str | None = None
    """The target of the link that it is, or is in."""
    in_hidden_phrase: bool = False
    container: "PageNode | None" = None
    """For an inline element, the nearest one around it that is not inline."""


class PageBlock(NamedTuple):
    prose: Prose
    node: PageNode
    """The innermost element that holds all of it."""
    characters: int
    linked: int
    """How many of its characters are in links."""
    leads_away: bool
    """Whether it has a link to another page."""


class Page(Elements):
    """`nodes` has each element after its parent. Hidden phrases are left out at once, and hidden blocks only marked."""

    def __init__(self, left_out: Counter[str], *, keep_all: bool, pre_is_prose: bool = False) -> None:
        super().__init__(left_out, keep_all=keep_all)
        self._pre_is_prose = pre_is_prose
        self._open = [PageNode("", None)]
        self._open_tags: Counter[str] = Counter()
        self._hidden_selectors: set[str] = set()
        self._struck_selectors: set[str] = set()
        self.nodes = list(self._open)
        self.blocks: list[PageBlock] = []
        self._start_block()

    def read(self, html: str, warn: Warn) -> None:
        """Fill `nodes` and `blocks` from a document whose lines end in LF."""
        read_html(html, self, lambda place: place, warn)
        if self.skipped:
            warn(len(html), f"a <{self.skipped}> element is never closed, so all that follows it is skipped")
        self.end_block()

    def within(self, tops: Iterable[PageNode]) -> set[PageNode]:
        """These elements and all that they hold."""
        within = set(tops)
        for node in self.nodes:
            if node.parent in within:
                within.add(node)
        return within

    def _start_block(self) -> None:
        self._holder: PageNode | None = None
        self._characters = self._linked = 0
        self._leads_away = False

    def open(self, tag: str, start: int, end: int, attributes: Attributes = ()) -> None:
        if self.skipped:
            super().open(tag, start, end)
            return
        tag = "div" if tag == "pre" and self._pre_is_prose else tag
        while tag in _CLOSED_BY.get((self._open[-1].container or self._open[-1]).tag, ()):
            self.close((self._open[-1].container or self._open[-1]).tag)
        if tag == "a" and self._open[-1].tag == "a":
            self.close("a")
        node = self._node(tag, dict(attributes))
        # A button may stand in a sentence, and a hidden element does not break the sentence around it.
        if not node.in_hidden_phrase:
            super().open("span" if tag == "button" and node.container else tag, start, end, attributes)
            if tag == "span" and any(f".{name}" in self._struck_selectors for name in node.names):
                self.skip(tag, STRUCK)
        if tag not in _VOID and not self.skipped:
            self._open.append(node)
            self._open_tags[tag] += 1
            self.nodes.append(node)

    def _node(self, tag: str, attributes: dict[str, str | None]) -> PageNode:
        parent = self._open[-1]
        classes, own_id = (attributes.get("class") or "").lower().split(), (attributes.get("id") or "").lower()
        role = "main" if attributes.get("itemprop") == "articleBody" else attributes.get("role") or ""
        node = PageNode(tag, parent, frozenset([*classes, own_id]), own_id, role.lower())
        node.link = attributes.get("href", parent.link) if tag == "a" else parent.link
        node.is_hidden = bool(attributes) and self._is_hidden(attributes, classes, own_id)
        in_sentence = self._characters > 0 and parent.tag not in ("div", "body")
        if tag in _INLINE or (tag == "button" and in_sentence and parent.tag not in HEADINGS):
            node.container = parent.container or parent
        is_hidden_phrase = node.is_hidden and (tag in _INLINE or (tag not in BLOCKS and in_sentence))
        node.in_hidden_phrase = (parent.in_hidden_phrase or is_hidden_phrase) and not self.keep_all
        return node

    def _is_hidden(self, attributes: dict[str, str | None], classes: list[str], own_id: str) -> bool:
        if attributes.get("hidden", "until-found") != "until-found" or attributes.get("aria-hidden") == "true":
            return True
        if _HIDING_STYLE.search(attributes.get("style") or "") or f"#{own_id}" in self._hidden_selectors:
            return True
        is_hiding = any(_HIDDEN_CLASS.fullmatch(name[:80]) or f".{name}" in self._hidden_selectors for name in classes)
        return is_hiding and not any(map(_SHOWN_WHEN_WIDE.fullmatch, classes))

    def close(self, tag: str) -> None:
        tag = "div" if tag == "pre" and self._pre_is_prose else tag
        if self.skipped or not self._open_tags[tag]:
            super().close(tag)
            return
        # The end tag of a phrase does not end the block that it was wrongly left open around.
        if tag in _INLINE and self._open[-1].container is None and tag != "a":
            super().close(tag)
            return
        while True:
            node = self._open.pop()
            self._open_tags[node.tag] -= 1
            if not node.in_hidden_phrase and not (node.tag == "button" and node.container):
                super().close(node.tag)
            if node.tag == tag:
                return

    def text(self, text: str, start: int, end: int, *, code: bool = False) -> None:
        node = self._open[-1]
        if node.in_hidden_phrase or (node.link is not None and not self.keep_all and _ANCHOR_SIGN.fullmatch(text)):
            self.left_out["hidden text"] += len(text.split())
            return
        super().text(text, start, end, code=code)
        if not self.skipped and (characters := sum(map(str.isalnum, text))):
            self._holder = node if self._holder in (None, node) else node.container or node
            self._characters += characters
            if node.link is not None:
                self._linked += characters
                self._leads_away |= not node.link.startswith("#")

    def end_block(self) -> None:
        if self.prose.length:
            holder = self._holder or self._open[-1]
            self.blocks.append(PageBlock(self.prose, holder, self._characters, self._linked, self._leads_away))
        super().end_block()
        self._start_block()

    def style_sheet(self, css: str) -> None:
        """Notes the plain classes and ids that the page's own rules hide or strike out on every screen."""
        selectors: list[str] = []
        for text, brace in _CSS_TOKEN.findall(_CSS_COMMENT.sub("", css)):
            if brace == "{":
                selectors.append(text.rpartition(";")[2].lower())
            elif selectors:
                simple = [_SIMPLE_SELECTOR.fullmatch(selector.strip()) for selector in selectors.pop().split(",")]
                for style, styled in (_HIDING_STYLE, self._hidden_selectors), (STRIKING_STYLE, self._struck_selectors):
                    if not selectors and style.search(text):
                        styled.update(selector[1] for selector in simple if selector)
