"""What the solvers of an Instance answer to."""

from typing import Protocol

from cfgdsl.backends.native.price.instance import Solution


class Goal(Protocol):
    @property
    def cutoff(self) -> float:
        """Only solutions that cost less are of interest."""

    def offer(self, solution: Solution) -> None:
        """Take a solution, if it is legal and better than the best."""

    def is_over(self) -> bool: ...
