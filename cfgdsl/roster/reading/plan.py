"""From the statements of a file to its Plan."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from itertools import takewhile

from cfgdsl import limits
from cfgdsl.errors import Location, Mistakes
from cfgdsl.roster.plan.calendar import Calendar
from cfgdsl.roster.plan.plan import Person, Plan
from cfgdsl.roster.plan.rules import Rule
from cfgdsl.roster.reading import (
    absence,
    assignments,
    circumstances,
    company,
    cover,
    rests,
    sequences,
    totals,
)
from cfgdsl.roster.reading.context import Context, read_edges
from cfgdsl.roster.reading.declarations import read_horizon, read_parameters, with_holidays
from cfgdsl.roster.reading.grammars import Grammars
from cfgdsl.roster.reading.library import Library
from cfgdsl.roster.reading.shifts import read_meanings, read_symbols
from cfgdsl.roster.reading.staff import Staff
from cfgdsl.roster.reading.syntax import Node, Statement, of_kind, only
from cfgdsl.roster.reading.values import Scope, Value

_CIRCUMSTANCES: Mapping[str, Callable[[Context, Node], None]] = {
    "history": circumstances.history_from,
    "was": circumstances.was,
    "optional": circumstances.optional,
}
_READERS: Mapping[str, Callable[[Context, Statement], Iterable[Rule]]] = {
    "follows": sequences.follows,
    "forbids": sequences.pattern,
    "avoids": sequences.pattern,
    "is": assignments.assignment,
    "wants": assignments.assignment,
    "works": assignments.works_only,
    "requests": assignments.table_of_wishes,
    "fixed": assignments.table_of_wishes,
    "leave": absence.leave,
    "has": totals.has,
    "balance": totals.balance,
    "minimize": totals.goal,
    "maximize": totals.goal,
    "optional": totals.cost_of_use,
    "rests": rests.rests,
    "cover": cover.cover,
    "company": company.company,
}


def read_plan(
    statements: list[Statement],
    settings: Mapping[str, object],
    title: str,
    library: Library,
    mistakes: Mistakes,
    is_late: Callable[[], bool],
) -> Plan:
    """Goes on after a mistake for as long as later ones would not merely follow from it.

    The Plan then lacks the rules that were wrong, and those that come once it is late.
    """
    if of_kind(statements, "unreadable"):
        mistakes.raise_any()
    with mistakes.collected(is_vital=True):
        context = _context(
            statements, read_parameters(statements, settings, mistakes.file), library, mistakes.file
        )
        if named := only(statements, "title"):
            title = context.scope.text(named[0]).text
    for statement in statements:
        if read := _CIRCUMSTANCES.get(statement.node.kind):
            with mistakes.collected():
                read(context, statement.node)
    symbols, horizon = context.symbols, context.horizon
    return Plan(
        title,
        Calendar(**{each.name: getattr(horizon, each.name) for each in fields(Calendar)}),
        symbols.cells,
        symbols.idle,
        frozenset(cell for cell, _ in symbols.of_names(symbols.duty)),
        tuple(
            Person(each.name, tuple(each.history), each.is_optional)
            for each in context.staff.people
        ),
        tuple(_rules(context, takewhile(lambda _: not is_late(), statements), mistakes)),
        tuple(symbols.places),
        tuple(symbols.roles),
        symbols.meanings,
        context.staff.aliases,
    )


def _rules(context: Context, statements: Iterable[Statement], mistakes: Mistakes) -> list[Rule]:
    rules: list[Rule] = []
    available = absence.Availabilities(context)
    for statement in statements:
        node = statement.node
        with mistakes.collected(node.location):
            if node.kind == "shifts":
                rules += rests.no_overlap(context, node)
            elif node.kind == "availability":
                rules += list(available.table(statement))
            elif absence.says_available(context, node):
                rules += list(available.statement(statement))
            elif node.kind in _READERS:
                rules += list(_READERS[node.kind](context, statement))
    return [*rules, *available.rules()]


def _context(statements: list[Statement], declared: Scope, library: Library, file: str) -> Context:
    location = Location(file)
    for statement in statements:
        library.note_headings(statement.node, declared)
    horizon = with_holidays(read_horizon(statements, declared, file), statements, declared, library)
    symbols = read_symbols(statements, declared, horizon, library)
    horizon = replace(horizon, is_timed=symbols.is_timed)
    sets: dict[str, Value] = symbols.sets(location)
    scope = declared.with_fallback(sets)
    staff = Staff(scope)
    for node in of_kind(statements, "staff"):
        staff.enrol(node, library)
    staff.complete(file)
    for node in of_kind(statements, "group"):
        staff.define_group(node)
    limits.VARIABLES.check(len(staff.people) * horizon.size, "this roster", location)
    grammars = Grammars(horizon, symbols, library)
    for statement in statements:
        if statement.node.kind == "follows":
            sequences.adopt_symbols(statement, horizon, symbols, staff, grammars)
    symbols.complete(location, horizon.step)
    sets |= symbols.sets(location)
    for node in of_kind(statements, "means"):
        read_meanings(node, scope, symbols)
    edges = read_edges(of_kind(statements, "horizon")[0])
    return Context(horizon, edges, symbols, staff, scope, library, grammars)
