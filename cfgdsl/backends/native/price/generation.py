"""Column generation, with Wentges's smoothing of the duals and a Lagrangian bound each round."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends.native.price.decisions import Column, Decision
from cfgdsl.backends.native.price.goal import Goal
from cfgdsl.backends.native.price.graph import RowGraph
from cfgdsl.backends.native.price.instance import Instance
from cfgdsl.backends.native.price.linking import priced
from cfgdsl.backends.native.price.lp import Optimum, StoppedError, UnsolvedError
from cfgdsl.backends.native.price.master import Master
from cfgdsl.backends.native.price.pricer import MOST_CARE, Priced, Pricer

_TOLERANCE = 1e-6
_SMOOTHING = float(os.environ.get("X_SM", 0.7))
_COLUMNS_A_CREW = int(os.environ.get("X_NC", 12))
_DAMP = float(os.environ.get("X_DAMP", 0.5))
_DEAREST_ARTIFICIAL = 1e12


class Relaxed(NamedTuple):
    bound: float  # no solution under these decisions costs less
    optimum: Optimum | None  # None if the bound reaches the cutoff


class Generator:
    """Solves the linear relaxation of an instance, under any decisions."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        self.instance = instance
        self.goal = goal
        self.master = Master(instance)
        self.pricers = [Pricer(crew) for crew in instance.crews]
        self.rounds = 0
        self.centre = np.zeros(self.master.first_tally_row)  # the duals of the best bound

    @property
    def cutoff(self) -> float:
        return min(self.goal.cutoff, self.instance.ceiling)

    def relax(
        self,
        decisions: Sequence[Decision],
        bound: float = -math.inf,
        care: int = 0,
        slack: float = 0.0,
        on_bound: Callable[[float], None] | None = None,
    ) -> Relaxed:
        """Generate columns until the known `bound` can rise by no more than `slack`."""
        master, round_up = self.master, self.instance.round_up
        master.decide(decisions)
        best, centre = -math.inf, None
        while True:
            optimum = master.solve(self.goal.is_over)
            is_real = master.artificial_level(optimum) < _TOLERANCE
            if is_real and round_up(optimum.value - slack) <= round_up(bound) < self.cutoff:
                return Relaxed(bound, optimum)
            added = 0
            for smoothing in (0.0,) if centre is None else (_SMOOTHING, _SMOOTHING / 2, 0.0):
                duals = optimum.duals
                if centre is not None:
                    duals = smoothing * centre + (1 - smoothing) * duals
                found, columns = self.price(duals, care)
                if found > best:
                    best, centre = found, duals
                    self.centre = duals[: master.first_tally_row]
                if found > bound:
                    bound = found
                    if on_bound:
                        on_bound(bound)
                if round_up(bound) >= self.cutoff:
                    return Relaxed(bound, None)
                if added := master.add_columns(columns, optimum.duals):
                    break
            if added:
                continue
            if is_real:
                return Relaxed(bound, optimum)
            if best < optimum.value - 0.5 * master.artificial_cost * master.artificial_level(optimum) and care < MOST_CARE:
                care += 1
            elif master.artificial_cost < _DEAREST_ARTIFICIAL:
                master.raise_artificial_cost()
            else:
                raise UnsolvedError

    def price(self, duals: Floats, care: int) -> tuple[float, list[Column]]:
        """The bound that these duals prove, and the cheapest words under them.

        The duals of the crews' rows only say which words are worth returning.
        """
        self.rounds += 1
        master = self.master
        low, high = master.row_bounds
        sides = np.where(duals > 0, low, high)
        crew_rows = slice(master.first_crew_row, master.first_tally_row)
        sides[crew_rows] = np.inf
        paid = np.where(np.isfinite(sides), duals, 0.0)
        bound = self.instance.constant + paid @ np.where(np.isfinite(sides), sides, 0.0)

        integer_prices = priced(master.integers.costs, master.integers.entries, paid)
        graphs = [crew.graph for crew in self.instance.crews]
        for tally, dual in zip(master.tallies, paid[master.first_tally_row :], strict=True):
            if dual:
                integer_prices[tally.integers] -= dual
                graph = graphs[tally.crew]
                if graph is self.instance.crews[tally.crew].graph and len(tally.arcs):
                    graph = graphs[tally.crew] = graph._replace(cost=graph.cost.copy())
                np.subtract.at(graph.cost, tally.arcs, dual)
        bound += (integer_prices * master.integer_bounds).min(axis=0).sum()
        bound += master.taken_cost

        columns: list[Column] = []
        for index in np.flatnonzero(master.open_sizes).tolist():
            if self.goal.is_over():
                raise StoppedError
            crew, pricer = self.instance.crews[index], self.pricers[index]
            prices = priced(crew.costs, crew.entries, paid)
            prices[~master.allowed[master.first_literal[index] : master.first_literal[index + 1]]] = np.inf
            cutoff = math.inf if pricer.is_exact else duals[master.first_crew_row + index]
            cheapest = pricer.cheapest(prices, cutoff, care, graphs[index])
            bound += master.open_sizes[index] * cheapest.bound
            wanted = min(int(master.open_sizes[index]) * 2 - 1, _COLUMNS_A_CREW)
            columns += self._columns(index, cheapest, prices, graphs[index], wanted)
        return float(bound), columns

    def _columns(
        self, index: int, found: Priced, prices: Floats, graph: RowGraph, wanted: int
    ) -> Iterator[Column]:
        """The word found, then words that do well where the earlier ones are not."""
        crew, pricer = self.instance.crews[index], self.pricers[index]
        for left in reversed(range(wanted)):
            word = found.word
            if word is None:
                return
            if pricer.is_exact:
                cost = crew.costs[word].sum() + crew.graph.cost[found.arcs].sum()
            else:
                cost = crew.cost_of(word)
            yield Column(index, word, found.arcs, float(cost))
            if left:
                prices[word] += _DAMP * np.maximum(crew.costs[word] - prices[word], 0.0)
                found = pricer.cheapest(prices, graph=graph)
