"""How much of each kind of text a tagger gets when it is trained further, and how fast it learns from it."""

from typing import NamedTuple

_LARGE_TREEBANK_TOKENS = 300_000
# A small treebank is repeated within a lesson, or it would get too few steps to be learnt.
_LEAST_LESSON_TOKENS, _MOST_COPIES = 50_000, 20


class Diet(NamedTuple):
    """The shares are tokens for each token of the treebank."""

    passes: int
    rehearsed_share: float
    made_share: float
    pace: float
    """The share of the full rate of learning."""

    def tokens_wanted(self, treebank_tokens: int) -> tuple[int, int]:
        """How many tokens of rehearsed text and of made sentences a whole course takes."""
        tokens = self.passes * copies_of(treebank_tokens) * treebank_tokens
        return int(self.rehearsed_share * tokens), int(self.made_share * tokens)


class Diets(NamedTuple):
    supertagger: Diet
    encoder: Diet


def usual_diets(treebank_tokens: int) -> Diets:
    """One pass over a large treebank has steps enough for the encoder to learn its new categories."""
    passes = 1 if treebank_tokens >= _LARGE_TREEBANK_TOKENS else 3
    return Diets(
        Diet(passes=3, rehearsed_share=1.2, made_share=0.5, pace=0.15),
        Diet(passes, rehearsed_share=0.6, made_share=0.8, pace=0.25),
    )


def copies_of(tokens: int) -> int:
    """How often a lesson holds a treebank of this size."""
    return min(max(round(_LEAST_LESSON_TOKENS / tokens), 1), _MOST_COPIES)
