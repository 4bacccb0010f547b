"""Branch and bound with restarts.

Each round spends a growing number of backtracks in three ways: on the whole problem, which is
what makes the search complete; on guesses at a lower cost, where a tight ceiling guides the search
and a refutation raises the bound; and on parts of the best solution, with the rest held fixed.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cfgdsl.arrays import Bools, Longs
from cfgdsl.backends.native.search.engine import Stopped
from cfgdsl.backends.native.search.store import confine
from cfgdsl.backends.native.search.tree import Tree
from cfgdsl.backends.run import Run
from cfgdsl.model.problem import Problem, Spells

_FIRST_PATIENCE = 30
_GROWTH = 1.5
_SHORT_PATIENCE = 30


def solve(problem: Problem, run: Run) -> None:
    run.method = "search"
    with suppress(Stopped):
        tree = Tree(problem, run, break_symmetry=True)
        try:
            _Restarts(problem, run, tree).solve()
        finally:
            tree.report()


def solutions(problem: Problem, run: Run) -> Iterator[Longs]:
    """Every solution once, whatever it costs."""
    run.method = "search"
    with suppress(Stopped):
        tree = Tree(problem, run, break_symmetry=False)
        tree.brancher.restart()
        try:
            for _ in tree.leaves():
                tree.report()
                yield tree.engine.values
        finally:
            tree.report()


class _Restarts:
    def __init__(self, problem: Problem, run: Run, tree: Tree) -> None:
        self._run = run
        self._tree = tree
        self._has_objective = problem.has_objective
        self._row_of = np.arange(len(problem.domains))  # a variable in no row stands alone
        for each in problem.constraints:
            if isinstance(each, Spells) and len(each.variables):
                self._row_of[each.variables] = each.variables[0]
        self._share_freed = 0.3

    def solve(self) -> None:
        run, engine = self._run, self._tree.engine
        if not engine.propagate():
            self._tree.fails += 1
            run.exhaust()
            return
        run.raise_bound(engine.least_cost)
        if run.hint is not None and run.values is None:
            self._search(run.cost - 1, _FIRST_PATIENCE, run.hint)
        patience: float = _FIRST_PATIENCE
        while not run.finished:
            self._search(run.cost - 1, patience)
            self._guess_lower(patience)
            for _ in range(round(patience / _SHORT_PATIENCE) * 2):
                if run.values is None:
                    self._search(run.cost - 1, _SHORT_PATIENCE)
                else:
                    self._improve(run.values)
            patience *= _GROWTH

    def _search(self, ceiling: float, patience: float, guide: Longs | None = None) -> bool:
        """Look everywhere for solutions within the ceiling. True if that question is settled."""
        with self._tree.excursion():
            self._descend(ceiling, patience, guide)
        if self._tree.is_exhausted:
            self._run.raise_bound(self._tree.engine.ceiling + 1)
        return self._tree.is_exhausted or self._tree.engine.ceiling < ceiling

    def _descend(self, ceiling: float, patience: float, guide: Longs | None = None) -> None:
        engine = self._tree.engine
        engine.limit_cost(ceiling)
        self._tree.brancher.restart(guide)
        for _ in self._tree.leaves(patience):
            self._tree.report()
            self._run.offer(engine.values, engine.least_cost)
            engine.limit_cost(engine.least_cost - 1)

    def _guess_lower(self, patience: float) -> None:
        """Try the bound itself, then halve the gap for as long as each guess is settled."""
        run = self._run
        if not self._has_objective:
            return
        is_settled = self._search(run.bound, patience)
        while is_settled and run.values is not None and run.cost - run.bound > 1:
            is_settled = self._search((int(run.bound) + int(run.cost) - 1) // 2, patience)

    def _improve(self, best: Longs) -> None:
        """Free a part of the best solution: a larger one after a proof, else a smaller."""
        tree, state = self._tree, self._tree.engine.state
        held = tree.brancher.free[~self._choose_part()[tree.brancher.free]]
        ranks = state.ranks.of(held, best[held])
        with tree.excursion():
            for variable, rank in zip(held.tolist(), ranks.tolist(), strict=True):
                confine(state.store, variable, rank, rank)
            self._descend(self._run.cost - 1, _SHORT_PATIENCE)
        factor = 1.1 if tree.is_exhausted else 0.9
        self._share_freed = min(0.9, self._share_freed * factor)

    def _choose_part(self) -> Bools:
        """Some whole rows."""
        draws = self._tree.random.random(len(self._row_of))
        return draws[self._row_of] < self._share_freed
