from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from cfgdsl.cli import main

ROOT = Path(__file__).resolve().parent.parent

# The same examples on every run, and no deadline, since a first call may compile kernels.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    """The checkout, which holds examples/, grammars/ and docs/."""
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The folder of outside test data beside the checkout. Without it, the test is skipped."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the test data in ../shared")
    return folder


@pytest.fixture
def cli():
    """Run a command in this process: `cli("solve", path)` has exit_code, stdout and stderr."""

    def run(*arguments):
        result = CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
        assert "a fault in cfgdsl itself" not in result.stderr, result.stderr
        return result

    return run
