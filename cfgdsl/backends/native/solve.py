"""The native backend: branch-and-price where the problem has the structure, else search."""

from cfgdsl import stopwatch
from cfgdsl.backends.native.rows import Decomposition, decompose
from cfgdsl.backends.run import Run
from cfgdsl.model.problem import Problem


def solve(problem: Problem, run: Run) -> None:
    decomposition = decompose(problem) if run.options.strategy == "auto" else None
    if decomposition is None or not _priced(decomposition, run):
        with stopwatch.paused():
            from cfgdsl.backends.native import search
        search.solve(problem, run)


def _priced(decomposition: Decomposition, run: Run) -> bool:
    with stopwatch.paused():
        from cfgdsl.backends.native import price
    return price.solve(decomposition, run)
