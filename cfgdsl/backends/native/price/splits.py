"""The ways to split a fractional solution of the master in two."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Longs
from cfgdsl.backends.native.price.crew import Crew
from cfgdsl.backends.native.price.decisions import Ban, BoundInteger, BoundTally, Decision, Tally
from cfgdsl.backends.native.price.flows import Flows, is_fractional
from cfgdsl.backends.native.price.graph import inside
from cfgdsl.backends.native.price.master import Master

Kind = Literal["total", "integer", "cell", "shape", "count", "node", "arc"]
_NONE = np.empty(0, dtype=np.int64)


class Family(NamedTuple):
    """Quantities of one kind that are whole in every solution, but fractional now."""

    kind: Kind
    crew: int
    items: Longs
    values: Floats


class Split(NamedTuple):
    kind: Kind
    crew: int
    item: int
    value: float


class _Nodes:
    """What is known of the nodes of a crew's graph."""

    def __init__(self, crew: Crew) -> None:
        self._graph, self._width = crew.graph, crew.width

    def _total(self, weights: Floats) -> Floats:
        return inside(self._graph._replace(cost=np.zeros(len(self._graph.cost))), weights)

    @cached_property
    def lengths(self) -> Floats:
        return self._total(np.ones(self._graph.literals))

    @cached_property
    def shapes(self) -> Longs:
        """Equal for nodes that can hold the same values the same number of times, anywhere."""
        weights = np.random.default_rng(0).integers(1, 2**30, self._width).astype(np.float64)
        weights = np.tile(weights, self._graph.literals // self._width)
        marks = self._total(weights) + 1j * self._total(-weights)
        return np.unique(marks, return_inverse=True)[1].astype(np.int64)


class Splitter:
    def __init__(self, master: Master) -> None:
        self._master = master
        self._crews = master.instance.crews
        self.nodes = {k: _Nodes(crew) for k, crew in enumerate(self._crews) if crew.size > 1}
        self._tallies: dict[tuple[Kind, int, int], Tally] = {}
        sizes = [crew.size for crew in self._crews]
        self._is_alone = np.repeat(np.equal(sizes, 1), np.diff(master.first_item))
        costs = master.integers.costs
        self._cost_class = np.unique(costs, return_inverse=True)[1].astype(np.int64)

    def families(self, flows: Flows) -> list[Family]:
        found = []
        for kind, crew, values in self._quantities(flows):
            items = np.flatnonzero(is_fractional(values))
            if len(items):
                found.append(Family(kind, crew, items, values[items]))
        return found

    def _quantities(self, flows: Flows) -> Iterator[tuple[Kind, int, Floats]]:
        yield "total", 0, _sum_by(self._cost_class, flows.integers)
        yield "integer", 0, flows.integers
        yield "cell", 0, flows.items * self._is_alone
        first = self._master.first_item
        for crew, nodes in self.nodes.items():
            arcs, head = flows.arcs(crew), self._crews[crew].graph.head
            used = np.flatnonzero(arcs)
            heads = head[used].astype(np.int64)
            through_nodes = _sum_by(heads, arcs[used])
            yield "shape", crew, _sum_by(nodes.shapes[heads], arcs[used])
            yield "count", crew, flows.items[first[crew] :][: self._crews[crew].graph.literals]
            yield "node", crew, through_nodes
            if not is_fractional(through_nodes).any():
                yield "arc", crew, arcs

    def branches(self, split: Split) -> tuple[Decision, Decision]:
        """Round the quantity down, and round it up."""
        kind, crew, item, value = split
        if kind == "cell":
            first = self._master.first_item
            crew = int(np.searchsorted(first, item, side="right")) - 1
            width = self._crews[crew].width
            slot = np.arange(width) + item - (item - first[crew]) % width
            return Ban(np.array([item])), Ban(slot[slot != item])
        down, up = (-math.inf, math.floor(value)), (math.ceil(value), math.inf)
        if kind == "integer":
            return BoundInteger(item, *down), BoundInteger(item, *up)
        if (kind, crew, item) not in self._tallies:
            self._tallies[kind, crew, item] = self._tally(kind, crew, item)
        tally = self._tallies[kind, crew, item]
        never = value < 1 and not len(tally.integers)
        return Ban(tally.items) if never else BoundTally(tally, *down), BoundTally(tally, *up)

    def _tally(self, kind: Kind, crew: int, item: int) -> Tally:
        if kind == "total":
            return Tally(_NONE, np.flatnonzero(self._cost_class == item))
        first, graph = self._master.first_item[crew], self._crews[crew].graph
        if kind == "count":
            return Tally(np.array([first + item]), _NONE)
        if kind == "shape":
            arcs = np.flatnonzero(self.nodes[crew].shapes[graph.head] == item)
        else:
            arcs = np.flatnonzero(graph.head == item) if kind == "node" else np.array([item])
        return Tally(first + graph.literals + arcs, _NONE)


def _sum_by(classes: Longs, values: Floats) -> Floats:
    return np.bincount(classes, values).astype(np.float64)
