"""Our simplex method agrees with HiGHS, however a program is changed between two solves."""

import highspy
import numpy as np
import pytest

from cfgdsl.backends.pricing.lp import program
from cfgdsl.backends.pricing.lp.program import LinearProgram
from cfgdsl.backends.pricing.parameters import MasterParameters
from cfgdsl.backends.rows import Entries

DEAR = 1000.0


def entries_of(columns):
    at, rows = np.nonzero(columns)
    first = np.searchsorted(at, np.arange(len(columns) + 1))
    return Entries(first.astype(np.int32), rows.astype(np.int32), columns[at, rows])


class Mirrored:
    """A program, and the same as plain arrays. Its first columns make it feasible."""

    def __init__(self, rng):
        self.rng, rows = rng, int(rng.integers(2, 12))
        self.program = LinearProgram(np.ones(rows))
        self.columns, self.costs = np.empty((0, rows)), np.empty(0)
        self.is_kept = np.empty(0, dtype=bool)
        self.add_columns()
        self.add_artificials(range(rows))

    def add(self, costs, columns, is_kept):
        at = int(self.rng.integers(len(self.costs) + 1)) if self.rng.random() < 0.5 else None
        self.program.add_columns(costs, entries_of(columns), at)
        at = len(self.costs) if at is None else at
        self.columns = np.insert(self.columns, [at], columns, axis=0)
        self.costs = np.insert(self.costs, at, costs)
        self.is_kept = np.insert(self.is_kept, at, [is_kept] * len(costs))

    def add_artificials(self, rows):
        units = np.eye(self.columns.shape[1])[list(rows)]
        self.add(np.full(2 * len(units), DEAR), np.vstack([units, -units]), True)

    def add_columns(self):
        shape = self.rng.integers(1, 15), self.columns.shape[1]
        columns = self.rng.choice([0.0, 0, 0, 1, 1, 1, 2, -1], shape)
        self.add(self.rng.integers(-2, 5, len(columns)).astype(float), columns, False)

    def add_row(self):
        weights = self.rng.integers(0, 2, len(self.costs)) * ~self.is_kept * 1.0
        self.program.add_row(weights)
        self.columns = np.column_stack([self.columns, weights])
        self.add_artificials([self.columns.shape[1] - 1])

    def delete(self):
        rows = np.append(False, self.rng.random(self.columns.shape[1] - 1) < 0.1)
        columns = (self.rng.random(len(self.costs)) < 0.2) & ~self.is_kept
        self.program.delete(rows, columns)
        self.columns = self.columns[~columns][:, ~rows]
        self.costs, self.is_kept = self.costs[~columns], self.is_kept[~columns]

    def scramble_basis(self):
        rows = self.columns.shape[1]
        sides = self.rng.integers(-1, 2, rows + len(self.costs)).astype(np.int32)
        self.program.set_sides(sides, np.zeros(rows))

    def set_bounds(self):
        rng, (count, rows) = self.rng, self.columns.shape
        middle = rng.integers(0, 4, rows)
        self.sides = middle + rng.choice([0, 0, 1, np.inf], (2, rows)) * [[-1], [1]]
        highs = np.where(self.is_kept, np.inf, rng.choice([0, 1, 3, 10], count))
        self.bounds = np.stack([np.zeros(count), highs])
        self.program.set_bounds(self.sides, self.bounds)

    def value_by_highs(self):
        highs, (first, rows, weights) = highspy.Highs(), entries_of(self.columns)
        highs.setOptionValue("output_flag", False)
        none = np.zeros(self.sides.shape[1], np.int32)
        highs.addRows(len(none), *self.sides, 0, none, none[:0], np.empty(0))
        highs.addCols(len(self.costs), self.costs, *self.bounds, len(rows), first, rows, weights)
        highs.run()
        return highs.getInfo().objective_function_value


@pytest.mark.parametrize("dense_rows", [1500, 6], ids=["dense", "sparse once it grows"])
@pytest.mark.parametrize("seed", range(20))
def test_every_optimum_is_legal_and_has_the_value_of_highs(seed, dense_rows, monkeypatch):
    monkeypatch.setattr(program, "MASTER", MasterParameters(dense_rows=dense_rows))
    lp = Mirrored(np.random.default_rng(seed))
    for _ in range(12):
        lp.set_bounds()
        if lp.rng.random() < 0.3:
            lp.program.probe(2)
        found = lp.program.solve(lambda: False)
        assert found.value == pytest.approx(lp.value_by_highs(), abs=1e-4)
        for levels, (low, high) in (found.levels, lp.bounds), (found.levels @ lp.columns, lp.sides):
            assert levels == pytest.approx(levels.clip(low, high), abs=1e-6)
        assert found.reduced_costs == pytest.approx(lp.costs - lp.columns @ found.duals, abs=1e-5)
        lp.rng.choice([lp.add_columns, lp.add_columns, lp.add_row, lp.delete, lp.scramble_basis])()
