from dataclasses import replace

import pytest

from ccg.dependency import Dependency
from rerank import Argument, Parser, Proposition, Result, load_treebank
from rerank.lists.records import read_records
from rerank.output import render
from tests.conftest import SAMPLE
from tests.corpora import corpus
from tests.rerank.facts.propositions.derive import cases, derived, summary
from tests.rerank.output.examples import every_kind, relative, result

ROLES = r"""
Kim gave=(V[dcl]/NP)/NP Lee the oar .
    gave(subject Kim; indirect_object Lee; object the oar)
Lee was=V[dcl]/V[pss] given=V[pss]/NP the oar by=ADV/NP Kim
    passive given(indirect_object Lee; object the oar; subject Kim)
Kim was=V[dcl]/V[pss] laughed=V[pss]/(PP/NP) at=PP/NP
    passive laughed at(object Kim)
Kim put=(V[dcl]/PP)/NP it on=PP/NP the deck at=ADV/NP noon
    put(subject Kim; object it; on the deck; at noon)
Kim ran=V[dcl] out=ADV/PP of=PP/NP the hut quickly=ADV=RB
    ran(subject Kim; out of the hut; modifier quickly)
Kim left=V[dcl] because=ADV/S[dcl] Lee snored=V[dcl]
    left(subject Kim; modifier because Lee snored) snored(subject Lee)
Kim urged=(V[dcl]/V[to])/NP Lee to row=V[b]
    urged(subject Kim; object Lee; complement to row) row(subject Lee)
{ “ it leaks=V[dcl] , ” } said=(S[dcl]\S[dcl])/NP Kim .
    leaks(subject it) said(complement it leaks; subject Kim)
{ “ Row=V[b] ! ” } Kim shouted=(S[dcl]\V[b])\NP
    Row() shouted(complement Row; subject Kim)
{ that=S[em]/S[dcl] Kim won=V[dcl] } surprised=(S[dcl]\S[em])/NP us
    won(subject Kim) surprised(subject that Kim won; object us)
Kim is=V[dcl]/V[adj] fond=V[adj]/PP of=PP/NP boats
    fond(subject Kim; of boats)
Kim is=V[dcl]/NP not { a pilot }
    not is(subject Kim; complement a pilot) not pilot(subject? Kim)
Kim is=V[dcl]/V[adj] here=V[adj]=RB
    is(subject Kim; complement here)
Kim seems=V[dcl]/V[adj] tired=V[adj]
    seems(subject Kim; complement tired) tired(subject Kim)
we called=(V[dcl]/NP)/NP Kim a hero
    called(subject we; object Kim; complement a hero) hero(subject? Kim)
There=NP[thr] will=(S[dcl]\NP[thr])/V[b]=MD be=V[b]/NP a storm
    will be(subject a storm)
It=NP[expl] is=((S[dcl]\NP[expl])/S[em])/V[adj] odd=V[adj] that=S[em]/S[dcl] we won=V[dcl]
    odd(subject that we won) won(subject we)
Great=V[adj] !
    -
"""

FOLDING = r"""
the fence might=V[dcl]/V[b]=MD not have=V[b]/V[pt] been=V[pt]/V[pss] mended=V[pss]
    not might passive mended(object the fence)
Kim wo=V[dcl]/V[b]=MD n't have=V[b]/V[to] to give=V[b] up=ADV=RP
    not will have to give up(subject Kim)
Did=(S[q]/V[b])/NP Kim turn=V[b]/NP it off=ADV=RP ?
    turn off(subject Kim; object it)
Kim is=V[dcl]/V[ng] going=V[ng]/V[to] to row=V[b]
    going to row(subject Kim)
Kim helped=V[dcl]/V[b] row=V[b]
    helped(subject Kim; complement row) row(subject Kim)
Kim will=V[dcl]=MD
    -
Kim did=V[dcl]/V[b] not { sing=V[b] or dance=V[b] }
    not sing(subject Kim) not dance(subject Kim)
Kim is=V[dcl]/V[adj] not { tired=V[adj] but hungry=V[adj] }
    not tired(subject Kim) hungry(subject Kim)
Kim never=(S\NP)/(S\NP) { sang=V[dcl] and left=V[dcl] }
    not sang(subject Kim) left(subject Kim)
Kim { no=((S\NP)/(S\NP))/((S\NP)/(S\NP)) longer=(S\NP)/(S\NP) } rows=V[dcl]
    not rows(subject Kim)
Kim left=V[dcl] without=ADV/V[ng] paying=V[ng]
    left(subject Kim; without paying) not paying(subject Kim)
neither=NP/NP { Kim nor Lee } rowed=V[dcl]
    not rowed(subject Kim; subject Lee)
Kim is=V[dcl]/NP not { Lee but Sam }
    not is(subject Kim; complement Lee) is(subject Kim; complement Sam)
Not=S/S=RB { { Kim but Lee } rowed=V[dcl] }
    not rowed(subject Kim) rowed(subject Lee)
Kim sold=V[dcl]/NP { not=NP/NP=RB { oars but nets } }
    sold(subject Kim; object nets)
it lies=V[dcl]/PP { not=PP/PP=RB { { in=PP/NP Hull } but { in=PP/NP Oslo } } }
    lies(subject it; modifier not in Hull; in Oslo)
Kim is=V[dcl]/NP no=NP[nb]/N pilot
    is(subject Kim; complement no pilot) not pilot(subject? Kim)
Kim is=V[dcl]/V[adj] no=V[adj]/V[adj] wiser=V[adj]
    not wiser(subject Kim)
Kim is=V[dcl]/PP not=PP/PP at=PP/NP home
    not is(subject Kim; at home)
Kim rows=V[dcl] { at=ADV/NP noon but not=ADV/ADV at=ADV/NP night }
    rows(subject Kim; at noon; modifier not at night)
Kim rows=V[dcl] { at=ADV/NP noon and seldom=ADV/ADV at=ADV/NP night }
    rows(subject Kim; at noon; modifier seldom at night)
Kim was=V[dcl]/V[adj] Vice=V[adj]/V[adj] - Admiral=V[adj]
    was(subject Kim; complement Vice - Admiral)
it is=V[dcl]/V[adj] rust=V[adj]/V[adj] - free=V[adj]
    rust - free(subject it)
{ Instead=(S/S)/PP of=PP/V[ng] selling=V[ng] } , { Kim mends=V[dcl]/NP nets }
    not selling(subject? Kim) mends(instead of selling; subject Kim; object nets)
Kim { rather=conj/conj than=conj } Lee rowed=V[dcl]
    rowed(subject Kim)
"""

SPANS = r"""
{ the boat that=(NP\NP)/(S[dcl]/NP) {S/(S\NP) Kim } sold=V[dcl]/NP } sank=V[dcl]
    sold(object the boat; subject Kim) sank(subject the boat that Kim sold)
the { boat {N\N sold=V[pss] today=ADV } }
    passive sold(object the boat; modifier today)
{ Kim , { a pilot } } , sang=V[dcl]
    sang(subject Kim; subject a pilot)
Kim sold=V[dcl]/NP { { the { cups and plates } } from=(NP\NP)/NP Oslo }
    sold(subject Kim; object the cups; object plates from Oslo)
Which=(S[wq]/(S[q]/NP))/N boat did=(S[q]/V[b])/NP Kim sell=V[b]/NP ?
    sell(object Which boat; subject Kim)
What=S[wq]/(S[q]/NP) did=(S[q]/V[b])/NP Kim talk=V[b]/PP about=PP/NP ?
    talk(about? What; subject Kim)
So=S/S who=S[wq]/V[dcl] rowed=V[dcl] { { from=ADV/NP Oslo } to=(ADV\ADV)/NP Bergen } ?
    rowed(subject? who; from Oslo; to Bergen)
Why=S[wq]/S[q] did=(S[q]/V[b])/NP Kim row=V[b] ?
    row(modifier Why; subject Kim)
huts { in=(NP\NP)/NP which=((NP\NP)/S[dcl])\((NP\NP)/NP) } { we slept=V[dcl] }
    slept(in huts; subject we)
pilots who=(NP\NP)/(S[dcl]/NP) { {S/(S\NP) I } { think=(V[dcl]/NP)/V[dcl] left=V[dcl] } }
    think(subject I; complement left) left(subject pilots)
Kim sold=V[dcl]/NP { the { “ old=N/N ” } boat }
    sold(subject Kim; object the “ old ” boat)
{ Kim sold=V[dcl]/NP { the “ boat } } . ”
    sold(subject Kim; object the “ boat . ”)
Kim sold=V[dcl]/NP { Nylon { (=(NP\NP)/NP Perlon ®=SKIP } ) }
    sold(subject Kim; object Nylon ( Perlon ® ))
{ How=(S[wq]/S[q])/V[adj] far=V[adj] } did=(S[q]/V[b])/NP Kim row=V[b] ?
    row(modifier How far; subject Kim)
{ { How=((S[wq]/S[q])/N)/(NP/N) many=NP/N } miles } did=(S[q]/V[b])/NP Kim row=V[b]/NP it ?
    row(modifier How many miles; subject Kim; object it)
{ In=(NP\NP)/NP { which=((S[wq]/S[q])\((NP\NP)/NP))/N month } } did=(S[q]/V[b])/NP Kim row=V[b] ?
    row(in which month; subject Kim)
{ the cook } { Kim=NP\NP=NNP , { who=(NP\NP)/V[dcl] sang=V[dcl] } }
    sang(subject the cook Kim)
{ a pilot } { came=V[dcl] who=ADV/V[dcl] sang=V[dcl] }
    came(subject a pilot) sang(subject? a pilot)
Kim { sang=V[dcl] , } which=ADV/V[dcl] helped=V[dcl]
    sang(subject Kim) helped(subject? Kim sang)
"""

OTHER_TREEBANKS = r"""
Kim=NP=_ heeft=V[dcl]/V[pt]=_ boten=NP=_ verkocht=V[pt]\NP=_
    verkocht(subject Kim; object boten)
Kim=NP=_ werd=V[dcl]/V[pss]=_ gezien=V[pss]=_
    passive gezien(object Kim)
Kim=NP=_ belt=(V[dcl]/PR)/NP=_ Lee=NP=_ op=PR=_
    belt op(subject Kim; object Lee)
Verkoopt=(S[q]/NP)/NP=_ Kim=NP=_ boten=NP=_
    Verkoopt(subject Kim; object boten)
it=NP=PRON was=(S\NP)/(S\NP)=AUX not=(S\NP)/(S\NP)=PART sold=S\NP=VERB
    not passive sold(object it)
Kim=NP=PROPN never=(S\NP)/(S\NP)=ADV wants=(S\NP)/(S\NP)=VERB to=(S\NP)/(S\NP)=PART row=S\NP=VERB
    not wants(subject Kim; complement to row) row(subject Kim)
"""


@pytest.mark.parametrize(("derivation", "expected"), cases(ROLES + FOLDING + SPANS + OTHER_TREEBANKS))
def test_propositions_of_a_derivation(derivation, expected):
    assert (summary(derived(derivation)) or "-") == expected


@pytest.mark.parametrize(
    ("derivation", "head"),
    [
        (r"Kim said=V[dcl]/S[em] that=S[em]/S[dcl] Lee will=V[dcl]/V[b]=MD row=V[b]", "row"),
        (r"Kim left=V[dcl] this=ADV/N morning", "morning"),
        (r"Kim sold=V[dcl]/NP his=NP/(N/PP) boat=N/PP", "boat"),
        (r"Kim sold=V[dcl]/NP { none=(NP/NP)/(NP/NP) of=NP/NP } the boats", "none"),
        (r"Kim sold=V[dcl]/NP { lots=(N/N)/(N/N) of=N/N } boats", "lots"),
        (r"Kim sold=V[dcl]/NP what=NP/(S[dcl]/NP) {S/(S\NP) Lee } made=V[dcl]/NP", "what"),
    ],
)
def test_the_head_is_the_word_that_a_phrase_is_about(derivation, head):
    given = derived(derivation)
    assert given.tokens[given.propositions[0].arguments[-1].head] == head


def test_a_possessive_whose_noun_fills_the_slot():
    given = derived("his=NP/(N/PP) boat=N/PP sank=V[dcl]")
    links = Dependency(0, "NP/(N/PP)", 1, 1), Dependency(2, r"S[dcl]\NP", 1, 1)
    assert summary(replace(given, parses=(replace(given.best, dependencies=links),))) == "sank(subject his boat)"


def test_every_field():
    given = result(relative(), text="boats  that Kim sells", offsets=((0, 5), (7, 11), (12, 15), (16, 21)))
    boats = Argument("object", 0, (0, 1), "boats", "unbounded", None, (0, 1), False)
    arguments = boats, Argument("subject", 2, (2, 3), "Kim", "local", None, (2, 3), False)
    assert given.propositions == (
        Proposition(3, "sells", arguments, False, False, None, 0.75, "sell", "boats", (3,), "unknown"),
    )


def test_a_phrase_is_quoted_in_the_users_own_characters():
    given = derived("Kim 's boat sank=V[dcl]")
    given = replace(given, text="Kim's  boat sank", offsets=((0, 3), (3, 5), (7, 11), (12, 16)))
    assert given.propositions[0].arguments[0].text == "Kim's  boat"


def test_confidence_is_the_lowest_of_the_dependencies_that_were_read():
    given = derived("the boat will=V[dcl]/V[b]=MD sink=V[b]")
    assert given.propositions[0].confidence is None
    links = [(0, 1, 1, "local", 0.1), (2, 1, 1, "local", 0.9), (2, 2, 3, "local", 0.6), (3, 1, 1, "bounded", 0.8)]
    dependencies = tuple(Dependency(at, given.best.categories[at], *rest) for at, *rest in links)
    assert replace(given, parses=(replace(given.best, dependencies=dependencies),)).propositions[0].confidence == 0.6


def test_a_sentence_with_no_parse_has_none():
    assert Result("1", ("a", "b"), (), "too_long").propositions == ()


def test_results_read_back_from_json_have_the_same():
    read = read_records(render(every_kind(), "json", propositions=True), "test")
    assert [each.propositions for each in read] == [each.propositions for each in every_kind()]


def test_with_the_bundled_model():
    found = Parser.load().parse("The old fence was not mended by a neighbour.")
    assert summary(found) == "not passive mended(object The old fence; subject a neighbour)"
    assert 0 < found.propositions[0].confidence <= 1


@pytest.mark.slow
@pytest.mark.parametrize("name", [None, "ewt/dev.auto", "pmb/nl.parse.tags", "pmb/en-silver.parse.tags"])
def test_spans_hold_their_heads_and_never_the_predicate(name):
    from rerank.cli.commands.deps import _as_result

    results = list(map(_as_result, load_treebank(corpus(name) if name else SAMPLE)))
    found = [(each.predicate, argument) for one in results for each in one.propositions for argument in each.arguments]
    assert len(found) > len(results)
    for predicate, argument in found:
        assert argument.head in range(*argument.span)
        assert predicate not in range(*argument.span)
        assert argument.span[0] <= argument.core[0] < argument.core[1] <= argument.span[1]
