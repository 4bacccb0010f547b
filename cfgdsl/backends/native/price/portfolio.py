"""Who does what: one thread proves, and the others look for better rosters."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cfgdsl import stopwatch
from cfgdsl.backends.native.price.dive import dive
from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.incumbent import Incumbent
from cfgdsl.backends.native.price.instance import Instance
from cfgdsl.backends.native.price.lp import StoppedError
from cfgdsl.backends.native.price.neighbourhoods import Neighbourhoods
from cfgdsl.backends.native.price.repair import Repair
from cfgdsl.backends.native.price.tree import Tree
from cfgdsl.backends.run import Run

Work = Iterator[None]  # yields between steps, so that one thread can take turns at several


class Portfolio:
    def __init__(self, instance: Instance, incumbent: Incumbent, run: Run) -> None:
        self._instance, self._incumbent, self._run = instance, incumbent, run

    def solve(self) -> None:
        threads = self._run.options.threads
        seeds = np.random.SeedSequence(self._run.options.seed).spawn(max(threads, 2))
        first, *others = map(np.random.default_rng, seeds)
        prove, improve = self._prove(first), [self._improve(rng) for rng in others]
        if threads == 1:
            self._take_turns(prove, *improve)
            return
        with ThreadPoolExecutor(threads - 1, "cfgdsl") as pool:
            helpers = [pool.submit(self._take_turns, work) for work in improve]
            self._take_turns(prove)
            for helper in helpers:
                helper.result()

    def _take_turns(self, *works: Work) -> None:
        """Give the next step to whichever has had the least time, until one of them ends."""
        seconds = [0.0] * len(works)
        try:
            with suppress(StoppedError, StopIteration):
                while not self._incumbent.is_over():
                    turn, started = seconds.index(min(seconds)), stopwatch.now()
                    next(works[turn])
                    seconds[turn] += stopwatch.now() - started
        finally:
            self._incumbent.is_abandoned = True

    def _prove(self, rng: np.random.Generator) -> Work:
        run = self._run
        generator = Generator(self._instance, self._incumbent)
        tree = Tree(generator, rng, run.raise_bound)
        generator.relax((), on_bound=tree._report)
        yield
        dive(generator, rng, 5)
        while not tree.is_exhausted and tree.nodes < (run.options.node_limit or math.inf):
            yield
            tree.step()
            run.stats.update(nodes=tree.nodes, fails=tree.fails)

    def _improve(self, rng: np.random.Generator) -> Work:
        repair = Repair(self._instance, self._incumbent, rng)
        while self._incumbent.best is None:
            for stiffness in np.geomspace(0.1, 100, 30):
                repair.sweep(3, float(stiffness), 0.3)
                yield
        neighbourhoods = Neighbourhoods(self._instance, self._incumbent, rng)
        while True:
            neighbourhoods.step()
            yield
