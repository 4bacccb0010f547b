"""What solvers and the checker need from any rule over a sequence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from cfgdsl.grammar.normal_form import NormalForm


@dataclass(frozen=True, eq=False)
class Automaton:
    """A deterministic automaton with costs. State 0 is the start."""

    terminals: tuple[str, ...]
    moves: tuple[Mapping[int, tuple[int, int]], ...]  # per state: terminal -> (target, cost)
    finals: Mapping[int, int]  # state -> the cost of ending there


class Verdict(NamedTuple):
    """What the rule, as the user wrote it, says of one word."""

    cost: int | None  # None if the word is rejected
    positions: tuple[int, ...] = ()  # where it first goes wrong, or where each match ends


class Language(Protocol):
    """A set of words, each with a cost: a grammar, a pattern or an automaton.

    Languages are hashable and picklable. Rows under equal languages share their static data.
    Every cost is an integer, `cost_scale` times what the user wrote.
    """

    def __hash__(self) -> int: ...

    @property
    def terminals(self) -> tuple[str, ...]: ...

    @property
    def cost_scale(self) -> int: ...

    @property
    def has_costs(self) -> bool: ...

    @property
    def normal_form(self) -> NormalForm: ...

    @property
    def automaton(self) -> Automaton | None:
        """The same words and costs, if the language is plainly regular and that stays small."""

    def judge(self, word: Sequence[str]) -> Verdict:
        """For the checker: this uses neither `normal_form` nor `automaton`."""
