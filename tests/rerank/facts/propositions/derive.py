"""Model-labelled derivations from lexical categories, so that no test here depends on a trained model.

A word is `word=CATEGORY` or `word=CATEGORY=TAG`; a name or a common function word needs neither.
`V[x]` is `(S[x]\\NP)`, and `ADV` is a verb phrase's modifier.
`{ ... }` is a constituent, and `{CATEGORY ... }` one that changes type.
"""

import re
from functools import cache

from ccg.category import CONJ, Conjunct, Functor, conjunct, functor, is_modifier, is_punctuation, matches
from ccg.category import parse_category as category_of
from ccg.derivation import Leaf, Node, leaves
from rerank import Parse, Result

_KNOWN = {
    "the a": "NP[nb]/N=DT",
    "my": "NP[nb]/N=PRP$",
    "'s": "(NP[nb]/N)\\NP=POS",
    "and or but nor": "conj=CC",
    "to": "V[to]/V[b]=TO",
    "not n't": "ADV=RB",
    "I we it It us": "NP=PRP",
    "--": ":=:",
    "-": ":=HYPH",
    ",": ",=,",
    ". ! ?": ".=.",
    "“": "LQU=``",
    "”": "RQU=''",
    "(": "LRB=-LRB-",
    ")": "RRB=-RRB-",
}
_LEXICON = {word: entry for words, entry in _KNOWN.items() for word in words.split()}
_TAGS = {r"\(*S\[adj": "JJ", r"\(*S\[pss": "VBN", r"\(*S\[(dcl|b|ng|pt|q)\]": "VB", r"NP?$": "NN", "": "IN"}


def _category(text):
    return category_of(re.sub(r"V(\[\w+\])", r"(S\1\\NP)", text).replace("ADV", r"((S\NP)\(S\NP))"))


def _leaf(field):
    word, _, entry = field.partition("=")
    text, _, tag = (entry or _LEXICON.get(word) or ("NP=NNP" if word.istitle() else "N")).partition("=")
    category = _category(text)
    return Leaf(category, word, tag or next(tag for shape, tag in _TAGS.items() if re.match(shape, category.text)))


def _applied(primary, slash, other, degree):
    if isinstance(primary, Functor) and primary.slash == slash:
        if degree == 0 and matches(primary.argument, other):
            return other if is_modifier(primary) else primary.result
        if degree and isinstance(other, Functor) and (inner := _applied(primary, slash, other.result, 0)):
            keeps_feature = primary.result.text == "S" and isinstance(other.result, Functor)
            return functor(other.result.result if keeps_feature else inner, other.slash, other.argument)
    return None


def _parents(left, right, composing):
    if isinstance(right, Conjunct):
        return [left] if matches(left, right.body) else [right] if is_punctuation(left) else []
    found = [
        _applied(*arguments, degree)
        for degree in range(1 + composing)
        for arguments in ((left, "/", right), (right, "\\", left))
    ]
    found += [left] * is_punctuation(right) + [right] * is_punctuation(left)
    found += [conjunct(right)] * (left is CONJ or left.text == ",")
    return filter(None, found)


def _joined(parts):
    """The first derivation of the whole, with composition only if there is none without."""

    @cache
    def cell(start, end, composing):
        found = {parts[start].category: parts[start]} if end - start == 1 else {}
        for middle in reversed(range(start + 1, end)):
            for left in cell(start, middle, composing).values():
                for right in cell(middle, end, composing).values():
                    for parent in _parents(left.category, right.category, composing):
                        found.setdefault(parent, Node(parent, (left, right)))
        if (noun := found.get(category_of("N"))) is not None:
            found.setdefault(category_of("NP"), Node(category_of("NP"), (noun,)))
        return found

    whole = cell(0, len(parts), False) or cell(0, len(parts), True)
    assert whole, f"no derivation joins {[part.category for part in parts]}"
    return next(iter(whole.values()))


def derived(text):
    """A result with no dependencies, which are then extracted with CCGbank's co-indexation. ` | ` parts fragments."""
    pieces = []
    for fragment in text.split(" | "):
        stack = [("", [])]
        for field in fragment.split():
            if field.startswith("{"):
                stack.append((field[1:], []))
            elif field == "}":
                label, parts = stack.pop()
                stack[-1][1].append(Node(_category(label), (_joined(parts),)) if label else _joined(parts))
            else:
                stack[-1][1].append(_leaf(field))
        pieces.append(_joined(stack[0][1]))
    tree = pieces[0]
    for piece in pieces[1:]:
        tree = Node(category_of("FRAG"), (tree, piece))
    words = leaves(tree)
    tokens, tags = tuple(leaf.word for leaf in words), tuple(leaf.pos for leaf in words)
    return Result("1", tokens, tags, "ok" if len(pieces) == 1 else "fragments", (Parse(tree, (), 0.0, 0.0, 1),))


def summary(result):
    """As `not will sell(subject Kim; to? Lee)`: an oblique goes by its preposition, and `?` marks what is inferred."""
    lines = []
    for each in result.propositions:
        name = " ".join(filter(None, ["not" * each.negated, each.modal, "passive" * each.passive, each.text]))
        arguments = (f"{a.preposition or a.role}{'?' * (a.range == 'inferred')} {a.text}" for a in each.arguments)
        lines.append(f"{name}({'; '.join(arguments)})")
    return " ".join(lines)


def cases(table):
    """Pairs of lines: a derivation, and the summary of its propositions."""
    lines = [line.strip() for line in table.splitlines() if line.strip()]
    return list(zip(lines[::2], lines[1::2], strict=True))
