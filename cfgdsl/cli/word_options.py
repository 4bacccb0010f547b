"""What `count` and `sample` share."""

import re

import click

from cfgdsl import limits
from cfgdsl.cli.grammar_options import grammar_options
from cfgdsl.cli.options import Command, with_options
from cfgdsl.grammar.grammar import Grammar

_PIN = re.compile(r"\s*(\d{1,9})(?:\.\.(\d{1,9}))?\s*=(.+)")


def _read_length(_: click.Context, __: click.Parameter, length: int) -> int:
    limits.HORIZON.check(length, "this length")
    return length


def word_options(command: Command) -> Command:
    """Adds the parameters `length` and `pins` to those of `grammar_options`."""
    length = click.option(
        "-n",
        "--length",
        type=click.IntRange(0),
        metavar="N",
        required=True,
        callback=_read_length,
        help="The length of the words.",
    )
    pins = click.option(
        "--pin",
        "pins",
        metavar="POSITION=TERMINAL",
        multiple=True,
        help="Fix positions, counted from 0, as in 2=till or 4..7=till,floor. May be repeated.",
    )
    return with_options(command, [grammar_options, length, pins])


def read_pins(pins: tuple[str, ...], grammar: Grammar, length: int) -> dict[int, set[str]]:
    """A position that is pinned twice must meet both."""
    allowed: dict[int, set[str]] = {}
    for pin in pins:
        found = _PIN.fullmatch(pin)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (1, 0)
        if not found or first > last:
            message = f"'{pin}' is not POSITION=TERMINAL, as in 2=till or 4..7=till,floor."
            raise click.BadParameter(message, param_hint="--pin")
        whole = found[3].strip()
        terminals = {whole} if whole in grammar.terminals else set(map(str.strip, whole.split(",")))
        for position in [*range(first, min(last, length)), last]:
            allowed[position] = allowed.get(position, terminals) & terminals
    return allowed
