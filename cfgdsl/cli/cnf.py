"""cfgdsl cnf"""

from pathlib import Path

import click

from cfgdsl.cli.grammar_options import grammar_options, load_grammar


@click.command("cnf")
@grammar_options
@click.option(
    "-n",
    "horizon",
    type=click.IntRange(0),
    metavar="N",
    help="Repeat clock times over N positions.",
)
def command(file: Path, settings: dict[str, str], step: int | None, horizon: int | None) -> None:
    """Print a grammar in Chomsky normal form, as a .cfg file that means the same."""
    # Bytes, so that a file made by redirection is UTF-8 whatever the console's encoding.
    click.echo(load_grammar(file, settings, step, horizon).cnf().encode(), nl=False)
