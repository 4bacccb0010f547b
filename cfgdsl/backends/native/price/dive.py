"""A dive: round the master's solution bit by bit, and undo a choice that leads nowhere."""

import os
from collections.abc import Sequence

import numpy as np

from cfgdsl.backends.native.price.decisions import Decision, Take
from cfgdsl.backends.native.price.flows import Flows
from cfgdsl.backends.native.price.generation import Generator
from cfgdsl.backends.native.price.splits import Split, Splitter

_MODE = os.environ.get("X_DIVE", "take")
_SLACK = float(os.environ.get("X_SLACK", 0.0))
_SURE = float(os.environ.get("X_SURE", 0.8))
Choices = list[list[Decision]]


def dive(
    generator: Generator, rng: np.random.Generator, undos: int, start: Sequence[Decision] = ()
) -> None:
    """Go down to one whole solution that beats the cutoff, failing at most `undos` times."""
    splitter = Splitter(generator.master)
    pending: list[tuple[list[Decision], float]] = [(list(start), -np.inf)]
    while pending and undos >= 0:
        decisions, bound = pending.pop()
        bound, optimum = generator.relax(decisions, bound)
        if optimum is None or generator.instance.round_up(optimum.value) >= generator.cutoff:
            undos -= 1
            continue
        flows = Flows(generator.master, optimum)
        if solution := flows.solution():
            generator.goal.offer(solution)
            return
        choices = _takes(flows, rng) if _MODE == "take" else _roundings(flows, splitter, rng)
        pending += [([*decisions, *choice], bound) for choice in reversed(choices)]


def _takes(flows: Flows, rng: np.random.Generator) -> Choices:
    whole = np.floor(flows.levels + 1e-6).astype(int)
    sure: list[Decision] = [Take(c, int(t)) for c, t in zip(flows.columns, whole, strict=True) if t]
    fraction = (flows.levels - whole) * rng.uniform(0.8, 1.0, len(whole))
    order = np.argsort(-fraction)[:2]
    choices: Choices = [[Take(flows.columns[at], 1)] for at in order]
    return [sure + choices[0], *choices] if sure else choices


def _roundings(flows: Flows, splitter: Splitter, rng: np.random.Generator) -> Choices:
    families = [f for f in splitter.families(flows) if f.kind in ("cell", "node", "arc")]
    families = families or splitter.families(flows)
    splits = [
        Split(family.kind, family.crew, item, level)
        for family in families
        for item, level in zip(family.items.tolist(), family.values.tolist(), strict=True)
    ]
    values = np.array([s.value % 1 for s in splits])
    scores = values * rng.uniform(0.9, 1.0, len(splits))
    order = np.argsort(-scores)
    down, up = splitter.branches(splits[order[0]])
    many = [splitter.branches(splits[at])[1] for at in order[:int(os.environ.get("X_MANY", 20))] if values[at] >= _SURE]
    return [many, [up], [down]] if len(many) > 1 else [[up], [down]]
