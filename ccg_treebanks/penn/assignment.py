"""Top-down: binarising a marked tree and giving every node its category."""

from typing import NamedTuple

from ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    Category,
    Functor,
    conjunct,
    functor,
    is_modifier,
    matches,
    without_features,
)
from ccg.derivation import Derivation, Leaf, Node
from ccg_treebanks.categories import (
    DETERMINER,
    FRAGMENT,
    NON_CLAUSES,
    NP,
    REPORT,
    N,
    S,
    feature_of,
    modifier_of,
    raised,
)
from ccg_treebanks.penn.gaps import Built, fill_gap, join, take_adjunct, take_complement, with_gap
from ccg_treebanks.penn.marking import is_sentential
from ccg_treebanks.penn.phrase import ADVERBIAL_TAGS, OUTER, QUOTED, TRACE, Phrase, Role
from ccg_treebanks.penn.steps.gapping import CLUSTER, GAPPED
from ccg_treebanks.penn.steps.nominals import DETERMINED, simplify_adverbial
from ccg_treebanks.validation import Reason, UnconvertibleError


class _Sister(NamedTuple):
    phrase: Phrase
    on_right: bool
    mark: Phrase | None = None
    """The punctuation, on the head's side, that licenses a change of its type."""

    @property
    def slash(self) -> str:
        """The direction in which the head looks for it."""
        return FORWARD if self.on_right else BACKWARD


def derive(root: Phrase) -> Derivation:
    built = _fit(root, _own(root))
    if built.gap:
        raise UnconvertibleError(Reason.UNBOUND_TRACE)
    return built.overt


def _own(phrase: Phrase) -> Category:
    assert phrase.category
    return phrase.category


def _suits(phrase: Phrase, category: Category) -> bool:
    return category is phrase.category or (not is_modifier(category) and matches(category, _own(phrase)))


def _fit(phrase: Phrase, category: Category) -> Built:
    """Derive a phrase as `category`, through a unary rule if it is a bare noun or a clause of another category."""
    is_bare_noun = phrase.label == "N" and matches(category, NP)
    if not is_bare_noun and (not phrase.clausal or _suits(phrase, category)):
        return _derive(phrase, category)
    built = _derive(phrase, _own(phrase))
    if built.gap:
        raise UnconvertibleError(Reason.ISLAND)
    return Built(Node(category, (built.overt,)))


def _derive(phrase: Phrase, category: Category) -> Built:
    if TRACE in phrase.tags:
        return Built(None, category)
    if phrase.word:
        return Built(Leaf(category, phrase.word, phrase.pos))
    if phrase.abstracted:
        if not isinstance(category, Functor) or category is not phrase.category:
            raise UnconvertibleError(Reason.ISLAND)
        category = category.result
    if phrase.coordinated:
        built = _coordinate(phrase, phrase.children, category)
    elif phrase.label == CLUSTER:
        built = _cluster(phrase, category)
    elif phrase.label == GAPPED:
        built = _gapped_clause(phrase, category)
    else:
        built = _attach(phrase, _sisters(phrase), category)
    return Built(built.tree) if phrase.abstracted else built


def _head(phrase: Phrase) -> Phrase:
    head = phrase.with_role(Role.HEAD)
    assert head
    return head


def _sisters(phrase: Phrase) -> list[_Sister]:
    """The head's sisters in the order in which they join it: right, left, and then what closes the sentence."""
    head = _head(phrase)
    right = _pair_with_marks(phrase, phrase.after(head), on_right=True)
    left = _pair_with_marks(phrase, phrase.before(head)[::-1], on_right=False)
    inner = len(right)
    while inner and right[inner - 1].phrase.is_punctuation:
        inner -= 1
    for position in reversed(range(inner)):
        sister = right[position]
        if sister.phrase.role in (Role.COMPLEMENT, Role.SHARED) or sister.phrase.gap:
            break
        if OUTER in sister.phrase.tags or (sister.mark or sister.phrase).pos == ".":
            inner = position
    return right[:inner] + left + right[inner:]


def _pair_with_marks(phrase: Phrase, outwards: list[Phrase], on_right: bool) -> list[_Sister]:
    sisters: list[_Sister] = []
    for child in outwards:
        mark = sisters[-1].phrase if sisters and sisters[-1].phrase.is_punctuation else None
        if mark and mark.pos not in ("-LRB-", "-RRB-") and _is_detached(phrase, child, mark):
            sisters[-1] = _Sister(child, on_right, mark)
        else:
            sisters.append(_Sister(child, on_right))
    return sisters


def _is_detached(parent: Phrase, phrase: Phrase, mark: Phrase) -> bool:
    """Whether a phrase changes its type thanks to the punctuation beside it."""
    if QUOTED in phrase.tags and phrase.role is Role.COMPLEMENT:
        return phrase.category in NON_CLAUSES and not phrase.gap
    if phrase.role is not Role.ADJUNCT or phrase.gap or parent.label in ("N", "NML", "QP"):
        return False
    if parent.label == "ADJP":
        return _is_name(phrase) and mark.pos != "HYPH"
    if _is_name(phrase) and (parent.clausal or (parent.label == "FRAG" and parent.category is NP)):
        return True
    nominal = (
        phrase.category is NP and phrase.label in ("NP", "FRAG", "UCP", "SBAR") and not phrase.tags & ADVERBIAL_TAGS
    )
    return nominal or is_sentential(phrase)


def _is_name(phrase: Phrase) -> bool:
    return phrase.category is NP and phrase.is_name and not phrase.gap


def _attach(phrase: Phrase, sisters: list[_Sister], category: Category) -> Built:
    """Derive the head with these sisters as `category`."""
    if not sisters:
        return _derive_head(phrase, category)
    *inner, sister = sisters
    child, on_right = sister.phrase, sister.on_right
    if child.is_punctuation:
        return join(category, _attach(phrase, inner, category), _derive(child, _own(child)), on_right)
    if child.label == CLUSTER:
        wanted = _cluster_categories(_head(child), category)[0]
        cluster = functor(without_features(category), BACKWARD, _generalised(wanted, category))
        return join(category, _attach(phrase, inner, wanted), _derive(child, cluster), on_right)
    if child.role is Role.COMPLEMENT:
        return _attach_complement(phrase, inner, sister, category)
    head_part = _attach(phrase, inner, category)
    if child.role is Role.ADJUNCT:
        return take_adjunct(category, head_part, _adjunct(sister, _modifier(phrase, sister, category)), on_right)
    if head_part.gap is None:
        raise UnconvertibleError(Reason.ISLAND)
    return fill_gap(category, head_part, _fit(child, head_part.gap), on_right)


def _modifier(phrase: Phrase, sister: _Sister, category: Category) -> Category:
    """A sentence modifier composes with a reporting clause. So does a name with a clause that lacks its subject."""
    bare_name = sister.mark is None and _is_name(sister.phrase) and phrase.label != "VP"
    lacks_subject = without_features(category) is functor(S, BACKWARD, NP) and not is_modifier(category)
    modified = S if category is REPORT or (bare_name and lacks_subject) else category
    return modifier_of(modified, BACKWARD if sister.on_right else FORWARD)


def _derive_head(phrase: Phrase, category: Category) -> Built:
    """The head of a clause takes any category as it is. A clause that heads another kind of phrase needs a rule."""
    head = _head(phrase)
    heads_clause = phrase.clausal and not phrase.abstracted
    takes_complements = head.label == "VP" and phrase.with_role(Role.COMPLEMENT)
    return _derive(head, category) if heads_clause or takes_complements else _fit(head, category)


def _attach_complement(phrase: Phrase, inner: list[_Sister], sister: _Sister, category: Category) -> Built:
    child = sister.phrase
    complement = _fit(child, _own(child))
    if DETERMINED in child.tags:
        determiner = DETERMINER if category is NP else functor(category, FORWARD, N)
        head = _attach(phrase, inner, determiner)
        if head.gap:
            raise UnconvertibleError(Reason.ISLAND)
        return join(category, head, complement, on_right=True, sister_heads=True)
    argument = _own(child)
    if sister.mark:
        argument = FRAGMENT
        complement = join(argument, complement, _derive(sister.mark, _own(sister.mark)), on_right=not sister.on_right)
    head = _attach(phrase, inner, functor(category, sister.slash, argument))
    return take_complement(category, head, complement, sister.on_right)


def _adjunct(sister: _Sister, modifier: Category) -> Built:
    """After a colon or dash, the mark is the functor. Otherwise a rule changes the phrase's type."""
    child, mark = sister.phrase, sister.mark
    if mark is None:
        if _is_name(child) and isinstance(modifier, Functor) and modifier.result is S:
            return Built(Node(modifier, (_fit(child, NP).overt,)))
        if child.label == "NP":
            simplify_adverbial(child)
        return _fit(child, modifier)
    body = _fit(child, _own(child))
    if sister.on_right and _own(mark).text == ":":
        return join(modifier, _derive(mark, functor(modifier, FORWARD, _own(child))), body, on_right=True)
    return join(modifier, body, _derive(mark, _own(mark)), on_right=not sister.on_right)


def _coordinate(phrase: Phrase, children: list[Phrase], category: Category) -> Built:
    """`children` start with a conjunct. The list branches to the right."""
    left = _conjunct(phrase, children[0], category)
    following = next(
        (position for position, child in enumerate(children) if position and child.role is Role.HEAD), None
    )
    if following is None:
        return left
    *marks, separator = children[1:following]
    rest = children[following:]
    right = _coordinate(phrase, rest, _later_category(phrase, rest[0], category))
    if left.gap is not right.gap:
        raise UnconvertibleError(Reason.UNEVEN_GAPS)
    whole = with_gap(category, left.gap)
    tail = right.overt
    for mark in reversed([*marks, separator]):
        tail = Node(conjunct(whole), (_derive(mark, _own(mark) if mark.is_punctuation else CONJ).overt, tail), 1)
    return Built(Node(whole, (left.overt, tail), 0), left.gap)


def _conjunct(phrase: Phrase, child: Phrase, category: Category) -> Built:
    return _derive(child, category) if phrase.clausal else _fit(child, category)


def _later_category(phrase: Phrase, conjunct: Phrase, category: Category) -> Category:
    """The category of the conjuncts from this one on."""
    if conjunct.label == GAPPED:
        assert isinstance(category, Functor)
        return functor(S, BACKWARD, category.argument)
    return _own(conjunct) if _is_unlike(phrase, conjunct, category) else category


def _is_unlike(phrase: Phrase, child: Phrase, category: Category) -> bool:
    """Whether a conjunct keeps a category that is not that of the coordination."""
    if child.word or child.label in (CLUSTER, "WH") or phrase.clausal or _suits(child, category):
        return False
    if category is NP and (feature_of(child.category) == "ng" or child.category is N):
        return False
    own = (other.category for other in phrase.children if other.role is Role.HEAD and not other.word)
    return category is not N and any(other and not is_modifier(category) and matches(category, other) for other in own)


def _cluster_categories(cluster: Phrase, category: Category) -> list[Category]:
    """What the verb is before each member of the cluster joins it, and after the last."""
    stages = [category]
    for member in reversed(cluster.content):
        takes = member.role is Role.COMPLEMENT
        stages.insert(0, functor(stages[0], FORWARD, _own(member)) if takes else stages[0])
    return stages


def _generalised(stage: Category, result: Category) -> Category:
    """A verb's category without the features of its result."""
    if stage is result or not isinstance(stage, Functor):
        return without_features(stage)
    return functor(_generalised(stage.result, result), stage.slash, stage.argument)


def _cluster(cluster: Phrase, category: Category) -> Built:
    """Raise each complement backward, and compose the members from left to right."""
    assert isinstance(category, Functor)
    stages = _cluster_categories(cluster, category.result)
    if stages[0] is not category.argument:
        raise UnconvertibleError(Reason.GAPPING)
    built: Built | None = None
    results = iter(stages[1:])
    for member in cluster.children:
        if member.is_punctuation:
            if built:
                built = join(built.overt.category, built, _derive(member, _own(member)), on_right=True)
            continue
        result = next(results)
        if member.role is Role.COMPLEMENT:
            lifted = functor(result, BACKWARD, functor(result, FORWARD, _own(member)))
            piece = Built(Node(lifted, (_fit(member, _own(member)).overt,)))
        else:
            piece = _fit(member, modifier_of(result, BACKWARD))
        if built is None and result is not category.result and member.role is Role.ADJUNCT:
            raise UnconvertibleError(Reason.GAPPING)
        built = join(functor(result, BACKWARD, stages[0]), built, piece, on_right=True) if built else piece
    assert built
    return built


def _gapped_clause(clause: Phrase, category: Category) -> Built:
    """Raise the subject, and compose it with the cluster across the missing verb."""
    assert isinstance(category, Functor)
    subject, *marks, cluster = clause.children
    built = _fit(subject, NP)
    for mark in marks:
        built = join(NP, built, _derive(mark, _own(mark)), on_right=True)
    remnants = _cluster(cluster, functor(functor(S, BACKWARD, NP), BACKWARD, category.argument))
    return join(category, remnants, Built(Node(raised(NP, S, FORWARD), (built.overt,))), on_right=False)
