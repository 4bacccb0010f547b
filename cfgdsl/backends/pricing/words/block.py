"""A block of the Dantzig-Wolfe decomposition: identical rows, and the graph that prices them."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends import work
from cfgdsl.backends.pricing.words.bundles import Bundles, Bundling, pass_length
from cfgdsl.backends.pricing.words.graph import RowGraph, inside, restrict
from cfgdsl.backends.pricing.words.limited import RowLimits
from cfgdsl.backends.pricing.words.products import TOO_LARGE, Sides, penalty, with_limit
from cfgdsl.backends.rows import Entries, Group, Limit, Links

_NEIGHBOURING = 3


class Total(NamedTuple):
    """One limit, divided through by its weights' common factor: minutes become shifts."""

    literals: Ints
    weights: Floats
    sides: Sides


@dataclass(frozen=True, eq=False)
class Block:
    """Interchangeable rows, which share one pricing problem."""

    size: int
    length: int
    slots: int
    costs: Floats
    entries: Entries
    graph: RowGraph
    limits: RowLimits  # those not built into the graph; only a block of one has any
    _bundling: Bundling | None = None  # a field, so that `replace` hands it on

    def __post_init__(self) -> None:
        if self._bundling is None or self._bundling.graph is not self.graph:
            object.__setattr__(self, "_bundling", Bundling(self.graph, self.slots))

    @property
    def width(self) -> int:
        return self.graph.literals // self.slots

    @property
    def items(self) -> int:
        """Branches speak of literals, and then, if several rows share them, of arcs."""
        return self.graph.literals + (len(self.graph.head) if self.size > 1 else 0)

    @property
    def totals(self) -> list[Total]:
        first, literals, weights, sides = self.limits
        parts = zip(first[:-1], first[1:], sides.tolist(), strict=True)
        return [Total(literals[a:b], weights[a:b], Sides(*line)) for a, b, line in parts]

    @property
    def bundles(self) -> Bundles:
        assert self._bundling
        return self._bundling.bundles

    @property
    def pass_work(self) -> float:
        """What it takes to price the literals and trace the cheapest word."""
        graph, is_limited = self.graph, len(self.limits.sides) > 0
        steps = len(graph.head) if is_limited else pass_length(graph, self.bundles)
        return (steps + graph.literals + 500) * work.ARC + len(self.entries.link) * work.ENTRY

    @cached_property
    def has_arc_costs(self) -> bool:
        return bool(self.graph.cost.any())

    def cost_of(self, word: Ints) -> float:
        """What a legal word costs by itself, by its cheapest derivation."""
        cost = float(self.costs[word].sum())
        if self.has_arc_costs:
            prices = np.full(self.graph.literals, np.inf)
            prices[word] = 0.0
            cost += inside(self.graph, prices)[self.graph.root]
        if len(self.limits.sides):
            cost += Links(*self.limits.sides.T).penalties(self.limits.sums(word)).sum()
        work.spend(2 * work.CALL + self.has_arc_costs * len(self.graph.head) * work.ARC)
        return cost

    @property
    def dearest(self) -> float:
        """No word costs more."""
        negated = self.graph._replace(cost=-self.graph.cost)
        cost = max(-inside(negated, -self.costs)[negated.root], 0.0)
        _, _, weights, sides = self.limits
        for total in (-np.abs(weights).sum(), np.abs(weights).sum()):
            penalties = Links(*sides.T).penalties(np.array(total))
            cost += penalties[np.isfinite(penalties)].sum()
        return float(cost)

    def within(self, allowed: Bools) -> "Block":
        work.spend(3 * work.CALL + 5 * len(self.graph.head) * work.ARC)
        return dataclasses.replace(self, graph=restrict(self.graph, allowed))


def block_of(group: Group, graph: RowGraph, capacity: int) -> Block:
    parts = len(group.members), group.length, group.slots, group.costs, group.entries
    totals = sorted(map(_in_units, group.limits), key=lambda each: _urgency(each, group))
    return with_limits_built(Block(*parts, graph, row_limits([])), totals, capacity)


def with_limits_built(block: Block, totals: Sequence[Total], capacity: int) -> Block:
    """Build these limits into the graph, in turn, while it stays small. The rest are its limits."""
    graph, left = block.graph, []
    for total in totals:
        dense = np.zeros(graph.literals)
        dense[total.literals] = total.weights
        work.spend(4 * work.CALL + 12 * len(graph.head) * work.ARC)
        if _cannot_bind(graph, dense, total.sides):
            continue
        roomy = 1.2 * len(graph.head) <= capacity
        product = with_limit(graph, dense, total.sides, block.width, capacity) if roomy else None
        if product is None or product.root == TOO_LARGE:
            left.append(total)
        else:
            graph = restrict(product)
    return dataclasses.replace(block, graph=graph, limits=row_limits(left))


def row_limits(totals: Sequence[Total]) -> RowLimits:
    return RowLimits(
        np.cumsum([0, *(len(each.literals) for each in totals)], dtype=np.int32),
        np.concatenate([np.empty(0, np.int32), *(each.literals for each in totals)]),
        np.concatenate([np.empty(0), *(each.weights for each in totals)]),
        np.array([each.sides for each in totals], dtype=np.float64).reshape(-1, len(Sides._fields)),
    )


def _in_units(limit: Limit) -> Total:
    unit = float(np.gcd.reduce(limit.weights))
    low, high = limit.low / unit, limit.high / unit
    sides = Sides(
        float(np.ceil(low)) if math.isinf(limit.under) else low,
        float(np.floor(high)) if math.isinf(limit.over) else high,
        limit.under * unit ** (1 + limit.under_squared),
        limit.over * unit ** (1 + limit.over_squared),
        limit.under_squared,
        limit.over_squared,
    )
    return Total(limit.literals, limit.weights / unit, sides)


def _urgency(total: Total, group: Group) -> tuple[bool, bool, float]:
    """Limits over a few neighbouring cells add little to a graph, so they go first.

    Then come those with two sides, which are the hardest to meet by prices, and the narrow ones.
    """
    literals, weights, sides = total
    is_local = (literals[-1] - literals[0]) // group.width < _NEIGHBOURING
    is_local &= literals[-1] < group.length * group.width
    two_sided = sides.low > 0 and math.isfinite(sides.high)
    return not is_local, not two_sided, min(float(np.abs(weights).sum()), abs(sides.high))


def _cannot_bind(graph: RowGraph, weights: Floats, sides: Sides) -> bool:
    if not len(graph.head):
        return True
    free = graph._replace(cost=np.zeros(len(graph.cost)))
    return not (
        (math.isfinite(sides.high) and penalty(sides, -inside(free, -weights)[graph.root]))
        or (math.isfinite(sides.low) and penalty(sides, inside(free, weights)[graph.root]))
    )
