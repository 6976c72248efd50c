import pytest

from tests.rerank.facts.propositions.derive import cases, derived, summary

CASES = r"""
{S/S Humming=V[ng] } , { Kim left=V[dcl] }
    Humming(subject? Kim) left(modifier Humming; subject Kim)
{S/S Hoping=V[ng]/V[to] to win=V[b] } , { Kim ran=V[dcl] }
    Hoping(complement to win; subject? Kim) win(subject? Kim) ran(modifier Hoping to win; subject Kim)
{S/S Built=V[pss] in=ADV/NP Oslo } , { it was=V[dcl]/V[pss] sold=V[pss] }
    passive Built(in Oslo; object? it) passive sold(modifier Built in Oslo; object it)
{ After=(S/S)/V[ng] reading=V[ng]/NP it } , { Kim slept=V[dcl] }
    reading(object it; subject? Kim) slept(after reading it; subject Kim)
{ Kim rowed=V[dcl] } { in=(S\S)/NP order {NP\NP to relax=V[b] } }
    rowed(subject Kim; in order to relax) relax(subject? Kim)
Kim enjoys=V[dcl]/NP {NP rowing=V[ng] }
    enjoys(subject Kim; object rowing) rowing(subject? Kim)
{NP Rowing=V[ng] } helps=V[dcl]/NP Kim
    Rowing() helps(subject Rowing; object Kim)
Kim insisted=V[dcl]/PP on=PP/V[ng] rowing=V[ng]
    insisted(subject Kim; on rowing) rowing(subject? Kim)
Kim accused=(V[dcl]/PP)/NP Lee of=PP/V[ng] lying=V[ng]
    accused(subject Kim; object Lee; of lying) lying(subject? Lee)
Kim told=(V[dcl]/S[qem])/NP Lee how=S[qem]/V[to] to row=V[b]
    told(subject Kim; object Lee; complement how to row) row(subject? Lee; modifier how)
{ Kim 's decision } {NP\NP to row=V[b] }
    row(subject? Kim)
{ the first=N/N boat } {NP\NP to sink=V[b] }
    sink(subject? the first boat)
Kim met=V[dcl]/NP { a pilot } { in=ADV/NP Oslo } { who=ADV/V[dcl]=WP rows=V[dcl] }
    met(subject Kim; object a pilot; in Oslo) rows(subject? a pilot)
{ a pilot } came=V[dcl] { from=ADV/NP Oslo } { who=ADV/V[dcl]=WP rows=V[dcl] }
    came(subject a pilot; from Oslo) rows(subject? a pilot)
we spoke=V[dcl] { with=ADV/NP { a pilot } } { who=ADV/V[dcl]=WP rows=V[dcl] }
    spoke(subject we; with a pilot) rows(subject? a pilot)
Beatles=NP=NNPS spoke=V[dcl] { with=ADV/NP { a pilot } } { who=ADV/V[dcl]=WP rows=V[dcl] }
    spoke(subject Beatles; with a pilot) rows(subject? a pilot)
Kim opposed=V[dcl]/NP { { a plan } {NP\NP to row=V[b] } }
    opposed(subject Kim; object a plan to row) row()
Kim is=V[dcl]/V[adj] easy=V[adj]/(V[to]/NP) { to please=V[b]/NP }
    easy(subject Kim; complement to please) please(object Kim)
{S/S Considering=V[ng]/NP the wind } , { Kim won=V[dcl] }
    Considering(object the wind) won(modifier Considering the wind; subject Kim)
{S/S Row=V[b] } , { Kim wins=V[dcl] }
    Row() wins(subject Kim)
Kim slept=V[dcl] { with=(ADV/V[adj])/NP { the door } open=V[adj] }
    slept(subject Kim; modifier with the door open) open(subject the door)
the boat is=V[dcl]/V[pss] gone=V[pss]
    gone(subject the boat)
"""


@pytest.mark.parametrize(("derivation", "expected"), cases(CASES))
def test_understood_subjects(derivation, expected):
    assert summary(derived(derivation)) == expected
