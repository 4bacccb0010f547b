"""Variables and constraints in a planner's terms: whose they are, when, and what they count."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Ints
from cfgdsl.model.problem import ITSELF, Block, Constraint, Linear, Problem, scope
from cfgdsl.units import MINUTES_PER_DAY


class Place(NamedTuple):
    person: str | None
    positions: range | None


class Places:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def seats(self) -> Ints:
        """The row and the column of each variable in the roster; -1 for those outside it."""
        seats = np.full((len(self.problem.domains), 2), -1, np.int32)
        if self.problem.layout:
            cells = self.problem.layout.cells
            seats[cells] = np.moveaxis(np.indices(cells.shape), 0, -1)
        return seats

    def block(self, variable: int) -> Block:
        blocks = self.problem.blocks
        return blocks[bisect_right(blocks, variable, key=lambda block: block.first) - 1]

    def name(self, variable: int) -> str:
        return self.block(variable).name_of(variable)

    def value(self, variable: int, code: int) -> str:
        symbols = self.problem.symbols
        is_symbol = self.block(variable).symbolic and 0 <= code < len(symbols)
        return symbols[code] if is_symbol else str(code)

    def of_variables(self, variables: Sequence[int] | Ints) -> Place:
        rows, columns = self.seats[variables].T
        if self.problem.layout is None or not len(rows) or rows.min() < 0:
            return Place(None, None)
        person = self.problem.layout.people[rows[0]] if rows.min() == rows.max() else None
        return Place(person, range(columns.min(), columns.max() + 1))

    def of(self, constraint: Constraint) -> Place:
        """What the statement says of itself, or else what its variables have in common."""
        origin, found = constraint.origin, self.of_variables(scope(constraint))
        return Place(origin.person or found.person, origin.positions or found.positions)

    def when(self, positions: range | None) -> str | None:
        """'12:15', '12:15 to 13:00' or 'Mon 2027-01-04'. None for the whole horizon."""
        layout = self.problem.layout
        if layout is None or not positions:
            return None
        if len(positions) == 1:
            return layout.when(positions[0])
        if len(positions) == layout.cells.shape[1]:
            return None
        is_clock = layout.step is not None and layout.step < MINUTES_PER_DAY
        return f"{layout.when(positions[0])} to {layout.when(positions[-1] + is_clock)}"

    def during(self, positions: range | None) -> str:
        """The same, as it follows a verb: ' at 12:15', ' on Mon 2027-01-04', or nothing."""
        when, layout = self.when(positions), self.problem.layout
        if when is None or positions is None or layout is None:
            return ""
        if len(positions) > 1:
            return f" from {when}"
        return f" at {when}" if layout.step is None or when[0].isdigit() else f" on {when}"

    def counted(self, linear: Linear) -> list[str]:
        """The values that a plain count counts. Empty for any other sum."""
        variables, values, weights = linear.terms
        if not len(values) or (values == ITSELF).any() or (weights != 1).any():
            return []
        if self.block(variables[0]).defined or self.block(variables[-1]).defined:
            return []
        return [self.value(variables[0], code) for code in np.unique(values).tolist()]

    def is_assignment(self, linear: Linear) -> bool:
        """Whether it says what each of some cells of one person is, or is not."""
        cells = len(np.unique(linear.terms.variables))
        if not self.counted(linear) or linear.origin.subject or not self.of(linear).person:
            return False
        return linear.low == cells or linear.high == 0

    def subject(self, linear: Linear) -> str | None:
        if linear.origin.subject:
            return linear.origin.subject
        counted = self.counted(linear)
        return f"the count of {listed(counted, 'or')}" if counted else None


def amount(number: int | Fraction) -> str:
    return f"{float(number):.3f}".rstrip("0").rstrip(".")


def listed(items: Sequence[str], conjunction: str = "and", most: int = 6) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def last_runs(word: Sequence[str], most: int = 4) -> str:
    """The end of a word in quotes, as in '..., off ×2, early ×6'."""
    runs = [(symbol, len(list(run))) for symbol, run in groupby(word)]
    shown = [symbol if length == 1 else f"{symbol} ×{length}" for symbol, length in runs[-most:]]
    return f"'{', '.join(['...'] * (len(runs) > most) + shown)}'"
