"""Whether a sentence states a predication, and if not, which words govern it."""

from ccg.category import is_modifier
from ccg.quotes import CLOSING, OPENING
from ccg.wordlist import word_set
from features.forest import NONE
from rerank.facts.propositions.control import is_purpose, is_singled_out
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import NAME_TAGS, words_of
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.spans import Quoter
from rerank.facts.propositions.valency import FINITE_FORMS

QUESTION, COMMAND = "question", "command"
Context = tuple[str, ...]
"""Each governor's words, from the outermost in."""

_DEFINITE = frozenset(["the", "this", "these", *ENGLISH["possessives"]])
_NONE = word_set("no nobody nothing none")
# What a relative clause says after one of these need not be true of anything.
_MAYBE_NONE = _NONE | word_set("any anyone anybody anything everyone everybody everything")
_CONDITIONS, _HEDGES = ENGLISH["conditions"], ENGLISH["hedges"]
_QUALIFIERS = frozenset([*_CONDITIONS, *_HEDGES, "according", "as", "long", "had", "should", "were"])
_UNREAL = frozenset([*_CONDITIONS, "though", "as", "whether", "lest"])


class Contexts:
    """A predication inherits the context of the one that it hangs from, and what lies between them adds to it."""

    def __init__(self, predications: Predications, quoter: Quoter) -> None:
        self._predications, self._graph, self._quoter = predications, predications.graph, quoter
        self._from_above: dict[Predication, Context] = {}
        self._inserted = {
            complement.word: reporter
            for reporter in predications.all
            for complement in reporter.complements
            if complement.range == "inferred" and self._graph.hosts[reporter.group[-1]] == complement.word
        }
        """For a clause with "Kim said" inside it, that report."""

    def of(self, predication: Predication) -> Context:
        context, graph, subject = self._passed_on(predication), self._graph, predication.subject
        if predication.negated or (subject and graph.words[graph.starts[subject[0].word]] in _NONE):
            context += self._limits(predication)
        return context

    def _limits(self, negated: Predication) -> Context:
        """The phrases that a negation depends on: "never rows without a hat" does not say "never rows"."""
        quoter, verb, words = self._quoter, negated.word, self._graph.words
        spans = {
            oblique.marker: (oblique.marker, quoter.span(oblique.word, verb)[1])
            for oblique in negated.obliques
            if words[oblique.marker] in ENGLISH["limits"]
        }
        for modifier in negated.modifiers:
            if words[modifier.word] in ENGLISH["limits"]:
                spans[modifier.word] = quoter.span(modifier.word, verb)
        return tuple(quoter.quote(*span) for span in spans.values())

    def _passed_on(self, predication: Predication) -> Context:
        """The part of its context that the clauses inside it share."""
        context = self._above(predication)
        for modifier in predication.modifiers:
            if self._qualifies(modifier.word):
                context += (self._quoter.quote(*self._quoter.span(modifier.word, predication.word)),)
        for oblique in reversed(predication.obliques):
            if oblique.preposition == "according to":
                end = self._quoter.span(oblique.word, predication.word)[1]
                return (*context, self._quoter.quote(oblique.marker, end))
        return context

    def _qualifies(self, modifier: int) -> bool:
        """Whether a modifier is a condition, a source or a hedge: "if it rains", "according to Kim", "perhaps"."""
        word = self._graph.words[modifier]
        return word in _QUALIFIERS and (word in _HEDGES or word == "according" or self._is_condition(modifier))

    def _is_condition(self, word: int) -> bool:
        words, valency = self._graph.words, self._graph.valencies[word]
        if words[word] in _CONDITIONS:
            is_verb = valency.predicate and word not in self._graph.changed
            is_conjunction = any(opening.takes != "noun" for opening in valency.others) and not is_verb
            return is_conjunction and (word == 0 or words[word - 1] not in ("even", "as"))
        if words[word] in ("as", "long"):
            return "as long as" in " ".join(words[max(word - 2, 0) : word + 3]) and self._graph.ends[word] > word + 2
        return self._graph.is_inverted_condition(word)

    def _above(self, predication: Predication) -> Context:
        if predication not in self._from_above:
            # A cleft or a wrong parse can make two predications hang from each other.
            self._from_above[predication] = ()
            self._from_above[predication] = self._climb(predication)
        return self._from_above[predication]

    def _climb(self, inner: Predication) -> Context:
        graph, top = self._graph, inner.group[-1]
        context: Context = ()
        if "or" in graph.words and not inner.negated and any(graph.is_joined_by(word, "or") for word in inner.group):
            context = ("or",)
        if (reporter := self._inserted.get(top)) is not None:
            context = (self._name(reporter, True), *context)
        below, is_direct = top, True
        whether = ""  # the governor of an embedded question that is no argument: "argued about whether it sank"
        while (host := graph.hosts[below]) != NONE:
            main, valency = self._predications.of.get(host), graph.valencies[host]
            if main is not None and main is not inner:
                if self._inserted.get(host) is inner:
                    return context
                if is_direct and (governor := self._under_predicate(inner, main, below) or whether):
                    context = (governor, *context)
                return (self._above(main) if self._qualifies(below) else self._passed_on(main)) + context
            if valency.is_noun:
                governor = self._under_noun(inner, host, below) if is_direct and valency.is_plain_noun else ""
                governor, whether = governor or whether, ""
                if not governor and (not is_direct or self._is_given(host, below)):
                    return context
                context, is_direct = (governor, *context) if governor else context, False
            elif is_direct and graph.words[host] in _UNREAL and (conjunction := self._unreal_conjunction(host)):
                context = (conjunction, *context)
            elif is_direct and valency.form == "qem" and graph.words[host] in ("whether", "if"):
                whether = graph.tokens[host]
            below = host
        return (self._mood(inner, below, is_direct) or (whether,) * bool(whether)) + context

    def _mood(self, inner: Predication, root: int, is_direct: bool) -> Context:
        graph = self._graph
        form = graph.valencies[root].form
        is_statement = form == "q" and graph.words[graph.starts[root]] in ENGLISH["inverting"]
        if (form in ("q", "wq") and not is_statement) or self._has_question_mark(root):
            return (QUESTION,)
        if root not in inner.group or inner.subject or inner.dummy or not is_direct:
            return ()
        return (COMMAND,) if form == "b" or graph.words[root] == "do" else ()

    def _has_question_mark(self, root: int) -> bool:
        """The mark of a quotation is not the clause's own: 'Kim asked, "Where is it?"'"""
        graph, end = self._graph, self._graph.ends[root]
        if "?" not in graph.words[end : end + 2]:
            return False
        between = map(graph.category, range(root, graph.words.index("?", end)))
        quotes = [category for category in between if category in (OPENING, CLOSING)]
        return quotes[-1:] != [OPENING]

    def _unreal_conjunction(self, word: int) -> str:
        """The words of "if", "whether" or "as though", if this is one and it brings in a modifier."""
        graph = self._graph
        spelling, valency = graph.words[word], graph.valencies[word]
        is_pair = word > 0 and graph.words[word - 1] in ("as", "even") and spelling in ("if", "though")
        if is_pair:
            return (
                "" if graph.words[word - 1 : word + 1] == ["even", "though"] else self._quoter.quote(word - 1, word + 1)
            )
        if spelling == "as" and self._is_condition(word):
            return "as long as"
        is_unreal = spelling in _CONDITIONS or spelling in ("whether", "lest")
        return graph.tokens[word] if is_unreal and valency.form != "qem" else ""

    def _under_predicate(self, inner: Predication, main: Predication, below: int) -> str:
        """The governor, if any. `below` hangs from `main`, and is the verb's own group or what brings that in."""
        graph = self._graph
        form, spelling = graph.valencies[inner.group[-1]].form, graph.words[below]
        is_argument = below in [
            noun.word for nouns in (main.complements, *main.objects, main.subject) for noun in nouns
        ]
        if is_argument or graph.valencies[below].result == "PP":
            is_finite = form in FINITE_FORMS
            is_implied = main.base in ENGLISH["implying"] and not (main.negated or main.modal or is_finite)
            if is_implied and (main.base != "be" or form != "to"):
                return ""
            return self._name(main, is_finite or words_of(main.subject) != words_of(inner.subject))
        if form == "to":
            # A purpose.
            return graph.tokens[inner.group[-1]]
        if form == "b" and below in inner.group and not inner.subject:
            return COMMAND
        if below in inner.group:
            return graph.tokens[below] if graph.is_inverted_condition(below) else ""
        if form == "ng" and not inner.negated:
            is_factual = spelling in ENGLISH["factual_prepositions"] or spelling in ENGLISH["subordinators"]
            return "" if is_factual else f"{self._name(main, False)} {graph.tokens[below]}"
        is_future = main.modal and graph.tags[inner.group[-1]] in ("VBZ", "VBP")
        return graph.tokens[below] if is_future and spelling in ENGLISH["times"] else ""

    def _under_noun(self, inner: Predication, noun: int, below: int) -> str:
        """The governor in "the claim that Kim left", "a plan to leave" or "nobody who left". A relative has none."""
        graph = self._graph
        form, valency, start = graph.valencies[inner.group[-1]].form, graph.valencies[below], graph.starts[noun]
        if graph.words[start] in _MAYBE_NONE:
            return self._quoter.quote(start, noun + 1)
        if form == "to":
            if is_purpose(graph, noun):
                return f"{self._quoter.quote(min(graph.hosts[noun], start), noun + 1)} to"
            is_governed = not is_singled_out(graph, noun) or graph.singular(noun) in ENGLISH["infinitive_nouns"]
        elif below in inner.group or graph.words[noun] == "fact":
            is_governed = False
        elif form == "ng":
            is_governed = graph.words[below] not in ENGLISH["factual_prepositions"] and not inner.negated
        else:
            is_whole = graph.words[below] in ("that", "whether", "of", "about") and len(valency.others) == 1
            is_governed = is_whole and not valency.others[0].gap
        return self._quoter.quote(start, noun + 1) if is_governed else ""

    def _is_given(self, noun: int, modifier: int) -> bool:
        """Whether a noun's relative clause is taken for granted, whatever governs the clause around it."""
        graph = self._graph
        is_set_off = graph.is_mark(graph.starts[modifier] - 1) and (
            is_modifier(graph.changed.get(modifier, graph.category(modifier))) or graph.valencies[modifier].modified
        )
        return (
            bool(is_set_off)
            or noun in graph.appositives
            or graph.words[graph.starts[noun]] in _DEFINITE
            or graph.tags[noun] in NAME_TAGS
        )

    def _name(self, governor: Predication, with_subject: bool) -> str:
        """Its verb group, after its subject if that is wanted."""
        quoter, verb = self._quoter, governor.word
        words = quoter.quote_words(sorted([*governor.group, *governor.negations, *governor.particles]))
        graph = self._graph
        nouns = [noun for noun in words_of(governor.subject) if graph.is_noun(noun) and noun not in graph.appositives]
        if not (with_subject and nouns and graph.valencies[governor.group[-1]].form in FINITE_FORMS):
            return words
        start, end = quoter.span(nouns[0], verb)[0], quoter.core(nouns[-1], quoter.span(nouns[-1], verb))[1]
        return f"{quoter.quote(start, end)} {words}" if start < end else words
