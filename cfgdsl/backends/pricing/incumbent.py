"""The best solution and duals of the whole instance, shared by every thread."""

import math
import threading

import numpy as np

from cfgdsl import stopwatch
from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends.pricing.goal import Solution
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.proof.dive import Lead
from cfgdsl.backends.rows import Decomposition
from cfgdsl.backends.run import Run


class Incumbent:
    """The Goal of the whole instance. It also moves to solutions that are just as good."""

    def __init__(self, instance: Instance, decomposition: Decomposition, run: Run) -> None:
        self._instance, self._decomposition, self._run = instance, decomposition, run
        self._lock = threading.Lock()
        self.best: tuple[Solution, float] | None = None
        self.duals: tuple[Floats, float] | None = None  # for the links, with their bound
        self.lead: Lead | None = None
        self.is_abandoned = False
        self.is_rewritten = decomposition.rewriting is not None
        self.adopt()

    @property
    def cutoff(self) -> float:
        return self._run.cost

    def is_over(self) -> bool:
        stopwatch.wait()  # work done while another thread loads a kernel would go uncounted
        return self.is_abandoned or self._run.finished

    def offer(self, solution: Solution) -> None:
        values = self._decomposition.assemble(*solution)
        solution = Solution(solution.words, values[self._instance.integers.variables].astype(float))
        cost = self._instance.cost_of(solution)
        with self._lock:
            if cost > self.cutoff or math.isinf(cost):
                return
            self.best = solution, cost
            self._run.offer(self._decomposition.as_given(values), int(cost))

    def adopt(self) -> None:
        """Take up a better solution that came to the run from elsewhere.

        Not after a rewriting, since such a solution has no values for the new variables.
        """
        with self._lock:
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
