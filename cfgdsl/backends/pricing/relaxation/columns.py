"""Legal words as columns of the master, many at a time.

An *item* is a literal or, in a block of several rows, an arc. Items are numbered across all blocks,
and one spare number after them stands for none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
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
