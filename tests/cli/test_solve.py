import contextlib
import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cfgdsl.cli.exits import Exit
from cfgdsl.solving.model import Model

pytestmark = pytest.mark.usefixtures("kiosk")


def test_json_is_all_that_is_printed(cli):
    done = cli("solve", "kiosk.roster", "--json", "-o", "out.json", "-o", "out.html")
    answer = json.loads(done.stdout)
    assert done.exit_code == 0
    assert (answer["status"], answer["objective"], answer["bound"]) == ("optimal", 7, 7)
    assert [sum(row[hour] == "till" for row in answer["roster"].values()) for hour in (9, 11)] == [
        1,
        2,
    ]
    assert {"nodes", "fails", "propagations", "filter_seconds"} <= set(answer["stats"])
    assert answer["format_version"] == 1
    assert json.loads(Path("out.json").read_text()) == answer


def test_the_table_has_a_line_for_each_worker(cli):
    lines = cli("solve", "kiosk.roster").stdout.splitlines()
    assert sorted(line.split()[1] for line in lines[1:3]) == ["09:00-12:00", "11:00-15:00"]
    assert lines[-1].startswith("optimal: objective 7, bound 7")


def test_a_gap_of_5_is_not_taken_for_500_per_cent(cli):
    done = cli("solve", "kiosk.roster", "--gap", "5")
    assert done.exit_code == 2
    assert "0.01 or 1%" in done.stderr


def test_every_option_reaches_the_model(cli, monkeypatch):
    seen, solve = {}, Model.solve
    monkeypatch.setattr(Model, "solve", lambda self, **given: seen.update(given) or solve(self))
    flags = "--backend pycsp3 --solver choco --encoding and-or --strategy search --filter textbook"
    flags += " --time-limit 2min --node-limit 9 --gap 5% --threads 3 --seed 4"
    assert cli("solve", "kiosk.roster", *flags.split()).exit_code == 0
    assert {name: value for name, value in seen.items() if value is not None} == {
        "backend": "pycsp3",
        "solver": "choco",
        "encoding": "and-or",
        "strategy": "search",
        "filter": "textbook",
        "time_limit": 120,
        "node_limit": 9,
        "gap": 0.05,
        "threads": 3,
        "seed": 4,
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--set workers", "NAME=VALUE"),
        ("--set wrokers=3", "workers"),
        ("--time-limit nan", "not a number from 0 up"),
        ("--time-limit -1", "--time-limit"),
        ("--change-cost 3", "need --from"),
        ("-o out.pdf", ".json, .csv, .xlsx, .html or .ics"),
        ("-o nowhere/out.csv", "folder does not exist"),
        ("-o out.json -o demand.csv", "this file is an input"),
    ],
)
def test_bad_arguments_are_refused_before_solving(cli, monkeypatch, flags, message):
    monkeypatch.setattr(Model, "solve", lambda *_, **__: pytest.fail("solved"))
    done = cli("solve", "kiosk.roster", *flags.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_failed_save_loses_nothing_else(cli):
    Path("link.csv").symlink_to("gone/out.csv")
    done = cli("solve", "kiosk.roster", "-o", "link.csv", "-o", "out.json")
    assert done.exit_code == 2
    assert "link.csv: cannot write" in done.stderr
    assert "optimal" in done.stdout
    assert json.loads(Path("out.json").read_text())["objective"] == 7


def test_no_time_is_status_unknown(cli):
    done = cli("solve", "kiosk.roster", "--time-limit", "0", "--json", "-o", "out.csv")
    assert done.exit_code == 3
    assert json.loads(done.stdout)["roster"] is None
    assert not Path("out.csv").exists()


def test_an_infeasible_day_gets_a_reason_and_the_nearest_roster(cli, kiosk):
    kiosk("demand.csv", 1, 1, 3, 1, 1, 1)
    Path("out.csv").write_text("last week's")
    done = cli("solve", "kiosk.roster", "-o", "out.csv", "-o", "out.json", "-o", "out.html")
    assert done.exit_code == 1
    assert "till needs 3 at 11:00" in done.stdout
    assert "till needs 3 at 11:00" in Path("out.html").read_text(encoding="utf-8")
    answer = json.loads(Path("out.json").read_text())
    assert (answer["status"], answer["roster"]) == ("infeasible", None)
    assert answer["explanation"]["least_shortfall"]["shortfall"] == 1
    assert Path("out.csv").read_text() == "last week's"
    assert "1 breach," in cli("verify", "kiosk.roster", "out-shortfall.csv").stdout


@pytest.mark.parametrize("old", ["old.json", "old.csv", "old.xlsx"])
def test_replanning_charges_for_changes(cli, kiosk, old):
    cli("solve", "kiosk.roster", "-o", old)
    kiosk("demand.csv", 1, 1, 1, 1, 1, 1)

    def objective(*flags):
        done = cli("solve", "kiosk.roster", "--json", "--from", old, *flags)
        return json.loads(done.stdout)["objective"]

    assert objective() == 6
    assert objective("--change-cost", "0.25") == 6.25
    assert objective("--change-cost", "5") == 7
    assert objective("--freeze-before", "12:00") == 7


def test_a_failed_replanning_keeps_the_old_roster(cli, kiosk):
    cli("solve", "kiosk.roster", "-o", "old.json")
    before = Path("old.json").read_text()
    kiosk("demand.csv", 3)
    assert cli("solve", "kiosk.roster", "--from", "old.json", "-o", "old.json").exit_code == 1
    assert Path("old.json").read_text() == before


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_progress_goes_to_a_terminal_only(cli):
    assert "best" not in cli("solve", "kiosk.roster").output
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "cfgdsl", "solve", "kiosk.roster", "--json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80"}
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        with contextlib.suppress(OSError):  # Linux's way of saying that the terminal has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        assert json.load(run.stdout)["objective"] == 7
    assert b"best 7   bound 7   gap 0.00%" in shown


@pytest.fixture
def slow_clock(monkeypatch):
    """Each look at it takes a second."""
    seconds = itertools.count()
    monkeypatch.setattr("cfgdsl.stopwatch.now", lambda: next(seconds))


@pytest.mark.parametrize("limit", [0, 4, 8])
def test_the_time_limit_cuts_the_reading_short(cli, slow_clock, monkeypatch, limit):
    monkeypatch.setattr(Model, "solve", lambda *_, **__: pytest.fail("half a model was solved"))
    saving = "-o", "out.json", "-o", "out.csv"
    done = cli("solve", "kiosk.roster", "--time-limit", limit, "--json", *saving)
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["roster"], answer["bound"]) == ("unknown", None, None)
    assert answer["step_minutes"] == 60
    assert answer["seconds"] <= limit + 4
    assert done.exit_code == Exit.of("unknown")
    assert "before the model was read" in done.stderr
    assert json.loads(Path("out.json").read_text()) == answer
    assert not Path("out.csv").exists()


def test_a_roster_to_start_from_is_worth_reading_past_the_limit(cli, request):
    cli("solve", "kiosk.roster", "-o", "old.json")
    request.getfixturevalue("slow_clock")
    done = cli("solve", "kiosk.roster", "--time-limit", 0, "--from", "old.json", "--json")
    assert json.loads(done.stdout)["objective"] == 7


def test_an_input_is_safe_even_if_the_time_is_up_before_it_is_named(cli, slow_clock):
    grammar = "S -> (rest | till)+\n"
    Path("rules.json").write_text("alphabet rest, till\n" + grammar)
    with Path("kiosk.roster").open("a") as model:
        model.write('\neach follows "rules.json"\n')
    done = cli("solve", "kiosk.roster", "--time-limit", 0, "-o", "rules.json")
    assert "is an input" in done.stderr
    assert Path("rules.json").read_text().endswith(grammar)
