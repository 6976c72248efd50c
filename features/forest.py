"""Derivations as arrays. Nodes follow their children, and candidates of one sentence share subtrees."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, helper, inlined, kernel, record_type

NONE = -1
MAX_TOKENS = 1000
"""No sentence longer than this is parsed, whatever the settings."""

NODE = record_type(
    rule=np.int32,  # NONE at a leaf
    left=np.int32,
    right=np.int32,  # NONE below a unary rule
    category=np.int32,
    lexcat=np.int32,  # the lexical category of the head word
    start=np.int16,
    end=np.int16,
    head=np.int16,  # the position of the head word, by the head flags
    state=np.int32,  # where its head variables are; see features.predarg.unification
    first_dependency=np.int32,  # the dependencies that this node's own rule fills
    end_dependency=np.int32,
    signature=np.int64,  # the sum of the keys of all dependencies filled in the subtree
)
DEPENDENCY = record_type(
    functor=np.int16,
    argument=np.int16,
    functor_category=np.int32,
    argument_category=np.int32,
    slot=np.int8,
    range=np.int8,
    backward=np.bool_,  # the slash of the slot
)
CANDIDATE = record_type(root=np.int32, score=np.float64)
LIST = record_type(
    first_node=np.int32,
    end_node=np.int32,
    first_candidate=np.int32,
    end_candidate=np.int32,
    complete=np.bool_,  # full parses, not fragments
)
USED = record_type(nodes=np.int64, dependencies=np.int64, states=np.int64, candidates=np.int64)


@by_reference
class Forest(NamedTuple):
    """Work space in which the nodes of one sentence are built."""

    nodes: Records
    dependencies: Records
    states: Array
    used: Records
    scratch: Array


@by_reference
class NBest(NamedTuple):
    """The candidates of a batch of sentences: one `LIST` each, best first."""

    nodes: Records
    dependencies: Records
    candidates: Records
    lists: Records
    used: Records


def new_forest(nodes: int) -> Forest:
    # Pages that are never touched cost no memory, so buffers are allocated at their cap.
    scratch = np.empty(max(nodes, 1 << 16), np.int32)
    return Forest(
        np.empty(nodes, NODE),
        np.empty(nodes * 2, DEPENDENCY),
        np.empty(nodes * 16, np.int64),
        np.zeros(1, USED),
        scratch,
    )


def new_nbest(sentences: int, nodes: int, candidates: int) -> NBest:
    return NBest(
        np.empty(nodes, NODE),
        np.empty(nodes, DEPENDENCY),
        np.empty(candidates, CANDIDATE),
        np.zeros(sentences, LIST),
        np.zeros(1, USED),
    )


def enlarged(nbest: NBest) -> NBest:
    """A copy with four times the room for nodes and dependencies."""
    nodes, dependencies = np.empty(4 * len(nbest.nodes), NODE), np.empty(4 * len(nbest.nodes), DEPENDENCY)
    used = nbest.used[0]
    nodes[: used["nodes"]] = nbest.nodes[: used["nodes"]]
    dependencies[: used["dependencies"]] = nbest.dependencies[: used["dependencies"]]
    return nbest._replace(nodes=nodes, dependencies=dependencies)


def trimmed(nbest: NBest) -> NBest:
    """Without the unused room."""
    nodes, dependencies, _, candidates = nbest.used.item()
    return NBest(nbest.nodes[:nodes], nbest.dependencies[:dependencies], nbest.candidates[:candidates], *nbest[3:])


def concatenated(parts: Sequence[NBest]) -> NBest:
    """Several trimmed batches as one."""
    whole = NBest(*map(np.concatenate, zip(*parts, strict=True)))

    def shift(field: str, counted: str, *columns: str) -> None:
        sizes = [len(getattr(part, counted)) for part in parts]
        offsets = np.repeat(np.cumsum(sizes) - sizes, [len(getattr(part, field)) for part in parts])
        for column in columns:
            values = getattr(whole, field)[column]
            values += np.where(values == NONE, 0, offsets).astype(values.dtype)

    shift("nodes", "nodes", "left", "right")
    shift("nodes", "dependencies", "first_dependency", "end_dependency")
    shift("candidates", "nodes", "root")
    shift("lists", "nodes", "first_node", "end_node")
    shift("lists", "candidates", "first_candidate", "end_candidate")
    return whole._replace(used=np.array([(len(whole.nodes), len(whole.dependencies), 0, len(whole.candidates))], USED))


def owners(lists: Records, part: str) -> Array:
    """For each `node` or `candidate` of trimmed lists, the sentence that it belongs to."""
    first, end = lists[f"first_{part}"], lists[f"end_{part}"]
    in_order = first.argsort(kind="stable")
    sentences: Array = in_order.repeat((end - first)[in_order])
    return sentences


def starts_of(sizes: Array) -> Array:
    """Where each of these stretches starts when they lie end to end, and where the last one ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, dtype=np.int64, out=starts[1:])
    return starts


def node_masses(nbest: NBest, masses: Array) -> Array:
    """For each node, the sum of the masses of the candidates that hold it."""
    totals = np.bincount(nbest.candidates["root"], masses, len(nbest.nodes))
    _hand_down(nbest.nodes, totals)
    return totals


@kernel
def _hand_down(nodes: Records, totals: Array) -> None:
    for node in range(len(nodes) - 1, -1, -1):
        for child in nodes[node].left, nodes[node].right:
            if child != NONE:
                totals[child] += totals[node]


def dependency_owners(nbest: NBest) -> Array:
    """For each dependency of trimmed lists, its sentence."""
    sentences = np.empty(len(nbest.dependencies), np.int64)
    _name_owners(nbest.lists, nbest.nodes, sentences)
    return sentences


@kernel
def _name_owners(lists: Records, nodes: Records, sentences: Array) -> None:
    for sentence in range(len(lists)):
        for node in nodes[lists[sentence].first_node : lists[sentence].end_node]:
            sentences[node.first_dependency : node.end_dependency] = sentence


def linked_tokens(nbest: NBest, starts: Array) -> Array:
    """int64[2, dependencies]: where in the batch their functors and their arguments are. `starts` is for sentences."""
    tokens = np.empty((2, len(nbest.dependencies)), np.int64)
    _locate_links(nbest, starts, tokens)
    return tokens


@kernel
def _locate_links(nbest: NBest, starts: Array, tokens: Array) -> None:
    for sentence, own in enumerate(nbest.lists):
        for node in nbest.nodes[own.first_node : own.end_node]:
            for place in range(node.first_dependency, node.end_dependency):
                tokens[0, place] = starts[sentence] + nbest.dependencies[place].functor
                tokens[1, place] = starts[sentence] + nbest.dependencies[place].argument


class Leaves(NamedTuple):
    token: Array
    """Where in the batch each one's word is."""
    category: Array
    node: Array


def leaves_in(nbest: NBest, starts: Array) -> Leaves:
    """`starts` is for sentences."""
    columns = np.empty((3, len(nbest.nodes)), np.int64)
    count = _list_leaves(nbest, starts, columns)
    return Leaves(columns[0, :count], columns[1, :count], columns[2, :count])


@kernel
def _list_leaves(nbest: NBest, starts: Array, columns: Array) -> int:
    count = 0
    for sentence, own in enumerate(nbest.lists):
        for index in range(own.first_node, own.end_node):
            node = nbest.nodes[index]
            if node.rule == NONE:
                columns[0, count], columns[1, count] = starts[sentence] + node.start, node.category
                columns[2, count] = index
                count += 1
    return count


def tree_sums(nbest: NBest, values: Array) -> Array:
    """For each candidate, the sum of its nodes' values."""
    totals = np.empty(len(nbest.candidates))
    _add_children(nbest.nodes, nbest.candidates, values.astype(np.float64), totals)
    return totals


@kernel
def _add_children(nodes: Records, candidates: Records, sums: Array, totals: Array) -> None:
    for node in range(len(nodes)):
        for child in nodes[node].left, nodes[node].right:
            if child != NONE:
                sums[node] += sums[child]
    for candidate in range(len(candidates)):
        totals[candidate] = sums[candidates[candidate].root]


def dependency_sums(nbest: NBest, values: Array | None = None) -> Array:
    """For each candidate, the sum of its dependencies' values, or else their number."""
    values = np.ones(len(nbest.dependencies)) if values is None else np.asarray(values, np.float64)
    totals = np.empty(len(nbest.candidates))
    _sum_dependencies(nbest.nodes, nbest.candidates, values, np.empty(len(nbest.nodes)), totals)
    return totals


@kernel
def _sum_dependencies(nodes: Records, candidates: Records, values: Array, sums: Array, totals: Array) -> None:
    for node in range(len(nodes)):
        sums[node] = 0.0
        for dependency in range(nodes[node].first_dependency, nodes[node].end_dependency):
            sums[node] += values[dependency]
    _add_children(nodes, candidates, sums, totals)


@inlined
def clear(forest: Forest) -> None:
    used = forest.used[0]
    used.nodes = used.dependencies = used.states = 0


@inlined
def discard_last(forest: Forest) -> None:
    """Take back the newest node."""
    used = forest.used[0]
    used.nodes -= 1
    used.dependencies = forest.nodes[used.nodes].first_dependency
    used.states = forest.nodes[used.nodes].state


@inlined
def subtree(nodes: Records, root: int, listed: Array) -> int:
    """List a tree's nodes in `listed`, parents first, and return how many there are."""
    listed[0] = root
    count, done = 1, 0
    while done < count:
        node = nodes[listed[done]]
        if node.rule != NONE:
            listed[count] = node.left
            listed[count + 1] = node.right
            count += 1 + (node.right != NONE)
        done += 1
    return count


@inlined
def has_dependencies_of(nodes: Records, candidates: Records, root: int) -> bool:
    """Whether one of the candidates has the same dependencies as this tree."""
    for candidate in candidates:  # noqa: SIM110
        if nodes[candidate.root].signature == nodes[root].signature:
            return True
    return False


@helper
def publish(forest: Forest, count: int, complete: bool, nbest: NBest, sentence: int, first_node: int = 0) -> bool:
    """Make a sentence's list of the next `count` candidates, whose roots are still nodes of the forest.

    Copies the nodes that they reach. Returns False, having changed nothing, if `nbest` is too small.
    """
    used, place, built = nbest.used[0], forest.scratch, forest.used[0].nodes
    first_candidate = used.candidates
    for index in range(first_node, built):
        place[index] = NONE
    for candidate in range(first_candidate, first_candidate + count):
        place[nbest.candidates[candidate].root] = 0
    node_count = dependency_count = 0
    for index in range(built - 1, first_node - 1, -1):
        if place[index] != NONE:
            node = forest.nodes[index]
            node_count += 1
            dependency_count += node.end_dependency - node.first_dependency
            if node.rule != NONE:
                place[node.left] = 0
                if node.right != NONE:
                    place[node.right] = 0
    if used.nodes + node_count > len(nbest.nodes) or used.dependencies + dependency_count > len(nbest.dependencies):
        return False
    entry = nbest.lists[sentence]
    entry.first_node = used.nodes
    for index in range(first_node, built):
        if place[index] != NONE:
            place[index] = used.nodes
            _copy_node(forest, index, nbest)
    for candidate in range(first_candidate, first_candidate + count):
        nbest.candidates[candidate].root = place[nbest.candidates[candidate].root]
    used.candidates += count
    entry.end_node, entry.first_candidate, entry.end_candidate = used.nodes, first_candidate, used.candidates
    entry.complete = complete
    return True


@inlined
def _copy_node(forest: Forest, index: int, nbest: NBest) -> None:
    used, place, original = nbest.used[0], forest.scratch, forest.nodes[index]
    nbest.nodes[used.nodes] = original
    node = nbest.nodes[used.nodes]
    used.nodes += 1
    if node.rule != NONE:
        node.left = place[node.left]
        if node.right != NONE:
            node.right = place[node.right]
    node.first_dependency = used.dependencies
    for row in range(original.first_dependency, original.end_dependency):
        nbest.dependencies[used.dependencies] = forest.dependencies[row]
        used.dependencies += 1
    node.end_dependency = used.dependencies
