"""cfgdsl check"""

from pathlib import Path

import click

from cfgdsl.cli.exits import Exit
from cfgdsl.cli.grammar_options import grammar_options
from cfgdsl.cli.options import echo_json, json_option
from cfgdsl.grammar import ranges
from cfgdsl.grammar.workbench.review import summarise
from cfgdsl.roster.check import Check, check_file

_MOST_SYMBOLS_SHOWN = 40


@click.command("check")
@grammar_options
@click.option(
    "-n", "horizon", type=click.IntRange(0), metavar="N", help="Look at words of up to N positions."
)
@json_option
def command(
    file: Path, settings: dict[str, str], step: int | None, horizon: int | None, as_json: bool
) -> Exit:
    """List the mistakes in a .cfg grammar or a .roster model, and say what it describes."""
    found = check_file(file, settings, step, horizon)
    for kind, notices in (("error", found.errors), ("warning", found.warnings)):
        for notice in notices:
            click.echo(f"{kind}: {notice}", err=True)
    if as_json:
        echo_json(found.to_dict())
    elif found.ok:
        click.echo(_summary(file, found))
    return Exit.YES if found.ok else Exit.BAD_INPUT


def _summary(file: Path, found: Check) -> str:
    count = len(found.warnings)
    lines = [f"{file}: ok" + (f", with {count} warning{'s' * (count > 1)}" if count else "")]
    hidden = len(found.alphabet) - _MOST_SYMBOLS_SHOWN
    symbols = " ".join(
        f'"{symbol}"' if " " in symbol else symbol
        for symbol in found.alphabet[:_MOST_SYMBOLS_SHOWN]
    )
    lines.append(f"alphabet: {symbols}" + (f" and {hidden} more" if hidden > 0 else ""))
    if found.lengths is None:
        lines += [f"people: {found.people}", f"positions: {found.horizon}"]
    else:
        lengths = ranges.union((length, length) for length in found.lengths)
        lines.append(f"lengths up to {found.horizon}: {summarise(lengths)}")
    return "\n".join(lines)
