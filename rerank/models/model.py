"""A trained model. It stores counts and weights; the tables that kernels read are built from them on first use."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numpy as np

from baseline.models.estimator import SurfaceModel
from baseline.models.lexicon import Lexicon
from baseline.models.specs import SURFACE_MODELS
from baseline.search.grammar import Grammar, build_grammar
from baseline.search.outside import EDGE, Outside, estimate_outside
from baseline.tagging.encoder.runtime import require_runtime
from baseline.tagging.pos import PosTagger
from baseline.tagging.supertagger import JOINT_KINDS, Supertagger
from baseline.tagging.tagger import Tagger
from ccg.category import parse_category
from ccg.derivation import Derivation, leaves
from ccg.errors import CcgError, ModelError
from ccg.wordlist import word_set
from ccg.words import canonical
from features.counts import MAX_COUNT
from features.kernels.arrays import Arrays, take
from features.kernels.hashing import ABSENT
from features.kernels.jit import Array
from features.kernels.table_cache import cached_table
from features.known_answers import check_kernels
from features.predarg.inventory import Inventory
from features.vocabulary import Vocabulary
from features.word_shape import spelling_class
from rerank.models import hockenmaier
from rerank.models.clark import ClarkModel, estimate_clark
from rerank.models.hockenmaier import DEPENDENCY_MODELS, POOLED_REACH, WordModel, estimate_word_model
from rerank.models.learned import LearnedModel
from rerank.models.product import PRODUCT_MODELS, LowRank, take_low_rank
from rerank.models.store import Calibration, Manifest, StoredArrays, fingerprint_of, load_folder, save_folder
from rerank.settings import Settings
from rerank.systems import ENCODER, SUPERTAGGER, SYSTEMS, System

BUNDLED = Path(__file__).parents[1] / "english"

_CACHED = ("inventory", "lexicon", "surface", "grammar", "outside", "word_model", "low_rank", "supertagger", "learned")
# A smaller model builds its tables about as fast as it would read them.
_LEAST_CACHED_BYTES = 2_000_000
_UNIVERSAL_TAGS = word_set("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X")

P = ParamSpec("P")
T = TypeVar("T")


def _built_once(method: Callable[Concatenate["Model", P], T]) -> Callable[Concatenate["Model", P], T]:
    """Keep what a method builds, and blame the model's folder if its arrays are unusable."""

    @wraps(method)
    def kept(self: "Model", /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = method.__name__, args
        built: T | None = self._built.get(key)
        if built is not None:
            return built
        with self._lock:
            if key not in self._built:
                check_kernels()
                try:
                    build = partial(method, self, *args, **kwargs)
                    if self._cache_key and method.__name__ in _CACHED and ENCODER not in args:
                        name = "-".join(map(str, (method.__name__, *args)))
                        self._built[key] = cached_table(self._cache_key, name, build)
                    else:
                        self._built[key] = build()
                except CcgError as error:
                    damaged = f"the model {self._name} is damaged: "
                    raise ModelError(damaged + str(error).removeprefix(damaged)) from None
        return cast(T, self._built[key])

    return kept


class Model:
    """A trained grammar with its taggers and rerankers. Get one from `Model.load` or `train`, and give it to `Parser`.

    `load`, `save`, `fingerprint`, `systems`, `default_system` and `covers` are public, and so is `path`: the model's
    folder, or None if it was never saved.
    """

    def __init__(self, manifest: Manifest, parts: Mapping[str, Arrays], path: Path | None = None) -> None:
        self.manifest, self.parts, self.path = manifest, parts, path
        self._built: dict[Any, Any] = {}
        self._lock = threading.RLock()
        stored = [part for part in parts.values() if isinstance(part, StoredArrays)]
        is_large = len(stored) == len(parts) and sum(part.size for part in stored) >= _LEAST_CACHED_BYTES
        checksums = [part.checksum for part in stored]
        self._cache_key = f"{checksums} {manifest.settings} {manifest.taggers}" if is_large else None

    def __reduce__(self) -> tuple[type["Model"], tuple[Manifest, Mapping[str, Arrays], Path | None]]:
        return Model, (self.manifest, self.parts, self.path)

    @classmethod
    def load(cls, path: str | Path | None = None) -> "Model":
        """Open the model in the folder `path`, or else the bundled English one. Raises `ModelError` if it cannot."""
        folder = BUNDLED if path is None else Path(path)
        model = cls(*load_folder(folder), folder)
        if model.default_system not in model.systems:
            raise ModelError(f"the model {folder} is damaged: it lacks the parts of its default system")
        return model

    def save(self, path: str | Path) -> None:
        """Write the model to the folder `path`, whole or not at all. A model that is already there is replaced."""
        save_folder(Path(path), self.manifest, self.parts)
        self.path = Path(path)

    @property
    def fingerprint(self) -> str:
        """A short hash of everything that the model's scores depend on."""
        return self.manifest.fingerprint

    @property
    def language(self) -> str:
        """`en` for a model of English, and `und` for one of any other language."""
        return self.manifest.language

    @property
    def has_universal_tags(self) -> bool:
        """Whether its POS tags are those of Universal Dependencies."""
        return _UNIVERSAL_TAGS.issuperset(self.vocabulary().tags)

    @property
    def default_system(self) -> str:
        """The system that a `Parser` runs unless it is given another, such as "rerank:learned+st"."""
        return self.manifest.default_system

    @property
    def systems(self) -> list[str]:
        """The systems that this model can run."""
        return [name for name, system in SYSTEMS.items() if _parts_of(system) <= self.parts.keys()]

    @property
    def holds_sentences(self) -> bool:
        """Whether its training sentences can be read back from it, as from the word ids that `clark` stores."""
        return "clark" in self.parts

    def best_system(self, tagger_part: str) -> str:
        """Its most accurate system with this tagger."""
        scorer = "learned" if "learned" in self.parts else "all"
        return str(System("rerank", scorer, "enc" if tagger_part == ENCODER else "st"))

    def require(self, system: System) -> None:
        if missing := _parts_of(system) - self.parts.keys():
            remedy = f"with --models {system.model}"
            if ENCODER in missing:
                remedy = "with --encoder"
            elif system.model == "learned":
                remedy = "without --quick, on enough sentences for a learned reranker"
            elif "pooled" in missing:
                remedy = "on a treebank whose arguments carry their function, as `convert` makes from CoNLL-U"
            raise ModelError(f"the model {self._name} cannot run {system}; train one {remedy}")
        if system.tagger_part == ENCODER:
            require_runtime()

    def weight(self, system: System, settings: Settings) -> float:
        """The reranker's share of the score. It is the same whichever search is used."""
        tuned = self.manifest.weights.get(str(system._replace(mode="rerank")), 1.0)
        return float(tuned if settings.weight is None else settings.weight)

    def calibration(self, system: System) -> Calibration | None:
        return self.manifest.calibrations.get(str(system))

    def covers(self, tree: Derivation) -> bool:
        """Whether the lexicon has every word of the derivation `tree` with its category."""
        words, vocabulary, ids = leaves(tree), self.vocabulary(), self.inventory().category_ids
        forms = [canonical(leaf.word) for leaf in words]
        tags = [leaf.pos for leaf in words] if self.manifest.has_tags else list(map(spelling_class, forms))
        if any(tag not in vocabulary.tag_ids for tag in tags) or any(leaf.category not in ids for leaf in words):
            return False
        tokens = vocabulary.encode([forms], [tags]).records
        return bool(
            self.lexicon().probabilities(tokens["word"], np.array([ids[leaf.category] for leaf in words])).all()
        )

    @property
    def _name(self) -> str:
        return str(self.path or "in memory")

    @_built_once
    def inventory(self) -> Inventory:
        settings = self.manifest.settings
        return Inventory.from_arrays(self.parts["inventory"], settings.patterns, settings.functor_heads)

    @_built_once
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.from_arrays(self.parts["lexicon"])

    @_built_once
    def lexicon(self) -> Lexicon:
        words, tags, categories = len(self.vocabulary()), len(self.vocabulary().tags), len(self.inventory().categories)
        limits = np.array([0, 0, 0, 1]), np.array([words, tags, categories, MAX_COUNT])
        counts = take(self.parts["lexicon"], "counts", np.int32, (None, 4), *limits)
        if len(np.unique(counts[:, 1])) < tags:
            raise ModelError("a tag has no words")
        return Lexicon(counts, words, categories, self.manifest.settings.lexical_smoothing)

    @_built_once
    def surface(self, name: str) -> SurfaceModel:
        spec = SURFACE_MODELS[name]
        return SurfaceModel(spec, self._counts(name, len(spec.fields)), self.lexicon())

    @_built_once
    def grammar(self) -> Grammar:
        inventory = self.inventory()
        rules = inventory.compiled().records
        return build_grammar(self.surface("lexcat"), rules, len(inventory.categories), inventory.glue_rule())

    @_built_once
    def outside(self, wanted: bool) -> Outside:
        """The outside estimate, or else one of zeros."""
        words, categories = len(self.vocabulary()), len(self.inventory().categories)
        limits = np.array([0, EDGE, 0, 1]), np.array([2, words, categories, MAX_COUNT])
        counts = (
            take(self.parts["outside"], "counts", np.int32, (None, 4), *limits) if wanted else np.empty((0, 4), int)
        )
        return estimate_outside(counts, words, categories)

    @_built_once
    def word_model(self, reach: int) -> WordModel:
        counts = self._counts("dependencies", hockenmaier.COUNT)
        functions = take(self._part("pooled"), "functions", np.int32, (None, None)) if reach == POOLED_REACH else None
        return estimate_word_model(counts, reach, self.lexicon(), functions)

    @_built_once
    def low_rank(self, name: str) -> LowRank:
        return take_low_rank(self._part(name), len(self.vocabulary()))

    @_built_once
    def pos_tagger(self) -> PosTagger:
        if "pos" not in self.parts:
            raise ModelError("it has no POS tagger")
        return PosTagger.from_arrays(self.parts["pos"])

    @_built_once
    def supertagger(self, part: str) -> Supertagger:
        if part not in self.parts or part not in self.manifest.taggers:
            raise ModelError(f"it has no {part}")
        settings = self.manifest.taggers[part]
        return Supertagger.from_arrays(self.parts[part], settings.kind, settings.bits)

    @_built_once
    def category_ids(self, part: str) -> Array:
        """The grammar's id for each of a supertagger's categories."""
        categories, ids = list(map(parse_category, self.supertagger(part).categories)), self.inventory().category_ids
        if not ids.keys() >= set(categories):
            raise ModelError(f"the {part} has categories that the grammar lacks")
        return np.array([ids[category] for category in categories], np.int64)

    @_built_once
    def tag_ids(self, part: str) -> Array:
        """The vocabulary's id for each of a supertagger's POS tags, or `ABSENT`."""
        return np.array([self.vocabulary().tag_ids.get(tag, ABSENT) for tag in self.supertagger(part).tags], np.int64)

    def tagger(self, part: str) -> Tagger:
        gives_tags = part in self.manifest.taggers and self.manifest.taggers[part].kind in JOINT_KINDS
        return Tagger(partial(self.supertagger, part), None if gives_tags else self.pos_tagger)

    @_built_once
    def clark(self, distance: bool) -> ClarkModel:
        return estimate_clark(self.parts["clark"], distance)

    @_built_once
    def learned(self, tagger_part: str) -> LearnedModel:
        return LearnedModel.from_arrays(self.parts[learned_part(tagger_part)])

    def _part(self, name: str) -> Arrays:
        if name not in self.parts:
            raise ModelError(f"it has no part {name}")
        return self.parts[name]

    def _counts(self, part: str, columns: int) -> Array:
        counts = take(self._part(part), "counts", np.int32, (None, columns + 1))
        if (counts[:, -1] < 1).any():
            raise ModelError(f"{part} has counts below 1")
        return counts


def with_fingerprint(manifest: Manifest, parts: Mapping[str, Arrays]) -> Model:
    """The model that these make, once nothing more will change."""
    return Model(replace(manifest, fingerprint=fingerprint_of(manifest, parts)), parts)


def learned_part(tagger_part: str) -> str:
    """Each tagger has a learned reranker of its own."""
    return "learned" if tagger_part == SUPERTAGGER else f"learned-{tagger_part}"


def _parts_of(system: System) -> set[str]:
    parts = {"inventory", "lexicon", "lexcat"}
    if system.model == "learned":
        return parts | {system.tagger_part, learned_part(system.tagger_part), "dependencies"}
    parts.add("dependencies" if system.model in DEPENDENCY_MODELS else system.model)
    if system.model in (*PRODUCT_MODELS, "pooled"):
        parts |= {"dependencies", system.model}
    return parts | {system.tagger_part} if system.supertagged else parts
