"""Walks over a graph given as a mapping from each node to its successors. None recurses."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(graph: Mapping[Node, Iterable[Node]], roots: Iterable[Node]) -> list[Node]:
    """The roots and all that they lead to, nearest first."""
    seen = dict.fromkeys(roots)
    order = list(seen)
    for node in order:
        for successor in graph.get(node, ()):
            if successor not in seen:
                seen[successor] = None
                order.append(successor)
    return order


def components(graph: Mapping[Node, Iterable[Node]]) -> Iterator[list[Node]]:
    """The strongly connected components, each after all that it leads to (Tarjan 1972)."""
    index: dict[Node, int] = {}  # place on the stack
    low: dict[Node, int] = {}  # holds just the nodes that are on the stack
    stack: list[Node] = []

    def visit(node: Node) -> tuple[Node, Iterator[Node]]:
        index[node] = low[node] = len(stack)
        stack.append(node)
        return node, iter(graph.get(node, ()))

    for root in graph:
        path = [] if root in index else [visit(root)]
        while path:
            node, successors = path[-1]
            for successor in successors:
                if successor not in index:
                    path.append(visit(successor))
                    break
                low[node] = min(low[node], low.get(successor, low[node]))
            else:
                path.pop()
                if low[node] < index[node]:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
                    continue
                component = stack[index[node] :]
                del stack[index[node] :]
                for member in component:
                    del low[member]
                yield component


def derivable(rules: Iterable[tuple[Node, Collection[Node]]]) -> set[Node]:
    """The heads that follow from rules of the form (head, all that it needs), in linear time."""
    heads: list[Node] = []
    missing: list[int] = []
    users: defaultdict[Node, list[int]] = defaultdict(list)
    for number, (head, needs) in enumerate(rules):
        heads.append(head)
        missing.append(len(needs))
        for need in needs:
            users[need].append(number)
    ready = [head for head, count in zip(heads, missing, strict=True) if not count]
    found: set[Node] = set()
    for head in ready:
        if head not in found:
            found.add(head)
            for number in users[head]:
                missing[number] -= 1
                if not missing[number]:
                    ready.append(heads[number])
    return found
