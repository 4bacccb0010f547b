"""One thread's search for better rosters: repair, repair in cores, neighbourhoods and dives."""

import math
from collections import deque
from contextlib import suppress
from functools import cached_property

import numpy as np

from cfgdsl.backends.pricing.cores import Cores
from cfgdsl.backends.pricing.heuristics.neighbourhoods import Neighbourhoods
from cfgdsl.backends.pricing.heuristics.repair import Repair
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.lp.program import UnsolvedError
from cfgdsl.backends.pricing.parameters import CORES, REPAIR
from cfgdsl.backends.pricing.proof.dive import Diver
from cfgdsl.backends.run import Run
from cfgdsl.backends.work import Timer, Work, in_turns


class Improver:
    def __init__(
        self, instance: Instance, incumbent: Incumbent, run: Run, rng: np.random.Generator
    ) -> None:
        self._instance, self._incumbent, self._run, self._rng = instance, incumbent, run, rng
        self.timer = Timer()
        self.repair = Repair(instance, incumbent, rng)
        self.repair.start(None if run.hint is None else incumbent.solution_of(run.hint))
        self._latest: tuple[Cores, float, float] | None = None  # with its bound, and its time

    @property
    def _is_slow(self) -> bool:
        return self.repair.sweep_seconds > REPAIR.slow_sweep_seconds

    @property
    def _trusts_cores(self) -> bool:
        """Those of poor duals are wide, or else hide the better words."""
        assert self._incumbent.duals
        floor, bound = self._instance.floor, self._incumbent.duals[1]
        is_near = bound - floor >= CORES.trusted_share * (self._incumbent.cutoff - floor)
        return is_near or self._is_slow

    def cycle(self, repair: Repair) -> Work:
        """Cycles grow with the time spent, but not past the time that is left."""
        sweep = max(repair.sweep_seconds, 1e-5)
        spent, limit = self.timer.seconds, self._run.options.time_limit or math.inf
        wanted = REPAIR.least_sweeps + REPAIR.of_time_spent * self._rng.random() * spent / sweep
        allowed = REPAIR.of_time_left * max(limit - spent, limit / 4) / sweep
        # Only here does the clock steer: a long cycle must settle before the time limit.
        needed = REPAIR.sweeps_to_settle * sweep if sweep > REPAIR.slow_sweep_seconds else 0
        return repair.cycle(max(min(wanted, allowed), 0.5), lambda: self._run.seconds_left < needed)

    def work(self, with_neighbourhoods: bool = True) -> Work:
        incumbent = self._incumbent
        while not (incumbent.best and incumbent.duals):
            for _ in self.cycle(self.repair):
                yield
                if self._is_slow and incumbent.best and incumbent.duals:
                    break
        in_cores = CORES.repair_share_if_slow if self._is_slow else CORES.repair_share
        shares = [(self._repairs_in_cores(), in_cores), (self._repairs(), 1.0)]
        if with_neighbourhoods:
            shares.append((self._neighbours(), 2.0))
        yield from in_turns(*shares)

    def dive(self) -> Work:
        if lead := self._incumbent.lead:
            with suppress(UnsolvedError):
                yield from self._diver.follow(lead)

    def dives(self) -> Work:
        while True:
            yield from self.dive()
            yield

    @cached_property
    def _diver(self) -> Diver:
        return Diver(self._instance, self._incumbent, self._rng)

    def _cores(self) -> Cores:
        """Those of the best duals, unless the last were made a short while ago."""
        assert self._incumbent.duals
        (duals, bound), now, latest = self._incumbent.duals, self.timer.seconds, self._latest
        if latest is None or (bound > latest[1] and now > CORES.renewal * latest[2]):
            latest = self._latest = (
                Cores(self._instance, duals, self._incumbent.is_over),
                bound,
                now,
            )
        return latest[0]

    def _repairs(self) -> Work:
        while True:
            yield from self.cycle(self.repair)

    def _repairs_in_cores(self) -> Work:
        instance, incumbent = self._instance, self._incumbent
        widths = _CoreWidth(instance.scale.unit, self._rng)
        while True:
            cores = self._cores()
            assert incumbent.duals and incumbent.best
            (known, cost), (_, bound) = incumbent.best, incumbent.duals
            width = widths.suggest(instance.last_below(cost) - bound)
            growth = math.inf if self._trusts_cores else CORES.untrusted_growth
            repair = self.repair.on(cores.within(width, known, growth), cores.duals, known)
            for _ in range(CORES.cycles):
                yield from self.cycle(repair)
            widths.record(width, repair.least)

    def _neighbours(self) -> Work:
        neighbourhoods = Neighbourhoods(self._instance, self._incumbent, self._rng)
        while True:
            neighbourhoods.step(self._cores() if self._trusts_cores else None)
            yield


class _CoreWidth:
    """Which reduced costs a core should admit: about as much as in those that did well lately."""

    def __init__(self, unit: float, rng: np.random.Generator) -> None:
        self._unit, self._rng = unit, rng
        self._trials: deque[tuple[float, float]] = deque(maxlen=CORES.remembered)

    def suggest(self, gap: float) -> float:
        """No more than the gap, since a dearer arc is in no better roster."""
        width = 1.5 * self._unit
        if self._trials:
            picks = self._rng.integers(len(self._trials), size=CORES.contestants)
            cost, width = min((self._trials[at] for at in picks), key=lambda each: each[0])
            width *= 4 if math.isinf(cost) else 2 ** self._rng.normal()
        return max(min(width, gap), 0.1 * self._unit)

    def record(self, width: float, cost: float) -> None:
        self._trials.append((cost, width))
