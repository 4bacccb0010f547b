"""A grammar unrolled over n positions, without storing its arcs.

A node (A, i, j) says that nonterminal A covers the j positions from i. The nodes of one A and j
form a *cell*, which holds only a window of starts and numbers them in a row. So one rule at one
length and split is a run of parallel arcs, a *step*: for each t below its count, node head + t
derives from nodes left + t and right + t. Steps need no conditions, and there are O(n²|G|) of them.

Terminal v at position i is node v * n + i. A step that produces it has it as both children.
"""

from typing import NamedTuple

import numpy as np

from cfgdsl import limits
from cfgdsl.arrays import Bools, Ints, Longs
from cfgdsl.grammar.normal_form import NormalForm
from cfgdsl.grammar.rule_table import RuleTable, check_size, longest_spans, rule_table
from cfgdsl.jit import kernel

# The columns of a step. Until nodes are numbered, the first three hold cells.
HEAD, LEFT, RIGHT, COUNT, START, RULE = range(6)


class Chart(NamedTuple):
    """Children come before their parents, among nodes and among steps. The root is last."""

    n: int
    terminals: int
    steps: Ints
    costs: Longs  # per step
    useful: Bools  # per node: whether it lies in some derivation
    first_node: Ints  # cell c holds nodes first_node[c]:first_node[c + 1]
    first_start: Ints  # per cell
    length: Ints  # per cell; 0 for a terminal

    @property
    def has_words(self) -> bool:
        return len(self.steps) > 0


def chart(form: NormalForm, n: int, *, arcs_count: bool = False) -> Chart:
    """Unroll, or refuse before taking the memory. `arcs_count` holds arcs to the limit too."""
    terminals = len(form.terminals)
    width = max(len(form.nonterminals), terminals, 1)  # cell (A, j) is j * width + A
    check_size(width * (n + 1), n)
    rules = rule_table(form, n)
    steps = _candidate_steps(rules, longest_spans(form, n), width, n)

    low, high = _empty_windows(width, n)
    low[:terminals], high[:terminals] = 0, n - 1
    if n:
        low[n * width] = high[n * width] = 0
    _narrow_from_above(steps, width, low, high)
    steps = steps[steps[:, COUNT] > 0]
    cells = np.flatnonzero(low <= high)
    first_node = np.concatenate(([0], np.cumsum(high[cells] - low[cells] + 1)))
    check_size(int(first_node[-1]), n)
    if arcs_count:
        check_size(int(steps[:, COUNT].sum()), n)

    node_at_zero = np.zeros(len(low), np.int32)
    node_at_zero[cells] = first_node[:-1] - low[cells]
    splits = steps[:, LEFT] // width
    steps[:, :COUNT] = node_at_zero[steps[:, :COUNT]] + steps[:, START, None]
    steps[:, RIGHT] += splits

    derives, useful = np.zeros((2, first_node[-1]), np.bool_)
    derives[: terminals * n] = True
    if len(steps):
        _mark_useful(steps, derives, useful)
    steps = steps[steps[:, COUNT] > 0]
    return Chart(
        n,
        terminals,
        steps[:, :START].copy(),
        rules.cost[steps[:, RULE]],
        useful.copy(),
        first_node.astype(np.int32),
        low[cells],
        (cells // width).astype(np.int32),
    )


def _empty_windows(width: int, n: int) -> tuple[Ints, Ints]:
    cells = width * (n + 1)
    return np.full(cells, n + 1, np.int32), np.full(cells, -1, np.int32)


def _candidate_steps(rules: RuleTable, longest: Ints, width: int, n: int) -> Ints:
    room = 1 << 14
    while True:
        steps = np.empty((room, RULE + 1), np.int32)
        low, high = _empty_windows(width, n)
        lengths = np.zeros((width, n + 1), np.int32)
        most = min(limits.UNROLLED.value, 2**62)
        found = _find_steps(rules, longest, low, high, lengths, steps, most)
        if found <= room:
            return steps[:found]
        check_size(found, n)
        room = found


@kernel
def _find_steps(
    rules: RuleTable, longest: Ints, low: Ints, high: Ints, lengths: Ints, steps: Ints, most: int
) -> int:
    """Bottom-up, count the steps whose children's windows meet, and write those that fit.

    lengths[A, 0] counts the lengths that A is known to derive, and the rest of the row lists them.
    """
    width, n = lengths.shape[0], lengths.shape[1] - 1
    found = 0
    for length in range(1, n + 1):
        is_leaf = length == 1
        for rule in range(
            0 if is_leaf else rules.leaves, rules.leaves if is_leaf else len(rules.head)
        ):
            head, left, right = rules.head[rule], rules.left[rule], rules.right[rule]
            condition = rules.condition[rule]
            if length > longest[head] or not rules.lengths[condition, length]:
                continue
            cell = length * width + head
            # Trying the splits of the child with fewer lengths keeps a regular grammar linear.
            sparser = left if is_leaf or lengths[left, 0] <= lengths[right, 0] else right
            run_end = -1
            while run_end < n - length:
                run_start, run_end = _next_run(rules, condition, length, run_end + 1, n - length)
                for index in range(1 if is_leaf else lengths[sparser, 0]):
                    first, last = run_start, run_end
                    left_cell, right_cell = np.int64(left), np.int64(right)
                    if not is_leaf:
                        known = lengths[sparser, index + 1]
                        if known == length:
                            break
                        split = known if sparser == left else length - known
                        left_cell += split * width
                        right_cell += (length - split) * width
                        first = max(first, max(low[left_cell], low[right_cell] - split))
                        last = min(last, min(high[left_cell], high[right_cell] - split))
                    if first > last:
                        continue
                    if high[cell] < 0:
                        lengths[head, 0] += 1
                        lengths[head, lengths[head, 0]] = length
                    low[cell], high[cell] = min(low[cell], first), max(high[cell], last)
                    if found < len(steps):
                        step = steps[found]
                        step[HEAD], step[LEFT], step[RIGHT] = cell, left_cell, right_cell
                        step[COUNT], step[START], step[RULE] = last - first + 1, first, rule
                    found += 1
            if found > most:
                return found
    return found


@kernel
def _next_run(
    rules: RuleTable, condition: int, length: int, start: int, last_start: int
) -> tuple[int, int]:
    """The next range of starts, from `start` on, that the condition allows. It may be empty."""
    if not rules.positional[condition]:
        return start, last_start
    first = start
    for at in range(start, last_start + 1):
        if at + length > rules.reach[condition, at] or not rules.ends[condition, at + length]:
            if first < at:
                return first, at - 1
            first = at + 1
    return first, last_start


@kernel
def _narrow_from_above(steps: Ints, width: int, low: Ints, high: Ints) -> None:
    """Top-down, cut each step to the starts that its head's parents can use."""
    for index in range(len(steps) - 1, -1, -1):
        step = steps[index]
        first = max(step[START], low[step[HEAD]])
        last = min(step[START] + step[COUNT] - 1, high[step[HEAD]])
        step[START], step[COUNT] = first, last - first + 1
        if first <= last:
            left, right, split = step[LEFT], step[RIGHT], step[LEFT] // width
            low[left], high[left] = min(low[left], first), max(high[left], last)
            low[right], high[right] = min(low[right], first + split), max(high[right], last + split)


@kernel
def _mark_useful(steps: Ints, derives: Bools, useful: Bools) -> None:
    """Mark the nodes that lie in a derivation, and trim each step to its outermost useful arcs."""
    for index in range(len(steps)):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        for t in range(steps[index, COUNT]):
            derives[head + t] |= derives[left + t] & derives[right + t]
    useful[-1] = derives[-1]
    for index in range(len(steps) - 1, -1, -1):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        first, last = 0, -1
        for t in range(steps[index, COUNT]):
            if useful[head + t] & derives[left + t] & derives[right + t]:
                useful[left + t] = useful[right + t] = True
                first, last = (t if last < 0 else first), t
        for column in range(COUNT):
            steps[index, column] += first
        steps[index, COUNT] = last - first + 1
