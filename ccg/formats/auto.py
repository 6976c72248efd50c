"""CCGbank's AUTO format: a header line, then a derivation on one line."""

import re

from ccg.category import parse_category
from ccg.derivation import MAX_DEPTH, Derivation, Leaf, Node, fold
from ccg.errors import InputError, excerpt

UNKNOWN_HEAD = -1
_FIELD = re.compile(r"[^ \t\r\n]+")


def parse_derivation(line: str) -> Derivation:
    """Read one derivation. A head flag that is no child's index becomes `UNKNOWN_HEAD`.

    Words are not escaped and categories hold brackets, so this counts fields and never matches characters.
    """
    fields = _FIELD.findall(line)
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
        word,
        pos,
        "" if predarg == category else predarg,
        "" if original_pos == pos else original_pos,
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
    return f"(<L {category} {leaf.pos} {leaf.original_pos or leaf.pos} {leaf.word} {leaf.predarg or category}>)"


def _format_node(node: Node, children: list[str]) -> str:
    return f"(<T {node.category.text} {node.head} {len(children)}> {' '.join(children)} )"


def format_entry(sentence_id: str, tree: Derivation, parser: str = "GOLD", count: int = 1) -> str:
    """Both lines of a sentence, as CCGbank writes them."""
    return f"ID={sentence_id} PARSER={parser} NUMPARSE={count}\n{format_derivation(tree)} \n"
