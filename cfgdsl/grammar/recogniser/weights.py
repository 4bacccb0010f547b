"""What is known of all the derivations of a phrase: the least cost, how many, and a cheapest."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Union

from cfgdsl import limits

_BITS_WORTH_CHECKING = 1000


class Infinite:
    """The count of derivations through a cycle. A float would overflow beside big integers."""

    def __add__(self, _: object) -> "Infinite":
        return self

    __radd__ = __mul__ = __rmul__ = __add__


INFINITE = Infinite()

# The choices of a leftmost derivation. Pairs join them, so that joining takes constant time.
Trace = Union[int, tuple["Trace", "Trace"], None]  # noqa: UP007
Weight = tuple[int, int | Infinite, Trace]
ONE: Weight = (0, 1, None)

# target, before, weight, after: the target gains before * weight * after. None counts as ONE.
Edge = tuple[Hashable, Hashable | None, Weight, Hashable | None]


def times(first: Weight, second: Weight) -> Weight:
    if second is ONE:
        return first
    return first[0] + second[0], first[1] * second[1], (first[2], second[2])


def plus(first: Weight | None, second: Weight) -> Weight:
    if first is None:
        return second
    best = first if first[0] <= second[0] else second
    return best[0], first[1] + second[1], best[2]


def choices(trace: Trace) -> Iterator[int]:
    pending = [trace]
    while pending:
        each = pending.pop()
        if isinstance(each, tuple):
            pending += reversed(each)
        elif each is not None:
            yield each


def settle(weights: dict[Hashable, Weight], edges: list[Edge]) -> None:
    """Add to `weights` all that the edges derive. Every node must have some derivation."""
    open_edges: defaultdict[Hashable, int] = defaultdict(int)
    for edge in edges:
        open_edges[edge[0]] += 1
    waiting: defaultdict[Hashable, list[Edge]] = defaultdict(list)
    ready = list(edges)
    for edge in ready:
        target, before, _, after = edge
        if before in open_edges or after in open_edges:
            waiting[before if before in open_edges else after].append(edge)
            continue
        weights[target] = plus(weights.get(target), _through(edge, weights))
        open_edges[target] -= 1
        if not open_edges[target]:
            del open_edges[target]
            ready += waiting.pop(target, ())
    if waiting:
        _settle_cycles(weights, [edge for each in waiting.values() for edge in each])


def _settle_cycles(weights: dict[Hashable, Weight], edges: list[Edge]) -> None:
    """Bellman-Ford on the edges in or after a cycle. A negative one is refused on loading."""
    targets = {edge[0] for edge in edges}
    for _ in targets:
        lowered = False
        for edge in edges:
            target, before, _, after = edge
            if (before is None or before in weights) and (after is None or after in weights):
                offer = _through(edge, weights)
                if target not in weights or offer[0] < weights[target][0]:
                    weights[target] = offer[0], INFINITE, offer[2]
                    lowered = True
        if not lowered:
            break
    for target in targets:
        weights[target] = weights[target][0], INFINITE, weights[target][2]


def _through(edge: Edge, weights: dict[Hashable, Weight]) -> Weight:
    _, before, weight, after = edge
    if before is not None:
        weight = times(weights[before], weight)
    if after is None:
        return weight
    weight = times(weight, weights[after])
    # Rules that each double the next can square the count without reading anything.
    if isinstance(count := weight[1], int) and count.bit_length() > _BITS_WORTH_CHECKING:
        limits.DIGITS.check(count.bit_length() * 3 // 10, "the number of derivations")
    return weight
