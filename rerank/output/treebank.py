"""Results in CCGbank's two formats. An n-best list repeats its id."""

from ccg.formats.auto import format_entry
from ccg.formats.fields import escape_field
from ccg.formats.parg import format_parg
from rerank.results import Result

_PARSER = "ccg-rerank"


def format_auto(result: Result) -> str:
    """A sentence with no parse gets its header and an empty line, so that every entry has two lines."""
    entries = [format_entry(result.id, parse.derivation, _PARSER, len(result.parses)) for parse in result.parses]
    return "".join(entries) or f"ID={escape_field(result.id)} PARSER={_PARSER} NUMPARSE=0\n\n"


def format_blocks(result: Result) -> str:
    """PARG. A sentence with no parse gets an empty block."""
    lists = [parse.dependencies for parse in result.parses] or [()]
    return "".join(format_parg(result.id, result.tokens, dependencies) for dependencies in lists)
