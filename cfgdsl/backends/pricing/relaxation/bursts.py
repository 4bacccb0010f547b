"""Short runs of Frank-Wolfe under a master's decisions, for better duals and many good columns."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.goal import Goal
from cfgdsl.backends.pricing.parameters import FRANK_WOLFE
from cfgdsl.backends.pricing.relaxation.frank_wolfe import FrankWolfe
from cfgdsl.backends.pricing.relaxation.graphs import Pricers
from cfgdsl.backends.pricing.relaxation.master import Master


class Bursts:
    """They are only a source of guesses, so they may ignore the decisions on aggregates.

    Between their steps they yield None, or duals whose bound is worth working out.
    """

    def __init__(self, master: Master, pricers: Pricers, goal: Goal) -> None:
        self._master, self._pricers, self._goal = master, pricers, goal

    @cached_property
    def method(self) -> FrankWolfe:
        return FrankWolfe(self._master.instance, self._goal)

    @property
    def least_seconds(self) -> float:
        """Of a burst that is worth making."""
        sweep = (
            sum(each.pass_work for each in self._pricers.active.instance.blocks) + 10 * work.CALL
        )
        spared = FRANK_WOLFE.work_per_row_squared * self._master.first_aggregate_row**2
        return max(spared, FRANK_WOLFE.least_sweeps * sweep) / 1e9

    def start(self, duals: Floats | None = None) -> None:
        """Afresh, from these duals of the links, under the decisions in force."""
        master, pricer = self._master, self._pricers.active
        low, high = master.row_bounds[:, : master.first_block_row]
        links, integers = pricer.instance.links, pricer.instance.integers
        least, most = master.integer_bounds[:, : len(integers.low)].copy()
        node = pricer.instance.narrowed(
            blocks=pricer.narrowed(master.open_sizes.tolist()),
            links=links._replace(low=low, high=high),
            integers=integers._replace(low=least, high=most),
        )
        self.method.start(node, pricer.limit_duals, np.zeros(len(low)) if duals is None else duals)

    def mix(self, seconds: float, may_close: bool, kept: int = 0) -> Iterator[Floats | None]:
        """For about this long, less `kept` sweeps. A node may close long before the end."""
        method, timer = self.method, work.Timer()
        done, check = 0, FRANK_WOLFE.least_sweeps // 2
        while done + kept < FRANK_WOLFE.least_sweeps or (
            done < FRANK_WOLFE.most_sweeps and timer.seconds * (done + kept) <= seconds * done
        ):
            done += method.advance(FRANK_WOLFE.least_sweeps // 8)
            is_due = done >= check and may_close
            check *= 1 + is_due
            yield method.duals if is_due else None

    def feed(self, seconds: float, may_close: bool) -> Iterator[Floats | None]:
        """Mix, and give the master the words of the last sweeps."""
        master, method = self._master, self.method
        mixtures = np.minimum(master.open_sizes, FRANK_WOLFE.mixtures_per_block).sum()
        pooled = math.ceil(FRANK_WOLFE.pool * master.first_aggregate_row / mixtures)
        yield from self.mix(seconds, may_close, pooled)
        words = {}
        for _ in range(pooled):
            method.advance(1)
            words.update({(k, word.tobytes()): (k, word, cost) for k, word, cost in method.words})
            yield None
        yield method.duals
        master.add_columns(self._pricers.active.columns_of([*words.values()]))
