"""A sentence on its way into the parser, and one that comes out of a treebank."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, NoReturn

from ccg.dependency import Dependency
from ccg.derivation import NO_TAG, Derivation, leaves
from ccg.errors import InputError, excerpt

MAX_SCORED_CATEGORIES = 64
"""Of an outside supertagger's categories for a token, the parser uses this many."""


class Source(NamedTuple):
    """Where a sentence lies in its document. `start` and `end` count code points, and `line` from 1."""

    file: str
    line: int
    start: int
    end: int
    page: int | None = None
    """In a PDF file, counted from 1."""
    time: str | None = None
    """In captions, when the sentence's first cue starts, as `HH:MM:SS.mmm`."""
    cell: int | None = None
    """In a notebook, counted from 1."""
    sheet: str | None = None
    row: int | None = None
    """In a table, as a spreadsheet numbers it."""
    columns: Mapping[str, str] | None = None
    """The cells of that row that were asked for, by their columns' names."""
    record: int | None = None
    """In JSON Lines, the line of the record whose `text` holds the sentence. `start` and `end` count within that."""

    @property
    def document(self) -> tuple[str, str | None, int | None, int | None]:
        """The same for all sentences of one document, which is a file, a table's row or a JSON record's text."""
        return self.file, self.sheet, self.row, self.record

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Source":
        """The reverse of `_asdict`. An optional field of the wrong type is left out."""
        optional = {name: record[name] for name, kind in _OPTIONAL_FIELDS.items() if type(record.get(name)) is kind}
        return cls(record["file"], record["line"], record["start"], record["end"], **optional)


_OPTIONAL_FIELDS = {"page": int, "time": str, "cell": int, "sheet": str, "row": int, "columns": dict, "record": int}


@dataclass(frozen=True, slots=True)
class Sentence:
    """Tokens to parse, with whatever else is known about them. Positions count from 0."""

    tokens: Sequence[str]
    pos: Sequence[str] | None = None
    _: KW_ONLY
    id: str = ""
    text: str | None = None
    """The raw text that `offsets` point into."""
    offsets: Sequence[tuple[int, int]] | None = None
    fixed_categories: Mapping[int, str] = field(default_factory=dict)
    """Tokens whose lexical category is given."""
    constituents: Sequence[tuple[int, int]] = ()
    """Spans, as first token and the one after the last, that must be constituents."""
    category_scores: Sequence[Mapping[str, float]] | None = None
    """For each token, the natural log-probabilities of categories from an outside supertagger."""
    source: Source | None = None
    word_marks: Mapping[int, str] = field(default_factory=dict)
    """Tokens that are marked as a `noun`, a `verb`, or with a category that may take further complements."""
    phrases: Sequence[tuple[int, int]] = ()
    """As `constituents`, but these must be real phrases, and not merely spans that composition can build."""
    phrase_categories: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """For some of the `phrases`, the category that they must have."""

    def __post_init__(self) -> None:
        length = len(self.tokens)
        if isinstance(self.tokens, str):
            self._refuse("its tokens must be a list, not one string")
        if self.pos is not None and len(self.pos) != length:
            self._refuse(f"it has {length} tokens but {len(self.pos)} POS tags")
        if self.offsets is not None and len(self.offsets) != length:
            self._refuse(f"it has {length} tokens but {len(self.offsets)} offsets")
        if self.category_scores is not None and len(self.category_scores) != length:
            self._refuse(f"it has {length} tokens but {len(self.category_scores)} category scores")
        for start, end in (*self.constituents, *self.phrases):
            if not 0 <= start < end <= length:
                self._refuse(f"the constituent ({start}, {end}) is no span of its {length} tokens")
        for position in (*self.fixed_categories, *self.word_marks):
            if not 0 <= position < length:
                self._refuse(f"it has no token {position} to give a category")

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"sentence {excerpt(self.id or ' '.join(map(str, self.tokens[:20])))}: {reason}")

    def with_category_scores(self, categories: Sequence[str], log_probabilities: Any) -> "Sentence":
        """A copy with an outside supertagger's array, which has a row for each token and a column for each category."""
        import numpy as np

        scores = np.asarray(log_probabilities, np.float64)
        if scores.shape != (len(self.tokens), len(categories)):
            self._refuse(f"its scores have the shape {scores.shape}, not ({len(self.tokens)}, {len(categories)})")
        best = np.argsort(-scores, axis=1, kind="stable")[:, :MAX_SCORED_CATEGORIES].tolist()
        rows = zip(best, scores.tolist(), strict=True)
        return replace(self, category_scores=[{categories[index]: row[index] for index in top} for top, row in rows])


class Quote(NamedTuple):
    """A quotation mark that a derivation leaves out."""

    gap: int
    """How many of the derivation's words come before it."""
    word: str
    opens: bool

    @property
    def pos(self) -> str:
        return "``" if self.opens else "''"


@dataclass(frozen=True, slots=True)
class TreebankSentence:
    id: str
    derivation: Derivation
    dependencies: tuple[Dependency, ...] | None = None
    """Those of the treebank's PARG file, if it has one."""
    section: str = ""
    quotes: tuple[Quote, ...] = ()
    """The quotation marks of the source, in order, if the treebank keeps them beside its derivations."""
    left_out_before: int = field(default=0, compare=False, repr=False)
    """How many failed parses and corrupt trees stood between the last sentence that was read and this one."""

    def sentence(self, *, quotes: bool = False) -> Sentence:
        """The words and tags, as parser input. With `quotes`, the quotation marks stand among them."""
        tokens = [(leaf.word, leaf.pos) for leaf in leaves(self.derivation)]
        has_tags = {tag for _, tag in tokens} != {NO_TAG}
        for quote in reversed(self.quotes if quotes else ()):
            tokens.insert(quote.gap, (quote.word, quote.pos))
        return Sentence([word for word, _ in tokens], [tag for _, tag in tokens] if has_tags else None, id=self.id)
