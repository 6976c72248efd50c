"""N-best parsing with LexCat: fill the chart, then list the roots' derivations, or else cover it with fragments."""

import math

from baseline.search.chart import Chart, best_cover, cell_at, glue_fragments, items_of
from baseline.search.cky import Agenda, fill_chart
from baseline.search.grammar import Grammar
from baseline.search.kbest import Queues, best_derivation, next_derivation, push, without_top
from baseline.search.lattice import Lattice, has_phrases
from features.forest import NONE, Forest, NBest, clear, has_dependencies_of, publish
from features.kernels.jit import Array, Records, inlined, int64, kernel
from features.predarg.unification import Rules

# The search for distinct candidates stops after this many steps per candidate and word.
_POPS_PER_CANDIDATE_WORD = 20


@kernel
def lexcat_search(
    grammar: Grammar,
    rules: Rules,
    roots: Array,
    chart: Chart,
    agenda: Agenda,
    forest: Forest,
    queues: Queues,
    lattice: Lattice,
    sentences: Array,
    options: Records,
    nbest: NBest,
) -> int:
    """Parse these sentences into `nbest`, and return how many were done before it filled up.

    `roots` tells which categories may be a root. A sentence with no full parse keeps an empty list for the next pass,
    unless this is the last, or its beam was narrowed, in which case a wider one would not help.
    """
    search = options[0]
    for done in range(len(sentences)):
        fill_chart(grammar, lattice, sentences[done], search, chart, agenda)
        clear(forest)
        totals = queues.totals[0]
        totals.queued = totals.visits = 0
        totals.pops_left = _POPS_PER_CANDIDATE_WORD * search.candidates * (chart.progress[0].length + 10)
        listed = nbest.candidates[nbest.used[0].candidates :]
        count = _list_parses(grammar, rules, lattice, sentences[done], search, roots, chart, forest, queues, listed)
        complete = count > 0
        if not complete and (search.last_pass or chart.progress[0].narrowed):
            parts = best_cover(chart)
            for item in chart.cover[:parts]:
                best_derivation(chart, rules, lattice.templates, forest, queues, item, int64(0))
            count = glue_fragments(chart, parts, rules, grammar.glue, forest, listed)
        if count and not publish(forest, count, complete, nbest, sentences[done]):
            return done
    return len(sentences)


@inlined
def _list_parses(
    grammar: Grammar,
    rules: Rules,
    lattice: Lattice,
    sentence: int,
    search: Records,
    roots: Array,
    chart: Chart,
    forest: Forest,
    queues: Queues,
    listed: Records,
) -> int:
    templates = lattice.templates
    heap = none = int64(NONE)
    first, end = items_of(chart, cell_at(chart, 0, chart.progress[0].length))
    for item in range(first, end):
        score = chart.items[item].score + grammar.states[chart.items[item].state].root
        if score > -math.inf and roots[chart.items[item].category]:
            heap = push(queues, heap, score, none, item, none, True)
    count = 0
    while heap != NONE:
        popped, heap = queues.queued[heap], without_top(queues, heap)
        root = int64(popped.left)
        if popped.fresh:
            root = best_derivation(chart, rules, templates, forest, queues, root, int64(0))
            if root == NONE:
                break
        is_repeat = search.distinct and has_dependencies_of(forest.nodes, listed[:count], root)
        if not is_repeat and has_phrases(lattice, sentence, forest.nodes, rules.records, root):
            listed[count].root, listed[count].score = root, popped.score
            count += 1
        if count == search.candidates:
            break
        following = next_derivation(grammar, chart, rules, templates, forest, queues, root, search.distinct)
        if following != NONE:
            score = popped.score - queues.ranked[root].score + queues.ranked[following].score
            heap = push(queues, heap, score, none, following, none, False)
        elif queues.totals[0].pops_left <= 0:
            break
    return count
