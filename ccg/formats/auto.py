"""CCGbank's AUTO format: a header line, then a derivation on one line.

C&C, EasyCCG and depccg write it too, with headers of their own, and the last two also with more fields. The
derivations of an n-best list share most subtrees, so the reader builds each only once, and the writer writes it once.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ccg.category import Category, parse_category
from ccg.derivation import MAX_DEPTH, NO_TAG, Derivation, Leaf, Node, fold, map_leaves
from ccg.errors import InputError, excerpt
from ccg.formats.entry import Entry, NoParse
from ccg.formats.fields import DEPCCG_NO_TAG, escape_field, unescape_field
from ccg.lazy_pattern import lazy_pattern

UNKNOWN_HEAD = -1
AUTO_START = lazy_pattern(r"\s*(?:ID=\S+(?:\s+PARSER=|\s+(?i:log prob|prob=)|\s*$)|\(<[TL]\s)")
"""Matches the first line of an AUTO file."""
# depccg follows the id with a comma and a score.
_HEADER = lazy_pattern(r"ID=(\S*(?=, (?i:log prob|prob=))|\S*)")
_SCORE = lazy_pattern(r"\s(?i:log prob\w*|prob)=\s*(\S+)")
_NO_PARSES = lazy_pattern(r"\sNUMPARSE=0(?!\S)")
_FAILURE = lazy_pattern(r"\(<L NP (?:NN NN fail N|(?:POS POS|XX XX) FAILED NP|FAILED XX XX XX XX NP)>\)")
"""EasyCCG and depccg write a failure as a tree of one made-up word."""
OPENING = " (<"
"""It cuts a derivation into pieces, each of which starts a node or is a leaf."""
_LEAF = lazy_pattern(r"(L(?: ++[^ ]++){4}(?: ++[^ ]++ ++[^ ]++)?? ++[^ ]+)>\)([ )]*+)")
_LEAF_FIELDS = 5
"""The extended form has two more."""
_TREES_PER_READER = 2000


def read_auto(lines: Iterable[str]) -> Iterator[Entry]:
    """Yield an entry for each derivation line, and for each header that lacks one. Headers are optional."""
    return (entry for entry, _ in read_scored_auto(lines))


def read_scored_auto(lines: Iterable[str]) -> Iterator[tuple[Entry, str | None]]:
    """Each entry, with the text of the score in its header if there is one."""
    header: Entry | None = None
    score: str | None = None
    reader, count, names_parser, is_bare = AutoReader(), 0, False, False
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line and header and header.line == number - 1 and is_bare:
            # Extended AUTO has an empty line for a sentence with no parse.
            header = header._replace(derivation=NoParse())
        if not line or line[0] == "#":
            continue
        if heading := _HEADER.match(line):
            if header:
                yield header, None
            names_parser, is_bare = "PARSER=" in line, heading.end() == len(line)
            score = scored[1] if (scored := _SCORE.search(line)) else None
            missing = NoParse() if _NO_PARSES.search(line) else InputError("no derivation follows the header")
            header = Entry(number, unescape_field(heading.group(1)), missing)
            continue
        try:
            if _FAILURE.fullmatch(line):
                raise NoParse
            tree, words = reader.read(line)
            outcome: Derivation | InputError = tree if names_parser else _without_placeholders(tree, words)
        except InputError as error:
            outcome = error
        count += 1
        yield Entry(number, header.id if header else count, outcome), score
        header = score = None
        if count % _TREES_PER_READER == 0:
            reader = AutoReader()
    if header:
        yield header, None


def _without_placeholders(tree: Derivation, words: list[Leaf]) -> Derivation:
    """Without a tagger, EasyCCG and depccg give every word one tag, which would pass for a real one."""
    if words[0].pos not in ("POS", DEPCCG_NO_TAG) or any(leaf.pos != words[0].pos for leaf in words):
        return tree
    return map_leaves(tree, lambda leaf: leaf._replace(pos=NO_TAG))


def parse_derivation(line: str) -> Derivation:
    """Read one derivation. A head flag that is no child's index becomes `UNKNOWN_HEAD`."""
    return AutoReader().read(line)[0]


class _NodeStart(NamedTuple):
    category: Category
    head: int
    arity: int


_Piece = tuple[_NodeStart | Leaf, int]
"""The start of a node or a whole leaf, and how many nodes end with it."""


class AutoReader:
    """Equal subtrees of the derivations that it reads are one object."""

    def __init__(self) -> None:
        self._pieces: dict[str, tuple[Any, int]] = {}
        self._parts: dict[_NodeStart | Leaf, _NodeStart | Leaf] = {}
        self._nodes: dict[tuple[int, int, int], Node] = {}

    def read(self, line: str) -> tuple[Derivation, list[Leaf]]:
        """A derivation and its leaves."""
        try:
            return self._read(line.strip())
        except InputError:
            # Any white space may separate fields, but other programs leave a non-breaking space inside a word.
            if (spaced := " ".join(line.split())) == line.strip():
                raise
        return self._read(spaced)

    def _read(self, line: str) -> tuple[Derivation, list[Leaf]]:
        pieces = iter(f" {line}".replace("\t", " ").split(OPENING))
        if before := next(pieces).split(maxsplit=1):
            raise InputError(f"unexpected {excerpt(before[0])}")
        known, nodes = self._pieces, self._nodes
        words: list[Leaf] = []
        # Each open node, and after it the children that it has so far.
        stack: list[Any] = []
        depth = 0
        for piece in pieces:
            tree, ends = known.get(piece) or self._learn(piece, pieces)
            if type(tree) is _NodeStart:
                stack.append(tree)
                if (depth := depth + 1) > MAX_DEPTH:
                    raise InputError(f"the tree is more than {MAX_DEPTH} levels deep")
                continue
            words.append(tree)
            if (depth := depth - ends) < 0:
                raise InputError("')' follows the end of the tree")
            while ends:
                ends -= 1
                start, left = stack.pop(), None
                if type(start) is not _NodeStart:
                    start, left = stack.pop(), start
                key = id(start), id(left), id(tree)
                tree = nodes.get(key) or nodes.setdefault(key, _node(start, left, tree))
            if not depth:
                if (rest := next(pieces, None)) is not None:
                    raise InputError(f"{excerpt('(<' + rest)} follows the end of the tree")
                return tree, words
            stack.append(tree)
        raise InputError("the tree ends too early")

    def _learn(self, piece: str, following: Iterator[str]) -> tuple[Any, int]:
        # A word may start as a node does, and so cut its leaf in two.
        while piece.startswith("L ") and len(_fields(piece)) <= _LEAF_FIELDS and not _LEAF.fullmatch(piece):
            if (rest := next(following, None)) is None:
                break
            piece += OPENING + rest
        part, ends = read_piece(piece)
        return self._pieces.setdefault(piece, (self._parts.setdefault(part, part), ends))


def read_piece(piece: str) -> _Piece:
    """Words are not escaped and categories hold brackets, so this counts fields and never matches characters."""
    if piece.startswith("T "):
        return _node_start(piece), 0
    if not piece.startswith("L "):
        raise InputError(f"unexpected {excerpt('(<' + piece)}")
    if not (leaf := _LEAF.fullmatch(piece)):
        raise InputError(f"a leaf needs five fields: {excerpt(' '.join(_fields(piece)))}")
    return _leaf(leaf[1]), leaf[2].count(")")


def _fields(piece: str) -> list[str]:
    return list(filter(None, piece.split(" ")))[1:]


def _node(start: _NodeStart | Derivation, left: Derivation | None, right: Derivation) -> Node:
    if not isinstance(start, _NodeStart):
        raise InputError("a node has more than two children")
    children = (right,) if left is None else (left, right)
    if len(children) != start.arity:
        raise InputError(f"node {excerpt(start.category.text)} has {len(children)} children, not {start.arity}")
    return Node(start.category, children, start.head)


@lru_cache(maxsize=1 << 12)
def _node_start(piece: str) -> _NodeStart:
    """The extended form names the rule after the category."""
    fields = _fields(piece)
    if len(fields) not in (3, 4) or fields[-1] not in ("1>", "2>"):
        raise InputError(f"a node needs a category, a head and one or two children: {excerpt(' '.join(fields))}")
    head, arity = fields[-2], int(fields[-1][0])
    return _NodeStart(parse_category(fields[0]), int(head) if head in ("0", "1")[:arity] else UNKNOWN_HEAD, arity)


def _leaf(text: str) -> Leaf:
    fields = _fields(text)
    if len(fields) == _LEAF_FIELDS:
        category, pos, original_pos, word, predarg = fields
    else:
        category, word, _lemma, pos, _entity, _chunk, predarg = fields
        pos = original_pos = NO_TAG if pos == DEPCCG_NO_TAG else pos
    return Leaf(
        parse_category(category),
        unescape_field(word),
        unescape_field(pos),
        "" if predarg == category else predarg,
        "" if original_pos == pos else unescape_field(original_pos),
    )


def format_derivation(tree: Derivation) -> str:
    def at_leaf(leaf: Leaf) -> str:
        return leaf_token(leaf.word, leaf.pos, leaf.original_pos).join(leaf_frame(leaf.category, leaf.predarg))

    def at_node(node: Node, children: list[str]) -> str:
        return " ".join(children).join(node_frame(node.category, node.head, len(children)))

    return fold(tree, at_leaf, at_node)


def node_frame(category: Category, head: int, arity: int) -> tuple[str, str]:
    """What stands before a node's children, and what after."""
    return f"(<T {category.text} {head} {arity}> ", " )"


def leaf_frame(category: Category, predarg: str) -> tuple[str, str]:
    """What stands before a leaf's token, and what after."""
    return f"(<L {category.text} ", f" {predarg or category.text}>)"


def leaf_token(word: str, pos: str, original_pos: str) -> str:
    return f"{escape_field(pos)} {escape_field(original_pos or pos)} {escape_field(word)}"


def format_entry(sentence_id: str, tree: Derivation, parser: str = "GOLD", count: int = 1) -> str:
    """Both lines of a sentence, as CCGbank writes them."""
    return f"ID={escape_field(sentence_id)} PARSER={parser} NUMPARSE={count}\n{format_derivation(tree)} \n"
