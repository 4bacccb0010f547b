import pytest
from rich.cells import cell_len

import cfgdsl
from cfgdsl.model.layout import Layout
from cfgdsl.report.legend import make_legend
from cfgdsl.report.report import Report
from cfgdsl.report.terminal import make_console, printable, show


@pytest.fixture
def shown(monkeypatch, capsys):
    def run(result, **environment):
        for name in ("NO_COLOR", "FORCE_COLOR"):
            monkeypatch.delenv(name, raising=False)
        for name, value in environment.items():
            monkeypatch.setenv(name, str(value))
        show(Report(result), make_console())
        return capsys.readouterr().out

    return run


@pytest.fixture(scope="module")
def shop_day(root):
    return cfgdsl.load(root / "examples" / "store.roster").solve(gap=1)


@pytest.mark.parametrize("width", [30, 60, 80, 200])
def test_a_calendar_fits_and_shows_every_day(shown, ward, width):
    lines = shown(ward[1], COLUMNS=width).splitlines()
    assert max(map(cell_len, lines)) <= width
    assert sum(line.split().count("E") for line in lines if line.startswith("<b>Ana</b>")) == 42


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_timeline_fits_and_gives_clock_times(shown, shop_day, width):
    lines = shown(shop_day, COLUMNS=width).splitlines()
    assert max(map(cell_len, lines)) <= width
    for person, row in shop_day.roster.items():
        start = next(position for position, symbol in enumerate(row) if symbol != "rest")
        assert any(
            line.startswith(f"{person}  {start // 4:02}:{start % 4 * 15:02}-") for line in lines
        )


def test_nights_are_cut_at_midnight(shown, tmp_path):
    (tmp_path / "nights.roster").write_text(
        'horizon 2 days step 1h\nactivities watch\nstaff "Ana"\n'
        "each follows rest{22} watch{8} rest{16} watch{2}\n"
    )
    lines = shown(cfgdsl.load(tmp_path / "nights.roster").solve(), COLUMNS=80).splitlines()
    times = [line.split()[1] for line in lines if line.startswith("Ana")]
    assert times == ["22:00-24:00", "00:00-06:00", "22:00-24:00"]


def test_no_color_is_respected(shown, ward):
    assert "\x1b[" in shown(ward[1], FORCE_COLOR=1, TERM="xterm")
    assert "\x1b" not in shown(ward[1], FORCE_COLOR=1, TERM="xterm", NO_COLOR=1)


def test_names_are_neither_markup_nor_control_codes(shown, ward):
    assert "[red]Zoë[/red] 山田" in shown(ward[1], COLUMNS=200)
    assert printable("A\x1b[2J\nB") == "A [2J B"


@pytest.mark.parametrize("step", [15, 24 * 60])
def test_every_symbol_has_its_own_code_and_colour(step):
    names = ["E", "early", "evening", "?", *(f"shift {number}" for number in range(70))]
    legend = make_legend(names, Layout((), None, step=step))
    assert (
        len({each.code for each in legend}) == len({each.colour for each in legend}) == len(names)
    )
