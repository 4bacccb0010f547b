"""The branch-and-price tree: best bound first, with a plunge from each node taken."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfgdsl.backends.native.price.branching import Brancher
from cfgdsl.backends.native.price.decisions import Decision
from cfgdsl.backends.native.price.flows import Flows
from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.limited import MOST_CARE
from cfgdsl.backends.native.price.lp import UnsolvedError
from cfgdsl.backends.native.price.splits import Split


class Node(NamedTuple):
    bound: float
    decisions: tuple[Decision, ...] = ()
    parent_value: float = 0.0
    split: Split | None = None
    is_up: bool = False
    care: int = 0


class Tree:
    def __init__(
        self,
        generator: Generator,
        rng: np.random.Generator,
        on_bound: Callable[[float], None] = lambda _: None,
    ) -> None:
        self._generator = generator
        self._brancher = Brancher(generator, rng)
        self._on_bound = on_bound
        self._next: Node | None = Node(-math.inf)
        self._open: list[tuple[float, int, Node]] = []
        self._newest_first = itertools.count(0, -1)
        self.nodes = self.fails = 0

    @property
    def is_exhausted(self) -> bool:
        return self._next is None and not self._open

    @property
    def next_decisions(self) -> tuple[Decision, ...]:
        return (self._next or self._open[0][2]).decisions

    def _report(self, current: float) -> None:
        least = min(current, self._open[0][0]) if self._open else current
        bound = self._generator.instance.round_up(least)
        self._on_bound(math.inf if bound >= self._generator.cutoff else bound)

    def step(self) -> None:
        """Solve one node, and close it or branch."""
        node = self._next or heapq.heappop(self._open)[2]
        self._next = None
        if self._generator.instance.round_up(node.bound) < self._generator.cutoff:
            self.nodes += 1
            self._next = self._expand(node)
            self.fails += self._next is None
        self._report(self._next.bound if self._next else math.inf)

    def _expand(self, node: Node) -> Node | None:
        generator = self._generator
        bound, optimum = generator.relax(
            node.decisions, node.bound, node.care, on_bound=self._report
        )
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
