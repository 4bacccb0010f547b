"""Filtering by cost (Katsirelos, Narodytska and Walsh 2008): an inside and an outside pass."""

import numpy as np

from cfgdsl.arrays import Bools, Ints, Longs
from cfgdsl.grammar.unrolling.chart import COUNT, HEAD, LEFT, RIGHT, Chart
from cfgdsl.jit import kernel

NO_WORD = 2**61  # dearer than any word, and three of them still fit in 64 bits


def keep_affordable(chart: Chart, domains: Bools, budget: int) -> int:
    """Give the cost of the cheapest word within domains[terminal, position], or NO_WORD.

    If it is within the budget, also remove each value that lies only in words beyond it.
    """
    if not chart.has_words:
        return NO_WORD
    inside, outside = np.full((2, len(chart.useful)), NO_WORD, np.int64)
    inside[: domains.size][domains.reshape(-1)] = 0
    _inside_and_outside(chart.steps, chart.costs, inside, outside)
    if inside[-1] <= budget:
        domains &= (outside[: domains.size] <= budget).reshape(domains.shape)
    return int(inside[-1])


@kernel
def _inside_and_outside(steps: Ints, costs: Longs, inside: Longs, outside: Longs) -> None:
    """The least cost of what each node derives, and of the rest of a word around it."""
    for index in range(len(steps)):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        for t in range(steps[index, COUNT]):
            if max(inside[left + t], inside[right + t]) < NO_WORD:
                cost = costs[index] + inside[left + t] + inside[right + t]
                inside[head + t] = min(inside[head + t], cost)
    outside[-1] = 0
    for index in range(len(steps) - 1, -1, -1):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        for t in range(steps[index, COUNT]):
            if max(outside[head + t], max(inside[left + t], inside[right + t])) < NO_WORD:
                around = outside[head + t] + costs[index]
                outside[left + t] = min(outside[left + t], around + inside[right + t])
                outside[right + t] = min(outside[right + t], around + inside[left + t])
