"""The C&C parser's formats: supertagged text, and dependencies with the functor first and positions from 1."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ccg.category import parse_category
from ccg.dependency import Dependency, Range
from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt
from ccg.formats.fields import escape_field, unescape_field
from ccg.formats.tagged import read_tagged_line
from ccg.lazy_pattern import lazy_pattern

HEADER = "# written by ccg-rerank\n\n"
"""C&C's scripts skip everything up to the first empty line."""
CANDC_START = lazy_pattern(r"<c>|\S+_[0-9]+ \S+ [0-9]+ \S+_[0-9]+(?: |$)")
"""Matches the first line of a parsed sentence."""

_DEPENDENCY = lazy_pattern(
    r"(\S+)_([0-9]{1,9})\s+(\S+)\s+([0-9]{1,9})\s+(\S+)_([0-9]{1,9})(?:\s+([0-9]{1,9})(?:\s+(\S+))?)?"
)
_MARKUP = lazy_pattern(r"\{[^{}]*\}|<[0-9]+>|\[X\]")
_FORWARD_GAP = lazy_pattern(r"/\w+(?:\[\w+\])?\{\w\*\}")
_MARKS: dict[Range, str] = {"local": "", "bounded": " <XB>", "unbounded": " <XU>"}

# What C&C's own script drops before scoring, since CCGbank has no such dependencies. A line's rule is 0, or the
# number of the type-changing rule that made the dependency.
_IGNORED_RULES = frozenset([7, 11, 12, 14, 15, 16, 17, 51, 52, 56, 91, 92, 95, 96, 98])
_IGNORED_SLOTS = {
    ("conj", 1): (0,),
    (r"(S[to]\NP)/(S[b]\NP)", 1): (0, 2, 3, 6, 9),
    (r"(S[b]\NP)/NP", 1): (6,),
    (r"(S[b]\NP)/PP", 1): (6,),
    (r"((S[b]\NP)/PP)/NP", 1): (6,),
    ("S/S", 1): (5, 13, 55),
    (r"(S/S)\(S/S)", 2): (97,),
    (r"(S\NP)\(S\NP)", 2): (4, 8, 93),
    (r"(S\NP)/(S\NP)", 2): (18, 94),
}
_COPULAS = {"be": "b", "been": "pt"}
_IGNORED_FIRST_SLOTS = {
    *((word, rf"(S[{form}]\NP)/(S[{kind}]\NP)") for word, form in _COPULAS.items() for kind in ("ng", "pss", "adj")),
    ("have", r"(S[b]\NP)/(S[pt]\NP)"),
    ("have", r"(S[b]\NP)/(S[to]\NP)"),
    ("going", r"(S[ng]\NP)/(S[to]\NP)"),
    ("Here", r"S[adj]\NP"),
    ("from", r"((NP\NP)/(NP\NP))/NP"),
}
_EXISTENTIALS = {(word, rf"(S[{form}]\NP)/NP") for word, form in _COPULAS.items()}


class CandcBlock(NamedTuple):
    dependencies: tuple[Dependency, ...]
    words: dict[int, str]
    """The tokens by position: all of them if there is a `<c>` line, or else those in a dependency."""
    categories: tuple[str, ...] | None
    """Those of the `<c>` line."""


def format_supertagged(tokens: Sequence[str], pos: Sequence[str], categories: Sequence[str]) -> str:
    """`word|POS|category` for each token, without a line end."""
    fields = zip(map(escape_field, tokens), map(escape_field, pos), categories, strict=True)
    return " ".join(map("|".join, fields))


def format_candc(
    tokens: Sequence[str], pos: Sequence[str], categories: Sequence[str], dependencies: Iterable[Dependency]
) -> str:
    """A parsed sentence's block. Where C&C names the category behind a long-range dependency, this gives the range."""

    def word(position: int) -> str:
        return f"{escape_field(tokens[position])}_{position + 1}"

    lines = [
        f"{word(link.functor)} ({link.category}) {link.slot} {word(link.argument)} 0{_MARKS[link.range]}"
        for link in dependencies
    ]
    return "\n".join([*lines, f"<c> {format_supertagged(tokens, pos, categories)}", "", ""])


def read_candc(lines: Iterable[str], source: str) -> Iterator[CandcBlock]:
    """Yield a block for each sentence. That of a sentence with no parse is empty."""
    block: list[tuple[int, str]] = []
    in_header = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if in_header or (number == 1 and line.startswith("#") and not CANDC_START.match(line)):
            in_header = bool(line)
        elif line:
            block.append((number, line))
        else:
            yield _read_block(block, source)
            block = []
    if block:
        yield _read_block(block, source)


def _read_block(lines: list[tuple[int, str]], source: str) -> CandcBlock:
    dependencies: list[Dependency] = []
    words: dict[int, str] = {}
    categories = None
    for number, line in lines:
        try:
            if categories is not None:
                raise InputError("an empty line must follow the <c> line")
            if line.split()[0] == "<c>":
                tokens, categories = _read_supertagged(line.removeprefix("<c>"))
                if words and max(words) >= len(tokens):
                    raise InputError(f"a dependency has position {max(words) + 1}, but there are {len(tokens)} tokens")
                words = dict(enumerate(tokens))
            elif dependency := _read_dependency(line, words):
                dependencies.append(dependency)
        except InputError as error:
            raise InputError(f"{source}, line {number}: {error}") from None
    return CandcBlock(tuple(dependencies), words, categories)


def _read_supertagged(line: str) -> tuple[Sequence[str], tuple[str, ...]]:
    faults: list[str] = []
    sentence = read_tagged_line(line, "", faults.append)
    if faults or sentence is None or not sentence.fixed_categories:
        raise InputError(f"expected word|POS|category for each token, not {excerpt(line.strip())}")
    return sentence.tokens, tuple(
        sentence.fixed_categories.get(position, NO_TAG) for position in range(len(sentence.tokens))
    )


def _read_dependency(line: str, words: dict[int, str]) -> Dependency | None:
    """Read a line, and add its two words to `words`. None for a dependency that only C&C's own grammar has."""
    fields = _DEPENDENCY.fullmatch(line)
    if fields is None:
        raise InputError(f"expected a dependency or a <c> line, not {excerpt(line)}")
    functor_word, functor, marked_up, slot, argument_word, argument, rule, mediator = fields.groups()
    if 0 in (int(functor), int(slot), int(argument)):
        raise InputError("positions and slots count from 1")
    category = parse_category(_MARKUP.sub("", marked_up)).text
    words[int(functor) - 1], words[int(argument) - 1] = unescape_field(functor_word), unescape_field(argument_word)
    # Only C&C's own lines have markup, but for those of a conjunction, which has none to show.
    from_candc = "{" in marked_up or (marked_up == "conj" and rule is not None)
    if from_candc and _absent_from_ccgbank(functor_word, category, int(slot), argument_word, int(rule or 0)):
        return None
    return Dependency(int(functor) - 1, category, int(slot), int(argument) - 1, _range(mediator))


def _absent_from_ccgbank(word: str, category: str, slot: int, argument: str, rule: int) -> bool:
    if rule in _IGNORED_RULES or rule in _IGNORED_SLOTS.get((category, slot), ()):
        return True
    if (slot, rule) != (1, 0):
        return False
    existential = (word, category) in _EXISTENTIALS and argument in ("there", "There")
    return existential or (word, category) in _IGNORED_FIRST_SLOTS


def _range(mediator: str | None) -> Range:
    if mediator is None:
        return "local"
    return "unbounded" if mediator == "<XU>" or _FORWARD_GAP.search(mediator) else "bounded"
