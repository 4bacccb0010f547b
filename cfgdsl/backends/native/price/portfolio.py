"""Who does what: one thread proves, and all of them look for better rosters."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.improver import Improver
from cfgdsl.backends.native.price.incumbent import Incumbent
from cfgdsl.backends.native.price.instance import Instance
from cfgdsl.backends.native.price.lp import StoppedError
from cfgdsl.backends.native.price.tree import Tree
from cfgdsl.backends.native.price.turns import Work, in_turns
from cfgdsl.backends.run import Run

_LINKS_IN_A_SECOND = 700  # a linear program is worth starting after (links / this)² seconds
_PS = float(__import__("os").environ.get("X_PS", 1))
_UNSHARED_SECONDS = 8  # beside other threads, the proof has its own for this long


class Portfolio:
    def __init__(self, instance: Instance, incumbent: Incumbent, run: Run) -> None:
        self._instance, self._incumbent, self._run = instance, incumbent, run

    def solve(self) -> None:
        self._run.raise_bound(self._instance.round_up(self._instance.floor))
        options = self._run.options
        first, *others = np.random.default_rng(options.seed).spawn(options.threads)
        with ThreadPoolExecutor(options.threads, "cfgdsl") as pool:
            helpers = [pool.submit(self._finish, self._help, rng) for rng in others]
            self._finish(self._lead, first)
            for helper in helpers:
                helper.result()

    def _finish(self, work: Callable[[np.random.Generator], Work], rng: np.random.Generator) -> None:
        """Do the work. When it ends, for any reason, so does that of the other threads."""
        try:
            with suppress(StoppedError):
                for _ in work(rng):
                    if self._incumbent.is_over():
                        break
        finally:
            self._incumbent.is_abandoned = True

    def _help(self, rng: np.random.Generator) -> Work:
        improver = Improver(self._instance, self._incumbent, self._run, rng)
        yield from improver.cycle(improver.repair)
        yield from improver.work()

    def _lead(self, rng: np.random.Generator) -> Work:
        """Repair gives a first roster, and columns and duals for the proof to start from."""
        instance, incumbent = self._instance, self._incumbent
        improver = Improver(instance, incumbent, self._run, rng)
        generator, bound = Generator(instance, incumbent), instance.floor
        while True:
            yield from improver.cycle(improver.repair)
            bound = max(bound, generator.bound_from(improver.repair.duals))
            incumbent.duals = generator.best_duals
            self._run.raise_bound(generator.proven(bound))
            if incumbent.seconds >= (len(instance.links.low) / _LINKS_IN_A_SECOND) ** 2:
                break
        if solution := improver.repair.solution:
            generator.suggest(solution)
        proof = self._prove(generator, bound, rng)
        for _ in proof:
            yield
            if self._run.options.threads == 1 or incumbent.seconds >= _UNSHARED_SECONDS:
                yield from in_turns((proof, _PS), (improver.work(), 1))

    def _prove(self, generator: Generator, known: float, rng: np.random.Generator) -> Work:
        run, tree = self._run, Tree(generator, rng)
        limit = math.inf if run.options.node_limit is None else run.options.node_limit
        for bound in tree.bounds(known):
            if tree.nodes > limit:
                return
            if tree.nodes == 1:
                self._incumbent.duals = generator.best_duals
            run.raise_bound(generator.proven(bound))
            run.stats.update(nodes=tree.nodes, fails=tree.fails)
            yield
