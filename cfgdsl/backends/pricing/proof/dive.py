"""A dive: take the master's words one by one, and undo a choice that leads nowhere."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Floats, Longs
from cfgdsl.backends.pricing.parameters import TREE
from cfgdsl.backends.pricing.relaxation.columns import Columns
from cfgdsl.backends.pricing.relaxation.decisions import BoundInteger, Decision, Take
from cfgdsl.backends.pricing.relaxation.flows import Flows
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.work import Work


class Start(NamedTuple):
    decisions: Sequence[Decision] = ()
    bound: float = -math.inf
    columns: Columns | None = None  # good ones under these decisions
    aim: float = math.inf  # give up where the bound reaches this, even if the cutoff is higher
    undos: int = 2


def dive(generator: Generator, rng: np.random.Generator, start: Start) -> Work:
    """Go down to one whole solution that beats the cutoff, or give up after some failures.

    The choice to blame for a failure is seldom the last. So once its alternatives have failed
    too, a random part of all the choices is undone.
    """
    if start.columns:
        generator.master.add_columns(start.columns)
    made: list[Decision] = []
    choices: list[list[Decision]] = [[]]
    known, undos = start.bound, start.undos
    while choices or (undos and made):
        yield
        if not choices:
            kept = rng.random(len(made)) < rng.uniform(0.4, 0.8)
            made, choices = list(compress(made, kept)), [[]]
            known, undos = start.bound, undos - 1
        trial = made + choices.pop(0)
        bound, optimum = generator.relax([*start.decisions, *trial], known, start.aim)
        cutoff = min(generator.cutoff, start.aim)
        if optimum and generator.instance.round_up(optimum.value) < cutoff:
            flows = Flows(generator.master, optimum)
            if solution := flows.solution():
                generator.goal.offer(solution)
                return
            made, choices, known = trial, _choices(flows, rng), bound


def _choices(flows: Flows, rng: np.random.Generator) -> list[list[Decision]]:
    """The boldest first: every whole word, and the one that is nearest to whole."""
    tied, levels = flows.unsettled()
    if len(tied):
        return _settings(flows, tied, levels, rng)
    if not len(flows.levels):
        integer = int(flows.is_fractional(flows.integers).argmax())
        level = flows.integers[integer]
        up, down = (math.ceil(level), math.inf), (-math.inf, math.floor(level))
        return [[BoundInteger(integer, *up)], [BoundInteger(integer, *down)]]
    whole = np.floor(flows.levels + flows.tolerance).astype(int)
    fraction = (flows.levels - whole) * rng.uniform(0.8, 1.0, len(whole))
    nearest = [
        at
        for at in np.argsort(-fraction)[: TREE.dive_alternatives]
        if fraction[at] > flows.tolerance
    ]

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
