"""The blocks' pricing problems, under the decisions in force."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.lists import replace_item, typed_list
from cfgdsl.backends.pricing.goal import Goal, StoppedError
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.parameters import CORES, MASTER, REPAIR
from cfgdsl.backends.pricing.relaxation.cheapest import PricedBlock, Request, add_arcs, price_blocks
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.relaxation.items import Items
from cfgdsl.backends.pricing.words.block import Block
from cfgdsl.backends.pricing.words.bundles import bundled, pass_length, quick_inside
from cfgdsl.backends.pricing.words.graph import inside, only_arcs, outside, through
from cfgdsl.backends.pricing.words.limited import limit_duals_of, relaxed_prices


class Pricer:
    def __init__(self, instance: Instance, items: Items, goal: Goal) -> None:
        """The instance may be a core of the one whose items these are. `allow` comes first."""
        self.instance, self._items, self._goal = instance, items, goal
        self._ties, self._arcs_read = instance.ties.of_blocks, np.zeros(1)
        self.limit_duals = [limit_duals_of(each.limits, self._arcs_read) for each in self._ties]
        self._is_limited = np.array([len(each.steps) > 0 for each in self.limit_duals])
        self.has_limits = bool(self._is_limited.any())
        self._limits = typed_list(self.limit_duals) if self.has_limits else None
        self._blocks = [self._priced_block(index) for index in range(len(instance.blocks))]
        self._listed = typed_list(self._blocks)
        arcs = np.array([len(each.graph.head) for each in self._blocks], dtype=np.float64)
        quick = [pass_length(each.graph, each.bundles) for each in self._blocks]
        self._lengths = np.where(self._is_limited, arcs, quick)  # of one pass
        self._shared = [index for index, block in enumerate(instance.blocks) if block.size > 1]
        weights = np.where(self._is_limited, CORES.limited_weight, 1)
        self.arcs = float(np.delete(arcs * weights, self._shared).sum())  # of single rows
        self._allowed = np.ones(items.spare + 1, dtype=np.bool_)
        work.spend(work.CALL * (5 + 4 * len(self._blocks)))

    def _priced_block(self, index: int, live: Longs | None = None) -> PricedBlock:
        block, first = self.instance.blocks[index], int(self._items.first[index])
        graph, bundles = block.graph, block.bundles
        if live is None:
            live = np.arange(len(graph.head) if block.size > 1 else 0)
        elif len(live) < len(graph.head):
            bundles = bundled(graph := only_arcs(graph, live), block.slots)
        arc_items = (first + graph.literals + live).astype(np.int32)
        tied = len(self._ties[index].units)
        return PricedBlock(graph, bundles, arc_items, first, block.slots, tied)

    def allow(self, allowed: Bools, tied_sides: Floats, sizes: Longs) -> None:
        """Price only words whose items are all allowed, and whose tied totals are within sides.

        `sizes` tells how many rows of each block are still open.
        """
        for index in self._shared if allowed is not self._allowed else ():
            first, end = self._items.first[index : index + 2]
            arcs = slice(first + self._blocks[index].graph.literals, end)
            if (allowed[arcs] != self._allowed[arcs]).any():
                block = self._blocks[index] = self._priced_block(index, allowed[arcs].nonzero()[0])
                replace_item(self._listed, index, block)
                self._lengths[index] = pass_length(block.graph, block.bundles)
                work.spend(4 * work.CALL + 10 * len(block.arc_items) * work.ARC)
        self._allowed = allowed
        if tied_sides.size:
            for block, warm, sides in zip(self._blocks, self.limit_duals, tied_sides, strict=True):
                if block.tied:
                    warm.limits.sides[-block.tied :, :2] = sides[: block.tied]
        self._wanted = wanted = np.minimum(sizes, MASTER.columns_per_round)
        self._first_line = np.concatenate([[0], wanted.cumsum()])
        self._blank = self._items.blank_columns(np.arange(len(wanted)).repeat(wanted))
        self._passes = self._lengths * wanted * work.ARC
        self._plain_work = work.CALL * (2 + wanted.sum() / 6) + self._passes @ ~self._is_limited
        self._parts: dict[int, list[Longs]] = {}
        work.spend(3 * work.CALL)

    def _parts_for(self, effort: int) -> list[Longs]:
        """The open blocks, in parts that are quick enough to go between two looks at the clock."""
        if effort not in self._parts:
            usual = self._passes * np.where(self._is_limited, 45 * 4.0**effort, 1)
            chosen = self._wanted.nonzero()[0]
            calls = usual[chosen].cumsum() // REPAIR.work_per_call
            ends = (calls[1:] != calls[:-1]).nonzero()[0] + 1
            self._parts[effort] = np.split(chosen, ends) if len(ends) else [chosen]
        return self._parts[effort]

    def columns(self, prices: Floats, cutoffs: Floats, effort: int) -> tuple[Floats, Columns]:
        """For each block, a price that no word is under, and some words.

        A line for which no word was found has an infinite cost.
        """
        request = Request(self._items.costs, prices, self._first_line, cutoffs, effort)
        block, items, cost, totals = self._blank
        found = Columns(block, items.copy(), cost.copy(), totals.copy())
        least = np.zeros(len(cutoffs))
        for part in self._parts_for(effort):
            if self._goal.is_over():
                raise StoppedError
            price_blocks(self._listed, self._limits, request, part, least, found)
        read, self._arcs_read[0] = self._arcs_read[0], 0
        work.spend(self._plain_work + read * work.ARC)
        return least, found

    def columns_of(self, words: Sequence[tuple[int, Ints, float]]) -> Columns:
        """From the block, the word and the cost of each. The decisions must allow them."""
        columns = self._items.blank_columns(np.array([block for block, _, _ in words]))
        for line, (index, padded, cost) in enumerate(words):
            *_, first, slots, tied = self._blocks[index]
            word = padded[:slots]
            columns.items[line, :slots], columns.cost[line] = word + first, round(cost)
            if tied:
                columns.totals[line, :tied] = self._ties[index].totals(word)
        if self._shared:
            add_arcs(self._listed, columns)
            parsed = columns.block[np.isin(columns.block, self._shared)]
            work.spend(self._lengths[parsed].sum() * work.ARC)
        work.spend(len(words) * work.CALL / 3)
        return columns

    def narrowed(self, sizes: Sequence[int]) -> tuple[Block, ...]:
        """The blocks, with what the decisions leave of them."""
        costs = np.where(self._allowed, self._items.costs, np.inf)
        return tuple(
            dataclasses.replace(
                block, size=size, costs=costs[first : first + graph.literals], graph=graph
            )
            for block, size, (graph, _, _, first, _, _) in zip(
                self.instance.blocks, sizes, self._blocks, strict=True
            )
        )

    def dearer_than(self, index: int, prices: Floats, limit: float) -> Longs:
        """The items of a block, not yet banned, that lie in no word priced `limit` or less."""
        graph, bundles, arc_items, first, _, _ = self._blocks[index]
        of_literals = prices[first : first + graph.literals]
        if self._is_limited[index]:
            of_literals, constant = relaxed_prices(of_literals, self.limit_duals[index])
            limit -= constant
        work.spend(2 * work.CALL + 4 * len(graph.head) * work.ARC)
        if len(arc_items):
            graph = graph._replace(cost=prices[arc_items])
            return arc_items[through(graph, inside(graph, of_literals)) > limit].astype(np.int64)
        best = (
            outside(graph, quick_inside(graph, bundles, of_literals))[: graph.literals]
            + of_literals
        )
        return np.flatnonzero((best > limit) & (of_literals < np.inf)) + first
