"""One graph for all the grammars, patterns and indicators of a row."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cfgdsl import limits
from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends.pricing.parameters import GRAPHS
from cfgdsl.backends.pricing.words.graph import RowGraph, graph_from, restrict
from cfgdsl.backends.pricing.words.products import TOO_LARGE, with_diagram, with_indicator
from cfgdsl.backends.rows import Group
from cfgdsl.grammar.graphs import LEAF, Diagram
from cfgdsl.grammar.unrolling.diagram import MoveTable, diagram, move_table, unroll_automata
from cfgdsl.grammar.unrolling.unroll import and_or_graph
from cfgdsl.model.problem import Spells


class TooLargeError(Exception):
    """The languages of a row do not fit in one graph."""


def graph_of(group: Group) -> RowGraph:
    """The words that the group's languages share, whatever its domains and limits.

    Values that no language tells apart, such as the roles of one shift, share their arcs.
    """
    tables = [
        _move_table(automaton).reading(_terminals(each, group), each.weight)
        for each in group.spells
        if (automaton := each.language.automaton)
    ]
    others = [each for each in group.spells if each.language.automaton is None]
    chosen, class_of = _classes(group, tables, others)
    tables = [each.reading(chosen, 1) for each in tables]
    graph = _spelt_out(_graph_over(group, chosen, tables, others), class_of, group)
    for slot, literals, is_free in group.indicators:
        marked = np.zeros(graph.literals, dtype=np.bool_)
        marked[literals] = True
        graph = with_indicator(graph, marked, slot * group.width, group.width)
        graph = restrict(_with_either(graph, slot * group.width) if is_free else graph)
    return graph


_move_table = lru_cache(maxsize=256)(move_table)


def _classes(
    group: Group, tables: Sequence[MoveTable], others: Sequence[Spells]
) -> tuple[Longs, Longs]:
    """The index of one value from each class of those that behave alike, and each one's class."""
    traits: list[list[Hashable]] = [[] for _ in group.values]
    for table in tables:
        for own, targets, costs in zip(traits, table.targets.T, table.costs.T, strict=True):
            own += [targets.tobytes(), costs.tobytes()]
    for each in others:
        rules = defaultdict(set)
        for rule in each.language.normal_form.leaves:
            rules[rule.terminal].add(rule._replace(terminal=0))
        for own, terminal in zip(traits, _terminals(each, group).tolist(), strict=True):
            own.append(frozenset(rules[terminal]))
    numbers: dict[Hashable, int] = {}
    class_of = np.array([numbers.setdefault(tuple(own), len(numbers)) for own in traits])
    return np.unique(class_of, return_index=True)[1], class_of


def _graph_over(
    group: Group, chosen: Longs, tables: Sequence[MoveTable], others: Sequence[Spells]
) -> RowGraph:
    """The graph of a row that has only the chosen values, and no indicators."""
    width = len(chosen)
    every = np.ones(group.length * width, dtype=np.bool_)
    group = replace(group, values=group.values[chosen], width=width, allowed=every)
    stay = np.zeros((1, width), dtype=np.int64)
    anything = MoveTable(stay.astype(np.int32), stay, stay[0, :1])
    common = _fitting(unroll_automata(tables or [anything], group.length, GRAPHS.diagram_states))
    if not others:
        return _from_diagram(common, group)
    graph = _from_grammar(others[0], group)
    if tables:
        graph = _intersect(graph, common, np.arange(width), group)
    for each in others[1:]:
        words = _fitting(diagram(each.language, group.length, GRAPHS.diagram_states))
        words = words._replace(cost=words.cost * each.weight)
        graph = _intersect(graph, words, _value_indices(each, group), group)
    return graph


def _spelt_out(graph: RowGraph, class_of: Longs, group: Group) -> RowGraph:
    """Each literal of a graph over classes becomes a choice among its members' literals."""
    nothing = len(group.allowed)
    number = np.arange(graph.nodes) + nothing + 1
    number[graph.literals] = nothing
    position, index = np.indices((group.length, len(class_of))).reshape(2, -1)
    classes = graph.literals // group.length
    arcs = (
        np.append(number[position * classes + class_of[index]], number[graph.head]),
        np.append(position * group.width + index, number[graph.left]),
        np.append(np.full(len(index), nothing), number[graph.right]),
        np.append(np.zeros(len(index)), graph.cost),
    )
    return _graph(group, int(number[graph.root]), arcs)


def _with_either(graph: RowGraph, false_literal: int) -> RowGraph:
    """Wherever the graph reads one of an indicator's two literals, it may read either."""
    choice, is_read = graph.nodes, np.isin(graph.right, [false_literal, false_literal + 1])
    head = np.append([choice] * 2, graph.head).astype(np.uint32)
    left = np.append([false_literal, false_literal + 1], graph.left).astype(np.uint32)
    right = np.append([graph.literals] * 2, np.where(is_read, choice, graph.right))
    cost = np.append([0.0] * 2, graph.cost)
    return graph_from(
        graph.literals, choice + 1, graph.root, head, left, right.astype(np.uint32), cost
    )


def _fitting(words: Diagram | None) -> Diagram:
    if words is None:
        raise TooLargeError
    return words


def _value_indices(spells: Spells, group: Group) -> Longs:
    """Where each terminal stands among the row's values, or -1."""
    index_of: dict[int | None, int] = {value: k for k, value in enumerate(group.values.tolist())}
    return np.array([index_of.get(value, -1) for value in spells.values], dtype=np.int64)


def _terminals(spells: Spells, group: Group) -> Longs:
    """The terminal for each of the row's values, or -1."""
    terminal_of = {value: terminal for terminal, value in enumerate(spells.values)}
    return np.array([terminal_of.get(value, -1) for value in group.values.tolist()])


def _graph(group: Group, root: int, arcs: tuple[Longs, Longs, Longs, Floats]) -> RowGraph:
    literals = len(group.allowed)
    head, left, right = (part.astype(np.uint32) for part in arcs[:3])
    root = max(root, literals + 1)
    nodes = max(root, int(head.max(initial=0))) + 1
    return restrict(graph_from(literals, nodes, root, head, left, right, arcs[3]))


def _from_grammar(spells: Spells, group: Group) -> RowGraph:
    unrolled = and_or_graph(spells.language.normal_form, group.length)
    nothing = len(group.allowed)
    owner = np.repeat(np.arange(len(unrolled.start)), np.diff(unrolled.first_arc))
    is_leaf = unrolled.right == LEAF
    left = unrolled.left.astype(np.int64) + nothing + 1
    right = unrolled.right.astype(np.int64) + nothing + 1  # LEAF becomes `nothing`
    indices = _value_indices(spells, group)[unrolled.left[is_leaf]]
    left[is_leaf] = unrolled.start[owner[is_leaf]] * group.width + indices
    kept = ~is_leaf
    kept[is_leaf] = indices >= 0
    cost = unrolled.cost * float(spells.weight)
    arcs = owner[kept] + nothing + 1, left[kept], right[kept], cost[kept]
    return _graph(group, nothing + len(unrolled.start), arcs)


def _positions(words: Diagram) -> tuple[Longs, Longs]:
    """The state that each arc leaves, and the position that it reads."""
    source = np.repeat(np.arange(len(words.first_arc) - 1), np.diff(words.first_arc))
    return source, np.searchsorted(words.first_state, source, side="right") - 1


def _from_diagram(words: Diagram, group: Group) -> RowGraph:
    """Parallel arcs become one, over a node that chooses among their literals."""
    nothing, states = len(group.allowed), len(words.first_arc) - 1
    source, position = _positions(words)
    order = np.lexsort((words.cost, words.target, -source))
    source, target, cost = source[order], words.target[order], words.cost[order]
    literal = (position * group.width + words.terminal)[order]
    starts = np.flatnonzero(np.diff(np.stack([source, target, cost]), prepend=-1).any(axis=0))

    choices: dict[bytes, int] = {}
    spelt, size = literal.tobytes(), literal.itemsize
    edges = [*(starts * size).tolist(), len(spelt)]
    first_choice = nothing + 1 + states
    choice = [
        choices.setdefault(spelt[edges[k] : edges[k + 1]], first_choice + len(choices))
        for k in range(len(starts))
    ]
    options = np.frombuffer(b"".join(choices), dtype=literal.dtype)
    chooser = np.repeat(list(choices.values()), [len(each) // size for each in choices])
    following = np.where(target[starts] == states - 1, nothing, nothing + 1 + target[starts])
    arcs = (
        np.concatenate([chooser, nothing + 1 + source[starts]]),
        np.concatenate([options, choice]),
        np.concatenate([np.full(len(options), nothing), following]),
        np.concatenate([np.zeros(len(options)), cost[starts].astype(np.float64)]),
    )
    return _graph(group, nothing + 1, arcs)


def _intersect(graph: RowGraph, words: Diagram, value_indices: Longs, group: Group) -> RowGraph:
    indices = value_indices[words.terminal]
    literals = np.where(indices >= 0, _positions(words)[1] * group.width + indices, -1)
    literal_of: Ints = literals.astype(np.int32)
    product = with_diagram(
        graph, words, literal_of, min(GRAPHS.product_arcs, limits.UNROLLED.value)
    )
    if product.root == TOO_LARGE:
        raise TooLargeError
    return restrict(product)
