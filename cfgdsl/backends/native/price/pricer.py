"""One crew's pricing problem, and what it remembers from one call to the next."""

import os
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Ints
from cfgdsl.backends.native.price.crew import Crew
from cfgdsl.backends.native.price.graph import RowGraph, inside, trace
from cfgdsl.backends.native.price.limited import Effort, sublimate, tune

MOST_CARE = 4
_FIRST_PASSES = 60
_PASSES = int(os.environ.get("X_PASSES", 6))
_ARCS_PER_SLOT = int(os.environ.get("X_APS", 40))
_NO_ARCS = np.empty(0, dtype=np.int32)


class Priced(NamedTuple):
    bound: float  # no legal word has a lower price
    price: float = np.inf
    word: Ints | None = None  # None if none was found under the cutoff
    arcs: Ints = _NO_ARCS  # its derivation; not kept for crews with limits


class Pricer:
    def __init__(self, crew: Crew) -> None:
        self.crew = crew
        self._multipliers = np.zeros(len(crew.limits.sides))
        self._steps = np.ones(len(crew.limits.sides))
        self._tuned = False

    @property
    def is_exact(self) -> bool:
        """Whether `cheapest` always finds the cheapest word, whatever the care."""
        return not len(self._multipliers)

    def cheapest(
        self, prices: Floats, cutoff: float = np.inf, care: int = 0, graph: RowGraph | None = None
    ) -> Priced:
        """The cheapest word. Each degree of `care` allows four times the work on limits."""
        graph = self.crew.graph if graph is None else graph
        word = np.empty(self.crew.slots, dtype=np.int32)
        if not self.is_exact:
            return self._cheapest_within_limits(graph, prices, cutoff, care, word)
        below = inside(graph, prices)
        price = float(below[graph.root])
        if price >= cutoff:
            return Priced(price)
        return Priced(price, price, word, trace(graph, below, word))

    def _cheapest_within_limits(
        self, graph: RowGraph, prices: Floats, cutoff: float, care: int, word: Ints
    ) -> Priced:
        limits, multipliers = self.crew.limits, self._multipliers
        passes = _PASSES * (1 + 2 * care) if self._tuned else _FIRST_PASSES
        effort = Effort(passes, _ARCS_PER_SLOT * self.crew.slots * 4**care)
        self._tuned = True
        np.maximum(self._steps, 0.02 * np.abs(multipliers) + 1e-3, out=self._steps)
        np.minimum(self._steps, np.abs(multipliers) + 1.0, out=self._steps)
        bound, price = tune(
            graph, prices, limits, multipliers, self._steps, effort.passes, cutoff, word
        )
        if bound < price - 1e-7:
            exact = sublimate(graph, prices, limits, multipliers, effort.arcs, price, word)
            bound, price = max(bound, exact.bound), exact.price
        return Priced(bound, price, word) if price < cutoff else Priced(bound)
