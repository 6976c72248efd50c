"""The steps for the formats that ccg2lambda reads: those that C&C has and that its English templates give a meaning.

Where no template fits, ccg2lambda does not fail. It guesses, and the formula is nonsense.
"""

from collections.abc import Sequence
from functools import lru_cache

from ccg.category import Category, matches, parse_category, target, without_features
from ccg.derivation import Derivation
from ccg.formats.semantics.marks import LEFT, RIGHT, Edge, settle_marks
from ccg.formats.semantics.reanalysis import reanalysed
from ccg.formats.semantics.rewriting import known_steps
from ccg.formats.semantics.steps import Repertoire, Step
from ccg.rules import Combinator, Kind


def _categories(text: str) -> tuple[Category, ...]:
    """As in the templates, `|` stands for either slash, and a missing feature for any."""
    return tuple(map(parse_category, text.replace("VP", "(S|NP)").split()))


_CHANGES = {
    parse_category(child): _categories(parents)
    for child, parents in {
        "N": "NP",
        "NP": "NP|(NP|NP)",
        "S": "S|S NP|NP",
        "S|NP": "N|N NP|NP S|S VP|VP",
        "S[ng]|NP": "NP",
        "(S|NP)|NP": "NP|NP",
    }.items()
}
_REPORTING_CLAUSE, _ADVERBIAL = _categories("S[dcl]/S[dcl] VP|VP")
_NOUN_PHRASE = parse_category("NP")
_CLOSED_BY_A_MARK = _categories("S NP VP")
_HOSTS = (
    _categories("S NP N PP VP S|S NP|NP N|PP PP|NP VP|NP"),
    _categories("S NP N VP S|S NP|NP N|N VP|NP VP|VP (NP|NP)|(NP|NP)"),
)
"""The categories that can absorb a mark after them, and those that can absorb one before them."""


@lru_cache(maxsize=1 << 14)
def _is_among(category: Category, patterns: tuple[Category, ...]) -> bool:
    return any(matches(category, pattern) for pattern in patterns)


class _Ccg2lambda(Repertoire):
    substitutes = False
    absorbs_words = False
    needs_usual_categories = True

    def raises(self, parent: Category) -> bool:
        return not _is_among(parent, _CHANGES[_NOUN_PHRASE])

    def changes(self, child: Category, parent: Category) -> bool:
        if without_features(child) is without_features(parent):
            # Without a template a unary rule keeps the meaning, but every one that gives an NP is taken for N => NP.
            return parent.size > 1 or target(parent).name != "NP"
        return any(matches(child, known) and _is_among(parent, parents) for known, parents in _CHANGES.items())

    def changes_with_mark(self, side: int, child: Category, parent: Category) -> bool:
        """There are also two templates for a noun phrase with a comma, but they lose what the phrase says."""
        return side == LEFT and child is _REPORTING_CLAUSE and matches(parent, _ADVERBIAL)

    def composes(self, rule: Combinator, children: Sequence[Category], parent: Category) -> bool:
        """C&C has no forward crossed composition."""
        return bool(rule.main) or not rule.crossed

    def absorbs(self, side: int, host: Category) -> bool:
        return _is_among(host, _HOSTS[side])


def ccg2lambda_steps(derivation: Derivation) -> Step:
    """The steps of a full parse."""
    tool = _Ccg2lambda()
    root = known_steps(reanalysed(derivation), tool)
    _close(root)
    settle_marks(root, tool)
    return root


def _close(root: Step) -> None:
    """Move the marks at the ends of the sentence so that the last rule is one whose template closes the formula."""
    start, end = Edge(root, RIGHT), Edge(root, LEFT)
    closed_by_a_mark = _is_among(root.category, _CLOSED_BY_A_MARK)
    if closed_by_a_mark and end.absorbs(root):
        return
    opening, closing = start.take_marks(), end.take_marks()
    if closed_by_a_mark and closing:
        start.add_marks(opening)
        end.add_marks(closing)
    elif root.kind in (Kind.APPLICATION, Kind.COORDINATION):
        Edge(root.children[LEFT], RIGHT).add_marks(opening)
        Edge(root.children[RIGHT], LEFT).add_marks(closing)
    else:
        # One word after a bullet has no rule to close it, unless the bullet modifies it.
        start.add_marks(opening, as_modifiers=closed_by_a_mark)
        end.add_marks(closing)
