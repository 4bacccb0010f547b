"""A grammar as its author wrote it, once parameters, `for` and units have their values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from cfgdsl.errors import Location
from cfgdsl.grammar.normal_form import ALWAYS, Condition


@dataclass(frozen=True, slots=True)
class Terminal:
    name: str


@dataclass(frozen=True, slots=True)
class Reference:
    """A nonterminal. It always has a rule."""

    name: str


@dataclass(frozen=True, slots=True)
class Concatenation:
    items: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Choice:
    options: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    item: "Expression"
    low: int
    high: int | None  # None if there is no most


@dataclass(frozen=True, slots=True)
class Qualified:
    """An item under `@len`, `@start`, `@within` or `@cost`. Test it with `ranges.holds`."""

    item: "Expression"
    condition: Condition = ALWAYS
    cost: int = 0
    location: Location | None = field(default=None, compare=False)


Expression = Terminal | Reference | Concatenation | Choice | Repeat | Qualified
EMPTY = Concatenation(())
NOTHING = Choice(())


@dataclass(frozen=True)
class WrittenGrammar:
    """Every cost is an integer, `cost_scale` times what the author wrote."""

    terminals: tuple[str, ...]
    start: str
    rules: Mapping[str, Expression] = field(hash=False)
    cost_scale: int = 1
    locations: Mapping[str, Location] = field(default_factory=dict, compare=False)  # of rules

    @cached_property
    def qualified(self) -> tuple[Qualified, ...]:
        """Every item that has a condition or a cost."""
        return tuple(
            each
            for body in self.rules.values()
            for each in walk(body)
            if isinstance(each, Qualified)
        )

    @cached_property
    def references(self) -> Mapping[str, tuple[str, ...]]:
        """The nonterminals that each rule names."""
        return {name: tuple(names_in(body)) for name, body in self.rules.items()}


def parts(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Terminal() | Reference():
            return ()
        case Concatenation():
            return expression.items
        case Choice():
            return expression.options
        case _:
            return (expression.item,)


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all that is in it, from left to right."""
    pending = [expression]
    while pending:
        each = pending.pop()
        yield each
        pending.extend(reversed(parts(each)))


def names_in(expression: Expression) -> list[str]:
    return list({each.name: None for each in walk(expression) if isinstance(each, Reference)})
