"""Large neighbourhood search: free a few rows or a window of positions, and solve that again."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cfgdsl import stopwatch
from cfgdsl.arrays import Longs
from cfgdsl.backends.native.price.dive import dive
from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.incumbent import Incumbent
from cfgdsl.backends.native.price.instance import Instance, Solution
from cfgdsl.backends.native.price.lp import StoppedError, UnsolvedError
from cfgdsl.backends.native.price.subproblem import Freed, Subproblem

_SECONDS = float(os.environ.get("X_LT", 0.4))
_UNDOS = int(os.environ.get("X_LU", 6))
_PLATEAU = int(os.environ.get("X_PLAT", 1))
_ONLY = os.environ.get("X_HOODS", "rows window block").split()


@dataclass
class _Kind:
    name: str
    free: Callable[[Solution, float], list[Freed]]
    share: float  # of the roster's cells
    gain: float = 0.0
    seconds: float = 0.0
    tries: int = 0
    wins: int = 0
    spent: float = 0


class Neighbourhoods:
    def __init__(self, instance: Instance, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self._instance, self._incumbent, self._rng = instance, incumbent, rng
        self._members = [(k, m) for k, crew in enumerate(instance.crews) for m in range(crew.size)]
        self._length = max(crew.length for crew in instance.crews)
        share = min(0.3, 400 / (len(self._members) * self._length))
        self.kinds = [
            _Kind("rows", self._rows, share),
            _Kind("window", self._window, share),
            _Kind("block", self._block, share),
        ]
        self.kinds = [k for k in self.kinds if k.name in _ONLY]

    def step(self) -> None:
        assert self._incumbent.best is not None
        base, cost = self._incumbent.best
        kind = self._pick()
        started = stopwatch.now()
        part = Subproblem(
            self._instance,
            base,
            cost,
            kind.free(base, kind.share),
            self._incumbent,
            lambda: stopwatch.now() > started + 4 * _SECONDS,
        )
        part.cutoff += self._instance.step * _PLATEAU
        try:
            dive(Generator(part.instance, part), self._rng, _UNDOS)
        except (StoppedError, UnsolvedError):
            pass
        seconds = stopwatch.now() - started
        kind.gain = 0.9 * kind.gain + (part.cutoff < cost)
        kind.seconds = 0.9 * kind.seconds + seconds
        kind.tries += 1; kind.wins += part.cutoff < cost; kind.spent += seconds
        if seconds > _SECONDS:
            kind.share *= 0.85
        elif part.cutoff >= cost:
            kind.share = min(1.0, kind.share * 1.08)

    def _pick(self) -> _Kind:
        rates = np.array([(kind.gain + 0.3) / (kind.seconds + _SECONDS) for kind in self.kinds])
        return self.kinds[self._rng.choice(len(rates), p=rates / rates.sum())]

    def _some_members(self, share: float) -> Longs:
        count = min(max(round(share * len(self._members)), 2), len(self._members))
        return self._rng.choice(len(self._members), count, replace=False)

    def _rows(self, base: Solution, share: float) -> list[Freed]:
        by_crew: dict[int, list[int]] = {}
        for number in self._some_members(share):
            crew, member = self._members[number]
            by_crew.setdefault(crew, []).append(member)
        return [Freed(crew, members) for crew, members in by_crew.items()]

    def _window(self, base: Solution, share: float) -> list[Freed]:
        span = max(share, min(1.0, 4 / self._length))
        return self._rectangle(share / span, span)

    def _block(self, base: Solution, share: float) -> list[Freed]:
        return self._rectangle(math.sqrt(share), math.sqrt(share))

    def _rectangle(self, of_members: float, of_positions: float) -> list[Freed]:
        size = max(round(of_positions * self._length), 1)
        start = self._rng.integers(-(size // 4), self._length - size + size // 4 + 1)
        start = min(max(start, 0), self._length - size)
        freed = []
        for number in self._some_members(of_members):
            index, member = self._members[number]
            crew = self._instance.crews[index]
            slots = np.zeros(crew.slots, dtype=np.bool_)
            slots[start : start + size] = slots[crew.length :] = True
            freed.append(Freed(index, [member], slots))
        return freed
