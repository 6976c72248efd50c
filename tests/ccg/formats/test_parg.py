import pytest

from ccg.dependency import Dependency
from ccg.errors import InputError
from ccg.formats.parg import PargBlock, format_parg, read_parg

MODAL = r"(S[dcl]\NP)/(S[b]\NP)"
DEPENDENCIES = (Dependency(1, MODAL, 1, 0), Dependency(2, r"S[b]\NP", 1, 0, "bounded"), Dependency(1, MODAL, 2, 2))
BLOCK = (
    '<s id="boats.1"> 3\n'
    f"0 \t 1 \t {MODAL} \t 1 \t Kim may\n"
    "0 \t 2 \t S[b]\\NP \t 1 \t Kim row <XB>\n"
    f"2 \t 1 \t {MODAL} \t 2 \t row may\n"
    "<\\s>\n"
)


def test_the_order_and_spacing_are_ccgbanks():
    assert format_parg("boats.1", ["Kim", "may", "row", "."], reversed(DEPENDENCIES)) == BLOCK


def test_reading():
    assert list(read_parg(["# note", *BLOCK.splitlines(), "", "<s> 0", "</s>"], "x")) == [
        PargBlock("boats.1", 4, DEPENDENCIES, {0: "Kim", 1: "may", 2: "row"}),
        PargBlock("2", 1, (), {}),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("> 3", ">", "line 1: expected <s id"),
        ("> 3", "> 1", "line 3: position 2 is outside a sentence of 2 tokens"),
        ("<XB>", "<XZ>", "line 3: expected a dependency"),
        ("Kim row", "Lee row", "line 3: token 0 is both 'Kim' and 'Lee'"),
        ("\t 1 \t Kim", "\t 0 \t Kim", "line 2: slots count from 1"),
        ("\t S[b]", "\t S[b", "line 3: bad category"),
        ("<\\s>\n", "", "line 4: the block of sentence 'boats.1' is not closed"),
    ],
)
def test_faults_name_their_line(old, new, message):
    with pytest.raises(InputError, match=f"^x, {message}"):
        list(read_parg(BLOCK.replace(old, new).splitlines(), "x"))
