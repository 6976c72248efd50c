from dataclasses import replace

import pytest

from ccg.derivation import leaves
from rerank import Parse, Parser, Result
from rerank.facts.propositions import Fact
from tests.rerank.facts.propositions.derive import cases, derived
from tests.ud import converted

ELECTED = r"Kim was=V[dcl]/V[pss] not { elected=V[pss]/NP { { mayor } of=(NP\NP)/NP Leeds } } in=ADV/NP 2019=NP=CD"
TRIPLES = r"""
Kim rowed=V[dcl]
    Kim; rowed;
Kim rowed=V[dcl] well=ADV=RB
    Kim; rowed; well
{ Kim and Lee } sold=V[dcl]/NP { the { oars=N=NNS and nets=N=NNS } }
    Kim; sold; the oars / Kim; sold; the nets / Lee; sold; the oars / Lee; sold; the nets
Kim will=V[dcl]/V[b]=MD buy=V[b]/NP { oars or nets }
    Kim; will buy; oars or nets
Kim paid=V[dcl] { { by=ADV/NP cheque } or { in=ADV/NP cash } }
    Kim; paid by; cheque [or] / Kim; paid in; cash [or]
Kim paid=V[dcl] { in=ADV/NP { { reliance } on=(NP\NP)/NP Lee } }
    Kim; paid in reliance on; Lee
Kim read=V[dcl]/NP { the { “ { { tale of=(N\N)/NP Hull } ” } } }
    Kim; read; the “ tale of Hull ”
Kim saw=V[dcl]/NP { { { no=NP[nb]/N link } (=(NP\NP)/NP=-LRB- { table ) } } between=(NP\NP)/NP it }
    Kim; saw; no link ( table ) between it
Kim pays=V[dcl] { whether=ADV/S[dcl] { or=S/S=CC { not=S/S=RB { Lee rows=V[dcl] } } } }
    Kim; pays; whether or not Lee rows / Lee; rows; [whether]
{ { any=NP[nb]/N=DT use } or { { sale } of=(NP\NP)/NP it } } counts=V[dcl]
    any use of it; counts; / any sale of it; counts;
Kim is=V[dcl]/NP { { { the best=N/N=JJS cook } of=(NP\NP)/NP May } in=(NP\NP)/NP Hull }
    Kim; is; the best cook of May in Hull / Kim; is the best cook of May in; Hull
it is=V[dcl]/V[pss] { restricted=V[pss] to=ADV/V[ng]=TO hearing=V[ng]/NP appeals }
    it; is restricted to hearing; appeals [to]
it shows=V[dcl]/NP { { a change } in=(NP\NP)/NP price }
    it; shows a change in; price
Kim bought=V[dcl]/NP { oars or nets }
    Kim; bought; oars [or] / Kim; bought; nets [or]
{ neither=NP/NP { Kim nor Lee } } rowed=V[dcl]
    neither Kim nor Lee; rowed;
it sails=V[dcl] between=ADV/NP { Hull and Oslo }
    it; sails between; Hull and Oslo
it was=V[dcl]/V[pss] { soon=(S\NP)/(S\NP)=RB given=V[pss] } up=ADV=RP by=ADV/NP Kim this=ADV/N year
    it; was soon given up by; Kim / it; was soon given up by Kim; this year
Kim gave=(V[dcl]/NP)/NP Lee the oar
    Kim; gave Lee; the oar
Kim put=(V[dcl]/PP)/NP it on=PP/NP the deck
    Kim; put it on; the deck
Kim is=V[dcl]/V[adj] fond=V[adj]/PP of=PP/NP boats
    Kim; is fond of; boats
Kim { put=V[dcl]/NP the oar } on=ADV/NP the deck
    Kim; put the oar on; the deck
Kim { cut=V[dcl]/NP short=ADV=JJ } the trip
    Kim; cut short; the trip
Kim said=V[dcl]/V[b] , “ { Sell=V[b]/NP the boat } ”
    Kim; said; Sell the boat
Kim rowed=V[dcl] as=ADV/S[inv] did=S[inv]/NP Lee
    Kim; rowed; as did Lee
Kim { won=V[dcl]/NP the race } , although=ADV/NP a novice
    Kim; won; the race
Kim { set=V[dcl]/NP aside=ADV=RB } the oar
    Kim; set aside; the oar
Kim { took=V[dcl]/NP the boat } apart=ADV=RB
    Kim; took apart; the boat
Kim { { made=(V[dcl]/V[adj])/NP Lee } happy=V[adj] } in=ADV/NP May
    Kim; made Lee happy in; May / Kim; made Lee; happy
{ In=(S/S)/NP May } { it caused=(V[dcl]/V[to])/NP Lee to sell=V[b]/NP nets }
    it; caused Lee to sell nets In; May / it; caused Lee to sell; nets
Kim { said=V[dcl]/S[em] { on=ADV/NP Monday } } { that=S[em]/S[dcl] Lee rowed=V[dcl] }
    Kim; said; that Lee rowed / Lee; rowed; [Kim said]
{ In=(S/S)/NP May } { Kim realised=V[dcl]/S[em] that=S[em]/S[dcl] Lee rowed=V[dcl] }
    Kim; realised; that Lee rowed / Lee; rowed; [Kim realised]
{ { the { design and testing } } of=(NP\NP)/NP it } ended=V[dcl]
    the design of it; ended; / the testing of it; ended;
{ { the design } and { { the testing } of=(NP\NP)/NP it } } ended=V[dcl]
    the design; ended; / the testing of it; ended;
Kim saw=V[dcl]/NP { { the close=N/N=JJ link } between=(NP\NP)/NP { Hull and Oslo } }
    Kim; saw the close link between; Hull and Oslo
it is=V[dcl]/NP { { the largest=N/N=JJS boat } in=(NP\NP)/NP Hull }
    it; is; the largest boat in Hull / it; is the largest boat in; Hull
it holds=V[dcl]/NP { { six=N/N=CD oars } per=(NP\NP)/NP boat }
    it; holds; six oars per boat
Kim argued=V[dcl] about=ADV/S[qem] whether=S[qem]/S[dcl] Lee sold=V[dcl]/NP it
    Kim; argued; about whether Lee sold it / Lee; sold; it [whether]
Kim had=V[dcl]/NP { { doubts } over=(NP\NP)/S[qem] whether=S[qem]/S[dcl] Lee sold=V[dcl]/NP it }
    Kim; had; doubts over whether Lee sold it / Lee; sold; it [doubts]
Kim learnt=V[dcl]/S[qem] how=S[qem]/V[to]=WRB to sell=V[b]/NP nets
    Kim; learnt; how to sell nets
Kim is=V[dcl]/V[adj] very=V[adj]/V[adj]=RB tired=V[adj]
    Kim; is; very tired
Kim sold=V[dcl]/NP { { a boat } from=(NP\NP)/NP Hull }
    Kim; sold; a boat / Kim; sold a boat from; Hull
Kim sold=V[dcl]/NP { { a number } of=(NP\NP)/NP boats=N=NNS }
    Kim; sold; a number of boats
Kim sells=V[dcl]/NP { { fish } { such=(NP\NP)/(NP\NP) as=(NP\NP)/NP } cod }
    Kim; sells; fish / Kim; sells fish such as; cod
Kim stood=V[dcl] in=ADV/NP { { front } of=(NP\NP)/NP the mast }
    Kim; stood in front of; the mast
{ For=(S/S)/NP example } , { Kim rows=V[dcl]/NP boats }
    Kim; rows; boats
{ In=(S/S)/NP total } , { Kim sold=V[dcl]/NP boats }
    Kim; sold; boats
the boat is=V[dcl]/V[adj] hard=V[adj]/(V[to]/NP) to row=V[b]/NP
    the boat; is hard; to row
Kim hopes=V[dcl]/V[to] to live=V[b] in=ADV/NP Hull
    Kim; hopes to live in; Hull [hopes]
Kim urged=(V[dcl]/V[to])/NP Lee to sell=V[b]/NP nets
    Kim; urged Lee to sell; nets [Kim urged]
Kim left=V[dcl] without=ADV/V[ng] paying=V[ng]/NP Lee
    Kim; left without paying; Lee
Kim denied=V[dcl]/S[em] that=S[em]/S[dcl] Lee sold=V[dcl]/NP it
    Kim; denied; that Lee sold it / Lee; sold; it [Kim denied]
{ { the boat } that=(NP\NP)/(S[dcl]/NP) {S/(S\NP) Kim } built=V[dcl]/NP } hit=V[dcl]/NP a rock
    Kim; built; the boat / the boat; hit; a rock
{ { boats=N=NNS } that=(NP\NP)/V[dcl] leak=V[dcl] } sink=V[dcl]
    boats that leak; sink;
Kim did=V[dcl]/V[b] not buy=V[b]/NP { { nets } that=(NP\NP)/V[dcl] tear=V[dcl] }
    Kim; did not buy; nets that tear
it was=V[dcl]/V[pss] { raised=V[pss] {ADV using=V[ng]/NP a crane } }
    it; was raised using; a crane
Kim has=V[dcl]/NP { { a boat } {NP\NP to { sell=V[b]/NP in=ADV/NP Hull } } }
    Kim; has; a boat / Kim; has a boat to sell in; Hull [a boat]
Kim built=V[dcl]/NP { { the first=N/N=JJ boat } that=(NP\NP)/V[dcl] flew=V[dcl] }
    Kim; built; the first boat that flew
{ { the ability } {NP\NP to row=V[b] } } helps=V[dcl]/NP Kim
    the ability to row; helps; Kim
Kim had=V[dcl]/NP { { the idea } that=(NP\NP)/S[dcl] { Lee has=V[dcl]/NP { { a plan } {NP\NP to row=V[b] } } } }
    Kim; had; the idea that Lee has a plan to row / Lee; has; a plan to row [the idea]
It=NP[expl] became=((S[dcl]\NP[expl])/S[em])/V[adj] clear=V[adj] that=S[em]/S[dcl] Lee rows=V[dcl]
    It; became clear; that Lee rows / Lee; rows; [became]
Kim bought=V[dcl]/NP what=NP/(S[dcl]/NP) { {S/(S\NP) Lee } built=V[dcl]/NP }
    Kim; bought; what Lee built
Kim is=V[dcl]/V[adj] { older=V[adj] than=(V[adj]\V[adj])/(S[dcl]/V[adj]) { {S/(S\NP) Lee } is=V[dcl]/V[adj] } }
    Kim; is; older
{ Kim asked=V[dcl]/S[dcl] { “ { Lee rows=V[dcl] } } } ? ”
    Kim; asked; Lee rows / Lee; rows; [Kim asked]
we met=V[dcl]/NP { { two=N/N=CD cooks=N=NNS } , { Kim and Lee } }
    we; met; two cooks / we; met; Kim / we; met; Lee / Kim; is one of; two cooks / Lee; is one of; two cooks
Kim is=V[dcl]/NP { { cook } { - in=(NP\NP)/NP - chief } }
    Kim; is; cook - in - chief
Sell=V[b]/NP the boat
    ; Sell; the boat [command]
There=NP[thr] is=(S[dcl]\NP[thr])/NP a storm
    There; is; a storm
{ Kim , { a cook } } , sang=V[dcl]
    Kim; sang; / Kim; is; a cook
{ the { diver=N/N=NN { Kim=N/N=NNP Lee=N=NNP } } } sang=V[dcl]
    the diver Kim Lee; sang; / Kim Lee; is; diver
{ the { steam=N/N=NN Navy=N=NNP } } grew=V[dcl]
    the steam Navy; grew;
Kim did=V[dcl]/V[b] not { sell=V[b]/NP nets } in=ADV/NP Hull
    Kim; did not sell nets in; Hull
Kim did=V[dcl]/V[b] not { sell=V[b]/NP nets } because=ADV/PP of=PP/NP rain
    Kim; did not sell; nets
Kim did=V[dcl]/V[b] not sell=V[b]/NP { oars or nets }
    Kim; did not sell; oars / Kim; did not sell; nets
Kim did=V[dcl]/V[b] not sell=V[b]/NP { oars and nets }
    Kim; did not sell; oars and nets
Nobody=NP { sells=V[dcl]/NP nets } in=ADV/NP Hull
    Nobody; sells nets in; Hull
Kim bans=V[dcl]/NP { { boats } with=(NP\NP)/NP motors }
    Kim; bans; boats with motors
Kim { bans=V[dcl]/NP or allows=V[dcl]/NP } boats
    Kim; bans; boats [or] / Kim; allows; boats [or]
Kim was=V[dcl]/V[adj] { unwell=V[adj] in=ADV/NP May }
    Kim; was unwell in; May
Kim sold=V[dcl]/NP=VBD { { the boats=N=NNS } {NP\NP built=V[pss] in=ADV/NP Hull } }
    Kim; sold; the boats built in Hull / the boats; be built in; Hull
Kim lacks=V[dcl]/NP=VBZ { { a boat } that=(NP\NP)/V[dcl] floats=V[dcl]=VBZ }
    Kim; lacks; a boat that floats
{ When=(S/S)/V[pss]=WRB heated=V[pss] } { it melts=V[dcl]=VBZ }
    it; melts; [When heated]
Kim { sold=V[dcl]/NP nets } in=ADV/NP { no=NP[nb]/N=DT port }
    Kim; sold nets in; no port
In=(S/S)/NP { that=NP[nb]/N=DT case } { Kim sells=V[dcl]/NP nets }
    Kim; sells; nets [In that case]
{ Never=(S/S)/(S/S)=RB again=S/S=RB } { { did=(S[inv]/V[b])/NP Kim } sell=V[b]/NP nets }
    Kim; did Never again sell; nets
Kim { never=((S\NP)/(S\NP))/((S\NP)/(S\NP))=RB once=(S\NP)/(S\NP)=RB } { sold=V[dcl]/NP nets } in=ADV/NP Hull
    Kim; never once sold nets in; Hull
{ { doubt } as=(NP\NP)/PP { to=PP/S[qem] whether=S[qem]/S[dcl] { Lee rows=V[dcl] } } } grew=V[dcl]
    Lee; rows; [doubt] / doubt as to whether Lee rows; grew;
Kim pays=V[dcl]/NP { { all=NP[nb]/N=DT { fees=N=NNS and fines=N=NNS } } that=(NP\NP)/V[dcl] arise=V[dcl] }
    Kim; pays; all fees that arise / Kim; pays; all fines that arise
Kim found=V[dcl]/NP { { a way } of=(NP\NP)/V[ng] mending=V[ng]/NP nets }
    Kim; found; a way of mending nets / Kim; found a way of; mending nets
It=NP[expl] is=((S[dcl]\NP[expl])/V[to])/V[adj] hard=V[adj] { to mend=V[b]/NP nets }
    It; is hard to mend; nets [is hard]
we stay=V[dcl] if=ADV/S[dcl] { Lee { sells=V[dcl]/NP nets } in=ADV/NP Hull }
    we; stay; [if Lee sells nets in Hull] / Lee; sells nets in; Hull [if]
Kim { rowed=V[dcl]/NP { my best=N/N=JJS race } } since=ADV/NP May
    Kim; rowed my best race since; May
Kim has=V[dcl]/NP { { no=NP[nb]/N oars } or nets }
    Kim; has; no oars / Kim; has; no nets
Kim did=V[dcl]/V[b] not sell=V[b]/NP { oars but nets }
    Kim; did not sell; oars / Kim; did sell; nets
Kim { rid=V[dcl]/NP the boat } of=ADV/NP rats
    Kim; rid the boat of; rats
Kim { { ran=V[dcl]/NP it } from=ADV/NP 2001=NP=CD } to=ADV/NP 2004=NP=CD
    Kim; ran; it / Kim; ran it from; 2001 / Kim; ran it from 2001 to; 2004
Kim { sold=V[dcl]/NP it } on=ADV/NP purpose
    Kim; sold; it
it { went=V[dcl] badly=ADV=RB } in=ADV/NP May
    it; went badly in; May
{ { any=NP[nb]/N=DT loss } or damage } counts=V[dcl]
    any loss; counts; / any damage; counts;
Kim hired=V[dcl]/NP { Dunn &=conj=CC Gale }
    Kim; hired; Dunn & Gale
Kim sells=V[dcl]/NP { oars , { nets , etc.=NP } }
    Kim; sells; oars / Kim; sells; nets
{ c.=N/N=NNP Kim=N=NNP } rows=V[dcl]
    Kim; rows;
{ Kim and Lee } { both=(S\NP)/(S\NP)=RB row=V[dcl] }
    Kim; row; / Lee; row;
{ Kim and Lee } met=V[dcl]
    Kim and Lee; met;
Kim rescued=V[dcl]/NP=VBD { { a cook } {NP\NP robbed=V[pss] in=ADV/NP Hull } }
    Kim; rescued; a cook / a cook; be robbed in; Hull
Kim rescued=V[dcl]/NP=VBD { { a cook } {NP\NP robbed=V[pss] by=ADV/NP Lee } }
    Kim; rescued; a cook / a cook; robbed by; Lee
Included=V[pss] is=(S[dcl]\V[pss])/NP { an=NP[nb]/N oar }
    an oar; is Included;
Sank=V[dcl]=VBD in=ADV/NP May
    ; Sank in; May
Kim forced=(V[dcl]/V[to])/NP Lee to row=V[b]
    Kim; forced Lee to row;
Kim left=V[dcl] before=ADV/V[ng] selling=V[ng]/NP nets
    Kim; left; / Kim; left before selling; nets [before]
{ my pulse } { rose=V[dcl] while=ADV/V[ng] rowing=V[ng]/NP boats }
    my pulse; rose while rowing; boats
Kim buys=V[dcl]/NP what=NP/(S[dcl]/NP) { {S/(S\NP) Lee } { makes=V[dcl]/NP and mends=V[dcl]/NP } }
    Kim; buys; what Lee makes and mends
Kim knows=V[dcl]/S[qem] why=S[qem]/S[dcl]=WRB Lee sold=V[dcl]/NP it
    Kim; knows; why Lee sold it
Kim rowed=V[dcl] { farther=ADV=RB than=(ADV\ADV)/S[dcl] Lee expected=V[dcl] }
    Kim; rowed; farther than Lee expected
Kim likes=V[dcl]/NP { { a port } where=(NP\NP)/S[dcl]=WRB rum is=V[dcl]/V[adj] cheap=V[adj] }
    Kim; likes; a port where rum is cheap
Kim fines=V[dcl]/NP { { any=NP[nb]/N=DT crew } that=(NP\NP)/V[dcl] hopes=V[dcl]/V[to] to sell=V[b]/NP rum }
    Kim; fines; any crew that hopes to sell rum
{ { a tax } on=(NP\NP)/NP { { boats=N=NNS } that=(NP\NP)/V[dcl] leak=V[dcl] } } helps=V[dcl]/NP Kim
    a tax on boats that leak; helps; Kim
Fee means=V[dcl]/NP { { a sum } {NP\NP paid=V[pss] in=ADV/NP May } }
    Fee; means; a sum paid in May
Kim likes=V[dcl]/NP { { the boat } that=(NP\NP)/(S[dcl]/NP) {S/(S\NP) Lee } built=V[dcl]/NP=VBD }
    Kim; likes; the boat / Lee; built; the boat
Kim did=V[dcl]/V[b] not sell=V[b]/NP { { the { oars=N=NNS or nets=N=NNS } } from=(NP\NP)/NP Hull }
    Kim; did not sell; the oars from Hull / Kim; did not sell; the nets from Hull
Kim saw=V[dcl]/NP { { signs=N=NNS } of=(NP\NP)/NP { rot or rust } }
    Kim; saw signs of; rot or rust
Kim { did=V[dcl]/V[b] not serve=V[b] } as=ADV/NP cook
    Kim; did not serve as; cook
it is=V[dcl]/V[adj] { less=(V[adj]/V[adj])/(V[adj]/V[adj])=JJR than=V[adj]/V[adj]=IN } sound=V[adj]
    it; is; less than sound
it is=V[dcl]/V[adj] { dry=V[adj] enough=V[adj]\V[adj]=RB }
    it; is; dry enough
Kim { { sells=V[dcl]/NP nets } from=ADV/NP time } to=ADV/NP time
    Kim; sells; nets
Kim { { took=V[dcl]/NP it } without=ADV/NP { regard=NP=NN to=(NP\NP)/NP cost } }
    Kim; took; it / Kim; took it without regard to; cost
Kim sold=V[dcl]/NP { not=NP/NP=RB { oars=NP=NNS but nets=NP=NNS } }
    Kim; sold; nets
Kim sells=V[dcl]/NP { oars , { nets and more=NP=JJR } }
    Kim; sells; oars / Kim; sells; nets
{ 4.1=N/N=CD Kim=N=NNP } rows=V[dcl]
    Kim; rows;
"""
TUPLES = r"""
{ In=(S/S)/NP May } { { Kim and Lee } sailed=V[dcl] from=ADV/NP Hull to=ADV/NP Oslo }
    Kim and Lee; sailed from; Hull; to Oslo; In May
Kim gave=(V[dcl]/NP)/NP Lee { oars and nets }
    Kim; gave; Lee; oars and nets
Kim is=V[dcl]/V[adj] fond=V[adj]/PP of=PP/NP boats
    Kim; is fond of; boats
{ { a boat } {NP\NP built=V[pss] in=ADV/NP Hull } } sank=V[dcl]=VBD
    a boat; be built in; Hull / a boat built in Hull; sank;
{ If=(S/S)/S[dcl] Lee rows=V[dcl] } , { we win=V[dcl]/NP it }
    Lee; rows; [If] / we; win; it [If Lee rows]
"""


def shown(facts):
    rows = ("; ".join([*fact[:3], *fact.more]).strip() + f" [{fact.context}]" * bool(fact.context) for fact in facts)
    return " / ".join(rows)


@pytest.mark.parametrize(("derivation", "expected"), cases(TRIPLES))
def test_triples(derivation, expected):
    assert shown(derived(derivation).triples) == expected


@pytest.mark.parametrize(("derivation", "expected"), cases(TUPLES))
def test_tuples(derivation, expected):
    assert shown(derived(derivation).tuples) == expected


def test_every_field():
    result = derived(ELECTED)
    qualities = "elect", True, "", None, 3, (0, 1)
    assert result.triples == (Fact("Kim", "was not elected mayor of Leeds in", "2019", (), *qualities, (8, 9), "fact"),)
    assert result.tuples == (Fact("Kim", "was not elected", "mayor of Leeds", ("in 2019",), *qualities, (4, 7)),)


def test_a_nouns_own_negation_is_not_counted_again():
    (fact,) = derived("{ neither=NP/NP { Kim nor Lee } } rowed=V[dcl]").triples
    assert (fact.subject, fact.negated) == ("neither Kim nor Lee", False)


def test_one_side_of_an_or_is_only_possible():
    assert {fact.modality for fact in derived("Kim bought=V[dcl]/NP { oars or nets }").triples} == {"possible"}


@pytest.mark.parametrize(("verb", "lemma"), [("'d", "have"), ("'s", "be"), ("s", "be")])
def test_the_lemma_of_a_contracted_verb(verb, lemma):
    assert [fact.lemma for fact in derived(f"it {verb}=V[dcl]/NP a boat").triples] == [lemma]


def test_a_relation_keeps_the_users_spelling():
    result = derived("Kim did=V[dcl]/V[b] n't give=V[b] up=ADV=RP")
    result = replace(result, text="Kim didn't give  up", offsets=((0, 3), (4, 7), (7, 10), (11, 15), (17, 19)))
    assert [(fact.relation, fact.lemma) for fact in result.triples] == [("didn't give up", "give up")]


def test_lists_inside_lists_give_a_bounded_number_of_rows():
    nouns = "{ " + " and { ".join(f"n{number}=NP=NNS" for number in range(8)) + " }" * 8
    phrase = nouns
    for _ in range(4):
        phrase = rf"{{ {nouns} {{ with=(NP\NP)/NP {phrase} }} }}"
    assert 8 <= len(derived(f"Kim sold=V[dcl]/NP {phrase}").triples) < 250


def test_the_default_system_rates_every_row_and_a_plain_statement_highest():
    stated, reported, command = Parser.load().parse_many(["Kim sold the boat.", "Lee said Kim sold the boat.", "Run!"])
    for result in stated, reported, command:
        assert all(0 < row.confidence <= 1 for row in (*result.propositions, *result.triples, *result.tuples))
    assert stated.triples[0].confidence > reported.triples[1].confidence


def test_a_grammar_with_functions():
    sentence = converted("Anna/PROPN/2/nsubj zet/VERB/0/root thee/NOUN/2/obj in/ADP/5/case Gent/PROPN/2/obl")
    words, tags = zip(*((leaf.word, leaf.pos) for leaf in leaves(sentence.derivation)), strict=True)
    result = Result("1", words, tags, "ok", (Parse(sentence.derivation, (), 0.0, 0.0, 1),))
    assert shown(result.triples) == "Anna; zet; thee / Anna; zet; in Gent"
    assert shown(result.tuples) == "Anna; zet; thee; in Gent"
