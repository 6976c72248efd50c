"""Choosing clauses for each transformation until it has had its share of the tokens."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count
from random import Random
from typing import NamedTuple

from ccg.category import is_punctuation
from ccg.derivation import Derivation, Leaf, collector_paused, leaves, map_leaves
from ccg.sentence import TreebankSentence
from ccg_treebanks.synthetic.kinds import (
    coordinations,
    extractions,
    gapping,
    questions,
    quotations,
    relatives,
    sharing,
    statements,
    subordination,
    telegraphic,
)
from ccg_treebanks.synthetic.kinds.quotations import DirectSpeech
from ccg_treebanks.synthetic.phrases import UnsuitableError, capitalised, followed, length, mark, require, words_of
from ccg_treebanks.synthetic.stock import Specimen, Stock
from ccg_treebanks.validation import UnconvertibleError, validate

DEFAULT_SHARE = 0.3
_PASSES = 3
"""How often one transformation may go through the clauses, if it is still short of its share."""


class Transformation(NamedTuple):
    make: Callable[[Specimen, Stock], Derivation | DirectSpeech]
    weight: float
    """Its part of the whole, relative to the others'."""
    stops: float = 0.85
    """How many of its products get a full stop, if they end in no mark."""
    longest: int = 14

    @property
    def name(self) -> str:
        return self.make.__name__


TRANSFORMATIONS = (
    Transformation(statements.cut_out_clause, 7, stops=0.7),
    Transformation(statements.short_clause, 8, stops=0.6),
    Transformation(statements.intransitive_clause, 4, stops=0.6),
    Transformation(statements.headline, 8, stops=0),
    Transformation(statements.imperative, 2.5),
    Transformation(statements.passive, 2),
    Transformation(statements.ditransitive, 1.5),
    Transformation(statements.control, 3),
    Transformation(statements.tough_movement, 2),
    Transformation(statements.controlled_adjunct, 4),
    Transformation(extractions.yes_no_question, 5),
    Transformation(extractions.wh_question, 6),
    Transformation(extractions.long_question, 4),
    Transformation(extractions.adverbial_question, 2.5),
    Transformation(questions.time_question, 2.5),
    Transformation(questions.time_as_object, 0.5),
    Transformation(extractions.embedded_question, 1.5),
    Transformation(extractions.relative, 8),
    Transformation(extractions.parasitic_gap, 1.5),
    Transformation(extractions.it_cleft, 2.5),
    Transformation(extractions.pseudo_cleft, 1.5),
    Transformation(extractions.topicalisation, 2),
    Transformation(quotations.quoted_statement, 4, longest=16),
    Transformation(quotations.quoted_question, 3, longest=16),
    Transformation(quotations.quoted_exclamation, 2.5, longest=16),
    Transformation(quotations.split_quotation, 3.5, longest=18),
    Transformation(coordinations.right_node_raising, 2),
    Transformation(coordinations.verb_coordination, 3),
    Transformation(coordinations.argument_cluster, 2),
)
"""Short sentences of everyday kinds."""

_LONG = 48
RARE_CONSTRUCTIONS = (
    Transformation(sharing.shared_object, 8, longest=_LONG),
    Transformation(sharing.clauses_sharing_object, 4, longest=_LONG),
    Transformation(sharing.passives_sharing_object, 0.7, longest=_LONG),
    Transformation(sharing.nouns_sharing_object, 0.8, longest=_LONG),
    Transformation(sharing.adjectives_sharing_object, 0.6, longest=_LONG),
    Transformation(sharing.prepositions_sharing_object, 0.6, longest=_LONG),
    Transformation(sharing.unshared_object, 2, longest=_LONG),
    Transformation(sharing.unshared_clauses, 2.5, longest=_LONG),
    Transformation(gapping.gapping, 5, longest=_LONG),
    Transformation(gapping.terse_gapping, 2.5, longest=_LONG),
    Transformation(gapping.compound_object, 1.5, longest=_LONG),
    Transformation(gapping.clusters, 3, longest=_LONG),
    Transformation(gapping.coordinated_objects, 5.5, longest=_LONG),
    Transformation(relatives.object_relative, 4, longest=_LONG),
    Transformation(relatives.activated_relative, 1.5, longest=_LONG),
    Transformation(relatives.deep_relative, 4, longest=_LONG),
    Transformation(relatives.deepened_relative, 3, longest=_LONG),
    Transformation(relatives.gapless_clause, 1.5, longest=_LONG),
    Transformation(relatives.appositive_relative, 1, longest=_LONG),
    Transformation(relatives.cleft, 1, longest=_LONG),
    Transformation(relatives.free_relative, 1.5, longest=_LONG),
    Transformation(relatives.set_off_relative, 2, longest=_LONG),
    Transformation(relatives.unclosed_appositive, 2, longest=_LONG),
    Transformation(relatives.opening_phrase, 0.5, longest=_LONG),
    Transformation(questions.time_question, 3.5, longest=20),
    Transformation(questions.time_as_object, 1, longest=20),
    Transformation(questions.gap_question, 3, longest=24),
    Transformation(telegraphic.news_headline, 6.5, stops=0, longest=18),
    Transformation(statements.headline, 1.5, stops=0),
    Transformation(telegraphic.noun_title, 1, stops=0),
    Transformation(telegraphic.noun_fragment, 7, stops=0.25, longest=24),
    Transformation(telegraphic.command, 6, stops=0.75, longest=22),
    Transformation(telegraphic.verblike_subject, 3, longest=18),
    Transformation(telegraphic.caption, 2, stops=0.75, longest=28),
    Transformation(telegraphic.scene_caption, 0.5, stops=0.75, longest=24),
    Transformation(subordination.clause_as_subject, 2, longest=_LONG),
    Transformation(subordination.opening_for, 0.5, longest=_LONG),
    Transformation(subordination.dummy_subject, 1.5, longest=_LONG),
    Transformation(subordination.second_report, 1.5, longest=_LONG),
    Transformation(subordination.fragment_and_clause, 1, longest=24),
    Transformation(subordination.noun_with_infinitive, 1.2, longest=_LONG),
    Transformation(subordination.purpose, 1.2, longest=_LONG),
    Transformation(subordination.rejected_alternative, 0.5, longest=_LONG),
    Transformation(subordination.shifted_object, 1.5, longest=_LONG),
    Transformation(subordination.closing_time, 0.4, longest=24),
)
"""Constructions that a treebank has too few of, in short and long sentences, and their look-alikes."""


class Product(NamedTuple):
    sentence: TreebankSentence
    sources: tuple[int, ...]
    """The places in the input of the sentences that gave it a phrase. The one that its id names is first."""


def augment(
    sentences: Sequence[TreebankSentence], seed: int = 0, share: float = DEFAULT_SHARE
) -> list[TreebankSentence]:
    """New sentences with up to `share` times the tokens of the given ones. See `products`."""
    return [product.sentence for product in products(sentences, seed, share)]


def products(sentences: Sequence[TreebankSentence], seed: int = 0, share: float = DEFAULT_SHARE) -> list[Product]:
    """Short sentences of everyday kinds, with up to `share` times the tokens of the given ones.

    There are none unless the treebank is English in CCGbank's style. A product's section is the name of its
    transformation, and its id is `SOURCE.NAME.NUMBER`.
    """
    tokens = sum(length(sentence.derivation) for sentence in sentences)
    return _make(sentences, TRANSFORMATIONS, share * tokens, len, seed)


def made_sentences(
    sentences: Sequence[TreebankSentence],
    count: int,
    seed: int = 0,
    kinds: Sequence[Transformation] = RARE_CONSTRUCTIONS,
) -> list[Product]:
    """Up to `count` sentences, shared among the kinds by their weights. They are named as `products` are.

    `sentences` may be a treebank's or confident parses, without quotation marks among their leaves.
    """
    return _make(sentences, kinds, count, lambda words: 1, seed)


@collector_paused()
def _make(
    sentences: Sequence[TreebankSentence],
    kinds: Sequence[Transformation],
    budget: float,
    cost: Callable[[tuple[str, ...]], int],
    seed: int,
) -> list[Product]:
    words = [leaves(sentence.derivation) for sentence in sentences]
    if not _is_in_ccgbank_style(chain.from_iterable(words)):
        return []
    stock = Stock(sentences, Random(seed))
    per_weight = budget / sum(kind.weight for kind in kinds)
    seen = {tuple(leaf.word for leaf in row) for row in words}
    made: list[Product] = []
    for kind in kinds:
        room, numbers = kind.weight * per_weight, count(1)
        for (tree, quotes), sources in _attempts(kind, stock):
            text = tuple(words_of(tree))
            if text in seen:
                continue
            if (room := room - cost(text)) < 0:
                break
            seen.add(text)
            name = f"{sentences[sources[0]].id}.{kind.name}.{next(numbers)}"
            made.append(Product(TreebankSentence(name, tree, None, kind.name, quotes), sources))
    return made


def _is_in_ccgbank_style(words: Iterable[Leaf]) -> bool:
    """English with Penn tags, where "of" mostly modifies a noun phrase. In the PMB's style it is a noun's argument."""
    seen = Counter((leaf.word, leaf.pos, leaf.category.text) for leaf in words if leaf.word in ("the", "of"))
    return seen["the", "DT", "NP[nb]/N"] > 0 and seen["of", "IN", r"(NP\NP)/NP"] >= seen["of", "IN", "PP/NP"]


def _attempts(transformation: Transformation, stock: Stock) -> Iterator[tuple[DirectSpeech, tuple[int, ...]]]:
    for _ in range(_PASSES):
        for specimen in _shuffled(stock):
            stock.used[:] = [specimen.source]
            try:
                product = _finished(transformation.make(specimen, stock), transformation, stock)
            except (UnsuitableError, UnconvertibleError):
                continue
            yield product, tuple(dict.fromkeys(stock.used))


def _shuffled(stock: Stock) -> list[Specimen]:
    """Clauses with rare verbs tend to come first, so that the products are not all about "be" and "have"."""
    verbs = Counter(specimen.verb for specimen in stock.specimens)
    return sorted(stock.specimens, key=lambda specimen: stock.random.expovariate(verbs[specimen.verb] ** -0.5))


def _finished(made: Derivation | DirectSpeech, transformation: Transformation, stock: Stock) -> DirectSpeech:
    """The product with its stop and its capital. Some that have no stop have no capital either, as people type."""
    tree, quotes = made if isinstance(made, DirectSpeech) else (made, ())
    words = leaves(tree)
    require(2 <= len(words) <= transformation.longest)
    # The longer it is, the less likely it is to be kept.
    require(stock.chance(2 * (1 - len(words) / (transformation.longest + 2))))
    has_stop = is_punctuation(words[-1].category)
    if not has_stop and stock.chance(transformation.stops):
        tree, has_stop = followed(tree, mark(".")), True
    if has_stop or stock.chance(0.7):
        position = count()
        tree = map_leaves(tree, lambda leaf: leaf if next(position) else capitalised(leaf))
    validate(tree)
    return DirectSpeech(tree, quotes)
