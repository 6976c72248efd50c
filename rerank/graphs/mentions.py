"""The names, descriptions and pronouns of a sentence, with what each shows of the thing that it stands for."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files

from ccg.wordlist import word_set
from features.forest import NONE
from rerank.facts.nouns import NounPhrases
from rerank.facts.propositions import Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import NAME_TAGS, words_of

_WORDS = tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))
_NOUNS = {word: kind for kind, words in _WORDS["nouns"].items() for word in words.split()}
GIVEN_NAMES = {word: kind for kind, words in _WORDS["given_names"].items() for word in words.split()}
_PRONOUNS = {word: kind for kind, words in _WORDS["pronouns"].items() for word in words.split()}
LISTS = {name: word_set(words) for name, words in _WORDS["lists"].items()}
GENDERS = ("male", "female")
PEOPLE = (*GENDERS, "person")
_PLURAL_TAGS = ("NNS", "NNPS")
_POINTERS, _LINKS = LISTS["pointers"], LISTS["particles"] | {"and", "'s"}
_QUOTES = ('"', "``", "''")


@dataclass(slots=True)
class Mention:
    form: str
    """`name`, `noun`, `pronoun`, or `other` for one that is never resolved and that no pronoun stands for."""
    text: str
    """Its node, unless the document has a better one. A pronoun's is empty."""
    word: str
    """Its main word, in lower case."""
    head: int
    span: Span
    kind: str = ""
    """A key of `nouns` or `pronouns` in words.toml, or empty if its words do not show one."""
    is_plural: bool = False
    determiner: str = ""
    name: tuple[str, ...] = ()
    """A name's words in lower case, without titles."""
    before: str = ""
    """The word before its phrase."""
    is_quoted: bool = False
    role: str = ""
    """`subject`, `object`, `oblique`, `predicate`, `owner`, `heading`, `alias`, or empty inside another phrase."""
    verb: str = ""
    """The lemma that gives it that role."""
    slot: str = ""
    """That lemma and its deep role, such as `sell object`."""
    clause: int = NONE
    """The position of its clause's predicate."""
    above: int = NONE
    """That of the clause above."""
    same_as: int = NONE
    """The head of a mention that the sentence equates it with: "Kim, a pilot", "Kim is a pilot", "Oslo Ltd (OL)"."""
    apart: tuple[int, ...] = ()
    """The heads of those that it cannot stand for: in "Kim saw him", the subject."""


def without_article(phrase: str, english: bool = True) -> str:
    first, _, rest = phrase.partition(" ")
    return rest if rest and first.lower() in (("a", "an", "the") if english else LISTS["articles"]) else phrase


def _kind_of(noun: str) -> str:
    return _NOUNS.get(noun) or ("person" if noun.endswith(("ist", "ian", "man")) and len(noun) > 5 else "")


class Mentions:
    def __init__(self, analysis: Analysis) -> None:
        self._english, self._graph, self._quoter = analysis.english, analysis.graph, analysis.quoter
        self.nouns = NounPhrases(analysis)
        self.all: list[Mention] = []
        self.of: dict[int, Mention] = {}
        """By position. The nouns of one name share a mention."""
        graph, is_quoted = self._graph, False
        for position, (word, valency) in enumerate(zip(graph.words, graph.valencies, strict=True)):
            if word in _QUOTES:
                is_quoted = not is_quoted
            elif word and (valency.is_noun or word in _PRONOUNS) and position not in self.of:
                self._add(self.pronoun(position) or self._name(position) or self._description(position), is_quoted)
        self._find_roles(analysis)

    def _add(self, mention: Mention, is_quoted: bool) -> None:
        graph, (start, end) = self._graph, mention.span
        after = graph.words[end] if end < len(graph.words) else ""
        mention.before, mention.is_quoted = graph.words[start - 1] if start else "", is_quoted
        mention.same_as = graph.appositives.get(mention.head, NONE)
        if after in ("'s", "'") or graph.tags[mention.head] == "PRP$":
            mention.role = "owner"
        elif graph.hosts[mention.head] == NONE:
            mention.role = "heading"
        if mention.name and self.all and (full := self.all[-1]).name and start - full.span[1] in (1, 2):
            is_defined = after in _QUOTES or (after == ")" and mention.text.isupper())
            if is_defined and graph.words[full.span[1]] == "(":
                mention.role, mention.same_as = "alias", full.head
        self.all.append(mention)
        for position in range(mention.head, end if mention.name else mention.head + 1):
            self.of[position] = mention

    def pronoun(self, position: int) -> Mention | None:
        graph, word, tag = self._graph, self._graph.words[position], self._graph.tags[position]
        kind = _PRONOUNS.get(word, "") if self._english else ""
        is_pronoun = kind or tag in ("PRP", "PRON") or (word in _POINTERS and graph.ends[position] == position + 1)
        if not is_pronoun or tag in NAME_TAGS or graph.tokens[position] in ("US", "IT", "WHO"):
            return None
        return Mention("pronoun" if kind else "other", "", word, position, (position, position + 1), kind)

    def describe(self, noun: int, verb: int, *, is_subject: bool, is_stated: bool) -> tuple[str, str, Span]:
        """A common noun's node, the phrase that it is cut from, and the node's span with its article."""
        words, span, _ = self.nouns.phrase(noun, verb, "phrases" if is_stated else "all")
        least = words
        if span[1] > noun + 1 and is_stated and not is_subject:
            least, span, _ = self.nouns.phrase(noun, verb, "nothing")
        return self.node(least, span[0]), words, span

    def node(self, phrase: str, start: int) -> str:
        """Without its article, and without a capital that only starts the sentence."""
        node, first = without_article(phrase, self._english), self._graph.tokens[0]
        if start or not self._english or self._graph.tags[0] in (*NAME_TAGS, "JJ"):
            return node
        return node[0].lower() + node[1:] if first.istitle() and node.startswith(first) else node

    def _description(self, noun: int) -> Mention:
        graph, word, tags = self._graph, self._graph.words[noun], self._graph.tags
        start, end = graph.starts[noun], noun + 1
        if graph.ends[noun] > end and graph.words[end] == "of":
            text, _, (start, end) = self.describe(noun, NONE, is_subject=False, is_stated=True)
        else:
            start, end = self._quoter.tidied(noun, start, end) if start < noun else (start, end)
            text = self.node(self._quoter.quote(start, end), start)
        is_part = end > noun + 2 and word != "one" and (word in ENGLISH["partitives"] or tags[noun] == "CD")
        is_plural = tags[end - 1 if is_part else noun] in _PLURAL_TAGS
        form = "noun" if is_plural or (tags[noun].startswith("NN") and word[0].isalpha()) else "other"
        determiner = graph.words[start] if tags[start] == "DT" else tags[start] if start < noun else ""
        kind = _kind_of(graph.singular(noun) if is_plural else word)
        return Mention(form, text, word, noun, (start, end), kind, is_plural, determiner)

    def _name(self, noun: int) -> Mention | None:
        """Of "the novelist Ana Reyes", it is the last two words, whichever is the head."""
        graph, words, tags, opening = self._graph, self._graph.words, self._graph.tags, self._graph.starts[noun]
        is_title = tags[noun] == "NN" and graph.tokens[noun].islower() and noun + 1 < graph.ends[noun]
        anchor = noun + is_title
        if not (
            self._has_capital(anchor) and (is_title or tags[noun] in NAME_TAGS or (noun > opening and self._english))
        ):
            return None
        start, end = self._capitals_around(anchor, opening, graph.ends[noun])
        while end - start > 2 and words[end - 1] in LISTS["honours"]:
            end -= 1
        name = tuple([word.rstrip(".") for word in words[start:end]])
        first, last = _NOUNS.get(name[0]), _NOUNS.get(name[-1], "")
        if name[-1] in LISTS["surnames"] and (name[0] in GIVEN_NAMES or (end == opening + 1 and first != "time")):
            first = last = ""
        elif "time" in (first, last) or name[-1] in ENGLISH["offices"]:
            return None
        kind = last if last in ("group", "place") else ""
        if not kind and (titles := [place for place, word in enumerate(name[:-1]) if _NOUNS.get(word) in PEOPLE]):
            kind, name = _NOUNS[name[titles[-1]]], name[titles[-1] + 1 :]
            # "Mrs. Olsen" needs her title.
            start = end - max(len(name), 2)
        follows_noun = start > opening and tags[start - 1] == "NN"
        kind = kind or (_kind_of(words[start - 1]) if follows_noun else "place" if first == "place" else "")
        leading = [word for word in words[opening:start] if word not in _QUOTES]
        has_article = leading == ["the"]
        if kind in ("", "person") and not has_article:
            kind = GIVEN_NAMES.get(name[0], kind)
        if leading and not (has_article or kind in PEOPLE or follows_noun):
            # "Two Germans" and "northern Norway" are descriptions.
            return None
        # "Kim Lee of Oslo Ltd" is whole without its "of", and "the Second Battle of Ypres" is not.
        is_whole = len(name) > 1 and not has_article and kind not in ("group", "place")
        links = {"group": ("of", "for", ","), **dict.fromkeys(PEOPLE, ("of",))}.get(kind, ("of", ","))[is_whole:]
        whole_end = self._end_of_name(end, graph.ends[noun], links)
        text, name = self._quoter.quote(start, whole_end), (*name, *words[end:whole_end])
        span, is_plural = (min(opening, start), max(whole_end, noun + 1)), tags[end - 1] in _PLURAL_TAGS
        return Mention("name", text, words[end - 1], noun, span, kind, is_plural, "the" * has_article, name)

    def _has_capital(self, word: int) -> bool:
        """That of a sentence's first word shows nothing by itself."""
        graph = self._graph
        return graph.tokens[word][:1].isupper() and (
            word > 0 or graph.tags[0] in NAME_TAGS or graph.words[0] in GIVEN_NAMES
        )

    def _capitals_around(self, anchor: int, least: int, most: int) -> Span:
        """Between `least` and `most`, which give way only to keep a given name or an ampersand with what follows."""
        words, start, end = self._graph.words, anchor, anchor + 1
        while start > 0 and words[start - 1] != "the":
            further = start - 1
            while further > 0 and words[further] in _LINKS and not self._has_capital(further):
                further -= 1
            if not ((further >= least or words[start - 1] in GIVEN_NAMES) and self._has_capital(further)):
                break
            start = further
        while end < len(words):
            further = end
            while further + 1 < len(words) and words[further] in LISTS["particles"] and not self._has_capital(further):
                further += 1
            is_inside = further < most or words[end] == "&" or words[end - 1] in GIVEN_NAMES
            if not (is_inside and (self._has_capital(further) or (further < most and words[further].isdigit()))):
                break
            end = further + 1
        return start, end

    def _end_of_name(self, end: int, most: int, links: tuple[str, ...]) -> int:
        """With what narrows it down: "University of Oslo", "Salem, Oregon"."""
        words = self._graph.words
        while end + 1 < most and words[end] in links:
            first = end + 1 + (words[end + 1] == "the" and end + 2 < most)
            further = self._capitals_around(first, first, most)[1]
            is_apart = words[end] == "," and self._graph.merged.isdisjoint(range(first, further))
            if is_apart or not self._has_capital(first):
                break
            end = further
        return end

    def _find_roles(self, analysis: Analysis) -> None:
        """A noun that is an argument of several verbs has the role that the first gives it, or the main one."""
        predications, above = analysis.predications, {}
        for predication in predications.all:
            higher = predications.above(predication.group[-1])
            above[predication.word] = higher.word if higher else NONE
            subjects, verb = tuple(words_of(predication.subject)), predication.base
            is_linking = verb in ENGLISH["linking"] and not predication.dummy
            objects = [("predicate" if is_linking else "object", nouns) for nouns in predication.objects]
            for role, nouns in ("subject", predication.subject), *objects, ("oblique", predication.obliques):
                for noun in nouns:
                    mention = self.of.get(noun.word)
                    if not mention or (mention.role and (higher or role != "subject" or mention.role == "alias")):
                        continue
                    mention.role, mention.verb, mention.clause = role, verb, predication.word
                    mention.slot = f"{verb} {'object' if predication.passive and role == 'subject' else role}"
                    is_same = role == "predicate" and not predication.negated
                    if (is_same or mention.word.endswith(("self", "selves"))) and len(subjects) == 1:
                        mention.same_as = subjects[0]
                    elif role != "subject":
                        mention.apart = subjects
        for mention in self.all:
            if mention.clause == NONE and (around := predications.above(mention.head)):
                mention.clause = around.word
            mention.above = above.get(mention.clause, NONE)
            if mention.is_quoted and mention.kind in GENDERS:
                # A speaker says "I".
                mention.apart += tuple(
                    other.head for other in self.all if other.role == "subject" and not other.is_quoted
                )
