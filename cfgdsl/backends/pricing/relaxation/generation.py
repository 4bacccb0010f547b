"""Column generation, with Wentges's smoothing of the duals and a Lagrangian bound each round."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.goal import Goal, Solution, StoppedError
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.lp.program import Optimum, UnsolvedError
from cfgdsl.backends.pricing.parameters import FRANK_WOLFE, MASTER, TREE
from cfgdsl.backends.pricing.relaxation.bursts import Bursts
from cfgdsl.backends.pricing.relaxation.decisions import Decision
from cfgdsl.backends.pricing.relaxation.graphs import Pricers, Root
from cfgdsl.backends.pricing.relaxation.lagrangian import Round, fixings, price
from cfgdsl.backends.pricing.relaxation.master import Master, Snapshot
from cfgdsl.backends.pricing.relaxation.pricer import Pricer
from cfgdsl.backends.pricing.words.limited import MOST_EFFORT


class Relaxed(NamedTuple):
    bound: float  # no solution under these decisions costs less
    optimum: Optimum | None  # None if the bound reaches the cutoff


class Generator:
    """Solves the linear relaxation of an instance, under any decisions."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        self.instance, self.goal = instance, goal
        self.master = Master(instance)
        self.pricers = Pricers(self.master, goal)
        self.bursts = Bursts(self.master, self.pricers, goal)
        self._effort = 0  # the least that has been seen to be needed
        longest = max(block.slots for block in instance.blocks)
        is_limited = self.pricers.whole.has_limits
        self._most_effort = is_limited * (MASTER.short_effort if longest <= MASTER.short_row else 1)
        self._best: Round | None = None
        self._decisions: Sequence[Decision] | None = None
        self._is_mixing = self.bursts_first = False
        self._guess: Floats | None = None  # the duals that the next rounds begin with
        self._decide(())

    @property
    def root(self) -> Root | None:
        """What the last rounds found, if they were the root's."""
        best = self._best if self.pricers.are_exact else None
        return best and Root(best.bound, best.paid[: self.master.first_block_row], best.least)

    def _turn_to(self, pricer: Pricer) -> float:
        """Price on these graphs. Gives what the best duals so far are worth there."""
        if pricer is self.pricers.active:
            return -math.inf
        best, self.pricers.active, self._best, self._is_mixing = self._best, pricer, None, False
        return self._price(best.duals, self._effort).bound if best else -math.inf

    @property
    def cutoff(self) -> float:
        return min(self.goal.cutoff, self.instance.ceiling)

    def proven(self, bound: float) -> float:
        """A bound, rounded up; infinite if it shows that nothing beats the cutoff."""
        rounded = self.instance.round_up(bound)
        return rounded if rounded < self.cutoff else math.inf

    @property
    def best_duals(self) -> tuple[Floats, float] | None:
        """The links' duals that gave the best bound under the decisions in force, and the bound."""
        best = self._best
        return (best.paid[: self.master.first_block_row], best.bound) if best else None

    def _decide(self, decisions: Sequence[Decision], start: Snapshot | None = None) -> None:
        if decisions is not self._decisions or self.pricers.are_new:
            self._decisions, self._best, self._is_mixing = decisions, None, False
            if start:
                self._guess = self.master.resume(start, decisions)
            else:
                self._guess = None
                self.master.decide(decisions)
            self.pricers.obey()

    def suggest(self, solution: Solution) -> None:
        """Start with these words as columns."""
        words = [
            (index, word, self.instance.blocks[index].cost_of(word))
            for index, own in enumerate(solution.words)
            for word in own
        ]
        self.master.add_columns(self.pricers.active.columns_of(words))

    def bound_from(self, link_duals: Floats) -> float:
        """The bound that guessed duals prove. The best guess is the centre of smoothing."""
        master = self.master
        duals = np.zeros(master.rows)
        duals[: len(link_duals)] = link_duals
        duals[master.first_block_row : master.first_aggregate_row] = np.inf
        found = self._price(duals, 0)
        least = np.where(np.isfinite(found.least), found.least, 0.0)
        duals[master.first_block_row : master.first_aggregate_row] = least
        return found.bound

    def guess(self, decisions: Sequence[Decision]) -> Iterator[float]:
        """Bounds from Frank-Wolfe alone, for an instance without cores."""
        self._decide(decisions)
        if self.master.is_refuted:
            yield math.inf
            return
        yield from self._bounds_of(self.bursts.mix(self.bursts.least_seconds / 2, bool(decisions)))
        yield self.bound_from(self.bursts.method.duals)

    def _bounds_of(self, burst: Iterator[Floats | None]) -> Iterator[float]:
        if not self._is_mixing:
            self.bursts.start(self.best_duals[0] if self.best_duals else None)
            self._is_mixing = True
        for duals in burst:
            yield -math.inf if duals is None else self.bound_from(duals)

    def sharpen(self) -> bool:
        """Give up the master's perturbation. False if it has none left."""
        self._decisions = None
        return self.master.sharpen()

    def estimate(self, decisions: Sequence[Decision]) -> float:
        """The master's value after a few pivots and no new columns, which is no bound."""
        self._decisions = None
        self.master.decide(decisions)
        if self.goal.is_over():
            raise StoppedError
        return math.inf if self.master.is_refuted else self.master.probe(TREE.strong_pivots)

    def relax(
        self,
        decisions: Sequence[Decision],
        bound: float,
        aim: float = math.inf,
        start: Snapshot | None = None,
    ) -> Relaxed:
        """For a dive. With cores, the result proves nothing."""
        self._decide(decisions, start)
        *_, last = self.rough_rounds(decisions, bound, aim)
        return last

    def rough_rounds(
        self,
        decisions: Sequence[Decision],
        bound: float,
        aim: float = math.inf,
        guess: Floats | None = None,
    ) -> Iterator[Relaxed]:
        """Generate columns on the cores, if there are any. The bounds are then theirs alone."""
        self._decide(decisions)
        self._turn_to(self.pricers.core or self.pricers.whole)
        if guess is not None:
            bound = max(bound, self.bound_from(guess))
        return self._rounds(bound, 0, aim, is_proof=False)

    def rounds_of(
        self, decisions: Sequence[Decision], bound: float, effort: int, start: Snapshot | None
    ) -> Iterator[Relaxed]:
        """Generate columns until the `bound` already known can rise no further.

        Only the last result may have an optimum; those before it report the bound so far.
        """
        self._decide(decisions, start)
        if self.pricers.core:
            for _ in self.rough_rounds(decisions, bound):
                yield Relaxed(bound, None)
            bound = max(bound, self._turn_to(self.pricers.whole))
        yield from self._rounds(bound, max(effort, self._effort), math.inf, is_proof=True)

    def _rounds(self, bound: float, effort: int, aim: float, is_proof: bool) -> Iterator[Relaxed]:
        master, round_up = self.master, self.instance.round_up
        if master.is_refuted or round_up(bound) >= min(self.cutoff, aim):
            yield Relaxed(math.inf if master.is_refuted else bound, None)
            return
        if self._guess is not None:
            found, self._guess = self._price(self._guess, 0), None
            bound = max(bound, found.bound)
            if round_up(bound) >= min(self.cutoff, aim):
                yield Relaxed(bound, None)
                return
            master.add_columns(found.columns)
        # Frank-Wolfe has a burst whenever the master has cost some times what the last one did.
        timer, patience = work.Timer(), FRANK_WOLFE.patience
        due = 0.0 if self.bursts_first else patience * self.bursts.least_seconds
        due = math.inf if is_proof and self.pricers.core else due
        while True:
            if timer.seconds >= due and master.open_sizes.any() and master.first_block_row:
                burst, self.bursts_first = work.Timer(), False
                seconds = max(due / patience, self.bursts.least_seconds)
                for found_bound in self._bounds_of(
                    self.bursts.feed(seconds, bool(self._decisions))
                ):
                    bound = max(bound, found_bound)
                    yield Relaxed(bound, None)
                    if round_up(bound) >= min(self.cutoff, aim):
                        return
                timer, due = work.Timer(), 2 * max(due, patience * burst.seconds)
            optimum = master.solve(self.goal.is_over)
            artificial, cutoff = master.artificial_share(optimum), min(self.cutoff, aim)
            if not artificial and round_up(optimum.value) <= round_up(bound) < cutoff:
                yield Relaxed(bound, optimum)
                return
            for smoothing in (
                (MASTER.smoothing, MASTER.smoothing / 2, 0.0) if self._best else (0.0,)
            ):
                centre = self._best.duals if self._best else optimum.duals
                found = self._price(smoothing * centre + (1 - smoothing) * optimum.duals, effort)
                bound = max(bound, found.bound)
                yield Relaxed(bound, None)
                if round_up(bound) >= cutoff:
                    return
                if master.add_columns(found.columns, optimum.duals):
                    break
            else:
                if not artificial:
                    # Pricing under limits may have given up short of the master's value.
                    is_short = is_proof and round_up(bound) < round_up(optimum.value)
                    if not is_short or effort >= self._most_effort:
                        yield Relaxed(bound, optimum)
                        return
                    effort, self._effort = effort + 1, 1
                elif found.bound < optimum.value - artificial / 2 and effort < MOST_EFFORT:
                    effort += 1
                elif master.artificial_cost < MASTER.dearest_artificial:
                    master.raise_artificial_cost()
                else:
                    raise UnsolvedError

    def reduced_cost_fixing(self, cutoff: float) -> list[Decision]:
        """After `relax`: ban the items whose reduced cost alone would reach the cutoff."""
        if self._best is None or math.isinf(cutoff):
            return []
        return fixings(self.master, self.pricers.active, self._best, cutoff)

    def _price(self, duals: Floats, effort: int) -> Round:
        found = price(self.master, self.pricers.active, duals, effort)
        if self._best is None or found.bound > self._best.bound:
            self._best = found
        return found
