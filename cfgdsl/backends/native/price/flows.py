"""A solution of the master, read as flows through literals and arcs."""

from functools import cached_property

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends.native.price.decisions import Column
from cfgdsl.backends.native.price.graph import inside, trace
from cfgdsl.backends.native.price.instance import Solution
from cfgdsl.backends.native.price.lp import Optimum
from cfgdsl.backends.native.price.master import Master

TOLERANCE = 1e-5


def is_fractional(values: Floats) -> Bools:
    return np.asarray(np.abs(values - np.rint(values)) > TOLERANCE)


class Flows:
    def __init__(self, master: Master, optimum: Optimum) -> None:
        self.crews = master.instance.crews
        self.first_literal = master.first_literal
        self.taken = master.taken
        used = np.flatnonzero((optimum.levels > 1e-9) & (master.crew_of >= 0))
        used = used[np.argsort(-optimum.levels[used], kind="stable")]
        self.levels = optimum.levels[used]
        self.columns: list[Column] = [each for at in used if (each := master.columns[at])]
        self.integers = optimum.levels[: len(master.integers.low)]
        self._own_integers = len(master.instance.integers.low)
        self._words = master.words[used]
        self._arcs: dict[int, Floats] = {}

    @cached_property
    def literals(self) -> Floats:
        """How many rows, apart from the taken ones, hold each literal."""
        weights = np.repeat(self.levels, self._words.shape[1])
        flows = np.bincount(self._words.ravel(), weights, self.first_literal[-1] + 1)
        return flows[:-1].astype(np.float64)

    def arcs(self, crew: int) -> Floats:
        if crew not in self._arcs:
            flows = self._arcs[crew] = np.zeros(len(self.crews[crew].graph.head))
            for column, level in zip(self.columns, self.levels, strict=True):
                if column.crew == crew:
                    flows[column.arcs] += level
        return self._arcs[crew]

    def solution(self) -> Solution | None:
        """The rows that the flows split into, if they are whole."""
        integers = self.integers[: self._own_integers]
        if is_fractional(integers).any() or is_fractional(self.literals).any():
            return None
        words: list[list[Ints]] = [[] for _ in self.crews]
        for column, times in self.taken:
            words[column.crew] += [column.word] * times
        for column in self.columns:
            index = column.crew
            if len(words[index]) == self.crews[index].size:
                continue
            if self.crews[index].size == 1:
                words[index].append(column.word)
            elif is_fractional(self.arcs(index)).any():
                return None
            else:
                words[index] += self._split(index)
        return Solution(words, np.rint(integers))

    def _split(self, index: int) -> list[Ints]:
        crew, left = self.crews[index], np.rint(self.arcs(index))
        words = []
        while left.any():
            graph = crew.graph._replace(cost=np.where(left > 0, 0.0, np.inf))
            word = np.empty(crew.slots, dtype=np.int32)
            arcs = trace(graph, inside(graph, np.zeros(graph.literals)), word)
            times = int(left[arcs].min())
            left[arcs] -= times
            words += [word] * times
        return words
