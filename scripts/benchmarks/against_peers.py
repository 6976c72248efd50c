"""Beside spaCy's small model, and beside depccg's decoder with the same tagger's scores."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.bench import LENGTHS, ONE_THREAD, Bench, Row, faster, parsing
from ccg.category import Conjunct
from features.forest import NONE, node_masses
from rerank import Parser, Sentence, Settings
from rerank.pipeline.score import list_probabilities
from rerank.settings import BETA
from rerank.systems import ACCURATE

# Each of these sentences is timed by itself, as what this many more copies of it add to a call.
_EVERY, _COPIES = 10, 20
_DOCUMENT_WORDS = 150_000


def whole_process(bench: Bench) -> Iterator[Row]:
    """From a Markdown file to a table, start-up included."""

    def commands(document: str) -> list[str]:
        threads = " ".join(f"{name}={value}" for name, value in ONE_THREAD.items())
        peer = shlex.join([str(Path(bench.args.peers).absolute()), str(Path(__file__).with_name("spacy_table.py"))])
        ours = (bench.ours(f"parse {document} --format {format} -j 1 -o ours.csv") for format in ("csv", "triples"))
        return [f"{threads} {command}" for command in (f"{peer} {document} theirs.csv", *ours)]

    for command in commands(bench.markdown(3000)):
        bench.cost(command)
    theirs, propositions, triples = bench.costs(*commands(bench.markdown(_DOCUMENT_WORDS)))
    yield "Markdown to CSV against spaCy, as whole processes", faster(propositions.seconds, theirs.seconds)
    yield "Markdown to triples against spaCy, as whole processes", faster(triples.seconds, theirs.seconds)


def spacy(bench: Bench) -> Iterator[Row]:
    ranges = [(1, Settings.max_length), (20, Settings.max_length), *LENGTHS]
    runs = [(bench.parser, *lengths) for lengths in ranges]
    if ACCURATE in bench.parser.model.systems:
        runs.append((bench.parser.using(ACCURATE), *ranges[0]))
    for parser, low, high in runs:
        if sample := bench.of_length(low, high):
            theirs = partial(_peer, bench, "spacy", tokens=[each.tokens for each in sample])
            ours, other = bench.medians(parsing(parser, sample), theirs)
            rate = sum(len(each.tokens) for each in sample) / ours
            yield (
                f"`{parser.system}` against spaCy, {low} to {high} tokens",
                f"{faster(ours, other)}; {rate:,.0f} tokens/s",
            )


def depccg(bench: Bench) -> Iterator[Row]:
    """Both find the best parse. depccg's search is exact, and ours has a beam."""
    parser = bench.parser.using("baseline:lexcat+st", Settings(beta=0))
    roots = sorted(
        {each.derivation.category.text for each in bench.gold if not isinstance(each.derivation.category, Conjunct)}
    )
    scored = [_with_scores(bench.parser, each) for each in bench.sentences]
    for low, high in (1, Settings.max_length), *LENGTHS:
        if not (sample := [(each, heads) for each, heads in scored if low <= len(each.tokens) <= high]):
            continue
        sentences = [each for each, _ in sample]
        job = {"roots": roots, "sentences": [(each.tokens, each.category_scores, heads) for each, heads in sample]}
        found = _peer(bench, "depccg", runs=bench.args.runs, every=_EVERY, copies=_COPIES, **job)
        [ours] = bench.medians(parsing(parser, sentences))
        own = [_added_seconds(parser, each) for each in sentences[::_EVERY]]
        typical = median(theirs / mine for theirs, mine in zip(found["each"], own, strict=True))
        parsed = sum(result.status == "ok" for result in parser.stream(sentences))
        coverage = f"full parses {parsed / len(sample):.1%} against {found['parsed'] / len(sample):.1%}"
        yield (
            f"1-best against depccg, {low} to {high} tokens",
            f"{faster(ours, found['seconds'])}; the median sentence {typical:.2f} times; {coverage}",
        )


def _added_seconds(parser: Parser, sentence: Sentence) -> float:
    once, more = (parsing(parser, [sentence] * copies) for copies in (1, 1 + _COPIES))
    return max(min(more(), more()) - min(once(), once()), 1e-9) / _COPIES


def _with_scores(parser: Parser, sentence: Sentence) -> tuple[Sentence, Sequence[Sequence[float]]]:
    """The tokens that are parsed with their categories' scores, and each one's probability of each head.

    In depccg a constituent's head is its first token. Our link scores are between functors and arguments, so they are
    turned into such heads through the reranked list, in which they weigh the candidates. Column 0 is the root.
    """
    lists, scores = parser.scored_lists([sentence])
    batch, nodes, names = lists.source.batch, lists.nbest.nodes, lists.inventory.categories
    rows = [
        {
            names[category].text: score
            for category, score in zip(categories, row, strict=True)
            if score >= row[0] + np.log(BETA)
        }
        for categories, row in zip(*(column.tolist() for column in lists.source.distributions()), strict=True)
    ]
    masses, binary = node_masses(lists.nbest, list_probabilities(lists.nbest.lists, scores)), nodes["right"] != NONE
    heads = np.zeros((len(rows), len(rows) + 1))
    heads[0, 0] = 1
    np.add.at(heads, (nodes["start"][nodes["right"][binary]], 1 + nodes["start"][binary]), masses[binary])
    return Sentence(batch.words[0], batch.tags[0], category_scores=rows), heads.round(4).tolist()


def _peer(bench: Bench, name: str, **job: object) -> Any:
    command = [bench.args.peers, str(Path(__file__).with_name("peer_process.py")), name]
    done = subprocess.run(command, input=json.dumps(job), text=True, capture_output=True, env=os.environ | ONE_THREAD)
    if done.returncode:
        sys.exit(f"{name} failed:\n{done.stderr[-2000:]}")
    return json.loads(done.stdout.splitlines()[-1])


ROWS = (whole_process, spacy, depccg)
