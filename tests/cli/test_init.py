import shlex
from pathlib import Path

import pytest

from cfgdsl.roster.load import files_read

STARTERS = [path.stem for path in (Path(__file__).parents[2] / "examples").glob("*.roster")]


@pytest.mark.parametrize("starter", sorted(STARTERS))
def test_a_starter_needs_nothing_outside_its_folder(cli, tmp_path, starter):
    assert cli("init", starter, tmp_path / "new").exit_code == 0
    model = tmp_path / "new" / f"{starter}.roster"
    assert {model, *files_read(model)} == set(model.parent.iterdir())


@pytest.mark.parametrize("starter", ["store", "examples"])
def test_the_suggested_command_works(cli, tmp_path, starter):
    last_line = cli("init", starter, tmp_path / "my shop").stdout.splitlines()[-1]
    assert cli(*shlex.split(last_line)[2:], "--gap", "100%").exit_code == 0


def test_nothing_is_replaced(cli, tmp_path):
    (tmp_path / "store-demand.csv").write_text("mine")
    done = cli("init", "store", tmp_path)
    assert done.exit_code == 2
    assert "already exists" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_an_unknown_starter_gets_the_nearest(cli, tmp_path):
    assert "Did you mean 'ward'?" in cli("init", "wards", tmp_path).stderr
