"""The primal simplex method with Devex weights, and the dual one by steepest edges.

The dual method restores the bounds after a decision, and the primal one takes in new columns.
Both use Harris's ratio test.
"""

import numpy as np
from numpy.typing import NDArray

from cfgdsl.arrays import Floats
from cfgdsl.backends.pricing.lp.basis import (
    AT_HIGH,
    AT_LOW,
    CELL,
    NOWHERE,
    Basis,
    Matrix,
    Scratch,
    add_line,
    clear,
    exchange,
    express,
    invert,
    read_across,
    refresh,
    reprice,
    scratch_in,
    squared_length,
    transpose,
    update_row,
)
from cfgdsl.jit import inlined, lean_kernel

OPTIMAL, UNFINISHED, STUCK = range(3)
_FEASIBLE = 1e-7  # a level may pass its bound by this much,
_OPTIMAL = 1e-6  # and a reduced cost may have the wrong sign by this much,
_OF_LARGEST_DUAL = 1e-12  # or by this share of the largest dual
_HARRIS = 1e-9  # what a ratio test gives away for a larger pivot
_LEAST_PIVOT = 1e-6
_PERTURBATION = 2e-7  # of the costs, in the dual method
_LARGEST_ERROR = 1e-9  # of an inverse that is kept
_PIVOTS_UNCHECKED = 500


@lean_kernel
def optimise(
    matrix: Matrix,
    basis: Basis,
    floats: Floats,
    numbers: NDArray[np.uint32],
    is_stale: bool,
    pivots: int,
) -> tuple[int, float]:
    """Go on from the basis, whose inverse may be stale. Gives the outcome and the work done."""
    scratch = scratch_in(floats, numbers, len(basis.duals), len(matrix.cost))
    made, is_fresh = 0, False
    transpose(matrix, scratch)
    while True:
        if is_stale:
            invert(matrix, basis, scratch)
            is_fresh = True
        is_stale = not refresh(matrix, basis, scratch) < _LARGEST_ERROR * (1e3 if is_fresh else 1)
        if not is_stale:
            if made >= pivots:
                return UNFINISHED, scratch.work[0]
            if _is_feasible(matrix, basis):
                done = _primal(matrix, basis, scratch, min(pivots - made, _PIVOTS_UNCHECKED))
                if not done:
                    return OPTIMAL, scratch.work[0]
            else:
                done = _dual(matrix, basis, scratch, pivots - made)
            made, is_stale = made + max(done, 1), done <= 0
            is_fresh &= is_stale
        if is_stale and is_fresh:
            return STUCK, scratch.work[0]


@inlined
def _miss(matrix: Matrix, basis: Basis, variable: int) -> float:
    """How far a level must move to be within its bounds."""
    level = basis.levels[variable]
    return float(min(max(level, matrix.low[variable]), matrix.high[variable]) - level)


@inlined
def _is_feasible(matrix: Matrix, basis: Basis) -> bool:
    worst = 0.0
    for place in range(len(basis.basic)):
        worst = max(worst, abs(_miss(matrix, basis, basis.basic[place])))
    return worst <= _FEASIBLE


@inlined
def _move(basis: Basis, entering: int, step: float, scratch: Scratch) -> None:
    basis.levels[entering] += step
    for place in range(len(basis.basic)):
        basis.levels[basis.basic[place]] -= step * scratch.column[place]


@inlined
def _primal(matrix: Matrix, basis: Basis, scratch: Scratch, pivots: int) -> int:
    """The pivots made; negative if the first finds no bound to stop at."""
    tolerance = _OPTIMAL
    for row in range(len(basis.duals)):
        tolerance = max(tolerance, _OF_LARGEST_DUAL * abs(basis.duals[row]))
    for variable in range(len(scratch.norms)):
        scratch.norms[variable] = 1.0
    for made in range(pivots):
        entering = _steepest_variable(basis, scratch, tolerance)
        if entering == NOWHERE:
            return made
        direction = int(scratch.heading[entering])
        express(matrix, basis, entering, scratch)
        width = matrix.high[entering] - matrix.low[entering]
        place, step = _first_bound(matrix, basis, scratch, direction, width)
        if step == np.inf:
            return made or -1
        _move(basis, entering, direction * step, scratch)
        if place == NOWHERE:
            basis.side[entering] = scratch.heading[entering] = -direction
        else:
            _primal_pivot(basis, scratch, entering, place)
            side = AT_LOW if direction * scratch.column[place] > 0 else AT_HIGH
            exchange(matrix, basis, scratch, entering, place, side)
    return pivots


@inlined
def _steepest_variable(basis: Basis, scratch: Scratch, tolerance: float) -> int:
    best, steepest, norms = NOWHERE, 0.0, scratch.norms
    for variable in range(len(norms)):
        gain = -scratch.heading[variable] * basis.reduced[variable]
        if gain > tolerance and gain * gain > steepest * norms[variable]:
            best, steepest = variable, gain * gain / norms[variable]
    return best


@inlined
def _room(matrix: Matrix, basis: Basis, place: int, fall: float) -> float:
    variable = basis.basic[place]
    level = basis.levels[variable]
    return max(level - matrix.low[variable] if fall > 0 else matrix.high[variable] - level, 0.0)


@inlined
def _first_bound(
    matrix: Matrix, basis: Basis, scratch: Scratch, direction: int, width: float
) -> tuple[int, float]:
    """The place that stops the entering variable, unless its own width does, and the step."""
    reach = width
    for place in range(len(basis.basic)):
        fall = direction * scratch.column[place]
        if abs(fall) > _LEAST_PIVOT:
            reach = min(reach, (_room(matrix, basis, place, fall) + _HARRIS) / abs(fall))
    best, step, largest = NOWHERE, width, _LEAST_PIVOT
    for place in range(len(basis.basic) if reach < width else 0):
        fall = direction * scratch.column[place]
        if abs(fall) > largest and _room(matrix, basis, place, fall) <= reach * abs(fall):
            best, step, largest = place, _room(matrix, basis, place, fall) / abs(fall), abs(fall)
    return best, step


@inlined
def _primal_pivot(basis: Basis, scratch: Scratch, entering: int, place: int) -> None:
    pivot, norms = scratch.column[place], scratch.norms
    read_across(basis, place, scratch)
    for row in range(len(basis.basic)):
        update_row(basis, row, place, scratch)
    reprice(basis, basis.reduced[entering] / pivot, scratch)
    norm = norms[entering] / pivot**2
    for variable in range(len(norms)):
        norms[variable] = max(norms[variable], scratch.across[variable] ** 2 * norm)
    norms[basis.basic[place]] = max(norm, 1.0)


@inlined
def _dual(matrix: Matrix, basis: Basis, scratch: Scratch, pivots: int) -> int:
    """The pivots made. Costs are bent until the basis is optimal; `refresh` bends them back."""
    for variable in range(len(basis.side)):
        heading, nudge = scratch.heading[variable], 1 + (variable * 0.6180339887) % 1
        slack = max(heading * basis.reduced[variable], 0.0) + _PERTURBATION * nudge
        basis.reduced[variable] = heading * slack
    norms = scratch.row_norms
    clear(norms)
    for row in range(len(norms)):
        for place in range(len(norms)):
            norms[place] += basis.inverse[row, place] ** 2
    scratch.work[0] += CELL * len(norms) ** 2

    for made in range(pivots):
        place, miss = _steepest_place(matrix, basis, scratch)
        if place == NOWHERE:
            return made
        read_across(basis, place, scratch)
        entering = _first_price(basis, scratch, -1.0 if miss > 0 else 1.0)
        if entering == NOWHERE:
            return made
        express(matrix, basis, entering, scratch)
        _move(basis, entering, -miss / scratch.column[place], scratch)
        _dual_pivot(basis, scratch, entering, place)
        exchange(matrix, basis, scratch, entering, place, AT_LOW if miss > 0 else AT_HIGH)
    return pivots


@inlined
def _steepest_place(matrix: Matrix, basis: Basis, scratch: Scratch) -> tuple[int, float]:
    best, its_miss, steepest = NOWHERE, 0.0, 0.0
    for place in range(len(basis.basic)):
        miss = _miss(matrix, basis, basis.basic[place])
        if abs(miss) > _FEASIBLE / 2 and miss * miss > steepest * scratch.row_norms[place]:
            best, its_miss, steepest = place, miss, miss * miss / scratch.row_norms[place]
    return best, its_miss


@inlined
def _first_price(basis: Basis, scratch: Scratch, fall: float) -> int:
    """Of the variables that move the leaving one this way, the first whose reduced cost ends."""
    heading, count = scratch.heading, 0
    for variable in range(len(heading)):
        scratch.listed[count] = variable
        count += fall * heading[variable] * scratch.across[variable] > _LEAST_PIVOT
    reach = np.inf
    for at in range(count):
        variable = scratch.listed[at]
        slack = max(heading[variable] * basis.reduced[variable], 0.0)
        reach = min(reach, (slack + _HARRIS) / abs(scratch.across[variable]))
    best, largest = NOWHERE, 0.0
    for at in range(count):
        variable = scratch.listed[at]
        rate = abs(scratch.across[variable])
        if heading[variable] * basis.reduced[variable] <= reach * rate and rate > largest:
            best, largest = variable, rate
    return best


@inlined
def _dual_pivot(basis: Basis, scratch: Scratch, entering: int, place: int) -> None:
    """Update the inverse, the reduced costs and, after Forrest and Goldfarb, the rows' lengths."""
    column, pivot, product = scratch.column, scratch.column[place], scratch.product
    if scratch.heading[entering] * basis.reduced[entering] > 0:
        reprice(basis, basis.reduced[entering] / pivot, scratch)
    basis.reduced[entering] = 0.0
    clear(product)
    for row in range(len(column)):
        if scratch.pivot_row[row]:
            add_line(basis.inverse, row, scratch.pivot_row[row], product)
            scratch.work[0] += CELL * len(column) / 2
        update_row(basis, row, place, scratch)
    norm = squared_length(scratch.pivot_row)
    for other in range(len(column)):
        ratio = column[other] / pivot
        updated = scratch.row_norms[other] + ratio * (ratio * norm - 2 * product[other])
        scratch.row_norms[other] = max(updated, 1e-6)
    scratch.row_norms[place] = norm / pivot**2
