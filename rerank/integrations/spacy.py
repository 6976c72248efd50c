"""The parser as the spaCy component `ccg_rerank`. spaCy imports this module through an entry point.

Each sentence's record of JSON is kept as a string in the extension `Span._.ccg_record`, so it survives whatever spaCy
does to user data. It places tokens by their characters, and so it still holds after tokens are merged.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDX, LENGTH, SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Span

from ccg.derivation import collector_paused
from ccg.errors import InputError
from ccg.io.textfile import Line
from ccg.sentence import Sentence
from ccg_text.segmentation.sentences import locate_sentences
from rerank.facts.propositions import Argument, Fact, Proposition
from rerank.lists.records import read_records
from rerank.output.records import format_record
from rerank.parser import Parser
from rerank.results import Result
from rerank.settings import Settings

_RECORD = "ccg_record"
_LAST_BATCH: dict[str, Result] = {}
"""The result behind each record of the batch at hand, which then need not be read back."""


class SpacyComponent:
    """Parses spaCy's tokens, sentence by sentence. It uses its own POS tags."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 128) -> Iterator[Doc]:
        """The sentences of `batch_size` documents are parsed together."""
        remaining = iter(docs)
        while batch := list(islice(remaining, max(batch_size, 1))):
            pairs = [_sentences(doc, self.parser.model.language) for doc in batch]
            results = self.parser.stream(sentence for of_doc in pairs for _, sentence in of_doc)
            _LAST_BATCH.clear()
            for doc, of_doc in zip(batch, pairs, strict=True):
                for key in _record_keys(doc):
                    del doc.user_data[key]
                with collector_paused():
                    for (span, _), result in zip(of_doc, results, strict=False):
                        span._.set(_RECORD, record := format_record(result))
                        _LAST_BATCH[record] = result
                yield doc


def make_component(
    nlp: Language, name: str, model: str | None, system: str | None, settings: dict[str, Any]
) -> SpacyComponent:
    """`model` and `system` are those of `Parser.load`, and `settings` the keywords of `Settings`."""
    keywords: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in settings.items()
    }
    if unknown := keywords.keys() - Settings.__dataclass_fields__.keys():
        raise InputError(
            f"{name} has no setting {min(unknown)}; choose from {', '.join(Settings.__dataclass_fields__)}"
        )
    return SpacyComponent(Parser.load(model, system, Settings(**keywords)))


def _sentences(doc: Doc, language: str) -> list[tuple[Span, Sentence]]:
    """Tokens are read and marked as arrays, since spaCy is slow to hand them out one by one."""
    text, (starts, lengths) = doc.text, doc.to_array([IDX, LENGTH]).reshape(-1, 2).T.tolist()
    if starts and not doc.has_annotation("SENT_START"):
        doc.from_array([SENT_START], _sentence_starts(text, starts, language))
    pairs = []
    for number, span in enumerate(doc.sents if starts else (), 1):
        first, own = starts[span.start], text[span.start_char : span.end_char]
        offsets = [
            (starts[token] - first, starts[token] - first + lengths[token]) for token in range(span.start, span.end)
        ]
        tokens = [own[start:end] for start, end in offsets]
        # With no word there is nothing to parse.
        pairs.append(
            (span, Sentence(tokens, id=str(number), text=own, offsets=offsets) if own.strip() else Sentence([]))
        )
    return pairs


def _sentence_starts(text: str, token_starts: list[int], language: str) -> NDArray[np.uint64]:
    """In spaCy's code: 1 for the first token of a sentence, and -1 for any other."""
    lines = (Line(line[0], number, line.start()) for number, line in enumerate(re.finditer("(?m)^.*", text), 1))
    # White space before the first sentence belongs to it, and a sentence never starts inside a token.
    later = [sentence.start for sentence in locate_sentences(lines, language=language)][1:]
    is_first = np.isin(np.arange(len(token_starts)), [0, *np.searchsorted(token_starts, later)])
    return np.where(is_first, 1, -1).astype(np.uint64)


def _record_keys(doc: Doc) -> list[tuple[Any, ...]]:
    """spaCy keeps a span's extension under its name and its first and last character."""
    keys = (key for key in doc.user_data if isinstance(key, tuple) and key[:2] == ("._.", _RECORD))
    return sorted(keys, key=lambda key: key[2])


def _result(span: Span) -> Result | None:
    """The sentence's result, whose positions count from the span's start. None for any other span."""
    record = span._.get(_RECORD)
    return None if record is None else _read(record)


def _read(record: str) -> Result:
    return _LAST_BATCH.get(record) or next(read_records([record], "Span._.ccg"))


class _Positions:
    """Turns a sentence's positions into those of a document, whose tokens may since have been merged."""

    def __init__(self, token_starts: list[int], first_character: int, offsets: Sequence[Sequence[int]]) -> None:
        self._firsts = [bisect_right(token_starts, first_character + start) - 1 for start, _ in offsets]
        self._ends = [bisect_right(token_starts, first_character + end - 1) for _, end in offsets]

    def _span(self, span: Sequence[int]) -> tuple[int, int]:
        return self._firsts[span[0]], self._ends[span[1] - 1]

    def fact(self, fact: Fact) -> Fact:
        subject, object_ = (span and self._span(span) for span in (fact.subject_span, fact.object_span))
        return fact._replace(predicate=self._firsts[fact.predicate], subject_span=subject, object_span=object_)

    def proposition(self, proposition: Proposition) -> Proposition:
        arguments = tuple(map(self._argument, proposition.arguments))
        group = tuple(dict.fromkeys(self._firsts[word] for word in proposition.group))
        return proposition._replace(predicate=self._firsts[proposition.predicate], arguments=arguments, group=group)

    def _argument(self, argument: Argument) -> Argument:
        role, head, span, text, range_, preposition, core, appositive = argument
        core = core and self._span(core)
        return Argument(role, self._firsts[head], self._span(span), text, range_, preposition, core, appositive)


@collector_paused()
def _rows(doc: Doc, kind: str) -> tuple[Proposition | Fact, ...]:
    """The `propositions`, `triples` or `tuples` of all sentences, with the document's own positions."""
    token_starts, length, rows = doc.to_array(IDX).tolist(), doc[:].end_char, list[Proposition | Fact]()
    # `Span.as_doc` also copies the records of the sentences outside the span.
    for key in [key for key in _record_keys(doc) if key[2] >= 0 and key[3] <= length]:
        result = _read(doc.user_data[key])
        positions = _Positions(token_starts, key[2], result.offsets or ())
        rows += map(positions.proposition if kind == "propositions" else positions.fact, getattr(result, kind))
    return tuple(rows)


Span.set_extension(_RECORD, default=None, force=True)
Span.set_extension("ccg", getter=_result, force=True)
for _kind in "propositions", "triples", "tuples":
    Doc.set_extension(_kind, getter=partial(_rows, kind=_kind), force=True)
Language.factory(
    "ccg_rerank",
    default_config={"model": None, "system": None, "settings": {}},
    assigns=["doc._.propositions", "doc._.triples", "doc._.tuples", "span._.ccg", "token.is_sent_start"],
    func=make_component,
)
