"""The cheapest word under limits that were too large to build into the row's graph.

Multipliers first move the limits into the prices. Then the arcs that cannot lead to a better word
are dropped, and a limit that the cheapest word breaks is built into what is left, again and
again: Ibaraki's successive sublimation.
"""

from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends.pricing.words.graph import RowGraph, inside, keep, through, trace
from cfgdsl.backends.pricing.words.products import TOO_LARGE, Sides, penalty, sides_at, with_limit
from cfgdsl.jit import inlined, kernel

MOST_EFFORT = 4
QUICK = -4  # an effort that keeps only this many arcs a slot, beyond _QUICK_ARCS
_TOLERANCE = 1e-7
_FIRST_PASSES = 60
_PASSES = 6
_PASSES_PER_PRODUCT = 17  # what pruning a graph and building a limit into it are counted as
_ARCS_PER_SLOT = 40  # kept when a graph is pruned; to drop more than is safe weakens the bound
_QUICK_ARCS = 1000
_MOST_ARCS = 20_000_000
_GROWTH = 150  # how much larger than its budget a pruned graph may grow in one product


class RowLimits(NamedTuple):
    """Limit k weighs literals[first[k]:first[k + 1]]; sides[k] is its Sides."""

    first: Ints
    literals: Ints
    weights: Floats
    sides: Floats

    def sums(self, word: Ints) -> Floats:
        taken = np.zeros(max(word.max(), self.literals.max()) + 1)
        taken[word] = 1.0
        return np.add.reduceat(self.weights * taken[self.literals], self.first[:-1])


class LimitDuals(NamedTuple):
    """The limits, and what one call leaves for the next: prices change little between them."""

    limits: RowLimits
    multipliers: Floats
    steps: Floats  # 0 before the first call
    arcs_read: Floats  # one number, for whoever counts the work


def limit_duals_of(limits: RowLimits, arcs_read: Floats | None = None) -> LimitDuals:
    """Its sides are a copy, which the caller may move."""
    own = limits._replace(sides=limits.sides.copy())
    multipliers, steps = np.zeros((2, len(limits.sides)))
    return LimitDuals(own, multipliers, steps, np.zeros(1) if arcs_read is None else arcs_read)


class Found(NamedTuple):
    bound: float  # no word has a lower price
    price: float  # of the word found, or the cutoff if none is below that


@kernel
def cheapest_within(
    graph: RowGraph, prices: Floats, warm: LimitDuals, effort: int, cutoff: float, word: Ints
) -> Found:
    """Write into `word` the cheapest word found under the cutoff, if any.

    Each degree of effort allows four times the work. Too little only weakens the result.
    """
    _, multipliers, steps, _ = warm
    passes = _PASSES * (1 + 2 * max(effort, 0)) if steps[0] else _FIRST_PASSES
    for k in range(len(steps)):
        size = abs(multipliers[k])
        steps[k] = min(max(steps[k], 0.02 * size + 1e-3), size + 1.0) if steps[k] else 1.0
    bound, price = _tune(graph, prices, warm, passes, cutoff, word)
    if bound >= price - _TOLERANCE:
        return Found(bound, price)
    budget = _ARCS_PER_SLOT * len(word) * 4 ** max(effort, 0)
    if effort < 0:
        budget = min(budget, _QUICK_ARCS - effort * len(word))
    exact = _sublimate(graph, prices, warm, budget, price, word)
    return Found(max(bound, exact.bound), exact.price)


def relaxed_prices(prices: Floats, warm: LimitDuals) -> tuple[Floats, float]:
    """The prices and the constant of the Lagrangian relaxation, as the last call left it."""
    return _relax(warm.limits, warm.multipliers, prices)


@inlined
def total_of(limits: RowLimits, k: int, word: Ints) -> float:
    """The literals of a limit rise, as do those of a word."""
    total, slot = 0.0, 0
    for term in range(limits.first[k], limits.first[k + 1]):
        while slot + 1 < len(word) and word[slot] < limits.literals[term]:
            slot += 1
        if word[slot] == limits.literals[term]:
            total += limits.weights[term]
    return total


@inlined
def _aim(sides: Sides, multiplier: float) -> float:
    """The sum at which the limit's cost has this slope, which is not 0."""
    if multiplier > 0:
        return sides.high + (multiplier / (2 * sides.over) if sides.over_squared else 0.0)
    return sides.low + (multiplier / (2 * sides.under) if sides.under_squared else 0.0)


@inlined
def _tangent(sides: Sides, multiplier: float, total: float) -> float:
    """The height at `total` of the line with this slope that touches the limit's cost."""
    if not multiplier:
        return 0.0
    aim = _aim(sides, multiplier)
    return penalty(sides, aim) + multiplier * (total - aim)


@kernel
def _relax(limits: RowLimits, multipliers: Floats, prices: Floats) -> tuple[Floats, float]:
    """Prices and a constant under which no word costs more than it does with the limits."""
    relaxed, constant = prices.copy(), 0.0
    for k, multiplier in enumerate(multipliers):
        if multiplier:
            constant += _tangent(sides_at(limits.sides, k), multiplier, 0.0)
            for term in range(limits.first[k], limits.first[k + 1]):
                relaxed[limits.literals[term]] += multiplier * limits.weights[term]
    return relaxed, constant


@inlined
def _measure(
    graph: RowGraph, below: Floats, prices: Floats, limits: RowLimits, pending: Bools, word: Ints
) -> tuple[float, Floats]:
    """Trace the cheapest word. Its price with the pending limits' penalties, and its sums."""
    price = 0.0
    for arc in trace(graph, below, word):
        price += graph.cost[arc]
    for literal in word:
        price += prices[literal]
    sums = np.zeros(len(pending))
    for k in range(len(pending)):
        if pending[k]:
            sums[k] = total_of(limits, k, word)
            price += penalty(sides_at(limits.sides, k), sums[k])
    return price, sums


@inlined
def _excess(sides: Sides, multiplier: float, total: float) -> float:
    """Positive if the multiplier should rise, negative if it should fall."""
    if multiplier:
        return total - _aim(sides, multiplier)
    return total - min(max(total, sides.low), sides.high)


@inlined
def _tune(
    graph: RowGraph, prices: Floats, warm: LimitDuals, passes: int, cutoff: float, best_word: Ints
) -> Found:
    """Raise the Lagrangian bound. A step grows while its direction holds, and halves on a turn."""
    limits, multipliers, steps, arcs_read = warm
    bound, trial, word = -np.inf, multipliers.copy(), best_word.copy()
    # Where no word meets the limits, multipliers would grow until the prices lost all precision.
    most = 1.0
    for price in prices:
        most = max(most, abs(price) if price < np.inf else 0.0)
    most *= 100 * len(word)
    pending, directions = np.ones(len(trial), np.bool_), np.zeros(len(trial))
    for _ in range(passes):
        relaxed, constant = _relax(limits, trial, prices)
        below = inside(graph, relaxed)
        arcs_read[0] += _pass_length(graph, limits)
        if below[graph.root] + constant > bound:
            bound = below[graph.root] + constant
            _copy(trial, multipliers)
        if bound >= cutoff - _TOLERANCE:
            break
        price, sums = _measure(graph, below, prices, limits, pending, word)
        if price < cutoff:
            cutoff = price
            _copy(word, best_word)
        if bound >= cutoff - _TOLERANCE:
            break
        for k in range(len(trial)):
            sides = sides_at(limits.sides, k)
            direction = np.sign(_excess(sides, trial[k], sums[k]))
            turn = direction * directions[k]
            steps[k] *= 1.6 if turn > 0 else 0.5 if turn < 0 else 1.0
            moved = trial[k] + direction * steps[k]
            moved = max(moved, -most if sides.under_squared else -min(sides.under, most))
            moved = min(moved, most if sides.over_squared else min(sides.over, most))
            trial[k] = moved if moved * trial[k] >= 0 else 0.0
            directions[k] = direction
    return Found(bound, cutoff)


@inlined
def _pass_length(graph: RowGraph, limits: RowLimits) -> float:
    return len(graph.head) + 2 * len(limits.literals) + graph.literals + 500


@inlined
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inlined
def _threshold(costs: Floats, low: float, high: float, budget: int) -> float:
    """`high`, or a lower cost that leaves about `budget` of the costs at or under it."""
    count, largest = 0, low
    for cost in costs:
        if cost < high:
            count, largest = count + 1, max(largest, cost)
    if count <= budget:
        return largest + _TOLERANCE if high == np.inf else high
    # One bucket for each sixteenth of a doubling of the distance from the cheapest.
    buckets = np.zeros(16 * 100, np.int64)
    for cost in costs:
        if cost < high:
            buckets[int(16 * np.log2(1.0 + max(cost - low, 0.0) / _TOLERANCE))] += 1
    count, bucket = buckets[0], 1
    while count + buckets[bucket] <= budget:
        count, bucket = count + buckets[bucket], bucket + 1
    return float(low + _TOLERANCE * 2.0 ** (bucket / 16))


@inlined
def _sublimate(
    graph: RowGraph, prices: Floats, warm: LimitDuals, budget: int, cutoff: float, best_word: Ints
) -> Found:
    limits, multipliers, word = warm.limits, warm.multipliers.copy(), best_word.copy()
    pending = np.ones(len(multipliers), np.bool_)
    dropped = np.inf  # no word that the budget ruled out has a lower price
    while True:
        relaxed, constant = _relax(limits, multipliers, prices)
        below = inside(graph, relaxed)
        warm.arcs_read[0] += _PASSES_PER_PRODUCT * _pass_length(graph, limits)
        bound = below[graph.root] + constant
        if bound >= cutoff - _TOLERANCE:
            break
        price, sums = _measure(graph, below, prices, limits, pending, word)
        if price < cutoff:
            cutoff = price
            _copy(word, best_word)
        worst = _worst_limit(limits, multipliers, sums, pending)
        if bound >= cutoff - _TOLERANCE or worst < 0:
            break

        costs = through(graph, below)
        threshold = _threshold(costs, below[graph.root], cutoff - constant, budget)
        kept = np.empty(len(costs), np.bool_)
        for arc in range(len(costs)):
            kept[arc] = costs[arc] < threshold
            if not kept[arc]:
                dropped = min(dropped, costs[arc] + constant)
        weights = np.zeros(graph.literals)
        for term in range(limits.first[worst], limits.first[worst + 1]):
            weights[limits.literals[term]] = limits.weights[term]
        width = graph.literals // len(word)
        sides = sides_at(limits.sides, worst)
        graph = with_limit(
            keep(graph, kept), weights, sides, width, min(_GROWTH * budget, _MOST_ARCS)
        )
        if graph.root == TOO_LARGE:
            warm.arcs_read[0] += 3 * _GROWTH * budget
            break
        pending[worst], multipliers[worst] = False, 0.0
    return Found(min(bound, dropped, cutoff), cutoff)


@inlined
def _worst_limit(limits: RowLimits, multipliers: Floats, sums: Floats, pending: Bools) -> int:
    """The first broken limit, or else the one that its multiplier prices worst; -1 if none."""
    worst, largest = -1, _TOLERANCE / 100
    for k in range(len(pending)):
        if pending[k]:
            sides = sides_at(limits.sides, k)
            error = penalty(sides, sums[k]) - _tangent(sides, multipliers[k], sums[k])
            if error > largest:
                worst, largest = k, error
    return worst
