"""A tree for each day. Their bounds add up, where one tree would have to multiply their sizes."""

import dataclasses
import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cfgdsl.arrays import Ints
from cfgdsl.backends import work
from cfgdsl.backends.pricing.days.splitting import Day, days_of, least_of_the_rest
from cfgdsl.backends.pricing.goal import Goal, Solution
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.lp.program import UnsolvedError
from cfgdsl.backends.pricing.proof.dive import Start, dive
from cfgdsl.backends.pricing.proof.tree import Tree
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.pricing.words.block import Block
from cfgdsl.backends.pricing.words.graph import arcs_within, keep, restrict
from cfgdsl.backends.run import Run


class _DayProof:
    """The Goal of one day's instance, and its tree."""

    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        self.instance, self._goal = instance, goal
        self.cutoff, self.bound = math.inf, instance.floor
        self.best: Solution | None = None
        self.seconds = 0.0
        self._generator = Generator(instance, self)
        self._bounds = Tree(self._generator, rng).bounds(self.bound)

    def offer(self, solution: Solution) -> None:
        if (cost := self.instance.cost_of(solution)) < self.cutoff:
            self.best, self.cutoff = solution, cost

    def is_over(self) -> bool:
        return self._goal.is_over()

    def advance(self) -> None:
        timer = work.Timer()
        proven = self._generator.proven(next(self._bounds))
        self.bound = min(max(self.bound, proven), self.cutoff)
        self.seconds += timer.seconds


class DayByDay:
    def __init__(
        self, instance: Instance, incumbent: Incumbent, run: Run, rng: np.random.Generator
    ) -> None:
        self._instance, self._incumbent, self._run, self._rng = instance, incumbent, run, rng

    def prove(self, windows: Sequence[range]) -> work.Work:
        """Until every day is proved, or the days are seen to promise no better bound."""
        days, run = [], self._run
        for day in days_of(self._instance, windows):
            days += [day] if day else []
            yield
        instances = dict.fromkeys(day.instance for day in days)
        distinct = {each: _DayProof(each, self._incumbent, self._rng) for each in instances}
        proofs = [distinct[day.instance] for day in days]
        rest, joined = least_of_the_rest(self._instance, windows), math.inf
        seen: tuple[Solution, float] | None = None
        with suppress(UnsolvedError):
            while unproved := [each for each in proofs if each.bound < each.cutoff]:
                if (best := self._incumbent.best) and best is not seen:
                    if seen and best[1] < seen[1]:
                        joined = math.inf  # its words may let a join succeed that failed before
                    seen = best
                    for day, proof in zip(days, proofs, strict=True):
                        proof.offer(self._part_of(best[0], day))
                min(unproved, key=lambda each: each.seconds / proofs.count(each)).advance()
                run.raise_bound(self._instance.round_up(rest + sum(each.bound for each in proofs)))
                yield
                most = rest + sum(each.cutoff for each in proofs)
                if most < min(joined, self._incumbent.cutoff):
                    joined = most
                    yield from self._join(days, proofs)
                if most <= run.bound:
                    return

    def _part_of(self, solution: Solution, day: Day) -> Solution:
        words: list[list[Ints]] = [[] for _ in day.instance.blocks]
        for block, index, own in zip(
            self._instance.blocks, day.block_of, solution.words, strict=True
        ):
            first = np.int32(day.window.start * block.width)
            words[index] += [word[day.window.start : day.window.stop] - first for word in own]
        return Solution(words, np.empty(0))

    def _join(self, days: Sequence[Day], proofs: Sequence[_DayProof]) -> work.Work:
        """Look for a roster whose rows take, each day, only words that are known to be good.

        Two best ways to cover a day may need more or fewer people, so that only one fits the rest
        of the week. Each day therefore has the words of every day as long, and the best roster's.
        """
        known = [(day, proof.best) for day, proof in zip(days, proofs, strict=True) if proof.best]
        if best := self._incumbent.best:
            known += [(day, self._part_of(best[0], day)) for day in days]
        blocks = list(self._instance.blocks)
        for day in days:
            for index, block in enumerate(blocks):
                words = {
                    word.tobytes(): word
                    for other, part in known
                    if len(other.window) == len(day.window)
                    for word in part.words[other.block_of[index]]
                }
                blocks[index] = _held_to(block, day.window, [*words.values()])
                yield
        if (core := self._instance.with_blocks(blocks)).has_words:
            yield from dive(Generator(core, self._incumbent), self._rng, Start())


def _held_to(block: Block, window: range, words: Sequence[Ints]) -> Block:
    """Only the arcs of the rows that hold one of these words in the window."""
    first = window.start * block.width
    cells = slice(first, window.stop * block.width)
    allowed = np.ones(block.graph.literals, dtype=np.bool_)
    allowed[cells] = False
    allowed[first + np.concatenate(words)] = True
    graph = block.within(allowed).graph
    kept = np.zeros(len(graph.head), dtype=np.bool_)
    for word in words:
        allowed[cells] = False
        allowed[first + word] = True
        kept |= arcs_within(graph, allowed)
    work.spend((len(words) + 2) * (2 * work.CALL + 4 * len(kept) * work.ARC))
    return dataclasses.replace(block, graph=restrict(keep(graph, kept)))
