"""The graph of what a row can do in a window of positions, whatever it does outside."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.words.block import Block
from cfgdsl.backends.pricing.words.graph import RowGraph, graph_from, inside
from cfgdsl.garbage import collection_paused

Arc = tuple[int, int, float]  # the two children and the cost
_NOTHING, _FIRST_NODE = -1, 1 << 32  # the numbers between them are a window's literals
_ARC_WORK = 900


def slots_below(block: Block, window: range) -> Floats:
    """For each node, how many slots of the window it derives."""
    graph, prices = block.graph, np.zeros(block.graph.literals)
    prices[window.start * block.width : window.stop * block.width] = 1.0
    work.spend(2 * work.CALL + 2 * len(graph.head) * work.ARC)
    return inside(graph._replace(cost=np.zeros(len(graph.cost))), prices)


def begins_in(block: Block, window: range) -> Floats:
    """For each arc, 1 if what it derives begins in the window. That window alone pays for it."""
    is_first = (slots_below(block, window) > 0) & (slots_below(block, range(window.start)) == 0)
    return np.asarray(is_first[block.graph.head], dtype=np.float64)


class Projections:
    """Nodes with the same arcs are one node here, so like days of like rows get one root."""

    def __init__(self) -> None:
        self._numbers: dict[frozenset[Arc], int] = {}
        self._arcs: dict[int, frozenset[Arc]] = {}
        self._unions: set[int] = set()  # nodes that only choose among others, at no cost
        self._graphs: dict[tuple[int, int], RowGraph] = {}

    @collection_paused()
    def root_of(self, block: Block, window: range) -> int:
        graph, first = block.graph, window.start * block.width
        arcs = np.flatnonzero(slots_below(block, window)[graph.head] > 0)
        # A node is complete at its last arc, and all that it uses is complete before that.
        last = np.zeros(graph.nodes, dtype=np.int64)
        np.maximum.at(last, graph.head[arcs], arcs)
        arcs = arcs[np.argsort(last[graph.head[arcs]], kind="stable")]
        cost = graph.cost * begins_in(block, window) if block.has_arc_costs else graph.cost
        parts = graph.head, graph.left, graph.right, cost
        number = [_NOTHING] * graph.nodes
        number[first : window.stop * block.width] = range(len(window) * block.width)
        lines = zip(*(part[arcs].tolist() for part in parts), strict=True)
        for head, own in groupby(lines, itemgetter(0)):
            number[head] = self._node([(number[a], number[b], cost) for _, a, b, cost in own])
        work.spend(10 * work.CALL + _ARC_WORK * len(arcs) + 10 * len(graph.head))
        return number[graph.root]

    def _node(self, given: list[Arc]) -> int:
        arcs: set[Arc] = set()
        is_union = True
        for left, right, cost in given:
            first, second = (right, left) if left == _NOTHING else (left, right)
            is_plain = second == _NOTHING and not cost
            is_union &= is_plain
            if is_plain and first in self._unions:
                arcs.update(self._arcs[first])
            else:
                arcs.add((first, second, cost))
        if is_union and len(arcs) == 1:
            return arcs.pop()[0]
        key = frozenset(arcs)
        number = self._numbers.setdefault(key, _FIRST_NODE + len(self._numbers))
        self._arcs[number] = key
        if is_union:
            self._unions.add(number)
        return number

    def graph(self, root: int, literals: int) -> RowGraph:
        if (root, literals) not in self._graphs:
            self._graphs[root, literals] = self._graph(root, literals)
        return self._graphs[root, literals]

    @collection_paused()
    def _graph(self, root: int, literals: int) -> RowGraph:
        top, reached, waiting = _FIRST_NODE + len(self._numbers), set(), [root]
        while waiting:
            if (node := waiting.pop()) in self._arcs and node not in reached:
                reached.add(node)
                waiting += [child for arc in self._arcs[node] for child in arc[:2]]
        lines = [(node, *arc) for node in sorted(reached) for arc in sorted(self._arcs[node])]
        *sides, cost = np.array([*lines, (top, root, _NOTHING, 0.0)]).T
        nodes = np.array([*sorted(reached), top])
        head, left, right = (
            np.select(
                [side >= _FIRST_NODE, side == _NOTHING],
                [literals + 1 + np.searchsorted(nodes, side), literals],
                side,
            ).astype(np.uint32)
            for side in sides
        )
        work.spend(10 * work.CALL + 2 * _ARC_WORK * len(lines))
        count = literals + 1 + len(nodes)
        return graph_from(literals, count, count - 1, head, left, right, cost.copy())
