from importlib import import_module

import pytest

from ccg.category import is_punctuation
from ccg.derivation import leaves
from rerank import InputError, Parser, Settings, load_treebank, read_sentences
from tests.conftest import SAMPLE
from tests.corpora import corpus
from tests.rerank.facts.propositions.derive import derived
from tests.rerank.integrations.libraries import library, run_example
from tests.trees import tree

pytestmark = pytest.mark.slow
lambeq = library("lambeq")
RerankParser = import_module("rerank.integrations.lambeq").RerankParser
lambeq_tree = import_module("rerank.integrations.lambeq_trees").lambeq_tree
grammar = import_module("lambeq.backend.grammar")
N, S, P, CONJ = map(grammar.Ty, ["n", "s", "p", "conj"])


@pytest.fixture(scope="module")
def parser():
    return RerankParser()


def words(diagram):
    return {box.name: box.cod for box in diagram.boxes if isinstance(box, grammar.Word)}


def test_a_transitive_sentence_gives_the_textbook_diagram(parser):
    assert isinstance(parser, lambeq.CCGParser)
    boxes = grammar.Word("She", N) @ grammar.Word("sold", N.r @ S @ N.l) @ grammar.Word("it", N)
    expected = boxes >> grammar.Cup(N, N.r) @ grammar.Id(S) @ grammar.Cup(N.l, N)
    for diagram in parser.sentence2diagram("She sold it."), parser.sentence2diagram(["She", "sold", "it"], True):
        assert diagram.normal_form() == expected.normal_form()


def test_rewriters_and_ansaetze_accept_the_diagrams(parser):
    sentences = ["The pilot sold the boat that we built.", "She did not buy apples and pears.", '"We won," she said.']
    circuit = lambeq.IQPAnsatz(dict.fromkeys([N, S, P, CONJ], 1), n_layers=1)
    tensors = lambeq.SpiderAnsatz(dict.fromkeys([N, S, P, CONJ], import_module("lambeq.backend.tensor").Dim(2)))
    for diagram in parser.sentences2diagrams(sentences):
        rewritten = lambeq.Rewriter(["determiner", "coordination", "object_rel_pronoun"])(diagram).normal_form()
        assert rewritten.cod == S
        assert len(circuit(lambeq.RemoveCupsRewriter()(diagram)).cod) == len(circuit(rewritten).cod) == 1
        assert tensors(diagram).cod.dim == (2,)


@pytest.mark.parametrize(
    ("derivation", "word", "its_type", "whole"),
    [
        (r"boats {NP\NP sold=V[pss] today=ADV }", "today", (N.r @ S).r @ N.r @ N, N),
        (r"{ the boat } {NP\NP {S/(S\NP) Kim } sold=V[dcl]/NP }", "sold", N.r @ N.r @ N, N),
        (r"boats that=(NP\NP)/(S[dcl]/NP) {S/(S\NP) Kim } sold=V[dcl]/NP", "sold", N.r @ S @ N.l, N),
        (r"{S/S Humming=V[ng] } , { Kim left=V[dcl] }", "Humming", S @ S.l, S),
        (r"{ Kim , Lee and Sam } left=V[dcl]", ",", N.r @ N @ N.l, S),
        (r"Kim did=V[dcl]/V[b] not row=V[b]", "did", N.r @ S @ (N.r @ S).l, S),
        (r"{ “ it leaks=V[dcl] { , ” } } said=(S[dcl]\S[dcl])/NP Kim .", "said", S.r @ S @ N.l, S),
        (r"Row=V[b] !", "Row", N.r @ S, N.r @ S),
    ],
)
def test_type_changes_end_in_a_word(derivation, word, its_type, whole):
    diagram = lambeq_tree(derived(derivation).best.derivation).to_diagram()
    assert (words(diagram)[word], diagram.cod) == (its_type, whole)
    assert not words(diagram).keys() & {"“", "”", ".", "!"}


@pytest.mark.parametrize(
    "derivation",
    [
        r"{(S[dcl]\NP)/NP filed=(S[dcl]\NP)/NP unread=((S\NP)\(S\NP))/NP}",
        r"{S> {S/S Kim=NP ,=,} rain=S}",
        r"{N> and=conj chips=N}",
        r"{NP Kim=NP Lee=NP}",
        r"{NP Kim=NP {NP[conj]> and=conj tired=S[adj]\NP}}",
        r"{((S\NP)/NP)/PP will=(S\NP)/(S\NP) put=((S\NP)/NP)/PP}",
    ],
)
def test_rules_that_lambeq_lacks_or_guesses_at(derivation):
    assert_whole(tree(derivation))


def assert_whole(derivation):
    """The diagram has the parse's type and all its words, with noun phrases as nouns or without."""
    converted = lambeq_tree(derivation)
    diagram = converted.to_diagram(collapse_noun_phrases=False)
    assert diagram.cod == converted.biclosed_type.to_grammar()
    assert words(diagram).keys() >= {each.word for each in leaves(derivation) if each.word.isalpha()} - {
        each.word for each in leaves(derivation) if is_punctuation(each.category)
    }
    assert converted.to_diagram().cod == converted.collapse_noun_phrases().biclosed_type.to_grammar()


def test_the_sample_treebank():
    for sentence in load_treebank(SAMPLE):
        assert_whole(sentence.derivation)


def test_web_text():
    sentences = list(read_sentences([corpus("ud/ewt-dev.conllu")]))[::40]
    results = [each for each in Parser.load().parse_many(sentences) if each.status == "ok"]
    assert len(results) >= 0.97 * len(sentences)
    for result in results:
        assert_whole(result.best.derivation)


def test_a_sentence_with_no_parse():
    strict = RerankParser(Parser.load(settings=Settings(max_length=3)))
    with pytest.raises(InputError, match=r"sentence 2, 'She sold it today', is too long to parse"):
        strict.sentences2trees(["She sold it", "She sold it today"])
    found = strict.sentences2diagrams(["", "She sold it", "She sold it today"], suppress_exceptions=True)
    assert [each is not None for each in found] == [False, True, False]


def test_a_string_gets_one_tree_even_if_it_could_be_split(parser):
    assert parser.sentence2tree("She sold it. He left.").metadata["original"].best.derivation.category.text != "FRAG"


def test_root_categories():
    nouns = RerankParser(root_cats=["NP"])
    assert nouns.parser.settings.root_cats == ("NP",)
    assert nouns.sentence2diagram("the old boat").cod == N


def test_bad_arguments(parser):
    with pytest.raises(InputError, match="sentence 1 must be a list of tokens"):
        parser.sentences2trees(["She sold it"], tokenised=True)
    with pytest.raises(InputError, match="not one string"):
        parser.sentences2trees("She sold it")
    with pytest.raises(InputError, match="verbose is 'loud'"):
        parser.sentences2trees(["She sold it"], verbose="loud")


def test_the_manuals_example():
    assert run_example("lambeq")["diagram"].cod == S
