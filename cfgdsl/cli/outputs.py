"""The files that `solve` is asked to write."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import click

from cfgdsl.errors import InputError, InputErrors, Location
from cfgdsl.model.layout import Layout
from cfgdsl.report.formats import format_of, needs_roster, refuse_overwriting, require_dates, write
from cfgdsl.report.personal_files import folded, is_personal, personal_files
from cfgdsl.report.report import Report


def check_outputs(
    paths: Sequence[Path], inputs: Iterable[Path], layout: Layout | None = None
) -> None:
    """Refuse now what would fail after the solve, and lose its result."""
    owners: dict[str, Path] = {}
    written = []
    for path in paths:
        if format_of(path) == "ics":
            require_dates(layout, Location(os.fspath(path)))
        files = personal_files(path, layout.people) if layout and is_personal(path) else [path]
        for file in files:
            _check_writable(file, makes_folder=is_personal(path))
            owner = owners.setdefault(folded(os.path.abspath(file)), path)
            if owner != path and (is_personal(owner) or is_personal(path)):
                cause = f"both {owner} and {path} would write this file"
                raise InputError(cause, Location(os.fspath(file)), "Give each a folder of its own.")
        written += files
    refuse_overwriting(written, inputs)


def may_be_an_input(path: Path) -> bool:
    """Whether a result without a roster would replace a file that is no JSON or HTML."""
    if needs_roster(format_of(path)) or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as file:
        return file.read(1) not in b"{<"
    return True


def _check_writable(path: Path, makes_folder: bool) -> None:
    location, folder = Location(os.fspath(path)), path.parent
    if os.path.isdir(path):
        raise InputError("this is a folder", location, "Give the name of a file.")
    if makes_folder:
        folder = next(filter(os.path.lexists, path.parents), folder)
    if not os.path.isdir(folder):
        remedy = "Create the folder, or choose another path."
        raise InputError("cannot write this file: its folder does not exist", location, remedy)
    if not os.access(folder, os.W_OK):
        raise InputError("cannot write this file: permission denied", location)


def write_outputs(report: Report, paths: Sequence[Path], old_roster: Path | None) -> None:
    """One file that fails does not stop the others."""
    errors = []
    for path in paths:
        format = format_of(path)
        is_old_roster = old_roster is not None and path.resolve() == old_roster.resolve()
        if not report.result and (needs_roster(format) or is_old_roster):
            click.echo(f"{path} is not written, since there is no roster.", err=True)
            if report.view is None or not needs_roster(format) or format == "ics":
                continue
            # Under its own name, so that no one takes it for a roster that meets the rules.
            path = path.with_stem(f"{path.stem}-shortfall")
            click.echo(f"The nearest roster goes to {path}.", err=True)
        try:
            write(report, path)
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputErrors(errors)
