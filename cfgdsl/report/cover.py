"""Demand against cover, read from a problem's cover constraints."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Longs
from cfgdsl.model.checker import evaluate
from cfgdsl.model.places import Places
from cfgdsl.model.problem import Linear, Problem, Terms


class Level(NamedTuple):
    """How many are at work at one position, and how many should be."""

    have: int
    low: int
    high: int | None

    @property
    def short(self) -> int:
        return max(0, self.low - self.have)

    @property
    def over(self) -> int:
        return 0 if self.high is None else max(0, self.have - self.high)


@dataclass
class Curve:
    subject: str
    symbol: str | None  # what is counted, if that is one symbol
    levels: dict[int, Level] = field(default_factory=dict)

    def matters_in(self, positions: range) -> bool:
        levels = (self.levels.get(position) for position in positions)
        return any(level and (level.have or level.low) for level in levels)

    @property
    def peak(self) -> int:
        return max(1, *(max(level.have, level.low) for level in self.levels.values()))

    @property
    def short(self) -> int:
        return sum(level.short for level in self.levels.values())

    @property
    def over(self) -> int:
        return sum(level.over for level in self.levels.values())


def cover_curves(problem: Problem, values: Longs) -> list[Curve]:
    """A curve for each thing covered. Rules that bound the same count share a curve."""
    places = Places(problem)
    curves: dict[str, Curve] = {}
    counts: dict[tuple[str, int], Terms] = {}
    for rule in problem.constraints:
        if not (isinstance(rule, Linear) and rule.origin.is_cover):
            continue
        subject = places.subject(rule) or rule.origin.label
        for position in rule.origin.positions or places.of(rule).positions or ():
            name = subject
            if not _is_same(counts.setdefault((name, position), rule.terms), rule.terms):
                name = f"{subject} ({rule.origin.label})"
            if name not in curves:
                counted = places.counted(rule)
                curves[name] = Curve(name, counted[0] if len(counted) == 1 else None)
            level = Level(evaluate(rule.terms, values), max(0, rule.low or 0), rule.high)
            levels = curves[name].levels
            levels[position] = _tighter(level, levels.get(position, level))
    for curve in curves.values():
        _fill_gaps(curve, problem, values)
    return list(curves.values())


def _is_same(one: Terms, other: Terms) -> bool:
    return one is other or (
        np.array_equal(one.variables, other.variables) and np.array_equal(one.values, other.values)
    )


def _tighter(one: Level, other: Level) -> Level:
    highs = [high for high in (one.high, other.high) if high is not None]
    return Level(one.have, max(one.low, other.low), min(highs, default=None))


def _fill_gaps(curve: Curve, problem: Problem, values: Longs) -> None:
    """A demand of 0 needs no constraint, yet people may be at work then."""
    if problem.layout and curve.subject in problem.symbols:
        at_work = values[problem.layout.cells] == problem.symbols.index(curve.subject)
        for position, have in enumerate(at_work.sum(axis=0).tolist()):
            curve.levels.setdefault(position, Level(have, 0, None))
