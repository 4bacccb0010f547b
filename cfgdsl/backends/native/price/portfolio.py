"""Who does what: one thread proves, and all of them look for better rosters."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cfgdsl import stopwatch
from cfgdsl.arrays import Floats
from cfgdsl.backends.native.price.cores import core_of
from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.incumbent import Incumbent
from cfgdsl.backends.native.price.instance import Instance
from cfgdsl.backends.native.price.lp import StoppedError
from cfgdsl.backends.native.price.neighbourhoods import Neighbourhoods
from cfgdsl.backends.native.price.repair import Repair
from cfgdsl.backends.native.price.tree import Tree
from cfgdsl.backends.run import Run

Work = Iterator[None]  # yields between steps, so that one thread can take turns at several

_FIRST_PATIENCE = 8
_CORE_SHARE, _CORE_RANGE = 0.03, 15  # a core has from 3% to 45% of the arcs
_CORE_CYCLES = 2
_LINKS_IN_A_SECOND = 700  # the root takes about (links / this)² seconds to be worth its time
_UNSHARED_SECONDS = 8  # beside other threads, the proof has its own for this long


class Portfolio:
    def __init__(self, instance: Instance, incumbent: Incumbent, run: Run) -> None:
        self._instance, self._incumbent, self._run = instance, incumbent, run
        self._started = run.seconds
        self._duals: Floats | None = None  # the best yet for the links, before any branching
        self._seeds = np.random.SeedSequence(run.options.seed)

    def solve(self) -> None:
        self._run.raise_bound(self._instance.round_up(self._instance.floor))
        helpers = self._run.options.threads - 1
        with ThreadPoolExecutor(max(helpers, 1), "cfgdsl") as pool:
            futures = [pool.submit(self._finish, self._improve(self._rng())) for _ in range(helpers)]
            self._finish(self._lead(self._rng(), _UNSHARED_SECONDS if helpers else 0))
            for future in futures:
                future.result()

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seeds.spawn(1)[0])

    @property
    def _seconds(self) -> float:
        return self._run.seconds - self._started

    def _finish(self, work: Work) -> None:
        """Do the work. When it ends, for any reason, so does that of the other threads."""
        try:
            with suppress(StoppedError):
                for _ in work:
                    if self._incumbent.is_over():
                        break
        finally:
            self._incumbent.is_abandoned = True

    def _lead(self, rng: np.random.Generator, unshared_seconds: float) -> Work:
        """Repair gives a first roster, and columns and duals for the proof to start from."""
        generator, repair = Generator(self._instance, self._incumbent), self._repair(rng)
        bound = self._instance.floor
        while True:
            yield from self._cycle(repair, rng)
            bound = max(bound, generator.bound_from(repair.duals))
            self._duals = generator.link_duals
            self._run.raise_bound(generator.proven(bound))
            if self._seconds >= (len(self._instance.links.low) / _LINKS_IN_A_SECOND) ** 2:
                break
        if solution := repair.solution:
            generator.suggest(solution)
        proof = self._prove(generator, bound, rng)
        for _ in proof:
            yield
            if self._seconds >= unshared_seconds:
                break
        yield from _in_turns((proof, 1), (self._improve(rng, repair), 1))

    def _prove(self, generator: Generator, bound: float, rng: np.random.Generator) -> Work:
        run, tree = self._run, Tree(generator, rng)
        limit = math.inf if run.options.node_limit is None else run.options.node_limit
        for bound_now in tree.bounds(bound):
            if tree.nodes > limit:
                return
            if tree.nodes == 1:
                self._duals = generator.link_duals
            run.raise_bound(generator.proven(bound_now))
            run.stats.update(nodes=tree.nodes, fails=tree.fails)
            yield

    def _repair(self, rng: np.random.Generator) -> Repair:
        repair, hint = Repair(self._instance, self._incumbent, rng), self._run.hint
        repair.start(None if hint is None else self._incumbent.solution_of(hint))
        return repair

    def _cycle(self, repair: Repair, rng: np.random.Generator) -> Work:
        """Cycles grow with the time spent, but not past the time that is left."""
        sweep = max(repair.sweep_seconds, 1e-5)
        wanted = _FIRST_PATIENCE + 0.08 * rng.random() ** 2 * self._seconds / sweep
        return repair.cycle(max(min(wanted, 0.15 * self._run.seconds_left / sweep), 0.5))

    def _improve(self, rng: np.random.Generator, repair: Repair | None = None) -> Work:
        repair = repair or self._repair(rng)
        yield from self._cycle(repair, rng)
        while self._incumbent.best is None:
            yield from self._cycle(repair, rng)
        yield from _in_turns(
            (self._repairs(repair, rng), 1),
            (self._core_repairs(repair, rng), 3),
            (self._neighbours(rng), 2),
        )

    def _repairs(self, repair: Repair, rng: np.random.Generator) -> Work:
        while True:
            yield from self._cycle(repair, rng)

    def _core_repairs(self, repair: Repair, rng: np.random.Generator) -> Work:
        instance, incumbent = self._instance, self._incumbent
        while True:
            if self._duals is None or incumbent.best is None:
                yield from self._cycle(repair, rng)
                continue
            share, known = _CORE_SHARE * _CORE_RANGE ** rng.random(), incumbent.best[0]
            core = core_of(instance, self._duals, share, known, incumbent.is_over)
            narrow = repair.on(core, self._duals, known)
            for _ in range(_CORE_CYCLES):
                yield from self._cycle(narrow, rng)

    def _neighbours(self, rng: np.random.Generator) -> Work:
        neighbourhoods = Neighbourhoods(self._instance, self._incumbent, rng)
        while True:
            neighbourhoods.step(self._seconds)
            yield


def _in_turns(*shares: tuple[Work, float]) -> Work:
    """Give the next step to whichever work is furthest behind its share, until one of them ends."""
    spent = [0.0] * len(shares)
    while True:
        turn, started = spent.index(min(spent)), stopwatch.now()
        work, share = shares[turn]
        try:
            next(work)
        except StopIteration:
            return
        spent[turn] += (stopwatch.now() - started) / share
        yield
