"""HiGHS, for a program that is too large for a dense inverse, or too hard for it."""

import numpy as np

from cfgdsl import stopwatch
from cfgdsl.backends import work
from cfgdsl.backends.pricing.lp.basis import AT_HIGH, AT_LOW, BASIC, FREE, Basis, Matrix
from cfgdsl.backends.pricing.lp.simplex import OPTIMAL, STUCK, UNFINISHED

with stopwatch.paused():
    import highspy

_PIVOT, _PIVOT_PER_ROW, _PIVOT_PER_ENTRY, _PIVOTS_TO_START = 5000, 90, 1.7, 30  # counted work
_PRIMAL_IF_FEASIBLE_ELSE_DUAL = 0
_AS_THE_POOL_HAS = 0
_STATUS = {
    AT_LOW: highspy.HighsBasisStatus.kLower,
    AT_HIGH: highspy.HighsBasisStatus.kUpper,
    BASIC: highspy.HighsBasisStatus.kBasic,
    FREE: highspy.HighsBasisStatus.kZero,
}
_SIDE = {status: side for side, status in _STATUS.items()}


class SparseSimplex:
    def __init__(self) -> None:
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        # With a pool of its own threads, HiGHS can hang at exit on Windows.
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", _PRIMAL_IF_FEASIBLE_ELSE_DUAL)
        # The master perturbs its own bounds, and for longer than one solve.
        highs.setOptionValue("primal_simplex_bound_perturbation_multiplier", 0.0)
        self._loaded: Matrix | None = None

    @staticmethod
    def pivot_work(matrix: Matrix, rows: int) -> float:
        return _PIVOT + _PIVOT_PER_ROW * rows + _PIVOT_PER_ENTRY * len(matrix.row)

    def optimise(self, matrix: Matrix, basis: Basis, pivots: int) -> int:
        """Go on from the sides of the basis, and write the result into it. Gives the outcome."""
        highs, rows = self._highs, len(basis.duals)
        if matrix is not self._loaded:
            self._load(matrix, basis)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        outcome = self._run(matrix, rows)
        if outcome == STUCK:
            highs.clearSolver()
            # HiGHS also fails if the calling program gave its pool another size.
            highs.setOptionValue("threads", _AS_THE_POOL_HAS)
            outcome = self._run(matrix, rows)
        if outcome != STUCK:
            found, sides = highs.getSolution(), highs.getBasis()
            basis.levels[:] = found.row_value + found.col_value
            basis.reduced[:] = found.row_dual + found.col_dual
            basis.duals[:] = found.row_dual
            basis.side[:] = [
                _SIDE.get(each, AT_LOW) for each in sides.row_status + sides.col_status
            ]
        return outcome

    def _run(self, matrix: Matrix, rows: int) -> int:
        self._highs.run()
        made = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
        work.spend((_PIVOTS_TO_START + made) * self.pivot_work(matrix, rows))
        outcomes = {
            highspy.HighsModelStatus.kOptimal: OPTIMAL,
            highspy.HighsModelStatus.kIterationLimit: UNFINISHED,
        }
        return outcomes.get(self._highs.getModelStatus(), STUCK)

    def _load(self, matrix: Matrix, basis: Basis) -> None:
        highs, rows = self._highs, len(basis.duals)
        first, row, weight, cost, low, high = Matrix._make(part[rows:] for part in matrix)
        none = np.zeros(rows, dtype=np.int32)
        highs.clearModel()
        highs.addRows(rows, matrix.low[:rows], matrix.high[:rows], 0, none, none[:0], cost[:0])
        starts = (first[:-1] - rows).astype(np.int32)
        highs.addCols(len(cost), cost, low, high, len(row), starts, row.astype(np.int32), weight)
        start, statuses = highspy.HighsBasis(), [_STATUS[side] for side in basis.side.tolist()]
        start.row_status, start.col_status = statuses[:rows], statuses[rows:]
        start.alien = statuses.count(_STATUS[BASIC]) != rows
        highs.setBasis(start)
        self._loaded = matrix
