from pathlib import Path

import click

from cfgdsl.cli import options
from cfgdsl.cli.replanning import apply_replanning, replanning_options
from cfgdsl.report.formats import refuse_overwriting
from cfgdsl.roster.load import load_with_files
from cfgdsl.roster.saved import read_roster


@click.command("export")
@options.file_argument
@options.set_option
@click.option(
    "-o", "--output", type=options.PATH, metavar="OUT.xml", required=True, help="The file to write."
)
@options.encoding_option
@click.option(
    "--solution",
    type=options.PATH,
    metavar="ROSTER",
    help="Write this saved roster as an <instantiation> of the export, not the model.",
)
@replanning_options
def command(
    file: Path,
    settings: dict[str, str],
    output: Path,
    encoding: str,
    solution: Path | None,
    old: Path | None,
    change_cost: float | None,
    freeze_before: str | None,
) -> None:
    """Write the model in FILE as XCSP3, for any solver of that format. It needs no Java."""
    model, read = load_with_files(file, settings)
    refuse_overwriting([output], [file, *read, *filter(None, [solution, old])])
    apply_replanning(model, old, change_cost, freeze_before)
    roster = read_roster(solution, model) if solution else None
    model.export(output, encoding=encoding, solution=roster)
