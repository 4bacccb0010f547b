"""The words of one length as a reduced decision diagram with costs.

Costs are pushed towards the root, so that the cheapest way on from any other state costs 0.
Two states with the same words, at costs that differ by a constant, then have the same arcs.
"""

from typing import NamedTuple

import numpy as np

from cfgdsl import limits
from cfgdsl.arrays import Bools, Ints, Longs
from cfgdsl.grammar.graphs import Diagram
from cfgdsl.grammar.language import Automaton, Language

_DEAD = -1
_NEVER = np.iinfo(np.int64).max


def diagram(language: Language, n: int, max_states: int) -> Diagram | None:
    """The diagram of the words of length n, or None if it takes more than `max_states` states.

    Without an automaton, None may also mean that a part of the grammar passed the limit.
    """
    if n == 0:
        accepted = language.normal_form.empty_cost is not None
        return _from_layers([], 0) if accepted else _no_words(0)
    if language.automaton is not None:
        return unroll_automaton(language.automaton, n, max_states)

    from cfgdsl.grammar.unrolling.determinise import determinise
    from cfgdsl.grammar.unrolling.unroll import and_or_graph

    graph = and_or_graph(language.normal_form, n)
    return determinise(graph, max_states) if len(graph.start) else _no_words(n)


def state_limit(language: Language) -> int:
    """The stated limit on a diagram. Unrolling an automaton takes far less than determinising."""
    return (limits.DIAGRAM if language.automaton is None else limits.UNROLLED).value


class _Futures(NamedTuple):
    """For each state of the automaton, at one position: what can still follow."""

    state: Ints  # its state within the diagram's layer, or _DEAD
    cheapest: Longs  # the least cost of finishing, less the least of these


class _Layer(NamedTuple):
    """The diagram's states before one position. Targets count from the next layer's first."""

    degree: Longs
    terminal: Longs
    target: Longs
    cost: Longs
    futures: _Futures
    pushed: int  # the cost that every word leaves to the root


def unroll_automaton(automaton: Automaton, n: int, max_states: int) -> Diagram | None:
    targets, costs = _move_tables(automaton)
    # The extra, last entry stands for _DEAD.
    futures = _Futures(np.full(len(targets) + 1, _DEAD, np.int32), np.zeros(len(targets) + 1, int))
    for state, cost in automaton.finals.items():
        futures.state[state], futures.cheapest[state] = 0, cost

    layers: list[_Layer] = []
    known: dict[tuple[bytes, ...], _Layer] = {}  # far from both ends, the layers repeat
    states, arcs = 1, 0
    for reached in reversed(_reached(targets, n)):
        key = (reached.tobytes(), futures.state.tobytes(), futures.cheapest.tobytes())
        if key not in known:
            known[key] = _merge_layer(targets, costs, reached, futures)
        layer = known[key]
        if not len(layer.degree):
            return _no_words(n)
        states, arcs = states + len(layer.degree), arcs + len(layer.target)
        if states > max_states or arcs > limits.UNROLLED.value:
            return None
        layers.append(layer)
        futures = layer.futures
    return _from_layers(layers[::-1], sum(layer.pushed for layer in layers))


def _move_tables(automaton: Automaton) -> tuple[Ints, Longs]:
    shape = (len(automaton.moves), len(automaton.terminals))
    targets, costs = np.full(shape, _DEAD, np.int32), np.zeros(shape, np.int64)
    for state, moves in enumerate(automaton.moves):
        if moves:
            targets[state, list(moves)], costs[state, list(moves)] = zip(
                *moves.values(), strict=True
            )
    return targets, costs


def _reached(targets: Ints, n: int) -> list[Bools]:
    """The states in which the automaton can be before each position."""
    reached = [np.arange(len(targets)) == 0]
    following: dict[bytes, Bools] = {}
    while len(reached) < n:
        key = reached[-1].tobytes()
        if key not in following:
            marks = np.zeros(len(targets) + 1, bool)
            marks[targets[reached[-1]]] = True
            following[key] = marks[:-1]
        reached.append(following[key])
    return reached


def _merge_layer(targets: Ints, costs: Longs, reached: Bools, after: _Futures) -> _Layer:
    """Give one state of the diagram to all the reached states that have the same future."""
    members = np.flatnonzero(reached)
    members = members[(after.state[targets[members]] != _DEAD).any(axis=1)]
    target = after.state[targets[members]].astype(np.int64)
    total = costs[members] + after.cheapest[targets[members]]
    cheapest = total.min(axis=1, where=target != _DEAD, initial=_NEVER)
    cost = np.where(target != _DEAD, total - cheapest[:, None], 0)

    numbers: dict[bytes, int] = {}
    merged = [numbers.setdefault(row.tobytes(), len(numbers)) for row in np.hstack([target, cost])]
    pushed = int(cheapest.min(initial=_NEVER))
    futures = _Futures(np.full_like(after.state, _DEAD), np.zeros_like(after.cheapest))
    futures.state[members], futures.cheapest[members] = merged, cheapest - pushed

    kept = np.unique(merged, return_index=True)[1]
    target, cost = target[kept], cost[kept]
    live = target != _DEAD
    return _Layer(live.sum(axis=1), live.nonzero()[1], target[live], cost[live], futures, pushed)


def _from_layers(layers: list[_Layer], root_cost: int) -> Diagram:
    nothing = np.zeros(0, np.int64)
    first_state = np.cumsum([0, *(len(layer.degree) for layer in layers), 1])
    first_arc = np.cumsum(np.concatenate([[0], *(layer.degree for layer in layers), [0]]))
    targets = [layer.target + first_state[i + 1] for i, layer in enumerate(layers)]
    cost = np.concatenate([nothing, *(layer.cost for layer in layers)])
    cost[: first_arc[1]] += root_cost
    return Diagram(
        first_state.astype(np.int32),
        first_arc.astype(np.int32),
        np.concatenate([nothing, *(layer.terminal for layer in layers)]).astype(np.int32),
        np.concatenate([nothing, *targets]).astype(np.int32),
        cost,
    )


def _no_words(n: int) -> Diagram:
    none = np.zeros(0, np.int32)
    return Diagram(
        np.zeros(n + 2, np.int32), np.zeros(1, np.int32), none, none, none.astype(np.int64)
    )
