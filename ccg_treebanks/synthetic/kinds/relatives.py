"""Relative clauses with gaps at any depth, in real sentences, and the commas around them."""

from dataclasses import replace

from ccg.category import FORWARD, functor, is_punctuation
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import ADJECTIVAL, EXPLETIVE, NP, NP_MODIFIER, predicate, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    GAP,
    SimpleClause,
    VerbPhrase,
    build,
    infinitive,
    is_adjunct,
    is_particle,
    taking,
    whole_phrases,
    with_subject,
)
from ccg_treebanks.synthetic.kinds.extractions import demonstrative, object_gap
from ccg_treebanks.synthetic.kinds.sharing import other_verb
from ccg_treebanks.synthetic.phrases import (
    CLAUSE_MODIFIER,
    PREVERBAL,
    VERB_MODIFIER,
    adverb,
    applied,
    changed,
    coordinated,
    definite,
    entry,
    followed,
    fronted,
    head_of,
    in_case,
    indefinite,
    is_prepositional,
    joined,
    length,
    mark,
    nodes,
    preceded,
    prepositional,
    pronoun,
    replaced,
    require,
    split_determiner,
    words_of,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb

_FINITE = predicate("dcl")
_GAPPED = functor(sentence("dcl"), FORWARD, NP)
_PRONOUNS = frozenset({"who", "whom", "which", "that"})


def reporting(body: Derivation, stock: Stock) -> SimpleClause:
    """A verb phrase or a clause with a gap, under a verb like "say"."""
    parts: list[Derivation] = [body, GAP] if body.category is _FINITE else [body]
    if body.category is _GAPPED and stock.chance(0.15):
        parts = [taking(entry("that", "IN", "S[em]/S[dcl]"), body)]
    if stock.chance(0.1):
        hearer = in_case(stock.person(0.6), english.OBJECT_PRONOUNS)
        phrase = new_verb(stock.choose(english.TELLING_VERBS), hearer, *parts)
    else:
        phrase = new_verb(stock.choose(english.REPORTING_VERBS), *parts)
    return stock.tensed(stock.speaker(), phrase, past=stock.chance(0.7 if head_of(body).pos == "VBD" else 0.3))


def _controlled(rest: SimpleClause, stock: Stock) -> SimpleClause:
    """The clause's action as an infinitive, under one or two verbs of control."""
    phrase = stock.action(rest)
    for _ in range(2 if stock.chance(0.15) else 1):
        complement = infinitive(phrase)
        if stock.chance(0.15):
            complement = replace(complement, adverbs=(adverb(stock.choose(("not", "not", "never")), PREVERBAL),))
        if stock.chance(0.5):
            phrase = new_verb(stock.choose(english.SUBJECT_CONTROL_VERBS), complement)
        else:
            controller = in_case(stock.person(0.6), english.OBJECT_PRONOUNS)
            phrase = new_verb(stock.choose(english.OBJECT_CONTROL_VERBS), controller, complement)
    return stock.tensed(stock.person(0.4), phrase, stock.chance(0.6))


def gapped_clause(specimen: Specimen, stock: Stock, depth: float) -> tuple[Derivation, SimpleClause]:
    """A noun phrase, and a clause that lacks it. With the probability `depth`, the gap is in an embedded clause."""
    clause = stock.clause(specimen, 0.6, negative=True)
    is_deep = stock.chance(depth)
    if is_deep and stock.is_full(clause.subject) and stock.chance(0.45):
        return clause.subject, reporting(build(clause.predicate), stock)
    filler, rest = object_gap(stock.renamed(clause, 0.5), stock)
    assert isinstance(rest, SimpleClause)
    main = rest.predicate.main
    require(stock.is_full(filler) and (main.frame != "NP" or stock.chance(0.5)))
    if len(main.parts) == 1 and main.frame in ("NP", "PP") and stock.chance(0.12):
        final = adverb(stock.choose(english.FINAL_ADVERBS), VERB_MODIFIER)
        rest = replace(rest, predicate=rest.predicate.with_main(main.with_parts(*main.parts, final)))
    if not is_deep:
        return filler, rest
    if stock.chance(0.4):
        rest = _controlled(rest, stock)
        if stock.chance(0.8):
            return filler, rest
    return filler, reporting(build(rest), stock)


def _with_pronoun(word: str, body: Derivation) -> Derivation:
    if not word:
        return changed(NP_MODIFIER, body)
    return applied(Leaf(functor(NP_MODIFIER, FORWARD, body.category), word, "WP" if "who" in word else "WDT"), body)


def _relative(noun: Derivation, body: Derivation, stock: Stock, bare: float = 0.45) -> Derivation:
    words = ("who", "who", "whom", "that") if stock.is_person(noun) else ("that", "that", "which")
    return _with_pronoun("" if stock.chance(bare) else stock.choose(words), body)


def _copula(subject: Derivation, stock: Stock, *complements: Derivation | VerbPhrase) -> VerbPhrase:
    return stock.finite(subject, new_verb("be", *complements), past=stock.chance(0.35)).predicate


def _presented(phrase: Derivation, stock: Stock) -> Derivation:
    """As in "This is the boat", "It was a boat" and "There are the boats"."""
    if stock.chance(0.2):
        verb = _copula(phrase, stock).verb
        inverted = entry(verb.word, verb.pos, r"(S[dcl]\(S[adj]\NP))/NP")
        return joined(sentence("dcl"), adverb(stock.choose(("here", "below")), ADJECTIVAL), applied(inverted, phrase))
    if stock.chance(0.25):
        subject = pronoun("they" if head_of(phrase).pos == "NNS" else "it")
    else:
        subject = Leaf(NP, demonstrative(phrase, stock), "DT")
    return build(SimpleClause(subject, _copula(subject, stock, phrase)))


def _about(filler: Derivation, modifier: Derivation, stock: Stock) -> Derivation:
    """A sentence that mentions the filler's noun, with the modifier added to that mention."""
    noun = head_of(filler)
    require(noun.pos in ("NN", "NNS"))
    if stock.chance(0.12):
        simple = definite(filler) if stock.chance(0.7) else indefinite(split_determiner(filler)[1])
        return _presented(followed(simple, modifier), stock)
    is_whole = stock.chance(0.55)

    def draw() -> Derivation:
        if is_whole:
            source, mention = stock.choose(stock.concordance.mentions[noun.word])
            host = stock.sentence(source)
        else:
            clause = stock.clause_with_subject if stock.chance(0.4) else stock.clause_with_object
            host = build(stock.renamed(clause(noun.word, 0.4), 0.4))
            mention = stock.choose(
                [node for node in nodes(host) if node.category is NP and head_of(node).word == noun.word][-1:]
            )
        first = leaves(mention)[0]
        require(first.word in english.ARTICLES or (noun.pos == "NNS" and first.pos not in ("DT", "PRP$")))
        require(not {leaf.word for leaf in leaves(modifier) if leaf.pos.startswith("VB")} & {head_of(host).word})
        # What follows the new clause would mostly be read as a part of it, unless that is the main verb.
        words = leaves(host)
        after = words[next(place for place, leaf in enumerate(words) if leaf is first) + length(mention) :]
        require(not after or after[0].pos[:2] in ("VB", "MD", ".", ",", ":") or stock.chance(0.2))
        return replaced(host, mention, followed(mention, modifier))

    return stock.retrying(draw, 6)


def object_relative(specimen: Specimen, stock: Stock) -> Derivation:
    filler, rest = gapped_clause(specimen, stock, 0)
    body = build(rest)
    if stock.chance(0.1):
        verb = other_verb(filler, stock, 0.3, rest.predicate.main)
        past = rest.predicate.verb.pos == "VBD"
        if stock.chance(0.5):
            body = coordinated([body, build(stock.tensed(stock.person(0.4), verb, past))])
        else:
            second = build(stock.finite(rest.subject, verb, past).predicate)
            body = with_subject(rest.subject, coordinated([build(rest.predicate), second]))
    return _about(filler, _relative(filler, body, stock, 0.55), stock)


def deep_relative(specimen: Specimen, stock: Stock) -> Derivation:
    """The gap is the subject or object of an embedded clause: "a boat that Kim says leaks"."""
    filler, rest = gapped_clause(specimen, stock, 1)
    return _about(filler, _relative(filler, build(rest), stock, 0.35), stock)


def _modified_noun(stock: Stock) -> tuple[Derivation, Node, Derivation, Node]:
    """A sentence, a noun phrase in it that ends in a clause, and that phrase's two halves."""
    source, phrase = stock.choose(stock.concordance.with_clauses)
    noun, modifier = phrase.children
    assert isinstance(modifier, Node)
    return stock.sentence(source), phrase, noun, modifier


def deepened_relative(specimen: Specimen, stock: Stock) -> Derivation:
    """A real relative clause, with a verb like "say" put between its pronoun and the rest."""
    host, phrase, noun, modifier = _modified_noun(stock)
    first, body = modifier.children[0], modifier.children[-1]
    word = "" if first is body else head_of(first).word
    require(body.category in (_FINITE, _GAPPED) and (word in _PRONOUNS or body.category is _GAPPED))
    require(first is body or isinstance(first, Leaf))
    if not is_punctuation(leaves(noun)[-1].category) and stock.chance(0.3):
        word = ""
    return replaced(host, phrase, followed(noun, _with_pronoun(word, build(reporting(body, stock)))))


def activated_relative(specimen: Specimen, stock: Stock) -> Derivation:
    """A real "boats built by Kim in May" becomes "boats that Kim built in May"."""
    host, phrase, noun, modifier = _modified_noun(stock)
    participle = modifier.children[0]
    passive = stock.choose([verb for node, verb in whole_phrases(participle, stock.conjugator) if node is participle])
    require(passive.form == "pss" and passive.frame in ("", "PP") and stock.is_full(noun))
    agents = [part for part in passive.parts if is_prepositional(part) and head_of(part).word == "by"]
    active_frame = f"NP {passive.frame}".strip()
    require(stock.concordance.frame_counts[passive.lemma][active_frame] >= 3 and (agents or stock.chance(0.5)))
    subject = in_case(agents[0].children[1], english.SUBJECT_PRONOUNS) if agents else stock.speaker()
    require(length(subject) < 8 and passive.lemma not in english.STATIVE_VERBS)
    others = [part for part in passive.parts if not any(part is agent for agent in agents)]
    require(not any(map(is_particle, others)) and all(map(is_adjunct, others[1:])))
    rest = stock.tensed(subject, passive.with_parts(GAP, *others), past=stock.chance(0.75))
    body = build(reporting(build(rest), stock) if stock.chance(0.15) else rest)
    if is_punctuation(leaves(noun)[-1].category):
        return replaced(host, phrase, followed(noun, _with_pronoun("whom" if stock.is_person(noun) else "which", body)))
    return replaced(host, phrase, followed(noun, _relative(noun, body, stock, 0.5)))


def gapless_clause(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the verb lacks nothing: "the fact that Kim left", "the day the boat sank"."""
    clause = stock.clause(specimen, 0.3, negative=True)
    require(not clause.predicate.main.frame or stock.chance(0.15))
    source, old = stock.choose(stock.concordance.with_gapless_clauses)
    return replaced(stock.sentence(source), old, old._replace(children=(*old.children[:-1], build(clause))))


def appositive_relative(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "We sell oars and nets, things boats need"."""
    filler, rest = gapped_clause(specimen, stock, 0.25)
    noun = head_of(filler)
    require(noun.pos in ("NN", "NNS"))
    described = followed(indefinite(split_determiner(filler)[1]), _relative(filler, build(rest), stock, 0.8))
    sibling = head_of(stock.borrowed_phrase(stock.concordance.siblings[noun.word])).word
    source, mention = stock.choose(stock.concordance.mentions[sibling])
    host = stock.sentence(source)
    require(leaves(mention)[-1] is leaves(host)[-2] and sibling != noun.word)
    first: Derivation = mention
    if noun.pos == "NNS" and stock.chance(0.4):
        first = coordinated([mention, stock.borrowed_phrase(stock.concordance.siblings[sibling], 0)])
    return replaced(host, mention, coordinated([first, described], ","))


def cleft(specimen: Specimen, stock: Stock) -> Derivation:
    filler, rest = gapped_clause(specimen, stock, 0.25)
    verb = _copula(pronoun("it"), stock).verb
    copula = entry(verb.word, verb.pos, r"((S[dcl]\NP[expl])/(NP_1\NP_1))/NP_1")
    phrase = applied(copula, filler, _with_pronoun("who" if stock.is_person(filler) else "that", build(rest)))
    return stock.in_context(joined(sentence("dcl"), Leaf(EXPLETIVE, "it", "PRP"), phrase), 0.2)


def has_plural_gap(filler: Derivation, rest: SimpleClause) -> bool:
    """Whether an embedded verb agrees with a plural filler, for which "what" therefore cannot stand."""
    return head_of(filler).pos == "NNS" and _FINITE.text in rest.predicate.main.frame.split()


def free_relative(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "what Kim said was left", in the place of a noun that could have filled its gap."""
    filler, rest = gapped_clause(specimen, stock, 0.35)
    require(not stock.is_person(filler) and not has_plural_gap(filler, rest))
    word = "whatever" if stock.chance(0.12) else "what"
    phrase = applied(Leaf(functor(NP, FORWARD, _GAPPED), word, "WP" if word == "what" else "WDT"), build(rest))
    require(head_of(filler).pos in ("NN", "NNS"))
    source, mention = stock.choose(stock.concordance.mentions[head_of(filler).word])
    host = stock.sentence(source)
    require(leaves(mention)[0].pos == "DT" and source != specimen.source)
    require(head_of(filler).pos == "NN" or leaves(mention)[0] is not leaves(host)[0])
    return replaced(host, mention, phrase)


def _description(subject: Derivation, stock: Stock) -> Derivation:
    """A finite verb phrase that is said of the subject's noun elsewhere."""
    noun = head_of(subject).word
    if stock.chance(0.35):
        return build(stock.finite(subject, stock.clause_with_subject(noun, 0.4).predicate).predicate)
    adjectives = [stock.borrow(stock.concordance.adjectives[noun]) for _ in range(2 if stock.chance(0.15) else 1)]
    require(len(set(adjectives)) == len(adjectives))
    return build(stock.finite(subject, new_verb("be", coordinated(adjectives)), past=stock.chance(0.2)).predicate)


def set_off_relative(specimen: Specimen, stock: Stock) -> Derivation:
    """A relative clause between a subject and its verb, with both its commas or with only one."""
    clause = stock.renamed(stock.clause(specimen, 0.5, negative=True), 1)
    subject, main = clause.subject, clause.predicate.main
    require(stock.is_full(subject))
    if main.form != "pss" and main.lemma not in english.STATIVE_VERBS and stock.chance(0.5):
        if head_of(subject).pos == "NN" and stock.chance(0.5):
            subject = indefinite(split_determiner(subject)[1])
        clause = stock.finite(subject, new_verb("be", stock.inflected(replace(main, adverbs=()), "ng")), past=False)
    relative = _with_pronoun("who" if stock.is_person(subject) else "which", _description(subject, stock))
    opens, closes = stock.choose([(True, True)] * 6 + [(True, False), (False, True)])
    verb_phrase = build(clause.predicate)
    require(words_of(verb_phrase) != words_of(relative)[1:])
    described = followed(followed(subject, mark(",")) if opens else subject, relative)
    return stock.in_context(with_subject(described, preceded(mark(","), verb_phrase) if closes else verb_phrase), 0.15)


def _role(stock: Stock) -> Derivation:
    """A description of a person, mostly with a prepositional phrase: "a cook on the ferry"."""
    noun = head_of(stock.person())
    require(noun.pos == "NN")
    role = stock.borrowed_phrase(stock.concordance.mentions[noun.word], 1)
    require(words_of(role)[0] in english.ARTICLES)
    if isinstance(role, Node) and role.children[-1].category is not NP_MODIFIER and stock.chance(0.8):
        word = stock.choose(("at", "at", "for", "with", "from", "in"))
        place = stock.borrowed_phrase(stock.concordance.objects["work", "for" if word == "for" else "at"])
        require(words_of(place)[0] in english.ARTICLES or head_of(place).pos == "NNP")
        return followed(role, prepositional(word, NP_MODIFIER, place))
    return role


def _deed(specimen: Specimen, subject: Derivation, stock: Stock) -> Derivation:
    """What a person did or said."""
    clause = stock.clause(specimen, 0.4, negative=True)
    phrase = new_verb(stock.choose(english.REPORTING_VERBS), clause) if stock.chance(0.55) else stock.action(clause)
    return build(stock.tensed(subject, phrase, past=stock.chance(0.8)).predicate)


def unclosed_appositive(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Kim, a cook on the ferry said so", where the second comma is mostly left out."""
    name = stock.name()
    verb_phrase = _deed(specimen, name, stock)
    subject = coordinated([name, stock.retrying(lambda: _role(stock))], ",")
    return with_subject(subject, preceded(mark(","), verb_phrase) if stock.chance(0.25) else verb_phrase)


def opening_phrase(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the comma follows an adverbial: "In Hull, a cook on the ferry said so"."""
    role = stock.retrying(lambda: _role(stock))
    if stock.chance(0.5):
        opening: Derivation = adverb(stock.choose(english.OPENING_ADVERBS), CLAUSE_MODIFIER)
    elif stock.chance(0.3):
        opening = Leaf(CLAUSE_MODIFIER, stock.choose(("yesterday", "today", "tonight")), "NN")
    else:
        opening = prepositional("in", CLAUSE_MODIFIER, stock.borrowed_phrase(stock.concordance.objects["live", "in"]))
    return fronted(opening, with_subject(role, _deed(specimen, role, stock)))
