"""An instance as a sum of days, each of which is a small instance.

Every cost goes to one day or to the rest. Limits, and links that reach past one day, are dropped.
So no solution costs less than the days' optima and the least of the rest.
"""

import dataclasses
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.pricing.days.projection import Projections, begins_in
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.linking import filtered
from cfgdsl.backends.pricing.parameters import GRAPHS
from cfgdsl.backends.pricing.words.block import Block, row_limits
from cfgdsl.backends.rows import Entries, Integers, Links


class Day(NamedTuple):
    window: range
    instance: Instance  # the very same one, for days that are alike
    block_of: Sequence[int]  # by block of the whole: its block here


def _used_literals(block: Block) -> Bools:
    is_used = np.zeros(block.graph.nodes, dtype=np.bool_)
    is_used[block.graph.left] = is_used[block.graph.right] = True
    work.spend(3 * work.CALL + 4 * len(block.graph.head) * work.ARC)
    return is_used[: block.graph.literals]


def windows_of(instance: Instance) -> list[range]:
    """The runs of positions at which some row has a choice; none if a graph is too large."""
    is_large = max(len(block.graph.head) for block in instance.blocks) > GRAPHS.arcs_by_day
    if is_large or len({block.length for block in instance.blocks}) > 1:
        return []
    is_open = np.zeros(instance.blocks[0].length, dtype=np.bool_)
    for block in instance.blocks:
        is_open |= _used_literals(block).reshape(block.slots, -1)[: block.length].sum(axis=1) > 1
        if is_open.all():
            break
    edges = np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2)
    return [range(start, stop) for start, stop in edges.tolist()]


def days_of(instance: Instance, windows: Sequence[range]) -> Iterator[Day | None]:
    """A day for each window, with None between the steps of making it."""
    projections, (starts, stops) = Projections(), _reach_of_links(instance)
    known: dict[Hashable, Instance] = {}
    for window in windows:
        is_own = (window.start <= starts) & (starts < stops) & (stops <= window.stop)
        link_of = np.where(is_own, np.cumsum(is_own) - 1, -1).astype(np.int32)
        blocks: dict[Hashable, Block] = {}
        block_of = []
        for whole in instance.blocks:
            yield None
            root = projections.root_of(whole, window)
            costs, entries = _within(whole, window, link_of)
            key = root, costs.tobytes(), *(part.tobytes() for part in entries)
            if key not in blocks:
                graph, slots = projections.graph(root, len(costs)), len(window)
                blocks[key] = Block(0, slots, slots, costs, entries, graph, row_limits([]))
            blocks[key] = dataclasses.replace(blocks[key], size=blocks[key].size + whole.size)
            block_of.append([*blocks].index(key))
        links = Links(*(side[is_own] for side in instance.links))
        day = Instance((*blocks.values(),), links, _none_of(instance.integers), 0.0, instance.step)
        sizes = (block.size for block in day.blocks)
        day = known.setdefault((*blocks, *sizes, np.array(links).tobytes()), day)
        yield Day(window, day, block_of)


def least_of_the_rest(instance: Instance, windows: Sequence[range]) -> float:
    blocks = []
    for block in instance.blocks:
        costs, share = block.costs.copy(), np.ones(len(block.graph.cost))
        for window in windows:
            costs[window.start * block.width : window.stop * block.width] = 0.0
            share -= begins_in(block, window) if block.has_arc_costs else 0.0
        graph = block.graph._replace(cost=block.graph.cost * share)
        blocks.append(dataclasses.replace(block, costs=costs, graph=graph))
    return instance.with_blocks(blocks).floor


def _reach_of_links(instance: Instance) -> tuple[Longs, Longs]:
    """The first slot that each link reads, and one past the last. An integer is in no window."""
    far = np.iinfo(np.int64).max
    starts, stops = np.repeat([[far], [0]], len(instance.links.low), axis=1)
    stops[instance.integers.entries.link] = far
    for block in instance.blocks:
        literals = np.repeat(np.arange(len(block.costs)), np.diff(block.entries.first))
        is_used = _used_literals(block)[literals]
        links, slots = block.entries.link[is_used], literals[is_used] // block.width
        np.minimum.at(starts, links, slots)
        np.maximum.at(stops, links, slots + 1)
    return starts, stops


def _within(block: Block, window: range, link_of: Ints) -> tuple[Floats, Entries]:
    low, high = window.start * block.width, window.stop * block.width
    first, link, weight = filtered(block.entries, link_of)
    own = slice(first[low], first[high])
    return block.costs[low:high], Entries(
        first[low : high + 1] - first[low], link[own], weight[own]
    )


def _none_of(integers: Integers) -> Integers:
    variables, low, high, costs, (first, link, weight) = integers
    entries = Entries(first[:1], link[:0], weight[:0])
    return Integers(variables[:0], low[:0], high[:0], costs[:0], entries)
