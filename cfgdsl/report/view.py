"""A roster arranged for reading. Every format but JSON draws on this."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, starmap
from typing import NamedTuple, TypeVar

from rich.cells import cell_len

from cfgdsl.model.checker import Verification
from cfgdsl.model.rosters import roster_of
from cfgdsl.report.cover import Curve, cover_curves
from cfgdsl.report.legend import Symbol, is_timeline, make_legend
from cfgdsl.units import MINUTES_PER_DAY, format_clock

Key = TypeVar("Key")

_WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


class Stretch(NamedTuple):
    symbol: Symbol
    positions: range


class Heading(NamedTuple):
    """The three lines above a column of a calendar. Any may be empty."""

    group: str  # the month, or the day if a day has several columns
    above: str  # the weekday
    label: str
    is_weekend: bool = False
    begins_week: bool = False


@dataclass(frozen=True, eq=False)
class Row:
    person: str
    cells: Sequence[Symbol]

    def stretches(self, positions: range) -> Iterator[Stretch]:
        return starmap(Stretch, _runs(positions, self.cells.__getitem__))

    def shifts(self, positions: range) -> list[range]:
        """The runs of positions that are not idle."""
        runs = _runs(positions, lambda position: self.cells[position].kind != "idle")
        return [run for is_busy, run in runs if is_busy]

    def minutes(self, positions: range | None = None) -> int:
        cells = self.cells if positions is None else self.cells[positions.start : positions.stop]
        return sum(cell.minutes for cell in cells)

    @cached_property
    def counts(self) -> Counter[Symbol]:
        return Counter(self.cells)


class RosterView:
    def __init__(self, verification: Verification) -> None:
        problem = verification.problem
        roster = roster_of(problem, verification.values)
        assert problem.layout is not None and roster is not None
        self.verification = verification
        self.layout = problem.layout
        self.positions = range(self.layout.cells.shape[1])
        self.is_timeline = is_timeline(self.layout)
        self.has_hours = any(self.layout.minutes.values())

        # Unused symbols take part, so that a model's colours are the same in all its rosters.
        used = {name for row in roster.values() for name in row}
        names = problem.symbols if used <= set(problem.symbols) else sorted(used, key=int)
        self.symbols = {symbol.name: symbol for symbol in make_legend(names, self.layout)}
        self.legend = sorted(
            (symbol for symbol in self.symbols.values() if symbol.name in used),
            key=lambda symbol: ("work", "pause", "idle").index(symbol.kind),
        )
        self.rows = [
            Row(name, [self.symbols[cell] for cell in row]) for name, row in roster.items()
        ]

    @cached_property
    def cover(self) -> list[Curve]:
        return cover_curves(self.verification.problem, self.verification.values)

    @cached_property
    def code_width(self) -> int:
        return max((cell_len(symbol.code) for symbol in self.legend), default=1)

    @cached_property
    def minutes(self) -> list[int]:
        """What each person works."""
        return [row.minutes() for row in self.rows]

    def at_work(self, positions: range) -> list[Row]:
        """People in the model's order or, if they have only numbers, in order of arrival."""
        rows = [row for row in self.rows if row.shifts(positions)]
        if all(row.person.isdecimal() for row in rows):
            rows.sort(key=lambda row: row.shifts(positions)[0].start)
        return rows

    def days(self) -> Iterator[tuple[str, range]]:
        """Each day of a timeline: its name, and the whole hours in which anything happens."""
        step = self.layout.step or 1
        for _, day in _runs(self.positions, lambda position: position * step // MINUTES_PER_DAY):
            first = day.start
            busy = [position for row in self.rows for run in row.shifts(day) for position in run]
            for curve in self.cover:
                busy += [at for at in day if at in curve.levels and curve.levels[at].low]
            hours = range(min(busy) * step // 60, max(busy) * step // 60 + 1) if busy else ()
            shown = [position for position in day if position * step // 60 in hours]
            date = self._date(first)
            name = f"{date:%a %Y-%m-%d}" if date else self.layout.when(first).rpartition(" ")[0]
            yield name, range(shown[0], shown[-1] + 1) if shown else range(first, first)

    def _date(self, position: int) -> datetime.date | None:
        day = position * (self.layout.step or 0) // MINUTES_PER_DAY
        return self.layout.first_day and self.layout.first_day + datetime.timedelta(day)

    def clock(self, position: int) -> str:
        return format_clock(position * (self.layout.step or 0) % MINUTES_PER_DAY)

    def times(self, positions: range) -> str:
        end = self.clock(positions.stop).replace("00:00", "24:00")
        return f"{self.clock(positions.start)}-{end}"

    def heading(self, position: int) -> Heading:
        if self.layout.step is None:
            return Heading("", "", str(position), begins_week=position % 10 == 0)
        day, minute = divmod(position * self.layout.step, MINUTES_PER_DAY)
        date = self._date(position)
        weekday = date.weekday() if date else day % 7  # a horizon without dates begins on a Monday
        is_weekend = weekday >= 5
        if self.layout.step < MINUTES_PER_DAY:
            name = f"{date:%a %Y-%m-%d}" if date else f"day {day + 1}"
            return Heading(name, "", format_clock(minute), is_weekend, minute < self.layout.step)
        group, number = (f"{date:%B %Y}", date.day) if date else (f"week {day // 7 + 1}", day + 1)
        return Heading(group, _WEEKDAYS[weekday], str(number), is_weekend, weekday == 0)

    def pages(self, columns: int) -> list[range]:
        """The positions in pieces of at most so many columns: whole weeks or days, if one fits."""
        if len(self.positions) > columns and self.layout.step:
            per_day = max(1, MINUTES_PER_DAY // self.layout.step)
            unit = next((size for size in (7 * per_day, per_day) if size <= columns), 1)
            columns -= columns % unit
        return [self.positions[first : first + columns] for first in self.positions[::columns]]


def format_hours(minutes: int) -> str:
    return f"{minutes // 60}h{minutes % 60:02}"


def _runs(positions: range, key: Callable[[int], Key]) -> Iterator[tuple[Key, range]]:
    for value, run in groupby(positions, key):
        first, *rest = run
        yield value, range(first, first + 1 + len(rest))
