"""The ways to split a fractional solution of the master in two."""

import math
from typing import Literal, NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Longs
from cfgdsl.backends.pricing.parameters import TREE
from cfgdsl.backends.pricing.relaxation.decisions import (
    Aggregate,
    Ban,
    BoundAggregate,
    BoundInteger,
    Decision,
)
from cfgdsl.backends.pricing.relaxation.flows import Flows
from cfgdsl.backends.pricing.relaxation.master import Master
from cfgdsl.backends.pricing.words.graph import RowGraph

# How many rows use an item; an integer, or one that is tied; the total of the integers with one
# cost, such as all the shortfalls in cover;
# or how many rows, of any block, have their k-th indicator true.
Kind = Literal["item", "integer", "tied", "total", "indicator"]
_NONE = np.empty(0, dtype=np.int64)


class Family(NamedTuple):
    """Quantities of one kind that are whole in every solution, but fractional now."""

    kind: Kind
    numbers: Longs
    values: Floats


class Candidate(NamedTuple):
    kind: Kind
    number: int
    value: float


class Candidates:
    def __init__(self, master: Master) -> None:
        self._blocks, self._first_item = master.instance.blocks, master.items.first
        self._aggregates: dict[tuple[Kind, int], Aggregate] = {}
        self._cost_class = np.unique(master.integers.costs, return_inverse=True)[1]
        self._is_literal = np.zeros(self._first_item[-1], dtype=np.bool_)
        self._unit = master.instance.scale.unit
        self._importance = np.ones(len(self._is_literal))
        indicators = []
        self.symbols = np.zeros(len(self._is_literal), dtype=np.int64)  # by item; 0 for an arc
        for block, first in zip(self._blocks, self._first_item, strict=False):
            literals = slice(first, first + block.graph.literals)
            self._is_literal[literals] = True
            self.symbols[literals] = 1 + np.arange(block.graph.literals) % block.width
            self._importance[literals] = np.sqrt(np.maximum(np.abs(block.costs) / self._unit, 1.0))
            self._importance[first + _twins(block.graph)] *= TREE.twin_importance
            indicators.append(first + 1 + block.width * np.arange(block.length, block.slots))
        self._indicator_items = np.concatenate(indicators)
        self._indicator_class = np.concatenate([np.arange(len(each)) for each in indicators])
        self._spread_prices = master.integer_links.dearest_partners(master.integers.costs)

    def importance(self, family: Family) -> Floats:
        """A guess, before any trial, that totals and dear items matter most."""
        if family.kind == "tied":
            return 1 + (self._spread_prices[family.numbers] / self._unit) ** 0.5
        if family.kind != "item":
            return np.full(len(family.numbers), 1.0 if family.kind == "integer" else 10.0)
        return self._importance[family.numbers]

    def families(self, flows: Flows, quantities: dict[Kind, Floats]) -> list[Family]:
        """Tied integers come first, since their bounds limit every row.

        Arcs come last: to ban one moves the flow to a near twin, and the bound hardly at all.
        """
        tied, levels = flows.unsettled()
        if len(tied):
            return [Family("tied", tied, levels)]
        literals: dict[Kind, Floats] = {"item": flows.items * self._is_literal}
        return _fractional(flows, quantities | literals) or _fractional(flows, quantities)

    def quantities(self, flows: Flows) -> dict[Kind, Floats]:
        indicators = flows.items[self._indicator_items]
        return {
            "item": flows.items,
            "integer": flows.integers,
            "total": np.bincount(self._cost_class, flows.integers).astype(np.float64),
            "indicator": np.bincount(self._indicator_class, indicators).astype(np.float64),
        }

    def branches(self, candidate: Candidate) -> tuple[Decision, Decision]:
        """Round the quantity down, and round it up."""
        kind, number, value = candidate
        down, up = (-math.inf, math.floor(value)), (math.ceil(value), math.inf)
        if kind in ("integer", "tied"):
            return BoundInteger(number, *down), BoundInteger(number, *up)
        if kind == "total":
            new = Aggregate(_NONE, np.flatnonzero(self._cost_class == number))
        elif kind == "indicator":
            new = Aggregate(self._indicator_items[self._indicator_class == number], _NONE)
        else:
            new = Aggregate(np.array([number]), _NONE)
            index = int(np.searchsorted(self._first_item, number, side="right")) - 1
            if (block := self._blocks[index]).size == 1:
                first = number - (number - self._first_item[index]) % block.width
                slot = np.arange(first, first + block.width)
                return Ban(new.items), Ban(slot[slot != number])
        aggregate = self._aggregates.setdefault((kind, number), new)
        is_ban = kind == "item" and value < 1
        fewer = Ban(aggregate.items) if is_ban else BoundAggregate(aggregate, *down)
        return fewer, BoundAggregate(aggregate, *up)


def _twins(graph: RowGraph) -> Longs:
    """The literals that the graph reads only as one of a choice, such as the roles of a shift."""
    left, right = (side[side < graph.literals] for side in (graph.left, graph.right))
    uses = np.bincount(np.append(left, right), minlength=graph.literals)
    choices = np.flatnonzero((graph.left < graph.literals) & (graph.right == graph.literals))
    choices = choices[uses[graph.left[choices]] == 1]
    _, chooser, sizes = np.unique(graph.head[choices], return_inverse=True, return_counts=True)
    return np.asarray(graph.left[choices[sizes[chooser] > 1]], dtype=np.int64)


def _fractional(flows: Flows, quantities: dict[Kind, Floats]) -> list[Family]:
    families = []
    for kind, values in quantities.items():
        if len(numbers := np.flatnonzero(flows.is_fractional(values))):
            families.append(Family(kind, numbers, values[numbers]))
    return families
