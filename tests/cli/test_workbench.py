"""check, parse and cnf."""

import json

import pytest
from hypothesis import given

import cfgdsl
from cfgdsl.grammar.workbench.review import Review
from tests.oracles.grammars import grammars


@pytest.fixture
def written(tmp_path):
    def write(text, name="g.cfg"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_check_gives_the_alphabet_and_the_lengths(cli, root):
    done = cli("check", root / "grammars" / "retail.cfg", "--set", "activity=bar", "-n", 96)
    assert (done.exit_code, done.stderr) == (0, "")
    assert "alphabet: rest break lunch bar\nlengths up to 96: 42..96" in done.stdout


@given(grammars())
def test_the_lengths_equal_brute_force(case):
    lengths = Review(cfgdsl.Grammar.parse(case.text), 4).lengths
    found = [n for low, high in lengths for n in range(low, high + 1)]
    assert found == [n for n in range(5) if case.words(n)]


def test_check_lists_every_error(cli, written):
    path = written("alphabet work\nS -> wrok\nA -> (work")
    done = cli("check", path, "--json")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["ok"]) == (2, False)
    assert [(each["line"], each["column"]) for each in report["errors"]] == [(2, 6), (3, 6)]
    assert report == cfgdsl.check(path).to_dict()
    assert done.stderr.count("error: ") == 2


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("S -> 'a'\nT -> 'b'", "2:1: T is unreachable"),
        ("S -> 'a' | T\nT -> 'b' T", "2:1: T derives no word"),
        ("S -> 'a' | ('a' 'b')+ @len(3)", "lengths are 2, 4"),
        ("S -> 'a' | 'a'{2,5} @len(600..)", "lengths are 2..5"),
        ("S -> 'a'* 'b'{4} @within(1..3, 5..6)", "no room"),
        ("S -> 'a'* 'b'{4} @within(1..8) @start(7)", "no room"),
        ("S -> 'a'{3} 'b' @start(0..2)", "start only at 3"),
        ("day -> 'rest' shfit | shift\nshift -> 'work'", "Did you mean 'shift'?"),
    ],
)
def test_check_warns_once(cli, written, text, warning):
    done = cli("check", written(text))
    assert done.exit_code == 0
    assert done.stderr.count("warning: ") == 1
    assert warning in done.stderr


def test_check_takes_a_model(cli, root):
    report = json.loads(
        cli("check", root / "examples/store.roster", "--json", "--set", "workers=3").stdout
    )
    assert (report["ok"], report["warnings"], report["people"], report["horizon"]) == (
        True,
        [],
        3,
        96,
    )


def test_check_looks_into_a_models_grammars(written, caplog):
    written("alphabet off, on\nweek -> (on off)+\nspare -> 'of'", "week.cfg")
    found = cfgdsl.check(written('horizon 7 days\nstaff 2 follow "week.cfg"', "m.roster"))
    assert found.ok
    assert [notice.cause[:18] for notice in found.warnings] == [
        "no row of 7 positi",
        "spare is unreachab",
        '"of" is not in the',
    ]
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("text", "word", "answer", "status"),
    [
        ("S -> S S | 'a'", "a a a", {"accepted": True, "derivations": 2}, 0),
        ("S -> S | 'a'", "a", {"accepted": True, "derivations": "infinite"}, 0),
        ("S -> - S | ε", "- -", {"accepted": True, "derivations": 1}, 0),
        ("S -> - S | ε", "", {"accepted": True, "derivations": 1}, 0),
        ("S -> 'a'", "b", {"accepted": False, "derivations": 0}, 1),
    ],
)
def test_parse_as_json(cli, written, text, word, answer, status):
    done = cli("parse", written(text), word, "--json")
    assert (json.loads(done.stdout), done.exit_code) == (answer, status)


def test_parse_explains(cli, root):
    brackets = root / "grammars" / "brackets.cfg"
    assert cli("parse", brackets, "[ ]").stdout.startswith("accepted: 1 derivation\nS 0..1\n")
    rejected = cli("parse", brackets, "[ ] ]").stdout
    assert "position 2" in rejected
    assert "Expected '[' or the end of the word." in rejected
    details = json.loads(cli("parse", brackets, "[", "--json", "--details").stdout)
    assert (details["position"], details["expected"]) == (1, ["[", "]"])
    assert cli("parse", brackets, "[ ]", "--jsno").exit_code == 2


def test_cnf_loads_again_without_the_settings(cli, written):
    path = written("param s = {a}\nS -> s+ @len(30min..1h)")
    grammar = cfgdsl.Grammar.parse(cli("cnf", path, "--step", "15min", "--set", "s=é").stdout)
    assert [n for n in range(7) if grammar.accepts(["é"] * n)] == [2, 3, 4]
