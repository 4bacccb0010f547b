"""The cores of an instance: only the arcs whose reduced cost is small.

Good rosters and useful columns use little else, and a limit that was too large for a whole graph
may fit into its core.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends import work
from cfgdsl.backends.pricing.goal import Solution, StoppedError
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.linking import priced
from cfgdsl.backends.pricing.parameters import CORES
from cfgdsl.backends.pricing.words.block import Block, with_limits_built
from cfgdsl.backends.pricing.words.graph import (
    RowGraph,
    arcs_within,
    inside,
    keep,
    restrict,
    through,
)
from cfgdsl.backends.pricing.words.limited import (
    QUICK,
    cheapest_within,
    limit_duals_of,
    relaxed_prices,
)


def needs_cores(instance: Instance) -> bool:
    """With few links, whole graphs serve better: cores can hide the words of the optimum."""
    return len(instance.links.low) >= CORES.least_links and any(map(_is_heavy, instance.blocks))


def _is_heavy(block: Block) -> bool:
    """Whether it is one row, and dear enough to price that a core of it should stand in."""
    weight = CORES.limited_weight if len(block.limits.sides) else 1
    return block.size == 1 and weight * len(block.graph.head) > CORES.heavy_arcs


class Cores:
    def __init__(self, instance: Instance, duals: Floats, is_over: Callable[[], bool]) -> None:
        """The limits' duals may follow the links', as in `with_limits_as_links`."""
        self._instance, self._is_over = instance, is_over
        ends = np.cumsum([len(instance.links.low), *(len(b.limits.sides) for b in instance.blocks)])
        self.duals, *self.limit_duals, _ = np.split(duals, ends)
        self._through: dict[int, Floats] = {}
        self._small: dict[int, Block] = {}

    def within(self, width: float, known: Solution, growth: float = math.inf) -> Instance:
        """The arcs of reduced cost up to `width`, and those of one known word in each block.

        Limits are built into a core while it has no more than `growth` times its block's arcs.
        """
        blocks = []
        for index, words in enumerate(known.words):
            prices = self._prices(index)
            kept = prices <= prices.min() + width + 1e-6
            blocks.append(self._block(index, kept, words[0], growth * len(prices)))
        return self._instance.with_blocks(blocks)

    def exact(self, ceilings: Floats) -> Instance:
        """Each block of one row, cut to the arcs of the words that are priced up to its ceiling."""
        blocks = list(self._instance.blocks)
        for index, block in enumerate(blocks):
            if block.size == 1:
                core = self._block(index, self._prices(index) <= ceilings[index], None)
                if len(core.limits.sides) < len(block.limits.sides) and len(core.graph.head):
                    core = _kept(core, self._prices_of(core, None) <= ceilings[index], None)
                blocks[index] = core
        return self._instance.with_blocks(blocks)

    def small(self, known: Solution | None = None, chosen: Sequence[int] | None = None) -> Instance:
        """Each heavy block, or each chosen one, cut to a share of its arcs and its known word."""
        if not needs_cores(self._instance):
            return self._instance
        blocks = list(self._instance.blocks)
        for index in range(len(blocks)) if chosen is None else chosen:
            if _is_heavy(blocks[index]):
                word, core = known.words[index][0] if known else None, self._small.get(index)
                if core is None or (word is not None and not _arcs_of(core.graph, word).any()):
                    core = self._small[index] = self._cut(index, word)
                blocks[index] = core if len(core.graph.head) else blocks[index]
        return self._instance.with_blocks(blocks)

    def _cut(self, index: int, word: Ints | None) -> Block:
        block = self._instance.blocks[index]
        core = self._block(index, _cheapest(self._prices(index), block), word)
        if len(core.limits.sides) < len(block.limits.sides) and len(core.graph.head):
            core = _kept(core, _cheapest(self._prices_of(core, None), core), word)
        return core

    def _block(self, index: int, kept: Bools, word: Ints | None, arcs: float = math.inf) -> Block:
        core = _kept(self._instance.blocks[index], kept, word)
        return with_limits_built(core, core.totals, int(min(CORES.product_arcs, arcs)))

    def _prices(self, index: int) -> Floats:
        if self._is_over():
            raise StoppedError
        if index not in self._through:
            block = self._instance.blocks[index]
            self._through[index] = self._prices_of(block, self.limit_duals[index])
        return self._through[index]

    def _prices_of(self, block: Block, limit_duals: Floats | None) -> Floats:
        """For each arc, a price that no word through it is under."""
        prices, constant = priced(block.costs, block.entries, self.duals), 0.0
        if len(block.limits.sides):
            warm = limit_duals_of(block.limits)
            if limit_duals is not None and len(limit_duals):
                warm.multipliers[:] = -limit_duals
            else:
                cheapest_within(
                    block.graph, prices, warm, QUICK, np.inf, np.empty(block.slots, np.int32)
                )
            prices, constant = relaxed_prices(prices, warm)
            work.spend(warm.arcs_read[0] * work.ARC)
        work.spend(4 * work.CALL + 4 * len(block.graph.head) * work.ARC)
        return through(block.graph, inside(block.graph, prices)) + constant


def _cheapest(costs: Floats, block: Block) -> Bools:
    share = CORES.share_if_limited if len(block.limits.sides) else CORES.share
    least, most = (block.slots * each for each in CORES.arcs_per_slot)
    count = min(max(min(int(share * len(costs)), most), least), len(costs))
    return np.asarray(costs <= np.partition(costs, count - 1)[count - 1] + 1e-6)


def _kept(block: Block, kept: Bools, word: Ints | None) -> Block:
    work.spend(4 * work.CALL + (2 * len(kept) + 8 * np.count_nonzero(kept)) * work.ARC)
    kept = kept if word is None else kept | _arcs_of(block.graph, word)
    return dataclasses.replace(block, graph=restrict(keep(block.graph, kept)))


def _arcs_of(graph: RowGraph, word: Ints) -> Bools:
    work.spend(2 * work.CALL + 4 * len(graph.head) * work.ARC)
    return arcs_within(graph, np.isin(np.arange(graph.literals), word))
