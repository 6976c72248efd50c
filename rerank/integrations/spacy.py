"""The parser as the spaCy component `ccg_rerank`. spaCy imports this module through an entry point.

Each sentence's record of JSON is kept as a string in the extension `Span._.ccg_record`, so it survives whatever spaCy
does to user data. It places tokens by their characters, and so it still holds after tokens are merged.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, islice
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span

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
            spans = [_sentences(doc, self.parser.model.language) for doc in batch]
            results = self.parser.stream(
                _as_input(span, number) for of_doc in spans for number, span in enumerate(of_doc, 1)
            )
            for doc, sentences in zip(batch, spans, strict=True):
                for key in _record_keys(doc):
                    del doc.user_data[key]
                for span in sentences:
                    span._.set(_RECORD, format_record(next(results)))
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


def _sentences(doc: Doc, language: str) -> list[Span]:
    if not len(doc):
        return []
    if not doc.has_annotation("SENT_START"):
        texts = doc.text.split("\n")
        starts = accumulate((len(text) + 1 for text in texts), initial=0)
        lines = (Line(text, number, start) for number, (text, start) in enumerate(zip(texts, starts, strict=False), 1))
        offsets = [token.idx for token in doc]
        # White space before the first sentence belongs to it, and a sentence never starts inside a token.
        later = islice(locate_sentences(lines, language=language), 1, None)
        firsts = {bisect_right(offsets, sentence.start - 1) for sentence in later}
        for token in doc[1:]:
            token.is_sent_start = token.i in firsts
    return list(doc.sents)


def _as_input(span: Span, number: int) -> Sentence:
    starts = [token.idx - span.start_char for token in span]
    tokens = [token.text for token in span]
    offsets = [(start, start + len(token)) for start, token in zip(starts, tokens, strict=True)]
    # With no word there is nothing to parse.
    return Sentence(tokens, id=str(number), text=span.text, offsets=offsets) if span.text.strip() else Sentence([])


def _record_keys(doc: Doc) -> list[tuple[Any, ...]]:
    """spaCy keeps a span's extension under its name and its first and last character."""
    keys = (key for key in doc.user_data if isinstance(key, tuple) and key[:2] == ("._.", _RECORD))
    return sorted(keys, key=lambda key: key[2])


def _result(span: Span) -> Result | None:
    """The sentence's result, whose positions count from the span's start. None for any other span."""
    record = span._.get(_RECORD)
    return None if record is None else next(read_records([record], "Span._.ccg"))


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
        core = argument.core and self._span(argument.core)
        return argument._replace(head=self._firsts[argument.head], span=self._span(argument.span), core=core)


def _rows(doc: Doc, kind: str) -> tuple[Proposition | Fact, ...]:
    """The `propositions`, `triples` or `tuples` of all sentences, with the document's own positions."""
    token_starts, length, rows = [token.idx for token in doc], len(doc.text), list[Proposition | Fact]()
    # `Span.as_doc` also copies the records of the sentences outside the span.
    keys = [key for key in _record_keys(doc) if key[2] >= 0 and key[3] <= length]
    for key, result in zip(keys, read_records(map(doc.user_data.get, keys), f"Doc._.{kind}"), strict=True):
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
