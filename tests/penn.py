"""Converting one invented Penn tree, for the converter's tests."""

import re

from ccg.derivation import leaves
from ccg_treebanks.penn.source.penn import read_penn
from rerank.treebanks.convert import convert_trees

_MARKS = {"local": "", "bounded": ":B", "unbounded": ":U"}


def converted(penn):
    """The sentence, and the report on it."""
    sentences, report = convert_trees(read_penn(penn.splitlines()), "test")
    assert not report.failures
    return sentences[0], report


def bare(tree):
    """A tree as a constituency parser writes it: no function tags, indices or null elements."""
    if tree.word:
        return "" if tree.label == "-NONE-" else f"({tree.label} {tree.word})"
    inside = " ".join(filter(None, map(bare, tree.children)))
    return f"({re.split('[-=]', tree.label)[0]} {inside})" if inside else ""


def assert_converts(penn, categories, dependencies, root="S[dcl]"):
    """`categories` lists word|category, and `dependencies` all of functor.slot=argument, with :B or :U if long."""
    sentence, report = converted(penn)
    words = leaves(sentence.derivation)
    found = [
        f"{words[link.functor].word}.{link.slot}={words[link.argument].word}{_MARKS[link.range]}"
        for link in sentence.dependencies
    ]
    assert [f"{leaf.word}|{leaf.category}" for leaf in words] == categories.split()
    assert sorted(found) == sorted(dependencies.split())
    assert sentence.derivation.category.text == root
    assert report.found == report.stated
