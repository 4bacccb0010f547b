"""What a branch or a dive decides. Literals, arcs and integers are numbered across all crews."""

from dataclasses import dataclass
from typing import NamedTuple

from cfgdsl.arrays import Ints, Longs


@dataclass(frozen=True, eq=False)
class Column:
    """One legal word of a crew."""

    crew: int
    word: Ints
    arcs: Ints
    cost: float


@dataclass(frozen=True, eq=False)
class Tally:
    """A count that is whole in every solution: uses of some arcs of a crew, plus some integers."""

    crew: int
    arcs: Longs  # numbered within the crew; an arc that repeats counts that many times
    integers: Longs


class Ban(NamedTuple):
    literals: Longs


class BoundTally(NamedTuple):
    tally: Tally
    low: float
    high: float


class BoundInteger(NamedTuple):
    integer: int
    low: float
    high: float


class Take(NamedTuple):
    """That many more rows take this word. The opposite cannot be priced, so only dives do this."""

    column: Column
    times: int


Decision = Ban | BoundTally | BoundInteger | Take
