"""A dive: take the master's words one by one, and undo a choice that leads nowhere."""

import math
from collections.abc import Sequence

import numpy as np

from cfgdsl.backends.native.price.decisions import BoundInteger, Decision, Take
from cfgdsl.backends.native.price.flows import TOLERANCE, Flows, is_fractional
from cfgdsl.backends.native.price.generation import Generator

_ALTERNATIVES = 2
_UNDOS = 6


def dive(generator: Generator, rng: np.random.Generator, start: Sequence[Decision] = ()) -> None:
    """Go down to one whole solution that beats the cutoff, or give up after some failures."""
    pending, undos = [(list(start), -math.inf)], _UNDOS
    while pending and undos >= 0:
        decisions, known = pending.pop()
        bound, optimum = generator.relax(decisions, known)
        if optimum is None or generator.instance.round_up(optimum.value) >= generator.cutoff:
            undos -= 1
            continue
        flows = Flows(generator.master, optimum)
        if solution := flows.solution():
            generator.goal.offer(solution)
            return
        pending += [([*decisions, *choice], bound) for choice in reversed(_choices(flows, rng))]


def _choices(flows: Flows, rng: np.random.Generator) -> list[list[Decision]]:
    """The boldest first: every whole word, and the one that is nearest to whole."""
    if not flows.columns:
        integer = int(is_fractional(flows.integers).argmax())
        level = flows.integers[integer]
        up, down = (math.ceil(level), math.inf), (-math.inf, math.floor(level))
        return [[BoundInteger(integer, *up)], [BoundInteger(integer, *down)]]
    whole = np.floor(flows.levels + TOLERANCE).astype(int)
    fraction = (flows.levels - whole) * rng.uniform(0.8, 1.0, len(whole))
    nearest = [at for at in np.argsort(-fraction)[:_ALTERNATIVES] if fraction[at] > TOLERANCE]
    choices: list[list[Decision]] = [[Take(flows.columns[at], 1)] for at in nearest]
    sure = [Take(each, int(times)) for each, times in zip(flows.columns, whole, strict=True) if times]
    return [[*sure, *(choices[0] if choices else [])], *choices] if sure else choices
