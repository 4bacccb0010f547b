"""A program's matrix and basis with more columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgdsl.arrays import Floats
from cfgdsl.backends.pricing.lp.basis import AT_LOW, Basis, Matrix
from cfgdsl.backends.rows import Entries
from cfgdsl.jit import inlined, kernel


@kernel
def with_columns(
    matrix: Matrix, basis: Basis, at: int, costs: Floats, entries: Entries, scales: Floats
) -> tuple[Matrix, Basis]:
    """The new variables are numbered from `at`. The old basis is used up."""
    count, start, size = len(costs), int(np.int64(matrix.first[at])), len(entries.link)
    first = _with_gap(matrix.first, at, count)
    row, weight = _with_gap(matrix.row, start, size), _with_gap(matrix.weight, start, size)
    cost, high = _with_gap(matrix.cost, at, count), _with_gap(matrix.high, at, count)
    side = _with_gap(basis.side, at, count)
    for new in range(count):
        first[at + new], side[at + new] = start + entries.first[new], AT_LOW
        cost[at + new], high[at + new] = costs[new], np.inf
    for later in range(at + count, len(first)):
        first[later] += size
    for entry, link in enumerate(entries.link):
        row[start + entry], weight[start + entry] = link, entries.weight[entry] * scales[link]
    for place, variable in enumerate(basis.basic):
        basis.basic[place] += count * (variable >= at)
    levels, reduced = _with_gap(basis.levels, at, count), _with_gap(basis.reduced, at, count)
    return (
        Matrix(first, row, weight, cost, _with_gap(matrix.low, at, count), high),
        Basis(basis.inverse, basis.basic, basis.lone, basis.duals, side, levels, reduced),
    )


@inlined
def _with_gap(old: NDArray[Any], at: int, count: int) -> NDArray[Any]:
    """A copy with so many zeros before `at`."""
    new = np.empty(len(old) + count, old.dtype)
    tail, new_tail = old[at:], new[at + count :]
    for k in range(at):
        new[k] = old[k]
    for k in range(count):
        new[at + k] = 0
    for k in range(len(tail)):
        new_tail[k] = tail[k]
    return new
