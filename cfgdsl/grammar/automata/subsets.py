"""The subset construction, with costs (Mohri's determinisation) and with positions."""

from collections.abc import Iterable

from cfgdsl.grammar import ranges
from cfgdsl.grammar.automata.minimal import Dfa
from cfgdsl.grammar.automata.nfa import FINAL, Arc, Nfa, TooLarge
from cfgdsl.grammar.normal_form import EVERYTHING, UNBOUNDED

# The states that a word can lead to, each with what it costs more than the cheapest of them.
Subset = frozenset[tuple[int, int]]

_STEPS_PER_STATE = 60


class Subsets:
    """Raises TooLarge rather than pass `max_states`, or the work that so many usually take."""

    def __init__(self, nfa: Nfa, max_states: int) -> None:
        self._reading = [[arc for arc in arcs if arc.letters] for arcs in nfa]
        self._silent = [[arc for arc in arcs if not arc.letters] for arcs in nfa]
        self._max_states = max_states
        self._steps_left = _STEPS_PER_STATE * max_states
        edges = {
            edge
            for where in {arc.where for arcs in nfa for arc in arcs}
            for low, high in where
            for edge in (low, 0 if high == UNBOUNDED else high + 1)
        }
        self._last_change = max(edges, default=0)  # later positions are all alike

    def close(self, seeds: Iterable[tuple[int, int]], position: int) -> tuple[Subset, int]:
        """Follow silent arcs. Gives the subset, and the cost that all its states share."""
        costs: dict[int, int] = {}
        pending = list(seeds)
        for state, cost in pending:
            if state not in costs or cost < costs[state]:
                costs[state] = cost
                for arc in self._silent[state]:
                    if _is_open(arc, position):
                        pending.append((arc.target, cost + arc.cost))
            self._steps_left -= 1
            if self._steps_left < 0:
                raise TooLarge
        kept = [pair for pair in costs.items() if self._reading[pair[0]] or pair[0] == FINAL]
        least = min((cost for _, cost in kept), default=0)
        return frozenset((state, cost - least) for state, cost in kept), least

    def step(self, subset: Subset, position: int, letter: int) -> tuple[Subset, int]:
        seeds = [
            (arc.target, cost + arc.cost)
            for state, cost in subset
            for arc in self._reading[state]
            if arc.letters >> letter & 1 and _is_open(arc, position)
        ]
        return self.close(seeds, position + 1)

    def explore(self, first: Subset, first_cost: int, terminals: int) -> Dfa:
        classes = self._classes(terminals)
        order = [(first, 0)]
        numbers = {order[0]: 0}
        dfa = Dfa(classes, [], {})
        for number, (subset, position) in enumerate(order):
            if (ending := dict(subset).get(FINAL)) is not None:
                dfa.finals[number] = first_cost + ending
            moves = {}
            for index, letters in enumerate(classes):
                following, cost = self.step(subset, position, letters[0])
                if following:
                    key = following, min(position + 1, self._last_change)
                    if key not in numbers:
                        numbers[key] = len(order)
                        order.append(key)
                    moves[index] = numbers[key], cost
            dfa.moves.append(moves)
            if len(order) > self._max_states:
                raise TooLarge
        return dfa

    def _classes(self, terminals: int) -> list[list[int]]:
        """Terminals that no arc tells apart are explored as one."""
        masks = {arc.letters for arcs in self._reading for arc in arcs}
        self._steps_left -= terminals * len(masks) // _STEPS_PER_STATE
        if self._steps_left < 0:
            raise TooLarge
        classes: dict[tuple[int, ...], list[int]] = {}
        for letter in range(terminals):
            classes.setdefault(tuple(mask >> letter & 1 for mask in masks), []).append(letter)
        return list(classes.values())


def _is_open(arc: Arc, position: int) -> bool:
    return arc.where == EVERYTHING or ranges.contains(arc.where, position)
