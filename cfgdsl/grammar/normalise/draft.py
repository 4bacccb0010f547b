"""A grammar on its way to normal form."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cfgdsl.errors import InputError, Location
from cfgdsl.grammar import ranges
from cfgdsl.grammar.normal_form import ALWAYS, Condition, Ranges
from cfgdsl.grammar.written import WrittenGrammar

START = 0


class Production(NamedTuple):
    """At most two nonterminals; or none, and then perhaps a terminal."""

    body: tuple[int, ...] = ()
    terminal: int | None = None
    condition: Condition = ALWAYS
    cost: int = 0

    @property
    def is_unit(self) -> bool:
        return len(self.body) == 1

    @property
    def is_empty(self) -> bool:
        return not self.body and self.terminal is None


@dataclass
class Draft:
    written: WrittenGrammar
    names: list[str] = field(default_factory=list)
    owners: list[str] = field(default_factory=list)  # the author's rule behind each nonterminal
    rules: dict[int, list[Production]] = field(default_factory=dict)
    empty_cost: int | None = None

    def location(self, symbol: int) -> Location | None:
        return self.written.locations.get(self.owners[symbol])

    def negative_cycle(self, symbol: int) -> InputError:
        return InputError(
            f"'{self.owners[symbol]}' can lower its cost for ever without covering a position",
            self.location(symbol),
            "Put each negative @cost on an item that cannot be empty or derive itself.",
        )


class Prices(dict[int, Ranges]):
    """The least cost at each position, or of each length: a cost, and where it is the least."""

    def lower(self, cost: int, where: Ranges) -> Ranges:
        """Offer `cost` at `where`. Returns the part in which that is an improvement."""
        for known, held in self.items():
            if known <= cost:
                where = () if held == where else ranges.difference(where, held)
        if not where:
            return ()
        for known in [known for known in self if known > cost]:
            self[known] = ranges.difference(self[known], where)
            if not self[known]:
                del self[known]
        self[cost] = ranges.union(self[cost] + where) if cost in self else where
        return where
