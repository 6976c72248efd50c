"""A short notation for the invented, model-labelled dependency trees in tests.

A word is `form/TAG/head/relation`, and may go on with `/FEATURES` and `/ENHANCED ARCS`. Heads count from 1.
"""

from ccg.derivation import leaves
from ccg_treebanks.ud.source import read_trees
from rerank.treebanks.convert import convert_dependency_trees

_MARKS = {"local": "", "bounded": ":B", "unbounded": ":U"}


def conllu(*sentences):
    """If any word of a sentence has enhanced arcs, all have their basic arc in the enhanced graph too."""
    lines = []
    for sentence in sentences:
        words = [(*word.split("/"), "", "")[:6] for word in sentence.split()]
        has_graph = any(word[5] for word in words)
        for number, (form, tag, head, relation, features, more) in enumerate(words, 1):
            enhanced = "|".join(filter(None, [f"{head}:{relation}", more])) if has_graph else "_"
            lines.append(f"{number}\t{form}\t_\t{tag}\t_\t{features or '_'}\t{head}\t{relation}\t{enhanced}\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


def convert(*sentences):
    """The derivations, and the report on them."""
    return convert_dependency_trees(read_trees(conllu(*sentences).splitlines()), "test")


def converted(sentence):
    sentences, report = convert(sentence)
    assert not report.failures
    return sentences[0]


def categories(sentence):
    return {leaf.word: leaf.category.text for leaf in leaves(converted(sentence).derivation)}


def links(sentence):
    """Each dependency as functor.slot=argument, with :B or :U if it is long-range."""
    done = converted(sentence)
    words = [leaf.word for leaf in leaves(done.derivation)]
    return {f"{words[one.functor]}.{one.slot}={words[one.argument]}{_MARKS[one.range]}" for one in done.dependencies}
