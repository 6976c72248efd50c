import pytest

from ccg_treebanks.synthetic.kinds.coordinations import argument_cluster, right_node_raising, verb_coordination
from tests.ccg_treebanks.synthetic.harbour import assert_makes, made_by

CASES = [
    (
        right_node_raising,
        "the skipper mends and Ada sells the net",
        r"mends|VBZ|(S[dcl]\NP)/NP sells|VBZ|(S[dcl]\NP)/NP",
        "mends.1=skipper mends.2=net:U sells.1=Ada sells.2=net",
    ),
    (
        verb_coordination,
        "the skipper mended and sold the net",
        r"mended|VBD|(S[dcl]\NP)/NP sold|VBD|(S[dcl]\NP)/NP",
        "mended.1=skipper mended.2=net:U sold.1=skipper:U sold.2=net",
    ),
    (
        argument_cluster,
        "I gave Ada a rope and the skipper the lamp",
        r"gave|VBD|((S[dcl]\NP)/NP)/NP",
        "gave.1=I gave.3=Ada gave.2=rope gave.3=skipper gave.2=lamp",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=[text for _, text, _, _ in CASES])
def test_words_categories_and_dependencies(case):
    assert_makes(*case)


def test_conjuncts_have_different_verbs():
    assert all("mend" in text and ("sell" in text or "sold" in text) for text in made_by(right_node_raising))
