"""The grammar constraint in a python-constraint problem, with forward checking by our filter."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from cfgdsl.grammar.grammar import Grammar
from cfgdsl.plugins import arguments
from cfgdsl.plugins.arguments import GrammarOrPath, Values


def add_python_constraint_grammar(
    problem: Any,
    variables: Iterable[Hashable],
    grammar: GrammarOrPath,
    *,
    values: Values = None,
    cost: Hashable | None = None,
) -> None:
    """Make the variables spell a word, and the variable `cost` equal its cost.

    Their domains hold the terminals themselves, or the integers that `values` describes.
    """
    library = arguments.require("constraint", "python-constraint2", "constraint")
    language = arguments.as_grammar(grammar)
    integers = arguments.value_of_each(language.terminals, values)
    terminal_of: dict[object, str] = dict(zip(integers, language.terminals, strict=True))
    terminal_of.update({terminal: terminal for terminal in language.terminals})
    row = list(variables)

    # The library asks for a subclass of its own class, which may not be installed until now.
    kind = type("GrammarConstraint", (_Spells, library.Constraint), {})
    scope = dict.fromkeys(row if cost is None else [*row, cost])
    problem.addConstraint(kind(language, row, terminal_of, cost), list(scope))


class _Spells:
    def __init__(
        self,
        grammar: Grammar,
        row: list[Hashable],
        terminal_of: Mapping[object, str],
        cost: Hashable | None,
    ) -> None:
        self._grammar, self._row, self._terminal_of, self._cost = grammar, row, terminal_of, cost
        self._propagator = grammar.propagator(len(row))
        self._at_first = self._propagator.domains()

    def preProcess(self, variables: Sequence[Hashable], domains: Any, *_: object) -> None:
        supported = self._supported(domains, {})
        for variable in self._row:
            for value in self._unsupported(domains[variable], supported, variable):
                domains[variable].remove(value)

    def __call__(
        self,
        variables: Sequence[Hashable],
        domains: Any,
        assignments: Mapping[Hashable, Any],
        forwardcheck: object = False,
    ) -> bool:
        supported = self._supported(domains, assignments)
        if supported is None:
            return False
        unassigned = [variable for variable in supported if variable not in assignments]
        if not unassigned:
            return self._has_its_cost(domains, assignments, bool(forwardcheck))
        if forwardcheck:
            for variable in unassigned:
                for value in self._unsupported(domains[variable], supported, variable):
                    domains[variable].hideValue(value)
        return all(domains[variable] for variable in unassigned)

    def _supported(
        self, domains: Any, assignments: Mapping[Hashable, Any]
    ) -> dict[Hashable, set[str]] | None:
        """The terminals that each variable has in some word, or None if there is no word.

        The library does not say when it backtracks, so each call starts from the first filtering.
        """
        propagator = self._propagator
        propagator.push()
        try:
            for position, variable in enumerate(self._row):
                left = [assignments[variable]] if variable in assignments else domains[variable]
                for terminal in self._at_first[position] - set(map(self._terminal_of.get, left)):
                    propagator.remove(position, terminal)
            if not propagator.propagate():
                return None
            return dict(zip(self._row, propagator.domains(), strict=True))
        finally:
            propagator.pop()

    def _unsupported(
        self, domain: Any, supported: dict[Hashable, set[str]] | None, variable: Hashable
    ) -> list[Any]:
        terminals = supported[variable] if supported else set()
        return [value for value in domain if self._terminal_of.get(value) not in terminals]

    def _has_its_cost(
        self, domains: Any, assignments: Mapping[Hashable, Any], forwardcheck: bool
    ) -> bool:
        if self._cost is None:
            return True
        cost = self._grammar.judge([self._terminal_of[assignments[v]] for v in self._row]).cost
        if self._cost in assignments:
            return bool(assignments[self._cost] == cost)
        if forwardcheck:
            for value in [value for value in domains[self._cost] if value != cost]:
                domains[self._cost].hideValue(value)
        return cost in domains[self._cost]
