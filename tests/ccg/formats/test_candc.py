import pytest

from ccg.dependency import Dependency
from ccg.errors import InputError
from ccg.formats.candc import format_candc, read_candc

MARKED_UP = r"""# a comment
# and another

to_3 ((S[to]{_}\NP{Z}<1>){_}/(S[b]{Y}<2>\NP{Z*}){Y}){_} 2 row_4 0
to_3 ((S[to]{_}\NP{Z}<1>){_}/(S[b]{Y}<2>\NP{Z*}){Y}){_} 1 Kim_1 0 ((S[dcl]{X}\NP{Y}){X}/(S[to]{Z}\NP{Y*}){Z}){X}
row_4 (S[b]{_}\NP{Y}<1>){_} 1 Kim_1 0 ((S[dcl]{X}\NP{Y}<1>){X}/(S[to]{Z}<2>\NP{Y*}){Z}){X}
<c> Kim|NNP|N hopes|VBZ|(S[dcl]\NP)/(S[to]\NP) to|TO|(S[to]\NP)/(S[b]\NP) row|VB|S[b]\NP


rows_4 ((S[dcl]{_}\NP{Y}<1>){_}/NP{Z}<2>){_} 2 boats_1 0 ((NP{Y}\NP{Y}<1>){X}/(S[dcl]{Z}<2>/NP{Y*}){Z}){X}
fast_5 ((S[X]{Y}\NP{Z}){Y}\(S[X]{Y}<1>\NP{Z}){Y}){_} 2 rows_4 0
and_2 conj{_} 1 boats_1 0
"""


def test_the_parsers_own_output_is_read_as_ccgbank_would_have_it():
    first, failure, last = read_candc(MARKED_UP.splitlines(), "out")
    assert first.dependencies == (
        Dependency(2, "(S[to]\\NP)/(S[b]\\NP)", 2, 3),
        Dependency(3, "S[b]\\NP", 1, 0, "bounded"),
    )
    assert (first.words[1], first.categories[0]) == ("hopes", "N")
    assert failure == ((), {}, None)
    assert last.dependencies == (
        Dependency(3, "(S[dcl]\\NP)/NP", 2, 0, "unbounded"),
        Dependency(4, "(S\\NP)\\(S\\NP)", 2, 3),
    )


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        (r"and_2 conj 1 oars_1 0", False),
        (r"row_3 (S[b]{_}\NP{Y}<1>){_} 1 oars_1 7", False),
        (r"row_3 (S[b]{_}\NP{Y}<1>){_} 1 oars_1 6", True),
        (r"row_3 ((S[b]{_}\NP{Y}<1>){_}/NP{Z}<2>){_} 1 oars_1 6", False),
        (r"row_3 ((S[b]{_}\NP{Y}<1>){_}/NP{Z}<2>){_} 2 oars_1 6", True),
        (r"then_1 (S[X]{Y}/S[X]{Y}<1>){_} 1 row_3 13", False),
        (r"be_3 ((S[b]{_}\NP{Y}<1>){_}/NP{Z}<2>){_} 1 There_1 0", False),
        (r"be_3 ((S[b]{_}\NP{Y}<1>){_}/NP{Z}<2>){_} 1 Kim_1 0", True),
        (r"been_3 ((S[pt]{_}\NP{Y}<1>){_}/(S[ng]{Z}<2>\NP{Y*}){Z}){_} 1 Kim_1 0", False),
        (r"been_3 ((S[pt]{_}\NP{Y}<1>){_}/(S[to]{Z}<2>\NP{Y*}){Z}){_} 1 Kim_1 0", True),
        (r"been_3 ((S[pt]\NP)/(S[ng]\NP)) 1 Kim_1 0", True),
    ],
)
def test_what_the_parsers_own_script_ignores_is_dropped(line, kept):
    (block,) = read_candc([line], "out")
    assert len(block.dependencies) == kept


def test_six_fields_for_each_word():
    (block,) = read_candc([r"<c> Kim|Kim|NNP|I-NP|I-PER|N rows|row|VBZ|I-VP|O|S[dcl]\NP"], "out")
    assert block == ((), {0: "Kim", 1: "rows"}, ("N", "S[dcl]\\NP"))


def test_gold_dependencies_need_no_header_and_no_brackets():
    (block,) = read_candc(["#_1 (N/N)/N 2 5_2"], "gold")
    assert block == ((Dependency(0, "(N/N)/N", 2, 1),), {0: "#", 1: "5"}, None)


def test_a_category_is_wrapped_in_one_more_pair_of_brackets():
    text = format_candc(["Kim", "sang"], ["NNP", "VBD"], ["NP", "S\\NP"], [Dependency(1, "S\\NP", 1, 0, "bounded")])
    assert text == "sang_2 (S\\NP) 1 Kim_1 0 <XB>\n<c> Kim|NNP|NP sang|VBD|S\\NP\n\n"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Kim sang"], "line 1: expected a dependency"),
        (["a_0 N/N 1 b_1"], "line 1: positions and slots count from 1"),
        (["a_1 N/ 1 b_2"], "line 1: bad category"),
        (["a_1 N/N 1 b_3", "<c> a|JJ|N/N b|NN|N"], "line 2: a dependency has position 3"),
        (["<c> a b"], "line 1: expected word"),
        (["<c> a|NN|N", "<c> b|NN|N"], "line 2: an empty line must follow"),
    ],
)
def test_a_fault_is_named_by_its_line(lines, message):
    with pytest.raises(InputError, match=f"out, {message}"):
        list(read_candc(lines, "out"))
