"""Right node raising: verbs, prepositions, clauses and nouns that share the phrase after them."""

from dataclasses import replace

from ccg.category import FORWARD, functor
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import NP, NP_MODIFIER, PP, raised, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import GAP, VerbPhrase, build, infinitive, taking, whole_phrases, with_parts
from ccg_treebanks.synthetic.concordance import Transitive
from ccg_treebanks.synthetic.kinds.gapping import other_subject
from ccg_treebanks.synthetic.phrases import (
    PREVERBAL,
    VERB_MODIFIER,
    adverb,
    applied,
    changed,
    coordinated,
    entry,
    followed,
    head_of,
    is_prepositional,
    length,
    mark,
    nodes,
    preceded,
    replaced,
    require,
    required,
    words_of,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, modal, new_verb

_GAPPED_CLAUSE = functor(sentence("dcl"), FORWARD, NP)


def _transitive_in(host: Derivation, stock: Stock) -> tuple[Node, Transitive]:
    def draw() -> tuple[Node, Transitive]:
        node, phrase = stock.choose(phrases)
        split = stock.concordance.split(phrase)
        require(stock.is_full(split.object) and phrase.form != "pss" and phrase.lemma not in english.AUXILIARIES)
        require(len(split.verb.complements) == 1 or stock.concordance.is_set_phrase(split.verb))
        # A bare singular noun is often half of an idiom, as in "make sense".
        require(length(split.object) > 1 or head_of(split.object).pos != "NN" or stock.chance(0.2))
        return node, split

    phrases = list(whole_phrases(host, stock.conjugator))
    return stock.retrying(draw, len(phrases))


def _strands(verb: VerbPhrase) -> bool:
    return verb.parts[-1] is not GAP


def other_verb(shared: Derivation, stock: Stock, stranding: float, *taken: VerbPhrase) -> VerbPhrase:
    """A verb that takes the same noun elsewhere. With the probability `stranding`, it does so by a preposition."""
    noun = head_of(shared)

    def merit(verb: VerbPhrase) -> float:
        if verb.lemma in english.STATIVE_VERBS or any(verb.lemma == other.lemma for other in taken):
            return 0
        if len(verb.complements) > 1 and not stock.concordance.is_set_phrase(verb):
            return 0
        return stock.likeness.of(verb.verb, taken[0].verb) * stock.concordance.affinity(verb.lemma, noun.word)

    verb = stock.borrow_best(stock.concordance.verbs_taking[noun.word, stock.chance(stranding)], merit)
    require(merit(verb) > 0)
    return verb


def _like(model: VerbPhrase, verb: VerbPhrase, stock: Stock) -> VerbPhrase:
    """The verb in the model's form."""
    require(verb.lemma != "be" or model.verb.pos not in ("VBD", "VBP"))
    word = required(stock.conjugator.form(verb.lemma, model.verb.pos))
    return replace(verb, verb=verb.verb._replace(word=word, pos=model.verb.pos), form=model.form)


def _with_adverb(verb: VerbPhrase, stock: Stock) -> VerbPhrase:
    return replace(verb, adverbs=(adverb(stock.choose(english.PREVERBAL_ADVERBS), PREVERBAL),))


def _elaborated(verb: VerbPhrase, stock: Stock) -> VerbPhrase:
    """A later conjunct, perhaps with an adverb, an auxiliary or a verb of control."""
    if stock.chance(0.25) and verb.lemma != "be":
        return _with_adverb(verb, stock)
    if verb.form == "dcl" and stock.chance(0.12):
        negation = [adverb("not", VERB_MODIFIER)] if stock.chance(0.4) else []
        return modal(stock.choose(english.MODALS), *negation, stock.inflected(verb, "b"))
    if verb.form == "dcl" and verb.lemma != "be" and stock.chance(0.06):
        return _like(verb, new_verb("do", adverb("not", VERB_MODIFIER), stock.inflected(verb, "b")), stock)
    if verb.form == "dcl" and stock.chance(0.08):
        return _like(verb, new_verb("have", stock.inflected(verb, "pt")), stock)
    if verb.lemma not in english.STATIVE_VERBS and stock.chance(0.08):
        controller = new_verb(stock.choose(english.SUBJECT_CONTROL_VERBS), infinitive(stock.inflected(verb, "b")))
        return _like(verb, controller, stock)
    return verb


def _joined_up(conjuncts: list[Derivation], stock: Stock, paused: float) -> Derivation:
    """With the probability `paused`, the last conjunct is set off by commas, dashes or brackets."""
    are_clauses = conjuncts[0].category is _GAPPED_CLAUSE
    conjunction = stock.choose(("and", "and", "and", "and", "but", *(("but",) if are_clauses else ("or", "or"))))
    if len(conjuncts) > 2:
        return coordinated(conjuncts, conjunction.replace("but", "and"), stock.choose(("", ",")))
    if not stock.chance(paused):
        return coordinated(conjuncts, conjunction)
    if stock.chance(0.06):
        return followed(coordinated(conjuncts, conjunction, "-LRB-"), mark("-RRB-"))
    pause = "," if stock.chance(0.7) else stock.choose(english.DASHES)
    joint = coordinated(conjuncts, conjunction, pause)
    return joint if pause == "," and stock.chance(0.1) else followed(joint, mark(pause))


def _sharing(conjuncts: list[Derivation], shared: Derivation, stock: Stock, paused: float) -> Derivation:
    joint = _joined_up(conjuncts, stock, paused)
    # The conjuncts are the head, even where their category looks like a modifier's.
    return Node(applied(joint, shared).category, (joint, shared), 0)


def shared_object(specimen: Specimen, stock: Stock) -> Derivation:
    """Verbs with one object, mostly with a stranded preposition: "asked for and got a boat"."""
    host = stock.host(specimen)
    node, (own, shared, adjuncts) = _transitive_in(host, stock)
    verbs = [own]
    for _ in range(2 if stock.chance(0.1) else 1):
        other = other_verb(shared, stock, 0.3 if any(map(_strands, verbs)) else 0.8, *verbs)
        verbs.append(_like(own, other, stock))
    # A stranded preposition is easily taken for an adverb if a conjunction follows it, so it mostly comes first.
    verbs.sort(key=lambda verb: stock.random.random() - 0.3 * _strands(verb))
    if len(verbs) == 2 and not english.NEGATIONS & set(words_of(host)) and stock.chance(0.12):
        first, conjunction = stock.choose(english.CORRELATIVES)
        joint = coordinated([build(verb) for verb in verbs], conjunction)
        phrase = with_parts(applied(joint, shared), adjuncts)
        return replaced(host, node, preceded(Leaf(PREVERBAL, first, "CC"), phrase))
    last = _elaborated(verbs[-1], stock)
    conjuncts = [build(verb) for verb in (*verbs[:-1], last)]
    phrase = _sharing(conjuncts, shared, stock, 0.15 if last is verbs[-1] else 0.55)
    return replaced(host, node, with_parts(phrase, adjuncts))


def clauses_sharing_object(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Kim builds, and Lee sells, small boats"."""
    clause = stock.renamed(stock.clause(specimen, 0.6), 0.6)
    own, shared, _ = stock.concordance.split(clause.predicate.main)
    require(length(shared) > 1 and own.lemma not in english.STATIVE_VERBS and len(own.complements) == 1)
    require(stock.is_full(shared) and own.form != "pss" and own.lemma not in english.AUXILIARIES)
    verb = other_verb(shared, stock, 0.15, own)
    subject = other_subject(clause, stock)
    require(words_of(subject) != words_of(clause.subject))
    past = clause.predicate.verb.pos == "VBD"
    halves = [replace(clause, predicate=clause.predicate.with_main(own)), stock.tensed(subject, verb, past)]
    stock.random.shuffle(halves)
    return stock.in_context(_sharing([build(half) for half in halves], shared, stock, 0.35), 0.25)


def nouns_sharing_object(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "the cost of and demand for boats"."""
    host = stock.host(specimen, 0.8)
    node = stock.choose([node for node in nodes(host) if node.category is NP and is_prepositional(node.children[-1])])
    _, _, shared = _noun_and_preposition(node, stock)
    other = stock.borrow(stock.concordance.with_prepositions[head_of(shared).word])
    halves = [_noun_and_preposition(phrase, stock) for phrase in (node, other)]
    require(all(words_of(halves[0][place]) != words_of(halves[1][place]) for place in (0, 1)))
    gapped = functor(NP, FORWARD, NP)
    conjuncts: list[Derivation] = [
        Node(gapped, (changed(raised(NP, NP, FORWARD), noun), preposition)) for noun, preposition, _ in halves
    ]
    return replaced(host, node, _sharing(conjuncts, shared, stock, 0.35))


def _noun_and_preposition(phrase: Node, stock: Stock) -> tuple[Derivation, Derivation, Derivation]:
    noun, modifier = phrase.children[0], phrase.children[-1]
    assert isinstance(modifier, Node)
    preposition, complement = modifier.children
    require(modifier.category is NP_MODIFIER and stock.is_full(noun) and stock.is_full(complement) and length(noun) < 4)
    require(head_of(noun).pos in ("NN", "NNS") and head_of(preposition).word not in english.UNSTRANDED_PREPOSITIONS)
    require(stock.concordance.noun_selects(noun, preposition) and leaves(noun)[0].pos != "PRP$")
    return noun, preposition, complement


def prepositions_sharing_object(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "before and after the race"."""
    host = stock.host(specimen, 0.8)
    node = stock.choose([node for node in nodes(host) if is_prepositional(node) and stock.is_full(node.children[1])])
    own, shared = head_of(node), node.children[1]
    pair = stock.choose([pair for pair in english.PAIRED_PREPOSITIONS if own.word in pair])
    require(node.category is not PP and all(stock.likeness.follows(head_of(shared), word) for word in pair))
    joint = coordinated([own._replace(word=word) for word in pair], stock.choose(("and", "or")))
    return replaced(host, node, applied(joint, shared))


def adjectives_sharing_object(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "is fond of and kind to the crew"."""
    source, (verb, shared, _) = stock.choose(stock.concordance.adjectives_with_objects)
    host = stock.sentence(source)
    node = stock.choose(
        [node for node in nodes(host) if is_prepositional(last := node.children[-1]) and last.children[1] is shared]
    )
    own = build(verb.parts[-1])
    if stock.chance(0.25):
        comparative = entry(stock.choose(english.COMPARATIVES), "JJR", r"(S[adj]\NP)/PP")
        other = taking(comparative, entry("than", "IN", "PP/NP"))
    else:

        def merit(split: Transitive) -> float:
            is_new = head_of(build(split.verb.parts[-1])).word != head_of(own).word
            return stock.likeness.of(head_of(split.object), head_of(shared)) if is_new else 0

        other = build(stock.borrow_best(stock.concordance.adjectives_with_objects, merit, 40).verb.parts[-1])
    require(stock.is_full(shared) and words_of(own) != words_of(other))
    return replaced(host, node, _sharing([own, other], shared, stock, 0.35))


def unshared_clauses(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the first clause is whole: "Kim laughed and Lee sold the boat"."""
    first = stock.renamed(stock.clause(specimen, 0), 0.7)
    main = first.predicate.main
    require(not main.frame and main.form != "pss" and stock.concordance.share(main.lemma, "NP") < 0.4)

    def draw() -> Derivation:
        second = stock.any_clause(0.3)
        require(second.predicate.main.frame in ("NP", "PP") and second.predicate.verb.pos == first.predicate.verb.pos)
        return build(stock.renamed(second, 0.7))

    pause = "," if stock.chance(0.3) else ""
    return stock.in_context(coordinated([build(first), stock.retrying(draw)], stock.choose(("and", "but")), pause))


def passives_sharing_object(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "was built by, and named after, its owner"."""
    host = stock.host(specimen)
    node, phrase = stock.choose([use for use in whole_phrases(host, stock.conjugator) if use[1].form == "pss"])
    require(phrase.frame in ("", "PP") and is_prepositional(first := phrase.parts[0]))
    assert isinstance(first, Node)
    preposition, shared = first.children
    require(stock.is_full(shared))
    other = stock.borrow(stock.concordance.passives_taking[head_of(shared).word])
    require(other.lemma != phrase.lemma and (phrase.frame == "PP" or head_of(preposition).word == "by"))
    own = phrase.with_parts(entry(head_of(preposition).word, "IN", "PP/NP"))
    conjuncts = [build(other), build(_with_adverb(own, stock) if stock.chance(0.2) else own)]
    return replaced(host, node, with_parts(_sharing(conjuncts, shared, stock, 0.25), phrase.parts[1:]))


def unshared_object(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the first verb has no object: "sat down and mended the net"."""
    host = stock.host(specimen)
    node, (own, _, _) = _transitive_in(host, stock)

    verb = stock.borrow(stock.concordance.intransitives)
    if stock.concordance.share(verb.lemma, "NP") < 0.15 and stock.may_be_intransitive(verb.lemma) and stock.chance(0.4):
        verb = verb.with_parts()
    first = _like(own, verb, stock)
    require(first.lemma != own.lemma)
    return replaced(host, node, coordinated([build(first), node], "and", "," if stock.chance(0.15) else ""))
