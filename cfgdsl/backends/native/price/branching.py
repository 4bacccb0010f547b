"""Choosing a split: by what it has gained before, and by trying it while that is not known."""

import os
from collections.abc import Sequence

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends.native.price.decisions import Decision
from cfgdsl.backends.native.price.flows import Flows
from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.splits import Family, Kind, Split, Splitter

_KINDS = os.environ.get("X_KINDS", "total integer cell shape count node arc").split()
_TRIALS = int(os.environ.get("X_TRIALS", 4))
_RELIABLE = int(os.environ.get("X_REL", 1))
_FULL = int(os.environ.get("X_FULL", 1))
_LEAST_GAIN = 1e-3


class Brancher:
    def __init__(self, generator: Generator, rng: np.random.Generator) -> None:
        self._generator = generator
        self._rng = rng
        self.splitter = Splitter(generator.master)
        # By item, for down and up: the sum of the gains for each unit of rounding, and their count.
        self._history: dict[tuple[Kind, int], Floats] = {}

    def _record(self, kind: Kind, crew: int, size: int) -> Floats:
        known = self._history.get((kind, crew), np.zeros((2, 2, 0)))
        if known.shape[2] < size:
            known = self._history[kind, crew] = np.pad(known, ((0, 0), (0, 0), (0, size)))
        return known

    def learn(self, split: Split, up: bool, gain: float) -> None:
        distance = -split.value % 1 if up else split.value % 1
        record = self._record(split.kind, split.crew, split.item + 1)
        record[int(up), :, split.item] += max(gain, 0.0) / max(distance, 0.1), 1

    def _estimate(self, family: Family) -> tuple[Floats, Floats]:
        """Each item's expected score, and how often it has been tried."""
        record = self._record(family.kind, family.crew, int(family.items[-1]) + 1)
        totals = record.sum(axis=2, keepdims=True)
        usual = (totals[:, 0] + self._generator.instance.step) / (totals[:, 1] + 1)
        gains, tries = record[:, 0, family.items], record[:, 1, family.items]
        rates = (gains + 0.2 * usual) / (tries + 0.2)
        distances = np.stack([family.values % 1, -family.values % 1])
        return np.maximum(rates * distances, _LEAST_GAIN).prod(axis=0), tries.min(axis=0)

    def choose(self, flows: Flows, decisions: Sequence[Decision], value: float) -> Split | None:
        families = self.splitter.families(flows)
        families = [f for f in families if f.kind in _KINDS] or families
        if not families:
            return None
        estimates = [self._estimate(family) for family in families]
        scores = np.concatenate([score for score, _ in estimates])
        tries = np.concatenate([tried for _, tried in estimates])
        splits = [
            Split(family.kind, family.crew, item, level)
            for family in families
            for item, level in zip(family.items.tolist(), family.values.tolist(), strict=True)
        ]
        scores *= self._rng.uniform(0.9, 1.0, len(scores))
        order = np.argsort(-scores)[:_TRIALS]
        if not _TRIALS:
            return splits[scores.argmax()]
        for at in order:
            if tries[at] < _RELIABLE:
                scores[at] = self._try(splits[at], decisions, value)
        return splits[order[scores[order].argmax()]]

    def _try(self, split: Split, decisions: Sequence[Decision], value: float) -> float:
        generator, score = self._generator, 1.0
        room = generator.cutoff - value
        for up, decision in enumerate(self.splitter.branches(split)):
            if _FULL:
                bound, optimum = generator.relax([*decisions, decision], value)
                gain = min(optimum.value - value if optimum else bound - value, room)
            else:
                generator.decide([*decisions, decision])
                gain = min(generator.master.solve(generator.goal.is_over).value - value, room)
            self.learn(split, bool(up), gain)
            score *= max(gain, _LEAST_GAIN)
        return score
