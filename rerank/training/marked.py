"""Marked sentences as training data: their parses, and variants of those with other phrases and words."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

import ccg_treebanks
from baseline.models import lexicon
from baseline.tagging.encoder.runtime import can_run_encoder
from ccg.category import atom
from ccg.derivation import Derivation, Leaf, Node, collector_paused, fold, leaves, spans
from ccg.errors import InputError
from ccg.formats.discovery import all_files
from ccg.io.notices import log
from ccg.io.textfile import read_located_lines
from ccg.sentence import Sentence, TreebankSentence
from ccg_text.inputs.marked import read_marked
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.pipeline.marks import check_marks
from rerank.results import Result
from rerank.settings import Settings
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.conventions import conformed
from rerank.training.corpus import Synthetic
from rerank.training.invented import Sampler, spelling

CORPUS = Path(ccg_treebanks.__file__).with_name("marked")

_NP = atom("NP")
_AUGMENTED_SHARE = 0.8
"""The tokens that augmentation adds for each of the treebank's."""
_USUAL_LENGTH = 10
# Each line gets variants of this many tokens, unless that would make too many in all.
_TOKENS_PER_LINE, _MOST_TOKENS = 400, 600_000
_PHRASE_CHANCE, _WORD_CHANCE, _MARKED_WORD_CHANCE = 0.3, 0.35, 0.2
_LONGEST_PHRASE = 8
# Penn's tags and those of Universal Dependencies, by their first letters.
_OPEN_TAGS = ("NN", "JJ", "VB", "NOUN", "PROPN", "ADJ", "VERB")
_FUNCTION_WORDS = 100
"""The commonest words are never swapped, since the construction may hang on them."""


def marked_lines(paths: Sequence[str | Path], encoding: str | None = None) -> tuple[list[Sentence], list[str]]:
    """The sentences of the `.marked` files among the paths and in their folders, and the paths of treebanks."""
    lines: list[Sentence] = []
    treebanks = []
    for path in paths:
        files = [file.path for file in all_files(Path(path))] if Path(path).is_dir() else [Path(path)]
        marked = [file for file in files if ".marked" in map(str.lower, file.suffixes)]
        for file in marked:
            if not (own := list(read_marked(read_located_lines(file, encoding), str(file)))):
                raise InputError(f"{file}: holds no sentence")
            lines += own
        if not marked or any(".auto" in map(str.lower, file.suffixes) for file in files):
            treebanks.append(str(path))
    return lines, treebanks


def parsed_under_marks(
    model: Model, lines: Sequence[Sentence], with_encoder: bool = True
) -> list[tuple[Sentence, TreebankSentence]]:
    """The lines whose marks the model's best system can meet, each with its parse. The parser names the others."""
    part = ENCODER if with_encoder and ENCODER in model.parts and can_run_encoder() else SUPERTAGGER
    results = Parser(model, model.best_system(part), Settings(retag=True)).stream(lines)
    met = [
        (line, TreebankSentence(result.id, result.best.derivation))
        for line, result in zip(lines, results, strict=True)
        if result.status == "ok" and result.best and all(marks_met(line, result))
    ]
    if not met:
        raise InputError("no marked line has a parse that meets its marks, so there is nothing to learn from them")
    if len(met) < len(lines):
        log.warning(f"{len(lines) - len(met):,} of the {len(lines):,} marked lines cannot be met, and are not learnt")
    return list(zip((line for line, _ in met), conformed([tree for _, tree in met], model), strict=True))


def marks_met(line: Sentence, result: Result) -> list[bool]:
    return [mark.met for mark in check_marks(line, result.best.derivation if result.best else None)]


def marks_met_unaided(parser: Parser, lines: Sequence[Sentence]) -> list[list[bool]]:
    """For each line, which of its marks the parser meets when it is not shown them."""
    results = parser.stream(replace(line, word_marks={}, phrases=()) for line in lines)
    return list(map(marks_met, lines, results))


def augmented(treebank: Sequence[TreebankSentence], seed: int) -> list[Synthetic]:
    """Variants of the project's own marked sentences, as the bundled model parses them, to go with a treebank."""
    words = [leaf for sentence in treebank for leaf in leaves(sentence.derivation)]
    if not _is_in_ccgbank_style(words):
        log.warning("--augment adds nothing: it needs an English treebank with Penn tags and CCGbank's categories")
        return []
    english, (lines, _), tokens = Model.load(), marked_lines([CORPUS]), int(_AUGMENTED_SHARE * len(words))
    lines = Random(seed).sample(lines, min(len(lines), 1 + tokens // _USUAL_LENGTH))
    # Without the encoder, the outcome does not depend on which extras are installed.
    met, parses = zip(*parsed_under_marks(english, lines, with_encoder=False), strict=True)
    return [Synthetic(sentence) for sentence, _ in variants(english, met, parses, seed, tokens)]


def _is_in_ccgbank_style(words: Sequence[Leaf]) -> bool:
    """English with Penn tags, where "of" mostly modifies a noun phrase. In the PMB's style it is a noun's argument."""
    seen = Counter((leaf.word, leaf.pos, leaf.category.text) for leaf in words if leaf.word in ("the", "of"))
    return seen["the", "DT", "NP[nb]/N"] > 0 and seen["of", "IN", r"(NP\NP)/NP"] >= seen["of", "IN", "PP/NP"]


@collector_paused()
def variants(
    model: Model, lines: Sequence[Sentence], treebank: Sequence[TreebankSentence], seed: int, tokens: int = _MOST_TOKENS
) -> list[Synthetic]:
    """Up to about so many tokens of variants of the treebank's first sentences, which are the parses of `lines`."""
    if not lines:
        return []
    substitution, per_line = _Substitution(model, treebank, Random(seed)), min(_TOKENS_PER_LINE, tokens // len(lines))
    return [
        Synthetic(substitution.varied(line, sentence), number)
        for number, (line, sentence) in enumerate(zip(lines, treebank, strict=False))
        for _ in range(max(per_line // len(line.tokens), 1))
    ]


class _Substitution:
    """Noun phrases come from the treebank, and single words from the model's lexicon."""

    def __init__(self, model: Model, treebank: Sequence[TreebankSentence], random: Random) -> None:
        self._random, self._phrases = random, defaultdict[Hashable, list[Derivation]](list)
        for sentence in treebank:
            for subtree, start, _ in spans(sentence.derivation):
                if start and (kind := _kind_of_phrase(subtree)):
                    self._phrases[kind].append(subtree)
        counts = model.parts["lexicon"]["counts"]
        totals = np.bincount(counts[:, lexicon.WORD], counts[:, lexicon.COUNT])
        common = np.argsort(-totals, kind="stable")[:_FUNCTION_WORDS].tolist()
        vocabulary, categories = model.vocabulary(), model.inventory().categories
        self._function_words = {spelling(vocabulary, word, 0).lower() for word in common}
        # Rare words need the practice most, but only in the categories that are typical of them.
        rows = (
            ((vocabulary.tags[tag], categories[category]), text, count**0.5 * count / totals[word])
            for word, tag, category, count in counts.tolist()
            if (text := spelling(vocabulary, word, tag)).isalpha() and text.lower() not in self._function_words
        )
        self._words = Sampler(rows, random)

    def varied(self, line: Sentence, sentence: TreebankSentence) -> TreebankSentence:
        marked = {line.tokens[position] for position in line.word_marks}
        braced = [line.tokens[start:end] for start, end in line.phrases]

        def with_other_word(leaf: Leaf) -> Leaf:
            chance = _MARKED_WORD_CHANCE if leaf.word in marked else _WORD_CHANCE
            if self._random.random() > chance or not self._is_swappable(leaf):
                return leaf
            word = self._words.draw((leaf.pos, leaf.category)) or leaf.word
            return leaf._replace(word=word.capitalize() if leaf.word[0].isupper() else word)

        def with_other_phrase(node: Node, children: list[Derivation]) -> Derivation:
            if self._random.random() < _PHRASE_CHANCE and (others := self._phrases.get(_kind_of_phrase(node))):
                words = [leaf.word for leaf in leaves(node)]
                if marked.isdisjoint(words) and not any(set(phrase) <= set(words) for phrase in braced):
                    return self._random.choice(others)
            return Node(node.category, tuple(children), node.head)

        tree = fold(sentence.derivation, with_other_word, with_other_phrase)
        return TreebankSentence(sentence.id, _with_capital(tree) if line.tokens[0][0].isupper() else tree)

    def _is_swappable(self, leaf: Leaf) -> bool:
        """A word that takes a PP chooses its preposition, so no other can stand in for it."""
        is_open = leaf.pos.startswith(_OPEN_TAGS) and leaf.word.lower() not in self._function_words
        return is_open and "PP" not in leaf.category.text


def _kind_of_phrase(tree: Derivation) -> Hashable:
    """What noun phrases must share to stand for each other: the tag of the head, and whether they are bare."""
    if tree.category is not _NP or len(words := leaves(tree)) > _LONGEST_PHRASE:
        return None
    if not all(leaf.word.isalnum() and leaf.category.text != "conj" for leaf in words):
        return None
    head = tree
    while isinstance(head, Node):
        head = head.children[head.head]
    return head.pos.startswith(_OPEN_TAGS) and (head.pos, words[0].pos.startswith(_OPEN_TAGS))


def _with_capital(tree: Derivation) -> Derivation:
    if isinstance(tree, Leaf):
        return tree._replace(word=tree.word[0].upper() + tree.word[1:])
    return tree._replace(children=(_with_capital(tree.children[0]), *tree.children[1:]))
