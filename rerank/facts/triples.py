"""The smallest facts of a sentence. Each is a path from a verb to one phrase, which is its object.

The words on the way are its relation: "was elected mayor of" leads to "Leeds". Each conjunct has a path of its own.
"""

from dataclasses import dataclass, replace

from features.forest import NONE
from rerank.facts.clauses import DOUBT, NO_PHRASE, Clause, Clauses, Phrase
from rerank.facts.nouns import Keeps, NounPhrases
from rerank.facts.propositions import Fact, Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import Filler, words_of
from rerank.facts.propositions.modality import ALTERNATIVE
from rerank.facts.propositions.valency import QUESTION_FORMS
from rerank.facts.verbless import verbless_facts

# Lists inside lists multiply the paths, and these bound them.
_MOST_STEPS, _MOST_PATHS = 3, 200
# A phrase on the way costs a row nothing, unless it is less certain than this.
_SURE_ENOUGH = 0.6
_QUANTITY_TAGS = ("NN", "CD", "NOUN", "NUM")
_SUBJECTLESS_FORMS = ("adj", "b", "to", "ng", "pss")
_LINKING = ("in", "on", "by", "with", "without")
_CLAUSE_FORMS = ("dcl", "em", "qem")


@dataclass(slots=True)
class _Path:
    clause: Clause
    """The last one that it has entered."""
    relation: str
    confidence: float
    steps: int = 0
    """How many nouns and clauses it has gone into."""

    def on(self, words: str, confidence: float = 1.0, steps: int = 0) -> "_Path":
        relation = f"{self.relation} {words}" if self.relation and words else self.relation or words
        return _Path(self.clause, relation, self.confidence * confidence, self.steps + steps)


def triples_of(analysis: Analysis) -> tuple[Fact, ...]:
    """Those of each verb in turn, and then those without a verb."""
    return (*_Triples(analysis).facts(), *verbless_facts(analysis))


class _Triples:
    def __init__(self, analysis: Analysis) -> None:
        self._graph, self._quoter = analysis.graph, analysis.quoter
        self._stances, self._english = analysis.stances, analysis.english
        self._clauses, self._nouns = Clauses(analysis), NounPhrases(analysis)
        self._entered: set[Clause] = set()
        """The clauses that a path from another verb has gone into."""
        self._ends: list[tuple[_Path, Phrase]] = []
        """The finished paths of the clause at hand, each with its object."""
        self._known_nouns: dict[tuple[int, int], tuple[str, Span, list[Filler]]] = {}

    def facts(self) -> list[Fact]:
        facts: dict[tuple[str, str, str, str], Fact] = {}
        for clause in filter(self._has_rows, sorted(self._clauses.stated, key=lambda clause: clause.form != "dcl")):
            self._ends, start = [], _Path(clause, clause.relation, clause.confidence)
            self._follow_clause(start)
            # "Died before paying" says "died".
            stances = [path.clause.stance for path, _ in self._ends]
            is_stated = any(end.modality == clause.modality or ALTERNATIVE in end.governors for end in stances)
            if clause.form == "dcl" and not (is_stated or clause.adjective or self._lacks_phrase(clause)):
                self._ends.append((start.on("", DOUBT), NO_PHRASE))
            for subject, confidence in self._subjects(clause) if self._ends else ():
                for path, phrase in self._ends:
                    relation = path.relation
                    if clause.form == "pss" and self._english and "by" not in relation.split():
                        # Or "a man, attacked in, the park" would read as an active.
                        relation = f"be {relation}"
                    fact = self._clauses.fact(path.clause, subject, relation, [phrase], path.confidence * confidence)
                    facts.setdefault((fact.subject, fact.relation, fact.object, fact.context), fact)
        return sorted(facts.values(), key=lambda fact: fact.predicate)

    def _has_rows(self, clause: Clause) -> bool:
        """An infinitive has none of its own, and nor has a participle that is in doubt or that a path has told."""
        is_told = clause in self._entered and (clause.form != "ng" or clause.modality != "fact" or clause.negated)
        is_stated = clause.form == "dcl" or (clause.form not in ("to", "b") and clause.modality in ("fact", "reported"))
        return is_stated and not is_told and clause.predication not in self._stances.restrictive

    def _lacks_phrase(self, clause: Clause) -> bool:
        """Whether its verb takes a phrase that is left out, as in "harder than it was" or "as did Lee"."""
        graph, predication = self._graph, clause.predication
        if predication.base in ("be", "do", "have", "use") or graph.words[graph.hosts[predication.group[-1]]] == "than":
            return True
        is_bound = any(f"{predication.base}_{noun.preposition}" in ENGLISH["placing"] for noun in clause.obliques)
        takes = {opening.takes for opening in graph.valencies[predication.word].others}
        return is_bound or bool(takes - {"particle", "stranded"})

    def _subjects(self, clause: Clause) -> list[tuple[Phrase, float]]:
        verb, nouns = clause.predication.word, self._nouns.distinct(clause.subject)
        if len(nouns) > 1 and self._is_collective(nouns, clause):
            return [(self._together(nouns, verb), min(nouns[0].confidence, 1.0))]
        subjects = [(self._nouns.phrase(noun.word, verb, "phrases")[:2], min(noun.confidence, 1.0)) for noun in nouns]
        return [*subjects] or [(NO_PHRASE, 1.0)]

    def _is_choice(self, noun: Filler, clause: Clause, conjunct: int) -> bool:
        """Whether it is one side of an "or". After "not", "no", "without" or "if", what is said holds of every side."""
        is_denied = clause.stance.keeps_phrases or noun.preposition == "without"
        return self._graph.is_joined_by(conjunct, "or") and not (is_denied or self._nouns.is_denied_list(noun.word))

    def _is_collective(self, nouns: list[Filler], clause: Clause, is_deep: bool = False) -> bool:
        """Whether conjuncts must stay together: "between Oslo and Bergen", "neither Kim nor Lee", "Kim and Lee met"."""
        graph, base, first = self._graph, clause.predication.base, nouns[0]
        if first.preposition in ("between", "among") or graph.is_joined_by(first.word, "nor"):
            return True
        # "Kim and Lee are cook and pilot" pairs them off.
        is_paired = base == "be" and len(clause.subject) > 1 and any(len(slot) > 1 for slot in clause.objects)
        if is_paired or "respectively" in graph.words:
            return True
        if self._is_choice(first, clause, first.word):
            # One side of "must buy oars or nets" would be only possible, and lose its "must".
            return is_deep or first in clause.subject or clause.modality not in ("fact", "possible") or base == "mean"
        if first not in clause.subject:
            is_kept = clause.stance.keeps_phrases and not graph.is_joined_by(first.word, "or")
            return is_kept or base in ("mean", "refer")
        is_alone = not (clause.objects or clause.obliques)
        return (base in ENGLISH["mutual"] and is_alone) or "each other" in " ".join(graph.words[first.word :])

    def _together(self, nouns: list[Filler], verb: int) -> Phrase:
        span = self._clauses.span_of(nouns, verb)
        return self._quoter.quote(*span), span

    def _follow_clause(self, start: _Path) -> None:
        """A later phrase's path leads through the objects, and through the oblique that belongs with the verb."""
        clause, before = start.clause, len(self._ends)
        adjective = self._quoter.quote(*clause.adjective) if clause.adjective else ""
        paths = [start.on(adjective) if adjective else start]
        if clause.stance.keeps_phrases:
            self._follow_whole(paths, clause)
        if adjective and len(self._ends) == before and not self._goes_on(clause):
            self._ends.append((start, (adjective, clause.adjective)))
        if clause.stance.keeps_phrases:
            return
        for fillers in clause.objects:
            # "Wants Kim to row" does not say "wants Kim".
            if fillers is clause.objects[-1] and not clause.complements:
                self._follow_all(paths, fillers, self._may_end_at(fillers[0], clause))
            if fillers is not clause.objects[-1] or clause.complements or clause.obliques or clause.modifiers:
                paths = self._through(paths, fillers)
        complements = clause.complements
        form = self._graph.valencies[complements[0].word].form if complements else ""
        if clause.predication.dummy and len(complements) > 1 and form == "adj":
            # "It became clear that Kim left."
            paths, complements = self._through(paths, complements[:1]), complements[1:]
        self._follow_all(paths, complements)
        if not (clause.obliques or clause.modifiers):
            return
        form = self._graph.valencies[complements[0].word].form if complements else ""
        if form in _SUBJECTLESS_FORMS:
            # "Made Lee happy in May" does not say "made Lee in May".
            paths = self._through(paths, complements)
        elif form in _CLAUSE_FORMS:
            # "Realised in May that Lee rows" does not say "realised in May".
            return
        if clause.obliques and not (clause.objects or complements or adjective):
            # "Went badly in May" does not say "went in May".
            after, ends = clause.predication.word + 1, self._graph.ends
            adverbs = [adverb for adverb in clause.modifiers if adverb.word == after and ends[after] == after + 1]
            paths = self._through(paths, adverbs)
        bound = self._bound_obliques(clause) if clause.obliques else []
        self._follow_all(paths, bound)
        longer = self._through(paths, bound) if len(clause.obliques) > len(bound) or clause.modifiers else paths
        for marker, fillers in self._clauses.by_preposition(clause.obliques).items():
            if not bound or marker != bound[0].marker:
                onward = paths if self._is_beside(marker, bound, clause) else longer
                self._follow_all(self._through(onward, self._start_of_range(marker, clause, bound)), fillers)
        if clause.modifiers:
            is_beside = any(self._is_beside(modifier.word, bound, clause) for modifier in clause.modifiers)
            self._follow_modifiers(paths if is_beside else longer, clause, len(self._ends) == before)

    def _goes_on(self, clause: Clause) -> bool:
        """Whether an adjective needs what follows it: "fond of boats", "older than Kim"."""
        is_needed = (self._is_complement(noun) or noun.preposition == "than" for noun in clause.obliques)
        return bool(clause.complements or clause.objects) or any(is_needed)

    def _follow_whole(self, paths: list[_Path], clause: Clause) -> None:
        """One path through all the phrases of a clause. A lone adverb comes first, and a fronted phrase last."""
        tags, verb = self._graph.tags, clause.predication.word
        adjuncts = [*self._clauses.by_preposition(clause.obliques).values(), *([word] for word in clause.modifiers)]
        adjuncts = [fillers for fillers in adjuncts if self._is_in_scope(fillers[0], verb)]
        slots = sorted(filter(None, [*clause.objects, clause.complements, *adjuncts]))
        slots.sort(key=lambda slot: -1 if tags[slot[0].word] == "RB" else slot in adjuncts and slot[0].word < verb)
        for slot in slots:
            self._entered.update(inner for filler in slot for inner in self._clauses.nonfinite(filler.word))
            if (conjunction := self._graph.conjunction(slot[0].marker)).isalpha():
                paths = [path.on(conjunction) for path in paths]
            if slot is slots[-1]:
                self._follow_all(paths, slot)
            else:
                paths = self._through(paths, slot)

    def _is_in_scope(self, adjunct: Filler, verb: int) -> bool:
        """Whether a negation takes it in. A reason, a condition or an afterthought stands outside."""
        graph, head = self._graph, adjunct.marker if adjunct.preposition else adjunct.word
        if graph.words[head] in ENGLISH["outside_negation"] or self._stances.is_qualifier(head):
            return False
        if head < verb:
            return (graph.is_noun(adjunct.word) and adjunct.range != "inferred") or bool(graph.valencies[head].noun)
        return graph.words[head] in ENGLISH["limiting"] or not graph.is_mark(graph.starts[head] - 1)

    def _bound_obliques(self, clause: Clause) -> list[Filler]:
        """The objects of the preposition that the verb asks for, or of a passive's "by", or else of one next to it."""
        verb = clause.predication.word
        following = [oblique for oblique in clause.obliques if oblique.marker > verb]
        bound = [
            oblique
            for oblique in following
            if self._is_complement(oblique) or (oblique.preposition == "by" and clause.predication.passive)
        ] or [oblique for oblique in following if set(self._graph.tags[verb + 1 : oblique.marker]) <= {"RB"}]
        return [oblique for oblique in bound if oblique.marker == bound[0].marker]

    def _start_of_range(self, marker: int, clause: Clause, bound: list[Filler]) -> list[Filler]:
        """The "from 1931" without which "to 1938" would mean something else."""
        graph = self._graph
        starts = [noun for noun in clause.obliques if noun.preposition == "from" and graph.ends[noun.word] == marker]
        return [noun for noun in starts if noun not in bound] if graph.words[marker] in ("to", "through") else []

    def _is_beside(self, word: int, bound: list[Filler], clause: Clause) -> bool:
        """Whether a phrase comes between the verb and its bound oblique, or is coordinated with that."""
        if not bound:
            return False
        return clause.predication.word < word < bound[0].marker or word in self._graph.conjuncts(bound[0].marker)

    def _may_end_at(self, noun: Filler, clause: Clause) -> bool:
        """Whether the verb and this object make a fact without what follows them."""
        if clause.predication.base in ENGLISH["placing"] and not clause.predication.particles:
            return not any(phrase.word > noun.word for phrase in (*clause.obliques, *clause.modifiers))
        if f"{clause.predication.base}_{self._graph.words[noun.word]}" in ENGLISH["placing"] and clause.obliques:
            return False
        following = (oblique for oblique in clause.obliques if oblique.marker > clause.predication.word)
        return not any(self._completes(oblique, noun, clause.predication.base) for oblique in following)

    def _completes(self, oblique: Filler, noun: Filler, verb: str) -> bool:
        """Whether the verb and its object say too little without it: "gave it to Lee", "kept Lee from rowing"."""
        graph, preposition = self._graph, oblique.preposition
        if preposition in ("of", "into") or f"{verb}_{preposition}" in ENGLISH["placing"]:
            return True
        is_needed = preposition in ("as", "on", "upon", "with") or graph.tags[noun.word] == "PRP"
        is_prevented = preposition == "from" and not graph.is_noun(oblique.word)
        return is_prevented or (is_needed and self._is_complement(oblique))

    def _is_complement(self, oblique: Filler) -> bool:
        return self._graph.valencies[oblique.marker].result == "PP"

    def _follow_modifiers(self, paths: list[_Path], clause: Clause, is_bare: bool) -> None:
        """Purposes, means and times are facts. Another modifier is the object only of a verb that would have none."""
        graph, verb, before = self._graph, clause.predication.word, len(self._ends)
        others: list[Span] = []
        for modifier in clause.modifiers:
            valency, span = graph.valencies[modifier.word], self._quoter.span(modifier.word, verb)
            is_phrase = not valency.predicate and all(slot.takes == "noun" for slot in valency.others)
            if modifier.range == "inferred" or self._stances.is_qualifier(modifier.word):
                continue
            if valency.form == "to" or (valency.form == "ng" and span[0] > verb and not graph.is_mark(span[0] - 1)):
                self._follow_all(paths, [modifier])
            elif is_phrase and any(tag.startswith(_QUANTITY_TAGS) for tag in graph.tags[span[0] : span[1]]):
                phrase = self._quoter.quote(*span), span
                self._ends += [(path.on("", min(modifier.confidence, 1.0)), phrase) for path in paths]
            elif modifier.word > verb or valency.form in QUESTION_FORMS:
                others.append(span)
        if others and is_bare and len(self._ends) == before:
            self._ends.append((paths[0].on("", DOUBT), (self._quoter.quote(*others[0]), others[0])))

    def _through(self, paths: list[_Path], fillers: list[Filler]) -> list[_Path]:
        """The paths that have these phrases in their relation."""
        if not fillers:
            return paths
        clause, verb = paths[0].clause, paths[0].clause.predication.word
        nouns = [noun for noun in fillers if noun.word not in self._graph.appositives] or fillers
        if len(nouns) > 1 and (self._is_collective(nouns, clause) or self._graph.is_joined_by(nouns[0].word, "or")):
            texts = [self._together(nouns, verb)[0]]
        else:
            texts = [self._noun(clause, noun)[0] for noun in nouns]
        preposition = self._clauses.preposition(fillers[0])
        confidence = min(nouns[0].confidence / _SURE_ENOUGH, 1.0)
        return [path.on(f"{preposition} {text}".lstrip(), confidence) for path in paths for text in texts][:_MOST_PATHS]

    def _noun(self, clause: Clause, noun: Filler) -> tuple[str, Span, list[Filler]]:
        word, verb, base = noun.word, clause.predication.word, clause.predication.base
        if (word, verb) not in self._known_nouns:
            keeps: Keeps = "nothing" if clause.modality == "fact" else "clauses"
            if clause.stance.keeps_phrases or base in ("mean", "refer") or not self._graph.is_noun(word):
                keeps = "all"
            is_predicative = not noun.preposition and (base in ENGLISH["linking"] or base in ENGLISH["naming"])
            self._known_nouns[word, verb] = self._nouns.phrase(word, verb, keeps, is_predicative)
        return self._known_nouns[word, verb]

    def _follow_all(self, paths: list[_Path], fillers: list[Filler], ends_there: bool = True) -> None:
        """Go on to each of the phrases that fill one slot, or that follow one preposition."""
        if not fillers:
            return
        graph, verb = self._graph, paths[0].clause.predication.word
        nouns, preposition = self._nouns.distinct(fillers), self._clauses.preposition(fillers[0])
        # A fronted phrase may be meant for another verb of the sentence.
        doubt = DOUBT if preposition and fillers[0].marker < verb else 1.0
        for path in paths:
            if len(nouns) > 1 and self._is_collective(nouns, path.clause, path.steps > 0):
                self._ends.append((path.on(preposition, min(nouns[0].confidence, doubt)), self._together(nouns, verb)))
                continue
            for noun in nouns:
                onward = path.on(preposition, min(noun.confidence, 1.0) * doubt)
                if self._is_choice(noun, path.clause, noun.marker if preposition and len(nouns) == 1 else noun.word):
                    onward.clause = replace(path.clause, stance=path.clause.stance.under(ALTERNATIVE))
                if len(self._ends) >= _MOST_PATHS and path.steps:
                    return
                if graph.is_noun(noun.word):
                    self._follow_noun(onward, noun, ends_there)
                else:
                    # "The boat is hard to row" does not lead back to the boat.
                    subject = path.clause.subject[0].word if path.clause.subject else NONE
                    self._follow_verb(onward, noun, subject)

    def _follow_verb(self, path: _Path, filler: Filler, passed: int) -> None:
        """Go into an infinitive or a participle. Any other phrase, or a verb with nothing after it, is an object.

        `passed` is the noun that the path comes from, which the verb must not lead back to: "a boat to sell".
        """
        word, before = filler.word, len(self._ends)
        clauses = self._clauses.nonfinite(word) if path.steps < _MOST_STEPS else []
        for inner in clauses:
            self._entered.add(inner)
            is_under_noun = path.steps and inner.form == "ng" and inner.modality == "unknown"  # "a way of rowing"
            is_apart = path.clause.negated or inner.modality != path.clause.modality
            if is_apart and (is_under_noun or path.clause.stance.keeps_phrases):
                continue
            # "Instead of" is in the inner verb's group, and has just been passed as its preposition.
            verbs = inner.relation.removeprefix(self._clauses.preposition(filler) + " ")
            onward = path.on(verbs, min(inner.predication.confidence, 1.0) * DOUBT, 1)
            onward.clause = inner.without(passed)
            self._follow_clause(onward)
            # "Forced Kim to stop" states that Kim stopped.
            is_caused = words_of(inner.subject) in map(words_of, path.clause.objects) and inner.form != "pss"
            if len(self._ends) == before and inner.modality == "fact" and is_caused:
                self._ends.append((onward, NO_PHRASE))
        if len(self._ends) == before:
            span = self._quoter.span(word, path.clause.predication.word)
            span = self._quoter.core(word, span, keep_restrictive=True)
            self._ends.append((path, (self._quoter.quote(*span), span)))

    def _follow_noun(self, path: _Path, noun: Filler, ends_there: bool) -> None:
        graph, word, verb = self._graph, noun.word, path.clause.predication.word
        text, (start, end), inside = self._noun(path.clause, noun)
        if graph.ends[word] == word + 1 or path.steps >= _MOST_STEPS or path.clause.stance.keeps_phrases:
            if ends_there:
                self._ends.append((path, (text, (start, end))))
            return
        owners = [inner for inner in inside if inner.preposition == "of" and inner.word not in graph.appositives]
        # With a list after its "of", each item has a row and the whole has none.
        is_split = len(owners) > 1 and end > owners[0].marker
        is_link = bool(inside) and self._is_link(noun, start, inside[0])
        # "The need" means nothing without its "for more boats".
        is_relational = graph.singular(word) in ENGLISH["relational"] and word - start < 2
        is_vague = bool(inside) and end == word + 1 and (is_relational or self._is_plain_definite(word))
        if ends_there and not (is_split or is_link or is_vague):
            self._ends.append((path, (text, (start, end))))
        for marker, fillers in self._clauses.by_preposition(inside).items():
            loses_rest = end > graph.ends[fillers[-1].word]
            if (loses_rest or noun.preposition == fillers[0].preposition == "of") and not is_split:
                continue
            stem = self._quoter.tidied(word, start, max(min(graph.starts[marker], end), word + 1))
            onward = path.on(self._nouns.text(word, stem, verb), DOUBT, 1)
            self._follow_all([onward], fillers, is_split or is_link or not self._nouns.is_one_thing(word, fillers[0]))
        for infinitive in graph.changed:
            if graph.hosts[infinitive] == word and end <= infinitive and graph.valencies[infinitive].form == "to":
                self._follow_verb(path.on(text, DOUBT, 1), Filler(infinitive), word)

    def _is_plain_definite(self, noun: int) -> bool:
        """Whether it is a common noun after "the" and any adjectives."""
        tags, start = self._graph.tags, self._graph.starts[noun]
        is_definite = self._graph.words[start] in ("the", "such") and tags[noun] in ("NN", "NNS")
        return is_definite and all(tag == "JJ" for tag in tags[start + 1 : noun])

    def _is_link(self, noun: Filler, start: int, inner: Filler) -> bool:
        """Whether the noun is only part of a preposition, as in "in front of" and "with regard to"."""
        is_mass = self._graph.tags[start] == "NN" or self._graph.words[start] in ("terms", "means")
        is_bare = start == noun.word and inner.marker == start + 1 and is_mass
        return is_bare and noun.preposition in _LINKING and inner.preposition in ("of", "on", "to", "with")
