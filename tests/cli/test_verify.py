import json
from pathlib import Path

import pytest

import cfgdsl
from cfgdsl.backends.xcsp import write_instantiation

pytestmark = pytest.mark.usefixtures("kiosk")


def write_roster(first, second):
    """Each worker is at the till for a range of hours."""
    rows = {
        name: ["till" if hour in hours else "rest" for hour in range(24)]
        for name, hours in (("1", first), ("2", second))
    }
    Path("mine.json").write_text(json.dumps({"roster": rows}))


def test_a_legal_roster_is_scored_by_rule(cli):
    write_roster(range(9, 13), range(11, 15))
    done = cli("verify", "kiosk.roster", "mine.json")
    assert done.exit_code == 0
    assert done.stdout == "  8  minimize worked\n\nvalid: objective 8\n"


def test_each_breach_has_its_person_time_and_line(cli):
    write_roster(range(9, 11), range(11, 15))
    done = cli("verify", "kiosk.roster", "mine.json")
    assert done.exit_code == 1
    assert "kiosk.roster:5: 1, 11:00: " in done.stdout
    assert "kiosk.roster:6: 11:00: till needs 2, but has 1" in done.stdout
    answer = json.loads(cli("verify", "kiosk.roster", "mine.json", "--json").stdout)
    assert not answer["valid"]
    assert [breach["line"] for breach in answer["breaches"]] == [5, 6]


def test_penalties_are_listed_on_request(cli):
    model = Path("kiosk.roster")
    model.write_text(model.read_text().replace("cover demand", "cover demand under 10"))
    write_roster(range(9, 12), range(12, 15))
    assert "11:00" not in cli("verify", model, "mine.json").stdout
    done = cli("verify", model, "mine.json", "--penalties")
    assert "11:00: till needs 2, but has 1, which costs 10" in done.stdout
    assert done.stdout.endswith("valid: objective 16\n")


@pytest.mark.parametrize("name", ["answer.xml", "solver.log"])
def test_an_xcsp3_instantiation_is_checked(cli, name):
    result = cfgdsl.load("kiosk.roster").solve()
    write_instantiation(result.problem, result.values, name)
    assert cli("verify", "kiosk.roster", name).stdout.endswith("valid: objective 7\n")
    assert cli("verify", "kiosk.roster", name, "--set", "workers=3").exit_code == 2
