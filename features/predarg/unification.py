"""Predicate-argument extraction by head-variable unification (Hockenmaier and Steedman 2007).

This one kernel serves training, n-best search, rescoring, direct search and evaluation.

A node's state is a run of integers: a header, then a variable and a mark for each position of its category, then
its links. A link ties a word to a variable, either as one of its heads (slot 0) or as a functor that waits for them.
Variables only ever merge, so each word heads one variable and each slot fires once.
"""

from typing import NamedTuple

import numpy as np

from ccg.category import BACKWARD, MAX_ATOMS
from ccg.rules import Kind, Rule, identify
from features.forest import NONE, Forest
from features.kernels.by_reference import by_reference
from features.kernels.hashing import mix, wrapping_product, wrapping_sum
from features.kernels.jit import Array, Records, helper, inlined, record_type
from features.predarg.coindexation import LexicalEntry
from features.predarg.markup import DEFERRED, UNBOUNDED, WORD

BOTH = 2
RULE = record_type(
    parent=np.int32,
    left=np.int32,
    right=np.int32,  # NONE in a unary rule
    head=np.int8,  # the child that models generate first
    flagged_head=np.int8,  # the one that the treebank flags
    coordinates=np.bool_,
    functor=np.int8,  # its `functor_child`
    # Where the parts of its `features.predarg.rule_program.Program` start in the code.
    sources=np.int32,
    unifications=np.int32,
    marks=np.int32,
    end=np.int32,
)


@by_reference
class Rules(NamedTuple):
    records: Records
    code: Array


# Bit fields. A position has a variable and a mark, a link has all of them.
VARIABLE_MASK, MARK_SHIFT, SLOT_SHIFT, BACKWARD_SHIFT, WORD_SHIFT, CATEGORY_SHIFT = 0x1FF, 9, 11, 17, 18, 33
MARK_MASK, SLOT_MASK = 0x3, 0x3F
MARK_BITS = MARK_MASK << MARK_SHIFT
HEAD_SLOT = 0
MAX_SENTENCE = 1 << (CATEGORY_SHIFT - WORD_SHIFT)
# A header has the numbers of positions, variables and links.
VARIABLES_SHIFT, LINKS_SHIFT, COUNT_MASK = 8, 16, 0xFF

# Stretches of the forest's scratch array, each with a place for every variable of a local tree.
MAX_VARIABLES = 8 * MAX_ATOMS
MERGED_INTO, PASSED_MARK, RULE_MARK, RENAMED, HAS_HEAD = range(0, 5 * MAX_VARIABLES, MAX_VARIABLES)


def functor_child(rule: Rule) -> int:
    """The child that is the functor in application, `BOTH` in composition, and `NONE` in any other rule."""
    combinator = identify(rule.parent, rule.left, rule.right)
    return {Kind.APPLICATION: combinator.main, Kind.COMPOSITION: BOTH}.get(combinator.kind, NONE)


def leaf_template(entry: LexicalEntry, category: int) -> Array:
    """The state of a word at position 0."""
    positions = [variable | mark << MARK_SHIFT for variable, mark in entry.variables]
    links = [WORD | HEAD_SLOT << SLOT_SHIFT] + [
        entry.variables[slot.position].variable | slot.number << SLOT_SHIFT | (slot.slash == BACKWARD) << BACKWARD_SHIFT
        for slot in entry.slots
    ]
    variables = max(variable for variable, _ in entry.variables) + 1
    header = len(positions) | variables << VARIABLES_SHIFT | len(links) << LINKS_SHIFT
    return np.array([header, *positions, *(link | category << CATEGORY_SHIFT for link in links)], np.int64)


@inlined
def variable_of(packed: int) -> int:
    return packed & VARIABLE_MASK


@inlined
def mark_of(packed: int) -> int:
    return packed >> MARK_SHIFT & MARK_MASK


@inlined
def slot_of(link: int) -> int:
    return link >> SLOT_SHIFT & SLOT_MASK


@inlined
def is_backward(link: int) -> bool:
    return link >> BACKWARD_SHIFT & 1 == 1


@inlined
def word_of(link: int) -> int:
    return link >> WORD_SHIFT & (MAX_SENTENCE - 1)


@inlined
def category_of(link: int) -> int:
    return link >> CATEGORY_SHIFT


@inlined
def links_of(states: Array, state: int) -> tuple[int, int]:
    """Where a state's links start and end."""
    first = state + 1 + (states[state] & COUNT_MASK)
    return first, first + (states[state] >> LINKS_SHIFT)


@inlined
def state_key(states: Array, state: int, ignored: int) -> int:
    """Equal for two states that every context treats alike, but for the `ignored` bits of marks."""
    first, end = links_of(states, state)
    key = 0
    for offset in range(state + 1, first):
        key = wrapping_sum(wrapping_product(key, 1_000_003), states[offset] & ~ignored)
    for offset in range(first, end):
        key = wrapping_sum(key, mix(0, states[offset] & ~ignored))
    return key


@helper
def add_leaf(forest: Forest, templates: Array, template: int, position: int) -> int:
    """Add the node of a word, and return it, or `NONE` if the forest is full."""
    used, states = forest.used[0], forest.states
    first, end = links_of(templates, template)
    if used.nodes == len(forest.nodes) or used.states + end - template > len(states):
        return NONE
    node = forest.nodes[used.nodes]
    node.rule = node.left = node.right = NONE
    node.category = node.lexcat = category_of(templates[first])
    node.start, node.end, node.head = position, position + 1, position
    node.state, node.signature = used.states, 0
    node.first_dependency = node.end_dependency = used.dependencies
    for offset in range(template, end):
        states[used.states] = templates[offset] | (position << WORD_SHIFT if offset >= first else 0)
        used.states += 1
    used.nodes += 1
    return int(used.nodes - 1)


@helper
def add_node(forest: Forest, rules: Rules, rule_id: int, left: int, right: int) -> int:
    """Apply a rule to nodes of the forest. Returns the new node, or `NONE` if the forest is full."""
    used, nodes, states = forest.used[0], forest.nodes, forest.states
    rule = rules.records[rule_id]
    last = left if right == NONE else right
    link_count = (states[nodes[left].state] >> LINKS_SHIFT) + (states[nodes[last].state] >> LINKS_SHIFT)
    if used.nodes == len(nodes) or used.states + 2 * MAX_ATOMS + 2 * link_count > len(states):
        return NONE
    node, head = nodes[used.nodes], nodes[last if rule.head else left]
    node.rule, node.left, node.right, node.category = rule_id, left, right, rule.parent
    node.start, node.end, node.head, node.lexcat = nodes[left].start, nodes[last].end, head.head, head.lexcat
    node.state, node.first_dependency, node.end_dependency = used.states, used.dependencies, used.dependencies
    node.signature = wrapping_sum(nodes[left].signature, 0 if right == NONE else nodes[right].signature)

    left_state, right_state = nodes[left].state, NONE if right == NONE else nodes[right].state
    _unify(states, forest.scratch, rule, rules.code, left_state, right_state)
    variable_count = _write_positions(states, forest.scratch, rule, rules.code, left_state, right_state, node.state)
    size = rule.unifications - rule.sources
    first = node.state + 1 + size
    middle = _gather_links(states, forest.scratch, left_state, 0, first)
    end = middle
    if right != NONE:
        end = _gather_links(states, forest.scratch, right_state, _variable_count(states, left_state), middle)
    if not _fill_slots(forest, node, first, end):
        return NONE
    used.states = _keep_live_links(states, forest.scratch, first, end)
    states[node.state] = size | variable_count << VARIABLES_SHIFT | (used.states - first) << LINKS_SHIFT
    used.dependencies = node.end_dependency
    used.nodes += 1
    return int(used.nodes - 1)


@inlined
def _variable_count(states: Array, state: int) -> int:
    return 0 if state == NONE else states[state] >> VARIABLES_SHIFT & COUNT_MASK


@inlined
def _at_position(states: Array, left: int, right: int, position: int) -> int:
    """The variable and mark at a position of the local tree. The right child's variables follow the left's."""
    size = states[left] & COUNT_MASK
    if position < size:
        return int(states[left + 1 + position])
    position -= size
    size = 0 if right == NONE else states[right] & COUNT_MASK
    if position < size:
        return int(states[right + 1 + position] + _variable_count(states, left))
    return int(position - size + _variable_count(states, left) + _variable_count(states, right))


@inlined
def _find(scratch: Array, variable: int) -> int:
    while scratch[MERGED_INTO + variable] != variable:
        variable = scratch[MERGED_INTO + variable]
    return variable


@inlined
def _unify(states: Array, scratch: Array, rule: Records, code: Array, left: int, right: int) -> None:
    fresh = 0 if rule.marks > rule.unifications else rule.unifications - rule.sources + 1
    for variable in range(_variable_count(states, left) + _variable_count(states, right) + fresh):
        scratch[MERGED_INTO + variable], scratch[RENAMED + variable] = variable, NONE
        scratch[PASSED_MARK + variable] = scratch[RULE_MARK + variable] = scratch[HAS_HEAD + variable] = 0
    for offset in range(rule.unifications, rule.marks, 2):
        one, other = (
            _at_position(states, left, right, code[offset]),
            _at_position(states, left, right, code[offset + 1]),
        )
        a, b = variable_of(one), variable_of(other)
        # What meets a marked position from the other side has passed through it. Conjuncts only pool.
        if (one | other) & MARK_BITS and not rule.coordinates:
            scratch[PASSED_MARK + a] = max(scratch[PASSED_MARK + a], mark_of(other))
            scratch[PASSED_MARK + b] = max(scratch[PASSED_MARK + b], mark_of(one))
        scratch[MERGED_INTO + _find(scratch, b)] = _find(scratch, a)
    for offset in range(rule.marks, rule.end, 2):
        scratch[RULE_MARK + variable_of(_at_position(states, left, right, code[offset]))] = code[offset + 1]


@inlined
def _write_positions(states: Array, scratch: Array, rule: Records, code: Array, left: int, right: int, to: int) -> int:
    """Write the parent's positions, with variables numbered in order of appearance, and return their number."""
    count = 0
    for position in range(rule.unifications - rule.sources):
        source = _at_position(states, left, right, code[rule.sources + position])
        merged = _find(scratch, variable_of(source))
        if scratch[RENAMED + merged] == NONE:
            scratch[RENAMED + merged] = count
            count += 1
        mark = max(mark_of(source), scratch[PASSED_MARK + variable_of(source)])
        states[to + 1 + position] = scratch[RENAMED + merged] | mark << MARK_SHIFT
    return count


@inlined
def _gather_links(states: Array, scratch: Array, state: int, offset: int, to: int) -> int:
    """Copy a child's links, each on its merged variable and with its new mark."""
    first, end = links_of(states, state)
    for place in range(first, end):
        link = states[place]
        variable = variable_of(link) + offset
        merged, mark = _find(scratch, variable), max(mark_of(link), scratch[RULE_MARK + variable])
        if slot_of(link) != HEAD_SLOT:
            mark = min(max(mark, scratch[PASSED_MARK + variable]), UNBOUNDED)
        elif mark != DEFERRED:
            scratch[HAS_HEAD + merged], mark = 1, 0
        states[to] = link & ~(VARIABLE_MASK | MARK_BITS) | merged | mark << MARK_SHIFT
        to += 1
    return to


@inlined
def _fill_slots(forest: Forest, node: Records, first: int, end: int) -> bool:
    """Wherever heads and waiting functors meet, every pair yields a dependency."""
    states = forest.states
    for offset in range(first, end):
        waiting = states[offset]
        if slot_of(waiting) == HEAD_SLOT or not forest.scratch[HAS_HEAD + variable_of(waiting)]:
            continue
        for other in range(first, end):
            head = states[other]
            if slot_of(head) != HEAD_SLOT or variable_of(head) != variable_of(waiting):
                continue
            functor, argument = word_of(waiting), word_of(head)
            if functor == argument:
                continue
            if node.end_dependency == len(forest.dependencies):
                return False
            filled = forest.dependencies[node.end_dependency]
            node.end_dependency += 1
            filled.functor, filled.functor_category = functor, category_of(waiting)
            filled.argument, filled.argument_category = argument, category_of(head)
            filled.slot, filled.range, filled.backward = slot_of(waiting), mark_of(waiting), is_backward(waiting)
            node.signature = wrapping_sum(node.signature, mix(waiting >> SLOT_SHIFT, argument))
    return True


@inlined
def _keep_live_links(states: Array, scratch: Array, first: int, end: int) -> int:
    """Drop filled slots and links that the parent's category no longer reaches."""
    to = first
    for offset in range(first, end):
        link = states[offset]
        renamed = scratch[RENAMED + variable_of(link)]
        if renamed != NONE and (slot_of(link) == HEAD_SLOT or not scratch[HAS_HEAD + variable_of(link)]):
            states[to] = link & ~VARIABLE_MASK | renamed
            to += 1
    return to
