"""Settings for parsing and for training. docs/commands.md describes each one under its flag."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from baseline.models.specs import SURFACE_MODELS
from baseline.tagging.supertagger import KINDS
from ccg.category import parse_category
from ccg.errors import InputError
from features.forest import MAX_TOKENS
from rerank.systems import System, checked_name

# Chosen on MASC dev. The supertagger's lists are good enough for the learned reranker to need fewer.
# Beside the encoder, more of them cost next to nothing.
DEFAULT_CANDIDATES, _LEARNED_CANDIDATES = 50, {"st": 32, "enc": 64}
BEAM, BETA = 1e-4, 0.01
MAX_CANDIDATES = 1000
OPTIONAL_MODELS = (*(name for name in SURFACE_MODELS if name != "lexcat"), "product", "product-local", "clark")


def usual_candidates(system: System) -> int:
    return (
        _LEARNED_CANDIDATES[system.tagger] if system.model == "learned" and system.supertagged else DEFAULT_CANDIDATES
    )


def check_range(name: str, value: float | None, low: float, high: float = math.inf) -> None:
    if value is not None and not low <= value <= high:
        allowed = f"at least {low}" if high == math.inf else f"between {low} and {high}"
        raise InputError(f"{name} must be {allowed}, not {value}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to search. `None` stands for the value that suits the system."""

    candidates: int | None = None
    """How many parses to rerank."""
    distinct: bool = True
    """Whether candidates must differ in their dependencies."""
    weight: float | None = None
    """The reranker's share of the score: 0 is the baseline, 1 the paper's model. By default, as tuned in training."""
    beam: float | None = None
    """An item stays if its merit is at least this times its cell's best. 0 keeps all."""
    cover_pruning: bool = True
    """Whether an item must also be within the beam of the best cover of its span by shorter items."""
    outside_estimate: bool = True
    """Whether the tokens beside an item count in its merit, in LexCat's chart."""
    beta: float | None = None
    """A supertagger's category stays if its probability is at least this times the word's best."""
    tag_dictionary: int = 0
    """Words seen this often take only the categories they were seen with, until a retry. 0 is off."""
    root_cats: tuple[str, ...] = ()
    """The categories that a full parse may have. Empty allows any that was a root in training."""
    retag: bool = False
    """Whether to ignore the input's POS tags."""
    max_length: int = 250
    """A sentence with more tokens is not parsed, and gets the status `too_long`."""
    budget: int | None = None
    """The steps that one chart may take. The beam narrows to stay within them."""
    cell_limit: int = 100
    """In direct search, a fuller cell halves its beam. 0 is off."""
    approximate_equivalence: bool = True
    """In direct search, whether items merge when their delayed words and first two heads agree."""
    delay_estimate: float = 1.0
    """In direct search, how much the estimate for delayed words counts in an item's merit. 0 is off."""
    lexcat_pruning: bool = True
    """In direct search, whether an item is dropped unscored if LexCat puts it far below the beam."""
    distance: bool = True
    """Whether `clark` uses its distance measure."""

    def __post_init__(self) -> None:
        check_range("the number of candidates", self.candidates, 1, MAX_CANDIDATES)
        check_range("the maximum length", self.max_length, 1, MAX_TOKENS)
        check_range("the weight", self.weight, 0, 100)
        check_range("the budget", self.budget, 1, 1 << 60)
        for name in "beam", "beta", "delay_estimate":
            check_range(name.replace("_", " "), getattr(self, name), 0, 1)
        for name in "tag_dictionary", "cell_limit":
            check_range(name.replace("_", " "), getattr(self, name), 0, 1 << 30)
        if isinstance(self.root_cats, str):
            raise InputError("root_cats must be a list of categories, not one string")
        object.__setattr__(self, "root_cats", tuple(parse_category(text).text for text in self.root_cats))

    @classmethod
    def paper(cls, **changes: Any) -> Self:
        """The published constants, except for fields in `changes`. The papers give no beam, so it is Collins's."""
        published = cls(weight=1.0, beta=0.01, tag_dictionary=20, budget=1 << 32)
        unpruned = replace(published, cover_pruning=False, outside_estimate=False, lexcat_pruning=False)
        return replace(unpruned, **changes)


@dataclass(frozen=True, kw_only=True)
class TrainingSettings:
    rare: int = 5
    """Words seen at most this often are replaced by their POS tag."""
    tagged_words: bool = False
    """Whether a word with another POS tag counts as another word."""
    functor_heads: bool = True
    """Whether the models take the functor as the head of every rule, modifiers too, in place of the head flags."""
    lexical_smoothing: bool = True
    """Whether P(w | c) is mixed with an estimate through POS tags."""
    models: tuple[str, ...] = ()
    """Which of `OPTIONAL_MODELS` to build as well, or `every`."""
    patterns: str = ""
    """More rows of co-indexation patterns."""
    quick: bool = False
    """Whether to skip the learned reranker."""
    supertagger: str | None = None
    """`maxent` or `neural`. By default neural, unless the treebank is small or training is `quick`."""
    folds: int = 4
    """Into how many parts the treebank is cut for jackknifing."""
    seed: int = 0
    """The seed of every random choice in training."""
    augment: bool = False
    """Whether to learn also from variants of the bundled marked sentences. The treebank must be English."""
    encoder_epochs: int = 8
    """How often the teacher, or else the encoder, goes through the treebank."""
    silver_epochs: int = 3
    """How often the self-trained tagger goes through the raw text, if there is any."""
    keep_complements: bool = False
    """In adapting a model: whether a verb keeps the model's PP complements, even if the treebank marks many."""
    keep_encoder: bool = False
    """In adapting a model: whether its encoder stays as it is, which saves most of the time."""
    blend: float = 0.35
    """In adapting a model: the share of the way that its networks go back, at the end, to their old weights."""

    def __post_init__(self) -> None:
        check_range("the rare-word threshold", self.rare, 0)
        check_range("the number of folds", self.folds, 2, 100)
        check_range("the seed", self.seed, 0, 2**32 - 1)
        check_range("the number of epochs", min(self.encoder_epochs, self.silver_epochs), 1)
        check_range("the blend", self.blend, 0, 1)
        if self.supertagger is not None:
            checked_name(self.supertagger, KINDS, "supertagger")
        known = (*OPTIONAL_MODELS, "every", "lexcat", "local", "leftargs", "all")
        asked = {checked_name(name, known, "model") for name in self.models}
        object.__setattr__(self, "models", tuple(name for name in OPTIONAL_MODELS if asked & {name, "every"}))

    @classmethod
    def paper(cls, **changes: Any) -> Self:
        """The constants of Hockenmaier (2003), except for fields in `changes`."""
        return replace(cls(rare=20, tagged_words=False, functor_heads=False, lexical_smoothing=False), **changes)
