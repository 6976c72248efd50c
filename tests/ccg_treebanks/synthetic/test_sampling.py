import pytest

from ccg.derivation import leaves, map_leaves
from ccg.formats.treebank import read_treebank
from ccg.sentence import TreebankSentence
from ccg_treebanks.synthetic import TRANSFORMATIONS, augment, english, products
from ccg_treebanks.validation import validate
from tests.ccg_treebanks.synthetic.harbour import treebank
from tests.corpora import corpus

AMPLE = 200


def tokens(sentences):
    return sum(len(leaves(each.derivation)) for each in sentences)


def test_a_seed_fixes_the_products():
    assert augment(treebank(), 1, AMPLE) == augment(treebank(), 1, AMPLE) != augment(treebank(), 2, AMPLE)


def test_products_are_new_valid_and_named():
    made = products(treebank() * 5, share=AMPLE)
    texts = [tuple(each.sentence().tokens) for each in [*treebank(), *(product.sentence for product in made)]]
    assert len(set(texts)) == len(texts)
    assert len({sentence.id for sentence, _ in made}) == len(made)
    assert {sentence.section for sentence, _ in made} == {each.name for each in TRANSFORMATIONS}
    for sentence, sources in made:
        validate(sentence.derivation)
        assert sentence.dependencies is None
        assert sentence.id.startswith(f"{(treebank() * 5)[sources[0]].id}.{sentence.section}.")


def test_every_noun_comes_from_a_listed_source():
    def nouns(sentence):
        return {leaf.word.lower() for leaf in leaves(sentence.derivation) if leaf.pos.startswith("NN")} - {"none"}

    listed = {*english.TIME_NOUNS, *english.DURATION_NOUNS, *english.DISTANCE_NOUNS, "way", "direction"}
    made = products(treebank(), share=AMPLE)
    assert any(len(sources) > 1 for _, sources in made)
    for sentence, sources in made:
        assert nouns(sentence) <= listed.union(*(nouns(treebank()[source]) for source in sources))


@pytest.mark.parametrize("share", [1, 4])
def test_the_share_bounds_the_tokens(share):
    assert 0.5 * share < tokens(augment(treebank() * 5, share=share)) / tokens(treebank() * 5) <= share


def test_nothing_comes_of_nothing():
    assert augment([]) == augment(treebank(), share=0) == []


def test_a_treebank_without_penn_tags_gives_nothing():
    untagged = [map_leaves(each.derivation, lambda leaf: leaf._replace(pos="_")) for each in treebank()]
    assert augment([TreebankSentence("", tree) for tree in untagged], share=AMPLE) == []


@pytest.mark.parametrize(
    "name", ["ewt/dev.auto", "pmb/de.parse.tags", "pmb/en-silver.parse.tags", "ccgweb/eng.parse.tags"]
)
def test_other_languages_and_categories_give_nothing(name):
    assert augment(read_treebank([corpus(name)]).sentences) == []
