"""What one set of duals proves. It is worked out from the true data, not from the master's."""

import math
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.linking import priced
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.relaxation.decisions import Ban, BoundInteger, Decision
from cfgdsl.backends.pricing.relaxation.master import Master, Terms
from cfgdsl.backends.pricing.relaxation.pricer import Pricer
from cfgdsl.jit import kernel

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
    terms = master.terms
    bound, paid, prices, of_integers = _weighed(terms, duals)
    work.spend(2 * work.CALL + len(prices) + 2 * len(terms.of_items.link))
    bound += master.instance.constant + master.taken_cost
    if len(master.secants):
        bound += master.secants.least(paid)
    cutoffs = duals[master.first_block_row : master.first_aggregate_row]
    least, columns = pricer.columns(prices, cutoffs, effort)
    bound += float(master.open_sizes @ least)
    return Round(bound, duals, paid, prices, least, columns, of_integers, terms.integer_bounds)


@kernel
def _weighed(terms: Terms, duals: Floats) -> tuple[float, Floats, Floats, Floats]:
    """What the rows' sides and the integers add to the bound, the duals that count, and prices."""
    bound, paid = 0.0, np.zeros(len(duals))
    for row, dual in enumerate(duals):
        side = terms.sides[0 if dual > 0 else 1, row]
        if abs(side) < np.inf:
            paid[row] = dual
            # Large duals cancel, and what rounding leaves of them must not pass for a bound.
            bound += dual * side - _ROUNDING * abs(dual) * (abs(side) + 1)
    of_integers = priced(terms.integer_costs, terms.of_integers, paid)
    for integer, rate in enumerate(of_integers):
        bound += rate * terms.integer_bounds[0 if rate > 0 else 1, integer]
    return bound, paid, priced(terms.costs, terms.of_items, paid), of_integers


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
