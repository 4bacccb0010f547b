"""The smallest deterministic automaton for the same words and costs."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from cfgdsl.grammar.language import Automaton


class Dfa(NamedTuple):
    """An Automaton whose moves read classes of terminals."""

    classes: list[list[int]]
    moves: list[dict[int, tuple[int, int]]]
    finals: dict[int, int]


def minimal(dfa: Dfa, terminals: tuple[str, ...]) -> Automaton:
    """Equal languages get equal moves and finals, state numbers included."""
    to_go = _costs_to_go(dfa)
    if 0 not in to_go:
        return Automaton(terminals, ({},), {})
    # Charge each cost as early as it is certain, so that states with one future look alike.
    moves = {
        state: {
            letters: (target, cost + to_go[target] - to_go[state])
            for letters, (target, cost) in dfa.moves[state].items()
            if target in to_go
        }
        for state in to_go
    }
    finals = {state: cost - to_go[state] + to_go[0] for state, cost in dfa.finals.items()}
    block_of = _equivalent_states(moves, finals)

    order, numbers = [0], {block_of[0]: 0}
    table = []
    for state in order:
        row = {}
        for letters, (target, cost) in moves[state].items():
            if block_of[target] not in numbers:
                numbers[block_of[target]] = len(order)
                order.append(target)
            row.update(dict.fromkeys(dfa.classes[letters], (numbers[block_of[target]], cost)))
        table.append(dict(sorted(row.items())))
    endings = {number: finals[state] for number, state in enumerate(order) if state in finals}
    return Automaton(terminals, tuple(table), endings)


def _costs_to_go(dfa: Dfa) -> dict[int, int]:
    """The least cost of ending from each state that can end, counting no move below 0."""
    sources = defaultdict(list)
    for state, moves in enumerate(dfa.moves):
        for target, cost in moves.values():
            sources[target].append((state, max(cost, 0)))
    to_go: dict[int, int] = {}
    heap = sorted((cost, state) for state, cost in dfa.finals.items())
    while heap:
        distance, state = heapq.heappop(heap)
        if state not in to_go:
            to_go[state] = distance
            for source, cost in sources[state]:
                heapq.heappush(heap, (distance + cost, source))
    return to_go


def _equivalent_states(
    moves: dict[int, dict[int, tuple[int, int]]], finals: dict[int, int]
) -> dict[int, int]:
    """Hopcroft's partition refinement. Gives each state's block."""
    alike = defaultdict(set)
    sources = defaultdict(list)
    for state, row in moves.items():
        prices = tuple((letters, cost) for letters, (_, cost) in row.items())
        alike[finals.get(state), prices].add(state)
        for letters, (target, _) in row.items():
            sources[target].append((letters, state))
    blocks = list(alike.values())
    block_of = {state: number for number, block in enumerate(blocks) for state in block}
    splitters = list(range(len(blocks)))
    while splitters:
        entering = defaultdict(list)
        for target in blocks[splitters.pop()]:
            for letters, state in sources[target]:
                entering[letters].append(state)
        for states in entering.values():
            touched = defaultdict(set)
            for state in states:
                touched[block_of[state]].add(state)
            for number, inside in touched.items():
                if len(inside) < len(blocks[number]):
                    is_smaller = 2 * len(inside) <= len(blocks[number])
                    smaller = inside if is_smaller else blocks[number] - inside
                    blocks[number] -= smaller
                    block_of.update(dict.fromkeys(smaller, len(blocks)))
                    splitters.append(len(blocks))
                    blocks.append(smaller)
    return block_of
