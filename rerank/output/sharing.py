"""AUTO notation for n-best lists. Their derivations share most subtrees, so each is written or built only once."""

import re
from contextlib import suppress
from typing import NamedTuple

from ccg.category import Category, parse_category
from ccg.derivation import MAX_DEPTH, Derivation, Leaf, Node, leaves
from ccg.formats.auto import format_derivation, parse_derivation

_OPENING = " (<"
_NODE = re.compile(r"T (\S+) (0 1|[01] 2)>")
_LEAF = re.compile(r"(L(?: \S+){5})((?: \))*)")


class ListWriter:
    """Subtrees are known by identity, so the derivations must outlive the writer."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[str, tuple[str, ...]]] = {}

    def write(self, tree: Derivation) -> tuple[str, tuple[str, ...]]:
        """What `format_derivation` gives, and the lexical categories."""
        known, new, stack = self._known, [], [tree]
        while stack:
            if id(part := stack.pop()) not in known:
                new.append(part)
                if isinstance(part, Node):
                    stack += part.children
        for part in reversed(new):
            if isinstance(part, Leaf):
                known[id(part)] = format_derivation(part), (part.category.text,)
            else:
                texts, categories = zip(*[known[id(child)] for child in part.children], strict=True)
                text = f"(<T {part.category.text} {part.head} {len(texts)}> {' '.join(texts)} )"
                known[id(part)] = text, sum(categories, ())
        return known[id(tree)]


class _Label(NamedTuple):
    category: Category
    head: int
    arity: int


class _Word(NamedTuple):
    leaf: Derivation
    text: str
    closes: int
    """How many nodes end with it."""


class ListReader:
    def __init__(self) -> None:
        self._pieces: dict[str, _Label | _Word] = {}
        self._leaves: dict[str, Derivation] = {}
        self._nodes: dict[tuple[int, ...], Node] = {}

    def read(self, text: str) -> tuple[Derivation, list[str]]:
        """What `parse_derivation` gives, and the words. Anything irregular is left to that function."""
        with suppress(ValueError, IndexError):
            return self._read_regular(text)
        tree = parse_derivation(text)
        return tree, [leaf.word for leaf in leaves(tree)]

    def _read_regular(self, text: str) -> tuple[Derivation, list[str]]:
        before, *pieces = f" {text}".split(_OPENING)
        if before or len(pieces) > MAX_DEPTH:
            raise ValueError
        words: list[str] = []
        finished: list[Derivation] = []
        open_nodes: list[tuple[_Label, int]] = []
        for piece in pieces:
            found = self._pieces.get(piece) or self._learn(piece)
            if isinstance(found, _Label):
                open_nodes.append((found, len(finished)))
                continue
            words.append(found.text)
            finished.append(found.leaf)
            for _ in range(found.closes):
                label, first = open_nodes.pop()
                if len(finished) - first != label.arity:
                    raise ValueError
                key = id(label), id(finished[first]), id(finished[-1])
                if (node := self._nodes.get(key)) is None:
                    node = self._nodes[key] = Node(label.category, tuple(finished[first:]), label.head)
                finished[first:] = [node]
        if open_nodes or len(finished) != 1:
            raise ValueError
        return finished[0], words

    def _learn(self, piece: str) -> _Label | _Word:
        if label := _NODE.fullmatch(piece):
            self._pieces[piece] = _Label(parse_category(label[1]), *map(int, label[2].split()))
        elif word := _LEAF.fullmatch(piece):
            leaf = self._leaves.get(word[1]) or self._leaves.setdefault(word[1], parse_derivation(_OPENING + word[1]))
            self._pieces[piece] = _Word(leaf, leaves(leaf)[0].word, word[2].count(")"))
        else:
            raise ValueError
        return self._pieces[piece]
