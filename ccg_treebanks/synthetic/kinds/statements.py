"""Short statements, headlines and commands."""

from dataclasses import replace

from ccg.derivation import Derivation, Leaf, Node, leaves, map_leaves
from ccg_treebanks.categories import NP, NP_MODIFIER, PP, N
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    SimpleClause,
    VerbPhrase,
    build,
    extractions,
    infinitive,
    is_particle,
    with_subject,
)
from ccg_treebanks.synthetic.phrases import (
    CLAUSE_MODIFIER,
    UnsuitableError,
    applied,
    capitalised,
    changed,
    entry,
    followed,
    fronted,
    head_of,
    in_case,
    is_pronoun,
    preceded,
    require,
    split_determiner,
    without_articles,
    words_of,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb

GERUND_PREPOSITION = r"((S\NP)\(S\NP))/(S[ng]\NP)"
_SIMPLE_FRAMES = ("", "NP", "PP", "NP NP", "NP PP")


def cut_out_clause(specimen: Specimen, stock: Stock) -> Derivation:
    """A clause as it stands, less some adjuncts."""
    clause = stock.clause(specimen, negative=True)
    require(not is_pronoun(clause.subject) or stock.chance(0.15))
    return build(clause)


def short_clause(specimen: Specimen, stock: Stock) -> Derivation:
    """A noun, a verb in a simple tense and its objects. In the present, many such verbs look like nouns."""
    clause = stock.renamed(stock.clause(specimen, 0.3), 1)
    main = clause.predicate.main
    require(main.form != "pss" and main.lemma not in english.AUXILIARIES and main.frame in _SIMPLE_FRAMES)
    require(not is_pronoun(clause.subject))
    subject = _varied(clause.subject, stock)
    tree = build(stock.finite(subject, main, past=stock.chance(0.2)))
    require(len(leaves(tree)) <= 8)
    return tree


def intransitive_clause(specimen: Specimen, stock: Stock) -> Derivation:
    """A subject and a verb with no complement, which are easily read as one noun phrase."""
    require(not specimen.bare.predicate.main.frame)
    return short_clause(specimen, stock)


def _varied(subject: Derivation, stock: Stock) -> Derivation:
    """Some definite plurals become bare plurals, and some partitives."""
    if words_of(subject)[0] != "the" or head_of(subject).pos != "NNS" or stock.chance(0.4):
        return subject
    if stock.chance(0.5):
        return changed(NP, split_determiner(subject)[1])
    word, pos = stock.choose(list(english.QUANTIFIERS.items()))
    quantifier = Leaf(NP, word, pos) if pos == "DT" else changed(NP, Leaf(N, word, pos))
    return followed(quantifier, applied(entry("of", "IN", r"(NP\NP)/NP"), subject))


def headline(specimen: Specimen, stock: Stock) -> Derivation:
    """No articles, no copula, and the present tense."""
    clause = stock.renamed(stock.clause(specimen, 0.8), 0.5)
    main = clause.predicate.main
    require(main.lemma not in english.AUXILIARIES)
    if main.form == "pss":
        # Otherwise the participle could as well be a past tense.
        require(main.parts and not stock.may_be_intransitive(main.lemma) and stock.chance(0.3))
        tree = with_subject(clause.subject, build(main))
    elif clause.predicate.verb.word == "will" and stock.chance(0.5):
        tree = with_subject(clause.subject, build(infinitive(stock.inflected(main, "b"))))
    else:
        tree = build(stock.finite(clause.subject, main, past=False))
    tree = without_articles(tree)
    words = leaves(tree)
    require(3 <= len(words) <= 10 and not any(leaf.pos in ("PRP", "PRP$", "DT") for leaf in words))
    return map_leaves(tree, capitalised) if stock.chance(0.35) else tree


def imperative(specimen: Specimen, stock: Stock) -> Derivation:
    action = stock.action(stock.clause(specimen))
    tree = build(action)
    require(action.complements and "you" not in words_of(tree))
    return preceded(entry("please", "UH", r"(S\NP)/(S\NP)"), tree) if stock.chance(0.1) else tree


def _object(phrase: VerbPhrase) -> Derivation:
    """The noun phrase that directly follows the verb or its particle."""
    first = next(iter(phrase.complements), None)
    if not isinstance(first, Leaf | Node) or first.category is not NP:
        raise UnsuitableError
    return first


def _passive_participle(clause: SimpleClause, stock: Stock, agent: float) -> tuple[Derivation, VerbPhrase]:
    """The object of an active clause, and the passive phrase that is said of it."""
    main = clause.predicate.main
    patient = _object(main)
    rest = replace(main.with_part(patient), adverbs=())
    require(main.form != "pss" and main.lemma not in english.STATIVE_VERBS)
    require(stock.frames[main.lemma, True, rest.frame])
    if not is_pronoun(clause.subject) and not rest.inner and stock.chance(agent):
        by = applied(entry("by", "IN", r"((S\NP)\(S\NP))/NP"), clause.subject)
        require(not any(isinstance(part, SimpleClause) for part in rest.parts))
        rest = rest.with_parts(*rest.parts, by)
    return in_case(patient, english.SUBJECT_PRONOUNS), stock.inflected(rest, "pss")


def passive(specimen: Specimen, stock: Stock) -> Derivation:
    clause = stock.renamed(stock.clause(specimen, 0.3), 0.5)
    require(len(clause.predicate.main.complements) > 1 or stock.chance(0.2))
    patient, participle = _passive_participle(clause, stock, 0.7)
    phrase = new_verb("be", participle)
    if stock.chance(0.25):
        phrase = new_verb("have", stock.inflected(phrase, "pt"))
        if stock.chance(0.4):
            phrase = new_verb(stock.choose(("seem", "appear")), infinitive(phrase))
        return build(stock.finite(patient, phrase, past=stock.chance(0.3)))
    return build(stock.finite(patient, phrase, past=stock.chance(0.8)))


def double_object(clause: SimpleClause, stock: Stock) -> VerbPhrase:
    """The main verb phrase, with a name or a description for its indirect object."""
    main = clause.predicate.main
    require(main.form != "pss" and main.frame in ("NP NP", "NP PP") and stock.frames[main.lemma, False, "NP NP"])
    first, second = map(build, main.complements)
    if isinstance(second, Node) and second.category is PP:
        require(head_of(second).word == "to")
        first, second = second.children[1], first
    require(stock.is_person(first) and stock.is_full(second) and not any(map(is_particle, main.parts)))
    require(main.lemma not in english.NAMING_VERBS)
    return main.with_parts(stock.person(), second)


def ditransitive(specimen: Specimen, stock: Stock) -> Derivation:
    require(len(specimen.bare.predicate.main.complements) == 2)
    clause = stock.renamed(stock.clause(specimen, 0.2), 0.7)
    active = stock.finite(clause.subject, double_object(clause, stock), past=stock.chance(0.7))
    if stock.chance(0.75):
        return build(active)
    recipient, participle = _passive_participle(active, stock, 0.3)
    return build(stock.finite(recipient, new_verb("be", participle), past=True))


def controlling(action: VerbPhrase, stock: Stock) -> VerbPhrase:
    """The action as the infinitive of a verb of subject or object control."""
    if stock.chance(0.5):
        return new_verb(stock.choose(english.SUBJECT_CONTROL_VERBS), infinitive(action))
    controller = in_case(stock.person(0.3), english.OBJECT_PRONOUNS)
    return new_verb(stock.choose(english.OBJECT_CONTROL_VERBS), controller, infinitive(action))


def control(specimen: Specimen, stock: Stock) -> Derivation:
    action = stock.action(stock.clause(specimen, 0.2))
    if stock.chance(0.35):
        adjective = entry(stock.choose(english.CONTROL_ADJECTIVES), "JJ", r"(S[adj]\NP_1)/(S[to]_2\NP_1:B)_2")
        phrase = new_verb("be", applied(adjective, build(infinitive(action))))
    else:
        phrase = controlling(action, stock)
        if len(phrase.parts) == 2 and phrase.lemma != "want" and stock.chance(0.35):
            phrase = new_verb("be", stock.inflected(phrase.with_parts(phrase.parts[1]), "pss"))
    return build(stock.finite(stock.person(0.2), phrase, past=stock.chance(0.6)))


def tough_movement(specimen: Specimen, stock: Stock) -> Derivation:
    """Such as "The boat is hard to steer", and "We have a boat to sell"."""
    action = stock.action(stock.clause(specimen, 0))
    filler, rest = stock.choose(list(extractions(action)))
    require(stock.is_full(filler) and not rest.inner)
    gapped = build(infinitive(rest))
    is_bare = split_determiner(filler)[0] is None
    if words_of(filler)[0] in ("a", "an", "some") or (is_bare and head_of(filler).pos == "NNS" and stock.chance(0.5)):
        described = followed(filler, changed(NP_MODIFIER, gapped))
        phrase = new_verb(stock.choose(("have", "have", "need", "find")), described)
        return build(stock.finite(stock.person(0.6), phrase, past=stock.chance(0.4)))
    word = stock.choose(english.TOUGH_ADJECTIVES)
    adjective = entry(word, "JJR" if word.endswith("er") else "JJ", r"(S[adj]\NP)/((S[to]\NP)/NP)")
    return build(stock.finite(filler, new_verb("be", applied(adjective, gapped)), past=stock.chance(0.3)))


def controlled_adjunct(specimen: Specimen, stock: Stock) -> Derivation:
    """A participle, a purpose or a gerund under a preposition, whose subject is that of the main clause."""
    clause = stock.clause(specimen, 0.3)
    if clause.predicate.main.form == "pss":
        participle = clause.predicate.main
        require(stock.is_full(clause.subject) and participle.parts and not participle.inner)
        other = stock.clause_with_subject(head_of(clause.subject).word)
        require(other.predicate.main.lemma != participle.lemma)
        return fronted(changed(CLAUSE_MODIFIER, build(participle)), build(other))
    action = stock.action(clause)
    main = stock.finite(stock.person(0.4), stock.retrying(lambda: stock.action(stock.any_clause())), past=True)
    require(action.complements and main.predicate.lemma != action.lemma)
    if stock.chance(0.55):
        adjunct = infinitive(action) if stock.chance(0.4) else stock.inflected(action, "ng")
        return fronted(changed(CLAUSE_MODIFIER, build(adjunct)), build(main))
    preposition, gerund = stock.choose(english.GERUND_PREPOSITIONS), build(stock.inflected(action, "ng"))
    if stock.chance(0.5):
        return fronted(applied(entry(preposition, "IN", r"(S/S)/(S[ng]\NP)"), gerund), build(main))
    after = applied(entry(preposition, "IN", GERUND_PREPOSITION), gerund)
    return build(replace(main, predicate=main.predicate.with_parts(*main.predicate.parts, after)))
