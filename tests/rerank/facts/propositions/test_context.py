import pytest

from rerank import Proposition
from tests.rerank.facts.propositions.derive import cases, derived

CASES = r"""
Kim denied=V[dcl]/S[em] that=S[em]/S[dcl] Lee rowed=V[dcl]
    denied: ; rowed: Kim denied
Kim did=V[dcl]/V[b] not say=V[b]/S[dcl] Lee hopes=V[dcl]/V[to] to win=V[b]
    say: ; hopes: Kim did not say; win: Kim did not say | hopes
Kim managed=V[dcl]/V[to] to win=V[b]
    managed: ; win:
Kim may=V[dcl]/V[b]=MD manage=V[b]/V[to] to win=V[b]
    manage: ; win: may manage
Kim urged=(V[dcl]/V[to])/NP Lee to row=V[b]
    urged: ; row: Kim urged
Kim avoided=V[dcl]/NP {NP rowing=V[ng] }
    avoided: ; rowing: avoided
Kim kept=V[dcl]/NP Lee from=ADV/V[ng] rowing=V[ng]
    kept: ; rowing: kept from
Kim slept=V[dcl] after=ADV/V[ng] rowing=V[ng]
    slept: ; rowing:
Kim trains=V[dcl] {ADV to win=V[b] }
    trains: ; win: to
Kim seems=V[dcl]/V[adj] tired=V[adj]
    seems: ; tired: seems
{ If=(S/S)/S[dcl] Lee rows=V[dcl] } , { we win=V[dcl] }
    rows: If; win: If Lee rows
we win=V[dcl] { even=ADV/ADV if=ADV/S[dcl] Lee rows=V[dcl] }
    win: ; rows: even if
we { win=V[dcl] {ADV provided=V[pss]/S[dcl] Lee rows=V[dcl] } }
    win: provided Lee rows; provided: ; rows: provided
we won=V[dcl] because=ADV/S[dcl] Lee rowed=V[dcl]
    won: ; rowed:
{S/S Had=(S[inv]/V[pt])/NP Lee rowed=V[pt] } , { we would=V[dcl]/V[b]=MD win=V[b] }
    rowed: Had; win: Had Lee rowed
we will=V[dcl]/V[b]=MD sail=V[b] when=ADV/S[dcl] Lee comes=V[dcl]=VBZ
    sail: ; comes: when
Did=(S[q]/V[b])/NP Kim row=V[b] ?
    row: question
Kim never=(S\NP)/(S\NP)=RB rows=V[dcl] without=ADV/NP { a hat }
    rows: without a hat
Nobody=NP rows=V[dcl] except=ADV/PP in=PP/NP May
    rows: except in May
Kim rows=V[dcl] without=ADV/NP { a hat }
    rows:
Kim { did=V[dcl]/V[b] not row=V[b] } until=ADV/S[dcl] Lee came=V[dcl]
    row: until Lee came; came:
Kim { did=V[dcl]/V[b] not win=V[b] } without=ADV/V[ng] training=V[ng]
    win: without training; training:
Never=S/S=RB { have=(S[q]/V[pt])/NP I rowed=V[pt] } .
    rowed:
Kim rowed=V[dcl] ?
    rowed: question
Row=V[b] !
    Row: command
Do=V[dcl]/V[b] not row=V[b]
    row: command
{ Kim rows=V[dcl] } or { Lee sails=V[dcl] }
    rows: or; sails: or
{ the boat } , { {(S\NP)/(S\NP) {S/(S\NP) Kim } said=V[dcl]/S[dcl] , } leaks=V[dcl] }
    said: ; leaks: Kim said
{ According=(S/S)/PP to=PP/NP Kim } , { it sank=V[dcl] }
    sank: According to Kim
Perhaps=S/S=RB it sank=V[dcl]
    sank: Perhaps
{ the rumour=N/S[em] that=S[em]/S[dcl] it sank=V[dcl] } spread=V[dcl]
    sank: the rumour; spread:
{ { the fact } that=(NP\NP)/S[dcl] it sank=V[dcl] } hurts=V[dcl]
    sank: ; hurts:
{ my plan=N/V[to] to row=V[b] } failed=V[dcl]
    row: my plan; failed:
Kim wants=V[dcl]/V[to] to buy=V[b]/NP { { a boat } that=(NP\NP)/V[dcl] floats=V[dcl] }
    wants: ; buy: wants; floats: wants
Kim wants=V[dcl]/V[to] to buy=V[b]/NP { { the boat } that=(NP\NP)/V[dcl] won=V[dcl] }
    wants: ; buy: wants; won:
{ { no=NP[nb]/N crew } that=(NP\NP)/V[dcl] cheated=V[dcl] } won=V[dcl]
    cheated: no crew; won:
"""


@pytest.mark.parametrize(("derivation", "expected"), cases(CASES))
def test_what_governs_each_predicate(derivation, expected):
    contexts = (f"{proposition.text}: {proposition.context}" for proposition in derived(derivation).propositions)
    assert "; ".join(contexts).strip() == expected


def test_propositions_that_differ_only_in_context_are_different():
    stated = Proposition(1, "sold", (), lemma="sell")
    assert len({stated, stated._replace(context="If")}) == 2
