import pytest

from cfgdsl import units


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("15min", 15), ("3h15", 195), ("7.5H", 450), ("2 days", 2880), ("3h5", None), ("8", None)],
)
def test_durations(text, minutes):
    assert units.parse_duration(text) == minutes
    assert minutes is None or units.parse_duration(units.format_duration(minutes)) == minutes


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("7:00", 420), ("07:00:00", 420), ("12:15 AM", 15), ("12:00pm", 720), ("13:00 pm", None)],
)
def test_clock_times(text, minutes):
    assert units.parse_clock(text) == minutes
