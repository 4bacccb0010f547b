"""What one set of duals proves. It is worked out from the true data, not from the master's."""

import math
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.parameters import MASTER
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.relaxation.decisions import Ban, BoundInteger, Decision
from cfgdsl.backends.pricing.relaxation.master import Master
from cfgdsl.backends.pricing.relaxation.pricer import Pricer

_ROUNDING = 1e-14


class Round(NamedTuple):
    bound: float
    duals: Floats
    paid: Floats  # the duals of the links and aggregates that count
    prices: Floats  # by item
    least: Floats  # by block: no word has a lower price
    columns: Columns
    integer_prices: Floats
    integer_bounds: Floats


def price(master: Master, pricer: Pricer, duals: Floats, effort: int) -> Round:
    """The duals of the blocks' own rows only say which words are worth returning."""
    sides = np.where(duals > 0, master.row_bounds[0], master.row_bounds[1])
    sides[master.first_block_row : master.first_aggregate_row] = np.inf
    binds = np.isfinite(sides)
    paid = np.where(binds, duals, 0.0)
    bound = master.instance.constant + master.taken_cost + paid[binds] @ sides[binds]
    # Large duals cancel, and what rounding leaves of them must not pass for a bound.
    bound -= _ROUNDING * (np.abs(paid[binds]) @ (np.abs(sides[binds]) + 1))
    work.spend(6 * work.CALL)

    prices, of_integers = master.prices(paid)
    bound += (of_integers * master.integer_bounds).min(axis=0).sum()
    if len(master.secants):
        bound += master.secants.least(paid)

    sizes = master.open_sizes.astype(np.int64)
    wanted = np.minimum(sizes, MASTER.columns_per_round)
    cutoffs = duals[master.first_block_row : master.first_aggregate_row]
    least, columns = pricer.columns(prices, wanted, cutoffs, effort)
    bound += sizes @ least
    return Round(
        float(bound), duals, paid, prices, least, columns, of_integers, master.integer_bounds
    )


def fixings(master: Master, pricer: Pricer, best: Round, cutoff: float) -> list[Decision]:
    """Rule out the items and levels whose reduced cost alone would reach the cutoff."""
    room = master.instance.last_below(cutoff) - best.bound
    items = np.concatenate(
        [
            pricer.dearer_than(block, best.prices, best.least[block] + room)
            for block in np.flatnonzero(master.open_sizes).tolist()
        ]
    )
    fixed: list[Decision] = [Ban(items)] if len(items) else []
    # Of the integers, only those whose bounds reach the rows' limits are worth a decision.
    for integer in np.unique(master.integer_links.integer).tolist():
        rate, (low, high) = best.integer_prices[integer], best.integer_bounds[:, integer]
        if abs(rate) * (high - low) > room >= 0:
            steps = math.floor(room / abs(rate))
            ends = (low, low + steps) if rate > 0 else (high - steps, high)
            fixed.append(BoundInteger(integer, *ends))
    return fixed
