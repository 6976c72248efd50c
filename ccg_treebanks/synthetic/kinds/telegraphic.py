"""Headlines, commands and captions, which drop the small words that tell nouns from verbs."""

from dataclasses import replace

from ccg.derivation import Derivation, Leaf, leaves, map_leaves
from ccg_treebanks.categories import NP, NP_MODIFIER, N
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    SimpleClause,
    VerbPhrase,
    build,
    filled,
    infinitive,
    is_particle,
    with_subject,
)
from ccg_treebanks.synthetic.conjugation import with_s
from ccg_treebanks.synthetic.phrases import (
    CLAUSE_MODIFIER,
    PREVERBAL,
    VERB_MODIFIER,
    adverb,
    applied,
    capitalised,
    changed,
    coordinated,
    determined,
    entry,
    followed,
    fronted,
    head_of,
    indefinite,
    is_prepositional,
    length,
    nodes,
    nominal,
    preceded,
    prepositional,
    replaced,
    require,
    time_phrase,
    without_articles,
    words_of,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb


def _nounlike_action(stock: Stock, detail: float = 0.6) -> VerbPhrase:
    """Mostly one whose verb is often a noun. It has no pronoun, which would give the verb away."""

    def draw() -> VerbPhrase:
        lemma = stock.choose(stock.concordance.nounlike_verbs)
        action = stock.borrowed_action(stock.concordance.actions[lemma], detail)
        require(action.parts and not any(leaf.pos == "PRP" for leaf in leaves(build(action))))
        return action

    return stock.retrying(draw)


def _compound_clause(stock: Stock) -> SimpleClause:
    """A clause whose subject is two nouns that could be read as a verb and its object, or a subject and its verb."""
    first, noun = stock.borrow(stock.concordance.verblike_compounds)
    clause = stock.clause_with_subject(noun.word, 0.5)
    return stock.finite(changed(NP, preceded(first, noun)), clause.predicate)


def _news(specimen: Specimen, stock: Stock) -> SimpleClause:
    """A clause in the simple present."""
    if stock.chance(0.3):
        action = stock.retrying(lambda: _done_to_someone(stock)) if stock.chance(0.3) else _nounlike_action(stock)
        return stock.finite(_actor(stock), action, past=False)
    clause = _compound_clause(stock) if stock.chance(0.15) else stock.renamed(stock.clause(specimen, 0.8), 0.4)
    main = replace(clause.predicate.main, adverbs=())
    require(main.form != "pss" and main.lemma not in english.AUXILIARIES and stock.is_full(clause.subject))
    require(stock.concordance.is_familiar(main.lemma))
    require(stock.chance(0.3 + 2 * stock.concordance.noun_share(main.lemma)))
    return stock.finite(clause.subject, main, past=False)


def _done_to_someone(stock: Stock) -> VerbPhrase:
    """A verb that takes "him" or "her" elsewhere, with a description of a person instead."""
    verb = stock.borrow(stock.concordance.verbs_taking[stock.choose(("him", "her", "them")), stock.chance(0.15)])
    require(
        verb.lemma not in english.STATIVE_VERBS and stock.chance(0.2 + 2 * stock.concordance.noun_share(verb.lemma))
    )
    return filled(verb, stock.person())


def _actor(stock: Stock) -> Derivation:
    actor = stock.speaker() if stock.chance(0.4) else stock.person()
    if stock.chance(0.35):
        other = stock.any_clause()
        require(other.predicate.main.frame == "NP" and other.predicate.main.lemma not in english.STATIVE_VERBS)
        actor = other.subject
    require(stock.is_full(actor))
    return actor


def _with_part(clause: SimpleClause, part: Derivation | VerbPhrase) -> SimpleClause:
    phrase = clause.predicate
    require(not phrase.inner and not any(isinstance(other, SimpleClause) for other in phrase.parts))
    return replace(clause, predicate=phrase.with_parts(*phrase.parts, part))


def _with_relative(tree: Derivation, stock: Stock) -> Derivation:
    last = leaves(tree)[-1]
    phrase = stock.choose([node for node in nodes(tree) if node.category is NP and head_of(node) is last])
    if stock.is_person(phrase):
        word, deed = "who", _nounlike_action(stock, 0.3)
    else:
        word, deed = "that", stock.clause_with_subject(last.word).predicate.main
        require(deed.form != "pss")
    body = build(stock.finite(phrase, deed, past=stock.chance(0.75)).predicate)
    pronoun = entry(word, "WP" if word == "who" else "WDT", r"(NP\NP)/(S[dcl]\NP)")
    return replaced(tree, phrase, followed(phrase, applied(pronoun, body)))


def news_headline(specimen: Specimen, stock: Stock) -> Derivation:
    """One clause, or two, or one with a second verb, a relative clause or an infinitive."""
    clause = _news(specimen, stock)
    shape = stock.choose(("plain",) * 5 + ("clause", "clause", "verb", "relative", "relative", "plan", "purpose"))
    if shape == "clause":
        second = build(stock.retrying(lambda: _news(stock.choose(stock.specimens), stock)))
        clause = _with_part(clause, prepositional(stock.choose(english.HEADLINE_CONJUNCTIONS), VERB_MODIFIER, second))
    elif shape == "purpose":
        clause = _with_part(clause, changed(VERB_MODIFIER, build(infinitive(_nounlike_action(stock, 0.2)))))
    elif shape == "plan":
        clause = stock.finite(clause.subject, taking_plan(stock), past=False)
    tree = build(clause)
    if shape == "verb":
        second = build(stock.finite(clause.subject, _nounlike_action(stock), past=False).predicate)
        tree = with_subject(
            clause.subject, coordinated([build(clause.predicate), second], stock.choose((",", ",", "and")))
        )
    elif shape == "relative":
        tree = _with_relative(tree, stock)
    tree = without_articles(tree)
    require(length(tree) > 2 and not any(leaf.pos in ("PRP", "DT") for leaf in leaves(tree)))
    return _titled(tree, stock) if stock.chance(0.45) else tree


def taking_plan(stock: Stock) -> VerbPhrase:
    """A verb whose object has an infinitive of its own: "drop the plan to sail"."""
    nouns = stock.concordance.infinitive_nouns
    noun = stock.borrow(nouns[stock.choose(list(nouns))])
    verb = stock.borrow(stock.concordance.verbs_taking[noun.word, stock.chance(0.15)])
    require(verb.lemma not in english.AUXILIARIES and noun.pos in ("NN", "NNS"))
    if stock.chance(0.45):
        plan = determined(stock.choose(("his", "her", "their", "our", "its")), noun, "PRP$")
    else:
        plan = determined("the", noun) if stock.chance(0.5) else indefinite(noun)
    return filled(verb, followed(plan, changed(NP_MODIFIER, build(infinitive(stock.any_action(0.2))))))


def _titled(tree: Derivation, stock: Stock) -> Derivation:
    lower = english.MINOR_WORDS if stock.chance(0.5) else frozenset()
    return map_leaves(tree, lambda leaf: leaf if leaf.word in lower or leaf.pos == "POS" else capitalised(leaf))


def noun_title(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, a title that is just a noun phrase."""
    _, noun = stock.borrow(stock.concordance.verblike_compounds)
    tree = without_articles(stock.borrowed_phrase(stock.concordance.mentions[noun.word], 1))
    words = leaves(tree)
    require(len(words) > 1 and not any(leaf.pos in ("PRP", "DT") for leaf in words))
    # With a verb first and more than two words, it could as well be a command.
    require(len(words) == 2 or not stock.concordance.may_be_verb(words[0].word))
    return _titled(tree, stock) if stock.chance(0.6) else tree


def noun_fragment(specimen: Specimen, stock: Stock) -> Derivation:
    """Another look-alike: any noun phrase or name on its own, as in a heading, a list or a signature."""
    is_name = stock.chance(0.35)

    def draw() -> Derivation:
        phrase = stock.borrow(stock.concordance.whole_noun_phrases)
        words = leaves(phrase)
        require(1 < len(words) <= 12 and all(leaf.pos[:2] not in ("VB", "MD", "PR") for leaf in words))
        require(words[0].word[0].isalnum() and is_name == all(leaf.pos.startswith("NNP") for leaf in words))
        require(is_name or stock.chance(0.1 if words[0].pos == "DT" else 0.25 if len(words) == 2 else 1))
        # With a verb first, it could as well be a command.
        require(is_name or not stock.concordance.may_be_verb(words[0].word))
        return phrase

    phrase = stock.retrying(draw, 60)
    return _titled(phrase, stock) if stock.chance(0.4) else phrase


def verblike_subject(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike of a command: "Fish hooks rust", "Paint peels"."""
    if stock.chance(0.35):
        clause = _compound_clause(stock)
    else:
        clause = stock.clause(specimen)
        require(head_of(clause.subject).pos == "NN" and length(clause.subject) == 1)
    require(stock.concordance.may_be_verb(words_of(clause.subject)[0]))
    require(head_of(clause.subject).pos == "NNS" or length(clause.subject) == 1 or stock.chance(0.3))
    main = clause.predicate.main
    if main.form != "pss" and stock.chance(0.5):
        clause = stock.finite(clause.subject, main, past=stock.chance(0.3))
    return build(clause)


def _pressing(stock: Stock) -> VerbPhrase:
    """As in "tap Cancel"."""
    if stock.chance(0.5):
        lemma = stock.choose(english.CONTROL_VERBS)
    else:
        verb = stock.borrow(stock.concordance.verbs_taking[stock.choose(english.CONTROLS), False])
        require(len(verb.parts) == 1 and verb.lemma not in english.STATIVE_VERBS)
        lemma = verb.lemma
    label = stock.choose(english.LABELS if stock.chance(0.5) else stock.concordance.action_verbs)
    return new_verb(lemma, changed(NP, nominal(f"{label[0].upper()}{label[1:]}/NNP")))


def _step(stock: Stock) -> VerbPhrase:
    if stock.chance(0.12):
        return _pressing(stock)
    action = _nounlike_action(stock)
    require(action.complements)
    return action


def _without_object(stock: Stock) -> VerbPhrase:
    """As recipes have it: "cover with foil"."""
    action = _nounlike_action(stock, 1)
    kept = [part for part in action.parts if is_prepositional(part)][:1]
    require(kept and action.frame != "NP NP" and not any(map(is_particle, action.parts)))
    return action.with_parts(*kept)


def _frequency(stock: Stock) -> Derivation:
    period = Leaf(N, stock.choose(english.FREQUENCY_NOUNS), "NN")
    if stock.chance(0.3):
        return adverb(stock.choose(english.INSTRUCTING_ADVERBS), VERB_MODIFIER)
    if stock.chance(0.4):
        return time_phrase("every", period)
    return applied(entry(stock.choose(("once", "twice")), "RB", r"((S\NP)\(S\NP))/NP"), determined("a", period))


def command(specimen: Specimen, stock: Stock) -> Derivation:
    """As in a manual, a recipe or a list of things to do. Most have no articles."""
    is_terse = stock.chance(0.7)

    def styled(part: Derivation | VerbPhrase | SimpleClause) -> Derivation:
        return without_articles(build(part)) if is_terse and stock.chance(0.85) else build(part)

    tree = styled(stock.retrying(lambda: _step(stock)))
    shape = stock.choose(("plain",) * 5 + ("steps", "steps", "recipe", "recipe", "purpose", "condition", "frequency"))
    if shape in ("steps", "recipe"):
        draw = _step if shape == "steps" else _without_object
        steps = [styled(stock.retrying(lambda: draw(stock))) for _ in range(2 if stock.chance(0.15) else 1)]
        if stock.chance(0.15):
            steps[-1] = preceded(adverb("then", PREVERBAL), steps[-1])
            return coordinated([tree, *steps], stock.choose((",", "and")))
        return coordinated([tree, *steps], "and", "," if stock.chance(0.15) else "")
    if shape == "purpose":
        purpose = styled(infinitive(stock.any_action(0.2)))
        if stock.chance(0.2):
            return fronted(changed(CLAUSE_MODIFIER, purpose), tree)
        return followed(tree, changed(VERB_MODIFIER, purpose))
    if shape == "condition":
        clause = stock.clause(specimen, 0.2, negative=True)
        word = stock.choose(english.CONDITIONS)
        condition = styled(stock.finite(clause.subject, clause.predicate, past=False))
        return followed(
            tree, applied(entry(word, "WRB" if word == "when" else "IN", r"((S\NP)\(S\NP))/S[dcl]"), condition)
        )
    return followed(tree, _frequency(stock)) if shape == "frequency" else tree


def _figure(stock: Stock) -> Derivation:
    """Someone in a picture."""
    adjectives = [f"{stock.choose(english.FIGURE_ADJECTIVES)}/JJ"] if stock.chance(0.3) else []
    if stock.chance(0.6):
        person = stock.common_person() if stock.chance(0.7) else head_of(stock.person())
        word, pos = person.word, person.pos
        require(pos in ("NN", "NNS"))
    else:
        word, pos = stock.choose(english.FIGURES + english.ANIMALS), "NN"
        if stock.chance(0.25):
            word, pos = with_s(word), "NNS"
    if pos == "NNS" and stock.chance(0.7):
        adjectives.insert(0, stock.choose(("two/CD", "two/CD", "three/CD", "five/CD", "several/JJ")))
    return indefinite(nominal(*adjectives, f"{word}/{pos}"))


def _item(nouns: tuple[str, ...], figure: Derivation, stock: Stock) -> Derivation:
    """One of these things, of which several people mostly have several."""
    word = stock.choose(nouns)
    if head_of(figure).pos == "NNS" and word not in english.PLURAL_ITEMS and stock.chance(0.85):
        word, pos = with_s(word), "NNS"
    else:
        pos = "NNS" if word in english.PLURAL_ITEMS else "NN"
    if not stock.chance(0.6):
        return indefinite(nominal(f"{word}/{pos}"))
    attested = stock.concordance.adjectives[word]
    adjective = stock.borrow(attested).word if attested and stock.chance(0.5) else stock.choose(english.COLOURS)
    return indefinite(nominal(f"{adjective}/JJ", f"{word}/{pos}"))


def _attribute(figure: Derivation, stock: Stock) -> Derivation:
    """What someone wears or carries, or where they are."""
    if stock.chance(0.25):
        word = stock.choose(("with", "with", "on", "in", "at"))
        thing = stock.borrowed_phrase(stock.concordance.objects[("carry", "") if word == "with" else ("sit", word)], 0)
        require(not stock.is_person(thing))
        return prepositional(word, NP_MODIFIER, thing)
    if head_of(figure).word.removesuffix("s") in english.ANIMALS:
        word, nouns = "with", english.ANIMAL_MARKS
    else:
        word = stock.choose(("in", "with"))
        nouns = english.GARMENTS if word == "in" or stock.chance(0.3) else english.BELONGINGS
    items = [_item(nouns, figure, stock) for _ in range(2 if stock.chance(0.15) else 1)]
    require(len({head_of(item).word for item in items}) == len(items))
    return prepositional(word, NP_MODIFIER, coordinated(items))


def _doing(stock: Stock) -> VerbPhrase:
    if stock.chance(0.75):
        # What "he" or "she" does in a story can mostly be seen in a picture.
        action = stock.action(stock.clause_with_subject(stock.choose(("he", "she")), 0.6))
        require(action.parts and not action.inner)
    else:
        action = stock.any_action(0.6)
    require(not any(leaf.pos in ("PRP", "NNP") for leaf in leaves(build(action))))
    return stock.inflected(action, "ng")


def caption(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "A girl in a blue hat rowing a boat", where it is not the hat that rows."""
    figure = _figure(stock)
    for _ in range(stock.choose((0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2))):
        figure = followed(figure, _attribute(figure, stock))
    doing = stock.retrying(lambda: _doing(stock))
    if stock.chance(0.12):
        return build(stock.finite(figure, new_verb("be", doing), past=False))
    described = followed(figure, changed(NP_MODIFIER, build(doing)))
    if stock.chance(0.12):
        seeing = new_verb(stock.choose(("meet", "pass", "find", "show")), described)
        return build(stock.finite(stock.person(0.6), seeing, past=True))
    return described


def scene_caption(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the nearer noun acts: "A photo of a girl rowing a boat"."""
    figure, doing = _figure(stock), build(stock.retrying(lambda: _doing(stock)))
    if stock.chance(0.6):
        picture = indefinite(nominal(f"{stock.choose(english.PICTURES)}/NN"))
        return followed(picture, prepositional("of", NP_MODIFIER, followed(figure, changed(NP_MODIFIER, doing))))
    scene = indefinite(nominal(f"{stock.choose(english.SCENES)}/NN"))
    return followed(scene, applied(entry("with", "IN", r"((NP\NP)/(S[ng]\NP_1:B))/NP_1"), figure, doing))
