"""What MkDocs, Obsidian, Jekyll, Hugo and MDX add to Markdown, rewritten as CommonMark with the same prose.

Nothing is run or included. A scan for a closing mark stops at the next opening one, or is bounded, so time is linear.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ccg_text.markup.excerpt import Excerpt, Span, rewritten
from ccg_text.markup.unread import MARKUP

_Match = re.Match[str]
_SETTING = r"""(?>[\w"'$@.][\w"'. :/-]{0,60}?(?::(?=\s)|=)).*"""
_FRONT_MATTER = re.compile(
    rf"\A(---|\+\+\+)[ \t]*\n(?:(?:{_SETTING}|(?:[ \t#\[\]{{}}]|- ).*|-|)\n)*?(?:\1|\.\.\.)[ \t]*(?=\n|\Z)"
)
"""Each of its lines is one of YAML or TOML. Prose between two rules is none."""
_CODE = (
    r"^[ \t>]*+(?:(?:[-*+]|\d+\.) +)?(?P<fence>`{3,}+(?!.*`)|~{3,}+)(?s:.*?)(?:\n[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)"
    r"|\\[\\`{\[<$]|(?P<ticks>`++)(?:[^`\n]|\n(?!\s*\n)|(?!(?P=ticks)(?!`))`++){1,1000}+(?P=ticks)|`+"
)
_IMPORT = r"""^import\s(?:[\w\s{},*$]{1,500}\sfrom\s+)?['"][^'"\n]+['"];?[ \t]*$"""
_BRACES = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})*+\}"
_JSX_ATTRIBUTES = rf"""(?:[^<>{{"']|"[^"<]*+"|'[^'<]*+'|{_BRACES})*+"""
_COMPONENT = rf"</?(?:[A-Z][\w.]*+(?:\s{_JSX_ATTRIBUTES}|/)?)?>"
_IN_TAG = r"""(?>"[^"\n]{0,500}+"|(?!\{[{%]|\n\s*\n|[.?!]\s)(?s:.)){0,2000}?"""
"""A template's tag holds no blank line, and no sentence's end outside its strings."""
_IN_TARGET = re.compile(r"""(?:\]\(|\]: |=["'])[^\s)]*\Z""")
_MARGIN = r"^(?:[ \t]*+>)*+[ \t]*+"
_ATTRIBUTE = r"""(?:[.#][\w:-]++|[\w-]++=(?:"[^"\n]*+"|'[^'\n]*+'|[\w%]++))"""


class _Rule(NamedTuple):
    signs: tuple[str, ...]
    """A document without any of these is not searched."""
    pattern: str
    replacement: Callable[[_Match], str | Span] = lambda match: ""


def _wiki_label(link: _Match) -> Span:
    """The label, or else the name of the note or of its section."""
    if link["label"]:
        return link.span("label")
    note, _, section = link["target"].partition("#")
    name = note.rpartition("/")[2]
    if not name:
        return link.end("target") - len(section), link.end("target")
    end = link.start("target") + len(note)
    return end - len(name), end


def _as_heading(marker: _Match) -> str:
    return f"{marker['margin']}# "


def _as_code(match: _Match) -> str:
    """A variable, key or formula is one token. In a link's target or a tag it must be no markup."""
    if _IN_TARGET.search(match.string, max(0, match.start() - 200), match.start()):
        return match["code"]
    return f"`{match['code']}`" if match.group().startswith("$") else f"<code>{match['code']}</code>"


_OBSIDIAN = [
    _Rule(("![[",), r"!\[\[[^\[\]\n]+\]\]"),
    _Rule(
        ("[[",), r"\[\[(?![\d, ]+\])(?P<target>[^\[\]|\\\n]+)(?:\\?\|(?P<label>[^\[\]\n]*))?\]\](?![(\[])", _wiki_label
    ),
    # A comment fills its lines, or touches its marks. Other pairs of %% are the text's own.
    _Rule(("%%",), r"^[ \t>]*+%%(?s:(?!%%).)*+%%[ \t]*$|(?<![\w%])%%(?=[\w])[^%\n]++(?<=\S)%%"),
    _Rule(
        ("==",), r"==(?<![\w=]==)(?P<marked>[^\s=](?:[^=\n]*[^\s=])?)==(?![\w=])", lambda match: match.span("marked")
    ),
    _Rule(("^",), r"\^(?<!\S\^)[A-Za-z0-9-]{4,}[ \t]*$"),
    _Rule(("[!",), rf"(?P<margin>{_MARGIN})\[![\w|-]{{1,30}}\](?![(\[])[+-]?", _as_heading),
]
_TEMPLATES = [
    _Rule(
        ("{%", "{{<"),
        r"\{(?:%-?|\{<) *(?P<block>comment|highlight|capture)\b(?s:(?!\{(?:%-?|\{<) *(?P=block)).)*?"
        r"\{(?:%-?|\{<) *(?:end|/)(?P=block) *(?:-?%|>\})\}",
    ),
    _Rule(("{%", "{{<"), rf"\{{\{{[<%]{_IN_TAG}[>%]\}}\}} ?|\{{%{_IN_TAG}%\}}"),
    _Rule(("{{",), r"^\{\{[^{}]*+\}\}[ \t]*$|\{\{-? *\.\.\. *\}\}"),
    _Rule(("{{",), r"\{\{-?\s*+(?P<code>[^\s{}|`]++)[^{}]*+\}\}", _as_code),
]
_MKDOCS_AND_KRAMDOWN = [
    _Rule(("{",), rf"\{{:[^{{}}\n]*+\}}|\{{ *+{_ATTRIBUTE}(?: ++{_ATTRIBUTE})*+ *+\}}"),
    _Rule(("--8<--", "*[", "[TOC]"), r"^[ \t]*+(?:--8<--.*|\*\[[^\]\n]+\]:.*|\[TOC\][ \t]*$)"),
    _Rule((":",), r":(?:material|octicons|fontawesome|simple)-[\w-]+: ?"),
    _Rule(("++",), r"\+\+(?<![\w+]\+\+)(?P<code>[\w-]+(?:\+[\w-]+)*)\+\+(?![\w+])", _as_code),
    _Rule(
        (":::",),
        r"^(?P<margin>[ \t]*+):{3,}+[a-z]+\[(?P<title>.*)\].*",
        lambda match: _as_heading(match) + match["title"],
    ),
    _Rule(
        (":::", "///"),
        rf"(?P<margin>{_MARGIN})(?::{{3,}}+(?: *+(?:\{{.*|[\w.-]*+))|/{{3,}}+(?: [\w-]++(?: \||$)|$))",
        _as_heading,
    ),
    _Rule(
        ("$",), r"\$(?<![\w$]\$)(?P<code>[A-Za-z]|(?=[^$\n]*[\\^_=])[^\s$`](?:[^$`\n]*[^\s$`])?)\$(?![\w$])", _as_code
    ),
]
_MDX = [
    _Rule(
        ("import ", "export "), rf"{_IMPORT}|^export (?:const|let|default|function|async|[{{*]).*(?:\n.+|\n+[ \t}}].*)*"
    ),
    _Rule(("{/*",), r"\{/\*(?s:(?!\{/\*).)*?\*/\}"),
    # A component on a line of its own parts two blocks. MDX has no indented code, so its children lose their margin.
    _Rule(("<",), rf"^[ \t]*+(?:{_COMPONENT}[ \t]*+)++$"),
    _Rule(("<",), rf"^[ \t]*+(?={_COMPONENT}[A-Z])", lambda match: "\n"),
    _Rule(("<",), rf"<(?P<tag>[a-z][\w-]*+)\s(?=[^<>]*\{{){_JSX_ATTRIBUTES}>", lambda match: f"<{match['tag']}>"),
    _Rule(("<",), _COMPONENT),
    _Rule(("{",), rf"""^[ \t]*+{_BRACES}[ \t]*$|\{{['"] *['"]\}}""", lambda match: " "),
    _Rule(("{",), r"\{(?P<code>[A-Za-z_$][\w.$]*+)\}", _as_code),
    _Rule(("    ", "\t"), r"^(?: {4}|\t)[ \t]*+"),
]


def as_commonmark(document: str, left_out: Counter[str], *, mdx: bool) -> Excerpt:
    """Code is left as it is."""
    rules = [*_OBSIDIAN, *_MKDOCS_AND_KRAMDOWN]
    if mdx or _has_import(document):
        rules += _MDX
    else:
        rules = [*_TEMPLATES, *rules]
    start = front.end() if (front := _FRONT_MATTER.match(document)) else 0
    text = document[start:]
    excerpt = Excerpt(text, start)
    for rule in rules:
        if any(sign in text for sign in rule.signs) and re.search(rule.pattern, text, re.MULTILINE):
            origin, excerpt = excerpt, _apply(rule, text)
            excerpt.trace_through(origin)
            text = excerpt.text
    if len(text) < len(document):
        left_out[MARKUP] += max(0, len(document.split()) - len(text.split()))
    return excerpt


def _has_import(document: str) -> bool:
    if not document.startswith("import ") and "\nimport " not in document:
        return False
    return any(match["statement"] for match in re.finditer(f"(?P<statement>{_IMPORT})|{_CODE}", document, re.MULTILINE))


def _apply(rule: _Rule, text: str) -> Excerpt:
    def replacement(match: _Match) -> str | Span:
        return match.span() if match["kept"] else rule.replacement(match)

    return rewritten(text, re.compile(f"(?P<kept>{_CODE})|{rule.pattern}", re.MULTILINE), replacement)
