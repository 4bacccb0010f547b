"""What the grammar as written says of one word."""

import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial

from cfgdsl import limits
from cfgdsl.grammar.recogniser.earley import Recogniser
from cfgdsl.grammar.recogniser.tree import Tree, build_tree
from cfgdsl.grammar.written import WrittenGrammar


@dataclass(frozen=True)
class Parse:
    """For an accepted word, its derivations; for a rejected one, where it first goes wrong."""

    accepted: bool
    derivations: int | float = 0  # math.inf if there is no end to them
    cost: int | float | None = None
    position: int | None = None
    expected: tuple[str, ...] = ()  # the terminals that could stand at `position`
    could_end: bool = False  # whether the word could end before `position`
    _build_tree: Callable[[], Tree] | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.accepted

    @cached_property
    def tree(self) -> Tree | None:
        """A cheapest derivation."""
        return self._build_tree() if self._build_tree else None


def parse(written: WrittenGrammar, recogniser: Recogniser, word: Sequence[str]) -> Parse:
    limits.HORIZON.check(len(word), "this word")
    reading = recogniser.read(recogniser.cells(word), weigh=True)
    if not reading.accepted:
        return Parse(False, 0, None, reading.stuck_at, reading.expected, reading.could_end)
    cost = Fraction(reading.cost, written.cost_scale)
    return Parse(
        True,
        reading.derivations,
        int(cost) if cost.denominator == 1 else float(cost),
        _build_tree=partial(build_tree, written, reading.trace),
    )


def split_word(text: str, terminals: Collection[str]) -> list[str]:
    """Terminals with spaces between them. Terminals of one character need none."""
    known = set(terminals)
    pieces = [
        piece if piece in known else unicodedata.normalize("NFC", piece) for piece in text.split()
    ]
    if pieces == ["ε"] and "ε" not in known:
        return []
    if all(len(terminal) == 1 for terminal in known) and known.issuperset("".join(pieces)):
        return list("".join(pieces))
    # A terminal may itself hold spaces: take the longest that fits.
    most = max((len(terminal.split()) for terminal in known), default=1)
    word, index = [], 0
    while index < len(pieces):
        fits = (n for n in range(most, 1, -1) if " ".join(pieces[index : index + n]) in known)
        count = next(fits, 1)
        word.append(" ".join(pieces[index : index + count]))
        index += count
    return word
