"""Lining predictions up with the gold standard, sentence by sentence and token by token."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from ccg.dependency import Dependency
from ccg.derivation import Leaf, keeping_leaves, leaves
from ccg.errors import InputError, excerpt
from ccg.quotes import ASIDE_TAGS
from ccg.sentence import TreebankSentence
from ccg.words import canonical
from rerank.evaluation.prediction import Candidate, Prediction

Pair = tuple[TreebankSentence, Prediction]
_QUOTE_MARKS = "\"'`«»‹›‚"
_QUOTE_CATEGORIES = frozenset(category.text for category in ASIDE_TAGS)
_MAX_EXTRA_QUOTES = 200


def within(sentence: TreebankSentence, max_length: int | None) -> bool:
    return max_length is None or len(leaves(sentence.derivation)) <= max_length


def pair_up(
    gold: Sequence[TreebankSentence],
    predictions: Sequence[Prediction],
    max_length: int | None = None,
    *,
    spare: bool = False,
) -> list[Pair]:
    """Each gold sentence of at most `max_length` tokens with its prediction, in the gold's token positions.

    Sentences are joined by id if the ids are the gold's, and else by order. Longer ones need not be predicted.
    `spare` allows predictions whose ids are not in the gold, as when that is a selection of sections.
    """
    wanted = [sentence for sentence in gold if within(sentence, max_length)]
    ids = {sentence.id for sentence in gold}
    by_id = {prediction.id: prediction for prediction in predictions if prediction.id in ids}
    repeated = len(ids) < len(gold) or sum(prediction.id in ids for prediction in predictions) > len(by_id)
    strangers = any(prediction.id not in ids and prediction.tokens for prediction in predictions)
    if repeated or not by_id or (strangers and not spare):
        return _by_order(gold, wanted, predictions)
    try:
        return [(sentence, align(sentence, _prediction_for(sentence, by_id))) for sentence in wanted]
    except InputError as error:
        # Line numbers can look like the ids of a treebank that has gaps.
        try:
            return _by_order(gold, wanted, predictions)
        except InputError:
            raise error from None


def _prediction_for(sentence: TreebankSentence, by_id: dict[str, Prediction]) -> Prediction:
    if sentence.id not in by_id:
        raise InputError(f"sentence {excerpt(sentence.id)} has no prediction: {_opening(sentence)}")
    return by_id[sentence.id]


def _by_order(
    gold: Sequence[TreebankSentence], wanted: Sequence[TreebankSentence], predictions: Sequence[Prediction]
) -> list[Pair]:
    # In C&C's format, an empty line at the end of the file cannot be told from a failure.
    blanks = len(list(takewhile(_is_blank_line, reversed(predictions))))
    predictions = predictions[: max(len(gold), len(predictions) - blanks)]
    counted = {id(sentence) for sentence in wanted}
    pairs: list[Pair] = []
    taken = 0
    for number, sentence in enumerate(gold):
        if id(sentence) in counted:
            if taken == len(predictions):
                raise InputError(f"the predictions end before sentence {excerpt(sentence.id)}: {_opening(sentence)}")
            pairs.append((sentence, align(sentence, predictions[taken])))
            taken += 1
        elif len(predictions) - taken > len(wanted) - len(pairs):
            is_one_to_one = len(predictions) - taken == len(gold) - number
            taken += 1 if is_one_to_one or _fits(sentence, predictions[taken]) else 0
    if taken < len(predictions) and not all(map(_is_blank_line, predictions[taken:])):
        extra = predictions[taken].id or str(taken + 1)
        raise InputError(f"the gold has {len(gold)} sentences, and ends before prediction {excerpt(extra)}")
    return pairs


def _is_blank_line(prediction: Prediction) -> bool:
    return prediction.id is None and prediction.tokens is None


def _fits(sentence: TreebankSentence, prediction: Prediction) -> bool:
    try:
        align(sentence, prediction)
    except InputError:
        return False
    return True


def _opening(sentence: TreebankSentence) -> str:
    return excerpt(" ".join(leaf.word for leaf in leaves(sentence.derivation)), 40)


def align(sentence: TreebankSentence, prediction: Prediction) -> Prediction:
    """The prediction without the quotation marks that the gold lacks. Any other difference in tokens is an error."""
    if prediction.tokens is None:
        return prediction
    gold = leaves(sentence.derivation)
    tokens = list(prediction.tokens)
    if prediction.detail == "categories" and prediction.categories is None:
        # Without its <c> line, a C&C block does not tell where the sentence ends.
        tokens += [None] * (len(gold) - len(tokens))
    try:
        kept = _kept_positions(gold, tokens, prediction.categories)
    except InputError as error:
        other = f" with prediction {excerpt(prediction.id)}" if prediction.id not in (None, sentence.id) else ""
        raise InputError(f"sentence {excerpt(sentence.id)} does not line up{other}: {error}") from None
    return prediction if len(kept) == len(tokens) else _restricted(prediction, kept)


def _kept_positions(gold: list[Leaf], tokens: list[str | None], categories: Sequence[str] | None) -> list[int]:
    """The predicted token that stands for each gold one."""
    # For each number of tokens skipped so far, the lowest penalty of any way there, and the tokens that it kept.
    # It costs 1 to keep a token that the parser set aside, or to skip one that it used.
    paths: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    surplus = max(0, min(len(tokens) - len(gold), _MAX_EXTRA_QUOTES))
    for position, token in enumerate(tokens):
        set_aside = categories is not None and categories[position] in _QUOTE_CATEGORIES
        steps: list[tuple[int, int, tuple[int, ...]]] = []
        for skipped, (penalty, kept) in paths.items():
            if len(kept) < len(gold) and _same_word(token, gold[len(kept)].word):
                steps.append((skipped, penalty + set_aside, (*kept, position)))
            if skipped < surplus and (token is None or set_aside or _is_quote(token)):
                steps.append((skipped + 1, penalty + (token is not None and not set_aside), kept))
        if not steps:
            reached = max(len(kept) for _, kept in paths.values())
            if token is None or reached == len(gold):
                break
            raise InputError(f"token {reached + 1} is {excerpt(gold[reached].word)}, not {excerpt(token)}")
        paths = {skipped: (penalty, kept) for skipped, penalty, kept in sorted(steps, reverse=True)}
    else:
        if surplus in paths and len(paths[surplus][1]) == len(gold):
            return list(paths[surplus][1])
    raise InputError(f"it has {len(gold)} tokens, not {len(tokens)}")


def _same_word(token: str | None, word: str) -> bool:
    if token is None or token == word:
        return True
    # depccg escapes angle brackets.
    plain = token.replace("-LAB-", "<").replace("-RAB-", ">")
    return canonical(plain) == canonical(word) or (_is_quote(token) and _is_quote(word))


def _is_quote(token: str) -> bool:
    return not canonical(token).strip(_QUOTE_MARKS)


def _restricted(prediction: Prediction, kept: list[int]) -> Prediction:
    new = {old: position for position, old in enumerate(kept)}

    def moved(dependency: Dependency) -> Dependency:
        # A dependency on a dropped token stays, and is wrong.
        functor, argument = (new.get(old, -1 - old) for old in (dependency.functor, dependency.argument))
        return Dependency(functor, dependency.category, dependency.slot, argument, *dependency[4:])

    return replace(
        prediction,
        tokens=prediction.tokens and [prediction.tokens[old] for old in kept],
        candidates=tuple(Candidate(rank, tuple(map(moved, links))) for rank, links in prediction.candidates),
        categories=prediction.categories and [prediction.categories[old] for old in kept],
        derivation=prediction.derivation and keeping_leaves(prediction.derivation, new),
    )
