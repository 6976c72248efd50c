"""Results in the formats that other CCG tools read: CCGbank's, C&C's, and those of the semantics tools."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache

from ccg.category import FRAGMENTS, Category
from ccg.derivation import NO_TAG, Derivation, Leaf, leaves
from ccg.errors import InputError
from ccg.formats.auto import format_entry
from ccg.formats.candc import format_candc, format_supertagged
from ccg.formats.fields import escape_field
from ccg.formats.parg import format_parg
from ccg.formats.prolog.writer import boxer_steps, format_prolog
from ccg.formats.semantics.ccg2lambda import ccg2lambda_steps
from ccg.formats.semantics.extended_auto import format_extended_auto
from ccg.formats.semantics.steps import Step, TaggedWord
from ccg.formats.semantics.xml import format_candc_xml, format_jigg_xml
from ccg.io.notices import log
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
    trees = [tree for _, tree in _rewritten(result, result.parses, ccg2lambda_steps)]
    return format_candc_xml(int(result.id), _tagged_words(result), trees)


def jigg_record(result: Result) -> str:
    scored = [(tree, parse.score) for parse, tree in _rewritten(result, result.parses, ccg2lambda_steps)]
    return format_jigg_xml(int(result.id), _tagged_words(result), scored)


def extended_auto_record(result: Result) -> str:
    trees = [tree for _, tree in _rewritten(result, result.parses, ccg2lambda_steps)]
    return format_extended_auto(int(result.id), _tagged_words(result), trees)


def prolog_record(result: Result) -> str:
    """The best parse only, since LangPro would take the others for further premises. A failure has no clause."""
    for parse, tree in _rewritten(result, result.parses[:1], boxer_steps):
        words = enumerate(leaves(parse.derivation))
        predargs = {position: word.predarg for position, word in words if _departs_from_patterns(word)}
        return format_prolog(int(result.id), _tagged_words(result), tree, predargs)
    return f"% Sentence {result.id} has no full parse.\n\n"


def _rewritten(
    result: Result, parses: Sequence[Parse], rewrite: Callable[[Derivation], Step]
) -> Iterator[tuple[Parse, Step]]:
    """The tools have no fragments, so those count as failures. So does a tree whose categories would grow too large."""
    for parse in parses:
        if parse.derivation.category is not FRAGMENTS:
            try:
                yield parse, rewrite(parse.derivation)
            except InputError as error:
                log.warning(f"sentence {result.id}: a parse is left out, since with the tools' rules {error}")


def _tagged_words(result: Result) -> list[TaggedWord]:
    return list(map(TaggedWord, result.tokens, result.lemmas, result.pos or [NO_TAG] * len(result.tokens)))


@cache
def _patterns() -> Coindexation:
    return Coindexation()


def _departs_from_patterns(leaf: Leaf) -> bool:
    return _departs(leaf.category, _patterns().word_key(leaf.word), leaf.predarg)


@lru_cache(maxsize=1 << 14)
def _departs(category: Category, word_key: str, predarg: str) -> bool:
    return _patterns().entry(category, word_key, predarg) != _patterns().entry(category, word_key)
