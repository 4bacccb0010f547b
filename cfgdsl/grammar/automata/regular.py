"""Between plainly regular grammars and automata."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from cfgdsl.errors import InputError
from cfgdsl.grammar.automata.minimal import minimal
from cfgdsl.grammar.automata.nfa import FINAL, START, Arc, TooLarge, left_recursive_rules, nfa_of
from cfgdsl.grammar.automata.subsets import Subsets
from cfgdsl.grammar.language import Automaton
from cfgdsl.grammar.normal_form import EVERYTHING, Condition, LeafRule, NormalForm, PairRule
from cfgdsl.grammar.written import (
    EMPTY,
    Choice,
    Concatenation,
    Expression,
    Qualified,
    Reference,
    Terminal,
    WrittenGrammar,
)

# Past this an automaton is no better than the unrolled grammar, and slow to find.
_MAX_STATES = 5_000
_NFA_STATES_PER_STATE = 6


@lru_cache(maxsize=256)
def automaton(grammar: WrittenGrammar) -> Automaton | None:
    """None unless the grammar is plainly regular, has no conditions on position, and is small."""
    if any(
        (each.condition.starts, each.condition.ends, each.condition.within) != (EVERYTHING,) * 3
        for each in grammar.qualified
    ):
        return None
    left_recursive = left_recursive_rules(grammar)
    if left_recursive is None:
        return None
    try:
        nfa = nfa_of(grammar, left_recursive, _NFA_STATES_PER_STATE * _MAX_STATES)
        subsets = Subsets(nfa, _MAX_STATES)
        first, cost = subsets.close([(START, 0)], 0)
        return minimal(subsets.explore(first, cost, len(grammar.terminals)), grammar.terminals)
    except TooLarge:
        return None


def normal_form_of(machine: Automaton) -> NormalForm:
    """A nonterminal for each state, and one for each set of terminals that make the same move."""
    names = [f"state{state}" for state in range(len(machine.moves))]
    sets: dict[tuple[int, ...], int] = {}
    pairs, leaves = [], []
    for state, moves in enumerate(machine.moves):
        by_move = defaultdict(list)
        for terminal, move in moves.items():
            by_move[move].append(terminal)
        for (target, cost), terminals in by_move.items():
            if target in machine.finals:
                ending = cost + machine.finals[target]
                leaves += [LeafRule(state, terminal, cost=ending) for terminal in terminals]
            if machine.moves[target]:
                letter = sets.setdefault(tuple(terminals), len(names) + len(sets))
                pairs.append(PairRule(state, letter, target, cost=cost))
    leaves += [LeafRule(head, each) for terminals, head in sets.items() for each in terminals]
    names += ["|".join(machine.terminals[each] for each in terminals) + "/1" for terminals in sets]
    return NormalForm(
        machine.terminals, tuple(names), tuple(pairs), tuple(leaves), machine.finals.get(0)
    )


def right_linear(grammar: WrittenGrammar, max_states: int) -> WrittenGrammar | None:
    """A rule for each state of the nondeterministic automaton, conditions on position included.

    None unless the grammar is plainly regular and needs at most `max_states`.
    """
    left_recursive = left_recursive_rules(grammar)
    if left_recursive is None:
        return None
    try:
        nfa = nfa_of(grammar, left_recursive, max_states)
    except TooLarge:
        return None

    @cache
    def reading(letters: int) -> Expression:
        names = (name for bit, name in enumerate(grammar.terminals) if letters >> bit & 1)
        return Choice(tuple(map(Terminal, names))) if letters else EMPTY

    def option(arc: Arc) -> Expression:
        move = Qualified(reading(arc.letters), Condition(starts=arc.where), arc.cost)
        return Concatenation((move, Reference(f"state{arc.target}")))

    rules: dict[str, Expression] = {
        f"state{state}": Choice((*map(option, arcs), *([EMPTY] if state == FINAL else [])))
        for state, arcs in enumerate(nfa)
    }
    return WrittenGrammar(grammar.terminals, f"state{START}", rules, grammar.cost_scale)


def grammar_of(
    transitions: Iterable[Sequence[Any]] | Mapping[Any, Any], start: Any, finals: Iterable[Any]
) -> WrittenGrammar:
    """A user's automaton, deterministic or not, as a rule for each state."""
    names = {start: "state0"}
    options: dict[str, list[Expression]] = defaultdict(list)
    terminals: dict[str, None] = {}
    for source, value, target in _moves(transitions):
        head, rest = (names.setdefault(each, f"state{len(names)}") for each in (source, target))
        terminals[str(value)] = None
        options[head].append(Concatenation((Terminal(str(value)), Reference(rest))))
    if not options["state0"]:
        raise InputError(f"no transition leaves the start state {start!r}")
    for state in [finals] if isinstance(finals, str | int) else finals:
        if state not in names:
            raise InputError(f"the final state {state!r} is in no transition")
        options[names[state]].append(EMPTY)
    rules = {name: Choice(tuple(options[name])) for name in names.values()}
    return WrittenGrammar(tuple(terminals), "state0", rules)


def _moves(transitions: Iterable[Sequence[Any]] | Mapping[Any, Any]) -> list[tuple[Any, Any, Any]]:
    try:
        if isinstance(transitions, Mapping):
            return [(source, value, target) for (source, value), target in transitions.items()]
        return [(source, value, target) for source, value, target in transitions]
    except (TypeError, ValueError):
        raise InputError(
            "transitions must be (state, value, state) triples, or map (state, value) to a state"
        ) from None
