"""CCGbank's AUTO format: a header line, then a derivation on one line."""

import re
from collections.abc import Iterable, Iterator

from ccg.category import parse_category
from ccg.derivation import MAX_DEPTH, Derivation, Leaf, Node, fold
from ccg.errors import InputError, excerpt
from ccg.formats.entry import Entry
from ccg.formats.fields import escape_field, unescape_field

UNKNOWN_HEAD = -1
AUTO_START = re.compile(r"\s*(?:ID=\S+(?:\s+PARSER=|\s+log prob|\s*$)|\(<[TL]\s)")
"""Matches the first line of an AUTO file."""
_FIELD = re.compile(r"[^ \t\r\n]+")
# depccg follows the id with a comma and a score.
_HEADER = re.compile(r"ID=(\S*(?=, log prob)|\S*)")


def read_auto(lines: Iterable[str]) -> Iterator[Entry]:
    """Yield an entry for each derivation line, and for each header that lacks one. Headers are optional."""
    header: Entry | None = None
    count = 0
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line[0] == "#":
            continue
        if found := _HEADER.match(line):
            if header:
                yield header
            header = Entry(number, unescape_field(found.group(1)), InputError("no derivation follows the header"))
            continue
        try:
            tree: Derivation | InputError = parse_derivation(line)
        except InputError as error:
            tree = error
        count += 1
        yield Entry(number, header.id if header else count, tree)
        header = None
    if header:
        yield header


def parse_derivation(line: str) -> Derivation:
    """Read one derivation. A head flag that is no child's index becomes `UNKNOWN_HEAD`.

    Words are not escaped and categories hold brackets, so this counts fields and never matches characters.
    """
    try:
        return _parse_fields(line.split())
    except InputError:
        if line.isascii():
            raise
    # Other programs leave a non-breaking space inside a word.
    return _parse_fields(_FIELD.findall(line))


def _parse_fields(fields: list[str]) -> Derivation:
    open_nodes: list[tuple[list[str], list[Derivation]]] = []
    at = 0
    while at < len(fields):
        if fields[at] == "(<T":
            if len(open_nodes) == MAX_DEPTH:
                raise InputError(f"the tree is more than {MAX_DEPTH} levels deep")
            open_nodes.append((fields[at + 1 : at + 4], []))
            at += 4
            continue
        if fields[at] == "(<L":
            tree: Derivation = _leaf(fields[at + 1 : at + 6])
            at += 6
        elif fields[at] == ")" and open_nodes:
            tree = _node(*open_nodes.pop())
            at += 1
        else:
            raise InputError(f"unexpected {excerpt(fields[at])}")
        if open_nodes:
            open_nodes[-1][1].append(tree)
        elif at < len(fields):
            raise InputError(f"{excerpt(fields[at])} follows the end of the tree")
        else:
            return tree
    raise InputError("the tree ends too early")


def _leaf(fields: list[str]) -> Leaf:
    if len(fields) < 5 or not fields[4].endswith(">)"):
        raise InputError(f"a leaf needs five fields: {excerpt(' '.join(fields))}")
    category, pos, original_pos, word, predarg = fields
    predarg = predarg.removesuffix(">)")
    return Leaf(
        parse_category(category),
        unescape_field(word),
        unescape_field(pos),
        "" if predarg == category else predarg,
        "" if original_pos == pos else unescape_field(original_pos),
    )


def _node(fields: list[str], children: list[Derivation]) -> Node:
    category, head, count = fields
    if count not in ("1>", "2>") or len(children) != int(count[0]):
        raise InputError(f"node {excerpt(' '.join(fields))} has {len(children)} children")
    flag = int(head) if head in ("0", "1")[: len(children)] else UNKNOWN_HEAD
    return Node(parse_category(category), tuple(children), flag)


def format_derivation(tree: Derivation) -> str:
    return fold(tree, _format_leaf, _format_node)


def _format_leaf(leaf: Leaf) -> str:
    category = leaf.category.text
    tags = f"{escape_field(leaf.pos)} {escape_field(leaf.original_pos or leaf.pos)}"
    return f"(<L {category} {tags} {escape_field(leaf.word)} {leaf.predarg or category}>)"


def _format_node(node: Node, children: list[str]) -> str:
    return f"(<T {node.category.text} {node.head} {len(children)}> {' '.join(children)} )"


def format_entry(sentence_id: str, tree: Derivation, parser: str = "GOLD", count: int = 1) -> str:
    """Both lines of a sentence, as CCGbank writes them."""
    return f"ID={escape_field(sentence_id)} PARSER={parser} NUMPARSE={count}\n{format_derivation(tree)} \n"
