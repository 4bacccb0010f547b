"""A row's legal words as a graph, and the cheapest word under literal prices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgdsl.arrays import Bools, Floats, Ints, Longs
from cfgdsl.jit import inlined, kernel

# Unsigned, so that compiled code need not allow for negative indices.
Nodes = NDArray[np.uint32]


class RowGraph(NamedTuple):
    """Arc k derives node head[k] from nodes left[k] and right[k], at cost[k].

    The first nodes are the row's literals, and the next one, number `literals`, derives nothing.
    Every arc that derives a node comes before every arc that uses it.
    """

    literals: int
    nodes: int
    root: int
    head: Nodes
    left: Nodes
    right: Nodes
    cost: Floats
    end: Nodes  # by node: one past its last arc


@inlined
def _lesser(first: float, second: float) -> float:
    """One instruction, where `min` takes several to allow for NaN."""
    return first if first < second else second


@kernel
def ends_of(head: Nodes, nodes: int) -> Nodes:
    end = np.zeros(nodes, np.uint32)
    for arc in range(len(head)):
        end[head[arc]] = arc + 1
    return end


@kernel
def inside(graph: RowGraph, prices: Floats) -> Floats:
    """The cost of each node's cheapest derivation. An infinite price bans a literal."""
    best = np.empty(graph.nodes)
    for literal in range(graph.literals):
        best[literal] = prices[literal]
    for inner in range(graph.literals, graph.nodes):
        best[inner] = np.inf
    best[graph.literals] = 0.0
    head, left, right, cost = graph.head, graph.left, graph.right, graph.cost
    # While one node's arcs follow each other, its least cost stays in a register.
    node, least = np.uint32(graph.literals), 0.0
    for arc in range(len(head)):
        total = best[left[arc]] + best[right[arc]] + cost[arc]
        if head[arc] != node:
            node = head[arc]
            least = best[node]
        best[node] = least = _lesser(total, least)
    return best


@kernel
def outside(graph: RowGraph, below: Floats) -> Floats:
    """The cost of the cheapest way to complete each node to a word, given the `inside` costs."""
    best = np.full(graph.nodes, np.inf)
    best[graph.root] = 0.0
    head, left, right, cost = graph.head, graph.left, graph.right, graph.cost
    for arc in range(len(head) - 1, -1, -1):
        above = best[head[arc]] + cost[arc]
        best[left[arc]] = _lesser(above + below[right[arc]], best[left[arc]])
        best[right[arc]] = _lesser(above + below[left[arc]], best[right[arc]])
    return best


@kernel
def through(graph: RowGraph, below: Floats) -> Floats:
    """The cost of the cheapest word that uses each arc, given the `inside` costs."""
    above = outside(graph, below)
    best = np.empty(len(graph.head))
    for arc in range(len(best)):
        children = below[graph.left[arc]] + below[graph.right[arc]]
        best[arc] = above[graph.head[arc]] + graph.cost[arc] + children
    return best


@kernel
def trace(graph: RowGraph, below: Floats, word: Ints) -> Ints:
    """The arcs of a cheapest derivation, given the `inside` costs. Its literals go into `word`."""
    width = graph.literals // len(word)
    nodes, arcs = np.empty(graph.nodes, np.uint32), np.empty(graph.nodes, np.int32)
    nodes[0], waiting, used = graph.root, 1, 0
    head, left, right, cost = graph.head, graph.left, graph.right, graph.cost
    while waiting:
        waiting -= 1
        node = nodes[waiting]
        for arc in range(np.int64(graph.end[node]) - 1, -1, -1):
            if (
                head[arc] == node
                and below[left[arc]] + below[right[arc]] + cost[arc] == below[node]
            ):
                arcs[used] = arc
                used += 1
                for child in (left[arc], right[arc]):
                    if child < graph.literals:
                        word[child // width] = child
                    elif child > graph.literals:
                        nodes[waiting] = child
                        waiting += 1
                break
    return arcs[:used].copy()


@inlined
def with_costs(graph: RowGraph, cost: Floats) -> RowGraph:
    head, left, right = graph.head, graph.left, graph.right
    return RowGraph(graph.literals, graph.nodes, graph.root, head, left, right, cost, graph.end)


@inlined
def graph_from(
    literals: int, nodes: int, root: int, head: Nodes, left: Nodes, right: Nodes, cost: Floats
) -> RowGraph:
    return RowGraph(literals, nodes, root, head, left, right, cost, ends_of(head, nodes))


@kernel
def keep(graph: RowGraph, kept: Bools) -> RowGraph:
    """The graph of the kept arcs, renumbered, and without the nodes that only rename another."""
    nothing = graph.literals
    arcs_of = np.zeros(graph.nodes, np.int32)
    total = 0
    for arc in range(len(kept)):
        arcs_of[graph.head[arc]] += kept[arc]
        total += kept[arc]
    number = np.full(graph.nodes, -1, np.int32)
    for leaf in range(nothing + 1):
        number[leaf] = leaf
    number[graph.root] = root = nothing + 1
    head, left = np.empty(total, np.uint32), np.empty(total, np.uint32)
    right, cost = np.empty(total, np.uint32), np.empty(total)
    nodes, arcs = root + 1, 0
    for arc in range(len(kept)):
        node, first, second = graph.head[arc], number[graph.left[arc]], number[graph.right[arc]]
        if not kept[arc] or first < 0 or second < 0:
            continue
        if number[node] < 0:
            if arcs_of[node] == 1 and second == nothing and graph.cost[arc] == 0:
                number[node] = first
                continue
            number[node] = nodes
            nodes += 1
        head[arcs], left[arcs], right[arcs] = number[node], first, second
        cost[arcs] = graph.cost[arc]
        arcs += 1
    return graph_from(nothing, nodes, root, head[:arcs], left[:arcs], right[:arcs], cost[:arcs])


def only_arcs(graph: RowGraph, arcs: Longs) -> RowGraph:
    head, left, right = graph.head[arcs], graph.left[arcs], graph.right[arcs]
    return graph_from(graph.literals, graph.nodes, graph.root, head, left, right, graph.cost[arcs])


def arcs_within(graph: RowGraph, allowed: Bools | None) -> Bools:
    """Which arcs lie in some word of allowed literals."""
    prices = np.zeros(graph.literals) if allowed is None else np.where(allowed, 0.0, np.inf)
    return through(graph, inside(graph, prices)) < np.inf


def restrict(graph: RowGraph, allowed: Bools | None = None) -> RowGraph:
    return keep(graph, arcs_within(graph, allowed))
