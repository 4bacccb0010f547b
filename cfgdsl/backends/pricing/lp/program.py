"""A linear program that grows, shrinks and is solved again from where it was."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends import work
from cfgdsl.backends.pricing.goal import StoppedError
from cfgdsl.backends.pricing.lp.basis import AT_LOW, BASIC, CELL, ENTRY, Basis, Matrix, space_for
from cfgdsl.backends.pricing.lp.simplex import OPTIMAL, STUCK, optimise
from cfgdsl.backends.pricing.parameters import MASTER
from cfgdsl.backends.rows import Entries

if TYPE_CHECKING:
    from cfgdsl.backends.pricing.lp.sparse import SparseSimplex

_SLICE, _LEAST_PIVOTS = 2.5e8, 200  # between two looks at the clock and at Ctrl-C
_PIVOTS_PER_VARIABLE = 50  # with more, the dense method is taken to be going round in circles


class UnsolvedError(Exception):
    """Neither simplex method could solve a linear program, even from scratch."""


class Optimum(NamedTuple):
    value: float
    levels: Floats
    reduced_costs: Floats
    duals: Floats
    sides: Ints  # of the rows, and then of the columns


class LinearProgram:
    """It must have a finite optimum whenever it is solved."""

    def __init__(self, units: Floats) -> None:
        """The rows start without bounds. `units` gives the size of each one's weights."""
        rows, self._scales = len(units), 2.0 ** -np.rint(np.log2(units))
        first, free = np.arange(rows + 1, dtype=np.uint32), np.full(rows, np.inf)
        self._matrix = Matrix(first, first[:-1].copy(), -np.ones(rows), np.zeros(rows), -free, free)
        self._basis = _blank_basis(np.full(rows, BASIC, np.int32), np.zeros(rows))
        self._is_stale = True
        self._sparse: SparseSimplex | None = None

    @property
    def _rows(self) -> int:
        return len(self._scales)

    def add_columns(self, costs: Floats, entries: Entries, at: int | None = None) -> None:
        """They go before column `at`, or last, and start with bounds 0 and infinity."""
        first, row, weight, cost, low, high = self._matrix
        old, count, zeros = self._basis, len(costs), np.zeros(len(costs))
        at = len(cost) if at is None else self._rows + at
        start, later = int(first[at]), first[at + 1 :] + len(entries.link)
        self._matrix = Matrix(
            np.concatenate([first[:at], entries.first.astype(np.uint32) + start, later]),
            _spliced(row, start, entries.link.astype(np.uint32)),
            _spliced(weight, start, entries.weight * self._scales[entries.link]),
            _spliced(cost, at, costs),
            _spliced(low, at, zeros),
            _spliced(high, at, zeros + np.inf),
        )
        if len(later):
            old.basic[old.basic >= at] += count
        self._basis = Basis(
            old.inverse,
            old.basic,
            old.lone,
            old.duals,
            _spliced(old.side, at, np.full(count, AT_LOW, np.int32)),
            _spliced(old.levels, at, zeros),
            _spliced(old.reduced, at, zeros),
        )
        work.spend(3 * work.CALL + len(self._matrix.row) / 2)

    def add_row(self, weights: Floats) -> None:
        """It starts without bounds."""
        rows, (first, row, weight, cost, low, high) = self._rows, self._matrix
        weights = np.append(np.zeros(rows), weights)
        at = np.append(rows, first[1:][weights != 0]).astype(np.int64)
        sizes = _spliced(np.diff(first) + (weights != 0), rows, np.ones(1, np.uint32))
        self._matrix = Matrix(
            np.append(0, np.cumsum(sizes)).astype(np.uint32),
            np.insert(row, at, rows),
            np.insert(weight, at, np.append(-1.0, weights[weights != 0])),
            _spliced(cost, rows, np.zeros(1)),
            _spliced(low, rows, np.array([-np.inf])),
            _spliced(high, rows, np.array([np.inf])),
        )
        self._scales, old = np.append(self._scales, 1.0), self._basis
        side = _spliced(old.side, rows, np.array([BASIC], np.int32))
        self._basis = _blank_basis(side, np.append(old.duals, 0.0))
        if not self._is_stale:
            self._basis = _with_row(old, weights[old.basic], self._basis)
        work.spend(12 * work.CALL + 4 * len(row) + 4 * CELL * len(old.inverse) ** 2)

    def delete(self, rows: Bools, columns: Bools) -> None:
        kept, (first, row, weight, *by_variable) = ~np.append(rows, columns), self._matrix
        is_entry = np.repeat(kept, np.diff(first)) & ~rows[row]
        ends = np.append(0, np.cumsum(is_entry))[first[np.append(True, kept)]]
        self._matrix = Matrix(
            ends.astype(np.uint32),
            (np.cumsum(~rows) - 1).astype(np.uint32)[row[is_entry]],
            weight[is_entry],
            *(each[kept] for each in by_variable),
        )
        old, self._scales = self._basis, self._scales[~rows]
        self._is_stale = self._is_stale or bool(rows.any()) or not kept[old.basic].all()
        if self._is_stale:
            self._basis = _blank_basis(old.side[kept], old.duals[~rows])
        else:
            basic = (np.cumsum(kept) - 1).astype(np.int32)[old.basic]
            self._basis = Basis._make(
                [old.inverse, basic, *old[2:4], *(part[kept] for part in old[4:])]
            )
        work.spend(8 * work.CALL + 15 * len(row))

    def set_costs(self, columns: slice, costs: Floats) -> None:
        cost = self._matrix.cost.copy()
        cost[self._rows :][columns] = costs
        self._matrix = self._matrix._replace(cost=cost)

    def set_highs(self, columns: slice, highs: Floats) -> None:
        high = self._matrix.high.copy()
        high[self._rows :][columns] = highs
        self._matrix = self._matrix._replace(high=high)

    def set_bounds(self, rows: Floats, columns: Floats) -> None:
        """Each is a line of lower bounds over a line of upper bounds."""
        low, high = np.concatenate([rows * self._scales, columns], axis=1)
        self._matrix = self._matrix._replace(low=low, high=high)

    def set_sides(self, sides: Ints, duals: Floats) -> None:
        """Go on from this basis, which need not be a whole one."""
        self._basis, self._is_stale = _blank_basis(sides, duals), True
        self._matrix = self._matrix._replace()  # so that HiGHS, if it is in use, loads it afresh

    def probe(self, pivots: int) -> float:
        """The value after a few steps of the dual simplex method, which are then undone."""
        before = self._basis, self._is_stale
        self._basis = Basis._make(each.copy() for each in self._basis)
        work.spend(work.CALL + 2 * CELL * self._basis.inverse.size)
        self._run(pivots)
        value = float(self._matrix.cost @ self._basis.levels)
        self._basis, self._is_stale = before
        return value

    def solve(self, is_over: Callable[[], bool]) -> Optimum:
        made = 0
        while not is_over():
            pivots = max(int(_SLICE / self._pivot_work), _LEAST_PIVOTS)
            outcome, made = self._run(pivots), made + pivots
            if outcome == OPTIMAL:
                basis, rows = self._basis, self._rows
                value, duals = float(self._matrix.cost @ basis.levels), basis.duals * self._scales
                levels, reduced = basis.levels[rows:].copy(), basis.reduced[rows:].copy()
                return Optimum(value, levels, reduced, duals, basis.side.copy())
            if outcome == STUCK and self._sparse:
                raise UnsolvedError
            if outcome == STUCK or made > _PIVOTS_PER_VARIABLE * len(self._matrix.cost):
                self._turn_sparse()
        raise StoppedError

    @property
    def _pivot_work(self) -> float:
        if self._sparse:
            return self._sparse.pivot_work(self._matrix, self._rows)
        return CELL * self._rows**2 + ENTRY * len(self._matrix.row) + work.CALL

    def _turn_sparse(self) -> None:
        from cfgdsl.backends.pricing.lp.sparse import SparseSimplex

        self._sparse, self._is_stale = self._sparse or SparseSimplex(), True

    def _run(self, pivots: int) -> int:
        rows = self._rows
        if rows > MASTER.dense_rows:
            self._turn_sparse()
        if self._sparse:
            return self._sparse.optimise(self._matrix, self._basis, pivots)
        if len(self._basis.inverse) != rows:
            self._basis = self._basis._replace(inverse=np.empty((rows, rows)))
        floats, numbers = space_for(self._matrix, rows)
        outcome, done = optimise(self._matrix, self._basis, floats, numbers, self._is_stale, pivots)
        self._is_stale = outcome == STUCK
        work.spend(2 * work.CALL + done)
        return outcome


def _spliced(old: NDArray[Any], at: int, new: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate((old[:at], new, old[at:]))


def _blank_basis(side: Ints, duals: Floats) -> Basis:
    """One that has yet to be inverted."""
    places = np.zeros((2, len(duals)), np.int32)
    return Basis(np.empty((0, 0)), places[0], places[1], duals, side, *np.zeros((2, len(side))))


def _with_row(old: Basis, weights: Floats, blank: Basis) -> Basis:
    """With the sum of one more row in a new place. `weights` are the row's, by place."""
    rows = len(weights)
    inverse = np.zeros((rows + 1, rows + 1))
    inverse[:rows, :rows], inverse[rows, rows] = old.inverse, -1.0
    inverse[:rows, rows] = np.einsum("rp,p", old.inverse, weights)
    lone = np.where(weights[old.lone] == 0, old.lone, -1)
    return blank._replace(
        inverse=inverse,
        basic=np.append(old.basic + (old.basic >= rows), rows).astype(np.int32),
        lone=np.append(lone, rows).astype(np.int32),
    )
