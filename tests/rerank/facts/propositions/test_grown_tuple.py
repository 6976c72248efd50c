import pickle

from rerank import Argument, Parser, Proposition


def test_a_program_of_the_last_release_still_unpacks_and_compares_propositions():
    [proposition] = Parser.load().parse("Kim sold nets.").propositions
    predicate, text, (subject, _), negated, passive, modal, _ = proposition
    assert (predicate, text, negated, passive, modal) == (1, "sold", False, False, None)
    assert subject == Argument("subject", 0, (0, 1), "Kim") == ("subject", 0, (0, 1), "Kim", "local", None)
    assert (proposition.lemma, subject.core) == ("sell", (0, 1))


def test_the_later_fields_survive_copying():
    proposition = Proposition(1, "sold", (), lemma="sell", context="If")
    for copy in proposition._replace(negated=True), pickle.loads(pickle.dumps(proposition)):
        assert (copy.text, copy.lemma, copy.context) == ("sold", "sell", "If")
    assert repr(proposition).endswith("lemma='sell', context='If', group=())")
