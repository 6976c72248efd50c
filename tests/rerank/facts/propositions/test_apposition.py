import pytest

from tests.rerank.facts.propositions.derive import cases, derived

CASES = r"""
{ Kim , { a cook } } , sang=V[dcl]
    Kim; =a cook
{ Kim and { a cook } } sang=V[dcl]
    Kim; a cook
{ { my cook } , Kim } sang=V[dcl]
    my cook; =Kim
{ Kim , { Lee and Sam } } sang=V[dcl]
    Kim; Lee; Sam
{ { a cook } , { { a mate } and { a guest } } } sang=V[dcl]
    a cook; a mate; a guest
{ Kim , { a { cook and diver } } } sang=V[dcl]
    Kim; =a cook; =diver
{ { two=N/N=CD cooks=N=NNS } , { Kim and Lee } } sang=V[dcl]
    two cooks; =Kim; =Lee
{ Kim , Treasurer } sang=V[dcl]
    Kim; =Treasurer
we sailed=V[dcl] to=ADV/NP { Hull , England }
    we; Hull , England
we sailed=V[dcl] to=ADV/NP { Perth , { Tayside , Scotland } }
    we; Perth , Tayside , Scotland
we saw=V[dcl]/NP { Hull , { Perth , York } }
    we; Hull; Perth; York
we sailed=V[dcl] on=ADV/NP { { May=N=NNP 3=N\N=CD } , 1950=NP=CD }
    we; May 3 , 1950
we sailed=V[dcl] on=ADV/NP { { May=N=NNP 3=N\N=CD } , 1950=NP=NN }
    we; May 3 , 1950
{ { cook and diver } Kim=NP\NP=NNP } sang=V[dcl]
    cook and diver Kim
{ Peter and { { diver } Kim=NP\NP=NNP } } sang=V[dcl]
    Peter; diver Kim
"""


@pytest.mark.parametrize(("derivation", "expected"), cases(CASES))
def test_an_appositive_is_told_from_a_conjunct(derivation, expected):
    (proposition,) = derived(derivation).propositions
    assert "; ".join("=" * argument.appositive + argument.text for argument in proposition.arguments) == expected


CORES = r"""
{ the boat } that=(NP\NP)/V[dcl] leaks=V[dcl]
    the boat
{ the boat } {NP\NP built=V[pss] in=ADV/NP Hull }
    the boat
{ the boat } { (=(NP\NP)/NP { a yawl } ) }
    the boat
{ the boat } from=(NP\NP)/NP { Hull , { a port } }
    the boat from Hull
{ the boat } of=(NP\NP)/NP { { a cook } who=(NP\NP)/V[dcl] sings=V[dcl] }
    the boat of a cook
{ the boat } from=(NP\NP)/NP { Hull , England }
    the boat from Hull , England
"""


@pytest.mark.parametrize(("phrase", "expected"), cases(CORES))
def test_the_core_has_no_relative_clause_appositive_or_parenthesis(phrase, expected):
    result = derived(f"Kim sold=V[dcl]/NP {{ {phrase} }}")
    sold = result.propositions[0].arguments[1]
    assert (" ".join(result.tokens[slice(*sold.core)]), sold.span) == (expected, (2, len(result.tokens)))
