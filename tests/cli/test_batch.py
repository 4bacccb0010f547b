import json
import subprocess
import sys
from pathlib import Path

import pytest


def test_the_summary_covers_good_bad_and_infeasible_files(cli, kiosk):
    kiosk("days/mon.csv", 1, 1, 2, 1, 1, 1)
    kiosk("days/tue.csv", 1, "many")
    kiosk("days/wed.csv", 1, 3)
    done = cli("batch", "kiosk.roster", "days", "-o", "out", "--format", "csv", "--jobs", "1")
    assert done.exit_code == 2
    rows = [line.split()[:3] for line in done.stdout.splitlines()[2:5]]
    assert rows == [["mon", "optimal", "7"], ["tue", "error", "-"], ["wed", "infeasible", "-"]]
    assert "tue.csv:12:2: 'many'" in done.stdout
    assert "till needs 3 at 10:00" in done.stdout
    saved = sorted(path.name for path in Path("out").iterdir())
    assert saved == ["mon.csv", "mon.json", "summary.csv", "wed.json"]
    assert cli("verify", "kiosk.roster", "out/mon.json").exit_code == 0


def test_a_table_gives_each_run_its_own_settings(cli, kiosk):
    kiosk("days/mon.csv", 1, 1, 1)
    Path("days/runs.csv").write_text("File;Workers;Town\nmon.csv;1;Ely\nmon.csv;3;Ely\nmon.csv;;\n")
    done = cli(
        "batch", "kiosk.roster", "--table", "days/runs.csv", "-o", "out", "--json", "--jobs=1"
    )
    assert done.exit_code == 0
    objectives = {entry["name"]: entry["objective"] for entry in json.loads(done.stdout)}
    assert objectives == {"mon": 3, "mon-2": 9, "mon-3": 6}


def test_every_path_in_a_table_is_relative_to_it(cli, kiosk):
    kiosk("days/mon.csv", 1, 1, 1)
    with Path("kiosk.roster").open("a") as model:
        model.write("\nparam away\nleave from away\n")
    Path("days/away.csv").write_text("name,day\n")
    Path("days/runs.csv").write_text("file,away\nmon.csv,away.csv\n")
    done = cli("batch", "kiosk.roster", "--table", "days/runs.csv", "-o", "out", "--jobs=1")
    assert "1 optimal" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o out", "there is no data file"),
        ("demand.csv -o out --param demnad", "Did you mean 'demand'?"),
        ("demand.csv -o out --set wrokers=2", "Did you mean 'workers'?"),
        ("demand.csv -o . --format csv", "this file is an input"),
        ("demand.csv -o kiosk.roster", "cannot create this folder"),
    ],
)
def test_a_mistake_that_spoils_every_run_is_told_once(cli, kiosk, arguments, message):
    done = cli("batch", "kiosk.roster", *arguments.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_killed_batch_resumes(cli, kiosk):
    days = [kiosk(f"days/{number:02}.csv", 1, 1, 1) for number in range(12)]
    script = (
        "import os, sys, cfgdsl;"
        "cfgdsl.batch('kiosk.roster', sys.argv[1:], 'out', jobs=1, on_result=lambda _: os._exit(9))"
    )
    # The output ends only when the worker, which shares it, has gone too.
    assert (
        subprocess.run([sys.executable, "-c", script, *days], capture_output=True).returncode == 9
    )
    done = cli("batch", "kiosk.roster", "days", "-o", "out", "--jobs", "1")
    assert "12 optimal (1 from an earlier run)" in done.stdout
