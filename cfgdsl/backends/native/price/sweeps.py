"""Compiled sweeps in which each row in turn takes its best answer to the others.

Plain best answers stall at once, so each link's cost is replaced by its augmented Lagrangian, as
in the alternating direction method of multipliers. A link that stays unmet grows dearer. The
*stiffness* is how steeply it does so: rows keep moving while it is low, and settle as it rises.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numba.typed import List

from cfgdsl.arrays import Floats, Ints
from cfgdsl.backends.native.price.graph import RowGraph, inside, trace
from cfgdsl.backends.native.price.limited import Tuning, cheapest_within
from cfgdsl.backends.native.price.linking import add_word
from cfgdsl.backends.native.price.products import Sides, penalty
from cfgdsl.backends.native.rows import Entries, Links
from cfgdsl.jit import inlined, kernel

Item = TypeVar("Item")
NO_WORD = -1


class CrewData(NamedTuple):
    graph: RowGraph
    costs: Floats
    entries: Entries
    slots: int


class Rows(NamedTuple):
    crew: Ints
    words: Ints  # a line each, which starts with NO_WORD until the row has one
    costs: Floats  # what each word costs by itself


class LinkState(NamedTuple):
    sides: Links
    softness: Floats  # 1 / (largest weight)²: a link in minutes is no stiffer than one in people
    sums: Floats
    multipliers: Floats


class Setting(NamedTuple):
    stiffness: float
    rate: float  # how far the multipliers move after a sweep
    noise: Floats  # added to the prices from a changing offset, to break ties
    care: int


@inlined
def _slope(links: LinkState, link: int, total: float, stiffness: float) -> float:
    """What one more unit costs a link."""
    stiff, multiplier = stiffness * links.softness[link], links.multipliers[link]
    too_high = multiplier + stiff * (total - links.sides.high[link])
    too_low = multiplier + stiff * (total - links.sides.low[link])
    rising = min(max(too_high, 0.0), links.sides.over[link])
    return float(rising + max(min(too_low, 0.0), -links.sides.under[link]))


@inlined
def _prices(crew: CrewData, links: LinkState, setting: Setting, offset: int) -> Floats:
    prices, (first, link_of, weights) = crew.costs.copy(), crew.entries
    for literal in range(len(prices)):
        prices[literal] += setting.noise[offset + literal]
        for entry in range(first[literal], first[literal + 1]):
            link, weight = link_of[entry], weights[entry]
            halfway = links.sums[link] + weight / 2
            prices[literal] += weight * _slope(links, link, halfway, setting.stiffness)
    return prices


@inlined
def _surcharge(prices: Floats, costs: Floats, word: Ints) -> float:
    total = 0.0
    for literal in word:
        total += prices[literal] - costs[literal]
    return total


@kernel
def answer(
    crews: Sequence[CrewData],
    tunings: Sequence[Tuning] | None,
    rows: Rows,
    links: LinkState,
    setting: Setting,
    visits: Ints,
) -> int:
    """Give each row visited its cheapest word, and count those whose links changed.

    A visit is a row and an offset into the noise. Without tunings, no crew has limits.
    """
    moved = 0
    for visit in range(len(visits)):
        row = visits[visit, 0]
        crew = crews[rows.crew[row]]
        word, cutoff = rows.words[row, : crew.slots], np.inf
        old = word.copy()
        if old[0] != NO_WORD:
            add_word(crew.entries, old, -1.0, links.sums)
        prices = _prices(crew, links, setting, visits[visit, 1])
        if tunings is not None and len(tunings[rows.crew[row]].steps):
            if old[0] != NO_WORD:
                cutoff = rows.costs[row] + _surcharge(prices, crew.costs, old)
            tuning = tunings[rows.crew[row]]
            price = cheapest_within(crew.graph, prices, tuning, setting.care, cutoff, word).price
        else:
            below = inside(crew.graph, prices)
            price = below[crew.graph.root]
            trace(crew.graph, below, word)
        if word[0] != NO_WORD:
            rows.costs[row] = price - _surcharge(prices, crew.costs, word)
            add_word(crew.entries, word, 1.0, links.sums)
            moved += _differ(old, word)
    return moved


@inlined
def _differ(old: Ints, new: Ints) -> bool:
    for slot in range(len(old)):  # noqa: SIM110
        if old[slot] != new[slot]:
            return True
    return False


@kernel
def settle(rows: Rows, links: LinkState, setting: Setting) -> float:
    """End a sweep: move the multipliers, and give the true cost of the rows and links."""
    cost, (low, high, under, over) = 0.0, links.sides
    for own in rows.costs:
        cost += own
    for link, total in enumerate(links.sums):
        cost += penalty(Sides(low[link], high[link], under[link], over[link]), total)
        wanted = _slope(links, link, total, setting.stiffness)
        links.multipliers[link] += setting.rate * (wanted - links.multipliers[link])
    return cost


@kernel
def sweep_until(
    crews: Sequence[CrewData],
    tunings: Sequence[Tuning] | None,
    rows: Rows,
    links: LinkState,
    setting: Setting,
    visits: Ints,
    cutoff: float,
) -> tuple[int, float]:
    """Make a sweep for each line of visits, or stop at one that ends under the cutoff."""
    cost = np.inf
    for done in range(len(visits)):
        answer(crews, tunings, rows, links, setting, visits[done])
        cost = settle(rows, links, setting)
        if cost < cutoff:
            return done + 1, cost
    return len(visits), cost


def typed_list(items: Sequence[Item]) -> Sequence[Item]:
    """Built by cached kernels, since Numba's own constructor compiles anew in every process."""
    listed = _list_of(items[0])
    for item in items[1:]:
        _append(listed, item)
    return listed


@kernel
def _list_of(first: Item) -> list[Item]:
    listed: list[Item] = List()
    listed.append(first)
    return listed


@kernel
def _append(listed: list[Item], item: Item) -> None:
    listed.append(item)
