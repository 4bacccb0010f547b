"""The kernels that price every block, and write words as columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.words.bundles import Bundles, quick_inside
from cfgdsl.backends.pricing.words.graph import RowGraph, inside, trace, with_costs
from cfgdsl.backends.pricing.words.limited import LimitDuals, cheapest_within, total_of
from cfgdsl.jit import inlined, kernel

_DAMPING = 0.5  # of the reward on a word's literals, before the next word is sought


class PricedBlock(NamedTuple):
    graph: RowGraph
    bundles: Bundles
    arc_items: Ints  # none in a block of one
    first_item: int
    slots: int
    tied: int  # how many of its limits, the last, are tied totals


class Request(NamedTuple):
    costs: Floats  # by item
    prices: Floats  # by item; infinite where it is banned
    first_line: Longs  # by block: where its columns begin, and so how many are wanted
    cutoffs: Floats  # by block: under limits, no word is sought that is as dear
    effort: int


@kernel
def price_blocks(
    blocks: Sequence[PricedBlock],
    limit_duals: Sequence[LimitDuals] | None,
    request: Request,
    chosen: Longs,
    least: Floats,
    found: Columns,
) -> None:
    """For each chosen block, write a price that no word is under, and fill in its columns."""
    for index in chosen:
        block, line = blocks[index], request.first_line[index]
        own = slice(block.first_item, block.first_item + block.graph.literals)
        prices, costs = request.prices[own].copy(), request.costs[own]
        word = np.empty(block.slots, np.int32)
        if limit_duals is not None and len(limit_duals[index].steps):
            warm, cutoff = limit_duals[index], request.cutoffs[index]
            least[index], price = cheapest_within(
                block.graph, prices, warm, request.effort, cutoff, word
            )
            if price < cutoff:
                for slot, literal in enumerate(word):
                    found.items[line, slot] = literal + block.first_item
                    price += costs[literal] - prices[literal]
                found.cost[line] = np.rint(price)
                for tie in range(block.tied):
                    limit = len(warm.steps) - block.tied + tie
                    found.totals[line, tie] = total_of(warm.limits, limit, word)
        else:
            lines = range(line, request.first_line[index + 1])
            least[index] = _several_cheapest(block, request, prices, costs, word, lines, found)


@inlined
def _several_cheapest(
    block: PricedBlock,
    request: Request,
    prices: Floats,
    costs: Floats,
    word: Ints,
    lines: range,
    found: Columns,
) -> float:
    """The cheapest word, then words that do well where those before do not. Gives the least."""
    graph, least = block.graph, np.inf
    has_arc_prices = False  # only a branch on an arc gives it a price other than its cost
    for arc in range(len(block.arc_items)):
        has_arc_prices |= request.prices[np.uint32(block.arc_items[arc])] != graph.cost[arc]
    if has_arc_prices:
        of_arcs = np.empty(len(block.arc_items))
        for arc, item in enumerate(block.arc_items):
            of_arcs[arc] = request.prices[item]
        graph = with_costs(graph, of_arcs)
    for line in lines:
        if has_arc_prices:
            below = inside(graph, prices)
        else:
            below = quick_inside(graph, block.bundles, prices)
        least = min(least, below[graph.root])
        if least == np.inf:
            break
        cost = 0.0
        for place, arc in enumerate(trace(graph, below, word)):
            cost += block.graph.cost[arc]
            if len(block.arc_items):
                found.items[line, block.slots + place] = block.arc_items[arc]
        for slot, literal in enumerate(word):
            found.items[line, slot] = literal + block.first_item
            cost += costs[literal]
            prices[literal] += _DAMPING * max(costs[literal] - prices[literal], 0.0)
        found.cost[line] = cost
    return least


@kernel
def add_arcs(blocks: Sequence[PricedBlock], columns: Columns) -> None:
    """After each word of a block of several rows, write the arcs of its cheapest derivation."""
    for line, index in enumerate(columns.block):
        block, items = blocks[index], columns.items[line]
        if len(block.arc_items):
            prices, word = np.full(block.graph.literals, np.inf), np.empty(block.slots, np.int32)
            for slot in range(block.slots):
                prices[items[slot] - block.first_item] = 0.0
            below = quick_inside(block.graph, block.bundles, prices)
            for place, arc in enumerate(trace(block.graph, below, word)):
                items[block.slots + place] = block.arc_items[arc]
