import pytest

from scripts.build_english import NearCopies

EXCLUDED = NearCopies(["Otters swim.", "Kim didn't sell the old boat."])


@pytest.mark.parametrize(
    "text",
    [
        "OTTERS SWIM",
        "3. Kim did n't sell the old boat !",
        "Kim didn't sell the new boat.",
        "Kim didn't sell the boat.",
        "Kim didn't ever sell the old boat.",
        "We heard that Kim didn't sell the old boat after all.",
    ],
)
def test_near_copies(text):
    assert text in EXCLUDED
    assert text not in NearCopies([])


@pytest.mark.parametrize("text", ["Seals swim.", "Most otters swim well.", "Lee didn't buy the old boat.", "", "..."])
def test_other_sentences(text):
    assert text not in EXCLUDED
