import pytest

from ccg_treebanks.synthetic.kinds.extractions import (
    adverbial_question,
    embedded_question,
    it_cleft,
    long_question,
    parasitic_gap,
    pseudo_cleft,
    relative,
    topicalisation,
    wh_question,
    yes_no_question,
)
from tests.ccg_treebanks.synthetic.harbour import assert_makes, made_by

CASES = [
    (
        yes_no_question,
        "did the gulls scream ?",
        r"did|VBD|(S[q]/(S[b]\NP))/NP scream|VB|S[b]\NP",
        "did.1=scream did.2=gulls scream.1=gulls:B",
    ),
    (
        yes_no_question,
        "will Ada sell a net ?",
        r"will|MD|(S[q]/(S[b]\NP))/NP sell|VB|(S[b]\NP)/NP",
        "sell.1=Ada:B sell.2=net",
    ),
    (yes_no_question, "is the sea calm ?", r"is|VBZ|(S[q]/(S[adj]\NP))/NP", "is.1=calm is.2=sea"),
    (yes_no_question, "did Ada promise us to sing ?", r"sing|VB|S[b]\NP", "sing.1=Ada:B"),
    (
        wh_question,
        "what did the skipper mend at dawn ?",
        r"what|WP|S[wq]/(S[q]/NP) mend|VB|(S[b]\NP)/NP",
        "mend.1=skipper:B mend.2=what:U",
    ),
    (
        wh_question,
        "whose oars do we mend ?",
        r"whose|WP$|(S[wq]/(S[q]/NP))/N mend|VB|(S[b]\NP)/NP",
        "mend.1=we:B mend.2=oars:U",
    ),
    (
        wh_question,
        "how many charts do we rely on ?",
        r"many|JJ|N/N on|IN|PP/NP rely|VB|(S[b]\NP)/PP",
        "rely.1=we:B rely.2=on",
    ),
    (wh_question, "what did we send to Hull ?", r"send|VB|((S[b]\NP)/PP)/NP", "send.1=we:B send.2=to send.3=what:U"),
    (
        wh_question,
        "who mends our oars ?",
        r"who|WP|S[wq]/(S[dcl]\NP) mends|VBZ|(S[dcl]\NP)/NP",
        "mends.1=who:B mends.2=oars",
    ),
    (long_question, "what do you think she will sell ?", r"sell|VB|(S[b]\NP)/NP", "sell.1=she:B sell.2=what:U"),
    (
        long_question,
        "what do you think sank ?",
        r"think|VB|((S[b]\NP)/NP)/(S[dcl]\NP) sank|VBD|S[dcl]\NP",
        "think.1=you:B think.2=what:U think.3=sank sank.1=what:U",
    ),
    (adverbial_question, "why did the net sink ?", r"why|WRB|S[wq]/S[q] sink|VB|S[b]\NP", "sink.1=net:B"),
    (
        embedded_question,
        "Ada knew what she will sell",
        r"what|WP|S[qem]/(S[dcl]/NP) sell|VB|(S[b]\NP)/NP",
        "sell.1=she:B sell.2=what:U",
    ),
    (
        relative,
        "the net the skipper mended sank",
        r"mended|VBD|(S[dcl]\NP)/NP sank|VBD|S[dcl]\NP",
        "mended.1=skipper mended.2=net:U sank.1=net",
    ),
    (
        relative,
        "the sails mended in port rot",
        r"mended|VBN|S[pss]\NP rot|VBP|S[dcl]\NP",
        "mended.1=sails:B rot.1=sails",
    ),
    (
        relative,
        "the skipper whose oars we mend laughed",
        r"mend|VBP|(S[dcl]\NP)/NP laughed|VBD|S[dcl]\NP",
        "mend.1=we mend.2=oars:U laughed.1=skipper",
    ),
    (
        parasitic_gap,
        "what did the skipper mend before selling ?",
        r"selling|VBG|(S[ng]\NP)/NP",
        "selling.1=skipper:B selling.2=what:U",
    ),
    (
        it_cleft,
        "it was the net that the skipper mended",
        r"it|PRP|NP[expl] mended|VBD|(S[dcl]\NP)/NP",
        "mended.1=skipper mended.2=net:U",
    ),
    (it_cleft, "it was the skipper who laughed", r"laughed|VBD|S[dcl]\NP", "laughed.1=skipper:B"),
    (
        pseudo_cleft,
        "what we mend is our oars",
        r"what|WP|NP/(S[dcl]/NP) mend|VBP|(S[dcl]\NP)/NP",
        "mend.1=we mend.2=what:U",
    ),
    (topicalisation, "this net , the skipper mended", r"mended|VBD|(S[dcl]\NP)/NP", "mended.1=skipper mended.2=net"),
]


@pytest.mark.parametrize("case", CASES, ids=[text for _, text, _, _ in CASES])
def test_words_categories_and_dependencies(case):
    assert_makes(*case)


def test_the_first_of_two_objects_stays_in_place():
    questions = [text for text in made_by(wh_question) if " give " in text]
    assert questions
    assert all(" him " in text or " her " in text for text in questions)
