"""Derivations as the Prolog clauses that Boxer and LangPro read (C&C's `--candc-printer boxer`)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from ccg.category import Category, Functor, spine, target
from ccg.derivation import Derivation, leaves
from ccg.formats.prolog.features import fill_features
from ccg.formats.prolog.reanalysis import reanalyse, with_usual_tag
from ccg.formats.prolog.terms import PUNCTUATION_NAMES, bare_or_quoted, quote
from ccg.formats.semantics.rewriting import known_steps
from ccg.formats.semantics.steps import NO_SPAN_LABEL, Repertoire, Step, TaggedWord, nested_text
from ccg.rules import Kind

# Without the last line, SWI-Prolog reads the words in the encoding of the locale.
PROLOG_HEADER = r""":- op(601, xfx, (/)).
:- op(601, xfx, (\)).
:- multifile ccg/2, id/2.
:- discontiguous ccg/2, id/2.
:- encoding(utf8).

"""


def boxer_steps(derivation: Derivation) -> Step:
    """The steps of a full parse. Words keep their argument slots, so that the file can be read back."""
    root = known_steps(derivation, Repertoire())
    reanalyse(root, [leaf.word for leaf in leaves(derivation)])
    fill_features(root)
    return root


def format_prolog(number: int, words: Sequence[TaggedWord], tree: Step, predargs: Mapping[int, str]) -> str:
    """`predargs` has the co-indexation that a reader could not guess, by the word's position. It goes into comments."""

    def leaf(step: Step, position: int, depth: int) -> str:
        fields = ", ".join(map(quote, (*with_usual_tag(words[position], step), NO_SPAN_LABEL, NO_SPAN_LABEL)))
        return f"{' ' * depth} t({_term(step.category)}, {fields})"

    def frame(step: Step, depth: int) -> tuple[str, str]:
        return f"{' ' * depth} {_opening(step)},\n", ")"

    body = nested_text(tree, leaf, frame, ",\n")
    notes = "".join(f"% Word {position + 1} is co-indexed as {predarg}\n" for position, predarg in predargs.items())
    return f"{notes}ccg({number},\n{body}).\n\n"


def _opening(step: Step) -> str:
    """The rule's name and the arguments that come before its children."""
    rule, category = step.rule, _term(step.category)
    assert rule is not None
    direction = "fb"[rule.main] + ("x" if rule.crossed else "")
    match rule.kind:
        case Kind.COMPOSITION:
            return f"{direction}c({category}" if rule.degree == 1 else f"g{direction}c({category}, {rule.degree}"
        case Kind.SUBSTITUTION:
            return f"{direction}s({category}"
        case Kind.CONJUNCTION:
            return f"conj({category}, {_term(spine(step.category)[0].argument)}"
        case Kind.TYPE_CHANGE if len(step.children) == 1:
            return f"lx({category}, {_term(step.children[0].category)}"
    return f"{step.rule_name}({category}"


@lru_cache(maxsize=1 << 12)
def _term(category: Category) -> str:
    if isinstance(category, Functor):
        parts = category.result, category.argument
        return category.slash.join(f"({_term(part)})" if isinstance(part, Functor) else _term(part) for part in parts)
    name, feature = target(category).name, target(category).feature
    written = PUNCTUATION_NAMES.get(name) or bare_or_quoted(name.lower())
    return f"{written}:{bare_or_quoted(feature)}" if feature else written
