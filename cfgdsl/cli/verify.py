from pathlib import Path

import click

from cfgdsl.cli import options
from cfgdsl.cli.exits import Exit
from cfgdsl.cli.replanning import apply_replanning, replanning_options
from cfgdsl.report.terminal import make_console, show_verification
from cfgdsl.roster.load import load
from cfgdsl.roster.saved import read_roster


@click.command("verify")
@options.file_argument
@click.argument("roster", type=options.PATH)
@options.set_option
@click.option("--penalties", is_flag=True, help="Also list each place where a soft rule costs.")
@options.json_option
@replanning_options
def command(
    file: Path,
    roster: Path,
    settings: dict[str, str],
    penalties: bool,
    as_json: bool,
    old: Path | None,
    change_cost: float | None,
    freeze_before: str | None,
) -> Exit:
    """Check ROSTER against the model in FILE, and give its objective by rule.

    ROSTER is a .json, .csv or .xlsx file as solve saves it, perhaps edited since, or an XCSP3
    <instantiation> that answers the model's export.
    """
    model = load(file, **settings)
    apply_replanning(model, old, change_cost, freeze_before)
    verification = model.verify(read_roster(roster, model))
    if as_json:
        options.echo_json(verification.to_dict())
    else:
        show_verification(verification, make_console(), penalties)
    return Exit.YES if verification.valid else Exit.NO
