"""The steps of the conversion, in order."""

from typing import NamedTuple

from ccg.convert.assignment import derive
from ccg.convert.marking import mark
from ccg.convert.phrase import Reason, UnconvertibleError
from ccg.convert.restoring.detection import COMPLETE, Missing
from ccg.convert.restoring.function_tags import restore_function_tags
from ccg.convert.restoring.traces import restore_traces
from ccg.convert.source.dialects import normalise
from ccg.convert.source.penn import Bracket
from ccg.convert.steps.coordination import group_coordinations
from ccg.convert.steps.forms import assign_forms
from ccg.convert.steps.nominals import shape_nominals
from ccg.convert.steps.punctuation import place_punctuation
from ccg.convert.steps.quotations import find_quotes, shape_quotations
from ccg.convert.steps.reshaping import reshape
from ccg.convert.steps.traces import resolve_null_elements
from ccg.convert.steps.wh import shape_wh_phrases
from ccg.convert.validation import validate
from ccg.derivation import Derivation
from ccg.errors import InputError
from ccg.sentence import Quote

_STEPS = (
    resolve_null_elements,
    place_punctuation,
    reshape,
    group_coordinations,
    shape_wh_phrases,
    shape_nominals,
    assign_forms,
)


class Converted(NamedTuple):
    derivation: Derivation
    positions: tuple[int, ...]
    """For each token, its place among the words and null elements of the Penn tree."""
    quotes: tuple[Quote, ...] = ()


def convert_tree(tree: Bracket, missing: Missing = COMPLETE) -> Converted | None:
    """The derivation of a Penn tree, or None if it has no word. Raises `UnconvertibleError`."""
    try:
        root = normalise(tree)
        positions = tuple(leaf.position for leaf in root.leaves() if leaf.pos)
        if not positions:
            return None
        if missing.function_tags:
            restore_function_tags(root)
        if missing.traces:
            restore_traces(root)
        quotes = find_quotes(tree, root)
        shape_quotations(root, quotes)
        for step in _STEPS:
            step(root)
        mark(root, {})
        derivation = derive(root)
    except RecursionError:
        raise UnconvertibleError(Reason.TOO_DEEP) from None
    except InputError:
        raise UnconvertibleError(Reason.LARGE_CATEGORY) from None
    validate(derivation)
    return Converted(derivation, positions, quotes)
