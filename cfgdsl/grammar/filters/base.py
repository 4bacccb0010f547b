"""The interface that both filters have."""

from typing import Protocol

from cfgdsl.arrays import Bools


class Filter(Protocol):
    """The state of one row, of at least one position."""

    def propagate(self, domains: Bools) -> bool:
        """Narrow domains[terminal, position] in place, and say whether any word is left.

        Domains may only shrink from call to call, until `pop` goes back past the removals.
        After a failure, `pop` must come before the next call.
        """

    def push(self) -> None: ...

    def pop(self) -> None:
        """Forget the calls since the matching `push`."""
