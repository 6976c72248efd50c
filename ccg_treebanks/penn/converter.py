"""The steps of the conversion, in order."""

from typing import NamedTuple

from ccg.derivation import Derivation
from ccg.errors import InputError
from ccg.sentence import Quote
from ccg_treebanks.penn.assignment import derive
from ccg_treebanks.penn.marking import mark
from ccg_treebanks.penn.restoring.detection import COMPLETE, Missing
from ccg_treebanks.penn.restoring.function_tags import restore_function_tags
from ccg_treebanks.penn.restoring.traces import restore_traces
from ccg_treebanks.penn.source.dialects import normalise
from ccg_treebanks.penn.source.penn import Bracket
from ccg_treebanks.penn.steps.coordination import group_coordinations
from ccg_treebanks.penn.steps.forms import assign_forms
from ccg_treebanks.penn.steps.nominals import shape_nominals
from ccg_treebanks.penn.steps.punctuation import place_punctuation
from ccg_treebanks.penn.steps.quotations import find_quotes, shape_quotations
from ccg_treebanks.penn.steps.reshaping import reshape
from ccg_treebanks.penn.steps.traces import resolve_null_elements
from ccg_treebanks.penn.steps.wh import shape_wh_phrases
from ccg_treebanks.validation import Reason, UnconvertibleError, validate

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
