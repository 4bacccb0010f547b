"""The candidate supports of every node, in their fixed order, listed once for each cell.

A *link* is a step of the chart as one of its three cells sees it. Seen from the head it is a
support from below: a rule and a split. Seen from a child it is a support from above: a parent,
a rule and a split. For a node between the link's FIRST and LAST, the other two nodes of its arc
lie at fixed distances, so no arc is stored.
"""

from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Ints
from cfgdsl.grammar.unrolling.chart import COUNT, HEAD, LEFT, RIGHT, Chart

# The columns of `cells`, and the two sides of a node.
BELOW, ABOVE, END, FIRST_NODE, SIZE = range(5)
# The columns of `table`. From below, the distances lead to the left and the right child;
# from above, to the parent and the sibling.
FIRST, LAST, TO_ONE, TO_OTHER = range(4)


class Links(NamedTuple):
    """Cell c's links on one side are table[cells[c, side]:cells[c, side + 1]]."""

    table: Ints
    cells: Ints
    cell_of: Ints  # by node


def links_of(chart: Chart) -> Links:
    sizes = np.diff(chart.first_node)
    cell_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    steps = chart.steps
    pairs = steps[steps[:, LEFT] != steps[:, RIGHT]]  # a terminal needs one link, not two
    from_above = _seen(steps, LEFT, HEAD, RIGHT), _seen(pairs, RIGHT, HEAD, LEFT)
    table = np.concatenate([_seen(steps, HEAD, LEFT, RIGHT), *from_above])
    owners = 2 * cell_of[table[:, FIRST]]
    owners[len(steps) :] += ABOVE
    order = np.argsort(owners, kind="stable")
    first_links = np.searchsorted(owners[order], 2 * np.c_[: len(sizes)] + [BELOW, ABOVE, END])
    cells = np.column_stack([first_links, chart.first_node[:-1], sizes]).astype(np.int32)
    return Links(table[order], cells, cell_of)


def _seen(steps: Ints, own: int, one: int, other: int) -> Ints:
    first = steps[:, own]
    last = first + steps[:, COUNT] - 1
    return np.column_stack([first, last, steps[:, one] - first, steps[:, other] - first])
