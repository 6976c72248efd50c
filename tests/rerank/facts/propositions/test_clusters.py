import pytest

from ccg.derivation import leaves
from rerank import Parse, Result
from tests.rerank.facts.propositions.derive import summary
from tests.trees import tree

NAMES = {
    "OBJ": r"(S\NP)\((S\NP)/NP)",
    "ADJ": r"(S\NP)\((S\NP)/(S[adj]\NP))",
    "ADV": r"(S\NP)\(S\NP)",
    "BOTH": r"(S\NP)\(((S\NP)/NP)/NP)",
    "IND": r"((S\NP)/NP)\(((S\NP)/NP)/NP)",
}
CASES = [
    (
        r"""sold=(S[dcl]\NP)/NP {OBJ {OBJ oars=NP}
        {OBJ[conj] and=conj {S\((S\NP)/NP) {S/(S\NP) Jo=NP} {OBJ nets=NP}}}}""",
        "sold(subject Sam; object oars) sold(subject Jo; object nets)",
        ["Sam sold oars", "Jo sold nets"],
    ),
    (
        r"""rowed=S[dcl]\NP {ADV {ADV to=(ADV)/NP Hull=NP} {ADV[conj] ,=,
        {ADV[conj] and=conj {S\(S\NP) {S/(S\NP) Jo=NP} {ADV to=(ADV)/NP York=NP}}}}}""",
        "rowed(subject Sam; to Hull) rowed(subject Jo; to York)",
        ["Sam rowed to Hull", "Jo rowed to York"],
    ),
    (
        r"""was=(S[dcl]\NP)/(S[adj]\NP) {ADJ {ADJ wet=S[adj]\NP}
        {ADJ[conj] and=conj {S\((S\NP)/(S[adj]\NP)) {S/(S\NP) Jo=NP} {ADJ dry=S[adj]\NP}}}}""",
        "wet(subject Sam) dry(subject Jo)",
        ["Sam was wet", "Jo was dry"],
    ),
    (
        r"""lent=((S[dcl]\NP)/NP)/NP {BOTH {BOTH {IND Al=NP} {OBJ oars=NP}}
        {BOTH[conj] and=conj {BOTH {IND Jo=NP} {OBJ nets=NP}}}}""",
        "lent(subject Sam; indirect_object Al; object oars) lent(subject Sam; indirect_object Jo; object nets)",
        ["Sam lent Al oars", "Sam lent Jo nets"],
    ),
    (
        r"""sold=(S[dcl]\NP)/NP {OBJ {OBJ {OBJ oars=NP} {ADV in=(ADV)/NP May=NP}}
        {OBJ[conj] ,=, {OBJ {OBJ nets=NP} {ADV in=(ADV)/NP June=NP}}}}""",
        "sold(subject Sam; object oars; in May) sold(subject Sam; object nets; in June)",
        ["Sam sold oars", "Sam sold oars in May", "Sam sold nets", "Sam sold nets in June"],
    ),
]


@pytest.mark.parametrize(("verb_phrase", "propositions", "triples"), CASES)
def test_each_conjunct_has_its_own_arguments(verb_phrase, propositions, triples):
    for name, category in NAMES.items():
        verb_phrase = verb_phrase.replace(name, category)
    derivation = tree(rf"{{S[dcl] Sam=NP {{S[dcl]\NP {verb_phrase}}}}}")
    tokens = tuple(leaf.word for leaf in leaves(derivation))
    result = Result("1", tokens, ("_",) * len(tokens), "ok", (Parse(derivation, (), 0.0, 0.0, 1),))
    assert summary(result) == propositions
    assert [" ".join(triple[:3]) for triple in result.triples] == triples
    assert len(result.tuples) == 2
