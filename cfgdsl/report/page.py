"""A report as one HTML page, with no script and nothing to fetch."""

from collections.abc import Hashable, Iterable
from itertools import groupby

import jinja2

from cfgdsl.report.report import Report
from cfgdsl.report.view import RosterView, format_hours
from cfgdsl.units import format_duration

# What fits across a sheet of paper on its side.
_MONTH, _FOUR_WEEKS = 35, 28
_LETTERS_ACROSS = 140

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("cfgdsl.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    hours=format_hours,
    duration=format_duration,
    heading=lambda position, view: view.heading(position),
    hour=lambda position, view: f"{view.clock(position)[:2]}:00",
)


def page(report: Report) -> str:
    view = report.view
    return _TEMPLATES.get_template("page.html").render(
        report=report,
        result=report.result,
        view=view,
        panels=_panels(view) if view else [],
        # Class names are numbers, so that no user's text reaches the style sheet.
        classes={name: f"s{number}" for number, name in enumerate(view.symbols if view else ())},
        name_width=_name_width(view) if view else 0,
        runs=_runs,
    )


def _panels(view: RosterView) -> list[tuple[str, range]]:
    if view.is_timeline:
        return list(view.days())
    columns = _MONTH if len(view.positions) <= _MONTH else _FOUR_WEEKS
    columns = max(1, min(columns, _LETTERS_ACROSS // (view.code_width + 1)))
    return [("", positions) for positions in view.pages(columns)]


def _name_width(view: RosterView) -> int:
    """In characters. Longer names wrap."""
    subjects = [] if view.is_timeline else [curve.subject for curve in view.cover]
    return min(24, max(map(len, ["Person", *view.layout.people, *subjects])))


def _runs(items: Iterable[Hashable]) -> list[tuple[Hashable, int]]:
    """Each item with the number of times that it comes in a row."""
    return [(item, len(list(run))) for item, run in groupby(items)]
