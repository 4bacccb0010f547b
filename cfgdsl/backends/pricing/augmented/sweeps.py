"""Compiled sweeps in which each row in turn finds its best answer to the others.

Plain best answers stall at once, so each link's cost is replaced by its augmented Lagrangian. In
repair, a row takes the word that it finds, as in the alternating direction method of multipliers.
In Frank-Wolfe, it holds a mixture of words, and moves a step towards that word.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Ints
from cfgdsl.backends.pricing.augmented.links import (
    HIGH,
    LOW,
    MULTIPLIER,
    SCALING,
    SUM,
    UNDER,
    UNDER_SQUARED,
    level_integers,
    marginal,
    move_multipliers,
    shift,
)
from cfgdsl.backends.pricing.ties import NO_LINK
from cfgdsl.backends.pricing.words.bundles import Bundles, quick_inside
from cfgdsl.backends.pricing.words.graph import RowGraph, trace
from cfgdsl.backends.pricing.words.limited import LimitDuals, RowLimits, cheapest_within, total_of
from cfgdsl.backends.pricing.words.products import penalty, sides_at
from cfgdsl.backends.rows import Entries, Integers
from cfgdsl.jit import inlined, kernel

NO_WORD = -1
_MIXED_INTEGER_STEP = 2.0**-10


class BlockData(NamedTuple):
    graph: RowGraph
    bundles: Bundles
    costs: Floats
    entries: Entries
    untied: Entries  # without those of the ties
    slots: int
    tie_links: Ints
    tie_units: Floats


class State(NamedTuple):
    block: Ints  # of each line
    words: Ints  # the last found, or NO_WORD
    costs: Floats  # what each word costs by itself; infinite until it is known to be legal
    sizes: Floats  # how many rows each mixture stands for
    mixtures: Floats  # the share of each literal; no lines in repair
    links: Floats  # the table of `links.py`
    integers: Integers
    levels: Floats  # of the integers
    noise: Floats  # added to the prices from a changing offset, to break ties


class Setting(NamedTuple):
    rho: float
    rate: float  # how far the multipliers move after a sweep
    step: float = 1.0  # how far a mixture moves
    loudness: float = 1.0  # of the noise
    effort: int = 0
    settles: bool = True  # each line of visits is a whole sweep, or ends one


@kernel
def sweep_until(
    blocks: Sequence[BlockData],
    limit_duals: Sequence[LimitDuals] | None,
    state: State,
    setting: Setting,
    visits: Ints,
    cutoff: float,
) -> tuple[int, float]:
    """Make a sweep for each line of visits, or stop at one that ends under the cutoff.

    A visit is a row and an offset into the noise. Without `limit_duals`, no block has limits.
    """
    cost, links, mixes = np.inf, state.links, len(state.mixtures) > 0
    for done in range(len(visits)):
        for visit in range(visits.shape[1]):
            row, noise = visits[done, visit, 0], state.noise[visits[done, visit, 1] :]
            block = blocks[state.block[row]]
            word = state.words[row, : block.slots]
            if mixes:
                prices = _tangent_prices(block, links, setting, noise)
            else:
                prices = _prices(block, word, links, setting, noise)
                _add(block.entries, word, -1.0, links)

            if limit_duals is not None and len(limit_duals[state.block[row]].steps):
                warm = limit_duals[state.block[row]]
                if not mixes:
                    _bend_ties(block, warm, links, setting.rho)
                known = state.costs[row] + _surcharge(prices, block.costs, word)
                known += 0.0 if mixes else _tie_penalties(block, warm.limits, word)
                price = cheapest_within(block.graph, prices, warm, setting.effort, known, word)[1]
                price -= 0.0 if mixes else _tie_penalties(block, warm.limits, word)
            else:
                below = quick_inside(block.graph, block.bundles, prices)
                price = below[block.graph.root]
                trace(block.graph, below, word)
            state.costs[row] = price - _surcharge(prices, block.costs, word)

            if mixes:
                _mix(block, word, state.mixtures[row], setting.step, state.sizes[row], links)
            else:
                _add(block.entries, word, 1.0, links)
        if setting.settles:
            cost = _settle(state, setting, _MIXED_INTEGER_STEP if mixes else 1.0)
            if cost < cutoff:
                return done + 1, cost
    return len(visits), cost


@inlined
def _tangent_prices(block: BlockData, links: Floats, setting: Setting, noise: Floats) -> Floats:
    """The price of a little more of each literal."""
    prices, entries = block.costs.copy(), block.entries
    for literal in range(len(prices)):
        charge = marginal(entries, literal, 0.0, links, setting.rho)
        prices[literal] += setting.loudness * noise[literal] + charge
    return prices


@inlined
def _mix(
    block: BlockData, word: Ints, shares: Floats, step: float, size: float, links: Floats
) -> None:
    if word[0] != NO_WORD:
        entries = block.entries
        for literal in range(len(block.costs)):
            if shares[literal]:
                shift(entries, literal, -step * shares[literal] * size, links)
                shares[literal] *= 1 - step
        for literal in word:
            shift(entries, literal, step * size, links)
            shares[literal] += step


@inlined
def _prices(block: BlockData, word: Ints, links: Floats, setting: Setting, noise: Floats) -> Floats:
    """The price of each literal if the rest of the word stays as it is."""
    prices, width = block.costs.copy(), len(block.costs) // block.slots
    entries, held = block.untied, 1.0 * (word[0] != NO_WORD)
    for slot in range(block.slots):
        shift(entries, max(word[slot], 0), -held, links)
        for literal in range(slot * width, (slot + 1) * width):
            charge = marginal(entries, literal, 1.0, links, setting.rho)
            prices[literal] += setting.loudness * noise[literal] + charge
        shift(entries, max(word[slot], 0), held, links)
    return prices


@inlined
def _add(entries: Entries, word: Ints, times: float, links: Floats) -> None:
    for slot in range(len(word) if word[0] != NO_WORD else 0):
        shift(entries, word[slot], times, links)


@inlined
def _surcharge(prices: Floats, costs: Floats, word: Ints) -> float:
    total = 0.0
    for slot in range(len(word) if word[0] != NO_WORD else 0):
        total += prices[word[slot]] - costs[word[slot]]
    return total


@inlined
def _bend_ties(block: BlockData, warm: LimitDuals, links: Floats, rho: float) -> None:
    """Give each tie's limit the penalty of its links, from which the row has been taken out.

    Priced cell by cell, a total that is one too high would drive the row out of all its cells.
    """
    sides = warm.limits.sides
    for tie, unit in enumerate(block.tie_units):
        k = len(sides) - len(block.tie_units) + tie
        for side in (LOW, HIGH):
            link = block.tie_links[tie, side]
            if link != NO_LINK:
                steepness = rho * links[link, SCALING]
                room = links[link, side] - links[link, SUM] - links[link, MULTIPLIER] / steepness
                sides[k, side], sides[k, UNDER + side] = room / unit, steepness * unit**2 / 2
                sides[k, UNDER_SQUARED + side] = 1.0
        if sides[k, LOW] > sides[k, HIGH]:
            sides[k, LOW] = sides[k, HIGH] = (sides[k, LOW] + sides[k, HIGH]) / 2


@inlined
def _tie_penalties(block: BlockData, limits: RowLimits, word: Ints) -> float:
    total = 0.0
    for k in range(len(limits.sides) - len(block.tie_units), len(limits.sides)):
        total += penalty(sides_at(limits.sides, k), total_of(limits, k, word))
    return total


@inlined
def _settle(state: State, setting: Setting, integer_step: float) -> float:
    """End a sweep: move the integers and the multipliers, and give the roster's cost."""
    cost, links = 0.0, state.links
    level_integers(state.integers, state.levels, integer_step, links, setting.rho)
    move_multipliers(links, setting.rho, setting.rate)
    for own in state.costs:
        cost += own
    for integer, level in enumerate(state.levels):
        cost += state.integers.costs[integer] * level
    for link in range(len(links)):
        cost += penalty(sides_at(links, link), links[link, SUM])
    return cost
