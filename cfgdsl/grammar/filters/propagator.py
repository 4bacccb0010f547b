"""A grammar constraint on its own, for a search that someone else writes."""

import numpy as np

from cfgdsl import limits
from cfgdsl.arrays import Bools
from cfgdsl.errors import InputError, suggest
from cfgdsl.grammar.filters.shared import unrolled
from cfgdsl.grammar.language import Language


class Propagator:
    """The terminals that each of n positions can hold in some word. It starts out filtered."""

    def __init__(self, language: Language, n: int, filter: str = "incremental") -> None:
        if not isinstance(n, int | np.integer) or n < 0:
            raise InputError(f"the length must be a whole number, 0 or more, not {n!r}")
        limits.HORIZON.check(n, "the word")
        self._unrolled = unrolled(language, int(n))
        self._filter = self._unrolled.new_filter(filter)
        self._terminals = self._unrolled.form.terminals
        self._numbers = {terminal: number for number, terminal in enumerate(self._terminals)}
        self._domains = np.ones((len(self._terminals), n), np.bool_)
        self._has_word = n > 0 or self._unrolled.form.empty_cost is not None
        self._saved: list[tuple[Bools, bool]] = []
        self.propagate()

    def remove(self, position: int, terminal: str) -> None:
        """Take a terminal from a position, counted from 0. `propagate` draws the consequences."""
        n = self._unrolled.n
        if not isinstance(position, int | np.integer) or not 0 <= position < n:
            remedy = f"Positions count from 0, and there are {n}."
            raise InputError(f"there is no position {position!r}", remedy=remedy)
        if terminal not in self._numbers:
            remedy = suggest(str(terminal), self._terminals, "Terminals are strings, as written.")
            raise InputError(f"{terminal!r} is not a terminal of the grammar", remedy=remedy)
        self._domains[self._numbers[terminal], position] = False

    def propagate(self) -> bool:
        """Remove every terminal that lies in no word. False, and empty domains, if none is left."""
        if self._has_word and self._unrolled.n:
            self._has_word = self._filter.propagate(self._domains)
        if not self._has_word:
            self._domains.fill(False)
        return self._has_word

    def domains(self) -> list[set[str]]:
        """The terminals left at each position."""
        domains: list[set[str]] = [set() for _ in range(self._unrolled.n)]
        terminals, positions = self._domains.nonzero()
        for terminal, position in zip(terminals.tolist(), positions.tolist(), strict=True):
            domains[position].add(self._terminals[terminal])
        return domains

    def push(self) -> None:
        """Mark the present state, to come back to."""
        self._saved.append((self._domains.copy(), self._has_word))
        self._filter.push()

    def pop(self) -> None:
        """Go back to the matching `push`."""
        if not self._saved:
            raise InputError("pop() has no matching push()")
        self._domains, self._has_word = self._saved.pop()
        self._filter.pop()
