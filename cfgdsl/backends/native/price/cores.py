"""The core of an instance: only the arcs whose reduced cost is small.

Good rosters use little else, so repair finds them there far sooner.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends.native.price.crew import Crew
from cfgdsl.backends.native.price.graph import inside, keep, restrict, through
from cfgdsl.backends.native.price.instance import Instance, Solution
from cfgdsl.backends.native.price.limited import relaxed_prices
from cfgdsl.backends.native.price.linking import priced
from cfgdsl.backends.native.price.lp import StoppedError

_SAMPLE = 2000


def core_of(
    instance: Instance, duals: Floats, share: float, known: Solution, is_over: Callable[[], bool]
) -> Instance:
    """About `share` of the arcs, and those of the known words, so that every row has a word."""
    reduced, crews = [], []
    for crew in instance.crews:
        if is_over():
            raise StoppedError
        reduced.append(_reduced_costs(crew, duals))
    stride = 1 + sum(map(len, reduced)) // (_SAMPLE * len(reduced))
    threshold = np.quantile(np.concatenate([costs[::stride] for costs in reduced]), share)
    for crew, costs, words in zip(instance.crews, reduced, known.words, strict=True):
        if is_over():
            raise StoppedError
        kept = (costs <= threshold + 1e-6) | _arcs_of(crew, words[0])
        crews.append(dataclasses.replace(crew, graph=restrict(keep(crew.graph, kept))))
    return dataclasses.replace(instance, crews=tuple(crews))


def _reduced_costs(crew: Crew, duals: Floats) -> Floats:
    prices = priced(crew.costs, crew.entries, duals)
    if len(crew.limits.sides):
        prices = relaxed_prices(crew.graph, prices, crew.limits, crew.slots)
    below = inside(crew.graph, prices)
    return np.asarray(through(crew.graph, below) - below[crew.graph.root])


def _arcs_of(crew: Crew, word: Ints) -> Bools:
    prices = np.full(crew.graph.literals, np.inf)
    prices[word] = 0.0
    return through(crew.graph, inside(crew.graph, prices)) < np.inf
