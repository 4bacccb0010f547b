"""One run of a backend: what it is asked to do, and what it has found so far.

A backend is a function `solve(problem, run)`. It offers solutions and bounds as it finds them,
calls `exhaust` once it has proved that nothing better exists, and returns when `finished`.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from cfgdsl import stopwatch
from cfgdsl.arrays import Longs

_BOUND_TOLERANCE = 1e-6  # a bound from a linear program may be this much too high
Stats = dict[str, int | float | None]


@dataclass(frozen=True)
class Options:
    backend: Literal["native", "pycsp3"] = "native"
    strategy: Literal["auto", "search"] = "auto"
    filter: Literal["incremental", "textbook"] = "incremental"
    solver: Literal["ace", "choco"] = "ace"
    encoding: Literal["auto", "mdd", "and-or"] = "auto"
    time_limit: float | None = None
    node_limit: int | None = None
    gap: float = 0.0  # stop once (best - bound) / |best| is no more than this
    threads: int = 1
    seed: int = 0


class Run:
    """Safe to share between threads. Costs are the Problem's own: integers, minimised."""

    def __init__(
        self,
        options: Options,
        started: float | None = None,
        hint: Longs | None = None,
        on_better: Callable[[Longs, int], None] | None = None,
    ) -> None:
        self.options = options
        self.started = stopwatch.now() if started is None else started
        self.hint = hint  # a value per variable to start from; it need not be a solution
        self.reserve = 0.0  # seconds of the time limit kept for checking the answer
        self.method = ""  # what ran: "search", "branch-and-price", "tours", "ace" or "choco"
        self.stats: Stats = {}
        self.values: Longs | None = None
        self.cost: float = math.inf
        self.bound: float = -math.inf
        self._on_better = on_better
        self._stopped = False
        self._lock = threading.RLock()

    def offer(self, values: Longs, cost: int) -> bool:
        """Keep a solution (a value for every variable) if it is the best yet."""
        with self._lock:
            if cost >= self.cost:
                return False
            self.values, self.cost = values.copy(), cost
            self.stats.setdefault("first_seconds", self.seconds)
            if self._on_better:
                self._on_better(self.values, cost)
            return True

    def raise_bound(self, bound: float) -> None:
        """Record a proof that no solution costs less than `bound` and less than the best."""
        with self._lock:
            self.bound = max(self.bound, min(bound, self.cost))

    def exhaust(self) -> None:
        """Record a proof that nothing beats the best solution, or that there is no solution."""
        self.raise_bound(math.inf)

    def stop(self) -> None:
        self._stopped = True

    @property
    def proved(self) -> bool:
        return self.bound >= self.cost

    @property
    def whole_bound(self) -> float:
        """Costs are whole, so a bound rounds up."""
        bound = self.bound
        if not math.isfinite(bound) or bound == int(bound):
            return bound
        return math.ceil(bound - _BOUND_TOLERANCE)

    @property
    def seconds(self) -> float:
        return stopwatch.now() - self.started

    @property
    def seconds_left(self) -> float:
        limit = self.options.time_limit
        return math.inf if limit is None else limit - self.reserve - self.seconds

    @property
    def is_cut_short(self) -> bool:
        """By the clock or the user, so that the run need not repeat."""
        return self._stopped or self.seconds_left <= 0

    @property
    def finished(self) -> bool:
        allowed = self.options.gap * abs(self.cost)
        close_enough = self.values is not None and self.cost - self.bound <= allowed
        return self.proved or close_enough or self.is_cut_short
