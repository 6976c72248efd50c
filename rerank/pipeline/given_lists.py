"""Lists that come as objects, from a file or from the user, back into arrays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccg.derivation import NO_TAG, Derivation, keeping_leaves, leaves
from ccg.sentence import Sentence
from ccg.text.quotes import ASIDE_TAGS, SKIPPED
from features.kernels.jit import Array
from features.predarg.extraction import candidate_dependencies, encode
from rerank.model import Model
from rerank.pipeline.assemble import at_positions, best_candidates
from rerank.pipeline.confidence import Confidences
from rerank.pipeline.prepare import prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.supertags import CategorySource
from rerank.results import Parse, Result
from rerank.systems import SYSTEMS, System


def lists_of(model: Model, derivations: Sequence[Sequence[Derivation]], system: System) -> Lists:
    """Each sentence needs a derivation. Its words and tags are those of its first."""
    sentences, quotes, stripped = [], [], []
    dropped = {SKIPPED} if model.manifest.has_quotes else ASIDE_TAGS.keys()
    for trees in derivations:
        words = leaves(trees[0])
        sentences.append(Sentence([leaf.word for leaf in words], [leaf.pos or NO_TAG for leaf in words]))
        aside = {at: leaf.category for at, leaf in enumerate(words) if leaf.category in dropped}
        quotes.append({} if len(aside) == len(words) else aside)
        kept = set(range(len(words))) - quotes[-1].keys()
        stripped.append([keeping_leaves(tree, kept) or tree for tree in trees] if quotes[-1] else trees)
    inventory = model.inventory().branch()
    source = CategorySource(prepare(model, system.tagger_part, sentences, retag=False, quotes=quotes))
    return Lists(source, encode(stripped, inventory), inventory, system.supertagged)


def has_lexcat_scores(result: Result, model: Model) -> bool:
    """Whether a result's baseline scores are this model's LexCat scores."""
    system = SYSTEMS.get(result.system)
    if system is None or result.model != model.fingerprint:
        return False
    return system.mode == "rerank" or system.model in ("lexcat", "local", "leftargs", "all")


def lists_of_results(model: Model, results: Sequence[Result], system: System) -> Lists:
    lists = lists_of(model, [[parse.derivation for parse in result.parses] for result in results], system)
    lists.nbest.lists["complete"] = [result.status == "ok" for result in results]
    given = np.array([parse.baseline_score for result in results for parse in result.parses])
    trusted = np.repeat([has_lexcat_scores(result, model) for result in results], [len(r.parses) for r in results])
    trusted &= np.isfinite(given)
    return replace(lists, given_baseline=given if trusted.all() else np.where(trusted, given, lists.baseline))


def reordered(
    results: Sequence[Result], lists: Lists, scores: Array, confidences: Confidences
) -> list[tuple[Parse, ...]]:
    """The results' own parses, best first, with their new scores and with dependencies."""
    nbest, parses = lists.nbest, [parse for result in results for parse in result.parses]
    chosen, starts = best_candidates(nbest.lists, scores, len(parses))
    dependencies = candidate_dependencies(nbest, chosen, lists.inventory, confidences.dependencies)
    sure = confidences.candidates.tolist()
    batch, baseline, score, order = lists.source.batch, lists.baseline.tolist(), scores.tolist(), chosen.tolist()
    found = []
    for sentence, kept in enumerate(batch.kept):
        best_first = []
        for at in range(starts[sentence], starts[sentence + 1]):
            own = at_positions(dependencies[at], kept) if batch.quotes[sentence] else dependencies[at]
            old = parses[order[at]]
            best_first.append(
                Parse(old.derivation, own, score[order[at]], baseline[order[at]], old.baseline_rank, sure[order[at]])
            )
        found.append(tuple(best_first))
    return found
