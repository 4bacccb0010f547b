"""Large neighbourhood search: free a few rows or a window of positions, and solve that again."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cfgdsl.arrays import Longs
from cfgdsl.backends import work
from cfgdsl.backends.pricing.cores import Cores
from cfgdsl.backends.pricing.goal import StoppedError
from cfgdsl.backends.pricing.heuristics.fragment import Fragment, Freed
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.lp.program import UnsolvedError
from cfgdsl.backends.pricing.parameters import PORTFOLIO
from cfgdsl.backends.pricing.proof.dive import Start, dive
from cfgdsl.backends.pricing.relaxation.generation import Generator


@dataclass
class _Kind:
    free: Callable[[float], list[Freed]]
    share: float  # of the roster's cells
    wins: float = 0.0  # recent tries count most, here and in `seconds`
    seconds: float = 0.0


class Neighbourhoods:
    """Each kind grows while it is quick and fruitless, and shrinks while it is slow."""

    def __init__(self, instance: Instance, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self._instance, self._incumbent, self._rng = instance, incumbent, rng
        self._members = [
            (k, m) for k, block in enumerate(instance.blocks) for m in range(block.size)
        ]
        self._timer = work.Timer()
        self._length = max(block.length for block in instance.blocks)
        share = min(0.3, PORTFOLIO.first_neighbourhood / (len(self._members) * self._length))
        self._kinds = [_Kind(free, share) for free in (self._rows, self._window, self._square)]

    def step(self, cores: Cores | None = None) -> None:
        """Try one neighbourhood of the best roster. The longer the run, the larger they get."""
        assert self._incumbent.best is not None
        base, cost = self._incumbent.best
        wanted = 0.05 + 0.04 * self._timer.seconds**0.8
        rates = np.array([(kind.wins + 0.3) / (kind.seconds + wanted) for kind in self._kinds])
        kind = self._kinds[self._rng.choice(len(rates), p=rates / rates.sum())]
        freed = kind.free(kind.share)
        whole = cores.small(base, [each.block for each in freed]) if cores else self._instance
        timer = work.Timer()
        part = Fragment(whole, base, cost, freed, self._incumbent)
        part.seconds_allowed = 4 * wanted
        with suppress(StoppedError, UnsolvedError):
            for _ in dive(Generator(part.instance, part), self._rng, Start()):
                pass

        seconds, has_won = timer.seconds, part.cutoff < cost
        kind.wins = PORTFOLIO.neighbourhood_memory * kind.wins + has_won
        kind.seconds = PORTFOLIO.neighbourhood_memory * kind.seconds + seconds
        if seconds > wanted:
            kind.share *= 0.85
        elif not has_won:
            kind.share = min(1.0, kind.share * 1.08)

    def _some_members(self, share: float) -> Longs:
        count = min(max(round(share * len(self._members)), 2), len(self._members))
        return self._rng.choice(len(self._members), count, replace=False)

    def _rows(self, share: float) -> list[Freed]:
        by_block: dict[int, list[int]] = {}
        for number in self._some_members(share):
            block, member = self._members[number]
            by_block.setdefault(block, []).append(member)
        return [Freed(block, members) for block, members in by_block.items()]

    def _window(self, share: float) -> list[Freed]:
        span = max(share, min(1.0, 4 / self._length))
        return self._rectangle(share / span, span)

    def _square(self, share: float) -> list[Freed]:
        return self._rectangle(math.sqrt(share), math.sqrt(share))

    def _rectangle(self, of_members: float, of_positions: float) -> list[Freed]:
        size = max(round(of_positions * self._length), 1)
        start = int(self._rng.integers(-(size // 4), self._length - size + size // 4 + 1))
        start = min(max(start, 0), self._length - size)
        freed = []
        for number in self._some_members(of_members):
            index, member = self._members[number]
            block = self._instance.blocks[index]
            slots = np.zeros(block.slots, dtype=np.bool_)
            slots[start : start + size] = slots[block.length :] = True
            freed.append(Freed(index, [member], slots))
        return freed
