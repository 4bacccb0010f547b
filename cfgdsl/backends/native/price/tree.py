"""The branch-and-price tree: best bound first, with a plunge from each node taken."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgdsl.backends.native.price.branching import Brancher
from cfgdsl.backends.native.price.decisions import Decision
from cfgdsl.backends.native.price.dive import dive
from cfgdsl.backends.native.price.flows import Flows
from cfgdsl.backends.native.price.generation import Generator, Relaxed
from cfgdsl.backends.native.price.limited import MOST_CARE
from cfgdsl.backends.native.price.lp import UnsolvedError
from cfgdsl.backends.native.price.splits import Split

_FIRST_DIVE = 40  # most small trees end before this many nodes


class Node(NamedTuple):
    bound: float
    decisions: tuple[Decision, ...] = ()
    parent_value: float = 0.0
    split: Split | None = None
    is_up: bool = False
    care: int = 0


class Tree:
    def __init__(self, generator: Generator, rng: np.random.Generator) -> None:
        self._generator, self._rng = generator, rng
        self._next_dive = _FIRST_DIVE
        self._brancher = Brancher(generator, rng)
        self._open: list[tuple[float, int, Node]] = []
        self._newest_first = itertools.count(0, -1)
        self.nodes = self.fails = 0

    def bounds(self, known: float) -> Iterator[float]:
        """Explore the whole tree, giving the bound after each step. The last is infinite."""
        generator, round_up = self._generator, self._generator.instance.round_up
        node: Node | None = Node(known)
        while node or self._open:
            node = node or heapq.heappop(self._open)[2]
            if round_up(node.bound) >= generator.cutoff:
                node = None
                continue
            self.nodes += 1
            for relaxed in generator.rounds_of(node.decisions, node.bound, node.care):
                yield min(relaxed.bound, self._open[0][0] if self._open else math.inf)
            node = self._branch(node, relaxed)
            self.fails += node is None
            if node and self.nodes >= self._next_dive:
                self._next_dive *= 2
                dive(generator, self._rng, node.decisions)
        yield math.inf

    def _branch(self, node: Node, relaxed: Relaxed) -> Node | None:
        """The child to go on with; None if the node is closed."""
        generator, (bound, optimum) = self._generator, relaxed
        if node.split:
            reached = min(optimum.value if optimum else bound, generator.cutoff)
            self._brancher.learn(node.split, node.is_up, reached - node.parent_value)
        if optimum is None:
            return None
        flows = Flows(generator.master, optimum)
        if solution := flows.solution():
            generator.goal.offer(solution)
        round_up = generator.instance.round_up
        if round_up(bound) >= generator.cutoff:
            return None
        # Pricing under limits gave up early, and with more care this node might close.
        if round_up(optimum.value) >= generator.cutoff and node.care < MOST_CARE:
            return Node(bound, node.decisions, care=node.care + 1)
        decisions = (*node.decisions, *generator.hopeless())
        split = self._brancher.choose(flows, decisions, optimum.value)
        if split is None:
            raise UnsolvedError
        down, up = (
            Node(bound, (*decisions, decision), optimum.value, split, bool(is_up))
            for is_up, decision in enumerate(self._brancher.splitter.branches(split))
        )
        first, second = (up, down) if split.value % 1 >= 0.4 else (down, up)
        heapq.heappush(self._open, (bound, next(self._newest_first), second))
        return first
