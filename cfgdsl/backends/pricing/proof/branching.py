"""Choosing a candidate: by what it has gained before, and by trying it while that is not known."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends import work
from cfgdsl.backends.pricing.parameters import TREE
from cfgdsl.backends.pricing.proof.candidates import Candidate, Candidates, Family, Kind
from cfgdsl.backends.pricing.relaxation.decisions import Decision
from cfgdsl.backends.pricing.relaxation.flows import Flows
from cfgdsl.backends.pricing.relaxation.generation import Generator


class Brancher:
    def __init__(self, generator: Generator, rng: np.random.Generator) -> None:
        self._generator, self._rng = generator, rng
        self.candidates = Candidates(generator.master)
        # [down or up, the sum of gains for each unit of rounding or the count of them, number]
        self._history: dict[Kind, Floats] = {}
        self._totals: dict[Kind, Floats] = {}
        self._by_symbol = np.zeros((2, 2, self.candidates.symbols.max() + 1))
        self._rests = self._rested = 0
        self._cloud: deque[tuple[float, dict[Kind, Floats]]] = deque(maxlen=TREE.cloud)

    def _record(self, kind: Kind, last: int) -> Floats:
        known = self._history.get(kind, np.zeros((2, 2, 0)))
        if known.shape[2] <= last:
            known = self._history[kind] = np.pad(known, ((0, 0), (0, 0), (0, last + 1)))
            self._totals.setdefault(kind, np.ones((2, 2, 1)))
        return known

    def learn(self, candidate: Candidate, is_up: bool, gain: float) -> None:
        distance = -candidate.value % 1 if is_up else candidate.value % 1
        rate = max(gain / self._generator.instance.step, 0.0) / max(distance, 0.1)
        self._record(candidate.kind, candidate.number)[int(is_up), :, candidate.number] += rate, 1
        self._totals[candidate.kind][int(is_up), :, 0] += rate, 1
        if candidate.kind == "item":
            self._by_symbol[int(is_up), :, self.candidates.symbols[candidate.number]] += rate, 1

    def _stiffness(self, family: Family, value: float) -> Floats:
        """For each direction, how little the quantities moved in recent optima of about this value.

        Where one has been whole at no cost, a branch on it gains nothing (cloud branching).
        """
        if family.kind == "tied" or not self._cloud:
            return np.ones((2, 1))
        values, quantities = zip(*self._cloud, strict=True)
        moves = np.array([each[family.kind][family.numbers] for each in quantities]) - family.values
        shares = np.stack([-moves / (family.values % 1), moves / (-family.values % 1)]).clip(0, 1)
        steps = np.abs(np.array(values) - value) / self._generator.instance.step
        return np.asarray(1 - (shares / (1 + steps[:, None] / TREE.cloud_reach)).max(axis=1))

    def _estimate(self, family: Family, value: float) -> Floats:
        """A line of expected scores, and a line of how often each candidate has been tried."""
        record = self._record(family.kind, int(family.numbers[-1]))[:, :, family.numbers]
        totals = self._totals[family.kind]
        usual, tries = totals[:, 0] / totals[:, 1], record[:, 1]
        if family.kind == "item":
            alike = self._by_symbol[:, :, self.candidates.symbols[family.numbers]]
            usual = (alike[:, 0] + TREE.symbol_tries * usual) / (alike[:, 1] + TREE.symbol_tries)
        usual = usual * self.candidates.importance(family)
        rates = (record[:, 0] + TREE.prior_tries * usual) / (tries + TREE.prior_tries)
        distances = np.stack([family.values % 1, -family.values % 1])
        distances *= self._stiffness(family, value) ** 2 + TREE.least_stiffness
        return np.stack(
            [np.maximum(rates * distances, TREE.least_gain).prod(axis=0), tries.min(axis=0)]
        )

    def choose(
        self, flows: Flows, decisions: Sequence[Decision], value: float, depth: int
    ) -> Candidate | None:
        """None if the flows are whole. `value` is the master's, under these decisions."""
        quantities = self.candidates.quantities(flows)
        families = self.candidates.families(flows, quantities)
        if not families:
            return None
        scores, tries = np.hstack([self._estimate(family, value) for family in families])
        work.spend(work.CALL * (60 + len(scores) / 10))
        self._cloud.append((value, quantities))
        scores *= self._rng.uniform(0.9, 1.0, len(scores))
        listed = [
            Candidate(kind, number, level)
            for kind, numbers, levels in families
            for number, level in zip(numbers.tolist(), levels.tolist(), strict=True)
        ]
        count = max(TREE.strong_candidates, int(TREE.root_candidates * TREE.fewer_by_depth**depth))
        best: list[int] = np.argsort(-scores)[:count].tolist()
        if families[0].kind == "tied":
            pass  # such a branch spoils most of the columns at hand, so a trial would tell nothing
        elif self._rested < self._rests:
            self._rested += 1
        elif untried := [at for at in best if tries[at] < TREE.reliability]:
            to_beat = max((scores[at] for at in best if at not in untried), default=0.0)
            for at in untried:
                scores[at] = self._try(listed[at], decisions, value, to_beat)
                to_beat = max(to_beat, scores[at])
            # Where the master has many optima, trials gain nothing and are made ever more seldom.
            is_idle = scores[untried].max() < 10 * TREE.least_gain
            self._rests, self._rested = 2 * self._rests + 4 if is_idle else 0, 0
        return listed[max(best, key=lambda at: scores[at])]

    def _try(
        self, candidate: Candidate, decisions: Sequence[Decision], value: float, to_beat: float
    ) -> float:
        """Solve each side with the columns at hand, unless the first shows that it cannot win."""
        generator, score = self._generator, 1.0
        step, sides = generator.instance.step, self.candidates.branches(candidate)
        most = (generator.cutoff - value) / step
        for is_up in (True, False) if candidate.value % 1 > 0.5 else (False, True):
            gain = min(generator.estimate([*decisions, sides[is_up]]), generator.cutoff) - value
            self.learn(candidate, is_up, gain)
            score *= max(gain / step, TREE.least_gain)
            if score * max(most, 1) < to_beat:
                break
        return score
