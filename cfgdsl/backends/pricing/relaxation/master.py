"""The restricted master problem: a column for each word found so far, under some decisions.

Its rows are the links, then one for each block's size, then the aggregates that have been branched
on. Every row has artificial columns at a high cost, so that the program always has a solution.
The columns are, in order: the integers, the secants, the artificial ones and the words.
"""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.linking import add_word, filtered, with_link
from cfgdsl.backends.pricing.lp.basis import AT_LOW, BASIC
from cfgdsl.backends.pricing.lp.program import LinearProgram, Optimum
from cfgdsl.backends.pricing.parameters import MASTER
from cfgdsl.backends.pricing.relaxation.columns import Columns, sums_over
from cfgdsl.backends.pricing.relaxation.decisions import (
    Aggregate,
    Ban,
    BoundAggregate,
    BoundInteger,
    Decision,
    Take,
)
from cfgdsl.backends.pricing.relaxation.items import Items
from cfgdsl.backends.pricing.relaxation.pool import Pool
from cfgdsl.backends.pricing.relaxation.propagation import IntegerLinks
from cfgdsl.backends.pricing.relaxation.secants import Secants
from cfgdsl.backends.pricing.slacks import with_slacks
from cfgdsl.backends.rows import Entries

_TOLERANCE = 1e-6


class Snapshot(NamedTuple):
    """An optimal basis, in terms that outlast the master's rows and columns."""

    words: Columns  # the basic ones
    keys: Floats  # of the columns that are not at their lower bounds, in rising order
    sides: Ints  # of those columns
    row_sides: Ints
    duals: Floats
    aggregates: Sequence[Aggregate]


class Terms(NamedTuple):
    """What duals are weighed against, under the decisions in force."""

    sides: Floats  # of the rows, lower over upper; none for the blocks' own
    costs: Floats  # by item; infinite where it is banned
    of_items: Entries
    integer_costs: Floats
    of_integers: Entries
    integer_bounds: Floats


class Master:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        blocks, links = instance.blocks, instance.links
        self.integers = with_slacks(links, instance.integers, instance.farthest_misses)
        self.secants = Secants(links, instance.farthest_misses)
        is_pure = (instance.ties.rows_in == 0) & (links.under_squared + links.over_squared == 0)
        self.integer_links = IntegerLinks(links, self.integers, is_pure)
        self.items = Items(instance)
        # The weights of the items and of the integers in all the rows:
        self._of_items, self._of_integers = self.items.entries, self.integers.entries
        self.first_block_row = len(links.low)
        self.first_aggregate_row = self.first_block_row + len(blocks)
        self.aggregates: list[Aggregate] = []
        self.artificial_cost = 3 * instance.scale.largest
        self._slots = max(block.slots for block in blocks)

        # Links are loosened a little, each by its own amount, or the simplex method would stall.
        shift = MASTER.perturbation * np.random.default_rng(0).uniform(0.5, 1.0, len(links.low))
        self._shifts = np.stack([-shift, shift])
        self.tolerance = 1000 * MASTER.perturbation  # a level this near to whole counts as whole

        units = np.ones(self.first_aggregate_row)
        np.maximum.at(units, self._of_items.link, np.abs(self._of_items.weight))
        self._lp = LinearProgram(units)
        self._last: Optimum | None = None
        self._pool = Pool(self.items)
        self._held: Snapshot | None = None  # if the program still stands at its basis
        self._bans: list[Ban] = []
        self.allowed, self._costs = np.ones(self.items.spare + 1, np.bool_), self.items.costs
        self._own_keys = np.empty(0)  # of the columns before the words; they are negative
        self._row_of = np.empty(0, dtype=np.int64)  # by artificial column

        self._insert(0, self.integers.costs, self.integers.entries)
        self._insert(self._first_word, self.secants.costs, self.secants.entries(0))
        sizes = np.array([block.size for block in blocks])
        self._usual_bounds = np.stack([np.append(side, sizes) for side in links[:2]])
        has_low, has_high = np.isfinite(self._usual_bounds[0]), np.isfinite(links.high)
        self._add_artificials(np.flatnonzero(has_low), np.flatnonzero(has_high))
        self.decide(())

    @property
    def rows(self) -> int:
        return self.first_aggregate_row + len(self.aggregates)

    @property
    def words(self) -> Columns:
        return self._pool.words

    @property
    def _first_word(self) -> int:
        return len(self._own_keys)

    @property
    def _secant_columns(self) -> slice:
        return slice(len(self.integers.low), self._first_word - len(self._row_of))

    @property
    def _artificial_columns(self) -> slice:
        return slice(self._first_word - len(self._row_of), self._first_word)

    def decide(self, decisions: Sequence[Decision]) -> None:
        """Replace the decisions in force."""
        self._ban([each for each in decisions if isinstance(each, Ban)])
        self._bound_rows([each for each in decisions if isinstance(each, BoundAggregate)])
        self._bound_integers([each for each in decisions if isinstance(each, BoundInteger)])
        self._take([each for each in decisions if isinstance(each, Take)])
        blocks = slice(self.first_block_row, self.first_aggregate_row)
        self.open_sizes = self.row_bounds[0, blocks].astype(np.int64)

        bounds = np.zeros((2, self._first_word + self._pool.count))
        bounds[:, : len(self.integers.low)] = self.integer_bounds
        bounds[1, self._secant_columns] = self.secants.widths
        bounds[1, self._artificial_columns] = np.inf
        self._usable = self._usable_words()
        bounds[1, self._first_word :][self._usable] = np.inf
        shifted, sides = self.row_bounds.copy(), self.row_bounds.copy()
        shifted[:, : self.first_block_row] += self._shifts
        self._lp.set_bounds(shifted, bounds)
        sides[:, blocks] = np.inf
        integers = self.integers.costs, self._of_integers, self.integer_bounds
        self.terms = Terms(sides, self._costs, self._of_items, *integers)
        work.spend(work.CALL * (8 + len(decisions) / 10))

    def _ban(self, bans: list[Ban]) -> None:
        if [*map(id, bans)] != [*map(id, self._bans)]:
            self._bans, self.allowed = bans, np.ones(len(self.allowed), dtype=np.bool_)
            for each in bans:
                self.allowed[each.items] = False
            self._costs = np.where(self.allowed, self.items.costs, np.inf)
            work.spend(work.CALL * (1 + len(bans) / 6) + 2 * len(self.allowed))

    def _bound_rows(self, decisions: Sequence[BoundAggregate]) -> None:
        self._hold_aggregates([each.aggregate for each in decisions])
        first = self.first_aggregate_row
        row_of = {aggregate: row for row, aggregate in enumerate(self.aggregates, first)}
        self.row_bounds = bounds = np.empty((2, first + len(row_of)))
        bounds[:, :first], bounds[:, first:] = self._usual_bounds, [[-np.inf], [np.inf]]
        for each in decisions:
            _tighten(bounds[:, row_of[each.aggregate]], each.low, each.high)

    def _bound_integers(self, decisions: Sequence[BoundInteger]) -> None:
        self.integer_bounds = bounds = np.array([self.integers.low, self.integers.high])
        for each in decisions:
            _tighten(bounds[:, each.integer], each.low, each.high)
        self.integer_links.tighten(bounds)
        self.is_refuted = bool((bounds[0] > bounds[1]).any())
        bounds[1] = bounds.max(axis=0)
        self.tied_sides = self.instance.ties.sides(bounds)
        self.is_refuted |= bool((self.tied_sides[..., 0] > self.tied_sides[..., 1]).any())

    def _take(self, takes: Sequence[Take]) -> None:
        self.takes, self.taken_cost, sums = takes, 0.0, np.zeros(self.rows)
        for column, times in takes:
            add_word(self._of_items, column.items[0], float(times), sums)
            self.taken_cost += float(times * column.cost[0])
        if takes:
            self.row_bounds -= sums
            work.spend(2 * work.CALL + 4 * sum(each.column.items.size for each in takes))

    def _usable_words(self) -> Bools:
        words = self.words
        is_usable = self._pool.are_allowed(self._costs) & (self.open_sizes[words.block] > 0)
        if self.instance.ties:
            sides = self.tied_sides[words.block]
            is_usable &= ((sides[..., 0] <= words.totals) & (words.totals <= sides[..., 1])).all(1)
        return np.asarray(is_usable)

    def used(self, optimum: Optimum) -> tuple[Columns, Floats]:
        """The words of an optimum and their levels, the highest first."""
        levels = optimum.levels[self._first_word :]
        used = np.flatnonzero(levels > 1e-9)
        used = used[np.argsort(-levels[used], kind="stable")]
        return self.words.chosen(used), levels[used]

    def sharpen(self) -> bool:
        """From the next decision on, leave the links as they are. False if that is no change."""
        was_loose, self.tolerance = self.tolerance > _TOLERANCE, _TOLERANCE
        self._shifts[:] = 0.0
        return was_loose

    def solve(self, is_over: Callable[[], bool]) -> Optimum:
        found = self._lp.solve(is_over)
        while (known := len(self.secants)) and self.secants.refine(found.duals):
            end = self._secant_columns.stop
            self._insert(end, self.secants.costs[known:], self.secants.entries(known))
            self._lp.set_costs(self._secant_columns, self.secants.costs)
            self._lp.set_highs(self._secant_columns, self.secants.widths)
            found = self._lp.solve(is_over)
        self._last, self._held = found, None
        work.spend(3 * work.CALL)
        loosened = float(np.abs(found.duals[: self.first_block_row]) @ self._shifts[1])
        return Optimum(
            found.value + loosened + self.instance.constant + self.taken_cost, *found[1:]
        )

    @property
    def _keys(self) -> Floats:
        return np.concatenate([self._own_keys, self._pool.keys])

    def snapshot(self, optimum: Optimum) -> Snapshot:
        """Of the latest optimum."""
        rows, keys = len(optimum.duals), self._keys
        row_sides, sides = optimum.sides[:rows], optimum.sides[rows:]
        raised = (sides != AT_LOW).nonzero()[0]
        raised = raised[keys[raised].argsort()]
        words = self.words.chosen(sides[self._first_word :] == BASIC)
        parts = keys[raised], sides[raised], row_sides, optimum.duals, [*self.aggregates]
        self._held = Snapshot(words, *parts)
        return self._held

    def resume(self, snapshot: Snapshot, decisions: Sequence[Decision]) -> Floats:
        """Decide, and go on from the snapshot. Gives its duals, for the rows in force."""
        if snapshot is not self._held:
            self.add_columns(snapshot.words)
        self.decide(decisions)
        first = self.first_aggregate_row
        row_of = {each: row for row, each in enumerate(snapshot.aggregates, first)}
        rows = [*range(first), *(row_of.get(each, -1) for each in self.aggregates)]
        duals = np.append(snapshot.duals, 0.0)[rows]
        if snapshot is not self._held:
            at = np.searchsorted(snapshot.keys, keys := self._keys)
            at[np.append(snapshot.keys, 0.0)[at] != keys] = -1
            sides = (
                np.append(snapshot.row_sides, BASIC)[rows],
                np.append(snapshot.sides, AT_LOW)[at],
            )
            work.spend(4 * work.CALL)
            self._lp.set_sides(np.concatenate(sides, dtype=np.int32), duals)
        return duals

    def probe(self, pivots: int) -> float:
        return self._lp.probe(pivots) + self.instance.constant + self.taken_cost

    def artificial_share(self, optimum: Optimum) -> float:
        """What the artificial columns add to the value; 0 if they are all but unused."""
        levels = optimum.levels[self._artificial_columns]
        if levels.sum() <= _TOLERANCE:
            return 0.0
        return float(levels @ self._artificial_costs(self._row_of))

    def raise_artificial_cost(self) -> None:
        self.artificial_cost *= 10
        self._lp.set_costs(self._artificial_columns, self._artificial_costs(self._row_of))

    def _artificial_costs(self, rows: Longs) -> Floats:
        """A unit of a link is worth about a cell, and a unit of the other rows about a word."""
        return self.artificial_cost * np.where(rows < self.first_block_row, 1, self._slots)

    def add_columns(self, columns: Columns, duals: Floats | None = None) -> int:
        """Add those that are new and, if there are duals, improve on them. Count them."""
        most = np.inf if duals is None else -_TOLERANCE
        paid = np.zeros(self.rows) if duals is None else duals
        costs, entries = self._pool.admit(columns, self._of_items, paid, most)
        if len(costs):
            self._lp.add_columns(costs, entries)
            if duals is not None:
                self._drop_surplus()
        return len(costs)

    def _insert(self, at: int, costs: Floats, entries: Entries) -> None:
        """Columns that are no words."""
        self._lp.add_columns(costs, entries, at)
        old, new = self._own_keys, self._own_keys.min(initial=0) - 1 - np.arange(len(costs))
        self._own_keys, self._last = np.concatenate([old[:at], new, old[at:]]), None

    def _add_artificials(self, raising: Longs, lowering: Longs) -> None:
        rows = np.concatenate([raising, lowering])
        first, weights = np.arange(len(rows) + 1, dtype=np.int32), np.ones(len(rows))
        weights[len(raising) :] = -1.0
        entries = Entries(first, rows.astype(np.int32), weights)
        self._insert(self._first_word, self._artificial_costs(rows), entries)
        self._row_of = np.concatenate([self._row_of, rows])

    def _hold_aggregates(self, wanted: Sequence[Aggregate]) -> None:
        """Give these aggregates rows. Rows that are not binding go, once there are many."""
        if len(self.aggregates) > len(wanted) + MASTER.spare_aggregates:
            idle = np.isinf(self.row_bounds[0]) & np.isinf(self.row_bounds[1])
            idle[self.first_aggregate_row :] &= [
                aggregate not in wanted for aggregate in self.aggregates
            ]
            idle[: self.first_aggregate_row] = False
            self._drop_rows(idle)
        for aggregate in wanted:
            if aggregate not in self.aggregates:
                self._add_aggregate(aggregate)

    def _add_aggregate(self, aggregate: Aggregate) -> None:
        marks, weights = np.zeros(len(self.allowed)), np.zeros(self._first_word)
        marks[aggregate.items] = weights[aggregate.integers] = 1.0
        self._lp.add_row(np.concatenate([weights, sums_over(self.words.items, marks)]))
        row = self.rows
        self.aggregates.append(aggregate)
        self._of_items = with_link(self._of_items, aggregate.items, row)
        self._of_integers = with_link(self._of_integers, aggregate.integers, row)
        self._add_artificials(np.array([row]), np.array([row]))
        work.spend(10 * work.CALL + 10 * len(marks) + self.words.items.size)

    def _drop_rows(self, rows: Bools) -> None:
        columns = np.zeros(self._first_word + self._pool.count, dtype=np.bool_)
        columns[self._artificial_columns] = rows[self._row_of]
        self._lp.delete(rows, columns)
        self._last, self._own_keys = None, self._own_keys[~columns[: self._first_word]]
        row_of = np.where(rows, -1, np.cumsum(~rows) - 1).astype(np.int32)
        self._row_of = row_of[self._row_of[~rows[self._row_of]]].astype(np.int64)
        self.aggregates = [*compress(self.aggregates, ~rows[self.first_aggregate_row :])]
        self._of_items = filtered(self._of_items, row_of)
        self._of_integers = filtered(self._of_integers, row_of)

    def _drop_surplus(self) -> None:
        """Once there are many words, drop the half that promise least."""
        last, first, count = self._last, self._first_word, self._pool.count
        room = MASTER.spare_columns + MASTER.columns_per_row * self.first_aggregate_row
        if last is None or count <= room:
            return
        distance = np.abs(last.reduced_costs[first:])
        distance[: len(self._usable)] *= np.where(self._usable, 1.0, 1e6)
        # A column at reduced cost 0 may be in the basis, whose inverse would then be lost.
        idle = np.flatnonzero((distance > 0) & (last.levels[first:] <= 0))
        surplus = np.zeros(first + count, dtype=np.bool_)
        surplus[first + idle[np.argsort(-distance[idle])[: count - room // 2]]] = True
        self._lp.delete(np.zeros(len(last.duals), dtype=np.bool_), surplus)
        self._pool.keep(kept := ~surplus[first:])
        self._last, self._usable = None, self._usable[kept[: len(self._usable)]]


def _tighten(bounds: Floats, low: float, high: float) -> None:
    bounds[:] = max(bounds[0], low), min(bounds[1], high)
