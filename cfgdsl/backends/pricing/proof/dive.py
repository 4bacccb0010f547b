"""A dive: take the master's words one by one, and undo a choice that leads nowhere."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Longs
from cfgdsl.backends.pricing.goal import Goal
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.parameters import TREE
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.relaxation.decisions import BoundInteger, Decision, Take
from cfgdsl.backends.pricing.relaxation.flows import Flows
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.pricing.relaxation.graphs import Graphs
from cfgdsl.backends.pricing.relaxation.master import Snapshot
from cfgdsl.backends.work import Work


class Start(NamedTuple):
    decisions: Sequence[Decision] = ()
    bound: float = -math.inf
    snapshot: Snapshot | None = None
    columns: Columns | None = None  # those that its master held
    aim: float = math.inf  # give up where the bound reaches this, even if the cutoff is higher
    undos: int = 2


class Lead(NamedTuple):
    """Where the tree stands, for those who dive from there."""

    graphs: Graphs
    node: Start
    root: Start | None  # aiming for its very bound, for as long as that may be the optimum


class Diver:
    """Dives from the tree's leads, with a master of its own."""

    def __init__(self, instance: Instance, goal: Goal, rng: np.random.Generator) -> None:
        self._generator, self._rng = Generator(instance, goal), rng
        self._has_dived = False

    def follow(self, lead: Lead) -> Work:
        is_rooted = not self._has_dived or self._rng.random() < TREE.dives_from_root
        self._has_dived = True
        self._generator.pricers.use(lead.graphs)
        return dive(self._generator, self._rng, lead.root if lead.root and is_rooted else lead.node)


def dive(generator: Generator, rng: np.random.Generator, start: Start) -> Work:
    """Go down to one whole solution that beats the cutoff, or give up after some failures.

    The choice to blame for a failure is seldom the last. So once its alternatives have failed
    too, a random part of all the choices is undone. Before that, a dive that has missed its aim
    goes on without it, since a near miss is a good roster.
    """
    made: list[Decision] = []
    choices: list[list[Decision]] = [[]]
    known, snapshot, undos, deepest = start.bound, start.snapshot, start.undos, 0
    while choices or (undos and made):
        yield
        if not choices:
            if start.aim < generator.cutoff and len(made) > deepest:
                deepest, so_far = len(made), [*start.decisions, *made]
                yield from dive(generator, rng, Start(so_far, known, snapshot, undos=0))
            kept = rng.random(len(made)) < rng.uniform(0.4, 0.8)
            made, choices = list(compress(made, kept)), [[]]
            known, snapshot, undos = start.bound, start.snapshot, undos - 1
        if start.columns and snapshot is start.snapshot:
            generator.master.add_columns(start.columns)
        trial = made + choices.pop(0)
        bound, optimum = generator.relax([*start.decisions, *trial], known, start.aim, snapshot)
        cutoff = min(generator.cutoff, start.aim)
        if optimum and generator.instance.round_up(optimum.value) < cutoff:
            flows = Flows(generator.master, optimum)
            if solution := flows.solution():
                generator.goal.offer(solution)
                return
            made, choices, known = trial, _choices(flows, rng), bound
            snapshot = generator.master.snapshot(optimum)


def _choices(flows: Flows, rng: np.random.Generator) -> list[list[Decision]]:
    """The boldest first: every whole word, and the one that is nearest to whole.

    Of rows that are alike, those go first that meet the scarcest needs, so that the last ones are
    left with needs that many words can meet.
    """
    tied, levels = flows.unsettled()
    if len(tied):
        return _settings(flows, tied, levels, rng)
    if not len(flows.levels):
        integer = int(flows.is_fractional(flows.integers).argmax())
        level = flows.integers[integer]
        up, down = (math.ceil(level), math.inf), (-math.inf, math.floor(level))
        return [[BoundInteger(integer, *up)], [BoundInteger(integer, *down)]]
    whole = np.floor(flows.levels + flows.tolerance).astype(int)
    fraction = flows.levels - whole
    merit = fraction * rng.uniform(0.8, 1.0, len(whole)) * flows.scarcities()
    parted = np.flatnonzero(fraction > flows.tolerance)
    nearest = parted[np.argsort(-merit[parted])[: TREE.dive_alternatives]].tolist()

    def take(at: int, times: int) -> Take:
        return Take(flows.columns.chosen(slice(at, at + 1)), times)

    choices: list[list[Decision]] = [[take(at, 1)] for at in nearest]
    sure = [take(at, whole[at]) for at in np.flatnonzero(whole).tolist()]
    return [[*sure, *(choices[0] if choices else [])], *choices] if sure else choices


def _settings(
    flows: Flows, tied: Longs, splits: Floats, rng: np.random.Generator
) -> list[list[Decision]]:
    """Fix one tied integer: where it stands if that is whole, and else first where it is looser."""
    at = rng.integers(len(tied))
    integer, levels = int(tied[at]), [math.floor(splits[at]), math.ceil(splits[at])]
    if flows.prefers_up(integer):
        levels.reverse()
    return [[BoundInteger(integer, level, level)] for level in levels]
