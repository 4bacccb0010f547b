"""Column generation, with Wentges's smoothing of the duals and a Lagrangian bound each round."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.cores import Cores
from cfgdsl.backends.pricing.goal import Goal, Solution, StoppedError
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.lp.program import Optimum, UnsolvedError
from cfgdsl.backends.pricing.parameters import CORES, FRANK_WOLFE, MASTER, TREE
from cfgdsl.backends.pricing.relaxation.decisions import Decision
from cfgdsl.backends.pricing.relaxation.frank_wolfe import FrankWolfe
from cfgdsl.backends.pricing.relaxation.lagrangian import Round, fixings, price
from cfgdsl.backends.pricing.relaxation.master import Master, Snapshot
from cfgdsl.backends.pricing.relaxation.pricer import Pricer
from cfgdsl.backends.pricing.words.limited import MOST_EFFORT


class Relaxed(NamedTuple):
    bound: float  # no solution under these decisions costs less
    optimum: Optimum | None  # None if the bound reaches the cutoff


class Root(NamedTuple):
    """The best duals under no decisions."""

    bound: float
    duals: Floats  # of the links
    least: Floats  # by block


class Graphs(NamedTuple):
    """What a Generator prices on: the instance less the arcs that cannot help, and its cores."""

    whole: Instance
    core: Instance | None


class Generator:
    """Solves the linear relaxation of an instance, under any decisions."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        self.instance, self.goal = instance, goal
        self.master = Master(instance)
        self._whole = self._active = self._pricer(instance)
        self._core: Pricer | None = None
        self._effort = 0  # the least that has been seen to be needed
        longest = max(block.slots for block in instance.blocks)
        is_limited = self._whole.has_limits
        self._most_effort = is_limited * (MASTER.short_effort if longest <= MASTER.short_row else 1)
        self._best: Round | None = None
        self._decisions: Sequence[Decision] | None = None
        self._is_mixing = self.bursts_first = False
        self._guess: Floats | None = None  # the duals that the next rounds begin with
        self.root: Root | None = None
        self._room = math.inf  # above the root's bound, for which the graphs were last cut
        self._decide(())

    @property
    def has_cores(self) -> bool:
        return self._core is not None

    @property
    def is_exact(self) -> bool:
        return self._active is self._whole

    @property
    def graphs(self) -> Graphs:
        return Graphs(self._whole.instance, self._core.instance if self._core else None)

    def use(self, graphs: Graphs) -> None:
        """Price on these from now on."""
        if graphs != self.graphs:
            held = {each.instance: each for each in (self._whole, self._core) if each}
            whole, core = graphs
            self._whole = self._active = held.get(whole) or self._pricer(whole)
            self._core = (held.get(core) or self._pricer(core)) if core else None
            self._decisions = None

    def _pricer(self, instance: Instance) -> Pricer:
        return Pricer(instance, self.master.items, self.goal)

    def focus(self, duals: Floats) -> None:
        """From now on, price heavy blocks on the cores of these duals for as long as that pays."""
        self._core = self._pricer(Cores(self.instance, duals, self.goal.is_over).small())
        self._decisions = None

    def mark_root(self) -> None:
        """The last rounds were those of the root."""
        if self._best and self.is_exact:
            best = self._best
            self.root = Root(best.bound, best.paid[: self.master.first_block_row], best.least)

    def narrow(self) -> None:
        """Drop for good the arcs that the root's duals rule out, if the cutoff has come nearer."""
        if self.root is None or self._whole.arcs < CORES.least_cut_arcs:
            return
        room = self.instance.last_below(self.goal.cutoff) - self.root.bound
        if room < CORES.cut_again * self._room:
            cores = Cores(self._whole.instance, self.root.duals, self.goal.is_over)
            self._whole = self._pricer(cores.exact(self.root.least + room))
            self._active, self._room, self._decisions = self._whole, room, None
            if self._core and self._whole.arcs < CORES.worth_a_core * self._core.arcs:
                self._core = None

    def _turn_to(self, pricing: Pricer) -> float:
        """Price on these graphs. Gives what the best duals so far are worth there."""
        if pricing is self._active:
            return -math.inf
        best, self._active, self._best, self._is_mixing = self._best, pricing, None, False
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
        if decisions is not self._decisions:
            self._decisions, self._best, self._is_mixing = decisions, None, False
            if start:
                self._guess = self.master.resume(start, decisions)
            else:
                self._guess = None
                self.master.decide(decisions)
            for pricer in filter(None, (self._whole, self._core)):
                pricer.allow(self.master.allowed, self.master.tied_sides, self.master.open_sizes)

    def suggest(self, solution: Solution) -> None:
        """Start with these words as columns."""
        words = [
            (index, word, self.instance.blocks[index].cost_of(word))
            for index, own in enumerate(solution.words)
            for word in own
        ]
        self.master.add_columns(self._active.columns_of(words))

    def bound_from(self, link_duals: Floats) -> float:
        """The bound that guessed duals prove. The best guess is the centre of smoothing."""
        master = self.master
        duals = np.zeros(master.row_bounds.shape[1])
        duals[: len(link_duals)] = link_duals
        duals[master.first_block_row : master.first_aggregate_row] = np.inf
        found = self._price(duals, 0)
        least = np.where(np.isfinite(found.least), found.least, 0.0)
        duals[master.first_block_row : master.first_aggregate_row] = least
        return found.bound

    @cached_property
    def frank_wolfe(self) -> FrankWolfe:
        return FrankWolfe(self.instance, self.goal)

    def start_frank_wolfe(self) -> None:
        """From the best duals, under the decisions on items, integers and words.

        It is only a source of guesses, so it may ignore the decisions on aggregates.
        """
        master, whole = self.master, self._active.instance
        sizes = master.open_sizes.tolist()
        low, high = master.row_bounds[:, : master.first_block_row]
        least, most = master.integer_bounds[:, : len(whole.integers.low)].copy()
        node = whole.narrowed(
            blocks=self._active.narrowed(sizes),
            links=whole.links._replace(low=low, high=high),
            integers=whole.integers._replace(low=least, high=most),
        )
        duals = self.best_duals[0] if self.best_duals else np.zeros(len(low))
        self.frank_wolfe.start(node, self._active.limit_duals, duals)
        self._is_mixing = True

    @property
    def _burst_seconds(self) -> float:
        sweep = sum(block.pass_work for block in self._active.instance.blocks) + 10 * work.CALL
        spared = FRANK_WOLFE.work_per_row_squared * self.master.first_aggregate_row**2
        return max(spared, FRANK_WOLFE.least_sweeps * sweep) / 1e9

    def guess(self, decisions: Sequence[Decision]) -> Iterator[float]:
        """Bounds from Frank-Wolfe alone, for an instance without cores."""
        self._decide(decisions)
        if self.master.is_refuted:
            yield math.inf
            return
        yield from self._mix(self._burst_seconds / 2, 0)
        yield self.bound_from(self.frank_wolfe.duals)

    def _mix(self, seconds: float, kept: int) -> Iterator[float]:
        """Frank-Wolfe for about this long, less `kept` sweeps. It yields bounds."""
        if not self._is_mixing:
            self.start_frank_wolfe()
        method, timer = self.frank_wolfe, work.Timer()
        done, check = 0, FRANK_WOLFE.least_sweeps // 2
        while done + kept < FRANK_WOLFE.least_sweeps or (
            done < FRANK_WOLFE.most_sweeps and timer.seconds * (done + kept) <= seconds * done
        ):
            done += method.advance(FRANK_WOLFE.least_sweeps // 8)
            is_due = done >= check and bool(self._decisions)  # a node may close long before the end
            check *= 1 + is_due
            yield self.bound_from(method.duals) if is_due else -math.inf

    def _burst(self, seconds: float) -> Iterator[float]:
        """Frank-Wolfe, whose last words become columns."""
        mixtures = np.minimum(self.master.open_sizes, FRANK_WOLFE.mixtures_per_block).sum()
        pooled = math.ceil(FRANK_WOLFE.pool * self.master.first_aggregate_row / mixtures)
        yield from self._mix(seconds, pooled)
        method = self.frank_wolfe
        words = {}
        for _ in range(pooled):
            method.advance(1)
            words.update({(k, word.tobytes()): (k, word, cost) for k, word, cost in method.words})
            yield -math.inf
        yield self.bound_from(method.duals)
        self.master.add_columns(self._active.columns_of([*words.values()]))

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
        self._turn_to(self._core or self._whole)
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
        if self._core:
            for _ in self.rough_rounds(decisions, bound):
                yield Relaxed(bound, None)
            bound = max(bound, self._turn_to(self._whole))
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
        due = 0.0 if self.bursts_first else patience * self._burst_seconds
        due = math.inf if is_proof and self._core else due
        while True:
            if timer.seconds >= due and master.open_sizes.any() and master.first_block_row:
                burst, self.bursts_first = work.Timer(), False
                for found_bound in self._burst(max(due / patience, self._burst_seconds)):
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
        return fixings(self.master, self._active, self._best, cutoff)

    def _price(self, duals: Floats, effort: int) -> Round:
        found = price(self.master, self._active, duals, effort)
        if self._best is None or found.bound > self._best.bound:
            self._best = found
        return found
