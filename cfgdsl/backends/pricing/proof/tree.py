"""The branch-and-price tree: best bound first, with a plunge from each node taken."""

import heapq
import itertools
import math
from collections import abc
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cfgdsl.backends.pricing.lp.program import UnsolvedError
from cfgdsl.backends.pricing.parameters import TREE
from cfgdsl.backends.pricing.proof.branching import Brancher
from cfgdsl.backends.pricing.proof.candidates import Candidate
from cfgdsl.backends.pricing.proof.dive import Lead, Start
from cfgdsl.backends.pricing.relaxation.decisions import BoundInteger, Decision
from cfgdsl.backends.pricing.relaxation.flows import Flows
from cfgdsl.backends.pricing.relaxation.generation import Generator, Relaxed
from cfgdsl.backends.pricing.relaxation.graphs import Root
from cfgdsl.backends.pricing.relaxation.master import Snapshot
from cfgdsl.backends.pricing.words.limited import MOST_EFFORT


class Node(NamedTuple):
    bound: float
    decisions: tuple[Decision, ...] = ()
    parent_value: float = 0.0
    candidate: Candidate | None = None
    is_up: bool = False
    effort: int = 0
    depth: int = 0
    snapshot: Snapshot | None = None  # of its parent

    @property
    def is_tied(self) -> bool:
        """Whether it came from a branch on a tied integer."""
        return self.candidate is not None and self.candidate.kind == "tied"


class Tree:
    def __init__(self, generator: Generator, rng: np.random.Generator) -> None:
        self._generator, self._rng = generator, rng
        self.lead: Lead | None = None
        self._brancher = Brancher(generator, rng)
        self._open: list[tuple[float, int, Node]] = []
        self._newest_first = itertools.count(0, -1)
        self.nodes = self.fails = 0
        self.is_at_root = True
        self._root_start: Start | None = None

    def bounds(self, known: float) -> Iterator[float]:
        """Explore the whole tree, giving the bound after each step. The last is infinite."""
        generator, round_up = self._generator, self._generator.instance.round_up
        node: Node | None = Node(known)
        root: Root | None = None
        while node or self._open:
            node = node or heapq.heappop(self._open)[2]
            if round_up(node.bound) >= generator.cutoff:
                node = None
                continue
            self.nodes += 1
            if root:
                generator.pricers.narrow(root)
            rest = self._open[0][0] if self._open else math.inf
            if self._may_guess(node):
                node, is_split = yield from self._guess(node, rest)
                if node is None or is_split:
                    continue
            generator.bursts_first |= node.is_tied
            for relaxed in generator.rounds_of(
                node.decisions, node.bound, node.effort, node.snapshot
            ):
                yield min(relaxed.bound, rest)
            if not node.decisions:
                root = generator.root or root
            self.is_at_root = False
            node = yield from self._branch(node, relaxed, rest)
            self.fails += node is None
            if node and self._can_wait(node):
                heapq.heappush(self._open, (node.bound, next(self._newest_first), node))
                node = None
        yield math.inf

    def _can_wait(self, node: Node) -> bool:
        """The other side of a tied branch holds the bound down, and is mostly refuted at once."""
        if not self._open or math.isinf(self._generator.goal.cutoff):
            return False
        bound, _, other = self._open[0]
        round_up = self._generator.instance.round_up
        return other.is_tied and not node.is_tied and round_up(bound) < round_up(node.bound)

    def _mark_lead(self, here: Start, own: Sequence[Decision], rest: float) -> None:
        """`own` is the node's decisions less those that the cutoff implies."""
        generator, instance = self._generator, self._generator.instance
        if self._root_start is None:
            aim = instance.round_up(here.bound) + instance.step
            decisions = [*own, *generator.reduced_cost_fixing(aim)]
            self._root_start = here._replace(decisions=decisions, aim=aim, undos=TREE.root_undos)
        is_hopeful = instance.round_up(min(here.bound, rest)) < self._root_start.aim
        self.lead = Lead(generator.pricers.graphs, here, self._root_start if is_hopeful else None)

    def _branch(
        self, node: Node, relaxed: Relaxed, rest: float
    ) -> abc.Generator[float, None, Node | None]:
        """The child to go on with; None if the node is closed."""
        generator, (bound, optimum) = self._generator, relaxed
        if node.candidate:
            reached = min(optimum.value if optimum else bound, generator.cutoff)
            self._brancher.learn(node.candidate, node.is_up, reached - node.parent_value)
        if optimum is None:
            return None
        flows = Flows(generator.master, optimum)
        if solution := flows.solution():
            generator.goal.offer(solution)
        round_up = generator.instance.round_up
        if round_up(bound) >= generator.cutoff:
            return None
        # Pricing under limits gave up early, and with more effort this node might close.
        if round_up(optimum.value) >= generator.cutoff and node.effort < MOST_EFFORT:
            return Node(bound, node.decisions, effort=node.effort + 1, depth=node.depth)
        snapshot = generator.master.snapshot(optimum)
        decisions = (*node.decisions, *generator.reduced_cost_fixing(generator.goal.cutoff))
        if not len(flows.unsettled()[0]):
            here = Start(decisions, bound, snapshot, generator.master.words)
            self._mark_lead(here, node.decisions, rest)
            yield min(bound, rest)
            if round_up(bound) >= generator.cutoff:
                return None
        candidate = self._brancher.choose(flows, decisions, optimum.value, node.depth)
        if candidate is None:
            if not generator.sharpen():
                raise UnsolvedError
            return Node(bound, decisions, effort=node.effort, depth=node.depth)
        is_tied = candidate.kind == "tied"
        goes_up = flows.prefers_up(candidate.number) if is_tied else candidate.value % 1 >= 0.4
        return self._split(
            Node(bound, decisions, optimum.value, depth=node.depth + 1, snapshot=snapshot),
            candidate,
            goes_up,
        )

    def _split(self, parent: Node, candidate: Candidate, goes_up: bool) -> Node:
        """Give one child, and leave the other open."""
        down, up = (
            parent._replace(
                decisions=(*parent.decisions, each), candidate=candidate, is_up=bool(is_up)
            )
            for is_up, each in enumerate(self._brancher.candidates.branches(candidate))
        )
        first, second = (up, down) if goes_up else (down, up)
        heapq.heappush(self._open, (parent.bound, next(self._newest_first), second))
        return first

    def _may_guess(self, node: Node) -> bool:
        generator = self._generator
        is_few = 0 < len(generator.instance.ties.integers) <= TREE.guessed_integers
        is_dear = generator.master.first_aggregate_row > TREE.guessing_rows
        return (
            is_few and is_dear and not generator.pricers.core and (node.is_tied or self.nodes == 1)
        )

    def _guess(
        self, node: Node, rest: float
    ) -> abc.Generator[float, None, tuple[Node | None, bool]]:
        """Close or split a node without the master. Gives what comes next, and if it is a child."""
        generator, ties = self._generator, self._generator.instance.ties
        for found in generator.guess(node.decisions):
            node = node._replace(bound=max(node.bound, found))
            yield min(node.bound, rest)
            if generator.instance.round_up(node.bound) >= generator.cutoff:
                self.fails += 1
                return None, False
        # The levels are rough, so each integer is split this way only once on a path.
        bounded = [each.integer for each in node.decisions if isinstance(each, BoundInteger)]
        fresh = np.setdiff1d(ties.integers, bounded)
        levels = generator.bursts.method.levels[fresh]
        distances = np.abs(levels - np.rint(levels))
        if distances.max(initial=0) < TREE.guessing_margin:
            return node, False
        self.is_at_root, at = False, distances.argmax()
        candidate = Candidate("tied", int(fresh[at]), float(levels[at]))
        parent = Node(node.bound, node.decisions, node.bound, snapshot=node.snapshot)
        return self._split(parent, candidate, ties.outward[fresh[at]] > 0), True
