"""What stands between each predication and the one above it, and the signature that this has."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ccg.quotes import CLOSING, OPENING
from features.forest import NONE
from rerank.facts.propositions.apposition import is_person
from rerank.facts.propositions.control import is_singled_out
from rerank.facts.propositions.english import ENGLISH, SIGNATURES, Signature
from rerank.facts.propositions.graph import NAME_TAGS, words_of
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.spans import Quoter
from rerank.facts.propositions.valency import FINITE_FORMS

GIVEN, IMPLIED, UNKNOWN = ("fact", "fact"), ("fact", "unknown"), ("unknown", "unknown")
CONDITION, QUESTION, COMMAND = ("conditional", "conditional"), ("question", "question"), ("command", "command")
_DEFINITE = frozenset(["the", "this", "these", "what", *ENGLISH["possessives"]])
_QUOTES = OPENING.text, CLOSING.text
_LONGEST_SPEAKER = 5
_PAST_TAGS = ("VBD", "VBN")
_PHRASES = {*SIGNATURES["link"], *SIGNATURES["present_link"], *SIGNATURES["phrase"]}
_LAST_TWO_WORDS = {tuple(phrase.split()[-2:]) for phrase in _PHRASES}
_LONGEST_PHRASE = max(len(phrase.split()) for phrase in _PHRASES)
_QUALIFIERS = [phrase.split() for phrase in (*SIGNATURES["adverb"], *SIGNATURES["phrase"])]
# Few sentences have a qualifier, and the longest word of each is enough to tell.
_QUALIFYING, _LAST_WORDS = {max(words, key=len) for words in _QUALIFIERS}, {words[-1] for words in _QUALIFIERS}


class Governor(NamedTuple):
    modality: str
    words: str


@dataclass(slots=True)
class Step:
    """The way down to a predication from `main`, or from the root of its sentence."""

    main: Predication | None
    signature: Signature = GIVEN
    words: str = ""
    kind: Literal["argument", "adjunct", "noun"] = "adjunct"
    below: int = NONE
    """The head of the adjunct, or the noun that the predication narrows down."""
    is_needed: bool = False
    """Whether that noun and the predication mean nothing without each other, even if both are stated."""


def signature_of(word: str, *frames: str) -> Signature:
    """In the first of the frames that has a row for it."""
    for frame in frames:
        if word in SIGNATURES[frame]:
            return SIGNATURES[frame][word]
    return UNKNOWN


class Governors:
    def __init__(self, predications: Predications, quoter: Quoter) -> None:
        self._predications, self._graph, self._quoter = predications, predications.graph, quoter
        self.qualifiers: dict[int, dict[int, Governor]] = {}
        """For a verb, the conditions, sources and hedges that hang from it, each under its own head."""
        self.steps = {inner: self._step(inner) for inner in predications.all}
        if not _QUALIFYING.isdisjoint(self._graph.words):
            for position, word in enumerate(self._graph.words):
                if word in _LAST_WORDS:
                    self._note_qualifier(position)

    def _step(self, inner: Predication) -> Step:
        graph, verbs, path = self._graph, self._predications.of, inner.group[-1:]
        while (host := graph.hosts[path[-1]]) != NONE and (verbs.get(host, inner) is inner or self._is_link(host)):
            path.append(host)
        main, link = verbs.get(host), self._link(inner, path)
        noun = next(filter(graph.is_noun, path[1:]), None) if len(path) > 1 else None
        if " " not in link and SIGNATURES["link"].get(link) != CONDITION:
            if noun is not None:
                return self._under_noun(inner, main, noun, path[path.index(noun) - 1])
            is_cleft = verbs.get(path[-1]) is inner
            if main is None and (len(path) == 1 or is_cleft or graph.valencies[path[-1]].form == "wq"):
                return Step(None, self._mood(inner))
        if main and noun is None:
            arguments = [filler.word for slot in (main.complements, *main.objects, main.subject) for filler in slot]
            is_argument = path[-1] in arguments or graph.valencies[path[-1]].result == "PP"
            if is_argument or f"{main.base} {link}" in SIGNATURES["ing"]:
                return self._as_argument(inner, main, path)
        return self._as_adjunct(inner, main, path[-1], link)

    def _is_link(self, verb: int) -> bool:
        """Whether it is like the "provided" of "provided that", which has the category of a verb."""
        return verb in self._graph.changed and self._graph.words[verb] in SIGNATURES["link"]

    def _link(self, inner: Predication, path: list[int]) -> str:
        """The words that bring a clause in. Those like "in case" count wherever the derivation puts them."""
        graph, top = self._graph, path[0]
        form, start = graph.valencies[top].form, graph.starts[inner.subject[0].word] if inner.subject else top - 1
        if form == "dcl" and start > 1 and " " in (phrase := self._phrase_ending_at(start - 1)):
            return phrase
        if len(path) > 1 and not graph.is_mark(path[1]):
            return self._phrase_ending_at(path[1])
        return graph.words[top] if form == "to" or graph.is_inverted_condition(top) else ""

    def _phrase_ending_at(self, last: int) -> str:
        """The longest that has a signature, such as "as long as", or else the word. A last "that" is optional."""
        words = self._graph.words
        if (words[last - 1], words[last]) in _LAST_TWO_WORDS:
            phrases = (" ".join(words[first : last + 1]) for first in range(max(last - _LONGEST_PHRASE + 1, 0), last))
            return next((phrase for phrase in phrases if phrase in _PHRASES), words[last])
        is_optional = words[last] == "that" and last and self._phrase_ending_at(last - 1) in SIGNATURES["link"]
        return self._phrase_ending_at(last - 1) if is_optional else words[last]

    def _mood(self, inner: Predication) -> Signature:
        """That of a clause that nothing brings in."""
        graph, top = self._graph, inner.group[-1]
        form = graph.valencies[top].form
        if form == "to":
            return signature_of("to", "link")
        if inner.subject or inner.dummy:
            return GIVEN
        if form != "b" and graph.words[top] != "do":
            return UNKNOWN if form in ("ng", "adj") else GIVEN
        # "Broke in May" and "Love my boat" have only left out their subject.
        is_attitude = inner.base in ENGLISH["attitudes"] and not {"your", "please"}.intersection(graph.words)
        return GIVEN if is_attitude or graph.tags[top] in (*_PAST_TAGS, "VBZ") else COMMAND

    def _as_argument(self, inner: Predication, main: Predication, path: list[int]) -> Step:
        graph, top, verb = self._graph, inner.group[-1], main.base
        form, marker = graph.valencies[top].form, graph.words[path[-1]]
        is_finite, has_same_subject = form in FINITE_FORMS, words_of(main.subject) == words_of(inner.subject)
        name = self._name(main, is_finite or not has_same_subject)
        if len(path) > 1 and graph.words[path[1]] in ("whether", "if"):
            return Step(main, QUESTION, name, "argument")
        if verb == "be" and main.subject and (is_finite or not has_same_subject):
            # "The claim is that Kim left."
            return Step(main, signature_of(graph.singular(main.subject[0].word), "noun"), name, "argument")
        if is_finite:
            frames = ["passive_that", "that"] if main.passive else ["that", "passive_that"][: 1 + len(main.objects)]
        elif form != "to":
            frames = ["ing" if form == "ng" else "bare"]
        elif main.passive or len(path) > 1 or not has_same_subject:
            frames = ["passive_to", "object_to"] if main.passive else ["object_to"]
        else:
            has_happened = any(graph.tags[word] in _PAST_TAGS for word in main.group)
            frames = ["modal_to" if main.modal else "past_to" if has_happened else "to", "to"]
            verb = "too" if graph.words[main.word - 1] == "too" else verb
        further = [marker] if len(path) > 1 and not is_finite else [graph.words[word] for word in main.particles]
        signature = signature_of(" ".join([verb, *further]), *frames)
        return Step(main, signature, name, "argument")

    def _as_adjunct(self, inner: Predication, main: Predication | None, below: int, link: str) -> Step:
        graph, top = self._graph, inner.group[-1]
        if graph.hosts[top] in words_of(inner.complements):
            # "The boat, Kim said, leaks."
            self._qualify(below, signature_of(inner.base, "that")[0].lstrip("-"), self._name(inner, True))
        if not link and graph.valencies[top].form in (*FINITE_FORMS, "b"):
            mood = self._mood(inner)
            return Step(None if mood == COMMAND else main, mood, below=below)
        if not link:
            is_set_off = top < graph.hosts[top] or graph.is_mark(graph.starts[top] - 1)
            return Step(main, GIVEN if is_set_off else IMPLIED)
        is_command = main is not None and self._mood(main) == COMMAND
        is_open = is_command or (main and main.modal) or (link == "so that" and inner.modal)
        frames = ["modal_link"] if is_open else []
        tensed = main.group[-1] if main and graph.valencies[top].form not in FINITE_FORMS else top
        frames += ["present_link"] if graph.tags[tensed] in ("VBZ", "VBP") or inner.modal in ("can", "will") else []
        signature = signature_of(link, *frames, "link")
        if signature == CONDITION and not (is_command and link in SIGNATURES["modal_link"]):
            self._qualify(below, "conditional")
        words = link.capitalize() if graph.tokens[0] == link.capitalize().partition(" ")[0] else link
        return Step(main, signature, words, below=below)

    def _under_noun(self, inner: Predication, main: Predication | None, noun: int, below: int) -> Step:
        """A clause gives the content of its noun, as in "a plan to leave", or else it is a relative clause."""
        graph, top = self._graph, inner.group[-1]
        form, valency, start = graph.valencies[top].form, graph.valencies[below], graph.starts[noun]
        name, first = self._quoter.quote(start, noun + 1), graph.first_word(noun)
        is_relative = below in (top, noun) or valency.is_relative or graph.is_mark(below)
        is_relative |= graph.words[below] in ENGLISH["wh_adverbs"]
        if form == "to":
            is_relative = is_singled_out(graph, noun) and graph.singular(noun) not in ENGLISH["infinitive_nouns"]
        is_set_off = graph.is_mark(below) or (below > noun and graph.is_mark(graph.starts[below] - 1))
        if not is_relative:
            signature = signature_of(graph.words[below], "link") if below != top else UNKNOWN
            signature = IMPLIED if signature[0] == "fact" else signature_of(graph.singular(noun), "noun")
            signature = UNKNOWN if first in ENGLISH["none"] or graph.words[graph.hosts[top]] == "whether" else signature
            is_needed = form == "to" and graph.singular(noun) in ENGLISH["infinitive_nouns"]
            return Step(main, signature, name, "noun", noun if is_needed else NONE, is_needed)
        if first in ENGLISH["unspecific"]:
            return Step(main, UNKNOWN, name, "noun", noun)
        is_past = graph.tags[top] == "VBD" or (inner.passive and top != inner.word and graph.tags[top] == "VBN")
        is_name, is_definite = graph.tags[noun] in NAME_TAGS, first in _DEFINITE or "POS" in graph.tags[start:noun]
        is_needed = not (is_set_off or is_name) and self._needs_clause(noun, below)
        if is_name or noun in graph.appositives or (is_definite and (is_past or is_set_off)):
            return Step(None, GIVEN, "", "noun", noun, is_needed)
        if is_set_off or is_definite:
            return Step(main, GIVEN, name, "noun", NONE if is_set_off else noun, is_needed)
        is_sought = main and ENGLISH["seeking"].keys() & {main.base, f"{main.base}_{graph.words[start - 1]}"}
        is_kind = not is_past and (main is None or is_sought or self._speaks_of_kinds(main, noun))
        return Step(main, UNKNOWN if is_kind else IMPLIED, name, "noun", noun, is_needed)

    def _needs_clause(self, noun: int, pronoun: int) -> bool:
        """As in "all who row", "the way that Kim rows", "the first boat to sink" and "a port where Kim rows"."""
        graph = self._graph
        is_vague = graph.first_word(noun) in ENGLISH["quantifiers"] or graph.singular(noun) in ENGLISH["vague_nouns"]
        follows_preposition = graph.starts[pronoun] < pronoun and graph.valencies[pronoun].is_relative
        is_adverbial = follows_preposition or graph.words[pronoun] in ENGLISH["wh_adverbs"]
        return is_vague or is_adverbial or is_singled_out(graph, noun)

    def _speaks_of_kinds(self, main: Predication, noun: int) -> bool:
        """As in "boats that leak sink" and "a skiff is a boat that is rowed", which are about no particular boat."""
        graph = self._graph
        if graph.tags[main.group[-1]] in _PAST_TAGS or len(main.group) > 1 + main.passive or not main.subject:
            return False
        is_indefinite = graph.words[graph.starts[main.subject[0].word]] in ("a", "an")
        if noun < main.word:
            return is_indefinite or graph.tags[noun] == "NNS"
        return main.base in ENGLISH["defining"] or (main.base == "be" and is_indefinite)

    def _note_qualifier(self, last: int) -> None:
        """A hedge, a source or a condition that ends at this word: "perhaps", "according to", "subject to"."""
        graph, verbs, phrase = self._graph, self._predications.of, self._phrase_ending_at(last)
        if phrase in SIGNATURES["adverb"] and graph.hosts[last] in verbs and last not in verbs:
            self._qualify(last, SIGNATURES["adverb"][phrase][0])
        if SIGNATURES["phrase"].get(phrase, GIVEN) == GIVEN:
            return
        # "Is subject to", "a pending claim", "asked if" and "if any" are no conditions.
        first = last - phrase.count(" ")
        is_predicate = first in verbs and len(verbs[first].group) > 1
        is_whole = not any(valency.others for valency in graph.valencies[first : last + 1])
        is_question = graph.valencies[first].form == "qem" and graph.hosts[first] != NONE
        is_idiom = "_".join(graph.words[last : last + 2]) in ENGLISH["connectives"]
        if not (is_predicate or is_whole or is_question or is_idiom or self._is_manner(first)):
            path = [first, *graph.ancestors(first)]
            below = next((word for word in path if graph.hosts[word] in verbs), path[-1])
            words = self._quoter.quote(*self._quoter.span(first, graph.hosts[first]))
            self._qualify(below, SIGNATURES["phrase"][phrase][0], words)

    def _is_manner(self, word: int) -> bool:
        """Whether "according to" says how something is done, and not who says so."""
        graph = self._graph
        if graph.words[word] != "according" or word < graph.hosts[word] or graph.is_mark(word - 1):
            return False
        nouns = (noun for noun in range(word, graph.ends[word]) if graph.is_noun(noun))
        return not any(is_person(graph, noun) or graph.singular(noun) in ENGLISH["sources"] for noun in nouns)

    def _qualify(self, head: int, modality: str, words: str = "") -> None:
        """A phrase before a verb holds for the verbs that are joined on to that one, too."""
        graph, host = self._graph, self._graph.hosts[head]
        if host == NONE:
            verbs = [word for word in graph.conjuncts(head) if word != head]
        else:
            later = [word for word in graph.conjuncts(host) if head < host < word]
            verbs = graph.all_hosts(head) + [word for word in later if graph.conjunction(word) not in ("but", ";")]
        for verb in verbs:
            governor = Governor(modality, words or self._quoter.quote(*self._quoter.span(head, host)))
            self.qualifiers.setdefault(verb, {}).setdefault(head, governor)

    def of_sentence(self, top: int) -> tuple[Governor, ...]:
        """What the sentence's marks and its order of words say of a main clause."""
        graph, words, root = self._graph, self._graph.words, [top, *self._graph.ancestors(top)][-1]
        governors: tuple[Governor, ...] = ()
        if is_quoted := self._quoter.has_pairs and self._is_quoted(top):
            governors = (Governor("reported", "quotation"),)
        elif ":" in words[1 : min(top, _LONGEST_SPEAKER + 1)] and self._is_speaker(colon := words.index(":", 1)):
            governors = (Governor("reported", self._quoter.quote(0, colon + 1)),)
        elif graph.phrases.previous[graph.conjuncts(root)[0]] != NONE:
            governors = (Governor("unknown", "fragment"),)
        form, end = graph.valencies[root].form, graph.ends[root]
        is_inverted = form == "q" and ENGLISH["inverting"].keys().isdisjoint(words[:root])
        # The mark of a quotation is not the clause's own: 'Kim asked, "Where is it?"'
        has_mark = "?" in words[end : end + 2] and self._is_quoted(mark := words.index("?", end)) == is_quoted
        has_mark = has_mark and (words[mark + 1 : mark + 2] != [")"] or "(" not in words[top:mark])
        is_question = has_mark or form == "wq" or (is_inverted and not graph.is_inverted_condition(root))
        return (*governors, Governor("question", "question")) if is_question else governors

    def _is_quoted(self, word: int) -> bool:
        """A quotation may start or end in another sentence."""
        valencies = self._graph.valencies
        before = [valency.result for valency in valencies[:word] if valency.result in _QUOTES]
        after = [valency.result for valency in valencies[word:] if valency.result in _QUOTES]
        return before[-1:] == [OPENING.text] or after[:1] == [CLOSING.text]

    def _is_speaker(self, colon: int) -> bool:
        """As in "Police: ...", but not in "Note: ..."."""
        graph = self._graph
        others = (word in self._predications.of or graph.singular(word) in ENGLISH["labels"] for word in range(colon))
        return graph.tags[colon - 1].startswith(("NN", "PROPN", "NOUN")) and not any(others)

    def _name(self, governor: Predication, with_subject: bool) -> str:
        """Its verb group, after its subject if that is wanted."""
        graph, quoter, verb = self._graph, self._quoter, governor.word
        words = quoter.quote_words(sorted([*governor.group, *governor.negations, *governor.particles]))
        subject = governor.subject if with_subject and graph.valencies[governor.group[-1]].form in FINITE_FORMS else []
        if not (nouns := [noun for noun in words_of(subject) if graph.is_noun(noun) and noun not in graph.appositives]):
            return words
        start, end = quoter.span(nouns[0], verb)[0], quoter.core(nouns[-1], quoter.span(nouns[-1], verb))[1]
        return f"{quoter.quote(start, end)} {words}" if start < end else words
