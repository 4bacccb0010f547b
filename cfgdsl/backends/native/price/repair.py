"""Rosters without a linear program: each row in turn takes its best answer to the others.

Plain best answers stall at once, so each link's cost is replaced by its augmented Lagrangian, as
in the alternating direction method of multipliers. A link that stays unmet grows dearer, and a
stiffness that rises from sweep to sweep turns those prices into the true costs.
"""

import math
from collections.abc import Sequence

import numpy as np

from cfgdsl.arrays import Floats, Ints
from cfgdsl.backends.native.price.goal import Goal
from cfgdsl.backends.native.price.instance import Instance, Solution
from cfgdsl.backends.native.price.linking import add_word
from cfgdsl.backends.native.price.lp import StoppedError, UnsolvedError
from cfgdsl.backends.native.price.pricer import MOST_CARE, Pricer
from cfgdsl.backends.native.rows import Entries, Links
from cfgdsl.jit import inlined, kernel

import os
_NOISE = float(os.environ.get("X_NOISE", 0.1))
_RATE = float(os.environ.get("X_RATE", 0.3))


@inlined
def _slope(links: Links, link: int, shifted: float, stiffness: float) -> float:
    """What one more unit costs a link, at a sum that its multiplier has shifted."""
    if shifted > links.high[link]:
        return float(min(stiffness * (shifted - links.high[link]), links.over[link]))
    return float(max(stiffness * min(shifted - links.low[link], 0.0), -links.under[link]))


@kernel
def _marginal_prices(
    costs: Floats, entries: Entries, links: Links, shifted: Floats, stiffness: Floats
) -> Floats:
    prices = costs.copy()
    for literal in range(len(costs)):
        for entry in range(entries.first[literal], entries.first[literal + 1]):
            link, weight = entries.link[entry], entries.weight[entry]
            prices[literal] += weight * _slope(
                links, link, shifted[link] + weight / 2, stiffness[link]
            )
    return prices


class Repair:
    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        self._instance, self._goal, self._rng = instance, goal, rng
        crews = instance.crews
        self._pricers = [Pricer(crew) for crew in crews]
        self._members = [(k, m) for k, crew in enumerate(crews) for m in range(crew.size)]
        self._words = [[np.empty(0, dtype=np.int32)] * crew.size for crew in crews]
        self._own_costs = np.zeros(len(self._members))
        self._sums = np.zeros(len(instance.links.low))
        self.multipliers = np.zeros(len(self._sums))

        # Rows cannot answer for the integers, so the links that hold one are left to the goal.
        low, high, under, over = (side.copy() for side in instance.links)
        low[instance.integers.entries.link], high[instance.integers.entries.link] = -np.inf, np.inf
        self._links = Links(low, high, under, over)
        self._unit = np.ones(len(low))
        for crew in crews:
            np.maximum.at(self._unit, crew.entries.link, np.abs(crew.entries.weight))
        self._noise = rng.random(2 * max(len(crew.costs) for crew in crews)) * instance.step * _NOISE

    def start_from(self, words: Sequence[Sequence[Ints]]) -> None:
        """Give each row the legal word that is nearest to the given one."""
        for number, (index, member) in enumerate(self._members):
            prices = np.ones(self._instance.crews[index].graph.literals) * 1000 * self._instance.step
            prices[words[index][member]] = 0.0
            self._answer(number, prices, keep=False)

    def anneal(self, sweeps: int, first: float, last: float) -> None:
        """Sweep while the stiffness goes from `first` to `last`."""
        for stiffness in np.geomspace(first, last, sweeps):
            self.sweep(float(stiffness))

    def sweep(self, stiffness: float, rate: float = _RATE) -> float:
        links, stiff = self._links, stiffness / self._unit**2
        shifted = self._sums + self.multipliers / stiff
        for number in self._rng.permutation(len(self._members)).tolist():
            index, member = self._members[number]
            crew, words = self._instance.crews[index], self._words[index]
            add_word(crew.entries, words[member], -1.0, shifted)
            self._answer(number, _marginal_prices(crew.costs, crew.entries, links, shifted, stiff))
            add_word(crew.entries, words[member], 1.0, shifted)
        excess = shifted - np.clip(shifted, links.low, links.high)
        wanted = np.clip(stiff * excess, -links.under, links.over)
        self.multipliers += rate * (wanted - self.multipliers)
        return self._offer()

    def _answer(self, number: int, prices: Floats, keep: bool = True) -> None:
        """Give a row its cheapest word under these prices."""
        index, member = self._members[number]
        crew, old = self._instance.crews[index], self._words[index][member]
        offset = int(self._rng.integers(len(prices)))
        prices += self._noise[offset : offset + len(prices)]
        cutoff = math.inf
        if keep and len(old):
            cutoff = self._own_costs[number] + (prices[old] - crew.costs[old]).sum()
        for care in range(MOST_CARE + 1):
            if self._goal.is_over():
                raise StoppedError
            word = self._pricers[index].cheapest(prices, cutoff, care).word
            if word is not None:
                add_word(crew.entries, old, -1.0, self._sums)
                add_word(crew.entries, word, 1.0, self._sums)
                self._words[index][member], self._own_costs[number] = word, crew.cost_of(word)
            if len(self._words[index][member]):
                return
        raise UnsolvedError

    def _offer(self) -> float:
        integers = self._instance.integers
        cost = self._instance.constant + self._own_costs.sum()
        cost += self._links.penalties(self._sums).sum()
        if cost < (math.inf if len(integers.low) else self._goal.cutoff):
            self._goal.offer(Solution([list(words) for words in self._words], integers.low))
        return float(cost)
