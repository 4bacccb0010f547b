import itertools
import json
from collections.abc import Iterable
from pathlib import Path

import click

from cfgdsl.cli.exits import Exit
from cfgdsl.cli.grammar_options import load_grammar
from cfgdsl.cli.options import json_option, seed_option
from cfgdsl.cli.word_options import read_pins, word_options


@click.command("sample")
@word_options
@click.option("--size", type=click.IntRange(1), metavar="K", help="How many.  [default: 10]")
@click.option("--all", "in_order", is_flag=True, help="List all, or the first K, in order.")
@seed_option
@json_option
def command(
    file: Path,
    settings: dict[str, str],
    step: int | None,
    length: int,
    pins: tuple[str, ...],
    size: int | None,
    in_order: bool,
    seed: int,
    as_json: bool,
) -> Exit:
    """Print different random words of length N, one a line."""
    grammar = load_grammar(file, settings, step, length)
    allowed = read_pins(pins, grammar, length)
    words: Iterable[list[str]]
    if in_order:
        words = itertools.islice(grammar.words(length, pins=allowed), size)
    else:
        words = grammar.sample(length, size or 10, seed=seed, pins=allowed)
    words = iter(words)
    first = next(words, None)
    # Each is printed as it comes, since the list may be too long to hold.
    every = itertools.chain([] if first is None else [first], words)
    if as_json:
        click.echo('{"words": [', nl=False)
        for number, word in enumerate(every):
            click.echo(", " * bool(number) + json.dumps(word), nl=False)
        click.echo("]}")
    else:
        for word in every:
            click.echo(" ".join(word) or "ε")
    if first is None:
        click.echo(
            f"There is no word of length {length}{' with these pins' * bool(pins)}.", err=True
        )
    return Exit.NO if first is None else Exit.YES
