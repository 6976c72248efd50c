"""Each repair, and after it a sentence that looks alike and must be left as it is."""

import pytest

from tests.rerank.facts.propositions.derive import cases, derived, summary

CASES = r"""
It=NP[expl] was=((S[dcl]\NP[expl])/(NP\NP))/NP Kim { who=(NP\NP)/V[dcl] rowed=V[dcl] }
    rowed(subject? Kim)

It began=V[dcl]/V[to] to snow=V[b]
    began(subject to snow) snow()
It is=V[dcl]/V[adj] hard=V[adj]/V[to] to lift=V[b]/NP anchors
    hard(subject to lift anchors) lift(object anchors)
Kim made=(V[dcl]/V[adj])/NP it likely=V[adj]/S[em] that=S[em]/S[dcl] we won=V[dcl]
    made(subject Kim; complement likely that we won) likely(subject that we won) won(subject we)
It is=V[dcl]/V[adj] ready=V[adj]/V[to] to sail=V[b]
    ready(subject It; complement to sail) sail(subject? It)

{ the boat } , { {(S\NP)/(S\NP) {S/(S\NP) Kim } said=V[dcl]/S[dcl] , } leaks=V[dcl] }
    said(subject Kim; complement? leaks) leaks(subject the boat)
{ the boat } , { {(S\NP)/(S\NP) Kim knew=V[dcl] , } leaks=V[dcl] }
    knew(subject Kim; complement? leaks) leaks(subject the boat)
Kim said=V[dcl]/V[b] { , “ Row=V[b] ” }
    said(subject Kim; complement Row) Row()

my aim is=V[dcl]/V[to] to win=V[b]
    is(subject my aim; complement to win) win(subject? my)
Kim is=V[dcl]/V[to] to row=V[b]
    is(subject Kim; complement to row) row(subject Kim)

{ a plan } {NP\NP to sell=V[b] }
    sell()
{ the first=N/N boat } {NP\NP to sell=V[b] }
    sell(subject? the first boat)
{ the fact } that=(NP\NP)/S[dcl] Kim won=V[dcl]
    won(subject Kim)

Kim thanked=V[dcl]/NP Lee for=ADV/V[ng] rowing=V[ng]
    thanked(subject Kim; object Lee; for rowing) rowing(subject? Lee)
Kim thanked=V[dcl]/NP Lee by=ADV/V[ng] rowing=V[ng]
    thanked(subject Kim; object Lee; by rowing) rowing(subject Kim)

Kim rowed=V[dcl] as=ADV/V[pss] planned=V[pss]
    rowed(subject Kim; modifier as planned) passive planned()
Kim rows=V[dcl] if=ADV/V[adj] necessary=V[adj]
    rows(subject Kim; modifier if necessary)
Kim rowed=V[dcl] while=ADV/V[adj] young=V[adj]
    rowed(subject Kim; modifier while young) young(subject Kim)

we have=V[dcl]/V[pt] blown=V[pt]/NP glass
    blown(subject we; object glass)

{ { the boat } {NP\NP called=V[pss]/NP { '=LQU Ann } '=RQU } } sank=V[dcl]
    passive called(object the boat; complement Ann) sank(subject the boat called ' Ann ')
"""


@pytest.mark.parametrize(("derivation", "expected"), cases(CASES))
def test_repairs(derivation, expected):
    assert summary(derived(derivation)) == expected
