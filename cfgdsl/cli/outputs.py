"""The files that `solve` is asked to write."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from cfgdsl.errors import InputError, InputErrors, Location
from cfgdsl.files import write_atomically
from cfgdsl.report.formats import format_of, needs_roster, refuse_overwriting, render
from cfgdsl.report.report import Report


def check_outputs(paths: Sequence[Path], inputs: Iterable[Path]) -> None:
    """Refuse now what would fail after the solve, and lose its result."""
    for path in paths:
        format_of(path)
        location = Location(os.fspath(path))
        if os.path.isdir(path):
            raise InputError("this is a folder", location, "Give the name of a file.")
        if not os.path.isdir(path.parent):
            remedy = "Create the folder, or choose another path."
            raise InputError("cannot write this file: its folder does not exist", location, remedy)
        if not os.access(path.parent, os.W_OK):
            raise InputError("cannot write this file: permission denied", location)
    refuse_overwriting(paths, inputs)


def write_outputs(report: Report, paths: Sequence[Path], old_roster: Path | None) -> None:
    """One file that fails does not stop the others."""
    errors = []
    for path in paths:
        format = format_of(path)
        is_old_roster = old_roster is not None and path.resolve() == old_roster.resolve()
        if not report.result and (needs_roster(format) or is_old_roster):
            click.echo(f"{path} is not written, since there is no roster.", err=True)
            if report.view is None or not needs_roster(format):
                continue
            # Under its own name, so that no one takes it for a roster that meets the rules.
            path = path.with_stem(f"{path.stem}-shortfall")
            click.echo(f"The nearest roster goes to {path}.", err=True)
        try:
            write_atomically(path, render(report, format))
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputErrors(errors)
