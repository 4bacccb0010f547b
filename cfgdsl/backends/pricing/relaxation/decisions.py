"""What a branch or a dive decides."""

from dataclasses import dataclass
from typing import NamedTuple

from cfgdsl.arrays import Longs
from cfgdsl.backends.pricing.relaxation.columns import Columns


@dataclass(frozen=True, eq=False)
class Aggregate:
    """A count that is whole in every solution: the uses of some items, plus some integers."""

    items: Longs
    integers: Longs


class Ban(NamedTuple):
    items: Longs


class BoundAggregate(NamedTuple):
    aggregate: Aggregate
    low: float
    high: float


class BoundInteger(NamedTuple):
    integer: int
    low: float
    high: float


class Take(NamedTuple):
    """That many more rows take this word. The opposite cannot be priced, so only dives do this."""

    column: Columns  # just one
    times: int


Decision = Ban | BoundAggregate | BoundInteger | Take
