"""The arguments and options that several commands share."""

import contextlib
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

# Readers say what is wrong with a path, in the same words as they do in Python.
PATH = click.Path(path_type=Path, readable=False)


def _amount(
    units: dict[str, float], example: str, most: float = math.inf
) -> Callable[[object], float]:
    """Reads a number from 0 up, which may end in one of the units. Past `most` it needs one."""

    def number(value: object) -> float:
        text = str(value).strip()
        unit = next((unit for unit in units if text.endswith(unit)), "")
        with contextlib.suppress(ValueError):
            amount = float(text.removesuffix(unit))
            if amount > most and not unit:
                raise click.BadParameter(f"'{value}' needs a unit. Write it as in {example}.")
            if amount >= 0:
                return amount * units.get(unit, 1)
        raise click.BadParameter(f"'{value}' is not a number from 0 up, such as {example}.")

    return number


SECONDS = _amount({"min": 60, "s": 1, "m": 60, "h": 3600}, "30 or 5min")
FRACTION = _amount({"%": 0.01}, "0.01 or 1%", most=1)
WEIGHT = _amount({}, "5")


def _read_settings(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise click.BadParameter(f"'{pair}' is not NAME=VALUE, as in workers=7.")
        settings[name.strip()] = value
    return settings


def _choice(flag: str, choices: list[str], description: str) -> Callable[[Command], Command]:
    """The first choice is the default."""
    return click.option(
        flag, type=click.Choice(choices), default=choices[0], show_default=True, help=description
    )


file_argument = click.argument("file", type=PATH)
set_option = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_read_settings,
    help="Give a parameter a value. May be repeated.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
time_limit_option = click.option(
    "--time-limit", type=SECONDS, metavar="SECONDS", help="Stop then, with the best found so far."
)
seed_option = click.option(
    "--seed", type=click.IntRange(0, 2**31 - 1), metavar="N", default=0, help="Seed random choices."
)
threads_option = click.option(
    "--threads", type=click.IntRange(1), metavar="N", help="Cores to use; all by default."
)
encoding_option = _choice("--encoding", ["auto", "mdd", "and-or"], "How XCSP3 states a grammar.")


def solver_options(command: Command) -> Command:
    """The options that are keyword arguments of `Model.solve`, but for threads and time."""
    options: list[Callable[[Command], Command]] = [
        click.option(
            "--gap",
            type=FRACTION,
            metavar="FRACTION",
            default=0.0,
            help="Stop once proved this close to the best, as in 0.01 or 1%.",
        ),
        click.option(
            "--node-limit", type=click.IntRange(0), metavar="N", help="Stop after N search nodes."
        ),
        seed_option,
        _choice("--backend", ["native", "pycsp3"], "Our own solver, or one for XCSP3."),
        _choice("--strategy", ["auto", "search"], "Native: auto uses branch-and-price if it fits."),
        _choice("--filter", ["incremental", "textbook"], "Native: the grammar filter."),
        _choice("--solver", ["ace", "choco"], "PyCSP3: the solver to run."),
        encoding_option,
    ]
    return with_options(command, options)


def with_options(command: Command, options: list[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def echo_json(value: object) -> None:
    click.echo(json.dumps(value))
