"""A plainly regular grammar as a nondeterministic automaton with costs.

A grammar is plainly regular if each set of mutually recursive rules recurs only at its right end
or only at its left (Mohri and Nederhof's strongly regular grammars).
"""

from collections.abc import Iterator
from typing import NamedTuple

from cfgdsl.grammar import ranges
from cfgdsl.grammar.digraphs import components, reachable
from cfgdsl.grammar.normal_form import EVERYTHING, UNBOUNDED, Ranges
from cfgdsl.grammar.written import (
    Choice,
    Concatenation,
    Expression,
    Qualified,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
    parts,
)

START, FINAL = 0, 1
SILENT = 0

_DEEPEST_LENGTH_CONDITIONS = 30


class TooLarge(Exception):
    pass


class Arc(NamedTuple):
    target: int
    letters: int = SILENT  # a bit for each terminal that the arc reads
    cost: int = 0
    where: Ranges = EVERYTHING  # the positions at which it can be taken


Nfa = list[list[Arc]]


class _Job(NamedTuple):
    """Join two states by the words of an expression, adding no arc into one or out of the other."""

    expression: Expression
    source: int
    target: int
    within: Ranges = EVERYTHING
    recurs_left: bool = False

    def of(self, expression: Expression, source: int, target: int) -> "_Job":
        return _Job(expression, source, target, self.within, self.recurs_left)


def left_recursive_rules(grammar: WrittenGrammar) -> set[str] | None:
    """The rules that recur at their left end; None if the grammar is not plainly regular."""
    reached = reachable(grammar.references, [grammar.start])
    left: set[str] = set()
    for members in map(set, components({name: grammar.references[name] for name in reached})):
        bodies = [grammar.rules[name] for name in members]
        if not _recurs_only_at(-1, bodies, members):
            if not _recurs_only_at(0, bodies, members):
                return None
            left |= members
    return left


def _recurs_only_at(end: int, bodies: list[Expression], members: set[str]) -> bool:
    pending = [(body, True) for body in bodies]
    while pending:
        expression, at_end = pending.pop()
        inner = parts(expression)
        match expression:
            case Reference(name) if name in members and not at_end:
                return False
            case Repeat(high=high):
                at_end = at_end and high is not None and high <= 1
            case Qualified(condition=condition):
                far_side = condition.ends if end else condition.starts
                at_end = at_end and condition.lengths == far_side == EVERYTHING
        is_sequence = isinstance(expression, Concatenation)
        for index, each in enumerate(inner):
            pending.append((each, at_end and (not is_sequence or index == end % len(inner))))
    return True


def nfa_of(grammar: WrittenGrammar, left_recursive: set[str], max_states: int) -> Nfa:
    """Raises TooLarge past `max_states`."""
    return _Builder(grammar, left_recursive, max_states).build(Reference(grammar.start), EVERYTHING)


class _Builder:
    def __init__(
        self, grammar: WrittenGrammar, left_recursive: set[str], max_states: int, depth: int = 0
    ) -> None:
        self._grammar = grammar
        self._left_recursive = left_recursive
        self._max_states = max_states
        self._depth = depth
        self._bits = {name: 1 << index for index, name in enumerate(grammar.terminals)}
        self._arcs: Nfa = [[], []]
        self._copies: dict[tuple[str, int, Ranges], int] = {}

    def build(self, expression: Expression, within: Ranges) -> Nfa:
        pending = [_Job(expression, START, FINAL, within)]
        while pending:
            pending += self._expand(pending.pop())
        return self._arcs

    def _state(self) -> int:
        if len(self._arcs) >= self._max_states:
            raise TooLarge
        self._arcs.append([])
        return len(self._arcs) - 1

    def _expand(self, job: _Job) -> Iterator[_Job]:
        source, target = job.source, job.target
        match job.expression:
            case Terminal(name):
                self._arcs[source].append(Arc(target, self._bits[name], 0, job.within))
            case Choice(options):
                letters = {self._bits[each.name] for each in options if isinstance(each, Terminal)}
                if letters:
                    self._arcs[source].append(Arc(target, sum(letters), 0, job.within))
                for each in options:
                    if not isinstance(each, Terminal):
                        yield job.of(each, source, target)
            case Concatenation(()):
                self._arcs[source].append(Arc(target))
            case Concatenation(items):
                states = [source, *(self._state() for _ in items[1:]), target]
                yield from map(job.of, items, states, states[1:])
            case Reference(name):
                yield from self._rule(name, job)
            case Repeat() as repeat:
                yield from self._repeat(repeat, job)
            case Qualified() as qualified:
                yield from self._qualified(qualified, job)

    def _rule(self, name: str, job: _Job) -> Iterator[_Job]:
        """One copy of a rule serves all uses that end, or start, at one state: that ties loops."""
        left = name in self._left_recursive
        key = (name, job.source if left else job.target, job.within)
        is_new = key not in self._copies
        if is_new:
            self._copies[key] = self._state()
        own = self._copies[key]
        self._arcs[own if left else job.source].append(Arc(job.target if left else own))
        if is_new:
            source, target = (job.source, own) if left else (own, job.target)
            yield _Job(self._grammar.rules[name], source, target, job.within, left)

    def _repeat(self, repeat: Repeat, job: _Job) -> Iterator[_Job]:
        copies = max(repeat.low, 1) if repeat.high is None else repeat.high
        at = job.source
        if repeat.low == 0:
            self._arcs[at].append(Arc(job.target))
        for copy in range(1, copies + 1):
            if copy == copies and repeat.high is None:
                loop, back = self._state(), self._state()
                self._arcs[at].append(Arc(loop))
                self._arcs[back] += [Arc(loop), Arc(job.target)]
                yield job.of(repeat.item, loop, back)
                return
            after = job.target if copy == copies else self._state()
            yield job.of(repeat.item, at, after)
            if repeat.low <= copy < copies:
                self._arcs[after].append(Arc(job.target))
            at = after

    def _qualified(self, qualified: Qualified, job: _Job) -> Iterator[_Job]:
        condition, source, target = qualified.condition, job.source, job.target
        entry, leaving = (0, qualified.cost) if job.recurs_left else (qualified.cost, 0)
        if entry or condition.starts != EVERYTHING:
            source = self._state()
            self._arcs[job.source].append(Arc(source, SILENT, entry, condition.starts))
        if leaving or condition.ends != EVERYTHING:
            target = self._state()
            self._arcs[target].append(Arc(job.target, SILENT, leaving, condition.ends))
        within = ranges.intersection(job.within, condition.within)
        if condition.lengths == EVERYTHING:
            yield _Job(qualified.item, source, target, within, job.recurs_left)
        elif self._depth == _DEEPEST_LENGTH_CONDITIONS:
            raise TooLarge
        else:
            inner = _Builder(self._grammar, self._left_recursive, self._max_states, self._depth + 1)
            self._count(inner.build(qualified.item, within), condition.lengths, source, target)

    def _count(self, inner: Nfa, lengths: Ranges, source: int, target: int) -> None:
        """Copy an automaton once for each number of terminals read, as far as that matters."""
        if not lengths:
            return
        low, high = lengths[-1]
        most = low if high == UNBOUNDED else high
        states = {(START, 0): self._state()}
        self._arcs[source].append(Arc(states[START, 0]))
        pending = [(START, 0)]
        for state, read in pending:
            arcs = self._arcs[states[state, read]]
            if state == FINAL and ranges.contains(lengths, read):
                arcs.append(Arc(target))
            for arc in inner[state]:
                if arc.letters and read == high:
                    continue
                key = arc.target, min(read + bool(arc.letters), most)
                if key not in states:
                    states[key] = self._state()
                    pending.append(key)
                arcs.append(arc._replace(target=states[key]))
