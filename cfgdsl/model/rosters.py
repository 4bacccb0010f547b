"""Between a roster (a row of symbols for each person) and the values of a Problem."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cfgdsl.arrays import Longs
from cfgdsl.errors import InputError, suggest
from cfgdsl.model.layout import Layout
from cfgdsl.model.places import Places, listed
from cfgdsl.model.problem import Problem

Roster = dict[str, list[str]]


def roster_of(problem: Problem, values: Longs) -> Roster | None:
    layout = problem.layout
    if layout is None:
        return None
    name = problem.symbols.__getitem__ if _is_symbolic(problem, layout) else str
    rows = values[layout.cells].tolist()
    return {person: list(map(name, row)) for person, row in zip(layout.people, rows, strict=True)}


def values_of(problem: Problem, roster: Mapping[Any, Any], partial: bool = False) -> Longs:
    """Variables outside the roster get their least value.

    A `partial` roster may leave out people, or cells as None; they are then idle.
    It is a place to start from, so each of its cells is moved into its domain.
    """
    layout = problem.layout
    if layout is None:
        raise InputError("the model has no array of variables to read as a roster")
    if not isinstance(roster, Mapping):
        raise InputError(f"a roster maps each person to a row of symbols; got {roster!r:.60}")
    rows = {str(person): row for person, row in roster.items()}
    for person in sorted(rows.keys() - set(layout.people)):
        known = f"The people are {listed(layout.people or ['none'])}."
        raise InputError(
            f"the model has no person '{person}'", remedy=suggest(person, layout.people, known)
        )
    missing = [person for person in layout.people if person not in rows]
    if missing and not partial:
        raise InputError(f"the roster has no row for {listed(missing)}")

    values = np.array([domain[0] for domain in problem.domains], np.int64)
    symbolic = _is_symbolic(problem, layout)
    codes = {symbol: code for code, symbol in enumerate(problem.symbols)} if symbolic else None
    if codes and layout.idle in codes:
        values[layout.cells] = codes[layout.idle]
    for person, cells in zip(layout.people, layout.cells, strict=True):
        if person not in rows:
            continue
        for position, cell in enumerate(_cells(person, rows[person], len(cells))):
            if cell is not None or not partial:
                values[cells[position]] = _code(cell, codes, person, position, layout)
    if partial:
        for variable in layout.cells.ravel().tolist():
            if int(values[variable]) not in problem.domains[variable]:
                values[variable] = problem.domains[variable][0]
    return values


def _is_symbolic(problem: Problem, layout: Layout) -> bool:
    return bool(layout.cells.size) and Places(problem).block(int(layout.cells.flat[0])).symbolic


def _cells(person: str, row: object, length: int) -> list[object]:
    given = row.split() if isinstance(row, str) else row
    cells = list(given) if isinstance(given, Iterable) else []
    if len(cells) != length:
        raise InputError(f"the row of {person} has {len(cells)} cells, and the model has {length}")
    return cells


def _code(
    cell: object, codes: Mapping[str, int] | None, person: str, position: int, layout: Layout
) -> int:
    text = str(cell)
    if codes is not None and text in codes:
        return codes[text]
    if codes is None and text.removeprefix("-").isdecimal() and len(text) < 18:
        return int(text)
    place = f"{person}, {layout.when(position)}"
    if codes is None:
        raise InputError(f"{place}: '{text}' is not a whole number")
    remedy = suggest(text, codes, f"The symbols are {listed(list(codes), most=12)}.")
    raise InputError(f"{place}: the model has no symbol '{text}'", remedy=remedy)
