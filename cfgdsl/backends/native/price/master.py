"""The restricted master problem: a column for each word found so far, under some decisions.

Its rows are the links, then one for each crew's size, then the tallies that have been branched
on. Every row has artificial columns at a high cost, so that the program always has a solution.
"""

import os
from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends.native.price.decisions import (
    Ban,
    BoundInteger,
    BoundTally,
    Column,
    Decision,
    Take,
    Tally,
)
from cfgdsl.backends.native.price.instance import Instance
from cfgdsl.backends.native.price.linking import add_word
from cfgdsl.backends.native.price.lp import LinearProgram, Optimum
from cfgdsl.backends.native.price.slacks import with_slacks
from cfgdsl.backends.native.rows import Entries

_INTEGER, _ARTIFICIAL = -1, -2
_SPARE_TALLIES = 20
_TOLERANCE = 1e-6
_COLS = float(os.environ.get("X_COLS", 4))


class Master:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        crews = instance.crews
        self.integers = with_slacks(instance.links, instance.integers, crews)
        self.first_literal = np.cumsum([0, *(crew.graph.literals for crew in crews)])
        self.first_crew_row = len(instance.links.low)
        self.first_tally_row = self.first_crew_row + len(crews)
        self.sizes = np.array([crew.size for crew in crews], dtype=np.float64)
        self.tallies: list[Tally] = []
        self.artificial_cost = _dearest_item(instance)

        self._lp = LinearProgram(*self._row_bounds())
        self._known: dict[tuple[int, bytes], Column] = {}
        # One entry for each column of the program:
        self.columns: list[Column | None] = []
        self.crew_of = np.empty(0, dtype=np.int64)  # or _INTEGER, or _ARTIFICIAL
        self._row_of = np.empty(0, dtype=np.int64)  # for artificial columns
        self.words = np.empty((0, max(crew.slots for crew in crews)), dtype=np.int32)
        self._add(self.integers.costs, self.integers.entries, _INTEGER)
        links = instance.links
        self._add_artificials(np.flatnonzero(np.isfinite(links.low) & np.isinf(links.under)), 1.0)
        self._add_artificials(np.flatnonzero(np.isfinite(links.high) & np.isinf(links.over)), -1.0)
        self._add_artificials(np.arange(self.first_crew_row, self.first_tally_row), 1.0)
        self._last: Optimum | None = None
        self.decide(())

    def _row_bounds(self) -> Floats:
        links, unbounded = self.instance.links, np.full(len(self.tallies), np.inf)
        low, high = [links.low, self.sizes, -unbounded], [links.high, self.sizes, unbounded]
        return np.stack([np.concatenate(low), np.concatenate(high)])

    def decide(self, decisions: Sequence[Decision]) -> None:
        """Replace the decisions in force."""
        wanted = [each.tally for each in decisions if isinstance(each, BoundTally)]
        self._clean_up(wanted)
        for tally in wanted:
            if tally not in self.tallies:
                self._add_tally(tally)

        # The last entry stands for the padding of short words.
        self.allowed = np.ones(self.first_literal[-1] + 1, dtype=np.bool_)
        self.row_bounds = self._row_bounds()
        self.integer_bounds = np.stack([self.integers.low, self.integers.high])
        self.taken = [each for each in decisions if isinstance(each, Take)]
        self.taken_cost = 0.0
        for each in decisions:
            if isinstance(each, Ban):
                self.allowed[each.literals] = False
            elif isinstance(each, BoundTally):
                row = self.first_tally_row + self.tallies.index(each.tally)
                _tighten(self.row_bounds[:, row], each.low, each.high)
            elif isinstance(each, BoundInteger):
                _tighten(self.integer_bounds[:, each.integer], each.low, each.high)
        for column, times in self.taken:
            self.row_bounds -= times * self.coefficients(column)
            self.taken_cost += times * column.cost
        self.open_sizes = self.row_bounds[0, self.first_crew_row : self.first_tally_row]

        self._usable = self.allowed[self.words].all(axis=1)
        self._usable &= np.append(self.open_sizes > 0, [True, True])[self.crew_of]
        bounds = np.zeros((2, len(self.columns)))
        bounds[1, self._usable] = np.inf
        bounds[:, : len(self.integers.low)] = self.integer_bounds
        self._lp.set_bounds(self.row_bounds, bounds)

    def solve(self, is_over: Callable[[], bool]) -> Optimum:
        self._last = found = self._lp.solve(is_over)
        return found._replace(value=found.value + self.instance.constant + self.taken_cost)

    def artificial_level(self, optimum: Optimum) -> float:
        return float(optimum.levels[self.crew_of == _ARTIFICIAL].sum())

    def raise_artificial_cost(self) -> None:
        self.artificial_cost *= 10
        artificial = self.crew_of == _ARTIFICIAL
        self._lp.set_costs(artificial, self._artificial_costs(self._row_of[artificial]))

    def _artificial_costs(self, rows: Longs) -> Floats:
        """A unit of a link is worth about a cell, and a unit of the other rows about a word."""
        return self.artificial_cost * np.where(rows < self.first_crew_row, 1, self.words.shape[1])

    def coefficients(self, column: Column) -> Floats:
        """The column's weight in every row."""
        weights = np.zeros(self.first_tally_row + len(self.tallies))
        add_word(self.instance.crews[column.crew].entries, column.word, 1.0, weights)
        weights[self.first_crew_row + column.crew] = 1.0
        for row, tally in enumerate(self.tallies, self.first_tally_row):
            if tally.crew == column.crew:
                weights[row] = _uses(tally.arcs, column.arcs)
        return weights

    def add_columns(self, columns: Sequence[Column], duals: Floats | None = None) -> int:
        """Add those that are new and, if there are duals, improve on them. Count them."""
        new = list({key: each for each in columns if (key := _key(each)) not in self._known}.values())
        if not new:
            return 0
        weights = np.array([self.coefficients(column) for column in new])
        costs = np.array([column.cost for column in new])
        if duals is not None:
            improving = costs - weights @ duals < -_TOLERANCE
            new = list(compress(new, improving))
            weights, costs = weights[improving], costs[improving]
        if new:
            self.drop_surplus()
            owner, row = weights.nonzero()
            first = np.searchsorted(owner, np.arange(len(new) + 1)).astype(np.int32)
            entries = Entries(first, row.astype(np.int32), weights[owner, row])
            self._add(costs, entries, np.array([column.crew for column in new]))
            for at, column in enumerate(new, len(self.columns) - len(new)):
                self.columns[at] = self._known[_key(column)] = column
                self.words[at, : len(column.word)] = column.word + self.first_literal[column.crew]
        return len(new)

    def _add(
        self, costs: Floats, entries: Entries, crew: Longs | int, row: Longs | int = -1
    ) -> None:
        count = len(costs)
        self._lp.add_columns(costs, entries)
        self.columns += [None] * count
        self.crew_of = np.append(self.crew_of, np.broadcast_to(crew, count))
        self._row_of = np.append(self._row_of, np.broadcast_to(row, count))
        padding = np.full((count, self.words.shape[1]), self.first_literal[-1], dtype=np.int32)
        self.words = np.vstack([self.words, padding])

    def _add_artificials(self, rows: Longs, weight: float) -> None:
        first = np.arange(len(rows) + 1, dtype=np.int32)
        entries = Entries(first, rows.astype(np.int32), np.full(len(rows), weight))
        self._add(self._artificial_costs(rows), entries, _ARTIFICIAL, rows)

    def _add_tally(self, tally: Tally) -> None:
        weights = np.zeros(len(self.columns))
        weights[tally.integers] = 1.0
        members = np.flatnonzero(self.crew_of == tally.crew) if len(tally.arcs) else []
        if len(members):
            per_arc = np.bincount(
                tally.arcs, minlength=len(self.instance.crews[tally.crew].graph.head)
            )
            arcs = [column.arcs for at in members if (column := self.columns[at])]
            starts = np.cumsum([0, *map(len, arcs[:-1])])
            weights[members] = np.add.reduceat(per_arc[np.concatenate(arcs)], starts)
        self._lp.add_row(weights)
        row = np.array([self.first_tally_row + len(self.tallies)])
        self.tallies.append(tally)
        self._add_artificials(row, 1.0)
        self._add_artificials(row, -1.0)

    def _clean_up(self, wanted: Sequence[Tally]) -> None:
        """Drop unused tallies and the least promising columns, once there are many of either."""
        last, rows = self._last, self.first_tally_row + len(self.tallies)
        if last is None:
            return
        dropped_rows = np.zeros(rows, dtype=np.bool_)
        if len(self.tallies) > len(wanted) + _SPARE_TALLIES:
            idle = np.isinf(self.row_bounds[:, self.first_tally_row :]).all(axis=0)
            dropped_rows[self.first_tally_row :] = idle & [t not in wanted for t in self.tallies]
        self._drop(dropped_rows, np.append(dropped_rows, False)[self._row_of] | self._surplus())

    def _surplus(self) -> Bools:
        last, surplus = self._last, np.zeros(len(self.columns), dtype=np.bool_)
        room = 100 + int(_COLS * self.first_tally_row)
        if last is not None and len(self._known) > room:
            known = len(last.levels)
            promise = np.abs(last.reduced_costs)
            promise[: len(self._usable)][~self._usable] *= 1e6
            idle = np.flatnonzero((self.crew_of[:known] >= 0) & (last.levels <= 0) & (promise > 1e-9))
            surplus[idle[np.argsort(-promise[idle])[: len(self._known) - room // 2]]] = True
        return surplus

    def drop_surplus(self) -> None:
        self._drop(np.zeros(self.row_bounds.shape[1], dtype=np.bool_), self._surplus())

    def _drop(self, rows: Bools, columns: Bools) -> None:
        if not columns.any():
            return
        self._lp.delete(rows, columns)
        self._last = None
        for at in np.flatnonzero(columns):
            if column := self.columns[at]:
                del self._known[_key(column)]
        self.columns = [each for each, gone in zip(self.columns, columns, strict=True) if not gone]
        gone_tallies = rows[self.first_tally_row :]
        self.tallies = [t for t, gone in zip(self.tallies, gone_tallies, strict=True) if not gone]
        kept = ~columns
        self._usable = self._usable[kept[: len(self._usable)]]
        self.crew_of, self.words = self.crew_of[kept], self.words[kept]
        self._row_of = np.append(np.cumsum(~rows) - 1, -1)[self._row_of[kept]]


def _key(column: Column) -> tuple[int, bytes]:
    return column.crew, column.word.tobytes() + column.arcs.tobytes()


def _uses(sorted_arcs: Longs, arcs: Ints) -> int:
    after, before = sorted_arcs.searchsorted(arcs, "right"), sorted_arcs.searchsorted(arcs)
    return int((after - before).sum())


def _tighten(bounds: Floats, low: float, high: float) -> None:
    bounds[:] = max(bounds[0], low), min(bounds[1], high)


def _dearest_item(instance: Instance) -> float:
    """A first cost for artificial columns: more than most words could ever save."""
    links = instance.links
    soft = np.append(links.under, links.over)
    dearest = max(
        np.abs(instance.integers.costs).max(initial=1.0),
        soft[np.isfinite(soft)].max(initial=1.0),
        *(np.abs(crew.costs).max() for crew in instance.crews),
    )
    return float(dearest * float(os.environ.get('X_M', 3)))
