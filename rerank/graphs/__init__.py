"""From parsed documents to the edges of a graph: plain relations between names.

`relations.py` reads each sentence by itself. `document.py` then takes these readings in order, and says what their
names and pronouns stand for.
"""

from typing import NamedTuple

from rerank.facts.propositions import Modality


class Edge(NamedTuple):
    """A row of the format `graph`."""

    source: str
    """The fullest name that the document gives it, without an article. It is empty for an unresolved pronoun."""
    relation: str
    """A lemma, with its particle and at most one preposition."""
    target: str
    more: tuple[str, ...]
    """The clause's other phrases."""
    modality: Modality
    negated: bool
    confidence: float | None
    """From 0 to 1, counting the doubt about its pronouns. It is None unless the parse was reranked."""
    source_words: str
    """The sentence's own phrase."""
    target_words: str
    id: str
    sentence: str
    file: str | None
    line: int | None
