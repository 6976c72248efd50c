"""Quotations: where the marks stood, and which clauses report what they enclose."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from ccg.quotes import OPENING, quote_positions
from ccg.sentence import Quote
from ccg_treebanks.penn.phrase import ASIDE, CLAUSES, NULL, QUOTED, REPORTING, WH_PHRASES, Phrase, Role
from ccg_treebanks.penn.source.dialects import quotation_mark
from ccg_treebanks.penn.source.penn import Bracket

_TENSED = ("VBD", "VBP", "VBZ")
_AUXILIARIES = frozenset({"am", "is", "are", "was", "were", "do", "does", "did", "have", "has", "had"})
_UTTERANCES = CLAUSES | {"FRAG", "INTJ", "UCP"}


def find_quotes(tree: Bracket, root: Phrase) -> tuple[Quote, ...]:
    """The marks of `tree` among the words of `root`, its normalised form."""
    marks = {leaf.position: mark for leaf in _leaves(tree) if (mark := quotation_mark(leaf))}
    if not marks:
        return ()
    words = {leaf.position: leaf.word for leaf in root.leaves() if leaf.pos}
    order, word_order = sorted(marks | words), sorted(words)
    # MASC's tags do not tell opening from closing, so the marks are paired as they are in the parser's input.
    tags = ['"' if position in marks else "NN" for position in order]
    directions = quote_positions([marks.get(position) or words[position] for position in order], tags)
    return tuple(
        Quote(bisect_left(word_order, position), marks[position], directions.get(place) is OPENING)
        for place, position in enumerate(order)
        if position in marks
    )


def _leaves(tree: Bracket) -> Iterator[Bracket]:
    if tree.word:
        yield tree
    for child in tree.children:
        yield from _leaves(child)


def shape_quotations(root: Phrase, quotes: Sequence[Quote]) -> None:
    """Give a verb that follows or interrupts a quotation that quotation as its backward argument."""
    resuming = _words_after_quotations(root, quotes)
    for phrase in root.bottom_up():
        for child in phrase.children[:]:
            if child.label in ("S", "SINV"):
                _shape_clause(child, phrase, resuming)


def _words_after_quotations(root: Phrase, quotes: Sequence[Quote]) -> set[Phrase]:
    """The first word after each mark that has punctuation beside it and does not open a quotation."""
    words = [leaf for leaf in root.leaves() if leaf.pos]
    resuming = set()
    for quote in quotes:
        after = next((position for position in range(quote.gap, len(words)) if not words[position].is_punctuation), 0)
        if after and not quote.opens and words[after - 1].is_punctuation:
            resuming.add(words[after])
    return resuming


def _shape_clause(clause: Phrase, parent: Phrase, resuming: set[Phrase]) -> None:
    subject, verb_phrase = clause.tagged("SBJ"), clause.find("VP")
    if not subject or subject.is_empty or not verb_phrase or not verb_phrase.find(*_TENSED) or clause.is_adverbial:
        return
    start = min(subject, verb_phrase, key=clause.children.index)
    if start is subject and _controls_adjunct(subject, verb_phrase):
        return
    follows_mark = next((leaf for leaf in start.leaves() if leaf.pos and not leaf.is_punctuation), None) in resuming
    fronted = [child for child in clause.before(start) if not child.is_punctuation]
    if fronted:
        if follows_mark:
            _take_fronted(clause, fronted, verb_phrase)
    elif ASIDE not in parent.tags and _lower_filler(clause, parent, verb_phrase):
        if follows_mark:
            _take_fronted(clause, clause.children[:1], verb_phrase)
    elif follows_mark or (start is verb_phrase and _null_quotations(clause, verb_phrase)):
        _take_surrounding(clause, parent, verb_phrase)


def _controls_adjunct(subject: Phrase, verb_phrase: Phrase) -> bool:
    """As in "Kim said, smiling". Only an ordinary verb phrase can hand its subject on."""
    return bool(subject.index) and any(leaf.index == subject.index for leaf in verb_phrase.leaves())


def _null_quotations(*holders: Phrase) -> list[tuple[Phrase, Phrase]]:
    """Each null clause, with the phrase that holds it."""
    return [
        (holder, child)
        for holder in holders
        for child in holder.children
        if child.label in _UTTERANCES | {"SBAR"} and child.is_empty and not child.is_adverbial
    ]


def _trace_of(filler: Phrase, verb_phrase: Phrase) -> Phrase | None:
    for child in verb_phrase.children if filler.index else []:
        *_, last = child.leaves()
        if child.is_empty and last.label == NULL and (last.word, last.index) == ("T", filler.index):
            return child
    return None


def _lacks_complement(verb_phrase: Phrase, *, objects: bool = False) -> bool:
    """Whether a main verb still lacks what was said. With `objects`, it may have a hearer as its object."""
    labels = _UTTERANCES | {"SBAR", "VP", "ADJP"} | (set() if objects else {"NP"})
    overt = [child for child in verb_phrase.core if not child.is_empty and not child.is_adverbial]
    if not overt or overt[0].word.lower() in _AUXILIARIES:
        return False
    return not any(child.label in labels or "PRD" in child.tags for child in overt)


def _lower_filler(clause: Phrase, parent: Phrase, verb_phrase: Phrase) -> bool:
    """Move a quotation that is the sister of its reporting clause into that clause."""
    filler = next((child for child in reversed(parent.before(clause)) if not child.is_punctuation), None)
    if filler is None or filler.label in WH_PHRASES or _trace_of(filler, verb_phrase) is None:
        return False
    start, end = parent.children.index(filler), parent.children.index(clause)
    clause.children[:0] = parent.children[start:end]
    del parent.children[start:end]
    return True


def _take_fronted(clause: Phrase, fronted: list[Phrase], verb_phrase: Phrase) -> None:
    """As in '"Fog!" cried Kim'. The source has a trace of any kind, or none."""
    quotation = fronted[-1]
    trace = _trace_of(quotation, verb_phrase)
    if trace and "PRD" not in trace.tags and not trace.tags & {"TMP", "LOC", "MNR"}:
        verb_phrase.children.remove(trace)
    elif quotation.label in _UTTERANCES and not quotation.is_adverbial and _lacks_complement(verb_phrase):
        if any(child.index and child is not quotation for child in fronted):
            return
        for holder, null in _null_quotations(verb_phrase):
            holder.children.remove(null)
        if len(fronted) > 1:
            quotation = clause.group(fronted[0], quotation, "S")
    else:
        return
    quotation.role = Role.COMPLEMENT
    quotation.tags = quotation.tags - {ASIDE, "VOC"} | {QUOTED}


def _take_surrounding(clause: Phrase, parent: Phrase, verb_phrase: Phrase) -> None:
    """As in '"Rafts," said Kim, "float"'."""
    nulls = _null_quotations(clause, verb_phrase)
    alone = ASIDE in parent.tags and parent.content == [clause]
    if not _lacks_complement(verb_phrase, objects=bool(nulls)):
        return
    if alone or (parent.label in _UTTERANCES and parent.before(clause) and (nulls or clause.label == "SINV")):
        for holder, null in nulls:
            holder.children.remove(null)
        clause.tags |= {REPORTING} if alone else {REPORTING, ASIDE}
