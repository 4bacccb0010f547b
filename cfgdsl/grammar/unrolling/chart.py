"""A grammar unrolled over n positions, without storing its arcs.

A node (A, i, j) says that nonterminal A covers the j positions from i. The nodes of one A and j
form a *cell*, which holds only a window of starts and numbers them in a row. So one rule at one
length and split is a run of parallel arcs, a *step*: for each t below its count, node head + t
derives from nodes left + t and right + t. Steps need no conditions, and there are O(n²|G|) of them.

Terminal v at position i is node v * n + i. A step that produces it has it as both children.
"""

import math
from typing import NamedTuple

import numpy as np

from cfgdsl import limits
from cfgdsl.arrays import Bools, Ints, Longs
from cfgdsl.errors import LimitError
from cfgdsl.grammar.normal_form import NormalForm
from cfgdsl.grammar.unrolling.rule_table import RuleTable, check_size, longest_spans, rule_table
from cfgdsl.jit import inlined, kernel

# The columns of a step. Those after COUNT last only until the nodes are numbered.
HEAD, LEFT, RIGHT, COUNT, _START, _RULE, _COLUMNS = range(7)
_LOW, _HIGH = 0, 1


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


class _Outline(NamedTuple):
    """The windows of a chart and its counts, which take memory linear in n."""

    rules: RuleTable
    derivable: Ints
    lengths: Ints
    needed: Ints
    steps: int
    arcs: int


def chart_size(form: NormalForm, n: int) -> float:
    """Its nodes and steps, without making them. Infinite if merely counting passes the limit."""
    try:
        outline = _outline(form, n)
    except LimitError:
        return math.inf
    low, high = outline.needed.reshape(-1, 2).T
    return int(np.maximum(high - low + 1, 0).sum()) + outline.steps


def _outline(form: NormalForm, n: int) -> _Outline:
    terminals = len(form.terminals)
    width = max(len(form.nonterminals), terminals, 1)
    check_size(width * (n + 1), n)
    rules = rule_table(form, n)
    derivable, needed = _no_windows(width, n), _no_windows(width, n)
    lengths = np.zeros((width, n + 1), np.int32)
    most = min(limits.UNROLLED.value, 2**62)
    check_size(_find_derivable(rules, longest_spans(form, n), derivable, lengths, most), n)

    needed[0, :terminals] = 0, n - 1
    needed[n, 0] = derivable[n, 0]
    count, arcs = _find_steps(rules, derivable, lengths, needed, np.empty((0, _COLUMNS), np.int32))
    return _Outline(rules, derivable, lengths, needed, count, arcs)


def chart(form: NormalForm, n: int, *, arcs_count: bool = False) -> Chart:
    """Unroll, or refuse before taking the memory. `arcs_count` holds arcs to the limit too."""
    rules, derivable, lengths, needed, count, arcs = _outline(form, n)
    terminals, width = len(form.terminals), len(lengths)
    low, high = needed.reshape(-1, 2).T
    cells = np.flatnonzero(low <= high)
    first_node = np.append(0, np.cumsum(high[cells] - low[cells] + 1))
    check_size(max(int(first_node[-1]), arcs if arcs_count else count), n)
    steps = np.empty((count, _COLUMNS), np.int32)
    _find_steps(rules, derivable, lengths, needed, steps)

    node_at_zero = np.zeros(len(low), np.int32)
    node_at_zero[cells] = first_node[:-1] - low[cells]
    splits = steps[:, LEFT] // width
    steps[:, :COUNT] = node_at_zero[steps[:, :COUNT]] + steps[:, _START, np.newaxis]
    steps[:, RIGHT] += splits

    derives, useful = np.zeros(first_node[-1], np.bool_), np.zeros(first_node[-1], np.bool_)
    derives[: terminals * n] = True
    if count:
        _mark_useful(steps, derives, useful)
    steps = steps[steps[:, COUNT] > 0]
    return Chart(
        n,
        terminals,
        steps[:, :_START].copy(),
        rules.cost[steps[:, _RULE]],
        useful,
        first_node.astype(np.int32),
        low[cells],
        (cells // width).astype(np.int32),
    )


def _no_windows(width: int, n: int) -> Ints:
    """The first and the last start of each cell, by length and symbol."""
    return np.tile(np.array([n + 1, -1], np.int32), (n + 1, width, 1))


@inlined
def _widen(windows: Ints, length: int, symbol: int, first: int, last: int) -> None:
    windows[length, symbol, _LOW] = min(windows[length, symbol, _LOW], first)
    windows[length, symbol, _HIGH] = max(windows[length, symbol, _HIGH], last)


@inlined
def _meeting(windows: Ints, left: int, right: int, split: int, rest: int) -> tuple[int, int]:
    """The starts at which both children lie in their windows."""
    return (
        max(windows[split, left, _LOW], windows[rest, right, _LOW] - split),
        min(windows[split, left, _HIGH], windows[rest, right, _HIGH] - split),
    )


@inlined
def _fits(reach: Ints, ends: Bools, condition: int, start: int, length: int) -> bool:
    return bool((start + length <= reach[condition, start]) & ends[condition, start + length])


@kernel
def _find_derivable(
    rules: RuleTable, longest: Ints, derivable: Ints, lengths: Ints, most: int
) -> int:
    """Bottom-up, bound where each cell can derive. Gives the splits tried, stopping past `most`.

    lengths[A, 0] counts the lengths that A can derive, and the rest of the row lists them.
    """
    n, tried, reach, ends = len(derivable) - 1, 0, rules.reach, rules.ends
    for length in range(1, n + 1):
        for rule in range(rules.leaves, len(rules.head)) if length > 1 else range(rules.leaves):
            head, left, right = rules.head[rule], rules.left[rule], rules.right[rule]
            condition = rules.condition[rule]
            if length > longest[head] or not rules.lengths[condition, length]:
                continue
            low, high = 0, n - length
            while low <= high and not _fits(reach, ends, condition, low, length):
                low += 1
            while low <= high and not _fits(reach, ends, condition, high, length):
                high -= 1
            if length == 1:
                if low <= high:
                    _widen(derivable, length, head, low, high)
                continue
            # Trying the splits of the child with fewer lengths keeps a regular grammar linear.
            sparser = left if lengths[left, 0] <= lengths[right, 0] else right
            for index in range(lengths[sparser, 0]):
                known = lengths[sparser, index + 1]
                split = known if sparser == left else length - known
                first, last = _meeting(derivable, left, right, split, length - split)
                if max(first, low) <= min(last, high):
                    _widen(derivable, length, head, max(first, low), min(last, high))
            tried += lengths[sparser, 0]
            if tried > most:
                return int(tried)
        for symbol in range(len(lengths)):
            if derivable[length, symbol, _HIGH] >= 0:
                lengths[symbol, 0] += 1
                lengths[symbol, lengths[symbol, 0]] = length
    return tried


@kernel
def _find_steps(
    rules: RuleTable, derivable: Ints, lengths: Ints, needed: Ints, steps: Ints
) -> tuple[int, int]:
    """Top-down, widen the needed windows and count the steps and their arcs.

    If `steps` has room, they are written from its end, with cells in place of nodes.
    """
    width, count, arcs, reach, ends = len(lengths), 0, 0, rules.reach, rules.ends
    for length in range(len(derivable) - 1, 0, -1):
        for rule in range(rules.leaves, len(rules.head)) if length > 1 else range(rules.leaves):
            head, left, right = rules.head[rule], rules.left[rule], rules.right[rule]
            condition = rules.condition[rule]
            if not rules.lengths[condition, length]:
                continue
            sparser = left if length == 1 or lengths[left, 0] <= lengths[right, 0] else right
            low, window_end = needed[length, head, _LOW], needed[length, head, _HIGH]
            while low <= window_end:
                # The condition cuts the window into runs of starts, and each has its own steps.
                high = low - 1
                while high < window_end and _fits(reach, ends, condition, high + 1, length):
                    high += 1
                for index in range(0 if high < low else lengths[sparser, 0] if length > 1 else 1):
                    first, last, split, rest = low, high, 0, 0
                    if length > 1:
                        known = lengths[sparser, index + 1]
                        if known >= length:
                            break
                        split = known if sparser == left else length - known
                        rest = length - split
                        first, last = _meeting(derivable, left, right, split, rest)
                        first, last = max(first, low), min(last, high)
                    if first > last:
                        continue
                    _widen(needed, split, left, first, last)
                    _widen(needed, rest, right, first + split, last + split)
                    count, arcs = count + 1, arcs + last - first + 1
                    if len(steps):
                        steps[-count, HEAD] = length * width + head
                        steps[-count, LEFT] = split * width + left
                        steps[-count, RIGHT] = rest * width + right
                        steps[-count, COUNT] = last - first + 1
                        steps[-count, _START], steps[-count, _RULE] = first, rule
                low = high + 2
    return count, arcs


@kernel
def _mark_useful(steps: Ints, derives: Bools, useful: Bools) -> None:
    """Mark the nodes that lie in a derivation, and trim each step to its outermost useful arcs."""
    for index in range(len(steps)):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        heads, lefts, rights = derives[head:], derives[left:], derives[right:]
        for t in range(steps[index, COUNT]):
            heads[t] |= lefts[t] & rights[t]
    useful[-1] = derives[-1]
    for index in range(len(steps) - 1, -1, -1):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        heads, lefts, rights = useful[head:], derives[left:], derives[right:]
        first, last = 0, steps[index, COUNT] - 1
        for child in left, right:
            children = useful[child:]
            for t in range(steps[index, COUNT]):
                children[t] |= heads[t] & lefts[t] & rights[t]
        while first <= last and not heads[first] & lefts[first] & rights[first]:
            first += 1
        while first <= last and not heads[last] & lefts[last] & rights[last]:
            last -= 1
        for column in range(COUNT):
            steps[index, column] += first
        steps[index, COUNT] = last - first + 1
