"""A Run over several priorities. It gives the backend one stage at a time."""

import math
from collections.abc import Callable

from cfgdsl.arrays import Longs
from cfgdsl.backends.run import Options, Run
from cfgdsl.errors import BackendError
from cfgdsl.model.checker import Verification
from cfgdsl.model.problem import Problem
from cfgdsl.model.result import Level
from cfgdsl.solving.priorities.charges import Charges
from cfgdsl.solving.priorities.stage import Stage

Backend = Callable[[Problem, Run], None]

_LARGEST_SUM = {"native": 2**44, "pycsp3": 2**30}  # exact in a linear program; 32 bits
_SHARE = 0.5  # of the time left, for a level that has open ones after it
_CHECKING_SHARE = 0.1  # of the time, for checking solutions only to report on progress


class RankedRun(Run):
    """`cost` is the sum over all levels, and `bound` is a bound on that of the best solution.

    `check` gives the Verification of a solution, and refuses one that is not valid.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        started: float | None,
        on_better: Callable[[Longs, int], None] | None,
        check: Callable[[Longs], Verification],
    ) -> None:
        super().__init__(options, started, on_better=on_better)
        self.best: Verification | None = None
        self.costs: tuple[int, ...] = ()  # the best solution's, by level
        self._problem, self._check = problem, check
        self._levels = [Charges(problem, priority) for priority in problem.priorities]
        self._turns: list[_Turn] = []
        self._unchecked: tuple[_Turn, Longs, int] | None = None
        self._next_check = 0.0

    def solve(self, backend: Backend) -> None:
        """Take the levels in order, and go back to those that ran out of time."""
        indices = range(len(self._levels))
        while not self.finished and any(map(self._is_open, indices)):
            for index in indices:
                if self._is_open(index) and not self.finished:
                    self._take_turn(index, backend)

    def offer(self, values: Longs, cost: int) -> bool:
        with self._lock:
            return self._adopt(self._check(values))

    def catch_up(self) -> None:
        """Bring `cost` up to date, unless that would take much time from solving."""
        with self._lock:
            if (began := self.seconds) >= self._next_check:
                self._check_latest()
                self._next_check = began + (self.seconds - began) / _CHECKING_SHARE

    @property
    def finished(self) -> bool:
        return self._stopped or self.proved or self.seconds_left <= 0

    @property
    def levels(self) -> tuple[Level, ...]:
        problem, levels = self._problem, []
        for index, priority in enumerate(problem.priorities):
            objective = None if self.best is None else self.best.levels[priority]
            bound = None if self.bound == math.inf else problem.reported(int(self.bound_of(index)))
            levels.append(Level(priority, objective, bound))
        return tuple(levels)

    def bound_of(self, index: int) -> float:
        """A bound on a level, among solutions that tie with the best at the earlier levels."""
        bounds = [
            turn.whole_bound - turn.stage.shift(self.costs)
            for turn in self._turns
            if turn.stage.index == index and turn.stage.admits(self.costs)
        ]
        level = self._levels[index]
        bound = max([level.floor, *bounds])
        return bound if bound == math.inf else bound + (level.floor - bound) % level.step

    def _is_open(self, index: int) -> bool:
        """Whether a turn could do more for the level."""
        costs = self.costs
        if not costs:
            return not index and not self._turns
        if costs[index] - self.bound_of(index) <= self.options.gap * abs(costs[index]):
            return False
        stages = [turn.stage for turn in self._turns if turn.has_ended]
        return not any(each.index == index and each.held == costs[:index] for each in stages)

    def _take_turn(self, index: int, backend: Backend) -> None:
        stage = Stage(self._levels, index, self.costs, _LARGEST_SUM[self.options.backend])
        turn = _Turn(self, stage)
        if self.values is None:
            turn.hint = self.hint
        else:
            turn.hint = stage.with_slacks(self.values)
            turn.values, turn.cost = turn.hint, self.costs[index]
        if stage.is_exact and all(self.bound_of(at) == self.costs[at] for at in range(index)):
            turn.bound = self.bound_of(index)
        if self.costs and any(map(self._is_open, range(index + 1, len(self._levels)))):
            turn.leave_time()
        self._turns.append(turn)
        self.update_bound()
        try:
            backend(stage.problem, turn)
            turn.has_ended = turn.seconds_left > 0
        finally:
            with self._lock:
                self._count(turn)
                self._check_latest()
                self.update_bound()

    def hear(self, turn: "_Turn", values: Longs, cost: int) -> None:
        """Checking is slow, so it waits unless somebody is listening."""
        with self._lock:
            self.method = turn.method
            self._unchecked = turn, values[: len(self._problem.domains)], cost
            if self._on_better:
                self._check_latest()
        if turn.stage.index < len(self._levels) - 1:
            turn.leave_time()

    def _check_latest(self) -> None:
        if self._unchecked is None:
            return
        (turn, values, claimed), self._unchecked = self._unchecked, None
        verification, stage = self._check(values), turn.stage
        costs = self._costs_of(verification)
        true = costs[stage.index] + stage.shift(costs)
        if claimed != true or not stage.admits(costs) or sum(costs) != verification.cost:
            remedy = "This is a fault in cfgdsl or the solver, not in the model."
            raise BackendError(f"{turn.method} mistook the cost of a priority", None, remedy)
        self._adopt(verification)

    def _costs_of(self, verification: Verification) -> tuple[int, ...]:
        return tuple(math.ceil(verification.cost_at(each.priority)) for each in self._levels)

    def _adopt(self, verification: Verification) -> bool:
        costs = self._costs_of(verification)
        if self.costs and costs >= self.costs:
            return False
        self.best, self.costs = verification, costs
        self.values, self.cost = verification.values, verification.cost
        self.update_bound()
        if self._on_better:
            self._on_better(self.values, verification.cost)
        return True

    def update_bound(self) -> None:
        """After a level that is not proved, the best solution may cost anything at the next."""
        with self._lock:
            total, is_proved = 0.0, True
            for index, level in enumerate(self._levels):
                bound = self.bound_of(index) if is_proved else level.floor
                total += bound
                is_proved = is_proved and bool(self.costs) and bound >= self.costs[index]
            self.bound = total

    def _count(self, turn: "_Turn") -> None:
        self.method = turn.method or self.method
        for name, value in turn.stats.items():
            if name in ("build_seconds", "first_seconds"):
                self.stats.setdefault(name, value)
            else:
                before = self.stats.get(name)
                self.stats[name] = value if before is None else before + (value or 0)


class _Turn(Run):
    """One run of the backend, on one stage."""

    def __init__(self, whole: RankedRun, stage: Stage) -> None:
        super().__init__(whole.options, whole.started, on_better=self._pass_on)
        self.stage = stage
        self.has_ended = False  # by a proof, the gap or the node limit: more time would not help
        self._whole = whole
        self._seconds_kept: float | None = None  # for the later levels

    def leave_time(self) -> None:
        if self._seconds_kept is None and self._whole.seconds_left < math.inf:
            self._seconds_kept = (1 - _SHARE) * self._whole.seconds_left

    def raise_bound(self, bound: float) -> None:
        before = self.bound
        super().raise_bound(bound)
        if self.bound > before:
            self._whole.update_bound()

    @property
    def seconds_left(self) -> float:
        """Without a solution, the later levels have no use for time."""
        kept = None if self.values is None else self._seconds_kept
        return self._whole.seconds_left - (kept or 0)

    @property
    def is_cut_short(self) -> bool:
        return self._whole._stopped or super().is_cut_short

    def _pass_on(self, values: Longs, cost: int) -> None:
        self._whole.hear(self, values, cost)
