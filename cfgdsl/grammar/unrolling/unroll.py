"""A grammar unrolled over n positions, arc by arc (Quimper and Walsh 2007)."""

import numpy as np

from cfgdsl.arrays import Bools, Ints, Longs
from cfgdsl.grammar.graphs import LEAF, AndOrGraph
from cfgdsl.grammar.normal_form import NormalForm
from cfgdsl.grammar.unrolling.chart import COUNT, HEAD, LEFT, RIGHT, Chart, chart
from cfgdsl.jit import kernel


def and_or_graph(normal_form: NormalForm, n: int) -> AndOrGraph:
    """Every derivation of a word of n positions. The empty word has no node: see `empty_cost`."""
    unrolled = chart(normal_form, n, arcs_count=True)
    is_kept = unrolled.useful.copy()
    is_kept[: unrolled.terminals * n] = False
    kept = np.flatnonzero(is_kept)
    number = np.cumsum(is_kept, dtype=np.int32) - np.int32(1)

    first_arc = np.zeros(len(kept) + 1, np.int32)
    _count_arcs(unrolled.steps, unrolled.useful, number, first_arc[1:])
    np.cumsum(first_arc, out=first_arc)

    sizes = np.diff(unrolled.first_node)
    start = kept + np.repeat(unrolled.first_start - unrolled.first_node[:-1], sizes)[kept]
    length = np.repeat(unrolled.length, sizes)[kept]
    left, right = np.empty((2, first_arc[-1]), np.int32)
    cost = np.empty(first_arc[-1], np.int64)
    _write_arcs(unrolled, number, first_arc.copy(), left, right, cost)
    return AndOrGraph(start.astype(np.int32), length, first_arc, left, right, cost)


@kernel
def _count_arcs(steps: Ints, useful: Bools, number: Ints, arcs: Ints) -> None:
    for index in range(len(steps)):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        for t in range(steps[index, COUNT]):
            if useful[head + t] & useful[left + t] & useful[right + t]:
                arcs[number[head + t]] += 1


@kernel
def _write_arcs(
    unrolled: Chart, number: Ints, next_arc: Ints, lefts: Ints, rights: Ints, costs: Longs
) -> None:
    steps, useful, n = unrolled.steps, unrolled.useful, unrolled.n
    for index in range(len(steps)):
        head, left, right = steps[index, HEAD], steps[index, LEFT], steps[index, RIGHT]
        is_leaf = left < unrolled.terminals * n
        for t in range(steps[index, COUNT]):
            if useful[head + t] & useful[left + t] & useful[right + t]:
                arc = next_arc[number[head + t]]
                next_arc[number[head + t]] += 1
                lefts[arc] = left // n if is_leaf else number[left + t]
                rights[arc] = LEAF if is_leaf else number[right + t]
                costs[arc] = unrolled.costs[index]
