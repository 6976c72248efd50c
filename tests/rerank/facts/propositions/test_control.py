"""Subjects that are not those passed down, each beside a sentence that looks alike and keeps its own."""

import pytest

from tests.rerank.facts.propositions.derive import cases, derived, summary

CASES = r"""
the gate was=V[dcl]/V[pss] opened=V[pss] by=ADV/V[ng] trying=V[ng]/V[to] to push=V[b]
    passive opened(object the gate; by trying to push) trying(complement to push) push()
the gate was=V[dcl]/V[pss] { opened=V[pss] by=ADV/NP Kim } by=ADV/V[ng] pushing=V[ng]
    passive opened(object the gate; subject Kim; by pushing) pushing(subject? Kim)
Lee was=V[dcl]/V[pss] fined=V[pss] after=ADV/V[ng] speeding=V[ng]
    passive fined(object Lee; after speeding) speeding(subject Lee)

the list is=V[dcl]/V[pss] used=(V[pss]/V[to])/PP by=PP/NP Kim to shop=V[b]
    passive used(object the list; subject Kim; complement to shop) shop(subject? Kim)
Lee was=V[dcl]/V[pss] hired=(V[pss]/V[to])/PP by=PP/NP Kim to shop=V[b]
    passive hired(object Lee; subject Kim; complement to shop) shop(subject Lee)

Kim { appealed=V[dcl] on=ADV/NP Monday } {ADV to win=V[b] }
    appealed(subject Kim; on Monday; modifier to win) win(subject Kim)

It=NP[expl] will=V[dcl]/V[b] take=(V[b]/V[to])/NP years to learn=V[b]
    will take(object years; subject to learn) learn()
Kim will=V[dcl]/V[b] take=(V[b]/V[to])/NP Lee to learn=V[b]
    will take(subject Kim; object Lee; complement to learn) learn(subject Lee)

we won=V[dcl] { (=ADV/V[b] see=V[b]/NP the table } )
    won(subject we) see(object the table)

Kim is=V[dcl]/V[adj] close=V[adj]/PP to=PP/V[ng] winning=V[ng]
    close(subject Kim; to winning) winning(subject? Kim)
"""


@pytest.mark.parametrize(("derivation", "expected"), cases(CASES))
def test_subjects(derivation, expected):
    assert summary(derived(derivation)) == expected
