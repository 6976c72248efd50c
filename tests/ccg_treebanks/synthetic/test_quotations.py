import pytest

from ccg_treebanks.synthetic.kinds.quotations import (
    quoted_exclamation,
    quoted_question,
    quoted_statement,
    split_quotation,
)
from tests.ccg_treebanks.synthetic.harbour import assert_makes, made_by

CASES = [
    (
        quoted_exclamation,
        "« what a rope ! » cried Ada .",
        r"what|WP|NP/NP cried|VBD|(S[dcl]\S[frg])/NP",
        "cried.1=rope cried.2=Ada",
    ),
    (quoted_statement, "« the net sank , » said Ada .", r"said|VBD|(S[dcl]\S[dcl])/NP", "said.1=sank said.2=Ada"),
    (quoted_statement, "« the net sank , » Ada said .", r"said|VBD|(S[dcl]\S[dcl])\NP", "said.1=sank said.2=Ada"),
    (
        quoted_question,
        "« is the sea calm ? » asked the skipper .",
        r"asked|VBD|(S[dcl]\S[q])/NP",
        "asked.1=is asked.2=skipper",
    ),
    (
        quoted_exclamation,
        "« sell a net ! » cried Ada .",
        r"cried|VBD|(S[dcl]\(S[b]\NP))/NP",
        "cried.1=sell cried.2=Ada",
    ),
    (
        split_quotation,
        "« the skipper mended the net , » said Ada , « at dawn . »",
        r"said|VBD|(S[dcl]\S[dcl])/NP",
        "said.2=Ada",
    ),
    (
        split_quotation,
        "« the net , » said Ada , « sank . »",
        r"said|VBD|(S[dcl]\S[dcl])/NP sank|VBD|S[dcl]\NP",
        "said.2=Ada sank.1=net",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=[text for _, text, _, _ in CASES])
def test_words_categories_and_dependencies(case):
    assert_makes(*case)


def test_a_question_is_never_stated():
    reports = {word for text in made_by(quoted_question) for word in text.split("» ")[1].split()}
    assert "inquired" in reports
    assert "declared" not in reports
