"""What branch-and-price solves: the whole Problem, or the part that a neighbourhood frees."""

import dataclasses
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.goal import Solution, StoppedError
from cfgdsl.backends.pricing.linking import add_word
from cfgdsl.backends.pricing.parameters import GRAPHS
from cfgdsl.backends.pricing.slacks import farthest_misses
from cfgdsl.backends.pricing.ties import Ties
from cfgdsl.backends.pricing.words.block import Block, block_of
from cfgdsl.backends.pricing.words.graph import RowGraph, inside, restrict
from cfgdsl.backends.pricing.words.languages import graph_of
from cfgdsl.backends.rows import Decomposition, Integers, Links
from cfgdsl.backends.rows.groups import grammar_signature


class Scale(NamedTuple):
    """The sizes of the costs of literals, arcs, integers and soft links."""

    unit: float  # a usual small one
    largest: float


@dataclass(frozen=True, eq=False)
class Instance:
    blocks: tuple[Block, ...]
    links: Links
    integers: Integers
    constant: float
    step: float  # the costs of any two solutions differ by a multiple of this

    @property
    def has_words(self) -> bool:
        """False if some row has no legal word, whatever the others do."""
        return all(len(block.graph.head) for block in self.blocks)

    def sums(self, solution: Solution) -> Floats:
        first, link, weight = self.integers.entries
        scaled = weight * np.repeat(solution.integers, np.diff(first))
        sums = np.bincount(link, scaled, len(self.links.low)).astype(np.float64)
        for block, words in zip(self.blocks, solution.words, strict=True):
            for word in words:
                add_word(block.entries, word, 1.0, sums)
        work.spend(work.CALL * (1 + sum(map(len, solution.words)) / 4))
        return sums

    def cost_of(self, solution: Solution) -> float:
        """Infinite if the solution breaks a hard link."""
        cost = self.constant + float(self.integers.costs @ solution.integers)
        cost += self.links.penalties(self.sums(solution)).sum()
        for block, words in zip(self.blocks, solution.words, strict=True):
            cost += sum(block.cost_of(word) for word in words)
        return float(np.rint(cost))

    @cached_property
    def scale(self) -> Scale:
        parts = [self.links.under, self.links.over, self.integers.costs]
        for block in self.blocks:
            parts += [block.costs, block.graph.cost] if block.has_arc_costs else [block.costs]
        sizes = np.abs(np.concatenate([part[part != 0] for part in parts]))
        sizes = sizes[np.isfinite(sizes)]
        if not len(sizes):
            return Scale(self.step, self.step)
        return Scale(float(np.quantile(sizes, 0.25, method="lower")), float(sizes.max()))

    @cached_property
    def floor(self) -> float:
        """A first bound, from the cheapest words and integers without their limits or links."""
        _, low, high, costs, _ = self.integers
        least = self.constant + np.minimum(costs * low, costs * high).sum()
        least += sum(c.size * inside(c.graph, c.costs)[c.graph.root] for c in self.blocks)
        return float(least)

    @cached_property
    def ties(self) -> Ties:
        return Ties(self.blocks, self.links, self.integers)

    def with_blocks(self, blocks: Sequence[Block]) -> "Instance":
        """With fewer arcs, or more limits built into them."""
        core = dataclasses.replace(self, blocks=tuple(blocks))
        vars(core).update(scale=self.scale)
        return core

    def narrowed(self, blocks: tuple[Block, ...], links: Links, integers: Integers) -> "Instance":
        """A narrower instance with the same links' entries, which keeps these ties and scale."""
        narrower = Instance(blocks, links, integers, self.constant, self.step)
        vars(narrower).update(ties=self.ties, scale=self.scale)
        return narrower

    @cached_property
    def farthest_misses(self) -> Floats:
        return farthest_misses(self.links, self.integers, self.blocks)

    @cached_property
    def ceiling(self) -> float:
        """More than any solution costs, so that a bound this high proves that there is none."""
        links, integers, (short, extra) = self.links, self.integers, self.farthest_misses
        dearest = np.maximum(integers.costs * integers.low, integers.costs * integers.high).sum()
        for bounds, misses in (links.low, -short), (links.high, extra):
            penalties = links.penalties(np.where(misses, bounds + misses, np.nan))
            dearest += penalties[np.isfinite(penalties)].sum()
        dearest += sum(block.size * block.dearest for block in self.blocks)
        return float(self.constant + dearest + 2 * self.step)

    def round_up(self, bound: float) -> float:
        """The least cost that a solution can have, given a bound that may carry rounding error."""
        if math.isinf(bound):
            return bound
        safe = bound - _margin(bound)
        return self.constant + self.step * math.ceil((safe - self.constant) / self.step)

    def last_below(self, cutoff: float) -> float:
        """A bound above this rounds up to the cutoff."""
        return cutoff - self.step + 2 * _margin(cutoff)


def _margin(bound: float) -> float:
    return 1e-5 + 1e-11 * abs(bound)


def build_instance(
    decomposition: Decomposition, is_late: Callable[[], bool]
) -> tuple[Instance, Decomposition]:
    """The instance, and the decomposition with one group for each block."""
    capacity = min(GRAPHS.arcs_in_one, GRAPHS.arcs_in_all // len(decomposition.groups))
    graphs: dict[Hashable, RowGraph] = {}
    blocks, groups = [], []
    for group in decomposition.groups:
        if is_late():
            raise StoppedError
        if (key := grammar_signature(group)) not in graphs:
            graphs[key] = graph_of(group)
        block = block_of(group, restrict(graphs[key], group.allowed), capacity)
        # Whole flows through a graph split into words, but not into words that meet limits.
        parts = len(group.members) if len(block.limits.sides) else 1
        for members in np.split(group.members, parts):
            blocks.append(dataclasses.replace(block, size=len(members)))
            groups.append(dataclasses.replace(group, members=members))
    links, integers = decomposition.links, decomposition.integers
    step = decomposition.cost_step(graph.cost[graph.cost != 0] for graph in graphs.values())
    instance = Instance(tuple(blocks), links, integers, float(decomposition.constant), step)
    return instance, dataclasses.replace(decomposition, groups=tuple(groups))
