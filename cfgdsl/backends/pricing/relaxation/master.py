"""The restricted master problem: a column for each word found so far, under some decisions.

Its rows are the links, then one for each block's size, then the aggregates that have been branched
on. Every row has artificial columns at a high cost, so that the program always has a solution.
"""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.linking import filtered, priced, with_link
from cfgdsl.backends.pricing.lp.basis import AT_LOW, BASIC
from cfgdsl.backends.pricing.lp.program import LinearProgram, Optimum
from cfgdsl.backends.pricing.parameters import MASTER
from cfgdsl.backends.pricing.relaxation.columns import Columns, entries_of, joined, sums_over
from cfgdsl.backends.pricing.relaxation.decisions import (
    Aggregate,
    Ban,
    BoundAggregate,
    BoundInteger,
    Decision,
    Take,
)
from cfgdsl.backends.pricing.relaxation.items import Items
from cfgdsl.backends.pricing.relaxation.propagation import IntegerLinks
from cfgdsl.backends.pricing.relaxation.secants import Secants
from cfgdsl.backends.pricing.slacks import with_slacks
from cfgdsl.backends.rows import Entries

_WORD, _INTEGER, _ARTIFICIAL, _SECANT = range(4)
_TOLERANCE = 1e-6


class Snapshot(NamedTuple):
    """An optimal basis, in terms that outlast the master's rows and columns."""

    words: Columns  # the basic ones
    keys: Floats  # of the columns that are not at their lower bounds, in rising order
    sides: Ints  # of those columns
    row_sides: Ints
    duals: Floats
    aggregates: Sequence[Aggregate]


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
        self.words = self.items.blank_columns(np.empty(0, np.int64))
        self._held: Snapshot | None = None  # if the program still stands at its basis
        self._random = np.random.default_rng(0).random(self.items.spare + 1)
        # One entry for each column of the program:
        self._kind = np.empty(0, dtype=np.int64)
        self._keys = np.empty(0)  # for a word, a sum of random numbers; for the rest, negative
        self._row_of = np.empty(0, dtype=np.int64)  # for artificial columns
        self._usable = np.empty(0, dtype=np.bool_)

        self._add(self.integers.costs, self.integers.entries, _INTEGER)
        self._add(self.secants.costs, self.secants.entries(0), _SECANT)
        self._add_artificials(np.flatnonzero(np.isfinite(links.low)), 1.0)
        self._add_artificials(np.flatnonzero(np.isfinite(links.high)), -1.0)
        self._add_artificials(np.arange(self.first_block_row, self.first_aggregate_row), 1.0)
        self.decide(())

    def _row_bounds(self) -> Floats:
        links, unbounded = self.instance.links, np.full(len(self.aggregates), np.inf)
        sizes = [block.size for block in self.instance.blocks]
        low, high = (links.low, sizes, -unbounded), (links.high, sizes, unbounded)
        return np.stack([np.concatenate(low), np.concatenate(high)])

    def decide(self, decisions: Sequence[Decision]) -> None:
        """Replace the decisions in force."""
        self._hold_aggregates(
            [each.aggregate for each in decisions if isinstance(each, BoundAggregate)]
        )
        row_of = {
            aggregate: row
            for row, aggregate in enumerate(self.aggregates, self.first_aggregate_row)
        }
        self.allowed = np.ones(self.items.spare + 1, dtype=np.bool_)
        self.row_bounds = self._row_bounds()
        self.integer_bounds = np.stack([self.integers.low, self.integers.high])
        for each in decisions:
            if isinstance(each, Ban):
                self.allowed[each.items] = False
            elif isinstance(each, BoundAggregate):
                _tighten(self.row_bounds[:, row_of[each.aggregate]], each.low, each.high)
            elif isinstance(each, BoundInteger):
                _tighten(self.integer_bounds[:, each.integer], each.low, each.high)
        self.integer_links.tighten(self.integer_bounds)
        self.is_refuted = bool((self.integer_bounds[0] > self.integer_bounds[1]).any())
        self.integer_bounds[1] = self.integer_bounds.max(axis=0)
        self.tied_sides = self.instance.ties.sides(self.integer_bounds)
        self.is_refuted |= bool((self.tied_sides[..., 0] > self.tied_sides[..., 1]).any())
        self._take([each for each in decisions if isinstance(each, Take)])
        self.open_sizes = self.row_bounds[0, self.first_block_row : self.first_aggregate_row]
        self._costs = np.where(self.allowed, self.items.costs, np.inf)
        self._usable[self._kind == _WORD] = self._is_allowed(self.words)
        bounds = np.zeros((2, len(self._kind)))
        bounds[1, self._usable] = np.inf
        bounds[:, : len(self.integers.low)] = self.integer_bounds
        bounds[1, self._kind == _SECANT] = self.secants.widths
        shifted = self.row_bounds.copy()
        shifted[:, : self.first_block_row] += self._shifts
        self._lp.set_bounds(shifted, bounds)
        work.spend(
            work.CALL * (10 + len(decisions) / 6) + self.words.items.size + len(self.allowed)
        )

    def _take(self, takes: Sequence[Take]) -> None:
        self.taken = joined([self.words.chosen(slice(0)), *(each.column for each in takes)])
        self.times_taken = np.array([each.times for each in takes], dtype=np.int64)
        self.taken_cost = float(self.times_taken @ self.taken.cost)
        if takes:
            first, row, weight = self._entries(self.taken)
            weight = weight * self.times_taken.repeat(np.diff(first))
            self.row_bounds -= np.bincount(row, weight, self.row_bounds.shape[1])

    def _is_allowed(self, words: Columns) -> Bools:
        is_allowed = (sums_over(words.items, self._costs) < np.inf) & (
            self.open_sizes[words.block] > 0
        )
        if self.instance.ties:
            sides = self.tied_sides[words.block]
            is_allowed &= ((sides[..., 0] <= words.totals) & (words.totals <= sides[..., 1])).all(1)
        return np.asarray(is_allowed)

    def prices(self, duals: Floats) -> tuple[Floats, Floats]:
        """Those of the items, which are infinite where they are banned, and of the integers."""
        work.spend(work.CALL + 2 * (len(self._costs) + len(self._of_items.link)))
        of_integers = priced(self.integers.costs, self._of_integers, duals)
        return priced(self._costs, self._of_items, duals), of_integers

    def used(self, optimum: Optimum) -> tuple[Columns, Floats]:
        """The words of an optimum and their levels, the highest first."""
        levels = optimum.levels[self._kind == _WORD]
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
            self._add(self.secants.costs[known:], self.secants.entries(known), _SECANT)
            self._lp.set_costs(self._kind == _SECANT, self.secants.costs)
            self._lp.set_highs(self._kind == _SECANT, self.secants.widths)
            found = self._lp.solve(is_over)
        self._last, self._held = found, None
        duals = found.duals[: self.first_block_row]
        value = found.value - float(duals @ np.where(duals > 0, self._shifts[0], self._shifts[1]))
        return found._replace(value=value + self.instance.constant + self.taken_cost)

    def snapshot(self, optimum: Optimum) -> Snapshot:
        """Of the latest optimum."""
        row_sides, sides = np.split(optimum.sides, [len(optimum.duals)])
        raised = np.flatnonzero(sides != AT_LOW)
        raised = raised[np.argsort(self._keys[raised])]
        words = self.words.chosen(sides[self._kind == _WORD] == BASIC)
        parts = self._keys[raised], sides[raised], row_sides, optimum.duals, [*self.aggregates]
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
            at = np.searchsorted(snapshot.keys, self._keys)
            at[np.append(snapshot.keys, 0.0)[at] != self._keys] = -1
            sides = (
                np.append(snapshot.row_sides, BASIC)[rows],
                np.append(snapshot.sides, AT_LOW)[at],
            )
            self._lp.set_sides(np.concatenate(sides, dtype=np.int32), duals)
        return duals

    def probe(self, pivots: int) -> float:
        return self._lp.probe(pivots) + self.instance.constant + self.taken_cost

    def artificial_share(self, optimum: Optimum) -> float:
        """What the artificial columns add to the value; 0 if they are all but unused."""
        artificial = self._kind == _ARTIFICIAL
        levels = optimum.levels[artificial]
        costs = self._artificial_costs(self._row_of[artificial])
        return float(levels @ costs) if levels.sum() > _TOLERANCE else 0.0

    def raise_artificial_cost(self) -> None:
        self.artificial_cost *= 10
        artificial = self._kind == _ARTIFICIAL
        self._lp.set_costs(artificial, self._artificial_costs(self._row_of[artificial]))

    def _artificial_costs(self, rows: Longs) -> Floats:
        """A unit of a link is worth about a cell, and a unit of the other rows about a word."""
        return self.artificial_cost * np.where(rows < self.first_block_row, 1, self._slots)

    def add_columns(self, columns: Columns, duals: Floats | None = None) -> int:
        """Add those that are new and, if there are duals, improve on them. Count them."""
        if duals is not None:
            reduced = priced(columns.cost, self._entries(columns), duals)
            columns = columns.chosen(reduced < -_TOLERANCE)
        # In a core, an ambiguous word may lack its cheapest derivation, so the cost tells too.
        keys = sums_over(columns.items, self._random) + np.log1p(np.abs(columns.cost))
        known = set(self._keys.tolist())
        new = {key: line for line, key in enumerate(keys.tolist()) if key not in known}
        work.spend(work.CALL * (4 + len(known) / 300))
        if not new:
            return 0
        if duals is not None:
            self._drop_surplus()
        columns = columns.chosen(np.array([*new.values()]))
        self._add(columns.cost, self._entries(columns), _WORD)
        self.words, self._keys[-len(new) :] = joined([self.words, columns]), [*new]
        return len(new)

    def _entries(self, columns: Columns) -> Entries:
        rows = self.first_aggregate_row + len(self.aggregates)
        work.spend(work.CALL + 4 * columns.items.size + len(columns.cost) * rows)
        return entries_of(columns.items, self._of_items, rows)

    def _add(self, costs: Floats, entries: Entries, kind: int, row: Longs | int = -1) -> None:
        count = len(costs)
        self._lp.add_columns(costs, entries)
        self._keys = np.append(self._keys, self._keys.min(initial=0) - 1 - np.arange(count))
        self._kind = np.concatenate([self._kind, np.full(count, kind)])
        self._row_of = np.concatenate([self._row_of, np.full(count, row)])
        self._usable = np.concatenate([self._usable, np.full(count, True)])

    def _add_artificials(self, rows: Longs, weight: float) -> None:
        first = np.arange(len(rows) + 1, dtype=np.int32)
        entries = Entries(first, rows.astype(np.int32), np.full(len(rows), weight))
        self._add(self._artificial_costs(rows), entries, _ARTIFICIAL, rows)

    def _hold_aggregates(self, wanted: Sequence[Aggregate]) -> None:
        """Give these aggregates rows. Rows that are not binding go, once there are many."""
        if len(self.aggregates) > len(wanted) + MASTER.spare_aggregates:
            idle = np.isinf(self.row_bounds[0]) & np.isinf(self.row_bounds[1])
            idle[self.first_aggregate_row :] &= [
                aggregate not in wanted for aggregate in self.aggregates
            ]
            idle[: self.first_aggregate_row] = False
            self._drop(idle, np.append(idle, False)[self._row_of])
        for aggregate in wanted:
            if aggregate not in self.aggregates:
                self._add_aggregate(aggregate)

    def _add_aggregate(self, aggregate: Aggregate) -> None:
        marks, weights = np.zeros(len(self.allowed)), np.zeros(len(self._kind))
        marks[aggregate.items] = weights[aggregate.integers] = 1.0
        weights[self._kind == _WORD] = sums_over(self.words.items, marks)
        self._lp.add_row(weights)
        row = self.first_aggregate_row + len(self.aggregates)
        self.aggregates.append(aggregate)
        self._of_items = with_link(self._of_items, aggregate.items, row)
        self._of_integers = with_link(self._of_integers, aggregate.integers, row)
        self._add_artificials(np.array([row]), 1.0)
        self._add_artificials(np.array([row]), -1.0)
        work.spend(10 * work.CALL + 10 * len(marks) + self.words.items.size)

    def _drop_surplus(self) -> None:
        """Once there are many columns, drop the half that promise least."""
        last = self._last
        room = MASTER.spare_columns + MASTER.columns_per_row * self.first_aggregate_row
        if last is None or len(self.words.cost) <= room:
            return
        known = len(last.levels)
        distance = np.abs(last.reduced_costs) * np.where(self._usable[:known], 1.0, 1e6)
        # A column at reduced cost 0 may be in the basis, whose inverse would then be lost.
        idle = np.flatnonzero((self._kind[:known] == _WORD) & (distance > 0) & (last.levels <= 0))
        surplus = np.zeros(len(self._kind), dtype=np.bool_)
        surplus[idle[np.argsort(-distance[idle])[: len(self.words.cost) - room // 2]]] = True
        self._drop(np.zeros(self.row_bounds.shape[1], dtype=np.bool_), surplus)

    def _drop(self, rows: Bools, columns: Bools) -> None:
        self._lp.delete(rows, columns)
        self._last, kept = None, ~columns
        self.words, self._keys = self.words.chosen(kept[self._kind == _WORD]), self._keys[kept]
        self._kind, self._usable = self._kind[kept], self._usable[kept]
        row_of = np.where(rows, -1, np.cumsum(~rows) - 1).astype(np.int32)
        self._row_of = np.append(row_of, -1)[self._row_of[kept]]
        if rows.any():
            self.aggregates = [*compress(self.aggregates, ~rows[self.first_aggregate_row :])]
            self._of_items = filtered(self._of_items, row_of)
            self._of_integers = filtered(self._of_integers, row_of)


def _tighten(bounds: Floats, low: float, high: float) -> None:
    bounds[:] = max(bounds[0], low), min(bounds[1], high)
