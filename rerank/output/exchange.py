"""Results in the formats that other CCG tools read: CCGbank's, C&C's, and those of the semantics tools."""

from collections.abc import Sequence
from functools import cache, lru_cache

from ccg.category import FRAGMENTS
from ccg.derivation import NO_TAG, Leaf, leaves
from ccg.formats.auto import format_entry
from ccg.formats.candc import format_candc, format_supertagged
from ccg.formats.fields import escape_field
from ccg.formats.parg import format_parg
from ccg.formats.prolog.writer import format_prolog
from ccg.formats.semantics.ccg2lambda import ccg2lambda_steps
from ccg.formats.semantics.extended_auto import format_extended_auto
from ccg.formats.semantics.steps import Step, TaggedWord
from ccg.formats.semantics.xml import format_candc_xml, format_jigg_xml
from features.predarg.coindexation import Coindexation
from rerank.results import Parse, Result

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


# The formats of the semantics tools name a sentence by its number, so each result's id must be that number.


def xml_record(result: Result) -> str:
    return format_candc_xml(int(result.id), _tagged_words(result), _trees(result))


def jigg_record(result: Result) -> str:
    scores = [parse.score for parse in _full_parses(result)]
    return format_jigg_xml(int(result.id), _tagged_words(result), _trees(result), scores)


def extended_auto_record(result: Result) -> str:
    return format_extended_auto(int(result.id), _tagged_words(result), _trees(result))


def prolog_record(result: Result) -> str:
    """The best parse only, since LangPro would take the others for further premises. A failure has no clause."""
    parses = _full_parses(result)
    if not parses:
        return f"% Sentence {result.id} has no full parse.\n\n"
    tree = parses[0].derivation
    predargs = {position: leaf.predarg for position, leaf in enumerate(leaves(tree)) if _departs_from_patterns(leaf)}
    return format_prolog(int(result.id), _tagged_words(result), tree, predargs)


@cache
def _patterns() -> Coindexation:
    return Coindexation()


@lru_cache(maxsize=1 << 14)
def _departs_from_patterns(leaf: Leaf) -> bool:
    key = _patterns().word_key(leaf.word)
    return _patterns().entry(leaf.category, key, leaf.predarg) != _patterns().entry(leaf.category, key)


def _full_parses(result: Result) -> list[Parse]:
    """The tools have no fragments, so those count as a failure."""
    return [parse for parse in result.parses if parse.derivation.category is not FRAGMENTS]


def _trees(result: Result) -> list[Step]:
    return [ccg2lambda_steps(parse.derivation) for parse in _full_parses(result)]


def _tagged_words(result: Result) -> list[TaggedWord]:
    return list(map(TaggedWord, result.tokens, result.lemmas, result.pos or [NO_TAG] * len(result.tokens)))
