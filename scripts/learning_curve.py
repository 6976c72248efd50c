"""Plot accuracy against the amount of text that the generative models count: parts of a treebank, then silver trees.

The model parses TEXT into those trees, and the same command goes on where an interrupted run stopped. The model's
tagger and weights serve at every point, so that only the counts differ.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ccg.derivation import leaves
from ccg.errors import CcgError
from features.predarg.extraction import encode
from rerank import Model, Parser, Settings, TreebankSentence, load_treebank
from rerank.evaluation import compare
from rerank.systems import SUPERTAGGER
from rerank.training.corpus import Corpus
from rerank.training.counting import count_silver, counted
from rerank.training.inputs import raw_files
from rerank.training.silver import SilverTreebank, parse_raw, text_shards
from rerank.training.work import WorkFolder

SYSTEMS = {
    "baseline:lexcat": ("#555555", "-"),
    "rerank:local": ("#0072B2", ":"),
    "rerank:all": ("#0072B2", "-"),
    "rerank:product-local": ("#D55E00", ":"),
    "rerank:product": ("#D55E00", "-"),
}
MEASURES = {"all": "All dependencies", "long_range": "Long-range dependencies"}
_EVERY_NTH_SENTENCE = (4, 2, 1)
_SHARES_OF_SILVER = (0.1, 0.35, 1.0)


def corpus_in_ids_of(model: Model, treebank: list[TreebankSentence]) -> Corpus:
    """Silver trees have the model's ids for categories and rules, so the treebank must have them too."""
    corpus, inventory = Corpus.of(treebank, replace(model.manifest.settings, augment=False)), model.inventory().branch()
    trees = encode([[tree.derivation] for tree in treebank], inventory)
    categories = [[inventory.category_ids[leaf.category] for leaf in leaves(tree.derivation)] for tree in treebank]
    return replace(corpus, inventory=inventory, trees=trees, categories=categories)


def silver_of(model: Model, args: Namespace) -> SilverTreebank:
    parser, files = Parser(model, args.system), raw_files(args.raw)
    sizes = {str(path): path.stat().st_size for path in files}
    work = WorkFolder(args.work_dir, {"model": model.manifest.fingerprint, "system": parser.system, "raw text": sizes})
    return parse_raw(parser, text_shards(files), work, "silver", args.jobs, None)


def models(model: Model, corpus: Corpus, silver: SilverTreebank) -> Iterator[tuple[int, Model]]:
    """Each with the number of tokens that it counted."""
    settings = replace(model.manifest.settings, quick=True, models=("product", "product-local"))
    tagger = {SUPERTAGGER: model.parts[SUPERTAGGER]}
    for step in _EVERY_NTH_SENTENCE:
        part = corpus.select(np.arange(0, len(corpus), step))
        yield part.token_count, Model(model.manifest, counted(part, settings) | tagger)
    for share in _SHARES_OF_SILVER:
        shards = partial(lambda count: islice(silver.shards(), count), max(1, round(share * silver.size)))
        counts = count_silver(corpus, shards, settings)
        counts = counts._replace(gold_weight=model.manifest.training_data.get("gold_weight", counts.gold_weight))
        tokens = corpus.token_count + int(counts.tables["lexicon"][:, -1].sum())
        yield tokens, Model(model.manifest, counted(corpus, settings, counts) | tagger)


def f_score(report: dict[str, Any], system: str, measure: str) -> float:
    return float(report["systems"][system]["dependencies"][measure]["labelled"]["f"])


def draw(reports: dict[int, dict[str, Any]], treebank_tokens: int, path: Path) -> None:
    figure = Figure(figsize=(9, 3.8), dpi=130, layout="constrained")
    for axes, (measure, title) in zip(figure.subplots(1, 2), MEASURES.items(), strict=True):
        for system, (colour, line) in SYSTEMS.items():
            scores = [f_score(report, system, measure) for report in reports.values()]
            axes.plot(np.array(list(reports)) / 1e6, scores, line, color=colour, marker="o", markersize=4, label=system)
        axes.axvspan(treebank_tokens / 1e6, max(reports) / 1e6, color="0.93", label="with silver trees")
        axes.set(title=title, xscale="log", xlabel="millions of tokens counted", ylabel="labelled F (%)")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper", frameon=False, fontsize=8)
    figure.savefig(path)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("train", metavar="TRAIN", help="the treebank that the model was trained on")
    parser.add_argument("test", metavar="TEST", help="the treebank to score; sentences of up to 40 tokens count")
    parser.add_argument("raw", type=Path, nargs="+", metavar="TEXT", help="files or folders of raw text")
    parser.add_argument("--system", help="the one that parses TEXT (default: the model's own)")
    parser.add_argument("--work-dir", type=Path, default=Path("build", "curve"), help="(default: %(default)s)")
    parser.add_argument("-j", "--jobs", type=int, default=2)
    parser.add_argument("-m", "--model", help="(default: the bundled model)")
    parser.add_argument("-o", "--output", type=Path, default=Path("learning-curve.png"), help="(default: %(default)s)")
    args = parser.parse_args()
    try:
        model = Model.load(args.model)
        corpus, test, reports = corpus_in_ids_of(model, load_treebank(args.train)), load_treebank(args.test), {}
        silver = silver_of(model, args)
        print("tokens", *(f"{system} {measure}" for measure in MEASURES for system in SYSTEMS), sep="\t")
        for tokens, grown in models(model, corpus, silver):
            reports[tokens] = compare(test, list(SYSTEMS), model=grown, settings=Settings(retag=True), max_length=40)
            scores = (f_score(reports[tokens], system, measure) for measure in MEASURES for system in SYSTEMS)
            print(tokens, *(f"{score:.1f}" for score in scores), sep="\t", flush=True)
        draw(reports, corpus.token_count, args.output)
    except CcgError as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
