"""A grammar as a recursive transition network, built as far as the words read need it.

Regular parts are unfolded in place, which makes reading them linear. The rest, and every item
under a condition, is called. Paths and derivations correspond one to one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cfgdsl.garbage import collection_paused
from cfgdsl.grammar.analysis import UNFOLDING_BUDGET, Deriving, Unfolding
from cfgdsl.grammar.digraphs import components, reachable
from cfgdsl.grammar.normal_form import ALWAYS, Condition
from cfgdsl.grammar.recogniser.weights import ONE, Edge, Weight, settle
from cfgdsl.grammar.written import (
    EMPTY,
    Choice,
    Concatenation,
    Expression,
    Qualified,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
    names_in,
    parts,
    walk,
)

Cell = frozenset[str]  # the terminals that one position may hold
STOP, AGAIN = 0, 1  # the choices of a repetition
_LONGEST_OPTIONAL_RUN = 16
_CHEAPER_THAN_A_CALL = 8  # items


@dataclass(eq=False, slots=True)
class State:
    """What is left to read: `expression`, less `done` items or rounds, and then `then`."""

    expression: Expression
    done: int
    then: "State | None"  # None in the state at which a call returns
    is_call: bool = False
    stops: list[tuple["State", Weight]] | None = None
    steps: dict[Cell, "Steps"] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Callee:
    entry: State
    condition: Condition
    first: frozenset[Terminal | Reference]
    may_be_empty: bool
    may_unfold: bool  # it has a condition, and cannot come to call itself


class Steps(NamedTuple):
    """All that can happen from a state before a given cell."""

    scans: list[tuple[State, Weight]]
    calls: list[tuple[Callee, State, Weight]]
    returning: Weight | None


class Network:
    @collection_paused()
    def __init__(self, written: WrittenGrammar) -> None:
        self._rules = written.rules
        self._references = written.references
        self._unfolding = Unfolding(written)
        self._unfolded = {
            name
            for name, size in self._unfolding.sizes.items()
            if size <= _CHEAPER_THAN_A_CALL or name in self._unfolding.endless
        }
        self._is_productive = Deriving(written, only_empty=False)
        self._may_be_empty = Deriving(written, only_empty=True)
        self._begun_by: defaultdict[Terminal | Reference, list[Terminal | Reference]]
        self._begun_by = defaultdict(list)
        for name, body in written.rules.items():
            for symbol in self._first(body):
                self._begun_by[symbol].append(Reference(name))
        self._beginners: dict[Cell, frozenset[Terminal | Reference]] = {}
        self._states: dict[tuple[int, int, State, bool], State] = {}
        self._callees: dict[str | int, Callee] = {}
        self._grafts: dict[tuple[State, State], State] = {}
        self._end = State(EMPTY, 0, None)
        start = written.rules[written.start]
        self.entry = self._state(start, self._end) if self._is_productive(start) else None

    def steps(self, state: State, cell: Cell) -> Steps:
        scans, calls, returning = [], [], None
        for stop, weight in self._stops(state):
            if stop.then is None:
                returning = weight
            elif isinstance(stop.expression, Terminal):
                if stop.expression.name in cell:
                    scans.append((stop.then, weight))
            else:
                callee = self._callee(stop.expression)
                if callee.may_be_empty or not callee.first.isdisjoint(self._beginning(cell)):
                    calls.append((callee, stop.then, weight))
        return state.steps.setdefault(cell, Steps(scans, calls, returning))

    def terminals_at(self, state: State) -> Iterator[str]:
        for stop, _ in self._stops(state):
            if isinstance(stop.expression, Terminal):
                yield stop.expression.name

    @property
    def has_room(self) -> bool:
        """Whether to go on grafting. Nested conditions could multiply the states without end."""
        return len(self._grafts) < UNFOLDING_BUDGET

    def graft(self, state: State, then: State) -> State:
        """What is left of a call, followed by `then` in place of its return."""
        key = state, then
        if key not in self._grafts:
            chain = []
            while state.then is not None:
                chain.append(state)
                state = state.then
            for link in reversed(chain):
                then = self._state(link.expression, then, link.done, link.is_call)
            self._grafts[key] = then
        return self._grafts[key]

    def _stops(self, state: State) -> list[tuple[State, Weight]]:
        """The scans, calls and return that the state leads to without reading anything."""
        if state.stops is None:
            found, stops = [state], []
            seen = {state}
            edges: list[Edge] = []
            for source in found:
                if source.then is None or source.is_call or isinstance(source.expression, Terminal):
                    stops.append(source)
                    continue
                for target, weight in self._moves(source, source.then):
                    edges.append((target, source, weight, None))
                    if target not in seen:
                        seen.add(target)
                        found.append(target)
            weights: dict[Hashable, Weight] = {state: ONE}
            settle(weights, edges)
            state.stops = [(stop, weights[stop]) for stop in stops]
        return state.stops

    def _moves(self, state: State, then: State) -> Iterator[tuple[State, Weight]]:
        expression, done = state.expression, state.done
        match expression:
            case Reference(name):
                yield self._state(self._rules[name], then), ONE
            case Choice(options):
                for index, option in enumerate(options):
                    if self._is_productive(option):
                        yield self._state(option, then), (0, 1, index)
            case Concatenation(items):
                rest = self._state(expression, then, done + 1) if done + 1 < len(items) else then
                yield (self._state(items[done], rest) if items else then), ONE
            case Qualified(item, _, cost):
                yield self._state(item, then), (cost, 1, None)
            case Repeat(item, low, high):
                if done >= low:
                    yield then, (0, 1, STOP)
                if done != high and self._is_productive(item):
                    rounds = min(done + 1, low) if high is None else done + 1
                    rest = then if rounds == high else self._state(expression, then, rounds)
                    yield self._state(item, rest, 0, self._is_bulky(expression)), (0, 1, AGAIN)

    def _is_bulky(self, repeat: Repeat) -> bool:
        is_long = (repeat.high or repeat.low) > _LONGEST_OPTIONAL_RUN
        if is_long and self._may_be_empty(repeat.item):
            return True
        return self._unfolding.size(repeat) > UNFOLDING_BUDGET

    def _state(
        self, expression: Expression, then: State, done: int = 0, call: bool = False
    ) -> State:
        if isinstance(expression, Reference):
            # A jump in place of a last call keeps right recursion linear.
            is_jump = then is self._end and expression.name in self._unfolding.recursive
            call = call or not (is_jump or expression.name in self._unfolded)
        elif isinstance(expression, Qualified):
            call = call or expression.condition != ALWAYS
        key = id(expression), done, then, call
        return self._states.get(key) or self._states.setdefault(
            key, State(expression, done, then, call)
        )

    def _callee(self, expression: Expression) -> Callee:
        key = expression.name if isinstance(expression, Reference) else id(expression)
        if key not in self._callees:
            body = self._rules[key] if isinstance(key, str) else expression
            has_condition = isinstance(expression, Qualified)
            self._callees.setdefault(
                key,
                Callee(
                    State(body, 0, self._end) if has_condition else self._state(body, self._end),
                    expression.condition if isinstance(expression, Qualified) else ALWAYS,
                    self._first(expression),
                    self._may_be_empty(expression),
                    has_condition and self._recurring.isdisjoint(names_in(expression)),
                ),
            )
        return self._callees[key]

    @cached_property
    def _recurring(self) -> set[str]:
        """The rules that can lead back to a condition that they stand under."""
        return {
            name
            for members in map(set, components(self._references))
            if any(
                not members.isdisjoint(names_in(each))
                for member in members
                for each in walk(self._rules[member])
                if isinstance(each, Qualified) and each.condition != ALWAYS
            )
            for name in members
        }

    def _first(self, expression: Expression) -> frozenset[Terminal | Reference]:
        """The symbols that can stand first in the expression."""
        first = set()
        pending = [expression]
        for each in pending:
            if isinstance(each, Terminal | Reference):
                first.add(each)
            for part in parts(each):
                pending.append(part)
                if isinstance(each, Concatenation) and not self._may_be_empty(part):
                    break
        return frozenset(first)

    def _beginning(self, cell: Cell) -> frozenset[Terminal | Reference]:
        """The symbols that can begin with one of the cell's terminals."""
        if cell not in self._beginners:
            self._beginners[cell] = frozenset(reachable(self._begun_by, map(Terminal, cell)))
        return self._beginners[cell]
