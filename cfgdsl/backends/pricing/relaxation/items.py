"""The items of an instance: their numbers, their costs and their weights in the master's rows."""

import numpy as np

from cfgdsl.arrays import Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.linking import with_link
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.words.block import Block
from cfgdsl.backends.pricing.words.graph import inside
from cfgdsl.backends.rows import Entries


class Items:
    def __init__(self, instance: Instance) -> None:
        blocks, self._instance = instance.blocks, instance
        self.first = np.cumsum([0, *(block.items for block in blocks)])  # of each block
        self.spare = int(self.first[-1])
        self.costs = np.zeros(self.spare + 1)
        counts = np.zeros(self.spare + 2, np.int32)
        for block, first in zip(blocks, self.first.tolist(), strict=False):
            arcs = first + block.graph.literals
            self.costs[first:arcs], counts[first + 1 : arcs + 1] = (
                block.costs,
                np.diff(block.entries.first),
            )
            if block.size > 1:
                self.costs[arcs : first + block.items] = block.graph.cost
        links, weights = zip(*(block.entries[1:] for block in blocks), strict=True)
        in_links = Entries(counts.cumsum(dtype=np.int32), *map(np.concatenate, (links, weights)))
        # A word counts in its block's own row through its first literal.
        widths = [block.width for block in blocks]
        firsts = np.concatenate(list(map(np.arange, self.first, self.first[:-1] + widths)))
        own_rows = np.repeat(len(instance.links.low) + np.arange(len(blocks)), widths)
        self.entries = with_link(in_links, firsts, own_rows)
        self._most = max(map(_most_items, blocks))
        work.spend(work.CALL * (5 + len(blocks)) + 20 * (self.spare + len(in_links.link)))

    def blank_columns(self, blocks: Longs) -> Columns:
        """One for each of these blocks, at an infinite cost."""
        count = len(blocks)
        items = np.full((count, self._most), self.spare, np.int32)
        totals = np.zeros((count, self._instance.ties.most))
        return Columns(blocks.astype(np.int64), items, np.full(count, np.inf), totals)

    def word_of(self, block: int, items: Ints) -> Ints:
        return items[: self._instance.blocks[block].slots] - np.int32(self.first[block])


def _most_items(block: Block) -> int:
    if block.size == 1 or not len(block.graph.head):
        return block.slots
    counting = block.graph._replace(cost=np.full(len(block.graph.head), -1.0))
    return block.slots - int(inside(counting, np.zeros(counting.literals))[counting.root])
