"""The native backend: tours or branch-and-price where a problem has the structure, else search."""

from contextlib import suppress

import numpy.ma  # noqa: F401  # or NumPy would import it in the middle of the solve

from cfgdsl import stopwatch
from cfgdsl.backends.rotation.ring import find_ring
from cfgdsl.backends.rows import Decomposition, decompose_any
from cfgdsl.backends.run import Run
from cfgdsl.backends.work import Work
from cfgdsl.errors import InputError
from cfgdsl.model.problem import Problem


def solve(problem: Problem, run: Run) -> None:
    if run.options.strategy == "auto" and (
        _is_settled_as_rotation(problem, run) or _is_settled_by_pricing(problem, run)
    ):
        return
    with stopwatch.paused():
        from cfgdsl.backends import search
    search.solve(problem, run)


def _is_settled_as_rotation(problem: Problem, run: Run) -> bool:
    ring = find_ring(problem)
    if ring is None:
        return False
    run.method = "circulation"
    run.stats.update(nodes=0, fails=0, propagations=0, filter_seconds=0.0)
    with stopwatch.paused():
        from cfgdsl.backends.rotation.solve import solve as circulate
    return circulate(problem, ring, run)


def _is_settled_by_pricing(problem: Problem, run: Run) -> bool:
    run.method = "branch-and-price"
    run.stats.update(nodes=0, fails=0, propagations=0, filter_seconds=0.0)
    decomposition = None if run.finished else decompose_any(problem, lambda: run.finished)
    if decomposition is None:
        return run.finished
    with stopwatch.paused():
        from cfgdsl.backends.tours.solve import solve as by_tours
    return by_tours(decomposition, run, lambda: _branch_and_price(decomposition, problem, run))


def _branch_and_price(decomposition: Decomposition, problem: Problem, run: Run) -> bool:
    with stopwatch.paused():
        from cfgdsl.backends.pricing.solve import solve as branch_and_price
    return branch_and_price(decomposition, run, _second_opinion(problem, run))


def _second_opinion(problem: Problem, run: Run) -> Work:
    """Search is imported only if branch-and-price comes to ask for it."""
    with stopwatch.paused():
        from cfgdsl.backends import search
    with suppress(InputError):  # the numbers are too large for search
        yield from search.steps(problem, run)
