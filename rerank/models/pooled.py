"""`pooled`: the model `all`, with a verb's word pairs pooled by the argument's function.

Where word order is free, a verb has another category for each order, and `all` counts its pairs apart for each. Here
the later word w of a dependency has P(w | c # function, earlier word # the functor's category and slot). So a pair that
was seen in one order is likely in every order.
"""

from collections.abc import Sequence

import numpy as np

from ccg.category import Category, spine, target
from ccg.functions import Function
from features.kernels.jit import Array
from rerank.models.hockenmaier import NO_FUNCTION

# A passive pairs the same words as its active.
_ACTIVE = {
    Function.PASSIVE_SUBJECT: Function.OBJECT,
    Function.PASSIVE_CLAUSAL_SUBJECT: Function.CLAUSE,
    Function.AGENT: Function.SUBJECT,
}
_NUMBERS = {function.value: list(Function).index(_ACTIVE.get(function, function)) for function in Function}


def slot_functions(categories: Sequence[Category]) -> Array | None:
    """int32[categories, slots + 1]: a number for each slot's function, or `NO_FUNCTION`. None if there are none."""
    arity = max(len(spine(category)) for category in categories)
    functions = np.full((len(categories), arity + 1), NO_FUNCTION, np.int32)
    for row, category in zip(functions, categories, strict=True):
        for slot, functor in enumerate(reversed(spine(category)), 1):
            row[slot] = _NUMBERS.get(target(functor.argument).feature, NO_FUNCTION)
    # CCGbank has NP[expl] too, so only subjects show that a grammar has functions.
    return functions if (functions == _NUMBERS[Function.SUBJECT]).any() else None
