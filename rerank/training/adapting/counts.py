"""Adding a further treebank's counts to a model's. Categories and rules keep their ids, and new ones follow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baseline.models import lexicon
from baseline.models.events import count_events
from baseline.models.specs import SURFACE_MODELS, Field
from baseline.search import outside
from features.counts import merged
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.vocabulary import Vocabulary, count_entries
from rerank.models import clark
from rerank.models.hockenmaier import ARGUMENT, FUNCTOR
from rerank.models.model import Model
from rerank.models.pooled import slot_functions
from rerank.models.product import PRODUCT_MODELS
from rerank.training.corpus import Corpus
from rerank.training.counting import count_tables, with_every_tag
from rerank.training.low_rank import Start, fit_low_rank
from rerank.training.run import Run

_WORD_COLUMNS = {
    "lexicon": [lexicon.WORD],
    "lexcat": [],
    "dependencies": [FUNCTOR, ARGUMENT],
    "outside": [outside.NEIGHBOUR],
}
# Beside millions of silver trees, a small treebank would hardly count. It gets this share, if that weight allows.
_LEAST_SHARE, _MOST_WEIGHT = 0.1, 16
# Synthetic sentences are no sample of the language, so they count less.
_SYNTHETIC_WEIGHT = 0.3


def recounted(run: Run, base: Model) -> Model:
    """The base with the new counts."""
    own = run.manifest
    adaptations = [*base.manifest.training_data.get("adapted", ()), {"from": base.fingerprint, **own.training_data}]
    manifest = replace(
        base.manifest,
        settings=run.settings,
        training_data=base.manifest.training_data | {"adapted": adaptations},
        final_stops=sorted({*base.manifest.final_stops, *own.final_stops}),
    )
    return Model(manifest, with_counts(base, _extended_vocabulary(base, run.corpus), run.corpus, run.settings.seed))


def _extended_vocabulary(base: Model, corpus: Corpus) -> Vocabulary:
    known, rare, treebank = base.vocabulary(), base.manifest.settings.rare, corpus.own()
    tags = {tag for sentence in corpus.tags for tag in sentence} - {*known.tags}
    counts = count_entries(treebank.words, treebank.tags, known.with_tags)
    entries = {entry for entry, count in counts.items() if count > rare} - {*known.entries}
    return Vocabulary(known.tags + sorted(tags), known.entries + sorted(entries), known.with_tags)


def with_counts(base: Model, vocabulary: Vocabulary, corpus: Corpus, seed: int) -> dict[str, Arrays]:
    """The base's parts, with the counts of the treebank and the synthetic sentences added."""
    treebank, synthetic = corpus.own(), corpus.synthetic()
    known_tags, rules = len(base.vocabulary().tags), treebank.inventory.compiled().records
    new_tags = len(vocabulary.tags) - known_tags

    def renumbered(table: Array, columns: Sequence[int]) -> Array:
        """The ids of words follow those of tags, so new tags move them up."""
        table = table.copy()
        table[:, columns] += new_tags * (table[:, columns] >= known_tags)
        return table

    old = {
        name: renumbered(base.parts[name]["counts"], columns)
        for name, columns in _WORD_COLUMNS.items()
        if name in base.parts
    }
    common_words = np.unique(old["outside"][:, outside.NEIGHBOUR]) if "outside" in old else np.empty(0, int)
    weight = _weight(base, int(old["lexicon"][:, lexicon.COUNT].sum()), treebank.token_count)
    new = count_tables(treebank, vocabulary, common_words, rules)
    word_pairs = new["dependencies"].copy()
    for rows in new.values():
        rows[:, -1] *= weight
    if len(synthetic):
        # Synthetic sentences show constructions, but not which words go together.
        of_synthetic = count_tables(synthetic, vocabulary, common_words, rules)
        del of_synthetic["dependencies"]
        for name, rows in of_synthetic.items():
            rows[:, -1] = np.ceil(_SYNTHETIC_WEIGHT * rows[:, -1])
            new[name] = merged([new[name], rows])
    tables = {name: merged([rows, new[name]]) for name, rows in old.items()}
    tables["lexicon"] = with_every_tag(tables["lexicon"], len(vocabulary.tags))

    parts = {**base.parts, "inventory": treebank.inventory.to_arrays()}
    parts |= {name: {"counts": rows} for name, rows in tables.items()}
    parts["lexicon"] = {**vocabulary.to_arrays(), "counts": tables["lexicon"]}
    old_ids = renumbered(np.arange(len(base.vocabulary()))[:, None], [0])[:, 0]
    seen = np.bincount(old["lexicon"][:, lexicon.WORD], old["lexicon"][:, lexicon.COUNT], len(vocabulary))
    for name, reach in PRODUCT_MODELS.items():
        if name in parts:
            start = Start(base.parts[name]["relations"], base.low_rank(name), old_ids, seen)
            parts[name] = fit_low_rank(word_pairs, reach, tables["lexicon"], len(vocabulary), seed, start)
    tokens = vocabulary.encode(treebank.words, treebank.tags)
    for name, spec in SURFACE_MODELS.items():
        if name in parts and name not in tables:
            words = [column for column, field in enumerate(spec.fields) if field in (Field.w, Field.wS)]
            own = count_events(spec, treebank.trees, rules, tokens)
            parts[name] = {"counts": merged([renumbered(base.parts[name]["counts"], words), own])}
    if (functions := slot_functions(treebank.inventory.categories)) is not None:
        parts["pooled"] = {"functions": functions}
    if "clark" in parts:
        earlier = {**parts["clark"], "tokens": renumbered(parts["clark"]["tokens"], [clark.WORD])}
        parts["clark"] = _joined(earlier, clark.clark_observations(treebank.trees, tokens, treebank.leaf_categories))
    return parts


def _weight(base: Model, counted_tokens: int, new_tokens: int) -> int:
    """How many times each new tree counts."""
    if "gold_weight" not in base.manifest.training_data:
        return 1
    wanted = min(round(_LEAST_SHARE * counted_tokens / new_tokens), _MOST_WEIGHT)
    return max(int(base.manifest.training_data["gold_weight"]), wanted)


def _joined(earlier: Arrays, later: dict[str, Array]) -> Arrays:
    """Two sets of `clark`'s observations. A dependency starts with the places of its two tokens."""
    later["dependencies"][:, :2] += len(earlier["tokens"])
    return {name: np.concatenate([earlier[name], array]) for name, array in later.items()}
