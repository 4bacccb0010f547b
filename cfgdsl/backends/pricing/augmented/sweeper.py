"""The Python side of the sweeps: their data, their order, and the work that they take."""

from collections.abc import Sequence

import numpy as np

from cfgdsl.arrays import Floats, Ints, Longs
from cfgdsl.backends import work
from cfgdsl.backends.lists import typed_list
from cfgdsl.backends.pricing.augmented.sweeps import NO_WORD, BlockData, Setting, State, sweep_until
from cfgdsl.backends.pricing.goal import Goal, StoppedError
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.linking import filtered
from cfgdsl.backends.pricing.parameters import REPAIR
from cfgdsl.backends.pricing.ties import NO_LINK
from cfgdsl.backends.pricing.words.limited import LimitDuals


class Sweeper:
    """Each line of the state is a row, or else a mixture of words that stands for some rows."""

    def __init__(
        self,
        instance: Instance,
        limit_duals: Sequence[LimitDuals],
        links: Floats,
        mixtures: Longs | None,
        goal: Goal,
        rng: np.random.Generator,
    ) -> None:
        """`links` is the table of `links.py`, and `mixtures` how many each block has, if any."""
        self._goal, self._rng, self._arcs_read = goal, rng, np.zeros(1)
        blocks = instance.blocks
        is_limited = np.array([len(each.steps) > 0 for each in limit_duals])
        counted = [each._replace(arcs_read=self._arcs_read) for each in limit_duals]
        self._data = _block_data(instance), typed_list(counted) if is_limited.any() else None

        sizes = np.array([block.size for block in blocks])
        counts = sizes if mixtures is None else mixtures
        block_of = np.repeat(np.arange(len(blocks), dtype=np.int32), counts)
        literals = max(len(block.costs) for block in blocks)
        self.state = State(
            block_of,
            np.full((len(block_of), max(block.slots for block in blocks)), NO_WORD, np.int32),
            np.full(len(block_of), np.inf),
            sizes[block_of] / counts[block_of],
            np.zeros((0 if mixtures is None else len(block_of), literals)),
            links,
            instance.integers,
            np.zeros(len(instance.integers.low)),
            rng.random(2 * literals) * instance.scale.unit * REPAIR.noise,
        )
        self.lines = np.arange(len(block_of))
        self._visit_work = np.average([block.pass_work for block in blocks], weights=counts)
        limited = np.average(is_limited * [block.slots for block in blocks], weights=counts)
        usual_work = self._visit_work + limited * REPAIR.work_per_limited_slot
        self.visits_a_call = max(1, int(REPAIR.work_per_call / usual_work))
        work.spend(work.CALL * (20 + 5 * len(blocks)))

    def sweep(self, setting: Setting, count: int, cutoff: float = -np.inf) -> tuple[int, float]:
        """Up to `count` sweeps, or until one ends under the cutoff: how many, and the last cost."""
        at_once = self.visits_a_call // len(self.lines)
        if not at_once:
            self.visit(setting, self.lines)
            return self.settle(setting)
        return self._call(setting, self._visits(self.lines, min(count, at_once)), cutoff)

    def visit(self, setting: Setting, lines: Longs) -> None:
        """Part of a sweep, a few lines at a time."""
        visits, size = (
            self._visits(lines, 1),
            max(self.visits_a_call // 4 ** max(setting.effort, 0), 1),
        )
        for first in range(0, len(lines), size):
            self._call(setting._replace(settles=False), visits[:, first : first + size].copy())

    def settle(self, setting: Setting) -> tuple[int, float]:
        """End a sweep that was made in parts."""
        return self._call(setting, self._visits(self.lines[:0], 1))

    def _visits(self, lines: Longs, count: int) -> Ints:
        order, offsets = self._rng.random((2, count, len(lines)))
        visits = np.empty((count, len(lines), 2), dtype=np.int32)
        visits[..., 0] = lines[order.argsort()]
        visits[..., 1] = offsets * (len(self.state.noise) // 2)
        return visits

    def _call(self, setting: Setting, visits: Ints, cutoff: float = -np.inf) -> tuple[int, float]:
        if self._goal.is_over():
            raise StoppedError
        done, cost = sweep_until(*self._data, self.state, setting, visits, cutoff)
        sweep = visits.shape[1] * self._visit_work
        sweep += setting.settles * len(self.state.links) * work.ENTRY
        work.spend(5 * work.CALL + done * sweep + self._arcs_read[0] * work.ARC)
        self._arcs_read[0] = 0
        return done, cost


def _block_data(instance: Instance) -> Sequence[BlockData]:
    data = []
    for block, (_, links, units) in zip(instance.blocks, instance.ties.of_blocks, strict=True):
        untied = block.entries
        if len(units):
            link_of = np.arange(len(instance.links.low), dtype=np.int32)
            link_of[links[links != NO_LINK]] = -1
            untied = filtered(untied, link_of)
        parts = block.graph, block.bundles, block.costs, block.entries, untied, block.slots
        data.append(BlockData(*parts, links, units))
    return typed_list(data)
