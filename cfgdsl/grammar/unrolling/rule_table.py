"""A normal form as arrays, for the kernels that unroll or filter it."""

import heapq
from typing import NamedTuple

import numpy as np

from cfgdsl import limits
from cfgdsl.arrays import Bools, Ints, Longs
from cfgdsl.grammar.normal_form import ALWAYS, Condition, NormalForm, Ranges


class RuleTable(NamedTuple):
    """The leaf rules, then the pair rules. A leaf has its terminal as `left` and as `right`.

    Condition c allows a span if lengths[c, length], ends[c, end] and end <= reach[c, start].
    """

    leaves: int
    head: Ints
    left: Ints
    right: Ints
    condition: Ints
    cost: Longs
    lengths: Bools
    ends: Bools
    reach: Ints


def rule_table(form: NormalForm, n: int) -> RuleTable:
    numbers = {ALWAYS: 0}
    rows = [
        (head, terminal, terminal, numbers.setdefault(condition, len(numbers)))
        for head, terminal, condition, _ in form.leaves
    ]
    rows += [
        (head, left, right, numbers.setdefault(condition, len(numbers)))
        for head, left, right, condition, _ in form.pairs
    ]
    check_size(len(numbers) * (n + 1), n)
    head, left, right, condition = np.array(rows, np.int32).reshape(-1, 4).T.copy()
    return RuleTable(
        len(form.leaves),
        head,
        left,
        right,
        condition,
        np.array(
            [each.cost for each in form.leaves] + [each.cost for each in form.pairs], np.int64
        ),
        np.array([_members(each.lengths, n) for each in numbers]),
        np.array([_members(each.ends, n) for each in numbers]),
        np.array([_reach(each, n) for each in numbers]),
    )


def check_size(size: int, n: int) -> None:
    limits.UNROLLED.check(size, f"unrolling the grammar over {n:,} positions")


def longest_spans(form: NormalForm, n: int) -> Ints:
    """For each nonterminal, a length that it cannot pass inside a word of n positions."""
    children: list[list[tuple[int, int]]] = [[] for _ in form.nonterminals]
    for head, left, right, condition, _ in form.pairs:
        if condition.lengths:
            cap = condition.lengths[-1][1]
            children[head] += (left, cap), (right, cap)
    longest = [0] * len(form.nonterminals)
    longest_first = [(-n, 0)] if longest else []
    while longest_first:
        negated, symbol = heapq.heappop(longest_first)
        if -negated > longest[symbol]:
            longest[symbol] = -negated
            for child, cap in children[symbol]:
                heapq.heappush(longest_first, (1 - min(-negated, cap), child))
    return np.array(longest, np.int32)


def _members(ranges: Ranges, n: int) -> Bools:
    members = np.zeros(n + 1, np.bool_)
    for low, high in ranges:
        members[max(low, 0) : max(high + 1, 0)] = True
    return members


def _reach(condition: Condition, n: int) -> Ints:
    reach = np.zeros(n + 1, np.int32)
    for low, high in condition.within:
        reach[max(low, 0) : max(high + 1, 0)] = min(high + 1, n)
    reach[~_members(condition.starts, n)] = 0
    return reach
