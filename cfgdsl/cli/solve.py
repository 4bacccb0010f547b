import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from cfgdsl import interrupts
from cfgdsl.cli import options
from cfgdsl.cli.alternatives import Alternatives, alternatives_options, numbered
from cfgdsl.cli.exits import Exit
from cfgdsl.cli.outputs import check_outputs, may_be_an_input, write_outputs
from cfgdsl.cli.progress import status_line
from cfgdsl.cli.replanning import apply_replanning, replanning_options
from cfgdsl.model.result import Progress
from cfgdsl.report.report import Report
from cfgdsl.report.terminal import make_console, show
from cfgdsl.roster.load import OutOfTimeError, load_with_files

_GRACE = 0.5  # seconds that reading may go past the limit, so that a small model is always checked


@click.command("solve")
@options.file_argument
@options.set_option
@click.option(
    "-o",
    "--output",
    "outputs",
    type=options.PATH,
    metavar="FILE",
    multiple=True,
    help="Also save as .json, .csv, .xlsx, .html or .ics. May be repeated.",
)
@options.json_option
@alternatives_options
@replanning_options
@options.threads_option
@options.time_limit_option
@options.solver_options
def command(
    file: Path,
    settings: dict[str, str],
    outputs: tuple[Path, ...],
    as_json: bool,
    alternatives: int | None,
    apart: int | None,
    old: Path | None,
    change_cost: float | None,
    freeze_before: str | None,
    **choices: Any,
) -> Exit:
    """Find the best roster for FILE, a .roster model or an instance of a public benchmark.

    Ctrl-C stops the search and gives the best roster so far. If there is no roster, the
    statements that conflict are listed.
    """
    wanted, limit = Alternatives.asked(alternatives, apart), choices["time_limit"]
    # A roster to start from may be the answer, however late it is.
    is_patient = limit is None or (old, change_cost, freeze_before) != (None, None, None)
    is_patient |= any(map(may_be_an_input, outputs))
    try:
        model, inputs = load_with_files(file, settings, math.inf if is_patient else limit + _GRACE)
    except OutOfTimeError as late:
        check_outputs(outputs, [file, *late.files_read], late.result.problem.layout)
        click.echo("The time limit passed before the model was read.", err=True)
        return _deliver(Report(late.result, alternatives=() if wanted else None), outputs, as_json)
    check_outputs(outputs, [file, *inputs], model.layout)
    if wanted:
        wanted.check_outputs(outputs, [file, *inputs, *filter(None, [old])], model.layout)
    start = apply_replanning(model, old, change_cost, freeze_before)

    with status_line("solving") as say:
        on_progress = (lambda progress: say(_describe(progress))) if say else None
        if wanted:
            result, *others = wanted.solve(model, start, on_progress, choices)
        else:
            result, others = model.solve(start=start, on_progress=on_progress, **choices), []
        if say and result.status == "infeasible":
            say("infeasible: looking for the reason")
        report = Report.explained(model, result, limit, choices["threads"])
    if wanted:
        report = replace(report, alternatives=(result, *others) if result else ())
    return _deliver(report, outputs, as_json, old, wanted)


def _deliver(
    report: Report,
    outputs: Sequence[Path],
    as_json: bool,
    old: Path | None = None,
    wanted: Alternatives | None = None,
) -> Exit:
    """Whichever of saving and printing fails, the other still delivers the result."""
    found = report.alternatives or ()
    with interrupts.deferred():
        try:
            write_outputs(report, outputs, old)
            for number, other in enumerate(found[1:], 2):
                write_outputs(Report(other), numbered(outputs, number), None)
        finally:
            if as_json:
                options.echo_json(report.to_dict())
            elif wanted and found:
                wanted.show(found, make_console())
            else:
                show(report, make_console())
    return Exit.of(report.result.status)


def _describe(progress: Progress) -> str:
    gap = None if progress.gap is None else f"{progress.gap:.2%}"
    figures = {"best": progress.objective, "bound": progress.bound, "gap": gap}
    known = (f"{name} {'-' if value is None else value}" for name, value in figures.items())
    return "   ".join([f"{progress.seconds:.1f} s", *known])
