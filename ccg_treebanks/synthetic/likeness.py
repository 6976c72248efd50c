"""How alike two words are, judged by the words that they stand beside."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import fsum, log, sqrt
from typing import TypeAlias

from ccg.category import is_punctuation
from ccg.derivation import Derivation, Leaf, Node, fold
from ccg_treebanks.synthetic.conjugation import Conjugator

_Word: TypeAlias = tuple[str, str]
"""A noun, an adjective or a verb's lemma, and the first letter of its tag."""
_CONTENT_TAGS = ("NN", "VB", "JJ")


class Likeness:
    """A word's contexts are the heads of the phrases that its own phrase is joined to, on each side."""

    def __init__(self, trees: Iterable[Derivation], conjugator: Conjugator) -> None:
        self._conjugator = conjugator
        self._contexts = defaultdict[_Word, set[str]](set)
        for tree in trees:
            fold(tree, lambda leaf: (leaf, self._word(leaf)[0]), self._note_contexts)
        spread = Counter(context for contexts in self._contexts.values() for context in contexts)
        # A context that few words share says more about them.
        self._weights = {context: log(1 + len(self._contexts) / count) ** 2 for context, count in spread.items()}
        self._norms = {word: sqrt(self._weight(contexts)) for word, contexts in self._contexts.items()}

    def _word(self, leaf: Leaf) -> _Word:
        lemma = self._conjugator.lemma(leaf.word, leaf.pos) if leaf.pos.startswith("VB") else None
        return lemma or leaf.word, leaf.pos[0]

    def _note_contexts(self, node: Node, children: list[tuple[Leaf, str]]) -> tuple[Leaf, str]:
        """Each child is its head, and the text by which it is a context."""
        if len(children) == 2 and not any(is_punctuation(head.category) for head, _ in children):
            for side, (head, _) in enumerate(children):
                if head.pos.startswith(_CONTENT_TAGS):
                    self._contexts[self._word(head)].add("<>"[side] + children[1 - side][1])
        return children[node.head]

    def _weight(self, contexts: Iterable[str]) -> float:
        # A plain sum would be rounded differently from run to run, as the order of a set changes.
        return fsum(map(self._weights.__getitem__, contexts))

    def of(self, first: Leaf, second: Leaf) -> float:
        """The cosine of two words' contexts, from 0 to 1."""
        one, other = self._word(first), self._word(second)
        if one not in self._contexts or other not in self._contexts:
            return 0.0
        return self._weight(self._contexts[one] & self._contexts[other]) / (self._norms[one] * self._norms[other])

    def follows(self, noun: Leaf, word: str) -> bool:
        """Whether the noun's phrase has been seen after this word."""
        return ">" + word in self._contexts.get(self._word(noun), ())
