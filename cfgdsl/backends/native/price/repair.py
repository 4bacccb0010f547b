"""Rosters without a linear program, by sweeps of best answers under a rising stiffness."""

import math
import os

import numpy as np

from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends.native.price import sweeps
from cfgdsl.backends.native.price.goal import Goal
from cfgdsl.backends.native.price.instance import Instance, Solution
from cfgdsl.backends.native.price.limited import MOST_CARE, tuning_of
from cfgdsl.backends.native.price.lp import StoppedError
from cfgdsl.backends.native.price.sweeps import NO_WORD, CrewData, LinkState, Rows, Setting
from cfgdsl.backends.native.rows import Links

_NOISE = float(os.environ.get("X_NOISE", 0.1))
_ARCS_A_CALL = 10_000_000  # a few hundredths of a second between looks at the clock
_ARCS_A_LIMITED_SLOT = 20_000


class Repair:
    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        self._instance, self._goal, self._rng = instance, goal, rng
        crews = instance.crews
        self._crews = sweeps.typed_list([CrewData(c.graph, c.costs, c.entries, c.slots) for c in crews])
        tunings = [tuning_of(crew.limits) for crew in crews]
        is_limited = any(len(tuning.steps) for tuning in tunings)
        self._tunings = sweeps.typed_list(tunings) if is_limited else None
        crew_of = np.repeat(np.arange(len(crews), dtype=np.int32), [crew.size for crew in crews])
        words = np.full((len(crew_of), max(crew.slots for crew in crews)), NO_WORD, dtype=np.int32)
        self._rows = Rows(crew_of, words, np.full(len(crew_of), np.inf))

        # Rows cannot answer for the integers, so the links that hold one are left to the goal.
        sides = Links(*(side.copy() for side in instance.links))
        sides.low[instance.integers.entries.link] = -np.inf
        sides.high[instance.integers.entries.link] = np.inf
        heaviest = np.ones(len(sides.low))
        for crew in crews:
            np.maximum.at(heaviest, crew.entries.link, np.abs(crew.entries.weight))
        self._links = LinkState(sides, heaviest**-2, *np.zeros((2, len(heaviest))))
        self.unit = float(np.quantile(instance.unit_costs, 0.25, method="lower"))
        self._noise = rng.random(2 * max(len(crew.costs) for crew in crews)) * self.unit
        work = [len(c.graph.head) + _ARCS_A_LIMITED_SLOT * c.slots * bool(len(c.limits.sides)) for c in crews]
        self._visits_a_call = max(1, int(_ARCS_A_CALL / (1000 + np.mean(work))))
        self.noise = _NOISE

    @property
    def duals(self) -> Floats:
        return -self._links.multipliers

    @property
    def solution(self) -> Solution | None:
        """The rows as they stand, legal by themselves, whether or not they meet the links."""
        crews, rows = self._instance.crews, self._rows
        if (rows.words[:, 0] == NO_WORD).any():
            return None
        words: list[list[Ints]] = [[] for _ in crews]
        for crew, word in zip(rows.crew.tolist(), rows.words.copy(), strict=True):
            words[crew].append(word[: crews[crew].slots])
        return Solution(words, self._instance.integers.low)

    def sweep(self, count: int, stiffness: float, rate: float, best: float = math.inf) -> float:
        """Make some sweeps, and give the least true cost that one ended at, if under `best`."""
        setting = Setting(stiffness * self.unit, rate, self._noise * self.noise, 0)
        rows = len(self._rows.crew)
        while count > 0:
            visits = self._visits(np.arange(rows), min(count, max(self._visits_a_call // rows, 1)))
            if rows > self._visits_a_call or np.isinf(self._rows.costs).any():
                self._answer_slowly(visits[0], setting)
                done, cost = 1, sweeps.settle(self._rows, self._links, setting)
            else:
                self._check_clock()
                state = self._crews, self._tunings, self._rows, self._links
                done, cost = sweeps.sweep_until(*state, setting, visits, best - 1e-4)
            count -= done
            if cost < best - 1e-4:
                best = cost
                self._offer(cost)
        return best

    def _visits(self, rows: Longs, count: int) -> Ints:
        order = self._rng.permuted(np.tile(rows, (count, 1)), axis=1)
        offsets = self._rng.integers(len(self._noise) // 2, size=order.shape)
        return np.stack([order, offsets], axis=2).astype(np.int32)

    def _answer_slowly(self, visits: Ints, setting: Setting) -> None:
        """A few rows at a time, and with more care for those that still have no word."""
        state = self._crews, self._tunings, self._rows, self._links
        for care in range(MOST_CARE + 1):
            size = max(self._visits_a_call // 4**care, 1)
            for first in range(0, len(visits), size):
                self._check_clock()
                sweeps.answer(*state, setting._replace(care=care), visits[first : first + size])
            visits = self._visits(np.flatnonzero(np.isinf(self._rows.costs)), 1)[0]

    def _check_clock(self) -> None:
        if self._goal.is_over():
            raise StoppedError

    def _offer(self, cost: float) -> None:
        is_exact = not len(self._instance.integers.low)
        if cost + self._instance.constant < self._goal.cutoff - 1e-4 or not is_exact:
            solution = self.solution
            if solution:
                self._goal.offer(solution)
