"""The gaps of questions, relative clauses and quotations, put where a clause is visibly short of a phrase."""

from itertools import count
from typing import NamedTuple

from ccg_treebanks.penn.phrase import CLAUSES, NULL, VERBS, WH_PHRASES, Phrase
from ccg_treebanks.penn.restoring.function_tags import is_copula

_ADVERBIAL_NOUNS = frozenset({"way", "ways", "time", "times", "day", "year", "moment", "reason", "reasons", "place"})
"""A relative clause on one of these need have no gap, nor need a question: "the day we left", "which day"."""


class _Site(NamedTuple):
    """The place of a gap among the children of a phrase, and the gap's function tag."""

    parent: Phrase
    position: int
    tag: str = ""


def restore_traces(root: Phrase) -> None:
    """Inner clauses come first, so that an outer gap is not put where an inner one belongs."""
    phrases = root.bottom_up()
    indices = count(max((phrase.index for phrase in phrases), default=0) + 1)
    for phrase in phrases:
        for child in phrase.children:
            if child.label in ("SBAR", "SBARQ"):
                _restore_wh_gap(child, phrase, next(indices))
        if phrase.label in ("S", "SINV"):
            _restore_quotation_gap(phrase, next(indices))


def _fill(site: _Site, label: str, index: int) -> None:
    trace = Phrase(label, [Phrase(NULL, word="T", index=index)], {site.tag} if site.tag else set())
    site.parent.children.insert(site.position, trace)


def _restore_wh_gap(phrase: Phrase, parent: Phrase, index: int) -> None:
    clause = phrase.find(*CLAUSES)
    if clause is None:
        return
    nouns = [leaf.word.lower() for sister in parent.before(phrase) for leaf in sister.leaves()]
    is_relative = parent.label == "NP" and parent.children[0].label == "NP" and bool(nouns)
    wh = _wh_phrase(phrase, clause, is_relative)
    if wh is None or (wh.label != "WHNP" and not clause.tagged("SBJ")):
        return
    if wh.label == "WHNP":
        if phrase.label == "SBARQ" and clause.tagged("SBJ") and clause.find("VP"):
            is_adverbial = list(wh.leaves())[-1].word.lower() in _ADVERBIAL_NOUNS
        else:
            is_adverbial = is_relative and nouns[-1] in _ADVERBIAL_NOUNS
        sites = _noun_sites(clause, guess=not is_adverbial)
    else:
        sites = [site for site in _object_sites(clause, guess=True) if site.tag == "PRD"]
    if sites:
        wh.index = index
        if wh not in phrase.children:
            phrase.children.insert(0, wh)
    for site in sites:
        _fill(site, wh.label.removeprefix("WH"), index)


def _wh_phrase(phrase: Phrase, clause: Phrase, is_relative: bool) -> Phrase | None:
    """Parsers may label a relative pronoun as a noun phrase or a complementiser. A null one is made anew."""
    if wh := phrase.find(*WH_PHRASES):
        return wh
    markers = [child for child in phrase.before(clause) if child in phrase.core]
    if not markers:
        return Phrase("WHNP", [Phrase(NULL, word="0")]) if is_relative else None
    marker = markers[-1]
    if next(marker.leaves()).pos in ("WP", "WDT", "WP$") or (is_relative and marker.word.lower() == "that"):
        wh = phrase.group(marker, marker, "WHNP")
        wh.children = marker.children or [marker]
        return wh
    return None


def _conjuncts(phrase: Phrase, *labels: str) -> list[Phrase]:
    return [child for child in phrase.core if child.label in labels and not child.is_adverbial]


def _noun_sites(clause: Phrase, *, guess: bool) -> list[_Site]:
    """One site for each conjunct. Without `guess`, a verb that merely has no object is no site."""
    if not clause.find("VP", *VERBS):
        return _in_each([_noun_sites(inner, guess=guess) for inner in _conjuncts(clause, *CLAUSES)])
    if clause.tagged("SBJ"):
        return _object_sites(clause, guess=guess)
    sites = [] if clause.is_finite else _object_sites(clause, guess=guess)
    return sites or ([_Site(clause, 0, "SBJ")] if guess or clause.is_finite else [])


def _in_each(sites: list[list[_Site]]) -> list[_Site]:
    return [site for of_conjunct in sites for site in of_conjunct] if all(sites) else []


def _object_sites(phrase: Phrase, *, guess: bool, after_be: bool = False) -> list[_Site]:
    """A stranded preposition, or else a site in a complement clause, or else the last verb's missing object."""
    if stranded := _stranded_preposition(phrase):
        return [_Site(stranded, len(stranded.children))]
    verb = phrase.find(*VERBS)
    if verb_phrases := _conjuncts(phrase, "VP"):
        after_be = is_copula(verb) if verb else after_be
        return _in_each([_object_sites(inner, guess=guess, after_be=after_be) for inner in verb_phrases])
    if verb is None:
        return []
    complements = [child for child in _conjuncts(phrase, "NP", "ADJP", "S", "SBAR") if "SBJ" not in child.tags]
    for complement in complements:
        if sites := _sites_in_complement(complement, guess=guess):
            return sites
    if not guess or phrase.tagged("PRD") or any(child.label != "S" for child in complements):
        return []
    if is_copula(verb):
        return [_Site(phrase, phrase.children.index(phrase.tagged("SBJ") or verb) + 1, "PRD")]
    is_passive = verb.label == "VBN" and after_be
    return [] if is_passive else [_Site(phrase, phrase.children.index(verb) + 1)]


def _sites_in_complement(complement: Phrase, *, guess: bool) -> list[_Site]:
    if complement.label == "ADJP":
        return [site for clause in _conjuncts(complement, "S") for site in _object_sites(clause, guess=guess)]
    if complement.label == "SBAR":
        clause = None if complement.find(*WH_PHRASES) else complement.find("S")
        is_bare = complement.children[0] is clause or complement.first_word == "that"
        return _noun_sites(clause, guess=guess) if clause and is_bare else []
    if complement.label == "S" and complement.first_verb is None and not complement.tagged("SBJ"):
        return [_Site(complement, 0, "SBJ")]
    return _object_sites(complement, guess=guess) if complement.label == "S" else []


def _stranded_preposition(phrase: Phrase) -> Phrase | None:
    for child in phrase.core:
        if child.label == "PP" and all(part.label in ("IN", "TO", "RP") for part in child.core):
            return child
        is_open = child.label in ("PP", "NP", "ADJP", "ADVP") and "SBJ" not in child.tags
        if is_open and (stranded := _stranded_preposition(child)):
            return stranded
    return None


def _restore_quotation_gap(clause: Phrase, index: int) -> None:
    """In "It leaks, said Kim", a whole clause stands before a verb that has no complement."""
    quotation, *rest = clause.core or [clause]
    verb_phrase = clause.find("VP")
    if quotation.label not in CLAUSES or quotation.is_adverbial or "SBJ" in quotation.tags or len(rest) < 2:
        return
    if verb_phrase is None or verb_phrase not in rest[:2] or not clause.tagged("SBJ"):
        return
    verb = verb_phrase.find(*VERBS)
    if verb and not is_copula(verb) and not verb_phrase.find("VP") and not _conjuncts(verb_phrase, "NP", "S", "SBAR"):
        quotation.index = index
        _fill(_Site(verb_phrase, verb_phrase.children.index(verb) + 1), "S", index)
