"""One verb that states several things: "Ida grows figs and Joel kale", "lent Lee oars and Sam nets".

The dependencies pool the arguments of all conjuncts, so the derivation must say which belong together.
"""

from dataclasses import replace

from features.forest import NONE
from rerank.facts.propositions.graph import Filler
from rerank.facts.propositions.predications import Predication, Predications


def split_clusters(predications: Predications) -> None:
    """Give a verb one predication for each gapped clause or cluster of arguments."""
    clusters = predications.graph.phrases.cluster
    if max(clusters) != NONE:
        predications.all[:] = [part for predication in predications.all for part in _parts(predication, clusters)]


def _parts(whole: Predication, clusters: list[int]) -> list[Predication]:
    def among(fillers: list[Filler], *wanted: int) -> list[Filler]:
        return [filler for filler in fillers if clusters[filler.word] in wanted]

    own = clusters[whole.word]
    if own != NONE:
        # It is itself in a conjunct, as "dry" is in "Kim was wet and Lee dry".
        whole.subject = among(whole.subject, own) or among(whole.subject, NONE)
        return [whole]
    lists = whole.subject, *whole.objects, whole.complements, whole.obliques, whole.modifiers
    conjuncts = sorted({clusters[filler.word] for fillers in lists for filler in fillers} - {NONE})
    if len(conjuncts) < 2:
        return [whole]
    return [
        replace(
            whole,
            subject=among(whole.subject, conjunct) or among(whole.subject, NONE),
            objects=[among(fillers, conjunct, NONE) for fillers in whole.objects],
            complements=among(whole.complements, conjunct, NONE),
            obliques=among(whole.obliques, conjunct, NONE),
            modifiers=among(whole.modifiers, conjunct, NONE),
        )
        for conjunct in conjuncts
    ]
