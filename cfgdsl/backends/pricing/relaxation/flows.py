"""A solution of the master, read as flows through literals and arcs."""

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.pricing.goal import Solution
from cfgdsl.backends.pricing.linking import priced
from cfgdsl.backends.pricing.lp.program import Optimum
from cfgdsl.backends.pricing.relaxation.columns import sums_over
from cfgdsl.backends.pricing.relaxation.master import Master
from cfgdsl.backends.pricing.words.graph import inside, trace


class Flows:
    def __init__(self, master: Master, optimum: Optimum) -> None:
        self.tolerance = master.tolerance
        self._master, self._blocks = master, master.instance.blocks
        self.columns, self.levels = master.used(optimum)
        self.integers = optimum.levels[: len(master.integers.low)]
        self._takes = master.takes
        lines, count = self.columns.items, master.items.spare
        # How many rows, apart from the taken ones, use each item.
        uses = np.bincount(lines.ravel(), self.levels.repeat(lines.shape[1]), count + 1)
        self.items: Floats = np.asarray(uses[:-1], dtype=np.float64)
        work.spend(6 * work.CALL + 6 * (count + lines.size))

    def is_fractional(self, values: Floats) -> Bools:
        return np.asarray(np.abs(values - np.rint(values)) > self.tolerance)

    def unsettled(self) -> tuple[Longs, Floats]:
        """The tied integers that are fractional or that some word passes, with levels to split at.

        Words pass them in the mixture only, so the split lies half a unit towards those words.
        """
        master, ties = self._master, self._master.instance.ties
        if not ties:
            return ties.integers, np.empty(0)
        fractional = ties.integers[self.is_fractional(self.integers[ties.integers])]
        if len(fractional):
            return fractional, self.integers[fractional]
        used, levels = self.columns.chosen(self.levels > self.tolerance), np.rint(self.integers)
        passed = ties.overstepped(levels, used.block, used.totals)
        splits = levels[passed] + ties.outward[passed] / 2
        low, high = master.integer_bounds[:, passed]
        is_inside = (low < splits) & (splits < high)
        return passed[is_inside], splits[is_inside]

    def prefers_up(self, tied: int) -> bool:
        """A fractional one is best rounded outward, and a whole one held where it is."""
        is_upward = self._master.instance.ties.outward[tied] > 0
        return bool(is_upward == self.is_fractional(self.integers[tied]))

    def scarcities(self) -> Floats:
        """For each word, its shares of what the links still lack; 1 if no rows are alike."""
        master = self._master
        if all(block.size == 1 for block in self._blocks):
            return np.ones(len(self.levels))
        lacks, rates = master.row_bounds[0, : master.first_block_row], np.zeros(master.rows)
        np.divide(-1.0, lacks, out=rates[: len(lacks)], where=lacks > 0)
        shares = priced(np.zeros(len(master.allowed)), master.terms.of_items, rates)
        work.spend(3 * work.CALL + len(shares) + self.columns.items.size)
        return np.maximum(sums_over(self.columns.items, shares), self.tolerance)

    def arcs(self, block: int) -> Floats:
        first, end = self._master.items.first[block : block + 2]
        return self.items[first + self._blocks[block].graph.literals : end]

    def solution(self) -> Solution | None:
        """The rows that the flows split into, if they are whole."""
        integers = self.integers[: len(self._master.instance.integers.low)]
        if self.is_fractional(integers).any() or self.is_fractional(self.items).any():
            return None
        words: list[list[Ints]] = [[] for _ in self._blocks]
        word_of = self._master.items.word_of
        for column, times in self._takes:
            block = column.block[0]
            words[block] += [word_of(block, column.items[0])] * times
        for block, items in zip(self.columns.block, self.columns.items, strict=True):
            size, own = self._blocks[block].size, words[block]
            if len(own) < size:
                own += [word_of(block, items)] if size == 1 else self._split(block)
        return Solution(words, np.rint(integers))

    def _split(self, index: int) -> list[Ints]:
        block, left = self._blocks[index], np.rint(self.arcs(index))
        words = []
        while left.any():
            graph = block.graph._replace(cost=np.where(left > 0, 0.0, np.inf))
            word = np.empty(block.slots, dtype=np.int32)
            arcs = trace(graph, inside(graph, np.zeros(graph.literals)), word)
            times = int(left[arcs].min())
            left[arcs] -= times
            words += [word] * times
        return words
