"""Results in the formats that other CCG tools read: CCGbank's AUTO and PARG, and those of C&C."""

from collections.abc import Sequence

from ccg.derivation import NO_TAG
from ccg.formats.auto import format_entry
from ccg.formats.candc import format_candc, format_supertagged
from ccg.formats.fields import escape_field
from ccg.formats.parg import format_parg
from rerank.results import Result

_PARSER = "ccg-rerank"


def auto_record(result: Result) -> str:
    """An n-best list repeats its id. A sentence with no parse gets a header and an empty line."""
    entries = [format_entry(result.id, parse.derivation, _PARSER, len(result.parses)) for parse in result.parses]
    return "".join(entries) or f"ID={escape_field(result.id)} PARSER={_PARSER} NUMPARSE=0\n\n"


def parg_record(result: Result) -> str:
    """An n-best list repeats its id. A sentence with no parse gets an empty block."""
    lists = [parse.dependencies for parse in result.parses] or [()]
    return "".join(format_parg(result.id, result.tokens, dependencies) for dependencies in lists)


def candc_record(result: Result) -> str:
    """The best parse only, since the format has no ids. A sentence with no parse gets an empty line."""
    if result.best is None:
        return "\n"
    return format_candc(result.tokens, result.pos, result.best.categories, result.dependencies)


def supertagged_record(result: Result) -> str:
    """One line, with the categories of the best parse."""
    unknown: Sequence[str] = [NO_TAG] * len(result.tokens)
    categories = result.best.categories if result.best else unknown
    return format_supertagged(result.tokens, result.pos or unknown, categories) + "\n"
