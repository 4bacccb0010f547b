from pathlib import Path

import click

from cfgdsl import limits
from cfgdsl.cli.grammar_options import load_grammar, printable_count
from cfgdsl.cli.options import echo_json, json_option
from cfgdsl.cli.word_options import read_pins, word_options


@click.command("count")
@word_options
@json_option
def command(
    file: Path,
    settings: dict[str, str],
    step: int | None,
    length: int,
    pins: tuple[str, ...],
    as_json: bool,
) -> None:
    """Count the distinct words of length N, and their derivations in the grammar as written."""
    grammar = load_grammar(file, settings, step, length)
    count = grammar.count(length, pins=read_pins(pins, grammar, length))
    derivations = printable_count(count.derivations)
    if as_json:
        echo_json({"words": count.words, "derivations": derivations})
    else:
        click.echo(f"words: {'not counted' if count.words is None else count.words}")
        click.echo(f"derivations: {derivations}")
    if count.words is None:
        click.echo(
            "The words are too varied to count within the limit, and may be fewer than the "
            f"derivations. The environment variable {limits.DIAGRAM.variable} raises it.",
            err=True,
        )
