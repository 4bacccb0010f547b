"""A graph's arcs, bundled so that a pass over them takes several at a time.

A grammar applies each rule at start after start, and the nodes of those starts have neighbouring
numbers. So where an arc derives h from l and r, another mostly derives h + 1 from l + 1 and r + 1.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgdsl import lanes
from cfgdsl.arrays import Floats
from cfgdsl.backends.pricing.words.graph import Nodes, RowGraph, inside
from cfgdsl.jit import inlined, kernel
from cfgdsl.lanes import LANES

_HEAD, _LEFT, _RIGHT = range(3)
_SHAPES = 4096  # in the table of bundles that may still grow; a clash only wastes some lanes
_LEAST_ARCS_EACH = 2  # with fewer in the average bundle, single arcs are as quick


class Bundles(NamedTuple):
    """Lane k of a bundle is an arc whose head, left and right are each k past the bundle's own.

    A literal is read from a copy beyond the graph's nodes, where one value's slots are neighbours.
    """

    nodes: Nodes  # a head, a left and a right for each; no lines if the graph is not worth it
    costs: Floats  # by bundle and lane; infinite where there is no arc
    slots: int


@inlined
def _place(graph: RowGraph, slots: int, node: int) -> int:
    if node >= graph.literals:
        return int(np.int64(node))
    slot, value = divmod(np.int64(node), graph.literals // slots)
    return int(graph.nodes + value * slots + slot)


@kernel
def bundled(graph: RowGraph, slots: int) -> Bundles:
    """A bundle stands where its first arc did, and takes later arcs whose children are ready."""
    room = len(graph.head) // _LEAST_ARCS_EACH
    nodes, costs = np.empty((room, 3), np.uint32), np.empty(room * LANES)
    first_arc, latest, count = np.empty(room, np.int64), np.full(_SHAPES, -1), 0
    for arc in range(len(graph.head)):
        head, left, right = np.int64(graph.head[arc]), graph.left[arc], graph.right[arc]
        ready = max(graph.end[left], graph.end[right])
        to_left, to_right = _place(graph, slots, left) - head, _place(graph, slots, right) - head
        shape = (67 * to_left + to_right) % _SHAPES
        bundle = latest[shape]
        lane = head - nodes[bundle, _HEAD] if bundle >= 0 else -1
        if not (
            0 < lane < LANES
            and nodes[bundle, _LEFT] + lane == head + to_left
            and nodes[bundle, _RIGHT] + lane == head + to_right
            and costs[bundle * LANES + lane] == np.inf
            and ready <= first_arc[bundle]
        ):
            # Most graphs without runs show it at once, after the choices among literals.
            if count == min(room, graph.literals + arc // _LEAST_ARCS_EACH):
                count = 0
                break
            bundle, lane = count, 0
            latest[shape], first_arc[bundle], count = bundle, arc, count + 1
            nodes[bundle, _HEAD] = head
            nodes[bundle, _LEFT], nodes[bundle, _RIGHT] = head + to_left, head + to_right
            for other in range(LANES):
                costs[bundle * LANES + other] = np.inf
        costs[bundle * LANES + lane] = graph.cost[arc]
    return Bundles(nodes[:count].copy(), costs[: count * LANES].copy(), slots)


@kernel
def quick_inside(graph: RowGraph, bundles: Bundles, prices: Floats) -> Floats:
    """Just what `inside` gives, to the last bit. The bundles must be this graph's."""
    nodes, costs, slots = bundles
    if not len(nodes):
        return inside(graph, prices)
    best, width = np.full(graph.nodes + graph.literals + LANES, np.inf), graph.literals // slots
    for slot in range(slots):
        for value in range(width):
            literal = slot * width + value
            best[literal] = best[graph.nodes + value * slots + slot] = prices[literal]
    best[graph.literals] = 0.0
    head = nodes[0, _HEAD]
    least = lanes.load(best, head)
    for bundle in range(len(nodes)):
        if nodes[bundle, _HEAD] != head:
            head = nodes[bundle, _HEAD]
            least = lanes.load(best, head)
        left, right = (
            lanes.load(best, nodes[bundle, _LEFT]),
            lanes.load(best, nodes[bundle, _RIGHT]),
        )
        total = lanes.add(lanes.add(left, right), lanes.load(costs, bundle * LANES))
        least = lanes.lesser(total, least)
        lanes.store(best, head, least)
    return best[: graph.nodes]


def pass_length(graph: RowGraph, bundles: Bundles) -> int:
    """The steps of `quick_inside`, each about as dear as one arc."""
    return len(bundles.nodes) or len(graph.head)


class Bundling:
    """A graph's bundles, made when they are first needed. All blocks with the graph share them."""

    def __init__(self, graph: RowGraph, slots: int) -> None:
        self.graph, self._slots = graph, slots

    @cached_property
    def bundles(self) -> Bundles:
        return bundled(self.graph, self._slots)
