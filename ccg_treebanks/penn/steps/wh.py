"""Wh-phrases. The wh-word heads its phrase and takes the rest as complements, so that it can head the clause."""

from itertools import takewhile

from ccg_treebanks.categories import ADJECTIVAL, NP_MODIFIER
from ccg_treebanks.penn.phrase import ADJECTIVES, ADVERBS, NOUNS, TRACE, WH_PHRASES, Phrase, Role

PIED_PIPING = -1
"""The index of the gap that a wh-word leaves in the phrase that it takes along."""
_WH_TAGS = frozenset({"WDT", "WP", "WP$", "WRB"})
_PLAIN_LABELS = {"WHNP": "NP", "WHPP": "PP", "WHADJP": "ADJP", "WHADVP": "ADVP"}


def shape_wh_phrases(root: Phrase) -> None:
    for phrase in root.bottom_up():
        wh = phrase.find(*WH_PHRASES) if phrase.label in ("SBAR", "SBARQ") and not phrase.coordinated else None
        if wh and any(child.children for child in phrase.after(wh)):
            _shape(wh)
            wh.role = Role.HEAD
            _lift_modifiers(phrase, wh)
    for phrase in root.bottom_up():
        if phrase.label in WH_PHRASES:
            phrase.label = _PLAIN_LABELS[phrase.label]


def _lift_modifiers(clause: Phrase, wh: Phrase) -> None:
    """In "exactly what Kim sells", the adverb joins last, so that no composition is needed."""
    modifiers = list(takewhile(lambda child: child.role is None, wh.children)) if wh.label == "WH" else []
    del wh.children[: len(modifiers)]
    clause.replace(wh, [*modifiers, wh])


def _shape(wh: Phrase) -> None:
    """Afterwards the phrase is labelled WH."""
    if wh.coordinated:
        for conjunct in wh.children:
            if conjunct.role is Role.HEAD and conjunct.children:
                _shape(conjunct)
        wh.label = "WH"
        return
    leaves = list(wh.leaves())
    word = next((leaf for leaf in leaves if leaf.label in _WH_TAGS), leaves[0])
    path = _path(wh, word)
    if any(phrase.label in ("WHPP", "PP") and phrase.children[0] is not word for phrase in path):
        _pied_pipe(wh, path)
        return
    nominal = wh.label == "WHNP"
    for phrase in path[1:]:
        wh.replace(phrase, phrase.children)
    wh.label, wh.coordinated = "WH", False
    for child in wh.children:
        child.role = None
    word.role = Role.HEAD
    if rest := [child for child in wh.after(word) if not child.is_punctuation]:
        _take_rest(wh, rest, nominal)


def _path(phrase: Phrase, word: Phrase) -> list[Phrase]:
    """The phrases from this one down to the word's parent."""
    return [inner for inner in reversed(phrase.bottom_up()) if word in inner.leaves()]


def _take_rest(wh: Phrase, rest: list[Phrase], nominal: bool) -> None:
    first = rest[0]
    if nominal and (first.label in ADJECTIVES | {"CD", "NP"} or any(child.label in NOUNS for child in rest)):
        complement = wh.group(first, rest[-1], "NML")
    elif not nominal and first.label in ADJECTIVES | ADVERBS | {"ADJP", "ADVP"}:
        complement = wh.group(first, rest[-1], "ADVP")
        complement.category = ADJECTIVAL
    elif nominal:
        complement = wh.group(first, rest[-1], "ADVP")
        complement.category, first.role = NP_MODIFIER, Role.HEAD
    else:
        return
    complement.role = Role.COMPLEMENT


def _pied_pipe(wh: Phrase, path: list[Phrase]) -> None:
    """In "some of which", the pronoun takes "some of" as a phrase with a gap."""
    depth = max(number for number, phrase in enumerate(path) if phrase.label in ("WHPP", "PP"))
    if depth + 1 == len(path):
        word = next(leaf for leaf in path[depth].children if leaf.label in _WH_TAGS)
        path.append(path[depth].group(word, path[depth].children[-1], "WHNP"))
    pronoun = path[depth + 1]
    if list(pronoun.leaves())[-1] is not list(wh.leaves())[-1]:
        return
    path[depth].replace(pronoun, [Phrase("NP", [Phrase(TRACE, index=PIED_PIPING)], {TRACE})])
    carried = Phrase(wh.label, wh.children, binds=PIED_PIPING, role=Role.COMPLEMENT)
    carried.category = NP_MODIFIER if wh.label == "WHPP" else None
    pronoun.label, pronoun.role = "WHNP", Role.HEAD
    _shape(pronoun)
    wh.label, wh.children = "WH", [carried, pronoun]
