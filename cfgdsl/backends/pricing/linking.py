"""Between a row's literals and the links that they enter."""

import numpy as np

from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends.rows import Entries
from cfgdsl.jit import kernel

_STRETCH = 64  # of items, passed over at once if they are in no link, as most arcs are


@kernel
def priced(costs: Floats, entries: Entries, duals: Floats) -> Floats:
    """Each item's cost, less what the links pay for it."""
    prices = costs.copy()
    for start in range(0, len(costs), _STRETCH):
        end = min(start + _STRETCH, len(costs))
        for item in range(start, end if entries.first[start] < entries.first[end] else start):
            for entry in range(entries.first[item], entries.first[item + 1]):
                prices[item] -= duals[entries.link[entry]] * entries.weight[entry]
    return prices


@kernel
def add_word(entries: Entries, word: Ints, times: float, sums: Floats) -> None:
    for literal in word:
        for entry in range(entries.first[literal], entries.first[literal + 1]):
            sums[entries.link[entry]] += times * entries.weight[entry]


def filtered(entries: Entries, link_of: Ints) -> Entries:
    """With the links renumbered, and without those whose new number is negative."""
    link = link_of[entries.link]
    kept = link >= 0
    first = np.append(0, np.cumsum(kept)).astype(np.int32)[entries.first]
    return Entries(first, link[kept], entries.weight[kept])


def with_link(entries: Entries, items: Longs, link: Longs | int) -> Entries:
    """These items, which rise, each add 1 to one more link."""
    ends = entries.first[items + 1]
    gaps = np.diff(np.concatenate([[-1], items, [len(entries.first) - 1]]))
    added = np.arange(len(gaps), dtype=np.int32).repeat(gaps)
    links, weights = np.insert(entries.link, ends, link), np.insert(entries.weight, ends, 1.0)
    return Entries(entries.first + added, links, weights)
