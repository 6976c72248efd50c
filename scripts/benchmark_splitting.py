"""Boundary F of the sentence splitter, beside pySBD and sentencex if they are installed.

    python scripts/benchmark_splitting.py FILE.conllu PENN_FOLDER...

A CoNLL-U file gives its own paragraphs. A Penn-style treebank has only tokens, so they are joined as people would
type them, five sentences to a paragraph. The end of a paragraph is no boundary to find.
"""

import re
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from itertools import accumulate
from pathlib import Path

from ccg.io.textfile import read_lines
from ccg.words import unescape
from ccg_text.segmentation.sentences import split_sentences

Splitter = Callable[[str], Iterable[str]]

_SENTENCES_IN_PARAGRAPH = 5
_LEAF = re.compile(r"\(([^\s()]+) ([^\s()]+)\)|[()]")
_NO_SPACE_BEFORE = re.compile(r"[.,;:?!%)\]}]+|n't|'(?:s|m|d|re|ve|ll)?", re.IGNORECASE)


def conllu_paragraphs(path: Path) -> Iterator[list[str]]:
    paragraph: list[str] = []
    for line in read_lines(path):
        if line.startswith(("# newpar", "# newdoc")) and paragraph:
            yield paragraph
            paragraph = []
        elif line.startswith("# text = "):
            paragraph.append(line.removeprefix("# text = "))
    yield paragraph


def penn_paragraphs(folder: Path) -> Iterator[list[str]]:
    for file in sorted(path for path in folder.rglob("*") if path.is_file()):
        sentences = [text for tree in _tagged_words("\n".join(read_lines(file))) if (text := _typed(tree))]
        for first in range(0, len(sentences), _SENTENCES_IN_PARAGRAPH):
            yield sentences[first : first + _SENTENCES_IN_PARAGRAPH]


def _tagged_words(trees: str) -> Iterator[list[tuple[str, str]]]:
    words, depth = [], 0
    for leaf in _LEAF.finditer(trees):
        if not leaf[1]:
            depth += 1 if leaf.group() == "(" else -1
        elif leaf[1] != "-NONE-" and (leaf[1] != "CODE" or leaf[2] in ("-LRB-", "-RRB-")):
            words.append((leaf[1], unescape(leaf[2]).replace("$$", "/")))
        if depth == 0:
            yield words
            words = []


def _typed(words: list[tuple[str, str]]) -> str:
    text, glue, quoted = "", True, False
    for tag, word in words:
        word = '"' if word in ("``", "''") else word
        closes = word == '"' and (quoted or text.endswith((".", ",", "?", "!")))
        quoted = not closes if word == '"' else quoted
        text += word if glue or closes or tag == "HYPH" or _NO_SPACE_BEFORE.fullmatch(word) else f" {word}"
        glue = tag == "HYPH" or word in ("(", "[", "{", "$") or (word == '"' and not closes)
    return text


def splitters() -> dict[str, Splitter]:
    by_name: dict[str, Splitter] = {"ccg-rerank": lambda text: split_sentences([text])}
    with suppress(ImportError):
        by_name["pySBD"] = import_module("pysbd").Segmenter(language="en", clean=False).segment
    with suppress(ImportError):
        segment = import_module("sentencex").segment
        by_name["sentencex"] = lambda text: segment("en", text)
    return by_name


def boundaries(sentences: Iterable[str]) -> set[int]:
    """Counted in visible characters, since splitters differ in what they do with spaces."""
    lengths = [length for sentence in sentences if (length := len("".join(sentence.split())))]
    return set(accumulate(lengths[:-1]))


def score(split: Splitter, paragraphs: list[list[str]]) -> tuple[float, float, float]:
    """Precision, recall and F, in per cent."""
    pairs = [(boundaries(paragraph), boundaries(split(" ".join(paragraph)))) for paragraph in paragraphs]
    right = 100 * sum(len(gold & predicted) for gold, predicted in pairs)
    wanted, proposed = (max(1, sum(map(len, side))) for side in zip(*pairs, strict=True))
    return right / proposed, right / wanted, 2 * right / (proposed + wanted)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+", type=Path, help="CoNLL-U files, or folders of Penn-style trees")
    for path in parser.parse_args().corpora:
        paragraphs = list(penn_paragraphs(path) if path.is_dir() else conllu_paragraphs(path))
        if not any(paragraphs):
            sys.exit(f"{path}: holds no sentence")
        print(f"{path}: {sum(map(len, paragraphs))} sentences in {len(paragraphs)} paragraphs")
        for name, split in splitters().items():
            start = time.process_time()
            precision, recall, f = score(split, paragraphs)
            print(f"  {name:12} P {precision:.1f}  R {recall:.1f}  F {f:.1f}  {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    main()
