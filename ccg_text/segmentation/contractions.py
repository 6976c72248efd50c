"""Contractions that were split in the wrong place, such as `don 't` and `it ' s`."""

from collections.abc import Sequence

from ccg.quotes import APOSTROPHES, is_stray_apostrophe

_SIGNS = frozenset([*APOSTROPHES, *(apostrophe + t for apostrophe in APOSTROPHES for t in "tT")])


def mend_contractions(tokens: Sequence[str]) -> Sequence[str]:
    """The spelling to look each token up by: `don 't` as `do n't`. The number of tokens stays the same.

    A stray apostrophe stays too, since it is set aside with the quotation marks.
    """
    if _SIGNS.isdisjoint(tokens):
        return tokens
    mended = list(tokens)
    for position in range(1, len(tokens)):
        ending = position + 1 if is_stray_apostrophe(tokens, position) else position
        if ending > position:
            mended[ending] = "'" + tokens[ending]
        host = tokens[position - 1]
        if mended[ending].lower() in ("'t", "’t") and len(host) > 2 and host[-1] in "nN" and tokens[position] in _SIGNS:
            mended[position - 1], mended[ending] = host[:-1], host[-1] + mended[ending]
    return mended
