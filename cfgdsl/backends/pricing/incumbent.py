"""What one thread knows of the whole instance: the best solution and duals, and the tree's lead."""

import math
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends.exchange import Exchange
from cfgdsl.backends.pricing.goal import Solution
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.proof.dive import Lead
from cfgdsl.backends.rows import Decomposition
from cfgdsl.backends.run import Run


class Orders(NamedTuple):
    """What the first thread alone tells the others."""

    cutoff: float
    duals: tuple[Floats, float] | None
    lead: Lead | None


class News(NamedTuple):
    best: tuple[Solution, float] | None
    orders: Orders | None


class Incumbent:
    """The Goal of the whole instance. It also moves to solutions that are just as good."""

    def __init__(
        self,
        instance: Instance,
        decomposition: Decomposition,
        run: Run,
        exchange: Exchange[News] | None = None,
        thread: int = 0,
    ) -> None:
        self._instance, self._decomposition, self._run = instance, decomposition, run
        self._exchange, self._thread = exchange or Exchange(1, run), thread
        self._cutoff = run.cost  # of a thread but the first, which may not read the run's
        self.best: tuple[Solution, float] | None = None
        self.duals: tuple[Floats, float] | None = None  # for the links, with their bound
        self.lead: Lead | None = None
        self.is_rewritten = decomposition.rewriting is not None
        self.adopt()

    @property
    def cutoff(self) -> float:
        return self._cutoff if self._thread else self._run.cost

    def is_over(self) -> bool:
        """Every long routine asks this often, so here the threads trade their news."""
        if self._exchange.is_due(self._thread):
            orders = None if self._thread else Orders(self.cutoff, self.duals, self.lead)
            for news in self._exchange.trade(self._thread, News(self.best, orders)):
                self.take(news.best)
                if news.orders:
                    cutoff, self.duals, self.lead = news.orders
                    self._cutoff = min(self._cutoff, cutoff)
        return self._exchange.is_over()

    def offer(self, solution: Solution) -> None:
        values = self._decomposition.assemble(*solution)
        solution = Solution(solution.words, values[self._instance.integers.variables].astype(float))
        cost = self._instance.cost_of(solution)
        if cost <= self.cutoff and math.isfinite(cost):
            self.best, self._cutoff = (solution, cost), cost
            if not self._thread:
                self._run.offer(self._decomposition.as_given(values), int(cost))

    def take(self, best: tuple[Solution, float] | None) -> None:
        """Another thread's solution, if it is better."""
        if best and (self.best is None or best[1] < self.best[1]):
            self.offer(best[0])

    def adopt(self) -> None:
        """Take up a better solution that came to the run from elsewhere.

        Not after a rewriting, since such a solution has no values for the new variables.
        """
        values, cost = self._run.values, self._run.cost
        is_better = self.best is None or cost < self.best[1]
        if values is not None and is_better and not self.is_rewritten:
            solution = self.solution_of(values)
            self.best = solution, self._instance.cost_of(solution)

    def solution_of(self, values: Longs) -> Solution:
        values = np.pad(values, (0, len(self._decomposition.problem.domains) - len(values)))
        words: list[list[Ints]] = [
            [group.word_of(values[variables]) for variables in group.members]
            for group in self._decomposition.groups
        ]
        return Solution(words, values[self._instance.integers.variables].astype(np.float64))
