import pytest

from cfgdsl import InputError, LimitError, limits


def test_the_manual_lists_every_limit(root):
    manual = (root / "docs" / "cfg.md").read_text(encoding="utf-8")
    stated = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert len(stated) == manual.count("| `CFGDSL_MAX_")
    for limit in stated:
        assert f"| `{limit.variable}` | {limit.default:,} |" in manual


def test_the_environment_raises_a_limit(monkeypatch):
    with pytest.raises(LimitError, match="CFGDSL_MAX_STAFF"):
        limits.STAFF.check(20_000, "this staff")
    monkeypatch.setenv("CFGDSL_MAX_STAFF", "20000")
    limits.STAFF.check(20_000, "this staff")
    monkeypatch.setenv("CFGDSL_MAX_STAFF", "many")
    with pytest.raises(InputError, match="not a whole number"):
        limits.STAFF.check(1, "this staff")
