"""Legal words as columns of the master, many at a time.

An *item* is a literal or, in a block of several rows, an arc. Items are numbered across all blocks,
and one spare number after them stands for none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends.rows import Entries
from cfgdsl.jit import kernel


class Columns(NamedTuple):
    block: Longs
    items: Ints  # a line for each: the literals of its word, the arcs of its derivation, and spares
    cost: Floats
    totals: Floats  # a line for each: those of its block that are tied

    def chosen(self, which: Bools | Longs | slice) -> "Columns":
        return Columns._make([part[which] for part in self])


def joined(parts: Sequence[Columns]) -> Columns:
    return Columns(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def sums_over(items: Ints, values: Floats) -> Floats:
    """For each line, the sum of its items' values."""
    sums, spare = np.zeros(len(items)), len(values) - 1
    for line in range(len(items)):
        for item in items[line]:
            if item == spare:
                break
            sums[line] += values[item]
    return sums


@kernel
def entries_of(items: Ints, of_items: Entries, rows: int) -> Entries:
    """Each line's weights in the master's rows."""
    most = 0
    for item in items.ravel():
        most += of_items.first[item + 1] - of_items.first[item]
    entries = Entries(np.zeros(len(items) + 1, np.int32), np.empty(most, np.int32), np.empty(most))
    sums, count = np.zeros(rows), 0
    for line in range(len(items)):
        for item in items[line]:
            for entry in range(of_items.first[item], of_items.first[item + 1]):
                sums[of_items.link[entry]] += of_items.weight[entry]
        for row in range(rows):
            if sums[row]:
                entries.link[count], entries.weight[count], sums[row] = row, sums[row], 0.0
                count += 1
        entries.first[line + 1] = count
    return Entries(entries.first, entries.link[:count], entries.weight[:count])
