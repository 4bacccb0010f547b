"""Products that make a row's graph obey one more rule, by splitting its nodes into copies."""

from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.backends.pricing.words.graph import RowGraph, graph_from, inside, outside, with_costs
from cfgdsl.grammar.graphs import Diagram
from cfgdsl.jit import inlined, kernel

TOO_LARGE = -1  # the root of a product that was given up
_TABLE_PER_ARC = 8


class Sides(NamedTuple):
    """One line of `Links`."""

    low: float
    high: float
    under: float
    over: float
    under_squared: float = 0.0
    over_squared: float = 0.0


@inlined
def sides_at(table: Floats, k: int) -> Sides:
    return Sides(table[k, 0], table[k, 1], table[k, 2], table[k, 3], table[k, 4], table[k, 5])


@inlined
def penalty(sides: Sides, total: float) -> float:
    short, extra = sides.low - total, total - sides.high
    if short > 0:
        return sides.under * short * (short if sides.under_squared else 1.0)
    return sides.over * extra * (extra if sides.over_squared else 1.0) if extra > 0 else 0.0


@inlined
def _blank(like: RowGraph, capacity: int) -> RowGraph:
    """Room for arcs. It has no `end`, and so cannot be traced, until it is `_filled`."""
    head, left = np.empty(capacity, np.uint32), np.empty(capacity, np.uint32)
    right, cost = np.empty(capacity, np.uint32), np.empty(capacity)
    return RowGraph(like.literals, like.literals + 1, TOO_LARGE, head, left, right, cost, head[:0])


@inlined
def _filled(blank: RowGraph, nodes: int, root: int, arcs: int) -> RowGraph:
    head, left, right = blank.head[:arcs], blank.left[:arcs], blank.right[:arcs]
    return graph_from(blank.literals, nodes, root, head, left, right, blank.cost[:arcs])


@inlined
def _settled(graph: RowGraph, marked: Bools, width: int) -> tuple[Bools, Bools]:
    """The nodes that cover some slot with a marked literal, and the inner ones that cover all."""
    covered = np.zeros(graph.nodes, np.int32)
    for literal in range(graph.literals):
        if marked[literal]:
            first = literal - literal % width
            for sibling in range(first, first + width):
                covered[sibling] = 1
    for arc in range(len(graph.head)):
        below = covered[graph.left[arc]] + covered[graph.right[arc]]
        covered[graph.head[arc]] = max(covered[graph.head[arc]], below)
    touched, settled = np.empty(graph.nodes, np.bool_), np.empty(graph.nodes, np.bool_)
    for node in range(graph.nodes):
        touched[node] = covered[node] > 0
        settled[node] = node > graph.literals and covered[node] == covered[graph.root]
    return touched, settled


class _Sums(NamedTuple):
    """For each node: the sums worth telling apart, and where its table of copies begins."""

    least: Longs
    most: Longs
    safe_from: Floats  # whatever the rest of the word, these sums meet the limit for free
    safe_to: Floats
    table: Longs


@inlined
def _useful_sums(graph: RowGraph, weights: Floats, sides: Sides, settled: Bools) -> _Sums:
    free = with_costs(graph, np.zeros(len(graph.head)))
    lightest, heaviest = inside(free, weights), inside(free, -weights)
    light_rest, heavy_rest = outside(free, lightest), outside(free, heaviest)
    least, most = np.zeros(graph.nodes, np.int64), np.zeros(graph.nodes, np.int64)
    safe_from, safe_to = np.empty(graph.nodes), np.empty(graph.nodes)
    table = np.zeros(graph.nodes + 1, np.int64)
    for node in range(graph.nodes):
        low, high = lightest[node], -heaviest[node]
        safe_from[node] = max(low, np.ceil(sides.low - light_rest[node]))
        safe_to[node] = sides.high + heavy_rest[node]
        if sides.under == np.inf:
            low = max(low, sides.low + heavy_rest[node])
        if sides.over == np.inf:
            high = min(high, sides.high - light_rest[node])
        if not (low <= high and light_rest[node] < np.inf):
            most[node] = -1
        elif not settled[node]:
            least[node], most[node] = low, high
        table[node + 1] = table[node] + most[node] - least[node] + 1
    return _Sums(least, most, safe_from, safe_to, table)


@kernel
def with_limit(
    graph: RowGraph, weights: Floats, sides: Sides, width: int, capacity: int
) -> RowGraph:
    """Copy each node for each sum of its literals' weights, up to where the sum is complete."""
    _, settled = _settled(graph, weights != 0, width)
    least, most, safe_from, safe_to, table = _useful_sums(graph, weights, sides, settled)
    if table[-1] > _TABLE_PER_ARC * capacity + graph.literals:
        return _blank(graph, 0)
    copy_at = np.zeros(table[-1], np.int32)  # by sum; 0 until the copy exists
    listed_copy, listed_sum = np.empty(table[-1], np.int32), np.empty(table[-1], np.int64)
    listed_end = table.copy()
    for leaf in range(graph.literals + 1):
        if least[leaf] <= most[leaf]:
            listed_copy[table[leaf]], listed_sum[table[leaf]] = leaf, least[leaf]
            listed_end[leaf] += 1

    product = _blank(graph, capacity)
    nodes, arcs = product.nodes, 0
    for arc in range(len(graph.head)):
        node, left, right = graph.head[arc], graph.left[arc], graph.right[arc]
        completes = settled[node] and not (settled[left] or settled[right])
        for first in range(table[left], listed_end[left]):
            for second in range(table[right], listed_end[right]):
                total, cost = listed_sum[first] + listed_sum[second], graph.cost[arc]
                if completes:
                    total, cost = 0, cost + penalty(sides, total)
                elif not settled[node] and safe_from[node] <= total <= safe_to[node]:
                    total = int(safe_from[node])
                if cost == np.inf or not least[node] <= total <= most[node]:
                    continue
                if arcs == capacity:
                    return _blank(graph, 0)
                at = table[node] + total - least[node]
                if not copy_at[at]:
                    copy_at[at] = listed_copy[listed_end[node]] = nodes
                    listed_sum[listed_end[node]] = total
                    listed_end[node] += 1
                    nodes += 1
                product.head[arcs], product.cost[arcs] = copy_at[at], cost
                product.left[arcs], product.right[arcs] = listed_copy[first], listed_copy[second]
                arcs += 1
    has_word = listed_end[graph.root] > table[graph.root]
    return _filled(product, nodes + 1, listed_copy[table[graph.root]] if has_word else nodes, arcs)


@kernel
def with_indicator(graph: RowGraph, marked: Bools, false_literal: int, width: int) -> RowGraph:
    """Add to each word `false_literal`, or the next literal if the word has a marked one."""
    touched, settled = _settled(graph, marked, width)
    # copy[node, seen]: the node with or without a marked literal below it, or -1.
    copy = np.full((graph.nodes, 2), -1, np.int64)
    nodes = graph.nodes
    for node in range(graph.nodes):
        copy[node, int(node < graph.literals and marked[node])] = node
        if node > graph.literals and touched[node] and not settled[node]:
            copy[node, 1] = nodes
            nodes += 1
    tagged = np.zeros((nodes, 2), np.int64)  # a copy joined with one of the indicator's literals

    product = _blank(graph, 8 * len(graph.head))
    arcs = 0
    for arc in range(len(graph.head)):
        node, left, right = graph.head[arc], graph.left[arc], graph.right[arc]
        completes = settled[node] and not (settled[left] or settled[right])
        for seen_left, seen_right in ((0, 0), (0, 1), (1, 0), (1, 1)):
            first, second = copy[left, seen_left], copy[right, seen_right]
            seen = seen_left | seen_right
            if first < 0 or second < 0:
                continue
            if completes:
                if not tagged[first, seen]:
                    tagged[first, seen] = nodes
                    product.head[arcs], product.cost[arcs] = nodes, 0.0
                    product.left[arcs], product.right[arcs] = first, false_literal + seen
                    nodes, arcs = nodes + 1, arcs + 1
                first, seen = tagged[first, seen], 0
            product.head[arcs], product.cost[arcs] = copy[node, seen], graph.cost[arc]
            product.left[arcs], product.right[arcs] = first, second
            arcs += 1
    return _filled(product, nodes, graph.root, arcs)


@kernel
def with_diagram(graph: RowGraph, diagram: Diagram, literal_of: Ints, capacity: int) -> RowGraph:
    """Copy each node for each pair of states that its words lead from and to (Bar-Hillel).

    `literal_of` gives the literal that each of the diagram's arcs reads, or -1.
    """
    nothing, states = graph.literals, len(diagram.first_arc) - 1
    product = _blank(graph, capacity)
    # Each node's copies form a chain, and so do those of them that share an entry state.
    newest = np.full(graph.nodes, -1, np.int64)
    newest_from = {-1: -1}  # by node and entry state, as one number
    copies = [(-1, -1, -1, -1)] * (nothing + 1)  # entry, exit, and the next copy in each chain
    arcs = 0

    def newest_copy(node: int, entry: int) -> int:
        # Numba types the result of `get` as optional, even with a default.
        key = node * states + entry
        return newest_from[key] if key in newest_from else -1  # noqa: SIM401

    def derive(node: int, entry: int, exit_: int, first: int, second: int, cost: float) -> None:
        copy = older = newest_copy(node, entry)
        while copy >= 0 and copies[copy][1] != exit_:
            copy = copies[copy][3]
        if copy < 0:
            copies.append((entry, exit_, newest[node], older))
            copy = newest[node] = newest_from[node * states + entry] = len(copies) - 1
        product.head[arcs], product.cost[arcs] = copy, cost
        product.left[arcs], product.right[arcs] = first, second

    if len(literal_of) > capacity:
        return _blank(graph, 0)
    for state in range(states):
        for move in range(diagram.first_arc[state], diagram.first_arc[state + 1]):
            literal, target = int(literal_of[move]), int(diagram.target[move])
            if literal >= 0:
                derive(literal, state, target, literal, nothing, float(diagram.cost[move]))
                arcs += 1
    for arc in range(len(graph.head)):
        node, right = int(np.int64(graph.head[arc])), int(np.int64(graph.right[arc]))
        first = newest[graph.left[arc]]
        while first >= 0:
            entry, middle, next_first, _ = copies[first]
            second = nothing if right == nothing else newest_copy(right, middle)
            while second >= 0:
                if arcs == capacity:
                    return _blank(graph, 0)
                exit_ = middle if right == nothing else copies[second][1]
                derive(node, entry, exit_, first, second, graph.cost[arc])
                arcs += 1
                second = copies[second][3]
            first = next_first
    root = newest_copy(graph.root, 0)
    root = root if root >= 0 else len(copies)
    return _filled(product, len(copies) + 1, root, arcs)
