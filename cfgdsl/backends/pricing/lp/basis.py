"""A simplex basis with its inverse written out, and the steps that both methods share.

A master has few rows and a basis that factors badly, so a dense inverse is the quickest form.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgdsl.arrays import Floats, Ints
from cfgdsl.jit import inlined, vectorised

# Where a variable stands. The first two are also the direction in which it can move.
AT_LOW, AT_HIGH, BASIC, FREE = 1, -1, 0, 2
NOWHERE = -1
_NOISE = 1e-13
_LEAST_FACTOR_PIVOT = 1e-7

# Counted work, in nanoseconds.
CELL, ENTRY, VARIABLE = 0.28, 1.1, 2.4


class Matrix(NamedTuple):
    """Minimise cost · x where A x = 0 and low <= x <= high. Variable k has first[k]:first[k + 1].

    The first variables are the rows' sums, each with the weight -1 in its own row.
    """

    first: NDArray[np.uint32]
    row: NDArray[np.uint32]
    weight: Floats
    cost: Floats
    low: Floats
    high: Floats


class Basis(NamedTuple):
    inverse: Floats  # by row and place
    basic: Ints  # the variable in each place
    lone: Ints  # by row: the place of a basic variable that is in no other row, or NOWHERE
    duals: Floats
    side: Ints  # by variable, as are the rest
    levels: Floats
    reduced: Floats


class Scratch(NamedTuple):
    column: Floats  # the entering variable's, by place
    pivot_row: Floats  # the leaving place's line of the inverse
    product: Floats  # of the inverse and the pivot row
    row_norms: Floats
    across: Floats  # by variable: the pivot row times its column
    heading: Floats  # the direction in which it can enter, or 0
    norms: Floats  # a guess at the squared length of its edge
    listed: NDArray[np.uint32]  # some variables
    # The matrix by row, without the fixed variables:
    first: NDArray[np.uint32]
    variable: NDArray[np.uint32]
    weight: Floats
    work: Floats  # one number


def space_for(matrix: Matrix, rows: int) -> tuple[Floats, NDArray[np.uint32]]:
    """For `scratch_in`. Two arrays are quicker to make, and to pass to a kernel, than twelve."""
    variables, entries = len(matrix.cost), len(matrix.row)
    floats = np.empty(4 * rows + 3 * variables + entries + 1)
    return floats, np.empty(variables + rows + 1 + entries, np.uint32)


@inlined
def scratch_in(floats: Floats, numbers: NDArray[np.uint32], rows: int, variables: int) -> Scratch:
    by_variable, by_row = floats[4 * rows :], numbers[variables:]
    floats[-1] = 0.0
    return Scratch(
        floats[:rows],
        floats[rows : 2 * rows],
        floats[2 * rows : 3 * rows],
        floats[3 * rows : 4 * rows],
        by_variable[:variables],
        by_variable[variables : 2 * variables],
        by_variable[2 * variables : 3 * variables],
        numbers[:variables],
        by_row[: rows + 1],
        by_row[rows + 1 :],
        by_variable[3 * variables : -1],
        floats[-1:],
    )


@vectorised
def add_line(lines: Floats, line: int, times: float, target: Floats) -> None:
    for k in range(len(target)):
        target[k] += times * lines[line, k]


@vectorised
def _add_to_line(source: Floats, times: float, lines: Floats, line: int) -> None:
    for k in range(len(source)):
        lines[line, k] += times * source[k]


@vectorised
def _line_times(lines: Floats, line: int, other: Floats) -> float:
    total = 0.0
    for k in range(len(other)):
        total += lines[line, k] * other[k]
    return total


@vectorised
def squared_length(values: Floats) -> float:
    total = 0.0
    for k in range(len(values)):
        total += values[k] * values[k]
    return total


@inlined
def clear(values: Floats) -> None:
    for k in range(len(values)):
        values[k] = 0.0


@inlined
def _column_times(matrix: Matrix, variable: int, by_row: Floats) -> float:
    total = 0.0
    for entry in range(matrix.first[variable], matrix.first[variable + 1]):
        total += matrix.weight[entry] * by_row[matrix.row[entry]]
    return total


@inlined
def transpose(matrix: Matrix, scratch: Scratch) -> None:
    first = scratch.first
    for row in range(len(first)):
        first[row] = 0
    for variable in range(len(matrix.cost)):
        if matrix.low[variable] < matrix.high[variable]:
            for entry in range(matrix.first[variable], matrix.first[variable + 1]):
                first[matrix.row[entry]] += 1
    for row in range(1, len(first)):
        first[row] += first[row - 1]
    for variable in range(len(matrix.cost)):
        if matrix.low[variable] < matrix.high[variable]:
            for entry in range(matrix.first[variable], matrix.first[variable + 1]):
                first[matrix.row[entry]] -= 1
                at = first[matrix.row[entry]]
                scratch.variable[at], scratch.weight[at] = variable, matrix.weight[entry]
    scratch.work[0] += 4 * ENTRY * first[-1] + 4 * VARIABLE * len(matrix.cost)


@inlined
def read_across(basis: Basis, place: int, scratch: Scratch) -> None:
    """The pivot row of a place, and its product with the matrix."""
    _read_pivot_row(basis, place, scratch)
    across, entries = scratch.across, 0
    clear(across)
    for row in range(len(basis.basic)):
        times = scratch.pivot_row[row]
        if times:
            for entry in range(scratch.first[row], scratch.first[row + 1]):
                across[scratch.variable[entry]] += times * scratch.weight[entry]
            entries += 10 + int(np.int64(scratch.first[row + 1]) - np.int64(scratch.first[row]))
    scratch.work[0] += ENTRY * entries + VARIABLE * (len(across) + 6 * len(basis.basic))


@inlined
def reprice(basis: Basis, step: float, scratch: Scratch) -> None:
    for variable in range(len(basis.reduced)):
        basis.reduced[variable] -= step * scratch.across[variable]


@inlined
def express(matrix: Matrix, basis: Basis, variable: int, scratch: Scratch) -> None:
    """Write the variable's column in terms of the basic ones."""
    column = scratch.column
    clear(column)
    for entry in range(matrix.first[variable], matrix.first[variable + 1]):
        add_line(basis.inverse, matrix.row[entry], matrix.weight[entry], column)
        scratch.work[0] += CELL * len(column)


@inlined
def _read_pivot_row(basis: Basis, place: int, scratch: Scratch) -> None:
    for row in range(len(basis.basic)):
        value = basis.inverse[row, place]
        scratch.pivot_row[row] = value if abs(value) > _NOISE else 0.0


@inlined
def _row_times(basis: Basis, row: int, by_place: Floats) -> float:
    place = basis.lone[row]
    if place != NOWHERE:
        return float(basis.inverse[row, place] * by_place[place])
    return _line_times(basis.inverse, row, by_place)


@inlined
def update_row(basis: Basis, row: int, place: int, scratch: Scratch) -> None:
    """One row's share of a pivot."""
    if scratch.pivot_row[row]:
        ratio = scratch.pivot_row[row] / scratch.column[place]
        _add_to_line(scratch.column, -ratio, basis.inverse, row)
        basis.inverse[row, place] = ratio
        scratch.work[0] += CELL * len(scratch.column)


@inlined
def exchange(
    matrix: Matrix, basis: Basis, scratch: Scratch, entering: int, place: int, side: int
) -> None:
    """End a pivot, whose leaving variable goes to this side."""
    leaving = basis.basic[place]
    if matrix.first[leaving + 1] - matrix.first[leaving] == 1:
        basis.lone[matrix.row[matrix.first[leaving]]] = NOWHERE
    if matrix.first[entering + 1] - matrix.first[entering] == 1:
        row = matrix.row[matrix.first[entering]]
        for other in range(len(basis.basic)):
            basis.inverse[row, other] = 0.0
        basis.inverse[row, place] = 1 / matrix.weight[matrix.first[entering]]
        basis.lone[row] = place
    basis.basic[place], basis.side[entering], basis.side[leaving] = entering, BASIC, side
    basis.levels[leaving] = matrix.low[leaving] if side == AT_LOW else matrix.high[leaving]
    scratch.heading[entering] = 0.0
    scratch.heading[leaving] = side * (matrix.low[leaving] < matrix.high[leaving])


@inlined
def invert(matrix: Matrix, basis: Basis, scratch: Scratch) -> None:
    """Build the inverse afresh. A variable that depends on the others gives way to a row's sum."""
    rows, is_wanted = len(basis.basic), scratch.across
    for variable in range(len(basis.side)):
        is_wanted[variable] = basis.side[variable] == BASIC
        if variable < rows or is_wanted[variable]:
            basis.side[variable] = BASIC if variable < rows else AT_LOW
    for row in range(rows):
        for place in range(rows):
            basis.inverse[row, place] = 0.0
        basis.inverse[row, row], basis.basic[row], basis.lone[row] = -1.0, row, row
    for variable in range(rows, len(basis.side)):
        if is_wanted[variable]:
            express(matrix, basis, variable, scratch)
            best, largest = NOWHERE, _LEAST_FACTOR_PIVOT
            for place in range(rows):
                if abs(scratch.column[place]) > largest and not is_wanted[basis.basic[place]]:
                    best, largest = place, abs(scratch.column[place])
            if best != NOWHERE:
                _read_pivot_row(basis, best, scratch)
                for row in range(rows):
                    update_row(basis, row, best, scratch)
                side = AT_LOW if basis.duals[basis.basic[best]] >= 0 else AT_HIGH
                exchange(matrix, basis, scratch, variable, best, side)


@inlined
def refresh(matrix: Matrix, basis: Basis, scratch: Scratch) -> float:
    """Work out the levels and the prices from the inverse. Gives their largest relative error."""
    rows, sums, values = len(basis.basic), scratch.product, scratch.column
    clear(sums)
    clear(values)
    for variable in range(len(basis.side)):
        if basis.side[variable] != BASIC:
            _stand(matrix, basis, variable)
            _add_column(matrix, variable, basis.levels[variable], sums)
    for row in range(rows):
        if sums[row]:
            add_line(basis.inverse, row, -sums[row], values)
    largest_level = 1.0
    for place in range(rows):
        variable = basis.basic[place]
        basis.levels[variable] = values[place]
        largest_level = max(largest_level, abs(values[place]))
        _add_column(matrix, variable, values[place], sums)
        values[place] = matrix.cost[variable]
    error, largest_dual = 0.0, 1.0
    for row in range(rows):
        basis.duals[row] = _row_times(basis, row, values)
        largest_dual = max(largest_dual, abs(basis.duals[row]))
        error = max(error, abs(sums[row]) / largest_level)
    for variable in range(len(basis.side)):
        side, is_open = basis.side[variable], matrix.low[variable] < matrix.high[variable]
        reduced = matrix.cost[variable] - _column_times(matrix, variable, basis.duals)
        basis.reduced[variable] = 0.0 if side == BASIC else reduced
        # A free variable is held on one side until the next refresh.
        scratch.heading[variable] = (1 if reduced < 0 else -1) if side == FREE else side * is_open
        error = max(error, abs(reduced) / largest_dual * (side == BASIC))
    scratch.work[0] += 2 * CELL * rows**2 + ENTRY * len(matrix.row) + 3 * VARIABLE * len(basis.side)
    return error


@inlined
def _add_column(matrix: Matrix, variable: int, times: float, sums: Floats) -> None:
    if times:
        for entry in range(matrix.first[variable], matrix.first[variable + 1]):
            sums[matrix.row[entry]] += times * matrix.weight[entry]


@inlined
def _stand(matrix: Matrix, basis: Basis, variable: int) -> None:
    """Put a variable outside the basis on a bound: its own side's, if that is still finite."""
    low, high = matrix.low[variable], matrix.high[variable]
    if high < np.inf and (low == -np.inf or (basis.side[variable] == AT_HIGH and low < high)):
        basis.side[variable], basis.levels[variable] = AT_HIGH, high
    elif low > -np.inf:
        basis.side[variable], basis.levels[variable] = AT_LOW, low
    else:
        basis.side[variable] = FREE
        if not abs(basis.levels[variable]) < np.inf:
            basis.levels[variable] = 0.0
