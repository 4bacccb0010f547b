"""Who does what: every thread searches, and the first also raises the bound."""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends.exchange import Exchange
from cfgdsl.backends.rows import Decomposition
from cfgdsl.backends.run import Run
from cfgdsl.backends.tours.bound import Bound
from cfgdsl.backends.tours.instance import Instance
from cfgdsl.backends.tours.kernels.rounds import Best
from cfgdsl.backends.tours.parameters import BOUND
from cfgdsl.backends.tours.scoring import Scorer
from cfgdsl.backends.tours.search import Search
from cfgdsl.backends.work import Timer, Work, in_turns

_SECONDS_BETWEEN_OFFERS = 6e-5  # for each cell, since a user's callback has each roster checked


class Guide(NamedTuple):
    """What the first thread tells the others, for their next cycles."""

    duals: Floats
    gap: float


class Portfolio:
    def __init__(self, instance: Instance, decomposition: Decomposition, run: Run) -> None:
        self._run, self._bound = run, Bound(instance)
        self._scorer = Scorer(instance, decomposition)
        self._instance, self._rng = instance, np.random.default_rng(run.options.seed)
        self._own = Search(instance, *self._rng.spawn(1))
        self._bests = [self._own.best]  # its own, which changes in place, and the best sent to it
        self._pause = _SECONDS_BETWEEN_OFFERS * sum(instance.sizes) * instance.length
        self._leading, self._cycles = self._lead(), 0

    @property
    def is_at_node_limit(self) -> bool:
        """A cycle of the first thread counts as a node, and its first as the root."""
        limit = self._run.options.node_limit
        return limit is not None and self._cycles > limit

    def solve(self, patience: float) -> None:
        """Until the run is finished, or no better roster has come for that many counted seconds."""
        threads = self._run.options.threads
        exchange: Exchange[Guide | Best] = Exchange(threads, self._run)
        searches = [Search(self._instance, rng) for rng in self._rng.spawn(threads - 1)]
        works = [self._while_improving(self._trading(exchange), patience)]
        works += [_help(*each, exchange, self._guide) for each in enumerate(searches, 1)]
        exchange.work(works)
        if self._run.is_cut_short:
            self._bests += [search.best for search in searches]
        self._offer()

    @property
    def _guide(self) -> Guide:
        run = self._run
        return Guide(self._bound.duals, math.inf if run.values is None else run.cost - run.bound)

    def _trading(self, exchange: Exchange[Guide | Best]) -> Work:
        since = Timer()
        for _ in self._leading:
            if exchange.is_due(0):
                sent = [each for each in exchange.trade(0, self._guide) if isinstance(each, Best)]
                self._bests[1:] = sorted(self._bests[1:] + sent, key=_cost)[:1]
            run, cost = self._run, min(map(_cost, self._bests))
            is_enough = cost - run.bound <= run.options.gap * abs(cost) + 0.5
            if run.values is None or is_enough or since.seconds > self._pause:
                since = Timer() if self._offer() else since
            yield

    def _while_improving(self, work: Work, patience: float) -> Work:
        run, timer, cost, found = self._run, Timer(), math.inf, 0.0
        for _ in work:
            if run.cost < cost:
                cost, found = run.cost, timer.seconds
            if timer.seconds - found > max(patience, found) or self.is_at_node_limit:
                return
            yield

    def _lead(self) -> Work:
        yield from self._raising(self._bound.start())
        search = self._search()
        while not self._cycles:
            yield next(search)
        yield from in_turns((search, 1), (self._raising(self._bounding()), BOUND.share))
        yield from search

    def _bounding(self) -> Work:
        """Ever longer passes, until one after the first gains nothing."""
        bound, search, unit = self._bound, Search(self._instance, self._rng), self._instance.unit
        for passes in count():
            before = bound.value
            for rho, sweeps in zip(BOUND.rhos, BOUND.sweeps, strict=True):
                duals, sums = yield from search.guess(rho * unit, sweeps * BOUND.growth**passes)
                bound.consider(duals)
            yield from bound.steps(duals, sums)
            if passes and not bound.value > before + BOUND.least_gain * unit:
                return

    def _raising(self, steps: Iterator[None]) -> Work:
        for _ in steps:
            self._run.raise_bound(self._scorer.proven(self._bound.value))
            yield
        self._run.raise_bound(self._scorer.proven(self._bound.value))

    def _search(self) -> Work:
        while True:
            yield from self._own.cycle(*self._guide)
            self._cycles += 1

    def _offer(self) -> bool:
        best = min(self._bests, key=_cost)
        is_better = _cost(best) < self._run.cost - 0.5
        return is_better and self._run.offer(*self._scorer.scored(best.words))


def _help(thread: int, search: Search, exchange: Exchange[Guide | Best], guide: Guide) -> Work:
    best = Best(search.best.words, np.array([math.inf]))
    while True:
        for _ in search.cycle(*guide):
            if exchange.is_due(thread):
                if _cost(search.best) < _cost(best):
                    best = Best(search.best.words.copy(), search.best.cost.copy())
                for news in exchange.trade(thread, best):
                    guide = news if isinstance(news, Guide) else guide
            yield


def _cost(best: Best) -> float:
    return float(best.cost[0])
