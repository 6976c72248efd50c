import pytest

from rerank import Proposition
from tests.rerank.facts.propositions.derive import cases, derived

CASES = r"""
Also=S/S=RB :=:=: { Kim rows=V[dcl] }
    rows fact
Kim must=V[dcl]/V[b]=MD have=V[b]/V[pt] rowed=V[pt]
    rowed possible
Kim appealed=V[dcl]/PP to=(PP/V[to])/NP Lee to row=V[b]
    appealed fact; row intended [Kim appealed]
Kim knew=V[dcl]/S[dcl] Lee rowed=V[dcl]
    knew fact; rowed fact [Kim knew]
Kim did=V[dcl]/V[b] not know=V[b]/S[dcl] Lee rowed=V[dcl]
    not know fact; rowed fact [Kim did not know]
Kim did=V[dcl]/V[b] not prove=V[b]/S[dcl] Lee rowed=V[dcl]
    not prove fact; rowed unknown [Kim did not prove]
Nobody=NP proved=V[dcl]/S[dcl] Lee rowed=V[dcl]
    proved fact; rowed unknown [Nobody proved]
Kim said=V[dcl]/S[dcl] { Ann knew=V[dcl]/S[dcl] Lee rowed=V[dcl] }
    said fact; knew reported [Kim said]; rowed reported [Kim said | Ann knew]
Kim announced=V[dcl]/S[dcl] Lee rowed=V[dcl]
    announced fact; rowed reported [Kim announced]
Kim blorped=V[dcl]/S[dcl] Lee rowed=V[dcl]
    blorped fact; rowed unknown [Kim blorped]
Kim rowed=V[dcl] blorp=ADV/S[dcl] Lee sailed=V[dcl]
    rowed fact; sailed unknown [blorp]
Kim failed=V[dcl]/V[to] to win=V[b]
    failed fact; not win fact [failed]
Kim did=V[dcl]/V[b] not fail=V[b]/V[to] to win=V[b]
    not fail fact; win fact
Kim did=V[dcl]/V[b] not manage=V[b]/V[to] to win=V[b]
    not manage fact; not win fact [did not manage]
Kim forced=(V[dcl]/V[to])/NP Lee to row=V[b]
    forced fact; row fact
Kim has=V[dcl]/V[to] yet=ADV=RB to win=V[b]
    win intended [yet]
Kim must=V[dcl]/V[b]=MD row=V[b]
    row required
Kim left=V[dcl]=VBD before=ADV/S[dcl] Lee rowed=V[dcl]=VBD
    left fact; rowed unknown [before]
Kim left=V[dcl]=VBD once=ADV/S[dcl] Lee rowed=V[dcl]=VBD
    left fact; rowed fact
Kim will=V[dcl]/V[b]=MD { sail=V[b] because=ADV/S[dcl] Lee rowed=V[dcl]=VBD }
    sail future; rowed fact
Kim will=V[dcl]/V[b]=MD { sail=V[b] in=ADV/NP { { the event } of=(NP\NP)/NP sun } }
    sail conditional [in the event of sun]
Kim will=V[dcl]/V[b]=MD sell=V[b]/NP { nets {NP\NP subject=V[adj]/PP to=PP/NP demand } }
    sell conditional [subject to demand]; subject unknown [nets]
Kim is=V[dcl]/V[adj] subject=V[adj]/PP to=PP/NP tax
    subject fact
Kim is=V[dcl]/V[adj] { in=ADV/NP no=NP[nb]/N sense } tired=V[adj]
    not tired fact
Kim rowed=V[dcl] in=ADV/NP no=NP[nb]/N time
    rowed fact
{ On=(S/S)/NP no=NP[nb]/N day } { did=(S[q]/V[b])/NP Kim row=V[b] }
    not row fact
Kim rowed=V[dcl] according=ADV/PP to=PP/NP { the plan }
    rowed fact
{S/S Coach=N :=:=: } { Kim rows=V[dcl] }
    rows reported [Coach :]
{S/S Reminder=N :=:=: } { Kim rows=V[dcl] }
    rows fact
“ { Kim rows=V[dcl] } ”
    rows reported [quotation]
Sank=V[dcl]=VBD in=ADV/NP May
    Sank fact
Adore=V[b]/NP my boat
    Adore fact
Kim called=(V[dcl]/NP)/NP Lee { a fool }
    called fact; fool reported
Kim denied=V[dcl]/S[em] that=S[em]/S[dcl] Lee rowed=V[dcl]
    denied fact; not rowed reported [Kim denied]
Kim did=V[dcl]/V[b] not say=V[b]/S[dcl] Lee hopes=V[dcl]/V[to] to win=V[b]
    not say fact; hopes reported [Kim did not say]; win reported [Kim did not say | hopes]
Kim managed=V[dcl]/V[to] to win=V[b]
    managed fact; win fact
Kim may=V[dcl]/V[b]=MD manage=V[b]/V[to] to win=V[b]
    manage possible; win possible [may manage]
Kim urged=(V[dcl]/V[to])/NP Lee to row=V[b]
    urged fact; row intended [Kim urged]
Kim avoided=V[dcl]/NP {NP rowing=V[ng] }
    avoided fact; not rowing fact [avoided]
Kim kept=V[dcl]/NP Lee from=ADV/V[ng] rowing=V[ng]
    kept fact; not rowing fact [Kim kept]
Kim slept=V[dcl] after=ADV/V[ng] rowing=V[ng]
    slept fact; rowing fact
Kim trains=V[dcl] {ADV to win=V[b] }
    trains fact; win intended [to]
Kim seems=V[dcl]/V[adj] tired=V[adj]
    seems fact; tired possible [seems]
{ If=(S/S)/S[dcl] Lee rows=V[dcl] } , { we win=V[dcl] }
    rows conditional [If]; win conditional [If Lee rows]
we win=V[dcl] { even=ADV/ADV if=ADV/S[dcl] Lee rows=V[dcl] }
    win fact; rows possible [even if]
we { win=V[dcl] {ADV provided=V[pss]/S[dcl] Lee rows=V[dcl] } }
    win conditional [provided Lee rows]; provided conditional [provided Lee rows]; rows conditional [provided]
we won=V[dcl] because=ADV/S[dcl] Lee rowed=V[dcl]
    won fact; rowed fact
{S/S Had=(S[inv]/V[pt])/NP Lee rowed=V[pt] } , { we would=V[dcl]/V[b]=MD win=V[b] }
    rowed conditional [Had]; win conditional [Had Lee rowed]
we will=V[dcl]/V[b]=MD sail=V[b] when=ADV/S[dcl] Lee comes=V[dcl]=VBZ
    sail conditional [when Lee comes]; comes conditional [when]
Did=(S[q]/V[b])/NP Kim row=V[b] ?
    row question [question]
Kim never=(S\NP)/(S\NP)=RB rows=V[dcl] without=ADV/NP { a hat }
    not rows fact
Nobody=NP rows=V[dcl] except=ADV/PP in=PP/NP May
    rows fact
Kim rows=V[dcl] without=ADV/NP { a hat }
    rows fact
Kim { did=V[dcl]/V[b] not row=V[b] } until=ADV/S[dcl] Lee came=V[dcl]
    not row fact; came unknown [until]
Kim { did=V[dcl]/V[b] not win=V[b] } without=ADV/V[ng] training=V[ng]
    not win fact; not training unknown [without]
Never=S/S=RB { have=(S[q]/V[pt])/NP I rowed=V[pt] } .
    not rowed fact
Kim rowed=V[dcl]=VBD { so=ADV/ADV that=ADV/S[dcl] } Lee won=V[dcl]=VBD
    rowed fact; won fact
Kim rowed=V[dcl]=VBD { so=ADV/ADV that=ADV/S[dcl] } Lee could=V[dcl]/V[b]=MD rest=V[b]
    rowed fact; rest intended [so that]
Kim hopes=V[dcl]/V[to] to { row=V[b] because=ADV/S[dcl] Lee won=V[dcl]=VBD }
    hopes fact; row intended [hopes]; won fact
{ Kim rowed=V[dcl] { (=ADV/NP alone } } ? )
    rowed fact
It=NP[expl] was=((S[dcl]\NP[expl])/(NP\NP))/NP Kim { who=(NP\NP)/V[dcl] rowed=V[dcl] }
    rowed fact
Kim won=V[dcl] { not=ADV/ADV=RB by=ADV/V[ng] cheating=V[ng] }
    won fact; cheating unknown [not by]
Kim rowed=V[dcl] ?
    rowed question [question]
Row=V[b] !
    Row command [command]
Do=V[dcl]/V[b] not row=V[b]
    not row command [command]
{ Kim rows=V[dcl] } or { Lee sails=V[dcl] }
    rows possible [or]; sails possible [or]
{ the boat } , { {(S\NP)/(S\NP) {S/(S\NP) Kim } said=V[dcl]/S[dcl] , } leaks=V[dcl] }
    said fact; leaks reported [Kim said]
{ According=(S/S)/PP to=PP/NP Kim } , { it sank=V[dcl] }
    sank reported [According to Kim]
Perhaps=S/S=RB it sank=V[dcl]
    sank possible [Perhaps]
{ the rumour=N/S[em] that=S[em]/S[dcl] it sank=V[dcl] } spread=V[dcl]
    sank reported [the rumour]; spread fact
{ { the fact } that=(NP\NP)/S[dcl] it sank=V[dcl] } hurts=V[dcl]
    sank fact; hurts fact
{ my plan=N/V[to] to row=V[b] } failed=V[dcl]
    row intended [my plan]; failed fact
Kim wants=V[dcl]/V[to] to buy=V[b]/NP { { a boat } that=(NP\NP)/V[dcl] floats=V[dcl] }
    wants fact; buy intended [wants]; floats unknown [a boat]
Kim wants=V[dcl]/V[to] to buy=V[b]/NP { { the boat } that=(NP\NP)/V[dcl] won=V[dcl]=VBD }
    wants fact; buy intended [wants]; won fact
Kim wants=V[dcl]/V[to] to buy=V[b]/NP { { { Lee 's } boat } that=(NP\NP)/V[dcl] won=V[dcl]=VBD }
    wants fact; buy intended [wants]; won fact
{ { no=NP[nb]/N crew } that=(NP\NP)/V[dcl] cheated=V[dcl] } won=V[dcl]
    cheated unknown [no crew]; won fact
"""


def stances(derivation):
    return "; ".join(
        f"{'not ' * row.negated}{row.text} {row.modality}" + f" [{row.context}]" * bool(row.context)
        for row in derived(derivation).propositions
    )


@pytest.mark.parametrize(("derivation", "expected"), cases(CASES))
def test_the_modality_polarity_and_context_of_each_predicate(derivation, expected):
    assert stances(derivation) == expected


def test_propositions_that_differ_only_in_context_are_different():
    stated = Proposition(1, "sold", (), lemma="sell")
    assert len({stated, stated._replace(context="If")}) == 2
