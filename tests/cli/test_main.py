import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from cfgdsl.cli import main
from cfgdsl.errors import BackendError, InputError

COMMANDS = main.list_commands(click.Context(main))


def test_every_command_is_listed_and_has_help(cli, root):
    files = [path for path in (root / "cfgdsl" / "cli").glob("*.py") if path.stem != "__init__"]
    written = {path.stem.rstrip("_") for path in files if "def command(" in path.read_text()}
    assert written == set(COMMANDS)
    for name in COMMANDS:
        assert f"  {name} " in cli("--help").stdout
        assert f" {name} [OPTIONS]" in cli(name, "--help").stdout


def test_the_package_runs_as_a_module():
    done = subprocess.run([sys.executable, "-m", "cfgdsl", "-h"], capture_output=True, text=True)
    assert done.stdout.startswith("Usage: cfgdsl ")


def test_a_misspelt_command_gets_the_nearest(cli):
    done = cli("slove")
    assert done.exit_code == 2
    assert "Did you mean 'solve'?" in done.stderr


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (InputError("no good"), 2, "error: no good"),
        (BackendError("it fell over"), 4, "error: it fell over"),
        (MemoryError(), 4, "error: out of memory"),
        (ZeroDivisionError("oh"), 4, "a fault in cfgdsl itself: ZeroDivisionError: oh"),
        (KeyboardInterrupt(), 3, "Stopped."),
    ],
)
def test_errors_become_exit_statuses(monkeypatch, error, status, message):
    def fail(*_):
        raise error

    monkeypatch.delenv("CFGDSL_DEBUG", raising=False)
    monkeypatch.setattr("cfgdsl.cli.solve.load_with_files", fail)
    done = CliRunner().invoke(main, ["solve", "any.roster"], catch_exceptions=False)
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr
